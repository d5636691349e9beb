"""Rules that need only the record itself, each just inside and just outside its limit."""

import pytest

from forms.catalogue import Catalogue
from forms.study import parse_study, read_study_text
from tests.project import CATCH, DRIFT, FISH

STUDY = read_study_text("kenai-chinook").replace("[creel]\n", '[creel]\ncount_times = ["06:00", "23:30"]\n')
FORMS = Catalogue(parse_study(STUDY))
DAY = {"date": "2024-06-04", "crew": "AB"}
RADIO = {"radio_frequency": "151205", "pulse_code": "01"}
SOUND = {
    "harvest_sample": FISH,
    "gillnet_drift": DRIFT,
    "gillnet_catch": CATCH,
    "creel_count": DAY | {"time": "06:00"},
    "creel_interview": DAY | {"angler_type": "shore", "completed_trip": True, "hours_fished": 2},
    "creel_catch": DAY | {"interview_number": 1, "species": "420", "kept": 3, "released": 0},
    "daily_count": DAY | {"site": "weir", "method": "weir", "species": "410", "count": 10},
    "tag_recovery": DAY | {"kind": "sport", "tag_color": "white"},
    "day_note": DAY,
}


def boats(number, anglers):
    return {"guided_power_boats": number, "guided_power_anglers": anglers}


def times(start, stop):
    return {"start_time": start, "stop_time": stop}


