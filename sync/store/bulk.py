"""Bulk office data: detections, genotypes, baselines and the like.

A *load* is a table kept as compressed blobs, each named by its hash in a signed change. The change travels like any
other, but the blobs stay in the central store, so tablets never carry them. A load can be withdrawn, never altered.
"""

import hashlib
import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from pydantic_core import from_json, to_json

from forms.errors import Refusal
from forms.wording import quoted
from sync.changes import VOID, derived_record_id, device_time, new_change
from sync.database import StoreTrouble
from sync.merge import Merged, merge
from sync.roles import OFFICE_CHAIN, Role
from sync.store import log
from sync.store.editing import checked_remark
from sync.store.store import Store

LOAD = "_load"
BLOB_FORMAT = 1
_HEADING = f"fieldapp-blob {BLOB_FORMAT}\n".encode()
_CELLS_A_BLOB = 600_000


@dataclass(frozen=True)
class Load:
    id: str
    kind: str
    name: str
    """The file that it came from."""
    columns: list[str]
    rows: int
    about: dict[str, Any]
    """A few small facts of its kind's own. They reach every tablet, so they must stay small."""
    blobs: list[str]
    loaded_at: str
    loaded_by: str
    withdrawn: bool


def require_central(store: Store, action: str) -> None:
    store.require(Role.OFFICE, action)
    if not store.is_central:
        raise Refusal(f"Only the central store may {action}, since bulk data does not travel by sync.")


def add_load(
    store: Store,
    kind: str,
    name: str,
    columns: Sequence[str],
    rows: Iterable[Sequence[Any]],
    about: dict[str, Any] | None = None,
) -> Load | None:
    """Keep a table of plain values, all or none. Returns None if it has no rows.

    The rows are read a blob at a time, so memory stays flat. `about` is read after the last row.
    """
    with store.transaction():
        require_central(store, "load office data")
        hashes, count, remaining = [], 0, iter(rows)
        while some := list(islice(remaining, max(_CELLS_A_BLOB // len(columns), 1))):
            hashes.append(_keep_blob(store, columns, some))
            count += len(some)
        if not count:
            return None
        fields = {"kind": kind, "name": name, "rows": count, "about": about or {}, "blobs": hashes}
        id = derived_record_id(None, LOAD, hashes, device_time())
        log.write(store, OFFICE_CHAIN, [new_change(store.device, LOAD, id, fields, store.user)])
        return _load(store, id, store.merged(LOAD, id))


def loads(store: Store, kind: str | None = None, *, withdrawn_too: bool = False) -> list[Load]:
    """In the order of loading. Only the central store has any."""
    sql = (
        "SELECT c.record FROM _batches b JOIN _changes c ON c.batch = b.number "
        "WHERE b.chain = ? AND b.device = ? AND c.form = ? ORDER BY b.sequence, c.number"
    )
    rows = store.database.query(sql, [OFFICE_CHAIN, store.project, LOAD]) if store.is_central else []
    ids = dict.fromkeys(id for (id,) in rows)
    changes = store.changes_of(LOAD, ids)
    records = ((id, merge(c for c in changes.get(id, ()) if c.device == store.project)) for id in ids)
    found = (
        _load(store, id, record) for id, record in records if record.applied and kind in (None, record.values["kind"])
    )
    return [load for load in found if withdrawn_too or not load.withdrawn]


def rows_of(store: Store, load: Load) -> Iterator[tuple[Any, ...]]:
    for blob in load.blobs:
        yield from zip(*_opened(store, load.name, blob)[1], strict=True)


def columns_of(store: Store, load: Load) -> Iterator[list[list[Any]]]:
    """A blob at a time, each as one list for a column. This is far quicker than rows."""
    for blob in load.blobs:
        yield _opened(store, load.name, blob)[1]


def withdraw(store: Store, load_id: str, reason: str = "") -> Load:
    """Stop using a load, named by its id or the start of it. Its blobs are kept."""
    with store.transaction():
        require_central(store, "withdraw a load")
        matches = [load for load in loads(store) if len(load_id) >= 6 and load.id.startswith(load_id.lower())]
        if len(matches) != 1:
            raise Refusal(f"{quoted(load_id)} is not the id of exactly one load that is in use.")
        record = store.merged(LOAD, matches[0].id)
        change = new_change(
            store.device,
            LOAD,
            matches[0].id,
            {VOID: True},
            store.user,
            record.head_ids(record.heads),
            checked_remark(reason),
        )
        log.write(store, OFFICE_CHAIN, [change])
    return matches[0]


def blob_faults(store: Store) -> Iterator[str]:
    for load in loads(store, withdrawn_too=True):
        for blob in load.blobs:
            content = store.database.value("SELECT content FROM _blobs WHERE hash = ?", [blob])
            # A withdrawn load may be gone: that is how a store restored from an older backup gets past one.
            if (content is not None or not load.withdrawn) and _hash(bytes(content or b"")) != blob:
                yield _lost(load.name)
                break


def _keep_blob(store: Store, columns: Sequence[str], rows: list[Sequence[Any]]) -> str:
    # Column by column, since like values side by side compress far better.
    body = zlib.compress(to_json(list(zip(*rows, strict=True))), 3)
    content = _HEADING + f"{json.dumps(list(columns))}\n".encode() + body
    blob = _hash(content)
    store.database.query("DELETE FROM _blobs WHERE hash = ?", [blob])
    store.database.insert("_blobs", ("hash", "content"), [(blob, content)])
    return blob


def _opened(store: Store, name: str, blob: str, *, body: bool = True) -> tuple[list[str], list[list[Any]]]:
    content = bytes(store.database.value("SELECT content FROM _blobs WHERE hash = ?", [blob]) or b"")
    if _hash(content) != blob:
        raise StoreTrouble(_lost(name))
    if not content.startswith(_HEADING):
        raise StoreTrouble(f"The data from {name} was loaded by a newer fieldapp. Upgrade fieldapp to read it.")
    _, columns, packed = content.split(b"\n", 2)
    return json.loads(columns), from_json(zlib.decompress(packed)) if body else []


def _load(store: Store, id: str, record: Merged) -> Load:
    values, first = record.values, record.applied[0]
    try:
        columns = _opened(store, values["name"], values["blobs"][0], body=False)[0]
    except StoreTrouble:
        # It can still be listed and withdrawn. Reading its rows says what is wrong.
        columns = []
    kept = {key: values[key] for key in ("kind", "name", "rows", "about", "blobs")}
    return Load(id=id, columns=columns, loaded_at=first.time, loaded_by=first.author, withdrawn=record.void, **kept)


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _lost(name: str) -> str:
    return f"The data loaded from {name} is damaged or missing. Withdraw that load, and load the file again."
