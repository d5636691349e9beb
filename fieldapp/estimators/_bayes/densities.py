"""The pieces of the two stock models, as JAX functions.

The sampler moves over unbounded numbers. A prior here takes those, and gives the parameter with its log density,
which includes the Jacobian and leaves out constants. Normal takes a variance, and gamma a shape and a rate.
"""

import jax
import jax.numpy as jnp
from jax import Array
from jax.nn import log_sigmoid
from jax.scipy.special import gammaln
from jax.typing import ArrayLike

from fieldapp.estimators._bayes.samples import Samples


def normal(x: ArrayLike, mean: ArrayLike, variance: ArrayLike) -> Array:
    return -0.5 * (jnp.subtract(x, mean) ** 2 / variance + jnp.log(variance))


def gamma_prior(log_x: Array, shape: ArrayLike, rate: ArrayLike) -> tuple[Array, Array]:
    return (x := jnp.exp(log_x)), jnp.sum(shape * log_x - rate * x)


def beta_prior(logit: Array, a: ArrayLike, b: ArrayLike) -> tuple[Array, Array, Array]:
    """The logs of the share and of its complement, and the density."""
    log_x = log_sigmoid(logit)
    return log_x, log_x - logit, jnp.sum(a * log_x + b * (log_x - logit))


def standardised_beta_prior(z: Array, a: Array, b: Array) -> tuple[Array, Array, Array]:
    """As `beta_prior`, with `z` near a standard normal whatever `a` and `b` are. It has every term that they affect."""
    spread = jnp.sqrt(1 / a + 1 / b)
    log_x, log_rest, density = beta_prior(jnp.log(a / b) + spread * z, a, b)
    return log_x, log_rest, density + jnp.sum(jnp.log(spread))


def bounded_normal_prior(
    logit: Array, mean: ArrayLike, variance: ArrayLike, low: float, high: float
) -> tuple[Array, Array]:
    log_share, _, jacobian = beta_prior(logit, 1, 1)
    x = low + (high - low) * jnp.exp(log_share)
    return x, jacobian + normal(x, mean, variance).sum()


def log_beta_function(alphas: Array) -> Array:
    """Over the last axis. One call of `gammaln` halves the time to compile."""
    terms = gammaln(jnp.concatenate([alphas, alphas.sum(-1, keepdims=True)], axis=-1))
    return terms[..., :-1].sum(-1) - terms[..., -1]


def log_shares(log_x: Array, axis: int) -> tuple[Array, Array]:
    """The log of each part's share along an axis, and the log of their total."""
    log_total = jax.nn.logsumexp(log_x, axis=axis)
    return log_x - jnp.expand_dims(log_total, axis), log_total


def genotypes(z: Array, mixtures: Array, samples: Samples) -> Array:
    """The baseline and the fish, with each fish's stock summed out. `mixtures` has a row for each cell."""
    a, b = jnp.hsplit(samples.baseline, 2)
    log_p, log_q, density = standardised_beta_prior(z, a, b)
    # Single precision is ample for the small change from the baseline's frequencies, and twice as quick.
    change = jnp.hstack([log_p - jnp.log(a / (a + b)), log_q - jnp.log(b / (a + b))]).astype(jnp.float32)
    likelihood = jnp.exp(samples.fit + change @ samples.copies).reshape(len(z), *samples.is_fish.shape)
    weights = mixtures.astype(jnp.float32)[samples.cell_of_block].T[:, :, None]
    unknown = jnp.sum(samples.is_fish * jnp.log(jnp.sum(weights * likelihood, axis=0)), dtype=float)
    return density + unknown + jnp.sum(samples.known * jnp.log(jnp.where(samples.known > 0, mixtures, 1)))
