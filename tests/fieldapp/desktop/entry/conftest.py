import pytest


@pytest.fixture(autouse=True)
def pause(monkeypatch):
    """Every tap comes at once after the last, however busy the computer is, until the test pauses."""
    seconds = [0]
    monkeypatch.setattr("fieldapp.desktop.widgets.inputs.monotonic", lambda: seconds[-1])
    return lambda: seconds.append(seconds[-1] + 5)


@pytest.fixture
def harvest(tech):
    tech.start_day("harvest")
    tech.choose("location", "03")
    return tech


@pytest.fixture
def restart(sit_at):
    def restart(tech):
        tech.window.close()
        return sit_at(tech.store)

    return restart
