"""Daily counts as unbroken series on a 365-day calendar, which `run-timing` and `projection` read alike."""

import calendar
import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from fieldapp.estimators._statistics import Array
from fieldapp.estimators.method import Amount, InputRow, Label, MethodSettings, NoBlanks
from forms.wording import counted, listed

_LEAP_DAY = 60


def _month_day(text: str) -> str:
    try:
        if not re.fullmatch(r"\d\d-\d\d", text):
            raise ValueError
        dt.date.fromisoformat(f"2000-{text}")
    except ValueError:
        raise ValueError("is not a month and day, such as 06-30") from None
    return text


MonthDay = Annotated[str, AfterValidator(_month_day)]


class DailyCount(InputRow):
    """The fish that passed on one day. Rows with the same date and group add up."""

    date: dt.date
    count: Amount | None = Field(description="May be fractional. Blank means that the day was not counted.")
    group: Annotated[Label | None, NoBlanks] = Field(None, description="A site, stock or species.")


class SeriesSettings(MethodSettings):
    season_start: MonthDay = Field("01-01", description="Rows before this month and day are dropped.")
    season_end: MonthDay = Field("12-31", description="Rows after this month and day are dropped.")
    missing_days: Literal["interpolate", "zero"] = Field(
        "interpolate", description="How a day with no count is filled, between a year's first and last counts."
    )

    @model_validator(mode="after")
    def _within_one_year(self) -> Self:
        if self.season_end < self.season_start:
            raise ValueError("have season_end before season_start: a season cannot span New Year")
        return self

    def holds(self, date: dt.date) -> bool:
        return self.season_start <= f"{date.month:02}-{date.day:02}" <= self.season_end


def day_number(date: dt.date) -> int:
    """The same in every year: 29 February shares day 59 with the 28th."""
    number = date.timetuple().tm_yday
    return number - (calendar.isleap(date.year) and number >= _LEAP_DAY)


def month_day_of(number: int) -> str:
    return f"{dt.date(2001, 1, 1) + dt.timedelta(number - 1):%m-%d}"


@dataclass(frozen=True, eq=False)
class Series:
    """One group in one calendar year, on every day from its first count to its last."""

    group: str | None
    dates: list[dt.date]
    counts: Array
    filled: list[dt.date]

    @property
    def year(self) -> int:
        return self.dates[0].year

    @cached_property
    def days(self) -> list[int]:
        return [day_number(date) for date in self.dates]

    @cached_property
    def cumulative(self) -> Array:
        return np.cumsum(self.counts)

    @property
    def total(self) -> float:
        return float(self.cumulative[-1])

    def count_through(self, day: int) -> float:
        passed = int(np.searchsorted(self.days, day, side="right"))
        return float(self.cumulative[passed - 1]) if passed else 0.0

    def share_through(self, day: int) -> float:
        return self.count_through(day) / self.total


def daily_series(rows: Iterable[DailyCount], settings: SeriesSettings, notes: list[str]) -> list[Series]:
    """By group, then by year."""
    sums: defaultdict[tuple[str | None, dt.date], float] = defaultdict(float)
    blank, outside, doubled = set(), 0, set()
    for row in rows:
        key = (row.group, row.date)
        if not settings.holds(row.date):
            outside += 1
        elif row.count is None:
            blank.add(key)
        else:
            if key in sums:
                doubled.add(row.date)
            sums[key] += row.count
    note_outside(outside, "row", settings, notes)
    if doubled:
        notes.append(f"Rows that share a date were added up: {listed(map(str, sorted(doubled)), 'and', most=6)}.")
    series = series_of({key: fish for key, fish in sums.items() if key not in blank}, settings.missing_days)
    rule = "with 0" if settings.missing_days == "zero" else "from the counts on either side"
    for one in series:
        if one.filled:
            where = f" of {one.group}" if one.group else ""
            dates = listed(map(str, one.filled), "and", most=4)
            notes.append(f"Filled {counted(len(one.filled), 'missing day')}{where} {rule}: {dates}.")
    return series


def series_of(counts: Mapping[tuple[str | None, dt.date], float], missing_days: str | None) -> list[Series]:
    """With no rule for `missing_days`, a day that is absent had no fish."""
    by_year: defaultdict[tuple[str, int], dict[dt.date, float]] = defaultdict(dict)
    for (group, date), fish in counts.items():
        by_year[group or "", date.year][date] = fish
    series = []
    for (name, _), known in sorted(by_year.items()):
        counted_on = sorted(known)
        offsets = [(date - counted_on[0]).days for date in counted_on]
        dates = [counted_on[0] + dt.timedelta(offset) for offset in range(offsets[-1] + 1)]
        if missing_days == "interpolate":
            daily = np.interp(np.arange(len(dates)), offsets, [known[date] for date in counted_on])
        else:
            daily = np.array([known.get(date, 0.0) for date in dates], dtype=float)
        filled = [date for date in dates if date not in known] if missing_days else []
        series.append(Series(name or None, dates, daily, filled))
    return series


def note_outside(number: int, noun: str, settings: SeriesSettings, notes: list[str]) -> None:
    if number:
        notes.append(f"Left out {counted(number, noun)} outside {settings.season_start} to {settings.season_end}.")
