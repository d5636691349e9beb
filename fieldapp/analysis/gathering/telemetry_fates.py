"""The inputs of `telemetry-fates`, from the radio tags put out, heard and found."""

import datetime as dt

from pydantic import Field

from fieldapp.analysis.gathering import _radio_fish
from fieldapp.analysis.gathering._radio_fish import fish_id, is_radio_tagged, tagged_fish
from fieldapp.analysis.gathering._radio_readings import Drainages, station_readings, tracking_readings
from fieldapp.analysis.gathering.gatherer import DaySetting, Gatherer, StoreSettings, date_of_setting
from fieldapp.analysis.gathering.season import SeasonRecords
from fieldapp.estimators import telemetry_fates
from fieldapp.estimators.method import Label
from fieldapp.estimators.telemetry_fates._inputs import MAINSTEM, NO_DESTINATION, Inputs, Rules
from fieldapp.estimators.telemetry_fates._readings import Readings, moment_of
from fieldapp.estimators.telemetry_fates._thinning import thinned
from forms.errors import Refusal
from sync.loads.detections import KIND
from sync.store import bulk

__all__ = ["GATHERER", "Settings", "fish_id", "gather", "tagged_fish"]

_MOST_KEPT_WHOLE = 5_000
_NEAR_KM = 0.5


class Settings(Rules, StoreSettings):
    end_date: DaySetting | None = Field(
        default=None,
        description="The study's last day; by default the creel's last, or that of the last detection if sooner",
    )
    spawning_date: DaySetting | None = Field(
        default=None, description="A fish alive in the mainstem from this day spawns there; by default end_date"
    )
    ignored_stations: list[Label] | None = Field(default=None, description="Stations whose detections are left out")
    thin: bool | None = Field(
        default=None,
        description=f"Keep only the detections that decide something; the default above {_MOST_KEPT_WHOLE:,}",
    )


def gather(season: SeasonRecords, settings: Settings) -> Inputs:
    fish = tagged_fish(season, settings.species_code(season.study))
    if not fish:
        raise Refusal(f"No {settings.species_name(season.study)} on gillnet_catch has a usable radio tag.")
    tags, drainages = _radio_fish.releases(season, fish, settings.fishery_lower_km), Drainages(season.study)
    stations, fixed = station_readings(season, drainages, settings.ignored_stations or ())
    readings = fixed.followed_by(tracking_readings(season, drainages, tags))

    def destination(name: str | None) -> str | None:
        if not name or name.casefold() == NO_DESTINATION:
            return name or None
        return drainages.tributary(name) or MAINSTEM

    inputs = Inputs(
        tags=tags,
        stations=stations,
        detections=[],
        recoveries=[_radio_fish.recovery(season, *one) for one in _radio_fish.recovered(season, fish).items()] or None,
        overrides=[
            _radio_fish.override(season, name, record, destination(record["destination"]))
            for name, record in _radio_fish.overrides(season, fish)
        ]
        or None,
    )
    end = date_of_setting("end_date", settings.end_date, season) or _default_end(season, inputs, readings)
    season.decided["end_date"] = end.isoformat()
    if spawning := date_of_setting("spawning_date", settings.spawning_date, season):
        season.decided["spawning_date"] = spawning.isoformat()
    if len(readings) and (last := _last_heard(readings)) < end - dt.timedelta(settings.lost_days):
        season.notes.append(
            f"The last detection is on {last}, too long before end_date, {end}, for any fish to be seen to survive. "
            f"Load the later detections, or set end_date to {last}."
        )
    for name, km in {row.station: row.river_km for row in stations if not row.drainage}.items():
        if km is not None and 0 < km - settings.exit_km < _NEAR_KM:
            season.notes.append(
                f"Station {name} is at km {km:g}, just above exit_km, so a fish heard there is still in the river. "
                f"If the station marks the exit, set exit_km to {km:g}."
            )
    if settings.thin or (settings.thin is None and len(readings) > _MOST_KEPT_WHOLE):
        return thinned(inputs, readings, settings)
    return inputs.model_copy(update={"detections": readings.rows()})


def _last_heard(readings: Readings) -> dt.date:
    return moment_of(readings.time.max()).date()


def _default_end(season: SeasonRecords, inputs: Inputs, readings: Readings) -> dt.date:
    """A day that the tracking has not reached would make every living fish look lost."""
    study, first = season.study, min(tag.release_time for tag in inputs.tags).date()
    end, basis = study.season.date_in(season.year, study.season.end), "the end of the season"
    if study.creel.season and (closing := study.season.date_in(season.year, study.creel.season.end)) >= first:
        end, basis = closing, "the end of the creel's season"
    dates = [tag.release_time.date() for tag in inputs.tags] + [r.date for r in inputs.recoveries or () if r.date]
    latest = max(first, _last_heard(readings)) if len(readings) else max(dates)
    if latest < end or end < first:
        end, basis = latest, "as far as the tracking goes. Survivors and mainstem spawners are provisional"
    season.notes.append(f"No end_date is set, so it is {end}, {basis}.")
    return end


def _has_tracked_fish(season: SeasonRecords) -> bool:
    if not any(map(is_radio_tagged, season.look("gillnet_catch"))):
        return False
    first, last = season.first.isoformat(), season.last.isoformat()
    return bool(
        season.look("telemetry_fix")
        or any(load.about["first"] <= last and first <= load.about["last"] for load in bulk.loads(season.store, KIND))
        or any(record["radio_frequency"] for record in season.look("tag_recovery"))
    )


GATHERER = Gatherer(
    telemetry_fates.METHOD, Settings, "radio-tagged fish with detections or recoveries", _has_tracked_fish, gather
)
