"""Count a table by its plan, a chunk at a time. Each result maps a size to its number of items."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from ...base.errors import InputError
from .chunks import Chunk
from .numbers import BAD, BLANK, Numbers, says_missing
from .options import Options, Report, argument, excerpt, excerpts
from .plan import Plan
from .records import count_records
from .table import Table
from .tally import Counts, Tally, histogram
from .totals import DataRows
from .units import note_presence, pool_samples

_ENDS = {"out": [0], "in": [1], "total": [0, 1]}
_OPEN_ENDED = re.compile(r"\s*(>=?|≥)?\s*(\d{1,15})\s*(\+?)\s*")


class Counting:
    """One pass over a table."""

    def __init__(self, table: Table, plan: Plan | None, options: Options, report: Report) -> None:
        assert plan is not None
        self.table, self.plan, self.options, self.report = table, plan, options, report
        self.numbers = Numbers(options.decimal or table.decimal, table.dialect.separator)
        self._lowest, self._highest, self._blanks = 1, 0, 0

    def pooled(self) -> Counter[int]:
        """The spectrum of the whole table."""
        plan = self.plan
        self.report.format = plan.format
        chosen = plan.labels if plan.format == "tokens" else plan.values
        if plan.sample is not None or (len(chosen) == 1 and self.table.width > 1):
            self.report.column = plan.sample or self.table.name(chosen[0])
        result = {
            "counts": self._merged_rows if plan.merge else self._row_sums,
            "spectrum": self._spectrum,
            "tokens": self._tokens,
            "edges": self._edges,
            "items-by-samples": self._table if len(plan.values) > 1 else self._row_sums,
            "samples-by-items": self._table if plan.sample is None else self._one_row,
        }[plan.format]()
        self._conclude()
        return result

    def each_sample(self) -> list[tuple[str, Counter[int] | InputError]]:
        """The spectrum of every sample, or what is wrong with it."""
        self.report.format = self.plan.format
        in_rows = self.plan.format == "samples-by-items"
        result = list(self._each_row() if in_rows else self._each_column())
        self._conclude()
        return result

    def rows(self, *, checked: bool = True) -> Iterator[tuple[Chunk, Counts]]:
        """Each chunk of data, with the counts in the columns of the plan."""
        for chunk, counts in DataRows(self.table, self.plan, self.numbers, self.report):
            if counts.size:
                if self.plan.blank_is_zero:
                    self._blanks += int((counts == BLANK).sum())
                    counts = np.where(counts == BLANK, 0, counts)
                self._lowest = min(self._lowest, int(counts.min()))
                self._highest = max(self._highest, int(counts.max()))
            if checked and (error := self._error(chunk, counts, self.plan.values)):
                raise error
            yield chunk, counts

    def _error(
        self, chunk: Chunk, counts: Counts, columns: list[int], what: str = "count"
    ) -> InputError | None:
        """The error for the first cell that holds no count."""
        if counts.size == 0 or counts.min() > BAD:
            return None
        row, index = np.argwhere(counts <= BAD)[0]
        cell, place = (
            chunk.cells[row, columns[index]],
            self.table.place(chunk.lines[row], columns[index]),
        )
        if self.plan.format == "edges":
            complaint = self.numbers.complaint(cell, place, "weight")
            return InputError(f"{complaint} To count each edge once, use --column none.")
        return InputError(self.numbers.complaint(cell, place, what))

    def _conclude(self) -> None:
        if self._blanks:
            self.report.notes.append(f"Read {self._blanks:,} empty cells as 0.")
        several = len(self.plan.values) > 1 or self._lowest == 0
        if self._highest == 1 and several and self.plan.format not in ("edges", "spectrum"):
            note_presence(self.report, pooled=self.report.by_unit is not None)
        if self.numbers.decimal == "," and self.options.decimal is None:
            self.report.notes.append("Read numbers with a decimal comma, so that 1.234 is 1234.")

    def _row_sums(self) -> Counter[int]:
        result: Counter[int] = Counter()
        for chunk, counts in self.rows():
            if self.table.dialect.tallied and (blank := chunk.cells[:, -1] == "").any():
                self.report.notes.append("Skipped the count of empty lines.")
                counts = counts[~blank]
            result.update(histogram(counts.sum(axis=1)))
        return result

    def _merged_rows(self) -> Counter[int]:
        (label,) = self.plan.labels
        self.report.notes.append(f"Added up the rows by column {excerpt(self.table.name(label))}.")
        return self._by_label(((chunk, counts[:, 0]) for chunk, counts in self.rows()), [label])

    def _table(self) -> Counter[int]:
        blocks = (counts for _, counts in self.rows())
        return pool_samples(blocks, self.plan, self.options.ordered, self.report)

    def _one_row(self) -> Counter[int]:
        sample = self.plan.sample or ""
        names: list[str] = []
        exact: list[tuple[Chunk, Counts]] = []
        alike: list[tuple[Chunk, Counts]] = []
        for chunk, counts in self.rows(checked=False):
            for row in range(len(chunk)):
                name = self._row_name(chunk, row, len(names))
                names.append(name)
                labels = [name, *map(str.strip, chunk.cells[row, self.plan.labels])]
                if sample.casefold() in map(str.casefold, labels):
                    (exact if sample in labels else alike).append((chunk[[row]], counts[[row]]))
        rows = exact or alike
        if not rows:
            raise InputError(
                f"--column {argument(sample)}: no such sample. There are {excerpts(names, 30)}."
            )
        for chunk, counts in rows:
            if error := self._error(chunk, counts, self.plan.values):
                raise error
        if len(rows) > 1:
            self.report.notes.append(f"Pooled the {len(rows):,} rows labelled {excerpt(sample)}.")
        return histogram(np.sum([counts[0] for _, counts in rows], axis=0))

    def _row_name(self, chunk: Chunk, row: int, index: int) -> str:
        return "".join(chunk.cells[row, self.plan.labels[:1]]).strip() or str(index + 1)

    def _each_row(self) -> Iterator[tuple[str, Counter[int] | InputError]]:
        seen = 0
        for chunk, counts in self.rows(checked=False):
            for row in range(len(chunk)):
                error = self._error(chunk[[row]], counts[[row]], self.plan.values)
                yield self._row_name(chunk, row, seen + row), error or histogram(counts[row])
            seen += len(chunk)

    def _each_column(self) -> Iterator[tuple[str, Counter[int] | InputError]]:
        results: dict[int, Counter[int] | InputError] = {j: Counter() for j in self.plan.values}
        for chunk, counts in self.rows(checked=False):
            for index, (column, result) in enumerate(results.items()):
                if isinstance(result, InputError):
                    continue
                result.update(histogram(counts[:, index]))
                results[column] = self._error(chunk, counts[:, [index]], [column]) or result
        return ((self.table.name(column), result) for column, result in results.items())

    def _tokens(self) -> Counter[int]:
        return self._by_label(((chunk, None) for chunk in self.table.chunks()), self.plan.labels)

    def _by_label(
        self, rows: Iterable[tuple[Chunk, Counts | None]], columns: list[int]
    ) -> Counter[int]:
        """Add up rows, each with its weight, by the labels in `columns`."""
        if self.plan.unit is not None or self.options.ordered:
            ordered = self.options.ordered
            return count_records(self.table, self.plan, rows, columns, ordered, self.report)
        tally = Tally(numeric=self.plan.numeric_labels)
        for chunk, weights in rows:
            for column in columns:
                tally.add(chunk.column(column), weights)
        result = tally.histogram()
        if tally.blank and self.table.width > 1:
            self.report.notes.append(f"Skipped {tally.blank:,} observations that have no label.")
        return result

    def _edges(self) -> Counter[int]:
        degree = self.options.degree
        result = self._by_label(self._edge_rows(), [self.plan.labels[end] for end in _ENDS[degree]])
        self.report.notes.append(degree_note(degree, weighted=bool(self.plan.values)))
        return result

    def _edge_rows(self) -> Iterator[tuple[Chunk, Counts | None]]:
        """The rows of an edge list, checked, with their weights."""
        plan, edges = self.plan, 0
        for chunk, counts in self.rows():
            edges += len(chunk)
            for column in plan.labels:
                if (row := _missing_node(chunk.column(column), plan.numeric_labels)) is not None:
                    place = self.table.place(chunk.lines[row], column)
                    raise InputError(f"The node {place} is missing.")
            yield chunk, counts[:, 0] if plan.values else None
        if edges > 50 and self.table.head.flat[plan.labels[1]].strip() == str(edges - 1):
            self.report.warnings.append(
                "The first row was counted as an edge, but seems to give the numbers of nodes and "
                "edges. If so, put a # before it."
            )

    def _spectrum(self) -> Counter[int]:
        result: Counter[int] = Counter()
        pooled = None
        for chunk, counts in self.rows():
            sizes = self.numbers.counts(chunk.cells[:, self.plan.labels])
            last = chunk.cells[-1, self.plan.labels[0]] if len(chunk) else ""
            if (bound := _OPEN_ENDED.fullmatch(last)) and (bound[1] or bound[3]):
                pooled = sizes[-1] = int(bound[2]) + (bound[1] == ">")
            if error := self._error(chunk, sizes, self.plan.labels, "size"):
                raise error
            for size, clusters in zip(sizes[:, 0].tolist(), counts[:, 0].tolist(), strict=True):
                result[size] += clusters
        result = +result
        if pooled or _ends_in_a_pile(result):
            self.report.open_ended = True
            self.report.warnings.append(
                f"The last row ({result[max(result)]:,} items at {max(result):,}) seems to pool "
                "all higher counts. Then n is too low, and tau, which the largest counts decide, "
                "is affected. Make the histogram again with a higher upper bound."
            )
        return result


def degree_note(degree: str, *, weighted: bool) -> str:
    """Say which degrees were counted."""
    where = {"out": "its source", "in": "its target", "total": "both its ends"}[degree]
    weight = ", as often as its weight says" if weighted else ""
    return f"Counted each edge at {where} (--degree {degree}){weight}."


def _missing_node(nodes: list[str], numeric: bool) -> int | None:
    """The first row without a node. NA is a name among names, but a gap among numbers."""
    if numeric and not "".join(nodes).encode(errors="replace").isdigit():
        gaps = {node for node in set(nodes) if says_missing(node)}
        return min(map(nodes.index, gaps), default=None)
    return None if all(nodes) else nodes.index("")


def _ends_in_a_pile(spectrum: Counter[int]) -> bool:
    """Whether the largest size has many more items than the sizes just below it."""
    clusters = [spectrum[size] for size in sorted(spectrum)[-6:]]
    if len(clusters) < 6:
        return False
    usual = max(clusters[-4:-1])
    return clusters[-1] > 1.5 * usual + 4 * usual**0.5
