"""The central store of the simulated stock study: built once, and copied for each test."""

import shutil

import pytest

from fieldapp.estimators.method import Method
from sync.store import Store
from tests.coverage.ssart import carried_to_the_office
from tests.fieldapp.analysis.stocks.simulated import STUDY
from tests.project import Project


@pytest.fixture(scope="session")
def office(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stocks")
    with Project(folder, STUDY.write_study(folder)) as project:
        carried_to_the_office(STUDY, project)
    return folder


@pytest.fixture
def store(office, tmp_path):
    shutil.copytree(office, tmp_path / "office")
    with Store.open(tmp_path / "office" / "central.sqlite", "office") as copy:
        yield copy


@pytest.fixture(autouse=True)
def _no_sampling(request, monkeypatch):
    """Only the end-to-end test may sample, so the others also show that a refusal comes first."""
    run = Method.run

    def unsampled(method, *arguments):
        assert not method.is_sampled, f"{method.name} was about to be sampled."
        return run(method, *arguments)

    if "end_to_end" not in request.node.name:
        monkeypatch.setattr(Method, "run", unsampled)
