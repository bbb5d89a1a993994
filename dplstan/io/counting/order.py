"""What the true order of the data shows, and whether it is only a sort."""

from dataclasses import replace
from itertools import pairwise
from math import lgamma, log
from typing import Any

import numpy as np

from ...data.spectrum import Order, Spectrum
from ..common import Layout, Report
from ..common.numbers import rough
from ..rows import Table
from .matrix import CountMatrix

_PREFIX_MARKS = np.round(2 ** (np.arange(11, 108) / 2)).astype(np.int64)
_SHORTEST_PREFIX = 1 / 400


def add_order(data: Spectrum, counted: CountMatrix, report: Report) -> None:
    """Give `data`, and its `by_unit`, the order of the samples or else of the stream."""
    by_unit = data.by_unit is not None and counted.in_order
    parts = counted.matrix if by_unit else counted.stretches
    if parts is None:
        return
    sizes = parts.sum(axis=1)
    whole = _stage(parts, sizes, by_unit)
    if whole.order is None:
        return
    if by_unit:
        by_size = _is_sorted(sizes[: np.flatnonzero(sizes)[-1] + 1])
        reason = "the units are in order of size" if by_size else _apart(whole, whole.order)
    else:
        rows, runs = counted.runs  # items may return far less often than they would by chance
        by_chance = rows * (1 - (whole.sizes / whole.n) ** 2 @ whole.clusters) - whole.k
        is_grouped = by_chance >= 5 and runs - whole.k <= by_chance / 20
        reason = "the rows of each item come together" if is_grouped else ""
    if reason := counted.sorted_by or reason:
        report.note(f"The order was not used, since it is only a sort: {reason}.")
        return
    starts, filled = np.cumsum(sizes) - sizes, np.flatnonzero(sizes)
    reached = np.unique(np.searchsorted(starts[filled], _PREFIX_MARKS))
    ends = filled[reached[reached < filled.size]]
    ends = ends[starts[ends] >= _SHORTEST_PREFIX * data.n]
    prefixes = tuple(_stage(parts, sizes[:end], by_unit) for end in ends)
    data.order = replace(whole.order, prefixes=prefixes)
    if data.by_unit and whole.by_unit:
        data.by_unit.order = whole.by_unit.order
    elif data.by_unit:
        report.note("The units are interleaved, so the order is that of the rows.")


def _stage(matrix: Any, sizes: Any, by_unit: bool) -> Spectrum:
    """The data in the first parts, which have these sizes."""
    parts = len(sizes)
    items = matrix.indices[: matrix.indptr[parts]]
    totals = np.bincount(items, matrix.data[: items.size])
    data = Spectrum.from_counts(totals[totals > 0])

    def halves(first: int, split: int) -> Order | None:
        sides = np.split(items, [matrix.indptr[first]])
        before, after = (int(np.count_nonzero(np.bincount(axis))) for axis in sides)
        return Order(split, before, after) if before and after else None

    ends = np.cumsum(sizes)
    middle = int(np.abs(2 * ends - data.n).argmin())
    data.order = halves(middle + 1, int(ends[middle]))
    if by_unit:
        spread = np.bincount(items)
        data.by_unit = Spectrum(*np.unique(spread[spread > 0], return_counts=True), units=parts)
        data.by_unit.order = halves(parts // 2, parts // 2)
    return data


def _apart(whole: Spectrum, order: Order) -> str:
    share, sizes = order.split / whole.n, whole.sizes.astype(float)
    by_chance = (1 - share**sizes - (1 - share) ** sizes) @ whole.clusters
    apart = by_chance >= 10 and order.before + order.after - whole.k <= min(1, by_chance / 50)
    return "the early and the late units have next to no item in common" if apart else ""


def sort_of(table: Table, layout: Layout, *, numeric: bool) -> str:
    """What the first rows are sorted by, where the stream of items would not show it."""
    head = table.head
    if layout.format == "edges":
        for end, column in zip(("source", "target"), layout.items or (), strict=True):
            if (column,) != layout.samples and _comes_in_runs(head.column(column), numeric):
                return f"the edges are sorted by their {end}"
    cells = head.column(layout.counts[0]) if layout.counts else []
    counts = [int(cell) for cell in cells if cell.strip().isdecimal()]
    return "the rows are in order of their counts" if counts and _is_sorted(counts) else ""


def _is_sorted(values: Any) -> bool:
    """Whether numbers only rise or only fall, where fewer than one shuffle in 2,000 would."""
    steps = np.diff(values)
    if not ((steps >= 0).all() or (steps <= 0).all()):
        return False
    ties = np.unique(values, return_counts=True)[1]
    return lgamma(len(values) + 1) - sum(map(lgamma, ties + 1)) > log(4000)


def _comes_in_runs(labels: list[str], numeric: bool) -> bool:
    """Whether labels are sorted, or each comes in one run."""
    runs = labels[:1] + [label for before, label in pairwise(labels) if label != before]
    distinct = len(set(runs))
    if len(labels) - distinct >= 5 and distinct > 1:
        return len(runs) - distinct <= (len(labels) - distinct) / 50
    return _is_sorted(list(map(rough, runs))) if numeric else len(runs) > 6 and runs == sorted(runs)
