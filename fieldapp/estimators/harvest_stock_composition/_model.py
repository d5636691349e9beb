"""The model of Reimer (2013, Appendix B2). Names follow its equations, and arrays are by year, stock and stratum."""

import jax.numpy as jnp
from jax import Array
from jax.nn import log_sigmoid, softplus

from fieldapp.estimators._bayes.densities import bounded_normal_prior, gamma_prior, genotypes, log_shares, normal
from fieldapp.estimators._bayes.samples import Floats
from fieldapp.estimators._bayes.timing import Directions, run_timing
from fieldapp.estimators.harvest_stock_composition._data import AreaData, Data

Parameters = dict[str, Array]


def model(
    x: Parameters, data: Data, directions: list[Directions], as_published: bool
) -> tuple[Array, dict[str, Array]]:
    """The log posterior, and the log of the harvest by year, area and stock."""
    log_h, log_posterior = _size(x)
    tau3, tau3_prior = gamma_prior(x["tau3"], 0.1, 0.1)
    mixtures = []
    for a, area in enumerate(data.areas):
        if a == 0 or not as_published:
            peak, steepness, shift, prior = _curve(x, a, area, data.timing_groups, as_published)
            log_posterior += prior
        log_pi, timing_prior = run_timing(x[f"timing {a}"], directions[a], peak, steepness, shift, 1 / tau3)
        log_theta, log_harvest = log_shares(log_h[:, a, :, None] + log_pi, axis=1)
        log_posterior += timing_prior + normal(area.log_harvest, log_harvest, area.harvest_variance).sum()
        mixtures.append(jnp.exp(log_theta).transpose(0, 2, 1).reshape(-1, len(data.timing_groups)))
    fish = genotypes(x["alleles"], jnp.concatenate(mixtures), data.samples)
    return log_posterior + tau3_prior + fish, {"h": log_h}


def _size(x: Parameters) -> tuple[Array, Array]:
    """log H ~ Normal(μ, 1/τ) above 1, not rescaled for the part cut off, with μ flat above 0."""
    log_h, mu = 1 + softplus(x["size"]), softplus(x["mu"])
    tau, tau_prior = gamma_prior(x["tau"], 0.1, 0.1)
    jacobian = log_sigmoid(x["size"]).sum() + log_sigmoid(x["mu"]).sum()
    return log_h, jacobian + tau_prior + normal(log_h, mu, 1 / tau[:, None]).sum()


def _curve(
    x: Parameters, a: int, area: AreaData, groups: Floats, as_published: bool
) -> tuple[Array, Array, Array, Array]:
    """An area's peaks, their steepness, the variance of the yearly peak about them, and the density of all three."""
    strata = area.log_harvest.shape[1]
    m, m_prior = bounded_normal_prior(x["peak"][a], area.timing_mean, area.timing_variance, 0, strata)
    tau1, tau1_prior = gamma_prior(x["tau1"][a], *area.spread)
    tau2, tau2_prior = gamma_prior(x["tau2"][a], *area.shift)
    peak, prior = jnp.dot(groups, m)[:, None], m_prior + tau1_prior + tau2_prior
    if as_published:
        # Every area shares each yearly peak, so it cannot be integrated out.
        return peak + x["shift"] / jnp.sqrt(tau2), tau1, jnp.zeros(()), prior + normal(x["shift"], 0, 1).sum()
    return peak, tau1 / 2, 1 / tau2, prior
