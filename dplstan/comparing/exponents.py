"""The exponents under the names that each field knows."""

import numpy as np

from ..base import seeds
from ..base.messages import has_code
from ..sampling.diagnostics import Stats, quantile_summary
from ..sampling.posterior import Posterior
from ..sampling.prior_sensitivity import SIGMA_AT_ZERO


def _heaps_now(fit: Posterior) -> Stats:
    if "heaps_now" in fit.draws:
        return quantile_summary(fit.draws["heaps_now"])
    data, rng = fit.data, np.random.default_rng(seeds.derive(fit.seed, "exponents"))
    if data.min_count > 1:
        return quantile_summary(fit.spec.heaps_now(fit.pick(400, rng), data))
    # The slope is the share of items that are singletons, which a poor model gets wrong.
    once = data.clusters[data.sizes == 1].sum()
    return quantile_summary(rng.beta(once + 0.5, data.k - once + 0.5, 4000))


def exponents(fit: Posterior) -> dict[str, Stats]:
    found = {"heaps_now": _heaps_now(fit)}
    if not fit.spec.exponents:
        return found
    sigma, tau = fit.draws["sigma"], fit.draws.get("tau")
    has_rare_law = sigma.min() > 0
    values = {"heaps": np.maximum(sigma, 0)} | ({"zipf_rare": 1 / sigma} if has_rare_law else {})
    if tau is not None:
        values |= {"zipf_common": 1 / tau, "degree": 1 + tau}
    if has_rare_law and (crossover := getattr(fit.spec.build(fit.draws), "crossover", None)):
        values["crossover"] = crossover(fit.draws["u"])
    return found | {name: quantile_summary(draws) for name, draws in values.items()}


def parameters_in_words(fit: Posterior) -> str:
    """One sentence on a parametric fit's parameters."""
    return fit.spec.in_words(fit.columns(), fit.data)


def sign_in_words(fit: Posterior) -> str:
    """What the sign of a signed model's σ means, and how sure it is."""
    chance = fit.p_sigma_positive
    assert chance is not None
    shown = "below 0.01" if chance < 0.01 else "above 0.99" if chance > 0.99 else f"{chance:.2f}"
    is_graph = fit.spec.simple_graph or fit.data.source.edges is not None
    infinite = "there are infinitely many items" + ", and the graph is sparse" * is_graph
    finite = "the number of items is finite"
    finite += ", with a power law among the common ones" * ("tau" in fit.spec.exponents)
    opening = f"Under {fit.spec.label}, the probability that σ > 0 is {shown}."
    if 0.05 <= chance <= 0.95:
        return f"{opening} With σ > 0, {infinite}. With σ < 0, {finite}."
    return f"{opening} " + (f"So {infinite}." if chance > 0.5 else f"With σ < 0, {finite}.")


def worth_printing(fit: Posterior) -> dict[str, Stats]:
    """The exponents, less 1 / sigma where only the prior keeps it finite."""
    found = exponents(fit)
    if has_code(fit.notes, SIGMA_AT_ZERO):
        del found["zipf_rare"]
    return found
