"""The shared curve of stan/study.stan, in numpy: its grids, bases, bins and priors.

Stan builds all of these itself. They are here to find the mode, and to turn draws into curves.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ..base.numerics import Array
from ..data.spectrum import Spectrum
from ..models.curve import STEP, Curve, chance_of_at_least
from ..models.curve import grid as cell_centres

DEVIATIONS = ("level", "slope", "curvature", "common_curvature")
_FIRST = -6  # the x at which a sample's grid starts


def knots_of(x: Array) -> Array:
    return np.arange(np.ceil(x[0]) + 1, np.floor(x[-1]) + 1)


def curve_basis(x: Array) -> Array:
    """log f = basis @ (level, slope at x = 0, curvature at each knot)."""
    hats = np.maximum(1 - np.abs(x[:, None] - knots_of(x)), 0)
    gap = x[:, None] - x
    twice = np.maximum(gap, 0) - gap * np.clip(0.5 - x / STEP, 0, 1)
    return np.column_stack([np.ones_like(x), -x, -STEP * twice @ hats])


def deviation_scale(spread: float) -> Array:
    """The standard deviation of each of a sample's `DEVIATIONS` from the shared curve."""
    return np.array([0.1 + 3 * spread, spread, spread / 2, 2 * spread])


class Prior:
    """The flexible model's prior on a grid, for one curve or for a curve in each row."""

    def __init__(self, x: Array, items: Array, bend: float) -> None:
        knots, basis = knots_of(x), curve_basis(x)
        gp_sd = min(6 * bend, 0.3) * np.exp(0.25 * np.clip(knots, -4, 4))
        near = np.exp(-np.abs(knots[:, None] - knots))
        covariance = np.diag(np.r_[10, 0.4 + 2 * bend, 0 * knots] ** 2)
        covariance[2:, 2:] = (0.7 * bend) ** 2 + np.outer(gp_sd, gp_sd) * near
        self.precision = np.linalg.inv(covariance)
        self.centre = np.zeros((*np.shape(items), len(covariance))) + bend
        self.centre[..., 0], self.centre[..., 1] = np.log(items), 0.3
        self.left_slope = (basis[0] - basis[1]) / (0.2 * STEP)

    def _excess(self, theta: Array) -> Array:
        return np.maximum(theta @ self.left_slope - 3.5, 0)

    def log_density(self, theta: Array) -> Array:
        gap = theta - self.centre
        squares = (gap @ self.precision * gap).sum(axis=-1) + self._excess(theta) ** 2
        return (np.linalg.slogdet(self.precision)[1] - squares) / 2

    def score(self, theta: Array) -> Array:
        bound = np.multiply.outer(self._excess(theta), self.left_slope)
        return (self.centre - theta) @ self.precision - bound

    def information(self, theta: Array) -> Array:
        bound = np.outer(self.left_slope, self.left_slope)
        return self.precision + np.multiply.outer(self._excess(theta) > 0, bound)


@dataclass(frozen=True, eq=False)
class Grid:
    """The grid that samples have in common, and where each lies on the shared curve."""

    origin: float  # a cell's log weight is origin + x
    cells: int
    depths: list[int]  # log n less its mean, in cells

    @classmethod
    def of(cls, samples: Sequence[Spectrum]) -> Self:
        items = sum(data.k for data in samples)
        once = sum(int(data.clusters[0]) for data in samples if data.sizes[0] == 1)
        origin = min(round(np.log((items - once + 1) / (once + 1)) + 2), 0)
        top = np.ceil(np.log(float(max(data.largest for data in samples)))) + 1.5
        log_n = np.log([float(data.n) for data in samples])
        depths = np.round((log_n - log_n.mean()) / STEP).astype(int).tolist()
        return cls(float(origin), int((top - origin - _FIRST) / STEP) + 1, depths)

    @cached_property
    def x(self) -> Array:
        return cell_centres(_FIRST, self.cells)

    @cached_property
    def wide(self) -> Array:
        """The shared curve's grid, which has room for every depth."""
        deepest = max(self.depths)
        return cell_centres(_FIRST - STEP * deepest, self.cells + deepest - min(self.depths))

    @cached_property
    def shared_basis(self) -> Array:
        """For each sample, the rows of the shared curve's basis at its cells."""
        starts = max(self.depths) - np.array(self.depths)
        return curve_basis(self.wide)[starts[:, None] + np.arange(self.cells)]

    @cached_property
    def deviation_basis(self) -> Array:
        basis, common = curve_basis(self.x), np.clip(knots_of(self.x) / 2, 0, 1)
        return np.column_stack([basis[:, :2], basis[:, 2:].sum(axis=1), basis[:, 2:] @ common])

    @property
    def lightest(self) -> float:
        return self.origin + _FIRST

    @cached_property
    def unit_curves(self) -> Curve:
        """A curve for each cell, with f = 1 there and 0 elsewhere. Their answers form a matrix."""
        return Curve.continued(self.lightest, np.where(np.eye(self.cells), 0, -np.inf), None)


class Bins:
    """The samples' `items` in each bin of counts. f @ `means` gives what a curve expects."""

    def __init__(self, samples: Sequence[Spectrum]) -> None:
        self.grid = grid = Grid.of(samples)
        least, most = samples[0].min_count, 2.5 * max(data.largest for data in samples)
        ends = np.ceil(np.exp(grid.origin + grid.x + STEP / 2))
        edges = np.unique(np.r_[least, 1:14, ends])
        edges = edges[(least <= edges) & (edges <= most)]
        at_least = chance_of_at_least(edges, grid.unit_curves.w[:, None], None)
        self.means = grid.unit_curves.items @ np.maximum(-np.diff(at_least, append=0), 0)
        self.items = np.array(
            [
                np.bincount(edges.searchsorted(data.sizes, "right") - 1, data.clusters, edges.size)
                for data in samples
            ]
        )

    def log_likelihood(self, log_f: Array, phi: float) -> Array:
        """Of each sample, but for a constant. The items in a bin are negative binomial."""
        mu = np.exp(log_f) @ self.means + 1e-300
        return (self.items * np.log(mu) - (self.items + phi) * np.log1p(mu / phi)).sum(axis=1)

    def linearized(self, log_f: Array, phi: float) -> tuple[Array, Array]:
        """Each sample's standardized residuals, and the slopes in log f of what is expected."""
        f = np.exp(log_f)
        mu = f @ self.means + 1e-300
        sd = np.sqrt(mu * (1 + mu / phi))
        return (self.items - mu) / sd, self.means.T * f[:, None] / sd[..., None]
