import os

import pytest

from tests.postgres import Postgres, programs
from tests.project import Project

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(autouse=True)
def _own_data_folder(tmp_path_factory, monkeypatch):
    """No test touches the real data folder."""
    monkeypatch.setenv("FIELDAPP_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture(scope="session")
def postgres():
    if programs() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL's server is not installed.")
    with Postgres() as server:
        yield server


@pytest.fixture
def project(tmp_path):
    with Project(tmp_path) as project:
        yield project


@pytest.fixture
def central(project):
    return project.central


@pytest.fixture
def tablet(project):
    return project.device("tablet")
