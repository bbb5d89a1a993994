"""Workbooks: the cells of each sheet as text, and formulas that hold no value."""

import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

from ....base.errors import InputError
from ..common.report import Report
from .foreign import library
from .table import cell_text

_INVALID = (KeyError, TypeError, ValueError, OSError)
# A formula followed by no value, or by the 0 that some writers put there.
_BARE_FORMULA = re.compile(rb"(?:f>|<f [^>]*/>)\s*(?:</c>|<v\s*/>|<v>0?</v>)")


class Sheet(NamedTuple):
    """One table of a file that may have several. `cells` gives its rows as they stand.

    `check` refuses cells that cannot be trusted. `value` is the object, if the file stores one.
    """

    title: str
    cells: Callable[[], Iterator[list[str]]]
    is_hidden: bool = False
    check: Callable[[Report], None] = lambda report: None
    value: Any = None


def xlsx_sheets(file: Any) -> Iterator[Sheet]:
    """The sheets of an .xlsx file. Only openpyxl shows which cells are formulas."""
    for index, sheet in enumerate(_load(file)):
        check = partial(_check_formulas, file, sheet, index)
        yield Sheet(sheet.title, partial(_rows, sheet), sheet.sheet_state != "visible", check)


def other_sheets(file: Any) -> list[Sheet]:
    """The sheets of an .xls, .xlsb or .ods file."""
    calamine = library("python_calamine", "an .xls, .xlsb or .ods workbook")
    try:
        file.seek(0)
        book = calamine.CalamineWorkbook.from_filelike(file)
        kept = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        cells = [book.get_sheet_by_name(s.name).to_python(skip_empty_area=False) for s in kept]
    except calamine.CalamineError as error:
        raise InputError(f"The workbook is damaged or encrypted, or is none: {error}.") from None
    return [
        Sheet(s.name, partial(_as_text, rows), s.visible != calamine.SheetVisibleEnum.Visible)
        for s, rows in zip(kept, cells, strict=True)
    ]


def _load(file: Any, *, values: bool = True) -> list[Any]:
    """The worksheets, with the values of their formulas or else with the formulas."""
    from openpyxl import load_workbook

    try:
        return load_workbook(file, read_only=True, data_only=values, keep_links=False).worksheets
    except _INVALID as error:
        raise zipfile.BadZipFile(error) from None


def _cells(sheet: Any, *, values: bool) -> Iterator[Any]:
    sheet.reset_dimensions()  # some writers state a size that would cut the table short
    try:
        yield from sheet.iter_rows(values_only=values)
    except _INVALID as error:
        raise zipfile.BadZipFile(error) from None


def _rows(sheet: Any) -> Iterator[list[str]]:
    return _as_text(_cells(sheet, values=True))


def _as_text(rows: Iterable[Any]) -> Iterator[list[str]]:
    """Rows without their empty last cells."""
    for values in rows:
        row = [cell_text(value).strip() for value in values]
        while row and not row[-1]:
            row.pop()
        yield row


def _check_formulas(file: Any, sheet: Any, index: int, report: Report) -> None:
    """Programs write formulas without working them out, and those would read as empty cells."""
    archive = zipfile.ZipFile(file)
    parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    if not any(b"<f" in part and _BARE_FORMULA.search(part) for part in parts):
        return
    books = (archive.read(name) for name in archive.namelist() if "book." in name)
    stale = any(b'fullCalcOnLoad="1"' in book for book in books)
    formulas = _cells(_load(file, values=False)[index], values=False)
    bare = [
        formula
        for rows in zip(formulas, _cells(sheet, values=False), strict=True)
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
    report.warnings.append(f"{text} They are sums, and were not counted.")
