"""Backups: one verified file that opens as a store. It holds the device's key, so it must be guarded."""

from contextlib import closing
from pathlib import Path

from forms.errors import Refusal
from sync.database import Database, Row, StoreTrouble
from sync.database.sqlite import SqliteDatabase
from sync.files import replacing
from sync.store.schema import UNSENT
from sync.store.store import Store


def back_up(store: Store, path: Path) -> None:
    """Copy the store as it is at one moment, while others go on writing. A failed backup leaves no file."""
    if path.exists() and not _is_superseded(path, store.database):
        raise Refusal(f"{path} already exists, and is not just an earlier backup of this store. Choose another name.")
    _write_verified(store.database, path)


def back_up_before_migration(database: Database, version: int) -> None:
    if isinstance(database, SqliteDatabase):
        _write_verified(database, database.path.with_name(f"{database.path.name}.format-{version}.backup"))


def _write_verified(source: Database, path: Path) -> None:
    assert isinstance(source, SqliteDatabase)
    with replacing(path) as partial, source.snapshot():
        expected = _summary(source)
        partial.touch(mode=0o600)
        source.copy_to(partial)
        with closing(SqliteDatabase(str(partial), untouched=True)) as copy:
            if copy.damage() or _summary(copy) != expected:
                raise Refusal(f"The backup {path} did not read back the same as the store, and was not kept.")


def _summary(database: Database) -> list[Row]:
    return [
        *database.query("SELECT count(*), max(number), sum(length(line)) FROM _changes"),
        *database.query("SELECT count(*), sum(checksum_high) FROM _batches"),
        *database.query("SELECT count(*), sum(length(content)) FROM _batch_files"),
        *database.query("SELECT value FROM _settings WHERE key = 'identity'"),
    ]


def _is_superseded(path: Path, source: Database) -> bool:
    """Whether a file is an idle copy of this store that holds nothing which the store lacks."""
    if path.is_file() and path.stat().st_size == 0:
        return True
    if str(path.resolve()) == source.location or Path(f"{path}-wal").exists():
        return False
    try:
        with closing(SqliteDatabase(str(path), untouched=True)) as earlier:
            if earlier.stored_version() is None or _summary(earlier)[-1] != _summary(source)[-1]:
                return False
            batches = set(earlier.query("SELECT id FROM _batches"))
            unsent = set(earlier.query("SELECT record, line FROM _changes WHERE batch = ?", [UNSENT]))
    except StoreTrouble:
        return False
    known = source.query_each("SELECT record, line FROM _changes WHERE record IN (...)", {row[0] for row in unsent})
    return batches <= set(source.query("SELECT id FROM _batches")) and unsent <= set(known)
