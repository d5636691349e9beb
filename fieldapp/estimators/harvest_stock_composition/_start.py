"""Rough values, straight from the data, from which the search for the posterior's mode begins."""

import numpy as np
from scipy.special import logit

from fieldapp.estimators._bayes.samples import Floats
from fieldapp.estimators._bayes.timing import USUAL_NOISE, Directions, directions_for, information_in, starting_at
from fieldapp.estimators.harvest_stock_composition._data import Data

HELD = ("tau", "tau3")
"""Left free, each of these runs down a funnel."""


def start(data: Data, as_published: bool) -> tuple[dict[str, Floats], list[Directions]]:
    groups, years = data.timing_groups, len(data.areas[0].log_harvest)
    counts = np.split(data.samples.rough_counts(), np.cumsum([area.log_harvest.size for area in data.areas])[:-1])
    curves = data.areas[:1] if as_published else data.areas
    values, sizes, peaks, directions = {}, [], [], []
    for a, (area, own) in enumerate(zip(data.areas, counts, strict=True)):
        fish, strata = own.reshape(years, -1, len(groups)).transpose(0, 2, 1), area.log_harvest.shape[1]
        usual = fish.sum(axis=0) + 0.1
        theta = fish + 3 * usual / usual.sum(axis=0)
        theta /= theta.sum(axis=1, keepdims=True)
        harvest = theta * np.exp(area.log_harvest)[:, None]
        sizes.append(np.log(harvest.sum(axis=2)))
        mean_time = harvest.sum(axis=0) @ np.arange(1, strata + 1) / harvest.sum(axis=(0, 2))
        peaks.append(logit((mean_time @ groups / groups.sum(axis=0) - 0.2) / strata))
        curve = data.areas[0] if as_published else area
        steepness, shift = np.divide(*curve.spread) / 2, 0 if as_published else 1 / np.divide(*curve.shift)
        information = information_in(fish, theta, 1 / area.harvest_variance)
        directions.append(directions_for(information, steepness, shift))
        values[f"timing {a}"] = starting_at(np.log(harvest), directions[a])
    size = np.stack(sizes, axis=1).clip(min=1.5)
    return values | {
        "size": size - 1,
        "mu": size.mean(axis=0),
        "tau": -np.log(size.var(axis=0).mean(axis=1) + 0.1),
        "peak": np.array(peaks[: len(curves)]),
        "tau1": np.log([np.divide(*area.spread) for area in curves]),
        "tau2": np.log([np.divide(*area.shift) for area in curves]),
        "tau3": -np.log(USUAL_NOISE),
        "shift": np.zeros((years, len(groups), int(as_published))),
        "alleles": np.zeros((len(groups), data.samples.baseline.shape[1] // 2)),
    }, directions
