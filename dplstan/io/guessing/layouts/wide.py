"""Wide tables: which columns are counts, which way round they lie, and what stands for 0."""

import re
from collections import Counter
from itertools import groupby

import numpy as np

from ...common import AmbiguousInputError, InputError, Layout, Option, cite, flags, words
from ...common.layout import ITEMS_IN_ROWS, SAMPLES_IN_ROWS, WIDE, Columns
from ...common.numbers import DASHES, UNKNOWNS
from .columns import Column, InferenceState, indices, tell_rows_apart, titles
from .counts import as_counts, likeliest_first, one_each
from .orientation import vote_of_columns, vote_of_heading, vote_of_labels, vote_of_totals

ORIENTATIONS = {
    flags(format=ITEMS_IN_ROWS): "each row is an item, and each column a sample",
    flags(format=SAMPLES_IN_ROWS): "each row is a sample, and each column an item",
}


def wide_layout(state: InferenceState) -> Layout:
    """Complete the layout of a table with a column for each sample, or for each item."""
    layout = state.layout
    counts, others = (state.at(layout.counts), state.free) if layout.counts else divide(state)
    if not counts:
        raise InputError("There is no column of counts.")
    labels = [c for c in others if not c.is_numeric or c.index < counts[0].index]
    labels.sort(key=lambda c: (len(c.distinct) == 1, c.is_named_as_measure, c.repeats > 0.2))
    format = layout.format if layout.format in WIDE else _orientation(state, counts, labels)
    if layout.samples if format == ITEMS_IN_ROWS else layout.items:
        flag, what = ("samples", "sample") if format == ITEMS_IN_ROWS else ("items", "item")
        raise InputError(f"{Option(flag)} does not apply: in {format}, each column is one {what}.")
    label = _row_label(state, format, labels, counts)
    _note_others(state, [c for c in others if c.index not in label], counts)
    absent = _absent(counts)
    columns = layout.counts or _every_count(state, counts, others, "" in absent)
    if (only := layout.only) is not None and format == ITEMS_IN_ROWS:
        only = state.table.name(chosen := state.table.find(only))
        if chosen not in columns or len(state.table.named(only)) > 1:
            columns, only = (chosen,), None  # its name alone would not pick it from the counts
    block = [] if layout.counts else _largest_block(columns, others)
    apart = tuple(j for j in columns if len(block) > 2 and not block[0] <= j <= block[-1])
    state.settle(format=format, items=layout.items or (), samples=layout.samples or ())
    return state.settle(counts=columns, labels=label, only=only, absent=absent, apart=apart).layout


def _row_label(
    state: InferenceState, format: str, labels: list[Column], counts: list[Column]
) -> Columns:
    layout, table = state.layout, state.table
    keys = layout.items or layout.samples or ()
    label = layout.labels or keys or indices(_best_label(labels, format))
    # A line above that names the counts alone shows that spaces have divided the labels.
    is_headed = any(len(remark.split()) == len(counts) for remark in table.remarks[-1:])
    if is_headed and table.dialect.separator == " " and not (keys or state.has_header):
        return tuple(sorted(indices(labels)))
    if format == ITEMS_IN_ROWS and not keys and label and layout.format is None:
        _check_repeats(state, state.at(label)[0], labels, counts)
    return label


def divide(state: InferenceState) -> tuple[list[Column], list[Column]]:
    """The columns of counts, and those that label or describe the rows."""
    columns = state.free
    numeric = [c for c in columns if c.is_numeric]
    whole = sum(c.is_whole for c in numeric) > max(1, len(numeric) / 2)
    kept = set(map(str.casefold, state.options.keep))

    def describes(column: Column) -> bool:
        if column.is_numeric and column.name.casefold() in kept:
            return False
        first, rows = column is state.columns[0], column.numbers.size
        is_corner = first and state.has_header and not column.name
        if is_corner or not column.is_numeric or (whole and not column.is_whole):
            return True
        if column.is_sparse:
            return False
        if first and ((column.is_rising and column.is_years) or (rows >= 6 and column.is_serial)):
            return True
        if first and column.repeats == 0 and (rows >= 30 or (rows >= 6 and column.is_rising)):
            return column.name not in words.ITEM_LABELS and column.name not in words.SAMPLE_LABELS
        return column.is_named_as_label or column.is_named_as_measure

    start, end = 0, len(columns)
    # Only the outer columns are judged by name: inside, "length" or "year" may be an item.
    while start < end and describes(columns[start]):
        start += 1
    while start < end and describes(columns[end - 1]):
        end -= 1
    counts = [c for c in columns[start:end] if c.is_numeric]
    return counts, [c for c in columns if c not in counts]


