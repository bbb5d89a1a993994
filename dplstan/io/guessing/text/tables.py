"""Find the table in a text or a worksheet: the titles and comments above it, and its header."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import NamedTuple

from ...common import InputError, Report, cite, words
from ...common.numbers import is_number, rough, says_missing
from ...rows import Chunk, Dialect, Table, Text
from ...rows.chunks import Splitter
from ...rows.dialect import records
from ...rows.streams import check_line
from ...rows.table import chunks_of_rows, rows_in_budget, table_of_chunks
from . import separators
from .separators import sample_of

_TOP_ROWS = 1000
_MARKERS = ("#", "%")
_LATEST_HEADER = 30
# What stands in place of a count, and would otherwise pass for the name of its column.
_DAMAGED_NUMBER = re.compile(
    r"#(N/A|[A-Z/0]+[!?])|-?[Ii]nf(inity)?|(about|approx\.?|ca?\.|[~<>]) ?[\d.,]+|\d[\d.,]*[+?*]"
)


class Heading(NamedTuple):
    """The rows above the data."""

    start: int  # the index of the first row of data
    header: list[str] | None  # a name for each column
    skipped: list[str]  # the other rows that hold anything
    doubtful: list[str]  # those above the data, the header included, that could be data themselves


def dialect_of(text: Text, named: str | None, *, expect_table: bool) -> tuple[Dialect, list[str]]:
    """How the lines of a text divide, and its first records. `named` is one of its columns."""
    lines = text.head.split("\n")
    check_line(max(map(len, lines)))
    if strict := separators.strict_dialect(text, named):
        lines = [record for _, record in records(text.head, strict)[0]]
    dialect = separators.find_dialect(lines, expect_table=expect_table)
    if strict and (strict.separator, strict.width) != (dialect.separator, dialect.width):
        return strict, lines
    return dialect, lines


def table_of_text(text: Text, dialect: Dialect, named: str | None, report: Report) -> Table:
    """Find the table in a text."""
    lines, blocks = text.head.split("\n"), text.blocks()
    if separators.has_split_thousands(dialect, lines):
        raise InputError(
            "Spaces seem to separate both the columns and the thousands. "
            "Save the table with tabs or semicolons between its columns."
        )
    found = records(text.head, dialect)[0] if '"' in text.head else None
    first = dict(islice(found or enumerate(lines), min(_TOP_ROWS, rows_in_budget(dialect.width))))
    lines = [record for _, record in found] if found else lines
    # Excel's hint at the separator would otherwise pass for a header.
    top = ["" if re.fullmatch(r'"?sep=."?', line) else line for line in first.values()]
    # A few tokens must all be seen, or one numeral among them makes the others a title.
    few = dialect.width == 1 and 2 < sum(map(bool, lines[:100])) < 8
    sample = map(dialect.cells, filter(None, lines[1:]) if few else sample_of(lines))
    heading = _find_heading(list(map(dialect.cells, top)), list(sample), dialect.width, named)
    if len(heading.header or ()) > dialect.width:
        dialect = Dialect(dialect.separator, len(heading.header or ()))
    last = max(first)
    start = [*first, last + 1 + first[last].count("\n")][heading.start]
    table = _below(heading, Splitter(dialect, report).chunks(blocks, start), report)
    return replace(table, dialect=dialect, decimal=None)


def table_of_cells(rows: Iterator[list[str]], named: str | None, report: Report) -> Table:
    """Find the table in rows that are already divided into cells, as those of a worksheet."""
    top = list(islice(rows, _TOP_ROWS))
    width = max(map(len, top), default=0)
    top = [row + [""] * (width - len(row)) for row in top]
    filled = [row for row in top if any(row)]
    if not filled:
        raise InputError("There are no data.")
    margin = min(next(i for i, cell in enumerate(row) if cell) for row in filled)
    sample = [row[margin:] for row in filled[min(-(-len(filled) // 3), 50) :] or filled]
    heading = _find_heading([row[margin:] for row in top], sample, width - margin, named)
    numbered = islice(enumerate(chain(top, rows), 1), heading.start, None)
    body = ((number, row[margin:]) for number, row in numbered if any(row))
    return replace(_below(heading, chunks_of_rows(body, width - margin), report), unit="row")


def _below(heading: Heading, chunks: Iterator[Chunk], report: Report) -> Table:
    report.note("Skipped above the data", heading.skipped, 4)
    if heading.doubtful:
        report.warn(
            "doubtful_header",
            "Took {rows} as a title or a header, and did not count it. "
            "If it is data, put the header above it.",
            rows=cite(heading.doubtful, 4),
        )
    table = table_of_chunks(heading.header, chunks)
    if heading.header and table.width == 1:
        report.column = heading.header[0]
        report.note(f"Took {cite(heading.header[0])} as the header.")
    return replace(table, remarks=heading.skipped)


def _find_heading(
    rows: list[list[str]], sample: list[list[str]], width: int, wanted: str | None
) -> Heading:
    """Divide the first `rows` of a file into remarks, header and data.

    `sample` holds typical rows of data, and `wanted` is a column that the user has named.
    """
    rows = [[cell.strip() for cell in row] for row in rows]
    shape = _Shape(sample, width)
    filled = [index for index, row in enumerate(rows) if any(row)]
    start = next((index for index in filled if shape.is_data(rows[index])), len(rows))
    if _is_title(rows[start : start + 2], shape):
        start = next((index for index in filled if index > start), start)
    at = _header(rows, filled, start, shape, wanted)
    if at is None:  # a first row whose count is damaged must be reported, not passed over
        start -= start - 1 in filled and _lacks_only_its_count(rows[start - 1], shape)
    else:
        items = (i for i in filled if at < i < start and shape.is_item(rows[i]))
        start = next(items, max(start, at + 1))
    above = {i: " ".join(filter(None, rows[i])) for i in filled if i < start}
    header = None if at is None else shape.names(rows[at])
    doubtful = [
        text
        for i, text in above.items()
        if shape.has_counts(rows[i]) and (i != at or not _is_header_of_numbers(rows[i], shape))
    ]
    return Heading(start, header, [text for i, text in above.items() if i != at], doubtful)


def _header(
    rows: list[list[str]], filled: list[int], start: int, shape: "_Shape", wanted: str | None
) -> int | None:
    top = rows[filled[0]] if filled else []
    named = wanted is not None and wanted.casefold() in map(str.casefold, top)
    if named and len(top) == shape.width and all(top[1:]) and not any(map(is_number, top)):
        return filled[0]
    if any(shape.numeric):
        return _header_above_numbers(rows, filled, start, shape)
    return _header_above_words(rows, filled, start, shape, wanted)


class _Shape:
    """What the rows of data look like."""

    def __init__(self, sample: list[list[str]], width: int) -> None:
        self.width = width
        full = [row for row in sample if len(row) == width]
        self.sample = full if 2 * len(full) > len(sample) else sample
        self.numeric = separators.numeric_columns(self.sample, width)
        self.studied = [index for index, numeric in enumerate(self.numeric) if numeric][:1000]
        self.used = [
            numeric or any(len(row) > index and row[index].strip() for row in self.sample)
            for index, numeric in enumerate(self.numeric)
        ]

    def numbers(self, row: list[str]) -> list[str]:
        """The cells of `row` in the columns of numbers, or in the first of very many."""
        return [row[index] for index in self.studied if index < len(row)]

    def has_counts(self, row: list[str]) -> bool:
        """Whether a row has a number wherever the data have, and is no comment."""
        cells = self.numbers(row)
        whole = 0 < len(cells) == len(self.studied) and all(map(is_number, cells))
        return whole and not row[0].startswith(_MARKERS)

    def is_data(self, row: list[str]) -> bool:
        if any(row[self.width :]):  # it must be reported as too long, not passed over as a title
            return self.has_counts(row) and self.width > 1 and " " not in row[-1]
        if self._is_comment(row):
            return False
        if not any(self.numeric):
            return sum(map(bool, row)) >= min(2, sum(self.used))
        cells = [cell for cell in self.numbers(row) if cell]
        if len(cells) <= 2 and any(map(_DAMAGED_NUMBER.fullmatch, cells)):
            return True
        if not any(map(is_number, cells)):
            # A missing count is an error to report, but a row of dashes is only decoration.
            is_missing = bool(cells) and all(map(says_missing, cells))
            return is_missing and any(map(str.isalnum, "".join(row)))
        if len(row) < self.width and any(self.numeric[len(row) :]) and len(cells) < 2:
            return False
        return 2 * sum(is_number(cell) or says_missing(cell) for cell in cells) >= len(cells)

    def is_item(self, row: list[str]) -> bool:
        """Whether a row just below the header is more than a rule, a comment or a row of units."""
        labels = [cell for cell, numeric in zip(row, self.numeric, strict=False) if not numeric]
        label = next(iter(labels), "") if labels else "".join(filter(is_number, row))
        return any(map(str.isalnum, label)) and not label.startswith((*_MARKERS, "(", "["))

    def names(self, row: list[str]) -> list[str] | None:
        """`row` as a name for each column, or None if it cannot be the header."""
        if self.numeric == [False, True] and len(row) == 1 and row[0] in words.LABELS:
            return [*row, "2"]  # pandas writes no name above the values of a Series
        row = self._aligned(row)
        if len(row) < self.width:
            return None
        expected = self.numbers(row) if any(self.numeric[0 if row[0] else 1 :]) else row[:1000]
        named = [cell for cell in expected if any(map(str.isalnum, cell))]
        if not named or (len(named) == 1 and sum(self.numeric) > 2):
            return None
        return [row[0].lstrip("#% ") or row[0], *row[1:]]

    def _aligned(self, row: list[str]) -> list[str]:
        """A header with its names above their columns."""
        if row[0] in _MARKERS and len(row) == self.width + 1:
            row = row[1:]
        is_padded = len(row) == self.width and not row[-1] and all(row[:-1])
        if is_padded and sum(self.numeric) > 2 and self.numeric[-1] and not words.is_known(row[0]):
            row = ["", *row[:-1]]  # R's header was filled up at its end, but its gap is in front
        if len(row) == self.width - 1 and (self.used[-1] or not row[-1]):
            # R writes no name above the row names.
            worded_ends = self.used[-1] and not (self.numeric[0] or self.numeric[-1])
            row = [*row, ""] if worded_ends and words.is_known(row[0]) else ["", *row]
        if len(row) < self.width and not any(self.numeric[len(row) :]):
            row = row + [""] * (self.width - len(row))
        return row

    def _is_comment(self, row: list[str]) -> bool:
        first = next(filter(None, row), "")
        if not first.startswith(_MARKERS):
            return first.startswith("```")
        if self.numeric[0] and sum(self.numeric) > 1:
            return not _DAMAGED_NUMBER.fullmatch(first)
        if any(self.numeric):  # "#", "#hashtag" and "# of" are items
            return " " in first and (":" in first or len(first.split()) > 2)
        return re.match(r"[#%]+ +\S", first) is not None


def _header_above_numbers(
    rows: list[list[str]], filled: list[int], start: int, shape: _Shape
) -> int | None:
    for index in filled[:_LATEST_HEADER]:
        row = rows[index]
        is_late = index > start and _is_late_header(row, shape) and row not in rows[:start]
        if is_late and any(map(shape.is_data, rows[index:])):
            return index
    above = [index for index in filled if index < start][-3:]
    headers = [index for index in reversed(above) if _can_head(rows[index], shape)]
    if known := [index for index in headers if _is_known_header(rows[index], shape)]:
        return known[0]
    headers.sort(key=lambda index: rows[index][0] not in words.TAXA)
    # Of two rows of headings, one may give the group of each column, or its total.
    apart = [i for i in headers if len(set(filter(None, rows[i][1:]))) == shape.width - 1 > 1]
    numbered = start < len(rows) and _is_header_of_numbers(rows[start], shape)
    if numbered and apart and not rows[start][0]:  # totals, unlike years, are in no order
        numbered = not any(b <= a for a, b in pairwise(map(rough, rows[start][1:1001])))
    return start if numbered else next(iter(apart or headers), None)


def _can_head(row: list[str], shape: _Shape) -> bool:
    names = shape.names(row)
    if names is None or any(row[shape.width + 1 :]) or row[0].startswith("```"):
        return False
    if len(row) > shape.width and shape.has_counts(row):
        return False
    if sum(map(bool, row)) == 1 and sum(shape.used) > 1 and row[0]:  # more likely a title
        return len(row) < shape.width and " " not in row[0] and words.is_known(row[0])
    if row[0] not in _MARKERS or _is_known_header(row, shape):
        return True
    # A comment may have as many words as the table has columns.
    return len(row) == shape.width and not any(re.fullmatch(r"[a-z]+|\d+", cell) for cell in row)


def _is_late_header(row: list[str], shape: _Shape) -> bool:
    """Whether a row is so plainly a header that even ``year,2024`` above it is not data."""
    names = shape.names(row)
    if names is None or shape.is_data(row) or not _can_head(row, shape):
        return False
    above_numbers = shape.numbers(names)
    if any(words.count_rank(name) is not None for name in above_numbers):
        return shape.width > 1 or names[0] in words.COUNTS[1]
    worded = all(any(map(str.isalpha, name)) and not says_missing(name) for name in above_numbers)
    return worded and len(above_numbers) > 1 and not words.is_remark(row[0])


def _is_known_header(row: list[str], shape: _Shape) -> bool:
    names = shape.names(row) or []
    if len(names) > shape.width + 1:  # the rows leave out their empty last cells
        return sum(map(words.is_known, names)) > len(names) / 2
    return any(words.is_known(name) and not says_missing(name) for name in shape.numbers(names))


def _is_header_of_numbers(row: list[str], shape: _Shape) -> bool:
    """Whether a row that passes for data names the columns, by years or by numbers."""
    corner, names = row[0], [cell for cell in row[1:1000] if is_number(cell)]
    if len(row) == shape.width - 1 and shape.used[-1] and shape.numeric[-1]:
        return len(set(row)) == len(row) > 1 and is_number(corner)
    if row == ["", "0"]:  # a pandas Series without a name
        return True
    if len(names) < 2 or len(set(names)) < len(names):
        return False
    if not corner and shape.used[0]:
        return all(other[0].strip() for other in shape.sample[:-1])
    return _are_years_or_numbers(corner, names, shape)


def _are_years_or_numbers(corner: str, names: list[str], shape: _Shape) -> bool:
    values = [rough(name) for name in names]
    steps = {after - before for before, after in pairwise(values)}
    names_ids = shape.numeric[0] and corner in words.IDS
    if corner in words.TAXA or corner in words.SAMPLES or names_ids:
        # These are words too, but then a list of words has few columns of numbers.
        return len(names) > 3 or min(steps) > 0 or not corner.islower()
    years = all(1800 <= value <= 2100 for value in values) and min(steps) > 0
    run = steps == {1} and (len(names) > 3 or words.is_known(corner))
    return run or (years and (len(names) > 2 or words.is_known(corner)))


def _header_above_words(
    rows: list[list[str]], filled: list[int], start: int, shape: _Shape, wanted: str | None
) -> int | None:
    """With no numbers to set it off, a header is known by its names, which do not come again."""
    nearby = [index for index in filled if index < start][-1:]
    nearby += [index for index in filled if index >= start][: 1 if shape.width == 1 else 3]
    for index in nearby:
        names = shape.names(rows[index])
        if names is None or len(names) > shape.width:
            continue
        if wanted is not None and wanted.casefold() in map(str.casefold, names):
            return index
        below = {cell for row in rows[index + 1 :] + shape.sample[1:] for cell in row if cell}
        if below.intersection(names):
            continue
        if shape.width == 1:
            known = bool(below) and names[0] in words.ITEMS
        else:
            known = sum(map(words.is_known, names)) >= (1 if index <= start else 2)
        if known:
            return index
    return None


def _is_title(top: list[list[str]], shape: _Shape) -> bool:
    """Whether a list of single words begins with a phrase, such as ``Word counts 2024``."""
    if len(top) < 2 or shape.numeric[0] or sum(shape.numeric) > 2 or " " not in top[0][0]:
        return False
    if any(" " in row[0].strip() for row in shape.sample):
        return False
    if not any(top[1]) or shape.width == 1:
        return not any(top[1]) or words.is_remark(top[0][0])
    return shape.width == 2 and re.fullmatch(r"(19|20)\d\d", top[0][-1]) is not None


def _lacks_only_its_count(row: list[str], shape: _Shape) -> bool:
    """Whether the row just above a list without a header is one of its items, not a title."""
    cells = [cell for cell in row if cell]
    labels = sum(shape.used) - sum(shape.numeric)
    if not any(shape.numeric) or len(cells) != labels or row[0].startswith(_MARKERS):
        return False
    stem, *stems = (re.sub(r"\d+", "0", other[0]) for other in [row, *shape.sample])
    return labels > 1 or stem in stems or (cells[0].isalpha() and cells[0].islower())
