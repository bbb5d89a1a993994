"""Cells as numbers, however a spreadsheet or a locale wrote them."""

import math
import re
import unicodedata
from collections.abc import Container, Iterable, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...data.validation import LARGEST_TOTAL, fault
from .report import cite, flags

# What `Numbers.counts` gives in place of a count.
BAD, ABSENT = -1, -2

# What people write for an item that was not seen, and what programs write for no value.
DASHES = frozenset([*"-‐‒–—―−－.·_/∅", "--", "---", ".."])
UNKNOWNS = frozenset(["na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "nd", "n.d."])
_MISSING = {"", "?", "nil", "absent", *DASHES, *UNKNOWNS}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?")
# Groups of two serve the Indian 12,34,567.
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:[, '’]\d{2,3})*([, '’])\d{3}(?:\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:[. '’]\d{3})*([. '’])\d{3}(?:,\d*)?"),
}
_LONGEST_NUMBER = 64
# What R, spreadsheets and the sequence archives write for a measure that was not taken.
_NO_MEASURE = re.compile(
    r"(?i)|na|n/a|#[a-z/0]+[!?]|#n/a|nan|<na>|null|nd|n\.d\.|[-–—]+|\.|\?|unknown|missing(:.*)?"
    r"|not (applicable|available|collected|provided|determined)|restricted access"
)


def says_missing(cell: str) -> bool:
    """Whether a cell says that there is no value. Only numbers can be missing, never words."""
    return cell.strip().casefold() in _MISSING


def parse(cell: str, decimal: str) -> Decimal | None:
    """The exact number in a cell whose decimal mark is `decimal`, or None."""
    text = unicodedata.normalize("NFKC", cell).strip().replace("−", "-")
    if len(text) > _LONGEST_NUMBER:
        return None
    if grouped := _GROUPED[decimal].fullmatch(text):
        text = text.replace(grouped[1], "")
    elif decimal == "," and "." in text:
        return None
    text = text.replace(decimal, ".")
    return Decimal(text) if _PLAIN.fullmatch(text) else None


def rough(cell: str) -> float:
    """The number that a cell seems to hold, or NaN: good enough to tell what a column is."""
    if cell.isdecimal() and len(cell) <= _LONGEST_NUMBER:
        return float(cell)
    text = cell.strip()
    if not text or text[0].isalpha():
        return math.nan
    readings = [x for mark in ".," if (x := parse(text.removesuffix("%"), mark)) is not None]
    return float(max(readings, default=math.nan)) / (100 if text.endswith("%") else 1)


@lru_cache(maxsize=4096)
def is_number(cell: str) -> bool:
    """Whether a cell holds a number in any style."""
    return not math.isnan(rough(cell))


def is_same(cell: str, value: str) -> bool:
    """Whether a cell has a value, in any letter case, and as ``0.10`` has ``0.1``."""
    return cell.casefold() == value.strip().casefold() or rough(cell) == rough(value)


def marks_of(cells: Iterable[str]) -> list[str]:
    """The decimal marks under which all of these cells are numbers, or say that there is none."""
    given = [cell for cell in set(cells) if not _NO_MEASURE.fullmatch(cell)]
    return [mark for mark in ".," if all(parse(cell, mark) is not None for cell in given)]


def as_numbers(
    cells: Sequence[str], decimal: str | None = None, separator: str = ""
) -> list[float | None]:
    """Read a column of measures: NaN for a cell that says it has no value, and None for a word.

    The cells' own style comes first. Where ``1.200`` could be read either way, `decimal` decides,
    and then the `separator` of the file. If neither does, that is an error.

    Examples
    --------
    >>> as_numbers(["1.200", "0,5", "NA", "high"])
    [1200.0, 0.5, nan, None]
    """
    numbers = [x for x in dict.fromkeys(cells) if any(parse(x, mark) is not None for mark in ".,")]
    if not (marks := marks_of(numbers)):
        both = [next(x for x in numbers if parse(x, mark) is None) for mark in ".,"]
        raise InputError(f"{cite(both)} have different decimal marks. Write them alike.")
    mark = marks[0]
    if marks[1:] and (doubtful := [x for x in numbers if parse(x, ".") != parse(x, ",")]):
        mark = decimal or _likely_mark(doubtful, numbers, separator)
    values = {cell: float(parse(cell, mark) or 0) for cell in numbers}
    return [math.nan if _NO_MEASURE.fullmatch(cell) else values.get(cell) for cell in cells]


