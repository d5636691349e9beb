"""Seasons and strata: spans of months and days that hold for any year."""

import calendar
import datetime as dt
import re
from typing import Annotated, NamedTuple, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator


class Section(BaseModel):
    """A table of the study file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def _checked_month_day(text: str) -> str:
    try:
        if not re.fullmatch(r"\d\d-\d\d", text):
            raise ValueError
        dt.date.fromisoformat(f"2000-{text}")
    except ValueError:
        raise ValueError('must be a month and day, such as "06-30"') from None
    return text


def _ordered(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[0] > limits[1]:
        raise ValueError("must give the lower limit first")
    return limits


MonthDay = Annotated[str, AfterValidator(_checked_month_day)]
Range = Annotated[tuple[float, float], AfterValidator(_ordered)]


class Span(Section):
    """From one month and day to another, both included. It may cross New Year."""

    start: MonthDay
    end: MonthDay

    def holds(self, date: dt.date) -> bool:
        day = f"{date.month:02}-{date.day:02}"
        return self.start <= day <= self.end if self.start <= self.end else not self.end < day < self.start


class Season(Span):
    """A season is named by the year in which it starts."""

    def year_of(self, date: dt.date) -> int:
        return date.year - (date < self.turnover(date.year))

    def turnover(self, year: int) -> dt.date:
        """The first date that belongs to season `year`: New Year, or midway through a winter season's summer break."""
        if self.start <= self.end:
            return dt.date(year, 1, 1)
        last, first = _on(year, self.end), _on(year, self.start)
        return first - (first - last) // 2

    def date_in(self, year: int, month_day: str) -> dt.date:
        date = _on(year, month_day)
        return date if date >= self.turnover(year) else _on(year + 1, month_day)

    def whole_year(self, year: int) -> tuple[dt.date, dt.date]:
        """The first and last dates that belong to season `year`, in the season or out of it."""
        return self.turnover(year), self.turnover(year + 1) - dt.timedelta(days=1)


def _on(year: int, month_day: str) -> dt.date:
    month, day = int(month_day[:2]), int(month_day[3:])
    return dt.date(year, month, min(day, calendar.monthrange(year, month)[1]))


class Period(Span):
    name: str
    run: str | None = None


class DatedPeriod(NamedTuple):
    name: str
    start: dt.date
    end: dt.date
    run: str | None = None


class Strata(Section):
    """Either named periods, or equal blocks of `days` that run from a day of the year to the season's end."""

    periods: tuple[Period, ...] = ()
    days: int | None = Field(None, ge=1, le=366)
    first_day_of_year: int | None = Field(None, ge=1, le=366)

    @model_validator(mode="after")
    def _one_way_only(self) -> Self:
        if bool(self.periods) == (self.days is not None):
            raise ValueError("needs either periods or days, and not both")
        if len({period.name for period in self.periods}) < len(self.periods):
            raise ValueError("has two periods with one name")
        return self

    def dated(self, season: Season, year: int) -> list[DatedPeriod]:
        if self.days is None:
            return [
                DatedPeriod(
                    period.name, season.date_in(year, period.start), season.date_in(year, period.end), period.run
                )
                for period in self.periods
            ]
        first = season.date_in(year, season.start)
        if self.first_day_of_year:
            first = dt.date(year, 1, 1) + dt.timedelta(days=self.first_day_of_year - 1)
        offsets = range(0, (season.date_in(year, season.end) - first).days + 1, self.days)
        return [
            DatedPeriod(str(number), first + dt.timedelta(offset), first + dt.timedelta(offset + self.days - 1))
            for number, offset in enumerate(offsets, 1)
        ]
