"""Counts by item and sample: what every input becomes."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...data.edges import Edges
from ...data.validation import LARGEST_TOTAL
from ..common import InputError, Layout
from ..common.layout import Notation
from .labels import Codes, Numbering, Packed, Serial, told_apart

Counts = NDArray[np.int64]
BATCH = 2**20
# A stream is divided at these positions, so that one lies within 9% of its middle.
_MARKS = np.unique(np.round(2 ** (np.arange(214) / 4))).astype(np.int64)


class Fault(NamedTuple):
    """A cell that holds no count. It is an error unless its item or its sample is left out."""

    cell: str
    message: str


@dataclass
class CountMatrix:
    """The counts of a table, before its margins are left out or after.

    In a spectrum the items are the sizes, and their counts the numbers of clusters.
    """

    layout: Layout
    items: Sequence[str]
    totals: Counts  # of each item, in all samples
    samples: Sequence[str] = ()
    matrix: Any = None  # a csr_array of samples by items, if there are samples
    stretches: Any = None  # the same for the successive parts of a stream, to measure its order
    in_order: bool = True  # the samples come one after another, so that they are those parts
    runs: tuple[int, int] = (0, 0)  # the rows of the stream, and its runs of rows with one item
    sorted_by: str = ""  # how the rows are known to be sorted, if they are
    # By sample and item. Item -1 stands for too many to tell apart.
    faults: dict[int, dict[int, Fault]] = field(default_factory=dict)
    gone: set[int] = field(default_factory=set)  # items left out, which keep their numbers
    metadata: dict[str, list[str]] = field(default_factory=dict)  # a value for each sample
    notation: Notation = field(default_factory=Notation)  # of the metadata
    nameless: str = ""  # the error for rows that name no sample
    plain_words: bool = False  # among words, "total" and "unknown" are no surprise
    has_zeros: bool = False  # a count of 0 was written
    open_ended: bool = False  # the last size of a spectrum stands for all higher ones
    edges: Edges | None = None  # if the counts are the degrees of one network
    shared: bool = True  # an item in one sample can be known again in another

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
        self.matrix = _joining(groups, len(names)).T.tocsr() @ self.matrix
        totals = self.matrix.sum(axis=0)
        lost = self.totals.sum() != totals.sum()
        self.samples, self.totals = names, totals
        if lost:  # these describe all the samples together
            self.stretches, self.edges = None, None
        faults, self.faults = self.faults, {}
        for sample, found in faults.items():
            if groups[sample] >= 0:
                self.faults.setdefault(int(groups[sample]), {}).update(found)
        first = old[np.unique(groups[old], return_index=True)[1]]
        self.metadata = {name: [x[i] for i in first] for name, x in self.metadata.items()}

    def match_items(self) -> None:
        """Where each row was an item of one sample, know it again in the others by its label."""
        if self.has_labels:
            owners, numbering = np.zeros(len(self.items), int), Numbering()
            owners[self.matrix.indices] = self.matrix.tocoo().row
            self.group_items(numbering.names, numbering(told_apart(self.items, owners.tolist())))

    def group_items(self, names: Packed, groups: Codes | None) -> None:
        """Add up the items that have one number in `groups`."""
        self.items = names
        if groups is None or len(self.items) == len(groups):
            return
        totals, self.totals = self.totals, np.zeros(len(self.items), np.int64)
        np.add.at(self.totals, groups, totals)
        self.matrix, self.stretches = (
            None if matrix is None else matrix @ _joining(groups, len(self.items))
            for matrix in (self.matrix, self.stretches)
        )
        self.faults = {
            sample: {int(groups[i]) if i >= 0 else i: fault for i, fault in found.items()}
            for sample, found in self.faults.items()
        }


class MatrixBuilder:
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
        if (size := int(items.max()) + 1) > self._totals.size:
            self._totals.resize(size + size // 4, refcheck=False)
        np.add.at(self._totals, items.astype(int), np.int64(1) if weights is None else weights)
        if samples is not None:
            self._cells.add(samples.repeat(ends), items, weights)
            self._in_order = self._in_order and np.diff(samples, prepend=self._sample).min() >= 0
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

    def finish(
        self, layout: Layout, items: Sequence[str], samples: Sequence[str] = ()
    ) -> CountMatrix:
        self._totals.resize(len(items), refcheck=False)
        counted = CountMatrix(layout, items, self._totals, samples, in_order=self._in_order)
        if samples:
            counted.matrix = self._cells.matrix(len(samples), len(items))
        if self._stretches is not None:
            counted.stretches = self._stretches.matrix(0, len(items))
            counted.runs = self._rows, self._runs
        return counted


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


def sparse_of(rows: Any, columns: Any, values: Any, shape: tuple[int, ...]) -> Any:
    """A matrix of these entries, with those in one place added up."""
    from scipy import sparse

    places = rows.astype(np.int32, copy=False), columns.astype(np.int32, copy=False)
    return sparse.coo_array((values, places), shape=shape).tocsr()


def _joining(groups: NDArray[Any], size: int) -> Any:
    """The matrix that adds up the lines of each group, and leaves out those of group -1."""
    old = np.flatnonzero(groups >= 0)
    return sparse_of(old, groups[old], np.ones(old.size, np.int64), (len(groups), size))
