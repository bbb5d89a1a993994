"""The weights with which forecasts average over models."""

import numpy as np

from .posterior import Posterior


def model_weights(fits: list[Posterior], log_evidence: list[float]) -> list[float]:
    """Weights in proportion to the evidence. Chains that disagree count only if all do."""
    scores = np.nan_to_num(log_evidence, nan=-1e300)
    if any(fit._usable for fit in fits):
        scores[[not fit._usable for fit in fits]] = -np.inf
    weights = np.exp(scores - scores.max())
    return list(map(float, weights / weights.sum()))
