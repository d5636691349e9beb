"""A batch: a sealed run of one device's changes. `docs/formats.md` describes the bytes."""

import hashlib
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field

from forms.errors import Refusal
from sync.changes import Change, read_change
from sync.keys import Envelope, Signer
from sync.roles import GOVERNING_FORMS, OFFICE_CHAIN, Role, role_needed

BATCH_FORMAT = 1

# A writer stops a batch at these sizes, so that one fits through a poor link.
CHANGES_A_BATCH = 2_000
TEXT_A_BATCH = 2_000_000
# A reader refuses a batch beyond these, which are well above anything that a writer makes.
LARGEST_BATCH = 8_000_000
LARGEST_TEXT = 32_000_000
MOST_CHANGES = 50_000

BATCH_ID = re.compile(r"[0-9a-f]{32}")
_CHAIN = re.compile(r"[a-z0-9][a-z0-9-]{0,30}")


class BadBatch(Refusal):
    """The message is the reason alone; whoever knows the file's name adds it."""


class ForeignBatch(BadBatch):
    pass


@dataclass(frozen=True)
class Batch:
    id: str
    version: int
    device: str
    copy: str
    chain: str
    """A season's year, or `office`."""
    sequence: int
    previous: str | None
    content: bytes = field(repr=False)
    changes: list[Change] = field(repr=False)
    """Empty when the batch is of a newer format than this app reads."""

    @property
    def needs(self) -> Role | None:
        """The least role that may make all these changes, or None when they cannot be read yet."""
        if self.version > BATCH_FORMAT:
            return None
        return Role.OFFICE if self.chain == OFFICE_CHAIN else role_needed(self.changes)


def batch_id(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def seal(signer: Signer, project: str, chain: str, sequence: int, previous: str | None, lines: Sequence[str]) -> bytes:
    header = {"project": project, "chain": chain, "sequence": sequence, "previous": previous}
    return signer.seal("batch", BATCH_FORMAT, header, zlib.compress("\n".join(lines).encode()))


def open_batch(content: bytes, project: str) -> Batch:
    """Check a batch's size, signature, project and every change, or raise `BadBatch`."""
    if len(content) > LARGEST_BATCH:
        raise BadBatch(f"it is larger than {LARGEST_BATCH // 10**6} MB, the limit for a batch")
    try:
        envelope = Envelope.open("batch", content)
        if envelope.header.get("project") != project:
            raise ForeignBatch("it belongs to another project")
        chain, sequence, previous = _place(envelope)
        changes = _changes(envelope, chain) if envelope.version <= BATCH_FORMAT else []
    except ValueError as error:
        raise BadBatch(str(error)) from None
    signer = envelope.signer
    return Batch(
        batch_id(content), envelope.version, signer.device, signer.copy, chain, sequence, previous, content, changes
    )


def _place(envelope: Envelope) -> tuple[str, int, str | None]:
    chain, sequence, previous = (envelope.header.get(key) for key in ("chain", "sequence", "previous"))
    if isinstance(chain, str) and _CHAIN.fullmatch(chain) and type(sequence) is int and 1 <= sequence < 2**31:
        if sequence == 1 and previous is None:
            return chain, sequence, None
        if sequence > 1 and isinstance(previous, str) and BATCH_ID.fullmatch(previous):
            return chain, sequence, previous
    raise ValueError("its heading does not say where it belongs")


def _changes(envelope: Envelope, chain: str) -> list[Change]:
    inflater = zlib.decompressobj()
    try:
        text = inflater.decompress(envelope.body, LARGEST_TEXT)
    except zlib.error:
        raise ValueError("its content cannot be unpacked") from None
    if inflater.unconsumed_tail or len(text) >= LARGEST_TEXT:
        raise ValueError(f"it unpacks to more than {LARGEST_TEXT // 10**6} MB, the limit for a batch")
    if not inflater.eof or inflater.unused_data:
        raise ValueError("its content cannot be unpacked")
    if text.count(b"\n") >= MOST_CHANGES:
        raise ValueError(f"it holds more than {MOST_CHANGES:,} changes, the limit for a batch")
    device = envelope.signer.device
    try:
        changes = [read_change(device, line) for line in text.decode().split("\n")]
    except ValueError as error:
        raise ValueError(f"it holds a change that cannot be read ({error})") from None
    if chain != OFFICE_CHAIN and not GOVERNING_FORMS.isdisjoint({change.form for change in changes}):
        raise ValueError("it holds an office change among field records")
    return changes
