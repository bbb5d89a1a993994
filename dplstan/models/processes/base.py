"""What every process offers, and what a completely random measure adds."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ...base.errors import InputError, whole_number
from ...base.numerics import Array, Real, log_size_factor, panel_rule
from ...base.seeds import Seed, generator
from ...data.thinning import Counts
from . import sampling


def require(name: str, value: Any, valid: str, low: Real = -np.inf, high: Real = np.inf) -> None:
    """Refuse a parameter unless low < value < high, naming the valid range."""
    try:
        if np.asarray(value).dtype.kind in "fiu" and np.all((value > low) & (value < high)):
            return
    except TypeError:
        pass
    raise InputError(f"{name} must be {valid}, not {value!r}.")


def require_positive_law(name: str, law: Any) -> None:
    """Refuse anything but a frozen, continuous scipy distribution on the positive numbers."""
    try:
        usable = law.support()[0] >= 0 and np.isfinite(law.logpdf(law.ppf(0.5)))
    except (AttributeError, TypeError):
        usable = False
    if not usable:
        raise InputError(
            f"{name} must be a frozen, continuous scipy.stats distribution on the positive "
            f"numbers, such as scipy.stats.gamma(2), not {law!r}."
        )


def positive(name: str, values: ArrayLike) -> Array:
    """An argument as an array of positive floats."""
    array = np.asarray(values, dtype=float)
    if not np.all((array > 0) & (array < np.inf)):
        raise InputError(f"{name} must be positive and finite, not {values!r}.")
    return array


def counts(name: str, values: ArrayLike) -> Array:
    """An argument as an array of counts. They need not be whole: the formulas interpolate."""
    array = positive(name, values)
    if np.any(array < 1):
        raise InputError(f"{name} must be 1 or more, not {values!r}.")
    return array


class Process(ABC):
    """A random discrete probability measure, from which `dplstan.simulate` draws samples."""

    @abstractmethod
    def limit_proportions(self, j: ArrayLike) -> Array:
        """The limit p_j of the share of items seen j times, as n grows. It is 0 unless sigma > 0.

        Parameters
        ----------
        j : array_like

        Returns
        -------
        ndarray
        """

    @abstractmethod
    def largest_weights(self, k: int, *, seed: Seed = None) -> Array:
        """Draw the k largest weights, in decreasing order, with zeros if there are fewer atoms.

        They are not normalized, except that Pitman-Yor's are probabilities.

        Parameters
        ----------
        k : int
        seed : int or numpy.random.Generator, optional

        Returns
        -------
        ndarray
        """

    @abstractmethod
    def _sample(self, n: int, rng: np.random.Generator) -> Counts:
        """The sizes and clusters of n observations."""


class PowerLaw(Process):
    """A process whose light weights follow a power law, with the exponent sigma."""

    sigma: Real

    def limit_proportions(self, j: ArrayLike) -> Array:
        alpha = np.maximum(self.sigma, 0)
        return alpha * np.exp(log_size_factor(counts("j", j), alpha))


class CRM(Process, sampling.AtomSource):
    """A completely random measure, given by its Lévy density. Everything includes the mass eta.

    By time u, an atom of weight w has been seen a Poisson(u w) number of times. Every method
    broadcasts over its arguments and the process's parameters.
    """

    def levy_density(self, w: ArrayLike) -> Array:
        """The Lévy density eta rho(w): the mean number of atoms per unit of weight, at weight w.

        Parameters
        ----------
        w : array_like

        Returns
        -------
        ndarray
        """
        log_w = np.log(positive("w", w))
        return np.exp(self._log_intensity(log_w) - log_w)

    def tail(self, x: ArrayLike) -> Array:
        """The tail Lévy intensity: the mean number of atoms with a weight above x.

        Parameters
        ----------
        x : array_like

        Returns
        -------
        ndarray
        """
        return np.exp(self._log_tail(np.log(positive("x", x))))

    @abstractmethod
    def tail_near_zero(self, x: ArrayLike) -> Array:
        """The asymptote of `tail` as the weight x falls to 0: a power, a logarithm or a constant.

        Parameters
        ----------
        x : array_like

        Returns
        -------
        ndarray
        """

    @abstractmethod
    def tail_near_infinity(self, x: ArrayLike) -> Array:
        """The asymptote of `tail` as the weight x grows.

        Parameters
        ----------
        x : array_like

        Returns
        -------
        ndarray
        """

    def psi(self, u: ArrayLike, *, min_count: ArrayLike = 1) -> Array:
        """The Laplace exponent: the mean number of items seen `min_count` times or more by time u.

        Parameters
        ----------
        u, min_count : array_like

        Returns
        -------
        ndarray
        """
        return np.exp(self._log_psi(np.log(positive("u", u)), counts("min_count", min_count)))

    def log_kappa(self, m: ArrayLike, u: ArrayLike) -> Array:
        """The logarithm of `kappa`, for the count m at time u.

        Parameters
        ----------
        m, u : array_like

        Returns
        -------
        ndarray
        """
        m, log_u = counts("m", m), np.log(positive("u", u))
        return self._log_mu(m, log_u) + scipy.special.gammaln(m + 1) - m * log_u

    def kappa(self, m: ArrayLike, u: ArrayLike) -> Array:
        """The integral of w^m exp(-u w) eta rho(w). It soon overflows, and `log_kappa` does not.

        Parameters
        ----------
        m, u : array_like

        Returns
        -------
        ndarray
        """
        return np.exp(self.log_kappa(m, u))

    def expected_spectrum(self, m: ArrayLike, u: ArrayLike) -> Array:
        """The mean number of items seen m times by time u: mu_m = u^m kappa(m, u) / m!.

        Parameters
        ----------
        m, u : array_like

        Returns
        -------
        ndarray
        """
        return np.exp(self._log_mu(counts("m", m), np.log(positive("u", u))))

    def largest_weights(self, k: int, *, seed: Seed = None) -> Array:
        k = whole_number("k", k)
        log_weights = sampling.largest_atoms(self, k, generator(seed)).log_weights
        return np.exp(np.sort(np.append(log_weights, np.full(k, -np.inf)))[: -k - 1 : -1])

    def _sample(self, n: int, rng: np.random.Generator) -> Counts:
        return sampling.sample_of_size(self, n, rng)

    # The rest is this folder's own view of a process. It is in logarithms, and unchecked.

    @abstractmethod
    def _log_tail(self, log_x: Real) -> Array: ...

    @abstractmethod
    def _log_mu(self, m: Real, log_u: Real) -> Array: ...

    @abstractmethod
    def _log_psi(self, log_u: Real, min_count: Real = 1) -> Array: ...


class PowerLawCRM(CRM, PowerLaw):
    """A measure whose density is a pure power of the weight, far below its `_log_knee`."""

    def _light_rule(self, edges: Array) -> tuple[Array, Array]:
        log_w, log_weight = (part.ravel() for part in panel_rule(edges))
        # One more node carries the total weight of all the atoms below the first edge.
        log_w = np.append(edges[0], log_w)
        return log_w, np.append(-np.log1p(-self.sigma), log_weight) + self._log_intensity(log_w)
