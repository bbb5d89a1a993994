"""Many samples in one figure."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..base.errors import InputError
from . import style

_MOST_NAMED = len(style.COLOURS)
_BY_SIZE = {
    "growth": "distinct items (q = 0)",
    "hill_1": "exponential of the entropy (q = 1)",
    "hill_2": "inverse of Simpson's index (q = 2)",
}


def _panels(
    ax: Any, shape: tuple[int, int], size: tuple[float, float], **sharing: Any
) -> list[Axes]:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(*shape, figsize=size, layout="constrained", **sharing)[1]
    return [style.axes(panel) for panel in np.ravel(ax)]


def _draw_by_size(ax: Axes, curve: dict[str, Any], key: str, look: dict[str, Any]) -> None:
    x, y, seen = curve["effort"], curve[key][1], curve["observed"]
    ax.plot(x[: seen + 1], y[: seen + 1], marker="o", ms=3, markevery=[-1], **look)
    ax.plot(x[seen:], y[seen:], ls="--", **look)


def diversity(table: pd.DataFrame, *, ax: Any = None) -> list[Axes]:
    """Each sample's Hill numbers against its size, and those of its population by order.

    Against size, the part that was observed is solid, and the rest is dashed.

    Parameters
    ----------
    table
        The result of `diversity_many`, or some of its rows. Up to seven samples get intervals and a
        legend. Of more, the most and the least diverse are named.
    ax
        Four Axes: for orders 0, 1 and 2 against size, and for the profile. Or two, for order 0 and
        the profile alone.

    Returns
    -------
    list of Axes
        Those of order 0 and of the profile.
    """
    shown = set(table["data"])
    curves = {name: v for name, v in table.attrs.get("curves", {}).items() if name in shown}
    if not curves:
        raise InputError("There is nothing to draw. Give the table that diversity_many returned.")
    *others, profile = _panels(ax, (2, 2), (10, 7.5))
    by_size = dict(zip(_BY_SIZE, others, strict=False))
    # A failed sample's intervals would swamp the others.
    compared = [name for name in curves if name not in table.attrs.get("left_out", ())] or [*curves]
    ranked = sorted(compared, key=lambda name: -curves[name]["profile"][1][0])
    named = list(curves) if len(curves) <= _MOST_NAMED else [*ranked[:2], *ranked[2:][-2:]]
    ends = [
        curves[name]["effort"][end] for name in compared for end in (curves[name]["observed"], -1)
    ]
    for name, curve in curves.items():
        look: dict[str, Any] = {"color": "0.7", "lw": 0.7}
        if name in named:
            look = {"color": style.COLOURS[named.index(name)], "lw": 1.6, "zorder": 3}
        if name in named and name in compared:
            shade = {"color": look["color"], "alpha": 0.2, "lw": 0}
            for key, panel in by_size.items():
                panel.fill_between(curve["effort"], *curve[key][::2], **shade)
            profile.fill_between(curve["orders"], *curve["profile"][::2], **shade)
        for key, panel in by_size.items():
            _draw_by_size(panel, curve, key, look)
        profile.plot(curve["orders"], curve["profile"][1], **look)
    _legend(profile, {name: profile.lines[list(curves).index(name)] for name in named})
    effort = "units" if "units" in table else "sample size"
    for key, panel in by_size.items():
        panel.set(xlabel=f"{effort} (dashed: forecast)", ylabel=_BY_SIZE[key])
        _scale(panel, [curve[key][1][curve["observed"]] for curve in curves.values()])
        if max(ends) > 60 * min(ends):
            panel.set_xscale("log")
    profile.set(xlabel="order q (higher weighs common items more)", ylabel="Hill number")
    _scale(profile, [curve["profile"][1][0] for curve in curves.values()])
    return [others[0], profile]


def _scale(ax: Axes, values: list[float]) -> None:
    if max(values) > 30 * min(values):
        ax.set_yscale("log")
    else:
        ax.set_ylim(bottom=0)


def _legend(ax: Axes, lines: dict[str, Any]) -> None:
    """The names go in afterwards, since matplotlib drops a label that starts with an underscore."""
    legend = ax.legend(list(lines.values()), ["-"] * len(lines), frameon=False, fontsize="small")
    for text, name in zip(legend.get_texts(), lines, strict=True):
        text.set(text=style.short(name), parse_math=False)


def exponents(table: pd.DataFrame, *, ax: Any = None) -> list[Axes]:
    """Each sample's exponents with their 95% intervals.

    Parameters
    ----------
    table
        The result of `fit_many`, or some of its rows.
    ax
        One Axes for each exponent: sigma, and tau if the model has it.

    Returns
    -------
    list of Axes
    """
    names = exponents_in(table)
    samples = list(dict.fromkeys(table.dropna(subset="parameter")["data"]))
    panels = _panels(ax, (1, len(names)), (8, 1.2 + 0.18 * len(samples)), sharey=True)
    for name, panel in zip(names, panels, strict=True):
        rows = table[table["parameter"] == name].set_index("data").loc[samples]
        y, ok = np.arange(len(rows)), rows["ok"].to_numpy(bool)
        panel.hlines(y, rows["q2.5"], rows["q97.5"], color=style.SKY, lw=2)
        panel.plot(rows["q50"][ok], y[ok], "o", color=style.BLUE, ms=4)
        if not ok.all():
            panel.plot(rows["q50"][~ok], y[~ok], "x", color=style.VERMILION, label="not ok")
            panel.legend(frameon=False, fontsize="small")
        panel.set(xlabel=style.SYMBOLS[name], ylim=(len(rows) - 0.4, -0.6))
    panels[0].set_yticks(y, map(style.short, samples), fontsize="small", parse_math=False)
    return panels


def exponents_in(table: pd.DataFrame) -> list[str]:
    found = [name for name in style.SYMBOLS if name in set(table.get("parameter", ()))]
    if not found:
        raise InputError("There is nothing to draw. Give the table that fit_many returned.")
    return found
