"""The rules of the telemetry, wire-tag and habitat forms, against a real store."""

import datetime as dt

import pytest

from forms.programmes.wire_tags import head_numbers
from forms.suggestions import next_values, radio_advice
from forms.summaries import day_totals, summary
from sync.store.editing import add
from sync.store.previewing import preview
from sync.store.records import Records
from tests.project import CATCH, DRIFT

DATE = dt.date(2024, 6, 4)
DAY = {"date": "2024-06-04", "crew": "AB"}
TAG = DAY | {"radio_frequency": "151205", "pulse_code": "01"}
GOOD = {
    "telemetry_fix": TAG | {"time": "09:00", "river_mile": 20, "survey_start_mile": 50, "survey_end_mile": 5},
    "station_download": DAY | {"time": "09:00", "station": "SLK", "battery_volts": 12, "file_name": "SLK0604"},
    "radio_tag": TAG | {"tuned_frequency": "151.203"},
    "smolt_shift": DAY | {"tag_code": "31-25-35", "marked": 900, "held": 200, "survived": 199, "retained": 198},
    "cwt_sample": DAY
    | {"fishery": "drift", "examined": 90, "adipose_clipped": 3, "heads_taken": 3, "head_numbers": "0101-0103"},
    "habitat_unit": DAY | {"unit_number": 1, "habitat_type": "pool", "width_m": 3, "length_m": 10},
}


@pytest.fixture
def found(central):
    add(central, "gillnet_drift", DRIFT | DAY)
    add(central, "gillnet_catch", CATCH | TAG, confirmed=True)

    def found(form, changes, record_id=None):
        problems = preview(Records(central), form, GOOD[form] | changes, record_id).problems
        return ", ".join(f"{problem.severity} {problem.rule}" for problem in problems)

    return found


@pytest.mark.parametrize(
    ("form", "changes", "expected"),
    [
        ("telemetry_fix", {"pulse_code": "2"}, "warning radio_tag_not_deployed"),
        ("telemetry_fix", {"river_mile": ""}, "warning no_place"),
        ("telemetry_fix", {"river_mile": 51}, "warning outside_survey"),
        ("station_download", {"battery_volts": 11, "blocks": 0}, "warning battery_low, warning nothing_logged"),
        ("radio_tag", {"tuned_frequency": "151250"}, "warning tuned_far_off"),
        ("smolt_shift", {"marked": 199}, "error held_above_marked"),
        ("smolt_shift", {"retained": 200}, "error retained_above_survived"),
        ("smolt_shift", {"held": ""}, "error survived_without_held"),
        ("smolt_shift", {"survived": "", "retained": ""}, ""),
        ("smolt_shift", {"survived": 180, "retained": 160}, "warning few_survived, warning few_retained"),
        ("cwt_sample", {"examined": 2}, "error adipose_clipped_above_examined"),
        ("cwt_sample", {"checked": 2, "tagged": 3}, "error tagged_above_checked"),
        ("cwt_sample", {"heads_taken": 2}, "error more_numbers_than_heads"),
        ("cwt_sample", {"head_numbers": "7"}, "warning heads_without_numbers"),
        ("cwt_sample", {"head_numbers": "", "heads_taken": ""}, "warning heads_not_counted"),
        *(("cwt_sample", {"head_numbers": bad}, "error unreadable") for bad in ("9-7", "1 01", "a", "1-9999", "4,101")),
        ("habitat_unit", {"end_latitude": 60}, "error half_a_position"),
        ("habitat_unit", {"depth_m": 40}, "warning deeper_than_wide"),
        ("habitat_unit", {"disturbance_length_m": 11}, "warning disturbance_too_long"),
        (
            "habitat_unit",
            {"latitude": 60, "longitude": -151, "end_latitude": 60, "end_longitude": 151},
            "warning ends_far_apart",
        ),
    ],
)
def test_a_record_is_checked(found, form, changes, expected):
    assert found(form, changes) == expected


@pytest.mark.parametrize(
    ("form", "headline", "again"),
    [
        ("telemetry_fix", "151205-01 · mile 20", "double double_entry"),
        ("station_download", "SLK", "warning file_name_used_twice"),
        ("radio_tag", "151205-01", "clash radio_tag_listed_twice"),
        ("smolt_shift", "900 marked", "double double_entry"),
        ("cwt_sample", "3 clipped of 90", "clash head_used_twice, double double_entry"),
        ("habitat_unit", "1. Pool", "double double_entry"),
    ],
)
def test_a_good_record_is_listed_and_noticed_if_entered_again(central, found, form, headline, again):
    id = add(central, form, GOOD[form])
    assert (found(form, {}, id), found(form, {})) == ("", again)
    assert summary(central.forms[form], Records(central).get(form, id))[0] == headline


def test_heads_are_numbered_singly_or_in_runs_and_belong_to_one_sample(central, found):
    assert head_numbers("0099 - 0101, 7;8") == ["0099", "0100", "0101", "7", "8"]
    add(central, "cwt_sample", GOOD["cwt_sample"])
    assert found("cwt_sample", {"crew": "CD", "head_numbers": "103-105"}) == "clash head_used_twice"
    assert found("cwt_sample", {"head_numbers": "104-106"}) == found("cwt_sample", {"date": "2025-07-01"}) == ""
    assert day_totals(central.forms, Records(central).find("cwt_sample")) == [
        "Wire-tag sample: 1 record · 90 examined · 3 adipose clipped · 3 heads taken"
    ]


def test_the_next_radio_tag_comes_from_the_seasons_inventory(central):
    def offered():
        return radio_advice(central.forms.study, Records(central), DATE, "AB").tag

    stock = DAY | {"radio_frequency": "150100"}
    add(central, "radio_tag", stock | {"date": "2023-05-01", "pulse_code": "1"})
    assert offered() == ("151205", "01")
    add(central, "radio_tag", stock | {"pulse_code": "2", "status": "faulty"})
    add(central, "radio_tag", stock | {"pulse_code": "3"})
    assert offered() == ("150100", "03")
    assert next_values(central.forms["radio_tag"], Records(central), DATE, "AB")["pulse_code"] == "04"
    add(central, "gillnet_drift", DRIFT | DAY)
    add(central, "gillnet_catch", CATCH | stock | {"pulse_code": "3"}, confirmed=True)
    assert offered() is None
