"""Draws from a posterior: their summaries, and whether they can be trusted."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from fieldapp.estimators.method import MethodSettings
from fieldapp.estimators.result import Figure

ENOUGH_DRAWS, MOST_R_HAT = 400, 1.05
MOST_DIVERGENT_SHARE = 0.01
NOT_CONVERGED = "This run has not converged"

Draws = dict[str, NDArray[Any]]
"""Named arrays, each by chain and draw first."""


class SamplerSettings(MethodSettings):
    seed: Annotated[int, Field(ge=0, lt=2**32)] = Field(1, description="The same seed gives the same figures")
    chains: Annotated[int, Field(ge=1, le=32)] = Field(4, description="Independent runs of the sampler")
    draws: Annotated[int, Field(ge=10, le=100_000)] | None = Field(
        None, description="Draws kept from each chain. By default, enough for an effective sample size of 400."
    )


class Variable(NamedTuple):
    """A quantity's draws, by chain, draw, and then each of `keys`."""

    quantity: str
    keys: tuple[str, ...]
    draws: NDArray[Any]


@dataclass(frozen=True, eq=False)
class Posterior:
    variables: Sequence[Variable]
    labels: Mapping[str, Sequence[str]]
    """The values of each key, in order."""
    sampler: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """What the sampler did, by chain and draw, under ArviZ's names."""

    def figures(self) -> Iterator[Figure]:
        """Means, standard deviations and central 95% intervals."""
        for quantity, keys, draws in self.variables:
            each = np.moveaxis(draws.reshape(*draws.shape[:2], -1), 2, 0)
            for group, own in zip(product(*(self.labels[key] for key in keys)), each, strict=True):
                yield summarised(quantity, dict(zip(keys, group, strict=True)), own)


def summarised(quantity: str, group: Mapping[str, str], draws: NDArray[Any]) -> Figure:
    return Figure(quantity, group, draws.mean(), draws.std(ddof=1), *np.quantile(draws, [0.025, 0.975]))


class Mixing(NamedTuple):
    """The worst rank-normalised split R-hat and bulk effective sample size (Vehtari and others 2021)."""

    r_hat: float
    ess: float

    @classmethod
    def of(cls, arrays: Iterable[NDArray[Any]]) -> "Mixing":
        """Each array is by chain and draw first. A quantity that cannot vary says nothing about mixing."""
        from arviz_stats.base import array_stats

        draws = np.concatenate([array.reshape(*array.shape[:2], -1) for array in arrays], axis=2)
        varying = draws[:, :, np.ptp(draws, axis=(0, 1)) > 0]
        if not varying.size:
            return cls(1.0, float(draws.shape[0] * draws.shape[1]))
        half = draws.shape[1] // 2
        chains = varying if len(varying) > 1 else varying[0, : 2 * half].reshape(2, half, -1)
        with np.errstate(all="ignore"):
            r_hat = array_stats.rhat(chains, chain_axis=0, draw_axis=1, method="rank")
            ess = array_stats.ess(varying, chain_axis=0, draw_axis=1, method="bulk")
        # Chains that never moved have no variance to compare.
        return cls(float(np.nan_to_num(r_hat, nan=99, posinf=99).clip(max=99).max()), float(np.nan_to_num(ess).min()))


def diagnostics(mixing: Mixing, posterior: Posterior) -> tuple[list[Figure], list[str]]:
    """The figures that every sampled method gives, and a warning if they are poor."""
    diverging = posterior.sampler.get("diverging", np.zeros(1, bool))
    divergences = int(diverging.sum())
    faults = {
        f"R-hat is {mixing.r_hat:.2f}, above {MOST_R_HAT}": mixing.r_hat > MOST_R_HAT,
        f"the effective sample size is {int(mixing.ess):,}, below {ENOUGH_DRAWS}": mixing.ess < ENOUGH_DRAWS,
        f"{diverging.mean():.1%} of the draws diverged": diverging.mean() > MOST_DIVERGENT_SHARE,
    }
    found = "; ".join(fault for fault, is_there in faults.items() if is_there)
    figures = [
        Figure("max_r_hat", {}, mixing.r_hat),
        Figure("min_ess", {}, mixing.ess),
        Figure("divergences", {}, divergences),
    ]
    advice = "Do not rely on its figures. Try more draws or another seed, and look for data that disagree."
    return figures, [f"{NOT_CONVERGED}: {found}. {advice}"] if found else []
