"""Rows that sum up the others: totals, subtotals, numbers of species, and other statistics."""

from collections.abc import Iterator
from itertools import product, takewhile
from typing import Any

import numpy as np

from ...common import words
from .axis import MOST_NAMES, Action, Axis, Finding

_REACH, _MOST_LINES = 8, 20_000
# An equality is as good as a label once its chance is below 2 to the minus this. A number v is
# taken to be hit by chance once in v times.
_SURE_BITS, _SOME_BITS = 9.96, 5
GROUP_SUM = "is the sum of a group of the others"
SUM, _NUMBER = "is the sum of the others", "is the number of the others"


def subtotals(axis: Axis) -> Iterator[Finding]:
    """Rows that are called totals, and equal the rows since the last one or up to the next."""
    if axis.plain_words or axis.is_merged or axis.size > _MOST_LINES:
        return
    named = [index for index, name in axis.listed.items() if words.is_subtotal(name)]
    if len(named) < 2:
        return
    below, bounds = np.r_[0, np.cumsum(axis.totals)], [-1, *named, len(axis.names)]
    for before, index, after in zip(bounds, named, bounds[2:], strict=False):
        groups = below[index] - below[before + 1], below[after] - below[index + 1]
        if axis.totals[index] in groups and axis.totals[index]:
            yield Finding(index, Action.LEAVE_OUT, GROUP_SUM)


def group_sums(axis: Axis) -> Iterator[Finding]:
    """Subtotals by any name, as of families above their species: their groups fill the table."""
    if axis.is_merged or axis.size > _MOST_LINES:
        return
    totals, seen = axis.weighted_totals(), np.flatnonzero(axis.totals)
    for indices in (seen, seen[1:], seen[::-1], seen[-2::-1]):  # a grand total may come first
        heads = indices[_heads_of_groups(totals[indices].tolist())]
        if not 1 < heads.size <= indices.size / 3:
            continue
        # A running sum lands on a number about once in as many times as its mean step.
        bits = np.log2(np.unique(totals[heads]).clip(max=totals[indices].mean())).sum()
        if bits >= _SURE_BITS:
            agreements = 0 if axis.fill is None else axis.fill[heads].sum() * axis.sums.size
            action = Action.LEAVE_OUT if agreements >= 10 else Action.ASK
            yield from (Finding(index, action, GROUP_SUM) for index in sorted(heads.tolist()))
            return


def _heads_of_groups(totals: list[int]) -> list[int]:
    """Where numbers each equal the next few, if these groups leave at most one number over."""
    heads, owed = [], 0
    for place, total in enumerate(totals):
        if not owed:
            heads.append(place)
            owed = total
        elif (owed := owed - total) < 0:
            return []
    if owed and heads.pop() < len(totals) - 1:  # the last group is incomplete
        return []
    return heads


def equalities(axis: Axis, *, final: bool = True) -> Iterator[Finding]:
    """Outer rows that equal the sum of the inner ones, or their number, in most places.

    Every way to cut a few rows off the two edges is tried, since one margin spoils the sum that
    another is compared with. Equalities that may be chance are reported only if this is `final`.
    """
    head, tail = _candidates(axis)
    indices = list(dict.fromkeys(head + tail))
    ways = [{*head[:h], *tail[:t]} for h, t in product(range(len(head) + 1), range(len(tail) + 1))]
    ways = sorted((way for way in ways if 0 < len(way) <= axis.size - 2), key=len)
    if not (ways and axis.sums.size):
        return
    outer = np.array([[index in way for index in indices] for way in ways])
    values = axis.values(indices)
    number = axis.filled - outer.astype(int) @ (values > 0)
    (sum_share, sum_bits), (number_share, number_bits) = (
        _agreement(values, inner, number) for inner in (axis.sums - outer @ values, number)
    )
    names = list(map(axis.name, indices))
    blank = np.array([axis.is_named and not name for name in names])
    called = np.array(list(map(words.is_summary, names)))
    is_sum = outer & (
        (sum_share > 0.6) & (called | blank) | (sum_share >= 0.7) & (sum_bits >= _SURE_BITS)
    )
    is_number = outer & (number_share > 0.6)
    if axis.fill is None:  # one small number proves nothing by itself
        beside_sum = is_sum.any(axis=1, keepdims=True) & (blank | (axis.size > 12))
        is_number &= beside_sum | (called & (not axis.plain_words) & (axis.size > 5))
    else:
        is_number &= called | blank | (number_share >= 0.7) & (number_bits >= _SURE_BITS)
    known = [i in axis.faulty or words.UNASSIGNED.fullmatch(axis.name(i)) for i in indices]
    strays = outer & ~(is_sum | is_number | called | blank | np.array(known, bool))
    # Each row that a way leaves out for no reason gives chance more room.
    bits = (is_sum * sum_bits + is_number * number_bits).sum(axis=1) * (axis.fill is not None)
    score = (is_sum * sum_share + is_number * number_share).sum(axis=1)
    score *= ~strays.any(axis=1) | (bits >= _SURE_BITS + 3 * strays.sum(axis=1))
    way = int(score.round(6).argmax())
    if score[way]:
        for j in np.flatnonzero(outer[way]):
            if is_sum[way, j] or is_number[way, j]:
                yield Finding(indices[j], Action.LEAVE_OUT, SUM if is_sum[way, j] else _NUMBER)
            elif strays[way, j]:
                yield Finding(indices[j], Action.ASK, "is no part of the table's own totals")
            elif called[j] or blank[j]:
                yield Finding(indices[j], Action.LEAVE_OUT, "stands among the totals")
    elif final:
        alone = outer & (outer.sum(axis=1, keepdims=True) == 1)
        exact = alone & (sum_share == 1), alone & (number_share == 1) & (number_bits >= _SOME_BITS)
        yield from _maybe_by_chance(axis, indices, *exact, sum_bits)


