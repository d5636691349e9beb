import pytest

from forms.study import Study
from tests.fieldapp.desktop.technician import Clock, Technician


@pytest.fixture
def clock(monkeypatch):
    """The river's clock reads a June morning, and the store's own times agree with it."""
    clock = Clock()
    monkeypatch.setattr(Study, "now", lambda study: clock.now)
    monkeypatch.setattr("fieldapp.desktop.pages.start.clock_doubt", lambda store, now: None)
    return clock


@pytest.fixture
def sit_at(qtbot, project):
    """Opens the app on a store. Every window is closed before its store is."""
    technicians = []

    def sit_at(store, **options):
        technicians.append(Technician(store, **options))
        return technicians[-1]

    yield sit_at
    for technician in technicians:
        technician.close()


@pytest.fixture
def tech(sit_at, clock, tablet):
    return sit_at(tablet)
