"""From detections to fixes, and from a fish's fixes to the few that its fate depends on."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from typing import NamedTuple, get_args

import numpy as np

from fieldapp.estimators.telemetry_fates._inputs import Faces, Recovery, Rules, Tag
from fieldapp.estimators.telemetry_fates._readings import DAY, MINUTE, Flags, Place, Readings, Whole, moment_of, ticks

_FACES: tuple[Faces, ...] = get_args(Faces)


class Fix(NamedTuple):
    time: dt.datetime
    place: Place
    is_out: bool

    @property
    def date(self) -> dt.date:
        return self.time.date()


@dataclass
class Track:
    """All that the rules may know of one fish's fixes."""

    tag: Tag
    recovery: Recovery | None = None
    recovered: dt.date | None = None
    last: Fix | None = None
    last_live: Fix | None = None
    last_live_in: Fix | None = None
    first_out: Fix | None = None
    came_back: Fix | None = None
    """The first live fix in the river after `first_out`."""
    left: Fix | None = None
    """The first of a final run of out fixes."""
    died: Fix | None = None
    above_release: Fix | None = None
    above_reference: Fix | None = None
    passages: dict[tuple[str, str], Fix] = field(default_factory=dict)
    """By station and direction, the end of the first such passage."""
    decisive: list[int] = field(default_factory=list)
    """Rows of the readings that give this same track without the others."""

    @property
    def released(self) -> dt.date:
        return self.tag.release_time.date()

    @property
    def last_seen(self) -> dt.date:
        return self.last_live_in.date if self.last_live_in else self.released


class Tracks(NamedTuple):
    fish: list[Track]
    weak: int
    unmatched: int


def between(first: dt.date, last: dt.date, fraction: float) -> dt.date:
    # Exact arithmetic, since 0.7 of 45 days falls just short of a half in floating point.
    return first + dt.timedelta(math.floor(Fraction(str(fraction)) * (last - first).days + Fraction(1, 2)))


def tracks_of(readings: Readings, tags: Sequence[Tag], recoveries: Iterable[Recovery], rules: Rules) -> Tracks:
    weak = readings.signal < rules.min_signal
    rows, tracker = readings.by_fish(tags, ~weak), _Tracker(readings, rules)
    recovery = {row.fish_id: row for row in recoveries}
    fish = [tracker.follow(Track(tag, recovery.get(tag.fish_id)), rows[tag.fish_id]) for tag in tags]
    return Tracks(fish, int(weak.sum()), int((~weak).sum()) - sum(map(len, rows.values())))


