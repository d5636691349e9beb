"""How many fish each age stratum stands for: from daily counts, or from the creel's harvest."""

import datetime as dt
import math
from collections import defaultdict
from typing import NamedTuple

from fieldapp.analysis.gathering import creel
from fieldapp.analysis.gathering._counters import Station, stations_in
from fieldapp.analysis.gathering.season import SeasonRecords, day, days_from, is_tally, spans
from forms.errors import Refusal
from forms.lookup import Stored
from forms.study.periods import DatedPeriod
from forms.tables import column_key
from forms.wording import counted, listed


class Part(NamedTuple):
    """An independent piece of a stratum's total, placed by one of its dates."""

    date: dt.date
    fish: float
    variance: float
    record: Stored | None = None


def period_of(date: dt.date, periods: list[DatedPeriod]) -> DatedPeriod | None:
    return next((period for period in periods if period.start <= date <= period.end), None)


def chosen_station(
    season: SeasonRecords, species: str, methods: tuple[str, ...], site: str | None, sampled_at: set[str], asked: bool
) -> Station | None:
    """The station whose counts weight the sample. Earlier `methods` are preferred."""
    counts = (r for r in season.look("daily_count") if r["species"] == species and r["count"] is not None)
    stations = stations_in(counts)
    for method in methods:
        fitting = [s for s in stations if s.method == method and (not site or s.is_at(site))]
        if len(set(map(column_key, sampled_at))) == 1:
            fitting = [station for station in fitting if any(map(station.is_at, sampled_at))] or fitting
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            sites = listed((station.site for station in fitting), "and")
            season.notes.append(f"There are no totals: {sites} all have {method} counts. Set count_site to choose one.")
            return None
    known = listed(map(str, stations), "and")
    lack = f"this species has no {listed(methods)} counts" + (f" at {site}" if site else "")
    if asked:
        raise Refusal(f"Settings count_site and count_method: {lack}. It has {known or 'no daily counts'}.")
    season.notes.append(f"There are no totals: {lack}." + (f" Set count_method to use {known}." if known else ""))
    return None


def from_daily_counts(
    season: SeasonRecords, species: str, station: Station, periods: list[DatedPeriod], sampled: list[dt.date]
) -> list[Part]:
    records = season.take("daily_count", lambda r: station.has(r) and "count" in r.values, species)
    records = season.keep(
        records, lambda r: is_tally(r["count"]) and (r["count_se"] or 0) >= 0, "with a negative count"
    )
    records = season.keep(records, lambda r: period_of(day(r), periods), "dated outside the strata")
    records = season.once(records, day, "daily count", compare=("count", "count_se"))
    dates = set(map(day, records))
    if dates:
        season.notes.append(f"The totals are the {station}, {min(dates)} to {max(dates)}.")
        span = days_from(min(*dates, *sampled, dt.date.max), max(*dates, *sampled, dt.date.min))
        if gaps := [date for date in span if date not in dates and period_of(date, periods)]:
            season.notes.append(
                f"There is no count for {counted(len(gaps), 'day')}, so the totals miss any fish of {spans(gaps)}."
            )
    return [Part(day(r), r["count"], (r["count_se"] or 0) ** 2, r) for r in records]


def from_creel(season: SeasonRecords, species: str, periods: list[DatedPeriod]) -> list[Part]:
    """The creel's harvest, with its strata cut wherever an age stratum ends. Nothing, if that cannot be estimated."""
    if not season.look("creel_count") or not season.look("creel_interview"):
        season.notes.append("There are no totals: the season has no creel survey to estimate the harvest from.")
        return []
    survey = SeasonRecords(season.assessment, season.year)
    gatherer = creel.GATHERER
    try:
        settings = gatherer.settings_in(season.study, {"species": species})
        inputs = gatherer.gather(survey, settings)
        pieces: defaultdict[str, dict[DatedPeriod | None, dt.date]] = defaultdict(dict)
        for one in inputs.calendar:
            pieces[one.stratum].setdefault(period_of(one.date, periods), one.date)

        def name(stratum: str, period: DatedPeriod | None) -> str:
            return stratum if len(pieces[stratum]) == 1 else f"{stratum} from {pieces[stratum][period]}"

        days = [d.model_copy(update={"stratum": name(d.stratum, period_of(d.date, periods))}) for d in inputs.calendar]
        result = gatherer.method.run(inputs.model_copy(update={"calendar": days}), gatherer.method_settings(settings))
    except Refusal as refusal:
        season.notes.append(f"There are no totals, since the creel gives no harvest for these strata. {refusal}")
        return []

    note = "The totals are the creel's estimates of harvest."
    if any(len(cuts) > 1 for cuts in pieces.values()):
        note += " Its strata were cut to fit the age strata, so the sum can differ from the creel's own total."
    season.notes += [note, *(f"Creel: {text}" for text in survey.account() + result.notes)]
    parts = []
    for stratum, cuts in pieces.items():
        for period, date in cuts.items():
            harvest = result.figure("harvest", stratum=name(stratum, period))
            if period:
                parts.append(Part(date, harvest.estimate, math.pow(harvest.se or 0, 2)))
    return parts
