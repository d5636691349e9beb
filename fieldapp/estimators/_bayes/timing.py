"""Run timing: log r_t ~ Normal(-steepness (t - m)², noise), where a stratum's share is r_t over the sum of them all.

The year's own peak, m ~ Normal(peak, shift), is integrated out. That leaves the contrasts of log r, on orthonormal
polynomials in t, as independent normals.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from fieldapp.estimators._bayes.densities import log_shares, normal
from fieldapp.estimators._bayes.samples import Floats

USUAL_NOISE = 1 / 6
_FEW_FISH = 2


class Directions(NamedTuple):
    """Coordinates for each curve. They change how quickly the sampler moves, and never the posterior.

    Where fish were sampled, the data fix a curve, and the sampler moves the curve itself. In its tails only the prior
    does, so the sampler moves the standardised error about the prior's curve.
    """

    from_contrasts: Floats
    to_contrasts: Floats
    centring: Floats
    """For each direction, from 0 if only the prior fixes it to 1 if only the data do."""


def run_timing(
    f: Array, directions: Directions, peak: Array, steepness: Array, shift: ArrayLike, noise: Array
) -> tuple[Array, Array]:
    """The log of each stratum's share, and the log density of `f`."""
    t, e = np.arange(1.0, f.shape[-1] + 2), _contrasts(f.shape[-1] + 1)
    mean = steepness * (2 * peak * (e @ t) - e @ t**2)
    variance = noise + (2 * steepness * (e @ t)) ** 2 * shift
    log_scale = (1 - directions.centring) / 2 * jnp.log(_times(directions.from_contrasts**2, variance))
    moved = jnp.exp(log_scale) * (f - directions.centring * _times(directions.from_contrasts, mean))
    error = _times(directions.to_contrasts, moved)
    return log_shares((mean + error) @ e, -1)[0], jnp.sum(normal(error, 0, variance) + log_scale)


def information_in(fish: Floats, theta: Floats, precision: Floats) -> Floats:
    """Roughly what fixes each stratum of each curve, in fish: the stock's own, and the `precision` of the total."""
    information: Floats = (fish > _FEW_FISH) * (fish * (1 - theta) / 2 + theta**2 * precision[:, None])
    return information


def directions_for(information: Floats, steepness: Floats, shift: float) -> Directions:
    strata = information.shape[-1]
    t, e = np.arange(1.0, strata + 1), _contrasts(strata)
    spread = np.sqrt(USUAL_NOISE + (2 * steepness * (e @ t)) ** 2 * shift) * np.ones((*information.shape[:-1], 1))
    w = information[..., None] + 1e-9
    of_shares = w * np.eye(strata) - w * w.mT / w.sum(axis=-2, keepdims=True)
    strength, turns = np.linalg.eigh(spread[..., None] * (e @ of_shares @ e.T) * spread[..., None, :])
    return Directions(turns.mT / spread[..., None, :], spread[..., None] * turns, (strength / (1 + strength)) ** 2)


def starting_at(log_r: Floats, directions: Directions) -> Floats:
    contrasts = log_r @ _contrasts(log_r.shape[-1]).T
    f: Floats = directions.centring * np.einsum("...jk,...k->...j", directions.from_contrasts, contrasts)
    return f


def _contrasts(strata: int) -> Floats:
    """Orthonormal polynomials in the stratum's number, of degree 1 and up, as rows."""
    return np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, strata), strata - 1))[0].T[1:]


def _times(matrices: ArrayLike, vectors: Array) -> Array:
    return jnp.sum(matrices * vectors[..., None, :], axis=-1)
