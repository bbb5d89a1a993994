"""Figures. Each function draws on `ax`, or on a new figure if none is given, and returns it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .answers.checks import Check
from .answers.exponents import exponents
from .answers.forecasts import true_total
from .answers.replicates import PosteriorPredictive, count_at_rank, items_from
from .api.forecaster import Forecaster
from .api.result import Fit
from .base import display
from .base.errors import check_choice
from .data.spectrum import Spectrum, as_spectrum

__all__ = ["counts", "growth", "misses", "ranks", "trace"]

# Okabe and Ito's colours, which colour-blind readers can tell apart. Lines differ in dashes too.
_BLUE, _SKY, _VERMILION, _GREEN, _ORANGE = "#0072B2", "#56B4E9", "#D55E00", "#009E73", "#E69F00"
_DATA: dict[str, Any] = {"color": "black", "marker": "o", "ms": 3, "ls": "", "label": "data"}
_BAND: dict[str, Any] = {"color": _SKY, "alpha": 0.5, "lw": 0}
_RARE: dict[str, Any] = {"color": _GREEN, "ls": "-.", "lw": 1.6}
_COMMON: dict[str, Any] = {"color": _VERMILION, "ls": "--", "lw": 1.6}
_MARK: dict[str, Any] = {"color": "0.35", "ls": ":", "lw": 1.2}


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _finish(ax: Axes, title: str | None, legend: Any = "best", **settings: Any) -> Axes:
    ax.set(**settings)
    if title:
        ax.set_title(title, parse_math=False)  # a file's name may hold dollar signs
    ax.legend(loc=legend, frameon=False, fontsize="small")
    return ax


def _subject(source: Any) -> tuple[Spectrum, list[Spectrum], Fit | None]:
    """The data, and the replicates or the fit that go with them."""
    if isinstance(source, PosteriorPredictive):
        return source.data, source.spectra, None
    return (source.data, [], source) if isinstance(source, Fit) else (as_spectrum(source), [], None)


def _draw_band(ax: Axes, x: np.ndarray, replicates: list[np.ndarray], floor: float) -> float:
    """Draw the replicates' 95% range, which log axes need to stay above 0. Returns its top."""
    low, high = np.maximum(np.quantile(replicates, [0.025, 0.975], axis=0), floor)
    ax.fill_between(x, low, high, label="95% of replicates", **_BAND)
    return float(high.max())


def _medians(fit: Fit) -> dict[str, float]:
    found = {name: stats["q50"] for name, stats in fit._posterior.summary.items()}
    return found | {name: stats["q50"] for name, stats in exponents(fit._posterior).items()}


def _mark_crossover(draw: Any, at: Mapping[str, float]) -> None:
    if "crossover" in at:
        draw(at["crossover"], label=f"crossover, {display.number(at['crossover'], 3)}", **_MARK)


def counts(source: Any, *, ax: Axes | None = None, title: str | None = None) -> Axes:
    """The share of items with each count, averaged within powers of two, on log axes.

    Parameters
    ----------
    source
        Data; or a `Fit`, which adds a line for each power law; or the result of
        `posterior_predictive`, which adds a 95% band.
    """
    data, replicates, fit = _subject(source)
    ax = _axes(ax)
    edges = data.min_count * 2 ** np.arange(int(np.log2(data.largest / data.min_count)) + 2)
    x = np.sqrt(edges[:-1] * (edges[1:] - 1.0))

    def shares(spectrum: Spectrum) -> np.ndarray:
        return -np.diff(items_from(spectrum, edges)) / np.diff(edges) / spectrum.k

    y = shares(data)
    floor = y[y > 0].min() / 10
    if replicates:
        _draw_band(ax, x, [shares(spectrum) for spectrum in replicates], floor / 10)
    ax.plot(x[y > 0], y[y > 0], **_DATA)
    if fit:
        at = _medians(fit)
        # The lines have the fitted slopes, and pass through the data at either end.
        first, last = (
            np.flatnonzero(y)[0],
            np.flatnonzero(items_from(data, edges[:-1]) >= min(20, data.k))[-1],
        )
        ax.plot(
            x,
            y[first] * (x / x[first]) ** (-1 - at["sigma"]),
            label=f"slope −(1 + σ), σ = {at['sigma']:.2f}",
            **_RARE,
        )
        if "tau" in at:
            ax.plot(
                x,
                y[last] * (x / x[last]) ** (-1 - at["tau"]),
                label=f"slope −(1 + τ), τ = {at['tau']:.2f}",
                **_COMMON,
            )
        _mark_crossover(ax.axvline, at)
    labels = {"xlabel": "count", "ylabel": "share of items"}
    ax.set(xscale="log", yscale="log")
    return _finish(ax, title, xlim=(x[0] / 1.5, x[-1] * 1.5), ylim=(floor, y.max() * 3), **labels)


