"""A Lévy density as a curve on a grid, for many draws at once.

Time is in units of the present effort, so an item's weight w is its expected count. f is the
density of items in x = log w, and every answer is a sum over the grid.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy

from ..base.numerics import Array, Real
from ..data.thinning import Counts, tally

STEP = 0.25
_CELLS_BELOW = 160  # as in flexible.stan
RESOLVED = 32  # up to this count, an item's weight is uncertain by more than the grid's step


def grid(lightest: float, cells: int) -> Array:
    return lightest + STEP * np.arange(cells)


def chance_of_at_least(m: Real, w: Real, units: float | None) -> Array:
    """P(count >= m | w). The count is Poisson, or binomial over the units."""
    if not units:
        return scipy.special.gammainc(m, w)
    rest = units - m + 1  # the beta function also bridges the gaps between whole numbers of units
    chance = scipy.special.betainc(m, np.where(rest > 0, rest, 1), -np.expm1(-w / units))
    return np.where(rest > 0, chance, 0)


@dataclass(frozen=True, eq=False)
class Curve:
    """log f at each x, with shape (draw, x); and the number of units, for incidence data."""

    x: Array
    log_f: Array
    units: int | None = None

    @classmethod
    def continued(cls, lightest: float, log_f: Array, units: int | None) -> Self:
        """The curve of flexible.stan, which goes on below its grid with a slope of 1/2."""
        below = STEP * np.arange(-_CELLS_BELOW, 0)
        whole = np.empty((len(log_f), below.size + log_f.shape[1]))
        np.subtract(log_f[:, :1], below / 2, out=whole[:, : below.size])
        whole[:, below.size :] = log_f
        return cls(grid(lightest + below[0], whole.shape[1]), whole, units)

    @property
    def step(self) -> float:
        return float(self.x[-1] - self.x[0]) / (self.x.size - 1)

    @cached_property
    def w(self) -> Array:
        return np.exp(self.x)

    @cached_property
    def items(self) -> Array:
        """The expected items in each cell, seen or not."""
        items = np.exp(self.log_f)
        items *= self.step
        return items

    def expected_count(self, w: Array) -> Array:
        """The count that a weight gives on average. A unit counts an item only once."""
        return -self.units * np.expm1(-w / self.units) if self.units else w

    def log_chance(self, m: Real, w: Array) -> Array:
        """log P(count = m | w)."""
        if not self.units:
            return m * np.log(w) - w - scipy.special.gammaln(m + 1)
        absent = self.units - m
        ways = -np.log1p(self.units) - scipy.special.betaln(m + 1, absent + 1)
        return ways + m * np.log(-np.expm1(-w / self.units)) - w * absent / self.units

    def refined(self, parts: int) -> Self:
        """The same curve with each cell cut in parts, for sums that are sharper than a cell."""
        if parts == 1:
            return self
        x = np.linspace(self.x[0], self.x[-1], parts * (self.x.size - 1) + 1)
        return type(self)(x, self._log_f_at(x), self.units)

    def _log_f_at(self, x: Array) -> Array:
        left = np.clip(((x - self.x[0]) / self.step).astype(int), 0, self.x.size - 2)
        part = (x - self.x[left]) / self.step
        return (1 - part) * self.log_f[:, left] + part * self.log_f[:, left + 1]

    def unlisted(self, min_count: int) -> Array:
        """For each cell, the chance that an item is missing from a list with this cut."""
        if min_count == 1:
            return np.exp(-self.w)
        return 1 - chance_of_at_least(min_count, self.w, self.units)

    def new_items(self, times: float, min_count: int = 1) -> Array:
        """The expected items that are not listed now, and are seen by this effort."""
        if min_count == 1:
            return self.items @ (-np.exp(-self.w) * np.expm1((1 - times) * self.w))
        listed = chance_of_at_least(min_count, self.w, self.units)
        return self.items @ np.maximum(-np.expm1(-times * self.w) - listed, 0)

    def distinct(self, times: float = 1) -> Array:
        """The expected items that are seen by this effort: the paper's psi."""
        return self.items @ -np.expm1(-times * self.w)

    def unseen(self, times: float = 1, power: int = 1) -> Array:
        """The expected counts, to a power, summed over the items still unseen at this effort."""
        return self.items @ (self.expected_count(self.w) ** power * np.exp(-times * self.w))

    def unlisted_observations(self, min_count: int) -> Array:
        """The expected observations of the items below the cut, by size-biasing the count."""
        if not self.units:
            return self.items @ (self.w * self.unlisted(min_count - 1))
        others = self.units - 1
        fewer = 1 - chance_of_at_least(min_count - 1, self.w * others / self.units, others)
        return self.items @ (self.expected_count(self.w) * fewer)

    def items_from(self, cuts: Array) -> Array:
        """The expected items with each count or more, as (draw, cut).

        A large count is sharper than a cell, so this takes a finer grid, through a spline.
        """
        step, near = STEP / 32, self.x > -3.5
        fine = np.arange(-3, self.x[-1] + STEP / 2, step)
        spline = scipy.interpolate.CubicSpline(self.x[near], self.log_f[:, near], axis=1)
        # The two grids hand over smoothly about x = -1, so that each keeps its accuracy.
        share = scipy.special.ndtr(np.append(-1 - self.x, fine + 1) / 0.3)
        x = np.append(self.x, fine)
        items = np.hstack([self.items, step * np.exp(spline(fine))]) * share
        return items @ chance_of_at_least(cuts, np.exp(x)[:, None], self.units)

    def sample(self, min_count: int, rng: np.random.Generator) -> Counts:
        """A fresh spectrum from the first draw: Poisson items in narrow ranges of counts."""
        top = self.units + 1 if self.units else min(2 * self.w[-1] + 50, 2.0**53)
        cuts = np.unique(np.geomspace(min_count, top, int(50 * np.log(top)) + 2).round())
        items = rng.poisson(np.maximum(-np.diff(self.items_from(cuts)[0]), 0))
        sizes, single = cuts[:-1].astype(np.int64), np.diff(cuts) == 1
        low, width = (np.repeat(part[~single], items[~single]) for part in (sizes, np.diff(cuts)))
        spread = low + rng.integers(width)
        return tally((sizes[single], items[single]), (spread, np.ones_like(spread)))

    def weight_given(self, m: float) -> tuple[Array, Array]:
        """The weight of an item with a count of m: some values, and their chances in each draw."""
        x, log_f = self.x, self.log_f
        if m > RESOLVED and m != self.units:
            if self.units:
                weight = -self.units * np.log1p(-m / self.units)
                sd = np.sqrt(m / (1 - m / self.units)) / weight
            else:
                weight, sd = m, m**-0.5
            x = np.log(weight) + sd * np.linspace(-8, 8, 33)
            log_f = self._log_f_at(x)
        w = np.exp(x)
        absent = 1 - m / self.units if self.units else 1
        # This is log_chance but for a constant, in a form that keeps its digits at any count.
        log_p = log_f + (m * np.log(self.expected_count(w) / m) - (w - m) * absent)
        chances = np.exp(log_p - log_p.max(axis=1, keepdims=True))
        return w, chances / chances.sum(axis=1, keepdims=True)

    def exponent(self) -> tuple[Array, Array]:
        """The weights between the cells, and the local exponent -d log f / dx at each."""
        return self.w[:-1] * np.exp(self.step / 2), -np.diff(self.log_f) / self.step
