"""Sampling overlap.stan, judging the run, and its saved form."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..base.messages import Diagnostic
from ..base.numerics import Array
from ..base.progress import Progress
from ..sampling import engines
from ..sampling.diagnostics import Stats, sampling_problems, summarize
from ..sampling.engines import Columns, Run
from ..sampling.programs import OVERLAP, program_source
from ..sampling.retrying import Attempt, until_ok
from ..sampling.running import own_versions
from ..sampling.storage import as_array, packed
from .counts import JointCounts
from .model import OverlapModel


@dataclass(frozen=True, eq=False, repr=False)
class OverlapPosterior:
    """A run of overlap.stan. The `parameters` have the shape (chain, draw, coefficient)."""

    model: OverlapModel
    parameters: Array
    sample_stats: Columns
    divergences: int
    settings: dict[str, Any]  # the sampler's, with the seed, engine, versions and the prior's bend

    @property
    def size(self) -> int:
        return self.parameters[..., 0].size

    @cached_property
    def summary(self) -> dict[str, Stats]:
        """The run is judged on the items to be found, and on the model's own Bray-Curtis."""
        model, found = self.model, self.model.found_by(np.full(2, 10))
        pairs = np.array([model.tables(chain)[0] for chain in self.parameters])
        (a, b), (not_a, not_b) = found, np.exp(-model.weights)
        w = model.weights[model.depth.argmax()]
        watched = {
            "new_shared_at_10x": a @ pairs @ (1 - not_b + b) + (1 - not_a) @ pairs @ b,
            "new_at_10x": a @ pairs @ not_b + (not_a - a) @ pairs @ b,
            "similarity": np.tensordot(pairs, np.minimum.outer(w, w))
            / np.tensordot(pairs, np.add.outer(w, w) / 2),
        }
        return {name: summarize(draws) for name, draws in watched.items()}

    @cached_property
    def sampling_problems(self) -> list[Diagnostic]:
        return sampling_problems(self.summary, self.divergences)

    def to_plain(self) -> dict[str, Any]:
        data = self.model.data
        return {
            "model": OVERLAP,
            "data": {
                "names": data.names,
                "counts": packed(data.counts),
                "items": packed(data.items),
            },
            "parameters": packed(self.parameters),
            "sample_stats": {name: packed(values) for name, values in self.sample_stats.items()},
            "divergences": self.divergences,
            "settings": self.settings,
        }

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        counts, items = (as_array(plain["data"][key]) for key in ("counts", "items"))
        model = OverlapModel(JointCounts(tuple(plain["data"]["names"]), counts, items))
        stats = {name: as_array(values) for name, values in plain["sample_stats"].items()}
        return cls(
            model, as_array(plain["parameters"]), stats, plain["divergences"], plain["settings"]
        )


def sample_overlap(
    data: JointCounts, first: Run, engine: str, retries: int, progress: Progress
) -> OverlapPosterior:
    """Run overlap.stan until it is ok or the repeats are spent."""
    model, source = OverlapModel(data), program_source(OVERLAP)
    runner, block = engines.choose(engine, source), model.stan_data(np.empty((0, 2)))
    record = {"seed": first.seed, "engine": runner.NAME, "bend": block["bend"]}
    record["versions"] = own_versions() | runner.versions()

    def make(attempt: Attempt) -> OverlapPosterior:
        columns = attempt.sample(runner, source, block, "the overlap", progress)
        kept = {name: v[:, attempt.thin - 1 :: attempt.thin] for name, v in columns.items()}
        stats = {name.rstrip("_"): v for name, v in kept.items() if name.endswith("__")}
        parameters, diverged = (
            np.dstack([kept["theta"], kept["split"]]),
            int(columns["divergent__"].sum()),
        )
        return OverlapPosterior(model, parameters, stats, diverged, record | attempt.settings)

    return until_ok(make, first, retries, lambda _: model.x.size**2 / 12, allowed=1.5e7)
