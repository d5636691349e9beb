"""Decoded coded-wire tags, joined to the samples whose heads they came from."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress

from forms.labs.rmis import Recovery, parse_recoveries
from forms.lookup import Stored
from forms.programmes.wire_tags import head_numbers
from forms.wording import listed
from sync.loads.keeping import keep, kept, union
from sync.loads.outcome import Files, Finding, Outcome, key_text
from sync.store import Store, bulk
from sync.store.records import Records, date_of

TAGS = "tags"
Head = tuple[int, str]
"""A year, and a head number without leading zeros."""


def stored_recoveries(store: Store) -> list[Recovery]:
    return union(kept(store, TAGS, Recovery))


def head_of(recovery: Recovery) -> Head | None:
    """None if a spreadsheet has spoiled its number."""
    return None if recovery.id_is_spoiled else (recovery.run_year, recovery.recovery_id.lstrip("0"))


def samples_by_head(store: Store) -> dict[Head, list[Stored]]:
    samples = defaultdict(list)
    for sample in Records(store).find("cwt_sample"):
        if (date := date_of(sample["date"])) and sample["head_numbers"]:
            # A list that cannot be read is flagged on its own record.
            with suppress(ValueError):
                for number in head_numbers(sample["head_numbers"]):
                    samples[date.year, number.lstrip("0")].append(sample)
    return dict(samples)


def load_tags(store: Store, files: Files) -> Outcome:
    outcome, parts = Outcome("recoveries"), []
    with store.transaction():
        bulk.require_central(store, "load decoded tags")
        for table, reading in files.tables(store.study):
            recoveries, notes = parse_recoveries(table, reading)
            parts.append(recoveries)
            outcome.notes += table.notes + notes
        new = union(parts)
        outcome.read, outcome.added = len(new), keep(store, TAGS, files.name, Recovery, parts, _identity)
        outcome.findings += _unjoined(store, new)
    numbers = [recovery.estimated_number for recovery in new if recovery.estimated_number is not None]
    outcome.notes.append(f"estimated_number sums to {sum(numbers):,.2f}. Left blank: {len(new) - len(numbers):,}.")
    return outcome


def _identity(recovery: Recovery) -> tuple[str, Head] | None:
    return (recovery.reporting_agency, head) if (head := head_of(recovery)) else None


def _unjoined(store: Store, new: list[Recovery]) -> Iterator[Finding]:
    samples = samples_by_head(store)
    seen: Counter[object] = Counter()
    in_use: dict[Recovery, list[dict[str, str]]] = defaultdict(list)
    for recovery in stored_recoveries(store):
        in_use[recovery].append(recovery.others)
    for recovery in new:
        key, place = key_text(recovery.reporting_agency, recovery.run_year, recovery.recovery_id), recovery.place
        seen[key] += 1
        if seen[key] > 1:
            yield Finding("repeated", key, place, message="An earlier row has this identifier. Both are kept.")
        if recovery.others not in (earlier := in_use[recovery]):
            changed = listed(sorted({name for name, _ in recovery.others.items() ^ earlier[0].items()}), "and")
            yield Finding("differs", key, place, message=f"It keeps the {changed} of an earlier load.")
        if not (head := head_of(recovery)):
            message = "A spreadsheet made a date or a rounded number of it. Download the file again."
            yield Finding("spoiled_identifier", key, place, message=message)
        elif head not in samples:
            yield Finding("no_field_record", key, place, message="No sample of that year has this head.")
        elif len(samples[head]) > 1:
            for sample in samples[head]:
                yield Finding("several_field_records", key, place, sample.form, sample.id, "Two samples claim it.")
    decoded, years = set(map(head_of, in_use)), {recovery.run_year for recovery in new}
    for head, found in samples.items():
        if head[0] in years and head not in decoded:
            for sample in found:
                yield Finding("no_result", key_text(*head), "", sample.form, sample.id, "This head has no recovery.")
