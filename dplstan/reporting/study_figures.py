"""The figures of a study. A group has the same colour and marker in all of them."""

from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..base.display import count
from ..data.common_size import size_of
from ..plots import style
from ..studies.groups.contrasts import MEASURES, Contrast
from ..studies.groups.wording import TITLES
from .study_findings import Overview

_WIDTH = 9.6  # inches
_MARKERS = "os^Dv"
_SHADES = ListedColormap(matplotlib.colormaps["viridis"](np.linspace(0, 0.82, 64)))  # not yellow
_MOST_IN_LEGEND = 21
_CROWD = 600  # samples, above which they are drawn as one image, to keep the file small


def _label(name: str) -> str:
    """A user's name as plain text: no mathematics, no control characters, and of a fair length."""
    name = "".join(c if c.isprintable() else " " for c in name)
    return (name if len(name) <= 28 else f"{name[:15]}…{name[-12:]}").replace("$", r"\$")


class _Looks:
    """How each sample is drawn."""

    def __init__(self, found: Overview) -> None:
        self.group, samples = found.group, len(found.study.samples)
        self.values = self.group.values.to_dict() if self.group else {}
        self.levels = {level: at for at, level in enumerate(found.members())}
        self.scale = None
        if self.group and not self.levels:
            numbers = Normalize(self.group.values.min(), self.group.values.max())
            self.scale = ScalarMappable(numbers, _SHADES)
        self.area = float(np.clip(220 / np.sqrt(samples), 6, 40))
        self.alpha = float(np.clip(5 / np.sqrt(samples), 0.25, 0.9))
        self.rasterized = samples > _CROWD

    def colour(self, sample: str) -> Any:
        if sample not in self.values:
            return "0.6" if self.group else style.BLUE
        value = self.values[sample]
        return self.scale.to_rgba(value) if self.scale else self.of_level(value)["color"]

    def of_level(self, level: str) -> dict[str, Any]:
        at = self.levels[level]
        return {
            "color": style.COLOURS[at % len(style.COLOURS)],
            "marker": _MARKERS[at % len(_MARKERS)],
        }

    def scatter(self, ax: Axes, points: dict[str, tuple[float, float]], **look: Any) -> None:
        by_marker: dict[str, list[str]] = {}
        for name in points:
            has_level = self.levels and name in self.values
            marker = self.of_level(self.values[name])["marker"] if has_level else "o"
            by_marker.setdefault(marker, []).append(name)
        look = {"s": self.area, "alpha": max(self.alpha, 0.6), "lw": 0, "zorder": 3} | look
        for marker, names in by_marker.items():
            x, y = np.transpose([points[name] for name in names])
            colours = [self.colour(name) for name in names]
            ax.scatter(x, y, color=colours, marker=marker, rasterized=self.rasterized, **look)

    def join(self, ax: Axes, points: dict[str, Any], blocks: list[list[str]]) -> None:
        lines = [[points[name] for name in names] for names in blocks]
        look: dict[str, Any] = {"alpha": self.alpha, "rasterized": self.rasterized}
        ax.add_collection(LineCollection(lines, colors="0.65", lw=0.8, **look))

    def key(self, figure: Figure) -> None:
        if self.group and self.scale:
            figure.colorbar(self.scale, ax=figure.axes, label=_label(self.group.name), aspect=30)
        elif self.group and len(self.levels) <= _MOST_IN_LEGEND:
            handles = [Line2D([], [], **self.of_level(level)) for level in self.levels]
            labels = list(map(_label, self.levels))
            columns = min(
                len(labels), max(int(9.4 * figure.get_figwidth()) // (max(map(len, labels)) + 7), 1)
            )
            figure.legend(handles, labels, loc="outside upper center", ncols=columns, frameon=False)


def _figure(panels: int, height: float, **sharing: Any) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    return figure, [style.axes(ax) for ax in figure.subplots(1, panels, **sharing)]


def _scale(ax: Axes, which: str, values: Any, log: bool = False) -> None:
    """A log scale for values that span a wide range, and ticks as plain numbers."""
    axis, span = getattr(ax, f"{which}axis"), np.nanmax(values) / np.nanmin(values)
    if log or span > 30:
        ax.set(**{f"{which}scale": "log"})
        axis.set_minor_locator(ticker.NullLocator())
    if span > 8 and axis.get_scale() == "log":
        axis.set_major_locator(ticker.LogLocator(subs=(1, 3) if span < 200 else (1,), numticks=6))
    else:
        axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))