CASES = {
    "harvest_sample": [
        ({"length_mm": 199}, "error length_impossible"),
        ({"length_mm": 200}, "warning length_unusual"),
        ({"length_mm": 349}, "warning length_unusual"),
        ({"length_mm": 350}, ""),
        ({"length_mm": 1250}, ""),
        ({"length_mm": 1251}, "warning length_unusual"),
        ({"length_mm": 1500}, "warning length_unusual"),
        ({"length_mm": 1501}, "error length_impossible"),
        ({"length_mm": 901, "species": "420"}, "error length_impossible"),
        ({"length_mm": 830, "age": "1.2"}, ""),
        ({"length_mm": 831, "age": "1.2"}, "warning length_unlikely_for_age"),
        ({"length_mm": 831, "age": "x.2"}, ""),
        ({"radio_frequency": "151205"}, "error frequency_without_pulse"),
        ({"pulse_code": "01"}, "error pulse_without_frequency"),
        ({"radio_frequency": "151205", "pulse_code": "x"}, "error unreadable"),
        (RADIO, "warning radio_tag_not_deployed"),
        ({"scale_card": 1, "fish_number": 10}, ""),
        ({"scale_card": 1, "fish_number": 11}, "error position_off_card"),
        ({"date": "2024-05-14"}, "warning date_outside_season"),
        ({"date": "2024-05-15"}, ""),
        ({"date": "1987-08-20"}, ""),
        ({"date": "2024-08-21"}, "warning date_outside_season"),
        ({"river_mile": 82}, ""),
        ({"river_mile": 82.1}, "error river_mile_impossible"),
        ({"vial_number": 1}, ""),
        ({"vial_number": 1, "gsi_collection": "KKENH23"}, "warning unlisted_gsi_collection"),
    ],
    "gillnet_drift": [
        (times("08:00:00", "08:30:00"), ""),
        (times("08:00:00", "08:30:01"), "warning drift_too_long"),
        (times("08:00:00", "08:00:00"), "warning drift_of_no_time"),
        (times("08:00:00", "07:59:59"), "error stop_before_start"),
        (times("23:56:00", "00:05:00"), ""),
        (times("23:00:00", "00:59:59"), "warning drift_too_long"),
        (times("23:00:00", "01:00:00"), "error stop_before_start"),
    ],
    "gillnet_catch": [
        ({"number_caught": 2, "sampled": False, "disposition": "released"}, ""),
        ({"number_caught": 2, "sampled": True}, "error measurement_on_several"),
        ({"number_caught": 2, "length_mm": 800}, "error measurement_on_several"),
        ({"number_caught": 2, "handling_time": 0}, "error measurement_on_several"),
        (RADIO | {"length_mm": 550}, ""),
        (RADIO | {"length_mm": 549}, "warning radio_tag_on_small_fish"),
        ({"tag_number": "1", "length_mm": 549}, ""),
        ({"recapture": True, "tag_number": "1", "length_mm": 800}, ""),
        ({"recapture": True, "sampled": True}, "warning recapture_sampled"),
        ({"disposition": "recapture", "vial_number": 1}, "warning recapture_sampled"),
        ({"recapture": True, "disposition": "tagged"}, "warning recapture_tagged"),
        ({"tag_number": "1", "disposition": "poor_condition"}, "warning tag_on_poor_fish"),
        ({"tag_number": "1", "injury": "2"}, "warning tag_on_poor_fish"),
        ({"tag_number": "1", "injury": "3"}, ""),
        ({"disposition": "poor_condition"}, ""),
        ({"tag_color": "white", "date": "2024-06-14"}, ""),
        ({"tag_color": "white", "date": "2024-06-15"}, "warning tag_color_out_of_period"),
        ({"tag_color": "green", "recapture": True}, ""),
    ],
    "creel_count": [
        (boats(0, 0), ""),
        (boats(2, None), ""),
        (boats(1, 0), "warning boats_without_anglers"),
        (boats(0, 1), "warning anglers_without_boats"),
        (boats(2, 12), ""),
        (boats(2, 13), "warning crowded_boats"),
        ({"time": "07:00"}, ""),
        ({"time": "07:01"}, "warning count_off_schedule"),
        ({"time": "00:15"}, ""),
        ({"time": "06:00", "count_number": 2}, "warning count_off_schedule"),
    ],
    "creel_interview": [
        ({"hours_fished": 0}, "error hours_impossible"),
        ({"hours_fished": 0.01}, ""),
        ({"hours_fished": 20}, ""),
        ({"hours_fished": 20.01}, "warning hours_above_day"),
        ({"hours_fished": 24}, "warning hours_above_day"),
        ({"hours_fished": 24.01}, "error hours_impossible"),
        ({"completed_trip": False}, ""),
    ],
    "creel_catch": [
        ({"kept": 0}, ""),
        ({"examined": 3, "adipose_clipped": 3, "tagged": 3}, ""),
        ({"examined": 4}, "error examined_above_kept"),
        ({"examined": 0, "adipose_clipped": 1}, "error adipose_clipped_above_examined"),
        ({"examined": 2, "tagged": 3}, "error tagged_above_examined"),
        ({"tagged": 4}, "error tagged_above_kept"),
        ({"kept": 6}, ""),
        ({"kept": 7}, "warning above_bag_limit"),
    ],
    "daily_count": [
        ({"count": 0}, ""),
        ({"count": None}, "warning no_total"),
        ({"examined": 10, "adipose_clipped": 10, "tags_released": 10}, ""),
        ({"examined": 11}, "error examined_above_count"),
        ({"examined": 11, "count_se": 2}, ""),
        ({"examined": 5, "adipose_clipped": 6}, "error adipose_clipped_above_examined"),
    ],
    "tag_recovery": [
        ({"tag_color": None}, "error no_tag"),
        ({"release_date": "2024-06-04"}, ""),
        ({"release_date": "2024-06-05"}, "error recovered_before_release"),
        (RADIO, "warning radio_tag_not_deployed"),
        (RADIO | {"release_date": "2024-06-01"}, ""),
        ({"date": "2024-10-01"}, ""),
    ],
    "day_note": [({"shift": "missed"}, "warning no_reason"), ({"shift": "missed", "reason": "Motor"}, "")],
}


@pytest.mark.parametrize(
    ("form", "values", "expected"), [(form, *case) for form, cases in CASES.items() for case in cases], ids=str
)
def test_a_rule_fires_beyond_its_limit_and_is_quiet_at_it(form, values, expected):
    problems = FORMS[form].check(SOUND[form] | values).problems
    assert ", ".join(f"{problem.severity} {problem.rule}" for problem in problems) == expected


def test_every_problem_of_a_record_shows_at_once():
    checked = FORMS["harvest_sample"].check(FISH | {"sex": "?", "location": "", "length_mm": 5, "pulse_code": 1})
    assert {problem.field for problem in checked.errors} == {"sex", "location", "length_mm", "radio_frequency"}


def test_a_vial_takes_the_years_collection_of_its_programme():
    assert FORMS["harvest_sample"].check(FISH | {"vial_number": 1}).values["gsi_collection"] == "KKENH24"
    catch = CATCH | {"vial_number": 1, "date": "2013-06-04"}
    assert FORMS["gillnet_catch"].check(catch).values["gsi_collection"] == "KKENG13"
    assert "gsi_collection" not in FORMS["harvest_sample"].check(FISH).values
