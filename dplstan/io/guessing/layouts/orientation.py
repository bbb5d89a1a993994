"""Which of two axes holds the items, and which the samples. A vote above 0 is for the first."""

import re
from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from ...common import words
from .columns import Column
from .pairs import Vector


def vote_of_heading(name: str) -> int:
    """What the name of a column says of the labels in it."""
    if name in words.TAXA or name in words.TAXONOMY:
        return 2
    return (name in words.WORDS) - 2 * (name in words.SAMPLES)


def vote_of_labels(labels: Iterable[str]) -> int:
    """Whether some labels look like those of items, or of samples."""
    names = [label.strip() for label in labels if not words.is_summary(label)]

    def most(test: Callable[[str], object]) -> bool:
        return sum(bool(test(name)) for name in names) > 0.7 * len(names)

    if most(words.ITEM_LABELS.__contains__):
        return 3
    if most(re.compile(r"[Ss]\d+$").match):  # sample or species
        return -1
    if most(words.SAMPLE_LABELS.__contains__):
        return -3
    return int(most(words.BINOMIAL.match))


def vote_of_totals(first: Vector, second: Vector) -> int:
    """The totals of items span orders of magnitude; those of samples are of one order."""
    # A number that is half of the sum is the total of the others.
    first, second = (x[(x > 0) & ((2 * x != x.sum()) | (x.size < 3))] for x in (first, second))
    for vote, items, samples in ((1, first, second), (-1, second, first)):
        if items.size < 5 or samples.size == 0:
            continue
        spread, other = np.log(items).std(), np.log(samples).std()
        # Items also tend to outnumber samples, so that less is asked of the longer side.
        excess = items.size / samples.size
        needed = 1.0 if excess >= 5 else 1.5 if excess >= 2 else 2.0
        if spread > max(0.6, needed * other):
            return vote
    return 0


def vote_of_columns(first: Column, second: Column, count: Column) -> int:
    """What the names, the labels and the totals say of two columns of a long table."""
    votes, totals = [], []
    for column in (first, second):
        votes.append(vote_of_heading(column.name) + vote_of_labels(sorted(column.distinct)[:200]))
        sums = Counter[str]()
        for label, value in zip(column.cells, np.nan_to_num(count.values), strict=True):
            sums[label] += value
        totals.append(np.array(list(sums.values()), float))
    return votes[0] - votes[1] + vote_of_totals(*totals)
