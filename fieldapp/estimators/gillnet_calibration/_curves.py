"""The three curves of fish a day against a netting statistic, and their least-squares fits."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from fieldapp.estimators._statistics import Array
from fieldapp.estimators.gillnet_calibration._inputs import Model

_TOLERANCE = 1e-13
_SINGULAR = 1e10


class Curve(NamedTuple):
    model: Model
    a: float
    b: float

    def at(self, x: Array) -> Array:
        if self.model == "linear":
            return self.a * x + self.b
        return self.a * (x**self.b if self.model == "power" else np.exp(self.b * x))

    def gradient(self, x: Array) -> Array:
        """In a and b, with a row for each x."""
        if self.model == "linear":
            return np.column_stack([x, np.ones_like(x)])
        t = _exponent(self.model, x)
        return np.column_stack([np.exp(self.b * t), self.a * t * np.exp(self.b * t)])


class Fit(NamedTuple):
    statistic: str
    curve: Curve
    chi_square: float
    scatter: float
    """The residual variance."""
    covariance: Array

    def prediction_variance(self, x: Array, days: Array) -> float:
        """Of the fish in periods of these lengths: the curve's error, and each period's own scatter."""
        g = days @ self.curve.gradient(x)
        return float(g @ self.covariance @ g + self.scatter * (days @ days))

    def published_variance(self, x: Array, days: Array) -> float:
        """The limit of the report's Monte Carlo variance, which draws a and b from a normal distribution."""
        model, a, b = self.curve
        if model == "linear":
            g = days @ self.curve.gradient(x)
            return float(g @ self.covariance @ g)
        (c_aa, c_ab), (_, c_bb) = self.covariance
        t = _exponent(model, x)
        pairs = np.add.outer(t, t)
        means = (a + t * c_ab) * np.exp(b * t + t**2 * c_bb / 2)
        products = ((a + pairs * c_ab) ** 2 + c_aa) * np.exp(b * pairs + pairs**2 * c_bb / 2)
        return float(days @ (products - np.outer(means, means)) @ days)


def fitted(statistic: str, model: Model, x: Array, y: Array) -> Fit | None:
    """None if the fit does not converge, or gives a known period no fish."""
    # A search may overflow on its way; only where it ends matters.
    with np.errstate(all="ignore"):
        curve = Curve(model, *_line(x, y)) if model == "linear" else _bent(model, x, y)
        if curve is None:
            return None
        values, jacobian = curve.at(x), curve.gradient(x)
        sizes = np.linalg.norm(jacobian, axis=0)
        scaled = jacobian / sizes
        if not (np.isfinite(scaled).all() and (values > 0).all()) or np.linalg.cond(scaled) > _SINGULAR:
            return None
        scatter, inverse = ((values - y) ** 2).sum() / (len(y) - 2), np.linalg.pinv(scaled) / sizes[:, np.newaxis]
        fit = Fit(statistic, curve, ((values - y) ** 2 / values).sum(), scatter, scatter * inverse @ inverse.T)
    return fit if np.isfinite([fit.chi_square, *fit.covariance.flat]).all() else None


def _exponent(model: Model, x: Array) -> Array:
    return np.log(x) if model == "power" else x


def _line(x: Array, y: Array) -> tuple[float, float]:
    centred = x - x.mean()
    slope = centred @ y / (centred @ centred)
    return slope, y.mean() - slope * x.mean()


def _bent(model: Model, x: Array, y: Array) -> Curve | None:
    """Searched for in standard units, so that it converges alike for a rate of 0.01 and for 5,000 minutes."""
    t = _exponent(model, x)
    u, v = (t - t.mean()) / t.std(), y / y.mean()
    slope, level = _line(u[v > 0], np.log(v[v > 0])) if np.ptp(u[v > 0]) > 0 else (0.0, 0.0)

    def values(p: Array) -> Array:
        fish: Array = np.exp(p[0] + p[1] * u)
        return fish

    def residuals(p: Array) -> Array:
        return np.asarray(values(p) - v)

    def jacobian(p: Array) -> Array:
        return np.column_stack([values(p), u * values(p)])

    searches = [
        least_squares(
            residuals,
            start,
            jacobian,
            method="lm",
            xtol=_TOLERANCE,
            ftol=_TOLERANCE,
            max_nfev=2000,
        )
        for start in (np.array([level, slope]), np.zeros(2))
        if np.isfinite(values(start)).all()
    ]
    best = min((found for found in searches if found.success), key=lambda found: found.cost, default=None)
    if best is None:
        return None
    b = best.x[1] / t.std()
    return Curve(model, y.mean() * np.exp(best.x[0] - b * t.mean()), b)
