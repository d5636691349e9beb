"""Reconstructions, brood tables and apportioned harvests, from records and office loads."""

import datetime as dt
import math
from contextlib import suppress
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from fieldapp.analysis.folders import read_folder, write_folder
from fieldapp.analysis.presenting import find_presentation
from fieldapp.analysis.runs import estimate_from_store
from fieldapp.demo.simulation import history
from forms.errors import Refusal
from sync.loads.kinds import LOADERS
from sync.loads.outcome import Files
from tests.fieldapp.analysis.stores import corrupt, load, noted, study_with
from tests.fieldapp.analysis.test_ages_from_store import fish
from tests.fieldapp.analysis.test_creel_from_store import DATES, survey
from tests.fieldapp.analysis.test_darroch_from_store import load_1987, net
from tests.project import Project, live

PAST = "year,run,inriver_return,inriver_return_se,harvest,harvest_se,inriver_aged,Age1.2,inriver_1.3\n"
HARVESTS = "source,year,run,area,fishery,harvest,se\n"
SURVEY = HARVESTS + "mail_survey,2024,early,Downstream,,700,30\nmail_survey,2024,early,upstream,,300,40\n"
LOGBOOKS = "year,run,area,harvest\n2024,Early,downstream,90\n2024,Early,upstream,10\n"


def office(store, kind, text):
    path = Path(store.database.location).with_name(f"{kind}.csv")
    path.write_text(text, encoding="utf-8")
    return LOADERS[kind](store, Files([path]))


def sonar(store, days=range(47), **more):
    """A hundred fish a day, from the first day of the early run. It lasts 47 days."""
    common = {"site": "Mile 8", "method": "sonar", "species": "410", "count": 100, "count_se": 10} | more
    load(store, "daily_count", [common | {"date": dt.date(2024, 5, 15) + dt.timedelta(day)} for day in days])


def run(store, method="run-reconstruction", year=2024, **overrides):
    return estimate_from_store(store, method, year=year, overrides={"run": "early"} | overrides)


def value(estimate, quantity, **group):
    return pytest.approx(estimate.result.figure(quantity, year=str(estimate.year), **group).estimate)


@pytest.fixture
def season(central):
    """An early run of 4,700 fish, of which the creel's 46 days took 920."""
    sonar(central)
    survey(central, [*DATES, "2024-06-27"])
    net(central, *({"age": age, "length_mm": 800} for age in ("1.2", "1.3", "1.3", "1.3")))
    load(central, "harvest_sample", fish(DATES[0], "1.2", "1.3", location="03"))
    return central


def test_sonar_creel_and_ages_give_the_escapement_against_the_studys_goal(season):
    made = run(season)
    assert (value(made, "inriver_return"), value(made, "harvest"), value(made, "escapement")) == (4700, 920, 3780)
    assert made.result.figure("inriver_return", year="2024").se == pytest.approx(10 * math.sqrt(47))
    assert value(made, "escapement", age="1.3") == 4700 * 0.75 - 460
    assert (value(made, "above_goal_lower"), made.chosen["finished"]) == (3780 - 7200, True)
    assert noted(made, "No mail-survey harvest is loaded for upstream")
    assert value(run(season, goal_lower=1, goal_upper=4000), "goal_status") == 0


def test_only_the_area_without_a_creel_is_added_from_the_mail_survey(season):
    office(season, "harvests", SURVEY)
    assert value(run(season), "harvest") == 920 + 300
    office(season, "logbooks", LOGBOOKS)
    made = run(season)
    assert value(made, "harvest") == 920 + 100
    assert made.inputs.fishery[1].harvest_se == pytest.approx(5)
    assert noted(made, "downstream", "twice")
    assert value(run(season, areas_without_creel=["elsewhere"]), "harvest") == 920


