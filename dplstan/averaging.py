"""The weights with which forecasts average over models."""

import numpy as np

from .posterior import Posterior


def model_weights(fits: list[Posterior], log_evidence: list[float]) -> list[float]:
    """Weights in proportion to the evidence. A fit that is not ok counts only if none is."""
    scores = np.nan_to_num(log_evidence, nan=-1e300)
    if any(fit.ok for fit in fits):
        scores[[not fit.ok for fit in fits]] = -np.inf
    weights = np.exp(scores - scores.max())
    return list(map(float, weights / weights.sum()))
