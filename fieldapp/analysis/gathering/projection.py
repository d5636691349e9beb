"""The inputs of `projection`, from a counter's daily totals over the years, the run's goal and the creel."""

import datetime as dt

from pydantic import Field

from fieldapp.analysis.gathering import _counters
from fieldapp.analysis.gathering._partial_years import partial_years
from fieldapp.analysis.gathering._removals import expected_removals
from fieldapp.analysis.gathering._runs import DatedRun
from fieldapp.analysis.gathering.gatherer import Gatherer
from fieldapp.analysis.gathering.season import SeasonRecords
from fieldapp.estimators import projection
from fieldapp.estimators._daily_series import SeriesSettings, daily_series
from forms.errors import Refusal
from forms.wording import listed


class Settings(projection.Settings, _counters.TimingSettings):
    exclude_years: list[int] | None = Field(  # type: ignore[assignment]
        None, description="Years to leave out of the history. By default, those whose counts miss part of the run."
    )


def gather(season: SeasonRecords, settings: Settings) -> projection.Inputs:
    if season.first.year != season.last.year:
        raise Refusal("The study's season spans New Year, which a projection cannot do.")
    run, window, species = settings.dated_run(season), settings.for_run(season), settings.species_code(season.study)
    daily = _counters.all_years(season, species, _station(season, settings, window), window)
    series = daily_series(daily, window, [])
    target = next(one for one in series if one.year == season.year)
    season.decided["as_of"] = as_of = _as_of(season, settings, run, target.dates[-1])
    if series[-1] is not target and not settings.as_published:
        season.notes.append(f"The counts of years after {season.year} serve only the published version.")

    partial = partial_years(daily, window, run.end, season.study.now().date())
    if " begin on " in (own := partial.pop(season.year, "")):
        season.notes.append(f"{own} The projection is too low by the fish that passed before counting began.")
    season.notes += partial.values()
    excluded = list(partial) if settings.exclude_years is None else settings.exclude_years
    season.decided["exclude_years"] = excluded
    if partial and settings.exclude_years is None:
        season.advice += [*partial.values(), "Such a year is left out of the history unless exclude_years is set."]

    if not _is_given(season, settings, "goal_lower", run):
        season.decided |= dict(zip(("goal_lower", "goal_upper"), run.goal or (None, None), strict=True))
    history = [one for one in series if one.year < season.year and one.total and one.year not in excluded]
    if not _is_given(season, settings, "removals", run):
        season.decided |= {"removals": None, "removals_se": 0.0}
        # An SE that came with another run's removals goes with them.
        given_se = settings.removals_se if settings.removals is None or "removals_se" in season.overrides else 0
        try:
            if history and as_of in target.dates:
                removals = expected_removals(season, species, run, as_of, target, history)
                season.decided |= {"removals": removals.value, "removals_se": given_se or removals.se}
        except Refusal as refusal:
            season.notes.append(
                f"The escapement is not projected, since the removals are unknown. {str(refusal).splitlines()[0]} "
                "Set removals to the harvest and release deaths expected above the counter, or to 0 if there are none."
            )
    return projection.Inputs(daily=daily)


def _station(season: SeasonRecords, settings: Settings, window: SeriesSettings) -> _counters.Station:
    """The one counter that stands for the run. A guess between two would set the wrong fish against the goal."""
    stations = _counters.stations_of(season, settings, _counters.CENSUS_METHODS, window)
    alike = [station for station in stations if station.method == stations[0].method]
    if len(alike) > 1:
        past = [
            _counters.counts_in(season.in_year(year), settings, _counters.CENSUS_METHODS, window)
            for year in season.assessment.seasons()
            if year < season.year
        ]
        years = {station: sum(any(map(station.has, counts)) for counts in past) for station in alike}
        alike = [station for station in alike if years[station] >= projection.FEWEST_YEARS] or alike
    if len(alike) > 1:
        raise Refusal(
            f"The season has {listed(map(str, alike), 'and')}. Set count_site to the one that the goal is for."
        )
    _counters.note_station(season, alike[0], stations)
    return alike[0]


def _check(season: SeasonRecords, settings: Settings) -> None:
    if settings.as_of and settings.as_of.year != season.year:
        raise Refusal(f"Setting as_of: {settings.as_of} is not in the {season.year} season.")


def _as_of(season: SeasonRecords, settings: Settings, run: DatedRun, last_counted: dt.date) -> dt.date:
    if settings.as_of and run.name and settings.as_of > run.end:
        season.notes.append(f"By {settings.as_of}, {run.title} was over. Its last count is of {last_counted}.")
        return last_counted
    return settings.as_of or last_counted


def _is_given(season: SeasonRecords, settings: Settings, key: str, run: DatedRun) -> bool:
    """Whether the setting is for this run. The study's one table for the method cannot speak for several."""
    if getattr(settings, key) is None:
        return False
    if key in season.overrides or len(season.study.runs) < 2:
        return True
    meant = GATHERER.settings_in(season.study, {}).dated_run(season)
    if meant.name != run.name:
        season.notes.append(f"The study's {key} is for {meant.title}, so it is not used for {run.title}.")
    return meant.name == run.name


def _has_records(season: SeasonRecords) -> bool:
    try:
        settings = GATHERER.settings_in(season.study, season.overrides)
        # The date picks its own season. If the store lacks that season, running it will say so.
        if settings.as_of and settings.as_of.year in set(season.assessment.seasons()) - {season.year}:
            return False
        if not settings.count_site and not settings.count_method:
            return bool(_counters.counts_in(season, settings, _counters.CENSUS_METHODS, settings.for_run(season)))
    except Refusal:
        # Running it will say what is wrong with the settings.
        pass
    return bool(season.look("daily_count"))


GATHERER: Gatherer[projection.Inputs, Settings] = Gatherer(
    projection.METHOD, Settings, "sonar or weir counts of the run", _has_records, gather, check=_check
)
