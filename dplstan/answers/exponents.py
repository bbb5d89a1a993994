"""The exponents under the names that each field knows."""

from ..sampling.diagnostics import Stats, band
from ..sampling.posterior import Posterior


def exponents(fit: Posterior) -> dict[str, Stats]:
    sigma, tau = fit.draws["sigma"], fit.draws.get("tau")
    values = {"heaps": sigma, "zipf_rare": 1 / sigma}
    if tau is not None:
        values |= {"zipf_common": 1 / tau, "degree": 1 + tau}
    if crossover := getattr(fit.spec.build(fit.draws), "crossover", None):
        values["crossover"] = crossover(fit.draws["u"])
    return {name: band(draws) for name, draws in values.items()}
