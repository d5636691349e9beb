"""Verifying a store from its batches upward, and rebuilding what is derived from them."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from forms.errors import Refusal
from forms.wording import counted, listed
from sync.batches import BadBatch, Batch, open_batch
from sync.changes import read_change
from sync.database import StoreTrouble, quoted
from sync.store import delivery, log, tables
from sync.store.bulk import blob_faults
from sync.store.schema import UNSENT
from sync.store.store import Store

_MOST_FAULTS = 200


def check(store: Store) -> list[str]:
    """What is wrong with the database, the signatures, the log or the tables. Empty if all is well."""
    with store.snapshot():
        # Each layer is derived from the one before, so a fault in one would only echo in the next.
        for layer in (
            _database_faults,
            _batch_faults,
            _unsent_faults,
            _verdict_faults,
            _table_faults,
            _delivery_faults,
            blob_faults,
        ):
            try:
                if faults := list(islice(layer(store), _MOST_FAULTS)):
                    return faults
            except StoreTrouble as trouble:
                return [str(trouble)]
    return []


def rebuild(store: Store) -> None:
    """Make the log again from the signed batches, and the tables from the log. Unsent changes are kept."""
    with store.transaction():
        if strays := _strays(store):
            raise Refusal(
                f"The log has {counted(strays, 'change')} of a batch that is missing, and may hold the only copy. "
                "Nothing was changed. Keep this file, restore a backup and sync."
            )
        store.database.query("DELETE FROM _changes WHERE batch <> ?", [UNSENT])
        for number, id in store.database.query("SELECT number, id FROM _batches ORDER BY number"):
            try:
                log.restore_changes(store, number, _opened(store, id))
            except BadBatch as reason:
                raise Refusal(
                    f"Batch {id} is damaged: {reason}. Nothing was changed. Restore a backup and sync."
                ) from None
        store.remember("layouts", None)
        store.database.query("DELETE FROM _notable")
        log.reconsider(store)
        store.database.query_each(
            "UPDATE _batches SET delivered = 0 WHERE id IN (...)", delivery.unproven_deliveries(store)
        )


def _strays(store: Store) -> int:
    sql = "SELECT count(*) FROM _changes WHERE batch <> ? AND batch NOT IN (SELECT number FROM _batches)"
    return int(store.database.value(sql, [UNSENT]))


def _opened(store: Store, id: str) -> Batch:
    batch = open_batch(log.content_of(store, id) or b"", store.project)
    if batch.id != id:
        raise BadBatch("its content is another batch's")
    return batch


def _database_faults(store: Store) -> Iterator[str]:
    return (f"The database is damaged: {finding}" for finding in store.database.damage())


def _batch_faults(store: Store) -> Iterator[str]:
    database = store.database
    for number, id in database.query("SELECT number, id FROM _batches ORDER BY number"):
        try:
            batch = _opened(store, id)
        except BadBatch as reason:
            yield f"Batch {id} is damaged: {reason}."
            continue
        summary = log.summary_of(batch)
        if database.query(f"SELECT {quoted(summary)} FROM _batches WHERE number = ?", [number]) != [
            tuple(summary.values())
        ]:
            yield f"The ledger's entry for batch {id} does not match the batch."
        logged = database.query("SELECT device, form, record, line FROM _changes WHERE batch = ?", [number])
        if Counter(logged) != Counter((c.device, c.form, c.record, c.line) for c in batch.changes):
            yield f"The logged changes of batch {id} are not those that were signed."
    if strays := _strays(store):
        yield f"The log has {counted(strays, 'change')} of a batch that is missing."


def _unsent_faults(store: Store) -> Iterator[str]:
    sql = "SELECT chain, device, form, record, line FROM _changes WHERE batch = ?"
    for chain, device, form, record, line in store.database.query(sql, [UNSENT]):
        try:
            change = read_change(store.device, line)
        except ValueError:
            change = None
        if not chain or change is None or (device, form, record) != (change.device, change.form, change.record):
            yield f"An unsent change to {form} {record} is damaged."


def _verdict_faults(store: Store) -> Iterator[str]:
    due = log.verdicts_due(store)
    for id, verdict in store.database.query("SELECT id, verdict FROM _batches"):
        if verdict != due[id]:
            yield f"Batch {id} is marked as {verdict}, but should be {due[id]}."


def _delivery_faults(store: Store) -> Iterator[str]:
    return (f"Batch {id} is marked as delivered, but has no receipt." for id in delivery.unproven_deliveries(store))


def _table_faults(store: Store) -> Iterator[str]:
    database = store.database
    for name, form in store.forms.items():
        columns, expected_rows, expected_notable = tables.layout_of(form).columns, 0, 0
        for ids in tables.record_ids(store, name):
            rows, notable = tables.derive(store, form, store.changes_of(name, ids))
            expected_rows, expected_notable = expected_rows + len(rows), expected_notable + len(notable)
            held = {
                row[0]: row
                for row in database.query_each(f'SELECT {quoted(columns)} FROM "{name}" WHERE id IN (...)', ids)
            }
            for row in rows:
                if row[0] not in held:
                    yield f"The table {name} lacks the record {row[0]}."
                elif tuple(row) != held[row[0]]:
                    wrong = (column for column, due, has in zip(columns, row, held[row[0]], strict=True) if due != has)
                    yield f"The table {name} differs from the changes in {listed(wrong, 'and')} of the record {row[0]}."
            sql = f"SELECT {quoted(tables.NOTABLE_COLUMNS)} FROM _notable WHERE form = ? AND id IN (...)"
            if set(notable) != set(database.query_each(sql, ids, [name])):
                yield f"The list of voided and disputed {name} records does not match the changes."
        if (extra := database.value(f'SELECT count(*) FROM "{name}"') - expected_rows) > 0:
            yield f"The table {name} has {counted(extra, 'row')} that no change accounts for."
        if database.value("SELECT count(*) FROM _notable WHERE form = ?", [name]) > expected_notable:
            yield f"The list of voided and disputed {name} records has entries that no change accounts for."
