"""The generalized gamma process, and the two processes that mix it over its tilt y."""

from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ...base.errors import InputError
from ...base.numerics import (
    Array,
    Real,
    gamma_reach,
    half_line_rule,
    log1p_exp,
    log_exponential_integral,
    log_exprel,
    log_lower_gamma,
    log_size_factor,
    log_sum,
)
from .base import PowerLawCRM, positive, require
from .sampling import highest_atom


def _ggp_log_psi(sigma: Real, log_u: Real, b: Real) -> Array:
    """log psi_b of the GGP with tilt 1 and mass 1."""
    if np.all(b == 1):
        log1p_u = log1p_exp(log_u)
        return np.where(log_u < -40, log_u, np.log(log1p_u + 1e-300)) + log_exprel(sigma * log1p_u)
    # psi_b is b * size_factor(b) times the integral of (1 - exp(-v))^(-1 - sigma) exp(-b v)
    # from v = log(1 + 1 / u). Below v = exp(-25) / b that integrand is a pure power.
    sigma, log_u, b = np.broadcast_arrays(sigma, log_u, b)
    capped = np.minimum(log_u, np.log(b) + 25)
    start, gap = log1p_exp(-capped), log_u - capped
    shape = np.maximum(1, -sigma)
    knee, top = -np.log(b + 1 / start) - 1, np.log(gamma_reach(shape) / b)
    x, log_weight = half_line_rule(knee, top, (1, shape), start.ndim, nats=24)

    def terms(rows: slice) -> Array:
        v = start + np.exp(x[rows])
        return log_weight[rows] + x[rows] - b * v - (1 + sigma) * np.log(-np.expm1(-v))

    with np.errstate(divide="ignore"):
        power = sigma * capped + np.log(gap) + log_exprel(sigma * gap)
    integral = np.logaddexp(power, log_sum(len(x), start.size, terms))
    return integral + log_size_factor(b, sigma) + np.log(b)


