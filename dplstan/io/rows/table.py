"""A table as a stream of chunks of cells, from text, from rows or from columns."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from typing import Any

import numpy as np

from ...data.validation import is_missing
from ..common import InputError, Layout, Option, cite, no_such, words
from ..common.layout import Columns, Kind
from ..common.report import places_of
from .chunks import CHUNK_CELLS, Chunk, Row, joined, make_chunk
from .dialect import Dialect

# Of a very wide table, this many columns at each side are studied. The rest are counts.
OUTER = 200
# A cell that holds a list has this before each of its values. It counts as a space.
LISTED = "\x1e"


@dataclass
class Table:
    """Rows of equal width."""

    header: list[str] | None
    head: Chunk  # the first rows, which are there to be studied
    rest: Iterator[Chunk]  # can be read only once
    complete: bool  # whether `head` is all that there is
    dialect: Dialect = field(default_factory=Dialect)
    remarks: list[str] = field(default_factory=list)  # the lines above the header
    unit: str = "line"  # what messages call a row
    decimal: str | None = "."  # None if a person may have written the numbers in any style
    layout: Layout = field(default_factory=Layout)  # as much as the table's tool is known to mean
    kinds: dict[str, Kind] = field(default_factory=dict)  # the types that the file declares
    # If the samples are numbered from 1 and some may have no row: how many, once all are read.
    documents: Callable[[], int] | None = None

    @cached_property
    def keys(self) -> dict[str, int]:
        """The columns by the `key` of their names, without a prefix such as ``dwc:``."""
        names = (re.sub(r"^(dwc:|http.*/)", "", name) for name in (self.header or ())[: 5 * OUTER])
        return {words.key(name): j for j, name in reversed(list(enumerate(names)))}

    @property
    def width(self) -> int:
        return self.head.width

    def chunks(self) -> Iterator[Chunk]:
        """Yield every row of data."""
        return chain([self.head], self.rest)

    def rows(self) -> Iterator[Row]:
        """Yield each row with its number."""
        for chunk in self.chunks():
            yield from zip(chunk.lines.tolist(), chunk.cells.tolist(), strict=True)

    def with_chunks(self, chunks: Iterable[Chunk]) -> "Table":
        """The same table with other rows."""
        new = table_of_chunks(self.header, chunks)
        return replace(self, head=new.head, rest=new.rest, complete=new.complete)

    def with_rows(self, rows: Iterable[Row]) -> "Table":
        """As `with_chunks`, a row at a time."""
        return self.with_chunks(chunks_of_rows(iter(rows), self.width))

    def laid_out(self, *parts: Any, **more: Any) -> "Table":
        """The same table, with the `Layout` that these arguments make."""
        return replace(self, layout=Layout(*parts, **more))

    def name(self, column: int) -> str:
        """What to call a column: its name, or else its number from 1."""
        return (self.header and self.header[column]) or str(column + 1)

    def place(self, line: int, column: int) -> str:
        """Where a cell is, for a message."""
        if self.width == 1:
            return f"in {self.unit} {line}"
        name = self.name(column)
        return f"in {self.unit} {line}, column {name if name.isdecimal() else cite(name)},"

    def named(self, name: str) -> list[int]:
        """The columns with this name, or else with this name in another letter case."""
        return places_of(name.strip(), self.header or ())

    def find(self, name: str, option: str = "column") -> int:
        """The column with this name, or with this number from 1."""
        if len(found := self.named(name)) > 1:
            numbers = " or ".join(str(index + 1) for index in found[:5])
            raise InputError(f"Several columns are named {name!r}. Use {Option(option)} {numbers}.")
        if found or (name.isdecimal() and 1 <= int(name) <= self.width):
            return found[0] if found else int(name) - 1
        raise no_such("column", list(map(self.name, range(self.width))), **{option: name})

    def find_all(self, names: Iterable[str], option: str) -> Columns:
        return tuple(self.find(name, option) for name in names)


def table_of_columns(header: list[str] | None, columns: list[Any]) -> Table:
    """A table of arrays or lists."""
    if len(set(map(len, columns))) > 1:
        raise InputError("The columns have different lengths.")
    step = rows_in_budget(len(columns) or 1)
    starts = range(0, len(columns[0]) if columns else 0, step)
    return table_of_batches(header, ([x[i : i + step] for x in columns] for i in starts))


def table_of_batches(header: list[str] | None, batches: Iterable[list[Any]]) -> Table:
    """A table whose columns come some rows at a time."""

    def chunks() -> Iterator[Chunk]:
        line = 1
        for columns in batches:
            flat = list(chain.from_iterable(zip(*map(_texts, columns), strict=True)))
            yield Chunk(flat, len(columns), np.arange(line, line + len(columns[0])))
            line += len(columns[0])

    return replace(table_of_chunks(header, chunks()), unit="row")


def table_of_rows(header: list[str], rows: Iterable[Row]) -> Table:
    """A table of numbered rows. Short ones are filled up with empty cells."""
    return table_of_chunks(header, chunks_of_rows(iter(rows), len(header)))


def table_of_chunks(header: list[str] | None, chunks: Iterable[Chunk]) -> Table:
    """A table whose head is long enough to be studied, however short the chunks are."""
    rest, head, rows = filter(len, chunks), list[Chunk](), 0
    for chunk in rest:
        if head and 2 * rows >= rows_in_budget(chunk.width):
            return Table(header, joined(head), chain([chunk], rest), False)
        head.append(chunk)
        rows += len(chunk)
    if not head:
        raise InputError("There are no data" + (" below the header." if header else "."))
    return Table(header, joined(head), iter(()), True)


def keep_rows(table: Table, column: int, wanted: Callable[[str], bool]) -> Iterator[Chunk]:
    """The rows whose cell in one column is `wanted`, which is asked once for each value."""
    verdicts: dict[str, bool] = {}
    for chunk in table.chunks():
        cells = chunk.column(column)
        verdicts |= {x: wanted(x.strip()) for x in dict.fromkeys(cells) if x not in verdicts}
        yield chunk[np.fromiter(map(verdicts.get, cells), bool, len(cells))]


def with_lists_opened(table: Table, column: int) -> Table:
    """A row for each value of the lists in `column`. A last column has the row that it was in."""
    rows = (
        (number, [*cells[:column], value, *cells[column + 1 :], str(number)])
        for number, cells in table.rows()
        for value in cells[column].removeprefix(LISTED).split(LISTED)
    )
    new = table_of_rows([*map(table.name, range(table.width)), table.unit], rows)
    return replace(table, header=new.header, head=new.head, rest=new.rest, complete=new.complete)


def without_footer(cells: Any) -> Any:
    """Leave out totals and remarks at the end, which would blur the picture."""
    end = len(cells)
    while end > max(2, len(cells) - 8):
        filled = [cell for cell in cells[end - 1, : 2 * OUTER] if cell.strip()]
        lone = len(filled) == 1 and words.is_remark(filled[0])
        nameless = not cells[end - 1, 0] and all(cells[: max(2, end - 8), 0]) and len(filled) > 2
        summary = any(map(words.is_summary, filled[:1])) or any(map(words.is_total, filled[-1:]))
        if not (lone or nameless or summary):
            break
        end -= 1
    return cells[:end]


def cell_text(value: Any) -> str:
    """A value from a worksheet or a DataFrame, as a file would hold it."""
    if isinstance(value, str):
        return value
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if type(value) in (list, np.ndarray):
        return "".join(LISTED + cell_text(x) for x in value)
    return "" if is_missing(value) else str(value)


def _texts(values: Any) -> list[str]:
    if not isinstance(values, np.ndarray):
        return list(map(cell_text, values))
    if values.dtype.kind == "b":
        values = values.astype(np.int8)
    elif values.dtype.kind == "M":
        values = np.datetime_as_string(values, "auto")
    return list(map(str if values.dtype.kind in "iu" else cell_text, values.tolist()))


def chunks_of_rows(rows: Iterator[Row], width: int) -> Iterator[Chunk]:
    while batch := list(islice(rows, rows_in_budget(width))):
        yield make_chunk(batch, width)


def rows_in_budget(width: int) -> int:
    return max(CHUNK_CELLS // width, min(128, 8 * CHUNK_CELLS // width), 8)
