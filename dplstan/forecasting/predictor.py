"""What a forecast asks of a fit's draws."""

from typing import Protocol

from ..base.numerics import Array
from ..data.rarefaction import Moments
from ..data.spectrum import Spectrum
from ..sampling.posterior import Posterior


class Predictor(Protocol):
    """What `count` of a posterior's draws say about samples of other sizes. Each has a row."""

    fit: Posterior
    data: Spectrum
    total: int  # the true number of observations, which exceeds that of a truncated list
    count: int
    at_least: int  # the count from which an item is counted

    @property
    def mass(self) -> Array:
        """The sum of all the items' expected counts."""

    @property
    def mass_variance(self) -> Array: ...

    def at(self, n: float) -> Moments:
        """The moments of a sample of n in all."""

    def missing(self, n: float) -> Array:
        """The chance that observation n + 1 is of an item that is not yet counted."""

    def error(self, n: float, t_error: Array) -> Array:
        """What multiplies the new items, given Student variables of shape (draw, sample)."""

    def weight_moments(self, m: Array) -> tuple[Array, Array]:
        """The mean and variance of the expected count of an item seen m times, as (draw, m)."""

    def unseen_moments(self) -> tuple[Array, Array]:
        """The same for all the unseen items together, with a value for each draw."""

    def unlisted_observations(self) -> Array:
        """The expected observations of the items that a truncated list lacks."""
