"""The degrees of a simple graph, taken as a multigraph whose loops and repeated edges are lost.

This is the graph of Caron and Fox (2017). Hubs lose the most, so their degrees understate their
weights. docs/graphs.md has the method.
"""

from functools import lru_cache

import numpy as np
import scipy

from ..base.errors import InputError
from ..base.messages import Diagnostic, Option
from ..base.numerics import Array
from .spectrum import Spectrum

_FINE = 0.0125  # the step in log weight on which the chance of a degree is worked out
_WORTH_SAYING, _TOO_MUCH = 0.05, 0.5  # lost shares of the edges


def why_not_simple(data: Spectrum) -> str:
    """Why these counts are not the degrees of a simple graph; empty if they may be."""
    edges = data.source.edges
    if data.min_count > 1 or data.units:
        return "They must be a complete list of degrees, with no least count and no units."
    if edges and edges.degree != "total" and not edges.both_ways:
        return f"Each edge was counted at one end only. Read them with {Option('degree', 'total')}."
    if edges and edges.degree == "total" and edges.both_ways:
        return f"Each edge is listed in both directions. Read them with {Option('degree', 'out')}."
    if edges and edges.repeated:
        return "Some edges are repeated, or have weights. List each edge once, without a weight."
    if data.n % 2:
        return "They add up to an odd number, though each edge has two ends."
    # Erdős and Gallai's condition, which needs checking only where the degree changes.
    degrees, nodes = data.sizes[::-1].astype(float), data.clusters[::-1].astype(float)
    for j, top in enumerate(np.cumsum(nodes), start=1):
        if degrees[:j] @ nodes[:j] > top * (top - 1) + np.minimum(degrees[j:], top) @ nodes[j:]:
            return f"The largest degrees, up to {data.largest:,}, need more nodes than there are."
    return ""


def require_simple(data: Spectrum) -> None:
    if why := why_not_simple(data):
        raise InputError(
            f"These counts are not the degrees of a simple graph. {why} Otherwise leave out "
            f"{Option('simple_graph', True)}."
        )


@lru_cache(maxsize=4)
def multigraph_degrees(data: Spectrum) -> Array:
    """For each degree, the degree in the multigraph that would leave it, on average."""
    degrees, nodes = data.sizes.astype(float), data.clusters.astype(float)
    others = nodes - np.eye(nodes.size)
    m = degrees
    for _ in range(500):
        low, high = np.minimum.outer(m, m), np.maximum.outer(m, m)
        linked = -np.expm1(low * np.log1p(-high / (m @ nodes)))
        ratio = degrees / (linked * others).sum(axis=1)
        m = m * ratio
        if np.abs(ratio - 1).max() < 1e-5 or m @ nodes > 100 * data.n:
            break
    return m


def multigraph_edges(data: Spectrum) -> int:
    return round(float(multigraph_degrees(data) @ data.clusters) / 2)


def lost_share(data: Spectrum) -> float:
    """The share of the multigraph's edges that are loops or repeats."""
    return float(1 - data.n / (multigraph_degrees(data) @ data.clusters))


def lost_share_in_words(data: Spectrum) -> str:
    return (
        f"The graph was fitted as a multigraph that has lost {lost_share(data):.1%} of its edges, "
        "as loops and repeats."
    )


def degree_bins(data: Spectrum) -> tuple[Array, Array, Array]:
    """The bins that hold a node: the least degree in each, the least above it, and its nodes."""
    ends = np.unique(np.r_[1:14, np.ceil(np.exp(np.arange(2.75, np.log(data.largest) + 1, 0.25)))])
    nodes = np.bincount(ends.searchsorted(data.sizes, "right") - 1, data.clusters)
    held = np.flatnonzero(nodes)
    return ends[held].astype(float), ends[held + 1].astype(float), nodes[held].astype(float)


@lru_cache(maxsize=4)
def _binomials(data: Spectrum) -> tuple[Array, Array, Array]:
    """Values of log v, and at each the trials and the chance of the law of a node's degree.

    v is the node's expected degree in the multigraph. It meets each other node with a chance of
    its own, and the binomial has the same mean and variance as the sum of those meetings.
    """
    m, nodes = multigraph_degrees(data), data.clusters.astype(float)
    total = m @ nodes
    x = np.arange(-61, np.log(total), _FINE)
    v = np.exp(x)[:, None]
    met = -np.expm1(np.where(m > v, -v * m / total, m * np.log1p(-v / total * (1 - 1e-12))))
    mean, squares = met @ nodes, met**2 @ nodes
    return x, mean**2 / squares, np.minimum(squares / mean, 1)


def chances_from(data: Spectrum, degrees: Array, x: Array) -> Array:
    """The chance of each degree or more, at each log v of an even grid, as (degree, x).

    A high degree is sharper than a step of the grid. So each chance is averaged about its point,
    with the weights that interpolate a density between the points.
    """
    fine, trials, chance = _binomials(data)
    step = x[1] - x[0]
    offsets = np.linspace(-1, 1, 2 * round(step / _FINE) + 1)
    weights = 1 - np.abs(offsets)
    places = np.round((x[:, None] + step * offsets - fine[0]) / _FINE).astype(int)
    rest = trials - degrees[:, None] + 1
    tails = scipy.special.betainc(degrees[:, None], np.maximum(rest, 1e-9), chance) * (rest > 0)
    return tails[:, np.minimum(places, fine.size - 1)] @ (weights / weights.sum())


def graph_warning(data: Spectrum, *, as_simple: bool) -> Diagnostic | None:
    """If too many edges are lost for a fit as a simple graph, or as a multigraph."""
    edges = data.source.edges
    if as_simple and (lost := lost_share(data)) > _TOO_MUCH:
        template = (
            "This graph is so dense among its hubs that {lost:.0%} of the model's edges are lost "
            "as repeats. Above a half, the intervals are too narrow, most of all that of σ."
        )
        return Diagnostic("dense_graph", template, lost=lost)
    if as_simple or not edges or edges.repeated or why_not_simple(data):
        return None
    template = (
        "No edge is repeated, though this model would repeat about {lost:.0%} of them, mostly "
        "between hubs. That makes τ too large. Use {simple} with {model}."
    )
    remedy = {"simple": Option("simple_graph", True), "model": Option("model", "beta_prime_signed")}
    lost = lost_share(data)
    return (
        Diagnostic("simple_graph", template, lost=lost, **remedy) if lost > _WORTH_SAYING else None
    )
