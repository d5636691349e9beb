"""From sampled days to totals for strata and the season."""

import math

import numpy as np
from scipy.special import stdtrit

from fieldapp.estimators._statistics import Estimate, independent_sum
from fieldapp.estimators.creel._effort import Stratum, Survey
from fieldapp.estimators.creel._imputation import Filled


def stratum_totals(survey: Survey, filled: Filled, types: list[int]) -> list[Estimate]:
    """Two-stage totals for these angler types together, so that their covariance is counted."""
    w = filled.working_rate[:, types]
    y = (survey.effort[:, types] * w).sum(axis=1)
    v = np.einsum("dg,dgh,dh->d", w, survey.covariance[:, types][:, :, types], w)
    v += filled.added_variance[:, types].sum(axis=1)

    # A stratum with one sampled day borrows the squared coefficient of variation of the others.
    lenders = [y[stratum.sampled] for stratum in survey.strata if len(stratum.sampled) > 1]
    lenders = [days for days in lenders if days.mean() > 0]
    squared_cvs = [days.var(ddof=1) / days.mean() ** 2 for days in lenders]
    cv2 = np.average(squared_cvs, weights=[len(days) - 1 for days in lenders]) if lenders else 1.0

    totals = []
    for stratum in survey.strata:
        days, sampled = stratum.days, len(stratum.sampled)
        mean = y[stratum.sampled].mean()
        s2 = y[stratum.sampled].var(ddof=1) if sampled > 1 else mean**2 * cv2
        between_days = days * (days - sampled) * s2 / sampled
        within_days = days / sampled * v[stratum.sampled].sum()
        totals.append(Estimate(days * mean, between_days + within_days))
    return totals


def interval(totals: list[Estimate], strata: list[Stratum]) -> tuple[float, float]:
    """Log-normal 95% limits for a sum of strata, with Student's t on Satterthwaite's degrees of freedom."""
    total = independent_sum(totals)
    if total.value <= 0 or total.se == 0:
        return total.value, total.value
    df = 1 / sum(
        (part.variance / total.variance) ** 2 / max(len(stratum.sampled) - 1, 1)
        for part, stratum in zip(totals, strata, strict=True)
    )
    factor = math.exp(stdtrit(df, 0.975) * math.sqrt(math.log1p((total.se / total.value) ** 2)))
    return total.value / factor, total.value * factor
