"""The size of a run that is still coming in, from its count so far and the timing of past years."""

import datetime as dt
import math
from collections.abc import Iterator
from statistics import fmean, stdev
from typing import NamedTuple, Self

from pydantic import Field, model_validator
from scipy.special import ndtri, stdtrit

from fieldapp.estimators._checks import require_whole_goal
from fieldapp.estimators._daily_series import DailyCount, Series, SeriesSettings, daily_series, day_number
from fieldapp.estimators.method import Amount, InputTables, Method
from fieldapp.estimators.result import Figure, Result
from forms.errors import Refusal
from forms.wording import counted, listed

__all__ = ["METHOD", "DailyCount", "Inputs", "Settings", "estimate"]

FEWEST_YEARS = 3


class Inputs(InputTables):
    daily: list[DailyCount]


class Settings(SeriesSettings):
    as_of: dt.date | None = Field(None, description="The last day whose count is used. By default, the last counted.")
    exclude_years: list[int] = Field(default=[], description="Years to leave out of the history and the replay.")
    confidence: float = Field(0.95, gt=0, lt=1, description="The level of the intervals.")
    as_published: bool = Field(False, description="Average the timing of all years, later ones too, as the report did.")
    removals: Amount | None = Field(None, description="Harvest and release deaths above the counter, all season.")
    removals_se: Amount = Field(0.0, description="The standard error of the removals.")
    goal_lower: Amount | None = Field(None, description="The lower end of the escapement goal.")
    goal_upper: Amount | None = Field(None, description="The upper end of the escapement goal.")

    @model_validator(mode="after")
    def _goal_is_a_range(self) -> Self:
        require_whole_goal(self.goal_lower, self.goal_upper)
        return self


class _Timing(NamedTuple):
    """The share of the run that had passed by one day, over k years."""

    k: int
    mean: float
    sd: float

    @classmethod
    def of(cls, history: list[Series], day: int) -> "_Timing":
        shares = [one.share_through(day) for one in history]
        return cls(len(shares), fmean(shares), stdev(shares))


def estimate(inputs: Inputs, settings: Settings) -> Result:
    """The count to date over the mean share that had passed by that date in earlier years (McKinley 2003).

    The interval allows for a new year's timing, not for error in the counts. Earlier years are replayed the same way.
    """
    notes: list[str] = []
    if len(groups := sorted({row.group for row in inputs.daily if row.group})) > 1:
        raise Refusal(f"A projection is for one site, but daily.csv has the groups {listed(groups, 'and')}.")
    series = daily_series(inputs.daily, settings, notes)
    target, as_of = _target(series, settings)
    day = day_number(as_of)

    others = [one for one in series if one is not target and (one.year < target.year or settings.as_published)]
    usable = [one for one in others if one.total and one.year not in settings.exclude_years]
    if dropped := [f"{one.year} ({'excluded' if one.total else 'no fish'})" for one in others if one not in usable]:
        notes.append(f"The history leaves out {listed(dropped, 'and')}.")
    is_finished = all(target.days[-1] >= one.days[-1] for one in usable)
    if settings.as_published and is_finished and target.total and target.year not in settings.exclude_years:
        usable.append(target)
    if len(usable) < FEWEST_YEARS:
        raise Refusal(
            f"A projection needs at least {FEWEST_YEARS} history years, and {target.year} has "
            f"{counted(len(usable), 'usable year')} of counts. Add the daily counts of three or more earlier years."
        )
    timing = _Timing.of(usable, day)
    if not timing.mean:
        raise Refusal(f"It is too early to project: no fish had passed by {as_of:%m-%d} in any history year.")

    figures: list[Figure] = []
    for one in usable:
        history = [other for other in usable if other.year < one.year or settings.as_published]
        if one.year < target.year and len(history) >= FEWEST_YEARS and (then := _Timing.of(history, day)).mean:
            figures += _year(one, one.count_through(day), then, settings, is_finished=True)
    count = float(target.cumulative[target.dates.index(as_of)])
    figures += _year(target, count, timing, settings, is_finished)
    projected = _projected(target, count, timing, settings)
    if projected.upper is None:
        notes.append("It is too early to say how large the run could be: the projection has no upper limit.")
    if not count:
        notes.append("No fish have been counted yet, so the projection is 0, which says little about the run.")
    return Result([*figures, *_escapement(projected, settings, notes)], notes)


def _target(series: list[Series], settings: Settings) -> tuple[Series, dt.date]:
    if not series:
        raise Refusal(f"No day from {settings.season_start} to {settings.season_end} has a count.")
    as_of = settings.as_of or series[-1].dates[-1]
    target = next((one for one in series if one.year == as_of.year), None)
    if target is None:
        raise Refusal(f"Setting as_of: {as_of} is outside the counts, which have no day in {as_of.year}.")
    if not target.dates[0] <= as_of <= target.dates[-1]:
        raise Refusal(
            f"Setting as_of: {as_of} is outside the counts of {as_of.year}, {target.dates[0]} to {target.dates[-1]}."
        )
    return target, as_of


def _projected(series: Series, count: float, timing: _Timing, settings: Settings) -> Figure:
    k, share, sd = timing
    new_year_sd = sd * math.sqrt(1 + 1 / k)
    margin = float(stdtrit(k - 1, (1 + settings.confidence) / 2)) * new_year_sd
    lower, upper = count / min(1, share + margin), count / (share - margin) if share > margin else None
    group = {"year": str(series.year)}
    return Figure("projected_return", group, count / share, count * new_year_sd / share**2, lower, upper)


def _year(series: Series, count: float, timing: _Timing, settings: Settings, is_finished: bool) -> Iterator[Figure]:
    projected = _projected(series, count, timing, settings)
    group = projected.group
    yield Figure("count_to_date", group, count)
    yield Figure("history_years", group, timing.k)
    yield Figure("mean_proportion", group, timing.mean, timing.sd / math.sqrt(timing.k))
    yield projected
    for quantity, limit in (("projected_return_lower", projected.lower), ("projected_return_upper", projected.upper)):
        if limit is not None:
            yield Figure(quantity, group, limit)
    yield Figure("interval_bounded", group, int(projected.upper is not None))
    if is_finished:
        yield Figure("final_return", group, series.total)
        yield Figure("error", group, projected.estimate - series.total)


def _escapement(projected: Figure, settings: Settings, notes: list[str]) -> Iterator[Figure]:
    if settings.removals is None:
        if settings.goal_lower is not None:
            notes.append("The goal is for the escapement, which cannot be projected until removals is set.")
        return
    fish = projected.estimate - settings.removals
    if fish < 0:
        notes.append("The removals exceed the projected return, so the projected escapement is given as 0.")
    # Each side of the return's lopsided interval is widened by the error of the removals.
    reach = float(ndtri((1 + settings.confidence) / 2)) * settings.removals_se
    lower = max(fish - math.hypot(projected.estimate - (projected.lower or 0), reach), 0.0)
    upper = None
    if projected.upper is not None:
        upper = max(fish + math.hypot(projected.upper - projected.estimate, reach), 0.0)
    fish, se = max(fish, 0.0), math.hypot(projected.se or 0, settings.removals_se)
    yield Figure("projected_escapement", projected.group, fish, se, lower, upper)
    if settings.goal_lower is not None and settings.goal_upper is not None:
        # A run that is exactly on an end of its goal can land a hair outside it.
        fish = round(fish, 6)
        yield Figure("goal_status", projected.group, (fish > settings.goal_upper) - (fish < settings.goal_lower))


METHOD = Method(
    "projection", "The return and escapement projected in season", Inputs, Settings, estimate, "McKinley 2003"
)
