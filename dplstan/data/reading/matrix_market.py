"""Matrix Market files, read as the edges of a network."""

import operator
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...base.errors import InputError
from .chunks import Chunk, split_text
from .counting import Counting, degree_note
from .dialect import Dialect
from .numbers import Numbers
from .options import TABLES, Options, Report
from .plan import Plan
from .streams import Text
from .table import Table
from .tally import Counts
from .units import count_units

# The Network Repository writes the banner with a single %.
BANNER = re.compile(r"\s*%+ ?MatrixMarket\s+matrix\s+(\S+)\s+(\S+)[^\S\n]*(\S*)", re.IGNORECASE)


def count_matrix(text: Text, options: Options, report: Report) -> Counter[int]:
    """The spectrum of the row sums, the column sums or both, as `options.degree` says."""
    banner = BANNER.match(text.head)
    if banner is None:
        raise InputError("A Matrix Market file must begin with a %%MatrixMarket line.")
    layout, field, symmetry = (word.lower() for word in banner.groups())
    if layout != "coordinate" or field == "complex" or symmetry not in ("", "general", "symmetric"):
        raise InputError(
            f"Only general or symmetric coordinate matrices of counts can be read, not "
            f"'{layout} {field} {symmetry}'. Load it with scipy.io.mmread and pass it to dpl.read."
        )
    if not options.unweighted:
        options.refuse_columns("a Matrix Market file")
    lines = text.head.split("\n")
    start, (rows, columns, entries) = _size_line(lines)
    symmetric = symmetry == "symmetric"
    if rows != columns and options.degree == "total":
        raise InputError("The matrix is not square, so use --degree out (rows) or in (columns).")
    first = next((line for line in lines[start:] if line.strip()), "")
    width = max(2 if field == "pattern" else 3, len(first.split()))
    chunks = split_text(text.blocks(), Dialect(" ", width), start, report)
    chunks = _checked(chunks, (rows, columns), entries)
    chunks = map(_mirrored, chunks) if symmetric else chunks
    head = next(chunks, None)
    if head is None:
        raise InputError("The matrix has no entries.")
    weights = [] if field == "pattern" or options.unweighted else [2]
    table = Table(None, head, chunks, Dialect(" ", width), decimal=".")
    plan = Plan("edges", weights, [0, 1], numeric_labels=True)
    if options.format in TABLES:
        options = replace(options, degree="out" if options.format == TABLES[0] else "in")
    options = replace(options, degree="out") if symmetric else options
    counted = Report()
    counting = Counting(table, plan, replace(options, ordered=False), counted)
    report.format = "matrix-market"
    if rows != columns or options.format in TABLES:
        items, units = (0, 1) if options.degree == "out" else (1, 0)
        cells = (
            (_indices(chunk, items), counts, _indices(chunk, units) - 1)
            for chunk, counts in counting.edge_rows()
        )
        size = (rows, columns)[units]
        result = count_units(cells, report, ordered=options.ordered, units=lambda: size)
    else:
        result = counting.pooled()
    if symmetric:
        report.notes.append("The matrix is symmetric: each edge counts at both ends, a loop once.")
    else:
        report.notes.append(degree_note(options.degree, weighted=bool(weights)))
    if rows != columns:
        report.notes.append(
            f"The items are the {rows:,} rows with --degree out, and the {columns:,} columns with "
            "--degree in."
        )
    return result


def _size_line(lines: list[str]) -> tuple[int, list[int]]:
    """The number of the line that gives rows, columns and entries, and those three."""
    for number, line in enumerate(lines, 1):
        if line.strip() and not line.lstrip().startswith("%"):
            if re.fullmatch(r"\s*\d{1,18}\s+\d{1,18}\s+\d{1,18}\s*", line):
                return number, list(map(int, line.split()))
            break
    raise InputError("The line with the numbers of rows, columns and entries is missing.")


def _indices(chunk: Chunk, axis: int) -> Counts:
    return Numbers(".", " ").counts(chunk.columns([axis]))[:, 0]


def _checked(chunks: Iterator[Chunk], shape: tuple[int, int], entries: int) -> Iterator[Chunk]:
    found = 0
    for chunk in chunks:
        found += len(chunk)
        for axis, name in enumerate(("row", "column")):
            indices = _indices(chunk, axis)
            if (outside := (indices < 1) | (indices > shape[axis])).any():
                row = outside.argmax()
                raise InputError(
                    f"The {name} {chunk.cells[row, axis]!r} in line {chunk.lines[row]} is not "
                    f"one of 1 to {shape[axis]:,}, as the file announces: it is damaged."
                )
        yield chunk
    if found != entries:
        raise InputError(
            f"The file announces {entries:,} entries but holds {found:,}: it is damaged."
        )


def _mirrored(chunk: Chunk) -> Chunk:
    """Add the triangle that a symmetric file leaves out."""
    rows, columns, flat = chunk.column(0), chunk.column(1), chunk.flat.copy()
    flat[0 :: chunk.width], flat[1 :: chunk.width] = columns, rows
    mirror = Chunk(flat, chunk.width, chunk.lines)
    off_diagonal = list(map(operator.ne, rows, columns))
    return chunk + (mirror if all(off_diagonal) else mirror[np.array(off_diagonal)])
