"""Files of the first format, which every later version of the app must still read."""

import csv
import io
import shutil
import zipfile
from pathlib import Path

import pytest

from fieldapp.analysis.kept_runs import kept_run, kept_runs, repeated, unpacked
from forms.mappings import read_mapping
from forms.tables import read_table
from sync import enrolment
from sync.batches import open_batch
from sync.loads.detections import detections
from sync.loads.figures import stored_harvests, stored_logbooks, stored_past_runs
from sync.loads.genetics import stored_baseline, stored_genotypes
from sync.loads.tags import stored_recoveries
from sync.receipts import open_receipt
from sync.store import Store, log
from sync.store.archiving import archive_season
from sync.store.checking import check
from sync.store.days import crew_days
from sync.store.delivery import undelivered
from sync.store.import_files import import_file
from sync.store.importing import import_table
from sync.store.past_imports import past_imports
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


@pytest.fixture
def office(tmp_path):
    with Store.open(shutil.copy(FILES / "office.sqlite", tmp_path)) as store:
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


def test_the_central_store_keeps_its_decisions_and_its_imports(office):
    assert ([day.state for day in crew_days(office)], list(office.office.closed_seasons)) == (["approved"], ["2024"])
    assert [device.name for device in office.office.devices.values() if device.revoked] == ["lost"]
    assert ([(past.name, past.records) for past in past_imports(office)], check(office)) == ([("mapped.csv", 4)], [])


def test_every_kind_of_load_reads_back(office):
    assert [(seen["station"], seen["time"], seen["pulse_code"]) for seen in detections(office)] == [
        ("SOL", "03:15", "07")
    ]
    assert [(fish.name, fish.calls) for fish in stored_genotypes(office).fish] == [("KS24_1", {"L1": ("1", "2")})]
    assert [(fish.repunit, fish.collection) for fish in stored_baseline(office).fish] == [("Killey", "Benjamin")]
    assert [(tag.recovery_id, tag.tag_code) for tag in stored_recoveries(office)] == [("4101", "031234")]
    assert [(row.source, row.harvest, row.se) for row in stored_harvests(office)] == [("mail_survey", 1500, 120)]
    assert [(total.area, total.harvest) for total in stored_logbooks(office)] == [("lower", 640)]
    assert [(run.year, run.shares) for run in stored_past_runs(office)] == [(2004, [("inriver", "1.3", 1, None)])]


def test_the_mapping_makes_the_records_that_it_always_made(office, tmp_path):
    with Project(tmp_path, study=FILES / "study.toml") as project:
        import_file(project.central, FORM, FILES / "mapped.csv", mapping=read_mapping(FILES / "mapping.toml"))
        made = [(fish.id, fish.values) for fish in live(project.central, FORM)]
    assert made == [(fish.id, fish.values) for fish in live(office, FORM)]
    assert [values["length_mm"] for _, values in made] == [851, 864, 889, 1016]


def test_the_run_repeats_from_its_file_and_from_the_store(office):
    (kept,) = kept_runs(office)
    for run in (unpacked((FILES / "ages.run").read_bytes()), kept_run(office, kept.id)):
        assert [one.result.figure("proportion", age="1.3").estimate for one in (run, repeated(run))] == [0.75, 0.75]


def test_a_new_archive_has_the_version_and_every_file_column_and_value_of_the_old_one(office, tmp_path):
    def table(archive, name):
        return list(csv.DictReader(io.StringIO(archive.read(name).decode())))

    archive_season(office, 2024, tmp_path / "new.zip")
    with zipfile.ZipFile(FILES / "archive.zip") as old, zipfile.ZipFile(tmp_path / "new.zip") as new:
        assert [one.read("README.txt").splitlines()[0] for one in (old, new)] == [b"fieldapp-archive 1"] * 2
        for name in set(old.namelist()) - {"README.txt"}:
            assert table(old, name)[0].keys() <= table(new, name)[0].keys()
        fish = zip(table(old, f"{FORM}.csv"), table(new, f"{FORM}.csv"), strict=True)
        assert [was.items() <= now.items() for was, now in fish] == [True] * 4
