"""mothur's files, which give the same reads again at each distance at which they were clustered."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from ....base.errors import InputError
from ..common.layout import ITEMS_IN_ROWS, SAMPLES_IN_ROWS, Layout
from ..common.options import Options
from ..common.report import Question, Report
from ..rows.streams import Text
from ..rows.table import Row, Table, table_of_rows
from .entry import SIZES_AND_CLUSTERS, Format, Versions

# mothur calls its units OTUs, ASVs or phylotypes.
_NUMBER = "numOtus|numASVs|numPhylos"
_LEVEL = r"(?:unique|[01]\.\d+|ASV|userLabel|dummy)"
_SHARED = rf"\s*(label[\t ]+Group[\t ]+({_NUMBER})[\t ]|{_LEVEL}[\t ]+\S+[\t ]+\d+[\t ]+\d)"
_ABUNDANCES = rf"\s*(label[\t ]+({_NUMBER})|\S+[\t ]+\d+[\t ]+\S)"
_FIRST = re.compile(r"^\S+", re.MULTILINE)
_WHAT = "distance level"


def _split(text: Text) -> Iterator[Row]:
    return ((number, _cells(line)) for number, line in text.lines())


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
    return _shared(_split(text), top[0] if top[0][0] == "label" else [], options, report)


def _shared_table(table: Table, options: Options, report: Report) -> Table | None:
    if [name.casefold() for name in (table.header or [])[:2]] != ["label", "group"]:
        return None
    if len(set(table.head.column(0))) > 1:
        return _shared(table.rows(), [], options, report)
    # It may have a column of remarks, or a total.
    table = Versions(_WHAT, options, report).of_table(table, lambda cells: cells[0].strip())
    return replace(table, layout=Layout(SAMPLES_IN_ROWS, labels=(1,)))


def _shared(rows: Iterable[Row], header: list[str], options: Options, report: Report) -> Table:
    # Columns are often deleted by hand, and then the header is the better witness.
    kept = Versions(_WHAT, options, report).of_rows(_levels(rows, len(header)))
    kept = ((number, [cells[1], *cells[3:]]) for number, cells in kept)
    first = next(kept, None)
    if first is None:
        raise InputError("There are no data below the header.")
    otus = range(1, len(first[1]))
    names = header[3 : 3 + len(otus)] if len(header) > 2 + len(otus) else [f"Otu{j}" for j in otus]
    layout = Layout(SAMPLES_IN_ROWS, counts=tuple(otus), labels=(0,), exact=True)
    return table_of_rows(["Group", *names], chain([first], kept), layout)


def _count_table(table: Table, options: Options, report: Report) -> Table:
    total = table.find("total")
    counts = tuple(range(total + 1, table.width)) or (total,)
    return replace(table, layout=Layout(ITEMS_IN_ROWS, counts=counts, labels=(0,)))


def _compressed(text: Text, options: Options, report: Report) -> Table:
    """After its total, each sequence has pairs of the number of a group and a count."""
    lines = ((number, line.split()) for number, line in text.lines() if line[0] != "#")
    groups = {str(j): name for j, name in enumerate(next(lines, (0, []))[1][2:], 1)}

    def records() -> Iterator[Row]:
        for number, (name, *cells) in lines:
            pairs = [cell.partition(",")[::2] for cell in cells[1:]]
            known = all(group in groups and count.isdecimal() for group, count in pairs)
            if not known or (groups and cells[:1] != [str(sum(int(count) for _, count in pairs))]):
                raise InputError(f"The groups in line {number} do not add up to its total.")
            for group, count in pairs or [("", "".join(cells))]:
                yield number, [name, groups.get(group, ""), count]

    layout = Layout("counts", (0,), (1,) if groups else (), (2,), exact=True)
    return table_of_rows(["sequence", "group", "count"], records(), layout)


def _levels(rows: Iterable[Row], width: int) -> Iterator[tuple[str, Row]]:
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
        kinds = ["list"] if named else []
    ragged = len(set(map(len, top))) > 1 or (len(top) == 1 and len(top[0]) > 12)
    if not (headed or (kinds and (named or ragged))):
        return None
    if kinds != ["list"] and (options.format or headed):
        kinds = ["sabund" if options.format == "spectrum" else "rabund"]
    if len(kinds) != 1:
        is_open = len(top) > 1 and options.sheet is None
        levels = [f" --sheet {cells[0]}" for cells in top[:12]] if is_open else [""]
        raise Question(
            "This can be either of mothur's files of abundances.",
            {
                f"--format {format}{level}": f"it is {kind} file"
                for level in levels
                for format, kind in (("spectrum", "an sabund"), ("counts", "an rabund"))
            },
        )
    (number, cells), *again = Versions(_WHAT, options, report).of_rows(_checked(_split(text), 1))
    if again:
        raise InputError(f"Lines {number} and {again[0][0]} have the same {_WHAT}. Keep one.")
    values = [str(cell.count(",") + 1) if kinds == ["list"] else cell for cell in cells[2:]]
    rows = ((number, [str(place), value]) for place, value in enumerate(values, 1))
    report.notes.append(f"Read as mothur's {kinds[0]} file.")
    listed = Layout("counts", (), (), (1,), exact=True)
    layout = SIZES_AND_CLUSTERS if kinds == ["sabund"] else listed
    return table_of_rows(["number", "count"], rows, layout)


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
    Format("mothur", _shared_text, (SAMPLES_IN_ROWS,), start=_SHARED, certain=False),
    Format("mothur", _shared_table, ("samples-by-items",), header=f"label Group {_NUMBER}"),
    Format("mothur", _compressed, (ITEMS_IN_ROWS,), start=r"#Compressed Format"),
    Format("mothur", _count_table, (ITEMS_IN_ROWS,), header="Representative_Sequence total"),
    Format("mothur", _abundances, ("spectrum", "counts"), start=_ABUNDANCES, certain=False),
)
