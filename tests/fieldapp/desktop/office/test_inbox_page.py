import threading

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from fieldapp.desktop.devices import sticks
from sync.review import inbox
from sync.store import editing, governing
from sync.transport.bundle import write_bundle
from sync.transport.folder import sync_folder
from tests.fieldapp.desktop.desk_tour import click_row, go
from tests.fieldapp.desktop.office.office_steps import press
from tests.project import FISH, live

FORM = "harvest_sample"


@pytest.fixture
def stick(project, tablet, choose):
    editing.add(tablet, FORM, FISH)
    sync_folder(tablet, project.stick)
    choose(project.stick)
    return project.stick


def drop(office, *paths):
    files = QMimeData()
    files.setUrls([QUrl.fromLocalFile(path) for path in paths])
    how = Qt.DropAction.CopyAction, files, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    office.page.dropEvent(QDropEvent(QPointF(9, 9), *how))


def test_a_folder_is_previewed_merged_answered_and_entered_in_the_ledger(office, tablet, stick):
    go(office, "inbox")
    press(office, "Choose a folder…")
    assert "would add 1" in office.page.heading.text()
    assert live(office.store, FORM) == []
    assert "has the receipts" in press(office, "Merge")
    assert sync_folder(tablet, stick).undelivered == 0
    go(office, "batches")
    assert office.page.table.texts()[0][1:6] == ["tablet", "2024-06-04", "1", "Applied", "Folder"]


def test_a_dropped_batch_merges_and_a_stray_file_is_named(office, project, stick):
    (stray := project.folder / "notes.txt").write_text("Rain")
    go(office, "inbox")
    drop(office, stray, *stick.glob("batches/2024/*/*.batch"))
    office.settle()
    assert "notes.txt" in office.page.problems.text()
    assert "No receipts were written" in press(office, "Merge")
    assert len(live(office.store, FORM)) == 1


def test_a_fresh_stick_gives_up_its_bundle_and_carries_the_receipt_back(office, project, tablet, monkeypatch):
    (root := project.folder / "usb").mkdir()
    editing.add(tablet, FORM, FISH)
    write_bundle(tablet, root / "week.bundle")
    monkeypatch.setattr(sticks, "find_sticks", lambda: [sticks.Stick("USB", root)])
    go(office, "inbox")
    press(office, "Stick USB")
    assert office.page.problems.text() == ""
    press(office, "Merge")
    assert sync_folder(tablet, sticks.Stick("USB", root).folder_for(tablet.project)).undelivered == 0


def test_a_running_merge_turns_other_work_away_and_stops_with_nothing_merged(office, stick, monkeypatch):
    go(office, "inbox")
    press(office, "Choose a folder…")
    gate, merge_all = threading.Event(), inbox.merge_all
    monkeypatch.setattr(inbox, "merge_all", lambda *given, **more: gate.wait(30) and merge_all(*given, **more))
    office.press("Merge")
    drop(office, stick)
    assert "Still working" in office.page.job.message.text()
    office.press("Stop")
    gate.set()
    office.settle()
    assert "Nothing was merged" in office.page.job.message.text()
    assert live(office.store, FORM) == []
    assert "Received 1 batch" in press(office, "Merge")


def test_a_held_batch_is_announced_refused_and_then_accepted(office, stick):
    governing.revoke(office.store, "tablet")
    go(office, "inbox")
    assert "1 batch would be held" in press(office, "Choose a folder…")
    press(office, "Merge")
    go(office, "batches")
    table = office.page.table
    click_row(office, table, table.keys()[0])
    press(office, "Refuse")
    assert table.keys()[0].result == "refused"
    click_row(office, table, table.keys()[0])
    press(office, "Accept")
    assert live(office.store, FORM) == []
    office.answer("Accept")
    assert len(live(office.store, FORM)) == 1
