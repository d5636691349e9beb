"""The inputs of `run-timing`, from a counter's daily totals or from radio-tagged fish passing stations."""

import datetime as dt
from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from fieldapp.analysis.gathering import _counters
from fieldapp.analysis.gathering._partial_years import partial_years
from fieldapp.analysis.gathering.gatherer import Gatherer
from fieldapp.analysis.gathering.season import SeasonRecords
from fieldapp.estimators import run_timing
from forms.errors import Refusal

_FATES = "telemetry-fates"


class Settings(run_timing.Settings, _counters.TimingSettings):
    source: Literal["counts", "telemetry"] | None = Field(
        None, description="Daily counts, or passages of radio-tagged fish. By default, counts if there are any."
    )
    partial_years: list[int] | None = Field(  # type: ignore[assignment]
        None, description="Years to mark and leave out of the means. By default, those whose counts miss part of a run."
    )


def gather(season: SeasonRecords, settings: Settings) -> run_timing.Inputs:
    if _source(season, settings) == "telemetry":
        return run_timing.Inputs(passages=_passages(season, settings))
    window = settings.for_run(season)
    stations = _counters.stations_of(season, settings, _counters.PASSAGE_METHODS, window)
    _counters.note_station(season, stations[0], stations)
    daily = _counters.all_years(season, settings.species_code(season.study), stations[0], window)
    partial = partial_years(daily, window, settings.dated_run(season).end, season.study.now().date())
    season.notes += partial.values()
    if settings.partial_years is None:
        season.decided["partial_years"] = list(partial)
    return run_timing.Inputs(daily=daily)


def _source(season: SeasonRecords, settings: Settings) -> str:
    if settings.source:
        return settings.source
    is_chosen = settings.count_site or settings.count_method
    return "counts" if is_chosen or _counters.counts_in(season, settings, _counters.PASSAGE_METHODS) else "telemetry"


def _passages(season: SeasonRecords, settings: Settings) -> list[run_timing.Passage]:
    passages = list(_passages_in(season, season.year, settings))
    if not passages:
        raise Refusal(
            f"No radio-tagged fish of {settings.dated_run(season).title} has passed a station going upstream."
        )
    for year in season.assessment.seasons(_FATES):
        try:
            passages += _passages_in(season, year, settings) if year != season.year else ()
        except Refusal as refusal:
            season.notes.append(f"Left out the passages of {year}. {str(refusal).splitlines()[0]}")
    season.notes.append("These are the first upstream passages of radio-tagged fish, at each station.")
    if settings.run:
        season.notes.append("A fish belongs to the run in whose dates it was tagged, whenever it passed a station.")
    today, span = season.study.now().date(), season.study.season
    if settings.partial_years is None and span.holds(today):
        season.decided["partial_years"] = [today.year]
    return passages


def _passages_in(season: SeasonRecords, year: int, settings: Settings) -> Iterator[run_timing.Passage]:
    fates = season.estimate(_FATES, year, species=settings.species_code(season.study))
    run = settings.dated_run(season.in_year(year))
    released = {tag.fish_id: tag.release_time.date() for tag in fates.inputs.tags}
    for figure in fates.result.by("passage_day", "fish", "station"):
        fish = figure.group["fish"]
        if not run.name or run.holds(released[fish]):
            date = dt.datetime.combine(released[fish] + dt.timedelta(figure.estimate), dt.time())
            yield run_timing.Passage(date=date, group=figure.group["station"], fish_id=fish)


def _has_records(season: SeasonRecords) -> bool:
    try:
        settings = GATHERER.settings_in(season.study, season.overrides)
        if _source(season, settings) == "telemetry":
            return bool(season.study.stations) and season.assessment.has_records(_FATES, season.year)
        if settings.count_site or settings.count_method:
            return bool(season.look("daily_count"))
        counts = _counters.counts_in(season, settings, _counters.PASSAGE_METHODS, settings.for_run(season))
    except Refusal:
        # Running it will say what is wrong with the settings.
        return bool(season.look("daily_count"))
    return bool(counts)


GATHERER: Gatherer[run_timing.Inputs, Settings] = Gatherer(
    run_timing.METHOD, Settings, "sonar or weir counts, or passages of radio tags", _has_records, gather
)
