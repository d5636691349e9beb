"""The batches that a store holds, and what they say of each device."""

from collections import Counter
from typing import NamedTuple

from sync.store import log
from sync.store.store import Store


class Entry(NamedTuple):
    batch: str
    device: str
    season: str
    sequence: int
    changes: int
    first_date: str | None
    last_date: str | None
    """The dates of the records that it sets a date on."""
    route: str
    arrived_at: str
    result: str


class Standing(NamedTuple):
    name: str
    role: str
    state: str
    last_heard: str | None
    """When this store last took in a batch of the device's, in UTC."""
    batches: int
    held: int
    gaps: int
    id: str


def ledger(store: Store, *, held_only: bool = False, most: int | None = None) -> list[Entry]:
    """The latest arrivals first."""
    where = "WHERE verdict <> 'applied'" if held_only else ""
    rows = store.database.query(
        "SELECT id, device, chain, sequence, changes, first_date, last_date, route, arrived_at, verdict "
        f"FROM _batches {where} ORDER BY number DESC {f'LIMIT {most:d}' if most else ''}"
    )
    office = store.office
    return [Entry(id, office.name_of(device), *rest) for id, device, *rest in rows]


def contents_of(store: Store, batch: str) -> dict[str, int]:
    """How many changes a batch has for each form."""
    sql = "SELECT form, count(*) FROM _changes WHERE batch = (SELECT number FROM _batches WHERE id = ?) GROUP BY form"
    return dict(store.database.query(sql, [batch]))


def standings(store: Store) -> list[Standing]:
    sql = (
        "SELECT device, max(arrived_at), count(*), sum(CASE WHEN verdict IN ('applied', 'refused') THEN 0 ELSE 1 END) "
        "FROM _batches GROUP BY device"
    )
    heard = {device: (last, count, int(held)) for device, last, count, held in store.database.query(sql)}
    batches = log.headings(store)
    here = {batch.id for batch in batches}
    lacking = {
        (b.device, b.previous) for b in batches if b.previous and b.previous not in here and store.takes(b.chain)
    }
    gaps = Counter(device for device, _ in lacking)
    return [
        Standing(
            d.name,
            d.role.value,
            "revoked" if d.revoked else "enrolled",
            *heard.get(d.id, (None, 0, 0)),
            gaps[d.id],
            d.id,
        )
        for d in sorted(store.office.devices.values(), key=lambda device: (device.revoked, device.name.casefold()))
    ]
