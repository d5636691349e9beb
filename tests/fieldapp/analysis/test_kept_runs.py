"""A run can be repeated and compared after later edits, on either back end."""

import csv
import io

import pytest

from fieldapp.analysis.asking import EstimateRequest, ReportRequest, answer_estimate, answer_report
from fieldapp.analysis.kept_runs import kept_run, kept_runs, packed, repeated, unpacked
from forms.errors import Refusal
from sync.store import editing, moving
from sync.store.backup import back_up
from sync.store.delivery import undelivered
from tests.project import FISH, fieldapp
from tests.sync.conftest import backend, project  # noqa: F401

AGES = EstimateRequest(method="age-composition")


@pytest.fixture
def fish(central):
    return [editing.add(central, "harvest_sample", FISH | {"age": age}) for age in ("1.3", "1.3", "1.4", "1.4")]


def test_a_run_is_kept_once_and_repeats_exactly_after_an_edit_and_in_a_backup(project, central, fish):  # noqa: F811
    waiting, first = undelivered(central), answer_estimate(central, AGES)
    answer_estimate(central, AGES)
    (kept,) = kept_runs(central)
    assert (f"Kept as run {kept.id}." in first.result.notes, undelivered(central)) == (True, waiting)
    editing.edit(central, "harvest_sample", fish[0], {"age": "1.4"}, "Read again")
    assert answer_estimate(central, AGES).result.figure("proportion", age="1.4").estimate == 0.75
    back_up(central, project.folder / "backup.sqlite")
    for store in (central, project.open(project.folder / "backup.sqlite")):
        again = repeated(kept_run(store, kept.id[:6]))
        assert again.result.figures == first.result.figures
        assert "exactly as they were" in again.result.notes[0]


def test_the_command_lists_compares_and_gives_back_the_inputs(central, fish, tmp_path):
    store = central.database.location
    before = fieldapp("estimate", "age-composition", "--store", store, "--format", "csv").stdout
    editing.void(central, "harvest_sample", fish[0], "Entered twice")
    fieldapp("estimate", "age-composition", "--store", store, "--set", "pooling=pool")
    first, second = (row["id"] for row in csv.DictReader(io.StringIO(fieldapp("runs", store).stdout)))
    compared = " ".join(fieldapp("runs", store, "--compare", first, second).stdout.split())
    assert "Share, age 1.3 50.0% 28.9% 33.3% 33.3% -16.7%" in compared
    assert "pooling test pool" in compared
    assert "fish 4 3 1 0" in compared
    assert (
        fieldapp("runs", store, "--repeat", first, "--format", "csv", "--save-inputs", tmp_path / "in").stdout == before
    )
    assert fieldapp("estimate", "age-composition", tmp_path / "in", "--format", "csv").stdout == before
    assert "not the id of exactly one run" in fieldapp("runs", store, "--show", "zzzzzz").stderr


def test_a_store_that_takes_no_changes_still_estimates(project, central, fish):  # noqa: F811
    moving.move(central, project.folder / "moved.sqlite")
    assert "could not be kept" in answer_estimate(central, AGES).result.notes[-1]


def test_a_damaged_or_newer_run_is_refused(central, fish):
    content = packed(answer_estimate(central, AGES))
    with pytest.raises(Refusal, match="damaged"):
        unpacked(content[:-9])
    with pytest.raises(Refusal, match="newer fieldapp"):
        unpacked(content.replace(b"run 1", b"run 2", 1))


def test_the_server_estimates_for_an_office_device_only(project, central, fish):  # noqa: F811
    url = project.serve()
    laptop, leader = project.device("Laptop", "office", url), project.device("Leader", "leader", url)
    assert answer_estimate(laptop, AGES, on_server=True).result.figure("sample_size").estimate == 4
    assert b"Age composition" in answer_report(laptop, ReportRequest(), on_server=True)
    with pytest.raises(Refusal, match=r"^The store has no angler counts"):
        answer_estimate(laptop, EstimateRequest(method="creel"), on_server=True)
    # A tablet's own check is no guard, since its owner could remove it.
    leader.require = lambda role, action: None
    with pytest.raises(Refusal, match="Only an office device may ask"):
        answer_estimate(leader, AGES, on_server=True)
