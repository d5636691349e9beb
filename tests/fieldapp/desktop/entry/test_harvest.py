import datetime as dt

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from fieldapp.desktop.devices.sounds import Sound
from fieldapp.desktop.widgets.basics import Button
from fieldapp.desktop.widgets.overlay import tell
from sync.database import StoreTrouble
from sync.store import editing, log
from sync.store.flags import all_flags
from sync.store.records import Records
from tests.fieldapp.desktop.entry.steps import confirm, on_form, saved, undo
from tests.project import flagged, live

FISH = "harvest_sample"


def test_a_routine_fish_takes_five_taps_and_card_and_vial_advance(harvest, clock):
    harvest.taps = 0
    for number in range(11):
        harvest.fish("MF"[number % 2], str(800 + number))
    assert harvest.taps == 5 * 11
    assert saved(harvest, FISH, "scale_card", "fish_number", "vial_number")[-2:] == [("1", 10, 10), ("2", 1, 11)]
    assert saved(harvest, FISH, "date", "time", "location", "length_mm")[0] == ("2024-06-04", "08:30", "03", 800)


def test_a_warning_takes_one_tap_and_its_rule_value_and_person_are_recorded(harvest):
    harvest.fish("F", "1310")
    assert "unusual" in harvest.beside("length_mm")
    assert not live(harvest.store, FISH)
    confirm(harvest)
    [flag] = all_flags(harvest.store)
    assert (flag.problem.rule, flag.problem.value, flag.confirmed_by) == ("length_unusual", "1310", "Tech 1")


def test_an_error_blocks_the_save_and_the_next_digits_replace_the_wrong_value(harvest):
    harvest.fish("F", "85")
    assert "Measure again" in harvest.beside("length_mm")
    assert harvest.page.confirm_button.isHidden()
    harvest.keypad("850")
    harvest.save()
    assert saved(harvest, FISH, "length_mm") == [850]


def test_a_clash_shows_the_other_fish_and_is_saved_flagged(harvest):
    harvest.fish()
    harvest.enter("vial_number", "1")
    harvest.save()
    assert "is also on" in harvest.beside("vial_number")
    confirm(harvest)
    assert ("duplicate", "vial_number") in flagged(harvest.store)


def test_the_seventh_equal_length_is_questioned(harvest, clock):
    for number in range(7):
        clock.advance(minutes=1)
        harvest.fish("MF"[number % 2])
    assert "7 fish in a row" in harvest.beside("length_mm")
    assert len(live(harvest.store, FISH)) == 6


def test_a_correction_makes_no_new_fish_and_a_double_tap_does_not_save_the_waiting_one(harvest):
    harvest.fish()
    harvest.choose("sex", "M")
    harvest.open_line(harvest.page.recent, 0)
    harvest.enter("length_mm", "855")
    harvest.tap(harvest.page.save_button, 2)
    assert saved(harvest, FISH, "sex", "length_mm") == [("F", 855)]
    assert on_form(harvest, "sex", "vial_number") == ("M", "2")
    undo(harvest)
    assert saved(harvest, FISH, "length_mm") == [850]
    assert flagged(harvest.store) == []


def test_a_cancelled_correction_can_be_undone_and_its_echo_does_not_clear_the_form(harvest):
    harvest.fish()
    harvest.choose("sex", "M")
    harvest.open_line(harvest.page.recent, 0)
    harvest.enter("length_mm", "855")
    harvest.press("Cancel")
    harvest.press("Clear form")
    assert on_form(harvest, "sex") == ("M",)
    undo(harvest)
    harvest.save()
    assert saved(harvest, FISH, "sex", "length_mm") == [("F", 855)]


def test_a_value_that_arrives_during_a_correction_becomes_a_conflict(harvest, project, central):
    harvest.fish()
    harvest.open_line(harvest.page.recent, 0)
    project.sync(harvest.store, central)
    editing.edit(central, FISH, live(central, FISH)[0].id, {"length_mm": 900}, "Measured again")
    project.sync(harvest.store, central)
    harvest.enter("length_mm", "855")
    harvest.save()
    assert flagged(harvest.store) == [("conflict", "length_mm")]
    assert "Another length arrived" in harvest.page.message.text()


def test_undo_puts_a_saved_fish_back_on_the_form_and_brings_back_a_voided_or_cleared_one(harvest, pause):
    harvest.fish()
    undo(harvest)
    assert not live(harvest.store, FISH)
    harvest.press("Clear form")
    undo(harvest)
    harvest.save()
    harvest.open_line(harvest.page.recent, 0)
    harvest.press("Void")
    harvest.answer("Void")
    assert not live(harvest.store, FISH)
    undo(harvest)
    assert saved(harvest, FISH, "length_mm", "vial_number") == [(850, 1)]


def test_a_double_tap_saves_once_and_a_later_stray_tap_saves_nothing(harvest, pause):
    harvest.fish()
    harvest.save()
    pause()
    harvest.save()
    assert len(live(harvest.store, FISH)) == 1


