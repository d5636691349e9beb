"""Sync through a folder: a USB stick or a shared drive.

A store writes `batches/CHAIN/DEVICE/ID.batch` and `receipts/DEVICE.receipt`, and reads such files wherever in the
folder they lie, under any name. Every other file is ignored.
"""

import os
from collections.abc import Callable, Iterator
from pathlib import Path

from forms.errors import Refusal
from forms.progress import Progress, no_progress
from forms.wording import counted
from sync.batches import LARGEST_BATCH, BadBatch, ForeignBatch, batch_id, open_batch
from sync.files import read_at_most, reason_of, write_whole
from sync.receipts import LARGEST_RECEIPT, NewerReceipt, Receipt, open_receipt
from sync.roles import OFFICE_CHAIN
from sync.store import Store, delivery, log
from sync.transport.intake import Intake
from sync.transport.outcome import Outcome, sound_copy

_SYSTEM_FOLDERS = ("system volume information", "$recycle.bin", "lost+found")


def sync_folder(store: Store, folder: Path, progress: Progress = no_progress) -> Outcome:
    """Merge the folder's batches and write those that it lacks. A damaged file is named, and the rest merge."""
    outcome = Outcome()
    if not folder.is_dir():
        try:
            folder.mkdir()
        except OSError as error:
            raise Refusal(f"The folder {folder} cannot be used: {reason_of(error)}. Is the stick plugged in?") from None
        outcome.notes.append(f"Made the folder {folder}.")
    log.seal_unsent(store)
    intake = Intake(store, log.Route.FOLDER, outcome)
    present = _read_batches(store, folder, intake, outcome, progress)
    _write_batches(store, folder, present, outcome, progress)
    _exchange_receipts(store, folder, outcome)
    intake.finish()
    return outcome


def files_in(
    folder: Path, suffix: str | tuple[str, ...], unreadable: Callable[[OSError], object] | None = None
) -> Iterator[Path]:
    for place, folders, names in os.walk(folder, onerror=unreadable):
        folders[:] = sorted(n for n in folders if not n.startswith(".") and n.lower() not in _SYSTEM_FOLDERS)
        paths = (Path(place, n) for n in sorted(names) if n.lower().endswith(suffix) and not n.startswith("."))
        # Opening a pipe would wait for ever.
        yield from (path for path in paths if not _is_pipe(path))


def _is_pipe(path: Path) -> bool:
    try:
        return path.is_fifo()
    except OSError:
        return False


def _read_batches(store: Store, folder: Path, intake: Intake, outcome: Outcome, progress: Progress) -> set[str]:
    """Returns the ids of the sound batches in the folder."""
    unreadable: list[OSError] = []
    # The office's batches go first, since they say who is enrolled and which seasons are closed.
    paths = sorted(files_in(folder, ".batch", unreadable.append), key=lambda p: (OFFICE_CHAIN not in p.parts[-3:], p))
    outcome.problems += [f"The folder {error.filename} cannot be read: {reason_of(error)}." for error in unreadable]
    held = {id for (id,) in store.database.query("SELECT id FROM _batches")}
    present: set[str] = set()
    damaged: list[tuple[Path, str]] = []
    foreign: list[Path] = []
    for done, path in enumerate(paths):
        progress("Reading", done, len(paths))
        try:
            content = read_at_most(path, LARGEST_BATCH)
            if (id := batch_id(content)) not in held and id not in present:
                intake.add(open_batch(content, store.project))
            present.add(id)
        except ForeignBatch:
            foreign.append(path)
        except (BadBatch, OSError) as error:
            damaged.append((path, reason_of(error) if isinstance(error, OSError) else str(error)))
    intake.flush()
    held |= present - log.lacking(store, present - held)

    if foreign:
        found = f"{counted(len(foreign), 'batch', 'batches')} of another project, such as {foreign[0]}"
        if not present:
            raise Refusal(f"{folder} holds {found}. Nothing was read or written. Choose this project's folder.")
        outcome.problems.append(f"Refused {found}.")
    for path, reason in damaged:
        id = path.stem.lower()
        good = sound_copy(store, id, outcome) if id in held else None
        if good and _written(path, good, outcome):
            present.add(id)
            outcome.notes.append(f"{path} was damaged, and has been mended from this store's copy.")
        else:
            outcome.problems.append(f"{path} is damaged: {reason}. A store that holds a good copy will mend it.")
    return present


def _write_batches(store: Store, folder: Path, present: set[str], outcome: Outcome, progress: Progress) -> None:
    rows = store.database.query("SELECT id, chain, device, delivered FROM _batches ORDER BY number")
    closed = store.office.closed_seasons
    # A closed season stays off sticks, unless some of it has yet to reach the central store.
    lacking = [
        row for row in rows if row[0] not in present and (row[1] not in closed or not (row[3] or store.is_central))
    ]
    for done, (id, chain, device, _) in enumerate(lacking):
        progress("Writing", done, len(lacking))
        path = folder / "batches" / chain / device[:12] / f"{id}.batch"
        if (content := sound_copy(store, id, outcome)) is None:
            continue
        if not _written(path, content, outcome):
            outcome.problems.append(f"{counted(len(lacking) - done, 'batch is', 'batches are')} not in the folder yet.")
            return
        outcome.sent += 1


def _exchange_receipts(store: Store, folder: Path, outcome: Outcome) -> None:
    found: dict[str, Receipt] = {}
    damaged: dict[Path, str] = {}
    newer: dict[Path, str] = {}
    for path in files_in(folder, ".receipt"):
        try:
            receipt = open_receipt(read_at_most(path, LARGEST_RECEIPT), store.project)
        except NewerReceipt as reason:
            newer[path] = str(reason)
            continue
        except (ValueError, OSError) as error:
            damaged[path] = reason_of(error) if isinstance(error, OSError) else str(error)
            continue
        if receipt.device not in found or receipt.serial > found[receipt.device].serial:
            found[receipt.device] = receipt
    delivery.take_receipts(store, found.values())

    serials = {device: receipt.serial for device, receipt in found.items()}
    for best in delivery.best_receipts(store, serials):
        path = folder / "receipts" / f"{best.device}.receipt"
        # A tablet that has been upgraded is waiting for the newer one.
        if path not in newer and (best.serial > serials.get(best.device, 0) or path in damaged):
            if not _written(path, best.content, outcome):
                break
            if damaged.pop(path, None):
                outcome.notes.append(f"{path} was damaged, and has been mended from this store's copy.")
    outcome.problems += [f"{path} cannot be used: {reason}." for path, reason in (damaged | newer).items()]


def _written(path: Path, content: bytes, outcome: Outcome) -> bool:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)
    except OSError as error:
        outcome.problems.append(f"{path.parent} could not be made: {reason_of(error)}.")
    except Refusal as refusal:
        outcome.problems.append(str(refusal))
    else:
        return True
    return False
