"""The store's own tables, and the steps that bring an older store up to date."""

from collections.abc import Callable

from sync.database import Database

UNSENT = 0
"""The batch number of a change that is not sealed yet."""

# As format 1 made them. A later format changes a table in a step of its own, and in `TABLES`.
_FIRST_TABLES: dict[str, tuple[dict[str, type], tuple[str, ...]]] = {
    "_settings": ({"key": str, "value": str}, ("key",)),
    "_changes": (
        {"number": int, "batch": int, "chain": str, "device": str, "form": str, "record": str, "line": str},
        ("number",),
    ),
    "_batches": (
        {
            "number": int,
            "id": str,
            "device": str,
            "copy": str,
            "chain": str,
            "sequence": int,
            "previous": str,
            "needs": str,
            "verdict": str,
            "changes": int,
            "first_time": str,
            "last_time": str,
            "first_date": str,
            "last_date": str,
            "checksum_high": int,
            "checksum_low": int,
            # These three are what this store saw, and differ from store to store.
            "route": str,
            "arrived_at": str,
            "delivered": int,
        },
        ("number",),
    ),
    "_batch_files": ({"number": int, "content": bytes}, ("number",)),
    "_receipts": ({"device": str, "content": bytes}, ("device",)),
    # Records that a plain table cannot describe alone: voided, in conflict, waiting, or marked by a reviewer.
    "_notable": (
        {"id": str, "form": str, "date": str, "crew": str, "parent": str, "void": int, "unsettled": int},
        ("id", "form"),
    ),
    "_blobs": ({"hash": str, "content": bytes}, ("hash",)),
    # Estimates that were made on this store. They do not sync.
    "_runs": (
        {
            "id": str,
            "method": str,
            "year": int,
            "subject": str,
            "ran_at": str,
            "ran_by": str,
            "app_version": str,
            "content": bytes,
        },
        ("id",),
    ),
    "_requests": ({"nonce": str, "expires": int}, ("nonce",)),
}
TABLES = {**_FIRST_TABLES}


def _first_version(database: Database) -> None:
    for name, (columns, key) in _FIRST_TABLES.items():
        database.create_table(name, columns, key)
    database.create_index("_changes", ["record"])
    database.create_index("_changes", ["batch"])
    database.create_index("_batches", ["id"])
    database.create_index("_batches", ["device", "chain", "sequence"])
    database.create_index("_batches", ["chain"])
    database.create_index("_batches", ["verdict"], where="verdict <> 'applied'")
    database.create_index("_notable", ["date", "crew"])
    database.create_index("_notable", ["parent"], where="parent IS NOT NULL")
    database.create_index("_requests", ["expires"])


MIGRATIONS: list[Callable[[Database], None]] = [_first_version]
"""Step N takes a store from version N to N + 1. A released step never changes; add another."""


def store_format() -> int:
    return len(MIGRATIONS)


def migrate(database: Database, version: int | None = None) -> None:
    """Apply the steps that the store lacks, up to the latest version or a given one, all or none."""
    with database.transaction():
        for step in MIGRATIONS[database.stored_version() or 0 : version]:
            step(database)
        database.set_version(version or store_format())
