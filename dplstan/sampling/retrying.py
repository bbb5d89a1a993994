"""How a run that is not ok is repeated, and when to stop."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from ..base import seeds
from ..base.errors import whole_number
from ..base.messages import Diagnostic
from ..base.progress import Progress, stage
from .diagnostics import MIN_ESS, Stats, least_ess
from .engines import Columns, Engine, Run, SamplingError


class Sampled(Protocol):
    """What a run must tell of itself, for the next to be planned."""

    @property
    def size(self) -> int: ...
    @property
    def divergences(self) -> int: ...
    @property
    def sample_stats(self) -> Columns: ...
    @property
    def summary(self) -> dict[str, Stats]: ...
    @property
    def sampling_problems(self) -> list[Diagnostic]: ...


Result = TypeVar("Result", bound=Sampled)


class Attempt(NamedTuple):
    """One run of a program, the first or a repeat."""

    number: int
    run: Run
    thin: int  # a longer run is thinned back to the draws that were asked for

    @property
    def settings(self) -> dict[str, Any]:
        """The record of it in a fit."""
        of_run = {k: v for k, v in vars(self.run).items() if k not in ("seed", "cores", "start")}
        draws = self.run.draws // self.thin
        return {"attempts": self.number, "thin": self.thin} | of_run | {"draws": draws}

    def sample(
        self, engine: Engine, source: str, data: dict[str, Any], label: str, progress: Progress
    ) -> Columns:
        title = f"Fitting {label}" + " again, more carefully" * (self.number > 1)
        iterations = self.run.chains * (self.run.warmup + self.run.draws)
        with stage(title, iterations, progress) as advance:
            return engine.sample(source, data, self.run, advance)


def until_ok(
    make: Callable[[Attempt], Result],
    first: Run,
    retries: int,
    cost: Callable[[Result], float],
    allowed: float = 8e7,
    thin: int = 1,
) -> Result:
    """Sample until a run is ok or the repeats are spent.

    `cost` gives that of one gradient, and `allowed` that of all repeats, in microseconds of one
    core. The first run is `thin` times as long as the draws that are kept. It returns the last run
    that finished, or raises the `SamplingError` if none did.
    """
    result, run, budget = None, replace(first, draws=thin * first.draws), Budget(first, allowed)
    for number in range(1, whole_number("retries", retries, least=0) + 2):
        try:
            result = make(Attempt(number, run, run.draws // first.draws))
        except SamplingError as error:
            failure = error
        if (following := budget.next_run(run, result, cost)) is None:
            break
        run = following
    if result is None:
        raise failure
    return result


def _with_smaller_steps(run: Run) -> Run:
    return replace(
        run,
        warmup=max(run.warmup, 250),
        adapt_delta=min(1 - (1 - run.adapt_delta) / 6, max(run.adapt_delta, 0.999)),
        max_depth=min(run.max_depth + 1, 10),
    )


def _remedy(run: Run, result: Sampled, ess: float) -> tuple[Run, float]:
    """The settings that answer a run's faults, and the gradients that an iteration will take."""
    careful, steps = _with_smaller_steps(run), result.sample_stats["n_leapfrog"].mean()
    if result.divergences:
        run, steps = careful, 2 * steps
    else:  # a longer run would find the rare divergence, so it takes slightly smaller steps
        run, steps = replace(run, adapt_delta=max(run.adapt_delta, 0.93)), 1.3 * steps
    if ess < 100:  # the program's own scaling does not suit, so Stan adapts it
        run = replace(careful, adapt_delta=run.adapt_delta, metric="diag_e")
    return run, steps


class Budget:
    """The work left for repeats. It counts gradients, not seconds, so that seeds reproduce."""

    def __init__(self, first: Run, allowed: float) -> None:
        self.first = first
        self.left = allowed * max(first.chains * first.draws / 2000, 1)

    def next_run(
        self, last: Run, result: Result | None, cost: Callable[[Result], float]
    ) -> Run | None:
        """A more careful run, to be thinned back to the draws asked for; None to stop."""
        again = replace(last, seed=seeds.derive(last.seed, "again"))
        if result is None:
            return _with_smaller_steps(again)
        # No repeat brings draws back within the quadrature's range, or makes a few draws enough.
        if not result.sampling_problems or result.size <= MIN_ESS:
            return None
        ess = least_ess(getattr(result, "watched", result.summary))[0] + 1
        if ess < 20 and last.seed != self.first.seed:
            return None  # the chains are stuck, and more of the same will not free them
        run, steps = _remedy(again, result, ess)
        iteration = steps * cost(result) * run.chains
        wanted = np.ceil(last.draws * np.clip(2 * MIN_ESS / ess, 1, 4) / self.first.draws)
        thin = int(min(wanted, (self.left / iteration - run.warmup) / self.first.draws))
        if thin < 1:
            return None
        self.left -= iteration * (run.warmup + thin * self.first.draws)
        return replace(run, draws=thin * self.first.draws)
