"""Edge lists: which columns are the ends, and which is the weight."""

import re

import numpy as np

from ...common import AmbiguousInputError, InputError, Layout, Option, cite, flags, words
from ...rows import Table
from .columns import Column, InferenceState, indices, titles
from .pairs import judge_pair, share_names
from .wide import divide, vote_of_names


def named_ends(columns: list[Column]) -> list[Column] | None:
    """The source and the target, if the header names them."""
    # In a wide table "from" and "to" are words, and gene1 and gene2 are followed by gene3.
    near = columns if len(columns) <= 12 else columns[:3]
    source = next((c for c in near if c.name in words.SOURCES), None)
    target = next((c for c in near if c.name in words.TARGETS), None)
    if source is None or target is None or any(c.name == source.name[:-1] + "3" for c in columns):
        return None
    are_items = columns[0].name in words.SAMPLES and source.is_sparse and target.is_sparse
    return None if are_items else [source, target]


def likely_ends(columns: list[Column]) -> list[Column]:
    """The first two columns, but for a constant word such as the arrow in ``a -> b``."""
    varying = [c for c in columns[:3] if c.is_numeric or c.varies]
    are_alike = len(varying) == 2 and varying[0].is_numeric == varying[1].is_numeric
    return varying if are_alike else columns[:2]


def remarks_say_network(table: Table) -> bool:
    return any(re.search(r"(?i)\b(edges|edge ?list|(un)?directed)\b", x) for x in table.remarks)


def look_like_edges(state: InferenceState, columns: list[Column]) -> bool:
    """Whether the first two of these columns draw on one set of nodes."""
    if not 2 <= len(columns) <= 5:
        return False
    first, second = likely_ends(columns)
    if not (first.is_numeric or second.is_numeric):
        return share_names(first, second)
    if not (first.is_whole and second.is_whole):
        return False
    format, has_header = judge_pair(first, second), state.has_header
    if remarks_say_network(state.table):
        return format in ("edges", None)
    is_mixed = first.is_named_as_item != second.is_named_as_item
    if has_header and (is_mixed or vote_of_names(*divide(state))):
        return False
    # Two samples side by side repeat their values too, but most of those are small.
    small = all(np.mean(c.values <= 2) > 0.4 for c in (first, second)) and first.values.size > 20
    return format == "edges" and (not small or (not has_header and len(columns) == 2))


def edges_layout(state: InferenceState) -> Layout:
    """Complete the layout of an edge list."""
    layout, table, columns = state.layout, state.table, state.open
    # The senders may also be the units.
    ends = state.at(layout.items) or named_ends(state.columns) or likely_ends(columns)
    if len(ends) != 2:
        remedy = f"Name both with {Option('items')}; {Option('degree')} says which of them counts."
        raise InputError(f"An edge list needs two columns, the source and the target. {remedy}")
    others = [c for c in columns if c not in ends]
    weight = _weight(others, ends, layout) if layout.counts is None else layout.counts[:1]
    state.note_uncounted(c for c in others if c.index not in weight)
    remarks = " ".join(table.remarks)
    if re.search(r"(?i)\bdirected\b", remarks) and not re.search(r"(?i)\bundirected\b", remarks):
        state.settle(directed=True)
    if layout.format is None and not named_ends(ends) and all(map(_is_spread_as_measure, ends)):
        state.report.warn(
            "edges_may_be_measures",
            "Took the columns {ends} as the two ends of edges, but their numbers are spread as "
            "measures are, and those cannot be fitted. If they are nodes, {confirm} confirms it.",
            ends=cite(titles(ends)),
            confirm=flags(format="edges"),
        )
    state.check_first_row(ends)
    samples = layout.samples or ()
    return state.settle(format="edges", items=indices(ends), samples=samples, counts=weight).layout


def _is_spread_as_measure(column: Column) -> bool:
    """Measures fill a range, and gather in its middle or begin far above 1. Ids do neither."""
    if not column.is_numeric:
        return False
    low, middle, high = np.quantile(column.numbers, [0, 0.5, 1])
    is_bell = column.numbers.std() < 0.22 * (high - low) and middle - low > 0.2 * (high - low)
    is_dense = len(column.distinct) > (high - low) / 4 and column.numbers.size >= 20
    is_named = column.is_named_as_measure or column.name in words.MASSES
    return bool(is_named or (is_dense and (is_bell or low > (high - low) / 4)))


def _weight(others: list[Column], ends: list[Column], layout: Layout) -> tuple[int, ...]:
    numeric = [c for c in others if c.is_numeric]
    if named := [c for c in numeric if c.name in words.WEIGHTS]:
        return (named[0].index,)
    found = [c for c in numeric if not (c.is_time or c.is_named_as_measure or c.is_named_as_label)]
    # Most edges are light; large numbers throughout are more likely years, times or ids.
    if not found or (len(found) == 1 and not found[0].name and np.median(found[0].numbers) < 1000):
        return indices(found)
    # Two columns of ids that nothing calls an edge's ends may be a sample and an item.
    sample, item = sorted(ends, key=lambda column: len(column.distinct))
    long = flags(items=item.title, samples=sample.title, counts=found[0].title)
    is_open = not (layout.format or named_ends(ends)) and len(found) == 1
    choices = {long: "each row is the count of an item in a sample"} if is_open else {}
    for c in found[:5]:
        choices[flags(counts=c.title)] = f"{cite(c.title)} says how often the edge counts"
    choices[flags(counts="none")] = "each edge counts once"
    doubt = "This may be an edge list, and its further numbers may be weights."
    raise AmbiguousInputError(doubt, choices)
