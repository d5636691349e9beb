"""The netting index and its calibration, from drifts, daily counts and tags."""

import datetime as dt

import pytest

from fieldapp.analysis.runs import estimate_from_store
from fieldapp.demo.simulation import write_entries
from fieldapp.demo.simulation.history_counts import COUNTED_YEARS, STUDY_KEYS, past_counts
from fieldapp.demo.simulation.season import simulate_season
from forms.errors import Refusal
from tests.fieldapp.analysis.stores import corrupt, load, noted, study_with
from tests.fieldapp.analysis.test_darroch_from_store import load_1987
from tests.fieldapp.analysis.test_timing_from_store import (
    answers_to_odd_values,
    assert_saved_inputs_repeat,
    counts,
    saved_figures,
    words_of,
)
from tests.project import CATCH, DRIFT, Project, live

LINE = {"statistic": "catch_per_crew_day", "model": "linear"}


def netting(store, first, catches, **more):
    """One drift of ten minutes a day."""
    days = {dt.date.fromisoformat(first) + dt.timedelta(at): fish for at, fish in enumerate(catches)}
    load(store, "gillnet_drift", [DRIFT | {"date": date} | more for date in days])
    if rows := [CATCH | {"date": date, "number_caught": fish} for date, fish in days.items() if fish]:
        load(store, "gillnet_catch", rows)


def fortnights(*values):
    return [value for value in values for _ in range(14)]


def index(store, **overrides):
    return estimate_from_store(store, "gillnet-index", overrides=overrides)


def calibration(store, year=None, **overrides):
    return estimate_from_store(store, "gillnet-calibration", year=year, overrides=overrides)


def each(run, quantity, key="stratum"):
    return pytest.approx({figure.group[key]: figure.estimate for figure in run.result.by(quantity, key)})


@pytest.fixture
def season(central):
    """Four fortnights of netting. The sonar counted 100 fish for each one netted, and stopped after three."""
    netting(central, "2024-05-15", fortnights(1, 2, 4, 3))
    counts(central, "2024-05-15", fortnights(100, 200, 400))
    return central


def test_empty_drifts_count_as_effort_and_other_species_do_not_count_as_catch(central):
    netting(central, "2024-05-27", [2, 0, 0, 1])
    load(central, "gillnet_catch", [CATCH | {"date": "2024-05-28", "species": "420", "number_caught": 9}])
    run = index(central)
    assert each(run, "cpue") == {"1": 0.1, "2": 0.05}
    assert noted(run, "1 (2024-05-27 to 2024-05-28)", "2 (2024-05-29 to 2024-05-30)")
    assert each(index(central, species="sockeye"), "total_catch") == {"1": 9, "2": 0}
    assert "caught 3 fish in 4 drifts" in words_of(run)
    assert "caught 0 fish" in words_of(index(central, species="coho"))


def test_only_a_recapture_on_the_day_of_tagging_leaves_the_catch(central):
    netting(central, "2024-06-04", [0, 0])
    tagged = CATCH | {"tag_number": "001", "tag_color": "white"}
    again = tagged | {"recapture": True}
    load(central, "gillnet_catch", [tagged, again, again | {"date": "2024-06-05"}, again | {"tag_number": "777"}])
    run = index(central)
    assert [(one.catch, one.same_day_recaptures) for one in run.inputs.sets] == [(3, 1), (1, 0)]
    assert noted(run, "1 recapture whose day of tagging is unknown")


def test_a_doubled_drift_counts_once(central):
    netting(central, "2024-06-04", [2, 1])
    before = index(central).result.figures
    load(central, "gillnet_drift", [DRIFT | {"comment": "Entered again"}])
    assert index(central).result.figures == before
    assert noted(index(central), "exactly doubled")


@pytest.mark.parametrize(
    ("form", "fields", "reason"),
    [
        ("gillnet_drift", {"stop_time": "08:00:00"}, "no duration"),
        ("gillnet_drift", {"stop_time": None}, "no duration"),
        ("gillnet_catch", {"number_caught": None}, "catch cannot be read"),
        ("gillnet_catch", {"species": None}, "catch cannot be read"),
    ],
)
def test_a_drift_that_cannot_be_read_leaves_with_its_catch(central, form, fields, reason):
    netting(central, "2024-06-04", [2, 1])
    corrupt(central, form, live(central, form)[0].id, **fields)
    run = index(central)
    assert [one.catch for one in run.inputs.sets] == [1]
    assert noted(run, "Left out 1 gillnet_drift record", reason)
    assert noted(run, "Left out 1 gillnet_catch record")


def test_sites_are_pooled_unless_one_is_chosen(central):
    netting(central, "2024-06-04", [2], site="Mile 8")
    netting(central, "2024-06-05", [5], site="Mile 9")
    assert noted(index(central), "Mile 8 and Mile 9 are pooled")
    assert each(index(central, site="mile 9"), "total_catch") == {"1": 5}
    with pytest.raises(Refusal, match=r"(?s)No drift can be used.*at other sites"):
        index(central, site="Mile 10")


def test_borrowed_strata_gain_the_netting_before_them_and_lose_those_with_none(central):
    netting(central, "2024-05-19", [1, 2])
    run = index(central, strata="release")
    assert each(run, "total_catch") == {"before": 1, "1": 2}
    assert noted(run, "leaves out stratum 2, 3 and 4")
    with pytest.raises(Refusal, match='no strata named "weekly"'):
        index(central, strata="weekly")


