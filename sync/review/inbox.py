"""The office's inbox: sticks, folders, batch files and bundles, looked at first and then merged all at once."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from forms.errors import Refusal
from sync.batches import LARGEST_BATCH, BadBatch, batch_id, open_batch
from sync.files import read_at_most, reason_of
from sync.merge import Merged, merge
from sync.receipts import open_receipt
from sync.review.rehearsal import newly_raised, rehearsal
from sync.review.season import flags_on
from sync.store import Store, delivery, log
from sync.store.flags import Flag, store_flags
from sync.store.ledger import Entry, ledger
from sync.store.records import current_values, date_of
from sync.transport.bundle import is_bundle, pieces_of
from sync.transport.folder import files_in, sync_folder
from sync.transport.outcome import Intake, Outcome, Progress, no_progress
from sync.verdicts import Verdict


@dataclass
class Preview:
    batches: list[Entry] = field(default_factory=list)
    effects: dict[str, Counter[str]] = field(default_factory=dict)
    """For each form, how many records would be `added`, `changed` and `voided`."""
    flags: list[Flag] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def preview(store: Store, sources: Sequence[Path], progress: Progress = no_progress) -> Preview:
    """What merging would add, change and flag. The store is left as it is."""
    log.seal_unsent(store)
    outcome, after, flags_after = Outcome(), {}, []
    dates: set[dt.date] = set()
    with rehearsal(store):
        last = store.database.value("SELECT max(number) FROM _batches")
        held = [n for (n,) in store.database.query("SELECT number FROM _batches WHERE verdict <> 'applied'")]
        _take_in(store, sources, outcome, progress)
        batches = ledger(store, most=outcome.received) if outcome.received else []
        # A new office batch can release batches that were held before.
        rows = store.database.query("SELECT DISTINCT form, record FROM _changes WHERE batch > ?", [last])
        rows += store.database.query_each("SELECT DISTINCT form, record FROM _changes WHERE batch IN (...)", held)
        touched = defaultdict(set)
        for form, record in rows:
            if form in store.forms:
                touched[form].add(record)
        after = _states(store, touched, dates)
        flags_after = [*store_flags(store), *flags_on(store, dates, progress)]
    with store.snapshot():
        before = _states(store, touched, set())
        flags = newly_raised([*store_flags(store), *flags_on(store, dates, progress)], flags_after)

    effects: dict[str, Counter[str]] = defaultdict(Counter)
    for key, now in after.items():
        if (was := before.get(key)) != now and (was or now):
            effects[key[0]]["voided" if not now else "changed" if was else "added"] += 1
    return Preview(batches, dict(effects), flags, outcome.problems)


def merge_all(store: Store, sources: Sequence[Path], progress: Progress = no_progress) -> Outcome:
    """Merge everything or, if stopped, nothing. Each folder then gets its receipts and the batches that it lacks."""
    log.seal_unsent(store)
    outcome = Outcome()
    with store.transaction():
        _take_in(store, sources, outcome, progress)
    for folder in filter(Path.is_dir, sources):
        try:
            answer = sync_folder(store, folder)
        except Refusal as refusal:
            outcome.problems.append(str(refusal))
        else:
            outcome.sent += answer.sent
            outcome.notes += answer.notes
            # The folder's own account of its files replaces the earlier one, since it may have mended some.
            outcome.problems = [
                p for p in outcome.problems if not p.startswith(str(folder)) or ".bundle" in p
            ] + answer.problems
    return outcome


def _take_in(store: Store, sources: Sequence[Path], outcome: Outcome, progress: Progress) -> None:
    files = [
        file
        for source in sources
        for file in (files_in(source, (".batch", ".bundle")) if source.is_dir() else [source])
    ]
    intakes = {route: Intake(store, route, outcome) for route in (log.Route.FOLDER, log.Route.BUNDLE)}
    receipts = []
    for done, path in enumerate(files):
        progress("Reading", done, len(files))
        intake = intakes[log.Route.BUNDLE if is_bundle(path) else log.Route.FOLDER]
        try:
            for content in _contents(path, outcome.problems):
                if content.startswith(b"fieldapp-receipt"):
                    receipts.append(open_receipt(content, store.project))
                elif log.lacking(store, [batch_id(content)]):
                    intake.add(open_batch(content, store.project))
        except (BadBatch, ValueError, OSError) as error:
            outcome.problems.append(
                f"{path} cannot be merged: {reason_of(error) if isinstance(error, OSError) else error}."
            )
    for intake in intakes.values():
        intake.flush()
    delivery.take_receipts(store, receipts)
    new = ledger(store, most=outcome.received) if outcome.received else []
    outcome.held = sum(entry.result not in (Verdict.APPLIED, Verdict.REFUSED) for entry in new)


def _contents(path: Path, problems: list[str]) -> Iterator[bytes]:
    if is_bundle(path):
        yield from pieces_of(path, problems)
    else:
        yield read_at_most(path, LARGEST_BATCH)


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
        for id, changes in store.changes_of(form, ids).items():
            record = merge(changes)
            states[form, id] = digest(record) if record.applied and not record.void else None
            if date := date_of(current_values(store, store.forms[form], record).get("date")):
                dates.add(date)
    return states
