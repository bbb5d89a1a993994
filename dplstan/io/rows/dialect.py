"""How the lines of a text file divide into cells."""

import csv
from dataclasses import dataclass

from ..common.numbers import is_number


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
