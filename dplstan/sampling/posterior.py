"""Posterior draws with what they were drawn from. Checks and predictions start here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..base.messages import Diagnostic, Option
from ..data.checks import check_data
from ..data.schemes import Drift, SamplingScheme, drift
from ..data.spectrum import Spectrum
from ..models.catalogue import get_model
from ..models.draws import Draws, take
from ..models.model import Model
from ..models.priors import Priors
from .diagnostics import Stats, range_problems, sampling_problems, summarize, unreliable
from .engines import Columns
from .prior_sensitivity import prior_notes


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
    return {part.name: getattr(record, part.name) for part in fields(Record)}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Posterior(Record):
    """The package's own view of a run. `Fit` wraps it, so none of these names is public.

    `settings` is only a record for the user. What the answers depend on has a field of its own.
    """

    spec: Model
    scheme: SamplingScheme = SamplingScheme("pool")  # noqa: RUF009 (it is a tuple)
    between_sample_sd: float = 0  # if it is one sample of a joint fit

    @classmethod
    def of(cls, record: Record) -> Self:
        """From the record of a built-in model."""
        scheme = SamplingScheme.from_settings(record.settings)
        return cls(**contents(record), spec=get_model(record.model), scheme=scheme)

    @property
    def size(self) -> int:
        """The number of draws, over all chains."""
        return next(iter(self.draws.values())).size

    @property
    def fitted(self) -> Spectrum:
        """The spectrum that Stan saw: the data's own, or their counts of units."""
        return self.scheme.counts(self.data)

    @cached_property
    def drift(self) -> Drift | None:
        return drift(self.fitted) if self.scheme.kind == "stream" else None

    @cached_property
    def summary(self) -> dict[str, Stats]:
        return {name: summarize(values) for name, values in self.draws.items()}

    @cached_property
    def sampling_problems(self) -> list[Diagnostic]:
        return sampling_problems(self.summary, self.divergences)

    @cached_property
    def problems(self) -> list[Diagnostic]:
        grid_load = self.sample_stats.get("grid_load")
        return self.sampling_problems + range_problems(self.spec.parameters, self.draws, grid_load)

    @property
    def ok(self) -> bool:
        return not self.problems

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """Every reason to doubt this fit."""
        spec = self.spec
        found = check_data(
            self.data, power_law=bool(spec.exponents), abundances=not spec.takes_units
        )
        if self.problems:
            longer = bool(self.sampling_problems)
            found.append(unreliable(f"{spec.label} fit", self.problems, longer=longer))
        return tuple(found)

    @cached_property
    def notes(self) -> tuple[Diagnostic, ...]:
        """Where the prior, more than the data, sets an exponent; or what the data did not allow."""
        notes = prior_notes(self.spec, self.draws, self.priors)
        if self.scheme.fallback:
            template, used = "{why} So the forecast is made with {used}.", self.scheme.kind
            figures = {"why": self.scheme.fallback, "used": Option("more", used)}
            notes.append(Diagnostic("other_scheme", template, **figures))
        return tuple(notes)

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


Weighted = list[tuple[Posterior, float]]  # each posterior, with its share of a forecast