def test_the_nets_predict_the_fortnight_after_the_sonar_stopped(season):
    run = calibration(season)
    assert each(run, "abundance", "period") == {"2024-4": 4200}
    assert run.result.figure("abundance").estimate == pytest.approx(14_000)
    assert "can fit well by chance" in words_of(run)
    assert "4,200 are predicted" in words_of(calibration(season, a=100, b=0, **LINE))


def test_a_fortnight_under_way_is_predicted_only_for_its_days_so_far(season):
    netting(season, "2024-07-10", [2, 2, 2])
    run = calibration(season)
    assert each(run, "abundance", "period") == {"2024-4": 4200, "2024-5": 600}
    assert "total_catch" not in {row.statistic for row in run.inputs.statistics}


@pytest.mark.parametrize(("counted", "known"), [(11, 4200), (10, None)])
def test_a_period_is_known_if_three_quarters_of_its_days_were_counted(season, counted, known):
    netting(season, "2024-07-10", [2])
    counts(season, "2024-06-26", [300] * counted)
    run = calibration(season)
    assert run.inputs.periods[3].abundance == pytest.approx(known)
    assert noted(run, "no count for 2024-07-07 to 2024-07-09" if known else "10 daily_count records")


def test_counts_can_be_withheld_to_try_the_prediction(season):
    counts(season, "2024-06-26", fortnights(310))
    with pytest.raises(Refusal, match="no netting beyond"):
        calibration(season)
    run = calibration(season, counts_end="06-25")
    assert each(run, "abundance", "period") == {"2024-4": 4200}
    assert noted(run, "come to 4,340 fish")


def test_other_years_lend_their_known_periods_but_not_their_fish(central):
    netting(central, "2024-05-15", fortnights(1, 3))
    counts(central, "2024-05-15", fortnights(100))
    with pytest.raises(Refusal, match="at least 3"):
        calibration(central)
    netting(central, "2023-05-15", fortnights(2, 4, 9))
    counts(central, "2023-05-15", fortnights(200, 400))
    assert calibration(central).result.figure("abundance").estimate == pytest.approx(1400 + 4200)


def test_a_year_with_no_counts_at_all_is_predicted_from_the_years_that_had_them(season):
    netting(season, "2025-05-15", fortnights(2, 3))
    run = calibration(season, 2025)
    assert each(run, "abundance", "period") == {"2025-1": 2800, "2025-2": 4200}
    assert noted(run, "sonar counts at Mile 8")
    assert "Of the season's 7,000 fish, 7,000 are predicted" in words_of(run)


def test_without_a_counter_the_known_periods_are_the_mark_recaptures(central, tmp_path):
    load_1987(central)
    netting(central, "1987-05-20", [6] * 15 + [8] * 11 + [5] * 16 + [15] * 28 + [9] * 14)
    run, tags = calibration(central, **LINE), estimate_from_store(central, "darroch").result.figure("abundance")
    after = run.result.figure("abundance", period="1987-after")
    assert run.result.figure("abundance").estimate == pytest.approx(tags.estimate + after.estimate)
    assert run.result.figure("abundance").se ** 2 == pytest.approx(tags.se**2 + after.se**2)
    assert saved_figures(run, tmp_path / "saved") == run.result.figures
    netting(central, "1988-07-29", [9] * 14)
    assert calibration(central, **LINE).result.figure("abundance").estimate == pytest.approx(after.estimate)


def test_netting_alone_gives_an_abundance_only_with_a_given_curve(central):
    netting(central, "2024-05-15", fortnights(1, 3))
    with pytest.raises(Refusal, match="no netting beyond"):
        calibration(central)
    assert each(calibration(central, a=100, b=0, **LINE), "abundance", "period") == {"2024-1": 1400, "2024-2": 4200}


@pytest.mark.parametrize("method", ["gillnet-index", "gillnet-calibration"])
def test_saved_inputs_give_the_same_figures(season, tmp_path, method):
    assert_saved_inputs_repeat(season, tmp_path / "saved", method)


@pytest.mark.parametrize(
    ("form", "names"),
    [
        ("gillnet_drift", ("date", "crew", "drift_number", "site", "start_time", "stop_time")),
        ("gillnet_catch", ("date", "drift_number", "species", "number_caught", "recapture", "tag_number")),
        ("daily_count", ("date", "site", "method", "species", "count", "count_se")),
    ],
)
def test_no_odd_value_causes_a_crash_or_a_negative_abundance(season, form, names):
    answers = answers_to_odd_values(season, live(season, form)[0], names, calibration)
    assert len(answers) >= 12
    assert all(0 <= (fish := run.result.figure("abundance")).lower <= fish.estimate for run in answers)


def test_the_simulated_season_is_found_by_the_nets_and_by_a_projection(tmp_path):
    simulated = simulate_season()
    weeks = f"[strata.netting]\ndays = {STUDY_KEYS['strata']['netting']['days']}"
    with Project(tmp_path, study_with(tmp_path, weeks)) as project:
        store = project.central
        write_entries(store, [*past_counts(), *simulated.entries])
        netted = calibration(store, **STUDY_KEYS["estimates"]["gillnet-calibration"])
        projected = estimate_from_store(store, "projection", overrides={"as_of": f"{simulated.year}-07-15"})
    assert projected.result.by("history_years", "year")[-1].estimate == COUNTED_YEARS
    for fish in (netted.result.figure("abundance"), projected.result.by("projected_return", "year")[-1]):
        assert fish.lower < simulated.truth.run_size < fish.upper
    assert "to spawn" in words_of(projected)
