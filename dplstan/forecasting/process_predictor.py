"""Larger samples. The data are the process at time u, and more data are its future.

Time is in units of u, so that a weight is an expected count. With M the total weight, N - n more
observations take about r = (N - n) / M, and bring psi(u (1 + r)) - psi(u) new items. Variances
are to first order in the fluctuations of r and M; the tests measure the error.
"""

from typing import Protocol, runtime_checkable

import numpy as np

from ..base.numerics import Array
from ..data.compression import compress
from ..data.rarefaction import Moments, rarefy
from ..models.draws import Draws, in_blocks
from ..models.processes import CRM, log_scale
from ..sampling.posterior import Posterior


@runtime_checkable
class HasMeasure(Protocol):
    """A model that gives the measure of many draws at once, with closed forms for psi and mu."""

    @property
    def bin_ratio(self) -> float | None: ...

    def measure(self, draws: Draws) -> CRM: ...


class ProcessPredictor:
    """A `Predictor` that works from the closed forms of a measure."""

    at_least = 1

    def __init__(self, fit: Posterior, count: int, total: int, rng: np.random.Generator) -> None:
        self.fit, self.data, self.total, self.count = fit, fit.data, total, count
        assert isinstance(fit.spec, HasMeasure)
        self._measure = fit.spec.measure
        self.draws = fit.pick(count, rng)
        self.process, self.log_u = self._measure(self.draws), np.log(self.draws["u"])
        self.listed = np.exp(log_scale.log_psi(self.process, self.log_u, self.data.min_count))[:, 0]
        self.unseen_mass, unseen_variance = self.unseen_moments()
        if self.data.min_count > 1:  # given the rest, the total weight is about Gamma(total)
            self.mass = self.mass_variance = np.full(count, float(total))
        else:
            short = compress(self.data, fit.spec.bin_ratio)
            mean, variance = self.weight_moments(short.sizes)
            self.mass = mean @ short.weights + self.unseen_mass
            self.mass_variance = variance @ short.weights + unseen_variance

    def weight_moments(self, m: Array) -> tuple[Array, Array]:
        """The mean and variance of the weight of an item seen m times, as (draw, m)."""

        def block(draws: Draws) -> Array:
            sizes = m + np.arange(3.0)[:, None, None]
            log_mu = log_scale.log_mu(self._measure(draws), sizes, np.log(draws["u"]))
            return np.moveaxis((sizes[1:] * np.exp(np.diff(log_mu, axis=0))), 0, -1)

        mean, next_mean = np.moveaxis(in_blocks(block, self.draws, 50), -1, 0)
        # For a common item the difference is rounding noise, and the weight is nearly Gamma(m).
        return mean, mean * np.where(m < 1e4, np.maximum(next_mean - mean, 1e-300), mean / m)

    def _unseen(self, log_growth: Array) -> tuple[Array, Array]:
        """The mean and variance of the weight that is unseen at time exp(log_growth)."""
        log_t = log_growth[:, None]
        log_mu = log_scale.log_mu(self.process, np.array([1.0, 2.0]), self.log_u + log_t)
        mean, half = np.exp(log_mu - log_t * [1, 2]).T
        return mean, 2 * half

    def unseen_moments(self) -> tuple[Array, Array]:
        return self._unseen(np.zeros(self.count))

    def _psi(self, log_growth: Array) -> Array:
        return np.exp(log_scale.log_psi(self.process, self.log_u + log_growth[:, None]))[:, 0]

    def _log_growth(self, n: float) -> Array:
        if n < self.total:
            return np.full(self.count, np.log(n / self.total))
        return np.log1p((n - self.total) / self.mass)

    def missing(self, n: float) -> Array:
        """The chance that observation n + 1 is new."""
        return np.minimum(self._unseen(self._log_growth(n))[0] / self.mass, 1)

    def at(self, n: float) -> Moments:
        """For each draw, the moments of a sample of n in all."""
        log_growth = self._log_growth(n)
        r, mass = np.maximum(np.expm1(log_growth), 0), self.mass
        unseen, unseen_variance = self._unseen(log_growth)
        # Stopping at n observations, not at a time, takes out what their total explains.
        total_variance = r * mass + r**2 * self.mass_variance
        missing = unseen / mass
        known = (
            rarefy(self.data, round(n), self.total)
            if n < self.total
            else Moments(self.data.k, 0, 0, 0)
        )
        new = np.maximum(self._psi(log_growth) - self.listed * known.k / self.data.k, 0)
        variance = new - 2 * missing * r * self.unseen_mass + missing**2 * total_variance

        decay = unseen_variance / np.maximum(unseen, 1e-300)  # -d log(missing) / dr
        with_mass = decay**2 * total_variance + (1 - 2 * decay * r) * self.mass_variance
        spread = unseen_variance * (1 - 2 * missing) + missing**2 * with_mass
        return Moments(known.k + new, known.k_variance + variance, missing, spread / mass**2)

    def error(self, n: float, t_error: Array) -> Array:
        """A parametric model is taken at its word."""
        return np.ones_like(t_error)

    def unlisted_observations(self) -> Array:
        """The observations of unlisted items that each draw expects."""
        cut = self.data.min_count
        m = np.unique(np.round(np.geomspace(1, cut - 1, 60)))
        each = m * np.exp(log_scale.log_mu(self.process, m, self.log_u))
        return np.trapezoid(each, m) + (each[:, 0] + each[:, -1]) / 2
