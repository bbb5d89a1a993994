"""The items that a larger sample will show r times or more.

An item of weight w that has been seen m times gains a Poisson count of mean (t - 1) w by t times
the effort, or a binomial one over the new units. It reaches r if it gains r - m. Its weight is
known only through m, so each answer is a sum over the curve, for each m below r.
"""

import math

import numpy as np

from ..base.numerics import Array
from ..data.rarefaction import Moments
from ..data.spectrum import Spectrum
from ..models.curve import chance_of_at_least
from ..sampling.posterior import Posterior
from .curve_predictor import CurvePredictor, model_error


def seen_at_least(data: Spectrum, least: int) -> int:
    """The listed items that have this count or more."""
    return int(data.clusters[data.sizes >= least].sum())


class RepeatsPredictor(CurvePredictor):
    """Any model's draws as curves, where an item counts once it is seen `least` times."""

    def __init__(
        self, fit: Posterior, count: int, total: int, rng: np.random.Generator, least: int
    ) -> None:
        super().__init__(fit, count, total, rng)
        # A count of r tells a weight to one part in root r, which a cell must resolve.
        self.curve = curve = self.curve.refined(
            math.ceil(0.99 * self.curve.step * math.sqrt(least))
        )
        self.at_least, data = least, fit.fitted
        self._present, short = seen_at_least(data, least), data.sizes < least
        unlisted = np.arange(min(data.min_count, least))
        self._sizes = np.append(unlisted, data.sizes[short])
        self._unlisted, self._listed = unlisted.size, data.clusters[short].astype(float)
        self._chances = np.exp(curve.log_chance(self._sizes, curve.w[:, None]))  # (cell, m)
        # The model gives the number of the unlisted items, and the data that of the listed.
        expected = curve.items @ self._chances[:, unlisted.size :]
        self._scale = np.hstack(
            [np.ones((self.count, unlisted.size)), self._listed / (expected + 1e-300)]
        )
        truncated = np.maximum(curve.unlisted(data.min_count) - curve.unlisted(least), 0)
        self._reached_unlisted = curve.items @ truncated

    def _reaching(self, times: float) -> Array:
        """The chance of a count of m now and of r or more then, as (cell, m)."""
        cell, m = np.nonzero(self._chances > 1e-30)
        chances, units = np.zeros_like(self._chances), self.curve.units
        if times > 1:
            gain, new_units = (times - 1) * self.curve.w[cell], units and (times - 1) * units
            chance = chance_of_at_least(self.at_least - self._sizes[m], gain, new_units)
            chances[cell, m] = self._chances[cell, m] * chance
        return chances

    def _short_weight(self, reaching: Array) -> Array:
        """The expected counts now of the items that will still be short of r."""
        counts = self.curve.expected_count(self.curve.w)[:, None]
        return (self._scale * (self.curve.items @ (counts * (self._chances - reaching)))).sum(1)

    def _gains(self, reaching: Array) -> Array:
        return self._scale * (self.curve.items @ reaching)

    def _new(self, times: float) -> Array:
        return self._with_drift(self._gains(self._reaching(times)), times)

    def _with_drift(self, gains: Array, times: float) -> Array:
        new = gains.sum(axis=1) + self._reached_unlisted
        return new + (self._present + new) * np.expm1(self.drift * np.log(max(times, 1)))

    def with_error(self, new: Array, times: float, t_error: Array) -> Array:
        """The error is in those that get to r, or in those that do not: whichever are fewer.

        So once nearly every item gets there, the forecast becomes that for all items.
        """
        fresh = super()._new(max(times, 1))[:, None]
        fresh_error = fresh * (model_error(times, self.fit, t_error) - 1)
        able, new = self.data.k - self._present + fresh + 1e-300, new[:, None]
        share = np.minimum(new / able, 1)
        error = model_error(times, self.fit, t_error, self.at_least) - 1
        new = new + able * np.minimum(share, 1 - share) * error
        return np.clip(new + np.maximum(2 * share - 1, 0) * fresh_error, 0, able + fresh_error)

    def missing(self, n: float) -> Array:
        """The chance that observation n + 1 is of an item that has not yet been seen r times."""
        return np.asarray(self.at(n).missing)

    def at(self, n: float) -> Moments:
        """For each draw, the moments of a sample of n in all."""
        times, data = n / self.total, self.fit.fitted
        reaching = self._reaching(times)
        gains, weight = self._gains(reaching), self._short_weight(reaching)
        new = self._with_drift(gains, times)
        k = self._present + new
        variance = np.maximum(new - gains[:, self._unlisted :] ** 2 @ (1 / self._listed), 0)
        if times < 1:  # part of a truncated list: the curve says how the present figures shrink
            curve = self.curve
            now, then = (
                chance_of_at_least(self.at_least, t * curve.w, curve.units and t * curve.units)
                for t in (1, times)
            )
            k = k * (curve.items @ then) / (curve.items @ now + 1e-300)
            variance = k * (1 - times)
            weight = curve.items @ (curve.expected_count(curve.w) * (1 - then))
        whole = self.total * data.n / self.data.n  # presences, if the fit counts units
        missing, size = np.minimum(weight / (whole if data.units else self.mass), 1), whole * times
        # Each weight is uncertain, and each item that gets to r takes about r / size with it.
        spread = missing * (1 - missing) / size + (self.at_least / size) ** 2 * variance
        return Moments(k, variance, missing, spread)
