"""Run timing and in-season projections, from daily counts, radio tags and the creel."""

import datetime as dt
import json
from contextlib import suppress

import pytest

from fieldapp.analysis.folders import read_folder, write_folder
from fieldapp.analysis.presenting import find_presentation
from fieldapp.analysis.reports.pictures import picture
from fieldapp.analysis.runs import estimate_from_store
from forms.errors import Refusal
from forms.study import Study
from tests.fieldapp.analysis.stores import corrupt, load, noted, study_with
from tests.fieldapp.analysis.test_creel_from_store import DATES, survey
from tests.fieldapp.analysis.test_odd_records import ODD
from tests.fieldapp.analysis.test_telemetry_fates_from_store import STATIONS, download, release, tag
from tests.project import Project, fieldapp, live, study_file


def counts(store, first, fish, **more):
    """A day whose count is None gets no record."""
    start, common = dt.date.fromisoformat(first), {"site": "Mile 8", "method": "sonar", "species": "410"} | more
    days = {start + dt.timedelta(at): count for at, count in enumerate(fish) if count is not None}
    return load(store, "daily_count", [common | {"date": date, "count": count} for date, count in days.items()])


def timing(store, year=None, **overrides):
    return estimate_from_store(store, "run-timing", year=year, overrides=overrides)


def projection(store, year=None, **overrides):
    return estimate_from_store(store, "projection", year=year, overrides={"run": "early"} | overrides)


def value(run, quantity, **group):
    return pytest.approx(run.result.figure(quantity, **{"year": str(run.year)} | group).estimate)


def words_of(run):
    """The alerts and findings, once every figure has been seen to have a name and every plot to draw."""
    shown = find_presentation(run.method.name)
    assert {figure.quantity for figure in run.result.figures} <= shown.quantities.keys()
    assert {picture(plot, "png", 20)[1:4] for plot in shown.plots(run)} == {b"PNG"}
    return " ".join([*shown.alerts(run), *shown.findings(run)])


def saved_figures(run, folder):
    write_folder(run.method, folder, run.inputs, run.settings)
    saved = read_folder(run.method, folder)
    return run.method.run(saved.inputs, saved.settings).figures


def answers_to_odd_values(store, record, names, estimate):
    answers = []
    for name in names:
        for odd in ODD[store.forms[record.form].fields[name].plain_type]:
            with suppress(Refusal), store.transaction():
                corrupt(store, record.form, record.id, **{name: odd})
                answers.append(estimate(store))
                raise Refusal("Roll the change back.")
    return answers


def past_years(store):
    """By 19 May, 9%, 10% and 11% of these early runs had passed. The first is in a leap year."""
    for year, early in ((2020, 90), (2021, 100), (2022, 110)):
        counts(store, f"{year}-05-15", [early] * 5 + [100] * 41 + [900 - 5 * early])


@pytest.fixture
def season(central):
    """A thousand fish by 19 May 2024."""
    past_years(central)
    counts(central, "2024-05-15", [200] * 5)
    return central


def test_a_date_has_one_number_in_leap_and_common_years(central):
    for year in (2023, 2024):
        counts(central, f"{year}-05-31", [0, 10, 0, 0, 0])
    run = timing(central)
    assert (value(run, "mean_day"), value(run, "mean_day", year="2023")) == (152, 152)
    assert "half of the 10 fish had passed by 1 Jun" in words_of(run)


def test_a_winter_run_keeps_its_leap_day(tmp_path):
    study = study_file(tmp_path, replacing=('season = { start = "05-15"', 'season = { start = "02-01"'))
    with Project(tmp_path, study) as project:
        for year in (2021, 2022, 2023):
            counts(project.central, f"{year}-02-27", [1, 1, 2])
        counts(project.central, "2024-02-27", [1, 2, 4, 8])
        run = timing(project.central)
        assert value(run, "daily_proportion", date="2024-02-29") == 4 / 15
        assert "1 Mar" in words_of(run)
        run = projection(project.central, run="", as_of="2024-02-29")
        assert (value(run, "count_to_date"), value(run, "projected_return")) == (7, 14)
        assert "By 29 Feb" in words_of(run)


