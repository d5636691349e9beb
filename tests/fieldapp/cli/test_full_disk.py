"""A disk that is really full, or a limit on the size of files: one plain message, and earlier data intact."""

import os
import shutil
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from forms.errors import Refusal
from sync.store import Store
from sync.store.checking import check
from sync.store.delivery import undelivered
from sync.store.editing import add
from sync.transport.folder import sync_folder
from tests.project import FISH, Project, live

resource = pytest.importorskip("resource", reason="Windows can neither limit a file's size nor mount a small disk.")
FORM = "harvest_sample"


class SmallDisk:
    def __init__(self, folder):
        self.folder = folder

    @contextmanager
    def full(self, room=0):
        filler = self.folder / "filler"
        with filler.open("wb", buffering=0) as file:
            with suppress(OSError):
                while True:
                    file.write(bytes(65536))
            file.truncate(max(0, file.tell() - room))
        yield
        filler.unlink()


class SizeLimit(SmallDisk):
    @contextmanager
    def full(self, room=0):
        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture(params=["small disk", "size limit"])
def disk(request, tmp_path):
    folder = tmp_path / "disk"
    folder.mkdir()
    if request.param == "size limit":
        yield SizeLimit(folder)
        return
    mount = ["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", folder]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True, check=False).returncode:
        pytest.skip("Mounting a small disk is not allowed here.")
    yield SmallDisk(folder)
    subprocess.run(["umount", "--lazy", folder], check=True)


def rows(path, count):
    """Comments that do not compress, so that every file made of them is large."""
    lines = (",".join([*FISH.values(), os.urandom(200).hex()]) for _ in range(count))
    Path(path).write_text("\n".join([",".join([*FISH, "comment"]), *lines]), encoding="utf-8")


def fish(location):
    with Store.open(location) as store:
        assert check(store) == []
        return live(store, FORM)


@pytest.fixture
def stores(run, disk):
    """A central store on the small disk, and a stick elsewhere with records that it lacks."""
    rows("first.csv", 300)
    rows("more.csv", 300)
    for command in (
        "init disk/store --study kenai-chinook",
        "enroll disk/store --name skiff --role technician --out setup",
        "init skiff --setup setup",
        f"import disk/store {FORM} first.csv",
        f"import skiff {FORM} more.csv",
        "sync skiff --folder stick",
    ):
        assert run(*command.split()).code == 0


@pytest.mark.parametrize(
    "command",
    [
        f"import disk/store {FORM} more.csv",
        f"export disk/store {FORM} --out disk/out",
        "sync disk/store --folder stick",
        "backup disk/store disk/out",
        "move disk/store disk/out",
        "init disk/out --backup skiff",
    ],
)
def test_a_command_that_fills_the_disk_says_so_and_works_once_there_is_room(run, disk, stores, command):
    before = fish("disk/store")
    for room in (0, 50_000):
        with disk.full(room):
            result = run(*command.split())
        assert (result.code, result.err.count("\n")) == (1, 1)
        assert any(words in result.err for words in ("disk is full", "free space", "too large")), result.err
        assert fish("disk/store") == before
        assert {path.name for path in disk.folder.iterdir()} == {"store"}
    assert run(*command.split()).code == 0


def test_a_save_on_a_full_disk_is_refused_and_the_same_store_saves_again_once_there_is_room(disk):
    with Project(disk.folder) as project:
        saved = [add(project.central, FORM, FISH)]
        with disk.full(100_000), pytest.raises(Refusal, match="disk is full"):
            for _ in range(1000):
                saved.append(add(project.central, FORM, FISH))
        assert [record.id for record in live(project.central, FORM)] == saved
        saved.append(add(project.central, FORM, FISH))
    assert [record.id for record in fish(disk.folder / "central.sqlite")] == saved


def test_a_full_stick_is_reported_and_holds_no_half_written_batch(run, disk, stores):
    with Store.open("skiff") as store:
        with disk.full(30_000):
            problems = sync_folder(store, disk.folder / "stick").problems
        assert "could not be written" in problems[0]
        assert (undelivered(store), list(disk.folder.rglob("*.partial"))) == (300, [])
    assert run("sync", "disk/store", "--folder", "disk/stick").code == 0
    assert len(fish("disk/store")) == 300


def test_however_little_room_there_is_a_move_makes_a_whole_store_or_none(run, disk):
    run("init", "old", "--study", "kenai-chinook")
    size = Path("old").stat().st_size
    for room in range(size // 2, size * 4, size // 4):
        with disk.full(room):
            result = run("move", "old", "disk/new")
        if result.code == 0:
            break
        assert list(disk.folder.iterdir()) == []
    assert (result.code, fish("disk/new")) == (0, [])


def test_a_failed_backup_keeps_the_earlier_one(run, disk, stores):
    assert run("backup", "skiff", "disk/backup").code == 0
    earlier = Path("disk/backup").read_bytes()
    with disk.full(50_000):
        assert run("backup", "skiff", "disk/backup").code == 1
    assert Path("disk/backup").read_bytes() == earlier
