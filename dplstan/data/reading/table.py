"""A table as a stream of chunks of cells, from text or from rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from typing import Any

from ...base.errors import InputError
from ..validation import is_missing
from .chunks import CHUNK_CELLS, Chunk, make_chunk, split_text
from .dialect import Dialect, has_split_thousands, sample_of
from .heading import Heading, find_heading
from .options import Options, Report, excerpt, excerpts
from .plan import Plan
from .quoting import records
from .streams import Text
from .vocabulary import key

_TOP_ROWS = 1000


@dataclass
class Table:
    """Rows of equal width. `head` is there to be studied; `rest` can be read only once."""

    header: list[str] | None
    head: Chunk
    rest: Iterator[Chunk]
    dialect: Dialect = field(default_factory=Dialect)
    remarks: list[str] = field(default_factory=list)
    unit: str = "line"
    decimal: str | None = None
    plan: Plan | None = None

    @cached_property
    def keys(self) -> dict[str, int]:
        """The columns by the `key` of their names, without a prefix such as ``dwc:``."""
        names = (re.sub(r"^(dwc:|http.*/)", "", name) for name in self.header or ())
        return {key(name): j for j, name in reversed(list(enumerate(names)))}

    @property
    def width(self) -> int:
        return self.head.width

    def chunks(self) -> Iterator[Chunk]:
        """Yield every row of data."""
        return chain([self.head], self.rest)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yield each row with its number."""
        for chunk in self.chunks():
            yield from zip(chunk.lines.tolist(), chunk.cells.tolist(), strict=True)

    def name(self, column: int) -> str:
        """What to call a column: its name, or else its number from 1."""
        return (self.header and self.header[column]) or str(column + 1)

    def place(self, line: int, column: int) -> str:
        """Where a cell is, for a message."""
        name = self.name(column)
        where = f", column {name if name.isdecimal() else excerpt(name)}," * (self.width > 1)
        return f"in {self.unit} {line}{where}"


def table_of_text(text: Text, dialect: Dialect, options: Options, report: Report) -> Table:
    """Find the table in a text."""
    lines, blocks = text.head.split("\n"), text.blocks()
    if has_split_thousands(dialect, lines):
        raise InputError(
            "Spaces seem to separate both the columns and the thousands. "
            "Save the table with tabs or semicolons between its columns."
        )
    found = records(text.head, dialect)[0] if '"' in text.head else None
    joined = dict(islice(found or enumerate(lines), min(_TOP_ROWS, _rows_in_budget(dialect.width))))
    lines = [record for _, record in found] if found else lines
    # Excel's hint at the separator would otherwise pass for a header.
    top = ["" if re.fullmatch(r'"?sep=."?', line) else line for line in joined.values()]
    # A few tokens must all be seen, or one numeral among them makes the others a title.
    few = dialect.width == 1 and 2 < sum(map(bool, lines[:100])) < 8
    sample = [
        dialect.cells(line) for line in (filter(None, lines[1:]) if few else sample_of(lines))
    ]
    heading = find_heading(list(map(dialect.cells, top)), sample, dialect.width, options.named)
    width = max(dialect.width, len(heading.header or ()))
    if width > dialect.width:
        dialect = Dialect(dialect.separator, width)
    last = max(joined)
    start = [*joined, last + 1 + joined[last].count("\n")][heading.start]
    table = _assemble(heading, split_text(blocks, dialect, start, report), report)
    table.dialect = dialect
    return table


def table_of_rows(rows: Iterator[list[str]], options: Options, report: Report) -> Table:
    """Find the table in rows that are already divided into cells, as those of a worksheet."""
    top = list(islice(rows, _TOP_ROWS))
    width = max(map(len, top), default=0)
    top = [row + [""] * (width - len(row)) for row in top]
    filled = [row for row in top if any(row)]
    if not filled:
        raise InputError("There are no data.")
    margin = min(next(i for i, cell in enumerate(row) if cell) for row in filled)
    sample = [row[margin:] for row in filled[min(-(-len(filled) // 3), 50) :] or filled]
    heading = find_heading([row[margin:] for row in top], sample, width - margin, options.named)
    numbered = islice(enumerate(chain(top, rows), 1), heading.start, None)
    body = ((number, row[margin:]) for number, row in numbered if any(row))
    table = _assemble(heading, chunks_of_rows(body, width - margin), report)
    table.unit, table.decimal = "row", "."
    return table


def cell_text(value: Any) -> str:
    """A value from a worksheet or a DataFrame, as a file would hold it."""
    if isinstance(value, str):
        return value
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if is_missing(value) else str(value)


def chunks_of_rows(rows: Iterator[tuple[int, list[str]]], width: int) -> Iterator[Chunk]:
    """Gather numbered rows into chunks. Short rows are filled up with empty cells."""
    while batch := list(islice(rows, _rows_in_budget(width))):
        for number, row in batch:
            if len(row) > width:
                raise InputError(f"Row {number} has {len(row)} cells, but the table has {width}.")
        yield make_chunk([row for _, row in batch], [number for number, _ in batch], width)


def _rows_in_budget(width: int) -> int:
    return max(64, CHUNK_CELLS // width)


def _assemble(heading: Heading, chunks: Iterator[Chunk], report: Report) -> Table:
    head = next(chunks, None)
    if head is None:
        raise InputError("There are no data" + (" below the header." if heading.header else "."))
    if heading.skipped:
        report.notes.append(f"Skipped above the data: {excerpts(heading.skipped, 4)}.")
    if heading.header and head.width == 1:
        report.column = heading.header[0]
        report.notes.append(f"Took {excerpt(heading.header[0])} as the header.")
    return Table(heading.header, head, chunks, remarks=heading.skipped)
