"""What each column of a table holds, judged from its first rows."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from . import vocabulary as words
from .chunks import CHUNK_CELLS
from .numbers import rough, says_missing
from .options import argument, excerpts
from .table import Table

# Unix times from 1980 on, in seconds or in finer units.
_EARLIEST_TIME = 3e8


@dataclass(eq=False)
class Column:
    """The first cells of a column; `values` has their numbers, and NaN for all else."""

    index: int
    name: str
    cells: NDArray[Any]
    values: NDArray[np.float64]
    is_numeric: bool
    is_whole: bool

    @property
    def title(self) -> str:
        """The name, or else the number from 1."""
        return self.name or str(self.index + 1)

    @property
    def flag(self) -> str:
        """The option that picks this column."""
        return f"--column {argument(self.title)}"

    @cached_property
    def numbers(self) -> NDArray[np.float64]:
        return self.values[~np.isnan(self.values)]

    @cached_property
    def distinct(self) -> set[str]:
        return {cell.strip() for cell in self.cells} - {""}

    @property
    def repeats(self) -> float:
        """The share of the cells that repeat an earlier one."""
        return 1 - len(self.distinct) / max(1, sum(bool(cell.strip()) for cell in self.cells))

    @property
    def is_serial(self) -> bool:
        """Whether it numbers the rows."""
        return self.numbers.size > 2 and bool((np.diff(self.numbers) == 1).all())

    @property
    def is_rising(self) -> bool:
        return self.numbers.size > 2 and bool((np.diff(self.numbers) > 0).all())

    @property
    def is_numbered(self) -> bool:
        """Whether its labels differ only in their digits, as ``R17`` and ``R18`` do."""
        return len({re.sub(r"\d+", "", cell) for cell in self.distinct}) == 1

    @property
    def is_time(self) -> bool:
        times = self.numbers
        return times.size > 0 and times.min() > _EARLIEST_TIME and times.max() < 10 * times.min()

    @property
    def is_sparse(self) -> bool:
        """Whether it has the many zeros or gaps of counts that are divided among samples."""
        return bool(self.is_whole and np.mean(~(self.values > 0)) >= 0.2 and not self.is_serial)

    @property
    def is_named_as_label(self) -> bool:
        families = (words.IDS, words.TAXA, words.WORDS, words.SAMPLES)
        suffixed = self.name.endswith(("ID", "Id", "_id", " id", ".id"))
        return suffixed or any(self.name in names for names in families)

    @property
    def is_named_as_measure(self) -> bool:
        return self.name in words.MEASURES or "%" in self.name


def profile(table: Table) -> list[Column]:
    """Describe the columns that hold anything."""
    cells = _without_footer(table.head.cells[: max(64, CHUNK_CELLS // table.width)])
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
    names = table.header or [""] * table.width
    columns = [
        Column(j, names[j], cells[:, j], values[:, j], bool(numeric[j]), numeric[j] & whole[j])
        for j in range(table.width)
    ]
    # A lone column of the words NA and null is still a column.
    return [c for c in columns if present[c.index]] or [c for c in columns if c.distinct]


def find_column(table: Table, name: str, flag: str = "--column") -> int:
    """The index of the column with this name, in any letter case, or with this number from 1."""
    index = named_column(table, name)
    if index is not None:
        return index
    if name.isdecimal() and 1 <= int(name) <= table.width:
        return int(name) - 1
    names = [table.name(index) for index in range(table.width)]
    raise InputError(f"{flag} {argument(name)}: no such column. There are {excerpts(names, 30)}.")


def named_column(table: Table, name: str) -> int | None:
    """The index of the column with this name, if there is one."""
    for form in (str, str.casefold):
        found = [
            j for j, other in enumerate(table.header or ()) if form(other) == form(name.strip())
        ]
        if len(found) > 1:
            numbers = " or ".join(str(index + 1) for index in found[:5])
            raise InputError(f"Several columns are named {name!r}. Use --column {numbers}.")
        if found:
            return found[0]
    return None


def _value(cell: str, decimal: str | None) -> float:
    """The number in a cell, NaN if it has no value, and infinity for a word."""
    value = rough(cell)
    if value != value:
        return value if says_missing(cell) else np.inf
    if decimal == "." and "." in cell and cell.replace(".", "", 1).isdecimal():
        return float(cell)
    return value


def _without_footer(cells: NDArray[Any]) -> NDArray[Any]:
    """Leave out totals and remarks at the end, which would blur the picture."""
    end = len(cells)
    while end > max(2, len(cells) - 4):
        filled = [cell for cell in cells[end - 1] if cell.strip()]
        lone = len(filled) == 1 and words.is_remark(filled[0])
        if not (lone or any(map(words.is_total, filled[:1] + filled[-1:]))):
            break
        end -= 1
    return cells[:end]
