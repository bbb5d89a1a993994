"""Posterior draws with what they were drawn from. Checks and predictions start here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from ..base.phrasing import phrase
from ..data.more import Drift, More, drift
from ..data.spectrum import Spectrum
from ..models.catalogue import ALL_MODELS, Model
from ..models.draws import Draws, take
from ..models.priors import Priors
from .diagnostics import (
    Stats,
    data_doubts,
    prior_notes,
    range_problems,
    sampling_problems,
    summarize,
)
from .engines import Columns


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Record:
    """What a run leaves: the fields that are saved, and that a `Fit` shows."""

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


def contents(record: Record) -> dict[str, Any]:
    return {part.name: getattr(record, part.name) for part in fields(record)}


class Posterior(Record):
    """The package's own view of a run. `Fit` wraps it, so none of these names is public."""

    @property
    def spec(self) -> Model:
        return ALL_MODELS[self.model]

    @property
    def size(self) -> int:
        """The number of draws, over all chains."""
        return next(iter(self.draws.values())).size

    @property
    def more(self) -> str:
        """Where its forecasts take further data to come from."""
        return self.settings.get("more", "pool")

    @property
    def fitted(self) -> Spectrum:
        """The spectrum that Stan saw: the data's own, or their counts of units."""
        return More(self.more, self.settings.get("by_unit", False)).counts(self.data)

    @cached_property
    def drift(self) -> Drift | None:
        return drift(self.fitted) if self.more == "stream" else None

    @cached_property
    def summary(self) -> dict[str, Stats]:
        return {name: summarize(values) for name, values in self.draws.items()}

    @cached_property
    def sampling_problems(self) -> list[str]:
        return sampling_problems(self.summary, self.divergences)

    @cached_property
    def problems(self) -> list[str]:
        if not self.spec.is_parametric:
            return self.sampling_problems
        edges = range_problems(self.draws, self.sample_stats.get("grid_load"))
        return self.sampling_problems + edges

    @property
    def ok(self) -> bool:
        return not self.problems

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt this fit, in plain words."""
        doubts = data_doubts(
            self.data, power_law=bool(self.spec.exponents), abundances=self.spec.is_parametric
        )
        if self.problems:
            longer = "more --draws and --warmup, a higher --adapt-delta, or "
            doubts.append(
                f"Do not rely on the {self.spec.label} fit: {'; '.join(self.problems)}. "
                f"Try {longer if self.sampling_problems else ''}a simpler model."
            )
        return tuple(map(phrase, doubts))

    @property
    def notes(self) -> tuple[str, ...]:
        """Where the prior, more than the data, sets an exponent; or what the data did not allow."""
        if not self.spec.is_parametric:
            fallback = self.settings.get("fallback")
            note = f"{fallback} So the forecast is made with --more {self.more}."
            return (phrase(note),) if fallback else ()
        notes = prior_notes(self.spec, self.draws, self.priors)
        return tuple(f"Under {self.spec.label}, {note}." for note in notes)

    def columns(self) -> Draws:
        """Every draw, as the columns that a `Model` takes."""
        latent = {name: self.sample_stats[name] for name in self.spec.latent(self.data)}
        return {
            name: values.reshape(self.size, -1) for name, values in (self.draws | latent).items()
        }

    def pick(self, count: int, rng: np.random.Generator) -> Draws:
        """`count` completed draws, repeating none until all are used."""
        rows = np.resize(rng.permutation(self.size), count)
        return self.spec.complete(take(self.columns(), rows), self.data, rng)
