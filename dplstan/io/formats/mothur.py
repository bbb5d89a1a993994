"""mothur's files, which give the same reads again at each distance at which they were clustered."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from ..common import AmbiguousInputError, InputError, Options, Report, flags
from ..common.layout import ITEMS_IN_ROWS, SAMPLES_IN_ROWS
from ..rows import Row, Table, Text, table_of_rows
from .entry import Format, one_version, spectrum_of

# mothur calls its units OTUs, ASVs or phylotypes.
_NUMBER = "numOtus|numASVs|numPhylos"
_LEVEL = r"(?:unique|[01]\.\d+|ASV|userLabel|dummy)"
_SHARED = rf"\s*(label[\t ]+Group[\t ]+({_NUMBER})[\t ]|{_LEVEL}[\t ]+\S+[\t ]+\d+[\t ]+\d)"
_ABUNDANCES = rf"\s*(label[\t ]+({_NUMBER})|\S+[\t ]+\d+[\t ]+\S)"
_FIRST = re.compile(r"^\S+", re.MULTILINE)
_WHAT = "distance level"


def _cells(line: str) -> list[str]:
    return line.strip().split("\t") if "\t" in line else line.split()


def _checked(rows: Iterable[Row], at: int, width: int = 0) -> Iterator[Row]:
    """The rows without headers. Unless one has this `width`, its cell `at` says how many follow."""
    for number, cells in rows:
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells and cells[0].casefold() != "label":
            if len(cells) != width and not _adds_up(cells, at):
                doubt = f"does not hold as many values as its column {at + 1} announces"
                raise InputError(f"Line {number} {doubt}: the file is damaged or was edited.")
            yield number, cells


def _adds_up(cells: list[str], at: int) -> bool:
    return len(cells) > at and cells[at] == str(len(cells) - at - 1)


def _shared_text(text: Text, options: Options, report: Report) -> Table | None:
    top = list(map(_cells, text.top(20)))
    if top[0][0] != "label" and not all(_adds_up(cells, 2) for cells in top):
        return None
    if top[0][0] == "label" and text.complete and len(set(_FIRST.findall(text.head))) == 2:
        return None  # one level, which the header alone explains
    rows = ((number, _cells(line)) for number, line in text.lines())
    return _shared(rows, top[0] if top[0][0] == "label" else [], options, report)


def _shared_table(table: Table, options: Options, report: Report) -> Table | None:
    if [name.casefold() for name in (table.header or [])[:2]] != ["label", "group"]:
        return None
    if len(set(table.head.column(0))) > 1:
        return _shared(table.rows(), [], options, report)
    # It may have a column of remarks, or a total.
    table = table.with_rows(one_version(table.rows(), 0, _WHAT, options, report))
    return table.laid_out(SAMPLES_IN_ROWS, labels=(1,))


def _shared(rows: Iterable[Row], header: list[str], options: Options, report: Report) -> Table:
    # Columns are often deleted by hand, and then the header is the better witness.
    kept = one_version(_checked(rows, 2, len(header)), 0, _WHAT, options, report)
    kept = ((number, [cells[1], *cells[3:]]) for number, cells in kept)
    if (first := next(kept, None)) is None:
        raise InputError("There are no data below the header.")
    otus = range(1, len(first[1]))
    names = header[3 : 3 + len(otus)] if len(header) > 2 + len(otus) else [f"Otu{j}" for j in otus]
    table = table_of_rows(["Group", *names], chain([first], kept))
    return table.laid_out(SAMPLES_IN_ROWS, counts=tuple(otus), labels=(0,), exact=True)


def _count_table(table: Table, options: Options, report: Report) -> Table:
    total = table.find("total")
    counts = tuple(range(total + 1, table.width)) or (total,)
    return table.laid_out(ITEMS_IN_ROWS, counts=counts, labels=(0,))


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

    table = table_of_rows(["sequence", "group", "count"], records())
    return table.laid_out("counts", (0,), (1,) if groups else (), (2,), exact=True)


def _abundances(text: Text, options: Options, report: Report) -> Table | None:
    """A list, rabund or sabund file: a level, a number of values, and those values."""
    if not (kind := _kind(list(map(_cells, text.top(50))), options)):
        return None
    lines = _checked(((number, _cells(line)) for number, line in text.lines()), 1)
    (number, cells), *again = one_version(lines, 0, _WHAT, options, report)
    if again:
        raise InputError(f"Lines {number} and {again[0][0]} have the same {_WHAT}. Keep one.")
    values = [str(cell.count(",") + 1) if kind == "list" else cell for cell in cells[2:]]
    rows = ((number, [str(place), value]) for place, value in enumerate(values, 1))
    report.note(f"Read as mothur's {kind} file.")
    if kind == "sabund":
        return spectrum_of("number", "count", rows)
    return table_of_rows(["number", "count"], rows).laid_out("counts", (), (), (1,), exact=True)


def _kind(top: list[list[str]], options: Options) -> str | None:
    """Which of the three files begins with these lines, if any does."""
    headed, top = top[0][0] == "label", [cells for cells in top if cells[0] != "label"]
    if not top or not all(_adds_up(cells, 1) and len(cells) > 2 for cells in top):
        return None
    named = headed or all(re.fullmatch(_LEVEL, cells[0]) for cells in top)
    if all(cell.isdecimal() and len(cell) < 17 for cells in top for cell in cells[2:]):
        kinds = _kinds([list(map(int, cells[2:])) for cells in top])
    else:
        kinds = ["list"] if named else []
    ragged = len(set(map(len, top))) > 1 or (len(top) == 1 and len(top[0]) > 12)
    is_mothur = headed or (kinds and (named or ragged))
    return _one_kind(kinds, top, headed, options) if is_mothur else None


def _one_kind(kinds: list[str], top: list[list[str]], headed: bool, options: Options) -> str:
    if kinds != ["list"] and (options.format or headed):
        return "sabund" if options.format == "spectrum" else "rabund"
    if len(kinds) == 1:
        return kinds[0]
    is_open = len(top) > 1 and options.sheet is None
    levels = [flags(sheet=cells[0]) for cells in top[:12]] if is_open else [flags()]
    ways = {flags(format="spectrum"): "it is an sabund", flags(format="counts"): "it is an rabund"}
    choices = {way + level: f"{kind} file" for level in levels for way, kind in ways.items()}
    raise AmbiguousInputError("This can be either of mothur's files of abundances.", choices)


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
