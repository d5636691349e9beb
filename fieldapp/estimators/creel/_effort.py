"""The sampled days, and the angler-hours on each."""

import datetime as dt
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from fieldapp.estimators._checks import refuse_repeats
from fieldapp.estimators._statistics import Array
from fieldapp.estimators.creel._inputs import CalendarDay, Count, DailyEffort, Inputs
from forms.errors import Refusal
from forms.wording import listed


@dataclass(frozen=True)
class Stratum:
    """`days` counts its calendar days, and `sampled` gives the positions of its sampled days in the survey."""

    name: str
    days: int
    sampled: list[int]


@dataclass(frozen=True)
class Survey:
    """`effort` is indexed by sampled day and angler type; `covariance` by day and two types."""

    dates: list[dt.date]
    types: list[str]
    strata: list[Stratum]
    effort: Array
    covariance: Array

    @property
    def effort_variance(self) -> Array:
        return np.diagonal(self.covariance, axis1=1, axis2=2)

    def positions(self) -> dict[tuple[dt.date, str], tuple[int, int]]:
        return {(date, name): (day, g) for day, date in enumerate(self.dates) for g, name in enumerate(self.types)}


def survey_of(inputs: Inputs, notes: list[str]) -> Survey:
    if inputs.counts is not None and inputs.daily_effort is not None:
        raise Refusal("Give either counts or daily_effort, not both: daily_effort replaces the counts.")
    if inputs.counts is None and inputs.daily_effort is None:
        raise Refusal("Effort needs a counts table (counts.csv) or, for an old survey, daily_effort.csv.")
    rows: list[Count | DailyEffort] = [*(inputs.counts or []), *(inputs.daily_effort or [])]
    dates, types = sorted({row.date for row in rows}), sorted({row.angler_type for row in rows})
    strata = _strata(inputs.calendar, dates)
    shape = len(dates), len(types)
    survey = Survey(dates, types, strata, np.zeros(shape), np.zeros((*shape, len(types))))
    if inputs.counts:
        _fill_from_counts(survey, inputs.counts, {day.date: day.day_hours for day in inputs.calendar}, notes)
    else:
        _fill_from_summaries(survey, inputs.daily_effort or [])
    return survey


def _strata(calendar: list[CalendarDay], dates: list[dt.date]) -> list[Stratum]:
    if not calendar:
        raise Refusal("The calendar has no days. It needs a row for every day of the season, sampled or not.")
    refuse_repeats("calendar", "date", (str(day.date) for day in calendar))
    stratum_of = {day.date: day.stratum for day in calendar}
    if unlisted := [str(date) for date in dates if date not in stratum_of]:
        raise Refusal(f"Counted but not in the calendar: {listed(unlisted, 'and')}. Correct or add the date.")
    strata = [
        Stratum(name, days, [day for day, date in enumerate(dates) if stratum_of[date] == name])
        for name, days in Counter(stratum_of[date] for date in sorted(stratum_of)).items()
    ]
    if unsampled := [stratum.name for stratum in strata if not stratum.sampled]:
        raise Refusal(
            f"There is no sampled day in stratum {listed(unsampled, 'and')}. Merge it with a similar stratum."
        )
    return strata


def _fill_from_counts(survey: Survey, counts: list[Count], hours: dict[dt.date, float], notes: list[str]) -> None:
    """Effort is day length times mean count. Its covariance comes from successive differences (Wolter 1985)."""
    refuse_repeats(
        "counts", "count", (f"{row.angler_type} on {row.date} at {str(row.time).removesuffix(':00')}" for row in counts)
    )
    anglers: defaultdict[dt.date, defaultdict[dt.time, dict[str, int]]] = defaultdict(lambda: defaultdict(dict))
    for row in counts:
        anglers[row.date][row.time][row.angler_type] = row.anglers

    # The covariance of a single count, r C / T^2, which a day with only one count borrows from its stratum.
    one_count: dict[int, Array] = {}
    for day, date in enumerate(survey.dates):
        in_order = [by_type for _, by_type in sorted(anglers[date].items())]
        x = np.array([[by_type.get(name, 0) for name in survey.types] for by_type in in_order], dtype=float)
        r, steps = len(x), np.diff(x, axis=0)
        survey.effort[day] = hours[date] * x.mean(axis=0)
        if r > 1:
            one_count[day] = steps.T @ steps / (2 * (r - 1))
            survey.covariance[day] = hours[date] ** 2 * one_count[day] / r

    for stratum in survey.strata:
        lenders = [one_count[day] for day in stratum.sampled if day in one_count]
        single = [day for day in stratum.sampled if day not in one_count]
        for day in single:
            survey.covariance[day] = hours[survey.dates[day]] ** 2 * np.mean(lenders, axis=0) if lenders else 0
        if single:
            source = "borrowed from the other days" if lenders else "taken as 0, since no day has two counts"
            notes.append(
                f"Only one count was made on {listed((str(survey.dates[day]) for day in single), 'and')}, "
                f"so the variance of effort is {source} in stratum {stratum.name}."
            )


def _fill_from_summaries(survey: Survey, summaries: list[DailyEffort]) -> None:
    refuse_repeats("daily_effort", "row", (f"{row.angler_type} on {row.date}" for row in summaries))
    positions = survey.positions()
    for row in summaries:
        day, g = positions[row.date, row.angler_type]
        survey.effort[day, g] = row.effort
        survey.covariance[day, g, g] = row.effort_variance
