"""What a sync did, and the taking in of batches that every transport shares."""

from dataclasses import dataclass, field

from forms.wording import counted
from sync.batches import Batch, batch_id
from sync.changes import device_time
from sync.roles import OFFICE_CHAIN
from sync.store import Store, delivery, log
from sync.verdicts import Bench, Heading, Verdict

_CHANGES_A_COMMIT = 4_000
_TEXT_A_COMMIT = 8_000_000


@dataclass
class Outcome:
    sent: int = 0
    received: int = 0
    changes_received: int = 0
    held: int = 0
    """How many of the received batches wait for the office's decision."""
    undelivered: int = 0
    problems: list[str] = field(default_factory=list)
    """What could not be done. The rest of the sync went ahead."""
    notes: list[str] = field(default_factory=list)

    def summary(self) -> list[str]:
        """The result in plain sentences, without the problems."""
        moved = []
        if self.sent:
            moved.append(f"Sent {counted(self.sent, 'batch', 'batches')}.")
        if self.received:
            changes = counted(self.changes_received, "change")
            moved.append(f"Received {counted(self.received, 'batch', 'batches')} with {changes}.")
        lines = [" ".join(moved) or "Nothing new to send or receive."]
        if self.held:
            lines.append(f"{counted(self.held, 'batch is', 'batches are')} held and not applied. The flags say why.")
        if self.undelivered:
            lines.append(f"{counted(self.undelivered, 'record is', 'records are')} waiting for the office's receipt.")
        return lines


def sound_copy(store: Store, id: str, outcome: Outcome) -> bytes | None:
    """A batch to pass on. A copy that the store's own disk has damaged is named instead, so that it cannot spread."""
    content = log.content_of(store, id)
    if content is not None and batch_id(content) == id:
        return content
    problem = f"This store's copy of batch {id} is damaged, and was not passed on. Run `fieldapp check`."
    if problem not in outcome.problems:
        outcome.problems.append(problem)
    return None


class Intake:
    """Takes batches in a few thousand changes at a time, so that memory stays flat and a save never waits long."""

    def __init__(self, store: Store, route: log.Route, outcome: Outcome) -> None:
        self._store, self._route, self._outcome = store, route, outcome
        self._waiting: list[Batch] = []
        self._size = self._text = 0
        self._bench: Bench | None = None
        self._taken: list[str] = []
        self._newer = 0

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
        heading = Heading(batch.id, batch.device, batch.copy, batch.chain, batch.sequence, batch.previous, batch.needs)
        return self._bench.verdict(heading) in (Verdict.APPLIED, Verdict.REFUSED)

    def flush(self) -> None:
        waiting, self._waiting, self._bench = self._waiting, [], None
        self._size = self._text = 0
        for batch in log.receive(self._store, waiting, self._route) if waiting else ():
            self._taken.append(batch.id)
            self._outcome.received += 1
            self._newer += batch.needs is None
            self._outcome.changes_received += len(batch.changes)

    def finish(self) -> None:
        """Count what is held and undelivered, and note the time of the sync."""
        self.flush()
        store, outcome = self._store, self._outcome
        sql = "SELECT id FROM _batches WHERE verdict NOT IN ('applied', 'refused') AND id IN (...)"
        outcome.held = len(store.database.query_each(sql, self._taken))
        if self._newer:
            newer = counted(self._newer, "batch is", "batches are")
            outcome.notes.append(f"{newer} from a newer fieldapp, and kept unapplied. Upgrade fieldapp to apply them.")
        outcome.undelivered = delivery.undelivered(store)
        store.remember("last_sync", device_time())
