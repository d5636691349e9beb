"""The office's inbox: sticks, folders, batch files and bundles, looked at first and then merged all at once."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from forms.errors import Refusal
from forms.progress import Cancelled, Progress, no_progress
from forms.user_files import leave_live_database_alone
from forms.wording import counted
from sync.batches import LARGEST_BATCH, ForeignBatch
from sync.files import read_at_most, reason_of
from sync.merge import Merged, merge
from sync.receipts import ForeignReceipt
from sync.review.rehearsal import newly_raised, rehearsal
from sync.review.season import flags_on
from sync.store import Store, delivery, log
from sync.store.flags import Flag, store_flags
from sync.store.ledger import Entry, ledger
from sync.store.records import current_values, date_of
from sync.transport.bundle import is_bundle, pieces_of
from sync.transport.folder import files_in, sync_folder
from sync.transport.intake import Intake
from sync.transport.outcome import Outcome


@dataclass
class Preview:
    batches: list[Entry] = field(default_factory=list)
    effects: dict[str, Counter[str]] = field(default_factory=dict)
    """For each form, how many records would be `added`, `changed` and `voided`."""
    flags: list[Flag] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    held: int = 0


@dataclass
class Merge(Outcome):
    answered: list[Path] = field(default_factory=list)
    """The folders that now hold the receipts."""


def preview(store: Store, sources: Sequence[Path], progress: Progress = no_progress) -> Preview:
    """What merging would add, change and flag. The store is left as it is."""
    outcome, after, flags_after = Outcome(), {}, []
    dates: set[dt.date] = set()
    with rehearsal(store):
        log.seal_unsent(store)
        study, applied = store.office.study_text, _applied(store)
        troubles = _take_in(store, sources, outcome, progress)
        batches = ledger(store, most=outcome.received) if outcome.received else []
        # A new office batch can release batches that were held before, or withdraw some that were applied.
        sql = "SELECT DISTINCT form, record FROM _changes WHERE batch IN (...)"
        touched = defaultdict(set)
        for form, record in store.database.query_each(sql, applied ^ _applied(store)):
            touched[form].add(record)
        after = _states(store, touched, dates)
        flags_after = [*store_flags(store), *flags_on(store, dates, progress)]
        if store.office.study_text != study:
            outcome.notes.append("It brings a new version of the study, which may flag other records too.")
    with store.snapshot():
        before = _states(store, touched, set())
        flags = newly_raised([*store_flags(store), *flags_on(store, dates, progress)], flags_after)

    effects: dict[str, Counter[str]] = defaultdict(Counter)
    for key in {**after, **before}:
        if (was := before.get(key)) != (now := after.get(key)):
            effects[key[0]]["voided" if now is None else "added" if was is None else "changed"] += 1
    problems = [problem for found in troubles.values() for problem in found]
    return Preview(batches, dict(effects), flags, problems, outcome.notes, outcome.held)


def merge_all(
    store: Store,
    sources: Sequence[Path],
    progress: Progress = no_progress,
    *,
    previewed: Collection[str] | None = None,
    new_folder: Path | None = None,
) -> Merge:
    """Merge everything or, if stopped, nothing. Each folder then gets its receipts and the batches that it lacks.

    Given the batches that were `previewed`, it merges just those or refuses. `new_folder` is made on a fresh stick.
    """
    outcome = Merge()
    try:
        with store.transaction():
            log.seal_unsent(store)
            troubles = _take_in(store, sources, outcome, progress)
            taken = {entry.batch for entry in ledger(store, most=outcome.received)} if outcome.received else set()
            if previewed is not None and (taken - set(previewed) or log.lacking(store, previewed)):
                raise Refusal("The files have changed or gone since you looked, so nothing was merged. Look again.")
            progress("Saving", 0, 0)
    except Cancelled:
        raise Cancelled("Stopped. Nothing was merged.") from None
    folders = (_place_to_answer(store, source) for source in sources if source.is_dir())
    for folder in dict.fromkeys(filter(None, (*folders, new_folder))):
        try:
            answer = sync_folder(store, folder)
        except Refusal as refusal:
            answer = Outcome(problems=[str(refusal)])
        outcome.sent += answer.sent
        outcome.received += answer.received
        outcome.changes_received += answer.changes_received
        outcome.held += answer.held
        outcome.notes += answer.notes
        outcome.problems += answer.problems
        # The folder's own account of its batches replaces the earlier one, since it may have mended some.
        for path in [p for p in troubles if p.is_relative_to(folder) and p.suffix.lower() == ".batch"]:
            del troubles[path]
        if _has_receipts(store, folder):
            outcome.answered.append(folder)
    outcome.problems += [problem for found in troubles.values() for problem in found]
    return outcome


def _place_to_answer(store: Store, folder: Path) -> Path | None:
    """Where the tablets will look. A folder of e-mailed bundles is no stick, and gets no copy of the project."""
    own = folder / f"fieldapp-{store.project[:8]}"
    if own.is_dir() and not (folder / "batches").is_dir():
        return own
    return None if any(files_in(folder, ".bundle")) and not any(files_in(folder, ".batch")) else folder


def _has_receipts(store: Store, folder: Path) -> bool:
    receipts = {folder / "receipts" / f"{r.device}.receipt": r.content for r in delivery.best_receipts(store)}
    try:
        return bool(receipts) and all(read_at_most(path, len(c)) == c for path, c in receipts.items())
    except OSError:
        return False


def _applied(store: Store) -> set[int]:
    return {number for (number,) in store.database.query("SELECT number FROM _batches WHERE verdict = 'applied'")}


def _take_in(store: Store, sources: Sequence[Path], outcome: Outcome, progress: Progress) -> dict[Path, list[str]]:
    """Every sound piece is taken. Returns what is wrong with each file."""
    found = (files_in(source, (".batch", ".bundle")) if source.is_dir() else [source] for source in sources)
    files = list(dict.fromkeys(file for some in found for file in some))
    intake = Intake(store, log.Route.FOLDER, outcome)
    troubles: dict[Path, list[str]] = {path: [] for path in files}
    foreign = []
    for done, path in enumerate(files):
        bundled = is_bundle(path)
        intake.use_route(log.Route.BUNDLE if bundled else log.Route.FOLDER)
        reading = partial(progress, "Reading", done, len(files))
        for _, fault in intake.add_pieces(_contents(path, bundled, troubles[path], reading)):
            if isinstance(fault, ForeignBatch | ForeignReceipt):
                foreign.append(path)
                break
            if (problem := f"{'Part of ' * bundled}{path} cannot be merged: {fault}.") not in troubles[path]:
                troubles[path].append(problem)
    intake.take_receipts()
    intake.count_held()
    for folder, paths in _by_source(sources, foreign).items():
        others = f"{folder} has {counted(len(paths), 'file')} of another project, which cannot be merged."
        troubles[paths[0]].append(others if folder.is_dir() else f"{folder} belongs to another project.")
    return troubles


def _by_source(sources: Sequence[Path], files: list[Path]) -> dict[Path, list[Path]]:
    return {source: own for source in sources if (own := [file for file in files if file.is_relative_to(source)])}


def _contents(path: Path, bundled: bool, problems: list[str], report: Callable[[], None]) -> Iterator[bytes]:
    report()
    try:
        if bundled or path.suffix.lower() == ".bundle":
            yield from pieces_of(path, problems, lambda *_: report())
        else:
            leave_live_database_alone(path)
            yield read_at_most(path, LARGEST_BATCH)
    except Cancelled:
        raise
    except Refusal as refusal:
        problems.append(str(refusal))
    except OSError as error:
        problems.append(f"{path} cannot be read: {reason_of(error)}.")


def _states(store: Store, records: dict[str, set[str]], dates: set[dt.date]) -> dict[tuple[str, str], int | None]:
    """A digest of each record's values and rivals, or None if it is not live. Their dates are added to `dates`."""

    def digest(record: Merged) -> int:
        return hash(
            repr(
                sorted(
                    (name, [head.fields[name] for head in heads])
                    for name, heads in record.heads.items()
                    if name[0] != "_"
                )
            )
        )

    states: dict[tuple[str, str], int | None] = {}
    for form, ids in records.items():
        for id, changes in store.changes_of(form, ids).items() if form in store.forms else ():
            record = merge(changes)
            states[form, id] = digest(record) if record.applied and not record.void else None
            if date := date_of(current_values(store, store.forms[form], record).get("date")):
                dates.add(date)
    return states
