"""The items of a tally, or its samples, seen as lines of a table. Margins lie on either side."""

from collections.abc import Sequence
from enum import Enum
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..common.layout import ITEMS_IN_ROWS, SAMPLES_IN_ROWS
from .labels import Serial
from .tally import Tally

# Lines are compared in at most this many places, and all their names are read up to this many.
_PLACES, MOST_NAMES = 300, 250_000


class Verdict(Enum):
    """What is done with a line that is unlike its fellows."""

    LEAVE_OUT = "leave it out, with a note"
    LEAVE_OUT_AND_WARN = "leave it out, with a warning"
    ASK = "ask"
    COUNT_AND_WARN = "count it, with a warning"


class Finding(NamedTuple):
    """A line, what to do with it, and why: the end of a sentence that begins with "it"."""

    line: int
    verdict: Verdict
    reason: str


class Side:
    """A line is one item in all samples, or one sample with all its items.

    Of each line, `totals` has the sum, and `fill` the share of its places that are above 0, if it
    has several. Of some of those places, `sums` has the sum, and `filled` the lines above 0.
    """

    def __init__(self, tally: Tally, *, of_items: bool) -> None:
        self.tally, self.of_items, layout, matrix = tally, of_items, tally.layout, tally.matrix
        self.names = tally.items if of_items else tally.samples
        self.gone = tally.gone if of_items else set()
        self.size = len(self.names) - len(self.gone)
        # Lines that were gathered from the rows of a long table have no edge.
        self.is_merged = bool(layout.items if of_items else layout.samples)
        self.is_named = not isinstance(self.names, Serial)
        self.plain_words = of_items and tally.plain_words
        in_columns = layout.format == (SAMPLES_IN_ROWS if of_items else ITEMS_IN_ROWS)
        self.apart = {(layout.counts or ()).index(j) for j in layout.apart if in_columns}
        self.totals, self.fill = tally.totals, None
        if matrix is None:
            self.sums = self.totals.sum(keepdims=True)
            self.filled = np.array([np.count_nonzero(self.totals)])
            return
        by_item = tally.totals, np.bincount(matrix.indices, minlength=matrix.shape[1])
        by_sample = matrix.sum(axis=1), np.diff(matrix.indptr)
        self.totals, own = by_item if of_items else by_sample
        sums, filled = by_sample if of_items else by_item
        places = np.flatnonzero(sums)
        self.fill = own / places.size if places.size > 1 else None
        self._places = places[:: places.size // _PLACES + 1]
        self.sums, self.filled = sums[self._places], filled[self._places]

    def name(self, line: int) -> str:
        return self.names[line] if self.is_named else ""

    def edges(self, reach: int) -> tuple[list[int], list[int]]:
        """The first and the last lines, each from the edge inwards."""
        lines, reach = range(len(self.names)), max(0, reach)
        head, tail = ((i for i in way if i not in self.gone) for way in (lines, reversed(lines)))
        return list(islice(head, reach)), list(islice(tail, reach))

    @cached_property
    def listed(self) -> dict[int, str]:
        """The name of every line, or of the outer ones if there are very many."""
        if not self.is_named:
            return {}
        if self.size > MOST_NAMES:
            return {line: self.names[line] for edge in self.edges(20) for line in edge}
        return {line: name for line, name in enumerate(self.names) if line not in self.gone}

    def values(self, lines: Sequence[int]) -> Any:
        """These lines, in the places that are compared."""
        matrix, lines = self.tally.matrix, list(lines)
        if matrix is None:
            return self.totals[lines, None]
        block = matrix[:, lines].T.tocsr() if self.of_items else matrix[lines]
        return block[:, self._places].toarray()

    def weighted_totals(self) -> Any:
        """The sum of each line under irregular weights, so that equal sums show equal lines."""
        if self.fill is None:
            return self.totals
        lines = self.tally.matrix.T if self.of_items else self.tally.matrix
        return lines @ (1 + np.arange(lines.shape[1]) ** 3 * 7919 % 1009)

    @cached_property
    def faulty(self) -> dict[int, list[str]]:
        """The cells of each line that hold no count."""
        cells: dict[int, list[str]] = {}
        for sample, found in self.tally.faults.items():
            for item, fault in found.items():
                cells.setdefault(item if self.of_items else sample, []).append(fault.cell)
        return cells
