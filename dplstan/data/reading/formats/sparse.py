"""Sparse matrices of samples and items."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....base.errors import InputError
from ...validation import checked_counts
from ..options import TABLES, Options, Report, argument, excerpts
from ..tally import histogram
from ..units import count_units, keep_units, note_empty_units, note_pooling, note_presence


@dataclass(frozen=True)
class Sparse:
    """A scipy matrix, which way round it lies, and the names of its samples if they have any."""

    matrix: Any
    format: str
    names: list[str] | None = None

    def each_sample(self, options: Options, report: Report) -> list[tuple[str, Counter[int]]]:
        """The spectrum of each sample, under its name or its number from 1."""
        matrix = self._samples(options, report)
        rows = np.split(matrix.data, matrix.indptr[1:-1])
        names = self.names or map(str, range(1, len(rows) + 1))
        return list(zip(names, map(histogram, rows), strict=True))

    def pooled(self, options: Options, report: Report) -> Counter[int]:
        """The spectrum of all samples together, or of the one that `--column` names."""
        matrix = self._samples(options, report)
        if options.column is not None:
            matrix, report.column = matrix[[self._find(options.column, matrix)]], options.column
        # Floats are exact up to the largest total allowed, and cannot wrap around past it.
        result = histogram(checked_counts(matrix.astype(float).sum(axis=0)))
        samples, lengths = matrix.shape[0], np.diff(matrix.indptr)
        if samples > 1:
            note_pooling(samples, self.format, report)
            if options.ordered:
                rows = matrix.indices.astype(int), matrix.data, np.arange(samples).repeat(lengths)
                count_units([rows], report, ordered=True, units=lambda: samples)
            else:
                keep_units(histogram(np.bincount(matrix.indices)), samples, report)
                note_empty_units(int((lengths == 0).sum()), samples, report)
        return result

    def _samples(self, options: Options, report: Report) -> Any:
        """The matrix with a sample in each row, and its entries checked."""
        replace(options, column=None, each_sample=False).refuse_columns("a matrix of samples")
        report.format, entries = self.format, self.matrix.tocoo()
        values = entries.data.astype(np.int8) if entries.dtype == bool else entries.data
        checked_counts(values, place=lambda i: f"at [{entries.row[i]}, {entries.col[i]}]")
        if values.size and values.max() == 1:
            note_presence(report, pooled=options.column is None and not options.each_sample)
        matrix = entries.astype(np.int64)
        matrix = (matrix if self.format == TABLES[1] else matrix.T).tocsr()
        matrix.eliminate_zeros()
        return matrix

    def _find(self, name: str, matrix: Any) -> int:
        for form in (str, str.casefold):
            if form(name) in (names := list(map(form, self.names or ()))):
                return names.index(form(name))
        if name.isdecimal() and 1 <= int(name) <= matrix.shape[0]:
            return int(name) - 1
        known = excerpts(self.names, 30) if self.names else f"numbered 1 to {matrix.shape[0]}"
        raise InputError(f"--column {argument(name)}: no such sample. The samples are {known}.")
