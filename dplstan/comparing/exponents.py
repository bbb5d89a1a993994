"""The exponents under the names that each field knows."""

import numpy as np

from ..base import seeds
from ..sampling.diagnostics import HELD_ABOVE_ZERO, Stats, band
from ..sampling.posterior import Posterior


def _heaps_now(fit: Posterior) -> Stats:
    if "heaps_now" in fit.draws:
        return band(fit.draws["heaps_now"])
    data, rng = fit.data, np.random.default_rng(seeds.derive(fit.seed, "exponents"))
    if data.min_count > 1:
        return band(fit.spec.heaps_now(fit.pick(400, rng), data))
    # The slope is the share of items that are singletons, which a model that misses gets wrong.
    once = data.clusters[data.sizes == 1].sum()
    return band(rng.beta(once + 0.5, data.k - once + 0.5, 4000))


def exponents(fit: Posterior) -> dict[str, Stats]:
    found = {"heaps_now": _heaps_now(fit)}
    if not fit.spec.exponents:
        return found
    sigma, tau = fit.draws["sigma"], fit.draws.get("tau")
    values = {"heaps": sigma, "zipf_rare": 1 / sigma}
    if tau is not None:
        values |= {"zipf_common": 1 / tau, "degree": 1 + tau}
    if crossover := getattr(fit.spec.build(fit.draws), "crossover", None):
        values["crossover"] = crossover(fit.draws["u"])
    return found | {name: band(draws) for name, draws in values.items()}


def in_words(fit: Posterior) -> str:
    """One sentence on a parametric fit's parameters."""
    return fit.spec.in_words(fit.columns(), fit.data)


def worth_printing(fit: Posterior) -> dict[str, Stats]:
    """The exponents, less 1 / sigma where only the prior keeps it finite."""
    found = exponents(fit)
    if any(HELD_ABOVE_ZERO in note for note in fit.notes):
        del found["zipf_rare"]
    return found
