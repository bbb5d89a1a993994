"""The items of a count matrix, or its samples. Margins may lie along either axis."""

from collections.abc import Sequence
from enum import Enum
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ...common.layout import ITEMS_IN_ROWS, SAMPLES_IN_ROWS
from ...counting.labels import Serial
from ...counting.matrix import CountMatrix

# Rows are compared in at most this many places, and all their names are read up to this many.
_PLACES, MOST_NAMES = 300, 250_000


# What is done with a row that is unlike its fellows. To leave it out always gives a note.
Action = Enum("Action", "LEAVE_OUT LEAVE_OUT_AND_WARN ASK COUNT_AND_WARN")


class Finding(NamedTuple):
    """A row, what to do with it, and why: the end of a sentence that begins with "it"."""

    position: int
    action: Action
    reason: str


class Axis:
    """The items, each with its counts in all samples; or the samples, each with all its items.

    Of each, `totals` has the sum, and `fill` the share of its places that are above 0, if it
    has several. Of some of those places, `sums` has the sum, and `filled` the rows above 0.
    """

    def __init__(self, counted: CountMatrix, *, of_items: bool) -> None:
        self.counted, self.of_items = counted, of_items
        layout, matrix = counted.layout, counted.matrix
        self.names = counted.items if of_items else counted.samples
        self.gone = counted.gone if of_items else set()
        self.size = len(self.names) - len(self.gone)
        # Rows that were gathered from the rows of a long table have no edge.
        self.is_merged = bool(layout.items if of_items else layout.samples)
        self.is_named = not isinstance(self.names, Serial)
        self.plain_words = of_items and counted.plain_words
        in_columns = layout.format == (SAMPLES_IN_ROWS if of_items else ITEMS_IN_ROWS)
        self.apart = {(layout.counts or ()).index(j) for j in layout.apart if in_columns}
        self.totals, self.fill = counted.totals, None
        if matrix is None:
            self.sums = self.totals.sum(keepdims=True)
            self.filled = np.array([np.count_nonzero(self.totals)])
            return
        by_item = counted.totals, np.bincount(matrix.indices, minlength=matrix.shape[1])
        by_sample = matrix.sum(axis=1), np.diff(matrix.indptr)
        self.totals, own = by_item if of_items else by_sample
        sums, filled = by_sample if of_items else by_item
        places = np.flatnonzero(sums)
        self.fill = own / places.size if places.size > 1 else None
        self._places = places[:: places.size // _PLACES + 1]
        self.sums, self.filled = sums[self._places], filled[self._places]

    def name(self, index: int) -> str:
        return self.names[index] if self.is_named else ""

    def edges(self, reach: int) -> tuple[list[int], list[int]]:
        """The first and the last rows, each from the edge inwards."""
        indices, reach = range(len(self.names)), max(0, reach)
        ways = indices, reversed(indices)
        head, tail = ((i for i in way if i not in self.gone) for way in ways)
        return list(islice(head, reach)), list(islice(tail, reach))

    @cached_property
    def listed(self) -> dict[int, str]:
        """The name of every row, or of the outer ones if there are very many."""
        if not self.is_named:
            return {}
        if self.size > MOST_NAMES:
            return {index: self.names[index] for edge in self.edges(20) for index in edge}
        return {index: name for index, name in enumerate(self.names) if index not in self.gone}

    def values(self, indices: Sequence[int]) -> Any:
        """These rows, in the places that are compared."""
        matrix, indices = self.counted.matrix, list(indices)
        if matrix is None:
            return self.totals[indices, None]
        block = matrix[:, indices].T.tocsr() if self.of_items else matrix[indices]
        return block[:, self._places].toarray()

    def weighted_totals(self) -> Any:
        """The sum of each row under irregular weights, so that equal sums show equal rows."""
        if self.fill is None:
            return self.totals
        indices = self.counted.matrix.T if self.of_items else self.counted.matrix
        return indices @ (1 + np.arange(indices.shape[1]) ** 3 * 7919 % 1009)

    @cached_property
    def faulty(self) -> dict[int, list[str]]:
        """The cells of each row that hold no count."""
        cells: dict[int, list[str]] = {}
        for sample, found in self.counted.faults.items():
            for item, fault in found.items():
                cells.setdefault(item if self.of_items else sample, []).append(fault.cell)
        return cells
