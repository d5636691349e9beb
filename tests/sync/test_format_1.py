"""Files of the first format, which every later version of the app must still read."""

import shutil
from pathlib import Path

import pytest

from forms.tables import read_table
from sync import enrolment
from sync.batches import open_batch
from sync.receipts import open_receipt
from sync.store import Store, log
from sync.store.checking import check
from sync.store.delivery import undelivered
from sync.store.importing import import_table
from sync.store.records import voided
from sync.transport.bundle import merge_bundle
from tests.project import Project, flagged, live

FILES = Path(__file__).parents[1] / "fixtures" / "format-1"
FORM = "harvest_sample"
IMPORTED = [
    "46e1da0f-1d85-8ae3-a131-e92da346578b",
    "46e150d2-e914-8090-aaaa-a36c9f870a65",
    "46e1e66b-b13f-8b32-ae69-c5bdcaa88dd6",
]


@pytest.fixture
def skiff(tmp_path):
    with Store.open(shutil.copy(FILES / "skiff.sqlite", tmp_path)) as store:
        yield store


def test_the_store_opens_with_its_records_its_conflict_and_its_unsent_change(skiff):
    assert [fish["length_mm"] for fish in live(skiff, FORM)] in ([850, 850, 900, shown, 950] for shown in (710, 720))
    assert [fish["length_mm"] for fish in voided(skiff, FORM)] == [600]
    assert (("conflict", "length_mm") in flagged(skiff), undelivered(skiff), check(skiff)) == (True, 1, [])


def test_the_set_up_file_and_the_bundle_make_a_store_with_every_sent_record(skiff, tmp_path):
    with enrolment.create_device(tmp_path / "spare", enrolment.Setup.read(FILES / "spare.setup")) as spare:
        assert merge_bundle(spare, FILES / "everything.bundle").problems == []
        assert (spare.name, spare.role, live(spare, FORM), check(spare)) == (
            "spare",
            "leader",
            live(skiff, FORM)[:-1],
            [],
        )


def test_the_receipt_covers_the_batch(skiff):
    batch = open_batch((FILES / "first.batch").read_bytes(), skiff.project)
    assert [change.fields.get("length_mm") for change in batch.changes] == [850, 850, 900, 700, 600, None]
    receipt = open_receipt((FILES / "skiff.receipt").read_bytes(), skiff.project)
    assert batch.id in receipt.covers({heading.id: heading for heading in log.headings(skiff)})


def test_the_study_starts_a_project_in_which_imported_rows_get_the_ids_that_they_always_had(skiff, tmp_path):
    with Project(tmp_path, study=FILES / "study.toml") as project:
        import_table(project.central, FORM, read_table(FILES / "fish.csv"))
        assert [fish.id for fish in live(project.central, FORM)] == IMPORTED
    assert import_table(skiff, FORM, read_table(FILES / "fish.csv")).skipped == 3
