"""Special functions and quadrature rules, in logarithms, that broadcast over posterior draws."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

Array = NDArray[np.float64]
# A float, or an array that broadcasts with the others: one process can stand for many draws.
Real = Any

NATS = 34  # a term this far below the largest is dropped


def log1p_exp(x: Real) -> Array:
    return np.logaddexp(0, x)


def log_exprel(x: Real) -> Array:
    """log((exp(x) - 1) / x), for any x."""
    return np.maximum(x, 0) + np.log(scipy.special.exprel(-np.abs(x)))


def log_gamma_ratio(x: Real, shift: Real) -> Array:
    """log(Gamma(x + shift) / Gamma(x)). At large x a difference of logs would lose digits."""
    big = np.maximum(x, 100 - np.minimum(shift, 0))

    def remainder(z: Array) -> Array:
        return (1 - (1 - 2 / (7 * z * z)) / (30 * z * z)) / (12 * z)

    stirling = (big - 0.5) * np.log1p(shift / big) + shift * (np.log(big + shift) - 1)
    stirling = stirling + remainder(big + shift) - remainder(big)
    return np.where(x == big, stirling, scipy.special.gammaln(x + shift) - scipy.special.gammaln(x))


def log_size_factor(m: Real, sigma: Real) -> Array:
    """log(Gamma(m - sigma) / (Gamma(1 - sigma) m!))."""
    return log_gamma_ratio(m + 1.0, -1 - sigma) - scipy.special.gammaln(1 - sigma)


def log_poisson(m: Real, log_mean: Real) -> Array:
    return m * log_mean - np.exp(log_mean) - scipy.special.gammaln(m + 1.0)


def log_lower_gamma(a: Real, log_x: Real) -> Array:
    """log of the lower incomplete gamma function, also where it underflows."""
    x = np.exp(np.minimum(log_x, 700))
    regular = scipy.special.gammainc(a, x)
    result = np.log(np.maximum(regular, 1e-300)) + scipy.special.gammaln(a)
    tiny = (regular < 1e-280) | (log_x < -600)
    if not np.any(tiny):
        return result
    x = np.where(tiny, x, 0)
    return np.where(tiny, a * log_x - x + np.log(scipy.special.hyp1f1(1, a + 1, x) / a), result)


def log_exponential_integral(sigma: Real, log_z: Real) -> Array:
    """log of the integral of v^(-1 - sigma) exp(-z v) over v > 1, for sigma < 1."""
    special = scipy.special
    z = np.exp(np.minimum(log_z, 700))
    with np.errstate(all="ignore"):
        below = sigma * log_z + special.gammaln(-sigma) + np.log(special.gammaincc(-sigma, z))
        upper = np.exp(sigma * log_z) * special.gamma(1 - sigma) * special.gammaincc(1 - sigma, z)
        above = np.log(np.maximum(np.exp(-z) - upper, 0) / sigma)
        zero = np.log(np.where(log_z < -40, -np.euler_gamma - log_z, special.exp1(z)))
    return np.where(np.abs(sigma) < 1e-8, zero, np.where(sigma < 0, below, above))


def log_sum(count: int, width: int, terms: Callable[[slice], Array]) -> Array:
    """log of the sum of exp(terms) over `count` leading rows of `width`, a block at a time."""
    rows = max(16, 2**18 // max(width, 1))
    total: Real = -np.inf
    for start in range(0, count, rows):
        block = terms(slice(start, start + rows))
        peak = block.max(axis=0)
        block = block - np.maximum(peak, -1e300)
        # exp is several times slower where it underflows.
        np.exp(np.maximum(block, -700, out=block), out=block)
        total = np.logaddexp(total, peak + np.log(block.sum(axis=0)))
    return total


def gamma_reach(shape: Real) -> Real:
    """A value that a Gamma(shape) variable passes with a chance below exp(-NATS)."""
    return NATS + shape + 8 * np.sqrt(shape)


def half_line_rule(
    knee: Real, top: Real, power: Real, ndim: int, nats: float = 30
) -> tuple[Array, Array]:
    """log t and log weights, on a new first axis, for an integral d log t up to exp(top).

    Below exp(knee) the integrand must fall like t^p, with p between `power[0]` and `power[1]`.
    The rule is uniform in s, where log t = knee + s - exp(-s).
    """
    first = -np.log1p(NATS / power[0])
    span = top - knee - first
    density = np.sqrt((2 * nats / np.pi) ** 2 + 3.5 * nats * power[1]) / (2 * np.pi)
    points = int(np.clip(np.nanmax(span * density), 16, 20_000)) + 2
    step = span / (points - 1)
    s = first + step * np.arange(points).reshape(-1, *[1] * ndim)
    squeeze = np.exp(-s)
    return knee + s - squeeze, np.log(step * (1 + squeeze))


@cache
def gauss_legendre(order: int) -> tuple[Array, Array]:
    """Nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def panel_rule(edges: Array) -> tuple[Array, Array]:
    """Eight nodes and their log weights in each panel between increasing edges."""
    nodes, weights = gauss_legendre(8)
    widths = np.diff(edges)[:, None]
    return edges[:-1, None] + widths * nodes, np.log(widths * weights)


def log_peak_integral(log_f: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """log of the integral of a function with one peak: zoom in on it, then apply Gauss's rule."""
    column = (-1, *[1] * np.ndim(low))
    for _ in range(3):
        step = (high - low) / 16
        values = log_f(low + step * (np.arange(16).reshape(column) + 0.5))
        matters = values >= values.max(axis=0) - NATS
        peak = low + step * (values.argmax(axis=0) + 0.5)
        high = np.minimum(high, high - step * (matters[::-1].argmax(axis=0) - 0.5))
        low = np.maximum(low, low + step * (matters.argmax(axis=0) - 0.5))
    width = np.minimum((high - low) / 8, 1)
    first, last = np.arcsinh((low - peak) / width), np.arcsinh((high - peak) / width)
    nodes, weights = (part.reshape(column) for part in gauss_legendre(64))
    v = first + (last - first) * nodes
    terms = log_f(peak + width * np.sinh(v)) + np.log(weights * (last - first) * width * np.cosh(v))
    return log_sum(64, peak.size, terms.__getitem__)
