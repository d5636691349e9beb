"""What a crew leader does at the review screens, through real clicks and keys."""

import datetime as dt

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from fieldapp.desktop.widgets.inputs import ChoiceInput, TextInput
from sync.store import days, editing
from tests.fieldapp.desktop.desk_tour import click_row, go
from tests.project import FISH

DAY = dt.date(2024, 6, 4)


def add_fish(store, *lengths, **more):
    return [editing.add(store, "harvest_sample", {**FISH, "length_mm": length, **more}) for length in lengths]


def state(store, crew="AB"):
    return days.crew_day(store, DAY, crew).state


def open_day(leader, crew="AB", date=DAY):
    go(leader, "board")
    leader.tap(leader.scroll_to(leader.page.cells[crew, date]))
    return leader.page


def click_cell(leader, id, heading):
    table = leader.page.table
    click_row(leader, table, id, next(n for n, name in enumerate(table.columns) if name.startswith(heading)))


def write(leader, box, text):
    leader.tap(leader.scroll_to(box))
    QTest.keyClicks(box, text)


def say(leader, text):
    """Answer a prompt that has one box."""
    write(leader, leader.page.findChild(TextInput), text)
    leader.tap(leader.page.submit_button)


def give_reason(leader, reason):
    button = next(c.buttons[reason] for c in leader.page.findChildren(ChoiceInput) if reason in c.buttons)
    leader.tap(leader.scroll_to(button))
    leader.tap(leader.page.submit_button)
    leader.settle()


def correct(leader, value):
    write(leader, leader.page.inputs[leader.page.field.value()], value)
    give_reason(leader, "Typing slip")


def double_tap(leader, widget):
    leader.settle()
    place = widget.mapTo(leader.window, widget.rect().center())
    QTest.mouseDClick(leader.window.windowHandle(), Qt.MouseButton.LeftButton, pos=place)
    leader.settle()


def choose_side(leader, values):
    page = leader.page
    leader.tap(page.choose_buttons[[side.values for side in page.conflict.sides].index(values)])
    leader.settle()
