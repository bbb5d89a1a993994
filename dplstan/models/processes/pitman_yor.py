"""The Pitman-Yor process."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ...base.errors import whole_number
from ...base.numerics import Array, Real, log_gamma_ratio, log_size_factor
from ...base.seeds import Seed, generator
from ...data.thinning import Counts, tally
from . import sampling
from .base import PowerLaw, counts, require
from .tilted import GGP


@dataclass(frozen=True)
class PitmanYor(PowerLaw):
    """The Pitman-Yor process. It is not a completely random measure, so it has no Lévy density.

    Parameters
    ----------
    sigma, theta : float
        The discount, in [0, 1), and the concentration, above -sigma.

    Examples
    --------
    >>> float(PitmanYor(sigma=0.5, theta=1).expected_items(2).round(9))
    1.75
    """

    sigma: Real
    theta: Real

    def __post_init__(self) -> None:
        require("sigma", self.sigma, "in [0, 1)", np.nextafter(0, -1), 1)
        require("theta", self.theta, "above -sigma", -self.sigma)

    def expected_items(self, n: ArrayLike) -> Array:
        """The mean number of distinct items among n observations.

        Parameters
        ----------
        n : array_like

        Returns
        -------
        ndarray
        """
        n, sigma, theta = counts("n", n), self.sigma, self.theta
        if sigma == 0:
            return theta * (scipy.special.digamma(theta + n) - scipy.special.digamma(theta))
        growth = log_gamma_ratio(theta + n, sigma) - log_gamma_ratio(theta + 1, sigma)
        return 1 + (theta + sigma) / sigma * np.expm1(growth)

    def expected_spectrum(self, m: ArrayLike, n: ArrayLike) -> Array:
        """The mean number of items seen m times among n observations.

        Parameters
        ----------
        m, n : array_like

        Returns
        -------
        ndarray
        """
        m, n, sigma, theta = counts("m", m), counts("n", n), self.sigma, self.theta
        rest = np.maximum(n - m, 0)
        log_mean = (
            log_size_factor(m, sigma)
            + log_gamma_ratio(rest + 1, theta + sigma - 1)
            - log_gamma_ratio(n + 1, theta - 1)
            + log_gamma_ratio(theta + sigma, 1 - sigma)
        )
        return np.where(m <= n, np.exp(log_mean), 0)

    def _as_ggp(self, rng: np.random.Generator) -> tuple[Array, Array, GGP | None]:
        """Break off sticks until theta reaches 1, where the rest is a normalized GGP.

        Returns each stick's share of what was left, the log of what is left after each, and
        that GGP, or None if nothing that a float can hold is left.
        """
        shares: list[float] = []
        log_left, theta = [0.0], self.theta
        while theta < 1 and log_left[-1] > -745:
            theta += self.sigma
            # Gamma(a) is Gamma(a + 1) U^(1 / a), which in logarithms cannot underflow.
            shapes = np.array([1 - self.sigma, theta])
            log_gamma = np.log(rng.gamma(shapes + 1)) - rng.exponential(size=2) / shapes
            shares.append(scipy.special.expit(log_gamma[0] - log_gamma[1]))
            log_left.append(log_left[-1] + log_gamma[1] - np.logaddexp(*log_gamma))
        rest = None
        if theta >= 1:
            eta = rng.gamma(theta / self.sigma, self.sigma) if self.sigma > 0 else theta
            rest = GGP(self.sigma, eta)
        return np.array(shares), np.array(log_left), rest

    def largest_weights(self, k: int, *, seed: Seed = None) -> Array:
        k, rng = whole_number("k", k), generator(seed)
        shares, log_left, rest = self._as_ggp(rng)
        weights = np.append(shares * np.exp(log_left[:-1]), np.zeros(k))
        if rest is not None:
            # Past 10,000 atoms, the total of the others is as good as fixed at its mean.
            atoms = sampling.largest_atoms(rest, k + 10_000, rng)
            log_shares = atoms.log_weights - atoms.log_moments()[0]
            weights = np.append(weights, np.exp(log_left[-1] + log_shares))
        return np.sort(weights)[: -k - 1 : -1]

    def _sample(self, n: int, rng: np.random.Generator) -> Counts:
        shares, _, rest = self._as_ggp(rng)
        sizes = np.zeros(len(shares), np.int64)
        for i, share in enumerate(shares):
            sizes[i] = rng.binomial(n, share)
            n -= int(sizes[i])
        parts = [(sizes, np.ones_like(sizes))]
        if rest is not None and n > 0:
            parts.append(rest._sample(n, rng))
        return tally(*parts)