def test_a_missing_day_is_filled_and_named(central):
    counts(central, "2024-06-01", [10, None, 30])
    assert (value(timing(central), "total"), value(timing(central, missing_days="zero"), "total")) == (60, 40)
    assert noted(timing(central), "Filled 1 missing day", "2024-06-02")


def test_a_count_entered_twice_counts_once_unless_the_two_differ(central):
    counts(central, "2024-06-01", [10, 20])
    counts(central, "2024-06-01", [10], crew="CD", site="mile 8")
    assert value(timing(central), "total") == 30
    assert noted(timing(central), "exactly doubled")
    counts(central, "2024-06-02", [21], crew="CD")
    with pytest.raises(Refusal, match="recorded twice"):
        timing(central)


def test_a_sonar_comes_before_a_weir_and_a_run_keeps_to_its_dates(central):
    counts(central, "2024-06-29", [1, 2, 4])
    counts(central, "2024-06-29", [100], site="Creek", method="weir")
    counts(central, "2024-06-29", [5000], species="420")
    assert noted(timing(central), "sonar counts at Mile 8", "weir counts at Creek")
    choices = ({}, {"run": "early"}, {"run": "late"}, {"count_site": "creek"}, {"species": "sockeye"})
    assert [value(timing(central, **choice), "total") for choice in choices] == [7, 3, 4, 100, 5000]
    with pytest.raises(Refusal, match="No daily counts of Chinook fit"):
        timing(central, count_site="Mile 9")


def test_a_season_counted_in_part_is_marked_and_stays_out_of_the_means(season):
    run = timing(season, run="early")
    assert (run.settings.partial_years, run.result.figure("years").estimate) == ([2024], 3)
    assert "2024 is not a whole season" in words_of(run)
    assert timing(season, run="early", partial_years=[]).result.figure("years").estimate == 4


def test_the_first_season_of_a_counter_is_partial_while_fish_still_pass(central, monkeypatch):
    counts(central, "2023-05-15", [5] * 4)
    counts(central, "2024-05-15", [5] * 9)
    monkeypatch.setattr(Study, "now", lambda study: dt.datetime(2024, 5, 24, tzinfo=dt.UTC))
    assert noted(timing(central), "2024 end on 2024-05-23, with fish still passing")


def test_without_counts_the_timing_is_that_of_radio_tags(tmp_path):
    with Project(tmp_path, study_with(tmp_path, STATIONS)) as project:
        store = project.central
        release(store, "06-28", 1)
        release(store, "07-01", 2)
        ends = (("10:00", 1), ("10:20", 2))
        passing = [(1, "07-03"), (2, "07-09")]
        download(store, tmp_path, [tag(*fish, time=time, antenna=end) for fish in passing for time, end in ends])
        run = timing(store)
        assert (value(run, "total", group="Funny"), value(run, "mean_day", group="Funny")) == (2, 187)
        assert value(timing(store, run="early"), "mean_day", group="Funny") == 184
        assert "at Funny had passed by 3 Jul" in words_of(run)
        assert saved_figures(run, tmp_path / "saved") == run.result.figures


def test_without_a_creel_only_the_return_is_projected(season):
    run = projection(season)
    assert (value(run, "projected_return"), run.settings.as_of) == (10_000, dt.date(2024, 5, 19))
    assert not run.result.by("projected_escapement", "year")
    assert noted(run, "removals are unknown", "no angler counts")
    assert "only the return is projected" in words_of(run)
    given = projection(season, removals=3000)
    assert (value(given, "projected_escapement"), value(given, "goal_status")) == (7000, -1)


def test_the_creels_share_of_the_count_is_carried_on_to_the_end_of_the_run(season):
    survey(season)
    run = projection(season)
    assert (run.settings.removals, value(run, "projected_escapement")) == (pytest.approx(800), 9200)
    assert noted(run, "80 fish kept")
    assert "within the goal of 7,200 to 14,400" in words_of(run)


def test_a_projection_of_an_earlier_day_uses_nothing_that_came_later(season):
    survey(season)
    then = projection(season)
    counts(season, "2024-05-20", [900] * 5)
    survey(season, ["2024-05-22"])
    assert projection(season, as_of="2024-05-19").result.figures == then.result.figures


