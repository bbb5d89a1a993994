"""The totals that a negative binomial finds likely, as a check on the flexible model's.

Under a small shape most items are far too rare to be seen, yet the curve of those that were seen
bends as if it were about to end. The flexible model's prior carries that bend on.
"""

import math

import numpy as np

from ..base.numerics import Array
from ..data.spectrum import Spectrum
from ..models.alternatives import LOG_SERIES
from ..models.curve import Curve

_SHAPES = np.geomspace(0.002, 10, 30)
_DISPERSION = 1e4  # of the bins, as in flexible.stan
# These are deviances. docs/diversity.md says how they were chosen.
_AS_GOOD = 0.5  # above the flexible model's, for each degree of freedom
_LIKELY, _LIKELY_IN_UNITS = 3.84, 1.5  # above the best negative binomial's


def _chance_from(m: float, curve: Curve) -> Array:
    """P(count >= m) in each cell, by integrating the density of the weight that first gives m.

    `chance_of_at_least` would load scipy.special, which adds a sixth to a forecast's time.
    """
    absent = 1 - (m - 1) / curve.units if curve.units else 1
    usual = -curve.units * np.log1p(-m / (curve.units + 1)) if curve.units else m
    x = np.log(usual) + np.sqrt(m / absent) / usual * np.linspace(-20, 8, 1401)
    w = np.exp(x)
    log_density = x + (m - 1) * np.log(curve.expected_count(w) / m) - (w - m) * absent
    density = np.exp(log_density - log_density.max())
    return np.interp(curve.x, x, (density.cumsum() - density / 2) / density.sum())


class _Bins:
    """The data in bins that end where the curve's cells do, with the last bin open."""

    def __init__(self, data: Spectrum, curve: Curve) -> None:
        self.cells = curve.x > -16
        self.x = curve.x[self.cells]
        ends = np.ceil(curve.expected_count(np.exp(self.x + curve.step / 2)))
        edges = np.unique(np.clip([*range(13), *ends], data.min_count, data.largest))
        self.items = np.bincount(np.searchsorted(edges, data.sizes, "right") - 1, data.clusters)
        at_least = np.transpose([_chance_from(edge, curve)[self.cells] for edge in edges])
        self.chances = np.maximum(-np.diff(at_least, append=0), 0)  # (cell, bin)

    def deviance(self, density: Array) -> Array:
        """Of each density over the cells, once it is scaled to the number of items seen."""
        means, y = density @ self.chances + 1e-200, self.items
        means *= y.sum() / means.sum(axis=-1, keepdims=True)
        rest = (y + _DISPERSION) * np.log((y + _DISPERSION) / (means + _DISPERSION))
        return 2 * (np.log(np.maximum(y, 1) / means) @ y - rest.sum(axis=-1))

    def profile(self, shapes: Array) -> Array:
        """For each shape, the least deviance over the scales, and the share of items seen there."""
        a, step = shapes[:, None, None], (self.x[-1] + 12) / 4
        best = np.full_like(a, self.x[-1] + 3 - 2 * step)
        log_gamma = np.vectorize(math.lgamma)(a)
        while step > 5e-4:  # the log scale is found by halving the step
            tried = best + step * np.arange(-1, 2)[:, None]
            z = self.x - tried
            density = np.exp(np.maximum(a * z - np.exp(z) - log_gamma, -300))
            deviance = self.deviance(density)
            best, step = np.take_along_axis(tried, deviance.argmin(1)[:, None, None], 1), step / 2
        seen = density[:, 1] @ self.chances.sum(axis=1) * (self.x[1] - self.x[0])
        return np.array([shapes, deviance.min(axis=1), seen])


def largest_likely_total(data: Spectrum, curve: Curve) -> float:
    """The upper end of the profile likelihood interval for a negative binomial's total.

    It is 0 if the negative binomial fits worse than the curve, and infinite if Fisher's log-series
    is about as likely.
    """
    bins = _Bins(data, curve)
    coarse = bins.profile(_SHAPES)
    margin = _LIKELY_IN_UNITS if data.units else _LIKELY
    best_and_least = _SHAPES[[coarse[1].argmin(), np.argmax(coarse[1] <= coarse[1].min() + margin)]]
    finer = np.outer(best_and_least, np.geomspace(0.75, 1.3, 16)).ravel()
    shapes, deviance, seen = np.hstack([coarse, bins.profile(finer)])
    flexible = bins.deviance(curve.items.mean(axis=0)[bins.cells])
    if deviance.min() > flexible + _AS_GOOD * max(bins.items.size - 3, 2):
        return 0
    likely = deviance <= deviance.min() + margin
    return np.inf if shapes[likely].min() < LOG_SERIES else float(data.k / seen[likely].min())
