"""Rows of counts without the totals and remarks that a table may end or begin with."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ..validation import LARGEST_TOTAL
from .chunks import Chunk
from .numbers import BLANK, Numbers, is_number, says_missing
from .options import Report, excerpt, excerpts
from .plan import Plan
from .table import Table
from .tally import Counts
from .vocabulary import is_remark, is_total

_LONGEST_FOOTER = 6
_STATISTIC = re.compile(r"\W*(mean|average|median|min|max|sd|richness|types|tokens)\b", re.I)


class DataRows:
    """Iterates over chunks of a table, each with the counts in the columns `plan.values`.

    "Total" is also a word, so it takes the sum as well as the label to make a row a total.
    """

    def __init__(self, table: Table, plan: Plan, numbers: Numbers, report: Report) -> None:
        self.table, self.plan, self.numbers, self.report = table, plan, numbers, report
        self._sums = np.zeros(len(plan.values))
        self._rows = 0

    def __iter__(self) -> Iterator[tuple[Chunk, Counts]]:
        top = None
        for index, (chunk, last) in enumerate(_marking_last(self.table.chunks())):
            chunk, counts = self._counted(chunk)
            if index == 0 and not self.plan.exact and (held := self._summaries_on_top(chunk)):
                top, chunk, counts = (chunk[:held], counts[:held]), chunk[held:], counts[held:]
            if last and not self.plan.exact:
                end = self._end(chunk, counts, top[1].clip(0).sum(axis=0) if top else 0)
                chunk, counts = chunk[:end], counts[:end]
            self._sums += counts.clip(0).sum(axis=0, dtype=float)
            self._rows += len(chunk)
            if self._sums.sum() > LARGEST_TOTAL:
                raise InputError(f"The counts add up to more than the limit of {LARGEST_TOTAL:,}.")
            yield chunk, counts
        if top:
            yield self._without_summaries(*top)

    def _summaries_on_top(self, chunk: Chunk) -> int:
        """How many of the first rows must wait until the sums are known."""
        most = min(3, len(chunk) - 3) if self.plan.values else 0
        return next(
            (row for row in range(most) if not self._says_summary(chunk, row)), max(most, 0)
        )

    def _without_summaries(self, chunk: Chunk, counts: Counts) -> tuple[Chunk, Counts]:
        for end in range(len(chunk), 0, -1):
            below = self._sums + counts[end:].clip(0).sum(axis=0)
            if any(self._agrees(row, below) for row in counts[:end]):
                self.report.notes.append(f"Skipped above the data: {self._quote(chunk[:end])}.")
                return chunk[end:], counts[end:]
        return chunk, counts

    def _counted(self, chunk: Chunk) -> tuple[Chunk, Counts]:
        counts = self.numbers.counts(chunk.columns(self.plan.values))
        gaps = np.flatnonzero((counts == BLANK).all(axis=1)) if self.plan.values else ()
        if empty := [row for row in gaps if not "".join(chunk.cells[row]).strip()]:
            keep = np.delete(np.arange(len(chunk)), empty)
            return chunk[keep], counts[keep]
        return chunk, counts

    def _end(self, chunk: Chunk, counts: Counts, held: Counts | int) -> int:
        """Where the data stop in the last chunk. `held` is a first row that is not yet counted."""
        end = len(chunk)
        for row in range(len(chunk) - 1, max(0, len(chunk) - 1 - _LONGEST_FOOTER), -1):
            above = self._sums + counts[:row].clip(0).sum(axis=0, dtype=float)
            if self._is_total(chunk, counts, row, above, above + held) or (
                end == row + 1 and self._is_remark(chunk.cells[row], counts[row])
            ):
                end = row
            elif not self._says_summary(chunk, row):
                break
            elif self._rows + row > 2 and any(self._agrees(later, above) for later in counts[row:]):
                end = row  # "Types", and then "Tokens"
        if end < len(chunk):
            self.report.notes.append(f"Skipped below the data: {self._quote(chunk[end:])}.")
        elif self.plan.values and self.plan.format != "spectrum" and self._rows + end > 5:
            end -= self._is_odd_total(chunk, counts)
        return end

    def _is_total(self, chunk: Chunk, counts: Counts, row: int, *sums: NDArray[np.float64]) -> bool:
        labelled = self._says_total(chunk, row)
        if labelled and self.plan.numeric_labels:
            return True
        unlabelled = bool(self.plan.labels) and not self._label(chunk, row)
        if not (labelled or unlabelled) or self._rows + row < 2 or not self.plan.values:
            return False
        return any(self._agrees(counts[row], above) for above in sums)

    def _is_remark(self, cells: NDArray[np.object_], counts: Counts) -> bool:
        filled = [cell.strip() for cell in cells if cell.strip()]
        if (counts >= 0).any() or not is_remark(" ".join(filled)):
            return False
        if len(filled) == 1:
            return not (says_missing(filled[0]) or is_number(filled[0]))
        if not self.plan.values:
            return self.plan.numeric_labels and not any(map(is_number, cells[self.plan.labels][:1]))
        # Spaces divide a sentence into cells, but a bad count is still a bad count.
        values = cells[self.plan.values]
        wordy = not any(is_number(cell) or says_missing(cell) for cell in values)
        return wordy and (self.table.dialect.separator == " " or is_total(filled[0]))

    def _is_odd_total(self, chunk: Chunk, counts: Counts) -> bool:
        """Judge a last row that has the label of a total, or its sum, but not both."""
        rows = counts.clip(0).sum(axis=1, dtype=float)
        last, above = rows[-1], self._sums.sum() + rows[:-1].sum()
        quoted, labelled = self._quote(chunk[-1:]), self._says_total(chunk, -1)
        if (np.diff(rows) >= 0).all() and last < 1000:  # the top of a short list that rises
            return False
        if last == above >= 1000:
            self.report.notes.append(f"Skipped the last row, the sum of the others: {quoted}.")
            return True
        if labelled and last > above:
            self.report.warnings.append(
                f"Skipped the last row, {quoted}, as a total. The rows above it add up to only "
                f"{above:,.0f}, so some items seem to be left out."
            )
            return True
        if last == above > 0 or (labelled and last > max(rows[:-1].max(initial=0), above / 2)):
            self.report.warnings.append(
                f"The last row, {quoted}, was counted as an item. If it is a total, remove it."
            )
        return False

    def _label(self, chunk: Chunk, row: int) -> str:
        return " ".join(chunk.cells[row, self.plan.labels]).strip()

    def _says_summary(self, chunk: Chunk, row: int) -> bool:
        return self._says_total(chunk, row) or bool(_STATISTIC.match(self._label(chunk, row)))

    def _says_total(self, chunk: Chunk, row: int) -> bool:
        cells = chunk.cells[row]
        return is_total(cells[0]) or any(map(is_total, cells[self.plan.labels]))

    @staticmethod
    def _agrees(counts: Counts, sums: NDArray[np.float64]) -> bool:
        # Most columns are enough: one bad cell spoils the sum of its own.
        used = (sums > 0) | (counts > 0)
        return bool(used.any() and np.mean(counts[used] == sums[used]) > 0.6)

    @staticmethod
    def _quote(chunk: Chunk) -> str:
        rows = [" ".join(filter(None, map(str.strip, row))) for row in chunk.cells]
        return excerpts(rows, 4) if len(rows) > 1 else excerpt(rows[0])


def _marking_last(chunks: Iterator[Chunk]) -> Iterator[tuple[Chunk, bool]]:
    """Each chunk, and whether it is the last. The last holds the whole of any footer."""
    held = next(chunks)
    for chunk in chunks:
        if len(chunk) <= _LONGEST_FOOTER:
            cut = max(0, len(held) - _LONGEST_FOOTER)
            held, chunk = held[:cut], held[cut:] + chunk
        if len(held):
            yield held, False
        held = chunk
    yield held, True
