"""Which records the central store is known to have. Only its receipt says so."""

import time
from collections.abc import Iterable, Iterator, Mapping

from sync.receipts import Receipt, issue, open_receipt, runs_of
from sync.roles import OFFICE_CHAIN, Role
from sync.store import log
from sync.store.records import Records
from sync.store.schema import UNSENT
from sync.store.store import Store

# The serial that an asker claims to hold is only its word, and must not be able to use up all the serials.
_LONGEST_LEAP = 2**31


def receipt_for(store: Store, device: str) -> Receipt | None:
    content = store.database.value("SELECT content FROM _receipts WHERE device = ?", [device])
    try:
        return None if content is None else open_receipt(bytes(content), store.project)
    except ValueError:
        return None  # A damaged receipt proves nothing, and the next sync brings another.


def current_receipt(store: Store, device: str, above: int = 0) -> Receipt | None:
    """The best receipt that this store can give. The central store signs a new one only if it has something new to say.

    `above` is the serial of a receipt that the asker holds, which may be from before the central store was restored.
    """
    kept = receipt_for(store, device)
    if not store.is_central:
        return kept
    if device == store.device:
        return None

    def runs() -> list[tuple[str, int]]:
        return runs_of(log.headings(store, "device = ? AND verdict = 'applied'", [device]))

    if (kept.runs == runs() and kept.serial >= above) if kept else not (runs() or above):
        return kept
    with store.transaction():
        kept = receipt_for(store, device)
        # The clock only keeps serials rising across a restore from backup. They rise without it.
        serial = max((kept.serial if kept else 0) + 1, int(time.time()))
        serial = max(serial, min(above + 1, serial + _LONGEST_LEAP))
        receipt = issue(store.signer, device, serial, runs())
        _keep(store, receipt)
    return receipt


def best_receipts(store: Store, held_elsewhere: Mapping[str, int] | None = None) -> Iterator[Receipt]:
    """The best receipt for each device that has one. `held_elsewhere` gives the serials that the other side has."""
    serials = held_elsewhere or {}
    devices = store.database.query("SELECT DISTINCT device FROM _batches UNION SELECT device FROM _receipts")
    for device in sorted({device for (device,) in devices} | serials.keys()):
        if receipt := current_receipt(store, device, above=serials.get(device, 0)):
            yield receipt


def take_receipts(store: Store, receipts: Iterable[Receipt]) -> None:
    """Keep each receipt that is newer than the one held, and note which batches are now delivered."""
    if store.is_central:
        # One that it does not remember is from before it was restored, and must be replaced by the truth.
        for receipt in receipts:
            current_receipt(store, receipt.device, above=receipt.serial)
        return
    with store.transaction():
        for receipt in receipts:
            kept = receipt_for(store, receipt.device)
            if kept is None or receipt.serial > kept.serial:
                _keep(store, receipt)
                _mark_delivered(store, receipt)
        # A receipt can arrive before the batches that it names.
        for device in awaiting_receipts(store):
            if kept := receipt_for(store, device):
                _mark_delivered(store, kept)


def awaiting_receipts(store: Store) -> list[str]:
    """The devices whose batches this store made or carries, and has no receipt for.

    A leader also collects for crews whose batches it fetched, since such a crew may meet no other store.
    """
    passed_over = log.Route.SERVER.value if store.role is Role.TECHNICIAN else ""
    sql = "SELECT DISTINCT device FROM _batches WHERE delivered = 0 AND (route <> ? OR device = ?) AND device <> ?"
    return sorted(device for (device,) in store.database.query(sql, [passed_over, store.device, store.project]))


def unproven_deliveries(store: Store) -> list[str]:
    """The batches that are marked as delivered, though no receipt that this store holds says so."""
    unproven = []
    for (device,) in store.database.query("SELECT DISTINCT device FROM _batches WHERE delivered <> 0"):
        held = {batch.id: batch for batch in log.headings(store, "device = ?", [device])}
        covered = receipt.covers(held) if (receipt := receipt_for(store, device)) else set()
        marked = log.headings(store, "device = ? AND delivered <> 0", [device])
        unproven += [batch.id for batch in marked if batch.id not in covered]
    return unproven


def _keep(store: Store, receipt: Receipt) -> None:
    store.database.query("DELETE FROM _receipts WHERE device = ?", [receipt.device])
    store.database.insert("_receipts", ("device", "content"), [(receipt.device, receipt.content)])


def _mark_delivered(store: Store, receipt: Receipt) -> None:
    covered = receipt.covers({batch.id: batch for batch in log.headings(store, "device = ?", [receipt.device])})
    sql = "SELECT number, id, delivered FROM _batches WHERE device = ?"
    for number, id, delivered in store.database.query(sql, [receipt.device]):
        if delivered != (id in covered):
            store.database.query("UPDATE _batches SET delivered = ? WHERE number = ?", [1 - delivered, number])


def undelivered(store: Store) -> int:
    """How many records have a change made on this device that no receipt covers."""
    if store.is_central:
        return 0
    own = f"SELECT {UNSENT} UNION SELECT number FROM _batches WHERE device = ? AND delivered = 0 AND chain <> ?"
    return _records_in(store, own, [store.device, OFFICE_CHAIN])


def carried(store: Store) -> int:
    """How many records this store holds for other devices, which may not have reached the central store yet."""
    if store.is_central:
        return 0
    others = "SELECT number FROM _batches WHERE device NOT IN (?, ?) AND delivered = 0 AND route <> ? AND chain <> ?"
    return _records_in(store, others, [store.device, store.project, log.Route.SERVER.value, OFFICE_CHAIN])


def _records_in(store: Store, batches: str, values: list[str]) -> int:
    sql = f"SELECT count(DISTINCT record) FROM _changes WHERE batch IN ({batches}) AND substr(form, 1, 1) <> '_'"
    return int(store.database.value(sql, values))


def status(store: Store) -> dict[str, object]:
    with store.snapshot():
        records = Records(store)
        by_form = {form: count for form in store.forms if (count := records.count(form))}
        held = "SELECT count(*) FROM _batches WHERE verdict NOT IN ('applied', 'refused')"
        return {
            "device": store.name,
            "device_id": store.device,
            "role": store.role.value,
            "central": store.is_central,
            "study": store.study.name,
            "project": store.project,
            "records": sum(by_form.values()),
            "undelivered": undelivered(store),
            "carried": carried(store),
            "batches": store.database.value("SELECT count(*) FROM _batches"),
            "held_batches": store.database.value(held),
            "last_sync": store.setting("last_sync"),
            "url": store.setting("url"),
            "forms": by_form,
        }
