"""Abundance and run timing of each stock, from netting, genotypes, radio tags, weirs and harvest (Reimer 2013).

It needs the `bayes` extra.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fieldapp.estimators._bayes.extra import load_sampler
from fieldapp.estimators._bayes.genetics import Baseline, Genotype
from fieldapp.estimators._bayes.posterior import Draws, Mixing, Posterior, Variable, diagnostics
from fieldapp.estimators.method import Method
from fieldapp.estimators.result import Figure, Result
from fieldapp.estimators.ssart._checks_of_fit import checks_of_fit
from fieldapp.estimators.ssart._data import prepared
from fieldapp.estimators.ssart._inputs import (
    Cpue,
    Fish,
    Harvest,
    HarvestComposition,
    Inputs,
    Settings,
    Sonar,
    Stock,
    Stratum,
    Travel,
    Weir,
    WeirTags,
)
from forms.progress import Progress, no_progress

__all__ = [
    "METHOD",
    "Baseline",
    "Cpue",
    "Fish",
    "Genotype",
    "Harvest",
    "HarvestComposition",
    "Inputs",
    "Settings",
    "Sonar",
    "Stock",
    "Stratum",
    "Travel",
    "Weir",
    "WeirTags",
    "estimate",
]


def estimate(inputs: Inputs, settings: Settings, progress: Progress = no_progress) -> Result:
    """Posterior means, standard deviations and 95% intervals. The result's `posterior` has the draws."""
    axes, data, notes = prepared(inputs)
    load_sampler(METHOD.name)
    from fieldapp.estimators._bayes.nuts import Problem, sample
    from fieldapp.estimators.ssart._model import model
    from fieldapp.estimators.ssart._start import HELD, start

    kappa = 1.0 if settings.as_published else 0.5
    values, tuning = start(data, kappa)
    logs, stats = sample(
        Problem(partial(model, kappa=kappa), (data, tuning), values, HELD, _mixing), settings, progress
    )

    progress("Summarising", 0, 0)
    runs = list(dict.fromkeys(row.run for row in sorted(inputs.strata, key=lambda row: row.stratum)))
    in_run = np.zeros((len(axes.years), len(axes.strata), len(runs)))
    for row in inputs.strata:
        in_run[axes.years.index(row.year), row.stratum - 1, runs.index(row.run)] = 1
    labels = {"year": axes.years.texts, "stock": axes.stocks.texts, "stratum": axes.strata.texts, "run": runs}
    posterior = Posterior(list(_variables(logs, in_run)), labels, stats)
    health, warnings = diagnostics(_mixing(logs), posterior)
    health.append(Figure("min_ess", {"of": "year"}, Mixing.of([np.exp(logs["n"]).sum(-1)]).ess))
    fits, doubts = checks_of_fit(inputs, axes, logs)
    # A run that a year does not have is no figure of that year.
    figures = [figure for figure in posterior.figures() if "run" not in figure.group or figure.estimate]
    return Result([*figures, *fits, *health], [*warnings, *doubts, *notes], posterior)


def _mixing(logs: Draws) -> Mixing:
    return Mixing.of([np.exp(logs["n"]).sum(-1), logs["n"]])


def _variables(logs: Draws, in_run: np.ndarray) -> Iterator[Variable]:
    n, h, pi = (np.exp(logs[name]) for name in ("n", "h", "pi"))
    passing = n[..., None] * pi
    by_stratum = passing.sum(axis=-2)
    yield Variable("abundance", ("year",), n.sum(-1))
    yield Variable("abundance", ("year", "run"), np.einsum("cdyt,ytr->cdyr", by_stratum, in_run))
    yield Variable("abundance", ("year", "stratum"), by_stratum)
    yield Variable("abundance", ("year", "stock"), n)
    for quantity, fish in (("harvest", n * h), ("escapement", n * (1 - h))):
        yield Variable(quantity, ("year",), fish.sum(-1))
        yield Variable(quantity, ("year", "stock"), fish)
    yield Variable("harvest_rate", ("year", "stock"), h)
    yield Variable("run_timing", ("year", "stock", "stratum"), pi)
    yield Variable("stock_composition", ("year", "stock"), n / n.sum(-1, keepdims=True))
    yield Variable("stock_composition", ("year", "stock", "stratum"), passing / by_stratum[..., None, :].clip(1e-300))


METHOD = Method(
    "ssart",
    "Abundance and run timing of each stock, without sonar",
    Inputs,
    Settings,
    estimate,
    "Reimer 2013",
    is_sampled=True,
)
