"""Backups: one verified file that opens as a store. It holds the device's key, so it must be guarded."""

from contextlib import closing
from itertools import count
from pathlib import Path

from forms.errors import Refusal
from sync.database import Database, Row, StoreTrouble
from sync.database.sqlite import SqliteDatabase
from sync.files import replacing
from sync.store import schema, tables
from sync.store.moving import copy_kept_tables
from sync.store.schema import UNSENT
from sync.store.store import Store


def back_up(store: Store, path: Path) -> None:
    """Copy the store as it is at one moment, while others go on writing. A failed backup leaves no file."""
    if path.exists() and not _is_superseded(path, store.database):
        raise Refusal(f"{path} already exists, and is not just an earlier backup of this store. Choose another name.")
    _write_verified(store.database, path)


def back_up_before_migration(database: Database, version: int) -> None:
    """Beside the store's file or, for PostgreSQL, in the working folder. An earlier attempt's backup is kept too."""
    stem = database.path if isinstance(database, SqliteDatabase) else Path.cwd() / "central-store"
    paths = (Path(f"{stem}.format-{version}{f'-{n}' if n > 1 else ''}.backup") for n in count(1))
    _write_verified(database, next(path for path in paths if not path.exists() or _is_superseded(path, database)))


def _write_verified(source: Database, path: Path) -> None:
    with replacing(path) as partial, source.snapshot():
        expected = _summary(source)
        partial.touch(mode=0o600)
        if isinstance(source, SqliteDatabase):
            source.copy_to(partial)
        else:
            _copy_into_sqlite(source, partial)
        with closing(SqliteDatabase(str(partial), untouched=True)) as copy:
            if copy.damage() or _summary(copy) != expected:
                raise Refusal(f"The backup {path} did not read back the same as the store, and was not kept.")


def _copy_into_sqlite(source: Database, path: Path) -> None:
    version = source.stored_version()
    with closing(SqliteDatabase(str(path), untouched=True)) as copy, copy.transaction():
        schema.migrate(copy, version)
        copy_kept_tables(source, copy)
        # A store of an older format gets its plain tables when it is first opened.
        if version == schema.store_format():
            tables.refit(Store(copy))


def _summary(database: Database) -> list[Row]:
    return [
        *database.query("SELECT count(*), max(number), sum(length(line)) FROM _changes"),
        *database.query("SELECT count(*), sum(checksum_high) FROM _batches"),
        *database.query("SELECT count(*), sum(length(content)) FROM _batch_files"),
        *database.query("SELECT count(*), sum(length(content)) FROM _blobs"),
        *database.query("SELECT count(*), sum(length(content)) FROM _runs"),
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
