"""A whole graph, from the edges among a random share p of its nodes.

A kept node's degree is Binomial(d, p), so the sample's degrees are a share p of its nodes' true
degrees. Forecasting at 1 / p times the effort restores those, and the kept nodes are a share p.
"""

import numpy as np
import pandas as pd

from ..base.display import flatten
from ..base.errors import InputError, warn
from ..base.messages import Diagnostic, Option
from ..data.spectrum import Spectrum
from ..sampling.diagnostics import Stats
from ..sampling.posterior import Weighted
from .predicting import predict
from .query import ForecastQuery
from .repeats import seen_at_least

ASSUMPTION = (
    "This assumes that each node was kept at random, with the same chance, and that all the edges "
    "among the kept nodes are listed. Crawls and snowball samples are not covered. Nodes that have "
    "no edge in the whole graph are not counted."
)
_DISCREPANCY = 0.15  # in the log of the nodes, for each factor of ten in the share
_REPEATED = Diagnostic(
    "repeated_edges",
    "Some edges are repeated or weighted, or join a node to itself. The forecast takes each for a "
    "different neighbour, so it gives too few nodes. List each pair of nodes once.",
)


def _nodes(kept: "pd.Series[float]", p: float, least: int) -> Stats:
    """The kept nodes' forecast, scaled up and widened by the chance in which nodes were kept."""
    median = kept["k_q50"]
    added = 1.96 * np.sqrt((1 - p) / (median + 1) + (_DISCREPANCY * np.log10(p)) ** 2)
    widths = np.hypot(np.log1p([kept["k_q2.5"], kept["k_q97.5"]]) - np.log1p(median), added)
    low, high = (median + 1) * np.exp(widths * [-1, 1]) - 1
    stats = {"mean": kept["k_mean"], "q2.5": low, "q50": median, "q97.5": high}
    return {name: max(round(value / p), least) for name, value in stats.items()}


def _edges(data: Spectrum, p: float) -> Stats:
    """The Horvitz-Thompson estimate. Two edges that share a node tend to be kept together."""
    seen, paths = data.n / 2, data.clusters @ (data.sizes * (data.sizes - 1.0))
    width = float(1.96 * np.sqrt(seen * (1 - p**2) + (1 - p) * paths) / seen)
    logs = {"mean": 0, "q2.5": -width, "q50": 0, "q97.5": width}
    return {name: round(seen * max(np.exp(log) / p**2, 1)) for name, log in logs.items()}


def predict_graph(
    weighted: Weighted, query: ForecastQuery, rng: np.random.Generator
) -> pd.DataFrame:
    fit, p = weighted[0][0], query.node_share
    query.check(fit.data)
    assert p is not None and fit.data.source.edges is not None
    if fit.scheme.kind != "pool":
        raise InputError(f"{Option('node_share')} needs a fit made with {Option('more', 'pool')}.")
    if fit.data.source.edges.repeated or fit.data.source.edges.loops > fit.data.k / 100:
        warn(_REPEATED)
    kept = predict(weighted, ForecastQuery(times=1 / p, at_least=query.at_least), rng).table.iloc[0]
    nodes = _nodes(kept, p, seen_at_least(fit.data, query.at_least))
    summaries = flatten({"nodes": nodes, "edges": _edges(fit.data, p)})
    return pd.DataFrame([{"node_share": p, "at_least": query.at_least} | summaries])
