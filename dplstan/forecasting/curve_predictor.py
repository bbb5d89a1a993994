"""Larger samples from any model's curve, with a stream's drift and the model's own error."""

from functools import cached_property

import numpy as np

from ..base.numerics import Array, Real
from ..data.compression import compress
from ..data.rarefaction import Moments, subsample_moments
from ..models.curve import Curve
from ..sampling.posterior import Posterior

FARTHEST = 1000  # times the data. Beyond it nothing has been measured, and the curve is assumed.
_FEWEST_DRAWS = 400


def discrepancy_scale(times: Real, fit: Posterior, at_least: int = 1) -> Real:
    """The scale of the model's error in the log of the new items, a Student variable with 3 d.f.

    The Stan programs have the same figures, and docs/flexible.md says how they were set.
    """
    reach = np.log10(np.clip(times, 1, FARTHEST))
    by_kind = {"pool": 0, "units": 0.1 * np.sqrt(reach), "stream": 0.17}[fit.scheme.kind]
    in_a_study = fit.between_sample_sd / 2 * reach
    for_repeats = 0.12 * reach / at_least**2 if at_least > 1 else 0
    return 0.02 * reach**2 + by_kind + in_a_study + for_repeats


def model_error(times: Real, fit: Posterior, t_error: Array, at_least: int = 1) -> Array:
    """The factor by which the new items at this effort are off, for each Student variable."""
    return np.exp(np.clip(discrepancy_scale(times, fit, at_least) * t_error, -20, 20))


def curve_of(fit: Posterior, count: int, rng: np.random.Generator) -> Curve:
    """The curves of `count` draws; or of fewer, to spare the work, if the fit has fewer."""
    return fit.spec.curve(fit.pick(min(count, max(fit.size, _FEWEST_DRAWS)), rng), fit.fitted)


class CurvePredictor:
    """What a fit's curves say about samples of other sizes. It is a `Predictor`."""

    at_least = 1  # the count from which an item is counted

    def __init__(self, fit: Posterior, count: int, total: int, rng: np.random.Generator) -> None:
        self.fit, self.data, self.total = fit, fit.data, total
        self.curve, drift = curve_of(fit, count, rng), fit.drift
        self.count = len(self.curve.log_f)
        self.drift = np.abs(rng.normal(*drift, self.count)) if drift and drift.is_real else 0.0

    def _new(self, times: float) -> Array:
        new = self.curve.new_items(times, self.data.min_count)
        return new + (self.data.k + new) * np.expm1(self.drift * np.log(times))

    def missing(self, n: float) -> Array:
        """The chance that observation n + 1 is new: the slope of the growth curve."""
        times = n / self.total
        slope = self.curve.unseen(times)
        if np.any(self.drift) and times >= 1:
            k = self.data.k + self.curve.new_items(times)
            slope = (slope + self.drift * k / times) * times**self.drift
        return np.minimum(slope / self.total, 1)

    def at(self, n: float) -> Moments:
        """For each draw, the moments of a sample of n in all."""
        times = n / self.total
        spread = self.curve.unseen(times, 2) / self.total**2
        if times >= 1:
            new = self._new(times)
            return Moments(self.data.k + new, new, self.missing(n), spread)
        # Part of a truncated list: some of the listed items, and some of the others.
        known = subsample_moments(self.data, n, self.total)
        listed = self.curve.distinct() - self.curve.new_items(1, self.data.min_count)
        others = np.maximum(self.curve.distinct(times) - listed * known.k / self.data.k, 0)
        return Moments(known.k + others, known.k_variance + others, self.missing(n), spread)

    def with_error(self, new: Array, times: float, t_error: Array) -> Array:
        """Each draw's new items after the model's error, as (draw, sample)."""
        return new[:, None] * model_error(times, self.fit, t_error)

    def error(self, n: float, t_error: Array) -> Array:
        """What multiplies the new items, given Student variables of shape (draw, sample)."""
        times = n / self.total
        if times <= 1:
            return np.ones_like(t_error)
        # A growing error must not make a path fall, so each keeps the most that it has reached.
        reached = [self.with_error(self._new(r), r, t_error) for r in np.geomspace(1, times, 9)[1:]]
        return (np.max(reached, axis=0) + 1e-300) / (self._new(times)[:, None] + 1e-300)

    def weight_moments(self, m: Array) -> tuple[Array, Array]:
        """The mean and variance of the expected count of an item seen m times, as (draw, m)."""
        moments = []
        for size in m:
            w, chances = self.curve.weight_given(size)
            gap = self.curve.expected_count(w) - size
            moments.append([size + chances @ gap, chances @ gap**2 - (chances @ gap) ** 2])
        mean, variance = np.transpose(moments, (1, 2, 0))
        return mean, variance

    def unseen_moments(self) -> tuple[Array, Array]:
        return self.curve.unseen(), self.curve.unseen(power=2)

    @cached_property
    def _totals(self) -> tuple[Array, Array]:
        if units := self.curve.units:  # an item's chance is then that of being in the next unit
            return np.full(self.count, float(units)), np.zeros(self.count)
        if self.data.min_count > 1:
            return np.full(self.count, float(self.total)), np.full(self.count, float(self.total))
        short = compress(self.data, 2)
        mean, variance = self.weight_moments(short.sizes)
        unseen, unseen_variance = self.unseen_moments()
        return mean @ short.weights + unseen, variance @ short.weights + unseen_variance

    @property
    def mass(self) -> Array:
        return self._totals[0]

    @property
    def mass_variance(self) -> Array:
        return self._totals[1]

    def unlisted_observations(self) -> Array:
        return self.curve.unlisted_observations(self.data.min_count)
