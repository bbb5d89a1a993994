"""Each item's weights and future counts, simulated for one draw of the model.

So that the cost has a bound, one simulated item may stand for several that have like counts.
"""

import numpy as np
from numpy.random import Generator

from ..base.numerics import Array
from .counts import JointCounts, similarities
from .model import OverlapModel

_SIMULATED = 1000  # a simulated item stands for at most 1 in this many observations, and items
_RESOLVED = 15  # above this count, an item's weight is known more finely than the grid's step
# The logistic law as a mixture of three normals (Monahan and Stefanski 1992).
_MIXTURE, _MIXTURE_SD = np.array([0.2522, 0.5852, 0.1626]), np.array([1.101, 1.731, 2.747])


def _merged(data: JointCounts) -> tuple[Array, np.ndarray]:
    """Very many pairs of counts are made fewer, by averaging those of like total and ratio."""
    if data.items.size <= _SIMULATED:
        return data.counts, data.items
    p, q = data.counts / data.sizes[:, None]
    total = np.where(
        p + q > 0.01, np.arange(p.size), np.floor(3 * np.log(p + q))
    )  # the commonest stay apart
    ratio, rarest = np.ceil(64 * p / (p + q)), [3, 1] @ np.minimum(data.counts, 2)
    _, group = np.unique((total * 65 + ratio) * 9 + rarest, return_inverse=True)
    items = np.bincount(group, data.items)
    return np.array([np.bincount(group, row * data.items) for row in data.counts]) / items, items


def _choose(chances: Array, rows: np.ndarray, uniform: Array) -> np.ndarray:
    """For each of `rows`, a column drawn from that row of `chances`, by inversion."""
    sums = np.cumsum(chances + 1e-300, axis=1)
    ladder = sums / sums[:, -1:] + np.arange(len(sums))[:, None]
    width = sums.shape[1]
    return np.minimum(ladder.ravel().searchsorted(rows + uniform) - rows * width, width - 1)


class ItemSimulator:
    """Draws the weights of the items that were seen, and from them the similarities."""

    def __init__(self, model: OverlapModel) -> None:
        self.model = model
        counts, items = _merged(model.data)
        share = items * ((counts.T / model.data.sizes).mean(axis=1) + 1 / items.sum())
        copies = np.minimum(items, np.ceil(_SIMULATED * share)).astype(int)
        self.group = group = np.repeat(np.arange(items.size), copies)
        self.counts, self.items = counts[:, group], (items / copies)[group]
        self.bins = model.bins(self.counts)
        # If k copies stand for m items, k²/m independent ones give the sum its true variance.
        # The rest lie on a lattice, which adds little to it.
        place = np.arange(group.size) - (np.cumsum(copies) - copies)[group]
        regular = (copies - np.round(copies**2 / items))[group]
        self.lattice = np.array([place / np.maximum(regular, 1), place * (5**0.5 - 1) / 2])
        self.shift = np.where(place < regular, np.arange(group.size) - place, np.arange(group.size))

    def weights(self, pairs: Array, gap_scale: Array, rng: Generator) -> Array:
        """Each item's expected count in each sample, given its counts and one draw of the model."""
        (first, second), (a, b), cells = self.model.chances, self.bins, len(pairs)
        uniform = (rng.random(self.counts.shape)[:, self.shift] + self.lattice) % 1
        by_bins = (first[:, None] * (second @ pairs.T)).reshape(-1, cells)
        i = _choose(by_bins, a * len(second) + b, uniform[0])
        j = _choose((second[:, None] * pairs).reshape(-1, cells), b * cells + i, uniform[1])
        w = np.array([self.model.weights[0, i], self.model.weights[1, j]])
        common = self.counts.min(axis=0) > _RESOLVED / 2
        w[1, common] = 1
        w[0, common] = self._ratio(self.counts[:, common], gap_scale, rng)
        total = self.counts.sum(axis=0)
        heavy = total > _RESOLVED
        w[:, heavy] *= rng.gamma(total[heavy] - 0.5) / w[:, heavy].sum(axis=0)
        return w

    def _ratio(self, counts: Array, scale: Array, rng: Generator) -> Array:
        """The ratio of two weights. Its log has a near normal likelihood, and a logistic prior."""
        scale = np.interp(np.log((counts.T / self.model.depth).max(axis=1)), self.model.x, scale)
        offset = np.log(self.model.depth[0] / self.model.depth[1])
        seen, noise = np.log(counts[0] / counts[1]) - offset, (1 / counts).sum(axis=0)
        spreads = noise + np.outer(_MIXTURE_SD, scale) ** 2
        fit = np.log(_MIXTURE)[:, None] - (np.log(spreads) + seen**2 / spreads) / 2
        kept = 1 - noise / (fit + rng.gumbel(size=fit.shape)).argmax(axis=0).choose(spreads)
        return np.exp(offset + rng.normal(kept * seen, np.sqrt(kept * noise)))

    def population(self, pairs: Array, w: Array, rng: Generator) -> Array:
        """The similarities, and then the share of the other population that each sample lacks."""
        grid = self.model.weights
        unseen = rng.poisson(pairs * np.outer(*np.exp(-grid)))
        i, j = unseen.nonzero()
        w, items = np.hstack([w, [grid[0, i], grid[1, j]]]), np.r_[self.items, unseen[i, j]]
        lacking = np.hstack([self.counts == 0, np.ones((2, i.size))])
        shares = (w[::-1] * lacking) @ items / (w[::-1] @ items)
        return np.r_[similarities(w, items), np.minimum(shares, 1)]

    def forecast(self, pairs: Array, w: Array, times: Array, rng: Generator) -> Array:
        """The similarities of the two samples, once they have grown."""
        further = (times[:, None] - 1) * self.model.weights
        rates = np.add.outer(*further).ravel()
        new = (pairs * np.outer(*np.exp(-self.model.weights))).ravel() * -np.expm1(-rates)
        found = rng.poisson(new.sum())
        copies = min(found, _SIMULATED)
        cell = np.repeat(np.arange(new.size), rng.multinomial(copies, new / (new.sum() or 1)))
        # A new item's first observation comes before the end, and the rest are a Poisson count.
        left = rates[cell] + np.log1p(rng.random(copies) * np.expm1(-rates[cell]))
        total = 1 + rng.poisson(np.maximum(left, 0))
        first = rng.binomial(total, further[0, cell // len(pairs)] / rates[cell])
        grown = self.counts + rng.poisson((times[:, None] - 1) * w)
        items = np.r_[self.items, np.full(copies, found / max(copies, 1))]
        return similarities(np.hstack([grown, [first, total - first]]), items)
