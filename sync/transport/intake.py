"""The taking in of batches and receipts, which every transport shares."""

from collections.abc import Iterable, Iterator

from forms.wording import counted
from sync.batches import BadBatch, Batch, batch_id, open_batch
from sync.changes import device_time
from sync.receipts import Receipt, open_receipt
from sync.roles import OFFICE_CHAIN
from sync.store import Store, delivery, log
from sync.transport.outcome import Outcome
from sync.verdicts import Bench, Verdict

_CHANGES_A_COMMIT = 4_000
_TEXT_A_COMMIT = 8_000_000


class Intake:
    """Takes batches in a few thousand changes at a time, so that memory stays flat and a save never waits long."""

    def __init__(self, store: Store, route: log.Route, outcome: Outcome) -> None:
        self._store, self._route, self._outcome = store, route, outcome
        self._waiting: list[Batch] = []
        self._size = self._text = 0
        self._bench: Bench | None = None
        self._taken: list[str] = []
        self._newer = 0
        self._receipts: list[Receipt] = []

    def use_route(self, route: log.Route) -> None:
        if route is not self._route:
            self.flush()
            self._route = route

    def add_pieces(self, pieces: Iterable[bytes]) -> Iterator[tuple[int, Exception]]:
        """Add batches and receipts in any mix. Yields the place, from 1, and the fault of each that cannot be used."""
        for place, content in enumerate(pieces, 1):
            try:
                if content.startswith(b"fieldapp-receipt"):
                    self._receipts.append(open_receipt(content, self._store.project))
                elif log.lacking(self._store, [batch_id(content)]):
                    self.add(open_batch(content, self._store.project))
            except (BadBatch, ValueError) as fault:
                yield place, fault

    def take_receipts(self) -> None:
        """Those among the pieces, once the batches that they name are in."""
        self.flush()
        delivery.take_receipts(self._store, self._receipts)

    def add(self, batch: Batch) -> None:
        """A tablet passes over a closed season, unless the batch would be held and so needs carrying to the office."""
        if self._waiting and self._waiting[-1].chain == OFFICE_CHAIN != batch.chain:
            self.flush()
        if not self._store.takes(batch.chain) and self._is_settled(batch):
            return
        self._waiting.append(batch)
        self._size += len(batch.changes) + len(batch.content) // 1000
        self._text += sum(len(change.line) for change in batch.changes)
        if self._size >= _CHANGES_A_COMMIT or self._text >= _TEXT_A_COMMIT:
            self.flush()

    def _is_settled(self, batch: Batch) -> bool:
        store = self._store
        self._bench = self._bench or Bench(store.office, {h.id: h for h in log.headings(store)}, store.project)
        return self._bench.verdict(log.heading_of(batch)) in (Verdict.APPLIED, Verdict.REFUSED)

    def flush(self) -> None:
        waiting, self._waiting, self._bench = self._waiting, [], None
        self._size = self._text = 0
        for batch in log.receive(self._store, waiting, self._route) if waiting else ():
            self._taken.append(batch.id)
            self._outcome.received += 1
            self._newer += batch.needs is None
            self._outcome.changes_received += len(batch.changes)

    def count_held(self) -> None:
        self.flush()
        sql = "SELECT id FROM _batches WHERE verdict NOT IN ('applied', 'refused') AND id IN (...)"
        outcome = self._outcome
        outcome.held = len(self._store.database.query_each(sql, self._taken))
        if self._newer:
            newer = counted(self._newer, "batch is", "batches are")
            outcome.notes.append(f"{newer} from a newer fieldapp, and kept unapplied. Upgrade fieldapp to apply them.")

    def finish(self) -> None:
        """Count what is held and undelivered, and note the time of the sync."""
        self.count_held()
        self._outcome.undelivered = delivery.undelivered(self._store)
        self._store.remember("last_sync", device_time())
