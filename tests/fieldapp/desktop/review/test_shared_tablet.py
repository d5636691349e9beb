import datetime as dt

from PySide6.QtTest import QTest

from sync.store import days, editing
from tests.project import FISH


def test_a_comment_on_an_earlier_day_is_pointed_out_at_the_start_of_the_next(project, sit_at, clock, tablet):
    leader = project.device("leader", "leader")
    id = editing.add(tablet, "harvest_sample", {**FISH, "date": "2024-06-03"})
    project.sync(tablet, leader)
    editing.add_note(leader, "harvest_sample", id, "Mount the scales ridge side up")
    project.sync(leader, tablet)

    tech = sit_at(tablet)
    tech.tap(tech.page.crew.other)
    QTest.keyClicks(tech.page.crew.other, "AB")
    assert "comments on your records of 2024-06-03" in tech.page.returned.text()


def test_in_mid_shift_a_reviewer_gives_their_own_name_even_with_no_pin(project, sit_at, clock):
    store = project.device("shared", "leader")
    editing.add(store, "harvest_sample", FISH)
    tech = sit_at(store).start_day("harvest", crew="AB")
    tech.press("Start page and settings")
    tech.press("Review crew days")
    QTest.keyClicks(tech.window.focusWidget(), "Leader 1")
    tech.press("Open")
    tech.settle()
    tech.tap(tech.page.cells["AB", dt.date(2024, 6, 4)])
    tech.press("Approve")
    assert days.crew_day(store, dt.date(2024, 6, 4), "AB").by == "Leader 1"
