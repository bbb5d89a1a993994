"""In a list or a long table, which one column holds the counts."""

import numpy as np

from ...common import AmbiguousInputError, Flags, Option, cite, flags, words
from .columns import Column, InferenceState, distinct_rows, tell_rows_apart, titles
from .orientation import vote_of_labels
from .pairs import falls, judge_pair

# With more columns of numbers than this, a name such as "count" is itself an item.
_WIDEST_LIST = 30


def candidates(state: InferenceState) -> list[Column]:
    """The columns that could be the count, narrowed to one where names or numbers allow."""
    numeric = [c for c in state.free if c.is_numeric]
    free = [c for c in numeric if not _is_explained(c, state, numeric)]
    free = [c for c in free if not is_key(c, state.columns)] or free
    whole = [c for c in free if c.is_whole]
    sure = [c for c in numeric if c.is_surely_count]
    if sure and not _is_among_items(sure[0], free, state.columns):
        best = min(map(_merit, sure))
        return [c for c in sure if _merit(c) == best]
    if not state.has_header and len(whole) > 1 and _is_ranked_by(whole, state.free[0]):
        return whole[:1]
    # Among many columns of fractions, one of whole numbers is chance.
    is_chance = len(free) - len(whole) >= 3 and not all(c.is_named_as_count for c in whole)
    return free if is_chance else whole or free


def _merit(column: Column) -> tuple[bool, int]:
    """Least for the likeliest. VDJtools calls its shares "freq", as others call their counts."""
    return not column.is_whole, words.count_rank(column.name) or 0


def named_spectrum(state: InferenceState) -> list[Column]:
    """The sizes and the clusters, if the header names them."""

    def first(names: words.Names) -> list[Column]:
        return [c for c in state.open if c.is_numeric and c.name in names][:1]

    sizes, clusters = first(words.SIZES), first(words.CLUSTERS)
    if len(sizes + clusters) == 1 and all(c.is_numeric for c in state.open):
        sizes = sizes or first(words.VAGUE_SIZES)
        clusters = clusters or first(words.VAGUE_CLUSTERS)
        sizes = [c for c in sizes if state.layout.samples or not c.repeats]
    return sizes + clusters if sizes and clusters and len(state.open) <= 8 else []


def offer_whole_numbers(state: InferenceState) -> None:
    """Where the guess has fallen on fractions, ask whether another column holds the counts."""
    chosen = state.at(state.layout.counts)
    fractions = [c for c in chosen if c.is_numeric and not c.is_whole]
    if 2 * len(fractions) <= len(chosen) or state.layout.format in ("edges", "spectrum"):
        return
    numeric = [c for c in state.open if c.is_numeric]
    named = (*(state.layout.items or ()), *(state.layout.samples or ()), 0)
    whole = [c for c in numeric if c.is_whole and len(c.distinct) > 2 and c.index not in named]
    if whole := [c for c in whole if not _is_explained(c, state, numeric)]:
        doubt = f"{cite(titles(fractions), 3)} cannot be counted: a fraction is no count."
        raise AmbiguousInputError(doubt, as_counts(whole))


def is_key(column: Column, columns: list[Column]) -> bool:
    """Whether numbers name the samples of a long table: no item comes twice under one of them."""
    if len(columns) > 12 or not column.is_whole or column.is_named_as_count:
        return False
    items = [c for c in columns if not c.is_numeric and c.repeats > 0.3]
    repeated = bool(items) and column.repeats > 0.6 and not column.is_sparse
    return repeated and any(tell_rows_apart([item, column]) for item in items)


def is_fixed(column: Column, others: list[Column]) -> bool:
    """Whether numbers are years, never change, or change only with a label, as a site's depth."""
    rows = len(column.cells)
    if np.mean(column.values == 1) >= 0.5:  # counts that are mostly 1 agree by chance
        return False
    if rows > 5 and (column.is_years or not column.varies):
        return True
    labels = [c for c in others if c.is_label and c.repeats > 0.3 and rows - len(c.distinct) >= 5]
    return any(distinct_rows([label, column]) == distinct_rows([label]) for label in labels)


def likeliest_first(state: InferenceState, columns: list[Column]) -> list[Column]:
    """The columns that could be the count, in the order in which a question offers them."""
    others = [c for c in state.columns if c not in columns]
    return sorted(columns, key=lambda c: is_fixed(c, others))


def as_counts(columns: list[Column], format: str | None = None) -> dict[Flags, str]:
    """The choices that take each of these columns as the counts."""
    names = titles(columns[:6])
    return {flags(format=format, counts=x): f"column {cite(x)} holds the counts" for x in names}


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


