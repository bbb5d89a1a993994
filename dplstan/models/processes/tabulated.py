"""A completely random measure whose Lévy density is known only on a grid."""

from collections.abc import Callable

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ...base.errors import InputError
from ...base.numerics import (
    NATS,
    Array,
    Real,
    gamma_reach,
    log_exprel,
    log_peak_integral,
    log_poisson,
)
from .base import PowerLawCRM, positive
from .sampling import highest_atom

_PARTS = 8  # into which a spline divides each cell


class Tabulated(PowerLawCRM):
    """The process of a fit that has no formula in Python, as `Fit.process` returns it.

    Beyond each end of the grid, the density goes on as a power law with its last slope.

    Parameters
    ----------
    log_w : ndarray
        Evenly spaced values of the log weight.
    log_intensity : ndarray
        At each, the log of the mean number of atoms per unit of log weight.
    """

    def __init__(self, log_w: Array, log_intensity: Array) -> None:
        # Where it has died away, a spline would only ring, and the slope there is of no account.
        kept = log_intensity > np.nanmax(log_intensity) - 5000
        x, y = log_w[kept], log_intensity[kept]
        if x.size < 4:
            raise InputError("This density is too sharp to simulate. Make it smoother.")
        self.sigma, self.tau = (-np.diff(y) / np.diff(x))[[0, -1]].tolist()
        if not (self.sigma < 1 and self.tau > 0):
            raise InputError(
                "This density has infinitely many heavy items, or an infinite total weight, so it "
                "cannot be simulated. Use a model whose tails fall faster."
            )
        self._x = np.linspace(x[0], x[-1], _PARTS * (x.size - 1) + 1)
        self._y = scipy.interpolate.CubicSpline(x, y)(self._x)

    def __repr__(self) -> str:
        return f"<Tabulated process: exponents {self.sigma:.3g} and {self.tau:.3g} at its ends>"

    def tail_near_zero(self, x: ArrayLike) -> Array:
        log_x = np.log(positive("x", x))
        if self.sigma < 0:
            return np.full_like(log_x, self._mean_atoms)
        return np.exp(self._y[0] - self.sigma * (log_x - self._x[0])) / self.sigma

    def tail_near_infinity(self, x: ArrayLike) -> Array:
        return np.exp(self._y[-1] - self.tau * (np.log(positive("x", x)) - self._x[-1])) / self.tau

    def _log_intensity(self, log_w: Real) -> Array:
        below, above = np.maximum(self._x[0] - log_w, 0), np.maximum(log_w - self._x[-1], 0)
        return np.interp(log_w, self._x, self._y) + self.sigma * below - self.tau * above

    def _log_atoms_between(self, low: Real, high: Real) -> Array:
        """Exact where the log intensity is straight."""
        start = self._log_intensity(low)
        with np.errstate(divide="ignore"):
            return start + np.log(high - low) + log_exprel(self._log_intensity(high) - start)

    def _log_tail(self, log_x: Real) -> Array:
        x = self._x
        cells = np.append(self._log_atoms_between(x[:-1], x[1:]), self._y[-1] - np.log(self.tau))
        from_node = np.logaddexp.accumulate(cells[::-1])[::-1]
        inside = np.minimum(log_x, x[-1])
        node = np.searchsorted(x, inside)
        tail = np.logaddexp(self._log_atoms_between(inside, x[node]), from_node[node])
        return tail - self.tau * (log_x - inside)

    def _smoothed(self, log_f: Callable[[Array], Array], m: Real, log_u: Real) -> Array:
        """log of the integral of Poisson(m; u w) f(log w) over log w."""
        m, log_u = np.broadcast_arrays(m, log_u)
        shape = np.maximum(m - 30, 1 - max(self.sigma, 0))
        low = np.log(shape) - NATS / shape - np.sqrt(2 * NATS / shape)
        high = np.log(gamma_reach(m + max(-self.sigma, 0)))
        return log_peak_integral(lambda x: log_poisson(m, x) + log_f(x - log_u), low, high)

    def _log_mu(self, m: Real, log_u: Real) -> Array:
        return self._smoothed(self._log_intensity, m, log_u)

    def _log_psi(self, log_u: Real, min_count: Real = 1) -> Array:
        # An atom is seen b times by u if its weight is above Gamma(b) / u.
        return np.log(min_count) + self._smoothed(self._log_tail, min_count, log_u)

    @property
    def _mean_atoms(self) -> float:
        if self.sigma >= 0:
            return np.inf
        return float(np.exp(self._log_tail(self._x[0])) - np.exp(self._y[0]) / self.sigma)

    @property
    def _log_knee(self) -> float:
        return float(self._x[0] + 20)

    @property
    def _peak(self) -> tuple[float, float]:
        # Most of the weight lies here. A heavy tail would carry it off, so that is damped.
        return float(self._x[np.argmax(self._y + np.minimum(self._x, 0))]), 0.25

    def _none_below(self, log_w: float) -> bool:
        if self.sigma >= 0:
            return False
        highest = self._y[self._x < log_w].max(initial=self._log_intensity(log_w))
        return bool(highest - np.log(min(-self.sigma, 0.01)) < -40)

    def _atoms(self, low: float, high: float, rng: np.random.Generator) -> Array:
        high = highest_atom(self) if high == np.inf else high
        if high <= low:
            return np.empty(0)
        edges = np.r_[low, self._x[(self._x > low) & (self._x < high)], high]
        counts = rng.poisson(np.exp(self._log_atoms_between(edges[:-1], edges[1:])))
        cell = np.repeat(np.arange(counts.size), counts)
        # Within a cell, the distance from its denser end is a truncated exponential variable.
        rise = np.diff(self._log_intensity(edges))[cell]
        fall = np.maximum(np.abs(rise), 1e-12)
        part = -np.log1p(rng.random(cell.size) * np.expm1(-fall)) / fall
        return edges[cell] + np.diff(edges)[cell] * np.where(rise > 0, 1 - part, part)
