"""The diversity of a sample of another size, or of another coverage.

Up to the present size, the estimate is the exact mean over subsamples of the data, as in iNEXT.
Beyond it, the estimate is the model's, bent to meet that at the present size. The interval is
always the model's doubt about what a fresh sample is expected to show.
"""

from functools import cached_property

import numpy as np
import scipy

from ..base.numerics import Array, Real
from ..data.common_size import diversity_at, size_of
from ..data.rarefaction import least_size, sample_coverage, subsample_moments
from ..forecasting.curve_predictor import model_error
from ..sampling.diagnostics import Stats, quantile_summary
from .population import Population

_NUDGE = 0.1  # the step in log size over which a slope is taken
_S = np.exp(np.arange(-24, 4, 0.6))  # the nodes of an integral over log s


def entropy_lost(p: Array, size: Array) -> Array:
    """What a sample's entropy lacks, for each share of items of chance p, as (size, p).

    That is E log(1 + J) - log(size p), where J is Binomial(size - 1, p). The mean is Frullani's
    integral of exp(-s) (1 - E exp(-s J)) over log s, or 1/2 over the count if that is large.
    """
    count = size[:, None] * p
    lost = np.where(count > 1, (1 - p) / (2 * count), -np.log(count))
    some = (count.max(axis=0) > 1e-7) & (count.min(axis=0) <= 1000)
    logs = np.log1p(np.maximum(p[some, None] * np.expm1(-_S), 1e-16 - 1))
    mean = -np.expm1((size[:, None, None] - 1) * logs) @ (0.6 * np.exp(-_S))
    lost[:, some] = np.where(count[:, some] <= 1000, mean - np.log(count[:, some]), lost[:, some])
    return lost


def _about(draws: Array, centre: Real) -> Array:
    """The draws, scaled to have this median."""
    return draws * (centre / np.median(draws, axis=-1))[..., None]


