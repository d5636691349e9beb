"""Abundance from one marking and one recapture sample, by Chapman's form of the Petersen estimator."""

import math
from collections.abc import Callable
from typing import Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import softmax

from fieldapp.estimators._checks import refuse_repeats
from fieldapp.estimators._nested_counts import require_nested
from fieldapp.estimators._statistics import chapman
from fieldapp.estimators.method import Amount, InputRow, InputTables, Label, Method, MethodSettings, Tally
from fieldapp.estimators.result import Figure, Result
from forms.errors import Refusal
from forms.wording import counted, listed

__all__ = ["METHOD", "Inputs", "Settings", "Stratum", "estimate"]

FEW_RECAPTURES = 7
# A probability of exactly 1/40 must not pass for more through rounding.
_TAIL = 0.025 + 1e-14
_MOST_HANDLED = 10**10


class Stratum(InputRow):
    """One population with its own marks. Several samples of one population go in one row, added up."""

    stratum: Label
    marked: Amount = Field(description="Marked fish released alive; may be fractional")
    examined: Tally = Field(description="Fish checked for a mark, the marked ones included")
    recaptured: Tally = Field(description="Examined fish that had a mark")

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        require_nested({"examined": self.examined, "recaptured": self.recaptured})
        require_nested({"marked": self.marked, "recaptured": self.recaptured})
        return self


class Inputs(InputTables):
    strata: list[Stratum]


class Settings(MethodSettings):
    """There are none."""


def estimate(inputs: Inputs, settings: Settings) -> Result:
    """The abundance at marking of each stratum and of their sum, with exact hypergeometric 95% limits."""
    strata = inputs.strata
    if not strata:
        raise Refusal("The strata table has no rows. Give marked, examined and recaptured for one population or more.")
    refuse_repeats("strata", "stratum", (row.stratum for row in strata))
    if empty := [row.stratum for row in strata if not row.recaptured]:
        raise Refusal(
            f"There are no recaptures in stratum {listed(empty, 'and')}, so the data set no upper limit on its "
            "abundance. Pool it with another stratum, or examine more fish."
        )
    parts = list(map(_abundance, strata))
    total = math.fsum(fish for fish, _, _, _ in parts)
    figures = [
        Figure(
            "abundance",
            {},
            total,
            math.hypot(*(se for _, se, _, _ in parts)),
            total - math.hypot(*(fish - lower for fish, _, lower, _ in parts)),
            total + math.hypot(*(upper - fish for fish, _, _, upper in parts)),
        ),
        *(Figure("abundance", {"stratum": row.stratum}, *part) for row, part in zip(strata, parts, strict=True)),
    ]
    notes = [
        f"Stratum {row.stratum} has only {counted(row.recaptured, 'recapture')}, so its estimate may be biased low."
        for row in strata
        if row.recaptured < FEW_RECAPTURES
    ]
    return Result(figures, notes)


def _abundance(row: Stratum) -> tuple[float, float, float, float]:
    """The estimate, its standard error and its limits."""
    lower, upper = _exact_limits(row)
    fish = chapman(row.marked, row.examined, row.recaptured)
    # Rounding `marked` up can lift the limit just over an estimate whose standard error is 0.
    return fish.value, fish.se, min(lower, fish.value), upper


def _exact_limits(row: Stratum) -> tuple[float, float]:
    """The populations in which so few, and so many, recaptures would still be likely enough."""
    m, c, r = math.floor(row.marked + 0.5), row.examined, row.recaptured
    if max(m, c) > _MOST_HANDLED:
        raise Refusal(f"Stratum {row.stratum} has more than {_MOST_HANDLED:,} fish marked or examined. Check the row.")
    lower = _least(m + c - r, lambda fish: _tails(fish, m, c, r)[0] > _TAIL)
    upper = _least(lower, lambda fish: _tails(fish, m, c, r)[1] <= _TAIL) - 1
    return lower, upper


def _tails(fish: int, m: int, c: int, r: int) -> tuple[float, float]:
    """The hypergeometric P(X <= r) and P(X >= r), from the ratios of successive terms around the mean.

    SciPy's take seconds, and lose their digits, in the vast populations that a few recaptures allow.
    """
    mean = m * c / fish
    reach = 10 * math.sqrt(mean) + 40
    counts = np.arange(max(0, m + c - fish, int(mean - reach)), min(m, c, int(mean + reach)) + 1, dtype=float)
    k = counts[:-1]
    logs = np.cumsum(np.log(np.append(1, (m - k) * (c - k) / ((k + 1) * (float(fish - m - c) + k + 1)))))
    chances = softmax(logs)
    return chances[counts <= r].sum(), chances[counts >= r].sum()


def _least(low: int, holds: Callable[[int], bool]) -> int:
    """The least whole number from `low` up for which something holds that then stays true."""
    high = low
    while not holds(high):
        low, high = high + 1, high * 2
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return high


METHOD = Method(
    "petersen",
    "Abundance from one marking and one recapture sample",
    Inputs,
    Settings,
    estimate,
    "Chapman 1951; Carlon 2000",
)
