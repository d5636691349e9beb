import pytest

from tests.fieldapp.desktop.desk_tour import open_desk


@pytest.fixture
def lead(project):
    """The leader's store."""
    return project.device("lead", "leader")


@pytest.fixture
def leader(sit_at, clock, lead):
    leader = sit_at(lead)
    open_desk(leader)
    return leader
