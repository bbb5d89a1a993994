"""Many samples in one figure."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..base.errors import InputError
from . import style

_MOST_NAMED = len(style.COLOURS)


def _panels(ax: Any, count: int, size: tuple[float, float], **sharing: Any) -> list[Axes]:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(1, count, figsize=size, layout="constrained", **sharing)[1]
    return [style.axes(panel) for panel in np.ravel(ax)]


def diversity(table: pd.DataFrame, *, ax: Any = None) -> list[Axes]:
    """Each sample's growth curve, and its Hill numbers by order.

    Parameters
    ----------
    table
        The result of `diversity_many`, or some of its rows. Up to seven samples get bands and a
        legend; of more, the most and the least diverse are named.
    ax
        Two Axes.
    """
    curves = {k: v for k, v in table.attrs.get("curves", {}).items() if k in set(table["data"])}
    if not curves:
        raise InputError("There is nothing to draw. Give the table that diversity_many returned.")
    left, right = _panels(ax, 2, (10, 4.2))
    ranked = sorted(curves, key=lambda name: -curves[name]["profile"][1][0])
    named = list(curves) if len(curves) <= _MOST_NAMED else [*ranked[:2], *ranked[-2:]]
    for name, curve in curves.items():
        look: dict[str, Any] = {"color": "0.7", "lw": 0.7}
        x, growth, seen = curve["effort"], curve["growth"], curve["observed"]
        if name in named:
            look = {"color": style.COLOURS[named.index(name)], "lw": 1.6, "zorder": 3}
            shade = {"color": look["color"], "alpha": 0.2, "lw": 0}
            left.fill_between(x, growth[0], growth[2], **shade)
            right.fill_between(curve["orders"], *curve["profile"][::2], **shade)
        left.plot(x[: seen + 1], growth[1][: seen + 1], marker="o", ms=3, markevery=[-1], **look)
        left.plot(x[seen:], growth[1][seen:], ls="--", **look)
        right.plot(curve["orders"], curve["profile"][1], **look)
    handles = [right.lines[list(curves).index(name)] for name in named]
    legend = right.legend(handles, map(style.short, named), frameon=False, fontsize="small")
    for text in legend.get_texts():
        text.set_parse_math(False)
    effort = "units" if "units" in table else "sample size"
    left.set(xlabel=f"{effort} (dashed: forecast)", ylabel="distinct items")
    right.set(xlabel="order q (higher weighs common items more)", ylabel="Hill number")
    for panel, values in ((left, table["k"]), (right, table["hill_1_q50"])):
        if values.max() > 30 * values.min():
            panel.set_yscale("log")
        else:
            panel.set_ylim(bottom=0)
    if table["n"].max() > 30 * table["n"].min():
        left.set_xscale("log")
    return [left, right]


def exponents(table: pd.DataFrame, *, ax: Any = None) -> list[Axes]:
    """Each sample's exponents with their 95% intervals, from the result of `fit_many`.

    `ax` is one Axes for each exponent: sigma, and tau if the model has it.
    """
    names = exponents_in(table)
    samples = list(dict.fromkeys(table.dropna(subset="parameter")["data"]))
    panels = _panels(ax, len(names), (8, 1.2 + 0.18 * len(samples)), sharey=True)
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
