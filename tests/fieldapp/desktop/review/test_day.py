import datetime as dt
import threading

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from fieldapp.desktop.review import correcting
from sync.store import days, editing
from tests.fieldapp.analysis.stores import corrupt
from tests.fieldapp.desktop.desk_tour import go
from tests.fieldapp.desktop.review.leading import (
    DAY,
    add_fish,
    click_cell,
    correct,
    double_tap,
    give_reason,
    open_day,
    say,
    state,
)
from tests.project import CATCH, DRIFT, flagged, live


def lengths(store):
    return sorted(fish["length_mm"] for fish in live(store, "harvest_sample"))


def test_the_board_shows_states_counts_flags_and_syncs_and_pages_through_crews(project, tablet, lead, leader):
    add_fish(tablet, 850, 1290)
    days.submit(tablet, DAY, "AB")
    for number in range(7):
        add_fish(lead, 800 + number, crew=f"C{number}")
    add_fish(lead, 700, date="2023-07-01")
    project.sync(project.central, tablet, lead)
    go(leader, "board")
    page = leader.page
    assert page.cells["AB", DAY].text() == "Submitted\n2 records\n⚠ 1 flag"
    assert [bool(row.last_sync) for row in page.board.rows[:2]] == [True, False]
    leader.press("▼ Crews")
    leader.settle()
    assert [row.crew for row in page.board.rows] == ["C6"]
    leader.press("◀ Earlier")
    leader.settle()
    assert "1 record" in page.cells["AB", dt.date(2023, 7, 1)].text()


def test_a_day_that_was_voided_whole_can_still_be_opened_and_restored(lead, leader):
    (id,) = add_fish(lead, 850)
    open_day(leader)
    leader.press("Select all")
    leader.press("Void…")
    give_reason(leader, "Entered by mistake")
    assert lengths(lead) == []
    open_day(leader)
    assert leader.page.table.texts()[0][0].startswith("✕ Voided")
    click_cell(leader, id, "Length")
    leader.press("History")
    leader.press("Restore")
    assert lengths(lead) == [850]


def test_sorting_keeps_the_chosen_row_so_the_right_fish_is_corrected(lead, leader):
    ids = add_fish(lead, 900, 1000, 780)
    table = open_day(leader).table
    click_cell(leader, ids[0], "Length")
    header, place = table.horizontalHeader(), table.currentIndex().column()
    QTest.mouseClick(
        header.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(header.sectionViewportPosition(place) + 20, 8)
    )
    assert table.keys() == [ids[2], ids[0], ids[1]]
    leader.press("Correct…")
    correct(leader, "905")
    assert lengths(lead) == [780, 905, 1000]
    assert table.keys() == [ids[2], ids[0], ids[1]]
    assert "Corrected 1 record" in leader.page.job.message.text()


def test_tapping_a_point_opens_its_record_with_its_history(lead, leader):
    ids = add_fish(lead, 700, 950)
    editing.edit(lead, "harvest_sample", ids[1], {"length_mm": 960}, "<b>Slip</b>")
    plot = open_day(leader).plots[0]
    plot.grab()
    rect = next(rect for rect, mark in plot.places if mark.record[1] == ids[1])
    QTest.mouseClick(plot, Qt.MouseButton.LeftButton, pos=rect.center().toPoint())
    assert leader.page.history.texts()[0][1:] == [
        "Leader 1",
        "lead",
        "corrected",
        "Length",
        "950",
        "960",
        "<b>Slip</b>",
    ]


def test_next_problem_passes_a_flag_that_has_no_cell(project, tablet, lead, leader):
    ids = add_fish(lead, 850, 1290)
    project.sync(project.central, tablet, lead)
    for store, value in ((lead, "a"), (tablet, "b")):
        corrupt(store, "harvest_sample", ids[0], from_a_newer_study=value)
    project.sync(tablet, lead)
    page, visited = open_day(leader), set()
    for _ in page.review.flags:
        leader.key(Qt.Key.Key_F3)
        visited.add(page.table.current())
    assert visited == set(ids)


def test_a_double_tap_accepts_one_flag_and_the_rules_page_counts_it(lead, leader):
    add_fish(lead, 1290, 1280, 850, 800)
    double_tap(leader, open_day(leader).on_rows["Accept"])
    assert flagged(lead) == [("warning", "length_mm")]
    go(leader, "rules")
    assert leader.page.table.texts()[0][2:6] == ["4", "2", "1", "25.0%"]


def test_the_whole_day_moves_to_another_date_with_its_drifts_and_their_fish(lead, leader):
    editing.add(lead, "gillnet_drift", DRIFT)
    editing.add(lead, "gillnet_catch", CATCH)
    open_day(leader)
    leader.press("Correct the whole day")
    give_reason(leader, "Typing slip")
    assert "nothing was changed" in leader.page.problem.text()
    correct(leader, "2024-06-03")
    assert [r["date"] for form in ("gillnet_drift", "gillnet_catch") for r in live(lead, form)] == ["2024-06-03"] * 2
    assert "2024-06-03" in leader.page.job.message.text()


