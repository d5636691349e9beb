import pytest
from PySide6.QtWidgets import QFileDialog

from tests.fieldapp.desktop.desk_tour import open_desk


@pytest.fixture
def choose(monkeypatch):
    """Sets what every file dialog answers."""

    def choose(path):
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_, **__: str(path))
        for dialog in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, dialog, lambda *_, **__: (str(path), ""))

    return choose


@pytest.fixture
def office(sit_at, clock, central):
    office = sit_at(central)
    open_desk(office, "Office 1")
    return office
