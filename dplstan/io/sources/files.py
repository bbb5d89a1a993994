"""Open one file or stream. If it has several tables, as workbooks do, choose that of counts."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from .. import formats
from ..common import AmbiguousInputError, InputError, Option, Options, Report, cite, flags, no_such
from ..common.layout import WIDE
from ..common.numbers import is_number
from ..common.report import places_of
from ..counting.matrix import CountMatrix
from ..counting.plain import count_texts
from ..formats import Content
from ..guessing.layouts.columns import Column, profile
from ..guessing.text.separators import is_log, is_prose
from ..guessing.text.tables import dialect_of, table_of_cells, table_of_text
from ..rows import Dialect, Table, Text, table_of_columns, table_of_rows
from ..rows.foreign import refuse_text
from ..rows.r_files import r_sheets
from ..rows.stores import arrow_table, is_json, json_content
from ..rows.streams import HEAD
from ..rows.workbooks import Sheet, other_sheets, xlsx_sheets
from .archives import Binary, unwrapped
from .objects import content_of
from .tables import count_content

_LOG_FIELDS = 8


def count_file(file: Any, options: Options, report: Report) -> CountMatrix:
    """The counts in a binary or a text stream."""
    with opened(file, options, report) as content:
        return count_content(content, options, report)


@contextmanager
def opened(file: Any, options: Options, report: Report) -> Iterator[Content]:
    with unwrapped(file, options.encoding, report) as source:
        if isinstance(source, Binary):
            known = formats.read_binary(source.start, source.file, options, report)
            yield known or _chosen_sheet(sheets_of(source), options, report)
        else:
            yield _content_of_text(source, options, report)


def _content_of_text(text: Text, options: Options, report: Report) -> Content:
    format, named = options.format, options.named
    if text.complete and not text.head.strip():
        raise InputError("There are no data: it is empty.")
    if (known := formats.read_text(text, options, report)) is not None:
        return known
    if format == "matrix-market":
        raise InputError("A Matrix Market file must begin with a %%MatrixMarket line.")
    if format != "text" and is_json(text):
        return _json(json_content(text, report), options, report)
    if format is None:
        refuse_text(text.head)
    # A corpus may lie on a single line, which no limit on lines should stop.
    is_endless = not text.complete and "\n" not in text.head
    is_corpus = is_endless and format is None and text.head.count(" ", 0, HEAD) > HEAD / 30
    if format != "text" and not is_corpus:
        expect_table = format is not None or named is not None or options.unweighted
        dialect, lines = dialect_of(text, named, expect_table=expect_table)
        if format == "tokens" and named is None:
            dialect = Dialect()
        elif dialect.separator in " :" and format in (None, "tokens") and is_log(lines):
            return _log(text, lines)
        if format or dialect.separator or not is_prose(lines):
            return table_of_text(text, dialect, named, report)
    options.refuse_columns("running text")
    return count_texts([text], (), report)


def _json(value: Any, options: Options, report: Report) -> Content:
    """An object of counts may hold a total, as any list may."""
    flat = isinstance(value, dict) and not any(isinstance(x, dict | list) for x in value.values())
    if not flat or all(map(is_number, value)):
        return content_of(value, options, report)
    table = table_of_columns(["item", "count"], [list(value), list(value.values())])
    return replace(table, unit="entry").laid_out("counts", (), (), (1,), (0,))


def _log(text: Text, lines: list[str]) -> Content:
    """The first words of each line as fields, one of which the user must name as the items."""
    width = min(_LOG_FIELDS, max(len(line.split()) for line in lines[:100]))
    rows = ((number, line.split(None, width - 1)) for number, line in text.lines())
    table = replace(table_of_rows([""] * width, rows), header=None)
    return table.laid_out("tokens", samples=(), counts=(), exact=True)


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


def _chosen_sheet(sheets: list[Sheet], options: Options, report: Report) -> Content:
    """Open the sheet that `options` names, or else the one that holds counts."""
    titles = [sheet.title for sheet in sheets]
    found = [] if options.sheet is None else places_of(options.sheet, titles, or_number=True)
    # In a file of one sheet, the option may name a level or a rank.
    if options.sheet is not None and not found and len(sheets) != 1:
        raise no_such("sheet", titles, sheet=options.sheet)
    report.took_sheet, visible = bool(found), [sheet for sheet in sheets if not sheet.is_hidden]
    sheet = sheets[found[0]] if found else _choose(visible or sheets, options)
    if len(sheets) > 1:
        others = cite([other.title for other in sheets if other is not sheet])
        report.note(f"Read the sheet {cite(sheet.title)}, and not {others}.")
    sheet.check(report)
    return _content_of_sheet(sheet, options, report)


def _content_of_sheet(sheet: Sheet, options: Options, report: Report) -> Content:
    if sheet.value is None:
        return table_of_cells(sheet.cells(), options.named, report)
    return content_of(sheet.value, options, report)


class _Trial:
    """What came of reading the top of a sheet."""

    def __init__(self, sheet: Sheet, options: Options) -> None:
        self.sheet, self.columns, self.header = sheet, list[Column](), set[str]()
        self.error: InputError | None = None
        self.is_vector, report = False, Report(took_sheet=True)
        try:
            if isinstance(content := _content_of_sheet(sheet, options, report), Table):
                self.columns = [column for column in profile(content) if not column.is_empty]
                self.header, content = set(content.header or ()), replace(content, rest=iter(()))
            counted = count_content(content, replace(options, split=False), report)
            counted.refuse_faults()
            self.is_vector = not self.columns and len(counted.items) > 1
        except InputError as error:
            self.error = error
        self.format, self.numeric = report.format, sum(c.is_numeric for c in self.columns)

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


def _choose(sheets: list[Sheet], options: Options) -> Sheet:
    if not sheets:
        raise InputError("The workbook has no worksheet.")
    if len(sheets) == 1:
        return sheets[0]
    trials = [_Trial(sheet, options) for sheet in sheets]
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