class TiltMixture(PowerLawCRM):
    """A process with Lévy density eta w^(-1 - sigma) / Gamma(1 - sigma) ∫ exp(-y w) nu(dy)."""

    eta: Real

    @abstractmethod
    def _tilts(self, log_u: Real, largest: float, ndim: int) -> tuple[Array, Array]:
        """log y and log nu of a rule, on a new first axis, for counts up to `largest` at u."""

    @abstractmethod
    def _log_laplace(self, log_w: Real) -> Array:
        """log ∫ exp(-y w) nu(dy), which never increases with w."""

    @abstractmethod
    def _log_moment(self, power: Real) -> Array:
        """log ∫ y^power nu(dy)."""

    def _shape(self, *arguments: Real) -> tuple[int, ...]:
        numbers = [v for v in vars(self).values() if isinstance(v, np.ndarray)]
        return np.broadcast_shapes(*map(np.shape, [*numbers, *arguments]))

    def _log_intensity(self, log_w: Real) -> Array:
        factor = np.log(self.eta) - scipy.special.gammaln(1 - self.sigma)
        return factor - self.sigma * log_w + self._log_laplace(log_w)

    def _log_mu(self, m: Real, log_u: Real) -> Array:
        shape = self._shape(m, log_u)
        log_y, log_nu = self._tilts(log_u, np.max(m), len(shape))
        log_ratio, power = log1p_exp(log_y - log_u), self.sigma - m
        total = log_sum(len(log_y), int(np.prod(shape)), lambda r: log_nu[r] + power * log_ratio[r])
        return np.log(self.eta) + self.sigma * log_u + log_size_factor(m, self.sigma) + total

    def _log_psi(self, log_u: Real, min_count: Real = 1) -> Array:
        shape = self._shape(min_count, log_u)
        log_y, log_nu = self._tilts(log_u, np.max(min_count), len(shape))
        log_mass = np.broadcast_to(log_nu + self.sigma * log_y, (len(log_y), *shape))

        def terms(rows: slice) -> Array:
            return log_mass[rows] + _ggp_log_psi(self.sigma, log_u - log_y[rows], min_count)

        return np.log(self.eta) + log_sum(len(log_y), 64 * int(np.prod(shape)), terms)

    def _log_tail(self, log_x: Real) -> Array:
        shape = self._shape(log_x)
        log_y, log_nu = self._tilts(-log_x, 1, len(shape))

        def terms(rows: slice) -> Array:
            return log_nu[rows] + log_exponential_integral(self.sigma, log_x + log_y[rows])

        factor = np.log(self.eta) - scipy.special.gammaln(1 - self.sigma) - self.sigma * log_x
        return factor + log_sum(len(log_y), int(np.prod(shape)), terms)

    def tail_near_zero(self, x: ArrayLike) -> Array:
        x, sigma = positive("x", x), self.sigma
        if np.all(sigma > 0):
            shape = x**-sigma / (sigma * scipy.special.gamma(1 - sigma))
        elif sigma == 0:
            shape = -np.log(x)
        else:
            return np.full_like(x, self._mean_atoms)
        return self.eta * np.exp(self._log_moment(0)) * shape

    @property
    def _mean_atoms(self) -> float:
        if self.sigma >= 0:
            return np.inf
        return float(self.eta * np.exp(self._log_moment(self.sigma)) / -self.sigma)

    def _none_below(self, log_w: float) -> bool:
        if self.sigma >= 0 or log_w > self._log_knee:
            return False
        return bool(self._log_intensity(log_w) - np.log(-self.sigma) < -40)

    def _atoms(self, low: float, high: float, rng: np.random.Generator) -> Array:
        # Thinning, cell by cell: intensity * w^sigma never increases, which gives the bound.
        high = highest_atom(self) if high == np.inf else high
        if high <= low:
            return np.empty(0)
        cells = int((high - low) * max(4, -self.sigma)) + 1
        width = (high - low) / cells
        left = low + width * np.arange(cells)
        bound = self._log_intensity(left) + max(-self.sigma, 0) * width
        cell = np.repeat(np.arange(cells), rng.poisson(width * np.exp(bound)))
        log_w = left[cell] + width * rng.random(cell.size)
        return log_w[-rng.exponential(size=cell.size) < self._log_intensity(log_w) - bound[cell]]


@dataclass(frozen=True)
class GGP(TiltMixture):
    """The generalized gamma process: density eta w^(-1 - sigma) exp(-zeta w) / Gamma(1 - sigma).

    Parameters
    ----------
    sigma : float
        The exponent of rare items, below 1. At 0, this is the gamma process.
    eta, zeta : float, default 1
        The mass, and the exponential tilt. With `zeta=0`, this is the stable process.

    Examples
    --------
    >>> float(GGP(sigma=0.5, eta=2).psi(3).round(9))
    4.0
    """

    sigma: Real
    eta: Real = 1.0
    zeta: Real = 1.0

    def __post_init__(self) -> None:
        require("eta", self.eta, "positive", 0)
        if self._is_stable:
            require("sigma", self.sigma, "in (0, 1) for a stable process (zeta = 0)", 0, 1)
        else:
            require("sigma", self.sigma, "below 1", high=1)
            require("zeta", self.zeta, "positive, or 0 for a stable process", 0)

    @property
    def _is_stable(self) -> bool:
        return bool(np.all(self.zeta == 0))

    @property
    def _log_knee(self) -> float:
        return 0.0 if self._is_stable else float(-np.log(self.zeta))

    def _tilts(self, log_u: Real, largest: float, ndim: int) -> tuple[Array, Array]:
        zero = np.zeros([1] * (ndim + 1))
        return zero + (-np.inf if self._is_stable else np.log(self.zeta)), zero

    def _log_laplace(self, log_w: Real) -> Array:
        return -self.zeta * np.exp(np.minimum(log_w, 600))

    def _log_moment(self, power: Real) -> Array:
        return scipy.special.xlogy(power, self.zeta)

    def _log_psi(self, log_u: Real, min_count: Real = 1) -> Array:
        if not self._is_stable:
            return super()._log_psi(log_u, min_count)
        factor = np.log(self.eta * min_count / self.sigma) + log_size_factor(min_count, self.sigma)
        return factor + self.sigma * log_u

    def tail_near_infinity(self, x: ArrayLike) -> Array:
        return self.tail(x) if self._is_stable else self.levy_density(x) / self.zeta


