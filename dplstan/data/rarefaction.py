"""Smaller samples, which need no model: they are subsamples of the data."""

from typing import NamedTuple

import numpy as np
import scipy

from ..base.numerics import Array, Real
from .spectrum import Spectrum


class Moments(NamedTuple):
    """The mean and variance of the distinct items, and of the chance that the next one is new."""

    k: Real
    k_variance: Real
    missing: Real
    missing_variance: Real


def log_unseen(sizes: np.ndarray, total: int, n: int) -> Array:
    """log of the chance that n of `total` observations hold none of an item's own."""
    result = np.full(sizes.size, -np.inf)
    possible = sizes <= total - n
    small = possible & (sizes <= 2**16)
    if small.any():  # a sum keeps the digits that a ratio of gamma functions would lose
        steps = np.log1p(-n / (float(total) - np.arange(sizes[small].max())))
        result[small] = np.cumsum(steps)[sizes[small] - 1]
    if (large := possible & ~small).any():
        m = sizes[large].astype(float)
        rest = total - m + 1
        result[large] = scipy.special.betaln(rest, m) - scipy.special.betaln(rest - n, m)
    return result


def _first(data: Spectrum, n: int, total: int) -> Array:
    """The chance that one given observation of an item, after n others, would be its first."""
    others = np.maximum(data.sizes - 1, 1)
    return np.where(data.sizes == 1, 1, np.exp(log_unseen(others, total - 1, min(n, total - 1))))


def rarefy(data: Spectrum, n: int, total: int) -> Moments:
    """What n of the `total` observations show of the items that the spectrum lists.

    The means are exact (Hurlbert 1971; Chao and Jost 2012). The variances are those of
    independent thinning, given its total.
    """
    m, items, p = data.sizes.astype(float), data.clusters.astype(float), n / total
    log_chance = log_unseen(data.sizes, total, n)
    unseen, seen = np.exp(log_chance), -np.expm1(log_chance)
    first = _first(data, n, total)
    with_total = p * (items * m) @ unseen
    variance = items @ (unseen * seen) - (with_total**2 / (n * (1 - p)) if p < 1 else 0)
    spread = m * (m - 1) * (1 - p) ** np.maximum(m - 2, 0) * seen + (m * first) ** 2
    missing = (items * m) @ first / total
    return Moments(items @ seen, max(variance, 0), missing, items @ spread / float(total) ** 2)


def rarefy_units(data: Spectrum, units: float, total: int) -> Moments:
    """What some of an incidence spectrum's units show, as `rarefy` does for observations.

    The means are exact (Chao and others 2014), and straight between whole units. The variances
    take the items as independent. The missing share is of `total` observations.
    """
    assert data.units is not None
    m, items, whole = data.sizes.astype(float), data.clusters.astype(float), int(units)
    if units > whole:
        ends = np.array([rarefy_units(data, t, total) for t in (whole, whole + 1)])
        return Moments(*(ends[0] + (units - whole) * (ends[1] - ends[0])))
    unseen = np.exp(log_unseen(data.sizes, data.units, whole))
    first = m * _first(data, whole, data.units) / total
    return Moments(
        items @ (1 - unseen), items @ (unseen - unseen**2), items @ first, items @ first**2
    )


def subsample_moments(data: Spectrum, n: float, total: int) -> Moments:
    """What n of the `total` observations show: taken singly, or by units for incidence data."""
    if data.units:
        return rarefy_units(data, round(n / total * data.units, 9), total)
    return rarefy(data, round(n), total)
