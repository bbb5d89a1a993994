"""The modes of a log density, and the normal approximation at each."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ..base.numerics import Array

Gradient = Callable[[Array], tuple[float, Array]]  # the log density at a point, and its gradient
_ITERATIONS, _HALVINGS = 200, 30
_LONGEST_STEP = 2.0  # and the largest standard deviation, in any direction


class Mode(NamedTuple):
    """A local maximum. A standard normal times `axes`, added to `point`, approximates it."""

    point: Array
    log_density: float
    axes: Array

    @property
    def log_mass(self) -> float:
        """Laplace's approximation, but for a constant."""
        return self.log_density + float(np.linalg.slogdet(self.axes)[1])

    def distance(self, points: Array) -> Array:
        """To each point, in standard deviations."""
        return np.linalg.norm(np.linalg.solve(self.axes, (points - self.point).T), axis=0)


def _curvature(gradient: Gradient, point: Array, slope: Array) -> tuple[Array, Array]:
    """The Hessian's eigenvectors, and the sizes of its eigenvalues, so that steps go uphill."""
    h = 1e-6
    rows = np.array([gradient(point + h * axis)[1] - slope for axis in np.eye(point.size)]) / h
    values, vectors = np.linalg.eigh(np.nan_to_num(rows + rows.T, posinf=0, neginf=0) / 2)
    return np.maximum(np.abs(values), _LONGEST_STEP**-2), vectors


def find_mode(gradient: Gradient, point: Array) -> Mode:
    """Newton's method. Unlike L-BFGS, it takes the same path however large the data are."""
    log_density, slope = gradient(point)
    for _ in range(_ITERATIONS):
        curvatures, vectors = _curvature(gradient, point, slope)
        step = vectors @ np.clip(slope @ vectors / curvatures, -_LONGEST_STEP, _LONGEST_STEP)
        if step @ slope < 1e-3:
            break
        for _ in range(_HALVINGS):
            if (trial := gradient(point + step))[0] > log_density:
                break
            step = step / 2
        else:
            break
        point, (log_density, slope) = point + step, trial
    return Mode(point, log_density, vectors / np.sqrt(curvatures))


def distinct_modes(gradient: Gradient, starts: Iterable[Array]) -> list[Mode]:
    """The modes that these starting points lead to, with the greatest mass first."""
    modes: list[Mode] = []
    for mode in sorted((find_mode(gradient, x) for x in starts), key=lambda x: -x.log_density):
        if all(known.distance(mode.point[None])[0] > 3 for known in modes):
            modes.append(mode)
    return sorted(modes, key=lambda mode: -mode.log_mass)