def note_doubts(state: InferenceState, count: Column) -> None:
    """Say what speaks against a guessed column of counts: its numbers, or the columns beside it."""
    confirm = flags(counts=count.title)
    named = [c.title for c in state.free if c.is_whole and c.is_named_as_count]
    state.report.note(f"Other counts, which {Option('counts')} can pick", named)
    unknown = [c.title for c in _larger_than(count, state.free) if not words.is_known(c.name)]
    if len(unknown) >= 2 and _may_label_samples([c for c in state.columns if not c.is_numeric]):
        state.report.warn(
            "larger_columns",
            "Only the column {column} was counted, though {larger} hold larger numbers. If each "
            "column is an item, use {wide}; if not, {confirm} confirms this reading.",
            column=cite(count.title),
            larger=cite(unknown),
            wide=flags(format="samples-by-items"),
            confirm=confirm,
        )
    # Counts have many small values and a long tail, which ages, lengths and heights have not.
    seen = count.numbers[count.numbers > 0]
    is_even = seen.size >= 10 and np.mean(seen <= 2) < 0.05 and seen.mean() < 1.3 * np.median(seen)
    if is_even and count.name and not (count.is_named_as_count or state.table.layout.counts):
        state.report.warn(
            "count_may_be_measure",
            "The column {column} is not named as a count, and its numbers are spread as a "
            "measure's are. If it counts items, {confirm} confirms this reading.",
            column=cite(count.name),
            confirm=confirm,
        )


def refuse_spectrum(count: Column, others: list[Column]) -> None:
    """Stop where a header suggests a list of items, over the numbers of a spectrum."""
    if not count.is_whole or any(not c.is_numeric and c.varies for c in others):
        return
    for other in (c for c in others if c.is_whole):
        # A short spectrum without gaps looks like a list in order of rank, which says that it is.
        ranked = other.is_serial and other.name.lower().startswith("ran")
        for sizes, clusters in ((other, count), (count, other)):
            if judge_pair(sizes, clusters) == "spectrum" or (falls(sizes, clusters) and not ranked):
                doubt = (
                    "The header suggests a list of items, but the numbers are those of a spectrum."
                )
                reading = f"{cite(clusters.title)} items were seen {cite(sizes.title)} times"
                unnamed = None if sizes.name or not clusters.name else sizes.title
                choices = {flags(format="spectrum", items=unnamed, counts=clusters.title): reading}
                choices[flags(format="counts", counts=count.title)] = "each row is an item"
                raise AmbiguousInputError(doubt, choices)


def _is_among_items(named: Column, free: list[Column], columns: list[Column]) -> bool:
    """Whether a column called "count" is one word of a wide table, or the total of one."""
    labels, larger = [c for c in columns if not c.is_numeric], _larger_than(named, free)
    parts = [c.values for c in free if c is not named and c.is_whole]
    if len(parts) > 2 and np.mean(np.nansum(parts, axis=0) == named.values) > 0.7:
        return any(not c.repeats for c in labels)
    if len(labels) > 3:
        return False
    documents = _may_label_samples(labels) and any(c.name in words.SAMPLES for c in labels)
    documents = documents and any(c.repeats < 0.3 for c in labels)
    sparse = len(labels) <= 1 and sum(c.is_sparse for c in [*larger, *free[9:]]) >= 3
    return len(free) > _WIDEST_LIST or sparse or (documents and len(larger) >= 2)


def _may_label_samples(labels: list[Column]) -> bool:
    """Whether the columns of words are few, and none is named as the items."""
    return len(labels) <= 3 and not any(c.is_named_as_item for c in labels)


def _larger_than(count: Column, columns: list[Column]) -> list[Column]:
    """The columns of whole numbers that `count` does not bound, as it would bound its parts."""
    return [c for c in columns if c.is_whole and (c.values > count.values).any()]


def _is_ranked_by(whole: list[Column], rank: Column) -> bool:
    """Whether the rows are ranked by the first of `whole`, which bounds the others.

    A frequency bounds the number of texts that have the word; one sample does not bound another.
    """
    counts = whole[0].values
    bounds = all(((c.values > 0) & (c.values <= counts)).all() for c in whole[1:])
    return rank.is_serial and bounds and bool((np.diff(counts) <= 0).all())


def _is_explained(column: Column, state: InferenceState, numeric: list[Column]) -> bool:
    """Whether a column of numbers is an id, a rank, a time or a measure."""
    if words.key(column.name) in ("no", "nr") and not column.is_rising:
        return False  # "number of", not the number of the row
    if column.name and not column.is_sparse:
        if column.is_named_as_label or column.is_named_as_measure:
            return True
    elif state.has_header and column.index == 0 and len(numeric) > 1:
        return not column.name
    if column.is_named_as_count:
        return False
    if len(numeric) == 1:
        return column.is_serial and column.numbers.size >= 8
    if column.is_serial or (column.index == 0 and column.is_rising):
        return True
    if len(numeric) == 2 and column.numbers.size >= 30 and not column.repeats:
        return any(np.mean(other.values == 1) >= 0.2 for other in numeric)  # ids, unsorted
    return len(numeric) <= 4 and any(_ranks_or_sums(column, other) for other in numeric)


def _ranks_or_sums(column: Column, other: Column) -> bool:
    """Whether `column` is the running sum of `other`, or its rank with ties."""
    values = column.values
    if column is other or values.size < 4 or column.is_sparse:
        return False
    opposed = np.array_equal(np.sign(np.diff(values)), -np.sign(np.diff(other.values)))
    return (values[0] == 1 and opposed) or np.array_equal(values, np.cumsum(other.values))
