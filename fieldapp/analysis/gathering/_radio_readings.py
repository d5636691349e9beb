"""Where tags were heard: at the fixed stations, and by the crews that track them."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection

import numpy as np

from fieldapp.analysis.gathering._radio_fish import km_of, radio_of
from fieldapp.analysis.gathering._times import time_of
from fieldapp.analysis.gathering.season import SeasonRecords, day
from fieldapp.estimators.telemetry_fates import Antenna, Detection, Tag
from fieldapp.estimators.telemetry_fates._inputs import MAINSTEM, Tracking
from fieldapp.estimators.telemetry_fates._readings import SECOND, Place, Readings
from forms.errors import Refusal
from forms.study import Study
from forms.tables import column_key
from forms.wording import counted, listed
from sync.loads.detection_arrays import DetectionArrays, detection_arrays

_METHODS: dict[str, Tracking] = {
    "boat": "boat",
    "plane": "aerial",
    "aerial": "aerial",
    "helicopter": "aerial",
    "foot": "ground",
    "ground": "ground",
}
_ANY_ANTENNA = "any"
_NOON = dt.time(12)


class Drainages:
    """One spelling for each tributary, with or without "River". The study's own river is the mainstem."""

    def __init__(self, study: Study) -> None:
        self._names: dict[str, str | None] = {_key(name): None for name in (study.river, MAINSTEM, "main stem", "")}
        for code, label in study.code_list("drainage").items():
            self._names.setdefault(_key(label), self._names.setdefault(_key(code), self._names.get(_key(label), label)))
        for station in study.stations.values():
            self.tributary(station.drainage)
            for antenna in station.antennas.values():
                self.tributary(antenna.drainage)

    def tributary(self, name: str | None) -> str | None:
        return self._names.setdefault(_key(name or ""), (name or "").strip())


def _key(name: str) -> str:
    return " ".join(name.casefold().replace("_", " ").split()).removesuffix(" river")


def loaded(season: SeasonRecords) -> DetectionArrays:
    return season.assessment.remembered(
        ("detections", season.year), lambda: detection_arrays(season.store, season.year)
    )


def station_readings(
    season: SeasonRecords, drainages: Drainages, ignored: Collection[str]
) -> tuple[list[Antenna], Readings]:
    """The antennas that heard anything, and what they heard."""
    arrays = loaded(season)
    is_readable = np.array([code is not None and int(f) > 0 for f, code in arrays.radios], np.bool_)[arrays.radio]
    if unreadable := len(is_readable) - int(is_readable.sum()):
        season.notes.append(f"Left out {counted(unreadable, 'station detection')} with an unreadable code.")
    heard = np.bincount(arrays.source[is_readable], minlength=len(arrays.sources)).tolist()
    stations = _Stations(season, drainages, ignored, [s for s, n in zip(arrays.sources, heard, strict=True) if n])
    found = [stations.antenna(*source, n) if n else None for source, n in zip(arrays.sources, heard, strict=True)]
    stations.report()

    order = sorted(
        {a: None for a in found if a}, key=lambda a: (a.river_km is None, a.river_km or 0, a.station, a.antenna)
    )
    numbers: dict[Antenna | None, int] = {antenna: number for number, antenna in enumerate(order)}
    place = np.array([numbers.get(antenna, -1) for antenna in found], np.int64)[arrays.source]
    usable = is_readable & (place >= 0)
    keep = slice(None) if usable.all() else usable
    if used := int(usable.sum()):
        season.use_loaded(used, "station detection")
    # No row that is kept has an unreadable code, so any number that no tag has will do for those.
    radios = [(int(f), -1 - n if code is None else int(code)) for n, (f, code) in enumerate(arrays.radios)]
    return order, Readings(
        arrays.second[keep] * SECOND,
        arrays.radio[keep],
        place[keep],
        arrays.signal[keep],
        arrays.mortality[keep],
        radios,
        list(map(Place.covered_by, order)),
    )


