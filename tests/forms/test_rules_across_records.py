"""Rules that compare a record with those already in a real store."""

import pytest

from sync.store.editing import add, void
from sync.store.previewing import preview
from sync.store.records import Records
from tests.project import CATCH, DRIFT, FISH

DAY = {"date": "2024-06-04", "crew": "AB"}
RADIO = {"radio_frequency": "151205", "pulse_code": "01"}
INTERVIEW = DAY | {"interview_number": 1, "angler_type": "shore", "completed_trip": True, "hours_fished": 2}
KEPT = DAY | {"interview_number": 1, "species": "410", "kept": 1, "released": 0}
VIAL = DAY | {"gsi_collection": "KKENH24", "vial_number": 1, "status": "filled"}


@pytest.fixture
def found(central):
    def found(form, typed, record_id=None):
        return ", ".join(f"{p.severity} {p.rule}" for p in preview(Records(central), form, typed, record_id).problems)

    return found


def catch_on(store, date):
    add(store, "gillnet_drift", DRIFT | {"date": date})
    return CATCH | {"date": date}


def test_a_vial_is_one_fishs_across_forms_days_and_crews(central, found):
    vial = {"gsi_collection": "KKENH24", "vial_number": 1}
    id = add(central, "harvest_sample", FISH | vial)
    assert found("harvest_sample", FISH | vial, id) == ""
    assert found("harvest_sample", FISH | vial | {"date": "2024-07-01", "crew": "CD"}) == "clash vial_used_twice"
    assert found("escapement_sample", DAY | vial | {"species": "410"}) == "clash vial_used_twice"
    assert found("harvest_sample", FISH | vial | {"gsi_collection": "KKENG24"}) == ""
    void(central, "harvest_sample", id, "Practice")
    assert found("harvest_sample", FISH | vial) == ""


def test_a_vial_record_agrees_with_the_fish_forms(central, found):
    add(central, "harvest_sample", FISH | {"vial_number": 1})
    assert found("genetic_vial", VIAL | {"status": "shipped"}) == ""
    assert found("genetic_vial", VIAL | {"source": "guide_kit"}) == "clash vial_used_twice"
    assert found("genetic_vial", VIAL | {"status": "void"}) == "warning vial_is_void"
    add(central, "genetic_vial", VIAL | {"vial_number": 2, "source": "guide_kit"})
    add(central, "genetic_vial", VIAL | {"vial_number": 3, "status": "void"})
    assert found("harvest_sample", FISH | {"vial_number": 2}) == "clash vial_used_twice"
    assert found("harvest_sample", FISH | {"vial_number": 3}) == "warning vial_is_void"


def test_a_gap_in_a_crews_vials_warns_unless_the_skipped_vial_is_accounted_for(central, found):
    add(central, "harvest_sample", FISH | {"vial_number": 1})
    assert found("harvest_sample", FISH | {"vial_number": 2}) == ""
    assert found("harvest_sample", FISH | {"vial_number": 3}) == "warning vial_gap"
    assert found("harvest_sample", FISH | {"vial_number": 101, "crew": "CD"}) == ""
    add(central, "genetic_vial", VIAL | {"vial_number": 2, "status": "damaged"})
    assert found("harvest_sample", FISH | {"vial_number": 3}) == ""


def test_a_card_position_is_unique_within_a_crew_day(central, found):
    fish = FISH | {"scale_card": "3", "fish_number": 7}
    add(central, "harvest_sample", fish)
    assert found("harvest_sample", fish | {"scale_card": "03"}) == "clash card_used_twice"
    for other in ({"fish_number": 8}, {"scale_card": "4"}, {"crew": "CD"}, {"date": "2024-06-05"}):
        assert found("harvest_sample", fish | other) == ""


def test_a_tag_is_free_again_only_once_it_is_recovered_or_in_another_season(central, found):
    first, later, next_year = (catch_on(central, date) for date in ("2024-06-04", "2024-06-10", "2025-06-10"))
    tag = {"tag_number": "007"}
    add(central, "gillnet_catch", first | tag)
    assert found("gillnet_catch", later | tag) == "clash tag_used_twice"
    assert found("gillnet_catch", later | tag | {"recapture": True}) == ""
    assert found("gillnet_catch", next_year | tag) == ""
    add(central, "tag_recovery", DAY | tag | {"date": "2024-06-06", "kind": "recapture"})
    assert found("gillnet_catch", later | tag) == "clash tag_used_twice"
    add(central, "tag_recovery", DAY | tag | {"date": "2024-06-07", "kind": "sport"})
    assert found("gillnet_catch", later | tag) == ""


