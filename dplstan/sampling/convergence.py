"""R-hat and effective sample sizes, after Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).

They agree with ArviZ, which takes longer to import than most fits take to run.
"""

from functools import lru_cache
from statistics import NormalDist

import numpy as np

from ..base.numerics import Array


def convergence(draws: Array) -> dict[str, float]:
    """Bulk ESS, tail ESS and R-hat of draws with shape (chain, draw); NaN if they never move."""
    half = draws.shape[1] // 2
    if half < 2 or np.isnan(draws).any() or draws.min() == draws.max():
        return dict.fromkeys(("ess_bulk", "ess_tail", "r_hat"), np.nan)
    halves = np.vstack([draws[:, :half], draws[:, -half:]])
    bulk, folded = _normal_scores(halves), _normal_scores(np.abs(halves - np.median(halves)))
    tails = [halves <= quantile for quantile in np.quantile(draws, [0.05, 0.95])]
    return {
        "ess_bulk": _ess(bulk),
        "ess_tail": min(_ess(tail.astype(float)) for tail in tails),
        "r_hat": float(np.fmax(_r_hat(bulk), _r_hat(folded))),
    }


@lru_cache(maxsize=4)
def _score_table(size: int) -> Array:
    """The normal quantile of each rank 1, 1.5, ..., size. Ties give the halves."""
    shares = (np.arange(1, size + 0.5, 0.5) - 3 / 8) / (size + 1 / 4)
    return np.array(list(map(NormalDist().inv_cdf, shares.tolist())))


def _normal_scores(chains: Array) -> Array:
    _, group, ties = np.unique(chains.ravel(), return_inverse=True, return_counts=True)
    places = 2 * np.cumsum(ties) - ties - 1
    return _score_table(chains.size)[places[group]].reshape(chains.shape)


def _r_hat(chains: Array) -> float:
    length, within = chains.shape[1], chains.var(axis=1, ddof=1).mean()
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.sqrt(1 - 1 / length + chains.mean(axis=1).var(ddof=1) / within))


def _ess(chains: Array) -> float:
    """From the autocorrelations, summed in pairs while they are positive and falling (Geyer)."""
    if chains.min() == chains.max():
        return float(chains.size)
    length, means = chains.shape[1], chains.mean(axis=1)
    power = np.abs(np.fft.rfft(chains - means[:, None], 2 * length)) ** 2
    covariance = np.fft.irfft(power.mean(axis=0))[:length] / length
    within = covariance[0] * length / (length - 1)
    correlation = 1 - (within - covariance) / (covariance[0] + means.var(ddof=1))
    correlation[0] = 1
    pairs = correlation[: 2 * max((length - 1) // 2, 1)].reshape(-1, 2).sum(axis=1)
    last = int(np.append(pairs[:-1] <= 0, True).argmax())
    rest = correlation[2 * last] if pairs[last] >= 0 else max(correlation[2 * last], 0)
    time = 2 * np.minimum.accumulate(pairs[:last]).sum() - 1 + rest
    return float(chains.size / max(time, 1 / np.log10(chains.size)))
