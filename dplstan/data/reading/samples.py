"""Tables of items by samples: which columns are counts, and which way round they lie."""

import re
from collections.abc import Callable, Iterable

import numpy as np

from ...base.errors import InputError
from . import vocabulary as words
from .columns import Column, find_column, named_column
from .options import TABLES, Ambiguous, Options, Report, excerpt, excerpts
from .plan import Plan
from .table import Table

ITEMS_IN_ROWS, SAMPLES_IN_ROWS = TABLES


def plan_samples(table: Table, columns: list[Column], options: Options, report: Report) -> Plan:
    """Plan to pool the samples of a table, or to take the one that `--column` names."""
    counts, others = _divide(table, columns)
    if not counts:
        raise InputError("There is no column of counts.")
    labels = [c for c in others if not c.is_numeric or c.index < counts[0].index]
    labels.sort(key=lambda column: (len(column.distinct) == 1, column.is_named_as_measure))
    if options.by is not None:
        raise InputError("--by needs one column of counts: pick it with --column.")
    if skipped := [c.title for c in others if c not in labels[:1]]:
        report.notes.append(f"Columns not counted: {excerpts(skipped)}.")
    _check_total(counts, others, report)
    format = options.format if options.format in TABLES else None
    format = format or _orientation(counts, labels, options)
    values, sample = [c.index for c in counts], None
    # A table that writes some zeros has lost a value where it writes nothing.
    blank_is_zero = not any((c.values == 0).any() for c in counts)
    empty = _empty_columns(table, columns, counts[0].index)
    if blank_is_zero:  # they may fill up below the rows that were studied
        values = sorted(values + empty)
    elif empty and options.column is None and not options.each_sample:
        report.warnings.append(f"Skipped empty columns: {excerpts(list(map(table.name, empty)))}.")
    if options.each_sample:  # a sample that is empty or all words must get its own error
        values = sorted({*values} | _unusable_samples(table, columns, counts, format))
    elif options.column is not None and format == ITEMS_IN_ROWS:
        values = [find_column(table, options.column)]
    elif options.column is not None:
        sample = options.column
    indices = [c.index for c in labels]
    return Plan(format, values, indices, sample=sample, blank_is_zero=blank_is_zero)


def looks_like_samples(table: Table, columns: list[Column]) -> bool:
    """Whether several columns of numbers are samples or items, and not different measures."""
    counts, others = _divide(table, columns)
    if len(counts) < 2:
        return False
    words_between = sum(counts[0].index < c.index < counts[-1].index for c in others)
    measures = sum(c.is_named_as_measure for c in counts[:100]) > len(counts[:100]) / 2
    if words_between > 2 or measures or (table.header is None and len(counts) < 3):
        return False
    stems = {re.sub(r"\d+", "", c.name) for c in counts}
    gaps = sum(not (c.values > 0).all() for c in counts)
    if len(counts) > 8 or gaps >= 2 or (table.header is not None and len(stems) == 1):
        return True
    # A species may as well have a count and a mass.
    if len(counts) == 2 and not gaps:
        return _itemness(c.name for c in counts) != 0
    return abs(_votes_of_names(counts, others)) > any(c.name in words.WORDS for c in others)


def names_say_table(table: Table, columns: list[Column]) -> bool:
    """Whether the header or the labels speak of items or samples."""
    return _votes_of_names(*_divide(table, columns)) != 0


def rows_are_samples(table: Table, columns: list[Column], name: str) -> bool:
    """Whether `--column name` means a row: it labels one, or the table lies that way round."""
    if named_column(table, name) is not None or not looks_like_samples(table, columns):
        return False
    counts, others = _divide(table, columns)
    labelled = any(name.casefold() in map(str.casefold, c.distinct) for c in others)
    if labelled and not name.isdecimal():
        return True
    return _guess(counts, others) == SAMPLES_IN_ROWS


def column_is_item(table: Table, columns: list[Column]) -> bool:
    """Whether the names in a table say that its columns are items."""
    return looks_like_samples(table, columns) and _votes_of_names(*_divide(table, columns)) < 0


def _divide(table: Table, columns: list[Column]) -> tuple[list[Column], list[Column]]:
    """The columns of counts, and those that label or describe the rows."""
    start, end = 0, len(columns)
    # Only the outer columns are judged by name: inside, "length" or "year" may be an item.
    while start < end and _describes(columns[start], table, start == 0):
        start += 1
    while start < end and _describes(columns[end - 1], table, False):
        end -= 1
    counts = [c for c in columns[start:end] if c.is_numeric]
    if total := _total_column(counts):
        counts.remove(total)
    chosen = {c.index for c in counts}
    return counts, [c for c in columns if c.index not in chosen]


def _describes(column: Column, table: Table, first: bool) -> bool:
    if not column.is_numeric:
        return True
    if first and (table.header is not None and not column.name):
        return True
    if column.is_sparse:
        return False
    rows = column.numbers.size
    if first and rows >= 6 and column.is_serial:
        return True
    if first and column.repeats == 0 and (rows >= 30 or (rows >= 6 and column.is_rising)):
        return column.name not in words.ITEM_LABELS and column.name not in words.SAMPLE_LABELS
    return column.is_named_as_label or column.is_named_as_measure