def test_a_comment_stays_text_and_never_carries_over(harvest):
    harvest.press("More fields")
    QTest.keyClicks(harvest.input("comment"), "<b>seal</b> & net")
    harvest.save()
    harvest.fish()
    assert saved(harvest, FISH, "comment") == ["<b>seal</b> & net", None]


def test_a_double_tap_on_an_answer_does_not_reach_the_form_behind_it(harvest):
    behind = Button("Behind", lambda: harvest.page.fill({"sex": "M"}))
    behind.setParent(harvest.window)
    behind.setGeometry(harvest.window.rect())
    behind.show()
    answer = tell(harvest.page, "News", "Some news.").buttons["OK"]
    harvest.settle()
    place = answer.mapTo(harvest.window, answer.rect().center())
    QTest.mouseDClick(harvest.window.windowHandle(), Qt.MouseButton.LeftButton, pos=place)
    assert harvest.overlay is None
    assert on_form(harvest, "sex") == ("",)
    harvest.tap(behind)
    assert on_form(harvest, "sex") == ("M",)


def test_the_wheel_changes_nothing(harvest):
    harvest.enter("length_mm", "850")
    before = harvest.page.sheet.values()
    for widget in harvest.page.sheet.inputs.values():
        place = widget.mapTo(harvest.window, widget.rect().center())
        QTest.wheelEvent(harvest.window.windowHandle(), place, QPoint(0, -240))
    assert harvest.page.sheet.values() == before


def test_a_failed_save_keeps_the_values_and_saved_sounds_only_after_the_commit(harvest, monkeypatch):
    def full(*arguments):
        raise StoreTrouble("The disk is full.")

    heard = []
    with harvest.store.reopened() as other:
        monkeypatch.setattr(harvest.session.speaker, "play", lambda s: heard.append((s, Records(other).count(FISH))))
        with monkeypatch.context() as patch:
            patch.setattr(log, "write", full)
            harvest.fish()
        assert "The disk is full." in harvest.overlay.text
        harvest.answer("OK")
        assert on_form(harvest, "sex", "length_mm") == ("F", "850")
        harvest.save()
    assert heard == [(Sound.ERROR, 0), (Sound.SAVED, 1)]


def test_a_sync_leaves_the_cursor_where_it_was_put(harvest):
    harvest.fish()
    harvest.tap(harvest.input("vial_number"))
    harvest.session.synced.emit()
    harvest.keypad("7")
    assert on_form(harvest, "vial_number", "length_mm") == ("7", "")


@pytest.mark.parametrize("days", [1, 3])
def test_a_tablet_left_on_gives_a_later_days_fish_that_days_date(harvest, clock, days):
    harvest.fish()
    clock.advance(days=days)
    harvest.fish("M", "900")
    today = str(dt.date(2024, 6, 4 + days))
    assert saved(harvest, FISH, "date", "fish_number", "vial_number") == [("2024-06-04", 1, 1), (today, 1, 2)]


def test_a_paper_sheet_keeps_its_own_date_and_times(tech):
    tech.session.position = lambda: (60.5, -151.1)
    tech.start_day("harvest", paper=True, date="2024-06-01")
    tech.enter("time", "1415")
    tech.choose("location", "03")
    tech.fish()
    tech.fish("M", "900")
    assert saved(tech, FISH, "date", "time", "latitude") == [("2024-06-01", "14:15", None), ("2024-06-01", None, None)]


def test_tab_goes_through_the_fields_in_reading_order_and_then_to_save(harvest):
    harvest.input("location").setFocus()
    visited = []
    for _ in range(8):
        harvest.key(Qt.Key.Key_Tab, gap=0)
        visited.append(harvest.page.sheet.focused() or harvest.window.focusWidget().accessibleName())
    assert visited == ["species", "sex", "skin_color", "length_mm", "scale_card", "fish_number", "vial_number", "Save"]


def test_a_whole_day_can_be_worked_from_the_keyboard(tech):
    def tab_to(widget):
        for _ in range(60):
            if not widget.hasFocus():
                tech.key(Qt.Key.Key_Tab, gap=0)
        assert widget.hasFocus()

    # Habitat starts with H too, so the choice of harvest waits for an Enter of its own.
    tech.type("Al\n01\nh\n\n")
    tech.type("3f850\n\nm900\n\n")
    tab_to(tech.window.bar.tabs["day_end"])
    tech.type("\n")
    tab_to(tech.page.submit_button)
    tech.type("\n")
    assert saved(tech, FISH, "location", "sex", "length_mm") == [("03", "F", 850), ("03", "M", 900)]
    assert "Submitted by Al" in tech.page.state.text()
    assert tech.taps == 0


def test_a_guide_kit_takes_one_tap_a_vial_and_a_double_tap_uses_one(tech, pause):
    tech.start_day("vials")
    tech.go("genetic_vial")
    for _ in range(2):
        tech.tap(tech.page.save_button, 2)
        pause()
    assert saved(tech, "genetic_vial", "vial_number", "source") == [(1, "guide_kit"), (2, "guide_kit")]
