"""Files of several tables, as workbooks and R's are: which of them holds the counts."""

from dataclasses import dataclass, replace

from ..common import AmbiguousInputError, InputError, Option, Options, Report, cite, flags, no_such
from ..common.layout import WIDE
from ..common.report import places_of
from ..formats import Content
from ..guessing.layouts.columns import Column, profile
from ..guessing.text.tables import table_of_cells
from ..rows import Table
from ..rows.r_files import r_sheets
from ..rows.stores import arrow_table
from ..rows.workbooks import Sheet, other_sheets, xlsx_sheets
from .archives import Binary
from .objects import content_of
from .tables import count_content, head_of


def sheets_of(binary: Binary) -> list[Sheet]:
    if binary.kind == "arrow":
        return [Sheet("", value=arrow_table(binary.file, binary.start))]
    if binary.kind == "R":
        return r_sheets(binary.file)
    if binary.kind == "HDF5":
        raise InputError(
            f"This HDF5 file is not a BIOM, AnnData or 10x Genomics table, or {Option('format')} "
            "does not apply to it. Load its counts in Python and pass them to dpl.read."
        )
    return list((xlsx_sheets if binary.kind == "xlsx" else other_sheets)(binary.file))


def chosen_sheet(sheets: list[Sheet], options: Options, report: Report) -> Content:
    """Open the sheet that `options` names, or else the one that holds counts."""
    sheet = None if options.sheet is None else _named(sheets, options.sheet)
    report.took_sheet = sheet is not None
    sheet = sheet or _choose([s for s in sheets if not s.is_hidden] or sheets, options)
    if len(sheets) > 1:
        others = cite([other.title for other in sheets if other is not sheet])
        report.note(f"Read the sheet {cite(sheet.title)}, and not {others}.")
    sheet.check(report)
    return _content(sheet, options, report)


def _content(sheet: Sheet, options: Options, report: Report) -> Content:
    if sheet.value is None:
        return table_of_cells(sheet.cells(), options.named, report)
    return content_of(sheet.value, options, report)


def _named(sheets: list[Sheet], name: str) -> Sheet | None:
    titles = [sheet.title for sheet in sheets]
    if found := places_of(name, titles):
        return sheets[found[0]]
    if name.isdecimal() and 1 <= int(name) <= len(sheets):
        return sheets[int(name) - 1]
    if len(sheets) == 1:  # it may name a level or a rank
        return None
    raise no_such("sheet", titles, sheet=name)


@dataclass
class _Trial:
    """What came of reading the top of a sheet."""

    sheet: Sheet
    columns: list[Column]
    header: set[str]
    format: str = ""
    error: InputError | None = None
    is_vector: bool = False

    @property
    def numeric(self) -> int:
        return sum(column.is_numeric for column in self.columns)

    @property
    def has_data(self) -> bool:
        """Notes have no numbers, or a stray few, and they do not repeat as tokens do."""
        if self.is_vector:
            return True
        if self.format in ("tokens", "edges"):
            return any(column.repeats > 0 for column in self.columns)
        return self.numeric > 2 or any(c.is_numeric and c.numbers.size > 1 for c in self.columns)

    def describes(self, other: "_Trial") -> bool:
        """Whether this sheet gives attributes of the samples or the items of `other`."""
        if not (self.columns and other.columns):
            return False
        labels = self.columns[0].distinct
        known = other.columns[0].distinct | other.header
        mixed = not all(c.is_whole for c in self.columns[1:])
        is_narrow = 2 * self.numeric < other.numeric
        return mixed and is_narrow and len(labels & known) > 0.8 * len(labels)


def _try(sheet: Sheet, options: Options) -> _Trial:
    trial, report = _Trial(sheet, [], set()), Report(took_sheet=True)
    try:
        if isinstance(content := _content(sheet, options, report), Table):
            trial.columns = [column for column in profile(content) if not column.is_empty]
            trial.header, content = set(content.header or ()), head_of(content)
        counted = count_content(content, replace(options, split=False), report)
        counted.refuse_faults()
        trial.is_vector = not trial.columns and len(counted.items) > 1
    except InputError as error:
        trial.error = error
    trial.format = report.format
    return trial


def _choose(sheets: list[Sheet], options: Options) -> Sheet:
    if not sheets:
        raise InputError("The workbook has no worksheet.")
    if len(sheets) == 1:
        return sheets[0]
    trials = [_try(sheet, options) for sheet in sheets]
    found = [t for t in trials if t.has_data] or [t for t in trials if t.columns] or trials[:1]
    usable = [trial for trial in found if not trial.error]
    if len(found) == 1 or (len(usable) == 1 and options.named is not None):
        return (usable or found)[0].sheet
    for trial in usable:
        if trial.format in WIDE and all(t is trial or t.describes(trial) for t in found):
            return trial.sheet
    raise _which_sheet(found)


def _which_sheet(found: list[_Trial]) -> InputError:
    choices = {}
    # The table of counts is seldom outdone in zeros by the tables that describe it.
    for trial in sorted(found, key=lambda t: -sum(c.is_whole and c.is_sparse for c in t.columns)):
        if not trial.error:
            choices[flags(sheet=trial.sheet.title)] = f"it is this one ({trial.format})"
        elif isinstance(trial.error, AmbiguousInputError):
            for more, reading in list(trial.error.choices.items())[:4]:
                if "sheet" not in more.names:
                    choices[flags(sheet=trial.sheet.title) + more] = reading
    failed = {t.sheet.title: getattr(t.error, "doubt", t.error) for t in found[:12] if t.error}
    reasons = "".join(f"\n  {cite(title)}: {reason}" for title, reason in failed.items())
    if not choices:
        return InputError(f"No sheet can be read as counts.{reasons}")
    doubt = "Several sheets could hold the counts."
    return AmbiguousInputError(f"{doubt}{reasons}\n" if reasons else doubt, choices)
