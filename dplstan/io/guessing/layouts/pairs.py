"""Tell a spectrum, an edge list, and ids with counts apart, from their numbers alone."""

import numpy as np
from numpy.typing import NDArray

from .columns import Column

Vector = NDArray[np.float64]


def judge_pair(first: Column, second: Column) -> str | None:
    """The format of two columns of whole numbers, or None if the evidence is not clear.

    For ``counts``, the second column holds the counts.
    """
    rows = ~np.isnan(first.values + second.values)
    left, right = first.values[rows], second.values[rows]
    if np.unique(left).size < left.size:
        return "edges" if _are_edges(left, right) else None
    if is_spectrum(left[right > 0], right[right > 0]):
        return "spectrum"
    order = np.argsort(left)
    return "counts" if _are_counts(left[order], right[order]) else None


def is_spectrum(sizes: Vector, clusters: Vector) -> bool:
    """Whether `clusters` falls along `sizes`, once in order, as only a spectrum does."""
    order = np.argsort(sizes)
    sizes, clusters = sizes[order], clusters[order]
    tested, jumps = _jumps(clusters)
    if not _falls_steeply(clusters) or jumps > 0.1 * tested:
        return False
    # Large sizes are rare, so they lie far apart. Ranks and ids are evenly spaced.
    gaps, third = np.diff(sizes), sizes.size // 3
    if np.sum(clusters == 1) >= 10 * (1 + np.sum(gaps > 1)):
        return False  # where so many sizes have one item, some would have none
    if np.median(gaps[:third]) == 1 and gaps[-third:].mean() >= 2 * gaps[:third].mean():
        return bool(np.median(clusters[-third:]) <= 3 or tested >= 5)
    # Counts in order of rank never rise, but a spectrum does, by chance.
    return tested >= 5 and int((np.diff(clusters) > 0).sum()) >= 2 and np.median(gaps) == 1


def falls(sizes: Column, clusters: Column) -> bool:
    """Whether whole numbers rise from 1 beside counts that fall steeply, with no tail of 1s."""
    if not (sizes.is_rising and sizes.numbers[0] == 1 and _falls_steeply(clusters.numbers)):
        return False
    values = clusters.numbers
    tail = sizes.is_serial and np.sum(values == 1) >= max(2, values.size / 4)
    return values[0] == values.max() and not tail and (np.diff(values[:4]) < 0).all().item()


def decays_steeply(sizes: Column, clusters: Column) -> bool:
    """Whether a few rows fall far faster than counts by rank do, as a library's duplicates do."""
    values = clusters.numbers
    steep = (np.diff(values) <= 0).all() and values[0] >= 10 * values.size**3 * max(values[-1], 1)
    return bool(steep) and falls(sizes, clusters)


def _falls_steeply(values: Vector) -> bool:
    """Whether some early value is several times the usual late one."""
    third = values.size // 3
    return values.size >= 4 and values[:third].max() >= 4 * max(1, np.median(values[-third:]))


def _jumps(values: Vector) -> tuple[int, int]:
    """How many neighbours are large enough to compare, and how many of them differ widely."""
    # The first steps of a spectrum are steep, and its last row may pool the rest.
    before, after = values[3:-2], values[4:-1]
    larger = np.maximum(before, after)
    tested = larger >= 10
    noise = 2.5 * np.sqrt(np.abs(before + after)) + 0.3 * larger
    return int(tested.sum()), int((np.abs(after - before) > noise)[tested].sum())


def _are_counts(ids: Vector, counts: Vector) -> bool:
    if ids.size < 20 or np.mean(counts == 1) < 0.25:
        return False
    if (np.diff(counts) <= 0).all():  # a spectrum would have gaps before so long a run of ones
        return bool((np.diff(ids) == 1).all())
    start = ids.size // 10
    if np.mean(counts[:start] == 1) >= 0.25 and counts[start:-1].max() >= 8:
        return True  # a spectrum has its large numbers first
    tested, jumps = _jumps(counts)
    return tested >= 4 and jumps > 0.4 * tested


def _are_edges(sources: Vector, targets: Vector) -> bool:
    """Nodes come again in both columns, which neither sizes nor ids do."""
    rows = sources.size
    fewer, more = sorted(np.unique(nodes).size for nodes in (sources, targets))
    if fewer == 1 or rows - more < min(20, max(1, rows / 10)) or np.mean(sources == targets) > 0.5:
        return False
    # Ids that come again may stand beside their counts, most of which are 1.
    return not (rows >= 20 and np.mean(targets == 1) > 0.4 and np.mean(sources == 1) < 0.1)


def share_names(first: Column, second: Column) -> bool:
    """Whether two columns of words draw on one set of names, as the two ends of edges do."""
    if np.mean(first.cells == second.cells) > 0.2:  # words and their lemmas
        return False
    common = len(first.distinct & second.distinct)
    fewer = min(len(first.distinct), len(second.distinct))
    return common >= 0.2 * fewer > 0 or common >= 200
