"""The one path: a table gets its layout, is counted, and loses its margins."""

from dataclasses import replace

from ...base.display import listing
from .. import formats
from ..common import AmbiguousInputError, InputError, Option, Options, Report, flags
from ..common.layout import WIDE
from ..counting.cells import Counting
from ..counting.matrix import CountMatrix
from ..counting.stated import filtered, statement
from ..formats import Content
from ..guessing.layouts.detection import find_layout
from ..guessing.layouts.filling import filled_down
from ..guessing.margins.trimming import Margins
from ..rows import Table
from ..rows.table import LISTED, with_lists_opened

_MOST_CHOICES = 8


def count_content(content: Content, options: Options, report: Report) -> CountMatrix:
    """The counts by item and sample, with every row and column accounted for."""
    if isinstance(content, Table):
        table = filtered(filled_down(content, options, report), options, report)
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


def head_of(table: Table) -> Table:
    """The first rows alone, for a trial."""
    return replace(table, rest=iter(()))


def _counted(table: Table, options: Options, report: Report) -> CountMatrix:
    layout = find_layout(table, options, report)
    report.layout = statement(table, layout, options)
    report.labels = list(map(table.name, layout.items or layout.labels))
    shown = layout.items if layout.format == "tokens" else layout.counts
    if shown and len(shown) == 1 and table.width > 1:
        report.column = table.name(shown[0])
    if layout.format == "tokens" and shown and LISTED in "".join(table.head.column(shown[0])):
        report.note("Each cell holds a list, and each value in it is one observation.")
        layout = replace(layout, samples=layout.samples or (table.width,))
        table = with_lists_opened(table, shown[0])
    return Counting(table, layout, options, report).count()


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
    counted = _counted(filtered(head_of(table), chosen, Report()), chosen, Report())
    try:
        Margins(counted, chosen, Report()).trim()
    except AmbiguousInputError:
        if table.complete:  # otherwise the rest of the table may well settle it
            raise
    if not chosen.split:
        counted.refuse_faults()
    return bool(counted.totals.any())
