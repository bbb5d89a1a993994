"""Counts by item and sample: what every input becomes."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....base.errors import InputError
from ...validation import LARGEST_TOTAL
from ..common.layout import Layout
from .labels import Codes, Packed, Serial, merged

Counts = NDArray[np.int64]
BATCH = 2**20
# A stream is divided at these positions, so that one lies within 9% of its middle.
_MARKS = np.unique(np.round(2 ** (np.arange(214) / 4))).astype(np.int64)


class Fault(NamedTuple):
    """A cell that holds no count. It is an error unless its item or its sample is left out."""

    cell: str
    message: str


@dataclass
class Tally:
    """The counts of a table, before its margins are left out or after.

    In a spectrum the items are the sizes, and their counts the numbers of clusters.

    Attributes
    ----------
    totals : ndarray
        The count of each item in all samples.
    matrix : scipy.sparse.csr_array or None
        Samples by items, if there are samples.
    stretches : scipy.sparse.csr_array or None
        As `matrix`, for the successive parts of a stream whose order is to be measured.
    in_order : bool
        The samples come one after another, so that they are those parts.
    runs : tuple of int
        The number of rows in the stream, and of runs of rows that have one item.
    sorted_by : str
        How the rows are known to be sorted, if they are.
    faults : dict
        By sample and item. Item -1 stands for too many to tell apart.
    gone : set of int
        The items that have been left out. They keep their numbers, with counts of 0.
    metadata : dict
        What the input says of its samples: a value for each, under each heading.
    nameless : str
        The error for rows that name no sample.
    plain_words : bool
        The items are words, among which "total" and "unknown" are no surprise.
    has_zeros : bool
        A count of 0 was written.
    shared : bool
        An item in one sample can be known again in another.
    """

    layout: Layout
    items: Sequence[str]
    totals: Counts
    samples: Sequence[str] = ()
    matrix: Any = None
    stretches: Any = None
    in_order: bool = True
    runs: tuple[int, int] = (0, 0)
    sorted_by: str = ""
    faults: dict[int, dict[int, Fault]] = field(default_factory=dict)
    gone: set[int] = field(default_factory=set)
    metadata: dict[str, list[str]] = field(default_factory=dict)
    nameless: str = ""
    plain_words: bool = False
    has_zeros: bool = False
    open_ended: bool = False
    shared: bool = True

    @property
    def has_labels(self) -> bool:
        return not isinstance(self.items, Serial) and self.layout.format != "spectrum"

    def refuse_faults(self) -> None:
        for found in self.faults.values():
            raise InputError(next(iter(found.values())).message)

    def repeated_samples(self) -> list[str]:
        return [name for name, times in Counter(self.samples).items() if name and times > 1]

    def drop_items(self, items: Collection[int]) -> None:
        self.gone.update(items)
        self.totals[list(items)] = 0
        for matrix in (self.matrix, self.stretches):
            if matrix is not None and items:
                matrix.data[np.isin(matrix.indices, list(items), kind="table")] = 0
                matrix.eliminate_zeros()
        faults = {s: {i: x for i, x in f.items() if i not in items} for s, f in self.faults.items()}
        self.faults = {sample: found for sample, found in faults.items() if found}

    def drop_samples(self, samples: Collection[int]) -> None:
        if samples:
            kept = ~np.isin(np.arange(len(self.samples)), list(samples))
            names = [self.samples[i] for i in np.flatnonzero(kept).tolist()]
            self.group_samples(names, np.where(kept, np.cumsum(kept) - 1, -1))

    def group_samples(self, names: Sequence[str], groups: NDArray[Any]) -> None:
        """Add up the samples that have one number in `groups`, and leave out those with -1."""
        old = np.flatnonzero(groups >= 0)
        shape = len(names), len(groups)
        self.matrix = sparse_of(groups[old], old, np.ones(old.size, np.int64), shape) @ self.matrix
        totals = self.matrix.sum(axis=0)
        lost = self.totals.sum() != totals.sum()
        self.samples, self.totals = names, totals
        self.stretches = None if lost else self.stretches
        faults, self.faults = self.faults, {}
        for sample, found in faults.items():
            if groups[sample] >= 0:
                self.faults.setdefault(int(groups[sample]), {}).update(found)
        first = old[np.unique(groups[old], return_index=True)[1]]
        self.metadata = {name: [x[i] for i in first] for name, x in self.metadata.items()}

    def merge_items(self) -> None:
        """Add up the items whose names differ only in how they were typed."""
        assert isinstance(self.items, Packed)
        self.items, groups = merged(self.items)
        if groups is None or len(self.items) == len(groups):
            return
        totals, self.totals = self.totals, np.zeros(len(self.items), np.int64)
        np.add.at(self.totals, groups, totals)
        if self.matrix is not None or self.stretches is not None:
            shape = len(groups), len(self.items)
            joining = sparse_of(np.arange(len(groups)), groups, np.ones_like(totals), shape)
            self.matrix = None if self.matrix is None else self.matrix @ joining
            self.stretches = None if self.stretches is None else self.stretches @ joining
        self.faults = {
            sample: {int(groups[i]) if i >= 0 else i: fault for i, fault in found.items()}
            for sample, found in self.faults.items()
        }


class Tallier:
    """Adds up observations, in memory that grows with the distinct pairs of item and sample."""

    def __init__(self, *, ordered: bool) -> None:
        self._totals = np.zeros(1024, np.int64)
        self._cells, self._stretches = _Cells(), _Cells() if ordered else None
        self._n, self._rows, self._runs = 0, 0, 0
        self._item, self._sample, self._in_order = -1, 0, True

    def add(self, items: Codes, counts: Counts | None = None, samples: Any = None) -> None:
        """Count some rows. `items` has two columns for edges, and `counts` are above 0."""
        if not len(items):
            return
        ends = items.size // len(items)
        added = items.size if counts is None else ends * counts.sum(dtype=float)
        if self._n + added > LARGEST_TOTAL:
            raise InputError(f"The counts add up to more than the limit of {LARGEST_TOTAL:,}.")
        weights = None if counts is None else counts.repeat(ends)
        items = items.ravel()
        self._grow(int(items.max()) + 1)
        np.add.at(self._totals, items.astype(int), np.int64(1) if weights is None else weights)
        if samples is not None:
            self._cells.add(samples.repeat(ends), items, weights)
        if samples is not None and self._in_order:
            self._in_order = bool((np.diff(samples, prepend=self._sample) >= 0).all())
            self._sample = samples[-1]
        if self._stretches is not None:
            sizes = np.full(items.size // ends, ends) if counts is None else counts * ends
            starts = self._n + np.cumsum(sizes) - sizes
            low, high = np.searchsorted(_MARKS, starts[[0, -1]], "right")
            parts = low + np.searchsorted(_MARKS[low:high], starts, "right")
            self._stretches.add(parts.repeat(ends), items, weights)
            self._rows += sizes.size
            self._runs += int(np.count_nonzero(np.diff(items, prepend=self._item)))
            self._item = items[-1]
        self._n += int(added)

    def finish(self, layout: Layout, items: Sequence[str], samples: Sequence[str] = ()) -> Tally:
        self._grow(len(items))
        self._totals.resize(len(items), refcheck=False)
        tally = Tally(layout, items, self._totals, samples, in_order=self._in_order)
        if samples:
            tally.matrix = self._cells.matrix(len(samples), len(items))
        if self._stretches is not None:
            tally.stretches = self._stretches.matrix(0, len(items))
            tally.runs = self._rows, self._runs
        return tally

    def _grow(self, size: int) -> None:
        if size > self._totals.size:
            self._totals.resize(size + size // 4, refcheck=False)


class _Cells:
    """A sparse matrix that is added to, in batches that grow with it, so the work is n log n."""

    def __init__(self) -> None:
        self._waiting: list[tuple[Any, Any, Counts | None]] = []
        self._total: Any = None
        self._held, self._most = 0, BATCH

    def add(self, rows: Any, columns: Any, values: Counts | None) -> None:
        self._waiting.append((rows, columns, values))
        self._held += rows.size
        if self._held > self._most:
            total = self.matrix(0, 0)
            self._most = max(BATCH, total.shape[0], total.nnz // 2)

    def matrix(self, height: int, width: int) -> Any:
        """All that has been added, in a matrix of at least this shape."""
        waiting = self._waiting or [(np.empty(0, int),) * 3]
        self._waiting, self._held = [], 0
        rows, columns = (np.concatenate([batch[i] for batch in waiting]) for i in (0, 1))
        if waiting[0][2] is None:  # keys alone sort several times faster
            keys, values = np.unique(rows.astype(np.int64) << 32 | columns, return_counts=True)
            rows, columns = keys >> 32, keys & 0xFFFFFFFF
        else:
            values = np.concatenate([batch[2] for batch in waiting])
        before = (0, 0) if self._total is None else self._total.shape
        height = max(height, before[0], int(rows.max(initial=-1)) + 1)
        width = max(width, before[1], int(columns.max(initial=-1)) + 1)
        new = sparse_of(rows, columns, values, (height, width))
        del waiting, rows, columns, values
        if self._total is not None:
            self._total.resize(height, width)
            new = new + self._total
        self._total = new
        return new


def sparse_of(rows: Any, columns: Any, values: Any, shape: tuple[int, int]) -> Any:
    """A matrix of these entries, with those in one place added up."""
    from scipy import sparse

    places = rows.astype(np.int32, copy=False), columns.astype(np.int32, copy=False)
    return sparse.coo_array((values, places), shape=shape).tocsr()
