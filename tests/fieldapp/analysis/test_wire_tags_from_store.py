"""The four coho methods, chained, in a store whose study targets Chinook."""

from contextlib import suppress

import pytest

from fieldapp.analysis.folders import read_folder, write_folder
from fieldapp.analysis.runs import Assessment, estimate_from_store
from fieldapp.demo.simulation.coho import simulate_coho
from fieldapp.demo.simulation.storing import write_entries
from forms.errors import Refusal
from sync.loads.kinds import LOADERS
from sync.loads.outcome import Files
from tests.fieldapp.analysis.stores import corrupt, load, noted
from tests.project import flagged, live

METHODS = ("smolt-release", "tagged-fraction", "petersen", "cwt-contribution")
COHO = {"species": "430"}
SHIFT = {"date": "2023-06-01", "tag_code": "04-25-35", "marked": 1000, "held": 200, "survived": 198, "retained": 196}
WEIR = {"date": "2024-08-01", "site": "Russian", "method": "weir", "count": 200, "examined": 200, "adipose_clipped": 40}
LOT = {"date": "2024-07-20", "fishery": "drift", "examined": 500, "adipose_clipped": 8, "heads_taken": 7}
HARVESTS = "source,year,species,fishery,area,period,start_date,end_date,harvest\n"
TAGS = "run_year,recovery_id,tag_status,tag_code\n"
ODD = {str: [None, "", "2024-06-31"], int: [None, -1, 2**62], float: [None, -1.0], bool: [None]}


def office(store, folder, kind, text):
    path = folder / f"{kind}.csv"
    path.write_text(text, encoding="utf-8")
    LOADERS[kind](store, Files([path]))


def examined(store, **overrides):
    run = estimate_from_store(store, "tagged-fraction", overrides=overrides)
    return run, [(s.source, s.examined, s.clipped, s.checked, s.tagged) for s in run.inputs.samples]


@pytest.fixture
def fieldwork(central):
    load(central, "smolt_shift", [SHIFT | COHO])
    load(central, "daily_count", [WEIR | COHO])
    load(central, "cwt_sample", [LOT | COHO | {"head_numbers": "0101-0107"}])
    return central


@pytest.fixture
def season(fieldwork, tmp_path):
    office(fieldwork, tmp_path, "harvests", HARVESTS + "commercial,2024,430,drift,,July,2024-07-01,2024-07-31,2000")
    results = ["101,1,42535", "102,1,042535", "103,1,319999", "104,2,", "105,4,", "106,8,", "999,1,042535"]
    office(fieldwork, tmp_path, "tags", TAGS + "".join(f"2024,{row}\n" for row in results))
    return fieldwork


def test_heads_harvests_and_theta_give_the_contribution(season):
    run = estimate_from_store(season, "cwt-contribution")
    assert list(dict(run.inputs.strata[0]).values()) == ["drift", "all", "July", 2000, 500, 8, 5, 4, 3, 2]
    assert run.result.figure("contribution").estimate == pytest.approx(2 / (5 / 8 * 3 / 4 * 0.25 * 0.2))
    assert run.settings.inverse_theta_variance == pytest.approx(0.16 / 199 / 0.2**4)
    assert run.subject.startswith("Coho")
    assert noted(run, "1 laboratory result whose head is in no sample")
    assert noted(run, "no laboratory result for 3 of the 8")


def test_a_given_theta_outranks_the_river_and_needs_its_variance(season):
    run = estimate_from_store(season, "cwt-contribution", overrides={"theta": "0.1", "inverse_theta_variance": "0"})
    assert (run.settings.theta, run.sources) == (0.1, ())
    with pytest.raises(Refusal, match="needs the setting inverse_theta_variance"):
        estimate_from_store(season, "cwt-contribution", overrides={"theta": "0.1"})


@pytest.mark.parametrize("year", [None, 2023, 2024])
def test_either_year_gives_the_smolt(season, year):
    run = estimate_from_store(season, "petersen", year=year)
    assert run.result.figure("abundance").estimate == pytest.approx(991 * 201 / 41 - 1)
    assert run.chosen["smolt_year"] == 2023


def test_a_year_with_both_readings_is_the_adults_unless_the_setting_says_otherwise(season):
    load(season, "smolt_shift", [SHIFT | {"date": "2024-06-01"}, SHIFT | {"date": "2021-06-01"}])
    load(season, "daily_count", [WEIR | COHO | {"date": "2025-08-01"}])
    for overrides, years in [
        ({}, [2023, 2024]),
        ({"smolt_year": 2024}, [2024, 2025]),
        ({"smolt_year": 2021}, [2021, 2024]),
    ]:
        run = estimate_from_store(season, "petersen", year=2024, overrides=overrides)
        assert [source.year for source in run.sources] == years


def test_records_entered_twice_count_once(season):
    before = [estimate_from_store(season, method).result.figures for method in METHODS]
    for form, row in (
        ("smolt_shift", SHIFT),
        ("daily_count", WEIR),
        ("cwt_sample", LOT | {"head_numbers": "0101-0107"}),
    ):
        load(season, form, [row | COHO | {"crew": "CD"}])
    after = [estimate_from_store(season, method) for method in METHODS]
    assert [run.result.figures for run in after] == before
    assert all(any("exactly doubled" in note for note in run.all_notes()) for run in after)


