"""The rules that give one fish its fate, entry, status and destination."""

import datetime as dt
from collections.abc import Iterable
from typing import NamedTuple

from fieldapp.estimators.telemetry_fates._inputs import MAINSTEM, NO_DESTINATION, Override, Settings, tributary
from fieldapp.estimators.telemetry_fates._readings import HOUR, ticks
from fieldapp.estimators.telemetry_fates._tracks import Track, between

_FATE_OF_KIND = {"recapture": "recapture", "hooked_carcass": "hook_release_mortality", "carcass": "other_mortality"}
_STATUS_OF_FATE = {"harvested": "harvested", "survivor": "survived", "handling_mortality": "excluded"}
_MAY_SPAWN = ("survivor", "other_mortality", "unknown")


class Outcome(NamedTuple):
    track: Track
    fate: str
    date: dt.date
    entry: dt.date | None
    status: str
    destination: str | None


def outcome_of(track: Track, overrides: Iterable[Override], settings: Settings) -> Outcome:
    entry, destination = None, None
    if date := _handling_death(track, settings):
        fate = "handling_mortality"
    else:
        fate, date = _recovered_fate(track, settings) or _tracked_fate(track, settings)
        if date > settings.end_date:
            fate, date = "survivor", settings.end_date
        entry = _entry(track, settings)
    for override in overrides:
        fate, date = override.fate or fate, override.fate_date or date
        entry, destination = override.entry_date or entry, override.destination or destination
    status = _STATUS_OF_FATE.get(fate, "censored") if entry else "excluded"
    if destination:
        destination = None if destination.casefold() == NO_DESTINATION else tributary(destination) or MAINSTEM
    elif status != "excluded" and fate in _MAY_SPAWN and _kind(track) in (None, "carcass"):
        destination = _destination(track, settings)
    return Outcome(track, fate, date, entry, status, destination)


def _kind(track: Track) -> str | None:
    return track.recovery.kind if track.recovery else None


def _handling_death(track: Track, settings: Settings) -> dt.date | None:
    signs = (track.died.date if track.died else None, track.recovered if _kind(track) == "carcass" else None)
    soon = [date for date in signs if date and (date - track.released).days <= settings.handling_days]
    return min(soon) if soon and not track.above_release else None


def _recovered_fate(track: Track, settings: Settings) -> tuple[str, dt.date] | None:
    if not (recovery := track.recovery) or not (date := track.recovered):
        return None
    if recovery.kind == "sport":
        km = None if tributary(recovery.drainage) else recovery.river_km
        is_inside = km is not None and settings.fishery_lower_km <= km <= settings.fishery_upper_km
        return "harvested" if is_inside else "harvested_elsewhere", date
    if recovery.kind in _FATE_OF_KIND:
        return _FATE_OF_KIND[recovery.kind], date
    if track.left:
        return recovery.kind, track.left.date
    return recovery.kind, between(track.last_seen, date, settings.unknown_date_fraction)


def _tracked_fate(track: Track, settings: Settings) -> tuple[str, dt.date]:
    if track.left:
        return "emigrant", track.left.date
    if track.died:
        return "other_mortality", between(track.last_seen, track.died.date, settings.unknown_date_fraction)
    if track.above_release and (settings.end_date - track.last_seen).days <= settings.lost_days:
        return "survivor", settings.end_date
    return "unknown", track.last_seen


def _entry(track: Track, settings: Settings) -> dt.date | None:
    if _kind(track) == "recapture" and track.recovered == track.released:
        return None
    is_caught, out = _kind(track) == "sport", track.first_out
    if out and ticks(out.time) - ticks(track.tag.release_time) <= settings.backout_hours * HOUR:
        entry = track.came_back.date if track.came_back else track.recovered if is_caught else None
    else:
        entry = track.released if track.last_live_in or is_caught else None
    return entry if entry and entry <= settings.end_date else None


def _destination(track: Track, settings: Settings) -> str | None:
    if not (fix := track.last_live):
        return None
    is_spawning = not fix.is_out and fix.date >= (settings.spawning_date or settings.end_date)
    return fix.place.drainage or (MAINSTEM if is_spawning else None)
