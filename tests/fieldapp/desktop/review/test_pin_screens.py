import pytest

from fieldapp.desktop.widgets.basics import Button
from fieldapp.desktop.widgets.inputs import TextInput
from sync.store import days, pin
from sync.store.store import PinNeeded
from tests.fieldapp.desktop.review.leading import DAY, open_day, write
from tests.project import live


def box(person, caption):
    return next(box for box in person.page.findChildren(TextInput) if box.accessibleName() == caption)


def give_pin(person, digits):
    person.enter(box(person, "PIN"), digits)
    person.press("Open")
    person.settle()


@pytest.fixture
def shared(sit_at, clock, lead):
    person = sit_at(lead)
    person.press("Settings")
    person.tap(person.scroll_to(person.page.pin_button))
    for caption in ("New PIN", "New PIN again"):
        person.enter(box(person, caption), "2468")
    person.press("Set")
    assert pin.has_pin(lead)
    person.tap(person.window.bar.home_button)
    return person


def test_a_review_in_mid_shift_is_signed_by_the_leader_and_leaves_the_shift_as_it_was(shared, lead):
    shared.start_day("harvest").choose("location", "03")
    shared.fish("F", "850")
    shared.choose("sex", "M")
    shared.keypad("91")
    shared.tap(shared.window.bar.home_button)
    shared.press("Review crew days")
    give_pin(shared, "2468")
    assert "Type your name" in shared.page.problem.text()
    write(shared, box(shared, "Your name"), "Leader 1")
    give_pin(shared, "2468")
    open_day(shared, "01")
    shared.press("Approve")
    assert days.crew_day(lead, DAY, "01").by == "Leader 1"

    shared.tap(shared.window.bar.home_button)
    with pytest.raises(PinNeeded):
        days.send_back(lead, DAY, "01")
    shared.go("harvest_sample")
    assert (shared.input("sex").value(), shared.input("length_mm").value()) == ("M", "91")
    shared.enter("length_mm", "910")
    shared.save()
    assert [fish.entered_by for fish in live(lead, "harvest_sample")] == ["Tech 1"] * 2
    shared.tap(shared.window.bar.home_button)
    shared.press("Review crew days")
    assert (box(shared, "Your name").value(), box(shared, "PIN").value()) == ("Leader 1", "")


def test_wrong_pins_keep_the_screens_shut_and_five_shut_out_the_right_one(shared):
    shared.press("Review crew days")
    write(shared, box(shared, "Your name"), "Leader 1")
    for _ in range(5):
        give_pin(shared, "1")
        assert "not the PIN" in shared.page.problem.text()
    give_pin(shared, "2468")
    assert "Too many" in shared.page.problem.text()
    assert not shared.window.bar.tabs


def test_a_technicians_store_has_no_way_in(tech):
    assert not [b for b in tech.window.findChildren(Button) if "review" in b.text().lower() and b.isVisible()]
    tech.window.show_page("desk")
    assert (tech.window.page_name, tech.window.bar.tabs) == ("start", {})
