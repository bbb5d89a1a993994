"""The model of stan/overlap.stan in numpy: to find its mode, and to turn its draws into tables.

A vector of parameters is the curve's theta, followed by the eight coefficients of the split.
"""

from typing import Any

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit

from ..base.numerics import Array
from ..models.curve import chance_of_at_least, grid
from ..studies.model import Prior, curve_basis
from .counts import JointCounts

STEP = 0.5
SPLIT = (
    *("absence", "absence_slope"),
    *("gap", "gap_slope", "gap_curvature"),
    *("side", "side_slope", "side_curvature"),
)
_SPLIT_MEAN = np.array([-2.5, -1, -1, -0.3, 0, 0, 0, 0])
_SPLIT_SD = np.array([2.5, 0.7, 2.5, 0.5, 0.2, 0.7, 0.7, 0.3])
_PHI = 300


class OverlapModel:
    """The grid and the bins for two samples. Each sample's first cell is absence."""

    def __init__(self, data: JointCounts) -> None:
        self.data, self.depth = data, data.sizes / data.sizes.max()
        top = np.ceil(np.log((data.counts.max(axis=1) / self.depth).max())) + 1.5
        self.fine = grid(-8, int(4 * (top + 8)) + 1)
        self.x, self.basis = self.fine[::2], curve_basis(self.fine)[::2]
        self.terms = np.vander(np.clip(self.x, -3, 6) / 3, 3, increasing=True).T
        self.weights = np.outer(self.depth, np.r_[0, np.exp(self.x)])  # as expected counts
        self.edges = list(map(_bin_edges, self.weights, data.counts.max(axis=1)))
        self.chances = list(map(_bin_chances, self.edges, self.weights))
        # As in `within_cells`: an item with equal weights may lie anywhere in its cell.
        places = np.exp(STEP / 16 * np.r_[0, -7.5:8])
        first, second = map(_bin_chances, self.edges, self.weights[..., None] * places)
        self.within = np.einsum("igp,jgp,p->gij", first, second, [-1] + [1 / 16] * 16)
        self.items = np.zeros([len(edges) for edges in self.edges])
        np.add.at(self.items, self.bins(data.counts), data.items)

    def bins(self, counts: Array) -> tuple[Any, ...]:
        return tuple(self.edges[s].searchsorted(counts[s], "right") - 1 for s in (0, 1))

    def found_by(self, times: Array) -> Array:
        """For each sample and cell, the chance that an item is missing now and seen by then."""
        return -np.exp(-self.weights) * np.expm1((1 - times[:, None]) * self.weights)

    def gap_scale(self, parameters: Array) -> Array:
        return np.exp(parameters[..., -6:-3] @ self.terms)

    def tables(self, parameters: Array) -> tuple[Array, Array]:
        """For each row of parameters, the expected items by pair of cells, and by pair of bins."""
        cells = np.arange(self.x.size)
        f = np.exp(parameters[:, :-8] @ self.basis.T)
        absent = expit(parameters[:, -8:-6] @ self.terms[:2])
        first = expit(parameters[:, -3:] @ self.terms)
        scale = self.gap_scale(parameters)[..., None] / STEP
        excess = 2 * scale * np.log1p(np.exp(-np.arange(cells.size + 1) / scale))
        tails = np.insert(-np.diff(excess), 0, 1, axis=-1)  # as in `gap_tails`
        gaps = np.maximum(-np.diff(tails), 0)[:, cells[:, None], cells[:, None] - cells]
        by_greater = np.zeros((len(f), cells.size + 1, cells.size + 1))
        by_greater[:, 1:, 1:] = (f * (1 - absent))[..., None] * np.tril(gaps)
        by_greater[:, 1:, 0] = f * (absent + (1 - absent) * tails[:, cells, cells + 1])
        in_first = by_greater * np.insert(first, 0, 0, axis=1)[..., None]
        pairs = in_first + (by_greater - in_first).mT
        means = self.chances[0] @ pairs @ self.chances[1].T
        means += np.tensordot(pairs.diagonal(0, 1, 2), self.within, 1)
        level = (np.exp(parameters[:, 0]) / _seen(means).sum(axis=1))[:, None, None]
        return pairs * level, means * level + 1e-300

    def log_density(self, parameters: Array, prior: Prior, phi: float = _PHI) -> float:
        """The log posterior, but for a constant."""
        mu, items = _seen(self.tables(parameters[None])[1])[0], _seen(self.items)
        split = (((parameters[-8:] - _SPLIT_MEAN) / _SPLIT_SD) ** 2).sum() / 2
        likelihood = items @ np.log(mu) - (items + phi) @ np.log1p(mu / phi)
        return float(likelihood + prior.log_density(parameters[:-8]) - split)

    def _find_mode(self, point: Array, prior: Prior, phi: float) -> tuple[Array, Array]:
        """The mode and Fisher's information there, by Fisher scoring with numerical slopes."""
        for _ in range(60):
            means = _seen(self.tables(point + 1e-6 * np.eye(point.size + 1, point.size, -1))[1])
            mu, theta = means[0], point[:-8]
            sd = np.sqrt(mu * (1 + mu / phi))
            slopes = (means[1:] - mu) / sd * 1e6
            score = slopes @ ((_seen(self.items) - mu) / sd)
            score += np.r_[prior.score(theta), (_SPLIT_MEAN - point[-8:]) / _SPLIT_SD**2]
            information = block_diag(prior.information(theta), np.diag(_SPLIT_SD**-2))
            information += slopes @ slopes.T
            move, here = np.linalg.solve(information, score), self.log_density(point, prior, phi)
            trials = (point + move / 2**k for k in range(30 if move @ score > 0.05 else 0))
            better = next((t for t in trials if self.log_density(t, prior, phi) > here), None)
            if better is None:
                break
            point = better
        return point, information

    @np.errstate(all="ignore")  # a trial step may overflow, and is then halved
    def stan_data(self, times: Array) -> dict[str, Any]:
        """The data of overlap.stan. Laplace's evidence chooses the bend, as in flexible.stan."""
        best, point = -np.inf, np.empty(0)
        for power in range(-1, 9):
            bend = 0.05 * 2.0**power
            prior = Prior(self.fine, self.items.sum(), bend)
            if power == -1:  # the first search starts far away, so it trusts the data little
                point = self._find_mode(np.r_[prior.centre, _SPLIT_MEAN], prior, 3)[0]
            point, information = self._find_mode(point, prior, _PHI)
            root = np.linalg.cholesky(information)
            evidence = self.log_density(point, prior) - np.log(root.diagonal()).sum() - abs(power)
            if evidence > best:
                best, chosen = evidence, {"bend": bend} | _coordinates(point, root)
            elif evidence < best - 3:
                break
        return chosen | {
            "I": len(self.edges[0]),
            "J": len(self.edges[1]),
            "first_edges": self.edges[0].tolist(),
            "second_edges": self.edges[1].tolist(),
            "items": self.items.astype(int).tolist(),
            "depth": self.depth.tolist(),
            "R": len(times),
            "times": times.tolist(),
            "G": self.x.size,
            "P": self.basis.shape[1],
        }


