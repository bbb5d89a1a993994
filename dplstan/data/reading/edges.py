"""Edge lists: which columns are the ends, and which is the weight."""

import re
from collections import Counter
from itertools import chain

import numpy as np

from ...base.errors import InputError
from . import vocabulary as words
from .columns import Column, find_column
from .options import Ambiguous, Options, Report, excerpt, excerpts
from .plan import Plan
from .table import Table


def named_ends(columns: list[Column]) -> list[Column] | None:
    """The source and the target, if the header names them."""
    # In a wide table "from" and "to" are words, and gene1 and gene2 are followed by gene3.
    near = columns if len(columns) <= 12 else columns[:3]
    source = next((c for c in near if c.name in words.SOURCES), None)
    target = next((c for c in near if c.name in words.TARGETS), None)
    if source is None or target is None:
        return None
    if columns[0].name in words.SAMPLES and source.is_sparse and target.is_sparse:
        return None
    if any(c.name == source.name[:-1] + "3" for c in columns):
        return None
    return [source, target]


def likely_ends(columns: list[Column]) -> list[Column]:
    """The first two columns, but for a constant word such as the arrow in ``a -> b``."""
    varying = [c for c in columns[:3] if c.is_numeric or len(c.distinct) > 1]
    if len(varying) == 2 and varying[0].is_numeric == varying[1].is_numeric:
        return varying
    return columns[:2]


def _drop_unknown_header(table: Table, ends: list[Column], report: Report) -> None:
    """Take the first row as the header if it alone has two names that never come again."""
    seen = Counter(chain(ends[0].cells, ends[1].cells))
    rows = zip(ends[0].cells, ends[1].cells, strict=True)
    apart = [seen[source] == seen[target] == 1 for source, target in rows]
    if apart[0] and len(apart) >= 20 and sum(apart[1:]) <= len(apart) / 200:
        report.warnings.append(
            f"Took the first row, {excerpts(list(table.head.cells[0]))}, as a header. "
            "If it is an edge, add a header such as source,target."
        )
        table.head = table.head[1:]


def remarks_say_network(table: Table) -> bool:
    """Whether the comments above the table speak of a network."""
    pattern = r"\b(edges|edge ?list|(un)?directed)\b"
    return any(re.search(pattern, remark, re.IGNORECASE) for remark in table.remarks)


def plan_edges(table: Table, columns: list[Column], options: Options, report: Report) -> Plan:
    """Plan to sum the edges at each node."""
    if len(columns) < 2:
        raise InputError("An edge list needs two columns, the source and the target.")
    if options.by is not None:
        raise InputError("--by does not apply to an edge list: use --degree.")
    ends = named_ends(columns) or likely_ends(columns)
    others = [c for c in columns if c not in ends]
    if table.header is None and not any(c.is_numeric for c in columns):
        _drop_unknown_header(table, ends, report)
    weight = _weight(table, others, options)
    if ignored := [c.title for c in others if c.index != weight]:
        report.notes.append(f"Columns not counted: {excerpts(ignored)}.")
    if options.degree != "total" and any(
        re.search(r"\bundirected\b", remark, re.IGNORECASE) for remark in table.remarks
    ):
        report.warnings.append(
            "The file says that its network is undirected. If it lists each edge only once, "
            "use --degree total to count both ends."
        )
    return Plan(
        "edges",
        [] if weight is None else [weight],
        [c.index for c in ends],
        numeric_labels=all(c.is_whole for c in ends),
    )


def _weight(table: Table, others: list[Column], options: Options) -> int | None:
    if options.unweighted:
        return None
    if options.column is not None:
        return find_column(table, options.column)
    numeric = [c for c in others if c.is_numeric]
    if named := [c for c in numeric if c.name in words.WEIGHTS]:
        return named[0].index
    unexplained = [
        c for c in numeric if not (c.is_time or c.is_named_as_measure or c.is_named_as_label)
    ]
    if not unexplained:
        return None
    # Most edges are light; large numbers throughout are more likely years, times or ids.
    if (
        len(unexplained) == 1
        and not unexplained[0].name
        and np.median(unexplained[0].numbers) < 1000
    ):
        return unexplained[0].index
    raise Ambiguous(
        "This edge list has further numbers, which may be weights.",
        {c.flag: f"{excerpt(c.title)} says how often the edge counts" for c in unexplained[:5]}
        | {"--column none": "each edge counts once"},
    )
