import random

import pytest

from forms.errors import Refusal
from sync import enrolment
from sync.batches import open_batch
from sync.store import log
from sync.store.backup import back_up
from sync.store.checking import check
from sync.store.delivery import carried, undelivered
from sync.store.editing import add, edit, void
from sync.transport.folder import sync_folder
from tests.project import CATCH, DRIFT, FISH, flagged, live

FORM = "harvest_sample"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_record_is_delivered_only_when_the_receipt_comes_back(project, central, tablet):
    id = add(tablet, FORM, FISH)
    assert sync_folder(tablet, project.stick).undelivered == 1
    assert sync_folder(central, project.stick).changes_received == 1
    assert undelivered(tablet) == 1
    assert sync_folder(tablet, project.stick).undelivered == 0
    edit(tablet, FORM, id, {"sex": "M"}, "Milt")
    assert sync_folder(tablet, project.stick).undelivered == 1


def test_a_sync_with_nothing_new_creates_nothing(project, central, tablet):
    add(tablet, FORM, FISH)
    project.sync(tablet, central)
    before = contents(project.stick)
    project.sync(tablet, central)
    assert contents(project.stick) == before


def test_a_leader_relays_records_one_way_and_receipts_the_other(project, central, tablet, tmp_path):
    leader = project.device("leader", "leader")
    add(tablet, FORM, FISH)
    for store in (tablet, leader):
        sync_folder(store, tmp_path / "camp")
    assert carried(leader) == 1
    project.sync(leader, central)
    for store in (leader, tablet):
        sync_folder(store, tmp_path / "camp")
    assert (len(live(central, FORM)), carried(leader), undelivered(tablet)) == (1, 0, 0)


def test_a_damaged_file_is_named_while_the_rest_merge_and_its_maker_mends_it(project, central, tablet):
    add(tablet, FORM, FISH)
    sync_folder(tablet, project.stick)
    (first,) = (project.stick / "batches" / "2024").rglob("*.batch")
    add(tablet, FORM, FISH | {"length_mm": 900})
    sync_folder(tablet, project.stick)
    first.write_bytes(first.read_bytes()[:-9])
    (problem,) = sync_folder(central, project.stick).problems
    assert first.name in problem
    assert ([fish["length_mm"] for fish in live(central, FORM)], flagged(central)) == ([900], [("gap", "")])
    assert sync_folder(tablet, project.stick).undelivered == 1
    project.sync(central, tablet)
    assert (len(live(central, FORM)), flagged(central), undelivered(tablet)) == (2, [], 0)


def test_another_projects_folder_is_left_alone(project, central, tmp_path):
    project.sync(central)
    before = contents(project.stick)
    with (
        enrolment.create_central(tmp_path / "other.sqlite", "kenai-chinook") as other,
        pytest.raises(Refusal, match="another project"),
    ):
        sync_folder(other, project.stick)
    assert contents(project.stick) == before


def test_a_stick_that_is_not_plugged_in_is_refused(tablet, tmp_path):
    with pytest.raises(Refusal, match="plugged in"):
        sync_folder(tablet, tmp_path / "drive" / "stick")


def test_batches_in_any_order_give_the_same_tables(project, central, tablet):
    for step in (
        lambda: add(tablet, "gillnet_drift", DRIFT),
        lambda: add(central, "gillnet_catch", CATCH),
        lambda: edit(tablet, "gillnet_drift", live(tablet, "gillnet_drift")[0].id, {"drift_number": 4}, "A"),
        lambda: edit(tablet, "gillnet_catch", live(tablet, "gillnet_catch")[0].id, {"sex": "M"}, "B"),
        lambda: void(central, "gillnet_drift", live(central, "gillnet_drift")[0].id, "C"),
    ):
        step()
        project.sync(tablet, central)
    batches = [open_batch(log.content_of(central, h.id), central.project) for h in log.headings(central)]
    for seed in range(5):
        reader = project.device(f"reader{seed}")
        for batch in random.Random(seed).sample(batches * 2, 2 * len(batches)):
            log.receive(reader, [batch], log.Route.FOLDER)
            assert check(reader) == []
        assert live(reader, "gillnet_catch") == live(central, "gillnet_catch") != []
        assert flagged(reader) == flagged(central) == [("invalid", "drift_number")]


def test_a_long_backlog_is_sealed_into_a_chain_of_limited_batches(tablet, monkeypatch):
    monkeypatch.setattr(log, "CHANGES_A_BATCH", 2)
    for _ in range(5):
        add(tablet, FORM, FISH)
    assert log.seal_unsent(tablet) == 3
    chain = log.headings(tablet, "chain = '2024' ORDER BY sequence")
    assert [batch.previous for batch in chain] == [None, chain[0].id, chain[1].id]


def test_a_restored_tablet_keeps_both_sets_and_flags_the_fork(project, central, tablet, tmp_path):
    back_up(tablet, tmp_path / "old.sqlite")
    restored = project.open(tmp_path / "old.sqlite")
    for store in (tablet, restored):
        add(store, FORM, FISH)
    project.sync(tablet, restored, central)
    assert (len(live(central, FORM)), flagged(central), undelivered(restored)) == (2, [("fork", "")], 0)


def test_a_central_store_restored_from_backup_withdraws_its_receipt_and_is_refilled(project, central, tablet, tmp_path):
    back_up(central, tmp_path / "old.sqlite")
    add(tablet, FORM, FISH)
    project.sync(tablet, central)
    restored = project.open(tmp_path / "old.sqlite")
    for batch in project.stick.rglob("*.batch"):
        batch.unlink()
    sync_folder(restored, project.stick)
    assert sync_folder(tablet, project.stick).undelivered == 1
    project.sync(restored, tablet)
    assert (live(restored, FORM), undelivered(tablet)) == (live(tablet, FORM), 0)
