"""The normalizing constant of a density, from draws of it, by bridge sampling."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base.numerics import Array, log1p_exp
from .convergence import convergence

_MOST_DRAWS = 1200  # used on each side of the bridge


class Evidence(NamedTuple):
    """The log marginal likelihood of a spectrum. Differences in it are log Bayes factors.

    Attributes
    ----------
    log_evidence : float
        The natural logarithm of the probability of the spectrum, under a model and its priors.
    se : float
        Its Monte Carlo standard error.
    """

    log_evidence: float
    se: float


def _k_means(points: Array, count: int, rng: np.random.Generator) -> np.ndarray:
    """Each point's cluster. scipy's takes longer to import than the whole evidence does to run."""
    centres = points[rng.choice(len(points), count, replace=False)]
    for _ in range(10):
        labels = ((centres**2).sum(axis=1) - 2 * points @ centres.T).argmin(axis=1)
        members = labels == np.arange(count)[:, None]
        centres = members @ points / np.maximum(members.sum(axis=1, keepdims=True), 1)
    return labels


class _NormalMixture:
    """One normal for each cluster of the draws, and one for all of them."""

    def __init__(self, q: Array, rng: np.random.Generator) -> None:
        dimension = q.shape[1]
        groups = [q]
        if len(q) >= 100 * dimension:
            white = np.linalg.solve(self._factor(q), (q - q.mean(axis=0)).T).T
            labels = _k_means(white, 5, rng)
            clusters = (q[labels == label] for label in range(5))
            groups += [group for group in clusters if len(group) >= 10 * dimension]
        self.means = [group.mean(axis=0) for group in groups]
        self.factors = [1.1 * self._factor(group) for group in groups]
        self.weights = np.array([len(group) for group in groups]) / sum(map(len, groups))

    @staticmethod
    def _factor(q: Array) -> Array:
        covariance = np.atleast_2d(np.cov(q.T))
        ridge = np.diag(1e-10 * covariance.diagonal() + 1e-24)
        return np.linalg.cholesky(covariance + ridge).astype(float)

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        parts = zip(rng.multinomial(count, self.weights), self.means, self.factors, strict=True)
        return np.vstack([m + rng.standard_normal((k, m.size)) @ f.T for k, m, f in parts])

    def log_density(self, q: Array) -> Array:
        terms = [
            np.log(weight / np.prod(np.sqrt(2 * np.pi) * factor.diagonal()))
            - (np.linalg.solve(factor, (q - mean).T) ** 2).sum(axis=0) / 2
            for weight, mean, factor in zip(self.weights, self.means, self.factors, strict=True)
        ]
        return np.logaddexp.reduce(terms)


def bridge_sample(
    q: Array, log_density: Callable[[Array], Array], rng: np.random.Generator
) -> Evidence:
    """Meng and Wong's (1996) optimal bridge, with the error of Frühwirth-Schnatter (2004).

    `q` has the shape (chain, draw, coordinate), and `log_density` takes a point in each row. The
    first half of each chain shapes a normal mixture, and the second half is bridged to it.
    """
    chains, draws, dimension = q.shape
    mixture = _NormalMixture(q[:, : draws // 2].reshape(-1, dimension), rng)
    held = q[:, draws // 2 :: -(-chains * draws // (2 * _MOST_DRAWS))].reshape(-1, dimension)
    own, proposed = (
        log_density(points) - mixture.log_density(points)
        for points in (held, mixture.draw(len(held), rng))
    )
    log_z = np.median(own)
    if not np.isfinite(log_z):
        return Evidence(np.nan, np.nan)
    for _ in range(200):
        numerator = np.exp(-log1p_exp(log_z - proposed)) + 1e-300
        denominator = np.exp(-log1p_exp(own - log_z))
        step = np.log(numerator.mean() / denominator.mean())
        log_z += step
        if abs(step) < 1e-6:
            break
    ess = np.fmin(convergence(denominator.reshape(chains, -1))["ess_bulk"], len(held))
    variance = numerator.var() / numerator.mean() ** 2 / len(held)
    variance += denominator.var() / denominator.mean() ** 2 / ess
    return Evidence(float(log_z), float(np.sqrt(variance)))