def require_tilted(base: object) -> None:
    """Refuse a base for the paper's constructions unless it is a GGP with an exponential tail."""
    if not isinstance(base, GGP) or base.zeta == 0:
        raise InputError(f"base must be a GGP with a positive zeta, not {base!r}.")


@dataclass(frozen=True)
class Stable(GGP):
    """The stable process: the GGP with no tilt, and one power law throughout.

    Parameters
    ----------
    sigma, eta : float
        The exponent, in (0, 1), and the mass.
    """

    zeta: Real = field(default=0.0, init=False, repr=False)


@dataclass(frozen=True)
class DoublePowerLaw(TiltMixture):
    """A tilt mixture whose nu has the density y^(tau - sigma - 1) near 0."""

    sigma: Real
    tau: Real
    eta: Real = 1.0
    c: Real = 1.0

    def __post_init__(self) -> None:
        require("sigma", self.sigma, "below 1", high=1)
        require("tau", self.tau, "above both 0 and sigma", np.maximum(self.sigma, 0))
        require("eta", self.eta, "positive", 0)
        require("c", self.c, "positive", 0)

    @property
    def _delta(self) -> Real:
        return self.tau - self.sigma

    def _rule(self, log_u: Real, largest: float, ndim: int) -> tuple[Array, Array]:
        """A rule in log t, for a weight exp(-t) and a tilt that is about t when both are small."""
        powers = np.minimum(self._delta, self.tau), np.maximum(self._delta, self.tau)
        knee = np.log1p(powers[0] / 4) - log1p_exp(np.log(largest - self.sigma) - log_u)
        return half_line_rule(np.minimum(knee, 0) - 1, np.log(gamma_reach(powers[1])), powers, ndim)

    def tail_near_infinity(self, x: ArrayLike) -> Array:
        log_factor = scipy.special.gammaln(self._delta) - scipy.special.gammaln(1 - self.sigma)
        return self.eta / self.tau * np.exp(log_factor - self.tau * np.log(positive("x", x)))

    def crossover(self, u: ArrayLike) -> Array:
        """The count at which the two power-law asymptotes of mu_m meet, at time u.

        Parameters
        ----------
        u : array_like

        Returns
        -------
        ndarray
        """
        if np.any(self.sigma <= 0):
            raise InputError("With sigma <= 0 there is only one power law, and so no crossover.")
        log_ratio = scipy.special.gammaln(self._delta) - self._log_moment(0)
        return positive("u", u) * np.exp(log_ratio / self._delta)


@dataclass(frozen=True)
class GBFRY(DoublePowerLaw):
    """The generalized BFRY process: two power laws, with a sharp bend between them.

    Its Lévy density is eta w^(-1 - tau) gamma(tau - sigma, c w) / Gamma(1 - sigma).

    Parameters
    ----------
    sigma : float
        The exponent of rare items, below 1. If it is negative, there are finitely many atoms.
    tau : float
        The exponent of common items, above both 0 and `sigma`.
    eta, c : float, default 1
        The mass, which multiplies the density, and the inverse of the weights' scale.

    References
    ----------
    Ayed, Lee and Caron (2019), arXiv:1902.04714, equation (17).

    Examples
    --------
    >>> int(GBFRY(sigma=0.1, tau=2, eta=4000).psi(250))
    16577
    """

    @property
    def _log_knee(self) -> float:
        return float(-np.log(self.c))

    def _tilts(self, log_u: Real, largest: float, ndim: int) -> tuple[Array, Array]:
        log_c = np.log(self.c)
        log_t, log_weight = self._rule(log_u - log_c, largest, ndim)
        t = np.exp(log_t)
        log_y = log_t + log_exprel(-t)  # y / c = 1 - exp(-t)
        log_nu = log_weight + log_t - t + (self._delta - 1) * log_y + self._delta * log_c
        return log_y + log_c, log_nu

    def _log_laplace(self, log_w: Real) -> Array:
        return log_lower_gamma(self._delta, log_w + np.log(self.c)) - self._delta * log_w

    def _log_moment(self, power: Real) -> Array:
        return (self._delta + power) * np.log(self.c) - np.log(self._delta + power)

    def _log_psi(self, log_u: Real, min_count: Real = 1) -> Array:
        # By parts, tau psi_b is b mu_b plus the psi_b of a GGP at the largest tilt.
        log_c = np.log(self.c)
        edge = np.log(self.eta) + self.tau * log_c
        edge = edge + _ggp_log_psi(self.sigma, log_u - log_c, min_count)
        inner = np.log(min_count) + self._log_mu(min_count, log_u)
        return np.logaddexp(edge, inner) - np.log(self.tau)


