"""Flags and crew days."""

import datetime as dt

import pytest

from forms.errors import Refusal
from sync import changes
from sync.store import days
from sync.store.editing import accept, add, add_note, edit, void
from sync.store.flags import all_flags
from tests.project import FISH, flagged, live

FORM = "harvest_sample"
DAY = (dt.date(2024, 6, 4), "AB")


def state(store):
    return days.crew_day(store, *DAY).state


def test_a_confirmed_warning_still_reaches_the_leader(tablet):
    add(tablet, FORM, FISH | {"length_mm": 1300}, confirmed=True)
    (flag,) = all_flags(tablet)
    assert (flag.kind, flag.confirmed_by) == ("warning", "tablet")
    with pytest.raises(Refusal, match="leader"):
        accept(tablet, FORM, flag.record, [flag.problem])


def test_an_accepted_warning_stays_accepted_while_its_value_stays(central):
    id = add(central, FORM, FISH | {"length_mm": 1300})
    accept(central, FORM, id, [flag.problem for flag in all_flags(central)])
    edit(central, FORM, id, {"sex": "M"}, "Milt")
    assert flagged(central) == []
    edit(central, FORM, id, {"length_mm": 1310}, "Again")
    assert flagged(central) == [("warning", "length_mm")]


def test_a_merge_that_breaks_a_rule_is_flagged_and_accepting_it_covers_only_that_value(project, central, tablet):
    late = project.device("late")
    id = add(tablet, FORM, FISH | {"length_mm": 600})
    project.sync(tablet, central)
    edit(central, FORM, id, {"species": "440"}, "Pink")
    edit(tablet, FORM, id, {"length_mm": 900}, "Misread")
    project.sync(tablet, late)
    project.sync(tablet, central)
    assert (len(live(central, FORM)), flagged(central)) == (1, [("invalid", "length_mm")])
    (flag,) = all_flags(central)
    accept(central, FORM, id, [flag.problem])
    assert flagged(central) == []
    edit(late, FORM, id, {"length_mm": 1000}, "Again")
    project.sync(late, central)
    edit(central, FORM, id, {"comment": "Odd"}, "A flagged record can still be corrected")
    assert flagged(central) == [("invalid", "length_mm")]


def test_one_vial_used_on_two_tablets_flags_both_fish(project, central, tablet):
    ids = {add(store, FORM, FISH | {"vial_number": 1}) for store in (central, tablet)}
    project.sync(tablet, central)
    assert {(flag.kind, flag.record) for flag in all_flags(central)} == {("duplicate", id) for id in ids}


@pytest.mark.parametrize("year", [1970, 2190])
def test_a_wrong_clock_is_flagged_and_decides_nothing(project, central, tablet, monkeypatch, year):
    id = add(central, FORM, FISH)
    project.sync(central, tablet)
    with monkeypatch.context() as patch:
        patch.setattr(changes, "device_time", lambda: f"{year}-01-01T00:00:00.000000Z")
        edit(tablet, FORM, id, {"length_mm": 860}, "A")
    project.sync(tablet, central)
    assert live(central, FORM)[0]["length_mm"] == 860
    edit(central, FORM, id, {"length_mm": 870}, "B")
    assert (live(central, FORM)[0]["length_mm"], flagged(central)) == (870, [("clock", "")])


def test_a_day_is_submitted_returned_and_approved_across_stores(project, central, tablet):
    add(tablet, FORM, FISH)
    assert state(tablet) == "open"
    for store, move, expected in (
        (tablet, days.submit, "submitted"),
        (central, days.send_back, "returned"),
        (tablet, days.submit, "submitted"),
        (central, days.approve, "approved"),
    ):
        move(store, *DAY, expected.upper())
        project.sync(tablet, central)
        assert days.crew_days(tablet) == days.crew_days(central)
        assert [(d.state, d.comment, d.records) for d in days.crew_days(central)] == [(expected, expected.upper(), 1)]


def test_a_technician_cannot_approve_and_an_empty_day_cannot_move(tablet):
    with pytest.raises(Refusal, match="no records"):
        days.submit(tablet, *DAY)
    for move in (days.approve, days.send_back):
        with pytest.raises(Refusal, match="leader"):
            move(tablet, *DAY)


@pytest.mark.parametrize(
    ("action", "expected"),
    [
        (lambda store, id: add(store, FORM, FISH), "open"),
        (lambda store, id: edit(store, FORM, id, {"sex": "M"}, "Milt"), "open"),
        (lambda store, id: edit(store, FORM, id, {"date": "2024-06-05"}, "Wrong day"), "open"),
        (lambda store, id: void(store, FORM, id, "Practice"), "open"),
        (lambda store, id: edit(store, FORM, id, {"age": "1.3", "age_error": "D"}, "Lab"), "approved"),
        (lambda store, id: add_note(store, FORM, id, "Fine fish"), "approved"),
        (lambda store, id: add(store, FORM, FISH | {"crew": "CD"}), "approved"),
    ],
    ids=["addition", "edit", "re-dating", "void", "lab fields", "note", "another crew"],
)
def test_only_a_change_to_the_crews_own_data_reopens_an_approved_day(project, central, tablet, action, expected):
    id = add(tablet, FORM, FISH)
    add(tablet, FORM, FISH)
    project.sync(tablet, central)
    days.approve(central, *DAY)
    action(tablet, id)
    project.sync(tablet, central)
    assert state(central) == state(tablet) == expected


def test_a_return_beats_an_approval_made_at_the_same_time(project, central):
    leader = project.device("leader", "leader")
    add(leader, FORM, FISH)
    project.sync(leader, central)
    days.send_back(leader, *DAY)
    days.approve(central, *DAY)
    project.sync(leader, central)
    assert state(central) == state(leader) == "returned"


def test_a_day_that_changed_since_the_leader_looked_is_not_approved(central):
    add(central, FORM, FISH)
    seen = days.day_changes(central, *DAY)
    add(central, FORM, FISH)
    with pytest.raises(Refusal, match="has changed"):
        days.approve(central, *DAY, seen=seen)
