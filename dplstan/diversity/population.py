"""Diversity. Each posterior draw becomes a whole population, whose diversity is plain arithmetic.

The items that were seen get weights given their counts, and the unseen ones come from the curve.
"""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np
import scipy

from ..base.errors import InputError, warn
from ..base.messages import Diagnostic
from ..base.numerics import Array
from ..data.spectrum import Spectrum
from ..forecasting.curve_predictor import curve_of
from ..forecasting.efforts import each
from ..models.curve import RESOLVED, Curve
from ..sampling.posterior import Posterior

_DRAWS = 800
_LOW_COVERAGE = 0.2  # the coverage below which the entropy's interval can miss by a nat
_PLAIN_ORDER = 10  # up to here, no power of a count overflows
_LARGE = 200  # a count that fixes its weight to a quarter of a cell
_LIGHT = -8  # below this log weight, chance in the number of unseen items changes no answer


def _rare_items(
    curve: Curve, size: int, count: int, rng: np.random.Generator
) -> tuple[slice, np.ndarray]:
    """Some cells, and how the items with this count spread over them in each draw."""
    log_chance = curve.log_chance(size, curve.w)
    chance = np.exp(log_chance - log_chance.max())
    # Random numbers are the cost, so cells in which no item is to be expected get none.
    usual = chance * ((1 / (curve.items @ chance + 1e-300)) @ curve.items)
    first, last = np.flatnonzero(usual * count >= 1e-4 * usual.sum())[[0, -1]]
    cells = slice(first, last + 1)
    chances = curve.items[:, cells] * chance[cells] + 1e-300
    return cells, rng.multinomial(count, chances / chances.sum(axis=1, keepdims=True))


def _weight_moments(curve: Curve, sizes: Array) -> tuple[Array, Array]:
    """The mean and standard deviation of the weight of an item of each count, as (draw, count)."""
    # A large count m sees one slope s of the curve, and then its weight is Gamma(m - s).
    left = np.clip(np.searchsorted(curve.w, sizes) - 1, 0, curve.w.size - 2)
    mean = np.maximum(sizes + (curve.log_f[:, left + 1] - curve.log_f[:, left]) / curve.step, 1)
    sd = np.sqrt(mean)
    for j in np.flatnonzero((sizes < _LARGE) | bool(curve.units)):
        w, chances = curve.weight_given(sizes[j])
        gap, square = chances @ (w - sizes[j]), chances @ (w - sizes[j]) ** 2
        mean[:, j], sd[:, j] = sizes[j] + gap, np.sqrt(np.maximum(square - gap**2, 0))
    return mean, sd


def _common_items(
    data: Spectrum, curve: Curve, common: np.ndarray, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Weights for the items with large counts, as (draw, j), and how many have each.

    Counts within 1% form a group. Two weights give it the right mean, spread and chance error.
    """
    sizes, clusters = data.sizes[common].astype(float), data.clusters[common].astype(float)
    group = np.unique(np.floor(np.log(sizes) / 0.01), return_inverse=True)[1]
    items = np.bincount(group, clusters)
    mean, sd = _weight_moments(curve, np.bincount(group, sizes * clusters) / items)
    centre = mean + sd * rng.standard_normal(mean.shape) / np.sqrt(items)
    gap = sd * np.sqrt(1 - 1 / items)
    return np.maximum(np.hstack([centre - gap, centre + gap]), 1), np.tile(items / 2, 2)


class Population:
    """For each draw, the items in each cell of the curve, and the common ones with their weights.

    `mass` is the sum of the expected counts, and `coverage` the share of it that was seen.
    """

    def __init__(self, fit: Posterior, rng: np.random.Generator) -> None:
        self.fit, self.data = fit, fit.fitted
        data = self.data
        self.curve = curve = curve_of(fit, _DRAWS, rng)
        items = curve.items * curve.unlisted(data.min_count)
        few = (curve.x > _LIGHT) & (items < 1e9)
        items[few] = rng.poisson(items[few])
        counts = curve.expected_count(curve.w)
        unlisted = items @ counts
        rare = (data.sizes <= RESOLVED) | (data.sizes == data.units)
        for size, count in zip(data.sizes[rare], data.clusters[rare], strict=True):
            cells, found = _rare_items(curve, size, count, rng)
            items[:, cells] += found
        self._in_cells, self._common = items, _common_items(data, curve, ~rare, rng)
        self.mass = self._sum(lambda count: count)
        self.coverage = 1 - unlisted / self.mass

    def _sum(self, term: Callable[[Array], Array]) -> Array:
        """For each draw, the sum over its items of a function of their expected counts."""
        (w, common), count = self._common, self.curve.expected_count
        return self._in_cells @ term(count(self.curve.w)) + term(count(w)) @ common

    def warn_of_low_coverage(self) -> None:
        """Say so if the data show too little of the population for its entropy to be trusted."""
        if (coverage := float(np.median(self.coverage))) < _LOW_COVERAGE:
            template = (
                "The data show only about {percent:.2g}% of the population, so its entropy and "
                "Hill 1 rest on the prior. The entropy can be outside its interval, and a nat or "
                "more too high. Compare samples at a common size instead."
            )
            warn(Diagnostic("low_coverage", template, percent=100 * coverage))

    @cached_property
    def entropy(self) -> Array:
        """Shannon's, in nats."""
        return np.log(self.mass) - self._sum(lambda count: count * np.log(count)) / self.mass

    def hill(self, order: float) -> Array:
        """The number of equally common items that would be as diverse."""
        if abs(order - 1) < 1e-6:
            return np.exp(self.entropy)
        if order <= _PLAIN_ORDER:
            log_sum = np.log(self._sum(lambda count: count**order))
        else:
            (w, common), cells = self._common, self._in_cells
            items = np.hstack([cells, np.broadcast_to(common, w.shape)])
            w = np.hstack([np.broadcast_to(self.curve.w, cells.shape), w])
            powers = np.where(items > 0, order * np.log(self.curve.expected_count(w)), -np.inf)
            log_sum = scipy.special.logsumexp(powers, axis=1, b=items)
        return np.exp((log_sum - order * np.log(self.mass)) / (1 - order))

    @cached_property
    def items(self) -> Array:
        """All the items by cell. A common one is split between two cells, keeping its weight."""
        (w, common), grid = self._common, self.curve.w
        left = np.clip(np.searchsorted(grid, w) - 1, 0, grid.size - 2)
        part = np.minimum((w - grid[left]) / (grid[left + 1] - grid[left]), 1)
        items = self._in_cells.flatten()
        places = (left + grid.size * np.arange(len(w))[:, None]).ravel()
        np.add.at(items, places, (common * (1 - part)).ravel())
        np.add.at(items, places + 1, (common * part).ravel())
        return items.reshape(self._in_cells.shape)


def orders(values: float | Iterable[float]) -> list[float]:
    for value in (chosen := each(values)):
        if isinstance(value, str | bool) or not 1 <= value <= 100:
            raise InputError(
                f"The order q must be from 1 to 100, not {value!r}. Lower orders depend on items "
                "too rare to be seen: compare richness at a common size or coverage instead."
            )
    return chosen
