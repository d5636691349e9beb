"""What a new version of the app does when it first opens a store."""

from contextlib import suppress

from sync import batches
from sync.database import Database, StoreTrouble
from sync.store import log, schema
from sync.store.backup import back_up_before_migration
from sync.store.store import Store


def migrate(database: Database, version: int) -> None:
    back_up_before_migration(database, version)
    try:
        schema.migrate(database)
    except StoreTrouble as trouble:
        raise StoreTrouble(f"The store could not be upgraded, and is as it was. {trouble}") from None


def read_newer_batches(store: Store) -> None:
    """Apply the batches that an older app could only carry."""
    readable = []
    for number, id in store.database.query("SELECT number, id FROM _batches WHERE needs IS NULL"):
        # One that turns out to be malformed stays held, and `check` names it.
        with suppress(batches.BadBatch):
            if (batch := batches.open_batch(log.content_of(store, id) or b"", store.project)).needs:
                readable.append((number, batch))
    if readable:
        with store.database.transaction():
            for number, batch in readable:
                log.restore_changes(store, number, batch)
            log.reconsider(store)
