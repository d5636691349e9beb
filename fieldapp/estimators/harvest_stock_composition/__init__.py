"""Each stock's part of a sport harvest, from genotypes and harvest estimates by area and time (Reimer 2013).

It needs the `bayes` extra.
"""

from functools import partial

import numpy as np

from fieldapp.estimators._bayes.extra import load_sampler
from fieldapp.estimators._bayes.genetics import Baseline, Genotype
from fieldapp.estimators._bayes.posterior import Draws, Mixing, Posterior, Variable, diagnostics
from fieldapp.estimators.harvest_stock_composition._data import prepared
from fieldapp.estimators.harvest_stock_composition._inputs import (
    Area,
    Fish,
    Harvest,
    Inputs,
    Settings,
    Stock,
    TimingPrior,
)
from fieldapp.estimators.method import Method
from fieldapp.estimators.result import Figure, Result
from forms.progress import Progress, no_progress

__all__ = [
    "METHOD",
    "Area",
    "Baseline",
    "Fish",
    "Genotype",
    "Harvest",
    "Inputs",
    "Settings",
    "Stock",
    "TimingPrior",
    "estimate",
]


def estimate(inputs: Inputs, settings: Settings, progress: Progress = no_progress) -> Result:
    """Posterior means, standard deviations and 95% intervals. The result's `posterior` has the draws."""
    axes, data, notes = prepared(inputs)
    load_sampler(METHOD.name)
    from fieldapp.estimators._bayes.nuts import Problem, sample
    from fieldapp.estimators.harvest_stock_composition._model import model
    from fieldapp.estimators.harvest_stock_composition._start import HELD, start

    values, directions = start(data, settings.as_published)
    fitted = partial(model, as_published=settings.as_published)
    logs, stats = sample(Problem(fitted, (data, directions), values, HELD, _mixing, acceptance=0.9), settings, progress)

    harvest = np.exp(logs["h"])
    by_stock, by_area = harvest.sum(axis=3), harvest.sum(axis=4)
    shares = by_stock / by_stock.sum(axis=3, keepdims=True)
    variables = [
        Variable("harvest", ("year",), by_stock.sum(axis=3)),
        Variable("harvest", ("year", "area"), by_area),
        Variable("harvest", ("year", "stock"), by_stock),
        Variable("harvest", ("year", "area", "stock"), harvest),
        Variable("stock_composition", ("year", "stock"), shares),
        Variable("stock_composition", ("year", "area", "stock"), harvest / by_area[..., None]),
    ]
    labels = {"year": axes.years.texts, "area": axes.areas.texts, "stock": axes.stocks.texts}
    posterior = Posterior(variables, labels, stats)
    # A multinomial sample of this many fish would have the same total variance.
    mean, variance = shares.mean(axis=(0, 1)), shares.var(axis=(0, 1), ddof=1)
    sizes = zip(axes.years.texts, (mean * (1 - mean)).sum(axis=1) / variance.sum(axis=1), strict=True)
    effective = [Figure("effective_sample_size", {"year": year}, size) for year, size in sizes]
    health, warnings = diagnostics(_mixing(logs), posterior)
    return Result([*posterior.figures(), *effective, *health], [*warnings, *notes], posterior)


def _mixing(logs: Draws) -> Mixing:
    by_stock = np.exp(logs["h"]).sum(axis=3)
    return Mixing.of([by_stock.sum(axis=3), by_stock])


METHOD = Method(
    "harvest-stock-composition",
    "Each stock's part of the sport harvest, from genotypes",
    Inputs,
    Settings,
    estimate,
    "Reimer 2013",
    is_sampled=True,
)
