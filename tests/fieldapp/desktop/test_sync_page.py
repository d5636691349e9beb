import threading

import pytest
from PySide6.QtWidgets import QFileDialog

from sync.store import editing
from tests.project import FISH, live


@pytest.fixture
def online(project, sit_at, clock):
    return sit_at(project.device("tablet", url=project.serve()))


def test_records_reach_the_server_by_themselves_unless_told_to_wait(online, project):
    editing.add(online.store, "harvest_sample", FISH)
    for wanted in (False, True):
        online.session.prefer("sync_in_background", wanted)
        online.window.syncer.timer.timeout.emit()
        online.settle()
        assert len(live(project.central, "harvest_sample")) == wanted
    assert "All delivered" in online.window.bar.sync_button.text()


def test_a_sync_that_ends_leaves_the_cursor_where_it_was_put(online):
    online.start_day("harvest").tap(online.input("vial_number"))
    online.window.syncer.with_server()
    online.settle()
    online.keypad("77")
    assert (online.input("vial_number").value(), online.input("length_mm").value()) == ("77", "")


def test_a_fish_is_saved_while_a_sync_hangs_and_the_sync_can_be_stopped(tech):
    link = threading.Event()

    def hang(store, progress):
        link.wait(60)
        progress("Sending", 1, 2)

    tech.start_day("harvest").window.syncer.run("the server", hang)
    tech.choose("location", "03")
    tech.fish()
    tech.tap(tech.window.bar.sync_button)
    tech.press("Stop")
    link.set()
    tech.settle()
    assert "Stopped" in tech.page.news.text()
    assert tech.page.waiting.text() == "1 record has not reached the office"


def test_a_folder_delivers_once_the_receipt_is_back_and_a_missing_one_is_not_made_again(tech, project, monkeypatch):
    project.stick.mkdir()
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(project.stick))
    editing.add(tech.store, "harvest_sample", FISH)
    tech.tap(tech.window.bar.sync_button)

    def sync(button):
        tech.tap(tech.scroll_to(button))
        tech.settle()
        return tech.session.undelivered

    assert sync(tech.page.folder_button) == 1
    project.sync(project.central)
    assert sync(tech.page.again_button) == 0
    project.stick.rename(project.folder / "pocket")
    sync(tech.page.again_button)
    assert "is not there" in tech.page.news.text()
    assert not project.stick.exists()


def test_with_no_server_address_the_page_asks_for_one(tech):
    tech.tap(tech.window.bar.sync_button)
    tech.tap(tech.page.server_button)
    tech.settle()
    assert "Type the server's address" in tech.page.news.text()
