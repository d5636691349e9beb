import re

import pytest

from fieldapp.desktop.printing.day_summary import write_day_summary
from sync.review.day import review_day
from sync.store import days, editing
from tests.fieldapp.analysis.stores import corrupt
from tests.fieldapp.desktop.desk_tour import click_row, go, open_flag
from tests.fieldapp.desktop.review.leading import DAY, add_fish, correct, open_day
from tests.project import CATCH, DRIFT, live

MARKUP = "<img src=x><h1>&amp;"


def pages(store, path):
    write_day_summary(review_day(store, DAY, "AB"), path)
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


@pytest.mark.parametrize("date", [None, "2024-06-31", 7])
def test_a_record_with_no_readable_date_is_flagged_and_can_be_given_one(lead, leader, date):
    corrupt(lead, "harvest_sample", add_fish(lead, 850)[0], date=date)
    go(leader, "problems")
    open_flag(leader, "no date that can be read")
    leader.press("Correct…")
    correct(leader, "2024-06-04")
    assert live(lead, "harvest_sample")[0]["date"] == "2024-06-04"


@pytest.mark.parametrize("odd", [MARKUP, -3, 2**62, 1.5, True, None])
def test_odd_values_in_every_field_break_no_screen_and_no_summary(lead, leader, tmp_path, odd):
    records = {"gillnet_drift": editing.add(lead, "gillnet_drift", DRIFT)}
    records |= {"gillnet_catch": editing.add(lead, "gillnet_catch", CATCH), "harvest_sample": add_fish(lead, 850)[0]}
    days.approve(lead, DAY, "AB")
    for form, id in records.items():
        corrupt(lead, form, id, **{name: odd for name in lead.forms[form].fields if name not in ("date", "crew")})
    corrupt(lead, "harvest_sample", records["harvest_sample"], scale_card="1")
    day = open_day(leader)
    for form, id in records.items():
        leader.tap(day.form_buttons[form])
        click_row(leader, day.table, id)
        leader.window.grab()
        for label in ("History", "Correct…", "Cancel", "◀ Back"):
            leader.press(label)
    assert (leader.page, leader.window.width(), leader.window.height()) == (day, 1280, 800)
    assert pages(lead, tmp_path / "day.pdf") == 1


def test_a_very_busy_day_fits_its_screen_and_one_page(lead, leader, tmp_path):
    with lead.transaction():
        for id in add_fish(lead, *range(1100, 1300, 2), comment=MARKUP * 10):
            editing.add_note(lead, "harvest_sample", id, "A long note. " * 300)
    days.send_back(lead, DAY, "AB", "Look again. " * 300)
    day = open_day(leader)
    leader.press("PDF")
    leader.settle()
    assert day.printer.path.is_file()
    assert (leader.window.height(), pages(lead, tmp_path / "day.pdf")) == (800, 1)
