"""Find a table with a row for each sample. The samples' names show where it is."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import zip_longest
from typing import NamedTuple

from ...common import InputError, Report, cite, words
from ...common.layout import NUMBER, TEXT, Kind
from ...common.numbers import marks_of
from ...counting.labels import tidy
from ...rows import Dialect, Row
from ...rows.dialect import records
from .separators import find_dialect

_QIIME_TYPES = {"categorical": TEXT, "numeric": NUMBER}
_INSDC_MISSING = re.compile(r"not (applicable|collected|provided)|missing(: .*)?|restricted access")


class Placement(NamedTuple):
    """Where some rows name the most samples."""

    rows: list[Row]
    column: int
    matches: int
    is_turned: bool  # the samples were in the columns

    def has_words(self, samples: Collection[str]) -> bool:
        """Whether it says more of the samples than numbers, as a table of counts does not."""
        named = (row for _, row in self.rows if _cell(row, self.column) in samples)
        cells = {x for row in named for j, x in enumerate(row) if j != self.column}
        return not all(marks_of([cell]) for cell in cells)


def divide_lines(content: str, samples: Collection[str]) -> tuple[list[Row], str]:
    """The rows of a text, and the separator under which the most samples are named."""
    lines = [line for line in content.split("\n", 2000)[:2000] if line.strip()]

    def named(separator: str) -> int:
        cells = {tidy(cell) for line in lines for cell in Dialect(separator).split(line)}
        return sum(cell in samples for cell in cells)

    separator = max("\t;,| ", key=named)
    if not named(separator):
        separator = find_dialect(lines, expect_table=True).separator or ","
    widths = Counter(len(Dialect(separator).split(line)) for line in lines)
    dialect = Dialect(separator, max(widths, key=lambda x: (x > 1, widths[x]), default=1))
    return [(i + 1, dialect.split(line)) for i, line in records(content, dialect)[0]], separator


def place_samples(rows: list[Row], samples: Collection[str]) -> Placement:
    """Find the column that names the most samples, with the rows turned if a row names more."""
    rows = [(number, list(map(tidy, row))) for number, row in rows if "".join(row).strip()]
    named = {(j, x) for _, row in rows for j, x in enumerate(row) if x in samples}
    column, most = next(iter(Counter(j for j, _ in sorted(named)).most_common(1)), (0, 0))
    across = [len({x for x in row if x in samples}) for _, row in rows]
    if max(across, default=0) <= most:
        return Placement(rows, column, most, False)
    first = across.index(max(across))
    kept = [row for i, (_, row) in enumerate(rows) if i == first or row[0][:1] != "#"]
    turned = list(enumerate(map(list, zip_longest(*kept, fillvalue="")), 1))
    return Placement(turned, kept.index(rows[first][1]), max(across), True)


def sample_table(
    found: Placement, samples: Collection[str], separator: str, report: Report
) -> tuple[dict[str, list[str]], dict[str, Kind]]:
    """The columns below the header, and the types that QIIME 2 declares."""
    column = found.column
    declared = {row[0].casefold(): row for _, row in found.rows if row[0][:4].casefold() == "#q2:"}
    rows = [(number, row) for number, row in found.rows if row[0].casefold() not in declared]
    first = next((i for i, (_, x) in enumerate(rows) if _cell(x, column) in samples), len(rows) - 1)
    at = _header_above_names(rows[:first], [row for _, row in rows[first:]], column)
    header = [] if at is None else rows[at][1]
    body = [
        (number, row)
        for number, row in rows[0 if at is None else at + 1 :]
        if _cell(row, column) in samples or not (row == header or _is_remark(row))
    ]
    if not body or (len(rows) < 2 and not found.matches):
        return {}, {}
    given, header = header, _titles(header, [row for _, row in body], column)
    if separator == "," and len(header) > len(given) > 0:
        report.warn(
            "short_header",
            "Each row of the metadata has one cell more than the header, so the first was taken as "
            "R's row name. If a decimal comma has split a cell, put quotes around it.",
        )
    if separator and not found.is_turned:
        _check_widths(body, len(header), separator, report)
    else:  # a worksheet keeps its cells in place, so a column may lack a title
        header += [""] * (max(len(row) for _, row in body) - len(header))
    return _columns(header, body, declared)


def _header_above_names(above: list[Row], below: list[list[str]], column: int) -> int | None:
    """Which row holds the titles, above the first that names a known sample in `column`.

    The other rows there are titles and remarks, or samples that have no counts.
    """
    filled = [{j: x for j, x in enumerate(row) if x and j != column} for row in below]
    used, seen = set().union(*filled), set().union(*map(dict.items, filled))
    own = [{j: x for j, x in enumerate(row) if x and j in used} for _, row in above]
    titles = ["".join(row[column : column + 1]) for _, row in above]
    joined = _full_rows(above, own, len(used))
    titled = [i for i, x in enumerate(titles) if x in words.SAMPLE_NAMES and (own[i] or not used)]
    if titled := titled or [i for i in joined if titles[i] in words.SAMPLES]:
        return titled[0]
    plain = [i for i in joined if not above[i][1][0].startswith("#")]
    at = next(iter(plain or joined), None)
    is_data = at is not None and used and len(seen.intersection(own[at].items())) == len(used)
    return None if is_data else at


def _full_rows(above: list[Row], filled: list[dict[int, str]], width: int) -> list[int]:
    """A title may have as many commas as the table has, but then a blank line follows it."""
    last = len(above) - 1
    full = [i for i, row in enumerate(filled) if 2 * len(row) > width or i == last]
    return [i for i in full if above[last][0] - above[i][0] == last - i]


def _columns(
    header: list[str], body: list[Row], declared: dict[str, list[str]]
) -> tuple[dict[str, list[str]], dict[str, Kind]]:
    """The columns that hold anything, each under a title of its own, and their declared types."""
    columns, kinds = dict[str, list[str]](), dict[str, Kind]()
    for j, title in enumerate(header):
        cells = [_cell(row, j) for _, row in body]
        if _cell(declared.get("#q2:missing", []), j).casefold() == "insdc:missing":
            cells = ["" if _INSDC_MISSING.fullmatch(cell) else cell for cell in cells]
        if title or any(cells):
            title = title if title and title not in columns else f"{title or 'column'} {j + 1}"
            columns[title] = cells
        if kind := _QIIME_TYPES.get(_cell(declared.get("#q2:types", []), j).casefold()):
            kinds[title] = kind
    return columns, kinds


def _cell(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _is_remark(row: list[str]) -> bool:
    return row[0].startswith("#") or (not any(row[1:]) and words.is_remark(row[0]))


def _titles(header: list[str], body: list[list[str]], column: int) -> list[str]:
    width = Counter(map(len, body)).most_common(1)[0][0]
    if not header:
        return ["sample", "group"] if width == 2 and column == 0 else [""] * width
    # R writes no title over its row names.
    is_short = all(len(row) == len(header) + 1 for row in body) and any(row[-1] for row in body)
    return ["", *header] if is_short and header[0] not in words.SAMPLE_NAMES else [*header]


def _check_widths(body: list[Row], width: int, separator: str, report: Report) -> None:
    """A cell too many or too few puts the later values of its row under the wrong titles."""
    for number, row in body:
        text = f"Line {number} has {len(row)} cells, but the table has {width}"
        if any(row[width:]) or (len(row) < width and separator != "\t"):
            raise InputError(
                f"{text}: {cite(separator.join(row))}. Give every row a cell for each column, "
                "even an empty one, and put quotes around a cell that holds the separator."
            )
    # Editors strip the tabs from the end of a line.
    if short := [str(number) for number, row in body if len(row) < width]:
        report.warn(
            "short_rows",
            "Some lines of the metadata have too few cells, and their last columns were taken as "
            "empty: {lines}. Check that no cell is missing from the middle.",
            lines=cite(short),
        )
