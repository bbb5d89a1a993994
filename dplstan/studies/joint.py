"""Samples that share one curve: sampling it, judging the run, and each sample's posterior."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..base.messages import Diagnostic
from ..base.numerics import Array
from ..base.progress import Progress
from ..data.spectrum import Spectrum
from ..models.catalogue import FLEXIBLE
from ..models.priors import Priors
from ..sampling import engines
from ..sampling.convergence import convergence
from ..sampling.diagnostics import MIN_ESS, Stats, sampling_problems, summarize, unreliable
from ..sampling.engines import Columns, Run, SamplingError
from ..sampling.posterior import Posterior
from ..sampling.programs import STUDY, program_source
from ..sampling.retrying import Attempt, until_ok
from .laplace import Mode, data_block
from .model import DEVIATIONS, Grid

TIMES = (2, 10, 100)
# Of a hundred well-mixed quantities, some pass an R-hat of 1.01 by chance.
_SAMPLES_R_HAT = 1.03


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _PooledPosterior(Posterior):
    """One sample's curves. It is as sound as the run of its batch, which was judged as a whole."""

    joint_problems: list[Diagnostic]

    @cached_property
    def sampling_problems(self) -> list[Diagnostic]:
        return self.joint_problems

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return (unreliable("shared curve", self.problems),) if self.problems else ()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class JointFit:
    """A run of study.stan."""

    samples: dict[str, Spectrum]
    grid: Grid
    theta: Array  # (chain, draw, coefficient)
    d: Array  # (chain, draw, sample, deviation), in single precision: a big study has millions
    sample_stats: Columns
    divergences: int
    settings: Mapping[str, Any]  # the sampler's, and the prior's bend and spread

    @property
    def size(self) -> int:
        return self.theta[..., 0].size

    def log_density(self, place: int, stride: int = 1) -> Array:
        """log f of one sample, as (chain, draw, cell)."""
        shared, own = self.grid.shared_basis[place], self.grid.deviation_basis
        return self.theta[:, ::stride] @ shared.T + self.d[:, ::stride, place] @ own.T

    def new_items(self) -> Array:
        """The new items to expect at each of `TIMES`, as (chain, draw, sample, time)."""
        cut = next(iter(self.samples.values())).min_count
        gain = np.transpose([self.grid.unit_curves.new_items(times, cut) for times in TIMES])
        each = [np.exp(self.log_density(place)) @ gain for place in range(len(self.samples))]
        return np.stack(each, axis=2)

    @cached_property
    def summary(self) -> dict[str, Stats]:
        """The mean sample's new items at each effort; and those of any sample that mixed badly."""
        new = self.new_items()
        watched = {f"new_at_{t}x": summarize(new[..., i].mean(2)) for i, t in enumerate(TIMES)}
        for place, name in enumerate(self.samples):
            stats = convergence(new[:, :, place, TIMES.index(10)])
            ess = min(stats["ess_bulk"], stats["ess_tail"])
            if not (ess >= MIN_ESS and stats["r_hat"] <= _SAMPLES_R_HAT):
                watched[f"new_at_10x of {name!r}"] = stats
        return watched

    @cached_property
    def sampling_problems(self) -> list[Diagnostic]:
        return sampling_problems(self.summary, self.divergences)

    def posterior(self, name: str, seed: int, engine: str) -> Posterior:
        """One sample's draws, in the form of a flexible fit.

        An answer's cost grows with the draws, so it gets as few as every fifth, if enough are left.
        """
        place, stride = list(self.samples).index(name), min(max(self.size // MIN_ESS, 1), 5)
        d, log_f = self.d[:, ::stride, place].astype(float), self.log_density(place, stride)
        lightest = np.full(d.shape[:2], self.grid.lightest)
        return _PooledPosterior(
            model=FLEXIBLE.name,
            data=self.samples[name],
            priors=Priors(),
            seed=seed,
            engine=engine,
            draws={batch: d[..., i] for i, batch in enumerate(DEVIATIONS)},
            sample_stats={"lightest": lightest, "log_density": log_f},
            divergences=self.divergences,
            spec=FLEXIBLE,
            between_sample_sd=self.settings["spread"],
            joint_problems=self.sampling_problems,
        )


def _step_cost(batch: JointFit) -> float:
    """Of one gradient, in microseconds of one core."""
    return 20 + len(batch.samples) * batch.grid.cells / 25


def sample_jointly(
    samples: dict[str, Spectrum],
    mode: Mode,
    first: Run,
    engine: str | Mapping[str, str],
    retries: int,
    progress: Progress,
) -> JointFit:
    """Run study.stan until it is ok or the repeats are spent."""
    source, spectra = program_source(STUDY), list(samples.values())
    runner, block = engines.choose(engine, source), data_block(spectra, mode, times=())

    def make(attempt: Attempt) -> JointFit:
        columns = attempt.sample(runner, source, block, f"{len(samples)} samples", progress)
        kept = {k: v[:, attempt.thin - 1 :: attempt.thin].copy() for k, v in columns.items()}
        if not (np.isfinite(kept["theta"]).all() and np.isfinite(kept["d"]).all()):
            raise SamplingError("Some draws are not finite numbers.")
        return JointFit(
            samples=samples,
            grid=Grid.of(spectra),
            theta=kept["theta"],
            d=kept["d"].reshape(first.chains, first.draws, len(samples), -1).astype(np.float32),
            sample_stats={k.rstrip("_"): v for k, v in kept.items() if k.endswith("__")},
            divergences=int(columns["divergent__"].sum()),
            settings=attempt.settings | {"bend": mode.bend, "spread": mode.spread},
        )

    # Repeats may cost a few times what it would to fit the samples alone.
    return until_ok(make, first, retries, _step_cost, allowed=5e6 + 7e5 * len(samples))
