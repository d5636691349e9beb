"""Rough values, straight from the data, from which the search for the posterior's mode begins."""

import numpy as np
from scipy.special import logit

from fieldapp.estimators._bayes.samples import Floats
from fieldapp.estimators._bayes.timing import USUAL_NOISE, directions_for, information_in, starting_at
from fieldapp.estimators.ssart._data import Data
from fieldapp.estimators.ssart._model import Tuning

HELD = ("tau3", "s", "b")
"""Left free, each of these runs down a funnel."""


def start(data: Data, kappa: float) -> tuple[dict[str, Floats], Tuning]:
    (years, stocks), strata = data.is_partial.shape, len(data.travel)
    fish = data.samples.rough_counts().reshape(2, years, strata, stocks).sum(axis=0).transpose(0, 2, 1)
    usual = fish.sum(axis=0) + 0.1
    theta = fish + usual / usual.sum(axis=0)
    typical = (data.log_cpue * data.has_cpue).sum(axis=1, keepdims=True) / data.has_cpue.sum(axis=1, keepdims=True)
    passage = (
        theta / theta.sum(axis=1, keepdims=True) * np.exp(np.where(data.has_cpue, data.log_cpue, typical))[:, None]
    )
    phi = passage.sum(axis=2) / passage.sum(axis=(1, 2))[:, None]

    tags = data.tags_above_and_below.sum(axis=0) + 0.5
    log_rho = data.is_partial * (np.log(tags[:, 0] / tags.sum(axis=1)) @ data.partial_stocks)
    weights = (data.weir_precision > 0) * phi
    implied = weights * (data.log_weir_count - log_rho - np.log(phi))
    # A year with no weir gets the mean of the others.
    log_spawners = (implied.sum(axis=1) + 1e-9 * implied.sum()) / (weights.sum(axis=1) + 1e-9 * weights.sum())
    log_counted = np.where(data.weir_precision, data.log_weir_count, log_spawners[:, None] + np.log(phi) + log_rho)

    per_year = fish.sum() / years
    phi0 = phi.mean(axis=0)
    alike_s = 1 / np.sqrt(per_year + 10)
    s = np.clip(np.sqrt(((phi - phi0) ** 2 / phi0).sum() / max((years - 1) * (stocks - 1), 1)), alike_s, 0.7)
    information = information_in(fish, passage / passage.sum(axis=1, keepdims=True), 100 * data.has_cpue)
    steepness = kappa * (data.spread_groups @ (data.spread_shape / data.spread_rate))[:, None]
    directions = directions_for(information, steepness, 1 / 19)
    mean_time = passage.sum(axis=0) @ np.arange(1, strata + 1) / passage.sum(axis=(0, 2))
    peak = mean_time @ data.timing_groups / data.timing_groups.sum(axis=0)
    anchors = np.where(
        data.weir_precision.any(axis=1, keepdims=True), data.weir_precision * (1 - 0.9 * data.is_partial), phi
    )
    values = {
        "log_counted": log_counted,
        "harvest_rate": np.tile((data.log_harvest - log_spawners)[:, None], data.harvest_groups.shape[1]),
        "stick": logit(phi0 / phi0[::-1].cumsum()[::-1])[:-1],
        "s": logit(s),
        "peak": logit((peak + 0.9) / (strata + 1)),
        "tau1": np.log(data.spread_shape / data.spread_rate),
        "tau2": np.log(19),
        "tau3": -np.log(USUAL_NOISE),
        "timing": starting_at(np.log(passage), directions),
        "tau_cpue": np.log(100),
        "rho0": np.log(tags[:, 0] / tags[:, 1]),
        "b": np.full(len(tags), -1.0),
        "rho": np.zeros((years, len(tags))),
        "alleles": np.zeros((stocks, data.samples.baseline.shape[1] // 2)),
    }
    return values, Tuning(directions, alike_s, anchors / anchors.sum(axis=1, keepdims=True))
