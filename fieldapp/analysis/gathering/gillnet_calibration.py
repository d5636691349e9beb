"""The inputs of `gillnet-calibration`, from the netting index and the periods that a counter or tags measured."""

import datetime as dt
import math
from collections import Counter
from typing import Literal, NamedTuple

from pydantic import Field

from fieldapp.analysis.gathering import _counters
from fieldapp.analysis.gathering.gatherer import Gatherer
from fieldapp.analysis.gathering.gillnet_index import GATHERER as INDEX
from fieldapp.analysis.gathering.gillnet_index import netting_periods
from fieldapp.analysis.gathering.season import SeasonRecords, day, days_from, spans
from fieldapp.estimators import gillnet_calibration
from fieldapp.estimators._daily_series import MonthDay
from fieldapp.estimators.gillnet_calibration import Period, Statistic
from forms.errors import Refusal
from forms.study.periods import DatedPeriod
from forms.wording import counted, listed

_LEAST_SHARE_COUNTED = 0.75
_NOT_INDICES = ("crew_days", "days_sampled")
_TOTALS = ("total_sets", "total_minutes", "total_catch", "minutes_without_catch", "sets_with_catch")


class Settings(gillnet_calibration.Settings, _counters.CountSettings):
    known_from: Literal["counts", "darroch"] | None = Field(
        None, description="Where known abundance comes from. By default, sonar or weir counts if there are any."
    )
    counts_end: MonthDay | None = Field(
        None, description="Disregard this season's counts after this month and day, and predict those periods."
    )


class _Year(NamedTuple):
    periods: list[Period]
    statistics: list[Statistic]


def gather(season: SeasonRecords, settings: Settings) -> gillnet_calibration.Inputs:
    station, measured = None, _measured_season(season, settings)
    if _uses_counts(measured or season, settings):
        stations = _counters.stations_of(measured or season, settings, _counters.CENSUS_METHODS)
        _counters.note_station(season, station := stations[0], stations)
    if measured is not season:
        season.notes.append(f"No counter or tagging measured any period of {season.year}, so all are predicted.")
    strata = {"strata": "release"} if measured and not station else {}
    periods, statistics = _year(season, season.year, settings, station, strata)
    season.note_periods("The season's total covers", (DatedPeriod(p.period, p.start_date, p.end_date) for p in periods))
    for year in season.assessment.seasons("gillnet-index") if settings.a is None else ():
        if year != season.year and (station or season.assessment.has_records("darroch", year)):
            try:
                other = _year(season, year, settings, station, strata)
            except Refusal as refusal:
                season.notes.append(f"The calibration leaves out {year}. {str(refusal).splitlines()[0]}")
                continue
            periods, statistics = periods + other.periods, statistics + other.statistics
    return gillnet_calibration.Inputs(periods=periods, statistics=_comparable(season, settings, periods, statistics))


def _measured_season(season: SeasonRecords, settings: Settings) -> SeasonRecords | None:
    """This season if a counter or tags measured any of it, or else the latest netted season that they did."""
    for year in (season.year, *reversed(season.assessment.seasons("gillnet-index"))):
        one = season.in_year(year)
        if _uses_counts(one, settings):
            if _counters.counts_in(one, settings, _counters.CENSUS_METHODS):
                return one
        elif season.assessment.has_records("darroch", year):
            return one
    return None


def _uses_counts(season: SeasonRecords, settings: Settings) -> bool:
    if settings.known_from or settings.count_site or settings.count_method:
        return settings.known_from != "darroch"
    counts = _counters.counts_in(season, settings, _counters.CENSUS_METHODS)
    # A weir far upstream is no measure of the fish that passed the nets, if tags measured those.
    return any(count["method"] == "sonar" for count in counts) or (
        bool(counts) and not season.assessment.has_records("darroch", season.year)
    )


def _year(
    season: SeasonRecords, year: int, settings: Settings, station: _counters.Station | None, netting: dict[str, str]
) -> _Year:
    """One year's known periods, and for the season itself those to predict. `netting` holds settings of the index."""
    species = settings.species_code(season.study)
    index = season.estimate("gillnet-index", year, species=species, **netting)
    netted = [one.date for one in index.inputs.sets]
    # A stratum that is still under way must not be credited with the days to come.
    strata = [
        DatedPeriod(row.stratum, max(row.start_date, min(netted)), min(row.end_date, max(netted)))
        for row in index.inputs.strata
    ]
    known = _counted(season, year, settings, station, strata) if station else _tagged(season, year, settings)
    periods = dict(known)
    if year == season.year:
        periods |= {one.name: _period(year, one, None, None) for one in strata if one.name not in known}
    else:
        periods = {one.name: known[one.name] for one in strata if one.name in known}
    statistics = [
        Statistic(period=periods[name].period, statistic=figure.quantity, value=figure.estimate)
        for figure in index.result.figures
        if (name := figure.group["stratum"]) in periods and figure.quantity not in _NOT_INDICES
    ]
    return _Year(sorted(periods.values(), key=lambda period: period.start_date), statistics)


