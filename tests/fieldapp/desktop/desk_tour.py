"""The leader's and the office's screens on the demonstration, pausing at each one worth looking at."""

import datetime as dt
import re

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication


def click_row(tech, table, key, column=0):
    """Click a table's cell, scrolling to it first as a person would."""
    QApplication.processEvents()
    index = table.model().index(table.keys().index(key), column)
    table.scrollTo(index)
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualRect(index).center())


def open_desk(tech, name="Leader 1"):
    tech.tap(tech.page.person.other)
    QTest.keyClicks(tech.page.person.other, name)
    tech.press("Office and review" if tech.store.role == "office" else "Review crew days")
    tech.settle()


def go(tech, tab):
    tech.go(tab)
    tech.settle()


def open_flag(tech, words):
    """From the Flags page, open the first flag whose message has these words."""
    page = tech.page
    click_row(tech, page.table, next(place for place, flag in enumerate(page.flags) if words in flag.message))
    tech.tap(page.open_button)


def go_to_week(tech, date):
    tech.tap(tech.page.go_to)
    QTest.keyClicks(tech.page.go_to, date.isoformat())
    QTest.keyClick(tech.page.go_to, Qt.Key.Key_Return)
    tech.settle()


def desk_tour(tech, choose_file, stick, edited_study):
    """`choose_file` sets what the next file dialog answers."""
    open_desk(tech, "Sim-office")
    go_to_week(tech, dt.date(2025, 6, 18))
    yield "board"
    tech.tap(tech.page.cells["Sim-harvest-1", dt.date(2025, 6, 13)])
    yield "day"
    tech.press("History")
    yield "record"
    tech.press("Correct…")
    yield "correct"
    tech.press("Cancel")
    go(tech, "board")
    go_to_week(tech, dt.date(2025, 7, 3))
    tech.tap(tech.page.cells["Sim-net-1", dt.date(2025, 7, 3)])
    yield "gillnet-day"
    go(tech, "problems")
    yield "flags"
    open_flag(tech, "Rival values")
    yield "conflict"
    tech.press("◀ Back")
    open_flag(tech, "Vial KKENG25")
    yield "duplicate"
    for tab in ("rules", "browse", "batches", "devices"):
        go(tech, tab)
        yield tab
    tech.press("Enrol a device…")
    yield "enrol"
    go(tech, "inbox")
    choose_file(stick)
    tech.press("Choose a folder…")
    tech.settle()
    yield "inbox"
    go(tech, "import")
    choose_file(edited_study.with_name("their-fish.csv"))
    tech.press("Choose a file…")
    tech.settle()
    yield "import-problems"
    click_row(tech, tech.page.columns, ("column", "boat"))
    tech.press("Change match…")
    yield "match"
    tech.press("Match")
    tech.settle()
    yield "import"
    tech.press("Lab results…")
    yield "lab-results"
    go(tech, "study")
    choose_file(edited_study)
    tech.press("Load an edited file…")
    tech.settle()
    yield "study"
    tech.press("Draw a creel schedule…")
    yield "schedule"
    go(tech, "estimates")
    tech.tap(tech.page.run_button)
    tech.settle()
    yield "estimate"


def prepare(demonstration, folder):
    """A stick with a little that is new, an edited study, and a file in someone else's layout."""
    from sync.store import Store, editing
    from sync.store.records import Records
    from sync.transport.folder import sync_folder

    with Store.open(demonstration.tablets[0], "Technician 1") as tablet:
        earlier = Records(tablet).in_season("harvest_sample", 2025)[-1]
        fish = {"date": "2025-08-01", "crew": "Sim-harvest-1", "location": "03", "species": "410"}
        for sex, length in (("F", 880), ("M", 1290), ("M", 765)):
            editing.add(tablet, "harvest_sample", {**fish, "sex": sex, "length_mm": length})
        editing.edit(tablet, "harvest_sample", earlier.id, {"comment": "Simulated: seal bite"}, "Forgot to say")
        sync_folder(tablet, demonstration.stick)
        study = folder / "study.toml"
        study.write_text(re.sub(r"\b1250\b", "1150", tablet.office.study_text, count=1), encoding="utf-8")
    (folder / "their-fish.csv").write_text(
        "Date,Crew,Location,Species,Sex,Length,Boat\n"
        "8/2/2025,Sim-harvest-1,Riverbend,Chinook,female,905,Simulated\n"
        "8/13/2025,Sim-harvest-1,Eagle Rock,Chinook,male,1020,Simulated\n",
        encoding="utf-8",
    )
    return demonstration.stick, study
