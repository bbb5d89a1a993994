"""From the cells of a file to a table with a row a sample. The samples' names show where it is."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from itertools import zip_longest

import pandas as pd

Cells = list[list[str]]

_NAMES_SAMPLES = re.compile(r"#?\s*(sample([\W_]?(id|name)s?|s)?|id|name|file(name)?)", re.I)
_NUMBER = re.compile(r"[+-]?((0|[1-9]\d{0,14})(\.\d*)?|\.\d+)(e[+-]\d+)?", re.I)
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,(\d{1,2}|\d{4,})")
# What R, spreadsheets and the sequence archives write for a missing value.
MISSING = re.compile(
    r"|na|n/a|#[a-z/0]+[!?]|#n/a|nan|<na>|null|nd|n\.d\.|-+|\.|\?|unknown|missing(:.*)?"
    r"|not (applicable|available|collected|provided|determined)",
    re.I,
)


def tidy(cell: str) -> str:
    """Without spaces at its ends, and with each accent in one form: macOS's files have another."""
    return unicodedata.normalize("NFC", cell.strip())


def names_samples(title: object) -> bool:
    """Whether a column's title says that it holds the samples' names."""
    return bool(_NAMES_SAMPLES.fullmatch(str(title)))


def is_number(cell: str) -> bool:
    """Whether a cell is a quantity. An id such as 007 or 2E5 is not."""
    return bool(_NUMBER.fullmatch(cell))


def typed(cells: Iterable[str], declared: str = "") -> pd.Series:
    """A column of text as numbers, if that loses nothing. Among words, only a blank is missing.

    `declared` is QIIME 2's type of the column: a "categorical" one stays text.
    """
    texts = list(map(tidy, cells))
    given = {text for text in texts if not MISSING.fullmatch(text)}
    mark = "," if any(map(_DECIMAL_COMMA.fullmatch, given)) and "." not in "".join(given) else "."
    numbers = {text: text.replace(mark, ".") for text in given}
    if not given or declared == "categorical" or not all(map(is_number, numbers.values())):
        return pd.Series([text or None for text in texts], dtype=object)
    return pd.to_numeric(pd.Series([numbers.get(text) for text in texts], dtype=object))


def table_in(sheets: Mapping[str, Cells], samples: Collection[str]) -> pd.DataFrame:
    """The table that names the most samples, in any sheet and either way round, still as text.

    ``attrs["types"]`` holds the types that the file declares for its columns.
    """
    upright = [[list(map(tidy, row)) for row in rows] for rows in sheets.values()]
    upright = [[row for row in rows if any(row)] for rows in upright]
    turned = [_turned(rows) for rows in upright]
    found = [(rows, *_best_column(rows, samples)) for rows in upright + turned if rows]
    if not any(len(rows) > 1 for rows in upright) and not any(one[2] for one in found):
        return pd.DataFrame()
    # A workbook's sheet of counts names the samples too, so one that has words is preferred.
    most = max(matches for *_, matches in found)
    rows, column, _ = max(
        (one for one in found if one[2] > most / 2 or not most),
        key=lambda one: (most > 0 and _has_words(one[0], one[1], samples), one[2]),
    )
    return _table(rows, column, samples)


def _turned(rows: Cells) -> Cells:
    rows = [row for at, row in enumerate(rows) if at == 0 or not row[0].startswith("#")]
    return [list(column) for column in zip_longest(*rows, fillvalue="")]


def _best_column(rows: Cells, samples: Collection[str]) -> tuple[int, int]:
    """The column that names the most samples, and how many it names."""
    matches = [sum(c in samples for c in set(cells)) for cells in zip_longest(*rows, fillvalue="")]
    return matches.index(max(matches)), max(matches)


def _cell(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _has_words(rows: Cells, column: int, samples: Collection[str]) -> bool:
    cells = (
        cell
        for row in rows
        if _cell(row, column) in samples
        for cell in row[:column] + row[column + 1 :]
    )
    return any(not (is_number(cell) or MISSING.fullmatch(cell)) for cell in cells)


def _table(rows: Cells, column: int, samples: Collection[str]) -> pd.DataFrame:
    types = next((row for row in rows if row[0].casefold() == "#q2:types"), [])
    rows = [row for row in rows if not row[0].casefold().startswith("#q2:")]
    named = [at for at, row in enumerate(rows) if _cell(row, column) in samples]
    first = named[0] if named else len(rows) - 1
    at = _header_row(rows[:first], rows[first:], column)
    body = [
        row
        for row in rows[0 if at is None else at + 1 :]
        if not row[0].startswith("#") or _cell(row, column) in samples
    ]
    width = max(map(len, body), default=0)
    header = ["sample", "group"] if at is None and width == 2 and column == 0 else []
    if at is not None:
        # R writes no title over its row names.
        short = all(len(row) == len(rows[at]) + 1 for row in body) and any(r[-1] for r in body)
        header = ["", *rows[at]] if short and not names_samples(rows[at][0]) else rows[at]
    columns: dict[str, list[str]] = {}
    declared = {}
    for j in range(width):
        cells, title = [_cell(row, j) for row in body], _cell(header, j)
        if title or any(cells):
            title = f"{title or 'column'} {j + 1}" if not title or title in columns else title
            columns[title], declared[title] = cells, _cell(types, j).casefold()
    table = pd.DataFrame(columns, dtype=object)
    table.attrs["types"] = declared
    return table


def _header_row(above: Cells, below: Cells, column: int) -> int | None:
    """Which row above the first sample holds the titles. Others are remarks, or other samples."""
    others = {j for row in below for j, cell in enumerate(row) if cell and j != column}
    full = [
        at
        for at, row in enumerate(above)
        if 2 * sum(bool(_cell(row, j)) for j in others) > len(others) or at == len(above) - 1
    ]
    titled = [at for at, row in enumerate(above) if names_samples(_cell(row, column))]
    plain = [at for at in full if not above[at][0].startswith("#")]
    at = next(iter(titled or plain or full), None)
    if at is None or titled or not others:
        return at
    is_data = all(_cell(above[at], j) in {_cell(row, j) for row in below} for j in others)
    return None if is_data else at
