"""A record of each telemetry, wire-tag and habitat form, entered through the real screens."""

import pytest
from PySide6.QtWidgets import QScrollArea

from fieldapp.desktop.widgets.inputs import ChoiceInput
from tests.fieldapp.desktop.test_layout import faults

ENTRIES = {
    "telemetry_fix": {"survey_method": "boat", "radio_frequency": "151205", "pulse_code": "07", "river_mile": "21.5"},
    "station_download": {"station": "slk", "battery_volts": "12.4", "blocks": "20630"},
    "radio_tag": {"radio_frequency": "151205", "pulse_code": "07"},
    "smolt_shift": {"tag_code": "03-25-35", "marked": "5973", "held": "200", "survived": "199", "retained": "198"},
    "cwt_sample": {
        "fishery": "drift",
        "examined": "300",
        "adipose_clipped": "3",
        "heads_taken": "3",
        "head_numbers": "0101-0102 0110",
    },
    "habitat_unit": {"habitat_type": "pool", "width_m": "3.5", "depth_m": "0.8", "large_wood": "0"},
}


@pytest.mark.parametrize("form", ENTRIES)
def test_a_record_is_saved_as_typed_on_a_screen_that_fits(tech, form):
    tech.start_day(tech.store.forms[form].programme)
    tech.go(form)
    tech.settle()
    assert not [a for a in tech.page.findChildren(QScrollArea) if a.isVisible() and a.verticalScrollBar().maximum()]
    for field, text in ENTRIES[form].items():
        (tech.choose if isinstance(tech.input(field), ChoiceInput) else tech.enter)(field, text)
    tech.save()
    if form == "telemetry_fix":
        assert "never deployed" in tech.beside("pulse_code")
        tech.press("Confirm and save")
    tech.settle()
    assert list(faults(tech.window, form, smallest=70)) == []
    (record,) = tech.session.records.find(form)
    assert {field: str(record[field]) for field in ENTRIES[form]} == ENTRIES[form]


def test_a_units_end_comes_from_the_gps(tech, monkeypatch):
    tech.start_day("habitat")
    tech.press("The unit ends here")
    assert "no GPS position" in tech.page.message.text()
    monkeypatch.setattr(tech.session, "position", lambda: (60.48, -151.12))
    tech.choose("habitat_type", "riffle")
    monkeypatch.setattr(tech.session, "position", lambda: (60.481, -151.121))
    tech.press("The unit ends here")
    tech.save()
    (unit,) = tech.session.records.find("habitat_unit")
    assert (unit["latitude"], unit["end_latitude"], unit["end_longitude"]) == (60.48, 60.481, -151.121)


@pytest.mark.parametrize("size", [(1024, 640), (640, 1024)])
def test_nothing_is_clipped_on_a_small_tablet_with_large_text(sit_at, clock, tablet, size):
    tablet.remember("preferences", {"text_size": "largest"})
    tech, found = sit_at(tablet, size=size), []
    for form in ENTRIES:
        if form not in tech.window.bar.tabs:
            tech.scroll_to(tech.page.programme.buttons[programme := tablet.forms[form].programme])
            tech.start_day(programme)
        tech.go(form)
        tech.settle()
        found += faults(tech.window, form, smallest=56)
        if form in ("radio_tag", "cwt_sample"):
            tech.press("Start page and settings")
    assert found == []
