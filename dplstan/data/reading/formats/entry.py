"""What an entry of the registry is, and the parts that entries are made of."""

import importlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, TypeVar

from ....base.errors import InputError
from ..chunks import CHUNK_CELLS, Chunk, split_text
from ..columns import find_column, profile
from ..dialect import Dialect
from ..lists import plan_list
from ..options import Ambiguous, Options, Report, argument, excerpt, excerpts
from ..plan import Plan
from ..streams import Text
from ..table import Table, chunks_of_rows
from ..vocabulary import key
from .sparse import Sparse

# A table, with or without its plan; a matrix of samples; or a finished spectrum.
Content = Table | Sparse | Counter[int]
Reader = Callable[[Any, Options, Report], Content | None]
Row = tuple[int, list[str]]
T = TypeVar("T")


@dataclass(frozen=True)
class Format:
    """A known format. One of `magic`, `member`, `start` and `header` says how to recognize it.

    Attributes
    ----------
    tool, sign, counted : str
        For the manual: who writes it, how it is recognized, and what is counted. An entry without
        a `sign` is another way to recognize the one before it.
    read : callable
        Takes the source, the options and the report. It returns None if a closer look shows
        another format, and a table without a plan to leave the rest to the general reader.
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
    is_tool : bool
        `tool` names a program or a standard, and not just a layout.
    """

    tool: str
    sign: str = ""
    counted: str = ""
    read: Reader | None = None
    formats: tuple[str, ...] = ()
    magic: bytes = b""
    member: str = ""
    start: str = ""
    header: str = ""
    certain: bool = True
    is_tool: bool = True

    def heads(self, table: Table) -> bool:
        """Whether `table` has the header of this format."""
        if self.header in ("", "*") or table.header is None:
            return self.header == "*"
        return all(column_of(table, names) is not None for names in self.header.split())


def column_of(table: Table, names: str) -> int | None:
    """The first of these columns, with ``|`` between them, that a table has."""
    return next(
        (table.keys[name] for name in map(key, names.split("|")) if name in table.keys), None
    )


def filled_column(table: Table, names: str) -> int | None:
    """As `column_of`, but pass over columns that are empty in the first rows."""
    found = (column_of(table, name) for name in names.split("|"))
    return next((j for j in found if j is not None and not all_blank(table.head.column(j))), None)


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, as R and Python write that."""
    return cell.strip() in ("", "NA", "None", "nan")


def all_blank(cells: list[str]) -> bool:
    """Whether every cell `is_blank`."""
    return all(map(is_blank, set(cells)))


def spectrum(sizes: str, clusters: str) -> Reader:
    """Read a histogram from these columns. `--column` picks another for `clusters`."""

    def read(table: Table, options: Options, report: Report) -> Table:
        replace(options, column=None).refuse_columns("a histogram")
        size, count = column_of(table, sizes), column_of(table, clusters)
        count = count if options.column is None else find_column(table, options.column)
        if size is None or count is None:
            return table
        return replace(table, plan=Plan("spectrum", [count], [size], numeric_labels=True))

    return read


def listing(counts: str) -> Reader:
    """Read one item a row, with the first of the columns `counts` that is filled."""

    def read(table: Table, options: Options, report: Report) -> Table | None:
        count = filled_column(table, counts)
        if count is None or options.column or options.unit_column or options.each_sample:
            return None if count is None else table
        plan = plan_list(table, profile(table), count, options.as_format("counts"), report)
        return replace(table, plan=plan)

    return read


def as_usual(table: Table, options: Options, report: Report) -> Table:
    """Name the tool, and leave the reading to the general rules."""
    return table


def refusal(message: str) -> Reader:
    """Say why a tool's file holds no counts to fit, unless the user names a column."""

    def read(table: Table, options: Options, report: Report) -> Table:
        if options.column is None:
            raise InputError(message)
        return table

    return read


def library(name: str, what: str) -> Any:
    """Import a package of the extra ``formats``."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f'Reading {what} needs {name}. Install it with: pip install "dplstan[formats]"'
        ) from None


def lines_of(text: Text) -> Iterator[tuple[int, str]]:
    """The lines that hold anything, with their numbers."""
    lines = chain.from_iterable(block[:-1].split("\n") for block in text.blocks())
    return ((number, line) for number, line in enumerate(lines, 1) if line.strip())


def table_of(header: list[str], rows: Iterable[Row], plan: Plan | None = None) -> Table:
    """A table of numbered rows."""
    return table_of_chunks(header, chunks_of_rows(iter(rows), len(header)), plan)


def table_below(text: Text, skip: int, dialect: Dialect, report: Report) -> Table:
    """The table that follows the first `skip` lines of a text."""
    table = table_of_chunks(None, split_text(text.blocks(), dialect, skip, report))
    return replace(table, dialect=dialect, decimal=".")


def table_of_chunks(
    header: list[str] | None, chunks: Iterator[Chunk], plan: Plan | None = None
) -> Table:
    """A table whose head is long enough to be studied, however short the chunks are."""
    chunks = filter(len, chunks)
    head = next(chunks, None)
    if head is None:
        raise InputError("There are no data.")
    while len(head.flat) < CHUNK_CELLS / 8 and (more := next(chunks, None)):
        head += more
    return Table(header, head, chunks, plan=plan)


def one_version(
    rows: Iterable[tuple[str, T]], what: str, options: Options, report: Report, default: str = ""
) -> Iterator[T]:
    """The rows of one version, where a file holds the same observations in several.

    `rows` has the version of each. `--sheet` chooses, or else `default`; with neither, there
    must be only one.
    """
    asked = None if report.took_sheet else options.sheet
    wanted, report.took_sheet = asked or default, True

    def kept() -> Iterator[T]:
        versions: dict[str, bool] = {}
        for version, row in rows:
            if version not in versions:
                versions[version] = _same(version, wanted) if wanted else not versions
            if versions[version] and (wanted or len(versions) == 1):
                yield row
        names = list(filter(None, versions))
        if not versions:
            return
        if asked and not any(versions.values()):
            raise InputError(
                f"--sheet {argument(asked)}: no such {what}. There are {excerpts(names, 30)}."
            )
        if (len(versions) > 1 and not wanted) or not any(versions.values()):
            if not names:
                raise InputError(f"The file has no rows of any {what}.")
            lack = f", but has no {what} {wanted}" * bool(wanted)
            raise Ambiguous(
                f"The file holds the same observations once for each {what}{lack}.",
                {f"--sheet {argument(v)}": f"you want the {what} {v}" for v in names[:40]},
            )
        if others := [version for version in names if not versions[version]]:
            report.notes.append(
                f"Read only the {what} {excerpt(wanted)}; --sheet picks one of {excerpts(others)}."
            )

    return kept()


def keep_version(
    table: Table,
    version: Callable[[list[str]], str],
    what: str,
    options: Options,
    report: Report,
    default: str = "",
) -> Table:
    """As `one_version`, for a table: `version` tells that of a row."""
    rows = ((version(cells), (number, cells)) for number, cells in table.rows())
    kept = table_of([""] * table.width, one_version(rows, what, options, report, default))
    return replace(table, head=kept.head, rest=kept.rest)


def _same(version: str, wanted: str) -> bool:
    """Whether two labels agree, as ``0.10`` and ``0.1`` do."""
    try:
        return float(version) == float(wanted)
    except ValueError:
        return version.casefold() == wanted.casefold()
