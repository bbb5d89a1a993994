"""Lists and long tables: which columns name the items and the samples, and whether rows add up."""

from itertools import combinations

import numpy as np

from ..common import Flags, InputError, Layout, Option, Question, cite, flags, words
from ..common.numbers import DASHES, UNKNOWNS
from .axes import vote_of_columns, vote_of_labels
from .columns import Case, Column, distinct_rows, indices, tell_rows_apart, titles
from .counts import (
    as_counts,
    candidates,
    is_fixed,
    is_key,
    likeliest_first,
    note_doubts,
    refuse_spectrum,
)

# The columns of the items, and those of the samples.
Keys = tuple[list[Column], list[Column]]


def long_layout(case: Case) -> Layout:
    """Complete the layout of a table with at most one column of counts."""
    given = case.layout
    if given.format == "tokens" and given.counts is None:
        case.settle(counts=())
    if given.items is None and (given.samples or case.layout.counts == ()):
        case.settle(items=given.labels or (_only_item(case).index,))
    if case.layout.counts is None:
        case.settle(counts=indices(_count_beside_items(case)))
    count = next(iter(case.at(case.layout.counts)), None)
    if case.layout.items is None:
        is_list = given.format == "counts" or case.table.dialect.tallied
        items, samples = ([], []) if is_list or count is None else _find_keys(case, count)
        case.settle(items=indices(items), samples=given.samples or indices(samples))
    if case.layout.samples is None:
        items = case.at(case.layout.items)
        case.settle(samples=indices(_samples(case, items) if items else []))
    layout = case.layout
    if not (layout.items or layout.counts):
        need = f"With {flags(counts='none')}, a column must name the items"
        raise InputError(f"{need}: give it to {Option('items')}.")
    if not layout.items:
        case.settle(labels=layout.labels or indices(_labels(case)))
    elif count and not case.table.layout.format:
        _refuse_mixed_quantities(case, count)
    if not (count or case.table.layout.format):
        case.skip_unknown_header(case.columns)
    _explain(case, count)
    absent = layout.absent | DASHES
    # A wide table that was melted keeps its gaps. Elsewhere a gap is a count that was lost.
    if count and layout.samples and np.isnan(count.values).mean() >= 0.2 and count.numbers.all():
        absent |= {"", *UNKNOWNS}
    return case.settle(format="counts" if layout.counts else "tokens", absent=absent).layout


def one_each(columns: list[Column]) -> dict[Flags, str]:
    """The choices for a table in which each row is one observation."""
    # The rows of a sample often come together, and those of an item seldom.
    likely = sorted(columns, key=lambda c: (-vote_of_labels(c.cells[:200]), c.is_grouped))
    likely.sort(key=lambda c: (not c.repeats, not c.is_named_as_item, c.is_numeric))
    varying = [c for c in likely if c.varies] or likely
    return {
        flags(items=c.title, counts="none"): f"each row is one observation of its "
        f"{cite(c.title)}, such as {cite(c.cells[len(c.cells) // 2].strip())}"
        for c in varying[:5]
    }


def _only_item(case: Case) -> Column:
    """The column of items, where the rows are known to be records."""
    free = case.free
    labels = [c for c in free if c.is_label]
    named = [c for c in labels if c.is_named_as_item]
    found = [c for c in named if c.repeats] or named
    if not found and case.layout.samples:
        found = [c for c in labels if c.repeats and c.name not in words.SAMPLES] or labels
    found = found or [c for c in free if len(case.columns) == 1 or not c.is_named_as_count]
    if not found:
        raise InputError("A table of records needs a column that names the items.")
    if len(found) == 1:
        return found[0]
    choices = {flags(items=name): f"{cite(name)} does" for name in titles(found[:6])}
    doubt = "Several columns could name the items."
    raise Question(doubt, one_each(found) if case.layout.counts == () else choices)


def _count_beside_items(case: Case) -> list[Column]:
    found, keys = candidates(case), case.at(case.layout.items)
    if not keys:
        found = found or [c for c in case.columns if c.is_numeric]
        if not found and case.table.width > 1:
            raise InputError("There is no column of numbers.")
        if len(found) < 2 or case.table.dialect.tallied:
            return found[:1] or case.columns
        choices = as_counts(likeliest_first(case, found))
        raise Question("Several columns could be the count.", choices)
    found = [c for c in found if c.is_named_as_count or not (c.is_time or c.is_serial)]
    found = [c for c in found if c.is_named_as_count or c.is_whole or len(case.free) == 1]
    if len(found) > 1 or (found and not _is_plausible(case, found[0], keys)):
        found = likeliest_first(case, found)
        raise _count_or_not(found, {flags(counts="none"): "each row is one observation"})
    return found


def _is_plausible(case: Case, count: Column, items: list[Column]) -> bool:
    """Whether numbers beside some items are counts, and not the size or the price of each."""
    if count.name in words.MASSES:
        return False
    if count.is_named_as_count:
        return True
    others = [c for c in case.columns if c is not count and c not in items and c.repeats > 0.3]
    if is_fixed(count, others):
        return False
    is_alone = not count.name or len(case.columns) == 2
    return is_alone or np.mean(count.values == 1) >= 0.1 or tell_rows_apart(items + others)


