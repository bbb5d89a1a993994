"""The alternatives to a power law: what they say in words, and their coordinates."""

from abc import ABC, abstractmethod

import numpy as np

from ..base.numerics import Array, log1p_exp
from ..data.spectrum import Spectrum
from .closed_form import ClosedFormModel
from .curve import STEP
from .draws import Draws
from .model import interval

MOST_UNLISTED = 2  # times the listed items. A total beyond that is the model's, not the data's
LOG_SERIES = 0.1  # a shape below this is as good as 0


class _FiniteModel(ClosedFormModel, ABC):
    """A model with finitely many items."""

    @abstractmethod
    def _width(self, draws: Draws) -> Array:
        """That of the peak in the density of log weights."""

    def _curve_step(self, draws: Draws) -> float:
        """If the items are about equally common, the usual grid would step over them."""
        return float(np.clip(np.quantile(self._width(draws), 0.05), STEP / 16, STEP))

    def _total(self, draws: Draws, data: Spectrum) -> str:
        """A clause on the items that exist, if most of them have been seen."""
        listed = self.items_from(draws, data, np.array([float(data.min_count)]))
        unlisted = np.maximum(draws["eta"] - listed, 0)
        if np.quantile(unlisted, 0.975) > MOST_UNLISTED * data.k:
            return ""
        totals = data.k + np.random.default_rng(0).poisson(np.minimum(unlisted, 1e18))
        low, median, high = (f"{x:,.0f}" for x in np.quantile(totals, [0.025, 0.5, 0.975]))
        return f", and there are {median}{f' ({low} to {high})' * (low != high)} items in all"


class LognormalModel(_FiniteModel):
    """Under a large spread log u runs down a ridge, which dividing by 1 + spread^2 straightens."""

    def _width(self, draws: Draws) -> Array:
        return draws["spread"]

    def in_words(self, draws: Draws, data: Spectrum) -> str:
        return (
            "Under the lognormal, the natural logs of the abundances have a standard deviation of "
            f"{interval(draws['spread'])}{self._total(draws, data)}."
        )

    def to_coordinates(self, draws: Draws, data: Spectrum) -> Array:
        q = super().to_coordinates(draws, data)
        q[:, -1] = (q[:, -1] - np.log(data.min_count)) / (1 + draws["spread"][:, 0] ** 2)
        return q

    def from_coordinates(self, q: Array, data: Spectrum) -> tuple[Draws, Array]:
        log_jacobian = log1p_exp(2 * q[:, 0])
        log_u = np.log(data.min_count) + q[:, -1] * np.exp(log_jacobian)
        return super().from_coordinates(np.column_stack([q[:, :-1], log_u]), data)[0], log_jacobian


class NegativeBinomialModel(_FiniteModel):
    def _width(self, draws: Draws) -> Array:
        return draws["shape"] ** -0.5

    def in_words(self, draws: Draws, data: Spectrum) -> str:
        shape = draws["shape"]
        if np.quantile(shape, 0.975) < LOG_SERIES:
            alpha = interval(draws["eta"] * shape)
            rest = f", so close to 0 that this is Fisher's log-series, with α = {alpha}"
        else:
            rest = self._total(draws, data)
        return (
            "Under the negative binomial, the abundances follow a gamma law of shape "
            f"{interval(shape)}{rest}."
        )
