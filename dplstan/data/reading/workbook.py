"""Excel workbooks: which sheet holds the counts."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from ...base.errors import InputError
from .advice import understand
from .columns import Column, profile
from .counting import Counting
from .formats.excel import check_formulas, rows_of, sheets_of
from .options import TABLES, Ambiguous, Options, Report, argument, excerpt, excerpts
from .table import Table, table_of_rows


@contextmanager
def table_of_workbook(file: Any, options: Options, report: Report) -> Iterator[Table]:
    """Open the sheet that `options` names, or else the one that holds counts."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not used
        sheets = sheets_of(file)
        sheet = None if options.sheet is None else _named(sheets, options.sheet)
        report.took_sheet = sheet is not None
        visible = [s for s in sheets if s.sheet_state == "visible"] or sheets
        sheet = sheet or _choose(visible, options)
        if len(sheets) > 1:
            others = excerpts([other.title for other in sheets if other is not sheet])
            report.notes.append(f"Read the sheet {excerpt(sheet.title)}, and not {others}.")
        check_formulas(file, sheet, sheets.index(sheet), report)
        yield table_of_rows(rows_of(sheet), options, report)


def _named(sheets: list[Any], name: str) -> Any:
    for form in (str, str.casefold):
        for sheet in sheets:
            if form(sheet.title) == form(name):
                return sheet
    if name.isdecimal() and 1 <= int(name) <= len(sheets):
        return sheets[int(name) - 1]
    if len(sheets) == 1:  # it may name a level or a rank
        return None
    titles = excerpts([sheet.title for sheet in sheets], 30)
    raise InputError(f"--sheet {argument(name)}: no such sheet. There are {titles}.")


@dataclass
class _Trial:
    """What came of reading the top of a sheet."""

    sheet: Any
    columns: list[Column]
    header: set[str]
    format: str = ""
    error: InputError | None = None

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
        table = table_of_rows(rows_of(sheet), options, Report())
        trial.columns, trial.header = profile(table), set(table.header or ())
        report = Report(took_sheet=True)
        content = understand(replace(table, rest=iter(())), options, report)
        if isinstance(content, Table) and content.plan:
            report.format = content.plan.format
            if not options.each_sample:
                Counting(content, content.plan, options, report).pooled()
        trial.format = report.format
    except InputError as error:
        trial.error = error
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
    choices = {f"--sheet {argument(t.sheet.title)}": f"it is this one ({t.format})" for t in usable}
    for trial in found:
        if isinstance(trial.error, Ambiguous):
            for flags, reading in list(trial.error.choices.items())[:4]:
                if not flags.startswith("--sheet"):
                    choices[f"--sheet {argument(trial.sheet.title)} {flags}"] = reading
    reasons = "".join(
        f"\n  {excerpt(t.sheet.title)}: {str(t.error).partition(' Say which')[0]}"
        for t in found[:12]
        if t.error
    )
    if not choices:
        raise InputError(f"No sheet can be read as counts.{reasons}")
    raise Ambiguous(
        f"Several sheets could hold the counts.{reasons}" + "\n" * bool(reasons), choices
    )