def _count_or_not(found: list[Column], otherwise: dict[Flags, str]) -> Question:
    named = any(c.is_named_as_count and c.name not in words.MASSES for c in found)
    choices = as_counts(found) | otherwise if named else otherwise | as_counts(found)
    return Question(f"The numbers in {cite(titles(found))} may be counts, or measures.", choices)


def _find_keys(case: Case, count: Column) -> Keys:
    """The items and the samples of a long table, or neither for a list with an item in each row."""
    is_guess = not (case.options.counts or case.options.column)
    labels = [c for c in case.free if c.is_label or is_key(c, case.columns)]
    named = [c for c in labels if c.is_named_as_item]
    if is_guess:
        refuse_spectrum(count, case.free)
        if count.name in words.MASSES and (taxa := [c for c in named if c.name in words.TAXA]):
            raise _count_or_not([count], one_each([max(taxa, key=lambda c: c.repeats)]))
    items, samples = _keys(case, labels, named, count)
    if items and is_guess and not _is_plausible(case, count, items):
        raise _count_or_not([count], one_each(items))
    if not items and labels:
        _check_repeats(case, count, labels)
    return items, samples


def _keys(case: Case, labels: list[Column], named: list[Column], count: Column) -> Keys:
    if len(labels) < 2:
        return [], []
    most = max(labels, key=lambda c: len(c.distinct))
    others = [c for c in labels if c.name not in words.SAMPLES]
    item = max(named, key=lambda c: len(c.distinct), default=None)
    # An item is named again in each sample that holds it, and only once in each.
    unnamed = [c for c in others if c.repeats and c.varies and c not in named]
    for other in sorted(unnamed, key=lambda c: -len(c.distinct))[:4]:
        if item and (item.name in words.TAXA or len(item.distinct) >= len(other.distinct)):
            break
        samples = _named_samples(case, [other])
        is_open = item is None or not tell_rows_apart([item, *samples])
        if samples and is_open and tell_rows_apart([other, *samples]):
            return [other], samples
    if item and (samples := _named_samples(case, [item])):
        return [item], samples
    # A word may be two items, a noun and a verb, but a species is always one.
    if item is most and most.name in words.TAXA and most.repeats > 0.2:
        return [most], _samples(case, [most])
    for pair in combinations([c for c in labels if c.repeats and c.varies][:6], 2):
        if any(c.name in words.KINDS for c in pair) or not tell_rows_apart([*pair]):
            continue
        vote, crossed = vote_of_columns(*pair, count), min(c.repeats for c in pair) > 0.4
        first, second = pair if vote > 0 else pair[::-1]
        sure = crossed and abs(vote) >= 2 - (first in named) and len(count.cells) >= 10
        if (sure or (second.is_grouped and abs(vote) >= 4)) and (item is None or item is first):
            return [first], [second]
    return [], []


def _named_samples(case: Case, items: list[Column]) -> list[Column]:
    """The columns whose names say that they hold the samples. A plot may need its site as well."""
    complete = case.table.complete
    found = [c for c in case.free if c not in items and c.name in words.SAMPLES]
    # In a long file, the second sample may begin beyond the head.
    found = [c for c in found if c.varies or not complete]
    # A list may well give the date on which each of its items was first seen.
    repeated = any(c.repeats for c in items) or not complete
    found = [c for c in found if repeated or (c.repeats and words.sample_rank(c.name) != 2)]
    found.sort(key=lambda c: (words.sample_rank(c.name), -len(c.distinct)))
    surest = [c for c in found if words.sample_rank(c.name) == words.sample_rank(found[0].name)]
    chosen = _finest(surest)
    if not (chosen and case.layout.counts) or words.sample_rank(chosen[0].name) == 0:
        return chosen
    # If an item has several rows at one site, and one in each year, the years divide the site.
    for end in range(len(surest), len(found) + 1):
        if tell_rows_apart(items + found[:end]):
            return _finest(found[:end])
    return chosen


def _finest(columns: list[Column]) -> list[Column]:
    """These columns without those that divide the rows no further, in the order of the table."""
    kept = list(columns)
    for column in reversed(columns):
        others = [c for c in kept if c is not column]
        if others and distinct_rows(others) == distinct_rows(kept):
            kept = others
    return sorted(kept, key=lambda c: c.index)


def _samples(case: Case, items: list[Column]) -> list[Column]:
    """The samples beside known items: by name, or else the one column that no item repeats in."""
    if named := _named_samples(case, items):
        return named
    labels = [c for c in case.free if c.is_label or is_key(c, case.columns)]
    found = [c for c in labels if c not in items and c.repeats and c.varies]
    found = [c for c in found if not (c.name in words.KINDS or c.is_named_as_item)]
    found = [c for c in found if distinct_rows([*items, c]) > distinct_rows(items)]
    apart = _finest([c for c in found if case.layout.counts and tell_rows_apart([*items, c])])
    if len(apart) == 1 and (apart[0].name or len(found) == 1):
        return apart
    if case.options.split and found:
        choices = {flags(samples=c.title): f"{cite(c.title)} does" for c in (apart or found)[:6]}
        raise Question("No column is known to name the samples.", choices)
    return []


