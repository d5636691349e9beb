from itertools import accumulate

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

from fieldapp.desktop.devices.sounds import Sound
from fieldapp.desktop.entry.scans import fields_for
from tests.project import live


def keys(tech, text, gaps):
    """Keys that carry their own times, with these milliseconds before each."""
    for letter, at in zip(text, accumulate(gaps), strict=True):
        key = Qt.Key.Key_Return if letter == "\r" else ord(letter.upper())
        for kind in (QEvent.Type.KeyPress, QEvent.Type.KeyRelease):
            event = QKeyEvent(kind, key, Qt.KeyboardModifier.NoModifier, letter)
            event.setTimestamp(5_000_000 + at)
            QApplication.sendEvent(tech.window.windowHandle(), event)


@pytest.fixture
def ready(tech):
    """A harvest fish that one stray Enter would save."""
    tech.start_day("harvest")
    tech.choose("location", "03")
    tech.choose("sex", "F")
    tech.keypad("850")
    return tech


def test_a_scan_reaches_its_own_field_and_no_other_whatever_has_the_focus(ready):
    scans = {
        "KKENH24_17": {"gsi_collection": "KKENH24", "vial_number": "17"},
        "151.205-12": {"radio_frequency": "151205", "pulse_code": "12"},
        "412": {"vial_number": "412"},
        "A B_3": {"gsi_collection": "A B", "vial_number": "3"},
    }
    for widget in (*map(ready.input, ("location", "sex", "length_mm", "vial_number")), ready.page.save_button):
        for code, values in scans.items():
            before = ready.page.sheet.values()
            widget.setFocus()
            ready.scan(code)
            assert ready.page.sheet.values() == before | values
    assert live(ready.store, "harvest_sample") == []


def test_a_scan_with_no_place_changes_nothing_and_a_second_does_not_dismiss_the_message(ready):
    before = ready.page.sheet.values()
    for _ in range(2):
        ready.scan("985 121012345678")
        assert ready.overlay.title == "Scan not used"
    assert ready.page.sheet.values() == before
    assert ready.session.speaker.last is Sound.ERROR


def test_a_transponder_arrives_whole_from_a_scanner_that_falters(tech):
    tech.start_day("gillnet").go("gillnet_catch")
    tech.enter("length_mm", "905")
    keys(tech, "985121012345678\r", [4] * 8 + [120] + [4] * 7)
    assert (tech.input("tag_number").value(), tech.input("length_mm").value()) == ("985121012345678", "905")


@pytest.mark.parametrize("gaps", [(0, 25, 30, 30, 30), (0, 70, 20, 60, 15)])
def test_quick_typing_is_not_a_scan(ready, gaps):
    vial = ready.input("vial_number").value()
    ready.tap(ready.input("length_mm"))
    keys(ready, "1010\r", gaps)
    assert (ready.input("length_mm").value(), ready.input("vial_number").value()) == ("1010", vial)


@pytest.mark.parametrize("code", ["985121012345678", "985 121012345678", "985.121012345678"])
def test_one_transponder_is_one_text_from_any_reader(code):
    assert fields_for(code, ["tag_number"], None) == {"tag_number": "985121012345678"}


def test_a_bare_number_keeps_its_zeros_and_follows_the_cursor_between_tag_and_vial():
    fields = ["tag_number", "vial_number", "length_mm"]
    assert fields_for("000123", fields, "length_mm") == {"tag_number": "000123"}
    assert fields_for("000123", fields, "vial_number") == {"vial_number": "000123"}


@pytest.mark.parametrize("ending", ["", "\n", "\r\n"])
def test_a_scanner_may_end_its_code_in_any_way_or_not_at_all(ready, ending):
    keys(ready, f"KKENH24_41{ending}", [4] * (10 + len(ending)))
    ready.wait_until(lambda: ready.input("vial_number").value() == "41")
    assert (ready.input("length_mm").value(), live(ready.store, "harvest_sample")) == ("850", [])
