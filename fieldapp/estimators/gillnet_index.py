"""Effort and catch statistics from drift netting."""

import datetime as dt
import math
from collections.abc import Iterator
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from fieldapp.estimators._checks import Period, in_date_order, position_of, refuse_repeats
from fieldapp.estimators._statistics import Z_95, Array
from fieldapp.estimators.method import InputRow, InputTables, Label, Method, MethodSettings, Tally
from fieldapp.estimators.result import Figure, Result
from forms.errors import Refusal
from forms.wording import counted, listed

__all__ = ["METHOD", "Inputs", "NetSet", "Settings", "Stratum", "estimate"]


class NetSet(InputRow):
    """One set, or drift, of the net. A set that caught nothing has a row too."""

    date: dt.date
    crew: Label = Field(description="Each crew on each date is one crew-day")
    minutes: float = Field(gt=0, description="How long the net fished.")
    catch: Tally = Field(description="Fish caught, same-day recaptures included.")
    same_day_recaptures: Tally | None = Field(None, description="The part of the catch that was tagged that day.")

    @model_validator(mode="after")
    def _recaptures_are_in_the_catch(self) -> Self:
        if self.new_fish < 0:
            raise ValueError("has more same_day_recaptures than catch, which would leave a negative catch")
        return self

    @property
    def new_fish(self) -> int:
        return self.catch - (self.same_day_recaptures or 0)


class Stratum(InputRow):
    """A period of netting, with both dates inclusive."""

    stratum: Label
    start_date: dt.date
    end_date: dt.date


class Inputs(InputTables):
    sets: list[NetSet]
    strata: list[Stratum]


class Settings(MethodSettings):
    as_published: bool = Field(False, description="Give the report's SEs, which are those of a mean of daily means.")


def estimate(inputs: Inputs, settings: Settings) -> Result:
    """The eighteen statistics of Conrad (1988, Table 1) for each stratum.

    Standard errors treat days as the first stage of sampling and sets as the second, with crews pooled.
    """
    if not inputs.strata:
        raise Refusal("The strata table has no rows. Give at least one stratum.")
    refuse_repeats("strata", "stratum", (row.stratum for row in inputs.strata))
    strata = in_date_order(Period(row.start_date, row.end_date, row.stratum) for row in inputs.strata)
    places = {date: position_of(date, strata) for date in {one.date for one in inputs.sets}}
    members: list[list[NetSet]] = [[] for _ in strata]
    for one in inputs.sets:
        if (place := places[one.date]) is not None:
            members[place].append(one)
    if empty := [stratum.name for stratum, sets in zip(strata, members, strict=True) if not sets]:
        raise Refusal(f"There are no sets in stratum {listed(empty, 'and')}. Remove it, or pool it with a neighbour.")

    notes, figures = [], list[Figure]()
    if outside := len(inputs.sets) - sum(map(len, members)):
        dates = listed((str(date) for date in sorted(places) if places[date] is None), "and", most=4)
        notes.append(f"Left out {counted(outside, 'set')} outside every stratum ({dates}).")
    if again := sum(one.same_day_recaptures or 0 for sets in members for one in sets):
        notes.append(f"The catch leaves out {counted(again, 'same-day recapture')}.")
    for stratum, sets in zip(strata, members, strict=True):
        figures += _statistics(stratum, sets, settings)
    if lone := [figure.group["stratum"] for figure in figures if figure.quantity == "cpue" and figure.se is None]:
        notes.append(f"Only one day was netted in stratum {listed(lone, 'and')}, which gives no standard errors.")
    if single := [one.name for one, sets in zip(strata, members, strict=True) if _is_one_set_every_day(one, sets)]:
        notes.append(
            f"Stratum {listed(single, 'and')} has just one set on each of its days. Nothing shows how sets vary, so "
            "its standard errors of 0 are too small."
        )
    return Result(figures, notes)


def _is_one_set_every_day(stratum: Period, sets: list[NetSet]) -> bool:
    return len(sets) == len({one.date for one in sets}) == (stratum.end - stratum.start).days + 1


def _statistics(stratum: Period, sets: list[NetSet], settings: Settings) -> Iterator[Figure]:
    group, calendar_days = {"stratum": stratum.name}, (stratum.end - stratum.start).days + 1
    days = np.array([one.date.toordinal() for one in sets])
    minutes, catch = np.array([one.minutes for one in sets]), np.array([one.new_fish for one in sets], dtype=float)
    hit, every = catch > 0, np.full(len(sets), True)
    hits, crew_days = int(hit.sum()), len({(one.date, one.crew) for one in sets})

    def figure(quantity: str, value: float, se: float | None) -> Figure:
        if se is None:
            return Figure(quantity, group, value)
        return Figure(quantity, group, value, se, max(value - Z_95 * se, 0.0), value + Z_95 * se)

    def ratio(quantity: str, y: Array, x: Array) -> Figure:
        value = y.sum() / x.sum()
        _, day_of, sizes = np.unique(days, return_inverse=True, return_counts=True)
        z = (y - value * x) * sizes[day_of] / (x.sum() / len(sizes))
        return figure(quantity, value, _two_stage_se(z, days, calendar_days))

    def mean(quantity: str, y: Array, among: NDArray[np.bool_] = every) -> Iterator[Figure]:
        if among.any() and settings.as_published:
            yield figure(quantity, y[among].mean(), _two_stage_se(y[among], days[among], calendar_days))
        elif among.any():
            yield ratio(quantity, y * among, among.astype(float))

    yield Figure("total_sets", group, len(sets))
    yield Figure("total_minutes", group, minutes.sum())
    yield Figure("total_catch", group, sum(one.new_fish for one in sets))
    yield from mean("mean_duration", minutes)
    yield from mean("mean_catch", catch)
    yield ratio("cpue", catch, minutes)
    yield from mean("mean_cpue", catch / minutes)
    yield from mean("mean_log_cpue", np.log1p(catch / minutes))
    yield Figure("minutes_without_catch", group, minutes[~hit].sum())
    yield from mean("mean_duration_without_catch", minutes, ~hit)
    yield from mean("mean_duration_with_catch", minutes, hit)
    yield Figure("proportion_minutes_with_catch", group, minutes[hit].sum() / minutes.sum())
    yield Figure("sets_with_catch", group, hits)
    yield Figure("proportion_sets_with_catch", group, hits / len(sets))
    totals = {"sets": len(sets), "minutes": minutes.sum(), "catch": catch.sum(), "sets_with_catch": hits}
    yield from (Figure(f"{name}_per_crew_day", group, total / crew_days) for name, total in totals.items())
    yield Figure("crew_days", group, crew_days)
    yield Figure("days_sampled", group, len({one.date for one in sets}))


def _two_stage_se(z: Array, days: NDArray[np.int64], calendar_days: int) -> float | None:
    _, day_of, sizes = np.unique(days, return_inverse=True, return_counts=True)
    d = len(sizes)
    if d == 1 < calendar_days:
        return None
    means = np.bincount(day_of, z) / sizes
    within = np.bincount(day_of, (z - means[day_of]) ** 2) / np.maximum(sizes - 1, 1)
    between = (1 - d / calendar_days) * means.var(ddof=1) / d if d < calendar_days else 0.0
    return math.sqrt(between + (within / sizes).sum() / (d * calendar_days))


METHOD = Method(
    "gillnet-index", "Effort and catch statistics from drift netting", Inputs, Settings, estimate, "Conrad 1988"
)
