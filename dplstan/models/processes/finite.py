"""The alternatives to a power law: finitely many atoms, with lognormal or gamma weights."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ...base.numerics import Array, Real, log1p_exp, log_gamma_ratio, log_lower_gamma, panel_rule
from ...data.thinning import Counts, tally
from . import poisson_lognormal
from .base import CRM, counts, positive, require
from .sampling import highest_atom

_ONE_BY_ONE = 30_000  # up to this many atoms, it is quickest to draw them all
_MARKS = np.arange(-40, 40.5, 0.5)  # in widths about the peak


class Finite(CRM):
    """Poisson(eta) atoms with independent weights. Their logs have a density with one peak."""

    eta: Real

    @abstractmethod
    def _log_weights(self, count: int, rng: np.random.Generator) -> Array:
        """The log weights of this many atoms."""

    @abstractmethod
    def _log_moment_below(self, order: int, log_w: float) -> float:
        """log of the mean of one weight to this power, counting it as 0 if it is above w."""

    def limit_proportions(self, j: ArrayLike) -> Array:
        return np.zeros_like(counts("j", j))

    def tail_near_zero(self, x: ArrayLike) -> Array:
        return self.eta * np.ones_like(positive("x", x))

    @property
    def _mean_atoms(self) -> float:
        return float(self.eta)

    @property
    def _log_knee(self) -> float:
        return self._peak[0]

    def _none_below(self, log_w: float) -> bool:
        return bool(np.log(self.eta) + self._log_moment_below(0, log_w) < -40)

    def _refined(self, edges: Array) -> Array:
        """The edges, with the peak among them and as many more as its width calls for."""
        centre, width = self._peak
        marks = centre + width * _MARKS
        return np.union1d(edges, marks[(marks > edges[0]) & (marks < edges[-1])])

    def _atoms(self, low: float, high: float, rng: np.random.Generator) -> Array:
        # Thinning, cell by cell: the intensity is highest at one of a cell's ends.
        if high == np.inf:
            high = highest_atom(self)
        if high <= low:
            return np.empty(0)
        edges = self._refined(np.linspace(low, high, int(8 * (high - low)) + 2))
        at_edges, widths = self._log_intensity(edges), np.diff(edges)
        bound = np.maximum(at_edges[:-1], at_edges[1:])
        cell = np.repeat(np.arange(widths.size), rng.poisson(widths * np.exp(bound)))
        log_w = edges[cell] + widths[cell] * rng.random(cell.size)
        return log_w[-rng.exponential(size=cell.size) < self._log_intensity(log_w) - bound[cell]]

    def _light_rule(self, edges: Array) -> tuple[Array, Array]:
        log_w, log_weight = (part.ravel() for part in panel_rule(self._refined(edges)))
        # One more node carries the total weight of all the atoms below the first edge.
        rest = np.log(self.eta) + self._log_moment_below(1, edges[0]) - edges[0]
        return np.append(edges[0], log_w), np.append(rest, log_weight + self._log_intensity(log_w))

    def _sample(self, n: int, rng: np.random.Generator) -> Counts:
        if self.eta > _ONE_BY_ONE:
            return super()._sample(n, rng)
        # Given that there is an atom, the rest of a Poisson process follows its first point.
        first = -np.log1p(rng.random() * np.expm1(-self.eta))
        log_w = self._log_weights(1 + rng.poisson(max(self.eta - first, 0)), rng)
        weights = np.exp(log_w - log_w.max())
        weights = np.sort(weights[weights > 0])  # numpy gives what rounding leaves to the last
        sizes = rng.multinomial(n, weights / weights.sum())
        return tally((sizes, np.ones_like(sizes)))


@dataclass(frozen=True)
class Lognormal(Finite):
    """Poisson(eta) atoms whose log weights are normal, with mean 0.

    Parameters
    ----------
    spread, eta : float
        The standard deviation of the log weights (sdlog), and the mean number of atoms.

    Examples
    --------
    >>> int(Lognormal(spread=2, eta=1000).psi(1))
    587
    """

    spread: Real
    eta: Real

    def __post_init__(self) -> None:
        require("spread", self.spread, "positive", 0)
        require("eta", self.eta, "positive", 0)

    def tail_near_infinity(self, x: ArrayLike) -> Array:
        log_x = np.log(positive("x", x))
        return np.exp(self._log_intensity(log_x)) * self.spread**2 / log_x

    @property
    def _peak(self) -> tuple[float, float]:
        return 0.0, min(float(self.spread), 1)

    def _log_intensity(self, log_w: Real) -> Array:
        factor = np.log(self.eta) - np.log(self.spread * np.sqrt(2 * np.pi))
        return factor - (log_w / self.spread) ** 2 / 2

    def _log_tail(self, log_x: Real) -> Array:
        return np.log(self.eta) + scipy.special.log_ndtr(-log_x / self.spread)

    def _log_mu(self, m: Real, log_u: Real) -> Array:
        return np.log(self.eta) + poisson_lognormal.log_chance_of(m, log_u, self.spread)

    def _log_psi(self, log_u: Real, min_count: Real = 1) -> Array:
        return np.log(self.eta) + poisson_lognormal.log_chance_from(min_count, log_u, self.spread)

    def _log_weights(self, count: int, rng: np.random.Generator) -> Array:
        return rng.normal(0, self.spread, count)

    def _log_moment_below(self, order: int, log_w: float) -> float:
        shift = order * self.spread
        return float(shift**2 / 2 + scipy.special.log_ndtr(log_w / self.spread - shift))


@dataclass(frozen=True)
class NegativeBinomial(Finite):
    """Poisson(eta) atoms with Gamma(shape, 1) weights, whose counts are negative binomial.

    As the shape falls to 0 it becomes Fisher's log-series, with alpha = eta * shape.

    Parameters
    ----------
    shape, eta : float
        The shape, which ecologists call k, and the mean number of atoms.

    Examples
    --------
    >>> float(NegativeBinomial(shape=2, eta=1000).psi(1).round(9))
    750.0
    """

    shape: Real
    eta: Real

    def __post_init__(self) -> None:
        require("shape", self.shape, "positive", 0)
        require("eta", self.eta, "positive", 0)

    def tail_near_infinity(self, x: ArrayLike) -> Array:
        return self.levy_density(x)

    @property
    def _peak(self) -> tuple[float, float]:
        return float(np.log(self.shape)), min(float(self.shape) ** -0.5, 1)

    def _log_intensity(self, log_w: Real) -> Array:
        factor = np.log(self.eta) - scipy.special.gammaln(self.shape)
        return factor + self.shape * log_w - np.exp(np.minimum(log_w, 600))

    def _log_tail(self, log_x: Real) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(self.eta * scipy.special.gammaincc(self.shape, np.exp(log_x)))

    def _log_mu(self, m: Real, log_u: Real) -> Array:
        shape = self.shape
        ways = log_gamma_ratio(m + 1.0, shape - 1) - scipy.special.gammaln(shape)
        return np.log(self.eta) + ways - m * log1p_exp(-log_u) - shape * log1p_exp(log_u)

    def _log_psi(self, log_u: Real, min_count: Real = 1) -> Array:
        if np.ndim(min_count) == 0 and min_count == 1:
            share = -np.expm1(-self.shape * log1p_exp(log_u))
        else:
            # An incomplete beta function of u / (1 + u), from whichever end keeps the digits.
            b, shape, log_u = np.broadcast_arrays(min_count, self.shape, log_u)
            share, high, expit = np.empty(b.shape), log_u > 12, scipy.special.expit
            share[~high] = scipy.special.betainc(b[~high], shape[~high], expit(log_u[~high]))
            share[high] = scipy.special.betaincc(shape[high], b[high], expit(-log_u[high]))
        return np.log(self.eta) + np.log(np.maximum(share, 1e-300))

    def _log_weights(self, count: int, rng: np.random.Generator) -> Array:
        # Gamma(a) is Gamma(a + 1) U^(1 / a), which in logarithms cannot underflow.
        larger = rng.gamma(self.shape + 1, size=count)
        return np.log(larger) - rng.exponential(size=count) / self.shape

    def _log_moment_below(self, order: int, log_w: float) -> float:
        return float(log_lower_gamma(self.shape + order, log_w) - scipy.special.gammaln(self.shape))