def test_without_a_creel_the_whole_mail_survey_is_the_harvest(central):
    sonar(central)
    with pytest.raises(Refusal, match="Nothing gives the sport harvest of the early run"):
        run(central)
    assert value(run(central, fishery_closed=True), "escapement") == 4700
    office(central, "harvests", SURVEY)
    assert value(run(central), "escapement") == 3700
    office(central, "harvests", HARVESTS + "mail_survey,2024,early,,,1000,50\n")
    with pytest.raises(Refusal, match="may hold the same fish"):
        run(central)


def test_fish_taken_before_the_count_add_to_the_total_return_but_mixed_stocks_do_not(season):
    rows = "personal use,2024,early,,,40,\neducational,2024,,,,7,\ncommercial,2024,early,,Set net,500,\n"
    office(season, "harvests", HARVESTS + rows)
    made = run(season)
    assert (value(made, "total_return"), value(made, "escapement")) == (4740, 3780)
    assert noted(made, "1 commercial harvest figure")
    assert noted(made, "1 harvest figure of none of the study's runs")
    assert value(run(season, commercial_fisheries="set net"), "total_return") == 5240


def test_a_doubled_count_counts_once_and_a_second_sonar_must_be_chosen_between(season):
    sonar(season, [3], crew="CD")
    assert value(run(season), "inriver_return") == 4700
    assert noted(run(season), "exactly doubled")
    sonar(season, [3], site="Mile 14")
    with pytest.raises(Refusal, match="Set count_site"):
        run(season)
    assert noted(run(season, count_site="mile 8"), "1 daily_count record of another site")


@pytest.mark.parametrize(
    ("days", "cause"),
    [(range(30), "stop on 2024-06-13"), (range(20, 47), "start only on"), ([*range(9), *range(20, 47)], "23%")],
)
def test_counts_of_part_of_a_run_are_called_unfinished(central, days, cause):
    sonar(central, days, method="weir")
    assert noted(run(central), "unfinished", cause)
    assert run(central, finished=True).chosen["finished"]


def test_a_run_whose_counts_have_tailed_off_is_finished(central):
    sonar(central, range(30), method="weir")
    sonar(central, range(30, 33), method="weir", count=5)
    assert run(central).chosen["finished"]


def test_an_unfinished_season_stays_out_of_the_brood_table_unless_it_is_published(central):
    sonar(central, range(10))
    survey(central)
    office(central, "past-runs", PAST + "".join(f"{y},early,900,9,90,9,50,0.4,0.6\n" for y in (2021, 2022, 2023)))
    assert value(run(central), "harvest") == 9 * 20
    brood = run(central, "brood-table")
    assert noted(brood, "Left out 2024", "unfinished")
    assert value(brood, "forecast") == 900
    assert list(find_presentation("brood-table").alerts(brood))
    office(central, "past-runs", PAST + "2024,early,900,9,90,9,50,0.4,0.6\n")
    assert noted(run(central, "brood-table"), "Published figures stand in for the records of 2024")


def test_with_no_counts_the_mark_recapture_estimate_is_the_inriver_return(central):
    load_1987(central)
    made = run(central, year=1987, fishery_closed=True)
    assert made.result.figure("inriver_return", year="1987").estimate == pytest.approx(29537, abs=1)
    assert made.chosen["finished"]


def test_published_runs_add_up_to_a_whole_season(central):
    outcome = office(central, "past-runs", PAST + "2001,Early,100,3,10,1,101,0.5,0.5\n2001,late,300,4,0,0,101,,1\n")
    assert (outcome.added, outcome.findings) == (2, [])
    assert run(central, year=2001).inputs.ages[0].proportion_se == pytest.approx(0.05)
    whole = run(central, year=2001, run="")
    assert (value(whole, "escapement"), value(whole, "total_return", age="1.3")) == (390, 350)
    assert not whole.result.by("goal_status", "year")
    with pytest.raises(Refusal, match='"middle" is not in the study'):
        run(central, year=2001, run="middle")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("2001,fall,100,3,10,1,,,", "not in the study"),
        ("2001,early,100,3,101,1,,,", "above inriver_return"),
        ("2001,early,100,3,10,1,,0.5,0.4", "sum to 0.9"),
        ("2001,early,100,3,10,1,,50,50", "age1_2"),
        ("2001,early,-100,3,10,1,,,", "inriver_return"),
        ("2001,early,100,3,10,1,,,\n2001,EARLY,100,3,10,1,,,", "repeats"),
    ],
)
def test_impossible_past_runs_are_refused_by_row(central, rows, words):
    with pytest.raises(Refusal, match=f"row .*{words}"):
        office(central, "past-runs", PAST + rows)


