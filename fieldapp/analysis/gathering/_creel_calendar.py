"""The days that a creel estimate covers, each in its stratum."""

import datetime as dt

from fieldapp.analysis.gathering.season import SeasonRecords, days_from, spans
from fieldapp.estimators.creel import CalendarDay
from forms.errors import Refusal
from forms.study.periods import DatedPeriod
from forms.wording import listed


def creel_season(season: SeasonRecords) -> tuple[dt.date, dt.date]:
    """The days on which the surveyed fishery opens and closes."""
    study, span = season.study, season.study.creel.season or season.study.season
    return study.season.date_in(season.year, span.start), study.season.date_in(season.year, span.end)


def open_days(season: SeasonRecords, start: dt.date | None, end: dt.date | None) -> dict[dt.date, DatedPeriod]:
    """The period of each day of the creel season on which the fishery is open."""
    study, (opens, closes) = season.study, creel_season(season)
    first, last = start or opens, end or closes
    periods = season.periods("creel") or [DatedPeriod("", first, last)]
    return {
        date: period
        for period in periods
        for date in days_from(max(first, period.start), min(last, period.end))
        if study.creel.day_type(date)
    }


def calendar(
    season: SeasonRecords,
    days: dict[dt.date, DatedPeriod],
    counted: set[dt.date],
    start: dt.date | None,
    end: dt.date | None,
) -> list[CalendarDay]:
    """Stop at the last count and skip periods without counts, unless `start` and `end` ask for those days."""
    if not counted:
        raise Refusal("There is no complete count on an open day of the creel season.")
    first, last, sampled = min(counted), max(counted), {days[date] for date in counted}

    def is_covered(date: dt.date) -> bool:
        if date > last:
            return end is not None
        return days[date] in sampled or bool(start and (date < first or end))

    covered = list(filter(is_covered, days))
    creel = season.study.creel
    note = f"The estimate covers {covered[0]} to {covered[-1]}: {len(covered)} open days, {len(counted)} with counts."
    if idle := dict.fromkeys(days[date].name for date in days if not is_covered(date) and days[date] not in sampled):
        note += f" It leaves out period {listed(idle, 'and')}, which has no counts."
    if after := [date for date in days if not is_covered(date) and days[date] in sampled]:
        note += f" It leaves out {spans(after)}, after the last count; set end={after[-1]} to include those days."
    if gaps := [date for date in days_from(covered[0], covered[-1]) if date not in days and creel.day_type(date)]:
        note += f" It leaves out {spans(gaps)}, which no period of [strata.creel] holds."
    season.notes.append(note)
    season.note_periods("Periods", dict.fromkeys(days[date] for date in covered if days[date].name))
    return [
        CalendarDay(
            date=date, stratum=f"{days[date].name} {creel.day_type(date)}".strip(), day_hours=creel.hours_on(date)
        )
        for date in covered
    ]