def looks_wide(state: InferenceState) -> bool:
    """Whether several columns of numbers are samples or items, and not different measures."""
    counts, others = divide(state)
    if len(counts) < (2 if state.has_header else 3):
        return False
    block = _largest_block(indices(counts), others)
    scattered = sum(counts[0].index < c.index < counts[-1].index for c in others) > 2
    measures = sum(c.is_named_as_measure for c in counts[:100]) > len(counts[:100]) / 2
    if measures or (scattered and len(block) < max(5, 0.6 * len(counts))):
        return False
    counts = [c for c in counts if not words.is_summary(c.name)] or counts
    stems = {re.sub(r"\d+", "", c.name) for c in counts}
    gaps = sum(not (c.values > 0).all() for c in counts)
    if len(counts) > 8 or gaps >= 2 or (state.has_header and len(stems) == 1 and len(counts) > 1):
        return True
    # A species may as well have a count and a mass.
    if len(counts) <= 2 and not gaps:
        return vote_of_labels(c.name for c in counts) != 0
    return abs(vote_of_names(counts, others)) > any(c.name in words.WORDS for c in others)


def likely_orientation(counts: list[Column], labels: list[Column]) -> str | None:
    if len(counts) == 1 or counts[0].values.size == 1:
        return ITEMS_IN_ROWS if len(counts) == 1 else SAMPLES_IN_ROWS
    names = vote_of_names(counts, labels)
    # One weak name is not enough against the numbers.
    votes = names if abs(names) > 1 else names + _vote_of_numbers(counts)
    return None if votes == 0 else ITEMS_IN_ROWS if votes > 0 else SAMPLES_IN_ROWS


def _vote_of_numbers(counts: list[Column]) -> int:
    matrix = np.nan_to_num(np.array([c.values for c in counts])).clip(0)
    return vote_of_totals(matrix.sum(0), matrix.sum(1))


def vote_of_names(counts: list[Column], labels: list[Column]) -> int:
    """Above 0 if the header and the labels say that the rows are items, below 0 if samples."""
    votes = -vote_of_labels(c.name for c in counts[:200])
    votes += max((vote_of_labels(c.cells[:200]) for c in labels), key=abs, default=0)
    return votes + sum({vote_of_heading(c.name) for c in labels})


def _orientation(state: InferenceState, counts: list[Column], labels: list[Column]) -> str:
    if state.layout.items or state.layout.samples:
        return ITEMS_IN_ROWS if state.layout.items else SAMPLES_IN_ROWS
    format = likely_orientation(counts, labels)
    # Beside a species, numbers with no zeros are likelier its measures than its parasites.
    taxa = [c for c in labels if c.name in words.TAXA and c.repeats > 0.3]
    if taxa and format != ITEMS_IN_ROWS and not (state.layout.counts or _have_zeros(counts)):
        doubt = f"The rows name their {cite(taxa[0].title)}, so the numbers may be measures."
        raise AmbiguousInputError(doubt, one_each(taxa) | ORIENTATIONS)
    if not format:
        if not any(c.is_whole for c in counts):
            return ITEMS_IN_ROWS  # either way round, counting will refuse the fractions
        doubt = "This table of counts does not show whether its rows or its columns are the items."
        raise AmbiguousInputError(doubt, ORIENTATIONS)
    measures = sum(c.is_numeric and c.is_named_as_measure for c in state.free if c not in counts)
    if format == SAMPLES_IN_ROWS and measures >= max(3, len(counts)) and not state.layout.counts:
        state.report.warn(
            "counts_may_be_measures",
            "Most columns are measures, and {columns} may be too. If they count items, {confirm} "
            "confirms it.",
            columns=cite(titles(counts)),
            confirm=flags(format=format),
        )
    # A corner may name what the header holds, and not what lies below it.
    if abs(names := vote_of_names(counts, labels)) == 2 and names * _vote_of_numbers(counts) < 0:
        state.report.warn(
            "doubtful_orientation",
            "Read as {format}, by its names, but its totals look like those of {other}. {option} "
            "says which it is.",
            format=format,
            other=SAMPLES_IN_ROWS if format == ITEMS_IN_ROWS else ITEMS_IN_ROWS,
            option=Option("format"),
        )
    return format


def _best_label(labels: list[Column], format: str) -> list[Column]:
    """The column to call the rows by: one that is named for them and tells them apart."""
    way = 1 if format == ITEMS_IN_ROWS else -1
    named = [c for c in labels if way * vote_of_heading(c.name) > 0 and not c.repeats]
    named = [c for c in named if c.name not in words.TAXONOMY]
    words_first = [c for c in labels if not (c.is_serial and labels[1:] and not c.name)]
    return (named or words_first)[:1]


