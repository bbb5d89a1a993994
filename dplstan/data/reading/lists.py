"""Frequency lists: which column is the count, and what makes an item."""

import numpy as np

from . import vocabulary as words
from .columns import Column, find_column
from .options import Ambiguous, Options, Report, argument, excerpt, excerpts
from .pairs import falls, judge_pair
from .plan import Plan
from .table import Table

# With more columns of numbers than this, a name such as "count" is itself an item.
_WIDEST_LIST = 30


def count_candidates(table: Table, columns: list[Column]) -> list[Column]:
    """The columns that could be the count, narrowed to one where names or numbers allow."""
    numeric = [c for c in columns if c.is_numeric]
    free = [c for c in numeric if not _is_explained(c, table, numeric)]
    whole = [c for c in free if c.is_whole]
    ranks = {c: rank for c in numeric if (rank := words.count_rank(c.name)) is not None}
    sure = {c: rank for c, rank in ranks.items() if rank < len(words.COUNTS)}
    if sure and not _is_among_items(next(iter(sure)), free, columns):
        # VDJtools calls its shares "freq", and other tools call their counts so.
        best = min((not c.is_whole, rank) for c, rank in sure.items())
        return [c for c, rank in sure.items() if (not c.is_whole, rank) == best]
    if table.header is None and len(whole) > 1 and _is_ranked_by(whole, columns[0]):
        return whole[:1]
    # Among many columns of fractions, one of whole numbers is chance.
    if whole and (len(free) - len(whole) < 3 or all(c in ranks for c in whole)):
        return whole
    return free


def plan_list(
    table: Table, columns: list[Column], count: int, options: Options, report: Report
) -> Plan:
    """Plan to read the column `count`, with one item a row unless the rows are records."""
    others = [c for c in columns if c.index != count]
    chosen = next((c for c in columns if c.index == count), None)
    if options.column is None and chosen:
        _note_rivals(chosen, others, report)
    if options.by is not None:
        return Plan("counts", [count], [find_column(table, options.by, "--by")], merge=True)
    labels = [c for c in others if not c.is_numeric or c.is_named_as_label] or others[:1]
    if options.format is None and chosen and labels and not table.dialect.tallied:
        if options.column is None:
            _check_names(chosen, others)
        if item := _item_of_records(labels):
            return Plan("counts", [count], [item.index], merge=True)
        _check_repeats(chosen, labels, others, report)
    return Plan("counts", [count], [c.index for c in labels])


def _check_names(count: Column, others: list[Column]) -> None:
    """Stop where a column would be read as a list of counts against other evidence."""
    taxa = [c for c in others if c.name in words.TAXA]
    if count.name in words.MASSES and taxa:
        raise Ambiguous(
            f"No column holds counts, unless {excerpt(count.title)} does.",
            _one_each(max(taxa, key=lambda c: c.repeats)) | {count.flag: "it does"},
        )
    if not count.is_whole or any(not c.is_numeric and len(c.distinct) > 1 for c in others):
        return
    for other in (c for c in others if c.is_whole):
        # A short spectrum without gaps looks like a list in order of rank, which says that it is.
        ranked = other.is_serial and other.name.lower().startswith("ran")
        for sizes, clusters in ((other, count), (count, other)):
            if judge_pair(sizes, clusters) == "spectrum" or (falls(sizes, clusters) and not ranked):
                reading = f"{excerpt(clusters.title)} items were seen {excerpt(sizes.title)} times"
                raise Ambiguous(
                    "The header suggests a list of items, but the numbers are those of a spectrum.",
                    {
                        f"--format spectrum {clusters.flag}": reading,
                        f"--format counts {count.flag}": "each row is an item",
                    },
                )


def _one_each(item: Column) -> dict[str, str]:
    return {f"--format tokens {item.flag}": f"each row is one observation of {excerpt(item.title)}"}


def _note_rivals(count: Column, others: list[Column], report: Report) -> None:
    """Name the columns that might have been meant, beside or in place of the one that was read."""
    if named := [c.title for c in others if c.is_whole and words.count_rank(c.name) is not None]:
        report.notes.append(f"Other counts, which --column can pick: {excerpts(named)}.")
    numbers = [c for c in others if c.is_whole and not (c.is_serial or c.is_named_as_label)]
    if unnamed := [c.title for c in numbers if c.title not in named and len(others) > 1]:
        report.notes.append(f"Columns not counted: {excerpts(unnamed)}.")
    unknown = [c.title for c in _larger_than(count, others) if not words.is_known(c.name)]
    if len(unknown) >= 2 and _may_label_samples([c for c in others if not c.is_numeric]):
        report.warnings.append(
            f"Only the column {excerpt(count.title)} was counted, though {excerpts(unknown)} hold "
            "larger numbers. If each column is an item, use --format samples-by-items; if not, "
            f"{count.flag} confirms this reading."
        )


