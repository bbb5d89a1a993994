"""Tables of records, read with their units or their order: which columns count, and counting."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ...base.errors import InputError
from . import vocabulary as words
from .chunks import Chunk
from .columns import Column, find_column
from .edges import named_ends
from .ledger import Ledger
from .options import Ambiguous, Options, Report, argument, excerpt
from .plan import Plan
from .table import Table
from .tally import BLANK_KEY, Counts, keys_of
from .units import Rows, count_units, is_grouped, is_sorted, numbered, numbering, positive


def hold_edges(
    table: Table, columns: list[Column], options: Options, look_so: Callable[[], bool]
) -> bool:
    """Whether the columns beside the units are an edge list."""
    if options.format is not None or options.by is not None:
        return options.format == "edges"
    if options.column is not None and not options.unweighted:
        chosen = find_column(table, options.column)
        if not any(c.index == chosen and c.is_numeric for c in columns[2:]):
            return False
    counted = any(words.count_rank(c.name) is not None for c in columns[:2])
    return named_ends(columns) is not None or (not counted and look_so())


def plan_records(table: Table, columns: list[Column], options: Options, report: Report) -> Plan:
    """Find the items, and their counts if there are any, among the columns beside the units."""
    if options.format not in (None, "tokens", "counts"):
        raise InputError(f"--unit-column is for a table of records, not for {options.format}.")
    chosen = None if options.column is None else _pick(table, columns, options.column, "--column")
    if options.by is not None:
        item = _pick(table, columns, options.by, "--by")
    elif chosen and (options.format == "tokens" or _is_label(chosen) or len(columns) == 1):
        item = chosen
    else:
        item = _item([c for c in columns if c is not chosen])
    numbers = [c for c in columns if c is not item and not _is_label(c)]
    named = [c for c in numbers if words.count_rank(c.name) is not None]
    if chosen is item or options.format == "tokens":
        if named and options.format is None:
            report.warnings.append(
                f"Each row was counted once. To add up {excerpt(named[0].title)} instead, use "
                f"--by {argument(item.title)} {named[0].flag}."
            )
    elif count := chosen or _count(item, numbers, named):
        return Plan("counts", [count.index], [item.index], merge=True)
    return Plan("tokens", labels=[item.index], numeric_labels=item.is_whole)


def _is_label(column: Column) -> bool:
    return not column.is_numeric or column.is_named_as_label


def _pick(table: Table, columns: list[Column], name: str, flag: str) -> Column:
    index = find_column(table, name, flag)
    if found := [c for c in columns if c.index == index]:
        return found[0]
    raise InputError(f"{flag} {argument(name)}: this column is empty, or names the units.")


def _item(columns: list[Column]) -> Column:
    labels = [c for c in columns if _is_label(c)]
    for found in (
        [c for c in labels if c.name in words.TAXA or c.name in words.WORDS],
        [c for c in labels if c.repeats and c.name not in words.SAMPLES],
        labels,
        [c for c in columns if words.count_rank(c.name) is None],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            raise Ambiguous(
                "Several columns could name the items.",
                {f"--by {argument(c.title)}": f"{excerpt(c.title)} does" for c in found[:6]},
            )
    raise InputError("Beside the units, a table of records needs a column that names the items.")


def _count(item: Column, numbers: list[Column], named: list[Column]) -> Column | None:
    sure = [c for c in named if c.name not in words.VAGUE_COUNTS]
    free = sure or [
        c for c in numbers if c.is_whole and not (c.is_named_as_measure or c.is_time or c.is_serial)
    ]
    if not free:
        return None
    if len(free) == 1 and (sure or (len(numbers) == 1 and free[0].name not in words.MASSES)):
        column = free[0]
        if column in named or np.mean(column.values == 1) >= 0.1:
            return column
    by = f"--by {argument(item.title)}"
    raise Ambiguous(
        "These records have numbers that may be counts.",
        {f"{by} {c.flag}": f"{excerpt(c.title)} is the count" for c in free[:5]}
        | {f"--format tokens {item.flag}": "each row is one observation"},
    )


def count_records(
    table: Table,
    plan: Plan,
    rows: Iterable[tuple[Chunk, Counts | None]],
    columns: list[int],
    ordered: bool,
    report: Report,
) -> Counter[int]:
    """The spectrum of the labels in `columns`, with the units of `plan` and perhaps the order."""
    sorted_by = _sort(table, plan) if ordered else ""
    batches = _batches(table, plan, rows, columns, report)
    if plan.unit is not None:
        report.notes.append(f"The units are the values of {excerpt(table.name(plan.unit))}.")
        return count_units(batches, report, ordered=ordered, sorted_by=sorted_by)
    ledger = Ledger(by_unit=False, ordered=True)
    ledger.sorted_by = sorted_by
    for keys, weights, _ in batches:
        ledger.add(*positive(keys, weights)[:2])
    return ledger.conclude(report)


def _sort(table: Table, plan: Plan) -> str:
    """What the first rows are sorted by, where the stream of items would not show it."""
    head = table.head
    if plan.format == "edges":
        for end, column in zip(("source", "target"), plan.labels, strict=True):
            if column != plan.unit and is_grouped(head.column(column), numeric=plan.numeric_labels):
                return f"the edges are sorted by their {end}"
    if plan.values:
        counts = [int(cell) for cell in head.column(plan.values[0]) if cell.strip().isdecimal()]
        if is_sorted(counts):
            return "the rows are in order of their counts"
    return ""


def _batches(
    table: Table,
    plan: Plan,
    rows: Iterable[tuple[Chunk, Counts | None]],
    columns: list[int],
    report: Report,
) -> Iterator[Rows]:
    numbers, blank = numbering(), 0
    for chunk, weights in rows:
        ends = [keys_of(chunk.column(j), numeric=plan.numeric_labels) for j in columns]
        if (unnamed := ends[0] == BLANK_KEY).any():
            # The row still shows that its unit was sampled.
            weights = np.ones(len(chunk), np.int64) if weights is None else weights
            blank, weights = blank + int(weights[unnamed].sum()), weights * ~unnamed
        units = np.empty(0, np.int64)
        if plan.unit is not None:
            units = keys_of(chunk.column(plan.unit))
            if (units == BLANK_KEY).any():
                place = table.place(chunk.lines[(units == BLANK_KEY).argmax()], plan.unit)
                raise InputError(f"The unit {place} is missing. Fill it in, or remove the row.")
            units = numbered(units.tolist(), numbers)
        yield np.column_stack(ends), weights, units
    if blank and table.width > 1:
        report.notes.append(f"Skipped {blank:,} observations that have no label.")
