"""Posterior draws with what they were drawn from. Checks and predictions start here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .diagnostics import (
    Stats,
    data_doubts,
    prior_notes,
    range_problems,
    sampling_problems,
    summarize,
)
from .engines import Columns
from .likelihood import Draws, take
from .models import MODELS, Model
from .priors import Priors
from .spectrum import Spectrum


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Posterior:
    """The fields of a `Fit`, and its diagnostics."""

    model: str
    data: Spectrum
    priors: Priors
    seed: int
    engine: str
    draws: Columns
    sample_stats: Columns
    divergences: int
    settings: Mapping[str, Any] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=dict)

    @property
    def _spec(self) -> Model:
        return MODELS[self.model]

    @cached_property
    def _summary(self) -> dict[str, Stats]:
        return {name: summarize(values) for name, values in self.draws.items()}

    @cached_property
    def _sampling_problems(self) -> list[str]:
        return sampling_problems(self._summary, self.divergences)

    @cached_property
    def _problems(self) -> list[str]:
        edges = range_problems(self.draws, self.sample_stats.get("grid_load"))
        return self._sampling_problems + edges

    @property
    def ok(self) -> bool:
        """Whether the draws can be taken for the posterior.

        That needs R-hat <= 1.01, bulk and tail ESS >= 400, no divergence, and accurate
        quadrature. It does not say that the model suits the data: `check` does.
        """
        return not self._problems

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt this fit, in plain words."""
        doubts = data_doubts(self.data)
        if self._problems:
            doubts.append(
                f"Do not rely on the {self._spec.label} fit: {'; '.join(self._problems)}. "
                "Try more --draws and --warmup, a higher --adapt-delta, or a simpler model."
            )
        return tuple(doubts)

    @property
    def notes(self) -> tuple[str, ...]:
        """Where the prior, more than the data, sets an exponent."""
        tau_prior = self._spec.priors[1] if "tau" in self.draws else None
        notes = prior_notes(self.draws, self.priors, tau_prior)
        return tuple(f"Under {self._spec.label}, {note}." for note in notes)

    def _columns(self) -> Draws:
        """Every draw, as the columns that a `Model` takes."""
        latent = {name: self.sample_stats[name] for name in self._spec.latent(self.data)}
        return {name: values.reshape(-1, 1) for name, values in (self.draws | latent).items()}

    def _pick(self, count: int, rng: np.random.Generator) -> Draws:
        """`count` completed draws, repeating none until all are used."""
        rows = np.resize(rng.permutation(self.draws["sigma"].size), count)
        return self._spec.complete(take(self._columns(), rows), self.data, rng)