def test_a_finished_run_is_its_count_less_the_whole_creel(season):
    counts(season, "2024-05-20", [100] * 50)
    survey(season, [*DATES, "2024-06-27"])
    run = projection(season, as_of="2024-07-04")
    assert (value(run, "projected_return"), value(run, "projected_escapement")) == (5200, 5200 - 920)
    assert "taken to be over" in words_of(run)


def test_earlier_years_are_replayed_only_while_the_run_is_coming_in(season):
    counts(season, "2023-05-15", [100] * 47)
    assert "Replayed on this date in 1 earlier year" in words_of(projection(season))
    counts(season, "2024-05-20", [100] * 42)
    assert len(list(find_presentation("projection").plots(projection(season)))) == 1


def test_a_standard_error_given_for_the_removals_outranks_the_creels(season):
    survey(season)
    run = projection(season, removals_se=123)
    assert (run.settings.removals, run.settings.removals_se) == (pytest.approx(800), 123)


@pytest.mark.parametrize(("first", "cause"), [("2023-05-15", "2023 end on"), ("2023-06-21", "2023 begin on")])
def test_a_year_counted_in_part_stays_out_of_the_history_unless_asked_for(season, first, cause):
    counts(season, first, [100] * 10)
    assert value(projection(season), "history_years") == 3
    assert noted(projection(season), cause)
    assert value(projection(season, exclude_years=[]), "history_years") == 4


def test_the_studys_removals_are_for_one_run_only(tmp_path):
    with Project(tmp_path, study_with(tmp_path, '[estimates.projection]\nrun = "late"\nremovals = 5')) as project:
        past_years(project.central)
        counts(project.central, "2024-05-15", [200] * 5)
        run = projection(project.central)
    assert run.settings.removals is None
    assert noted(run, "removals is for the late run")


def test_a_second_sonar_must_be_chosen_between_only_if_it_has_a_history_too(season):
    counts(season, "2024-05-15", [999] * 5, site="Mile 14")
    assert value(projection(season), "count_to_date") == 1000
    for year in (2020, 2021, 2022):
        counts(season, f"{year}-05-15", [1], site="Mile 14")
    with pytest.raises(Refusal, match="Set count_site"):
        projection(season)


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        ({"year": 2022}, "at least 3 history years"),
        ({"as_of": "2022-06-01"}, "for 2022.*at least 3 history years"),
        ({"as_of": "2024-05-25"}, "outside the counts of 2024"),
        ({"as_of": "2030-05-19"}, "as_of: 2030-05-19 is not in the 2024 season"),
        ({"season_start": "07-05"}, "no day of the early run"),
    ],
)
def test_a_projection_that_cannot_be_made_says_why(season, choice, words):
    with pytest.raises(Refusal, match=words):
        projection(season, **choice)


@pytest.mark.parametrize("method", ["run-timing", "projection"])
def test_saved_inputs_give_the_same_figures(season, tmp_path, method):
    survey(season)
    counts(season, "2023-05-15", [100, None, 100])
    assert_saved_inputs_repeat(season, tmp_path / "saved", method, "--set", "run=early")


def assert_saved_inputs_repeat(store, folder, method, *options):
    command = ("estimate", method, "--format", "json")
    first = fieldapp(*command, "--store", store.database.location, "--save-inputs", folder, *options)
    again = fieldapp(*command, folder)
    assert (first.returncode, again.returncode) == (0, 0), first.stderr + again.stderr
    assert json.loads(again.stdout)["figures"] == json.loads(first.stdout)["figures"]


@pytest.mark.parametrize("estimate", [timing, projection])
@pytest.mark.parametrize("place", [0, -1])
def test_no_odd_count_causes_a_crash_or_a_negative_figure(season, estimate, place):
    survey(season)
    record, names = live(season, "daily_count")[place], ("date", "site", "method", "species", "count")
    answers = answers_to_odd_values(season, record, names, estimate)
    signed = ("error", "goal_status")
    assert len(answers) >= 12
    assert all(f.estimate >= 0 for run in answers for f in run.result.figures if f.quantity not in signed)


def test_a_year_with_another_seasons_date_is_refused_for_the_date(season):
    with pytest.raises(Refusal, match="as_of: 2022-05-19 is not in the 2024 season"):
        projection(season, 2024, as_of="2022-05-19")
