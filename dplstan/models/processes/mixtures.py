"""The paper's second general construction: a GGP plus finitely many heavy-tailed atoms."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ...base.numerics import (
    NATS,
    Array,
    Real,
    gamma_reach,
    log1p_exp,
    log_gamma_ratio,
    log_peak_integral,
    log_poisson,
    panel_rule,
)
from .base import CRM, PowerLaw, positive, require, require_positive_law
from .sampling import check_room
from .tilted import GGP, require_tilted


def _exp(log_w: Real) -> Array:
    return np.exp(np.clip(log_w, -700, 700))


class Mixture(CRM, PowerLaw):
    """The atoms of `base`, and Poisson(`beta`) more with weights drawn from `heavy`."""

    beta: Real

    @property
    @abstractmethod
    def _parts(self) -> tuple[GGP, Any]:
        """The GGP, and the heavy weights' distribution."""

    @property
    def _log_knee(self) -> float:
        base, heavy = self._parts
        return min(base._log_knee, float(np.log(heavy.ppf(0.01))))

    @property
    def _mean_atoms(self) -> float:
        return float(self._parts[0]._mean_atoms + self.beta)

    def _none_below(self, log_w: float) -> bool:
        base, heavy = self._parts
        return base._none_below(log_w) and bool(self.beta * heavy.cdf(_exp(log_w)) < np.exp(-40))

    def _heavy_log_intensity(self, log_w: Real) -> Array:
        with np.errstate(all="ignore"):
            inside = self._heavy_log_density(log_w)
        return np.where((np.abs(log_w) < 700) & ~np.isnan(inside), inside, -np.inf)

    def _heavy_log_density(self, log_w: Real) -> Array:
        """Of log w. A closed form is several times faster than scipy's way to it."""
        return self._parts[1].logpdf(_exp(log_w)) + log_w

    def _smooth(self, log_f: Callable[[Array], Array], m: Real, log_u: Real) -> Array:
        """log ∫ Poisson(m; u w) f(log w) d log w, over the heavy weights' support."""
        heavy = self._parts[1]
        m, log_u, least = np.broadcast_arrays(m, log_u, heavy.ppf(1e-14))
        least = np.log(np.maximum(least, 1e-300)) + log_u
        # A tail exponent of up to 30 can pull the peak this far below the Poisson's own.
        shape = np.maximum(m - 30, 0.01)
        low = np.log(shape) - NATS / shape - np.sqrt(2 * NATS / shape)
        with np.errstate(divide="ignore"):
            start, end = (np.log(bound) + log_u for bound in heavy.support())
        low = np.maximum(start, np.maximum(low, np.minimum(least, 0) - NATS - 10))
        high = np.minimum(end, np.logaddexp(np.log(gamma_reach(m)), least))
        low = np.minimum(low, high - 1e-9)
        return log_peak_integral(lambda x: log_poisson(m, x) + log_f(x - log_u), low, high)

    def _heavy_log_mu(self, m: Real, log_u: Real) -> Array:
        return self._smooth(self._heavy_log_intensity, m, log_u)

    def _with(self, base: Array, heavy: Array) -> Array:
        return np.logaddexp(base, np.log(self.beta) + heavy)

    def _log_intensity(self, log_w: Real) -> Array:
        return self._with(self._parts[0]._log_intensity(log_w), self._heavy_log_intensity(log_w))

    def _log_tail(self, log_x: Real) -> Array:
        base, heavy = self._parts
        return self._with(base._log_tail(log_x), heavy.logsf(_exp(log_x)))

    def _log_mu(self, m: Real, log_u: Real) -> Array:
        return self._with(self._parts[0]._log_mu(m, log_u), self._heavy_log_mu(m, log_u))

    def _log_psi(self, log_u: Real, min_count: Real = 1) -> Array:
        # An atom is seen b times by u if its weight is above Gamma(b) / u.
        base, heavy = self._parts
        with np.errstate(divide="ignore", over="ignore"):
            surely = np.log(scipy.special.gammainc(min_count, _exp(log_u) * heavy.support()[0]))
            maybe = self._smooth(lambda log_w: heavy.logsf(_exp(log_w)), min_count, log_u)
        seen = np.logaddexp(surely, np.log(min_count) + maybe)
        return self._with(base._log_psi(log_u, min_count), seen)

    def tail_near_zero(self, x: ArrayLike) -> Array:
        return self._parts[0].tail_near_zero(x) + (self.beta if np.all(self.sigma < 0) else 0)

    def tail_near_infinity(self, x: ArrayLike) -> Array:
        return self.beta * self._parts[1].sf(positive("x", x))

    def _atoms(self, low: float, high: float, rng: np.random.Generator) -> Array:
        base, heavy = self._parts
        above, below = (0 if high == np.inf else heavy.sf(_exp(high))), heavy.sf(_exp(low))
        check_room(self.beta * (below - above))
        count = rng.poisson(self.beta * max(below - above, 0))
        with np.errstate(divide="ignore", over="ignore"):
            drawn = np.log(heavy.isf(above + (below - above) * rng.random(count)))
        return np.append(base._atoms(low, high, rng), np.clip(drawn, low, 700))

    def _light_rule(self, edges: Array) -> tuple[Array, Array]:
        base, heavy = self._parts
        with np.errstate(divide="ignore"):
            marks = np.log([*heavy.support(), *heavy.ppf([1e-6, 0.01, 0.1, 0.5, 0.9, 0.99])])
        finer = np.union1d(edges, marks[(marks > edges[0]) & (marks < edges[-1])])
        log_w, log_weight = (part.ravel() for part in panel_rule(finer))
        log_atoms = np.log(self.beta) + log_weight + self._heavy_log_intensity(log_w)
        nodes, log_masses = base._light_rule(edges)
        return np.append(nodes, log_w), np.append(log_masses, log_atoms)


