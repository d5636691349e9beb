"""Checks of input tables that several methods share."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from forms.errors import Refusal
from forms.wording import listed


def repeated(keys: Iterable[str]) -> list[str]:
    return [key for key, times in Counter(keys).items() if times > 1]


def refuse_repeats(table: str, what: str, keys: Iterable[str]) -> None:
    if doubles := repeated(keys):
        raise Refusal(f"The {table} table has a repeated {what}: {listed(doubles, 'and')}. Keep one row for each.")


def require_whole_goal(lower: float | None, upper: float | None) -> None:
    """Raise `ValueError`, in words that can follow "The settings", unless the goal is a range or is not set."""
    if (lower is None) != (upper is None):
        raise ValueError("need both goal_lower and goal_upper, or neither")
    if (lower or 0) > (upper or 0):
        raise ValueError("have goal_lower above goal_upper")


class Period(NamedTuple):
    """A named run of days, with both ends included."""

    start: dt.date
    end: dt.date
    name: str


def in_date_order(periods: Iterable[Period], kind: str = "stratum") -> list[Period]:
    """Sort periods, refusing any that run backwards or overlap."""
    ordered = sorted(periods)
    for period in ordered:
        if period.end < period.start:
            raise Refusal(f"The dates of {kind} {period.name} run backwards, from {period.start} to {period.end}.")
    for earlier, later in pairwise(ordered):
        if later.start <= earlier.end:
            raise Refusal(
                f"Overlapping dates: {kind} {earlier.name} ends on {earlier.end}, but {kind} {later.name} starts on "
                f"{later.start}. Both ends are inclusive, so they must not overlap."
            )
    return ordered


def position_of(date: dt.date, periods: list[Period]) -> int | None:
    """The index of the period that holds the date."""
    return next((index for index, period in enumerate(periods) if period.start <= date <= period.end), None)