def paired(found: Overview) -> list[list[str]]:
    """The samples of each block, in the order of their groups, if no block has two of a group."""
    design = found.contrast and found.contrast.design
    if not (design and design.block and design.group.levels):
        return []
    blocks = design.block.values
    if pd.concat([blocks, design.group.values], axis=1).duplicated().any():
        return []
    in_order = [name for names in design.group.members().values() for name in names]
    return [list(names.index) for _, names in blocks[in_order].groupby(blocks)]


def samples_by_group(found: Overview) -> Figure:
    """Each sample's measures at the common size, by group or against a column of numbers."""
    assert found.group and found.size
    looks, values = _Looks(found), found.at_size[found.at_size.index.isin(found.group.values.index)]
    size = count(found.size, found.unit)
    titles = TITLES | ({} if found.noun == "items" else {"richness": _label(found.noun)})
    if found.contrast and not looks.levels:
        figure, panels = _figure(3, 3.3)
        for ax, measure in zip(panels, MEASURES, strict=True):
            _trend(ax, looks, found.contrast, measure)
            ax.set(xlabel=_label(found.group.name), ylabel=f"{titles[measure]} at {size}")
        return figure
    members = {k: [s for s in names if s in values.index] for k, names in found.members().items()}
    members = {level: names for level, names in members.items() if names}
    figure, panels = _figure(
        3, 0.9 + len(members) * (0.8 if len(members) < 7 else 0.35), sharey=True
    )
    means, lows, highs = (found.means(side).loc[list(members)] for side in (0, -1, 1))
    rows, pairs = np.arange(len(members)), paired(found)
    for ax, measure in zip(panels, MEASURES, strict=True):
        points: dict[str, tuple[float, float]] = {}
        measured = values[measure].to_dict()
        for row, names in enumerate(members.values()):
            # Multiples of the golden ratio spread the points evenly, with no random numbers.
            offsets = ((0.5 + 0.618034 * np.arange(len(names))) % 1 - 0.5) * 0.4 * (not pairs)
            points |= {s: (measured[s], row - 0.1 + o) for s, o in zip(names, offsets, strict=True)}
        looks.join(ax, points, pairs)
        looks.scatter(ax, points)
        ax.plot(means[measure], rows + 0.25, "D", color="black", ms=4.5, zorder=4)
        # The interval of two or three replicates can be vast, and may run off the axis.
        ends = np.column_stack([lows[measure], highs[measure]])
        bars = np.dstack([ends, np.column_stack([rows, rows]) + 0.25])
        ax.add_collection(LineCollection(list(bars), colors="black", lw=1.6), autolim=False)
        shown = ends[np.isfinite(ends)].clip(values[measure].min() / 2, 2 * values[measure].max())
        ax.update_datalim(np.column_stack([shown, 0 * shown]))
        _scale(ax, "x", values[measure])
        ax.set(xlabel=f"{titles[measure]} at {size}", ylim=(len(members) - 0.5, -0.5))
    panels[0].set_yticks(
        range(len(members)), [f"{_label(k)} ({len(v):,})" for k, v in members.items()]
    )
    return figure


def _trend(ax: Axes, looks: _Looks, contrast: Contrast, measure: str) -> None:
    x, y = contrast.design.group.values, contrast.values[measure]
    looks.scatter(ax, {name: (x[name], y[name]) for name in y.index})
    slope = contrast.effects.set_index("measure").loc[measure, "estimate"]
    along = np.linspace(x.min(), x.max(), 30)
    ax.plot(along, np.exp(np.log(y).mean() + slope * (along - x.mean())), color="black", zorder=4)
    _scale(ax, "y", y)


