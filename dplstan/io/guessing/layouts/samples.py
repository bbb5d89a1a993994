"""In a long table, which columns name the samples. Where that is in doubt, they are pooled."""

from ...common import AmbiguousInputError, cite, flags, words
from .columns import Column, InferenceState, distinct_rows, tell_rows_apart, titles
from .counts import is_key


def named_samples(state: InferenceState, items: list[Column]) -> list[Column]:
    """The columns whose names say that they hold the samples. A plot may need its site as well."""
    complete = state.table.complete
    found = [c for c in state.free if c not in items and c.name in words.SAMPLES]
    # A number of "traps" or "quadrats" is the effort, and names none of them.
    found = [c for c in found if not (c.is_numeric and words.key(c.name).endswith("s"))] or found
    # In a long file, the second sample may begin beyond the head.
    found = [c for c in found if c.varies or not complete]
    # A list may well give the date on which each of its items was first seen.
    repeated = any(c.repeats for c in items) or not complete
    found = [c for c in found if repeated or (c.repeats and words.sample_rank(c.name) != 2)]
    found.sort(key=lambda c: (words.sample_rank(c.name), -len(c.distinct)))
    return _surest(found, items, has_counts=bool(state.layout.counts))


def _surest(found: list[Column], items: list[Column], *, has_counts: bool) -> list[Column]:
    surest = [c for c in found if words.sample_rank(c.name) == words.sample_rank(found[0].name)]
    chosen = _finest(surest)
    if not (chosen and has_counts) or words.sample_rank(chosen[0].name) == 0:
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


def find_samples(state: InferenceState, items: list[Column]) -> list[Column]:
    """The samples beside known items: by name, or else the one column that no item repeats in."""
    if named := named_samples(state, items):
        return named
    labels = [c for c in state.free if c.is_label or is_key(c, state.columns)]
    found = [c for c in labels if c not in items and c.repeats and _divides(c, items)]
    apart = _finest([c for c in found if state.layout.counts and is_sample_key(state, c, items)])
    if len(apart) == 1 and (apart[0].name or len(found) == 1):
        return apart
    if state.options.split and found:
        choices = {flags(samples=c.title): f"{cite(c.title)} does" for c in (apart or found)[:6]}
        raise AmbiguousInputError("No column is known to name the samples.", choices)
    return []


def is_sample_key(state: InferenceState, column: Column, items: list[Column]) -> bool:
    """Whether no item comes twice under one of its values, and that is more than chance.

    Where items hardly ever come again, any column tells them apart, as a clone's V gene does.
    """
    often = distinct_rows(items) <= 0.9 * len(column.cells) or not state.table.complete
    is_likely = often or column.is_grouped or column.name in words.SAMPLES
    return is_likely and tell_rows_apart([*items, column])


def beyond_doubt(state: InferenceState, items: list[Column], samples: list[Column]) -> bool:
    """Whether no other column could as well name the samples. If one could, ask when it matters."""
    ranks = {words.sample_rank(c.name) for c in samples}
    if not samples or 0 in ranks or state.layout.only is not None:
        return True
    if state.layout.counts and tell_rows_apart([*items, *samples]):
        return True
    others = [c for c in state.free if _could_be_sample(c, items, samples)]
    # A time is the sample only for want of a place.
    ways = [[c] for c in others if c.is_label and ranks == {2}]
    if state.layout.counts and others and tell_rows_apart([*items, *samples, *others]):
        ways.insert(0, _finest(samples + others))
    if ways and state.options.split:
        names = [titles(way) for way in (*ways, samples)]
        choices = {flags(samples=x): f"the rows of a sample agree in {cite(x)}" for x in names}
        raise AmbiguousInputError("Several columns could name the samples.", choices)
    return not ways


def _could_be_sample(column: Column, items: list[Column], samples: list[Column]) -> bool:
    if column.name in words.TRAITS or column.is_named_as_count or column.repeats <= 0.5:
        return False
    is_discrete = column.is_label or column.is_whole
    return is_discrete and _divides(column, items) and _divides(column, samples)


def _divides(column: Column, keys: list[Column]) -> bool:
    """Whether it tells apart rows that agree in `keys`, and names no kind of item."""
    if column.name in words.KINDS or column.is_named_as_item:
        return False
    return distinct_rows([*keys, column]) > distinct_rows(keys)
