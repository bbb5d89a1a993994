"""Subsampling a spectrum without replacement, and without an entry for each item."""

import numpy as np
import scipy
from numpy.typing import NDArray

Counts = tuple[NDArray[np.int64], NDArray[np.int64]]  # sizes, and the items of each size
_ONE_BY_ONE = 30_000  # removing up to this many observations singly is quick


def tally(*parts: Counts) -> Counts:
    """Merge equal sizes, in increasing order, and drop what is empty."""
    sizes, clusters = (
        np.concatenate(c, dtype=np.int64, casting="unsafe") for c in zip(*parts, strict=True)
    )
    # Most sizes are small. They index their own totals, and only the others need sorting.
    reach = min(sizes.size, 2**16)
    large = sizes >= reach
    far, places = np.unique(sizes[large], return_inverse=True)
    distinct = np.append(np.arange(reach), far)
    sizes[large] = reach + places
    totals = np.zeros(distinct.size, np.int64)
    np.add.at(totals, sizes, clusters)
    keep = (distinct > 0) & (totals > 0)
    return distinct[keep], totals[keep]


def _thin(counts: Counts, p: float, rng: np.random.Generator) -> Counts:
    """Keep each observation with probability p."""
    sizes, clusters = counts
    crowded = clusters > 500 + 20 * np.sqrt(sizes)
    kept = rng.binomial(np.repeat(sizes[~crowded], clusters[~crowded]), p)
    parts = [(kept, np.ones_like(kept))]
    for m, items in zip(sizes[crowded], clusters[crowded], strict=True):
        # Many items of one size spread over the new sizes multinomially.
        reach = 25 + 10 * np.sqrt(m * p * (1 - p))
        j = np.arange(max(int(m * p - reach), 0), min(int(m * p + reach), m) + 1)
        log_pmf = j * np.log(p / (1 - p)) - scipy.special.betaln(j + 1, m - j + 1)
        pmf = np.exp(log_pmf - log_pmf.max())
        parts.append((j, rng.multinomial(items, pmf / pmf.sum())))
    return tally(*parts)


def _remove(counts: Counts, excess: int, rng: np.random.Generator) -> Counts:
    """Remove observations chosen at random, by their places in a row of all of them."""
    sizes, clusters = counts
    ends = np.cumsum(sizes * clusters)
    places = rng.choice(ends[-1], excess, replace=False, shuffle=False)
    row = np.searchsorted(ends, places, side="right")
    item_end = places + (ends[row] - 1 - places) % sizes[row]
    _, first, lost = np.unique(item_end, return_index=True, return_counts=True)
    hit, ones = sizes[row[first]], np.ones_like(lost)
    return tally(counts, (hit, -ones), (hit - lost, ones))


def subsample(counts: Counts, n: int, rng: np.random.Generator) -> Counts:
    """The spectrum of n of the observations, drawn without replacement."""
    while (total := int(counts[0] @ counts[1])) - n > _ONE_BY_ONE:
        # Whatever total it leaves, thinning leaves a uniform subsample of that total.
        target = n + 3 * np.sqrt(n * (1 - n / total)) + 3
        thinned = _thin(counts, target / total, rng)
        if thinned[0] @ thinned[1] >= n:
            counts = thinned
    return _remove(counts, total - n, rng)


def subsample_units(counts: Counts, units: int, kept: int, rng: np.random.Generator) -> Counts:
    """The incidence spectrum of `kept` of the units, drawn for each item on its own."""
    parts = []
    for m, items in zip(*counts, strict=True):
        if items > 10 * m + 1000:
            j = np.arange(m + 1)
            chances = scipy.stats.hypergeom.pmf(j, units, m, kept)
            parts.append((j, rng.multinomial(items, chances / chances.sum())))
        else:
            parts.append((rng.hypergeometric(m, units - m, kept, items), np.ones(items, np.int64)))
    return tally(*parts)
