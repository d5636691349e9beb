"""Detections as arrays, so that millions of them need no Python object each."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fieldapp.estimators.telemetry_fates._inputs import Antenna, Detection, Faces, Tag, Tracking, tributary

Whole = NDArray[np.int64]
Flags = NDArray[np.bool_]

SECOND = 1_000_000
MINUTE, HOUR, DAY = 60 * SECOND, 3600 * SECOND, 86_400 * SECOND
_EPOCH, _TICK = dt.datetime(1970, 1, 1), dt.timedelta(microseconds=1)


def ticks(moment: dt.datetime) -> int:
    return (moment.replace(tzinfo=None) - _EPOCH) // _TICK


def moment_of(time: int) -> dt.datetime:
    return _EPOCH + int(time) * _TICK


class Place(NamedTuple):
    """Where and how a tag was heard."""

    method: Tracking
    river_km: float | None
    drainage: str | None
    station: str | None = None
    antenna: str | None = None
    faces: Faces | None = None

    @classmethod
    def covered_by(cls, row: Antenna) -> "Place":
        return cls("fixed", row.river_km, tributary(row.drainage), row.station, row.antenna, row.faces)


@dataclass(frozen=True)
class Readings:
    """One entry of each array for a detection. `radio` and `place` are positions in `radios` and `places`."""

    time: Whole
    """Microseconds since 1970."""
    radio: Whole
    place: Whole
    signal: NDArray[np.float64]
    """NaN if it is unknown."""
    mortality: Flags
    radios: list[tuple[int, int]]
    """Frequency and code, each pair once."""
    places: list[Place]

    @classmethod
    def of(cls, rows: Sequence[Detection], stations: Iterable[Antenna]) -> "Readings":
        antennas: dict[tuple[str | None, str | None], Place] = {
            (row.station, row.antenna): Place.covered_by(row) for row in stations
        }
        places = (
            antennas[r.station, r.antenna]
            if r.method == "fixed"
            else Place(r.method, r.river_km, tributary(r.drainage))
            for r in rows
        )
        radio_numbers: dict[tuple[int, int], int] = defaultdict(count().__next__)
        place_numbers: dict[Place, int] = defaultdict(count().__next__)
        return cls(
            np.array([ticks(row.time) for row in rows], np.int64),
            np.array([radio_numbers[row.frequency, row.code] for row in rows], np.int64),
            np.array([place_numbers[place] for place in places], np.int64),
            np.array([row.signal for row in rows], np.float64),
            np.array([row.mortality for row in rows], np.bool_),
            list(radio_numbers),
            list(place_numbers),
        )

    def __len__(self) -> int:
        return len(self.time)

    def followed_by(self, other: "Readings") -> "Readings":
        numbers = {radio: number for number, radio in enumerate(dict.fromkeys(self.radios + other.radios))}
        renumbered = np.array([numbers[radio] for radio in other.radios], np.int64)
        return Readings(
            np.concatenate([self.time, other.time]),
            np.concatenate([self.radio, renumbered[other.radio]]),
            np.concatenate([self.place, other.place + len(self.places)]),
            np.concatenate([self.signal, other.signal]),
            np.concatenate([self.mortality, other.mortality]),
            list(numbers),
            self.places + other.places,
        )

    def rows(self, chosen: Whole | slice = slice(None)) -> list[Detection]:
        columns = (self.time, self.radio, self.place, self.signal, self.mortality)
        rows = []
        for time, radio, number, signal, mortality in zip(*(one[chosen].tolist() for one in columns), strict=True):
            place = self.places[number]
            rows.append(
                Detection(
                    time=moment_of(time),
                    frequency=self.radios[radio][0],
                    code=self.radios[radio][1],
                    method=place.method,
                    station=place.station,
                    antenna=place.antenna,
                    river_km=None if place.station else place.river_km,
                    drainage=None if place.station else place.drainage,
                    signal=None if np.isnan(signal) else signal,
                    mortality=mortality,
                )
            )
        return rows

    def by_fish(self, tags: Sequence[Tag], usable: Flags) -> dict[str, Whole]:
        """Each fish's rows in time order: those of its tag, from its release until the tag's next."""
        rows = np.flatnonzero(usable)
        # NumPy sorts small integers in linear time.
        radio = self.radio[rows].astype(np.min_scalar_type(len(self.radios)))
        parts = np.split(rows[np.argsort(radio, kind="stable")], np.cumsum(np.bincount(radio, minlength=1)))
        heard = dict(zip(self.radios, parts, strict=False))
        carriers = defaultdict(list)
        for tag in sorted(tags, key=lambda tag: ticks(tag.release_time)):
            carriers[tag.frequency, tag.code].append(tag)
        found: dict[str, Whole] = {}
        for key, fish in carriers.items():
            own = heard.get(key, rows[:0])
            own = own[np.argsort(self.time[own], kind="stable")]
            starts = np.searchsorted(self.time[own], [ticks(tag.release_time) for tag in fish])
            found.update(zip((tag.fish_id for tag in fish), np.split(own, starts)[1:], strict=True))
        return found
