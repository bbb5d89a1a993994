"""What subsamples of a common size are expected to hold, item by item. Nothing is random.

If X and Y are an item's counts in two subsamples, E min(X, Y) is the sum over k of P(X ≥ k)
P(Y ≥ k). So each sample gets a row of those tails, and one product of matrices serves all pairs.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from ...base.numerics import Array

MEASURES = ("bray_curtis", "sorensen")
_NEGLIGIBLE = 1e-8  # a chance in the upper tail
_CHUNK = 500_000  # tails in memory at once
_DENSE = 20  # a column that one sample in so many has is quicker as part of a dense matrix


def _ranges(widths: np.ndarray) -> np.ndarray:
    """0, 1, ..., width - 1 for each width, one after another."""
    return np.arange(widths.sum()) - np.repeat(np.cumsum(widths) - widths, widths)


def _hypergeometric(counts: Array, n: float, m: float) -> tuple[Array, Array, np.ndarray]:
    """For each count, the numbers j of it that m out of n may hold, and their chances.

    They lie in two flat arrays, and the third says where each count's begin.
    """
    mean = counts * (m / n)
    reach = 6 * np.sqrt(mean * (1 - counts / n) * (1 - m / n)) + 5
    low = np.maximum(np.floor(mean - reach), np.maximum(counts + m - n, 0))
    widths = (np.minimum(np.ceil(mean + reach), np.minimum(counts, m)) - low + 1).astype(int)
    starts = np.cumsum(widths) - widths
    j, c = _ranges(widths) + np.repeat(low, widths), np.repeat(counts, widths)
    with np.errstate(divide="ignore"):  # the log of each chance's ratio to the last
        steps = np.log((c - j + 1) * (m - j + 1) / (j * (n - c - m + j)))
    steps[starts] = 0
    logs = np.cumsum(steps)
    chances = np.exp(logs - np.repeat(np.maximum.reduceat(logs, starts), widths))
    return j, chances / np.repeat(np.add.reduceat(chances, starts), widths), starts


class Subsamples:
    """`size` observations, or units, drawn from each row of a sparse table of samples by items."""

    def __init__(self, counts: Any, wholes: Sequence[int], size: int) -> None:
        counts = scipy.sparse.csr_array(counts, dtype=float, copy=True)
        counts.sum_duplicates()
        counts.eliminate_zeros()
        tails, entries, offset = [], [], 0
        for row, whole in zip(np.split(counts.data, counts.indptr[1:-1]), wholes, strict=True):
            distinct, which = np.unique(row, return_inverse=True)
            j, chances, starts = _hypergeometric(distinct, float(whole), float(size))
            before = np.cumsum(chances) - chances  # each count adds 1 to it
            tails.append(1 - before + np.repeat(before[starts], np.diff(starts, append=j.size)))
            largest = np.maximum.reduceat(j * (tails[-1] > _NEGLIGIBLE), starts)
            roots = np.add.reduceat(chances * np.sqrt(j), starts)
            entries.append(np.array([starts + offset, j[starts], largest, roots])[:, which])
            offset += j.size
        self._tails, self._counts = np.concatenate(tails), counts
        # For each entry of the table: where its tails begin, and its least and largest count.
        *self._places, roots = np.hstack(entries)
        self.roots = scipy.sparse.csr_array((roots, counts.indices, counts.indptr), counts.shape)

    def distances(self, measure: str) -> Array:
        """1 less twice what two subsamples are expected to share, over what they hold together."""
        table, samples = self._counts.tocoo(), self._counts.shape[0]
        start, least, largest = (part.astype(int) for part in self._places)
        if measure == "sorensen":
            largest = np.minimum(largest, 1)
        widths = np.zeros(table.shape[1], int)
        np.maximum.at(widths, table.col, largest)
        first = np.cumsum(widths) - widths  # each item has a column for each k
        chunk = (np.cumsum(np.bincount(table.col, largest)) // _CHUNK).astype(np.uint16)[table.col]
        order = np.argsort(chunk, kind="stable")  # so the entries stay in the order of their rows
        shared, totals = np.zeros((samples, samples)), np.zeros(samples)
        for at in np.split(order, np.flatnonzero(np.diff(chunk[order])) + 1):
            width, begin = largest[at], first[table.col[at]]
            k = _ranges(width)
            steps = np.maximum(k + np.repeat(1 - least[at], width), 0)
            tails = self._tails[np.repeat(start[at], width) + steps]
            columns = k + np.repeat(begin - begin.min(), width)
            ends = np.r_[0, np.bincount(table.row[at], width, samples).cumsum()].astype(int)
            filled = np.bincount(columns, minlength=1)
            part = scipy.sparse.csr_array((tails, columns, ends), (samples, filled.size))
            is_dense = filled * _DENSE > samples
            dense, sparse = part[:, is_dense].toarray(), part[:, ~is_dense & (filled > 1)]
            shared += dense @ dense.T + (sparse @ sparse.T).toarray()
            totals += part.sum(axis=1)
        distances = 1 - (shared + shared.T) / (totals[:, None] + totals)
        np.fill_diagonal(distances, 0)
        return distances.round(12).clip(0, 1)