class _Tracker:
    def __init__(self, readings: Readings, rules: Rules) -> None:
        self._readings, self._rules, places = readings, rules, readings.places
        receivers: dict[tuple[str, str | None], int] = defaultdict(count().__next__)
        # These arrays have an entry for each place. A tributary is above every point of the mainstem.
        self._km = np.array([math.inf if place.drainage else place.river_km for place in places], np.float64)
        self._is_out = self._km <= rules.exit_km
        self._receiver = np.array([receivers[place.method, place.station] for place in places], np.int64)
        self._faces = np.array([_FACES.index(place.faces) if place.faces else -1 for place in places], np.int64)
        self._period = np.where(self._faces < 0, DAY, MINUTE)

    def follow(self, track: Track, rows: Whole) -> Track:
        if len(rows):
            rows = self._strongest(rows)
        if track.recovery:
            track.recovered = self._recovery_date(track, track.recovery, rows)
            rows = self._up_to(track.recovered, rows)
        if len(rows):
            self._mark_turns(track, rows)
            self._mark_passages(track, rows)
        return track

    def _strongest(self, rows: Whole) -> Whole:
        """The best row of each station and minute, and of each mobile method and date."""
        place = self._readings.place[rows]
        period = self._period[place]
        # The period's first minute and the receiver, as one number.
        slot = self._readings.time[rows] // period * (period // MINUTE) * len(self._km) + self._receiver[place]
        # The sort is stable, so the earliest wins a tie. An unknown signal sorts last.
        order = np.lexsort((-self._readings.signal[rows], slot))
        return rows[np.sort(order[_starts(slot[order])])]

    def _up_to(self, date: dt.date, rows: Whole) -> Whole:
        return rows[self._readings.time[rows] < ticks(dt.datetime.combine(date, dt.time())) + DAY]

    def _recovery_date(self, track: Track, recovery: Recovery, rows: Whole) -> dt.date:
        if recovery.date:
            return recovery.date
        reported = recovery.reported_date or track.released
        rows = self._up_to(reported, rows)
        seen = self._mark(track, rows[~self._readings.mortality[rows] & ~self._is_out[self._readings.place[rows]]][-1:])
        return between(seen.date if seen else track.released, reported, self._rules.unknown_date_fraction)

    def _mark(self, track: Track, rows: Whole) -> Fix | None:
        """The first of these rows, which thereby becomes decisive."""
        if not len(rows):
            return None
        track.decisive.append(row := int(rows[0]))
        place = self._readings.place[row]
        return Fix(moment_of(self._readings.time[row]), self._readings.places[place], bool(self._is_out[place]))

    def _mark_turns(self, track: Track, rows: Whole) -> None:
        place = self._readings.place[rows]
        live, out = ~self._readings.mortality[rows], self._is_out[place]
        track.last = self._mark(track, rows[-1:])
        track.last_live = self._mark(track, rows[live][-1:])
        track.last_live_in = self._mark(track, rows[live & ~out][-1:])
        track.first_out = self._mark(track, rows[out])
        track.came_back = self._mark(track, rows[np.logical_or.accumulate(out) & live & ~out])
        track.above_release = self._mark(track, rows[live & self._is_above(place, track.tag.river_km)])
        if self._rules.reference_km is not None:
            track.above_reference = self._mark(track, rows[live & self._is_above(place, self._rules.reference_km)])
        # The last fix in the river is what parts the final run of out fixes from earlier ones.
        self._mark(track, rows[~out][-1:])
        track.left = self._mark(track, rows[_final_run(out)])
        dead = rows[_final_run(~live)]
        one_a_date = dead[_starts(self._readings.time[dead] // DAY)]
        if len(one_a_date) >= self._rules.mortality_days:
            track.died = self._mark(track, dead)
            track.decisive += one_a_date[: self._rules.mortality_days].tolist()

    def _is_above(self, place: Whole, km: float) -> Flags:
        own = self._km[place]
        above: Flags = (own > km) | ((own == km) & (self._faces[place] == _FACES.index("upstream")))
        return above

    def _mark_passages(self, track: Track, rows: Whole) -> None:
        readings, gap = self._readings, self._rules.visit_gap_minutes * MINUTE
        rows = rows[self._faces[readings.place[rows]] >= 0]
        if not len(rows):
            return
        rows = rows[np.argsort(self._receiver[readings.place[rows]], kind="stable")]
        time, station, faces = (
            readings.time[rows],
            self._receiver[readings.place[rows]],
            self._faces[readings.place[rows]],
        )
        begins = _starts(station)
        begins[1:] |= np.diff(time) > gap
        visit, firsts = np.cumsum(begins) - 1, np.flatnonzero(begins)
        lasts = np.append(firsts[1:], len(rows)) - 1
        passed = np.flatnonzero(faces[firsts] != faces[lasts])
        ways = station[lasts[passed]] * len(_FACES) + faces[lasts[passed]]
        needed = passed[np.unique(ways, return_index=True)[1]]

        # Alone, two decisive fixes of one visit could look like a passage, so that visit has to stay whole too.
        marked = np.flatnonzero(np.isin(rows, track.decisive))
        this, then = marked[:-1], marked[1:]
        misleading = (visit[this] == visit[then]) & (faces[this] != faces[then]) & (time[then] - time[this] <= gap)
        for number in {*needed.tolist(), *visit[this[misleading]].tolist()}:
            own = slice(firsts[number], lasts[number] + 1)
            track.decisive += rows[own][_stepping_stones(time[own], gap)].tolist()
        for end in lasts[needed]:
            if fix := self._mark(track, rows[end:]):
                track.passages[str(fix.place.station), str(fix.place.faces)] = fix


def _starts(values: Whole) -> Flags:
    """Where each run of equal values starts."""
    starts = np.ones(len(values), np.bool_)
    starts[1:] = values[1:] != values[:-1]
    return starts


def _final_run(flags: Flags) -> Flags:
    return np.logical_and.accumulate(flags[::-1])[::-1]


def _stepping_stones(time: Whole, gap: float) -> list[int]:
    """The fewest fixes of a visit that join its first to its last with no longer gap."""
    reach = np.searchsorted(time, time + int(min(gap, time[-1] - time[0])), side="right") - 1
    stones = [0]
    while stones[-1] < len(time) - 1:
        stones.append(int(reach[stones[-1]]))
    return stones
