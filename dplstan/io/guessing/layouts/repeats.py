"""Rows of a list that have the same label: items that share a name, or parts of one item."""

from typing import NamedTuple

from ...common import AmbiguousInputError, cite, flags, words
from .columns import Column, InferenceState, titles
from .counts import one_each
from .orientation import vote_of_columns
from .rules import first_answer
from .samples import is_sample_key


class Repeats(NamedTuple):
    """What is known of the labels of a list."""

    counts: Column
    labels: list[Column]  # without those that only number the rows
    item: Column  # the likeliest to name the items
    keys: list[Column]  # those that could name the samples
    has_ids: bool
    rows: int
    repeated: int  # the rows that agree with an earlier one in all the labels


def check_repeats(state: InferenceState, count: Column, labels: list[Column]) -> None:
    """Ask or warn if the rows of a list may not be different items."""
    named = [c for c in labels if c.is_named_as_item]
    if any(not c.repeats for c in named):
        return
    # An id makes every row differ, whether or not the rows are different items.
    ids = [c for c in state.free if c.repeats < 0.01 and (c.is_rising or c.name in words.RECORDS)]
    ids += [c for c in labels if c.repeats < 0.01 and named]
    labels = [c for c in labels if c not in ids or c in named]
    if labels and not (ids and all(len(c.distinct) == 1 for c in labels)):
        item = max(named or labels, key=lambda column: len(column.distinct))
        rules = (_long_table, _repeated_sequences, _numbered_records, _some_repeats)
        first_answer(rules, state, _repeats(state, count, labels, item, bool(ids)))


def _repeats(
    state: InferenceState, count: Column, labels: list[Column], item: Column, has_ids: bool
) -> Repeats:
    rows = [row for row in zip(*(c.cells for c in labels), strict=True) if "".join(row).strip()]
    others = [c for c in labels if c is not item and c.repeats and c.varies]
    keys = [c for c in others if c.name not in words.KINDS and is_sample_key(state, c, [item])]
    return Repeats(count, labels, item, keys, has_ids, len(rows), len(rows) - len(set(rows)))


def _long_table(state: InferenceState, found: Repeats) -> None:
    count, item, keys = found.counts, found.item, found.keys
    is_paired = len(found.labels) == 2 or item.is_named_as_item or found.has_ids or keys
    crossed = item.repeats > 0.4 and found.rows >= 10 and is_paired
    needs_samples = state.options.split and keys and item.repeats
    if not (crossed or needs_samples or found.repeated > max(2, found.rows / 5)):
        return
    merge = flags(items=item.title, samples=titles(keys[:1]))
    choices = {merge: f"{cite(item.title)} names the items, whose counts are to be added up"}
    if keys and not item.is_named_as_item:
        swapped = flags(items=keys[0].title, samples=item.title)
        turned = {swapped: f"{cite(keys[0].title)} names the items"}
        is_likelier = vote_of_columns(keys[0], item, count) > 0
        choices = turned | choices if is_likelier else choices | turned
    if not count.is_surely_count:
        choices = one_each([item]) | choices if count.is_years else choices | one_each([item])
    doubt = f"Many rows have the same label in column {cite(item.title)}."
    raise AmbiguousInputError(doubt, choices | {flags(format="counts"): "each row is an item"})


def _repeated_sequences(state: InferenceState, found: Repeats) -> None:
    """A word may be two items, but a clonotype that is listed twice is likely one."""
    if found.repeated and any(words.SEQUENCE.fullmatch(c.cells[0]) for c in found.labels):
        choices = {flags(items=titles(found.labels)): "rows that agree are one item"}
        choices[flags(format="counts")] = "each row is an item"
        raise AmbiguousInputError("Some rows have the same sequence and labels.", choices)


def _numbered_records(state: InferenceState, found: Repeats) -> bool | None:
    keyed = [c for c in found.labels if not c.repeats and c.is_numbered]
    kinds = [c for c in found.labels if c.repeats > 0.4 and len(c.distinct) >= 10]
    if not (keyed and kinds):
        return None
    state.report.warn(
        "items_may_be_records",
        "Each {column} was taken as an item. If it only numbers the records, use {way}.",
        column=cite(keyed[0].title),
        way=flags(items=kinds[0].title),
    )
    return True


def _some_repeats(state: InferenceState, found: Repeats) -> bool:
    item = found.item
    if item.repeats and any(c.is_grouped or c.name for c in found.keys):
        state.warn_of_repeats(flags(items=item.title, samples=found.keys[0].title))
    elif found.repeated and item.name in words.TAXA:
        state.warn_of_repeats(flags(items=item.title))
    elif found.repeated and (item.is_named_as_item or not found.has_ids):
        state.warn_of_repeats(flags(items=[c.title for c in found.labels if c.varies or c is item]))
    return True
