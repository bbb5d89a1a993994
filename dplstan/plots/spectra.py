"""The counts themselves, with a fit or its replicates over them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..api.comparison import Comparison, best_fits
from ..api.result import Fit, posterior_of
from ..comparing.replicates import PosteriorPredictive, count_at_rank, items_from
from ..data.spectrum import Spectrum, as_spectrum
from ..forecasting.assumptions import of_abundances
from . import style


def _subject(source: Any) -> tuple[Spectrum, list[Spectrum], list[Fit]]:
    """The data, and the replicates or the fits that go with them."""
    if isinstance(source, PosteriorPredictive):
        return source.data, source.spectra, []
    if isinstance(source, Fit):
        return of_abundances(posterior_of(source)).fitted, [], [source]
    if isinstance(source, Comparison):
        return source.data, [], best_fits(source)
    return as_spectrum(source), [], []


def _draw_replicates(
    ax: Axes, x: np.ndarray, replicates: list[np.ndarray], floor: float, source: PosteriorPredictive
) -> float:
    """Draw them above a floor, which log axes need, and return their top.

    Those of a posterior are shown by their 95% range. Those of a prior differ too much for that.
    """
    if source.from_prior:
        lines = ax.plot(x, np.maximum(replicates, floor).T, color=style.SKY, lw=0.8, alpha=0.7)
        lines[0].set_label("samples from the prior")
        return float(np.max(replicates))
    low, high = np.maximum(np.quantile(replicates, [0.025, 0.975], axis=0), floor)
    ax.fill_between(x, low, high, label="95% of replicates", **style.SHADING)
    return float(high.max())


def _medians(fit: Fit) -> dict[str, float]:
    found = posterior_of(fit).summary | fit.exponents().to_dict("index")
    return {name: stats["q50"] for name, stats in found.items()}


def _expected_items_from(fit: Fit, least: np.ndarray) -> np.ndarray:
    posterior = of_abundances(posterior_of(fit))
    draws = posterior.pick(25, np.random.default_rng(fit.seed))
    return np.median(
        posterior.spec.items_from(draws, posterior.fitted, least.astype(float)), axis=0
    )


def _looks(fits: list[Fit]) -> list[tuple[Fit, dict[str, Any]]]:
    pairs = zip(fits, (style.FITTED, style.ALTERNATIVE), strict=False)
    return [(fit, look | {"label": f"{posterior_of(fit).spec.label} fit"}) for fit, look in pairs]


def counts(source: Any, *, ax: Axes | None = None, title: str | None = None) -> Axes:
    """The share of items with each count, averaged within powers of two, on log axes.

    Parameters
    ----------
    source : Spectrum, counts, Fit, Comparison or PosteriorPredictive
        A fit adds its curve, and a comparison those of its best power law and best alternative
        model. Posterior replicates add their 95% interval, and prior replicates a line each.
    ax : matplotlib.axes.Axes, optional
    title : str, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    data, replicates, fits = _subject(source)
    ax = style.axes(ax)
    edges = data.min_count * 2 ** np.arange(int(np.log2(data.largest / data.min_count)) + 2)
    x = np.sqrt(edges[:-1] * (edges[1:] - 1.0))

    def shares(spectrum: Spectrum) -> np.ndarray:
        return -np.diff(items_from(spectrum, edges)) / np.diff(edges) / spectrum.k

    y = shares(data)
    floor = y[y > 0].min() / 10
    if replicates:
        _draw_replicates(ax, x, [shares(spectrum) for spectrum in replicates], floor / 10, source)
    ax.plot(x[y > 0], y[y > 0], **style.DATA)
    for fit, look in _looks(fits):
        expected = _expected_items_from(fit, edges)
        ax.plot(x, -np.diff(expected) / np.diff(edges) / expected[0], **look)
    if fits:
        at = _medians(fits[0])
        last = np.flatnonzero(items_from(data, edges[:-1]) >= min(20, data.k))[-1]
        if "tau" in at:
            ax.plot(
                x,
                y[last] * (x / x[last]) ** (-1 - at["tau"]),
                label=f"slope −(1 + τ), τ = {at['tau']:.2f}",
                **style.COMMON,
            )
        style.mark_crossover(ax.axvline, at)
    labels = {"xlabel": "count", "ylabel": "share of items"}
    ax.set(xscale="log", yscale="log")
    return style.finish(
        ax, title, xlim=(x[0] / 1.5, x[-1] * 1.5), ylim=(floor, y.max() * 3), **labels
    )


def ranks(source: Any, *, ax: Axes | None = None, title: str | None = None) -> Axes:
    """Each item's count by its rank, on log axes.

    Parameters
    ----------
    source, ax, title
        As for `counts`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    data, replicates, fits = _subject(source)
    ax = style.axes(ax)
    rank = np.unique(np.geomspace(1, data.k, 120).round()).astype(np.int64)
    y, top, floor = count_at_rank(data, rank), float(data.largest), data.min_count / 2
    last = 1.5 * data.k
    if replicates:
        last = max(last, *(spectrum.k + 1 for spectrum in replicates))
        wider = np.unique([*rank, *np.geomspace(data.k, last, 24).astype(np.int64)])
        summaries = [count_at_rank(spectrum, wider) for spectrum in replicates]
        top = max(top, _draw_replicates(ax, wider, summaries, floor / 2, source))
    ax.plot(rank, y, **style.DATA)
    least = np.unique(np.geomspace(data.min_count, data.units or 3 * top, 60).round())
    for fit, look in _looks(fits):
        # The rank of a count is the number of items that reach it.
        ranked = _expected_items_from(fit, least)
        ax.plot(ranked[ranked > 0.1], least[ranked > 0.1], **look)
    if fits:
        at, ends = _medians(fits[0]), np.array([1.0, 2.0 * data.k])
        if "tau" in at:
            # With σ < 0 there is no crossover, and the line goes through the commonest items.
            common = 3 * at["crossover"] if "crossover" in at else data.largest / 4
            head = rank <= max(items_from(data, np.array([common]))[0], 3)
            level = np.median(np.log(y[head]) + np.log(rank[head]) / at["tau"])
            ax.plot(
                ends,
                np.exp(level - np.log(ends) / at["tau"]),
                label=f"common items: slope −1/τ = −{1 / at['tau']:.2f}",
                **style.COMMON,
            )
        style.mark_crossover(ax.axhline, at)
    legend = "upper right" if fits or replicates else "lower left"
    labels = {"xlabel": "rank", "ylabel": "count"}
    ax.set(xscale="log", yscale="log")
    return style.finish(
        ax, title, legend, xlim=(0.7, 4 / 3 * last), ylim=(floor, top * 3), **labels
    )
