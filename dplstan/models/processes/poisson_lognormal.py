"""The law of a Poisson count whose log mean is normal. The Stan library has the same rules.

The chance of a count m is an integral over the log mean. At a distance t from its peak, where the
mean is `rate`, the integrand's logarithm has fallen by rate (exp(t) - 1 - t) + precision t^2 / 2.
"""

import numpy as np
import scipy

from ...base.numerics import Array, Real

_FALL = 24  # at which a rule ends
_NARROW = 1 / 40  # the variance of a peak below which Laplace's series is good to 1e-9
# That series: each power of the variance has a polynomial in rate * variance, from its first power.
_SERIES = (
    np.array([-3, 5]) / 24,
    np.array([-1, 11, -25, 15]) / 48,
    np.array([-15, 669, -5150, 13730, -14775, 5525]) / 5760,
)


def _peak(m: Real, centre: Real, spread: Real) -> Array:
    """The log mean at the peak. With y = spread^2 times the mean, it solves y + log y = c."""
    c = 2 * np.log(spread) + centre + spread**2 * m
    y = scipy.special.wrightomega(c)
    return np.where(c < 1, c - y, np.log(np.maximum(y, 1))) - 2 * np.log(spread)


def _log_poisson_at_mean(m: Real) -> Array:
    """log Poisson(m | m). Stirling's series spares a large m the cancelling of large terms."""
    direct = m * np.log(m) - m - scipy.special.gammaln(m + 1.0)
    return np.where(m < 1000, direct, -np.log(2 * np.pi * m) / 2 - 1 / (12 * m))


def _log_area_by_series(rate: Array, precision: Array) -> Array:
    variance = 1 / (rate + precision)
    r, total = rate * variance, np.zeros_like(variance)
    for coefficients in reversed(_SERIES):
        total = variance * (total + r * np.polyval(coefficients[::-1], r))
    return np.log(2 * np.pi * variance) / 2 + total


def _log_area_by_rule(rate: Array, precision: Array) -> Array:
    """A trapezoid rule. The right flank is the steep one, so the steps lengthen to the left."""
    normal_end = np.sqrt(2 * _FALL / (rate + precision))
    right = np.minimum(normal_end, np.log1p(_FALL / rate + np.sqrt(2 * _FALL / rate)))
    lost = -rate * np.expm1(-normal_end)  # the left end is a Newton step from the normal's
    left = _FALL + lost + (lost - rate) * normal_end + precision * normal_end**2 / 2
    length = right + left / (lost + precision * normal_end)
    even = np.minimum(length, 8)
    place = np.linspace(0, 1, 40)[:, None]
    stretch = np.exp(4 * place) / np.expm1(4)
    t = right - even * place - (length - even) * (stretch - stretch[0])
    height = np.exp(rate * (t - np.expm1(t)) - precision / 2 * t**2)
    return np.log((height * (even + 4 * (length - even) * stretch)).sum(axis=0) / 39)


def log_chance_of(m: Real, centre: Real, spread: Real) -> Array:
    """log P(count = m), for a log mean with this centre and spread."""
    peak = _peak(m, centre, spread)
    rate, precision = np.broadcast_arrays(np.exp(peak) + 1e-100, spread**-2.0)
    log_area = np.array(_log_area_by_series(rate, precision))
    wide = rate + precision < 1 / _NARROW
    log_area[wide] = _log_area_by_rule(rate[wide], precision[wide])
    d = peak - np.log(m)
    log_normal = -(((peak - centre) / spread) ** 2) / 2 - np.log(spread * np.sqrt(2 * np.pi))
    return _log_poisson_at_mean(m) + m * (d - np.expm1(d)) + log_normal + log_area


def log_chance_from(b: Real, centre: Real, spread: Real) -> Array:
    """log P(count >= b), which is the chance that the mean is above a Gamma(b) variable.

    The rule is in d, the log of that variable over b, and is densest at the peak for a count of b.
    """
    below = 28 / b + np.sqrt(56 / b)
    high = np.log1p(below)
    centre = np.minimum(centre - np.log(b), high + 7 * spread)  # beyond that, the chance is 1
    peak = np.minimum(_peak(b, centre + np.log(b), spread) - np.log(b), high)
    width = (b * np.exp(peak) + spread**-2.0) ** -0.5
    first = np.arcsinh((np.minimum(centre, 0) - below - peak) / width)
    step = (np.arcsinh((high - peak) / width) - first) / 63
    growth = np.exp(first + step * np.arange(64).reshape(-1, *[1] * np.ndim(step)))
    d = peak + width / 2 * (growth - 1 / growth)
    density = (growth + 1 / growth) * np.exp(b * (d - np.expm1(d)))
    total = (density * scipy.special.ndtr((centre - d) / spread)).sum(axis=0)
    return _log_poisson_at_mean(b) + np.log(b * width * step / 2) + np.log(total + 1e-300)
