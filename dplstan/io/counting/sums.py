"""Lines that sum up the others: totals, subtotals, numbers of species, and other statistics."""

from collections.abc import Iterator
from itertools import product, takewhile
from typing import Any

import numpy as np

from ..common import words
from .sides import Finding, Side, Verdict

_REACH, _MOST_LINES = 8, 20_000
# An equality is as good as a label once its chance is below 2 to the minus this. A number v is
# taken to be hit by chance once in v times.
_SURE_BITS, _SOME_BITS = 9.96, 5
_GROUP = "is the sum of a group of the others"
_SUM, _NUMBER = "is the sum of the others", "is the number of the others"


def subtotals(side: Side) -> Iterator[Finding]:
    """Lines that are called totals, and equal the lines since the last one or up to the next."""
    if side.plain_words or side.is_merged or side.size > _MOST_LINES:
        return
    named = [line for line, name in side.listed.items() if words.is_subtotal(name)]
    if len(named) < 2:
        return
    below, bounds = np.r_[0, np.cumsum(side.totals)], [-1, *named, len(side.names)]
    for before, line, after in zip(bounds, named, bounds[2:], strict=False):
        groups = below[line] - below[before + 1], below[after] - below[line + 1]
        if side.totals[line] in groups and side.totals[line]:
            yield Finding(line, Verdict.LEAVE_OUT, _GROUP)


def group_sums(side: Side) -> Iterator[Finding]:
    """Subtotals by any name, as of families above their species: their groups fill the table."""
    if side.is_merged or side.size > _MOST_LINES:
        return
    totals, seen = side.weighted_totals(), np.flatnonzero(side.totals)
    for lines in (seen, seen[1:], seen[::-1], seen[-2::-1]):  # a grand total may come first
        heads = lines[_heads_of_groups(totals[lines].tolist())]
        if not 1 < heads.size <= lines.size / 3:
            continue
        # A running sum lands on a number about once in as many times as its mean step.
        bits = np.log2(np.unique(totals[heads]).clip(max=totals[lines].mean())).sum()
        if bits >= _SURE_BITS:
            agreements = 0 if side.fill is None else side.fill[heads].sum() * side.sums.size
            verdict = Verdict.LEAVE_OUT if agreements >= 10 else Verdict.ASK
            yield from (Finding(line, verdict, _GROUP) for line in sorted(heads.tolist()))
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


def equalities(side: Side, *, final: bool) -> Iterator[Finding]:
    """Outer lines that equal the sum of the inner ones, or their number, in most places.

    Every way to cut a few lines off the two edges is tried, since one margin spoils the sum that
    another is compared with. Equalities that may be chance are reported only if this is `final`.
    """
    head, tail = _candidates(side)
    lines = list(dict.fromkeys(head + tail))
    ways = [{*head[:h], *tail[:t]} for h, t in product(range(len(head) + 1), range(len(tail) + 1))]
    ways = sorted((way for way in ways if 0 < len(way) <= side.size - 2), key=len)
    if not (ways and side.sums.size):
        return
    outer, values = np.array([[line in way for line in lines] for way in ways]), side.values(lines)
    number = side.filled - outer.astype(int) @ (values > 0)
    (sum_share, sum_bits), (number_share, number_bits) = (
        _agreement(values, inner, number) for inner in (side.sums - outer @ values, number)
    )
    names = list(map(side.name, lines))
    blank = np.array([side.is_named and not name for name in names])
    called = np.array(list(map(words.is_summary, names)))
    is_sum = outer & (
        (sum_share > 0.6) & (called | blank) | (sum_share >= 0.7) & (sum_bits >= _SURE_BITS)
    )
    is_number = outer & (number_share > 0.6)
    if side.fill is None:  # one small number proves nothing by itself
        beside_sum = is_sum.any(axis=1, keepdims=True) & (blank | (side.size > 12))
        is_number &= beside_sum | (called & (not side.plain_words) & (side.size > 5))
    else:
        is_number &= called | blank | (number_share >= 0.7) & (number_bits >= _SURE_BITS)
    known = [line in side.faulty or words.LEFTOVERS.fullmatch(side.name(line)) for line in lines]
    strays = outer & ~(is_sum | is_number | called | blank | np.array(known, bool))
    # Each line that a way leaves out for no reason gives chance more room.
    bits = (is_sum * sum_bits + is_number * number_bits).sum(axis=1) * (side.fill is not None)
    score = (is_sum * sum_share + is_number * number_share).sum(axis=1)
    score *= ~strays.any(axis=1) | (bits >= _SURE_BITS + 3 * strays.sum(axis=1))
    way = int(score.round(6).argmax())
    if score[way]:
        for j in np.flatnonzero(outer[way]):
            if is_sum[way, j] or is_number[way, j]:
                yield Finding(lines[j], Verdict.LEAVE_OUT, _SUM if is_sum[way, j] else _NUMBER)
            elif strays[way, j]:
                yield Finding(lines[j], Verdict.ASK, "is no part of the table's own totals")
            elif called[j] or blank[j]:
                yield Finding(lines[j], Verdict.LEAVE_OUT, "stands among the totals")
    elif final:
        alone = outer & (outer.sum(axis=1, keepdims=True) == 1)
        if side.fill is not None:
            least = 1 if side.sums.size > 2 else _SOME_BITS
            near_sum = alone & (sum_share == 1) & (sum_bits >= least)
            near_number = alone & (number_share == 1) & (number_bits >= _SOME_BITS)
            for j in np.flatnonzero((near_sum | near_number).any(axis=0)):
                yield Finding(lines[j], Verdict.ASK, _SUM if near_sum[:, j].any() else _NUMBER)
        # The top of a rising list is no total.
        elif side.size > 5 and not side.is_merged and (np.diff(side.totals) < 0).any():
            for j in np.flatnonzero((alone & (sum_share == 1)).any(axis=0)):
                # The commonest item may well equal the rest, and it comes first in a sorted list.
                verdict = Verdict.ASK if lines[j] == tail[0] else Verdict.COUNT_AND_WARN
                yield Finding(lines[j], verdict, _SUM)


