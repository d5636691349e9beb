"""The telemetry crew: fixed stations, tracking by boat and plane, and the radio tags that anglers report."""

import datetime as dt
from collections.abc import Iterator
from typing import Any, NamedTuple

from fieldapp.demo.simulation.chance import Chance
from fieldapp.demo.simulation.geography import ANTENNAS, REACH_TOP_MILE, STATIONS, is_in_tributary, position
from fieldapp.demo.simulation.journeys import Journey
from fieldapp.demo.simulation.logbook import Logbook, Shift, clock

_DAY_MINUTES = 24 * 60
_BOAT_WEEKDAYS = (0, 3)
_BOAT_MILES = (6.0, REACH_TOP_MILE)
_DAYS_BETWEEN_FLIGHTS = 28
_DAYS_BETWEEN_DOWNLOADS = 14
_HEARD_ON_A_SURVEY = 0.92
_HEARD_AT_AN_UPPER_STATION = 0.97
_DAYS_A_DEAD_TAG_IS_LOGGED = 12
# The nets are a little below the water that is open to anglers.
_LOWEST_HARVEST_MILE = 8.5


class Detection(NamedTuple):
    """A row of a station's file."""

    date: str
    time: str
    station: str
    antenna: str
    radio_frequency: str
    pulse_code: str
    mortality: str
    signal_strength: str


def station_detections(chance: Chance, journeys: list[Journey], last: dt.date) -> list[Detection]:
    """A passing fish is heard for a few minutes on the antenna that it comes from, then on the one that it goes to."""
    rows = []
    for journey in journeys:
        tag = journey.tags["radio_frequency"], journey.tags["pulse_code"]
        for station, moment, faces in _passages(journey):
            if STATIONS[station].mile > REACH_TOP_MILE and not chance.happens(_HEARD_AT_AN_UPPER_STATION):
                continue
            minute = int(moment * _DAY_MINUTES)
            for antenna in (ANTENNAS[way] for way in faces for _ in range(chance.randint(2, 4))):
                day, time = divmod(minute := minute + chance.randint(1, 3), _DAY_MINUTES)
                if (date := dt.date.fromordinal(day)) <= last:
                    signal = str(chance.randint(70, 160))
                    rows.append(Detection(date.isoformat(), clock(time), station, antenna, *tag, "no", signal))
    return sorted(rows)


def _passages(journey: Journey) -> Iterator[tuple[str, float, tuple[str, str]]]:
    for name, station in STATIONS.items():
        if not is_in_tributary(station.mile, journey.destination):
            beyond = "tributary" if station.tributary == journey.destination else "upstream"
            for moment, is_upstream in journey.crossings(station.mile):
                yield name, moment, ("downstream", beyond) if is_upstream else (beyond, "downstream")


def track(logbook: Logbook, chance: Chance, journeys: list[Journey], dates: list[dt.date]) -> None:
    """The boat covers the anglers' reach twice a week. Flights and downloads are timed to fall on the last day."""
    for date in dates:
        shift, days_left = Shift(logbook, chance, date, "telemetry"), (dates[-1] - date).days
        if days_left % _DAYS_BETWEEN_FLIGHTS == 0:
            _survey(shift, journeys, "plane", (_BOAT_MILES[0], 100))
        elif date.weekday() in _BOAT_WEEKDAYS:
            _survey(shift, journeys, "boat", _BOAT_MILES)
        if days_left % _DAYS_BETWEEN_DOWNLOADS == 0:
            _download(shift)


def _survey(shift: Shift, journeys: list[Journey], method: str, stretch: tuple[float, float]) -> None:
    chance, today = shift.chance, shift.date.toordinal()
    minute = chance.randrange(9 * 60, 10 * 60)
    noon = today + 0.5
    about = [
        journey
        for journey in journeys
        if journey.waypoints[0].moment < today < journey.died + _DAYS_A_DEAD_TAG_IS_LOGGED and noon < journey.silent
    ]
    for journey in sorted(about, key=lambda journey: journey.miles_at(noon)):
        miles = journey.miles_at(noon)
        if stretch[0] <= miles <= stretch[1] and chance.happens(_HEARD_ON_A_SURVEY):
            minute += chance.randint(1, 3)
            shift.write(
                "telemetry_fix",
                time=clock(minute),
                survey_method=method,
                radio_frequency=journey.tags["radio_frequency"],
                pulse_code=journey.tags["pulse_code"],
                signal_strength=chance.randint(80, 220),
                mortality=journey.died < noon,
                **_place(miles, journey.destination),
            )


def _place(miles: float, destination: str) -> dict[str, Any]:
    latitude, longitude = position(miles, destination)
    named = {"drainage": destination} if is_in_tributary(miles, destination) else {"river_mile": round(miles, 1)}
    return {"latitude": latitude, "longitude": longitude} | named


def _download(shift: Shift) -> None:
    for number, station in enumerate(STATIONS, 1):
        shift.write(
            "station_download",
            time=clock(13 * 60 + 50 * number + shift.chance.randrange(20)),
            station=station,
            receiver=str(number),
            battery_volts=round(shift.chance.uniform(12.4, 13.2), 1),
            blocks=shift.chance.randint(1, 9),
            file_name=f"station-{number}-{shift.date}.csv",
        )


def report_harvests(logbook: Logbook, chance: Chance, journeys: list[Journey]) -> None:
    """Every angler reports a radio tag, and says where the fish was caught. Some have already met the creel crew."""
    met: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for form, _, values in logbook.entries:
        if form in ("tag_recovery", "harvest_sample") and "pulse_code" in values:
            met.setdefault((values["radio_frequency"], values["pulse_code"]), []).append(values)
    for journey in journeys:
        if journey.ending == "harvested":
            moment, miles = journey.waypoints[-1]
            place = _place(max(miles, _LOWEST_HARVEST_MILE), journey.destination)
            if records := met.get((journey.tags["radio_frequency"], journey.tags["pulse_code"])):
                for values in records:
                    values["river_mile"] = place["river_mile"]
            else:
                shift = Shift(logbook, chance, dt.date.fromordinal(int(moment)), "telemetry")
                shift.write("tag_recovery", kind="sport", **journey.tags, **place)
