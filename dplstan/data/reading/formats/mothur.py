"""mothur's files, which give the same reads again at each distance at which they were clustered."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from ....base.errors import InputError
from ..options import Ambiguous, Options, Report
from ..plan import Plan
from ..streams import Text
from ..table import Table
from .entry import Format, Row, keep_version, lines_of, one_version, table_of

_LEVEL = r"(?:unique|[01]\.\d+|ASV|userLabel|dummy)"
_FIRST = re.compile(r"^\S+", re.MULTILINE)
_WHAT = "distance level"


def _split(text: Text) -> Iterator[Row]:
    return ((number, _cells(line)) for number, line in lines_of(text))


def _cells(line: str) -> list[str]:
    return line.strip().split("\t") if "\t" in line else line.split()


def _checked(rows: Iterable[Row], at: int) -> Iterator[tuple[str, Row]]:
    """Each row under its level, without headers. The cell `at` says how many follow it."""
    for number, cells in rows:
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if not cells or cells[0].casefold() == "label":
            continue
        if not _adds_up(cells, at):
            raise InputError(
                f"Line {number} does not hold as many values as its column {at + 1} announces: "
                "the file is damaged or was edited."
            )
        yield cells[0], (number, cells)


def _adds_up(cells: list[str], at: int) -> bool:
    return len(cells) > at and cells[at] == str(len(cells) - at - 1)


def _shared_text(text: Text, options: Options, report: Report) -> Table | None:
    top = [_cells(line) for line in text.head.split("\n", 20)[:20] if line.strip()]
    if top[0][0] != "label" and not all(_adds_up(cells, 2) for cells in top):
        return None
    if top[0][0] == "label" and text.complete and len(set(_FIRST.findall(text.head))) == 2:
        return None  # one level, which the header alone explains
    # Columns are often deleted by hand, and then the header is the better witness.
    width = len(top[0]) if top[0][0] == "label" else None
    return _shared(_split(text), width, options, report)


def _shared_table(table: Table, options: Options, report: Report) -> Table | None:
    if [name.casefold() for name in (table.header or [])[:3]] != ["label", "group", "numotus"]:
        return None
    if len(set(table.head.column(0))) == 1:  # it may have a column of remarks, or a total
        return keep_version(table, lambda cells: cells[0].strip(), _WHAT, options, report)
    return _shared(table.rows(), None, options, report)


def _shared(rows: Iterable[Row], width: int | None, options: Options, report: Report) -> Table:
    if options.by is not None or options.unit_column is not None:
        raise InputError("--by and --unit-column do not apply: the groups are the units.")
    kept = one_version(_levels(rows, width), _WHAT, options, report)
    kept = ((number, [cells[1], *cells[3:]]) for number, cells in kept)
    first = next(kept, None)
    if first is None:
        raise InputError("There are no data below the header.")
    otus = range(1, len(first[1]))
    plan = Plan("samples-by-items", list(otus), [0], sample=options.column)
    return table_of(["Group", *(f"Otu{j}" for j in otus)], chain([first], kept), plan)


def _levels(rows: Iterable[Row], width: int | None) -> Iterator[tuple[str, Row]]:
    for number, cells in rows:
        if len(cells) == width and cells[0] != "label":
            yield cells[0], (number, cells)
        else:
            yield from _checked([(number, cells)], 2)


def _abundances(text: Text, options: Options, report: Report) -> Table | None:
    """A list, rabund or sabund file: a level, a number of values, and those values."""
    top = [_cells(line) for line in text.head.split("\n", 50)[:50] if line.strip()]
    headed = top[0][0] == "label"
    top = [cells for cells in top if cells[0] != "label"]
    if not top or not all(_adds_up(cells, 1) and len(cells) > 2 for cells in top):
        return None
    named = headed or all(re.fullmatch(_LEVEL, cells[0]) for cells in top)
    if all(cell.isdecimal() and len(cell) < 17 for cells in top for cell in cells[2:]):
        kinds = _kinds([list(map(int, cells[2:])) for cells in top])
    else:
        kinds = ["list"] * named
    ragged = len(set(map(len, top))) > 1 or (len(top) == 1 and len(top[0]) > 12)
    if not (headed or (kinds and (named or ragged))):
        return None
    options.refuse_columns("a file with a line for each distance level")
    if kinds != ["list"] and (options.format or headed):
        kinds = ["sabund" if options.format == "spectrum" else "rabund"]
    if len(kinds) != 1:
        levels = [f" --sheet {cells[0]}" for cells in top[:12]] if len(top) > 1 else [""]
        raise Ambiguous(
            "This can be either of mothur's files of abundances.",
            {
                f"--format {format}{level * (options.sheet is None)}": f"it is {kind} file"
                for level in levels
                for format, kind in (("spectrum", "an sabund"), ("counts", "an rabund"))
            },
        )
    (number, cells), *again = one_version(_checked(_split(text), 1), _WHAT, options, report)
    if again:
        raise InputError(f"Lines {number} and {again[0][0]} have the same {_WHAT}. Keep one.")
    values = [str(cell.count(",") + 1) if kinds == ["list"] else cell for cell in cells[2:]]
    rows = ((number, [str(place), value]) for place, value in enumerate(values, 1))
    report.notes.append(f"Read as mothur's {kinds[0]} file.")
    plan = Plan("spectrum", [1], [0]) if kinds == ["sabund"] else Plan("counts", [1], exact=True)
    return table_of(["number", "count"], rows, plan)


def _kinds(levels: list[list[int]]) -> list[str]:
    """What these lines can be, given that every level holds the same number of reads."""
    kinds = []
    if len({sum(values) for values in levels}) == 1 and all(map(all, levels)):
        kinds.append("rabund")
    reads = {sum(size * otus for size, otus in enumerate(values, 1)) for values in levels}
    # The largest sizes of a spectrum lie apart, so a long one has zeros.
    if len(reads) == 1 and not (kinds and len(levels[0]) >= 20):
        kinds.append("sabund")
    return kinds


FORMATS = (
    Format(
        "mothur",
        "shared: `label Group numOtus`, or lines of that shape",
        "reads of each OTU at one distance level, which `--sheet` picks; the groups are units",
        _shared_text,
        ("samples-by-items",),
        start=rf"\s*(label[\t ]+Group[\t ]+numOtus[\t ]|{_LEVEL}[\t ]+\S+[\t ]+\d+[\t ]+\d)",
        certain=False,
    ),
    Format(
        "mothur", read=_shared_table, formats=("samples-by-items",), header="label Group numOtus"
    ),
    Format(
        "mothur",
        "sabund, rabund and list: a level, a number of values, and those values",
        "reads of each OTU at one distance level, which `--sheet` picks",
        _abundances,
        ("spectrum", "counts"),
        start=r"\s*(label[\t ]+numOtus|\S+[\t ]+\d+[\t ]+\S)",
        certain=False,
    ),
)
