"""Which rows of a download the earlier loads already have.

Two rows are the same reading if date, time, station, antenna, tag, mortality signal and signal strength agree. A
receiver can log the same reading twice within one tick of its clock, so readings are counted: a download that has
one three times, after a download that has it twice, adds one.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import count, islice
from typing import Any

from forms.receivers.sources import PIECE_ROWS
from sync.loads.detection_values import Columns
from sync.store import Store, bulk


def pieces_of(store: Store, load: bulk.Load) -> Iterator[Columns]:
    rows = bulk.rows_of(store, load)
    while some := list(islice(rows, PIECE_ROWS)):
        yield list(zip(*some, strict=True))


class Overlaps:
    """Serves one pass over one download. An earlier load is read only once the download reaches its days."""

    def __init__(self, store: Store, earlier: list[bulk.Load]) -> None:
        self._store, self._unopened = store, earlier
        self._held: Counter[int] = Counter()
        self._numbers: defaultdict[object, int] = defaultdict(count().__next__)
        self.opened: list[bulk.Load] = []
        self.places: set[tuple[Any, ...]] = set()
        """Every latitude, longitude and river mile of the opened loads."""

    def new_rows(self, columns: Columns) -> list[bool]:
        """For each row, whether the earlier loads lack it."""
        self._open_those_near(columns)
        held, new = self._held, [True] * len(columns[0])
        if held:
            for index, key in enumerate(self._keys(columns)):
                if times := held.get(key):
                    held[key], new[index] = times - 1, False
        return new

    def _open_those_near(self, columns: Columns) -> None:
        if not self._unopened:
            return
        first, last, stations = min(columns[0]), max(columns[0]), {name.casefold() for name in set(columns[2])}
        far = []
        for load in self._unopened:
            about = load.about
            if about["last"] < first or last < about["first"] or stations.isdisjoint(about["stations"] or stations):
                far.append(load)
            else:
                self._open(load)
        self._unopened = far

    def _open(self, load: bulk.Load) -> None:
        counts: Counter[int] = Counter()
        for columns in pieces_of(self._store, load):
            counts.update(self._keys(columns))
            self.places.update(zip(*columns[8:], strict=True))
        # Loads overlap each other too, so a reading counts as often as the load that has it most often.
        if len(counts) > len(self._held):
            self._held, counts = counts, self._held
        for key, times in counts.items():
            if times > self._held[key]:
                self._held[key] = times
        self.opened.append(load)

    def _keys(self, columns: Columns) -> list[int]:
        """One exact number for each reading. It takes a third of the memory of a tuple, and no hash can collide."""
        date, time, station, antenna, frequency, code, mortality, signal = columns[:8]
        number = self._numbers.__getitem__
        days = map(number, zip(date, map(str.casefold, station), antenna, strict=True))
        tags = map(number, zip(frequency, code, map(bool, mortality), strict=True))
        parts = zip(days, tags, map(number, time), map(number, signal), strict=True)
        return [day << 90 | tag << 60 | clock << 30 | strength for day, tag, clock, strength in parts]