def _maybe_by_chance(
    axis: Axis, indices: list[int], is_sum: Any, is_number: Any, bits: Any
) -> Iterator[Finding]:
    """Rows that equal the sum or the number of all the others, on too little evidence."""
    if axis.fill is not None:
        is_sum = is_sum & (bits >= (1 if axis.sums.size > 2 else _SOME_BITS))
        for j in np.flatnonzero((is_sum | is_number).any(axis=0)):
            yield Finding(indices[j], Action.ASK, SUM if is_sum[:, j].any() else _NUMBER)
    # The top of a rising list is no total.
    elif axis.size > 5 and not axis.is_merged and (np.diff(axis.totals) < 0).any():
        for j in np.flatnonzero(is_sum.any(axis=0)):
            # The commonest item may well equal the rest, and it comes first in a sorted list.
            is_last = [indices[j]] == axis.edges(1)[1]
            yield Finding(indices[j], Action.ASK if is_last else Action.COUNT_AND_WARN, SUM)


def _candidates(axis: Axis) -> tuple[list[int], list[int]]:
    if not axis.is_merged:
        return axis.edges(_REACH)
    # In a long table, a total can come anywhere. It is the largest row, if not by its name.
    named = [i for i, name in axis.listed.items() if len(name) < 30 and words.is_summary(name)]
    largest = int(axis.totals.argmax())
    named.sort(key=lambda index: -axis.totals[index])
    return [largest], [index for index in named if index != largest][:_REACH]


def _agreement(values: Any, inner: Any, number: Any) -> tuple[Any, Any]:
    """By way and row: the share of places where the two are equal, and the evidence in bits."""
    equal = (values == inner[:, None]) & (values > 0)
    used = ((values > 0) | (inner[:, None] > 0)).sum(axis=2)
    # Where one row alone is above 0, its copy would be a sum too.
    bits = (equal & (number[:, None] > 1)) * np.log2(values.clip(1))
    # Places may be copies of each other, so of several the best is not counted.
    best = bits.max(axis=2) * (values.shape[1] > 1)
    return equal.sum(axis=2) / used.clip(1), bits.sum(axis=2) - best


def statistics(axis: Axis) -> Iterator[Finding]:
    """Outer rows that are called a total or a statistic, though no equality proves it."""
    if axis.is_merged or not axis.is_named:
        return
    for edge in axis.edges(min(_REACH, axis.size - 2)):
        run = list(takewhile(lambda index: words.is_summary(axis.name(index) or "total"), edge))
        if not run:
            continue
        values = axis.values(run)
        inner = axis.sums - values.sum(axis=0)
        for index, own in zip(run, values, strict=True):
            if found := _statistic(axis, index, own, inner):
                yield Finding(index, *found)


def _statistic(axis: Axis, index: int, own: Any, inner: Any) -> tuple[Action, str] | None:
    name, fewest = axis.name(index), 3 if own.size > 1 else 6
    is_total = words.is_total(name)
    if name and any(axis.faulty.get(index, ())):
        return Action.LEAVE_OUT, "is a statistic, and holds no counts"
    if is_total and np.mean(own >= inner) >= 0.9 and axis.size >= fewest:
        excess = f"the others add up to only {inner.sum():,}"
        excess = excess if own.size == 1 else "exceeds the others"
        return Action.LEAVE_OUT_AND_WARN, f"is called a total, but {excess}"
    if axis.fill is None:
        is_large = name and axis.size > 5 and own.sum() == axis.totals.max() > inner.sum() / 2
        return (Action.COUNT_AND_WARN, "is named as a statistic") if is_large else None
    could_be = not is_total or axis.totals[index] == axis.totals.max()
    if axis.fill[index] < 0.9 or not could_be or axis.plain_words:
        return None
    action = Action.LEAVE_OUT_AND_WARN if name and not is_total else Action.ASK
    return action, ("is named as a statistic" if name else "has no name") + ", and is hardly ever 0"


def leading_summary(axis: Axis) -> Iterator[Finding]:
    """The first row of a list, if its name or its number is unlike those of an item."""
    is_list = axis.fill is None and axis.is_named and not axis.is_merged
    if not (is_list and 10 <= axis.size <= MOST_NAMES) or 0 in axis.gone:
        return
    first, rest = axis.totals[0], axis.totals[1:][axis.totals[1:] > 0]
    is_sorted = bool((np.diff(rest) <= 0).all())
    if words.is_summary(axis.name(0)) and not axis.plain_words:
        yield Finding(0, Action.COUNT_AND_WARN, "is named as a statistic")
    elif first == rest.size and is_sorted and first < rest.max(initial=0):
        yield Finding(0, Action.COUNT_AND_WARN, _NUMBER)
    elif rest.size and first > rest.sum() and (first > 20 * rest.max() or not is_sorted):
        yield Finding(0, Action.COUNT_AND_WARN, "exceeds all the others together, as a total may")