class OtherSizes:
    """A size counts observations, or the units of incidence data."""

    def __init__(self, population: Population, rng: np.random.Generator) -> None:
        self.population, self.data, self.w = population, population.data, population.curve.w
        self.is_complete, mass = self.data.min_count == 1, population.mass
        known = self.is_complete or self.data.units
        self.present = size_of(self.data) if known else round(np.median(mass))
        # A draw's weights need not add up to n, so it takes more or less effort to reach a size.
        self._log_stretch = 0 if self.data.units else np.log(self.present / mass)
        self._t_error = scipy.special.stdtrit(3, (rng.permutation(mass.size) + 0.5) / mass.size)

    @cached_property
    def _shares(self) -> Array:
        """The share of the population in each cell, as (cell, draw)."""
        population = self.population
        return (population.items * population.curve.expected_count(self.w)).T / population.mass

    def _found(self, times: Array) -> Array:
        """The items that a fresh sample is expected to find, as (effort, draw)."""
        return -np.expm1(-times[:, None] * self.w) @ self.population.items.T

    def _allowed(self, found: Array, times: Array) -> Array:
        """Beyond the present effort, the gain carries the term for the model's error."""
        present = self._found(np.ones(1))
        gain = np.maximum(found - present, 0)
        return found + gain * (model_error(times, self.population.fit, self._t_error) - 1)

    def _fresh(self, sizes: Array) -> Array:
        """Each draw's Hill numbers of orders 0 to 2 in a fresh sample, as (order, size, draw)."""
        population, units, m = self.population, self.data.units, sizes[:, None]
        both = np.append(sizes, sizes * np.exp(_NUDGE))
        lost = entropy_lost(-np.expm1(-self.w / self.present), both) @ self._shares
        logs = np.array([np.log(self._found(both / self.present)), population.entropy - lost])
        here, farther = np.split(logs, 2, axis=1)
        found, hill_1 = np.exp(here + (farther - here) / _NUDGE * self._log_stretch)
        observations = m * population.mass / units if units else m
        hill_2 = 1 / (1 / observations + (1 - 1 / m) / population.hill(2))
        return np.array([self._allowed(found, m / self.present), hill_1, hill_2])

    def hill_numbers(self, sizes: Array) -> Array:
        """Draws of the Hill numbers of orders 0 to 2 at whole sizes, as (order, size, draw)."""
        data, present = self.data, self.present
        fresh = self._fresh(np.append(sizes, float(present)))
        draws, now = fresh[:, :-1], np.median(fresh[:, -1], axis=-1)
        if self.is_complete:
            centres, gap = np.median(draws, axis=-1), np.divide(diversity_at(data, present), now)
            for place, size in enumerate(sizes):
                if size <= present:
                    centres[:, place] = diversity_at(data, int(size))
                else:  # the data are a share present / size of the larger sample
                    centres[:, place] *= gap ** (present / size)
                    new = self.population.curve.new_items(size / present)
                    centres[0, place] = data.k + np.median(new)
            draws = _about(draws, centres)
        return draws if data.units else np.clip(draws, 1, sizes[:, None])

    def at_size(self, size: int) -> dict[str, Stats]:
        """Richness, Hill 1, Hill 2 and Pielou's evenness."""
        found, hill_1, hill_2 = self.hill_numbers(np.array([float(size)]))[:, 0]
        evenness = np.full(1, np.nan)  # of a single item, it is 0 / 0
        if np.median(found) > 1 + 1e-9:
            evenness = np.log(hill_1) / np.log(np.maximum(found, 1 + 1e-9))
            centre = np.log(np.median(hill_1)) / np.log(np.median(found))
            evenness = np.clip(evenness + centre - np.median(evenness), 0, 1)
        draws = {"richness": found, "hill_1": hill_1, "hill_2": hill_2, "evenness": evenness}
        return {f"{name}_at_size": _centred_summary(values) for name, values in draws.items()}

    def _fresh_at_coverage(self, coverage: float) -> Array:
        """Each draw's items in a fresh sample that is just large enough for this coverage."""
        log_t = np.append(np.arange(-np.log(self.present) - 1, 8, 0.25), np.arange(8.0, 36))
        times = np.exp(log_t)
        covered = -np.expm1(-times[:, None] * self.w) @ self._shares
        step = np.clip((covered < coverage).sum(axis=0) - 1, 0, times.size - 2)
        ends, draw = np.array([step, step + 1]), np.arange(step.size)
        # In log odds, the coverage is close to straight in log effort.
        low, high = scipy.special.logit(np.clip(covered[ends, draw], 1e-300, 1 - 1e-15))
        part = np.clip((scipy.special.logit(coverage) - low) / np.maximum(high - low, 1e-9), 0, 1)
        logs = np.log(self._found(times[step.min() : step.max() + 2])[ends - step.min(), draw])
        found, needed = (np.exp(a + part * (b - a)) for a, b in (logs, log_t[ends]))
        return self._allowed(found, needed)[0]

    def _rarefied_to(self, coverage: float) -> float:
        """The exact richness of a subsample with this coverage, straight between whole sizes."""
        data, present = self.data, self.present

        def covered(size: int) -> float:
            if size == present:
                return sample_coverage(data)
            return float(1 - subsample_moments(data, size * data.n / present, data.n).missing)

        size = least_size(lambda size: covered(size) >= coverage, present)
        ends = [max(size - 1, 1), size]
        found = [diversity_at(data, end).richness for end in ends]
        return float(np.interp(coverage, [covered(end) for end in ends], found))

    def richness_at_coverage(self, coverage: float) -> Stats:
        """The items in a sample that is just large enough for this coverage."""
        draws = self._fresh_at_coverage(coverage)
        if self.is_complete and coverage <= (own := sample_coverage(self.data)):
            draws = _about(draws, self._rarefied_to(coverage))
        elif self.is_complete:
            gap = self.data.k / np.median(self._fresh_at_coverage(max(own, 1e-9)))
            draws = draws * gap ** ((1 - coverage) / (1 - own))
        return _centred_summary(draws if self.data.units else np.maximum(draws, 1))


def _centred_summary(draws: Array) -> Stats:
    """The draws are centred on an expected value, and the error term has no mean of its own."""
    stats = quantile_summary(draws)
    return stats | {"mean": stats["q50"]}
