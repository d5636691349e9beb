"""Formulas that several methods share."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from fieldapp.estimators.result import Figure

Array = NDArray[np.float64]

Z_95 = 1.96
"""The half-width of a normal 95% interval, in standard errors."""
ALPHA = 0.05
"""The level at which a note or a report calls a test significant."""


class Estimate(NamedTuple):
    value: float
    variance: float

    @property
    def se(self) -> float:
        # Rounding can leave a variance that is really zero just below it.
        return math.sqrt(max(self.variance, 0.0))


class ChiSquare(NamedTuple):
    statistic: float
    df: int
    p_value: float

    def figures(self, group: Mapping[str, str]) -> list[Figure]:
        return [
            Figure("chi_square", group, self.statistic),
            Figure("df", group, self.df),
            Figure("p_value", group, self.p_value),
        ]


def independent_sum(parts: Sequence[Estimate]) -> Estimate:
    return Estimate(math.fsum(part.value for part in parts), math.fsum(part.variance for part in parts))


def goodman_product(x: Estimate, y: Estimate) -> Estimate:
    """The product of independent estimates, with the unbiased variance of Goodman (1960), or 0 if that is negative."""
    variance = x.value**2 * y.variance + y.value**2 * x.variance - x.variance * y.variance
    return Estimate(x.value * y.value, max(variance, 0.0))


def chapman(marked: float, examined: float, recaptured: float) -> Estimate:
    """Chapman's (1951) form of the Petersen estimator. Floats, since the product can overflow 64-bit integers."""
    m, c, r = float(marked), float(examined), float(recaptured)
    return Estimate((m + 1) * (c + 1) / (r + 1) - 1, (m + 1) * (c + 1) * (m - r) * (c - r) / ((r + 1) ** 2 * (r + 2)))


def pearson_test(table: Sequence[Sequence[float]] | Array) -> ChiSquare | None:
    """Pearson's test without continuity correction. Empty rows and columns are dropped; None if no df remain."""
    observed = np.array(table, dtype=float, ndmin=2)
    observed = observed[observed.any(axis=1)][:, observed.any(axis=0)]
    rows, columns = observed.shape
    if rows < 2 or columns < 2:
        return None
    expected = np.outer(observed.sum(axis=1), observed.sum(axis=0)) / observed.sum()
    statistic = float(((observed - expected) ** 2 / expected).sum())
    df = (rows - 1) * (columns - 1)
    return ChiSquare(statistic, df, float(chdtrc(df, statistic)))
