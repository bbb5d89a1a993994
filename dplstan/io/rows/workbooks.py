"""Workbooks: the cells of each sheet as text, and formulas that hold no value."""

import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

from ..common import InputError, Report
from .foreign import library
from .table import cell_text

_INVALID = (KeyError, TypeError, ValueError, OSError)
# A formula followed by no value, or by the 0 that some writers put there.
_BARE_FORMULA = re.compile(rb"(?:f>|<f [^>]*/>)\s*(?:</c>|<v\s*/>|<v>0?</v>)")


class Sheet(NamedTuple):
    """One table of a file that may have several."""

    title: str
    rows: Callable[[], Iterable[Any]] = tuple  # the values in a worksheet
    value: Any = None  # or else the object that the file stores
    is_hidden: bool = False
    check: Callable[[Report], None] = lambda report: None  # refuses cells that cannot be trusted

    def cells(self) -> Iterator[list[str]]:
        """The rows as text, without their empty last cells."""
        for values in self.rows():
            row = [cell_text(value).strip() for value in values]
            while row and not row[-1]:
                row.pop()
            yield row


def xlsx_sheets(file: Any) -> Iterator[Sheet]:
    """The sheets of an .xlsx file. Only openpyxl shows which cells are formulas."""
    for index, sheet in enumerate(_load(file)):
        check = partial(_check_formulas, file, sheet, index)
        yield Sheet(sheet.title, partial(_rows, sheet), None, sheet.sheet_state != "visible", check)


def other_sheets(file: Any) -> Iterator[Sheet]:
    """The sheets of an .xls, .xlsb or .ods file."""
    calamine = library("python_calamine", "an .xls, .xlsb or .ods workbook")
    try:
        book = calamine.CalamineWorkbook.from_filelike(file)
        for sheet in (s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet):
            rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            is_hidden = sheet.visible != calamine.SheetVisibleEnum.Visible
            yield Sheet(sheet.name, rows.copy, is_hidden=is_hidden)
    except calamine.CalamineError as error:
        raise InputError(f"The workbook is damaged or encrypted, or is none: {error}.") from None


def _load(file: Any, *, values: bool = True) -> list[Any]:
    """The worksheets, with the values of their formulas or else with the formulas."""
    from openpyxl import load_workbook

    try:
        return load_workbook(file, read_only=True, data_only=values, keep_links=False).worksheets
    except _INVALID as error:
        raise zipfile.BadZipFile(error) from None


def _rows(sheet: Any, *, values: bool = True) -> Iterator[Any]:
    sheet.reset_dimensions()  # some writers state a size that would cut the table short
    try:
        yield from sheet.iter_rows(values_only=values)
    except _INVALID as error:
        raise zipfile.BadZipFile(error) from None


def _check_formulas(file: Any, sheet: Any, index: int, report: Report) -> None:
    """Programs write formulas without working them out, and those would read as empty cells."""
    archive = zipfile.ZipFile(file)
    parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    if not any(b"<f" in part and _BARE_FORMULA.search(part) for part in parts):
        return
    books = (archive.read(name) for name in archive.namelist() if "book." in name)
    stale = any(b'fullCalcOnLoad="1"' in book for book in books)
    formulas = _rows(_load(file, values=False)[index], values=False)
    bare = [
        formula
        for rows in zip(formulas, _rows(sheet, values=False), strict=True)
        for formula, cell in zip(*rows, strict=True)
        if formula.data_type == "f" and cell.data_type == "n"
        if cell.value is None or (stale and cell.value == 0)
    ]
    if not bare:
        return
    text = (
        f"{len(bare):,} cells, the first at {bare[0].coordinate}, hold a formula with no stored "
        "value. Open the workbook in Excel or LibreOffice and save it, to have them worked out."
    )
    # Sums on this sheet are totals, which would be left out anyway.
    if not all(re.fullmatch(r"=SUM\([\w$:]+\)", str(cell.value)) for cell in bare):
        raise InputError(text)
    report.warn("formulas_without_values", "{text} They are sums, and were not counted.", text=text)
