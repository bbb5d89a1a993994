"""The evidence, by bridge sampling, and the ranks and weights of fits that follow from it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import scipy

from ..base.errors import InputError
from ..base.numerics import Array
from ..models.draws import Draws, in_blocks
from ..sampling.convergence import convergence
from ..sampling.posterior import Posterior

NO_EVIDENCE = (
    "The flexible model's likelihood is binned, so its evidence does not compare with the other "
    "models'. Fit it on its own, and use its check."
)
_MOST_DRAWS = 1200  # used on each side of the bridge
_MAX_R_HAT = 1.1  # looser than `ok` asks, since the evidence is forgiving


class Evidence(NamedTuple):
    """The log marginal likelihood of a spectrum, and its Monte Carlo standard error."""

    log_evidence: float
    se: float


def log_posterior(fit: Posterior, q: Array) -> Array:
    """The joint log density of the spectrum and the model's coordinates, in numpy."""

    def block(columns: Draws) -> Array:
        draws, log_jacobian = fit.spec.from_coordinates(columns["q"], fit.data)
        total = fit.spec.log_likelihood(draws, fit.data) + log_jacobian
        for name, values in fit.spec.unconstrained(draws).items():
            mean, sd = getattr(fit.priors, name)
            total -= ((values[:, 0] - mean) / sd) ** 2 / 2 + np.log(sd * np.sqrt(2 * np.pi))
        return total

    # A proposal can stray to where floating point fails. The posterior has no mass there.
    sane = (np.abs(q) < 650).all(axis=1) & (np.abs(q[:, 0]) < 30)
    if "tau" in fit.spec.exponents:
        sane &= (q[:, 1] > -25) & (q[:, 1] < 5)
    result = np.full(len(q), -np.inf)
    if sane.any():
        with np.errstate(all="ignore"):
            result[sane] = in_blocks(block, {"q": q[sane]})
    return np.where(np.isfinite(result), result, -np.inf)


def coordinates(fit: Posterior) -> Array:
    """Every draw in the model's coordinates, with shape (chain, draw, coordinate)."""
    q = in_blocks(lambda draws: fit.spec.to_coordinates(draws, fit.data), fit.columns())
    return q.reshape(*fit.draws[fit.spec.parameters[0]].shape, -1)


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
        return scipy.special.logsumexp(terms, axis=0)


def bridge_sample(fit: Posterior, rng: np.random.Generator) -> Evidence:
    """Meng and Wong's (1996) optimal bridge, with the error of Frühwirth-Schnatter (2004).

    The first half of each chain shapes the mixture, and the second half is bridged to it.
    """
    if not fit.spec.is_parametric:
        raise InputError(NO_EVIDENCE)
    q = coordinates(fit)
    chains, draws, dimension = q.shape
    mixture = _NormalMixture(q[:, : draws // 2].reshape(-1, dimension), rng)
    held = q[:, draws // 2 :: -(-chains * draws // (2 * _MOST_DRAWS))].reshape(-1, dimension)
    own, proposed = (
        log_posterior(fit, points) - mixture.log_density(points)
        for points in (held, mixture.draw(len(held), rng))
    )
    log_z = np.median(own)
    if not np.isfinite(log_z):
        return Evidence(np.nan, np.nan)
    for _ in range(200):
        numerator = scipy.special.expit(proposed - log_z) + 1e-300
        denominator = scipy.special.expit(log_z - own)
        step = np.log(numerator.mean() / denominator.mean())
        log_z += step
        if abs(step) < 1e-6:
            break
    ess = np.fmin(convergence(denominator.reshape(chains, -1))["ess_bulk"], len(held))
    variance = numerator.var() / numerator.mean() ** 2 / len(held)
    variance += denominator.var() / denominator.mean() ** 2 / ess
    return Evidence(float(log_z), float(np.sqrt(variance)))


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