def test_the_simulated_history_feeds_all_three_methods_and_saved_inputs_repeat_them(season, tmp_path):
    outcomes = history.load_history(season, 1, 2024, creel_harvest=2700)
    assert outcomes["past-runs"].findings == outcomes["logbooks"].findings == []
    for year, true in history.past_returns(1, 2024).items():
        figure = run(season, year=year).result.figure("inriver_return", year=str(year))
        assert abs(figure.estimate - true["early"]) < 4 * figure.se
    brood = run(season, "brood-table")
    assert noted(brood, "2006 to 2023 are the published")
    assert noted(brood, "2024 are reconstructed from field records")
    assert brood.result.figure("ricker_broods").estimate == 12
    assert brood.result.figure("forecast", year="2025").estimate > 0
    assert max(row.year for row in run(season, "brood-table", 2015).inputs.returns) == 2015

    for made in (brood, run(season), run(season, "logbook-apportionment", run="")):
        write_folder(made.method, tmp_path / made.method.name, made.inputs, made.settings)
        saved = read_folder(made.method, tmp_path / made.method.name)
        assert made.method.run(saved.inputs, saved.settings).figures == made.result.figures
        shown = find_presentation(made.method.name)
        assert {figure.quantity for figure in made.result.figures} <= shown.quantities.keys()
        assert list(shown.findings(made))
        for plot in shown.plots(made):
            plot.draw(axes := Figure().subplots())
            assert axes.has_data()


@pytest.mark.parametrize(
    ("form", "names"),
    [
        ("daily_count", ("date", "site", "method", "species", "count", "count_se", "tags_released")),
        ("gillnet_catch", ("species", "age")),
        ("harvest_sample", ("date", "species", "age")),
        ("creel_count", ("date", "shore_anglers")),
    ],
)
def test_no_odd_value_causes_a_crash(season, form, names):
    odd = {str: [None, "", "2024-06-31"], int: [None, -1, 2**62], float: [None, -1.0, 9e18]}
    record, answered = live(season, form)[0], []
    for name in names:
        for one in odd[season.forms[form].fields[name].plain_type]:
            with suppress(Refusal), season.transaction():
                corrupt(season, form, record.id, **{name: one})
                answered.append(run(season, "brood-table"))
                raise Refusal("Roll the change back.")
    assert answered


def test_a_counting_site_spelt_two_ways_is_one_site(central):
    sonar(central, range(20))
    sonar(central, range(20, 47), site="mile-8")
    net(central, *({"age": age, "length_mm": 800} for age in ("1.2", "1.3")))
    for chosen in ({}, {"count_site": "Mile 8"}):
        assert value(run(central, fishery_closed=True, **chosen), "inriver_return") == 4700
        ages = estimate_from_store(central, "age-composition", overrides=chosen | {"pooling": "pool"})
        assert ages.result.figure("number").estimate == 4700


def test_the_studys_table_may_spell_the_method_with_an_underscore(tmp_path):
    with Project(tmp_path, study_with(tmp_path, '[estimates.run_reconstruction]\nrun = "early"')) as project:
        office(project.central, "past-runs", PAST + "2023,early,1000,50,100,10,100,0.5,0.5\n")
        estimate = estimate_from_store(project.central, "run-reconstruction")
        assert value(estimate, "escapement") == 900
