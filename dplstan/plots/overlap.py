"""What two samples share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..api.overlap import OverlapFit, efforts, predictor_of
from .style import BLUE, DATA, SHADING, axes, finish, short


def overlap(fit: OverlapFit, *, times: float | Sequence[float] = 10, ax: Any = None) -> list[Axes]:
    """The populations' similarities and unseen shares, beside the forecast of shared items.

    Parameters
    ----------
    fit : OverlapFit
    times : float or pair of float
        The multiple of the present effort at which the forecast ends, or one for each sample.
    ax : pair of Axes, optional

    Returns
    -------
    list of Axes
    """
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(1, 2, figsize=(10, 4), layout="constrained")[1]
    left, right = map(axes, ax)

    tables = fit.similarity(), fit.unseen_in()
    low, median, high = np.vstack([table[["q2.5", "q50", "q97.5"]] for table in tables]).T
    left.hlines(range(5), low, high, color=BLUE)
    left.plot(median, range(5), "D", color=BLUE, ms=4, label="populations, 95% interval")
    left.plot(tables[0]["observed"], range(3), "ko", mfc="none", label="samples")
    unseen = [f"Unseen in {short(name)}" for name in fit.samples]
    labels = ["Horn", "Morisita-Horn", "1 − Bray-Curtis", *unseen]
    left.set_yticks(range(5), labels, parse_math=False)
    left.set_xlabel("similarity, or share of the other population")
    finish(left, None, "upper left", xlim=(-0.02, 1.02), ylim=(4.5, -1.2))

    predictor = predictor_of(fit)
    path = 1 + np.linspace(0, 1, 25)[:, None] ** 2 * (efforts([times]) - 1)
    shared = [predictor.shared(pair)["shared"] for pair in path]
    low, median, high = np.quantile(shared, [0.025, 0.5, 0.975], axis=1)
    sizes = path @ predictor.model.data.sizes
    right.fill_between(sizes, low, high, label="95% prediction interval", **SHADING)
    right.plot(sizes, median, color=BLUE, label="forecast")
    right.plot(sizes[0], median[0], **DATA)
    right.set(xlabel="observations in the two samples", ylabel="shared items")
    finish(right, None, "lower right", xlim=(0, None), ylim=(0, None))
    return [left, right]
