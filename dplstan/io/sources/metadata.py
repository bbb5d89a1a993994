"""Metadata: a table with a row for each sample, and the type of each of its columns."""

import math
import os
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..common import InputError, Option, Options, Report, cite, no_such, words
from ..common.layout import NUMBER, Kind, Notation
from ..common.numbers import as_numbers, is_number, marks_of
from ..common.report import places_of
from ..counting.labels import tidy
from ..guessing.text.sample_tables import Placement, divide_lines, place_samples, sample_table
from ..rows import Row, Table
from ..rows.r_files import OtuTable
from ..rows.stores import is_json, json_content
from ..rows.table import cell_text
from ..rows.workbooks import Sheet
from .archives import Binary, unwrapped
from .files import sheets_of
from .inputs import naming, stream_of
from .objects import content_of

if TYPE_CHECKING:
    import pandas as pd

# A code such as 007 is no quantity, and a long one would lose digits as a number.
_CODE = re.compile(r"[+-]?0\d.*|\d{16,}")
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Metadata:
    """The `cells` of a table as text, how its file writes values, and what to tell the user."""

    cells: "pd.DataFrame"
    notation: Notation
    report: Report

    @staticmethod
    def as_name(value: Any) -> str:
        """A name or a level as it is compared: 12.0 is 12, and a missing one is empty."""
        return tidy(cell_text(value))

    @staticmethod
    def names_samples(title: object) -> bool:
        """Whether a column's title says that it holds the samples' names."""
        return str(title) in words.SAMPLE_NAMES

    def typed(self, rows: "pd.DataFrame") -> tuple["pd.DataFrame", dict[str, dict[str, Any]]]:
        """Some `rows` of the cells with their types, and what those types do not show.

        For a column of numbers, ``written`` has each text that its number does not spell, by the
        row's name, and ``is_quantity`` says whether the file declares it so. For a column whose
        numbers could be read in two ways, ``doubt`` has the question.
        """
        import pandas as pd

        texts = {str(title): list(map(self.as_name, cells)) for title, cells in rows.items()}
        shown = {marks[0] for x in texts.values() if len(marks := marks_of(x)) == 1}
        if not self.notation.separator:  # a stored number has a point, however it was typed
            shown.discard(".")
        decimal = self.notation.decimal or (shown.pop() if len(shown) == 1 else None)
        columns, facts = {}, dict[str, dict[str, Any]]()
        for title, cells in texts.items():
            kind, numbers = self.notation.kinds.get(title), None
            try:
                numbers = self._numbers(cells, kind, decimal)
            except InputError as error:
                facts[title] = {"doubt": f"In the column {title!r}, {error}"}
            if numbers:
                pairs = zip(rows.index, cells, numbers, strict=True)
                odd = {name: (x, v) for name, x, v in pairs if v == v and x != cell_text(v)}
                facts[title] = {"written": odd, "is_quantity": kind == NUMBER}
                is_whole = all(v.is_integer() and abs(v) < 2**53 for v in numbers)
                columns[title] = pd.Series(numbers, dtype="int64" if is_whole else float)
            elif isinstance(kind, tuple):
                levels = list(filter(None, dict.fromkeys([*map(tidy, kind), *cells])))
                columns[title] = pd.Series(pd.Categorical([x or None for x in cells], levels))
            else:
                columns[title] = pd.Series([x or None for x in cells], dtype=object)
                facts[title] = facts.get(title, {}) | {"is_quantity": kind == NUMBER}
        return pd.DataFrame(columns, range(len(rows))).set_axis(rows.index), facts

    def _numbers(self, cells: list[str], kind: Kind | None, decimal: str | None) -> Any:
        """The numbers of a column, or None if it is text. Among words, only a blank is missing."""
        if kind not in (None, NUMBER) or (kind is None and any(map(_CODE.fullmatch, cells))):
            return None
        if not all(is_number(cell) or marks_of([cell]) for cell in set(cells)):
            return None
        numbers: Any = as_numbers(cells, decimal or (kind and "."), self.notation.separator)
        return None if None in numbers or all(map(math.isnan, numbers)) else numbers


