"""What SQLite, PostgreSQL and Windows do that the store must allow for."""

import errno
import sqlite3
from pathlib import Path, PureWindowsPath

import pytest

from forms.errors import Refusal
from forms.receivers.downloads import ReceiverOptions
from forms.study import read_study_text
from forms.tables import read_table
from sync import files
from sync.database import sqlite
from sync.enrolment import Setup, create_central
from sync.loads.detection_files import import_detection_file
from sync.review import inbox
from sync.store import Store, governing, moving
from sync.store.backup import back_up
from sync.store.checking import rebuild
from sync.store.editing import add
from sync.transport.bundle import merge_bundle, write_bundle
from sync.transport.folder import files_in
from tests.project import FISH, fieldapp, live, study_file

FORM = "harvest_sample"
on_sqlite = pytest.mark.parametrize("backend", ["sqlite"])


@on_sqlite
@pytest.mark.parametrize("suffix", ["", "-wal", "-shm"])
def test_naming_the_open_store_as_a_file_to_read_or_write_loses_no_later_save(central, suffix):
    add(central, FORM, FISH)
    path = Path(central.database.location + suffix)
    for slip in (read_table, read_study_text, Setup.read, lambda path: files.write_export(path, b"fish")):
        with pytest.raises(Refusal, match="database that is in use"):
            slip(path)
    for slip in (merge_bundle, write_bundle, back_up, lambda *given: import_detection_file(*given, ReceiverOptions())):
        with pytest.raises(Refusal):
            slip(central, path)
    assert "database that is in use" in inbox.preview(central, [path]).problems[0]
    # With the store's locks dropped, this would take itself for the last user, and delete the log.
    assert fieldapp("status", central.database.location).returncode == 0
    add(central, FORM, FISH | {"length_mm": 700})
    assert len(fieldapp("export", central.database.location, FORM).stdout.splitlines()) == 3


def test_a_column_that_another_program_dropped_is_not_read_as_its_own_name(central):
    add(central, FORM, FISH)
    central.database.query(f"ALTER TABLE {FORM} DROP COLUMN sex")
    with pytest.raises(Refusal, match="altered by another program"):
        live(central, FORM)
    rebuild(central)
    assert live(central, FORM)[0]["sex"] == "F"


def test_a_study_cannot_add_a_field_that_postgresql_keeps_for_itself(central, tmp_path):
    study = study_file(tmp_path, '[fields.day_note.extra.cmax]\nlabel = "Highest conductivity"')
    with pytest.raises(Refusal, match="cannot add cmax: the name is taken"):
        governing.publish_study(central, study)


@on_sqlite
def test_an_old_sqlite_is_named_as_the_trouble(central, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(Refusal, match=r"needs SQLite 3\.37"):
        Store.open(central.database.location)


@pytest.mark.parametrize(
    ("path", "is_shared"),
    [
        (r"\\office\fish\central.sqlite", True),
        (r"\\?\UNC\office\fish\central.sqlite", True),
        (r"C:\fish\central.sqlite", False),
        (r"\\?\C:\fish\central.sqlite", False),
    ],
)
def test_a_windows_share_is_told_from_a_disk(path, is_shared):
    assert sqlite.is_on_a_share(PureWindowsPath(path)) is is_shared


@on_sqlite
def test_a_share_can_hold_a_backup_but_not_a_store_in_use(central, tmp_path, monkeypatch):
    (share := tmp_path / "share").mkdir()
    monkeypatch.setattr(sqlite, "is_on_a_share", lambda path: path.parent.name == "share")
    with pytest.raises(Refusal, match="network drive"):
        create_central(share / "central.sqlite", "kenai-chinook")
    back_up(central, share / "backup")
    with pytest.raises(Refusal, match="network drive"):
        Store.open(share / "backup")
    moving.restore(share / "backup", tmp_path / "restored")
    assert ([path.name for path in share.iterdir()], (tmp_path / "restored").is_file()) == (["backup"], True)


@pytest.fixture
def held_open(monkeypatch):
    """Makes so many renames fail as they do on Windows while another program has the file open."""

    def hold(times):
        replace, tries = Path.replace, iter(range(times))

        def refusing(self, target):
            if next(tries, None) is None:
                return replace(self, target)
            error = PermissionError(errno.EACCES, "Access is denied")
            error.winerror = 5
            raise error

        monkeypatch.setattr(Path, "replace", refusing)
        monkeypatch.setattr(files, "_RENAME_PAUSES", (0, 0, 0))

    return hold


def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_still_written(tmp_path, held_open):
    held_open(3)
    files.write_whole(tmp_path / "a.batch", b"fish")
    assert (tmp_path / "a.batch").read_bytes() == b"fish"


def test_a_file_that_is_open_in_excel_is_kept_and_the_reason_given(tmp_path, held_open):
    (path := tmp_path / "fish.csv").write_bytes(b"old")
    held_open(99)
    with pytest.raises(Refusal, match="open in another program"):
        files.write_export(path, b"new")
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")


@pytest.mark.parametrize("name", ["$RECYCLE.BIN", "$Recycle.Bin"])
def test_the_recycle_bin_is_passed_over_in_either_spelling(tmp_path, name):
    (tmp_path / name).mkdir()
    (tmp_path / name / "deleted.batch").touch()
    assert list(files_in(tmp_path, ".batch")) == []
