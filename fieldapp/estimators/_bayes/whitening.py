"""Coordinates in which a posterior is nearly a standard normal, so that the sampler can take long steps."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from fieldapp.estimators._bayes.samples import Floats
from forms.errors import Refusal

Gradient = Callable[[Floats], tuple[float, Floats]]
_NUDGE = 2e-3
_LEAST_CURVATURE = 0.3
_MOST_STEPS = 1_000


class Whitening(NamedTuple):
    """The parameters are `centre` plus `matrix` times the coordinates. Those past its size are only shifted."""

    centre: Floats
    matrix: Floats

    def point_at(self, z: Floats) -> Floats:
        linked = len(self.matrix)
        return self.centre + np.append(self.matrix @ z[:linked], z[linked:])

    def coordinates_of(self, point: Floats) -> Floats:
        linked, offset = len(self.matrix), point - self.centre
        return np.append(np.linalg.solve(self.matrix, offset[:linked]), offset[linked:])


def whitened(gradient: Gradient, start: Floats, linked: int, held: NDArray[np.bool_]) -> Whitening:
    """By the curvature at the mode. The first `linked` parameters are correlated, and those `held` keep their start."""
    point = _climbed(gradient, start, held)
    return Whitening(point, _matrix(_curvature(gradient, point, linked)))


def _climbed(gradient: Gradient, start: Floats, held: NDArray[np.bool_]) -> Floats:
    def depth(point: Floats) -> tuple[float, Floats]:
        height, slope = gradient(point)
        if not np.isfinite(height) or not np.isfinite(slope).all():
            return 1e3 + abs(first), np.zeros_like(point)
        return first - height, np.where(held, 0, -slope)

    first, slope = gradient(start)
    if not np.isfinite(first) or not np.isfinite(slope).all():
        raise Refusal("The model cannot start from these data. Look for an extremely large or small number in them.")
    best: Floats = minimize(depth, start, jac=True, method="L-BFGS-B", options={"maxiter": _MOST_STEPS}).x
    return best


def _curvature(gradient: Gradient, point: Floats, linked: int) -> Floats:
    """By differences of the gradient, which spares compiling a second derivative."""
    columns = []
    for place in range(linked):
        nudge = np.where(np.arange(len(point)) == place, _NUDGE, 0)
        columns.append((gradient(point - nudge)[1] - gradient(point + nudge)[1])[:linked] / (2 * _NUDGE))
    curvature: Floats = np.nan_to_num(np.add(columns, np.transpose(columns)) / 2, posinf=0, neginf=0)
    return curvature


def _matrix(curvature: Floats) -> Floats:
    """The symmetric square root of the covariance. A held parameter is not at a mode, so curvature can be negative."""
    values, vectors = np.linalg.eigh(curvature)
    matrix: Floats = (vectors / np.sqrt(np.maximum(np.abs(values), _LEAST_CURVATURE))) @ vectors.T
    return matrix
