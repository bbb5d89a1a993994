"""What the rows of an edge list show, beyond the degrees that are counted from them."""

import numpy as np

from ...data.edges import MOST_COMPARED, Edges, describe_edges
from ..common import Report, flags
from .labels import Codes, Numbering, merged
from .matrix import Counts


def degree_note(degree: str, *, weighted: bool) -> str:
    """Say which degrees were counted."""
    where = {"out": "its source", "in": "its target", "total": "both its ends"}[degree]
    weight = ", as often as its weight says" if weighted else ""
    return f"Counted each edge at {where} ({flags(degree=degree)}){weight}."


class EdgeList:
    """Keeps the first edges of a table, to compare them with each other."""

    def __init__(self, nodes: Numbering | None) -> None:
        """`nodes` is given if the counting numbers both ends of each edge anyway."""
        self._nodes, self._pairs = nodes or Numbering(), list[Codes]()
        self._rows, self._heavy = 0, False

    def add(self, ends: list[list[str]], counted: Codes, weights: Counts | None) -> None:
        """Take the sources and the targets of some rows, and the numbers of the `counted` ends."""
        self._heavy |= weights is not None and bool((weights > 1).any())
        self._rows += len(counted)
        if self._rows <= MOST_COMPARED or not self._pairs:
            pairs = counted if counted.shape[1] == 2 else np.column_stack([*map(self._nodes, ends)])
            self._pairs.append(pairs if weights is None else pairs[weights[:, 0] > 0])

    def finish(self, degree: str, report: Report, *, has_direction: bool) -> Edges:
        """Describe the edges. Without a known direction, warn of what the sources alone miss."""
        pairs, same = np.concatenate(self._pairs), merged(self._nodes.names)[1]
        pairs, complete = pairs if same is None else same[pairs], self._rows <= MOST_COMPARED
        edges = describe_edges(pairs, degree, heavy=self._heavy, complete=complete)
        if not (has_direction or edges.both_ways):
            nodes, sources = (np.count_nonzero(np.bincount(x.flat)) for x in (pairs, pairs[:, 0]))
            lost = f"{nodes - sources:,} of the {nodes:,} nodes" if complete else "some nodes"
            report.warn(
                "one_end_counted",
                "Each edge was counted at its source only{lost}. If the network is undirected and "
                "lists each edge once, use {total}. If it is directed, {out} confirms this.",
                lost=f", which leaves out {lost}" if nodes > sources else "",
                total=flags(degree="total"),
                out=flags(degree="out"),
            )
        return edges
