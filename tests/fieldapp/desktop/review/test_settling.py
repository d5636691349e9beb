import pytest

from sync.store import editing, governing
from tests.fieldapp.desktop.desk_tour import go, open_desk, open_flag
from tests.fieldapp.desktop.review.leading import add_fish, choose_side, correct, open_day
from tests.project import flagged, live

FORM, VIAL = "harvest_sample", {"gsi_collection": "KKENS24", "vial_number": 7}


@pytest.fixture
def rivals(project, tablet, lead):
    """Makes two stores change one fish at once. None voids it."""

    def rivals(here, there):
        (id,) = add_fish(tablet, 850, scale_card="1", fish_number=1)
        project.sync(project.central, tablet, lead)
        for store, values in ((lead, here), (tablet, there)):
            editing.edit(store, FORM, id, values, "Slip") if values else editing.void(store, FORM, id, "Twice")
        project.sync(tablet, lead)
        return id

    return rivals


@pytest.mark.parametrize("length", [860, 870, 880])
def test_a_conflict_is_settled_from_its_day_with_either_side_or_a_third_value(rivals, lead, leader, length):
    rivals({"length_mm": 860}, {"length_mm": 870})
    day = open_day(leader)
    leader.press("Compare…")
    assert "Before either change: 850 mm" in leader.page.about.text()
    if length == 880:
        leader.press("Type a third value…")
        correct(leader, "880")
    else:
        choose_side(leader, {"length_mm": length})
    assert (leader.page, live(lead, FORM)[0]["length_mm"], flagged(lead)) == (day, length, [])


def test_fields_of_one_group_are_chosen_together(rivals, lead, leader):
    rivals({"scale_card": "2"}, {"fish_number": 2})
    go(leader, "problems")
    open_flag(leader, "Rival values")
    card = next(side.values for side in leader.page.conflict.sides if side.values["fish_number"] == 1)
    choose_side(leader, card)
    assert {name: live(lead, FORM)[0][name] for name in card} == card
    assert "conflict" not in dict(flagged(lead))


@pytest.mark.parametrize(("side", "left"), [({"_void": True}, []), ({"length_mm": 860}, [860])])
def test_an_edit_against_a_voiding_goes_either_way(rivals, lead, leader, side, left):
    rivals({"length_mm": 860}, None)
    go(leader, "problems")
    open_flag(leader, "voided the record")
    choose_side(leader, side)
    assert ([fish["length_mm"] for fish in live(lead, FORM)], flagged(lead)) == (left, [])


def test_a_voiding_is_not_chosen_over_an_edit_that_has_not_been_seen(project, rivals, lead, leader):
    id = rivals({"length_mm": 860}, None)
    go(leader, "problems")
    open_flag(leader, "voided the record")
    editing.edit(project.central, FORM, id, {"sex": "M"}, "Checked")
    project.sync(project.central, lead)
    choose_side(leader, {"_void": True})
    assert "has just arrived" in leader.page.job.message.text()
    assert len(live(lead, FORM)) == 1


def test_two_studies_are_compared_and_one_is_kept(project, sit_at, clock):
    central, second = project.central, project.device("second", "office")
    project.sync(central, second)
    text = central.office.study_text
    for store, limit in ((central, "1240"), (second, "1230")):
        governing.publish_text(store, text.replace("1250", limit, 1))
    project.sync(central, second)
    office = sit_at(central)
    open_desk(office)
    go(office, "problems")
    open_flag(office, "Rival values")
    assert len(office.page.table.keys()) == 1
    office.press("Keep that of second on second")
    office.settle()
    assert (central.office.study_text, office.page.flags) == (text.replace("1250", "1230", 1), [])


def test_three_fish_in_one_vial_are_settled_a_pair_at_a_time(project, tablet, lead, leader):
    for store, length in ((lead, 800), (tablet, 850), (project.central, 900)):
        add_fish(store, length, **VIAL)
    project.sync(project.central, tablet, lead)
    go(leader, "problems")
    open_flag(leader, "is also on")
    leader.press("Renumber A…")
    correct(leader, "8")
    leader.settle()
    open_flag(leader, "is also on")
    leader.press("Void B")
    assert sorted(fish["vial_number"] for fish in live(lead, FORM)) == [7, 8]
    assert "duplicate" not in dict(flagged(lead))


def test_keeping_both_of_a_pair_leaves_the_third_flagged(project, tablet, lead, leader):
    for store, length in ((lead, 800), (tablet, 850), (project.central, 900)):
        add_fish(store, length, **VIAL)
    project.sync(project.central, tablet, lead)
    go(leader, "problems")
    for still_flagged in (True, False):
        open_flag(leader, "is also on")
        leader.press("Keep both")
        leader.settle()
        assert ("duplicate" in dict(flagged(lead))) == still_flagged
    assert len(live(lead, FORM)) == 3


def test_a_duplicate_is_not_voided_if_its_twin_has_just_been(project, tablet, lead, leader):
    ids = [add_fish(store, length, **VIAL)[0] for store, length in ((lead, 800), (tablet, 850))]
    project.sync(project.central, tablet, lead)
    go(leader, "problems")
    shown_first = next(flag.record for flag in leader.page.flags if "is also on" in flag.message)
    open_flag(leader, "is also on")
    editing.void(tablet, FORM, next(id for id in ids if id != shown_first), "Twice")
    project.sync(tablet, lead)
    leader.press("Void A")
    assert [fish.id for fish in live(lead, FORM)] == [shown_first]
