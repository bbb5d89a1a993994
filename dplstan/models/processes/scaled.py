"""The paper's first general construction: a GGP whose weights are divided by i.i.d. variables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ...base.errors import InputError
from ...base.numerics import Array, Real, log1p_exp, log_sum
from .base import positive, require_positive_law
from .tilted import GGP, TiltMixture, require_tilted


@dataclass(frozen=True)
class ScaledGGP(TiltMixture):
    """The weights of `base`, each divided by its own draw from `z`.

    If the CDF of `z` falls like z^tau near 0, with tau > sigma, the large weights follow a power
    law with exponent tau. Integrals over `z` use 6,400 of its quantiles.

    Parameters
    ----------
    base : GGP
        Its `zeta` must be positive.
    z : distribution
        A frozen, continuous `scipy.stats` distribution on the positive numbers.

    Examples
    --------
    >>> from scipy import stats
    >>> int(ScaledGGP(GGP(sigma=0.1, eta=2000), stats.beta(2, 1)).psi(250))
    16577
    """

    base: GGP
    z: Any

    def __post_init__(self) -> None:
        require_tilted(self.base)
        require_positive_law("z", self.z)
        object.__setattr__(self, "sigma", self.base.sigma)
        object.__setattr__(self, "eta", self.base.eta)
        if self.tau <= self.sigma:
            raise InputError(
                f"Near 0 the CDF of z must fall like z^tau with tau above sigma = {self.sigma}; "
                f"it falls like z^{self.tau:.3g}."
            )

    @cached_property
    def tau(self) -> float:
        """The exponent of the CDF of z near 0; infinite if z stays away from 0."""
        z = self._nodes[0][[0, 50]]
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = np.diff(self.z.logcdf(np.exp(z)))[0] / (z[1] - z[0])
        return float(slope) if self.z.support()[0] == 0 and np.isfinite(slope) else np.inf

    @cached_property
    def _nodes(self) -> tuple[Array, Array]:
        """log z and log probability of a trapezoid rule in the logit of z's CDF."""
        logit = np.arange(-6000, 400) / 10
        with np.errstate(all="ignore"):
            p = scipy.special.expit(-np.abs(logit))
            z = np.where(logit < 0, self.z.ppf(p), self.z.isf(p))
        usable = (z > 1e-300) & (z < np.inf)
        log_p = np.log(0.1) - log1p_exp(logit) - log1p_exp(-logit)
        return np.log(z[usable]), log_p[usable]

    @property
    def _log_knee(self) -> float:
        return float(-np.log(self.base.zeta * self.z.isf(1e-6)))

    def _tilts(self, log_u: Real, largest: float, ndim: int) -> tuple[Array, Array]:
        log_z, log_p = (part.reshape(-1, *[1] * ndim) for part in self._nodes)
        return log_z + np.log(self.base.zeta), log_p - self.sigma * log_z

    def _log_laplace(self, log_w: Real) -> Array:
        log_y, log_nu = self._tilts(0, 1, np.ndim(log_w))

        def terms(rows: slice) -> Array:
            return log_nu[rows] - np.exp(np.minimum(log_y[rows] + log_w, 600))

        return log_sum(len(log_y), np.size(log_w), terms)

    def _log_moment(self, power: Real) -> Array:
        log_y, log_nu = self._tilts(0, 1, 0)
        return scipy.special.logsumexp(log_nu + power * log_y)

    def tail_near_infinity(self, x: ArrayLike) -> Array:
        if self.tau == np.inf:
            raise InputError("z stays away from 0, so the large weights follow no power law.")
        # The paper's mu_tau, the base's moment of order tau, times the CDF of z at 1 / x.
        delta = self.tau - self.sigma
        log_moment = scipy.special.gammaln(delta) - scipy.special.gammaln(1 - self.sigma)
        log_moment -= delta * np.log(self.base.zeta)
        return self.eta * np.exp(log_moment + self.z.logcdf(1 / positive("x", x)))
