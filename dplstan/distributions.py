"""The generalized BFRY distribution for scipy.stats: ``gbfry(kappa, alpha)``."""

from typing import Any

import numpy as np
from scipy import special, stats
from scipy.optimize import elementwise

from .base.numerics import Array, log_lower_gamma
from .models.processes.base import require

__all__ = ["bfry", "gbfry"]


def _log_excess(log_w: Array, kappa: Array, alpha: Array) -> Array:
    """log(P(W > w) - P(X > w)), which is also log(w f(w) / alpha)."""
    return log_lower_gamma(kappa + alpha, log_w) - alpha * log_w - special.gammaln(kappa)


def _log_cdf(log_w: Array, kappa: Array, alpha: Array) -> Array:
    below = log_lower_gamma(kappa, log_w) - special.gammaln(kappa)
    return below + np.log(-np.expm1(_log_excess(log_w, kappa, alpha) - below))


def _log_sf(log_w: Array, kappa: Array, alpha: Array) -> Array:
    with np.errstate(divide="ignore", over="ignore"):
        above = np.log(special.gammaincc(kappa, np.exp(log_w)))
    return np.logaddexp(above, _log_excess(log_w, kappa, alpha))


def _quantile(below: Array, above: Array, kappa: Array, alpha: Array) -> Array:
    """The w with these two tail probabilities, solved in log w from the smaller of them."""

    def gap(log_w: Array, below: Array, above: Array, kappa: Array, alpha: Array) -> Array:
        left = _log_cdf(log_w, kappa, alpha) - np.log(below)
        return np.where(below < above, left, np.log(above) - _log_sf(log_w, kappa, alpha))

    arguments = below, above, kappa, alpha
    bracket = elementwise.bracket_root(gap, np.log(kappa), args=arguments).bracket
    with np.errstate(over="ignore"):
        return np.exp(elementwise.find_root(gap, bracket, args=arguments).x)


class _GeneralizedBFRY(stats.rv_continuous):
    """The generalized BFRY distribution: W = X / Y, X ~ Gamma(kappa), Y ~ Beta(alpha, 1).

    Its density is alpha w^(-1 - alpha) gamma(kappa + alpha, w) / Gamma(kappa), for positive
    kappa and alpha. Moments of order alpha and above are infinite.
    """

    def _logpdf(self, w: Array, kappa: Array, alpha: Array) -> Array:
        log_w = np.log(np.maximum(w, 5e-324))
        inside = np.log(alpha) - log_w + _log_excess(log_w, kappa, alpha)
        at_zero = np.log(alpha / (kappa + alpha)) + special.xlogy(kappa - 1, 0)
        return np.where(w > 0, inside, at_zero)

    def _pdf(self, w: Array, kappa: Array, alpha: Array) -> Array:
        return np.exp(self._logpdf(w, kappa, alpha))

    def _logcdf(self, w: Array, kappa: Array, alpha: Array) -> Array:
        return _log_cdf(np.log(w), kappa, alpha)

    def _cdf(self, w: Array, kappa: Array, alpha: Array) -> Array:
        return np.exp(self._logcdf(w, kappa, alpha))

    def _logsf(self, w: Array, kappa: Array, alpha: Array) -> Array:
        return _log_sf(np.log(w), kappa, alpha)

    def _sf(self, w: Array, kappa: Array, alpha: Array) -> Array:
        return np.exp(self._logsf(w, kappa, alpha))

    def _ppf(self, p: Array, kappa: Array, alpha: Array) -> Array:
        return _quantile(p, 1 - p, kappa, alpha)

    def _isf(self, p: Array, kappa: Array, alpha: Array) -> Array:
        return _quantile(1 - p, p, kappa, alpha)

    def _rvs(self, kappa: Array, alpha: Array, size: Any = None, random_state: Any = None) -> Array:
        return random_state.gamma(kappa, size=size) * (1 + random_state.pareto(alpha, size=size))

    def _munp(self, order: int, kappa: Array, alpha: Array) -> Array:
        with np.errstate(divide="ignore"):
            return alpha * special.poch(kappa, order) / np.maximum(alpha - order, 0.0)

    def _stats(self, kappa: Array, alpha: Array) -> tuple[Array, Array, None, None]:
        mean, second = self._munp(1, kappa, alpha), self._munp(2, kappa, alpha)
        return mean, second - np.where(alpha > 2, mean, 0) ** 2, None, None


gbfry = _GeneralizedBFRY(a=0, name="gbfry", shapes="kappa, alpha")


def bfry(alpha: float) -> Any:
    """The BFRY distribution, which is `gbfry` with kappa = 1 - alpha.

    Parameters
    ----------
    alpha : float
        The tail exponent, in (0, 1).

    Returns
    -------
    frozen scipy.stats distribution
    """
    require("alpha", alpha, "in (0, 1)", 0, 1)
    return gbfry(1 - alpha, alpha)
