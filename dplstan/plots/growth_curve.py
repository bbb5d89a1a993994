"""The growth curve."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..api.forecaster import Forecaster, forecast, weighted
from ..data.schemes import incidence_units
from ..forecasting.query import ForecastQuery
from ..forecasting.repeats import seen_at_least
from . import style


def growth(
    source: Forecaster,
    *,
    up_to: float | None = None,
    at_least: int = 1,
    total: int | None = None,
    backtest: pd.DataFrame | None = None,
    ax: Axes | None = None,
    title: str | None = None,
) -> Axes:
    """Distinct items against sample size, below the observed size and beyond it.

    Data that were read in their true order show it too. Incidence data are drawn by units.

    Parameters
    ----------
    source
        A `Fit` or a `Comparison`.
    up_to
        The largest sample size; by default, 100 times the observed one.
    at_least, total
        As for `predict`. Without a total, a truncated list's is estimated.
    backtest
        The result of ``source.backtest()``, to mark what each thinned sample predicted.
    ax, title
        The Axes to draw on, by default a new one, and its title.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax, data = style.axes(ax), source.data
    n = (
        forecast(source, ForecastQuery(times=1, total=total)).total
        if data.min_count > 1
        else data.n
    )
    end = up_to or min(100 * n, 10**18)
    fitted = weighted(source)[0][0].fitted
    units = fitted.units
    start = min(n / units, end) if units else max(min(n, end) / 300, 1)
    sizes = np.unique([*np.geomspace(start, end, 28), min(n, end)])
    found = forecast(source, ForecastQuery(times=sizes / n, at_least=at_least, total=total))
    curve = found.table
    in_units = units and incidence_units(data)
    per_observation = in_units / n if in_units else 1
    x, below, above = per_observation * sizes, sizes <= n, sizes >= n
    caveat = " (for fewer units, if items are independent)" * found.assumes_independence
    ax.fill_between(
        x, curve["k_q2.5"], curve["k_q97.5"], label=f"95% interval{caveat}", **style.SHADING
    )
    shuffled = "shuffled units" if units else "shuffled" if data.order else "smaller samples"
    ax.plot(x[below], curve["k_mean"][below], color=style.BLUE, label=shuffled)
    ax.plot(x[above], curve["k_q50"][above], color=style.BLUE, ls="--", label="forecast")
    if data.order and at_least == 1:
        path = [(part.n, part.k) for part in (*data.order.prefixes, data) if part.n >= start]
        ax.plot(*np.transpose(path), color=style.GREEN, ls="-.", label="in true order")
    if data.min_count == 1:
        ax.plot(
            per_observation * n, seen_at_least(fitted, at_least), "o", color="black", label="data"
        )
    if backtest is not None and len(backtest):
        ends = backtest[["n_thinned"]].assign(end=n, gap=np.nan).to_numpy(float).ravel()
        y = backtest[["k_thinned", "k_mean"]].assign(gap=np.nan).to_numpy(float).ravel()
        look: dict[str, Any] = {"marker": "s", "mfc": "none", "ls": ":", "lw": 1}
        label = "backtests: start and forecast"
        ax.plot(per_observation * ends, y, color=style.VERMILION, label=label, **look)
    labels = {"xlabel": "units" if in_units else "sample size", "ylabel": found.counted}
    style.finish(ax, title, xscale="log", yscale="log", **labels)
    if at_least > 1:  # a small sample has next to no repeats, which log axes cannot show
        ax.set_ylim(bottom=max(ax.get_ylim()[0], 0.5))
        ax.set_xlim(left=x[np.argmax(curve["k_q97.5"] > 0)] / 1.5)
    return ax
