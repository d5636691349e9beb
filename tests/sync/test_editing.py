import datetime as dt

import pytest

from forms.errors import Refusal
from sync.changes import new_record_id
from sync.store.checking import check
from sync.store.editing import Invalid, add, edit, restore, void
from sync.store.history import history_of
from tests.project import CATCH, DRIFT, FISH, flagged, live

FORM = "harvest_sample"
VIAL = {"date": "2024-06-04", "crew": "AB", "gsi_collection": "KKENK24", "vial_number": 1, "status": "filled"}


@pytest.fixture
def shared(project, central, tablet):
    """A fish that both stores hold."""
    id = add(tablet, FORM, FISH | {"scale_card": 1, "fish_number": 1})
    project.sync(tablet, central)
    return id


def test_a_saved_record_is_in_a_plain_typed_table(project, tablet):
    add(tablet, FORM, FISH | {"age": "1.3", "river_mile": "6,4"})
    rows = project.open(tablet.database.location).database.query(
        f"SELECT location, length_mm, age, river_mile FROM {FORM}"
    )
    assert rows == [("03", 850, "1.3", 6.4)]


def test_an_error_or_an_unknown_field_saves_nothing(central):
    with pytest.raises(Invalid, match="length_mm"):
        add(central, FORM, FISH | {"length_mm": 85})
    with pytest.raises(Refusal, match="Did you mean length_mm"):
        add(central, FORM, FISH | {"lenght_mm": 850})
    assert live(central, FORM) == []


def test_a_repeated_save_saves_once_and_never_swallows_other_values(central):
    id = new_record_id(dt.date(2024, 6, 4))
    assert add(central, FORM, FISH, record_id=id) == add(central, FORM, FISH, record_id=id) == id
    with pytest.raises(Refusal, match="another length_mm"):
        add(central, FORM, FISH | {"length_mm": 900}, record_id=id)
    assert [fish["length_mm"] for fish in live(central, FORM)] == [850]


def test_an_edit_keeps_the_id_the_other_fields_and_the_old_value(central):
    id = add(central, FORM, FISH)
    edit(central, FORM, id[:13], {"length_mm": "860", "sex": ""}, "Misread")
    (fish,) = live(central, FORM)
    assert (fish.id, fish["length_mm"], fish["sex"], fish["location"]) == (id, 860, None, "03")
    corrections = {(s.field, s.old, s.new, s.reason) for s in history_of(central, FORM, id) if s.action == "corrected"}
    assert corrections == {("length_mm", "850", "860", "Misread"), ("sex", "F", "", "Misread")}
    assert edit(central, FORM, id, {"length_mm": "860.0"}, "Again") is None


@pytest.mark.parametrize("typed", [{"length_mm": "x"}, {"location": ""}, {"species": "440"}, {"pulse_code": "1"}])
def test_an_edit_that_makes_an_error_changes_nothing(central, typed):
    id = add(central, FORM, FISH)
    before = live(central, FORM)
    with pytest.raises(Invalid):
        edit(central, FORM, id, typed, "Slip")
    assert live(central, FORM) == before


def test_a_voided_record_can_be_restored_but_not_edited(central):
    id = add(central, FORM, FISH)
    before = live(central, FORM)
    assert [void(central, FORM, id, "Practice") for _ in "12"] == [True, False]
    assert live(central, FORM) == []
    for seen in (None, central.merged(FORM, id)):
        with pytest.raises(Refusal, match="voided"):
            edit(central, FORM, id, {"sex": "M"}, "Milt", seen=seen)
    assert [restore(central, FORM, id, "Real") for _ in "12"] == [True, False]
    assert live(central, FORM) == before


def test_a_conflict_outlasts_syncs_until_someone_sets_the_field(project, central, tablet, shared):
    edit(tablet, FORM, shared, {"length_mm": 860}, "A")
    edit(central, FORM, shared, {"length_mm": 870, "sex": "M"}, "B")
    for _ in range(3):
        project.sync(tablet, central)
    assert live(tablet, FORM) == live(central, FORM)
    assert flagged(tablet) == flagged(central) == [("conflict", "length_mm")]
    shown = live(central, FORM)[0]["length_mm"]
    edit(central, FORM, shared, {"length_mm": shown}, "Checked")
    project.sync(central, tablet)
    assert (flagged(tablet), live(tablet, FORM)[0]["length_mm"], live(tablet, FORM)[0]["sex"]) == ([], shown, "M")


def test_a_value_that_arrived_while_a_form_was_open_is_not_overwritten(project, central, tablet, shared):
    seen = tablet.merged(FORM, shared)
    edit(central, FORM, shared, {"length_mm": 870}, "B")
    project.sync(central, tablet)
    edit(tablet, FORM, shared, {"length_mm": 860}, "A", seen=seen)
    assert flagged(tablet) == [("conflict", "length_mm")]