def _coordinates(mode: Array, root: np.ndarray) -> dict[str, Any]:
    """Laplace's approximation, with the logit of absence as it is before Stan stretches it."""
    centre, axes, v = mode.copy(), np.linalg.inv(root).T, np.linspace(-40, 80, 1000)
    at = np.interp(mode[-8], (v - 2) / 4 - np.logaddexp(0, -v), v)
    centre[-8], axes[-8] = (at - 2) / 4, axes[-8] / (1 + 4 * expit(-at))
    return {"centre": centre.tolist(), "axes": axes.tolist()}


def _seen(tables: Array) -> Array:
    """The entries of tables by pair of bins, but for that of the items in neither sample."""
    return tables.reshape(*tables.shape[:-2], -1)[..., 1:]


def _bin_edges(w: Array, largest: float) -> Array:
    """The least count of each bin. Counts to 8 stand alone, and then a bin is a cell."""
    ends = np.ceil(w * np.exp(STEP / 2))
    return np.r_[0:10, ends[(ends > 10) & (ends <= 2.5 * largest)]]


def _bin_chances(edges: Array, w: Array) -> Array:
    """P(count in each bin | w), with the bins along a new first axis."""
    at_least = chance_of_at_least(edges[1:], w[..., None], None)
    return np.moveaxis(np.maximum(-np.diff(at_least, prepend=1, append=0), 0), -1, 0)