def _check_repeats(
    state: InferenceState, label: Column, labels: list[Column], counts: list[Column]
) -> None:
    """Items that come again may be those of a long table, with several kinds of count."""
    item = next((c for c in labels if c.name in words.TAXA), label)
    if not (label.repeats and item.repeats):
        return
    keys = [c for c in labels if c is not item and c.name not in words.TAXONOMY and c.repeats]
    keys = [c for c in keys if c.name in words.SAMPLES or tell_rows_apart([item, c])]
    if item.repeats < 0.2 or not keys:
        state.warn_of_repeats(flags(format=ITEMS_IN_ROWS, items=item.title))
        return
    sample, likely = keys[0], likeliest_first(state, counts)[:3]
    if item.name not in words.TAXA and vote_of_columns(sample, item, likely[0]) > 0:
        item, sample = sample, item
    long = flags(items=item.title, samples=sample.title)
    choices = {long + option: reading for option, reading in as_counts(likely).items()}
    merge = flags(format=ITEMS_IN_ROWS, items=item.title)
    choices[merge] = "each column is a sample, and those rows are to be added up"
    choices[flags(format=ITEMS_IN_ROWS)] = "each column is a sample, and each row its own item"
    if item.name in words.TAXA and not (tell_rows_apart([item, *keys]) or _have_zeros(counts)):
        choices = one_each([item]) | choices
    doubt = f"Many rows have the same label in column {cite(item.title)}."
    raise AmbiguousInputError(doubt, choices)


def _have_zeros(counts: list[Column]) -> bool:
    return 2 * sum(0 in c.values for c in counts) >= len(counts)


def _has_known_name(column: Column) -> bool:
    return words.is_known(column.name) or column.name in words.NOTES


def _note_others(state: InferenceState, others: list[Column], counts: list[Column]) -> None:
    state.note_uncounted(others)
    # Mostly whole numbers, or some numbers in the midst of the counts, may be damaged counts.
    damaged = [
        c.title
        for c in others
        if not _has_known_name(c)
        if c.numbers.size and not (c.is_whole or state.layout.counts or words.is_summary(c.name))
        if np.mean(c.numbers % 1 == 0) > 0.5 and c.numbers.min() >= 0
        if c.is_numeric or counts[0].index < c.index < counts[-1].index
    ]
    if damaged:
        state.report.warn(
            "damaged_columns",
            "Left out {columns}, for not all cells are whole numbers. If they should be, mend "
            "them; {confirm} confirms this reading.",
            columns=cite(damaged),
            confirm=flags(drop=damaged[0]),
        )


def _absent(counts: list[Column]) -> frozenset[str]:
    """What stands for 0. A table that writes its zeros has lost a value where it writes nothing."""
    zeros = sum(np.count_nonzero(c.values == 0) for c in counts)
    gaps = Counter(cell.strip().casefold() for c in counts for cell in c.cells[np.isnan(c.values)])
    marks = {"", "nil", "absent", *UNKNOWNS}
    return DASHES | {mark for mark in marks if gaps[mark] >= min(zeros, max(5, zeros / 10))}


def _every_count(
    state: InferenceState, counts: list[Column], others: list[Column], blanks: bool
) -> Columns:
    """The columns of counts, with those that were not studied, are empty so far, or are dropped.

    Dropped columns are counted before they are left out, since a total may include them.
    """
    first, last = counts[0].index, counts[-1].index
    out = {*indices(others), *(state.layout.items or ()), *(state.layout.samples or ())}
    unused = set(state.studied).difference(state.columns)
    out |= {c.index for c in unused if not (c.name if c.is_empty else c.is_whole)}
    empty = [c for c in unused if c.is_empty and c.name and not first < c.index < last]
    out |= {c.index for c in empty if c.index < first or _has_known_name(c)}
    unfilled = [c for c in empty if c.index not in out and not (blanks or c.distinct)]
    if names := cite(sorted(titles(unfilled))):
        state.report.warn("empty_columns", "Skipped empty columns: {names}.", names=names)
    out.update(indices(unfilled))
    return tuple(j for j in range(state.table.width) if j not in out)


def _largest_block(counts: Columns, others: list[Column]) -> list[int]:
    """The most columns of counts that no column of text divides."""
    places = np.searchsorted([c.index for c in others if not c.is_numeric], counts).tolist()
    blocks = groupby(zip(places, counts, strict=True), key=lambda pair: pair[0])
    return max(([j for _, j in block] for _, block in blocks), key=len)
