"""What an entry of the registry is, and the parts that entries are made of."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....base.errors import InputError
from ..common.layout import Columns, Layout
from ..common.options import Options
from ..common.report import Question, Report, excerpt, excerpts, flags
from ..common.vocabulary import key
from ..counting.tally import Tally
from ..layouts.stated import is_same
from ..rows.chunks import Chunk, Splitter, joined
from ..rows.dialect import Dialect
from ..rows.streams import Text
from ..rows.table import Row, Table, table_of_chunks

# A table with as much of its layout as the tool fixes, or what needs no layout, counted already.
Content = Table | Tally
Reader = Callable[[Any, Options, Report], Content | None]
SIZES_AND_CLUSTERS = Layout("spectrum", items=(0,), samples=(), counts=(1,))


@dataclass(frozen=True)
class Format:
    """A known format. One of `magic`, `member`, `start` and `header` says how to recognize it.

    Attributes
    ----------
    tool : str
        The program or the standard that writes it, or "" for a shape that many write.
    read : callable
        Takes the source, the options and the report. It returns None if a closer look shows
        another format. It never counts a table: it says what the columns are.
    formats : tuple of str
        The values of `--format` that agree with it. Any other turns it off.
    magic : bytes
        The first bytes of a binary file, which `read` gets as a seekable file.
    member : str
        A pattern for the name of the file to read in a zip archive.
    start : str
        A pattern for the start of a text, which `read` gets as a `Text`.
    header : str
        Names that the header of a table must all have, with ``|`` between alternatives, or ``*``
        for any table. `read` gets a `Table`, be it from text, a workbook or a DataFrame.
    certain : bool
        `start` is proof enough, without the closer look.
    """

    tool: str
    read: Reader | None = None
    formats: tuple[str, ...] = ()
    magic: bytes = b""
    member: str = ""
    start: str = ""
    header: str = ""
    certain: bool = True

    def heads(self, table: Table) -> bool:
        """Whether `table` has the header of this format."""
        if self.header in ("", "*") or table.header is None:
            return self.header == "*"
        return all(column_of(table, names) is not None for names in self.header.split())


def column_of(table: Table, names: str) -> int | None:
    """The first of these columns, with ``|`` between them, that a table has."""
    found = (table.keys[name] for name in map(key, names.split("|")) if name in table.keys)
    return next(found, None)


def columns_of(table: Table, names: str) -> Columns:
    """One column for each of these names, with spaces between them, that is filled."""
    return tuple(j for name in names.split() if (j := filled_column(table, name)) is not None)


def filled_column(table: Table, names: str) -> int | None:
    """As `column_of`, but pass over columns that are empty in the first rows."""
    found = (j for name in names.split("|") if (j := column_of(table, name)) is not None)
    return next((j for j in found if not all(map(is_blank, set(table.head.column(j))))), None)


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, as R and Python write that."""
    return cell.strip() in ("", "NA", "None", "nan")


def spectrum(sizes: str, clusters: str) -> Reader:
    """A histogram in these columns."""

    def read(table: Table, options: Options, report: Report) -> Table:
        size, count = (column_of(table, names) for names in (sizes, clusters))
        if size is None:
            return table
        counts = None if count is None else (count,)
        return replace(table, layout=Layout("spectrum", (size,), (), counts))

    return read


def listing(counts: str, labels: str) -> Reader:
    """An item in each row, with the first of `counts` that is filled, and known by `labels`."""

    def read(table: Table, options: Options, report: Report) -> Table | None:
        if not (count := columns_of(table, counts)):
            return None
        layout = Layout("counts", counts=count, labels=columns_of(table, labels))
        samples = columns_of(table, "sample_id|repertoire_id|sample_name|sample")
        if samples and not options.samples:
            layout = replace(layout, items=(), samples=samples)
        return replace(table, layout=layout)

    return read


def as_usual(table: Table, options: Options, report: Report) -> Table:
    """Name the tool, and leave the layout to the guess."""
    return table


def refusal(message: str) -> Reader:
    """Say why a tool's file holds no counts to fit, unless the user names a column."""

    def read(table: Table, options: Options, report: Report) -> Table:
        if options.named is None:
            raise InputError(message)
        return table

    return read


def table_below(text: Text, skip: int, dialect: Dialect, report: Report) -> Table:
    """The table that follows the first `skip` lines of a text."""
    table = table_of_chunks(None, Splitter(dialect, report).chunks(text.blocks(), skip))
    return replace(table, dialect=dialect, decimal=".")


def mirrored(chunk: Chunk, ends: Columns, rows: Any) -> Chunk:
    """Some edges, and the reverse of those in `rows`, so that these count at both ends."""
    order = np.arange(chunk.width)
    order[list(ends)] = ends[::-1]
    back = Chunk(chunk.cells[rows][:, order].ravel().tolist(), chunk.width, chunk.lines[rows])
    return joined([chunk, back])


class Versions:
    """Keeps one version, where a file holds the same observations once for each `what`.

    `--sheet` chooses, or else `default`; with neither, there must be only one.
    """

    def __init__(self, what: str, options: Options, report: Report, default: str = "") -> None:
        self.what, self.report = what, report
        self.asked = None if report.took_sheet else options.sheet
        self.wanted, report.took_sheet = self.asked or default, True

    def of_table(self, table: Table, version: Callable[[list[str]], str]) -> Table:
        """The table of one version, where `version` tells that of a row."""
        rows = ((version(cells), (number, cells)) for number, cells in table.rows())
        return table.with_rows(self.of_rows(rows))

    def of_rows(self, rows: Iterable[tuple[str, Row]]) -> Iterator[Row]:
        """The rows of one version, from rows that each come with theirs."""
        what, wanted, kept = self.what, self.wanted, dict[str, bool]()
        for version, row in rows:
            if version not in kept:
                kept[version] = is_same(version, wanted) if wanted else not kept
            if kept[version] and (wanted or len(kept) == 1):
                yield row
        if not kept:
            return
        names = list(filter(None, kept))
        if self.asked and not any(kept.values()):
            known = excerpts(names, 30)
            raise InputError(f"{flags(sheet=wanted)}: no such {what}. There are {known}.")
        if (len(kept) > 1 and not wanted) or not any(kept.values()):
            if not names:
                raise InputError(f"The file has no rows of any {what}.")
            lack = f", but has no {what} {wanted}" if wanted else ""
            raise Question(
                f"The file holds the same observations once for each {what}{lack}.",
                {flags(sheet=v): f"you want the {what} {v}" for v in names[:40]},
            )
        if others := [version for version in names if not kept[version]]:
            self.report.notes.append(
                f"Read only the {what} {excerpt(wanted)}; --sheet picks one of {excerpts(others)}."
            )
