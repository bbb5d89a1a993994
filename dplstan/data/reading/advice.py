"""Understand a table, first by the registry, and offer only options that work on it."""

import shlex
from dataclasses import replace
from typing import Any

from ...base.errors import InputError
from . import formats
from .counting import Counting
from .meaning import decide
from .options import Ambiguous, Options, Report
from .table import Table


def understand(table: Table, options: Options, report: Report) -> formats.Content:
    """The table with its plan, or its spectrum if a known format has counted it already."""
    known = table if table.plan else formats.read_table(table, options, report)
    if isinstance(known, Table | None):
        table = known or table
        try:
            return table if table.plan else _planned(table, options, report)
        except Ambiguous as doubt:
            raise _tried(doubt, table, options) from None
    return known


def _planned(table: Table, options: Options, report: Report) -> Table:
    table = replace(table)  # deciding may take the first row off
    table.plan = decide(table, options, report)
    return table


def _tried(doubt: Ambiguous, table: Table, options: Options, depth: int = 0) -> InputError:
    """The doubt with those of its choices that read the first rows; if none does, why not."""
    working, errors = {}, []
    for flags, reading in doubt.choices.items():
        words = shlex.split(flags)
        given: Any = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
        chosen = replace(options, **given)
        try:
            if chosen.format == "text":
                if table.unit != "line" or options.named or options.by:
                    continue
            elif not options.each_sample:
                head = _planned(replace(table, rest=iter(())), chosen, Report())
                if not Counting(head, head.plan, chosen, Report()).pooled().keys() - {0}:
                    continue
            working[flags] = reading
        except Ambiguous as further:
            if not depth and isinstance(more := _tried(further, table, chosen, 1), Ambiguous):
                working |= {f"{flags} {f}": f"{reading}, and {r}" for f, r in more.choices.items()}
        except InputError as error:
            errors.append(error)
    return (
        Ambiguous(doubt.doubt, working) if working else next(iter(errors), InputError(doubt.doubt))
    )
