"""The one path: a table gets its layout, is counted, and loses its margins."""

from collections.abc import Iterator
from dataclasses import replace

from ...base.display import listing
from ...base.errors import InputError
from ...base.messages import Option
from .. import formats
from ..common import AmbiguousInputError, Flags, Layout, Options, Report, cite, flags, no_such
from ..common.layout import WIDE, Columns
from ..common.numbers import is_same, says_missing
from ..common.options import says_none
from ..counting.cells import Counting
from ..counting.matrix import CountMatrix
from ..formats import Content
from ..guessing.layouts.detection import find_layout
from ..guessing.layouts.samples import filled_down
from ..guessing.margins.trimming import Margins
from ..rows import Chunk, Table
from ..rows.table import LISTED, keep_rows, with_lists_opened

_MOST_CHOICES = 8


def count_content(content: Content, options: Options, report: Report) -> CountMatrix:
    """The counts by item and sample, with every row and column accounted for."""
    if isinstance(content, Table):
        table = _filtered(filled_down(content, options, report), options, report)
        if table.layout.format is None:
            known = formats.read_table(table, options, report)
            table = known if isinstance(known, Table) else table
        try:
            content = _counted(table, options, report)
        except AmbiguousInputError as question:
            raise _tried(question, table, options) from None
    elif content.layout.format in WIDE:
        roles = flags(format=content.layout.format, column=options.column)
        report.layout = options.with_choices(roles)
    report.format = report.format or content.layout.format or ""
    Margins(content, options, report).trim()
    return content


def _counted(table: Table, options: Options, report: Report) -> CountMatrix:
    layout = find_layout(table, options, report)
    report.layout = _statement(table, layout, options)
    report.labels = list(map(table.name, layout.items or layout.labels))
    shown = layout.items if layout.format == "tokens" else layout.counts
    if shown and len(shown) == 1 and table.width > 1:
        report.column = table.name(shown[0])
    if layout.format == "tokens" and shown and LISTED in "".join(table.head.column(shown[0])):
        report.note("Each cell holds a list, and each value in it is one observation.")
        layout = replace(layout, samples=layout.samples or (table.width,))
        table = with_lists_opened(table, shown[0])
    return Counting(table, layout, options, report).count()


def _filtered(table: Table, options: Options, report: Report) -> Table:
    """The rows that `where` keeps: those with one of the values for each of its columns."""
    for name in dict(options.where):
        values = [value for other, value in options.where if other == name]
        # The ! of "!=" has stayed with the name.
        is_negated = name.endswith("!") and not table.named(name)
        column = table.find(name[:-1] if is_negated else name, "where")
        table = table.with_chunks(_where(table, column, values, is_negated))
        verb = "Left out" if is_negated else "Kept only"
        report.note(f"{verb} the rows whose {table.name(column)!r} is {cite(values)}.")
    return table


def _where(table: Table, column: int, values: list[str], is_negated: bool) -> Iterator[Chunk]:
    seen: list[str] = []

    def has(cell: str, value: str) -> bool:
        return says_missing(cell) if is_negated and not value else is_same(cell, value)

    def wanted(cell: str) -> bool:
        seen.append(cell)
        return any(has(cell, value) for value in values) != is_negated

    yield from keep_rows(table, column, wanted)
    for value in filter(None, values) if is_negated else values:
        if not any(has(cell, value) for cell in seen):
            raise no_such("row", seen, where=f"{table.name(column)}{'!' * is_negated}={value}")


def _statement(table: Table, layout: Layout, options: Options) -> Flags:
    """The options that would state `layout`."""

    def named(columns: Columns | None) -> list[str]:
        names = [(table.name(j), j) for j in columns or ()]
        return [x if table.named(x) == [j] and not says_none(x) else str(j + 1) for x, j in names]

    has_choice = table.width > 1 and layout.format not in WIDE
    is_long = layout.format == "tokens" or (layout.format == "counts" and layout.items)
    counts = named(layout.counts) if has_choice or options.counts else []
    if not counts and (has_choice or (options.counts and layout.format != "tokens")):
        counts = ["none"]
    # A tool's entry knows the format, and another would turn it off.
    format = options.format if table.layout.format else layout.format
    items = named(layout.items) if table.width > 1 else None
    samples = named(layout.samples) or ("none" if has_choice and is_long else None)
    roles = flags(format=format, items=items, samples=samples, counts=counts, column=layout.only)
    return options.with_choices(roles)


def _tried(
    question: AmbiguousInputError, table: Table, options: Options, depth: int = 0
) -> InputError:
    """The question with those of its choices that read the first rows; if none does, why not."""
    working, errors = {}, []
    for way, reading in question.choices.items():
        chosen = options.with_offer(way)
        try:
            if _works(table, chosen, options):
                working[way] = reading
        except AmbiguousInputError as further:
            if depth:
                continue
            if not isinstance(more := _tried(further, table, chosen, 1), AmbiguousInputError):
                errors.append(more)
                continue
            for extra, detail in list(more.choices.items())[:3]:
                if way.names.isdisjoint(extra.names):
                    working.setdefault(way + extra, f"{reading}, and {detail}")
        except InputError as error:
            errors.append(error)
    if not working:
        roles = listing(str(Option(name)) for name in ("format", "items", "samples", "counts"))
        remedy = f"State its layout with {roles}."
        return next(iter(errors), InputError(f"{question.doubt} {remedy}"))
    return AmbiguousInputError(question.doubt, dict(list(working.items())[:_MOST_CHOICES]))


def _works(table: Table, chosen: Options, before: Options) -> bool:
    if chosen.format == "text":
        return table.unit == "line" and not (before.named or before.split)
    head = replace(table, rest=iter(()))
    counted = _counted(_filtered(head, chosen, Report()), chosen, Report())
    try:
        Margins(counted, chosen, Report()).trim()
    except AmbiguousInputError:
        if table.complete:  # otherwise the rest of the table may well settle it
            raise
    if not chosen.split:
        counted.refuse_faults()
    return bool(counted.totals.any())