def _total_column(counts: list[Column]) -> Column | None:
    """The first or last column, if it is the sum of the others."""
    if len(counts) < 3:
        return None
    sums = np.nansum([c.values for c in counts], axis=0)
    for column in (counts[-1], counts[0]):
        named = words.is_total(column.name) or words.count_rank(column.name) is not None
        if (named or sums.size >= 8) and np.mean(2 * column.values == sums) >= 0.9:
            return column
        if words.is_total(column.name) and np.mean(2 * column.values >= sums) >= 0.9:
            return column
    return None


def _check_total(counts: list[Column], others: list[Column], report: Report) -> None:
    for column in others:
        if column.is_numeric and words.is_total(column.name):
            sums = np.nansum([c.values for c in counts], axis=0)
            if np.mean(column.values == sums) < 0.9:
                report.warnings.append(
                    f"Skipped the column {excerpt(column.name)} as a total, though it is more "
                    "than the sum of the others. If it is an item or a sample, rename it."
                )


def _empty_columns(table: Table, columns: list[Column], start: int) -> list[int]:
    """The columns from `start` on that hold nothing, and are named like a sample or an item."""
    filled = {c.index for c in columns}
    names = [(j, name) for j, name in enumerate(table.header or ()) if name and j not in filled]
    return [
        j for j, name in names if j >= start and not (words.is_known(name) or name in words.NOTES)
    ]


def _unusable_samples(
    table: Table, columns: list[Column], counts: list[Column], format: str
) -> set[int]:
    if format != ITEMS_IN_ROWS or table.header is None:
        return set()
    filled = {c.index for c in columns}
    empty = set(_empty_columns(table, columns, 1))
    return empty | {j for j in range(counts[0].index, counts[-1].index) if j in filled}


def _orientation(counts: list[Column], labels: list[Column], options: Options) -> str:
    if options.column is not None:  # `rows_are_samples` has sent it here
        return SAMPLES_IN_ROWS
    if format := _guess(counts, labels):
        return format
    if not all(c.is_whole for c in counts):
        return ITEMS_IN_ROWS  # either way round, counting will refuse the fractions
    raise Ambiguous(
        "This table of counts does not show whether its rows or its columns are the items.",
        {
            f"--format {ITEMS_IN_ROWS}": "each row is an item (a species, an OTU, a word)",
            f"--format {SAMPLES_IN_ROWS}": "each row is a sample (a site, a document)",
        },
    )


def _guess(counts: list[Column], labels: list[Column]) -> str | None:
    if len(counts) == 1:
        return ITEMS_IN_ROWS
    if counts[0].values.size == 1:
        return SAMPLES_IN_ROWS
    names, shape = _votes_of_names(counts, labels), _vote_of_margins(counts)
    # One weak name is not enough against the numbers.
    votes = names if abs(names) > 1 else names + shape
    return None if votes == 0 else ITEMS_IN_ROWS if votes > 0 else SAMPLES_IN_ROWS


def _votes_of_names(counts: list[Column], labels: list[Column]) -> int:
    """Above 0 if the names say that the rows are items, below 0 if samples."""
    votes = -_itemness([c.name for c in counts[:200]])
    votes += max((_itemness(c.cells[:200]) for c in labels), key=abs, default=0)
    names = [c.name for c in labels]
    votes += 2 * any(name in words.TAXA or name in words.TAXONOMY for name in names)
    votes += any(name in words.WORDS for name in names)
    return votes - 2 * any(name in words.SAMPLES for name in names)


def _itemness(labels: Iterable[str]) -> int:
    labels = [label.strip() for label in labels]

    def most(test: Callable[[str], object]) -> bool:
        return sum(bool(test(label)) for label in labels) > 0.7 * len(labels)

    if most(words.ITEM_LABELS.__contains__):
        return 3
    if most(re.compile(r"[Ss]\d+$").match):  # sample or species
        return -1
    if most(words.SAMPLE_LABELS.__contains__):
        return -3
    return int(most(words.BINOMIAL.match))


def _vote_of_margins(counts: list[Column]) -> int:
    """The totals of items span orders of magnitude; those of samples are of one order."""
    matrix = np.nan_to_num(np.array([c.values for c in counts]).T).clip(0)
    rows, columns = (totals[totals > 0] for totals in (matrix.sum(axis=1), matrix.sum(axis=0)))
    for vote, items, samples in ((1, rows, columns), (-1, columns, rows)):
        if items.size < 5 or samples.size == 0:
            continue
        spread, other = np.log(items).std(), np.log(samples).std()
        # Items also tend to outnumber samples, so that less is asked of the longer side.
        excess = items.size / samples.size
        needed = 1.0 if excess >= 5 else 1.5 if excess >= 2 else 2.0
        if spread > max(0.6, needed * other):
            return vote
    return 0