@dataclass(frozen=True)
class BetaPrime(DoublePowerLaw):
    """The beta prime process: two power laws, with a gentle bend between them.

    Its Lévy density is eta Gamma(tau - sigma) w^(-1 - sigma) (c + w)^(sigma - tau)
    / Gamma(1 - sigma).

    Parameters
    ----------
    sigma, tau : float
        The exponents of rare and of common items: sigma < 1, and tau > max(0, sigma).
    eta, c : float, default 1
        The mass, which multiplies the density, and the scale of the weights.

    References
    ----------
    Ayed, Lee and Caron (2019), arXiv:1902.04714, equation (20).

    Examples
    --------
    >>> float(BetaPrime(sigma=0.1, tau=2, eta=4000).crossover(250))
    250.0
    """

    @property
    def _log_knee(self) -> float:
        return float(np.log(self.c / (1 + self._delta)))

    def _tilts(self, log_u: Real, largest: float, ndim: int) -> tuple[Array, Array]:
        log_c = np.log(self.c)
        log_t, log_weight = self._rule(log_u + log_c, largest, ndim)
        return log_t - log_c, log_weight + self._delta * (log_t - log_c) - np.exp(log_t)

    def _log_laplace(self, log_w: Real) -> Array:
        log_sum_cw = np.logaddexp(np.log(self.c), log_w)
        return scipy.special.gammaln(self._delta) - self._delta * log_sum_cw

    def _log_moment(self, power: Real) -> Array:
        return scipy.special.gammaln(self._delta + power) - (self._delta + power) * np.log(self.c)

    def _log_psi(self, log_u: Real, min_count: Real = 1) -> Array:
        if np.all(min_count == 1):
            return super()._log_psi(log_u)
        # One integral in place of two: r^(-sigma) (1 + r)^(sigma - b) gamma(tau, c u r) d log r.
        sigma, tau, b = self.sigma, self.tau, min_count
        shape, log_u = self._shape(b, log_u), log_u + np.log(self.c)
        knee = np.minimum(-np.log(b - sigma), -log_u) - 1
        flat = np.minimum(np.log(gamma_reach(tau)) - log_u, _log_reach(self._delta, b - tau))
        top = np.logaddexp(flat, log1p_exp(flat) + _log_reach(np.maximum(-sigma, 0), b))
        log_r, log_weight = half_line_rule(knee, top, (self._delta, self._delta), len(shape))

        def terms(rows: slice) -> Array:
            x = log_r[rows]
            inner = log_lower_gamma(tau, log_u + x) - sigma * x + (sigma - b) * log1p_exp(x)
            return log_weight[rows] + inner

        factor = np.log(self.eta * b) - tau * np.log(self.c) + log_size_factor(b, sigma)
        return factor + log_sum(len(log_r), int(np.prod(shape)), terms)


def _log_reach(a: Real, b: Real) -> Array:
    """log of a value that a beta prime variable with shapes a and b all but never passes."""
    power = gamma_reach(a) / np.maximum(b, 0.01)
    return np.log(power) + log_exprel(power)
