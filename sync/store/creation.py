"""Making a new store, which is either whole or not there at all."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from forms.errors import Refusal
from forms.wording import listed
from sync.database import Database, connect, is_address
from sync.files import replacing
from sync.store import schema


def create(location: str | Path, fill: Callable[[Database], None]) -> None:
    """`fill` is given the empty tables, inside the transaction that makes them."""
    if is_address(location):
        _build(str(location), fill)
        return
    path = Path(location)
    if path.exists() and (path.is_dir() or path.stat().st_size):
        raise Refusal(f"{path} already exists. Choose another name: a store is never overwritten.")
    if Path(f"{path}-wal").exists():
        raise Refusal(f"{path}-wal is part of an earlier store, and may hold its last records. Choose another name.")
    with replacing(path) as partial:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.touch(mode=0o600)
        _build(str(partial), fill)


def _build(location: str, fill: Callable[[Database], None]) -> None:
    with closing(connect(location, create=True)) as database, database.transaction():
        if database.stored_version() is not None:
            raise Refusal(f"{database.name} already holds a store. A store is never overwritten.")
        # The store drops and remakes tables named after its forms, which must never be someone else's.
        if tables := database.table_names():
            raise Refusal(
                f"{database.name} already has tables ({listed(tables, 'and', 3)}). Use an empty database or schema."
            )
        schema.migrate(database)
        fill(database)
