"""The leader's and the office's screens, on the demonstration: whole, and named for a screen reader."""

import pytest
from PySide6.QtWidgets import QApplication, QFileDialog

from fieldapp.demo import run_demonstration
from sync.store import Store
from tests.fieldapp.desktop.desk_tour import desk_tour, prepare
from tests.fieldapp.desktop.test_layout import faults

SIZES = ((1280, 800), (1024, 640), (800, 1280))


@pytest.fixture
def office(tmp_path):
    demonstration = run_demonstration(tmp_path / "demonstration")
    with Store.open(demonstration.central) as store:
        yield store, *prepare(demonstration, tmp_path)


def test_every_desk_screen_is_whole_in_each_size(office, sit_at, monkeypatch):
    def choose_file(path):
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_, **__: (str(path), ""))

    store, stick, study = office
    tech, found, seen = sit_at(store), [], []
    for name in desk_tour(tech, choose_file, stick, study):
        seen.append(name)
        for size in reversed(SIZES):
            tech.window.resize(*size)
            for _ in range(3):
                tech.settle()
            assert (tech.window.width(), tech.window.height()) == size
            found += faults(tech.window, f"{name} at {size}", smallest=32)
        assert QApplication.activeWindow() is tech.window
    assert seen[-1] == "estimate"
    assert not found, "\n".join(found)
