"""The report's figures. They use no pyplot, so they leave the user's own figures alone."""

import io
from collections.abc import Callable
from functools import partial
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from .. import plots
from ..api.comparison import Comparison
from ..api.result import Fit
from ..models.catalogue import MODELS


def single(
    plot: Callable[..., Any], source: Any, size: tuple[float, float], **options: Any
) -> Figure:
    figure = Figure(figsize=size)
    # Fixed margins, in inches: working them out would double the time to draw.
    width, height = size
    figure.subplots_adjust(0.8 / width, 0.55 / height, 1 - 0.12 / width, 1 - 0.32 / height)
    ax = plot(source, ax=figure.subplots(), **options)
    for axis, (low, high) in [(ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim())]:
        if axis.get_scale() == "log" and high > 100 * low:
            axis.set_minor_locator(NullLocator())
    return figure


def _trace(fit: Fit) -> Figure:
    figure = Figure(figsize=(7, 1.3 * len(fit.draws) + 0.4), layout="constrained")
    for ax in plots.trace(fit, ax=figure.subplots(len(fit.draws), sharex=True, squeeze=False)).flat:
        ax.label_outer()
    return figure


def recipes(
    comparison: Comparison, total: int | None, tables: dict[str, pd.DataFrame]
) -> dict[str, Callable[[], Figure]]:
    """How to draw each figure, by name."""
    wide, small, best = (7.0, 4.4), (3.7, 3.0), comparison.best
    found: dict[str, Callable[[], Figure]] = {"ranks": partial(single, plots.ranks, best, wide)}
    for name in comparison.fits:
        panel = partial(single, size=small, title=MODELS[name].label)
        if replicates := comparison.predictive.get(name):
            found[f"{name}_counts"] = partial(panel, plots.counts, replicates)
            found[f"{name}_ranks"] = partial(panel, plots.ranks, replicates)
        if check := comparison.checks.get(name):
            found[f"{name}_misses"] = partial(panel, plots.misses, check)
    if "forecast" in tables:
        options = {"total": total, "backtest": tables.get("backtest")}
        found["growth"] = partial(single, plots.growth, comparison, wide, **options)
    return found | {"trace": partial(_trace, best)}


def render(figure: Figure, format: str) -> bytes:
    """The figure as a file's bytes, with no date or random id, so that a seed reproduces them."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "dplstan"}):
        figure.savefig(buffer, format=format, dpi=200, metadata=undated)
    return buffer.getvalue()
