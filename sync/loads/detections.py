"""Receivers' detections, kept as bulk data.

A load keeps its whole file, and rows that an earlier load has are passed over on reading. So withdrawing one
download never takes away a detection that another download also holds.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import chain, compress, islice
from typing import Any

from forms.errors import Refusal
from forms.progress import Progress, no_progress
from forms.receivers.sources import COLUMNS, Source, source_of
from forms.tables import Table
from forms.values import DateOrder
from forms.wording import counted, listed, quoted
from sync.loads.detection_overlaps import Overlaps, pieces_of
from sync.loads.detection_values import Columns, Parser
from sync.store import Store, bulk

KIND = "station_detection"
UNREADABLE = "unreadable_detection"
_CODE = COLUMNS.index("pulse_code")
_MOST_STATIONS = 40


@dataclass
class Loaded:
    added: int = 0
    """New detections that name a tag."""
    unreadable: int = 0
    """New detections whose code the receiver could not read."""
    skipped: int = 0
    """Rows that the store already had."""
    notes: list[str] = field(default_factory=list)
    load: bulk.Load | None = None

    def summary(self) -> list[str]:
        lines = [*self.notes, f"Imported {counted(self.added, f'{KIND} record')}."]
        if self.unreadable:
            apart = counted(self.unreadable, "detection")
            lines.append(f"Kept apart {apart} with an unreadable code. `fieldapp export STORE {UNREADABLE}` has them.")
        if self.skipped:
            lines.append(f"Skipped {counted(self.skipped, 'row')} that the store already has.")
        return lines


def import_detections(
    store: Store,
    table: Table | Source,
    progress: Progress = no_progress,
    *,
    ignore: Collection[str] = (),
    date_order: DateOrder | None = None,
) -> Loaded:
    """Add the detections that the store lacks, or raise `ImportRefused` and add none."""
    source = source_of(table) if isinstance(table, Table) else table
    with store.transaction():
        bulk.require_central(store, "load detections")
        loading = _Loading(store, source, progress)
        rows = chain.from_iterable(loading.counted(Parser(source, store.study, ignore, date_order)))
        loading.result.load = bulk.add_load(store, KIND, source.table.name, COLUMNS, rows, loading.about)
    return loading.result


def detections(store: Store, year: int | None = None, *, unreadable: bool = False) -> Iterator[dict[str, Any]]:
    """Each detection once, in the order of loading: those that name a tag, or else those with an unreadable code."""
    first, last = map(str, store.study.season.whole_year(year)) if year else ("0", "9")
    live = bulk.loads(store, KIND)
    for index, load in enumerate(live):
        if load.about["first"] <= last and first <= load.about["last"]:
            for row in _own_rows(store, load, live[:index]):
                if (row[_CODE] is None) == unreadable and first <= row[0] <= last:
                    yield dict(zip(COLUMNS, row, strict=True))


def detection_counts(store: Store) -> dict[str, int]:
    """How many detections there are of each kind that has any."""
    counts, live = {KIND: 0, UNREADABLE: 0}, bulk.loads(store, KIND)
    ids = {load.id for load in live}
    for index, load in enumerate(live):
        if ids.issuperset(load.about["overlaps"]):
            counts[KIND] += load.about["added"]
            counts[UNREADABLE] += load.about["unreadable"]
        else:
            for row in _own_rows(store, load, live[:index]):
                counts[UNREADABLE if row[_CODE] is None else KIND] += 1
    return {kind: number for kind, number in counts.items() if number}


def _own_rows(store: Store, load: bulk.Load, earlier: list[bulk.Load]) -> Iterator[tuple[Any, ...]]:
    overlaps = Overlaps(store, [other for other in earlier if other.id in load.about["overlaps"]])
    for columns in pieces_of(store, load):
        yield from compress(zip(*columns, strict=True), overlaps.new_rows(columns))


class _Loading:
    """Counts a file's rows on their way into a load. `about` and `result` are complete after the last."""

    def __init__(self, store: Store, source: Source, progress: Progress) -> None:
        self._store, self._source, self._progress = store, source, progress
        self._overlaps = Overlaps(store, bulk.loads(store, KIND))
        self._moved = 0
        self.result = Loaded()
        self.about: dict[str, Any] = {}

    def counted(self, parser: Parser) -> Iterator[Iterator[tuple[Any, ...]]]:
        result = self.result
        dates: set[str] = set()
        stations: set[str] = set()
        passed = 0
        for columns, done in parser.pieces():
            dates.update(columns[0])
            stations.update(columns[2])
            self._count(columns)
            if result.added or result.unreadable:
                # A file that adds nothing is not kept, so the start of one that does has to be read again.
                for start, _ in islice(parser.pieces(), passed):
                    yield zip(*start, strict=True)
                passed = 0
                yield zip(*columns, strict=True)
            else:
                passed += 1
            self._progress("Loading detections", done, self._source.size)
        self._check_settings()
        result.notes = [*self._source.table.notes, *self._notes(stations)]
        if not result.added and not result.unreadable:
            return
        self.about.update(
            first=min(dates),
            last=max(dates),
            stations=sorted(map(str.casefold, stations)) if len(stations) <= _MOST_STATIONS else None,
            added=result.added,
            unreadable=result.unreadable,
            overlaps=[load.id for load in self._overlaps.opened] if result.skipped else [],
            settings=self._source.settings,
        )

    def _count(self, columns: Columns) -> None:
        new = self._overlaps.new_rows(columns)
        codes = list(compress(columns[_CODE], new))
        unreadable = codes.count(None)
        self.result.added += len(codes) - unreadable
        self.result.unreadable += unreadable
        self.result.skipped += len(new) - len(codes)
        if len(codes) < len(new):
            places = zip(new, zip(*columns[8:], strict=True), strict=True)
            known, blank = self._overlaps.places, (None, None, None)
            self._moved += sum(not is_new and place not in known and place != blank for is_new, place in places)

    def _check_settings(self) -> None:
        for load in self._overlaps.opened:
            for option, value in self._source.settings.items():
                if (before := load.about["settings"].get(option, value)) != value:
                    raise Refusal(
                        f"{load.name} covers the same station and days, and was loaded "
                        f"{f'without {option}' if before is None else f'with {option} {before}'}. One reading would "
                        f"count as two tags, so nothing was imported. Load {self._source.table.name} the same way, "
                        f"or first withdraw load {load.id}."
                    )

    def _notes(self, stations: set[str]) -> Iterator[str]:
        known = self._store.study.code_list("station")
        if known and (unlisted := sorted(stations - set(known))):
            yield f"The study does not list the station {listed(map(quoted, unlisted))}."
        if self._moved:
            yield (
                f"{counted(self._moved, 'skipped row has', 'skipped rows have')} another position or river mile than "
                "the store, which keeps its own. To replace them, withdraw the earlier load and load this file again."
            )
