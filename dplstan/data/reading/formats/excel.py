"""Excel workbooks, through openpyxl: their cells as text, and formulas that hold no value."""

import re
import zipfile
from collections.abc import Iterator
from typing import Any

from ....base.errors import InputError
from ..options import Report
from ..table import cell_text

_INVALID = (KeyError, TypeError, ValueError, OSError)
# A formula followed by no value, or by the 0 that some writers put there.
_BARE_FORMULA = re.compile(rb"(?:f>|<f [^>]*/>)\s*(?:</c>|<v\s*/>|<v>0?</v>)")


def sheets_of(file: Any, *, values: bool = True) -> list[Any]:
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


def rows_of(sheet: Any) -> Iterator[list[str]]:
    """The rows of a worksheet, without their empty last cells."""
    for values in _cells(sheet, values=True):
        row = [cell_text(value).strip() for value in values]
        while row and not row[-1]:
            row.pop()
        yield row


def check_formulas(file: Any, sheet: Any, index: int, report: Report) -> None:
    """Programs write formulas without working them out, and those would read as empty cells."""
    archive = zipfile.ZipFile(file)
    parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    if not any(b"<f" in part and _BARE_FORMULA.search(part) for part in parts):
        return
    stale = any(
        b'fullCalcOnLoad="1"' in archive.read(n) for n in archive.namelist() if "book." in n
    )
    formulas = _cells(sheets_of(file, values=False)[index], values=False)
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
