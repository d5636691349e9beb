"""What this version does with a later version's files. Batches, bundles and set-up files have their own tests."""

import pytest

from forms.errors import Refusal
from forms.study import parse_study, read_study_text
from sync import receipts
from sync.store import Store, bulk, delivery
from sync.store.delivery import undelivered
from sync.store.editing import add
from sync.transport.bundle import merge_bundle
from sync.transport.client import sync_server
from sync.transport.folder import sync_folder
from sync.transport.protocol import framed
from tests.project import FISH, live

FORM = "harvest_sample"


@pytest.fixture
def newer_receipt(central, tablet):
    content = central.signer.seal("receipt", 2, {"device": tablet.device})
    return receipts.Receipt(tablet.device, 2**40, [], content)


def test_a_newer_receipt_on_a_stick_is_named_and_not_mended_into_an_older_one(project, central, tablet, newer_receipt):
    add(tablet, FORM, FISH)
    project.sync(tablet, central)
    path = project.stick / "receipts" / f"{tablet.device}.receipt"
    path.write_bytes(newer_receipt.content)
    (problem,) = sync_folder(tablet, project.stick).problems
    assert ("newer fieldapp" in problem, path.read_bytes()) == (True, newer_receipt.content)


def test_a_newer_receipt_from_the_server_asks_for_an_upgrade_and_stops_no_record(
    project, central, tablet, newer_receipt, monkeypatch
):
    monkeypatch.setattr(delivery, "current_receipt", lambda *_, **__: newer_receipt)
    for store, length in ((tablet, 700), (central, 800)):
        add(store, FORM, FISH | {"length_mm": length})
    (problem,) = sync_server(tablet, project.serve()).problems
    assert "newer fieldapp" in problem
    assert (len(live(central, FORM)), len(live(tablet, FORM)), undelivered(tablet)) == (2, 2, 1)


def test_a_newer_receipt_in_a_bundle_is_not_called_damaged(central, tablet, newer_receipt, tmp_path):
    (path := tmp_path / "mail.bundle").write_bytes(b"fieldapp-bundle 1 1\n" + framed([newer_receipt.content]))
    (problem,) = merge_bundle(tablet, path).problems
    assert "cannot be used: it is from a newer fieldapp" in problem


def test_a_newer_blob_is_listed_but_not_read(central, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(bulk, "_HEADING", b"fieldapp-blob 2\n")
        bulk.add_load(central, "genotypes", "lab.csv", ["fish"], [["K_1"]])
    (load,) = bulk.loads(central)
    with pytest.raises(Refusal, match=r"lab\.csv was loaded by a newer fieldapp"):
        list(bulk.rows_of(central, load))


def test_a_newer_store_is_refused(central):
    central.database.set_version(2)
    with pytest.raises(Refusal, match=r"made by a newer fieldapp \(format 2"):
        Store.open(central.database.location)


@pytest.mark.parametrize(("version", "words"), [("2", "newer fieldapp"), ('"2"', "format must"), ("0", "format must")])
def test_a_study_of_another_format_is_refused_however_that_is_written(version, words):
    with pytest.raises(Refusal, match=words):
        parse_study(read_study_text("kenai-chinook").replace("format = 1", f"format = {version}"))
