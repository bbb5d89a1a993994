"""Lists and long tables: which columns name the items and the samples, and whether rows add up."""

from itertools import combinations

import numpy as np

from ...common import AmbiguousInputError, Flags, InputError, Layout, Option, cite, flags, words
from ...common.numbers import DASHES, UNKNOWNS
from . import counts
from .columns import Column, InferenceState, first_answer, indices, tell_rows_apart, titles
from .counts import as_counts, candidates, likeliest_first, one_each
from .orientation import vote_of_columns
from .samples import beyond_doubt, find_samples, is_sample_key, named_samples

# The columns of the items, and those of the samples.
Keys = tuple[list[Column], list[Column]]


def long_layout(state: InferenceState) -> Layout:
    """Complete the layout of a table with at most one column of counts."""
    given = state.layout
    if given.format == "tokens" and given.counts is None:
        state.settle(counts=())
    if given.items is None and (given.samples or state.layout.counts == ()):
        state.settle(items=given.labels or (_only_item(state).index,))
    if state.layout.counts is None:
        state.settle(counts=indices(_count_beside_items(state)))
    count = next(iter(state.at(state.layout.counts)), None)
    _settle_keys(state, count, given)
    layout = state.layout
    if not (layout.items or layout.counts):
        need = f"With {flags(counts='none')}, a column must name the items"
        raise InputError(f"{need}: give it to {Option('items')}.")
    if not layout.items:
        state.settle(labels=layout.labels or indices(_labels(state)))
    elif count and not state.table.layout.format:
        _refuse_mixed_quantities(state, count)
    if not (count or state.table.layout.format):
        state.check_first_row(state.columns)
    _explain(state, count)
    absent = layout.absent | DASHES
    # A wide table that was melted keeps its gaps. Elsewhere a gap is a count that was lost.
    if count and layout.samples and np.isnan(count.values).mean() >= 0.2 and count.numbers.all():
        absent |= {"", *UNKNOWNS}
    return state.settle(format="counts" if layout.counts else "tokens", absent=absent).layout


def _settle_keys(state: InferenceState, count: Column | None, given: Layout) -> None:
    """Find the items and the samples, where they were not `given`."""
    if state.layout.items is None:
        is_list = given.format == "counts" or state.table.dialect.tallied
        items, samples = ([], []) if is_list or count is None else _find_keys(state, count)
        state.settle(items=indices(items))
    else:
        items = state.at(state.layout.items)
        samples = find_samples(state, items) if items and given.samples is None else []
    is_found = given.samples is None and beyond_doubt(state, items, samples)
    state.settle(samples=indices(samples) if is_found else given.samples or ())


def _only_item(state: InferenceState) -> Column:
    """The column of items, where the rows are known to be records."""
    free = state.free
    labels = [c for c in free if c.is_label]
    named = [c for c in labels if c.is_named_as_item]
    found = [c for c in named if c.repeats] or named
    if not found and state.layout.samples:
        found = [c for c in labels if c.repeats and c.name not in words.SAMPLES] or labels
    found = found or [c for c in free if len(state.columns) == 1 or not c.is_named_as_count]
    if not found:
        raise InputError("A table of records needs a column that names the items.")
    if len(found) == 1:
        return found[0]
    choices = {flags(items=name): f"{cite(name)} does" for name in titles(found[:6])}
    doubt = "Several columns could name the items."
    raise AmbiguousInputError(doubt, one_each(found) if state.layout.counts == () else choices)


def _count_beside_items(state: InferenceState) -> list[Column]:
    found, keys = candidates(state), state.at(state.layout.items)
    if not keys:
        found = found or [c for c in state.columns if c.is_numeric]
        if not found and state.table.width > 1:
            raise InputError("There is no column of numbers.")
        if len(found) < 2 or state.table.dialect.tallied:
            return found[:1] or state.columns
        choices = as_counts(likeliest_first(state, found))
        raise AmbiguousInputError("Several columns could be the count.", choices)
    found = [c for c in found if c.is_named_as_count or not (c.is_time or c.is_serial)]
    found = [c for c in found if c.is_named_as_count or c.is_whole or len(state.free) == 1]
    if len(found) > 1 or (found and not _is_plausible(state, found[0], keys)):
        found = likeliest_first(state, found)
        raise _count_or_not(found, {flags(counts="none"): "each row is one observation"})
    return found


