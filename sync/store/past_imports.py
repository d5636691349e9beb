"""Past imports, and undoing one. Both are read from the reasons in the log, so every store sees the same."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from forms.errors import Refusal
from forms.wording import counted, quoted
from sync.changes import VOID, Change, new_change
from sync.merge import Merged, merge
from sync.store import log
from sync.store.editing import checked_remark, open_chain
from sync.store.records import current_values
from sync.store.store import IN_EFFECT, Store

_LOADED = re.compile(r"Imported from (?P<name>.*) \(import (?P<id>[0-9a-f]{8})\)", re.DOTALL)
_UNDONE = re.compile(r"Undid import (?P<id>[0-9a-f]{8}): ")


@dataclass
class PastImport:
    id: str
    name: str
    form: str
    when: str
    by: str
    records: int = 0
    """Child records included."""
    undone: bool = False


def new_import_id() -> str:
    return os.urandom(4).hex()


def import_reason(name: str, id: str) -> str:
    return f"Imported from {name} (import {id})"


def is_imported(change: Change) -> bool:
    return bool(_LOADED.fullmatch(change.reason))


def is_undone(record: Merged) -> bool:
    """Whether a record is void only because its import was undone."""
    return record.void and all(_UNDONE.match(change.reason) for change in record.heads[VOID])


def _changes_like(store: Store, pattern: str) -> Iterator[Change]:
    sql = f"SELECT device, line FROM _changes WHERE line LIKE ? AND {IN_EFFECT} ORDER BY number"
    return (store.logged_change(device, line) for device, line in store.database.query(sql, [pattern]))


def _undone_ids(store: Store) -> set[str]:
    changes = _changes_like(store, '%"reason":"Undid import %')
    return {found["id"] for change in changes if (found := _UNDONE.match(change.reason))}


def past_imports(store: Store) -> list[PastImport]:
    """Every import that added a record, on any device, the latest first."""
    undone, imports = _undone_ids(store), dict[str, PastImport]()
    for change in _changes_like(store, '%"reason":"Imported from %'):
        if found := _LOADED.fullmatch(change.reason):
            if (id := found["id"]) not in imports:
                imports[id] = PastImport(id, found["name"], change.form, change.time, change.author, 0, id in undone)
            imports[id].records += 1
    return sorted(imports.values(), key=lambda past: past.when, reverse=True)


def _live_records(store: Store, id: str) -> dict[str, dict[str, Merged]]:
    ids = defaultdict(list)
    if re.fullmatch(r"[0-9a-f]{8}", id):
        for change in _changes_like(store, f"%(import {id})%"):
            if (found := _LOADED.fullmatch(change.reason)) and found["id"] == id:
                ids[change.form].append(change.record)
    if not ids:
        raise Refusal(f"There is no import {quoted(id)}. `fieldapp imports` lists them.")
    live = {}
    for form, wanted in ids.items():
        records = {record_id: merge(changes) for record_id, changes in store.changes_of(form, wanted).items()}
        live[form] = {record_id: record for record_id, record in records.items() if not record.void}
    return live


def corrected_records(store: Store, id: str) -> list[tuple[str, str]]:
    """The form and id of each of an import's live records that someone has corrected."""
    return [
        (form, record_id)
        for form, records in _live_records(store, id).items()
        for record_id, record in records.items()
        if any(
            change.replaces and not is_imported(change) and any(not name.startswith("_") for name in change.fields)
            for change in record.applied
        )
    ]


def undo_import(store: Store, id: str, reason: str) -> int:
    """Void every live record of an import, or none, and say how many."""
    with store.transaction():
        live, why = _live_records(store, id), f"Undid import {id}: {checked_remark(reason)}"
        # Its records may be live again through a later import, which this one must not take out.
        if id in _undone_ids(store):
            raise Refusal(f"Import {id} is already undone.")
        _refuse_to_orphan(store, live)
        by_chain, chains = defaultdict(list), dict[object, str]()
        for name, records in live.items():
            form = store.forms.named(name)
            for record_id, record in records.items():
                date = current_values(store, form, record).get("date")
                chains[date] = chains.get(date) or open_chain(store, date)
                heads = record.head_ids(record.heads)
                by_chain[chains[date]].append(
                    new_change(store.device, name, record_id, {VOID: True}, store.user, heads, why)
                )
        for chain, changes in by_chain.items():
            log.write(store, chain, changes)
    return sum(map(len, live.values()))


def _refuse_to_orphan(store: Store, live: dict[str, dict[str, Merged]]) -> None:
    for name in store.forms:
        if (parent := store.forms[name].parent) and parent.form in live:
            sql = f'SELECT id FROM "{name}" WHERE "{parent.link}" IN (...)'
            children = {id for (id,) in store.database.query_each(sql, live[parent.form])}
            if others := children.difference(live.get(name, ())):
                raise Refusal(
                    f"This import's {parent.form} records have {counted(len(others), f'{name} record')} from "
                    f"elsewhere, such as {min(others)}. Undo the import of those, or void them, first."
                )
