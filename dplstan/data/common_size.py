"""Samples of unequal depth, measured at one size. This needs no model and no random numbers."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np

from ..base.errors import InputError
from ..base.numerics import Array
from .rarefaction import log_unseen
from .spectrum import Spectrum

SHALLOW = 0.25  # of the least of the groups' median sizes
_SERIES_FROM = 400  # the mean count above which a series gives the entropy to 1e-9


class Diversity(NamedTuple):
    """The Hill numbers of orders 0, 1 and 2."""

    richness: float
    hill_1: float
    hill_2: float


def size_of(data: Spectrum) -> int:
    """What a subsample is drawn from: the observations, or the units of incidence data."""
    return data.units or data.n


def common_size(
    sizes: Mapping[str, int], groups: Mapping[str, Hashable] | None = None
) -> tuple[int, list[str]]:
    """The size to compare samples at, and the samples that are too small to take part.

    One failed sample must not drag the size down, so those below a quarter of the median are left
    out. With `groups`, that is the least of the groups' medians, so that no group is lost.

    Examples
    --------
    >>> common_size({"a": 900, "b": 4, "c": 1200, "d": 700})
    (700, ['b'])
    """
    by_group = defaultdict(list)
    for name, size in sizes.items():
        by_group[groups[name] if groups else None].append(size)
    floor = SHALLOW * min(np.median(part) for part in by_group.values())
    left_out = [name for name, size in sizes.items() if size < floor]
    return int(min(size for size in sizes.values() if size >= floor)), left_out


def diversity_at(data: Spectrum, size: int) -> Diversity:
    """The Hill numbers of the expected spectrum of a subsample, drawn without replacement.

    `size` counts observations, or the units of incidence data. These are the rarefied values of
    Chao and others (2014), which iNEXT's ``estimateD`` gives.

    Examples
    --------
    >>> [round(value, 3) for value in diversity_at(Spectrum([2], [2]), 2)]
    [1.667, 1.587, 1.5]
    """
    whole = size_of(data)
    if data.min_count > 1:
        raise InputError("A truncated list has no subsamples: its rare items are unknown.")
    if not 1 <= size <= whole:
        raise InputError(f"A subsample of {size:,} cannot be drawn from {whole:,}.")
    counts, items = data.sizes.astype(float), data.clusters.astype(float)
    total = size / whole * data.n
    richness = items @ -np.expm1(log_unseen(data.sizes, whole, size))
    entropy = np.log(total) - items @ _mean_j_log_j(counts, whole, size) / total
    pairs = items @ (counts * (counts - 1)) * size * (size - 1) / max(whole * (whole - 1), 1)
    return Diversity(float(richness), float(np.exp(entropy)), float(total**2 / (total + pairs)))


def _mean_j_log_j(counts: Array, n: float, m: float) -> Array:
    """For each count, the mean of j log j, where j of its observations are among m out of n."""
    mean = counts * (m / n)
    variance = mean * (1 - counts / n) * (n - m) / max(n - 1, 1)
    third = variance * (1 - 2 * counts / n) * (n - 2 * m) / max(n - 2, 1)
    # Taylor's series about the mean, with the fourth moment of a normal.
    result = mean * np.log(mean) + (variance / 2 - third / (6 * mean)) / mean
    result += variance**2 / (4 * mean**3)
    if (few := mean < _SERIES_FROM).any():
        result[few] = _summed(counts[few], n, m, mean[few], 8 * np.sqrt(variance[few]) + 12)
    return result


def _summed(counts: Array, n: float, m: float, mean: Array, reach: Array) -> Array:
    """The same, over every j within `reach` of the mean. All the ranges lie in one flat array."""
    low = np.maximum(np.floor(mean - reach), np.maximum(counts + m - n, 0))
    high = np.minimum(np.ceil(mean + reach), np.minimum(counts, m))
    widths = (high - low + 1).astype(int)
    starts = np.cumsum(widths) - widths
    j = np.arange(widths.sum()) + np.repeat(low - starts, widths)
    c = np.repeat(counts, widths)
    # The ratio of each chance to the last keeps the digits that gamma functions of 1e9 would lose.
    with np.errstate(divide="ignore"):
        steps = np.log((c - j + 1) * (m - j + 1) / (j * (n - c - m + j)))
    steps[starts] = 0
    logs = np.cumsum(steps)
    chances = np.exp(logs - np.repeat(np.maximum.reduceat(logs, starts), widths))
    terms = chances * j * np.log(np.maximum(j, 1))
    return np.add.reduceat(terms, starts) / np.add.reduceat(chances, starts)