def _candidates(side: Side) -> tuple[list[int], list[int]]:
    if not side.is_merged:
        return side.edges(_REACH)
    # In a long table, a total can come anywhere. It is the largest line, if not by its name.
    named = [i for i, name in side.listed.items() if len(name) < 30 and words.is_summary(name)]
    largest = int(side.totals.argmax())
    named.sort(key=lambda line: -side.totals[line])
    return [largest], [line for line in named if line != largest][:_REACH]


def _agreement(values: Any, inner: Any, number: Any) -> tuple[Any, Any]:
    """By way and line: the share of places where the two are equal, and the evidence in bits."""
    equal = (values == inner[:, None]) & (values > 0)
    used = ((values > 0) | (inner[:, None] > 0)).sum(axis=2)
    # Where one line alone is above 0, its copy would be a sum too.
    bits = (equal & (number[:, None] > 1)) * np.log2(values.clip(1))
    # Places may be copies of each other, so of several the best is not counted.
    best = bits.max(axis=2) * (values.shape[1] > 1)
    return equal.sum(axis=2) / used.clip(1), bits.sum(axis=2) - best


def statistics(side: Side) -> Iterator[Finding]:
    """Outer lines that are called a total or a statistic, though no equality proves it."""
    if side.is_merged or not side.is_named:
        return
    for edge in side.edges(min(_REACH, side.size - 2)):
        run = list(takewhile(lambda line: words.is_summary(side.name(line) or "total"), edge))
        if not run:
            continue
        values = side.values(run)
        inner = side.sums - values.sum(axis=0)
        for line, own in zip(run, values, strict=True):
            name, fewest = side.name(line), 3 if own.size > 1 else 6
            is_total = words.is_total(name)
            if line in side.faulty and name and any(side.faulty[line]):
                yield Finding(line, Verdict.LEAVE_OUT, "is a statistic, and holds no counts")
            elif is_total and np.mean(own >= inner) >= 0.9 and side.size >= fewest:
                reason = f"is called a total, but the others add up to only {inner.sum():,}"
                reason = reason if own.size == 1 else "is called a total, but exceeds the others"
                yield Finding(line, Verdict.LEAVE_OUT_AND_WARN, reason)
            elif side.fill is not None:
                could_be = not is_total or side.totals[line] == side.totals.max()
                if side.fill[line] >= 0.9 and could_be and not side.plain_words:
                    verdict = Verdict.LEAVE_OUT_AND_WARN if name and not is_total else Verdict.ASK
                    reason = "is named as a statistic" if name else "has no name"
                    yield Finding(line, verdict, f"{reason}, and is hardly ever 0")
            elif name and side.size > 5 and own.sum() == side.totals.max() > inner.sum() / 2:
                yield Finding(line, Verdict.COUNT_AND_WARN, "is named as a statistic")
