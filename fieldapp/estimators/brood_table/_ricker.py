"""The Ricker curve of return on spawners, and the reference points that follow from it."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import lambertw, stdtr

from fieldapp.estimators._statistics import ALPHA
from fieldapp.estimators.result import Figure
from forms.wording import counted

_FEWEST_BROODS = 3
# Logarithms that should be equal differ by about this much, which must not pass for a slope.
_ROUNDING = 1e-12


def ricker(broods: list[tuple[float, float]], lognormal_correction: bool, notes: list[str]) -> Iterator[Figure]:
    """`broods` are pairs of spawners and their return, both positive."""
    n = len(broods)
    yield Figure("ricker_broods", {}, n)
    if n < _FEWEST_BROODS:
        notes.append(
            f"There is no Ricker fit: it needs {_FEWEST_BROODS} complete broods with spawners and a return, "
            f"and the table has {counted(n, 'such brood')}."
        )
        return
    spawners, returns = np.array(broods).T
    if np.ptp(spawners) == 0:
        notes.append("There is no Ricker fit: every usable brood has the same escapement.")
        return

    y, x = np.log(returns / spawners), spawners - spawners.mean()
    rise = y - y.mean() if np.ptp(y) > _ROUNDING else np.zeros(n)
    beta = float(-(x @ rise) / (x @ x))
    if abs(beta) * np.ptp(spawners) < _ROUNDING:
        beta = 0.0
    ln_alpha = float(y.mean() + beta * spawners.mean())
    sigma = math.sqrt(((rise + beta * x) ** 2).sum() / (n - 2))
    beta_se = sigma / math.sqrt(x @ x)
    p_value = float(2 * stdtr(n - 2, -abs(beta) / beta_se)) if beta_se else float(beta == 0)
    yield Figure("ln_alpha", {}, ln_alpha, sigma * math.sqrt(1 / n + spawners.mean() ** 2 / (x @ x)))
    yield Figure("beta", {}, beta, beta_se)
    yield Figure("sigma", {}, sigma)
    yield Figure("density_dependent", {}, int(beta > 0))
    yield Figure("p_value", {"test": "density_dependence"}, p_value)

    if beta <= 0:
        notes.append("The broods show no density dependence (beta is not above 0), so there are no reference points.")
        return
    if p_value >= ALPHA:
        notes.append(
            f"Density dependence is not significant (P = {p_value:.2f}), so the reference points are doubtful."
        )
    yield Figure("s_max", {}, 1 / beta, beta_se / beta**2)
    productivity = ln_alpha + (sigma**2 / 2 if lognormal_correction else 0)
    if productivity <= 0:
        notes.append("By the fit, the stock does not replace itself at any escapement, so it has no sustained yield.")
        return
    u_msy = 1 - float(lambertw(math.exp(1 - productivity)).real)
    yield Figure("s_eq", {}, productivity / beta)
    yield Figure("u_msy", {}, u_msy)
    yield Figure("s_msy", {}, u_msy / beta)
    yield Figure("msy", {}, u_msy / beta * math.expm1(productivity - u_msy))