def _is_among_items(named: Column, free: list[Column], columns: list[Column]) -> bool:
    """Whether a column called "count" is just one word of a table of documents by words."""
    labels, larger = [c for c in columns if not c.is_numeric], _larger_than(named, free)
    if len(labels) > 3:
        return False
    documents = _may_label_samples(labels) and any(c.name in words.SAMPLES for c in labels)
    sparse = len(labels) <= 1 and sum(c.is_sparse for c in larger) >= 3
    return len(free) > _WIDEST_LIST or sparse or (documents and len(larger) >= 2)


def _may_label_samples(labels: list[Column]) -> bool:
    """Whether the columns of words are few, and none is named as the items."""
    return len(labels) <= 3 and not any(
        c.name in words.TAXA or c.name in words.WORDS for c in labels
    )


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


def _is_explained(column: Column, table: Table, numeric: list[Column]) -> bool:
    """Whether a column of numbers is an id, a rank or a measure."""
    if words.key(column.name) in ("no", "nr") and not column.is_rising:
        return False  # "number of", not the number of the row
    if column.name and not column.is_sparse:
        if column.is_named_as_label or column.is_named_as_measure:
            return True
    elif table.header is not None and column.index == 0 and len(numeric) > 1:
        return not column.name
    if words.count_rank(column.name) is not None:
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
    if np.array_equal(values, np.cumsum(other.values)):
        return True
    return values[0] == 1 and np.array_equal(
        np.sign(np.diff(values)), -np.sign(np.diff(other.values))
    )


def _item_of_records(labels: list[Column]) -> Column | None:
    """The column of items in a long table, which has a row for each item in each sample."""
    item = max(labels, key=lambda column: len(column.distinct))
    # A word may be two items, a noun and a verb, but a species is always one.
    if item.name in words.TAXA and item.repeats > 0.2 and len(labels) > 1:
        return item
    items = [c for c in labels if c.name in words.TAXA or c.name in words.WORDS]
    if not items or not any(c.name in words.SAMPLES and len(c.distinct) > 1 for c in labels):
        return None
    return max(items, key=lambda column: len(column.distinct))


def _check_repeats(
    count: Column, labels: list[Column], others: list[Column], report: Report
) -> None:
    """Rows with the same label may be items that share a name, or parts of one item."""
    items = [c for c in labels if c.name in words.TAXA or c.name in words.WORDS]
    if any(not c.repeats for c in items):
        return
    # An id makes every row differ, whether or not the rows are different items.
    ids = [c for c in others if c.repeats < 0.01 and (c.is_rising or c.name in words.RECORDS)]
    ids += [c for c in labels if c.repeats < 0.01 and items]
    labels = [c for c in labels if c not in ids or c in items]
    if not labels or (ids and all(len(c.distinct) == 1 for c in labels)):
        return
    item = max(items or labels, key=lambda column: len(column.distinct))
    rows = zip(*(c.cells for c in labels), strict=True)
    named = [row for row in rows if "".join(row).strip()]
    repeated = len(named) - len(set(named))
    crossed = item.repeats > 0.4 and len(named) >= 10 and (len(labels) == 2 or bool(items or ids))
    by = f"--by {argument(item.title)}"
    if crossed or repeated > max(2, len(named) / 5):
        raise Ambiguous(
            f"Many rows have the same label in column {excerpt(item.title)}.",
            {by: f"{excerpt(count.title)} is a count, to be added up by that label"}
            | (_one_each(item) if words.count_rank(count.name) in (None, len(words.COUNTS)) else {})
            | {"--format counts": "each row is an item"},
        )
    keyed = [c for c in labels if not c.repeats and c.is_numbered]
    kinds = [c for c in labels if c.repeats > 0.4 and len(c.distinct) >= 10]
    if keyed and kinds:
        report.warnings.append(
            f"Each {excerpt(keyed[0].title)} was taken as an item. If it only numbers the records, "
            f"use --by {argument(kinds[0].title)}."
        )
    elif repeated and (items or not ids):
        report.warnings.append(
            f"Some labels come more than once. Each row was taken as an item; {by} adds them up."
        )
