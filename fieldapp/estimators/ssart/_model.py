"""The model of Reimer (2013, Appendix B1). Names follow its equations, and arrays are by year, stock and stratum."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jax.scipy.special import log_ndtr

from fieldapp.estimators._bayes.densities import (
    beta_prior,
    bounded_normal_prior,
    gamma_prior,
    genotypes,
    log_beta_function,
    log_shares,
    normal,
    standardised_beta_prior,
)
from fieldapp.estimators._bayes.timing import Directions, run_timing
from fieldapp.estimators.ssart._data import Data

Parameters = dict[str, Array]


class Tuning(NamedTuple):
    """Choices of coordinates. They change how quickly the sampler moves, and never the posterior."""

    timing: Directions
    alike_s: Array
    """Below this, s says more about a year's composition than the year's data do."""
    anchors: Array
    """Weights, summing to 1 in each year, on the stocks whose abundance is best known."""


def model(x: Parameters, data: Data, tuning: Tuning, kappa: float) -> tuple[Array, dict[str, Array]]:
    """The log posterior, and the quantities that every figure is made from."""
    log_h, log_spared, harvest_prior = beta_prior(x["harvest_rate"], 0.5, 0.5)
    log_h, log_spared = log_h @ data.harvest_groups.T, log_spared @ data.harvest_groups.T
    log_rho, tags = _share_above_weir(x, data)
    log_n, abundance_prior = _abundance(x, x["log_counted"] - log_rho - log_spared, tuning)
    log_pi, timing_prior = _timing(x, data, tuning, kappa)
    log_theta, log_passage = log_shares(log_n[:, :, None] + log_pi, axis=1)

    log_q, cpue = _catch_rates(x, log_passage, data)
    log_harvest_share, log_harvest = log_shares(log_n + log_h, axis=1)
    harvest = normal(data.log_harvest, log_harvest, data.harvest_variance).sum()
    harvest += jnp.sum(data.effective_count * log_harvest_share)
    log_counted = log_n + log_spared + log_rho
    weirs = -0.5 * jnp.sum(data.weir_precision * (data.log_weir_count - log_counted) ** 2)
    theta = jnp.exp(log_theta).transpose(0, 2, 1)
    mixtures = jnp.stack([theta, data.travel @ theta]).reshape(-1, theta.shape[-1])
    fish = genotypes(x["alleles"], mixtures, data.samples)

    log_posterior = abundance_prior + timing_prior + harvest_prior + tags + cpue + harvest + weirs + fish
    return log_posterior, {"n": log_n, "h": log_h, "pi": log_pi, "counted": log_counted, "q": log_q}


def _abundance(x: Parameters, log_free: Array, tuning: Tuning) -> tuple[Array, Array]:
    """log N_y ~ Normal(μ, 1/τ), with μ and τ integrated out, and φ_y ~ Dirichlet(φ0 / s²)."""
    years, stocks = log_free.shape
    log_v, log_rest, v_prior = beta_prior(x["stick"], 0.5, 0.5)
    log_phi0 = jnp.append(log_v, 0) + jnp.tri(stocks, stocks - 1, -1) @ log_rest
    log_s, _, s_prior = beta_prior(x["s"], 1, 1)

    # If the years are alike, s has a funnel at 0. Drawing their compositions in towards φ0 as s shrinks opens it.
    log_kept = -0.5 * jnp.log1p(tuning.alike_s**2 * jnp.exp(-2 * log_s))
    departure = log_free - log_phi0
    departure -= jnp.sum(tuning.anchors * departure, axis=1, keepdims=True)
    log_n = log_free + jnp.expm1(log_kept) * departure
    jacobian = years * (stocks - 1) * log_kept

    log_phi, log_total = log_shares(log_n, axis=1)
    alpha = jnp.exp(log_phi0 - 2 * log_s)
    composition = jnp.sum(alpha * log_phi) - years * log_beta_function(alpha)
    totals = -(0.1 + (years - 1) / 2) * jnp.log(0.1 + 0.5 * jnp.sum((log_total - log_total.mean()) ** 2))
    return log_n, v_prior + s_prior + jacobian + composition + totals


def _timing(x: Parameters, data: Data, tuning: Tuning, kappa: float) -> tuple[Array, Array]:
    strata = len(data.travel)
    m, m_prior = bounded_normal_prior(x["peak"], data.timing_mean, 100, -1, strata)
    tau1, tau1_prior = gamma_prior(x["tau1"], data.spread_shape, data.spread_rate)
    tau2, tau2_prior = gamma_prior(x["tau2"], 16.5, 0.87)
    tau3, tau3_prior = gamma_prior(x["tau3"], 0.1, 0.1)
    peak, steepness = jnp.dot(data.timing_groups, m)[:, None], kappa * jnp.dot(data.spread_groups, tau1)[:, None]
    log_pi, curves = run_timing(x["timing"], tuning.timing, peak, steepness, 1 / tau2, 1 / tau3)
    return log_pi, m_prior + tau1_prior + tau2_prior + tau3_prior + curves


def _catch_rates(x: Parameters, log_passage: Array, data: Data) -> tuple[Array, Array]:
    """log cpue ~ Normal(log(q N), 1/τ), with each year's q ~ Uniform(0, 1) integrated out. Gives log q's mean too."""
    tau, prior = gamma_prior(x["tau_cpue"], 100, 1)
    n, gaps = data.has_cpue.sum(axis=1), data.log_cpue - log_passage
    mean, v = jnp.sum(data.has_cpue * gaps, axis=1) / n, 1 / (n * tau)
    scatter = jnp.sum(data.has_cpue * (gaps - mean[:, None]) ** 2, axis=1)
    by_year = (n - 1) / 2 * x["tau_cpue"] - tau / 2 * scatter + mean + v / 2 + log_ndtr(-(mean + v) / jnp.sqrt(v))
    return mean + v, prior + by_year.sum()


def _share_above_weir(x: Parameters, data: Data) -> tuple[Array, Array]:
    """rho ~ Beta(rho0 / b², (1 - rho0) / b²) for a partial weir, with binomial tags, and otherwise 1."""
    if not len(data.partial_stocks):
        return jnp.zeros_like(data.is_partial), jnp.zeros(())
    log_above, log_below, rho0_prior = beta_prior(x["rho0"], 0.5, 0.5)
    log_b, _, b_prior = beta_prior(x["b"], 1, 1)
    alpha = jnp.exp(jnp.stack([log_above, log_below], axis=-1) - 2 * log_b[:, None])
    given_tags = alpha + data.tags_above_and_below
    log_rho, _, density = standardised_beta_prior(x["rho"], given_tags[..., 0], given_tags[..., 1])
    density -= len(log_rho) * log_beta_function(alpha).sum()
    return log_rho @ data.partial_stocks * data.is_partial, rho0_prior + b_prior + density
