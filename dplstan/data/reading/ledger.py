"""Totals by item that also remember in which units, and how early and late, each was seen."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..spectrum import Order, Spectrum
from .options import Report
from .tally import FEWEST_TO_MERGE, Counts, histogram

# A stream without units is divided at these positions, so that one lies within 9% of its middle.
_MARKS = np.unique(np.round(2 ** (np.arange(214) / 4))).astype(np.int64)
_PREFIX_MARKS = np.round(2 ** (np.arange(11, 108) / 2)).astype(np.int64)
_SHORTEST_PREFIX = 1 / 400
_LONG_PART = 100


class _Items(NamedTuple):
    """For each key: its total, the number of parts that hold it, and the first and last of them."""

    keys: Counts
    totals: Counts
    spread: NDArray[np.int32]
    first: NDArray[np.int32]
    last: NDArray[np.int32]


class Ledger:
    """Counts a stream that comes in numbered parts, in memory that grows with items and parts.

    Parameters
    ----------
    by_unit : bool
        The parts are sampling units, which the caller numbers. Otherwise they are stretches of
        growing length.
    ordered : bool
        The order of the stream is to be measured.
    """

    def __init__(self, *, by_unit: bool, ordered: bool) -> None:
        self._by_unit, self._ordered = by_unit, ordered
        self._items = _part(np.empty(0, np.int64), np.empty(0, np.int64), 0)
        self._waiting: list[tuple[Counts, Counts | None, NDArray[np.int32]]] = []
        self._held = self._n = self._rows = self._part = self._due = 0
        self._sizes = np.zeros(256, np.int64)
        self._prefixes: list[Spectrum] = []
        self._runs, self._latest = 0, None
        self.sorted_by = ""

    def add(self, keys: Counts, weights: Counts | None = None, units: Any = None) -> None:
        """Count the next rows.

        `keys` has an item for each row, or two for an edge. `weights` are positive, and `units`
        are numbers from 0 that never fall: one for each row, or one for all.
        """
        if not len(keys):
            return
        keys = keys.reshape(len(keys), -1)
        sizes = np.full(len(keys), keys.shape[1]) if weights is None else weights * keys.shape[1]
        starts = self._n + np.cumsum(sizes) - sizes
        if units is None:
            low, high = np.searchsorted(_MARKS, starts[[0, -1]], "right")
            units = low + np.searchsorted(_MARKS[low:high], starts, "right") if low < high else low
        parts = np.broadcast_to(np.asarray(units, np.int32), len(keys))
        opening = np.flatnonzero(np.r_[parts[0] != self._part, parts[1:] != parts[:-1]])
        self._measure(keys.ravel(), sizes, parts, opening)
        done = 0
        while self._ordered:
            due = opening[starts[opening] >= _PREFIX_MARKS[self._due]]
            row = int(due[0]) if due.size else len(keys)
            self._hold(keys, weights, parts, slice(done, row))
            if not due.size:
                return
            self._prefixes.append(self._spectrum(int(parts[row])))
            self._due, done = int(np.searchsorted(_PREFIX_MARKS, starts[row], "right")), row
        self._hold(keys, weights, parts, slice(None))

    def conclude(self, report: Report, units: int = 0) -> Counter[int]:
        """The pooled spectrum. Its units, empty ones included, and its order go in `report`."""
        if not self._n:
            return Counter()
        whole = self._spectrum(max(units, self._part + 1))
        report.by_unit = whole.by_unit or report.by_unit
        if self._ordered and (reason := self.sorted_by or self._sort(whole)):
            report.notes.append(f"The order was not used, since it is only a sort: {reason}.")
            if whole.by_unit:
                whole.by_unit.order = None
        elif whole.order:
            kept = tuple(p for p in self._prefixes if p.n >= _SHORTEST_PREFIX * whole.n)
            report.order = replace(whole.order, prefixes=kept)
        return histogram(self._items.totals)

    def unit_sizes(self) -> Counts:
        """The number of observations in each unit so far."""
        return self._sizes[: self._part + 1]

    def _measure(self, keys: Counts, sizes: Counts, parts: NDArray[Any], opening: Counts) -> None:
        self._part = int(parts[-1])
        if self._part >= self._sizes.size:
            self._sizes = np.r_[self._sizes, np.zeros(self._part + 1, np.int64)]
        firsts = np.union1d(opening, [0])
        self._sizes[parts[firsts]] += np.add.reduceat(sizes, firsts)
        self._n, self._rows = self._n + int(sizes.sum()), self._rows + len(keys)
        self._runs += int(np.count_nonzero(keys[1:] != keys[:-1]) + (keys[0] != self._latest))
        self._latest = keys[-1]

    def _hold(self, keys: Counts, weights: Counts | None, parts: NDArray[Any], rows: slice) -> None:
        ends, keys = keys.shape[1], keys[rows].ravel()
        if keys.size:
            weights = None if weights is None else weights[rows].repeat(ends)
            self._waiting.append((keys, weights, parts[rows].repeat(ends)))
            self._held += keys.size
        if self._held > max(self._items.keys.size, FEWEST_TO_MERGE):
            self._merge()

    def _merge(self) -> None:
        if not self._waiting:
            return
        waiting, self._waiting, self._held = self._waiting, [], 0
        keys, parts = (np.concatenate([batch[i] for batch in waiting]) for i in (0, 2))
        edges = [0, *(np.flatnonzero(parts[1:] != parts[:-1]) + 1).tolist(), keys.size]
        if len(edges) * _LONG_PART < keys.size and all(w is None for _, w, _ in waiting):
            # Keys alone sort several times faster than keys with something to carry.
            new = [
                _part(*np.unique(keys[start:end], return_counts=True), parts[start])
                for start, end in pairwise(edges)
            ]
        else:
            weights = [np.ones(k.size, np.int64) if w is None else w for k, w, _ in waiting]
            new = [_part(keys, np.concatenate(weights), parts)]
        del waiting, keys, parts
        self._items = _joined([self._items, *new])

    def _spectrum(self, parts: int) -> Spectrum:
        """The data so far, which fill this many parts."""
        self._merge()
        items = self._items
        pooled = Spectrum.from_counts(items.totals)
        if self._by_unit:
            pooled.by_unit = Spectrum(*np.unique(items.spread, return_counts=True), units=parts)
        if self._ordered:
            ends = np.cumsum(self._sizes[:parts])
            middle = int(np.abs(2 * ends - pooled.n).argmin())
            pooled.order = self._halves(middle + 1, int(ends[middle]))
            if pooled.by_unit:
                pooled.by_unit.order = self._halves(parts // 2, parts // 2)
        return pooled

    def _halves(self, parts: int, split: int) -> Order | None:
        before, after = (self._items.first < parts).sum(), (self._items.last >= parts).sum()
        return Order(split, int(before), int(after)) if before and after else None

    def _sort(self, whole: Spectrum) -> str:
        """How the data are sorted, if items return far less often than they would by chance."""
        if whole.order is None:
            return ""
        sizes, clusters = whole.sizes.astype(float), whole.clusters
        if not self._by_unit:
            by_chance = self._rows * (1 - (sizes / whole.n) ** 2 @ clusters) - whole.k
            grouped = by_chance >= 5 and self._runs - whole.k <= by_chance / 20
            return "the rows of each item come together" if grouped else ""
        share = whole.order.split / whole.n
        by_chance = (1 - share**sizes - (1 - share) ** sizes) @ clusters
        in_both = whole.order.before + whole.order.after - whole.k
        apart = by_chance >= 10 and in_both <= min(1, by_chance / 50)
        return "the early and the late units have next to no item in common" if apart else ""


def _part(keys: Counts, totals: Counts, parts: Any) -> _Items:
    parts = np.broadcast_to(np.asarray(parts, np.int32), keys.size)
    return _Items(keys, totals, np.ones(keys.size, np.int32), parts, parts)


def _joined(pieces: list[_Items]) -> _Items:
    """One row a key. The pieces are in order of time, which a stable sort keeps."""
    keys = np.concatenate([piece.keys for piece in pieces])
    bits = keys.size.bit_length()
    if keys.min() >= 0 and keys.max() < 2 ** (62 - bits):  # ids leave room for their places
        order = np.sort(keys << bits | np.arange(keys.size)) & (2**bits - 1)
    else:
        order = np.argsort(keys, kind="stable")
    keys = keys[order]
    again = keys[1:] == keys[:-1]
    starts = np.flatnonzero(np.r_[True, ~again])

    def field(name: str) -> NDArray[Any]:
        return np.concatenate([getattr(piece, name) for piece in pieces])[order]

    spread, first, last = field("spread"), field("first"), field("last")
    spread[1:] -= again & (first[1:] == last[:-1])  # a part that two pieces share counts once
    return _Items(
        keys[starts],
        np.add.reduceat(field("totals"), starts),
        np.add.reduceat(spread, starts, dtype=np.int32),
        first[starts],
        last[np.r_[starts[1:], keys.size] - 1],
    )
