"""Options to a layout, and a layout back to the options that would state it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..common import Flags, InputError, Layout, Options, Report, cite, flags, no_such
from ..common.layout import WIDE, Columns
from ..common.numbers import is_same, says_missing
from ..common.options import says_none
from ..rows import Chunk, Table
from ..rows.table import keep_rows


def stated(table: Table, options: Options) -> Layout:
    """The layout as far as the options, and then the table's tool, give it."""
    layout = table.layout
    for role in ("items", "samples", "counts"):
        if names := getattr(options, role):
            columns: Any = () if says_none(names[0]) else table.find_all(names, role)
            layout = replace(layout, **{role: columns})
    if options.labels:
        layout = replace(layout, labels=table.find_all(options.labels, "items"))
    if options.unweighted:
        layout = replace(layout, counts=())
    if twice := set(layout.samples or ()) & set(layout.counts or ()):
        name = table.name(min(twice))
        raise InputError(f"The column {name!r} names the samples, so holds no counts.")
    # A tool may give the rows of a table in another shape than the user knows it by.
    return layout if layout.format else replace(layout, format=options.format)


def filtered(table: Table, options: Options, report: Report) -> Table:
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


def statement(table: Table, layout: Layout, options: Options) -> Flags:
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