def _likely_mark(doubtful: list[str], cells: list[str], separator: str) -> str:
    """The decimal mark of measures in which every mark is followed by just three digits."""
    mark, other = (".", ",") if "." in doubtful[0] else (",", ".")
    largest = max((abs(rough(cell)) for cell in cells if mark not in cell), default=0)
    is_usual = mark == ("," if separator == ";" else ".")
    if largest >= 1000 or (is_usual and largest < 100):
        return mark
    if not is_usual and largest >= 100:
        return other
    raise InputError(
        f"{cite(doubtful[0])} may have a decimal mark or a thousands mark. If it means "
        f"{doubtful[0].replace(mark, '')}, use {flags(decimal=other)} and otherwise "
        f"{flags(decimal=mark)}"
    )


class Numbers:
    """Reads the counts of one table, in the one style that the first of them settle."""

    def __init__(self, decimal: str | None, separator: str, absent: Container[str] = ()) -> None:
        self.decimal, self._separator, self._absent = decimal, separator, absent

    def counts(self, cells: NDArray[Any]) -> NDArray[np.int64]:
        """The count in each cell, or `BAD`, or `ABSENT` for a mark that stands for 0."""
        try:
            values = cells.astype(np.int64)
        except (ValueError, OverflowError):
            flat = cells.ravel().tolist()
            self.decimal = self.decimal or self._settle(flat)
            known = {cell: self._count(cell) for cell in set(flat)}
            return np.fromiter(map(known.get, flat), np.int64, len(flat)).reshape(cells.shape)
        values[(values < 0) | (values > LARGEST_TOTAL)] = BAD
        return values

    def complaint(self, cell: str, place: str, what: str = "count") -> str:
        """The message for a cell that holds no count."""
        value = None if says_missing(cell) else parse(cell, self.decimal or ".")
        reason = fault(value if value is not None or says_missing(cell) else cell)
        other = "." if self.decimal == "," else ","
        meant = parse(cell, other)
        way = flags(decimal=other)
        hint = "" if fault(meant) else f" If it means {int(meant or 0)}, use {way}"
        return f"The {what} {cite(cell.strip())} {place} {reason}.{hint}"

    def _count(self, cell: str) -> int:
        value = parse(cell, self.decimal or ".")
        if value is None or fault(value):
            return ABSENT if cell.strip().casefold() in self._absent else BAD
        return int(value)

    def _settle(self, cells: list[str]) -> str | None:
        """The decimal mark that these cells show, or None if none of them has a mark."""
        doubtful = []
        for cell in (cell for cell in dict.fromkeys(cells) if "." in cell or "," in cell):
            marks = [mark for mark in ".," if parse(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
            if marks:
                doubtful.append(cell.strip())
        return self._weigh(doubtful, cells) if doubtful else None

    def _weigh(self, doubtful: list[str], cells: list[str]) -> str:
        """Choose between 1234 and a fraction when every mark is followed by just three digits."""
        mark, other = (".", ",") if "." in doubtful[0] else (",", ".")
        plain = [rough(cell) for cell in cells if mark not in cell and rough(cell) > 0]
        if not plain and all(cell.endswith("000") for cell in doubtful):
            return mark
        if max(plain, default=0) >= 1000:  # thousands would have been marked here too
            return "."
        values = np.array([value for cell in cells if (value := rough(cell)) > 0])
        steps = np.diff(values)
        ordered = (steps <= 0).all() or (steps >= 0).all()
        # Semicolons go with the decimal comma.
        usual = "." if self._separator == ";" else ","
        if mark == usual and (plain or mark == ","):
            return other
        if plain and (ordered or (mark == "," and 2 * len(plain) >= values.size)):
            return other
        raise InputError(
            f"{cite(doubtful[0])} may be a fraction, which cannot be fitted, or a count with a "
            f"thousands mark. If it means {doubtful[0].replace(mark, '')}, use "
            f"{flags(decimal=other)}"
        )
