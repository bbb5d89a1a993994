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


def _log_unseen(sizes: np.ndarray, total: int, n: int) -> Array:
    """log of the chance that n of `total` observations hold none of an item's own."""
    result = np.full(sizes.size, -np.inf)
    possible = sizes <= total - n
    small = possible & (sizes <= 2**16)
    if small.any():  # a sum keeps the digits that a ratio of gamma functions would lose
        steps = np.log1p(-n / (float(total) - np.arange(sizes[small].max())))
        result[small] = np.cumsum(steps)[sizes[small] - 1]
    m = sizes[possible & ~small].astype(float)
    rest = total - m + 1
    result[possible & ~small] = scipy.special.betaln(rest, m) - scipy.special.betaln(rest - n, m)
    return result


def rarefy(data: Spectrum, n: int, total: int) -> Moments:
    """What n of the `total` observations show of the items that the spectrum lists.

    The means are exact (Hurlbert 1971; Chao and Jost 2012). The variances are those of
    independent thinning, given its total.
    """
    m, items, p = data.sizes.astype(float), data.clusters.astype(float), n / total
    log_unseen = _log_unseen(data.sizes, total, n)
    unseen, seen = np.exp(log_unseen), -np.expm1(log_unseen)
    # The chance that one given observation of an item would be its first: Good-Turing at p = 1.
    first = np.exp(_log_unseen(np.maximum(data.sizes - 1, 1), total - 1, min(n, total - 1)))
    first[m == 1] = 1
    with_total = p * (items * m) @ unseen
    variance = items @ (unseen * seen) - (with_total**2 / (n * (1 - p)) if p < 1 else 0)
    spread = m * (m - 1) * (1 - p) ** np.maximum(m - 2, 0) * seen + (m * first) ** 2
    missing = (items * m) @ first / total
    return Moments(items @ seen, max(variance, 0), missing, items @ spread / float(total) ** 2)
