"""Making a store from another: restoring a backup, and moving a central store between back ends."""

from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from forms.errors import Refusal
from sync.database import Database, is_address, quoted
from sync.database.sqlite import SqliteDatabase
from sync.files import replacing
from sync.store import checking, tables
from sync.store.creation import create
from sync.store.store import MOVED, Store

_ROWS_A_PIECE = {"_changes": 20_000, "_batches": 20_000, "_batch_files": 100}


def restore(backup: str | Path, location: str | Path) -> None:
    """Make a store from a backup, which is left as it is. The new store is checked before it is kept."""
    # Opening a store can write to it, as when it is of an older format, so only a copy is opened.
    with closing(SqliteDatabase(str(backup), untouched=True)) as original, TemporaryDirectory() as folder:
        if original.stored_version() is None:
            raise Refusal(f"{backup} is not a backup of a fieldapp store.")
        with replacing(copy := Path(folder, Path(backup).name)) as partial:
            original.copy_to(partial)
        with Store.open(copy, repair=True) as source:
            source.database.name = str(backup)
            _copy(source, location)


def move(store: Store, location: str | Path) -> None:
    """Copy a central store to a new place, and stop the old one from taking any more changes."""
    if not store.is_central:
        raise Refusal(f"Only a central store can be moved, and this is the store of {store.name}.")
    if str(location) == store.database.location:
        raise Refusal("The store is already there. Give the place that it should move to.")
    # Holding the write lock throughout means that nothing can arrive in the old store unseen.
    with store.transaction():
        store.remember(MOVED, _copy(store, location))


def copy_kept_tables(source: Database, target: Database) -> None:
    """Copy all that is not derived."""
    for table in ("_settings", "_receipts"):
        columns = target.column_names(table)
        target.insert(table, columns, source.query(f"SELECT {quoted(columns)} FROM {table}"))
    target.query("DELETE FROM _settings WHERE key IN (?, 'layouts')", [MOVED])
    # These rows can be large, so they go one at a time.
    for table, key in (("_blobs", "hash"), ("_runs", "id")):
        columns = target.column_names(table)
        for (name,) in source.query(f"SELECT {key} FROM {table}"):
            target.insert(
                table, columns, source.query(f"SELECT {quoted(columns)} FROM {table} WHERE {key} = ?", [name])
            )
    for table, piece in _ROWS_A_PIECE.items():
        columns, last = target.column_names(table), -1
        sql = f"SELECT {quoted(columns)} FROM {table} WHERE number > ? ORDER BY number LIMIT {piece}"
        while rows := source.query(sql, [last]):
            target.insert(table, columns, rows)
            last = rows[-1][columns.index("number")]


def _copy(source: Store, location: str | Path) -> str:
    """Returns the new store's name."""
    if is_address(location) and not source.is_central:
        raise Refusal("Only a central store can be kept in PostgreSQL.")
    names = []

    def fill(database: Database) -> None:
        with source.snapshot():
            copy_kept_tables(source.database, database)
        copy = Store(database)
        tables.refit(copy)
        if faults := checking.check(copy):
            raise Refusal(f"{source.database.name} is damaged, so no store was made from it. {faults[0]}")
        names.append(database.name if is_address(location) else str(location))

    create(location, fill)
    return names[0]
