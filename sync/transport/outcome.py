"""What a sync did, and what it could not do."""

from dataclasses import dataclass, field

from forms.wording import counted
from sync.batches import batch_id
from sync.store import Store, log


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
