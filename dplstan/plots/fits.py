"""Figures of a fit: its local exponent, its residuals, and its chains."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..api.comparison import Comparison, best_fits
from ..api.result import Fit, posterior_of
from ..base.errors import InputError, check_choice
from ..comparing.checks import Check
from ..comparing.local_exponent import exponent_by_count
from ..forecasting.assumptions import of_abundances
from . import style


def local_exponent(
    fit: Fit,
    over: Fit | Comparison | None = None,
    *,
    ax: Axes | None = None,
    title: str | None = None,
) -> Axes:
    """The local exponent against count. A power law is flat, and a double one rises from σ to τ.

    Parameters
    ----------
    fit : Fit
        It is drawn with its 95% credible interval. Use a flexible fit, which assumes no shape.
    over : Fit or Comparison, optional
        Another fit of the same data, whose median is drawn too. A comparison adds its best power
        law and its best alternative model. A lognormal is a straight line.
    ax : matplotlib.axes.Axes, optional
    title : str, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    own = of_abundances(posterior_of(fit))
    fits = best_fits(over) if isinstance(over, Comparison) else [over] if over else []
    others = [of_abundances(posterior_of(one)) for one in fits]
    if any(one.data != fit.data or one.fitted.units != own.fitted.units for one in others):
        raise InputError("The two fits must be of the same counts.")
    ax, (counts, (low, median, high)) = style.axes(ax), exponent_by_count(own)
    ax.fill_between(counts, low, high, label=f"{own.spec.label} fit, 95% interval", **style.SHADING)
    ax.plot(counts, median, color=style.BLUE)
    ax.axhline(0, color="0.6", lw=0.8)
    # The few largest items say little, so the interval may leave the figure there.
    spread = 0.25 * np.ptp(median) + 0.5
    limits = (
        min(max(low.min(), median.min() - spread), -0.1),
        min(high.max(), median.max() + spread),
    )
    for other, look in zip(others, (style.COMMON, style.ALTERNATIVE), strict=False):
        counts, quantiles = exponent_by_count(other)
        ax.plot(counts, quantiles[1], label=other.spec.label, **look)
    labels = {"xlabel": "units" if own.fitted.units else "count", "ylabel": "local exponent"}
    return style.finish(ax, title, "upper left", xscale="log", ylim=limits, **labels)


def misses(check: Check, *, ax: Axes | None = None, title: str | None = None) -> Axes:
    """The residuals: the percent by which the data exceed the model in each range of counts.

    Parameters
    ----------
    check : Check
        The result of `Fit.check`.
    ax : matplotlib.axes.Axes, optional
    title : str, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax, bins = style.axes(ax), check.bins
    x = np.sqrt(bins["low"] * (2 * bins["low"] - 1))
    low, high = (100 * (bins[q] / bins["expected"] - 1) for q in ("q2.5", "q97.5"))
    ax.fill_between(x, low, high, label="95% of replicates", **style.SHADING)
    ax.axhline(0, color="0.6", lw=0.8)
    excess = np.minimum(100 * bins["excess"], 1000)
    ax.plot(x, excess, "o", color="black", ms=3)
    if (alarm := bins["alarm"]).any():
        label = "fails the check" + (" (capped at 1000%)" if excess.max() == 1000 else "")
        ax.plot(x[alarm], excess[alarm], "D", color=style.VERMILION, ms=6, label=label)
    ax.set_yscale("symlog", linthresh=10, linscale=0.6)
    ax.set_yticks(
        [tick for tick in (-100, -10, 0, 10, 100, 1000) if tick <= max(excess.max(), 100)]
    )
    ax.yaxis.set_major_formatter("{x:.0f}")
    ax.set_ylim(bottom=-3000)  # room for the legend: no difference is below -100%
    labels = {"xlabel": "count", "ylabel": "data above the model, %"}
    return style.finish(ax, title, "lower left", xscale="log", **labels)


def trace(
    fit: Fit,
    parameters: str | Sequence[str] | None = None,
    *,
    truth: Mapping[str, float] | None = None,
    ax: Any = None,
) -> Any:
    """Each chain's draws, in order.

    Parameters
    ----------
    fit : Fit
    parameters : str or list of str, optional
        By default, all of them; or only the first, if `ax` is a single Axes.
    truth : dict, optional
        Values by parameter, which are drawn as dashed lines.
    ax : matplotlib.axes.Axes or list of them, optional
        One for each parameter.

    Returns
    -------
    matplotlib.axes.Axes or array of them
    """
    if parameters is None:
        parameters = next(iter(fit.draws)) if isinstance(ax, Axes) else list(fit.draws)
    names = [parameters] if isinstance(parameters, str) else list(parameters)
    for name in names:
        check_choice("parameter", name, fit.draws)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(len(names), figsize=(7, 1.6 * len(names)), layout="constrained")[1]
    for name, panel in zip(names, np.ravel(ax), strict=True):
        draws = fit.draws[name]
        style.axes(panel).set_prop_cycle(
            color=[style.BLUE, style.ORANGE, style.GREEN, style.VERMILION]
        )
        panel.plot(draws.T, lw=0.5, alpha=0.8)
        if truth and name in truth:
            panel.axhline(truth[name], color="black", ls="--")
        panel.set(
            xlabel="draw",
            ylabel=name,
            yscale="log" if 0 < 100 * draws.min() < draws.max() else "linear",
        )
    return ax
