"""When the fish pass a sonar, weir or telemetry station."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Annotated

import numpy as np
from pydantic import Field

from fieldapp.estimators._daily_series import (
    DailyCount,
    Series,
    SeriesSettings,
    daily_series,
    month_day_of,
    note_outside,
    series_of,
)
from fieldapp.estimators._statistics import Array
from fieldapp.estimators.method import InputRow, InputTables, Label, Method, NoBlanks
from fieldapp.estimators.result import Figure, Result
from forms.errors import Refusal
from forms.wording import counted, listed

__all__ = ["METHOD", "DailyCount", "Inputs", "Passage", "Settings", "estimate"]

_ROUNDING = 1e-9


class Passage(InputRow):
    """One passage of a tagged fish. A fish counts once in each group and year, at its earliest."""

    date: dt.datetime = Field(description="A date, or a date and local time. Only the date is used.")
    group: Annotated[Label | None, NoBlanks] = Field(None, description="A station, stock or species.")
    fish_id: Label | None = Field(None, description="A row without one is a fish of its own.")


class Inputs(InputTables):
    daily: list[DailyCount] | None = None
    passages: list[Passage] | None = None


class Settings(SeriesSettings):
    percentiles: list[Annotated[float, Field(ge=0, le=100)]] = Field(
        default=[10.0, 25.0, 50.0, 75.0, 90.0], description="The percentages of the run whose dates are wanted."
    )
    partial_years: list[int] = Field(
        default=[], description="Years that were counted only in part. They are marked, and left out of the means."
    )


def estimate(inputs: Inputs, settings: Settings) -> Result:
    """Shares by day, percentile days and the mean day of each year, and their means with years weighted equally.

    Give `daily`, which is taken as a census, or `passages`, which is a sample. Days are numbered on a 365-day calendar.
    """
    notes: list[str] = []
    if inputs.daily is not None and inputs.passages is not None:
        raise Refusal("There are both daily.csv and passages.csv. Give only one of the two tables.")
    if inputs.daily is not None:
        series = daily_series(inputs.daily, settings, notes)
    elif inputs.passages is not None:
        series = _passage_series(inputs.passages, settings, notes)
    else:
        raise Refusal("There is neither daily.csv nor passages.csv. Give one of the two tables.")
    if not any(one.total for one in series):
        raise Refusal(f"There are no fish from {settings.season_start} to {settings.season_end}, and so no timing.")

    figures: list[Figure] = []
    for name, members in groupby(series, lambda one: one.group):
        group, years = {"group": name} if name else {}, list(members)
        for one in years:
            figures += _one_year(one, group | {"year": str(one.year)}, settings, inputs.passages is not None)
        whole = [one for one in years if one.total and one.year not in settings.partial_years]
        if len(whole) > 1:
            figures += _across_years(whole, group, settings)
    if empty := [f"{one.group or ''} {one.year}".strip() for one in series if not one.total]:
        notes.append(f"No fish were counted in {listed(empty, 'and')}, which the means leave out.")
    if partial := sorted({one.year for one in series} & set(settings.partial_years)):
        notes.append(
            f"The means leave out {listed(map(str, partial), 'and')}, counted only in part. The shares and dates of "
            "such a year describe the fish that were counted, not its run."
        )
    return Result(figures, notes)


def _passage_series(passages: list[Passage], settings: Settings, notes: list[str]) -> list[Series]:
    earliest: dict[tuple[str | None, int, str | int], dt.date] = {}
    for number, passage in enumerate(passages):
        date = passage.date.date()
        key = (passage.group, date.year, passage.fish_id or number)
        earliest[key] = min(date, earliest.get(key, date))
    if repeats := len(passages) - len(earliest):
        notes.append(f"Left out {counted(repeats, 'later passage')} of fish that had already passed.")
    fish = Counter((group, date) for (group, _, _), date in earliest.items() if settings.holds(date))
    note_outside(len(earliest) - fish.total(), "first passage", settings, notes)
    return series_of(fish, None)


def _one_year(series: Series, group: dict[str, str], settings: Settings, is_sample: bool) -> Iterator[Figure]:
    total = series.total
    yield Figure("total", group, round(total) if is_sample else total)
    yield Figure("days_filled", group, len(series.filled))
    if not total:
        return

    def se(variance: float) -> float | None:
        return math.sqrt(max(variance, 0) / (total - 1)) if is_sample and total > 1 else None

    if settings.partial_years:
        yield Figure("whole_season", group, int(series.year not in settings.partial_years))
    shares, cumulative, mean = series.counts / total, series.cumulative / total, _mean_day(series)
    spread = float((np.array(series.days) - mean) ** 2 @ shares)
    yield Figure("mean_day", group, mean, se(spread))
    yield Figure("timing_variance", group, spread)
    yield from _quantiles(series.days, cumulative, group, settings)
    for quantity, values in (("daily_proportion", shares), ("cumulative_proportion", cumulative)):
        for date, p in zip(series.dates, values, strict=True):
            yield Figure(quantity, group | {"date": date.isoformat()}, p, se(p * (1 - p)), detail=True)


def _across_years(years: list[Series], group: dict[str, str], settings: Settings) -> Iterator[Figure]:
    days = range(min(one.days[0] for one in years), max(one.days[-1] for one in years) + 1)
    curves = np.array([[one.share_through(day) for day in days] for one in years])
    means, root_k = np.array([_mean_day(one) for one in years]), math.sqrt(len(years))
    yield Figure("years", group, len(years))
    yield Figure("mean_day", group, means.mean(), means.std(ddof=1) / root_k)
    yield from _quantiles(days, curves.mean(axis=0), group, settings)
    for day, mean, sd in zip(days, curves.mean(axis=0), curves.std(axis=0, ddof=1), strict=True):
        yield Figure(
            "mean_cumulative_proportion", group | {"month_day": month_day_of(day)}, mean, sd / root_k, detail=True
        )


def _mean_day(series: Series) -> float:
    return float(np.array(series.days) @ (series.counts / series.total))


def _quantiles(days: Sequence[int], cumulative: Array, group: dict[str, str], settings: Settings) -> Iterator[Figure]:
    for percent in sorted(set(settings.percentiles)):
        first = int(np.argmax(cumulative >= percent / 100 - _ROUNDING))
        yield Figure("quantile_day", group | {"percent": f"{percent:.12g}"}, days[first])


METHOD = Method(
    "run-timing",
    "Daily shares, percentile dates and mean date of a run",
    Inputs,
    Settings,
    estimate,
    "McKinley 2003; Reimer 2013",
)
