"""From draws of the model to the populations' similarities, and to forecasts."""

from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from ..base import seeds
from ..base.numerics import Array
from .counts import SIMILARITIES
from .items import ItemSimulator
from .model import OverlapModel

# The scales of the model's own error at ten times the effort, from benchmarks/overlap.py.
SHARED_DISCREPANCY, SIMILARITY_DISCREPANCY = 0.2, 0.15
MOST_TIMES = 1000  # beyond this, items lighter than the grid would be found


class Predictor:
    """The answers, each as an array with an entry for each row of `parameters`."""

    def __init__(self, model: OverlapModel, parameters: Array, seed: int) -> None:
        self.model, self.seed, self.gap_scales = model, seed, model.gap_scale(parameters)
        self.pairs, self.items = model.tables(parameters)[0], ItemSimulator(model)
        evenly = stdtrit(
            4, (np.arange(len(parameters)) + 0.5) / len(parameters)
        )  # a t law's quantiles
        self.errors = self._rng("errors").permuted([evenly] * 3, axis=1)

    def _rng(self, purpose: str) -> np.random.Generator:
        return seeds.for_answer(self.seed, None, purpose)

    @cached_property
    def _draws(self) -> list[tuple[Array, Array]]:
        rng, each = self._rng("weights"), zip(self.pairs, self.gap_scales, strict=True)
        return [(pairs, self.items.weights(pairs, scale, rng)) for pairs, scale in each]

    def with_error(self, draws: Array, times: float, scale: float) -> dict[str, Array]:
        """Allow for an error in how far the model moves each similarity from the observed one."""
        observed = np.array([[self.model.data.observed()[name]] for name in SIMILARITIES])
        factor = 1 + scale * np.sqrt(np.log10(times)) * self.errors[2]
        return dict(
            zip(SIMILARITIES, np.clip(observed + (draws - observed) * factor, 0, 1), strict=True)
        )

    @cached_property
    def population(self) -> Array:
        """Rows of `ItemSimulator.population`, before the model's own error is allowed for."""
        rng = self._rng("population")
        return np.transpose([self.items.population(*draw, rng) for draw in self._draws])

    def similarity(self) -> dict[str, Array]:
        return self.with_error(self.population[:3], MOST_TIMES, SIMILARITY_DISCREPANCY)

    def grown(self, times: Array) -> Array:
        """The samples' similarities by then, before the model's own error is allowed for."""
        rng = self._rng("grown")
        return np.transpose([self.items.forecast(*draw, times, rng) for draw in self._draws])

    def forecast(self, times: Array) -> dict[str, Array]:
        """Every measure, once each sample has grown to its multiple in `times`."""
        grown = self.with_error(self.grown(times), times.max(), SIMILARITY_DISCREPANCY)
        return self.shared(times) | grown

    def shared(self, times: Array, scale: float = SHARED_DISCREPANCY) -> dict[str, Array]:
        """The shared items and Sørensen's index, as overlap.stan generates them."""
        model, pairs, rng = self.model, self.pairs, self._rng("shared")
        (first, second), (a, b) = model.chances, model.found_by(times)
        rates = np.exp(scale * np.sqrt(np.log10(times.max())) * self.errors[:2])
        shared = np.full(len(pairs), float(model.data.shared))
        for items, finding, lacking in (
            (model.items[0], a @ pairs @ second.T, first[0] @ pairs @ second.T),
            (model.items[:, 0], pairs @ b @ first.T, pairs @ second[0] @ first.T),
        ):
            missed = np.maximum(1 - finding / (lacking + 1e-300), 0) ** rates[0, :, None]
            shared += rng.binomial(items.astype(int), 1 - missed).sum(axis=1)
        not_a, not_b = np.maximum([first[0] - a, second[0] - b], 0)
        both, one = rng.poisson(rates * [a @ pairs @ b, a @ pairs @ not_b + not_a @ pairs @ b])
        shared, either = shared + both, model.items.sum() + both + one
        return {"shared": shared, "sorensen": 2 * shared / (shared + either)}
