"""Where each radio-tagged fish was last known to be, for a map."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from fieldapp.analysis.gathering._radio_fish import (
    KM_A_MILE,
    fish_id,
    is_radio_tagged,
    radio_of,
    recovered,
)
from fieldapp.analysis.gathering._radio_readings import loaded
from fieldapp.analysis.gathering._times import time_of
from fieldapp.analysis.gathering.season import SeasonRecords, day
from fieldapp.estimators.telemetry_fates import follow
from fieldapp.estimators.telemetry_fates._fates import Outcome
from fieldapp.estimators.telemetry_fates._readings import SECOND, moment_of, ticks
from forms.lookup import Stored

_Position = tuple[float, float]


class TagLocation(NamedTuple):
    fish_id: str
    fate: str
    destination: str | None
    date: dt.date
    basis: str
    """`recovery`, `fix` or `release`."""
    river_mile: float | None
    """None in a tributary."""
    drainage: str | None
    latitude: float | None
    longitude: float | None


def tag_locations(season: SeasonRecords) -> list[TagLocation]:
    """Each fish's recovery if that has a place, or else its last fix, or else its release.

    It refuses if `telemetry-fates` does.
    """
    run = season.estimate("telemetry-fates")
    outcomes, names = follow(run.inputs, run.settings), {tag.fish_id for tag in run.inputs.tags}
    # The run has its own account of these records, so they stay out of the caller's.
    aside = SeasonRecords(season.assessment, season.year)
    fish = {fish_id(one): one for one in aside.take("gillnet_catch", is_radio_tagged) if fish_id(one) in names}
    ends, heard = recovered(aside, fish), _positions_heard(aside, outcomes)
    locations = []
    for one in outcomes:
        track, tag = one.track, one.track.tag
        end = _position(aside, ends[tag.fish_id]) if tag.fish_id in ends else None
        if track.recovery and track.recovered and (end or track.recovery.river_km is not None):
            date, basis, km, drainage, position = track.recovered, "recovery", track.recovery.river_km, None, end
        elif fix := track.last:
            date, basis, km, drainage = fix.date, "fix", fix.place.river_km, fix.place.drainage
            radio = (tag.frequency, tag.code)
            position = heard.get((radio, fix.time)) or (None if fix.place.station else heard.get((radio, fix.date)))
        else:
            date, basis, km, drainage = track.released, "release", tag.river_km, None
            position = _position(aside, fish[tag.fish_id])
        mile = None if km is None or drainage else round(km / KM_A_MILE, 1)
        latitude, longitude = position or (None, None)
        locations.append(
            TagLocation(tag.fish_id, one.fate, one.destination, date, basis, mile, drainage, latitude, longitude)
        )
    return locations


def _position(season: SeasonRecords, record: Stored) -> _Position | None:
    holder = season.parent_of(record) or record
    return None if None in (position := (holder["latitude"], holder["longitude"])) else position


def _positions_heard(season: SeasonRecords, outcomes: list[Outcome]) -> dict[tuple[object, dt.date], _Position]:
    """By tag and moment, and for a crew's fixes by tag and date too."""
    positions: dict[tuple[object, dt.date], _Position] = {}
    for fix in season.take("telemetry_fix"):
        if position := _position(season, fix):
            positions[radio_of(fix), day(fix)] = position
            if time := time_of(fix["time"]):
                positions[radio_of(fix), dt.datetime.combine(day(fix), time)] = position
    arrays = loaded(season)
    lasts = [ticks(one.track.last.time) // SECOND for one in outcomes if one.track.last]
    for row in np.flatnonzero(np.isin(arrays.second, lasts)):
        frequency, code = arrays.radios[arrays.radio[row]]
        position = float(arrays.latitude[row]), float(arrays.longitude[row])
        if code and np.isfinite(position).all():
            positions[(int(frequency), int(code)), moment_of(arrays.second[row] * SECOND)] = position
    return positions
