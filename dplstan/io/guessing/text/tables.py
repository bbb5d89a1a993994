"""Find the table in a text or a worksheet: its separator, its header and its first row."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from ...common import InputError, Report, cite
from ...rows import Chunk, Dialect, Table, Text
from ...rows.chunks import Splitter
from ...rows.quoting import records
from ...rows.streams import check_line
from ...rows.table import chunks_of_rows, rows_in_budget, table_of_chunks
from .heading import Heading, find_heading
from .separators import find_dialect, has_split_thousands, sample_of, strict_dialect

_TOP_ROWS = 1000


def dialect_of(text: Text, named: str | None, *, expect_table: bool) -> tuple[Dialect, list[str]]:
    """How the lines of a text divide, and its first records. `named` is one of its columns."""
    lines = text.head.split("\n")
    check_line(max(map(len, lines)))
    if strict := strict_dialect(text, named):
        lines = [record for _, record in records(text.head, strict)[0]]
    dialect = find_dialect(lines, expect_table=expect_table)
    if strict and (strict.separator, strict.width) != (dialect.separator, dialect.width):
        return strict, lines
    return dialect, lines


def table_of_text(text: Text, dialect: Dialect, named: str | None, report: Report) -> Table:
    """Find the table in a text."""
    lines, blocks = text.head.split("\n"), text.blocks()
    if has_split_thousands(dialect, lines):
        raise InputError(
            "Spaces seem to separate both the columns and the thousands. "
            "Save the table with tabs or semicolons between its columns."
        )
    found = records(text.head, dialect)[0] if '"' in text.head else None
    first = dict(islice(found or enumerate(lines), min(_TOP_ROWS, rows_in_budget(dialect.width))))
    lines = [record for _, record in found] if found else lines
    # Excel's hint at the separator would otherwise pass for a header.
    top = ["" if re.fullmatch(r'"?sep=."?', line) else line for line in first.values()]
    # A few tokens must all be seen, or one numeral among them makes the others a title.
    few = dialect.width == 1 and 2 < sum(map(bool, lines[:100])) < 8
    sample = map(dialect.cells, filter(None, lines[1:]) if few else sample_of(lines))
    heading = find_heading(list(map(dialect.cells, top)), list(sample), dialect.width, named)
    if len(heading.header or ()) > dialect.width:
        dialect = Dialect(dialect.separator, len(heading.header or ()))
    last = max(first)
    start = [*first, last + 1 + first[last].count("\n")][heading.start]
    table = _below(heading, Splitter(dialect, report).chunks(blocks, start), report)
    return replace(table, dialect=dialect, decimal=None)


def table_of_cells(rows: Iterator[list[str]], named: str | None, report: Report) -> Table:
    """Find the table in rows that are already divided into cells, as those of a worksheet."""
    top = list(islice(rows, _TOP_ROWS))
    width = max(map(len, top), default=0)
    top = [row + [""] * (width - len(row)) for row in top]
    filled = [row for row in top if any(row)]
    if not filled:
        raise InputError("There are no data.")
    margin = min(next(i for i, cell in enumerate(row) if cell) for row in filled)
    sample = [row[margin:] for row in filled[min(-(-len(filled) // 3), 50) :] or filled]
    heading = find_heading([row[margin:] for row in top], sample, width - margin, named)
    numbered = islice(enumerate(chain(top, rows), 1), heading.start, None)
    body = ((number, row[margin:]) for number, row in numbered if any(row))
    return replace(_below(heading, chunks_of_rows(body, width - margin), report), unit="row")


def _below(heading: Heading, chunks: Iterator[Chunk], report: Report) -> Table:
    report.note("Skipped above the data", heading.skipped, 4)
    if heading.doubtful:
        report.warn(
            "doubtful_header",
            "Took {rows} as a title or a header, and did not count it. "
            "If it is data, put the header above it.",
            rows=cite(heading.doubtful, 4),
        )
    table = table_of_chunks(heading.header, chunks)
    if heading.header and table.width == 1:
        report.column = heading.header[0]
        report.note(f"Took {cite(heading.header[0])} as the header.")
    return replace(table, remarks=heading.skipped)