def test_many_differing_values_are_not_blanked_by_an_empty_box(lead, leader):
    ids = add_fish(lead, 850, 900)
    open_day(leader)
    click_cell(leader, ids[0], "Length")
    leader.press("Select all")
    leader.press("Correct…")
    give_reason(leader, "Typing slip")
    assert lengths(lead) == [850, 900]
    correct(leader, "875")
    assert lengths(lead) == [875, 875]


def test_cancel_stops_a_correction_that_is_under_way(lead, leader, monkeypatch):
    gate, real = threading.Event(), correcting.correct_many
    monkeypatch.setattr(correcting, "correct_many", lambda *arguments: gate.wait(30) and real(*arguments))
    add_fish(lead, 850, 900)
    open_day(leader)
    leader.press("Correct the whole day")
    leader.keypad("2024-06-03")
    leader.choose(leader.page.reason, "Typing slip")
    leader.press("Correct")
    leader.press("Cancel")
    gate.set()
    leader.settle()
    assert "Nothing was changed" in leader.page.job.message.text()
    assert {fish["date"] for fish in live(lead, "harvest_sample")} == {"2024-06-04"}


def test_an_edit_after_approval_reopens_the_day_and_only_it_is_shown(project, tablet, lead, leader):
    ids = add_fish(tablet, 850, 900)
    project.sync(project.central, tablet, lead)
    open_day(leader)
    leader.press("Approve")
    editing.edit(tablet, "harvest_sample", ids[1], {"length_mm": 990}, "Misread")
    project.sync(tablet, lead)
    page = open_day(leader)
    assert "Reopened" in page.state.text()
    assert page.table.keys() == [ids[1]]
    assert page.detail.text() == "Length: 900 mm → 990 mm (tablet: Misread)"


def test_a_fish_moved_to_another_drift_after_approval_is_said_to_have_moved(lead, leader):
    editing.add(lead, "gillnet_drift", DRIFT)
    editing.add(lead, "gillnet_drift", {**DRIFT, "drift_number": 2, "start_time": "09:00", "stop_time": "09:10"})
    id = editing.add(lead, "gillnet_catch", CATCH)
    days.approve(lead, DAY, "AB")
    editing.edit(lead, "gillnet_catch", id, {"drift_number": 2}, "Wrong drift")
    page = open_day(leader)
    assert "Moved from another" in page.detail.text()
    assert "✎ 2" in page.table.texts()[0]


def test_approval_is_refused_if_something_arrived_and_what_arrived_is_shown(project, tablet, lead, leader):
    add_fish(lead, 850)
    page = open_day(leader)
    late = add_fish(tablet, 900)
    project.sync(project.central, tablet, lead)
    leader.press("Approve")
    assert (state(lead), page.table.keys()) == ("open", late)
    leader.press("Approve")
    leader.answer("Approve")
    assert state(lead) == "approved"


def test_what_arrives_behind_a_prompt_is_not_approved_unseen(project, tablet, lead, leader):
    ids = add_fish(tablet, 850, 900)
    project.sync(project.central, tablet, lead)
    page = open_day(leader)
    click_cell(leader, ids[0], "Length")
    leader.press("Comment…")
    editing.edit(tablet, "harvest_sample", ids[1], {"length_mm": 990}, "Misread")
    project.sync(tablet, lead)
    say(leader, "Fine")
    assert "✎ 990" in page.table.texts()[0]
    leader.press("Approve")
    assert "1 record arrived or changed" in leader.overlay.text
    assert state(lead) == "open"


def test_a_record_that_changed_behind_the_prompt_is_not_voided(project, tablet, lead, leader):
    ids = add_fish(tablet, 850, 900)
    project.sync(project.central, tablet, lead)
    open_day(leader)
    leader.press("Select all")
    leader.press("Void…")
    editing.edit(tablet, "harvest_sample", ids[1], {"length_mm": 990}, "Misread")
    project.sync(tablet, lead)
    give_reason(leader, "Entered twice")
    assert "has just arrived" in leader.page.problem.text()
    assert lengths(lead) == [850, 990]


def test_a_day_is_not_sent_back_without_a_word(lead, leader):
    add_fish(lead, 850)
    open_day(leader)
    leader.press("Send back…")
    leader.press("Send back")
    assert state(lead) == "open"
    say(leader, "Check it")
    assert state(lead) == "returned"


def test_a_history_names_codes_as_the_other_screens_do(lead, leader):
    (id,) = add_fish(lead, 850, location="03")
    editing.edit(lead, "harvest_sample", id, {"location": "02"}, "Slip")
    open_day(leader)
    click_cell(leader, id, "Location")
    leader.press("History")
    assert leader.page.history.texts()[0][4:7] == ["Location", "Riverbend", "River Quest"]


def test_a_lone_crews_day_is_a_box_of_the_usual_height_that_says_it_was_sent_back(lead, leader):
    assert leader.page.heading.text().strip() == "No records of this week have arrived"
    add_fish(lead, 850)
    open_day(leader)
    leader.press("Send back…")
    say(leader, "Check the card")
    leader.press("◀ Back")
    leader.settle()
    cell = leader.page.cells["AB", DAY]
    assert cell.text() == "↩ Sent back\n1 record"
    assert cell.height() < 100