def ranks(source: Any, *, ax: Axes | None = None, title: str | None = None) -> Axes:
    """Each item's count by its rank, on log axes. `source` is as for `counts`."""
    data, replicates, fit = _subject(source)
    ax = _axes(ax)
    rank = np.unique(np.geomspace(1, data.k, 120).round()).astype(np.int64)
    y, top, floor = count_at_rank(data, rank), float(data.largest), data.min_count / 2
    if replicates:
        wider = np.unique([*rank, *np.geomspace(data.k, 1.5 * data.k, 12).astype(np.int64)])
        bands = [count_at_rank(spectrum, wider) for spectrum in replicates]
        top = max(top, _draw_band(ax, wider, bands, floor / 2))
    ax.plot(rank, y, **_DATA)
    if fit:
        at = _medians(fit)
        # The lines have the fitted slopes, and pass through the data at either end.
        ends = np.array([1.0, 2.0 * data.k])
        rise = np.array([np.sqrt(3 * top / data.sizes[0]), 0.5])
        ax.plot(
            data.k * rise ** -at["sigma"],
            data.sizes[0] * rise,
            label=f"rare items: slope −1/σ = −{1 / at['sigma']:.2f}",
            **_RARE,
        )
        if "tau" in at:
            head = rank <= max(items_from(data, np.array([3 * at.get("crossover", 1)]))[0], 3)
            level = np.median(np.log(y[head]) + np.log(rank[head]) / at["tau"])
            ax.plot(
                ends,
                np.exp(level - np.log(ends) / at["tau"]),
                label=f"common items: slope −1/τ = −{1 / at['tau']:.2f}",
                **_COMMON,
            )
        _mark_crossover(ax.axhline, at)
    legend = "upper right" if fit or replicates else "lower left"
    labels = {"xlabel": "rank", "ylabel": "count"}
    ax.set(xscale="log", yscale="log")
    return _finish(ax, title, legend, xlim=(0.7, 2.0 * data.k), ylim=(floor, top * 3), **labels)


def misses(check: Check, *, ax: Axes | None = None, title: str | None = None) -> Axes:
    """By how many percent the data differ from the model in each range of counts."""
    ax, bins = _axes(ax), check.bins
    x = np.sqrt(bins["low"] * (2 * bins["low"] - 1))
    low, high = (100 * (bins[q] / bins["expected"] - 1) for q in ("q2.5", "q97.5"))
    ax.fill_between(x, low, high, label="95% of replicates", **_BAND)
    ax.axhline(0, color="0.6", lw=0.8)
    excess = np.minimum(100 * bins["excess"], 1000)
    ax.plot(x, excess, "o", color="black", ms=3)
    if (alarm := bins["alarm"]).any():
        label = "beyond chance" + (" (capped at 1000%)" if excess.max() == 1000 else "")
        ax.plot(x[alarm], excess[alarm], "D", color=_VERMILION, ms=6, label=label)
    ax.set_yscale("symlog", linthresh=10, linscale=0.6)
    ax.set_yticks(
        [tick for tick in (-100, -10, 0, 10, 100, 1000) if tick <= max(excess.max(), 100)]
    )
    ax.yaxis.set_major_formatter("{x:.0f}")
    ax.set_ylim(bottom=-3000)  # room for the legend: no difference is below -100%
    labels = {"xlabel": "count", "ylabel": "data above the model, %"}
    return _finish(ax, title, "lower left", xscale="log", **labels)


def growth(
    source: Forecaster,
    *,
    up_to: float | None = None,
    total: int | None = None,
    backtest: pd.DataFrame | None = None,
    ax: Axes | None = None,
    title: str | None = None,
) -> Axes:
    """Distinct items against sample size, below the observed size and beyond it.

    Parameters
    ----------
    source
        A `Fit` or a `Comparison`.
    up_to
        The largest sample size; by default, 100 times the observed one.
    total
        As for `predict`.
    backtest
        The result of ``source.backtest()``, to mark what each thinned sample predicted.
    """
    ax, data = _axes(ax), source.data
    n = true_total(data, total)
    end = up_to or min(100 * n, 10**18)
    sizes = np.geomspace(max(min(n, end) / 300, 1), end, 40).round()
    curve = source.predict(np.unique([*sizes, min(n, end)]), total=total)
    below, above = curve[curve["n"] <= n], curve[curve["n"] >= n]
    ax.fill_between(curve["n"], curve["k_q2.5"], curve["k_q97.5"], label="95% band", **_BAND)
    ax.plot(below["n"], below["k_mean"], color=_BLUE, label="smaller samples")
    ax.plot(above["n"], above["k_mean"], color=_BLUE, ls="--", label="forecast")
    if data.min_count == 1:
        ax.plot(n, data.k, "o", color="black", label="data")
    if backtest is not None and len(backtest):
        x = backtest[["n_thinned"]].assign(end=n, gap=np.nan).to_numpy(float).ravel()
        y = backtest[["k_thinned", "k_mean"]].assign(gap=np.nan).to_numpy(float).ravel()
        style: dict[str, Any] = {"marker": "s", "mfc": "none", "ls": ":", "lw": 1}
        ax.plot(x, y, color=_VERMILION, label="backtests: start and forecast", **style)
    labels = {"xlabel": "sample size", "ylabel": "distinct items"}
    return _finish(ax, title, xscale="log", yscale="log", **labels)


def trace(
    fit: Fit,
    parameters: str | Sequence[str] | None = None,
    *,
    truth: Mapping[str, float] | None = None,
    ax: Any = None,
) -> Any:
    """Each chain's draws in order, with a dashed line at any `truth`.

    `ax` is one Axes for each parameter. Given a single Axes and no `parameters`, it shows sigma.
    """
    if parameters is None:
        parameters = "sigma" if isinstance(ax, Axes) else list(fit.draws)
    names = [parameters] if isinstance(parameters, str) else list(parameters)
    for name in names:
        check_choice("parameter", name, fit.draws)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(len(names), figsize=(7, 1.6 * len(names)), layout="constrained")[1]
    for name, panel in zip(names, np.ravel(ax), strict=True):
        draws = fit.draws[name]
        _axes(panel).set_prop_cycle(color=[_BLUE, _ORANGE, _GREEN, _VERMILION])
        panel.plot(draws.T, lw=0.5, alpha=0.8)
        if truth and name in truth:
            panel.axhline(truth[name], color="black", ls="--")
        panel.set(
            xlabel="draw",
            ylabel=name,
            yscale="log" if draws.max() > 100 * draws.min() else "linear",
        )
    return ax