def ratios(contrast: Contrast) -> Figure:
    """The ratio of each pair of groups, with its interval. A clear one is filled."""
    table = contrast.ratios()
    rows = np.arange(len(table) // len(MEASURES))
    figure, panels = _figure(3, 0.9 + 0.27 * rows.size, sharey=True)
    for ax, measure in zip(panels, MEASURES, strict=True):
        part = table[table["measure"] == measure]
        ax.axvline(1, **style.MARK)
        ax.hlines(rows, part["low"], part["high"], color="0.25", lw=1.4)
        fills = np.where(part["p"] < 0.05, "black", "white")
        ax.scatter(part["ratio"], rows, c=fills, edgecolors="black", s=30, zorder=3)
        _scale(ax, "x", [1, *part[["ratio", "low", "high"]].to_numpy().flat], log=True)
        ax.set(xlabel=f"ratio of {TITLES[measure]}", ylim=(rows.size - 0.5, -0.5))
    names = zip(part["level"], part["against"], strict=True)
    panels[0].set_yticks(
        rows, [f"{_label(a)}  vs  {_label(b)}" for a, b in names], fontsize="small"
    )
    return figure


def ordination(found: Overview) -> Figure:
    """The samples on their first two principal coordinates."""
    assert found.composition
    looks, (places, shares) = _Looks(found), found.composition.ordination
    figure = Figure(figsize=(6.4, 5), layout="constrained")
    ax, points = (
        style.axes(figure.subplots()),
        dict(zip(found.composition.design.samples, places, strict=True)),
    )
    looks.join(ax, points, paired(found))
    looks.scatter(ax, points, s=1.3 * looks.area)
    x, y = (f"principal coordinate {i + 1} ({share:.0%})" for i, share in enumerate(shares))
    ax.set(xlabel=x, ylabel=y)
    ax.set_aspect("equal", "datalim")
    looks.key(figure)
    return figure


def depth(found: Overview) -> Figure:
    """Each sample's growth curve, and its coverage against its size."""
    looks, (figure, (left, right)) = _Looks(found), _figure(2, 4.2)
    spectra = {name: found.study.samples[name] for name in found.fitted()}
    sizes = {name: size_of(data) for name, data in spectra.items()}
    # In an order that mixes the groups, so that none lies wholly on top.
    names = sorted(
        set(found.curves) & set(sizes), key=lambda name: (sizes[name], name), reverse=True
    )
    look: dict[str, Any] = {
        "colors": list(map(looks.colour, names)),
        "rasterized": looks.rasterized,
    }
    curves = [found.curves[name] for name in names]
    lines = [(np.column_stack([c["effort"], c["growth"][1]]), c["observed"]) for c in curves]
    seen, ahead = [line[: at + 1] for line, at in lines], [line[at:] for line, at in lines]
    width = 0.4 + looks.alpha
    left.add_collection(LineCollection(seen, lw=width, alpha=looks.alpha, **look))
    left.add_collection(LineCollection(ahead, lw=width, alpha=looks.alpha / 2, ls="--", **look))
    looks.scatter(left, {s: (sizes[s], spectra[s].k) for s in sizes}, s=looks.area / 2)
    coverage = {name: 100 * row["coverage_q50"] for name, row in found.fitted().items()}
    looks.scatter(right, {name: (sizes[name], coverage[name]) for name in sizes})
    if small := [name for name in sizes if name in found.left_out]:
        where = [sizes[name] for name in small], [coverage[name] for name in small]
        right.scatter(*where, s=3.5 * looks.area, facecolors="none", edgecolors="0.2", lw=0.7)
    if found.size:
        left.axvline(found.size, **style.MARK)
        right.axvline(found.size, **style.MARK)
    _scale(right, "x", list(sizes.values()))
    # Only straight axes show whether a curve levels off. A few very deep samples may run off them.
    reach = min(2.05 * max(sizes.values()), 3 * float(np.quantile(list(sizes.values()), 0.85)))
    top = max(np.interp(reach, *line.T) for line, _ in lines)
    left.set(xlim=(0, reach), ylim=(0, 1.04 * top))
    _scale(left, "x", [1])
    _scale(left, "y", [1])
    left.set(xlabel=f"{found.unit}s (dashed: forecast)", ylabel=f"distinct {_label(found.noun)}")
    right.set(xlabel=f"{found.unit}s in the sample", ylabel="coverage, %")
    right.ticklabel_format(axis="y", useOffset=False)
    looks.key(figure)
    return figure