def _period(year: int, dates: DatedPeriod, fish: float | None, se: float | None) -> Period:
    name = f"{year}-{dates.name}"
    return Period(period=name, start_date=dates.start, end_date=dates.end, abundance=fish, abundance_se=se)


def _tagged(season: SeasonRecords, year: int, settings: Settings) -> dict[str, Period]:
    if not season.assessment.has_records("darroch", year):
        return {}
    run = season.estimate("darroch", year, species=settings.species_code(season.study))
    strata = {row.stratum: row for row in run.inputs.strata if row.event == "release"}
    known = {}
    for figure in run.result.by("abundance", "stratum"):
        row = strata[figure.group["stratum"]]
        dates = DatedPeriod(row.stratum, row.start_date, row.end_date)
        known[row.stratum] = _period(year, dates, figure.estimate, figure.se)
    if not known:
        raise Refusal("The mark-recapture gives no abundance by release stratum. Pool its release strata.")
    if year == season.year:
        season.notes.append("The known periods are the release strata of the mark-recapture estimate.")
        if settings.known_total_se is None:
            season.decided["known_total_se"] = run.result.figure("abundance").se
    return known


def _counted(
    season: SeasonRecords, year: int, settings: Settings, station: _counters.Station, strata: list[DatedPeriod]
) -> dict[str, Period]:
    own, end = season.in_year(year), _counts_end(season, settings) if year == season.year else dt.date.max
    records = _counters.taken_counts(own, settings.species_code(season.study), station)
    if withheld := [record for record in records if day(record) > end]:
        own.leave_out(withheld, "after counts_end")
        fish = sum(record["count"] for record in withheld)
        own.notes.append(f"For comparison, the counts after {end}, which were disregarded, come to {fish:,} fish.")
    counts, known, used = {day(record): record for record in records if day(record) <= end}, {}, set()
    for stratum in strata:
        if _is_counted(stratum, set(counts)):
            days = days_from(stratum.start, stratum.end)
            inside = [counts[date] for date in days if date in counts]
            scale, se = len(days) / len(inside), math.hypot(*(record["count_se"] or 0 for record in inside))
            known[stratum.name] = _period(year, stratum, scale * sum(r["count"] for r in inside), scale * se)
            used.update(days)
    if gaps := used - set(counts):
        own.notes.append(f"There is no count for {spans(gaps)}. Such a day is given its period's mean.")
    own.leave_out((counts[date] for date in set(counts) - used), "of periods with no netting or too few counts")
    return known


def _counts_end(season: SeasonRecords, settings: Settings) -> dt.date:
    return season.study.season.date_in(season.year, settings.counts_end) if settings.counts_end else dt.date.max


def _is_counted(period: DatedPeriod, dates: set[dt.date]) -> bool:
    days = days_from(period.start, period.end)
    return sum(date in dates for date in days) >= _LEAST_SHARE_COUNTED * len(days)


def _comparable(
    season: SeasonRecords, settings: Settings, periods: list[Period], statistics: list[Statistic]
) -> list[Statistic]:
    """The statistics that are fit for the search, with rates first so that they win a tie."""
    if settings.statistic:
        return statistics
    times = Counter(row.statistic for row in statistics)
    if lacking := [name for name in times if times[name] < max(times.values())]:
        season.notes.append(f"The search leaves out {listed(lacking, 'and')}, which some periods do not have.")
    if len({period.days for period in periods}) > 1:
        lacking += _TOTALS
        season.notes.append(
            f"The periods differ in length, so the search leaves out the {counted(len(_TOTALS), 'statistic')} that are "
            "totals, and grow with it."
        )
    return sorted((row for row in statistics if row.statistic not in lacking), key=lambda row: row.statistic in _TOTALS)


def _has_records(season: SeasonRecords) -> bool:
    """Whether some of the netting has no known abundance beside it, and there is a curve or a way to fit one."""
    if not (netted := set(map(day, season.look("gillnet_drift")))):
        return False
    try:
        settings = GATHERER.settings_in(season.study, season.overrides)
        if (measured := _measured_season(season, settings)) is not season:
            return measured is not None or settings.a is not None or _uses_counts(season, settings)
        if not _uses_counts(season, settings):
            strata = season.periods("release")
            return bool(strata) and (min(netted) < strata[0].start or max(netted) > strata[-1].end)
        station = _counters.stations_of(season, settings, _counters.CENSUS_METHODS)[0]
        periods = netting_periods(season, INDEX.settings_in(season.study, {}).strata)
    except Refusal:
        # Running it will say what is wrong with the settings.
        return True
    counts = filter(station.has, _counters.counts_in(season, settings, _counters.CENSUS_METHODS))
    dates = {date for date in map(day, counts) if date <= _counts_end(season, settings)}
    return any(
        not _is_counted(DatedPeriod(p.name, max(p.start, min(netted)), min(p.end, max(netted))), dates)
        for p in periods
        if any(p.start <= date <= p.end for date in netted)
    )


GATHERER: Gatherer[gillnet_calibration.Inputs, Settings] = Gatherer(
    gillnet_calibration.METHOD, Settings, "netting beyond the periods of a sonar, weir or tagging", _has_records, gather
)
