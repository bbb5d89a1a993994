"""The report's figures. They use no pyplot, so they leave the user's own figures alone."""

import io
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from .. import plots
from ..api.forecaster import Forecaster
from ..api.result import Fit, posterior_of
from ..data.schemes import is_presence
from ..plots.samples import exponents_in
from .findings import Findings

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _power_of_ten(value: float, _place: float) -> str:
    """A tick's label as plain text. Typeset as maths, the labels take half the time to draw."""
    return "10" + str(round(math.log10(value))).translate(_SUPERSCRIPTS)


def _figure(width: float, height: float, left: float = 0.8) -> Figure:
    figure = Figure(figsize=(width, height))
    # Fixed margins, in inches: working them out would double the time to draw.
    figure.subplots_adjust(left / width, 0.55 / height, 1 - 0.12 / width, 1 - 0.32 / height)
    return figure


def _plain_ticks(ax: Axes) -> None:
    for axis, (low, high) in [(ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim())]:
        if axis.get_scale() == "log" and high > 100 * low:
            axis.set_minor_locator(NullLocator())
            axis.set_major_formatter(_power_of_ten)


def single(
    plot: Callable[..., Any], source: Any, size: tuple[float, float], **options: Any
) -> Figure:
    figure = _figure(*size)
    _plain_ticks(plot(source, ax=figure.subplots(), **options))
    return figure


def _trace(fit: Fit) -> Figure:
    figure = _figure(7, 1.3 * len(fit.draws) + 0.7, left=1.0)
    for ax in plots.trace(fit, ax=figure.subplots(len(fit.draws), sharex=True, squeeze=False)).flat:
        ax.label_outer()
        _plain_ticks(ax)
    return figure


def growth(source: Forecaster, **options: Any) -> Figure:
    return single(plots.growth, source, (7.0, 4.4), **options)


def diversity_of_samples(table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(10, 7.5), layout="constrained")
    plots.diversity(table, ax=figure.subplots(2, 2))
    return figure


def exponents_of_samples(table: pd.DataFrame) -> Figure:
    figure = Figure(
        figsize=(8, min(1.2 + 0.18 * table["data"].nunique(), 100)), layout="constrained"
    )
    plots.exponents(table, ax=figure.subplots(1, len(exponents_in(table)), sharey=True))
    return figure


def recipes(found: Findings, total: int | None, *, every: bool) -> dict[str, Callable[[], Figure]]:
    """How to draw each figure, by name.

    The page folds away all but the winner, and shows only their misses. Their replicates are
    drawn too if `every` figure is wanted.
    """
    wide, small, winner = (7.0, 4.4), (3.7, 3.0), found.winner
    made: dict[str, Callable[[], Figure]] = {
        "ranks": partial(single, plots.ranks, found.result, wide)
    }
    if found.flexible:
        has_curve = not (is_presence(found.data) or posterior_of(winner).spec.simple_graph)
        over = found.comparison if has_curve else None
        made["local_exponent"] = partial(
            single, plots.local_exponent, found.flexible, (7.0, 3.6), over=over
        )
    for name, fit in found.fits.items():
        panel = partial(single, size=small, title=posterior_of(fit).spec.label)
        if (every or name == winner.model) and (replicates := found.replicates.get(name)):
            made[f"{name}_counts"] = partial(panel, plots.counts, replicates)
            made[f"{name}_ranks"] = partial(panel, plots.ranks, replicates)
        if check := found.checks.get(name):
            made[f"{name}_misses"] = partial(panel, plots.misses, check)
    if found.summary and found.forecaster:
        options = {"total": total, "backtest": found.tables.get("backtest")}
        made["growth"] = partial(growth, found.forecaster, **options)
    return made | {"trace": partial(_trace, winner)}


def render(figure: Figure, format: str) -> bytes:
    """The figure as a file's bytes, with no date or random id, so that a seed reproduces them."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "dplstan"}):
        figure.savefig(buffer, format=format, dpi=200, metadata=undated)
    return buffer.getvalue()
