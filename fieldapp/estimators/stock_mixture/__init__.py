"""Which stocks a sample of fish came from, with the baseline held fixed (Moran and Anderson 2019)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from fieldapp.estimators._bayes.posterior import ENOUGH_DRAWS, MOST_R_HAT, Mixing, Posterior, Variable, diagnostics
from fieldapp.estimators.method import Method
from fieldapp.estimators.result import Figure, Result
from fieldapp.estimators.stock_mixture._checks import doubtful_fish, shared_loci, stocks_of_collections
from fieldapp.estimators.stock_mixture._inputs import BaselineFish, Inputs, MixtureFish, Settings
from fieldapp.estimators.stock_mixture._likelihood import log_likelihoods
from fieldapp.estimators.stock_mixture._sampler import Chains
from forms.progress import Progress, no_progress

__all__ = ["METHOD", "BaselineFish", "Inputs", "MixtureFish", "Settings", "estimate"]

LEAST_SHARE = 0.01
"""A smaller stock moves in and out of the mixture too slowly to diagnose, and cannot be far wrong."""
_WARM_UP = 200
_FIRST_DRAWS, _MOST_DRAWS = 2_000, 40_000
"""Of all chains together, when the settings leave the number open."""


def estimate(inputs: Inputs, settings: Settings, progress: Progress = no_progress) -> Result:
    """Each stock's share of each mixture, and each fish's likeliest stock. The result's `posterior` has the draws."""
    collections = stocks_of_collections(inputs.baseline)
    loci, notes = shared_loci(inputs)
    notes += doubtful_fish(inputs.mixture, loci)
    logs = log_likelihoods(inputs, loci, list(collections), progress)
    stocks = list(dict.fromkeys(collections.values()))
    starts = [list(collections.values()).index(stock) for stock in stocks]
    mixtures = defaultdict(list)
    for row, fish in enumerate(inputs.mixture):
        mixtures[fish.collection].append(row)

    generators = np.random.default_rng(settings.seed).spawn(len(mixtures))
    samplers = [
        Chains(logs[rows], settings.chains, rng) for rows, rng in zip(mixtures.values(), generators, strict=True)
    ]
    draws, mixing = _sample(samplers, starts, settings, progress)
    posterior = Posterior(
        [Variable("proportion", ("mixture", "stock"), draws)], {"mixture": list(mixtures), "stock": stocks}
    )
    checks, warnings = diagnostics(mixing, posterior)
    figures = [
        *posterior.figures(),
        *(Figure("fish", {"mixture": name}, len(rows)) for name, rows in mixtures.items()),
        Figure("loci", {}, len(loci)),
        *checks,
    ]
    for sampler, rows in zip(samplers, mixtures.values(), strict=True):
        chances = np.add.reduceat(sampler.memberships(), starts, axis=1)
        figures += _assignments([inputs.mixture[row] for row in rows], stocks, chances)
    return Result(figures, warnings + notes, posterior)


def _sample(
    samplers: Sequence[Chains], starts: list[int], settings: Settings, progress: Progress
) -> tuple[NDArray[np.float64], Mixing]:
    """Shares by chain, draw, mixture and stock. `starts` has the position of each stock's first collection."""
    for done in range(_WARM_UP):
        for sampler in samplers:
            progress("Warming up", done, _WARM_UP)
            sampler.sweep(is_kept=False)
    most = settings.draws or _MOST_DRAWS // settings.chains
    wanted = settings.draws or _FIRST_DRAWS // settings.chains
    draws = np.empty((settings.chains, 0, len(samplers), len(starts)))
    while True:
        kept = draws.shape[1]
        draws = np.pad(draws, [(0, 0), (0, wanted - kept), (0, 0), (0, 0)])
        for done in range(kept, wanted):
            for index, sampler in enumerate(samplers):
                progress("Sampling", done, wanted)
                draws[:, done, index] = np.add.reduceat(sampler.sweep(is_kept=True), starts, axis=1)
        progress("Sampling", wanted, wanted)
        mixing = _mixing(draws)
        if wanted == most or (mixing.ess >= ENOUGH_DRAWS and mixing.r_hat <= MOST_R_HAT):
            return draws, mixing
        # A short run gives a rough effective size, so it is trusted only as far as doubling.
        wanted = min(most, int(wanted * np.clip(1.1 * ENOUGH_DRAWS / max(mixing.ess, 1), 1.25, 2)))


def _mixing(draws: NDArray[np.float64]) -> Mixing:
    """A stock counts if any chain finds it, so that chains which disagree about it are caught."""
    means = draws.mean(axis=1).max(axis=0)
    return Mixing.of([draws[:, :, means >= np.minimum(LEAST_SHARE, means.max(axis=1, keepdims=True))]])


def _assignments(fish: Sequence[MixtureFish], stocks: Sequence[str], chances: NDArray[np.float64]) -> Iterator[Figure]:
    for one, own in zip(fish, chances, strict=True):
        group = {"mixture": one.collection, "fish": one.indiv, "stock": stocks[own.argmax()]}
        yield Figure("assignment_probability", group, min(own.max(), 1.0), detail=True)


METHOD = Method(
    "stock-mixture",
    "Which stocks a sample of fish came from, by their genotypes",
    Inputs,
    Settings,
    estimate,
    "Moran and Anderson 2019, the conditional model of the R package rubias",
    is_sampled=True,
)
