"""Sparse matrices in text: Matrix Market, and bags of words."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from ..common import InputError, Layout, Options, Report, cite, flags
from ..common.layout import ITEMS_IN_ROWS, SAMPLES_IN_ROWS, WIDE
from ..common.numbers import Numbers
from ..counting.cells import degree_note
from ..rows import Chunk, Dialect, Row, Table, Text, table_of_rows
from .entry import Format, Reader, mirrored, table_below

# The Network Repository writes the banner with a single %.
_BANNER = r"(?i)\s*%+ ?MatrixMarket\s+matrix\s+(\S+)\s+(\S+)[^\S\n]*(\S*)"
_MOST_SAMPLES = 10**7
_TARGET = r"(?:[+-]?[\d.]+(?:[eE][+-]?\d+)?(?:,\d+)*)"
_BAG = re.compile(rf"\s*({_TARGET}(?!\S))?(?:\s+qid:\d+)?((?:\s*\d+:[^\s#]+)*+)\s*(?:#.*)?")
_MARKET = r"(?is).{0,28}matrixmarket"
_UCI = r"\s*(\d{1,18}[\t ]*\n\s*){3}\d+[\t ]+\d+[\t ]+[\d.]+[\t ]*(\n|\Z)"
_SVMLIGHT = rf"(#.*\n|\s*{_TARGET}[\t ]*\n){{0,100}}+\s*{_TARGET}?[\t ]+(qid:\d+[\t ]+)?\d+:\d"
_TERMS = "The terms are the items, and the documents are the samples."


def _matrix_market(text: Text, options: Options, report: Report) -> Table:
    if (banner := re.match(_BANNER, text.head)) is None:
        raise InputError("A Matrix Market file must begin with a %%MatrixMarket matrix line.")
    layout, field, symmetry = (word.lower() for word in banner.groups())
    if layout != "coordinate" or field == "complex" or symmetry not in ("", "general", "symmetric"):
        raise InputError(
            f"Only general or symmetric coordinate matrices of counts can be read, not "
            f"'{layout} {field} {symmetry}'. Load it with scipy.io.mmread and pass it to dpl.read."
        )
    lines = text.head.split("\n")
    start = next((i for i, line in enumerate(lines, 1) if line.strip()[:1] not in "%"), 0)
    if not re.fullmatch(r"\s*\d{1,18}\s+\d{1,18}\s+\d{1,18}\s*", lines[start - 1]):
        raise InputError("The line with the numbers of rows, columns and entries is missing.")
    rows, columns, size = map(int, lines[start - 1].split())
    first = next((line for line in lines[start:] if line.strip()), "")
    width = max(2 if field == "pattern" else 3, len(first.split()))
    table = _entries(table_below(text, start, Dialect(" ", width), report), (rows, columns), size)
    if symmetry == "symmetric":
        both_ways = (mirrored(c, (0, 1), c.cells[:, 0] != c.cells[:, 1]) for c in table.chunks())
        table = table.with_chunks(both_ways)
    counts = () if field == "pattern" or options.unweighted else (2,)
    degree = "out" if symmetry == "symmetric" else None
    table = table.laid_out("edges", (0, 1), (), counts, degree=degree, directed=True, exact=True)
    report.format = options.format if options.format in WIDE else "matrix-market"
    if options.format in WIDE:
        return _documents(table, options.format, lambda: (rows, columns), report)
    if rows != columns:
        if options.degree == "total":
            remedy = f"use {flags(degree='out')} (rows) or {flags(degree='in')} (columns)"
            raise InputError(f"The matrix is not square, so {remedy}.")
        other = f"the {columns:,} columns with {flags(degree='in')}"
        report.note(f"The items are the {rows:,} rows with {flags(degree='out')}, and {other}.")
        format = SAMPLES_IN_ROWS if options.degree == "in" else ITEMS_IN_ROWS
        return _documents(table, format, lambda: (rows, columns), report)
    symmetric = "The matrix is symmetric: each edge counts at both ends, a loop once."
    report.note(symmetric if degree else degree_note(options.degree, weighted=bool(counts)))
    return table


def _entries(table: Table, shape: tuple[int, int], size: int) -> Table:
    """A table of rows, columns and values, checked against what its file announces."""

    def checked() -> Iterator[Chunk]:
        found = 0
        for chunk in table.chunks():
            found += len(chunk)
            for axis, name in enumerate(("row", "column")):
                places = Numbers(".", " ").counts(chunk.columns([axis]))[:, 0]
                if (outside := (places < 1) | (places > shape[axis])).any():
                    row = outside.argmax()
                    raise InputError(
                        f"The {name} {cite(chunk.cells[row, axis])} in line {chunk.lines[row]} "
                        f"is outside the range that the file announces, 1 to {shape[axis]:,}."
                    )
            yield chunk
        if found != size:
            raise InputError(
                f"The file announces {size:,} entries but holds {found:,}: it is damaged."
            )

    header = ["row", "column", "value", *[""] * table.width][: table.width]
    return replace(table.with_chunks(checked()), header=header)


def _documents(
    table: Table, format: str, shape: Callable[[], tuple[int, int]], report: Report
) -> Table:
    """Entries of a matrix as a long table, whose samples are numbered along one axis."""
    axis, counts = int(format == ITEMS_IN_ROWS), table.layout.counts
    report.format = report.format or format
    layout = Layout("counts", (1 - axis,), (axis,), (2,) if counts is None else counts, exact=True)
    if shape()[axis] <= _MOST_SAMPLES:
        return replace(table, layout=layout, documents=lambda: shape()[axis])
    report.note(f"The samples were not kept, since there are more than {_MOST_SAMPLES:,}.")
    return replace(table, layout=replace(layout, samples=()))


def _uci(text: Text, options: Options, report: Report) -> Table:
    top = re.match(r"\s*(\d+)\s+(\d+)\s+(\d+)", text.head)
    assert top is not None
    documents, terms, size = map(int, top.groups())
    table = table_below(text, top[0].count("\n") + 1, Dialect(" ", 3), report)
    table = _entries(table, (documents, terms), size)
    report.note(_TERMS)
    return _documents(table, options.format or SAMPLES_IN_ROWS, lambda: (documents, terms), report)


def _bags(counted: bool) -> Reader:
    """Read a document a line. If `counted`, each begins with its number of terms."""

    def read(text: Text, options: Options, report: Report) -> Table | None:
        top = list(map(_BAG.fullmatch, [x for x in text.top(200) if x.strip()[0] != "#"][:5]))
        sizes = [(bag[1], bag[2].count(":")) for bag in top if bag]
        if not all(top) or (counted and any(first != str(size) for first, size in sizes)):
            return None
        if not counted and max(size for _, size in sizes) < 2:  # "12 7:30" is a count and its word
            return None
        documents = 0

        def entries() -> Iterator[Row]:
            nonlocal documents
            for number, line in text.lines():
                if line.lstrip().startswith("#"):
                    continue
                if not (bag := _BAG.fullmatch(line)):
                    raise InputError(f"Line {number} is not a number followed by term:count.")
                pairs, documents = bag[2].split(), documents + 1
                if counted and bag[1] != str(len(pairs)):
                    raise InputError(
                        f"Line {number} announces {bag[1]} terms but holds {len(pairs):,}."
                    )
                yield from ((number, [str(documents), *x.partition(":")[::2]]) for x in pairs)

        table = table_of_rows(["document", "term", "count"], entries())
        if options.format == ITEMS_IN_ROWS:
            return table.laid_out("counts", (0,), (1,), (2,), exact=True)
        report.note(_TERMS)
        return _documents(table, SAMPLES_IN_ROWS, lambda: (documents, 0), report)

    return read


FORMATS = (
    Format("Matrix Market", _matrix_market, ("matrix-market", "edges", *WIDE), start=_MARKET),
    Format("UCI bag of words", _uci, WIDE, start=_UCI),
    Format("LDA-C", _bags(counted=True), WIDE, start=r"\s*(0 *\n)*\d+[\t ]+\d+:\d", certain=False),
    Format("SVMlight", _bags(counted=False), WIDE, start=_SVMLIGHT, certain=False),
)
