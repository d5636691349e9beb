"""A season's detections as arrays: the rows that `detections` gives, without an object for each."""

import datetime as dt
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sync.loads.detections import KIND
from sync.store import Store, bulk

_Whole = NDArray[np.int64]
_Real = NDArray[np.float64]
_EPOCH = dt.date(1970, 1, 1)
_DAY = 86_400


@dataclass(frozen=True)
class DetectionArrays:
    """In the order of loading. `radio` and `source` are positions in `radios` and `sources`. A blank number is NaN."""

    second: _Whole
    """Since 1970."""
    radio: _Whole
    source: _Whole
    mortality: NDArray[np.bool_]
    signal: _Real
    latitude: _Real
    longitude: _Real
    radios: list[tuple[str, str | None]]
    """Frequency and pulse code, which is None if it was unreadable."""
    sources: list[tuple[str, str | None, float | None]]
    """Station, antenna and river mile."""


class _Numbering:
    """Gives each distinct value the next number."""

    def __init__(self) -> None:
        self.numbers: dict[Any, int] = defaultdict(count().__next__)

    def of(self, values: Iterable[Hashable]) -> _Whole:
        return np.fromiter(map(self.numbers.__getitem__, values), np.int64)


def detection_arrays(store: Store, year: int) -> DetectionArrays:
    """Each detection of the season once, those with an unreadable code included."""
    first, last = store.study.season.whole_year(year)
    loads = [
        load
        for load in bulk.loads(store, KIND)
        if load.about["first"] <= last.isoformat() and first.isoformat() <= load.about["last"]
    ]
    total, done = sum(load.rows for load in loads), 0
    dates, times, radios, sources = numberings = [_Numbering() for _ in range(4)]
    date, time, radio, source = wholes = np.empty((len(numberings), total), np.int64)
    signal, latitude, longitude = reals = np.empty((3, total), np.float64)
    mortality = np.empty(total, np.bool_)
    for load in loads:
        for day, clock, station, antenna, frequency, code, dead, *numbers, mile in bulk.columns_of(store, load):
            part = slice(done, done := done + len(day))
            keys = (day, clock, zip(frequency, code, strict=True), zip(station, antenna, mile, strict=True))
            for array, numbering, values in zip(wholes, numberings, keys, strict=True):
                array[part] = numbering.of(values)
            for real, column in zip(reals, numbers, strict=True):
                real[part] = column
            mortality[part] = dead

    days = np.array([(dt.date.fromisoformat(text) - _EPOCH).days for text in dates.numbers], np.int64)
    clocks = map(dt.time.fromisoformat, times.numbers)
    second = days[date] * _DAY + np.array([t.hour * 3600 + t.minute * 60 + t.second for t in clocks], np.int64)[time]
    wanted = ((days >= (first - _EPOCH).days) & (days <= (last - _EPOCH).days))[date]
    if any(load.about["overlaps"] for load in loads):
        antennas = _Numbering().of((station.casefold(), antenna) for station, antenna, _ in sources.numbers)
        strengths, strength = np.unique(signal, return_inverse=True)
        wanted &= _is_new(
            second * len(radios.numbers) + radio,
            (antennas[source] * len(strengths) + strength) * 2 + mortality,
            np.repeat(np.arange(len(loads)), [load.rows for load in loads]),
        )
    keep = slice(None) if wanted.all() else wanted
    return DetectionArrays(
        second[keep],
        radio[keep],
        source[keep],
        mortality[keep],
        signal[keep],
        latitude[keep],
        longitude[keep],
        list(radios.numbers),
        list(sources.numbers),
    )


def _is_new(when: _Whole, how: _Whole, load: _Whole) -> NDArray[np.bool_]:
    """As `Overlaps` decides: a load's second copy of a reading is new unless an earlier load has two."""
    order = np.lexsort((how, when))
    starts = np.append(True, (np.diff(when[order]) != 0) | (np.diff(how[order]) != 0))
    places = np.arange(len(order))
    load_starts = starts | np.append(True, np.diff(load[order]) != 0)
    copy = places - np.maximum.accumulate(places * load_starts)
    # Each copy of each reading has one slot, which goes to the earliest load that has that copy.
    slots = np.maximum.accumulate(places * starts) + copy
    new = np.zeros(len(order), np.bool_)
    new[order[np.unique(slots, return_index=True)[1]]] = True
    return new
