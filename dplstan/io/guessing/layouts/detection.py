"""Decide what kind of table this is, or ask. The options come first, then names, then numbers.

The three lists of rules at the end give the order in which the evidence is weighed.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ....base.messages import Option
from ...common import AmbiguousInputError, InputError, Layout, Options, Report, cite, flags, words
from ...common.layout import ITEMS_IN_ROWS, SAMPLES_IN_ROWS, WIDE
from ...common.numbers import is_number
from ...common.options import says_none
from ...rows import Table
from . import counts
from .columns import Column, InferenceState, first_answer, indices, profile, tell_rows_apart, titles
from .counts import as_counts, candidates, likeliest_first, named_spectrum, one_each
from .edges import edges_layout, likely_ends, look_like_edges, named_ends, remarks_say_network
from .long import long_layout
from .pairs import decays_steeply, is_spectrum, judge_pair
from .wide import ORIENTATIONS, divide, likely_orientation, looks_wide, vote_of_names, wide_layout

_EDGES = {flags(format="edges"): "each row is an edge: source, target and perhaps a weight"}
_SPECTRUM = {flags(format="spectrum"): "each row is a count and the number of items that have it"}
_TEXT = {flags(format="text"): "this is running text"}


def find_layout(table: Table, options: Options, report: Report) -> Layout:
    """The whole layout of `table`: what the options and its tool state, and a guess at the rest."""
    layout = _stated(table, options)
    layout = replace(layout, start=layout.start or int(table.head.lines[0]))
    column, format = None if options.unweighted else options.column, layout.format
    if column is not None and (table.documents or format in WIDE):
        layout, column = replace(layout, only=column), None
    known = None not in (table.layout.format, layout.items, layout.samples, layout.counts)
    keys = {"edges": 2, "spectrum": 1}.get(format or "")
    if known and keys in (None, len(layout.items or ())) and column is None and format not in WIDE:
        is_tokens = format == "counts" and not layout.counts
        return replace(layout, format="tokens") if is_tokens else layout
    state = _study(table, layout, options, report)
    if column is not None:
        _take_column(state, column)
    is_stated = state.layout.counts is not None
    layout = first_answer(_KINDS_OF_TABLE, state)
    if not is_stated:
        counts.offer_whole_numbers(state)
    return layout


def _stated(table: Table, options: Options) -> Layout:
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


def _study(table: Table, layout: Layout, options: Options, report: Report) -> InferenceState:
    studied, dropped = profile(table), set(map(str.casefold, options.drop))
    report.dropped.update(dropped.intersection(c.name.casefold() for c in studied if c.name))
    columns = [c for c in studied if not (c.is_empty or (c.name and c.name.casefold() in dropped))]
    if not columns:
        raise InputError("There are no data.")
    open_ = [c for c in columns if c.index not in (layout.samples or ())]
    # pandas and R number the rows, in a first column without a name.
    first = columns[0]
    is_unnamed = table.header is not None and not words.key(first.name.removeprefix("Unnamed: 0"))
    if is_unnamed and first in open_ and open_[1:] and first.is_whole:
        if first.is_shuffled_serial or open_[2:]:
            open_.remove(first)
        # Elsewhere they may yet prove to be the sizes of a spectrum.
        is_resorted = first.is_shuffled_serial and 0 in first.values and not first.is_serial
        if is_resorted or (first.is_serial and not any(c.is_numeric for c in open_)):
            columns.remove(first)
    return InferenceState(table, layout, options, report, studied, columns, open_)


def _take_column(state: InferenceState, name: str) -> None:
    """The option `column` names one sample, or the column of counts, tokens or weights."""
    layout = state.layout
    is_open = layout.format is None and not (layout.items or layout.samples)
    is_wide = is_open and not named_spectrum(state) and looks_wide(state)
    if state.table.named(name) or not _takes_label(state, name, is_wide):
        _take_heading(state, name, is_wide)


def _takes_label(state: InferenceState, name: str, is_wide: bool) -> InferenceState | None:
    """Settle on the sample that has `name` as its label, if there is one."""
    holders = [c for c in state.columns if name.casefold() in map(str.casefold, c.distinct)]
    holders = [c for c in holders if c.is_label or c is state.columns[0]]
    in_rows = is_wide and likely_orientation(*divide(state)) == SAMPLES_IN_ROWS
    if in_rows or (is_wide and holders and not name.isdecimal()):
        return state.settle(format=SAMPLES_IN_ROWS, only=name)
    is_place = name.isdecimal() and int(name) <= state.table.width
    is_sample = not is_place and (state.layout.samples or any(c.repeats for c in holders))
    return state.settle(only=name) if is_sample else None


def _take_heading(state: InferenceState, name: str, is_wide: bool) -> InferenceState:
    """Settle on the column `name`: as the tokens, as the counts, or as one sample."""
    index, layout = state.table.find(name), state.layout
    if index in (layout.samples or ()):
        raise InputError(f"{flags(column=name)}: this column names the samples.")
    chosen = next(iter(state.at((index,))), None)
    in_records = chosen and layout.samples and (chosen.is_label or len(state.open) == 1)
    is_text = chosen and not (chosen.is_numeric or chosen.is_empty or state.options.items)
    if layout.format == "tokens" or ((is_text or in_records) and not state.options.format):
        return state.settle(format="tokens", items=(index,), counts=())
    if not is_wide or named_ends(state.open) or look_like_edges(state, state.open):
        return state.settle(counts=(index,))
    if vote_of_names(*divide(state)) >= 0:
        return state.settle(format=ITEMS_IN_ROWS, only=name)
    state.report.warn(
        "column_is_item",
        "The columns seem to be items, so these are the counts of {name} in each sample. To take "
        "one sample, give the label of its row to {column}.",
        name=cite(name),
        column=Option("column"),
    )
    return state.settle(format="counts", counts=(index,))


def _list(state: InferenceState, count: Column) -> Layout:
    return long_layout(state.settle(counts=(count.index,)))


def _tokens(state: InferenceState, item: Column) -> Layout:
    return long_layout(state.settle(items=(item.index,), counts=()))


def _spectrum(state: InferenceState, *pair: Column) -> Layout:
    layout = state.layout
    found = indices(pair or named_spectrum(state) or [c for c in state.open if c.is_numeric])
    sizes = layout.items or tuple(j for j in found if (j,) != layout.counts)[:1]
    clusters = layout.counts or tuple(j for j in found if j not in sizes)[:1]
    if len(sizes) != 1 or len(clusters) != 1:
        raise InputError("A spectrum needs two columns of numbers, the size and the clusters.")
    state.settle(format="spectrum", items=sizes, counts=clusters, samples=layout.samples or ())
    state.note_uncounted(c for c in state.free if c in state.open)
    return state.layout


def _wide_or_long(state: InferenceState) -> Layout:
    """One column of labels beside many of counts is the edge of a wide table."""
    layout = state.layout
    if layout.counts is not None or (layout.items and layout.samples):
        return long_layout(state)
    other_key = words.ITEMS if layout.samples else words.SAMPLES
    has_other_key = any(c.repeats and c.name in other_key for c in state.free)
    found = candidates(state)
    if len(found) < 2 or has_other_key or all(c.is_named_as_count for c in found):
        return long_layout(state)
    keys_differ = not any(c.repeats for c in state.at(layout.items or layout.samples))
    return wide_layout(state) if keys_differ or looks_wide(state) else long_layout(state)


def _wide_or_edges(state: InferenceState) -> Layout:
    """A wide table, unless nothing labels its rows and its few columns could be edges."""
    numeric = [c for c in state.columns if c.is_numeric]
    labelled = any(c.repeats < 0.5 and not c.is_time for c in state.columns[:2])
    plain = labelled or len(numeric) > 5 or all(c.is_sparse for c in numeric)
    doubtful = not (plain or state.options.split) and judge_pair(*numeric[:2]) == "edges"
    if doubtful and not vote_of_names(*divide(state)):
        doubt = "These columns of numbers can be edges or samples."
        raise AmbiguousInputError(doubt, _EDGES | ORIENTATIONS)
    return wide_layout(state)


def _item_of_records(state: InferenceState) -> Column | None:
    items = [c for c in state.open if c.is_named_as_item]
    return items[0] if len(items) == 1 and items[0].repeats > 0.2 else None


# The rules for any table.


def _stated_format(state: InferenceState) -> Layout | None:
    format = state.layout.format
    if format in WIDE or (len(state.layout.counts or ()) > 1 and format in (None, "counts")):
        return wide_layout(state)
    ways = {"counts": long_layout, "tokens": long_layout, "edges": edges_layout}
    if format in ways:
        return ways[format](state)
    return _spectrum(state) if format == "spectrum" else None


def _stated_items(state: InferenceState) -> Layout | None:
    return _wide_or_long(state) if state.layout.items else None


def _header_of_spectrum(state: InferenceState) -> Layout | None:
    """A table of sites may have a depth and a number of species too."""
    if not (pair := named_spectrum(state)):
        return None
    sizes, clusters = pair
    order = np.argsort(sizes.values)
    falling = np.nanargmax(clusters.values[order]) <= len(order) / 3
    labels = [c for c in state.open if not c.is_numeric and c.varies]
    if not labels or (not sizes.repeats and (falling or sizes.is_rising)):
        return _spectrum(state)
    groups = [c.title for c in labels[:2] if c.repeats]
    each = {flags(format="spectrum", samples=x): f"each {cite(x)} has one" for x in groups}
    raise AmbiguousInputError(
        f"{cite(sizes.title)} and {cite(clusters.title)} are named as in a spectrum, but their "
        "numbers do not look like one.",
        each | _SPECTRUM | as_counts(pair, "counts"),
    )


def _header_of_edges(state: InferenceState) -> Layout | None:
    return edges_layout(state) if named_ends(state.open) else None


def _stated_samples_or_counts(state: InferenceState) -> Layout | None:
    chosen, columns = state.layout.counts, state.open
    if not state.layout.samples and chosen is None:
        return None
    if not any(c.is_named_as_count for c in columns[:2]) and look_like_edges(state, columns):
        if not chosen:
            return edges_layout(state)
        if chosen[0] > columns[1].index:
            if columns[0].is_numeric or state.options.degree != "out" or state.layout.samples:
                return edges_layout(state)
            state.report.note(f"Each row is an item; {flags(format='edges')} sums them by node.")
    return _wide_or_long(state)


def _damaged_table(state: InferenceState) -> None:
    """What is left of a damaged table would pass for another format."""
    for remark in state.table.remarks:
        if not state.has_header and all(map(is_number, remark.split())):
            raise InputError(
                f"The line {cite(remark)} above the data does not fit their {state.table.width} "
                f"columns. If it is not data, give {Option('format')} to skip it."
            )
    vital = (words.SIZES, words.SOURCES, words.TARGETS, words.CLUSTERS)
    for column in (c for c in state.studied if c.is_empty and state.table.width <= 3):
        if column.is_named_as_count or any(column.name in names for names in vital):
            raise InputError(f"The column {cite(column.name)} is empty.")


def _only_words(state: InferenceState) -> Layout | None:
    if any(c.is_numeric for c in state.open):
        return None
    if look_like_edges(state, state.open):
        return edges_layout(state)
    if item := (state.open[0] if len(state.open) == 1 else _item_of_records(state)):
        return _tokens(state, item)
    if len(state.table.head) == 1:
        raise InputError("There is only one row, and it holds no counts.")
    doubt = f"None of the {len(state.open)} columns holds counts."
    raise AmbiguousInputError(doubt, one_each(state.open) | _EDGES | _TEXT)


def _only_numbers(state: InferenceState) -> Layout | None:
    if not all(c.is_numeric for c in state.open):
        return None
    columns = [c for c in state.open if not c.is_named_as_measure or c.is_sparse]
    columns = columns if len(columns) > 1 else state.open
    if len(columns) == 1:
        return _one_number(state, columns[0])
    if len(columns) == 2:
        return first_answer(_TWO_COLUMNS_OF_NUMBERS, state, *columns)
    if state.has_header:
        return None
    if look_like_edges(state, state.open) and not any(c.is_sparse for c in columns[2:]):
        return edges_layout(state)
    if all(c.is_whole for c in columns[:2]) and judge_pair(*columns[:2]) == "spectrum":
        return _spectrum(state)
    many = len(columns) > 3 and (len(state.table.head) == 1 or looks_wide(state))
    if many or state.options.split:
        return _wide_or_edges(state)
    choices = _EDGES | _SPECTRUM | ORIENTATIONS | as_counts(columns[:3], "counts")
    doubt = f"There are {len(columns)} columns of numbers and no header."
    raise AmbiguousInputError(doubt, choices)


def _one_number(state: InferenceState, column: Column) -> Layout:
    is_end = column.name in words.SOURCES or column.name in words.TARGETS
    if is_end or (column.is_named_as_label and column.repeats):
        return _tokens(state, column)
    if not column.is_named_as_count and state.table.width == 1:
        hint = f"If they are ids, one for each observation, use {flags(format='tokens')}."
        state.report.note(f"Each number was taken as the count of one item. {hint}")
    return _list(state, column)


def _labels_and_numbers(state: InferenceState) -> Layout:
    return first_answer(_LABELLED_NUMBERS, state, candidates(state))


# The rules for two columns of numbers.


def _output_of_uniq(state: InferenceState, first: Column, second: Column) -> Layout | None:
    if not (state.table.dialect.tallied and state.table.width == 2):
        return None
    if not is_spectrum(second.values, first.values):
        return _list(state, first)
    doubt = "This is the output of uniq -c, run on numbers that may be ids or counts."
    as_sizes = {flags(format="spectrum", counts=first.title): "they are counts"}
    raise AmbiguousInputError(doubt, {flags(format="counts"): "they are ids"} | as_sizes)


def _named_ids_and_counts(state: InferenceState, first: Column, second: Column) -> Layout | None:
    for ids, count in ((first, second), (second, first)):
        # k may be a degree, and "species" may say how many species there are.
        are_clusters = ids.repeats > 0 and judge_pair(count, ids) == "spectrum"
        are_ids = ids.is_named_as_label and not (words.key(ids.name) == "k" or are_clusters)
        if are_ids and count.is_named_as_count:
            return _list(state, count)
    return None


def _ids_and_fractions(state: InferenceState, first: Column, second: Column) -> Layout | None:
    """Counting will say what is wrong with the fractions."""
    return _list(state, second) if first.is_whole and not second.is_whole else None


def _two_ends(state: InferenceState, first: Column, second: Column) -> Layout | None:
    are_ends = look_like_edges(state, state.open) and state.open[:2] == [first, second]
    return edges_layout(state) if are_ends else None


def _two_samples(state: InferenceState, first: Column, second: Column) -> Layout | None:
    return _wide_or_edges(state) if first.name and first.repeats and looks_wide(state) else None


def _shape_of_spectrum(state: InferenceState, first: Column, second: Column) -> Layout | None:
    format = judge_pair(first, second)
    if format is None and first.repeats and judge_pair(second, first) == "spectrum":
        return _spectrum(state, second, first)
    vague = first.name in words.VAGUE_SIZES and second.name in words.VAGUE_CLUSTERS
    likely = (vague and first.is_rising) or decays_steeply(first, second)
    is_found = format == "spectrum" or (format is None and likely)
    return _spectrum(state, first, second) if is_found else None


def _shape_of_counts(state: InferenceState, first: Column, second: Column) -> Layout:
    if state.options.split:
        return wide_layout(state)
    if judge_pair(first, second) == "counts":
        return _list(state, second)
    doubt = "Two columns of numbers can be a spectrum, an edge list, or ids and counts."
    raise AmbiguousInputError(doubt, _SPECTRUM | _EDGES | as_counts([second, first], "counts"))


# The rules for numbers with labels, or under names. `found` has those that could be counts.


def _labels_of_uniq(state: InferenceState, found: list[Column]) -> Layout | None:
    return _list(state, found[0]) if len(found) == 1 and state.table.dialect.tallied else None


def _edges_or_pairs(state: InferenceState, found: list[Column]) -> Layout | None:
    """Two names and a number are a weighted edge, or a pair of words and its count."""
    if not look_like_edges(state, state.open) or any(c.is_sparse for c in found[2:]):
        return None
    weights = [c for c in found if not c.is_time]
    sure = state.options.degree != "out" or remarks_say_network(state.table) or not weights
    sure = sure or words.key(weights[0].name).startswith("weight")
    if sure or likely_ends(state.open)[0].is_numeric:
        return edges_layout(state)
    if found[0].is_named_as_count and any(c.is_named_as_item for c in state.open[:2]):
        return _list(state, weights[0])
    doubt = "Two columns of names and a number can be weighted edges, or pairs and counts."
    as_list = flags(format="counts", counts=weights[0].title)
    raise AmbiguousInputError(doubt, _EDGES | {as_list: "each row is an item, as a bigram is"})


def _no_count(state: InferenceState, found: list[Column]) -> Layout | None:
    if found:
        return None
    numeric, item = [c for c in state.open if c.is_numeric], _item_of_records(state)
    unnamed = [c for c in numeric if not (c.is_named_as_label or c.is_serial)]
    if item and all(c.is_named_as_measure and c.repeats > 0.5 for c in unnamed):
        return _tokens(state, item)
    if not item and len(state.open) <= 3 and (shares := [c for c in numeric if not c.is_whole]):
        return _list(state, shares[0])  # counting will say what is wrong with it
    others = as_counts([c for c in numeric if not (c.is_named_as_label and c.is_serial)][:3])
    choices = one_each(state.open) | others | _TEXT
    raise AmbiguousInputError("No column seems to hold counts.", choices)


def _one_count(state: InferenceState, found: list[Column]) -> Layout | None:
    if found[1:]:
        return None
    label, spill = state.open[-1], state.table.dialect.spill
    is_bare = not state.has_header and (found[0].index == 0 or spill == label.index)
    if not is_bare or np.median([len(cell.split()) for cell in label.cells]) <= 7:
        return _list(state, found[0])
    ways = {flags(format="text"): "the lines are numbered", flags(format="counts"): "it is a count"}
    raise AmbiguousInputError("Each line has a number and then many words.", ways)


def _only_fractions(state: InferenceState, found: list[Column]) -> Layout | None:
    """Counting will say what is wrong with them."""
    is_list = found[0].is_named_as_count or len(found) < 3
    return _list(state, found[0]) if is_list and not any(c.is_whole for c in found) else None


def _several_counts(state: InferenceState, found: list[Column]) -> Layout:
    if not all(c.is_surely_count for c in found) and (state.options.split or looks_wide(state)):
        return _wide_or_edges(state)
    repeated = [c for c in state.open if not c.is_numeric and c.repeats > 0.3]
    likely, item = likeliest_first(state, found), _item_of_records(state)
    choices = as_counts(likely) | (one_each(repeated) or ORIENTATIONS)
    # A species that comes again and again under the same labels is in a table of records.
    if item and not (found[0].is_named_as_count or tell_rows_apart([item, *repeated])):
        choices = one_each([item]) | choices
    doubt = f"Several columns could be the count: {cite(titles(likely))}."
    raise AmbiguousInputError(doubt, choices)


_KINDS_OF_TABLE = (
    _stated_format,
    _stated_items,
    _header_of_spectrum,
    _header_of_edges,
    _stated_samples_or_counts,
    _damaged_table,
    _only_words,
    _only_numbers,
    _labels_and_numbers,
)
_TWO_COLUMNS_OF_NUMBERS = (
    _output_of_uniq,
    _named_ids_and_counts,
    _ids_and_fractions,
    _two_ends,
    _two_samples,
    _shape_of_spectrum,
    _shape_of_counts,
)
_LABELLED_NUMBERS = (
    _labels_of_uniq,
    _edges_or_pairs,
    _no_count,
    _one_count,
    _only_fractions,
    _several_counts,
)
