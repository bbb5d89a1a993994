"""Sparse matrices in text: Matrix Market, and bags of words."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from ....base.errors import InputError
from ..chunks import Chunk
from ..counting import Counting, degree_note
from ..dialect import Dialect
from ..numbers import Numbers
from ..options import TABLES, Options, Report, excerpt
from ..plan import Plan
from ..streams import Text
from ..table import Table
from ..tally import Counts, Tally
from ..units import Rows, count_units
from .entry import Content, Format, Row, lines_of, table_below, table_of
from .sparse import Sparse

# The Network Repository writes the banner with a single %.
_BANNER = r"(?i)\s*%+ ?MatrixMarket\s+matrix\s+(\S+)\s+(\S+)[^\S\n]*(\S*)"
_MOST_UNITS = 10**8
_BAG = r"[+-]?\d+( +\d+:[\d.eE+-]+)* *"
# The row and the column of some entries, from 0, and their values.
Entries = tuple[Counts, Counts, Counts | None]


def _matrix_market(text: Text, options: Options, report: Report) -> Content:
    banner = re.match(_BANNER, text.head)
    if banner is None:
        raise InputError("A Matrix Market file must begin with a %%MatrixMarket matrix line.")
    layout, field, symmetry = (word.lower() for word in banner.groups())
    if layout != "coordinate" or field == "complex" or symmetry not in ("", "general", "symmetric"):
        raise InputError(
            f"Only general or symmetric coordinate matrices of counts can be read, not "
            f"'{layout} {field} {symmetry}'. Load it with scipy.io.mmread and pass it to dpl.read."
        )
    lines = text.head.split("\n")
    start, (rows, columns, size) = _size_line(lines)
    first = next((line for line in lines[start:] if line.strip()), "")
    width = max(2 if field == "pattern" else 3, len(first.split()))
    table = table_below(text, start, Dialect(" ", width), report)
    weighted = field != "pattern" and not options.unweighted
    entries = _entries(table, (rows, columns), size, "edges", weighted, report)
    entries = map(_mirrored, entries) if symmetry == "symmetric" else entries
    options = replace(options, column=None) if options.unweighted else options
    if options.format in TABLES:
        return _documents(entries, lambda: (rows, columns), options.format, options, report)
    options.refuse_columns("a Matrix Market file")
    if rows != columns:
        return _oblong(entries, (rows, columns), options, report)
    report.format = "matrix-market"
    if symmetry == "symmetric":
        report.notes.append("The matrix is symmetric: each edge counts at both ends, a loop once.")
    else:
        report.notes.append(degree_note(options.degree, weighted=weighted))
    degree, tally = "out" if symmetry == "symmetric" else options.degree, Tally()
    for *ends, weights in entries:
        for nodes in {"out": ends[:1], "in": ends[1:], "total": ends}[degree]:
            tally.add_keys(nodes + 1, weights)
    return tally.histogram()


def _oblong(
    entries: Iterable[Entries], shape: tuple[int, int], options: Options, report: Report
) -> Content:
    if options.degree == "total":
        raise InputError("The matrix is not square, so use --degree out (rows) or in (columns).")
    format = TABLES[options.degree == "in"]
    result = _documents(entries, lambda: shape, format, options, report)
    report.format = "matrix-market"
    report.notes.append(
        f"The items are the {shape[0]:,} rows with --degree out, and the {shape[1]:,} columns "
        "with --degree in."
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


def _entries(
    table: Table, shape: tuple[int, int], size: int, format: str, weighted: bool, report: Report
) -> Iterator[Entries]:
    """The entries of a table of rows, columns and values, checked against what it announces."""
    plan, found = Plan(format, [2] * weighted, exact=True), 0
    for chunk, counts in Counting(table, plan, Options(), report).rows():
        found += len(chunk)
        places = [_indices(chunk, axis) for axis in (0, 1)]
        for axis, name in enumerate(("row", "column")):
            if (outside := (places[axis] < 1) | (places[axis] > shape[axis])).any():
                row = outside.argmax()
                raise InputError(
                    f"The {name} {excerpt(chunk.cells[row, axis])} in line {chunk.lines[row]} is "
                    f"outside the range that the file announces, 1 to {shape[axis]:,}."
                )
        yield places[0] - 1, places[1] - 1, counts[:, 0] if weighted else None
    if found != size:
        raise InputError(f"The file announces {size:,} entries but holds {found:,}: it is damaged.")


def _indices(chunk: Chunk, axis: int) -> Counts:
    cells = chunk.column(axis)
    if all(cells) and "".join(cells).encode(errors="replace").isdigit():
        return np.fromstring(" ".join(cells), np.int64, sep=" ")  # faster than int() on each
    return Numbers(".", " ").counts(chunk.columns([axis]))[:, 0]


def _mirrored(entries: Entries) -> Entries:
    """Add the triangle that a symmetric file leaves out."""
    rows, columns, weights = entries
    off = rows != columns
    weights = None if weights is None else np.r_[weights, weights[off]]
    return np.r_[rows, columns[off]], np.r_[columns, rows[off]], weights


def _documents(
    entries: Iterable[Entries],
    shape: Callable[[], tuple[int, int]],
    format: str,
    options: Options,
    report: Report,
) -> Sparse | Counter[int]:
    """Pool the samples as they stream by; to keep them apart, the matrix must be held."""
    in_rows, report.format = format == TABLES[1], format
    cells: Iterable[Rows] = ((j, x, i) if in_rows else (i, x, j) for i, j, x in entries)
    if options.column is not None or options.each_sample:
        from scipy.sparse import coo_array

        parts = [(i, np.ones_like(i) if x is None else x, j) for i, x, j in cells]
        items, values, samples = map(np.concatenate, zip(*parts, strict=True))
        items = np.unique(items, return_inverse=True)[1]
        if shape()[not in_rows] > _MOST_UNITS:
            raise InputError(f"There are more than {_MOST_UNITS:,} samples to keep apart.")
        matrix = coo_array((values, (samples, items)), (shape()[not in_rows], items.max() + 1))
        return Sparse(matrix if in_rows else matrix.T, format)
    options.refuse_columns("a matrix of documents and terms")
    if shape()[not in_rows] <= _MOST_UNITS:
        return count_units(
            cells, report, ordered=options.ordered, units=lambda: shape()[not in_rows]
        )
    report.notes.append(f"The units were not kept, since there are more than {_MOST_UNITS:,}.")
    tally = Tally()
    for items, weights, _ in cells:
        tally.add_keys(items + 1, weights)
    return tally.histogram()


def _uci(text: Text, options: Options, report: Report) -> Content:
    top = re.match(r"\s*(\d+)\s+(\d+)\s+(\d+)", text.head)
    assert top is not None
    documents, terms, size = map(int, top.groups())
    table = table_below(text, top[0].count("\n") + 1, Dialect(" ", 3), report)
    entries = _entries(table, (documents, terms), size, "counts", True, report)
    report.notes.append("The terms are the items, and the documents are the units.")
    format = options.format or TABLES[1]
    return _documents(entries, lambda: (documents, terms), format, options, report)


def _bags(counted: bool) -> Callable[[Text, Options, Report], Content | None]:
    """Read a document a line. If `counted`, each begins with its number of terms."""

    def read(text: Text, options: Options, report: Report) -> Content | None:
        top = [line.split() for line in text.head.split("\n", 5)[:5] if line.strip()]
        if not all(re.fullmatch(_BAG, " ".join(cells)) for cells in top):
            return None
        if counted and not all(cells[0] == str(len(cells) - 1) for cells in top):
            return None
        if not counted and max(map(len, top)) < 3:  # "12 7:30" is a count and its word
            return None
        shape = [0, 0]
        table = table_of(["document", "term", "count"], _pairs(text, counted, shape))

        def entries() -> Iterator[Entries]:
            plan = Plan("counts", [0, 1, 2], exact=True)
            for _, cells in Counting(table, plan, options, report).rows():
                shape[1] = max(shape[1], int(cells[:, 1].max()) + 1)
                yield cells[:, 0], cells[:, 1], cells[:, 2]

        report.notes.append("The terms are the items, and the documents are the units.")
        format = options.format or TABLES[1]
        return _documents(entries(), lambda: (shape[0], shape[1]), format, options, report)

    return read


def _pairs(text: Text, counted: bool, shape: list[int]) -> Iterator[Row]:
    for number, line in lines_of(text):
        first, *pairs = line.split()
        if counted and first != str(len(pairs)):
            raise InputError(f"Line {number} announces {first:.20} terms but holds {len(pairs):,}.")
        document = str(shape[0])
        shape[0] += 1
        yield from ((number, [document, *pair.partition(":")[::2]]) for pair in pairs)


FORMATS = (
    Format(
        "Matrix Market",
        "`%%MatrixMarket`",
        "sums of the rows, or with `--degree in` of the columns; a symmetric matrix counts each "
        "edge at both ends; if it is not square, the other axis gives the units",
        _matrix_market,
        ("matrix-market", "edges", *TABLES),
        start=r"(?is).{0,28}matrixmarket",
    ),
    Format(
        "UCI bag of words",
        "three lines of one number, and then lines of three",
        "tokens of each term; the documents are units",
        _uci,
        TABLES,
        start=r"\s*(\d{1,18}[\t ]*\n\s*){3}\d+[\t ]+\d+[\t ]+[\d.]+[\t ]*(\n|\Z)",
    ),
    Format(
        "LDA-C",
        "a number of terms, and then as many `term:count`",
        "tokens of each term; the documents are units",
        _bags(counted=True),
        TABLES,
        start=r"\s*(0 *\n)*\d+[\t ]+\d+:\d",
        certain=False,
    ),
    Format(
        "SVMlight",
        "a class, and then `term:count`",
        "as LDA-C",
        _bags(counted=False),
        TABLES,
        start=r"\s*[+-]?\d+[\t ]+\d+:\d",
        certain=False,
    ),
)