@dataclass(frozen=True)
class GGPMixture(Mixture):
    """A GGP plus Poisson(`beta`) atoms with weights drawn from `heavy`.

    Parameters
    ----------
    base : GGP
        Its `zeta` must be positive.
    beta : float
        The mean number of heavy atoms, which is eta times the paper's beta.
    heavy : distribution
        A frozen `scipy.stats` distribution on the positive numbers, with a smooth density that
        has one peak.

    Examples
    --------
    >>> from scipy import stats
    >>> process = GGPMixture(GGP(sigma=0.3, eta=100), beta=20, heavy=stats.pareto(2))
    >>> float(process.tail(1000).round(9))
    2e-05
    """

    base: GGP
    beta: Real
    heavy: Any

    def __post_init__(self) -> None:
        require_tilted(self.base)
        require("beta", self.beta, "positive", 0)
        require_positive_law("heavy", self.heavy)
        object.__setattr__(self, "sigma", self.base.sigma)

    @property
    def _parts(self) -> tuple[GGP, Any]:
        return self.base, self.heavy


@dataclass(frozen=True)
class _NamedMixture(Mixture):
    sigma: Real
    tau: Real
    eta: Real
    beta: Real
    scale: Real = 1.0

    _family = ""  # the name in scipy.stats of a distribution whose one shape is tau

    def __post_init__(self) -> None:
        require("sigma", self.sigma, "below 1", high=1)
        for name in ("tau", "eta", "beta", "scale"):
            require(name, getattr(self, name), "positive", 0)

    @cached_property
    def _parts(self) -> tuple[GGP, Any]:
        heavy = getattr(scipy.stats, self._family)(self.tau, scale=self.scale)
        return GGP(self.sigma, self.eta), heavy


class GGPPareto(_NamedMixture):
    """A GGP plus Poisson(beta) atoms with P(w > x) = (x / scale)^(-tau).

    Parameters
    ----------
    sigma, tau, eta, beta, scale : float
        `sigma` and `eta` are those of the `GGP`. The others must be positive.
    """

    _family = "pareto"

    def _heavy_log_mu(self, m: Real, log_u: Real) -> Array:
        # tau s^tau Gamma(m - tau, s) / m!, which scipy has for m > tau.
        m, tau, log_s = np.broadcast_arrays(m, self.tau, log_u + np.log(self.scale))
        a = np.maximum(m - tau, 0.5)
        upper = scipy.special.gammaincc(a, _exp(log_s))
        result = np.log(tau * np.maximum(upper, 1e-300)) + tau * log_s
        result = np.array(result - log_gamma_ratio(a, 1 + tau))
        hard = m - tau < 0.5
        if hard.any():
            unit = GGPPareto(0.5, tau[hard], 1.0, 1.0)
            result[hard] = Mixture._heavy_log_mu(unit, m[hard], log_s[hard])
        return np.where(upper > 0, result, -np.inf)


class GGPGeneralizedPareto(_NamedMixture):
    """A GGP plus Poisson(beta) atoms with P(w > x) = (1 + x / scale)^(-tau).

    Parameters
    ----------
    sigma, tau, eta, beta, scale : float
        `sigma` and `eta` are those of the `GGP`. The others must be positive.
    """

    _family = "lomax"

    def _heavy_log_density(self, log_w: Real) -> Array:
        log_x = log_w - np.log(self.scale)
        return np.log(self.tau) + log_x - (1 + self.tau) * log1p_exp(log_x)


class GGPInverseGamma(_NamedMixture):
    """A GGP plus Poisson(beta) atoms with w = scale / Gamma(tau).

    Parameters
    ----------
    sigma, tau, eta, beta, scale : float
        `sigma` and `eta` are those of the `GGP`. The others must be positive.
    """

    _family = "invgamma"

    def _heavy_log_density(self, log_w: Real) -> Array:
        log_g = np.log(self.scale) - log_w
        return self.tau * log_g - np.exp(log_g) - scipy.special.gammaln(self.tau)