def test_fields_of_a_group_never_merge_into_a_pair_that_nobody_entered(project, central, tablet, shared):
    edit(tablet, FORM, shared, {"scale_card": 2}, "A")
    edit(central, FORM, shared, {"fish_number": 5}, "B")
    project.sync(tablet, central)
    (fish,) = live(central, FORM)
    assert (fish["scale_card"], fish["fish_number"]) in {("2", 1), ("1", 5)}
    assert flagged(central) == [("conflict", "fish_number"), ("conflict", "scale_card")]


@pytest.mark.parametrize(("settle", "left"), [(void, 0), (restore, 1)])
def test_an_edit_against_a_void_stays_live_until_someone_decides(project, central, tablet, shared, settle, left):
    edit(tablet, FORM, shared, {"length_mm": 860}, "A")
    void(central, FORM, shared, "B")
    project.sync(tablet, central)
    assert (live(central, FORM)[0]["length_mm"], flagged(central)) == (860, [("conflict", "length_mm")])
    settle(central, FORM, shared, "Decided")
    project.sync(central, tablet)
    assert (len(live(tablet, FORM)), flagged(tablet), check(tablet)) == (left, [], [])


def test_a_vial_is_one_record_whoever_enters_it(project, central, tablet):
    id = add(central, "genetic_vial", VIAL | {"rack": "A"})
    assert add(tablet, "genetic_vial", VIAL | {"shipment": "1"}) == id
    project.sync(central, tablet)
    assert [(vial["rack"], vial["shipment"]) for vial in live(central, "genetic_vial")] == [("A", "1")]
    with pytest.raises(Invalid, match="already recorded"):
        add(central, "genetic_vial", VIAL)
    with pytest.raises(Invalid, match="cannot change"):
        edit(central, "genetic_vial", id, {"vial_number": 2}, "Slip")
    void(central, "genetic_vial", id, "Wrong vial")
    add(central, "genetic_vial", VIAL)
    assert [vial["rack"] for vial in live(central, "genetic_vial")] == [None]


def test_fish_follow_their_drift_when_it_is_corrected_elsewhere(project, central, tablet):
    drift = add(tablet, "gillnet_drift", DRIFT)
    project.sync(tablet, central)
    add(tablet, "gillnet_catch", CATCH)
    edit(central, "gillnet_drift", drift, {"date": "2024-06-05", "crew": "CD", "drift_number": 9}, "Wrong sheet")
    project.sync(tablet, central)
    for store in (tablet, central):
        (fish,) = live(store, "gillnet_catch")
        assert (fish["date"], fish["crew"], fish["drift_number"], check(store)) == ("2024-06-05", "CD", 9, [])


def test_two_tablets_that_each_make_drift_one_keep_their_own_fish(project, central, tablet):
    drifts = {}
    for length, store in ((800, central), (900, tablet)):
        drifts[length] = add(store, "gillnet_drift", DRIFT)
        add(store, "gillnet_catch", CATCH | {"length_mm": length})
    project.sync(tablet, central)
    assert {fish["length_mm"]: fish["drift_id"] for fish in live(central, "gillnet_catch")} == drifts
    with pytest.raises(Invalid, match="more than one drift 1"):
        add(central, "gillnet_catch", CATCH)


def test_a_fish_moves_only_to_a_drift_that_exists(central):
    add(central, "gillnet_drift", DRIFT)
    second = add(central, "gillnet_drift", DRIFT | {"drift_number": 2})
    fish = add(central, "gillnet_catch", CATCH)
    for typed in ({"drift_number": 3}, {"drift_id": "nothing"}, {"drift_id": "\udcff"}):
        with pytest.raises(Invalid, match="drift"):
            edit(central, "gillnet_catch", fish, typed, "Slip")
        with pytest.raises(Invalid, match="drift"):
            add(central, "gillnet_catch", CATCH | typed)
    edit(central, "gillnet_catch", fish, {"drift_number": 2}, "Wrong drift")
    assert [(one["drift_id"], one["drift_number"]) for one in live(central, "gillnet_catch")] == [(second, 2)]


def test_a_fish_on_a_voided_drift_is_flagged_and_can_move_to_its_namesake(central):
    first = add(central, "gillnet_drift", DRIFT)
    fish = add(central, "gillnet_catch", CATCH)
    second = add(central, "gillnet_drift", DRIFT)
    void(central, "gillnet_drift", first, "Entered twice")
    assert flagged(central) == [("invalid", "drift_number")]
    edit(central, "gillnet_catch", fish, {"drift_number": 1}, "The other drift 1")
    assert (live(central, "gillnet_catch")[0]["drift_id"], flagged(central)) == (second, [])
