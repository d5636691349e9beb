"""Putting changes and batches into a store. Each is committed together with its effect on the tables."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import StrEnum

from sync.batches import CHANGES_A_BATCH, TEXT_A_BATCH, BadBatch, Batch, open_batch, seal
from sync.changes import Change, device_time
from sync.roles import OFFICE_CHAIN, Role
from sync.store import tables
from sync.store.schema import TABLES, UNSENT
from sync.store.store import Store
from sync.verdicts import Bench, Heading, Verdict, judge

_CHANGE_COLUMNS = tuple(TABLES["_changes"][0])
_BATCH_COLUMNS = tuple(TABLES["_batches"][0])
_Entry = tuple[int, str | None, Sequence[Change]]
"""A batch's number, the chain if the changes are unsent, and the changes."""


class Route(StrEnum):
    """How a batch came to this store."""

    OWN = "made here"
    FOLDER = "folder"
    SERVER = "server"
    BUNDLE = "bundle"
    SETUP = "set-up file"


def write(store: Store, chain: str, changes: Sequence[Change]) -> None:
    """Record this device's own changes. The office's are sealed at once, since verdicts depend on batches."""
    with store.transaction():
        if chain == OFFICE_CHAIN:
            _append(store, [(UNSENT, chain, changes)])
            _seal_chain(store, chain)
        else:
            _append_and_apply(store, [(UNSENT, chain, changes)])


def seal_unsent(store: Store) -> int:
    """Seal every unsent change into batches, and say how many were made. Each batch is its own transaction."""
    made = 0
    for (chain,) in store.database.query("SELECT DISTINCT chain FROM _changes WHERE batch = ?", [UNSENT]):
        made += _seal_chain(store, chain)
    return made


def _seal_chain(store: Store, chain: str) -> int:
    database, made = store.database, 0
    while True:
        with store.transaction():
            sql = "SELECT number, line FROM _changes WHERE batch = ? AND chain = ? ORDER BY number LIMIT ?"
            unsent = database.query(sql, [UNSENT, chain, CHANGES_A_BATCH])
            if not unsent:
                return made
            lines: list[str] = []
            size = 0
            for _, line in unsent:
                size += len(line.encode())
                if lines and size > TEXT_A_BATCH:
                    break
                lines.append(line)
            last = database.query(
                "SELECT sequence, id FROM _batches WHERE device = ? AND chain = ? AND copy = ? "
                "ORDER BY sequence DESC, number LIMIT 1",
                [store.device, chain, store.signer.credentials.copy],
            )
            sequence, previous = last[0] if last else (0, None)
            content = seal(store.signer, store.project, chain, sequence + 1, previous, lines)
            try:
                batch = open_batch(content, store.project)
            except BadBatch:
                raise store.damaged() from None
            number = _next_number(store, "_batches")
            _keep(store, batch, number, Verdict.APPLIED, Route.OWN)
            database.query(
                "UPDATE _changes SET batch = ?, chain = NULL WHERE batch = ? AND chain = ? AND number <= ?",
                [number, UNSENT, chain, unsent[len(lines) - 1][0]],
            )
            # A device is unknown even to itself once the batch that enrolled it is held.
            if _can_sway_verdicts(store, batch) or store.device not in store.office.devices:
                reconsider(store)
            made += 1


def receive(store: Store, batches: Iterable[Batch], route: Route) -> list[Batch]:
    """Take in checked batches, all or none, and return those that were new. The rest change nothing."""
    offered = {batch.id: batch for batch in batches}
    with store.transaction():
        wanted = lacking(store, offered)
        new = [batch for id, batch in offered.items() if id in wanted]
        if not new:
            return []
        swaying = [_can_sway_verdicts(store, batch) for batch in new]
        bench = None if any(swaying) else Bench(store.office, {}, store.project)
        applied: list[_Entry] = []
        waiting: list[_Entry] = []
        for number, batch in enumerate(new, _next_number(store, "_batches")):
            # A batch that may bear on others starts as held, and is judged with all the rest.
            verdict = bench.verdict(heading_of(batch)) if bench else Verdict.UNKNOWN_DEVICE
            _keep(store, batch, number, verdict, route)
            (applied if verdict is Verdict.APPLIED else waiting).append((number, None, batch.changes))
        _append(store, waiting)
        _append_and_apply(store, applied)
        if bench is None:
            reconsider(store)
    return new


def lacking(store: Store, ids: Iterable[str]) -> set[str]:
    ids = set(ids)
    return ids - {id for (id,) in store.database.query_each("SELECT id FROM _batches WHERE id IN (...)", ids)}


def content_of(store: Store, batch: str) -> bytes | None:
    sql = "SELECT content FROM _batch_files WHERE number = (SELECT number FROM _batches WHERE id = ?)"
    content = store.database.value(sql, [batch])
    return None if content is None else bytes(content)


