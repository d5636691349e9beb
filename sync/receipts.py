"""A receipt: the central store's signed statement of which of one device's batches it has applied."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sync.batches import BATCH_ID
from sync.keys import Envelope, Signer
from sync.verdicts import Heading, tips_of

RECEIPT_FORMAT = 1
LARGEST_RECEIPT = 1_000_000
SERIAL_LIMIT = 2**53

Run = tuple[str, int]
"""A batch, and the sequence number down to which it and its predecessors are all applied."""


class ForeignReceipt(ValueError):
    pass


class NewerReceipt(ValueError):
    """It is sound, but of a format that this app cannot read."""


@dataclass(frozen=True)
class Receipt:
    device: str
    serial: int
    """A receipt replaces one with a lower serial."""
    runs: list[Run]
    content: bytes = field(repr=False)

    def covers(self, held: Mapping[str, Heading]) -> set[str]:
        covered = set()
        for tip, lowest in self.runs:
            batch = held.get(tip)
            while batch is not None and batch.sequence >= lowest:
                covered.add(batch.id)
                batch = held.get(batch.previous or "")
        return covered


def runs_of(applied: Sequence[Heading]) -> list[Run]:
    """Name many batches in a few words: an unbroken chain of any length is one run."""
    by_id = {heading.id: heading for heading in applied}
    runs = []
    for tip in tips_of(applied):
        first = by_id[tip.id]
        while first.previous in by_id:
            first = by_id[first.previous]
        runs.append((tip.id, first.sequence))
    return runs


def issue(signer: Signer, device: str, serial: int, runs: list[Run]) -> Receipt:
    content = signer.seal("receipt", RECEIPT_FORMAT, {"device": device, "serial": serial, "runs": runs})
    return Receipt(device, serial, runs, content)


def open_receipt(content: bytes, project: str) -> Receipt:
    """Raises `ValueError`, with the reason, unless this project's central store signed it."""
    envelope = Envelope.open("receipt", content, longest_header=LARGEST_RECEIPT)
    if envelope.signer.device != project:
        raise ForeignReceipt("it was not signed by this project's central store")
    if envelope.version > RECEIPT_FORMAT:
        raise NewerReceipt("it is from a newer fieldapp. Upgrade to read it")
    device, serial, runs = (envelope.header.get(key) for key in ("device", "serial", "runs"))
    if not (
        isinstance(device, str)
        and BATCH_ID.fullmatch(device)
        and type(serial) is int
        and 0 < serial < SERIAL_LIMIT
        and isinstance(runs, list)
        and all(isinstance(run, list) and [type(part) for part in run] == [str, int] for run in runs)
    ):
        raise ValueError("its heading is garbled")
    return Receipt(device, serial, [(tip, lowest) for tip, lowest in runs], content)
