import csv
import datetime as dt
import itertools
import json
from pathlib import Path

import pytest

from fieldapp.analysis.runs import estimate_from_store
from forms.errors import Refusal
from sync.store import days
from tests.fieldapp.analysis.stores import load, noted
from tests.project import fieldapp

KENAI_1987 = Path(__file__).parents[2] / "reference" / "darroch" / "kenai-1987" / "input"
TAGGED, SEEN = "2024-06-04", "2024-06-10"


def table(name):
    with (KENAI_1987 / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def load_1987(store, method="creel", kind="sport", surveys=("",)):
    common = {"species": "410", "site": "Lower river", "method": "net"}
    released = [common | {"tags_released": row.pop("released")} | row for row in table("releases")]
    examined = [common | {"site": row.pop("survey"), "method": method} | row for row in table("examined")]
    load(store, "daily_count", released + examined)
    recoveries = zip(table("recoveries"), itertools.cycle(surveys))
    load(
        store, "tag_recovery", [{"date": r.pop("recovery_date"), "kind": kind, "survey": s} | r for r, s in recoveries]
    )


def run(store, **options):
    return estimate_from_store(store, "darroch", **options)


def abundance(estimate):
    figure = estimate.result.figure("abundance")
    return round(figure.estimate), round(figure.se)


def recovered(estimate):
    return [tag.tag_number for tag in estimate.inputs.recoveries]


def net(store, *fish, site="Mile 8"):
    drift = {"date": TAGGED, "drift_number": 1}
    load(
        store, "gillnet_drift", [drift | {"start_time": "08:00", "stop_time": "08:10", "mesh_inches": 5, "site": site}]
    )
    return load(store, "gillnet_catch", [drift | {"species": "410", "number_caught": 1} | one for one in fish])


def total(date, **figures):
    return {"date": date, "site": "Mile 8", "method": "net", "species": "410"} | figures


def recovery(number, date=SEEN, **more):
    return {"date": date, "kind": "sport", "tag_number": number} | more


@pytest.fixture
def tagging(central):
    """Ten fish are tagged one by one, and a creel examines fifty and finds tag 001."""
    radio = {"tag_number": "010", "radio_frequency": "151205", "pulse_code": "01"}
    net(central, *({"tag_number": f"00{number}"} for number in range(1, 10)), radio)
    load(central, "daily_count", [total(SEEN, site="Ramp", method="creel", examined=50)])
    load(central, "tag_recovery", [recovery("001")])
    return central


@pytest.mark.parametrize(
    ("method", "kind", "surveys"),
    [
        ("creel", "sport", [""]),
        ("creel", "recapture", [""]),
        ("net", "sport", [""]),
        ("creel", "sport", ["creel"]),
        ("creel", "sport", ["1987 sport fishery"]),
        ("creel", "sport", ["Access site", "downstream_roving"]),
        ("creel", "sport", ["access", "roving"]),
    ],
)
def test_the_1987_study_gives_the_published_total_however_its_labels_are_filled(central, method, kind, surveys):
    load_1987(central, method, kind, surveys)
    assert abundance(run(central)) == (68974, 7289)


@pytest.mark.parametrize(
    ("surveys", "stray"),
    [
        (["creel"], {}),
        (["1987 sport fishery"], {}),
        (["creel"], {"survey": "Guide logbook"}),
        ([""], {"survey": "Volunteered"}),
        ([""], {"kind": "recapture"}),
        ([""], {"kind": "recapture", "survey": "Gillnet"}),
        ([""], {"kind": "commercial"}),
        ([""], {"date": "1987-05-22"}),
    ],
)
def test_a_tag_from_outside_the_examined_samples_changes_nothing(central, surveys, stray):
    load_1987(central, surveys=surveys)
    load(central, "tag_recovery", [recovery("5555", "1987-06-10", release_date="1987-05-21") | stray])
    estimate = run(central)
    assert abundance(estimate) == (68974, 7289)
    assert noted(estimate, "Left out 1 tag_recovery record")


def test_the_command_saves_inputs_that_give_the_same_figures(central, tmp_path):
    load_1987(central)
    load(central, "daily_count", [total("2024-06-04", method="sonar", count=500)])
    saved, page = tmp_path / "saved", tmp_path / "page.html"
    store = ("--store", central.database.location)
    first = fieldapp(
        "estimate", "darroch", *store, "--set", "as_published=true", "--save-inputs", saved, "--format=json"
    )
    again = fieldapp("estimate", "darroch", saved, "--format=json")
    assert json.loads(first.stdout)["figures"] == json.loads(again.stdout)["figures"]
    assert "1987, the latest season" in first.stderr
    assert fieldapp("estimate", "darroch", *store, "--format=html", "--out", page).returncode == 0
    assert "68,974" in page.read_text(encoding="utf-8")


def test_a_season_without_the_methods_records_is_refused_with_those_that_have_them(tagging):
    with pytest.raises(Refusal, match=r"2023 season. It has them for 2024"):
        run(tagging, year=2023)
    with pytest.raises(Refusal, match="no angler counts"):
        estimate_from_store(tagging, "creel")


def test_a_tag_takes_its_release_date_from_the_tagged_fish_and_idle_strata_are_left_out(tagging):
    estimate = run(tagging)
    assert estimate.inputs.recoveries[0].release_date == dt.date(2024, 6, 4)
    assert abundance(estimate)[0] == 500
    assert noted(estimate, "release stratum 1, 3 and 4")


def test_a_tag_noted_on_another_form_counts_once(tagging):
    kept = {"date": SEEN, "location": "03", "species": "410", "radio_frequency": "151205", "pulse_code": "01"}
    load(tagging, "harvest_sample", [kept])
    assert recovered(run(tagging)) == ["001", "151205-01"]
    load(tagging, "tag_recovery", [recovery("010")])
    assert recovered(run(tagging)) == ["001", "010"]


def test_a_gillnet_recapture_is_neither_a_release_nor_a_recovery(tagging):
    net(tagging, {"tag_number": "002", "recapture": True})
    estimate = run(tagging)
    assert abundance(estimate)[0] == 500
    assert noted(estimate, "1 gillnet_catch record", "not in a sample")


def test_a_fish_recovered_on_the_day_of_its_tagging_counts(tagging):
    load(tagging, "daily_count", [total(TAGGED, site="Ramp", method="creel", examined=10)])
    load(tagging, "tag_recovery", [recovery("002", TAGGED)])
    assert abundance(run(tagging))[0] == 300


def test_a_tag_recovered_twice_counts_once_or_stops_the_run(tagging):
    load(tagging, "tag_recovery", [recovery("001", crew="CD")])
    assert recovered(run(tagging)) == ["001"]
    load(tagging, "daily_count", [total("2024-06-11", site="Ramp", method="creel", examined=5)])
    [id] = load(tagging, "tag_recovery", [recovery("001", "2024-06-11")])
    with pytest.raises(Refusal, match=f"Tag 001 is recovered twice.*{id}"):
        run(tagging)


def test_one_tag_on_two_different_fish_stops_the_run(tagging):
    [id] = net(tagging, {"tag_number": "002", "length_mm": 900})
    with pytest.raises(Refusal, match=f"new tag is recorded twice.*{id}"):
        run(tagging)


def test_tags_recorded_both_singly_and_as_a_total_are_noticed(tagging):
    load(tagging, "daily_count", [total(TAGGED, tags_released=10)])
    assert abundance(run(tagging))[0] == 500
    load(tagging, "daily_count", [total(TAGGED, site="Wheel", method="fish_wheel", tags_released=10)])
    estimate = run(tagging)
    assert abundance(estimate)[0] == 1000
    assert noted(estimate, "sites differ")
    net(tagging, {"tag_number": "011"})
    with pytest.raises(Refusal, match="11 on single fish, but 10"):
        run(tagging)


def test_fish_examined_with_interviews_count_and_their_unidentified_tags_are_named(tagging):
    party = {"date": "2024-06-11", "interview_number": 1}
    load(tagging, "creel_interview", [party | {"angler_type": "shore", "completed_trip": True, "hours_fished": 2}])
    load(tagging, "creel_catch", [party | {"species": "410", "kept": 1, "released": 0, "examined": 1, "tagged": 1}])
    estimate = run(tagging)
    assert estimate.result.figure("examined", stratum="2").estimate == 51
    assert noted(estimate, "2024-06-11 report 1 tagged fish")


def test_more_tags_than_fish_examined_is_refused(central):
    net(central, {"tag_number": "1"}, {"tag_number": "2"})
    load(central, "daily_count", [total(SEEN, site="Ramp", method="creel", examined=1)])
    load(central, "tag_recovery", [recovery("1"), recovery("2")])
    with pytest.raises(Refusal, match=r"more recoveries \(2\) than fish examined"):
        run(central)


def test_approved_only_never_keeps_a_recovery_without_its_release(tagging):
    load(tagging, "daily_count", [total("2024-06-05", tags_released=90)])
    load(tagging, "tag_recovery", [recovery("777", release_date="2024-06-05")])
    for date in (TAGGED, SEEN):
        days.approve(tagging, dt.date.fromisoformat(date), "AB")
    assert recovered(run(tagging)) == ["001", "777"]
    assert recovered(run(tagging, approved_only=True)) == ["001"]