class MetadataFile(os.PathLike[str]):
    """A file of metadata. Its table is found once the samples are known, by their names."""

    def __init__(self, path: Any, sheet: Any = None, decimal: str | None = None) -> None:
        self._path, self._decimal = path, Options(decimal=decimal).decimal
        self._text, self._hidden = "", list[str]()
        with naming(path), stream_of(path) as file, unwrapped(file, None, Report()) as source:
            if isinstance(source, Binary):
                sheets = sheets_of(source)
            elif is_json(source):
                sheets = [Sheet("", value=json_content(source, Report()))]
            else:
                sheets, self._text = [], source.whole()
            titles, self._has_several = [x.title for x in sheets], len(sheets) > 1
            if sheet is None:
                self._hidden = [x.title for x in sheets if x.is_hidden]
                sheets = [x for x in sheets if not x.is_hidden]
            elif found := places_of(str(sheet), titles, or_number=True):
                sheets = [sheets[found[0]]]
            else:
                raise no_such("sheet", list(filter(None, titles)), metadata_sheet=str(sheet))
            self._sheets = {x.title: _rows_of(x) for x in sheets}

    def __fspath__(self) -> str:
        return os.fspath(self._path)

    def table(self, samples: Collection[str]) -> Metadata:
        """The table that names the most of these samples, in any sheet and either way round."""
        import pandas as pd

        report, separator, sheets = Report(), "", self._sheets
        if not sheets:
            rows, separator = divide_lines(self._text, samples)
            sheets = {"": (rows, Notation(decimal=None))}
        found = {title: place_samples(rows, samples) for title, (rows, _) in sheets.items()}
        with naming(self._path):
            title = self._choose(found, samples, report)
            columns, kinds = sample_table(found[title], samples, separator, report)
        own = sheets[title][1]
        notation = Notation(own.kinds | kinds, own.decimal or self._decimal, separator)
        return Metadata(pd.DataFrame(columns, dtype=object), notation, report)

    def _choose(self, found: dict[str, Placement], samples: Collection[str], report: Report) -> str:
        most = max(place.matches for place in found.values())
        option = Option("metadata_sheet")
        if self._hidden and not most:
            hidden = f"To read a hidden one, {cite(self._hidden)}, give its name to {option}."
            raise InputError(f"No visible sheet names the samples. {hidden}")
        if not self._has_several:
            return next(iter(found))
        # A workbook's sheet of counts names the samples too, so one that has words is preferred.
        merits = {
            title: (place.has_words(samples), place.matches, not place.is_turned)
            for title, place in found.items()
            if place.matches > most / 2 or not most
        }
        best, *equals = (title for title in merits if merits[title] == max(merits.values()))
        report.note(f"Read the metadata from the sheet {cite(best)}.")
        if equals:
            text = "The metadata are from the sheet {best}, but {others} may hold them too. "
            text += "{option} chooses."
            report.warn("several_sheets", text, best=cite(best), others=cite(equals), option=option)
        return best


def _rows_of(sheet: Sheet) -> tuple[list[Row], Notation]:
    """The rows of a sheet as they stand, with its header, and how it writes its values."""
    if sheet.value is None:
        return _rows_of_worksheet([list(row) for row in sheet.rows()])
    frame = sheet.value.sample_data if isinstance(sheet.value, OtuTable) else sheet.value
    frame = frame.to_frame() if hasattr(frame, "to_frame") else frame
    if getattr(getattr(frame, "index", None), "start", 0) == 1:
        frame = frame.rename(index=str)  # R names its rows 1, 2, 3, and so may the counts
    is_json_value = isinstance(frame, dict | list)  # whose strings may be numbers in any style
    has_rows = is_json_value or isinstance(frame, Table) or hasattr(frame, "columns")
    table = content_of(frame, Options(), Report()) if has_rows else None
    if not isinstance(table, Table):
        return [], Notation()
    notation = Notation(table.kinds, None if is_json_value else ".")
    return [(0, table.header or []), *table.rows()], notation


def _rows_of_worksheet(rows: list[list[Any]]) -> tuple[list[Row], Notation]:
    """Its numbers have a decimal point, but those that were typed as text may have any style."""
    is_typed = any(
        isinstance(x, str) and _TWO_WAYS.fullmatch(x.strip()) for row in rows for x in row
    )

    def text(value: Any) -> str:
        is_doubtful = is_typed and isinstance(value, float) and _TWO_WAYS.fullmatch(str(value))
        return f"{value:.4f}" if is_doubtful else cell_text(value)

    texts = [(number, list(map(text, row))) for number, row in enumerate(rows, 1)]
    return texts, Notation(decimal=None if is_typed else ".")
