"""The contract suite: every test here that uses a project runs with its central store on each back end."""

import pytest

from tests.project import Project


@pytest.fixture(params=["sqlite", "postgres"])
def backend(request):
    return request.param


@pytest.fixture
def project(tmp_path, backend, request):
    location = request.getfixturevalue("postgres").new_place() if backend == "postgres" else None
    with Project(tmp_path, location=location) as project:
        yield project