def test_fish_on_several_forms_of_one_station_count_once(season):
    wanded = {
        "date": WEIR["date"],
        "fishery": "weir",
        "examined": 10,
        "adipose_clipped": 10,
        "checked": 10,
        "tagged": 9,
    }
    load(season, "cwt_sample", [wanded | COHO])
    fish = {"site": "russian", "adipose_clipped": "yes"} | COHO
    load(season, "escapement_sample", [fish | {"date": "2024-08-01"}, fish | {"date": "2024-08-02"}])
    run, rows = examined(season)
    assert rows == [("weir", 200, 40, 10, 9), ("weir", 1, 1, 0, 0)]
    assert noted(run, "1 escapement_sample record", "among that day's daily_count")


def test_a_blank_clip_is_zero_only_from_a_crew_that_never_writes_zero(season):
    blank = WEIR | COHO | {"date": "2024-08-02", "adipose_clipped": ""}
    load(season, "daily_count", [blank])
    assert examined(season)[1][1] == ("weir", 200, 0, 0, 0)
    load(season, "daily_count", [blank | {"date": "2024-08-03", "adipose_clipped": 0, "examined": 7}])
    run, rows = examined(season)
    assert [row[1] for row in rows] == [200, 7]
    assert noted(run, "1 daily_count record with adipose_clipped blank")


def test_sport_heads_are_checked_by_the_laboratory(season, tmp_path):
    sport = LOT | COHO | {"fishery": "Sport", "heads_taken": 3, "head_numbers": "201-203"}
    load(season, "cwt_sample", [sport])
    office(season, tmp_path, "tags", TAGS + "2024,201,1,042535\n2024,202,1,319999\n2024,203,2,")
    assert examined(season)[1][0] == ("sport", 500, 8, 3, 1)
    assert [row[0] for row in examined(season, river_fisheries="weir")[1]] == ["weir"]


def test_a_sample_that_no_harvest_covers_is_counted_as_left_out(season):
    load(season, "cwt_sample", [LOT | COHO | {"fishery": "set", "adipose_clipped": 0, "heads_taken": 0}])
    assert noted(estimate_from_store(season, "cwt-contribution"), "1 cwt_sample record of mixed or unknown area")


def test_missing_and_overlapping_loads_are_refused_with_what_to_load(fieldwork, tmp_path):
    for row, words in [
        ("commercial,2024,410,drift,,,,,5", "load STORE harvests"),
        ("commercial,2024,430,Drift,,2024-07-20,,,900", "load STORE tags"),
        ("commercial,2024,430,drift,,season,,,2000", "all cover one sample"),
    ]:
        office(fieldwork, tmp_path, "harvests", HARVESTS + row)
        with pytest.raises(Refusal, match=words):
            estimate_from_store(fieldwork, "cwt-contribution")


def test_a_head_in_two_samples_is_refused(season):
    load(season, "cwt_sample", [LOT | COHO | {"heads_taken": 1, "head_numbers": "101"}])
    with pytest.raises(Refusal, match="Head 101 is in two samples"):
        estimate_from_store(season, "cwt-contribution")


@pytest.mark.parametrize("method", METHODS)
def test_saved_inputs_give_the_same_figures(season, method, tmp_path):
    run = estimate_from_store(season, method)
    write_folder(run.method, tmp_path / "saved", run.inputs, run.settings)
    saved = read_folder(run.method, tmp_path / "saved")
    assert run.method.run(saved.inputs, saved.settings).figures == run.result.figures


@pytest.mark.parametrize("form", ["smolt_shift", "cwt_sample", "daily_count", "creel_catch", "escapement_sample"])
def test_no_odd_value_in_any_field_causes_a_crash(season, form):
    party = {"date": "2024-08-02", "interview_number": 1}
    load(season, "creel_interview", [party | {"angler_type": "shore", "completed_trip": "yes", "hours_fished": 2}])
    load(season, "creel_catch", [party | COHO | {"kept": 2, "released": 0, "examined": 2, "adipose_clipped": 1}])
    load(season, "escapement_sample", [COHO | {"date": "2024-08-02", "site": "Lake", "adipose_clipped": "no"}])
    load(season, "cwt_sample", [LOT | COHO | {"fishery": "sport", "heads_taken": 0, "checked": 4, "tagged": 4}])
    assert [row[0] for row in examined(season)[1]] == ["Lake", "sport", "sport", "weir"]
    parent = season.forms[form].parent
    fields = [(n, f) for n, f in season.forms[form].fields.items() if not (parent and n in parent.inherited)]
    changes = [(r.id, {n: value}) for r in live(season, form) for n, f in fields for value in ODD[f.plain_type]]
    for id, change in changes:
        with suppress(Refusal), season.transaction():
            corrupt(season, form, id, **change)
            assessment = Assessment(season)
            for method in ("petersen", "cwt-contribution"):
                with suppress(Refusal):
                    assessment.run(method, 2024)
            raise Refusal("Roll the change back.")


def test_the_simulated_programme_raises_no_flag_and_its_estimates_are_near_the_truth(central, tmp_path):
    coho = simulate_coho(1, 2025)
    assert coho == simulate_coho(1, 2025)
    write_entries(central, coho.entries)
    findings = [finding for outcome in coho.load_office_files(central, tmp_path) for finding in outcome.findings]
    assert {finding.problem for finding in findings} <= {"no_result"}
    assert flagged(central) == []
    truths = (coho.truth.released_tagged, coho.truth.theta, coho.truth.smolt, coho.truth.contribution)
    quantities = ("released_tagged", "theta", "abundance", "contribution")
    for method, quantity, truth in zip(METHODS, quantities, truths, strict=True):
        figure = estimate_from_store(central, method).result.figure(quantity)
        assert abs(figure.estimate - truth) < 3 * figure.se
