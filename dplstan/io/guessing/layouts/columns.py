"""What each column of a table holds, judged from its first rows."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...common import Flags, Layout, Options, Report, cite, words
from ...common.layout import Columns
from ...common.numbers import rough, says_missing
from ...rows import Table
from ...rows.chunks import CHUNK_CELLS
from ...rows.table import OUTER, without_footer

# Unix times from 1980 on, in seconds or in finer units.
_EARLIEST_TIME = 3e8
Answer = TypeVar("Answer")


@dataclass(eq=False)
class Column:
    """The first cells of a column; `values` has their numbers, and NaN for all else."""

    index: int
    name: str
    cells: NDArray[Any]
    values: NDArray[np.float64]
    is_numeric: bool
    is_whole: bool
    is_empty: bool

    @property
    def title(self) -> str:
        """The name, or else the number from 1."""
        return self.name or str(self.index + 1)

    @cached_property
    def numbers(self) -> NDArray[np.float64]:
        return self.values[~np.isnan(self.values)]

    @cached_property
    def distinct(self) -> set[str]:
        return {cell.strip() for cell in set(self.cells)} - {""}

    @cached_property
    def repeats(self) -> float:
        """The share of the cells that repeat an earlier one."""
        return 1 - len(self.distinct) / max(1, sum(map(bool, map(str.strip, self.cells))))

    @property
    def varies(self) -> bool:
        return len(self.distinct) > 1

    @property
    def is_grouped(self) -> bool:
        """Whether it has several values, and the rows of each come together."""
        runs = 1 + int(np.count_nonzero(self.cells[1:] != self.cells[:-1]))
        return 1 < runs == len(self.distinct) <= len(self.cells) / 2

    @property
    def is_serial(self) -> bool:
        """Whether it numbers the rows."""
        return self.numbers.size > 2 and bool((np.diff(self.numbers) == 1).all())

    @property
    def is_shuffled_serial(self) -> bool:
        """Whether it numbered the rows before they were sorted."""
        return self.numbers.size > 2 and bool((np.diff(np.sort(self.numbers)) == 1).all())

    @property
    def is_rising(self) -> bool:
        return self.numbers.size > 2 and bool((np.diff(self.numbers) > 0).all())

    @property
    def is_numbered(self) -> bool:
        """Whether its labels differ only in their digits, as ``R17`` and ``R18`` do."""
        return len({re.sub(r"\d+", "", cell) for cell in self.distinct}) == 1

    @property
    def begins_oddly(self) -> bool:
        """Whether hardly any cell has the capitals, digits and spaces that the first has."""
        styles = [(x[:1].isupper(), " " in x, any(map(str.isdigit, x))) for x in self.cells[:1000]]
        return styles.count(styles[0]) <= 1 + len(styles) / 200

    @property
    def is_time(self) -> bool:
        times = self.numbers
        return times.size > 0 and times.min() > _EARLIEST_TIME and times.max() < 10 * times.min()

    @property
    def is_years(self) -> bool:
        return bool(((self.numbers > 1900) & (self.numbers < 2100)).all())

    @property
    def is_sparse(self) -> bool:
        """Whether it has the many zeros or gaps of counts that are divided among samples."""
        return bool(self.is_whole and np.mean(~(self.values > 0)) >= 0.2 and not self.is_serial)

    @property
    def is_named_as_label(self) -> bool:
        return self.name in words.LABELS or self.name.endswith(("ID", "Id", "_id", " id", ".id"))

    @property
    def is_named_as_item(self) -> bool:
        return self.name in words.ITEMS

    @property
    def is_named_as_count(self) -> bool:
        return words.count_rank(self.name) is not None

    @property
    def is_surely_count(self) -> bool:
        """Whether its name means a count and nothing else, as "n" and "value" do not."""
        return words.count_rank(self.name) in range(len(words.COUNTS))

    @property
    def is_label(self) -> bool:
        return not self.is_numeric or self.is_named_as_label

    @property
    def is_named_as_measure(self) -> bool:
        return self.name in words.MEASURES or "%" in self.name


@dataclass
class InferenceState:
    """A table that is being judged, and as much of its layout as is known.

    `studied` has its columns, or the outer ones of very many. `columns` has those of them that hold
    anything, and that the user has not dropped. `open` has those of these that neither name the
    samples nor number the rows.
    """

    table: Table
    layout: Layout
    options: Options
    report: Report
    studied: list[Column]
    columns: list[Column]
    open: list[Column]

    @property
    def has_header(self) -> bool:
        return self.table.header is not None

    @property
    def free(self) -> list[Column]:
        """The columns that have no role yet."""
        layout = self.layout
        taken = {*(layout.items or ()), *(layout.samples or ()), *(layout.counts or ())}
        return [c for c in self.columns if c.index not in taken]

    def at(self, indices: Columns | None) -> list[Column]:
        studied = {column.index: column for column in self.studied}
        return [studied[j] for j in indices or () if j in studied]

    def settle(self, **parts: Any) -> "InferenceState":
        """Fix these parts of the layout."""
        self.layout = replace(self.layout, **parts)
        return self

    def check_first_row(self, keys: list[Column]) -> None:
        """Above words alone, a header in any language is a row whose names never return."""
        head = self.table.head
        if self.has_header or len(head) < 20 or any(c.is_numeric for c in self.columns):
            return
        seen = Counter(cell for c in keys for cell in c.cells)
        lone = np.all([[seen[cell] == 1 for cell in c.cells] for c in keys], axis=0)
        chance = 0 if all(c.begins_oddly for c in keys) else lone[1:].mean()
        if not lone[0] or chance > (0.25 if keys[1:] else 0.1):
            return
        first = [cell.strip() for cell in head.cells[0]]
        if keys[1:] and chance <= 0.05:
            text = "Took the first row, {row}, as a header. If it is data, put a header above it."
            self.settle(start=int(head.lines[1]))
        else:
            text = "Counted the first row, {row}, which may be a header. If it is one, remove it."
        self.report.warn("doubtful_header", text, row=cite(first))

    def note_uncounted(self, columns: Iterable[Column]) -> None:
        self.report.note("Columns not counted", titles(columns))

    def warn_of_repeats(self, remedy: Flags) -> None:
        text = "Some labels come more than once. Each row was taken as an item; {way} adds them up."
        self.report.warn("repeated_labels", text, way=remedy)


def profile(table: Table) -> list[Column]:
    """Describe the columns. Of very many, those in the middle are passed over unless of words."""
    cells = without_footer(table.head.cells[: max(64, CHUNK_CELLS // table.width)])
    places = list(range(table.width))
    if table.width > 2 * OUTER:
        top = cells[0].tolist()
        wordy = {cell for cell in set(top) if _value(cell, table.decimal) == np.inf}
        inner = [j for j in places[OUTER:-OUTER] if top[j] in wordy] if wordy else []
        places = places[:OUTER] + inner[:OUTER] + places[-OUTER:]
        cells = cells[:, places]
    flat = cells.ravel().tolist()
    known = {cell: _value(cell, table.decimal) for cell in set(flat)}
    values = np.fromiter(map(known.get, flat), float, len(flat)).reshape(cells.shape)
    present = (~np.isnan(values)).sum(axis=0)
    values[np.isinf(values)] = np.nan
    numbers = (~np.isnan(values)).sum(axis=0)
    odd = ((values < 0) | (values % 1 > 0)).sum(axis=0)
    whole = odd <= 0.1 * (np.abs(values) > 0).sum(axis=0)
    numeric = (numbers > 0) & (2 * numbers >= present)
    # Labels may be numbers for the most part, as in a list of words that includes numerals.
    if table.width > 1 and numeric[1:].any() and present[0] - numbers[0] > 1 + present[0] / 10:
        numeric[0] = False
    # A lone column of the words NA and null is still a column.
    empty = present == 0 if present.any() else (cells == "").all(axis=0)
    names = [table.header[j] if table.header else "" for j in places]
    kinds = (x.tolist() for x in (numeric, numeric & whole, empty))
    return list(map(Column, places, names, cells.T, values.T, *kinds))


def indices(columns: Iterable[Column]) -> Columns:
    return tuple(column.index for column in columns)


def titles(columns: Iterable[Column]) -> list[str]:
    return [column.title for column in columns]


def distinct_rows(columns: list[Column]) -> int:
    """How many different rows these columns have."""
    return len(set(zip(*(column.cells.tolist() for column in columns), strict=True)))


def tell_rows_apart(columns: list[Column]) -> bool:
    """Whether hardly any two rows agree in all these columns."""
    return distinct_rows(columns) >= 0.98 * len(columns[0].cells)


def _value(cell: str, decimal: str | None) -> float:
    """The number in a cell, NaN if it has no value, and infinity for a word."""
    value = rough(cell)
    if math.isnan(value):
        return value if says_missing(cell) else np.inf
    is_plain = decimal == "." and "." in cell and cell.replace(".", "", 1).isdecimal()
    return float(cell) if is_plain else value


def first_answer(rules: Iterable[Callable[..., Answer | None]], *evidence: Any) -> Answer:
    """The first answer of some rules. Each answers, asks the user, or passes with None."""
    return next(answer for rule in rules if (answer := rule(*evidence)) is not None)
