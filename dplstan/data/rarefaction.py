"""Smaller samples, which need no model: they are subsamples of the data."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..base.numerics import Array, Real
from .spectrum import Spectrum

_WORK = 4e7  # the steps to spend on subsamples of a table's units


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


def chances_of_fewer(sizes: np.ndarray, total: int, n: int, least: int) -> Array:
    """The chance that n of `total` observations hold just j of an item's own, as (size, j < least).

    This is the hypergeometric law, as products that keep their digits at any total.
    """
    j, m = np.arange(least), sizes[:, None]
    ratios = np.maximum(m - j[:-1], 0) / (total - m + j[1:]) * np.maximum(n - j[:-1], 0) / j[1:]
    with np.errstate(divide="ignore"):
        logs = np.cumsum(np.log(np.hstack([np.ones_like(m), ratios])), axis=1)
    others = m - j
    logs[others > 0] += log_unseen(others[others > 0], total, n)
    return np.exp(logs)


def rarefy_repeats(data: Spectrum, size: float, whole: int, least: int) -> Moments:
    """The items that `size` of the `whole` observations or units show `least` times or more.

    The means are exact, and straight between whole sizes. The missing share is the chance that the
    next observation is of an item that has been seen less often.
    """
    if size > (below := int(size)):
        ends = np.array([rarefy_repeats(data, t, whole, least) for t in (below, below + 1)])
        return Moments(*(ends[0] + (size - below) * (ends[1] - ends[0])))
    p, total = below / whole, float(data.n if data.units else whole)
    doubtful = data.sizes * p < least + 10 * np.sqrt(least) + 30
    sizes, items = data.sizes[doubtful], data.clusters[doubtful].astype(float)
    own = chances_of_fewer(sizes, whole, below, least + 1)
    short = np.minimum(own[:, :-1].sum(axis=1), 1)
    variance = items @ (short * (1 - short))
    if not data.units:  # less what a fixed total explains
        variance -= (1 - p) * (least * items @ own[:, -1]) ** 2 / max(below, 1)
    others = chances_of_fewer(sizes - 1, whole - 1, min(below, whole - 1), least + 1)
    m, early = sizes.astype(float), np.minimum(others[:, :-1].sum(axis=1), 1)
    spread = m * early + m**2 * early * (1 - early) + p * m * (m - 1) * others[:, -1]
    return Moments(
        data.k - items @ short,
        max(variance, 0),
        (items * m) @ early / total,
        items @ spread / total**2,
    )


def subsample_moments(data: Spectrum, n: float, total: int, at_least: int = 1) -> Moments:
    """What n of the `total` observations show: taken singly, or by units for incidence data."""
    size = round(n / total * data.units, 9) if data.units else round(n)
    if at_least > 1:
        return rarefy_repeats(data, size, data.units or total, at_least)
    return rarefy_units(data, size, total) if data.units else rarefy(data, round(n), total)


def items_in_units(data: Spectrum, units: float, least: int, rng: np.random.Generator) -> Array:
    """Draws of the items that occur in `least` or more of some units, from the table itself.

    Units differ in richness, and items occur together, so this varies far more than `rarefy_units`
    supposes. If only a share of the items was kept, that excess is scaled up to them all.
    """
    assert data.units is not None and data.presences is not None
    spread, places = data.presences.spread, data.presences.units
    ends = np.append(0, np.cumsum(spread))
    table = scipy.sparse.csr_array(
        (np.ones(places.size, np.float32), places, ends), (spread.size, data.units)
    )
    found = []
    for _ in range(int(np.clip(_WORK / (places.size + 10 * data.units), 400, 4000)) // 100):
        order = rng.permuted(np.tile(np.arange(data.units)[:, None], 100), axis=0)
        chosen = order < np.floor(units + rng.random(100))  # a fraction of a unit is a chance
        found.append(np.count_nonzero(table @ chosen.astype(np.float32) >= least, axis=0))
    items = np.concatenate(found).astype(float)
    if spread.size == data.k:
        return items
    kept = Spectrum(*np.unique(spread, return_counts=True), units=data.units)
    whole, part = (rarefy_repeats(one, units, data.units, least) for one in (data, kept))
    excess = max(items.var() - part.k_variance, 0) * (data.k / kept.k) ** 2
    scale = np.sqrt((whole.k_variance + excess) / max(items.var(), 1e-9))
    return np.round(whole.k + (items - items.mean()) * scale)


def least_size(is_enough: Callable[[int], Any], most: int) -> int:
    """The least size from 1 to `most` that is enough, or else `most`."""
    return 1 + bisect_left(range(1, most), True, key=lambda size: bool(is_enough(size)))


def sample_coverage(data: Spectrum) -> float:
    """The share of the population that the data show, by Chao and Jost's (2012) formula.

    Examples
    --------
    >>> round(sample_coverage(Spectrum([1, 2, 3, 4, 5], [40, 25, 12, 6, 3], units=5)), 3)
    0.815
    """
    once, twice = (float(data.clusters[data.sizes == m].sum()) for m in (1, 2))
    others = (data.units or data.n) - 1
    again, twice = (others * once, twice) if twice else (others * max(once - 1, 0), 1)
    return 1 - once / data.n * (again / (again + 2 * twice) if others else 1)
