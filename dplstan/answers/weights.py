"""Which fits may compete on their evidence, and the weights with which forecasts average them."""

from collections.abc import Mapping

import numpy as np

from ..sampling.posterior import Posterior

_MAX_R_HAT = 1.1  # looser than `ok` asks, since the evidence is forgiving


def chains_agree(fit: Posterior) -> bool:
    return all(stats["r_hat"] <= _MAX_R_HAT for stats in fit.summary.values())


def rank(log_evidence: Mapping[Posterior, float]) -> list[Posterior]:
    """The fits that may compete, best first. Chains that disagree count only if all do."""
    scored = [fit for fit, value in log_evidence.items() if np.isfinite(value)]
    competing = list(filter(chains_agree, scored)) or scored or list(log_evidence)[:1]
    return sorted(competing, key=lambda fit: -log_evidence[fit])


def model_weights(log_evidence: Mapping[Posterior, float]) -> dict[Posterior, float]:
    """Weights in proportion to the evidence, and 0 for the fits that may not compete."""
    best, *rest = rank(log_evidence)
    odds = {best: 1.0} | {fit: np.exp(log_evidence[fit] - log_evidence[best]) for fit in rest}
    return {fit: float(odds.get(fit, 0) / sum(odds.values())) for fit in log_evidence}
