"""Rates for the days on which a type of angler was counted but not interviewed."""

from typing import NamedTuple

import numpy as np

from fieldapp.estimators._statistics import Array
from fieldapp.estimators.creel._effort import Survey
from fieldapp.estimators.creel._rates import Rate, Rates
from forms.errors import Refusal
from forms.wording import listed


class Filled(NamedTuple):
    """Arrays by day and type: the observed or imputed rate, the rate to expand, and the variance that it adds."""

    rate: Array
    working_rate: Array
    added_variance: Array


def rate_term(survey: Survey, rate_variance: Array) -> Array:
    """Q, the part of Goodman's variance of effort times rate that comes from the rate."""
    return np.asarray(rate_variance * np.maximum(survey.effort**2 - survey.effort_variance, 0))


def refuse_uninterviewed(survey: Survey, rates: Rates) -> None:
    with_rate = survey.effort * rates.observed
    lacking = [
        f"{name} in stratum {stratum.name}"
        for stratum in survey.strata
        for g, name in enumerate(survey.types)
        if survey.effort[stratum.sampled, g].any() and not with_rate[stratum.sampled, g].any()
    ]
    if lacking:
        cause = (
            f"Interviews are lacking for {listed(lacking, 'and')}: anglers were counted, but no day with effort has "
            "enough usable interviews to give a rate. Merge the angler type or the stratum with a similar one."
        )
        raise Refusal(" ".join([cause, *rates.omissions]))


def by_stratum_mean(survey: Survey, rates: Rates, observed: Rate) -> Filled:
    """Impute the stratum's effort-weighted mean M, with the linearised variance of ratio imputation.

    k is all effort over the effort that has a rate. It is 1 when nothing is imputed, and the penalty then vanishes.
    """
    effort, with_rate = survey.effort, survey.effort * rates.observed
    mean, k = np.zeros_like(effort), np.ones_like(effort)
    for stratum in survey.strata:
        days = stratum.sampled
        for g in range(len(survey.types)):
            if covered := with_rate[days, g].sum():
                mean[days, g] = with_rate[days, g] @ observed.value[days, g] / covered
                k[days, g] = effort[days, g].sum() / covered
    rate = np.where(rates.observed, observed.value, mean)
    penalty = k * (k - 1) * effort**2 * (rate - mean) ** 2
    return Filled(rate, mean + k * (rate - mean), k * rate_term(survey, observed.variance) + penalty)


def by_donor_ratio(survey: Survey, rates: Rates, species: str, donor: int | None) -> tuple[Filled, Filled]:
    """Harvest and catch rates as Carlon (2000, Appendix B1) imputed them: from another type's rate on the same day."""
    m, seen = rates.interviews, rates.observed
    hpue, hpue_variance = (array.copy() for array in rates.hpue[species])
    cpue, cpue_variance = (array.copy() for array in rates.cpue[species])
    hpue_penalty, cpue_penalty = np.zeros((2, *m.shape))
    for stratum in survey.strata:
        for g in range(len(survey.types)):
            observed = [day for day in stratum.sampled if seen[day, g]]
            if not observed:
                continue
            harvested = m[observed, g] @ hpue[observed, g]
            c = m[observed, g] @ cpue[observed, g] / harvested if harvested else 1.0
            a = None if donor is None else _donor_ratio(rates, hpue, observed, g, donor)
            for day in set(stratum.sampled).difference(observed):
                if donor is not None and a is not None and seen[day, donor]:
                    hpue[day, g] = a * hpue[day, donor]
                    hpue_variance[day, g] = a**2 * hpue_variance[day, donor]
                    both_efforts = survey.effort[day, g] * survey.effort[day, donor]
                    hpue_penalty[day, g] = 2 * a * hpue_variance[day, donor] * both_efforts
                else:
                    hpue[day, g] = hpue[observed, g].mean()
                    hpue_variance[day, g] = hpue_variance[observed, g].mean() / len(observed)
                cpue[day, g] = c * hpue[day, g]
                cpue_variance[day, g] = c**2 * hpue_variance[day, g]
                cpue_penalty[day, g] = c * hpue_penalty[day, g]
    return (
        Filled(hpue, hpue, rate_term(survey, hpue_variance) + hpue_penalty),
        Filled(cpue, cpue, rate_term(survey, cpue_variance) + cpue_penalty),
    )


def _donor_ratio(rates: Rates, hpue: Array, observed: list[int], g: int, donor: int) -> float | None:
    shared = [day for day in observed if rates.interviews[day, donor]]
    weights = rates.interviews[shared, g] + rates.interviews[shared, donor]
    denominator = weights @ hpue[shared, donor]
    return float(weights @ hpue[shared, g] / denominator) if denominator else None
