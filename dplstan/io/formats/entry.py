"""What an entry of the registry is, and the parts that entries are made of."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..common import AmbiguousInputError, Option, Options, Report, cite, flags, no_such, words
from ..common.layout import Columns
from ..common.numbers import is_same
from ..counting.matrix import CountMatrix
from ..rows import Chunk, Dialect, Row, Table, Text, table_of_rows
from ..rows.chunks import Splitter, joined
from ..rows.table import table_of_chunks

# A table with as much of its layout as the tool fixes, or what needs no layout, counted already.
Content = Table | CountMatrix
Reader = Callable[[Any, Options, Report], Content | None]


@dataclass(frozen=True)
class Format:
    """A known format. One of `header`, `start`, `magic` and `member` says how to recognize it.

    `read` never counts a table: it says what the columns are. It returns None if a closer look
    shows another format.
    """

    tool: str  # the program or the standard that writes it, or "" for a shape that many write
    read: Reader = lambda table, options, report: table  # by default, the layout is guessed
    formats: tuple[str, ...] = ()  # the values of `format` that do not turn it off
    header: str = ""  # names that a `Table` must all have, with | between alternatives; * for any
    start: str = ""  # a pattern for the start of a `Text`
    certain: bool = True  # `start` is proof enough, without the closer look
    magic: bytes = b""  # the first bytes of a binary file
    member: str = ""  # a pattern for the name of the file to read in a zip archive

    def heads(self, table: Table) -> bool:
        """Whether `table` has the header of this format."""
        found = (column_of(table, names) is not None for names in self.header.split(" "))
        return self.header == "*" or (self.header != "" and all(found))


def column_of(table: Table, names: str, *, filled: bool = False) -> int | None:
    """The first of these columns, with ``|`` between them, that a table has, or has `filled`."""
    found = (table.keys[name] for name in map(words.key, names.split("|")) if name in table.keys)
    kept = (j for j in found if not (filled and all(map(is_blank, set(table.head.column(j))))))
    return next(kept, None)


def columns_of(table: Table, names: str) -> Columns:
    """One filled column for each of these names, with spaces between them."""
    return tuple(j for x in names.split() if (j := column_of(table, x, filled=True)) is not None)


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, as R and Python write that."""
    return cell.strip() in ("", "NA", "None", "nan")


def spectrum_in(table: Table, sizes: str, clusters: str) -> Table:
    """A histogram in these columns."""
    size, number = (column_of(table, names) for names in (sizes, clusters))
    counts = None if number is None else (number,)
    return table if size is None else table.laid_out("spectrum", (size,), (), counts)


def histogram(tool: str, sizes: str, clusters: str) -> Format:
    """The entry of a spectrum with these two columns."""
    header = f"{sizes} {clusters}"
    return Format(tool, lambda x, *_: spectrum_in(x, sizes, clusters), ("spectrum",), header)


def listing(tool: str, counts: str, labels: str, others: str = "") -> Format:
    """The entry of a list whose header has `counts` and `others`. `labels` name its items."""

    def read(table: Table, options: Options, report: Report) -> Table | None:
        if not (found := columns_of(table, counts)):
            return None
        samples = columns_of(table, "sample_id|repertoire_id|sample_name|sample")
        keys = ((), samples) if samples and not options.samples else (None, None)
        return table.laid_out("counts", *keys, found, columns_of(table, labels))

    return Format(tool, read, ("counts",), f"{counts} {others}".strip())


def table_below(text: Text, skip: int, dialect: Dialect, report: Report) -> Table:
    """The table that follows the first `skip` lines of a text."""
    table = table_of_chunks(None, Splitter(dialect, report).chunks(text.blocks(), skip))
    return replace(table, dialect=dialect)


def spectrum_of(sizes: str, clusters: str, rows: Iterable[Row]) -> Table:
    """A table of sizes and their clusters, under these headings."""
    return table_of_rows([sizes, clusters], rows).laid_out("spectrum", (0,), (), (1,))


def mirrored(chunk: Chunk, ends: Columns, rows: Any) -> Chunk:
    """Some edges, and the reverse of those in `rows`, so that these count at both ends."""
    order = np.arange(chunk.width)
    order[list(ends)] = ends[::-1]
    back = Chunk(chunk.cells[rows][:, order].ravel().tolist(), chunk.width, chunk.lines[rows])
    return joined([chunk, back])


def one_version(
    rows: Iterable[Row], at: int, what: str, options: Options, report: Report, usual: str = ""
) -> Iterator[Row]:
    """The rows of one version, if a file holds its data once for each `what`, named in cell `at`.

    `sheet` chooses, or else `usual`; with neither, there must be only one.
    """
    asked = None if report.took_sheet else options.sheet
    wanted, kept, report.took_sheet = asked or usual, dict[str, bool](), True
    for row in rows:
        if (name := row[1][at].strip()) not in kept:
            kept[name] = is_same(name, wanted) if wanted else not kept
        if kept[name] and (wanted or len(kept) == 1):
            yield row
    names, is_found = list(filter(None, kept)), any(kept.values())
    if kept and not is_found and (asked or not names):
        raise no_such(what, names, sheet=wanted)
    if kept and (not is_found or (len(kept) > 1 and not wanted)):
        lack = f", but has no {what} {wanted}" if wanted else ""
        choices = {flags(sheet=name): f"you want the {what} {name}" for name in names[:40]}
        doubt = f"The file holds the same observations once for each {what}{lack}."
        raise AmbiguousInputError(doubt, choices)
    if others := [name for name in names if not kept[name]]:
        remedy = f"{Option('sheet')} picks one of {cite(others)}"
        report.note(f"Read only the {what} {cite(wanted)}; {remedy}.")