def _check_repeats(case: Case, count: Column, labels: list[Column]) -> None:
    """Rows with the same label may be items that share a name, or parts of one item."""
    items = [c for c in labels if c.is_named_as_item]
    if any(not c.repeats for c in items):
        return
    # An id makes every row differ, whether or not the rows are different items.
    ids = [c for c in case.free if c.repeats < 0.01 and (c.is_rising or c.name in words.RECORDS)]
    ids += [c for c in labels if c.repeats < 0.01 and items]
    labels = [c for c in labels if c not in ids or c in items]
    if not labels or (ids and all(len(c.distinct) == 1 for c in labels)):
        return
    item = max(items or labels, key=lambda column: len(column.distinct))
    rows = [row for row in zip(*(c.cells for c in labels), strict=True) if "".join(row).strip()]
    repeated = len(rows) - len(set(rows))
    others = [c for c in labels if c is not item and c.repeats and c.varies]
    keys = [c for c in others if c.name not in words.KINDS and tell_rows_apart([item, c])]
    is_paired = len(labels) == 2 or items or ids or keys
    crossed = item.repeats > 0.4 and len(rows) >= 10 and is_paired
    needs_samples = case.options.split and keys and item.repeats
    merge = flags(items=item.title, samples=[c.title for c in keys[:1]])
    if crossed or needs_samples or repeated > max(2, len(rows) / 5):
        choices = {merge: f"{cite(item.title)} names the items, whose counts are to be added up"}
        if keys and not items:
            swapped = flags(items=keys[0].title, samples=item.title)
            turned = {swapped: f"{cite(keys[0].title)} names the items"}
            is_likelier = vote_of_columns(keys[0], item, count) > 0
            choices = turned | choices if is_likelier else choices | turned
        if not count.is_surely_count:
            each = one_each([item])
            choices = each | choices if count.is_years else choices | each
        doubt = f"Many rows have the same label in column {cite(item.title)}."
        raise Question(doubt, choices | {flags(format="counts"): "each row is an item"})
    keyed = [c for c in labels if not c.repeats and c.is_numbered]
    kinds = [c for c in labels if c.repeats > 0.4 and len(c.distinct) >= 10]
    has_key = item.repeats and any(c.is_grouped or c.name for c in keys)
    if keyed and kinds:
        case.report.warn(
            "items_may_be_records",
            "Each {column} was taken as an item. If it only numbers the records, use {way}.",
            column=cite(keyed[0].title),
            way=flags(items=kinds[0].title),
        )
    elif has_key or (repeated and (items or not ids)):
        case.warn_of_repeats(merge)


def _labels(case: Case) -> list[Column]:
    """What to call the rows of a list: one column that tells them apart, or else all its words."""
    labels = [c for c in case.free if c.is_label]
    texts = [c for c in labels if not c.is_numeric and c.varies]
    apart = [c for c in labels if not c.repeats and (c.is_named_as_item or c in texts)]
    apart.sort(key=lambda c: (not c.is_named_as_item, c.is_numbered))
    return apart[:1] or texts or (labels or case.free)[:1]


def _refuse_mixed_quantities(case: Case, count: Column) -> None:
    """One column of values may hold counts in some rows, and masses in others."""
    chosen = {name.casefold() for name, _ in case.options.where}
    for column in case.free:
        mixed = column.name in words.QUANTITIES and 1 < len(column.distinct) <= 8
        if mixed and words.key(count.name) == "value" and column.name.casefold() not in chosen:
            name, kinds = column.title, sorted(column.distinct)
            choices = {flags(where=f"{name}={x}"): f"those of {cite(x)} are counts" for x in kinds}
            raise Question(f"By their {cite(name)}, the rows measure different things.", choices)


def _explain(case: Case, count: Column | None) -> None:
    layout, note, name = case.layout, case.report.note, case.table.name
    if count and not (case.options.counts or case.options.column):
        note_doubts(case, count)
    if layout.items and count:
        note(f"Added up the rows by {cite(list(map(name, layout.items)))}.")
    if layout.samples:
        note(f"The samples are the values of {cite(list(map(name, layout.samples)))}.")
    case.note_uncounted(c for c in case.free if c.index not in layout.labels)
    named = [c for c in case.free if c.is_surely_count]
    if named and not count and case.options.column and layout.samples and not case.options.format:
        way = flags(items=name((layout.items or (0,))[0]), counts=named[0].title)
        text = "Each row was counted once. To add up {column}, use {way}."
        case.report.warn("counts_not_used", text, column=cite(named[0].title), way=way)