def headings(store: Store, where: str = "1 = 1", values: Sequence[object] = ()) -> list[Heading]:
    sql = f"SELECT id, device, copy, chain, sequence, previous, needs FROM _batches WHERE {where}"
    return [Heading._make((*row[:6], row[6] and Role(row[6]))) for row in store.database.query(sql, values)]


def verdicts_due(store: Store) -> dict[str, Verdict]:
    return judge(headings(store), store.governing_changes(applied=False), store.project)


def reconsider(store: Store) -> None:
    """Judge every batch again, and apply or withdraw those whose verdict has changed."""
    database, due = store.database, verdicts_due(store)
    moved = []
    for number, id, verdict in database.query("SELECT number, id, verdict FROM _batches"):
        if due[id] != verdict:
            database.query("UPDATE _batches SET verdict = ? WHERE number = ?", [due[id].value, number])
            if Verdict.APPLIED in (verdict, due[id]):
                moved.append(number)
    store.office_changed()
    tables.refit(store)
    for number in moved:
        touched = defaultdict(set)
        for form, record in database.query("SELECT form, record FROM _changes WHERE batch = ?", [number]):
            touched[form].add(record)
        tables.refresh(store, touched, {})


def _can_sway_verdicts(store: Store, batch: Batch) -> bool:
    """Whether a batch is the office's, or may be a link in a chain that a revocation or a closing names."""
    if batch.chain == OFFICE_CHAIN:
        return True
    office = store.office
    device = office.devices.get(batch.device)
    return batch.chain in office.closed_seasons or batch.id in office.decisions or bool(device and device.revoked)


def heading_of(batch: Batch) -> Heading:
    return Heading(batch.id, batch.device, batch.copy, batch.chain, batch.sequence, batch.previous, batch.needs)


def summary_of(batch: Batch) -> dict[str, object]:
    """The columns of `_batches` that follow from the batch itself."""
    times = [change.time for change in batch.changes]
    dates = {date for change in batch.changes if type(date := change.fields.get("date")) is str}
    dates = {date for date in dates if len(date) == 10 and date.isprintable()}
    heading = heading_of(batch)
    return heading._asdict() | {
        "needs": heading.needs and heading.needs.value,
        "changes": len(times),
        "first_time": min(times, default=None),
        "last_time": max(times, default=None),
        "first_date": min(dates, default=None),
        "last_date": max(dates, default=None),
        "checksum_high": int(batch.id[:8], 16),
        "checksum_low": int(batch.id[8:16], 16),
    }


def _keep(store: Store, batch: Batch, number: int, verdict: Verdict, route: Route) -> None:
    local = {
        "number": number,
        "verdict": verdict.value,
        "route": route.value,
        "arrived_at": device_time(),
        "delivered": 0,
    }
    row = summary_of(batch) | local
    store.database.insert("_batches", _BATCH_COLUMNS, [[row[column] for column in _BATCH_COLUMNS]])
    store.database.insert("_batch_files", ("number", "content"), [(number, batch.content)])


def _append(store: Store, entries: Sequence[_Entry]) -> None:
    placed = ((batch, chain, change) for batch, chain, changes in entries for change in changes)
    rows = [
        (number, batch, chain, change.device, change.form, change.record, change.line)
        for number, (batch, chain, change) in enumerate(placed, _next_number(store, "_changes"))
    ]
    store.database.insert("_changes", _CHANGE_COLUMNS, rows)


def _append_and_apply(store: Store, entries: Sequence[_Entry]) -> None:
    changes = [change for entry in entries for change in entry[2]]
    sql = "SELECT record FROM _changes WHERE record IN (...)"
    known = {record for (record,) in store.database.query_each(sql, sorted({change.record for change in changes}))}
    _append(store, entries)

    touched: dict[str, set[str]] = defaultdict(set)
    new: dict[str, dict[str, list[Change]]] = defaultdict(dict)
    for change in changes:
        if change.record in known:
            touched[change.form].add(change.record)
        else:
            new[change.form].setdefault(change.record, []).append(change)
    if changes:
        tables.refresh(store, touched, new)


def restore_changes(store: Store, number: int, batch: Batch) -> None:
    """Read a batch's changes into the log again, in place of whatever is there for it."""
    summary = summary_of(batch)
    assignments = ", ".join(f"{column} = ?" for column in summary)
    store.database.query(f"UPDATE _batches SET {assignments} WHERE number = ?", [*summary.values(), number])
    store.database.query("DELETE FROM _changes WHERE batch = ?", [number])
    _append(store, [(number, None, batch.changes)])


def _next_number(store: Store, table: str) -> int:
    return int(store.database.value(f"SELECT max(number) FROM {table}") or 0) + 1
