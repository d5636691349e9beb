"""Sticks that are pulled out, cluttered, locked or damaged."""

import errno
import os
from pathlib import Path

import pytest

from sync.store import governing, log
from sync.store.backup import back_up
from sync.store.delivery import undelivered
from sync.store.editing import add
from sync.store.ledger import ledger
from sync.transport.folder import sync_folder
from tests.project import FISH, live

FORM = "harvest_sample"


def field_batches(stick):
    return sorted((stick / "batches" / "2024").rglob("*.batch"))


def test_a_stick_pulled_out_while_writing_holds_no_half_file(project, central, tablet, monkeypatch):
    def pulled_out(path, content):
        with path.open("wb") as file:
            file.write(content[: len(content) // 2])
        raise OSError(errno.EIO, "Input/output error")

    project.sync(tablet, central)
    add(tablet, FORM, FISH)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", pulled_out)
        patch.setattr(Path, "unlink", lambda *_, **__: None)
        assert sync_folder(tablet, project.stick).problems[-1] == "1 batch is not in the folder yet."
    assert (len(list(project.stick.rglob("*.partial"))), field_batches(project.stick)) == (1, [])
    assert sync_folder(central, project.stick).problems == []
    project.sync(tablet, central)
    assert (len(live(central, FORM)), undelivered(tablet)) == (1, 0)


def test_stray_files_are_left_alone_and_a_moved_batch_is_still_read(project, central, tablet):
    add(tablet, FORM, FISH)
    sync_folder(tablet, project.stick)
    names = ("photo.jpg", "batches/Thumbs.db", "batches/._a.batch", "$RECYCLE.BIN/a.batch", "odd.batch/a.txt")
    strays = [project.stick / name for name in names]
    for path in strays:
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(b"stray")
    if hasattr(os, "mkfifo"):
        os.mkfifo(project.stick / "pipe.batch")
    field_batches(project.stick)[0].rename(project.stick / "Copy of Tuesday.BATCH")
    project.sync(central, tablet)
    assert (len(live(central, FORM)), undelivered(tablet)) == (1, 0)
    assert {path.read_bytes() for path in strays} == {b"stray"}


def test_a_read_only_stick_is_merged_and_the_missing_receipt_is_said(project, central, tablet, monkeypatch):
    def read_only(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    add(tablet, FORM, FISH)
    sync_folder(tablet, project.stick)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "touch", read_only)
        (problem,) = sync_folder(central, project.stick).problems
    assert "read-only file system" in problem
    assert (len(live(central, FORM)), sync_folder(tablet, project.stick).undelivered) == (1, 1)


def test_a_folder_that_cannot_be_listed_is_named(project, central, tablet, monkeypatch):
    def scandir(path, scan=os.scandir):
        if Path(path).name == "2024":
            raise PermissionError(errno.EACCES, "Permission denied", path)
        return scan(path)

    add(tablet, FORM, FISH)
    sync_folder(tablet, project.stick)
    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", scandir)
        (problem,) = sync_folder(central, project.stick).problems
    assert problem.endswith("2024 cannot be read: permission denied.")


def test_any_store_with_a_good_copy_mends_a_batch_and_a_receipt(project, central, tablet):
    add(tablet, FORM, FISH)
    project.sync(tablet, central)
    good = {path: path.read_bytes() for path in (*field_batches(project.stick), *project.stick.rglob("*.receipt"))}
    for path in good:
        path.write_bytes(b"")
    outcome = sync_folder(central, project.stick)
    assert (outcome.problems, len(outcome.notes)) == ([], 2)
    assert {path: path.read_bytes() for path in good} == good


def test_a_copy_damaged_inside_a_store_is_named_and_never_passed_on(project, central):
    add(central, FORM, FISH)
    log.seal_unsent(central)
    sql = "UPDATE _batch_files SET content = ? WHERE number = (SELECT max(number) FROM _batches)"
    central.database.query(sql, [b"rot"])
    (problem,) = sync_folder(central, project.stick).problems
    assert ("fieldapp check" in problem, field_batches(project.stick)) == (True, [])


@pytest.mark.parametrize("late_one", ["the same tablet", "a restored copy"])
def test_a_closed_season_is_passed_over_but_its_late_batches_are_carried(project, central, tablet, late_one):
    back_up(tablet, project.folder / "old.sqlite")
    add(tablet, FORM, FISH)
    project.sync(tablet, central)
    governing.close_season(central, 2024)
    leader = project.device("leader", "leader")
    late = tablet if late_one == "the same tablet" else project.open(project.folder / "old.sqlite")
    add(late, FORM, FISH | {"length_mm": 900})
    project.sync(late, leader)
    assert (len(log.headings(leader, "chain = '2024'")), live(leader, FORM)) == (1, [])
    for store in (leader, central):
        sync_folder(store, project.folder / "to town")
    assert [entry.result for entry in ledger(central, held_only=True)] == ["closed season"]
