"""The degrees of a network, and what its edges show that the degrees do not."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError, check_choice
from ..base.messages import Option
from .validation import LARGEST_TOTAL, fault, is_sparse, refuse_missing

# For each kind of degree, the ends of an edge at which it counts.
ENDS = {"out": (0,), "in": (1,), "total": (0, 1)}
# Of a longer list of edges, only this many are compared with each other.
MOST_COMPARED = 500_000
_VIEW = re.compile(r"(?P<direction>In|Out)?(Multi)?Edge(Data)?View")


@dataclass(frozen=True)
class Edges:
    """What is known of the edges whose degrees a spectrum counts.

    Attributes
    ----------
    degree : {"out", "in", "total"}
        The ends at which each listed edge was counted.
    repeated : bool or None
        Whether some edge has a weight above 1 or is listed twice. For total degrees, an edge that
        is listed in both directions is listed twice. None if there are over 500,000 edges, and
        the first 500,000 have no repeat.
    loops : int
        The number of edges from a node to itself, among the first 500,000.
    both_ways : bool
        Whether every edge is listed in both directions. The out-degrees are then the degrees of an
        undirected network. False if there are over 500,000 edges.
    """

    degree: str
    repeated: bool | None
    loops: int
    both_ways: bool


def describe_edges(pairs: NDArray[Any], degree: str, *, heavy: bool, complete: bool) -> Edges:
    """Describe edges that are given as pairs of node numbers.

    `heavy` says whether some weight is above 1, and `complete` whether these are all the edges.
    """
    sources, targets = pairs.reshape(-1, 2).astype(np.int64).T
    forward, backward = sources << 32 | targets, targets << 32 | sources
    keys = np.sort(np.minimum(forward, backward) if degree == "total" else forward)
    repeated = heavy or bool((keys[1:] == keys[:-1]).any())
    both_ways = complete and np.array_equal(np.sort(forward), np.sort(backward))
    loops = int(np.count_nonzero(sources == targets))
    return Edges(degree, repeated if repeated or complete else None, loops, both_ways)


def is_network(data: Any) -> bool:
    """Whether `data` behaves as a networkx graph, or is a view of the edges of one."""
    return _is_graph(data) or _VIEW.fullmatch(type(data).__name__) is not None


def count_degrees(edges: Any, degree: str, *, weighted: bool = True) -> tuple[Counter[Any], Edges]:
    """Sum the weights of the edges at each node; see `Spectrum.from_edges`."""
    check_choice("degree", degree, ENDS)
    if _is_graph(edges):
        edges = edges.edges(data="weight", default=1)
    if (view := _VIEW.fullmatch(type(edges).__name__)) and not view["direction"]:
        degree = "total"
    # A multigraph puts a key after the two ends of an edge, and that is no weight.
    if view and (isinstance(edges, Mapping) or getattr(edges, "keys", False)):
        edges = (edge[:2] + edge[3:] for edge in edges)
    degrees, nodes, pairs = Counter[Any](), dict[Any, int](), list[int]()
    ends, heavy, listed = ENDS[degree], False, 0
    for index, edge in enumerate(_rows(edges)):
        if isinstance(edge, str) or not hasattr(edge, "__len__") or len(edge) not in (2, 3):
            raise InputError(
                f"The edge {edge!r} at index {index} is not (source, target) or "
                "(source, target, weight)."
            )
        weight = _weight(edge) if weighted and len(edge) == 3 else 1
        for end in ends:
            degrees[edge[end]] += weight
        heavy, listed = heavy or weight > 1, listed + (weight > 0)
        if weight and listed <= MOST_COMPARED:
            pairs += nodes.setdefault(edge[0], len(nodes)), nodes.setdefault(edge[1], len(nodes))
    refuse_missing(degrees, "node")
    complete = listed <= MOST_COMPARED
    return degrees, describe_edges(np.array(pairs), degree, heavy=heavy, complete=complete)


def _is_graph(data: Any) -> bool:
    return hasattr(type(data), "is_directed") and hasattr(data, "edges")


def _rows(edges: Any) -> Iterator[Any]:
    if is_sparse(edges):
        matrix = edges.tocoo()
        return zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist(), strict=True)
    if hasattr(edges, "itertuples"):
        return edges.itertuples(index=False, name=None)
    if isinstance(edges, Mapping):
        raise InputError("Edges must be pairs or triples, not a mapping.")
    if isinstance(edges, str | bytes | os.PathLike) or not isinstance(edges, Iterable):
        raise InputError(f"Edges must be pairs or triples, not {edges!r}. For a file use dpl.read.")
    return iter(edges.tolist() if isinstance(edges, np.ndarray) else edges)


def _weight(edge: Any) -> int:
    weight = edge[2].get("weight", 1) if isinstance(edge[2], Mapping) else edge[2]
    if weight is True or (type(weight) is int and 0 <= weight <= LARGEST_TOTAL):
        return int(weight)
    if reason := fault(weight):
        raise InputError(
            f"The weight {weight!r} of the edge {edge[0]!r}, {edge[1]!r} {reason}. To count each "
            f"edge once, give only the pairs of nodes, or read it with {Option('counts', 'none')}."
        )
    return int(weight)
