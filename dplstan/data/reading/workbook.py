"""Excel workbooks: their rows as text, and which sheet holds the counts."""

import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from ...base.errors import InputError
from .columns import Column, profile
from .counting import Counting
from .meaning import decide
from .options import TABLES, Options, Report, ambiguous, argument, excerpt, excerpts
from .streams import check_unpacked
from .table import Table, cell_text, table_of_rows

LARGEST_WORKBOOK = 2**31
# XML errors are SyntaxErrors; the others are what openpyxl raises for parts that are not valid.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, SyntaxError, KeyError, TypeError, ValueError)


@contextmanager
def table_of_workbook(pieces: Iterable[bytes], options: Options, report: Report) -> Iterator[Table]:
    """Open the sheet that `options` names, or else the one that holds counts."""
    # A zip file is read from its end, and standard input cannot go back.
    with tempfile.SpooledTemporaryFile(2**26) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not used
        for piece in pieces:
            check_unpacked(file.tell(), file.tell(), LARGEST_WORKBOOK)
            file.write(piece)
        sheets = _open(file).worksheets
        if options.sheet is not None:
            sheet = _named(sheets, options.sheet)
        else:
            sheet = _choose([s for s in sheets if s.sheet_state == "visible"] or sheets, options)
        if len(sheets) > 1:
            others = excerpts([other.title for other in sheets if other is not sheet])
            report.notes.append(f"Read the sheet {excerpt(sheet.title)}, and not {others}.")
        yield table_of_rows(_rows(sheet), options, report)


def _open(file: Any) -> Any:
    from openpyxl import load_workbook

    try:
        parts = zipfile.ZipFile(file).infolist()
    except zipfile.BadZipFile as error:
        raise _damaged(error) from None
    if not any(
        part.filename.startswith("xl/") and part.filename.endswith(".xml") for part in parts
    ):
        raise InputError("This is a zip archive, not an .xlsx workbook. Unpack it, or save as CSV.")
    size, packed = sum(p.file_size for p in parts), sum(p.compress_size for p in parts)
    check_unpacked(size, packed, LARGEST_WORKBOOK)
    try:
        return load_workbook(file, read_only=True, data_only=True, keep_links=False)
    except (*_DAMAGE, OSError) as error:
        raise _damaged(error) from None


def _damaged(error: Exception) -> InputError:
    return InputError(f"The workbook is damaged or cut short: {error}.")


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some writers state a size that would cut the table short
    try:
        for values in sheet.iter_rows(values_only=True):
            row = [cell_text(value).strip() for value in values]
            while row and not row[-1]:
                row.pop()
            yield row
    except _DAMAGE as error:
        raise _damaged(error) from None


def _named(sheets: list[Any], name: str) -> Any:
    for form in (str, str.casefold):
        for sheet in sheets:
            if form(sheet.title) == form(name):
                return sheet
    if name.isdecimal() and 1 <= int(name) <= len(sheets):
        return sheets[int(name) - 1]
    titles = excerpts([sheet.title for sheet in sheets], 30)
    raise InputError(f"--sheet {argument(name)}: no such sheet. There are {titles}.")


@dataclass
class _Trial:
    """What came of reading the top of a sheet."""

    sheet: Any
    columns: list[Column]
    header: set[str]
    format: str = ""
    error: str = ""

    @property
    def numeric(self) -> int:
        return sum(column.is_numeric for column in self.columns)

    @property
    def has_data(self) -> bool:
        """Notes have no numbers, or a stray few, and they do not repeat as tokens do."""
        if self.format in ("tokens", "edges"):
            return any(column.repeats > 0 for column in self.columns)
        return any(column.is_numeric and column.numbers.size > 1 for column in self.columns) or (
            self.numeric > 2
        )

    def describes(self, other: "_Trial") -> bool:
        """Whether this sheet gives attributes of the samples or the items of `other`."""
        labels = self.columns[0].distinct
        known = other.columns[0].distinct | other.header
        mixed = any(not c.is_numeric for c in self.columns[1:])
        mixed = mixed or not all(c.is_whole for c in self.columns[1:])
        return (
            mixed and 2 * self.numeric < other.numeric and len(labels & known) > 0.8 * len(labels)
        )


def _try(sheet: Any, options: Options) -> _Trial:
    trial = _Trial(sheet, [], set())
    try:
        table = table_of_rows(_rows(sheet), options, Report())
        trial.columns, trial.header = profile(table), set(table.header or ())
        plan = decide(table, options, Report())
        if not options.each_sample:
            Counting(replace(table, rest=iter(())), plan, options, Report()).pooled()
        trial.format = plan.format
    except InputError as error:
        trial.error = str(error).split("\n")[0].removesuffix(" Say which it is:")
    return trial


def _choose(sheets: list[Any], options: Options) -> Any:
    if not sheets:
        raise InputError("The workbook has no worksheet.")
    if len(sheets) == 1:
        return sheets[0]
    trials = [_try(sheet, options) for sheet in sheets]
    found = [t for t in trials if t.has_data] or [t for t in trials if t.columns] or trials[:1]
    usable = [trial for trial in found if not trial.error]
    if len(found) == 1:
        return found[0].sheet
    if len(usable) == 1 and options.column is not None:
        return usable[0].sheet
    for trial in usable:
        if trial.format in TABLES and all(t is trial or t.describes(trial) for t in found):
            return trial.sheet
    if not usable:
        reasons = "".join(f"\n  --sheet {argument(t.sheet.title)}: {t.error}" for t in found[:12])
        raise InputError(f"No sheet can be read as counts as it stands.{reasons}")
    raise ambiguous(
        "Several sheets could hold the counts.",
        {
            f"--sheet {argument(t.sheet.title)}": f"it is this one ({t.format or t.error})"
            for t in found[:12]
        },
    )
