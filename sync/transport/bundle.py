"""A bundle: batches and receipts in one file, for e-mail. It adds no trust: each piece has its own signature."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from forms.errors import Refusal
from forms.progress import Progress, no_progress
from forms.user_files import open_bytes
from forms.wording import counted
from sync.batches import LARGEST_BATCH, ForeignBatch
from sync.files import reason_of, replacing
from sync.receipts import ForeignReceipt, NewerReceipt
from sync.roles import OFFICE_CHAIN
from sync.store import Store, delivery, log
from sync.transport.intake import Intake
from sync.transport.outcome import Outcome, sound_copy
from sync.transport.protocol import framed

BUNDLE_FORMAT = 1
_OPENING = re.compile(rb"fieldapp-bundle ([1-9]\d{0,5}) (\d{1,9})\n")
_MOST_NAMED = 20


def write_bundle(store: Store, path: Path, progress: Progress = no_progress, *, everything: bool = False) -> Outcome:
    """What the central store may lack or, from the central store or with `everything`, all the open seasons."""
    if path.exists() and not is_bundle(path):
        raise Refusal(f"{path} already exists, and is not a bundle. Choose another name.")
    log.seal_unsent(store)
    closed, everything = store.office.closed_seasons, everything or store.is_central
    sql = "SELECT id, chain, device, route, delivered FROM _batches ORDER BY chain <> ?, number"
    ids = [
        id
        for id, chain, device, route, delivered in store.database.query(sql, [OFFICE_CHAIN])
        if (everything and chain not in closed)
        or not (store.is_central or delivered or device == store.project or route == log.Route.SERVER)
    ]
    receipts = [receipt.content for receipt in delivery.best_receipts(store)]
    outcome = Outcome(undelivered=delivery.undelivered(store))
    ids = [id for id in ids if sound_copy(store, id, outcome)]
    outcome.sent = len(ids)
    with replacing(path) as partial, partial.open("wb") as file:
        file.write(f"fieldapp-bundle {BUNDLE_FORMAT} {len(ids) + len(receipts)}\n".encode())
        for done, id in enumerate(ids):
            progress("Writing", done, len(ids))
            file.write(framed([log.content_of(store, id) or b""]))
        file.write(framed(receipts))
    return outcome


def is_bundle(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with open_bytes(path) as file:
            return bool(_OPENING.fullmatch(file.readline(64)))
    except OSError:
        return False


def merge_bundle(store: Store, path: Path, progress: Progress = no_progress) -> Outcome:
    """Take in every sound piece of a bundle. Damaged pieces are named, and the rest merge."""
    outcome = Outcome()
    log.seal_unsent(store)
    intake = Intake(store, log.Route.BUNDLE, outcome)
    for place, fault in intake.add_pieces(pieces_of(path, outcome.problems, progress)):
        if not isinstance(fault, ForeignBatch | ForeignReceipt):
            trouble = "cannot be used" if isinstance(fault, NewerReceipt) else "is damaged"
            outcome.problems.append(f"Piece {place} of {path} {trouble}: {fault}.")
        elif place == 1:
            raise Refusal(f"{path} belongs to another project. Nothing was read from it.")
        else:
            outcome.problems.append(f"Piece {place} of {path} belongs to another project, and was refused.")
        if len(outcome.problems) >= _MOST_NAMED:
            outcome.problems.append(f"The rest of {path} was not read. Ask for it again.")
            break
    intake.take_receipts()
    intake.finish()
    return outcome


def pieces_of(path: Path, problems: list[str], progress: Progress = no_progress) -> Iterator[bytes]:
    try:
        with open_bytes(path) as file:
            promised = _promised_pieces(path, file)
            for done in range(promised):
                progress("Reading", done, promised)
                length = int.from_bytes(file.read(4))
                if not 0 < length <= LARGEST_BATCH or len(content := file.read(length)) < length:
                    lost = counted(promised - done, "piece")
                    problems.append(f"{path} is cut short or garbled: {lost} could not be read. Ask for it again.")
                    return
                yield content
            # Mail programs may add a line's end.
            if file.read(64).strip():
                problems.append(f"{path} goes on after its last piece, and that part was not read. Ask for it again.")
    except OSError as error:
        raise Refusal(f"The bundle {path} cannot be read: {reason_of(error)}.") from None


def _promised_pieces(path: Path, file: BinaryIO) -> int:
    if not (opening := _OPENING.fullmatch(file.readline(64))):
        raise Refusal(f"{path} is not a fieldapp bundle, or was changed on the way. Try sending it inside a zip file.")
    if int(opening[1]) > BUNDLE_FORMAT:
        raise Refusal(f"{path} was made by a newer fieldapp. Keep it, and upgrade to read it.")
    return int(opening[2])