class _Stations:
    """Finds a detection's antenna in the study, or else makes one from the detection's own river mile."""

    def __init__(
        self,
        season: SeasonRecords,
        drainages: Drainages,
        ignored: Collection[str],
        sources: list[tuple[str, str | None, float | None]],
    ) -> None:
        self._season, self._drainages = season, drainages
        self._ignored = {name.casefold() for name in ignored}
        self._listed = {name.casefold(): (name, station) for name, station in season.study.stations.items()}
        self._spellings: dict[str, str] = {}
        self._miles: defaultdict[str, set[float]] = defaultdict(set)
        for station, _, mile in sources:
            self._spellings.setdefault(station.casefold(), station)
            self._miles[station.casefold()].update(() if mile is None else [mile])
        self._left_out: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._undirected: set[str] = set()

    def antenna(self, station: str, antenna: str | None, mile: float | None, detections: int) -> Antenna | None:
        key = station.casefold()
        name, known = self._listed.get(key, (self._spellings[key], None))
        if key in self._ignored:
            self._left_out["of ignored_stations"][name] += detections
            return None
        label, drainage = name, self._drainages.tributary(known.drainage) if known else None
        if known and known.river_mile is not None:
            mile = known.river_mile
        elif len(self._miles[key]) == 1:
            (mile,) = self._miles[key]
        elif mile is not None and not drainage:
            label = f"{name} at mile {mile:g}"
        if mile is None and not drainage:
            if self._listed and not self._miles[key]:
                raise Refusal(
                    f"Nothing says where station {name} is. Give its river_mile or drainage under [stations] in the "
                    "study, or name it in the setting ignored_stations."
                )
            self._left_out["that have no river mile, there or under [stations] in the study"][name] += detections
            return None
        if not known or not known.antennas:
            self._undirected.add(name)
            return Antenna(
                station=label, antenna=_ANY_ANTENNA, faces="downstream", river_km=km_of(mile), drainage=drainage
            )
        for own_name, own in known.antennas.items():
            if antenna and own_name.casefold().lstrip("0") == antenna.casefold().lstrip("0"):
                drainage = self._drainages.tributary(own.drainage) or drainage
                if own.faces == "tributary" and not drainage:
                    raise Refusal(
                        f"In the study, antenna {own_name} of station {name} faces a tributary. Give its drainage."
                    )
                return Antenna(station=label, antenna=antenna, faces=own.faces, river_km=km_of(mile), drainage=drainage)
        raise Refusal(
            f"Station {name} has detections on antenna {antenna or '(blank)'}, but the study lists only antenna "
            f"{listed(known.antennas, 'and')}. Add it under [stations], or load the file again with the right antenna."
        )

    def report(self) -> None:
        notes = self._season.notes
        for reason, by_station in self._left_out.items():
            notes.append(
                f"Left out {counted(by_station.total(), 'station detection')} {reason} ({listed(by_station, 'and')})."
            )
        if self._undirected:
            notes.append(
                f"The study lists no antennas for station {listed(sorted(self._undirected), 'and')}. A detection there "
                "places a fish, on the mainstem unless the study gives a drainage, but cannot show that it passed."
            )


def tracking_readings(season: SeasonRecords, drainages: Drainages, tags: list[Tag]) -> Readings:
    fixes = season.keep(season.take("telemetry_fix"), radio_of, "with no readable frequency and pulse code")
    fixes = season.keep(
        fixes,
        lambda fix: fix["river_mile"] is not None or drainages.tributary(fix["drainage"]),
        "with no river mile or tributary",
    )
    released = {(tag.frequency, tag.code, tag.release_time.date()): tag.release_time.time() for tag in tags}
    rows, untimed = [], 0
    for fix in fixes:
        frequency, code = radio_of(fix) or (0, 0)
        if (time := time_of(fix["time"])) is None:
            time, untimed = max(_NOON, released.get((frequency, code, day(fix)), _NOON)), untimed + 1
        rows.append(
            Detection(
                time=dt.datetime.combine(day(fix), time),
                frequency=frequency,
                code=code,
                method=_METHODS.get(column_key(fix["survey_method"] or ""), "boat"),
                river_km=km_of(fix["river_mile"]),
                drainage=drainages.tributary(fix["drainage"]),
                signal=fix["signal_strength"],
                mortality=bool(fix["mortality"]),
            )
        )
    if untimed:
        season.notes.append(f"Took {counted(untimed, 'telemetry_fix record')} with no time as at noon.")
    if unknown := sum(column_key(fix["survey_method"] or "") not in _METHODS for fix in fixes):
        season.notes.append(f"Took {counted(unknown, 'telemetry_fix record')} with no known survey_method as by boat.")
    return Readings.of(rows, ())
