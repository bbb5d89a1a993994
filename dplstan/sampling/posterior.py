"""Posterior draws with what they were drawn from. Checks and predictions start here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from ..base.messages import Diagnostic, Option
from ..data.checks import check_data
from ..data.graphs import graph_warning
from ..data.schemes import Drift, SamplingScheme, drift
from ..data.spectrum import Spectrum
from ..models.catalogue import get_model
from ..models.draws import Draws, take
from ..models.model import Model
from ..models.parameters import SIGMA
from ..models.priors import Priors
from .bridge import Evidence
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


class ProgramResults(NamedTuple):
    """What only the Stan program of a Lévy density can tell. It is found at the fit, and saved."""

    evidence: Evidence
    prior_draws: Columns  # the outputs and the latent columns, under the prior
    problems: tuple[Diagnostic, ...]
    notes: tuple[Diagnostic, ...]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Posterior(Record):
    """The package's own view of a run. `Fit` wraps it, so none of these names is public.

    `settings` is only a record for the user. What the answers depend on has a field of its own.
    """

    spec: Model
    scheme: SamplingScheme = SamplingScheme("pool")  # noqa: RUF009 (it is a tuple)
    between_sample_sd: float = 0  # if it is one sample of a joint fit
    results: ProgramResults | None = None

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

    @property
    def watched(self) -> dict[str, Stats]:
        """The summary, less any constants among the transformed parameters of a user's program."""
        constants = [k for k in self.summary if self.spec.source and not np.ptp(self.draws[k])]
        return {name: stats for name, stats in self.summary.items() if name not in constants}

    @cached_property
    def sampling_problems(self) -> list[Diagnostic]:
        return sampling_problems(self.watched, self.divergences)

    @cached_property
    def problems(self) -> list[Diagnostic]:
        grid_load = self.sample_stats.get("grid_load")
        edges = range_problems(self.spec.parameters, self.draws, grid_load)
        return [*self.sampling_problems, *edges, *(self.results.problems if self.results else ())]

    @property
    def ok(self) -> bool:
        return not self.problems

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """Every reason to doubt this fit."""
        spec = self.spec
        found = check_data(
            self.data, power_law=SIGMA in spec.parameters, abundances=not spec.takes_units
        )
        if not spec.takes_units:
            found += filter(None, [graph_warning(self.data, as_simple=spec.simple_graph)])
        if self.problems:
            longer = bool(self.sampling_problems)
            found.append(unreliable(f"{spec.label} fit", self.problems, longer=longer))
        return tuple(found)

    @cached_property
    def notes(self) -> tuple[Diagnostic, ...]:
        """Where the prior, more than the data, sets an exponent; or what the data did not allow."""
        notes = prior_notes(self.spec, self.draws, self.priors)
        notes += self.results.notes if self.results else ()
        if self.scheme.fallback:
            template, used = "{why} So the forecast is made with {used}.", self.scheme.kind
            figures = {"why": self.scheme.fallback, "used": Option("more", used)}
            notes.append(Diagnostic("other_scheme", template, **figures))
        return tuple(notes)

    @property
    def p_sigma_positive(self) -> float | None:
        return float(np.mean(self.draws["sigma"] > 0)) if self.spec.is_signed else None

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
