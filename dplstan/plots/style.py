"""The look that all figures share."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes

from ..base import display

# Okabe and Ito's colours, which colour-blind readers can tell apart. Lines differ in dashes too.
BLUE, SKY, VERMILION, GREEN, ORANGE = "#0072B2", "#56B4E9", "#D55E00", "#009E73", "#E69F00"
PURPLE = "#CC79A7"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, "black")
SYMBOLS = {
    "sigma": "σ",
    "tau": "τ",
    "spread": "spread",
    "shape": "shape",
    "heaps_now": "Heaps' exponent at the present size",
}
DATA: dict[str, Any] = {"color": "black", "marker": "o", "ms": 3, "ls": "", "label": "data"}
SHADING: dict[str, Any] = {"color": SKY, "alpha": 0.5, "lw": 0}
FITTED: dict[str, Any] = {"color": GREEN, "ls": "-", "lw": 1.6}
COMMON: dict[str, Any] = {"color": VERMILION, "ls": "--", "lw": 1.6}
ALTERNATIVE: dict[str, Any] = {"color": PURPLE, "ls": "-.", "lw": 1.6}
MARK: dict[str, Any] = {"color": "0.35", "ls": ":", "lw": 1.2}


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def finish(ax: Axes, title: str | None, legend: Any = "best", **settings: Any) -> Axes:
    ax.set(**settings)
    if title:
        ax.set_title(title, parse_math=False)  # a file's name may hold dollar signs
    ax.legend(loc=legend, frameon=False, fontsize="small")
    return ax


def mark_crossover(draw: Any, at: Mapping[str, float]) -> None:
    if "crossover" in at:
        draw(at["crossover"], label=f"crossover, {display.number(at['crossover'], 3)}", **MARK)


def short(label: str) -> str:
    """A long path loses its start."""
    return label if len(label) <= 32 else f"…{label[-31:]}"
