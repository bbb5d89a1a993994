"""Diversity. Each posterior draw becomes a whole population, whose diversity is plain arithmetic.

The items that were seen get weights given their counts, and the unseen ones come from the curve.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..base.numerics import Array
from ..data.spectrum import Spectrum
from ..forecasting.curve_future import allowance
from ..forecasting.efforts import each
from ..forecasting.totals import richness_at_least
from ..models.curve import RESOLVED, Curve
from ..sampling.diagnostics import Stats, band
from ..sampling.posterior import Posterior

_DRAWS = 800


def _common_items(
    data: Spectrum, curve: Curve, common: np.ndarray, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Weights for the items with large counts, and how many have each.

    Counts within 1% form a group. Two weights give it the right mean, spread and chance error.
    """
    sizes, clusters = data.sizes[common].astype(float), data.clusters[common].astype(float)
    group = np.unique(np.floor(np.log(sizes) / 0.01), return_inverse=True)[1]
    items = np.bincount(group, clusters)
    weights = []
    for size, count in zip(np.bincount(group, sizes * clusters) / items, items, strict=True):
        w, chances = curve.weight_given(size)
        mean = chances @ w
        sd = np.sqrt((chances * (w - mean[:, None]) ** 2).sum(axis=1))
        centre = mean + sd * rng.standard_normal(mean.size) / np.sqrt(count)
        weights += [centre + side * sd * np.sqrt(1 - 1 / count) for side in (-1, 1)]
    return np.maximum(np.transpose(weights), 1), np.repeat(items / 2, 2)


class Population:
    """For each draw, `items[draw, j]` items have the weight `w[draw, j]`."""

    def __init__(self, fit: Posterior, rng: np.random.Generator) -> None:
        self.fit, self.data = fit, fit.fitted
        data, self.student = self.data, rng.standard_t(3, (_DRAWS, 10))
        self.curve = curve = fit.spec.curve(fit.pick(_DRAWS, rng), data)
        means = curve.items * curve.unlisted(data.min_count)
        items = np.where(means < 1e9, rng.poisson(np.minimum(means, 1e9)), means)
        unlisted = items @ curve.expected_count(curve.w)
        on_grid = (data.sizes <= RESOLVED) | (data.sizes == data.units)
        for size, count in zip(data.sizes[on_grid], data.clusters[on_grid], strict=True):
            items += rng.multinomial(count, curve.weight_given(size)[1])
        self.w, self.items = np.broadcast_to(curve.w, items.shape), items
        if not on_grid.all():
            w, counts = _common_items(data, curve, ~on_grid, rng)
            self.w = np.hstack([self.w, w])
            self.items = np.hstack([items, np.broadcast_to(counts, w.shape)])
        self.counts = curve.expected_count(self.w)
        self.mass = (self.items * self.counts).sum(axis=1)
        self.shares = self.counts / self.mass[:, None]
        self.coverage = 1 - unlisted / self.mass

    def entropy(self) -> Array:
        """Shannon's, in nats."""
        return -(self.items * self.shares * np.log(self.shares)).sum(axis=1)

    def hill(self, order: float) -> Array:
        """The number of equally common items that would be as diverse."""
        if abs(order - 1) < 1e-6:
            return np.exp(self.entropy())
        shares = np.where(self.items > 0, self.shares, 0)
        top = shares.max(axis=1)  # taken out, so that high orders do not underflow
        total = (self.items * (shares / top[:, None]) ** order).sum(axis=1)
        return np.exp((np.log(total) + order * np.log(top)) / (1 - order))

    def _fresh(self, times: Array) -> tuple[Array, Array]:
        """The items that a fresh sample is expected to find, and the share that it misses."""
        missed = np.exp(-times[:, None] * self.w)
        return (self.items * (1 - missed)).sum(axis=1), (self.items * self.shares * missed).sum(
            axis=1
        )

    def _richness(self, times: Array) -> Array:
        """Beyond the present effort, the gain carries the allowance for the model's error."""
        present, then = self._fresh(np.ones(_DRAWS))[0], self._fresh(times)[0]
        error = np.exp(np.clip(allowance(times, self.fit.more)[:, None] * self.student, -20, 20))
        return present[:, None] + (then - present)[:, None] * error

    def richness_at_size(self, size: float) -> Stats:
        """In a fresh sample of this many observations; for incidence data, of this many units."""
        times = np.full(_DRAWS, size / self.data.units) if self.data.units else size / self.mass
        most = np.inf if self.data.units else size
        return band(np.minimum(self._richness(times), most)) | {"mean": self._mean(times)}

    def richness_at_coverage(self, coverage: float) -> Stats:
        """In a fresh sample that is just large enough for this coverage."""
        low, high = np.full(_DRAWS, -35.0), np.full(_DRAWS, 35.0)
        for _ in range(17):  # bisection in log effort
            middle = (low + high) / 2
            short = self._fresh(np.exp(middle))[1] > 1 - coverage
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        times = np.exp((low + high) / 2)
        return band(self._richness(times)) | {"mean": self._mean(times)}

    def _mean(self, times: Array) -> float:
        """Without the allowance, which has no mean."""
        return float(self._fresh(times)[0].mean())


def orders(values: float | Iterable[float]) -> list[float]:
    for value in (chosen := each(values)):
        if isinstance(value, str | bool) or not 1 <= value <= 100:
            raise InputError(
                f"The order q must be from 1 to 100, not {value!r}. Lower orders depend on items "
                "too rare to be seen: compare richness at a common size or coverage instead."
            )
    return chosen


def summarize(population: Population, rng: np.random.Generator) -> dict[str, Any]:
    """What ``dplstan diversity --json`` prints of one sample."""
    return {
        "entropy": band(population.entropy()),
        "hill": [{"q": order} | band(population.hill(order)) for order in (1, 2)],
        "coverage": band(population.coverage),
        "richness_at_least": richness_at_least(population.fit, rng),
    }
