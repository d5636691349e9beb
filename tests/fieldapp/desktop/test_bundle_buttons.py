from pathlib import Path

import pytest
from PySide6.QtWidgets import QFileDialog

from sync.store import editing
from sync.transport.bundle import merge_bundle, write_bundle
from tests.project import FISH


@pytest.fixture
def choose(tech, monkeypatch):
    """Tap a button, and answer its file dialog. Returns what the page then says."""
    editing.add(tech.store, "harvest_sample", FISH)
    tech.tap(tech.window.bar.sync_button)

    def choose(button, file):
        for dialog in ("getSaveFileName", "getOpenFileName"):
            monkeypatch.setattr(
                QFileDialog, dialog, lambda *asked: (str(file(asked[2]) if callable(file) else file), "")
            )
        tech.tap(tech.scroll_to(button))
        tech.settle()
        return tech.page.news.text()

    return choose


def test_a_saved_bundle_delivers_only_when_the_offices_reply_is_opened(tech, central, choose, tmp_path):
    news = choose(tech.page.save_bundle_button, lambda suggested: tmp_path / Path(suggested).name)
    assert ("Nothing is sent yet" in news, tech.session.undelivered) == (True, 1)
    assert merge_bundle(central, tmp_path / "tablet-2024-06-04-0830.bundle").changes_received == 1
    write_bundle(central, tmp_path / "reply.bundle")
    assert "The office has every record" in choose(tech.page.open_bundle_button, tmp_path / "reply.bundle")
    assert tech.page.waiting.text() == "This device's records have reached the office"


def test_a_cancelled_dialog_does_nothing_and_a_wrong_file_is_explained(tech, choose, tmp_path):
    page, letter = tech.page, tmp_path / "letter.txt"
    assert [choose(button, "") for button in (page.save_bundle_button, page.open_bundle_button)] == ["", ""]
    letter.write_text("Dear office")
    assert "is not a fieldapp bundle" in choose(page.open_bundle_button, letter)
    assert "already exists" in choose(page.save_bundle_button, letter)
    assert "could not be written" in choose(page.save_bundle_button, tmp_path / "gone" / "a.bundle")
    assert (letter.read_text(), tech.session.undelivered) == ("Dear office", 1)