def test_a_radio_tag_is_known_from_the_day_it_is_deployed(central, found):
    catch = catch_on(central, "2024-06-04")
    add(central, "gillnet_catch", catch | RADIO)
    assert found("gillnet_catch", catch | RADIO) == "clash tag_used_twice"
    assert found("harvest_sample", FISH | RADIO) == ""
    assert found("harvest_sample", FISH | RADIO | {"date": "2024-06-03"}) == "warning radio_tag_not_deployed"
    assert found("harvest_sample", FISH | RADIO | {"pulse_code": "02"}) == "warning radio_tag_not_deployed"


@pytest.mark.parametrize(
    ("start", "stop", "overlaps"),
    [("07:50", "08:00", False), ("07:50", "08:00:01", True), ("08:09:59", "08:20", True), ("08:10", "08:20", False)],
)
def test_drifts_of_one_crew_may_touch_but_not_overlap(central, found, start, stop, overlaps):
    add(central, "gillnet_drift", DRIFT)
    add(central, "gillnet_drift", DRIFT | {"drift_number": 2, "start_time": "08:01", "stop_time": "08:02"})
    drift = DRIFT | {"drift_number": 3, "start_time": start, "stop_time": stop}
    assert found("gillnet_drift", drift) == ("warning drifts_overlap" if overlaps else "")
    assert found("gillnet_drift", drift | {"crew": "CD"}) == ""


def test_drift_and_interview_numbers_are_unique_in_a_crew_day(central, found):
    drift = add(central, "gillnet_drift", DRIFT)
    add(central, "creel_interview", INTERVIEW)
    assert found("gillnet_drift", DRIFT, drift) == ""
    assert found("gillnet_drift", DRIFT) == "clash drift_number_used_twice"
    assert found("creel_interview", INTERVIEW) == "clash interview_number_used_twice"
    assert found("creel_interview", INTERVIEW | {"crew": "CD"}) == ""


def test_the_bag_limit_grows_with_the_party(central, found):
    add(central, "creel_interview", INTERVIEW | {"anglers": 3})
    assert found("creel_catch", KEPT | {"kept": 3}) == ""
    assert found("creel_catch", KEPT | {"kept": 4}) == "warning above_bag_limit"


def test_an_interview_lists_each_species_once(central, found):
    add(central, "creel_interview", INTERVIEW)
    add(central, "creel_interview", INTERVIEW | {"interview_number": 2})
    id = add(central, "creel_catch", KEPT)
    assert found("creel_catch", KEPT) == "double double_entry"
    assert found("creel_catch", KEPT, id) == ""
    assert found("creel_catch", KEPT | {"species": "420"}) == ""
    assert found("creel_catch", KEPT | {"interview_number": 2}) == ""


@pytest.mark.parametrize(
    ("form", "typed", "other"),
    [
        ("harvest_sample", FISH | {"time": "08:18"}, {"time": "08:19"}),
        ("creel_count", DAY | {"time": "06:00", "count_number": 1, "section": "lower"}, {"section": "upper"}),
        ("daily_count", DAY | {"site": "A", "method": "weir", "species": "410", "count": 1}, {"species": "420"}),
        ("tag_recovery", DAY | {"kind": "sport", "tag_number": "7", "tag_color": "red"}, {"tag_color": "blue"}),
    ],
)
def test_a_record_entered_again_looks_like_a_double(central, found, form, typed, other):
    add(central, form, typed)
    assert found(form, typed) == "double double_entry"
    assert found(form, typed | other) == ""


def test_a_run_of_equal_values_warns_once(central, found):
    warnings = {}
    for number in range(1, 13):
        if problem := found("harvest_sample", FISH):
            warnings[number] = problem
        add(central, "harvest_sample", FISH)
    assert warnings == {7: "warning run_of_length_mm", 10: "warning run_of_sex"}