def _is_plausible(state: InferenceState, count: Column, items: list[Column]) -> bool:
    """Whether numbers beside some items are counts, and not the size or the price of each."""
    if count.name in words.MASSES:
        return False
    if count.is_named_as_count:
        return True
    others = [c for c in state.columns if c is not count and c not in items and c.repeats > 0.3]
    if counts.is_fixed(count, others):
        return False
    is_alone = not count.name or len(state.columns) == 2
    return is_alone or np.mean(count.values == 1) >= 0.1 or tell_rows_apart(items + others)


def _count_or_not(found: list[Column], otherwise: dict[Flags, str]) -> AmbiguousInputError:
    named = any(c.is_named_as_count and c.name not in words.MASSES for c in found)
    choices = as_counts(found) | otherwise if named else otherwise | as_counts(found)
    doubt = f"The numbers in {cite(titles(found))} may be counts, or measures."
    return AmbiguousInputError(doubt, choices)


def _find_keys(state: InferenceState, count: Column) -> Keys:
    """The items and the samples of a long table, or neither for a list with an item in each row."""
    is_guess = not (state.options.counts or state.options.column)
    labels = [c for c in state.free if c.is_label or counts.is_key(c, state.columns)]
    named = [c for c in labels if c.is_named_as_item]
    if is_guess:
        counts.refuse_spectrum(count, state.free)
        if count.name in words.MASSES and (taxa := [c for c in named if c.name in words.TAXA]):
            raise _count_or_not([count], one_each([max(taxa, key=lambda c: c.repeats)]))
    item = max(named, key=lambda c: len(c.distinct), default=None)
    rules = (_unknown_item_in_named_samples, _named_item, _crossed_labels)
    items, samples = first_answer(rules, state, labels, item) if labels[1:] else ([], [])
    if items and is_guess and not _is_plausible(state, count, items):
        raise _count_or_not([count], one_each(items))
    if not items and labels:
        _check_repeats(state, count, labels)
    return items, samples


def _unknown_item_in_named_samples(
    state: InferenceState, labels: list[Column], item: Column | None
) -> Keys | None:
    """An item is named again in each sample that holds it, and only once in each."""
    others = [c for c in labels if c.name not in words.SAMPLES and not c.is_named_as_item]
    others = [c for c in others if c.repeats and c.varies]
    for other in sorted(others, key=lambda c: -len(c.distinct))[:4]:
        if item and (item.name in words.TAXA or len(item.distinct) >= len(other.distinct)):
            break
        samples = named_samples(state, [other])
        is_open = item is None or not tell_rows_apart([item, *samples])
        if samples and is_open and tell_rows_apart([other, *samples]):
            return [other], samples
    return None


def _named_item(state: InferenceState, labels: list[Column], item: Column | None) -> Keys | None:
    if item and (samples := named_samples(state, [item])):
        return [item], samples
    # A word may be two items, a noun and a verb, but a species is always one.
    most = max(labels, key=lambda c: len(c.distinct))
    if item is most and most.name in words.TAXA and most.repeats > 0.2:
        return [most], find_samples(state, [most])
    return None


def _crossed_labels(state: InferenceState, labels: list[Column], item: Column | None) -> Keys:
    """Two columns that tell the rows apart together, if their contents show which is which."""
    count = state.at(state.layout.counts)[0]
    for pair in combinations([c for c in labels if c.repeats and c.varies][:6], 2):
        if any(c.name in words.KINDS for c in pair) or not tell_rows_apart([*pair]):
            continue
        vote, crossed = vote_of_columns(*pair, count), min(c.repeats for c in pair) > 0.4
        first, second = pair if vote > 0 else pair[::-1]
        sure = crossed and abs(vote) >= 2 - first.is_named_as_item and len(count.cells) >= 10
        if (sure or (second.is_grouped and abs(vote) >= 4)) and (item is None or item is first):
            return [first], [second]
    return [], []


