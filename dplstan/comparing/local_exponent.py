"""The local exponent: what the data look like, when no power law is assumed."""

import numpy as np

from ..base import display
from ..base.numerics import Array
from ..models.catalogue import FLEXIBLE
from ..sampling.posterior import Posterior
from ..sampling.running import refit


def exponent_by_count(fit: Posterior) -> tuple[Array, Array]:
    """Counts through the data's range, and the exponent's 2.5%, 50% and 97.5% points at each."""
    data = fit.fitted
    curve = fit.spec.curve(fit.pick(400, np.random.default_rng(fit.seed)), data)
    w, slopes = curve.exponent()
    counts = curve.expected_count(w)
    top = max(min(data.largest, 0.8 * data.units) if data.units else data.largest, 2)
    shown = (counts >= data.min_count / 2) & (counts <= top)
    return counts[shown], np.quantile(slopes[:, shown], [0.025, 0.5, 0.975], axis=0)


def describe(fit: Posterior) -> str:
    """A flexible fit's curve in words."""
    data = fit.fitted
    counts, (_, median, high) = exponent_by_count(fit)
    # The density of items peaks wherever the exponent rises through zero.
    peaks = np.flatnonzero((median[:-1] < 0) & (median[1:] >= 0))
    if peaks.size and high.min() < 0:
        density = -np.cumsum(median)
        peak = display.number(counts[peaks[density[peaks].argmax()]], 2)
        if median[0] < 0:
            return (
                f"Instead, the expected counts form a hump about {peak} on a log scale, with few "
                "items below it."
            )
        return f"Instead, the counts have a hump about {peak}, beside a mass of rare items."
    inside = np.flatnonzero(counts >= data.min_count)
    places = np.unique(inside[np.linspace(0, 0.8 * (inside.size - 1), 3).astype(int)])
    steps = (f"{median[i]:.2f} at a count of {counts[i]:,.0f}" for i in places)
    return f"Instead, the exponent changes with the count: it is {display.listing(steps)}."


def refit_flexible(fit: Posterior) -> Posterior:
    """The flexible model on the counts that one of the paper's was fitted to."""
    return refit(FLEXIBLE, fit.priors, fit.data, fit.seed, more="pool")
