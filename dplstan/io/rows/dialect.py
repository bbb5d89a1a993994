"""How the lines of a text divide into cells. By RFC 4180, a quoted cell may run over several."""

import csv
import re
from dataclasses import dataclass

from ..common.numbers import is_number

Record = tuple[int, str]
_OPEN = r'"[^"]*+(?:""[^"]*+)*+'


@dataclass(frozen=True)
class Dialect:
    """A way to split lines."""

    separator: str = ""  # one character, or none; a space stands for any run of spaces and tabs
    width: int = 1  # the number of cells in a row
    spill: int | None = None  # the column that takes in surplus separators, as in "New York 12"
    tallied: bool = False  # the lines are aligned as `uniq -c` aligns them

    def cells(self, line: str) -> list[str]:
        """Split a line. A quote that does not enclose a cell is an ordinary character."""
        cells = self.quoted(line) if '"' in line and not self.tallied else None
        if cells is None or len(cells) < self.width:
            literal = self.literal(line)
            if cells is None or len(literal) == self.width:
                cells = literal
        if self.separator == "\t" and len(cells) < self.width:
            parts = line.split()  # files edited by hand have a space for a tab here and there
            return parts if len(parts) == self.width and all(map(is_number, parts)) else cells
        return self._gathered(cells) if len(cells) > self.width else cells

    def split(self, line: str) -> list[str]:
        """Split a line whatever its width: by the rules of CSV, or else at every separator."""
        return self.quoted(line) or self.literal(line)

    def quoted(self, line: str) -> list[str] | None:
        """Split a line by the rules of CSV, or return None if it breaks them."""
        text = (line.replace("\t", " ") if self.separator == " " else line).strip(" ")
        delimiter = self.separator or "\0"
        if len(text) > csv.field_size_limit():
            csv.field_size_limit(len(text))
        try:
            return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error:
            return None

    def literal(self, line: str) -> list[str]:
        """Split a line at every separator."""
        if self.separator == " ":  # str.split would also split 1 234 at its no-break space
            return [cell for cell in line.replace("\t", " ").split(" ") if cell] or [""]
        return line.split(self.separator) if self.separator else [line]

    def _gathered(self, cells: list[str]) -> list[str]:
        """Bring a long row down to the width, unless the surplus could be part of a number."""
        if not "".join(cells[self.width :]).strip():
            return cells[: self.width]
        if self.spill is None:
            return cells
        end = self.spill + len(cells) - self.width + 1
        label = cells[self.spill : end]
        after_number = self.spill > 0 and is_number(label[0])
        before_number = end < len(cells) and is_number(label[-1])
        numeral = all(map(str.isdecimal, label))
        if self.separator != " " and not numeral and (after_number or before_number):
            return cells
        return [*cells[: self.spill], self.separator.join(label), *cells[end:]]


def record_patterns(dialect: Dialect) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """What matches a whole record, and what matches one that the text ends within."""
    mark, more = re.escape(dialect.separator), dialect.width - 1
    cell = rf'(?: *{_OPEN}"|[^{mark}"\n]*+)'
    return (
        re.compile(rf"{cell}(?:{mark}{cell}){{{more}}}(?![^\n])"),
        re.compile(rf"(?:{cell}{mark}){{0,{more}}} *{_OPEN}\Z"),
    )


def records(block: str, dialect: Dialect, *, last: bool = True) -> tuple[list[Record], str]:
    """The records of some lines, each with the index of its first.

    Unless these lines are the `last`, a record that may go on beyond them is returned apart.
    """
    lines = block.removesuffix("\n").split("\n")
    if dialect.tallied or not dialect.separator or '"' not in block:
        return list(enumerate(lines)), ""
    whole, unfinished = record_patterns(dialect)
    found, start, resume = list[Record](), 0, 0
    for index, line in enumerate(lines):
        if index >= resume:
            record = line
            if line.count('"') % 2:
                match = whole.match(block, start)
                if match and not _are_rows(match[0], dialect):
                    record = match[0]
                elif not match and not last and unfinished.match(block, start):
                    return found, block[start:]
            found.append((index, record))
            resume = index + 1 + record.count("\n")
        start += len(line) + 1
    return found, ""


def _are_rows(record: str, dialect: Dialect) -> bool:
    """Tabs and spaces are often written with no quoting: two rows may each list the word "."""
    if dialect.separator in ",;":
        return False
    return all(len(dialect.literal(line)) >= dialect.width for line in record.split("\n") if line)