def _labels(state: InferenceState) -> list[Column]:
    """What to call the rows of a list: one column that tells them apart, or else all its words."""
    labels = [c for c in state.free if c.is_label]
    texts = [c for c in labels if not c.is_numeric and c.varies]
    apart = [c for c in labels if not c.repeats and (c.is_named_as_item or c in texts)]
    apart.sort(key=lambda c: (not c.is_named_as_item, c.is_numbered))
    return apart[:1] or texts or (labels or state.free)[:1]


def _refuse_mixed_quantities(state: InferenceState, count: Column) -> None:
    """One column of values may hold counts in some rows, and masses in others."""
    chosen = {name.casefold() for name, _ in state.options.where}
    for column in state.free:
        mixed = column.name in words.QUANTITIES and 1 < len(column.distinct) <= 8
        if mixed and words.key(count.name) == "value" and column.name.casefold() not in chosen:
            name, kinds = column.title, sorted(column.distinct)
            choices = {flags(where=f"{name}={x}"): f"those of {cite(x)} are counts" for x in kinds}
            doubt = f"By their {cite(name)}, the rows measure different things."
            raise AmbiguousInputError(doubt, choices)


def _explain(state: InferenceState, count: Column | None) -> None:
    layout, note, name = state.layout, state.report.note, state.table.name
    if count and not (state.options.counts or state.options.column):
        counts.note_doubts(state, count)
    if layout.items and count:
        note(f"Added up the rows by {cite(list(map(name, layout.items)))}.")
    if layout.samples:
        note(f"The samples are the values of {cite(list(map(name, layout.samples)))}.")
    state.note_uncounted(c for c in state.free if c.index not in layout.labels)
    named = [c for c in state.free if c.is_surely_count]
    if named and not count and state.options.column and layout.samples and not state.options.format:
        way = flags(items=name((layout.items or (0,))[0]), counts=named[0].title)
        text = "Each row was counted once. To add up {column}, use {way}."
        state.report.warn("counts_not_used", text, column=cite(named[0].title), way=way)


class _Repeats:
    """The `labels` of a list, without its ids. Of them, `item` is likeliest to name the items."""

    def __init__(
        self, state: InferenceState, count: Column, labels: list[Column], item: Column, ids: bool
    ) -> None:
        self.counts, self.labels, self.item, self.has_ids = count, labels, item, ids
        rows = [row for row in zip(*(c.cells for c in labels), strict=True) if "".join(row).strip()]
        self.rows, self.repeated = len(rows), len(rows) - len(set(rows))
        others = [c for c in labels if c is not item and c.repeats and c.varies]
        others = [c for c in others if c.name not in words.KINDS]
        self.keys = [c for c in others if is_sample_key(state, c, [item])]  # could be the samples


def _check_repeats(state: InferenceState, count: Column, labels: list[Column]) -> None:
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
        first_answer(rules, state, _Repeats(state, count, labels, item, bool(ids)))


def _long_table(state: InferenceState, found: _Repeats) -> None:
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


def _repeated_sequences(state: InferenceState, found: _Repeats) -> None:
    """A word may be two items, but a clonotype that is listed twice is likely one."""
    if found.repeated and any(words.SEQUENCE.fullmatch(c.cells[0]) for c in found.labels):
        choices = {flags(items=titles(found.labels)): "rows that agree are one item"}
        choices[flags(format="counts")] = "each row is an item"
        raise AmbiguousInputError("Some rows have the same sequence and labels.", choices)


def _numbered_records(state: InferenceState, found: _Repeats) -> bool | None:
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


def _some_repeats(state: InferenceState, found: _Repeats) -> bool:
    item = found.item
    if item.repeats and any(c.is_grouped or c.name for c in found.keys):
        state.warn_of_repeats(flags(items=item.title, samples=found.keys[0].title))
    elif found.repeated and item.name in words.TAXA:
        state.warn_of_repeats(flags(items=item.title))
    elif found.repeated and (item.is_named_as_item or not found.has_ids):
        state.warn_of_repeats(flags(items=[c.title for c in found.labels if c.varies or c is item]))
    return True
