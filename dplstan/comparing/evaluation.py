"""Each fit's evidence, checks and replicates, worked out while the next model samples.

Stan stays in the calling thread, where Ctrl-C and the progress bars reach it, and lets go of
Python's lock as it runs. One thread beside it takes the fits in turn. That thread prints nothing
and warns of nothing, and each result has its own seed, so it changes only the time taken.
"""

import importlib
import threading
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import AbstractContextManager
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..base import seeds
from ..base.errors import explain, whole_number
from ..base.progress import Progress, stage
from ..sampling.bridge import Evidence
from ..sampling.posterior import Posterior
from .checks import Check, check
from .evidence import evidence_of, rank
from .replicates import PosteriorPredictive, draw_replicates, joined

REPLICATES = 100
_FEW_REPLICATES = 25  # for a model that is out of the running, whose KS need not be precise
_OUT_OF_THE_RUNNING = 10  # in log evidence behind the best


@dataclass(eq=False)
class Evaluation:
    """How one fit fared. After an `error`, it keeps what had been worked out."""

    fit: Posterior
    evidence: Evidence = Evidence(np.nan, np.nan)  # noqa: RUF009 (it is a tuple)
    check: Check | None = None
    replicates: PosteriorPredictive | None = None
    error: str | None = None

    def lead_over(self, other: "Evaluation") -> float:
        return self.evidence.log_evidence - other.evidence.log_evidence


class BackgroundEvaluator(AbstractContextManager["BackgroundEvaluator"]):
    """Takes fits as they come. With one core it does nothing until `results` is called.

    Unless a number of replicates is asked for, each fit gets a few, and those that turn out to be
    in the running get the rest at the end.
    """

    def __init__(self, seed: int, replicates: int | None, cores: int) -> None:
        self._tops_up = replicates is None
        first = _FEW_REPLICATES if replicates is None else replicates
        self._replicates = whole_number("replicates", first, least=0)
        self._rng, self._cores = partial(seeds.for_answer, seed, None), cores
        self._thread = ThreadPoolExecutor(1) if cores > 1 else None
        self._stopped = threading.Event()
        self._waiting: list[Callable[[], None]] = []
        self._found: dict[str, Evaluation] = {}

    def __exit__(self, *_: object) -> None:
        self._stopped.set()
        if self._thread:
            self._thread.shutdown(cancel_futures=True)

    def preload(self, modules: Iterable[str]) -> None:
        """Use the wait for the first fit to import what will be needed later."""
        if self._thread:
            for name in modules:
                self._thread.submit(importlib.import_module, name)

    def add(self, fit: Posterior) -> None:
        self._found[fit.model] = Evaluation(fit)
        self._queue(self._evaluate, self._found[fit.model])

    def last_added(self, members: Collection[str]) -> None:
        """There are no more fits. The best of `members` decides which are in the running."""
        if self._tops_up:
            for found in self._found.values():
                self._queue(partial(self._top_up, members), found)

    def results(self, progress: Progress) -> dict[str, Evaluation]:
        with stage("Checking the fits", len(self._waiting), progress) as advance:
            for wait in self._waiting:
                wait()
                if advance:
                    advance(1)
        return self._found

    def _queue(self, step: Callable[[Evaluation], None], found: Evaluation) -> None:
        def guarded() -> None:
            try:
                step(found)
            except Exception as error:  # whatever it is, the other models' results must survive
                found.error = f"its checks failed. {explain(error)}"

        task = partial(copy_context().run, guarded)
        self._waiting.append(self._thread.submit(task).result if self._thread else task)

    def _evaluate(self, found: Evaluation) -> None:
        if why := found.fit.spec.why_no_evidence:
            found.error = f"it has no evidence. {why}"
        else:
            found.evidence = evidence_of(found.fit, self._rng("evidence"))
        self._go_on()
        found.check = check(found.fit, self._rng("check"))
        if self._replicates:
            found.replicates = self._replicate(found.fit, self._replicates, "replicates")

    def _top_up(self, members: Collection[str], found: Evaluation) -> None:
        fitted = (one for name, one in self._found.items() if name in members)
        best = self._found[rank({one.fit: one.evidence.log_evidence for one in fitted})[0].model]
        if found.replicates and not best.lead_over(found) > _OUT_OF_THE_RUNNING:
            more = self._replicate(found.fit, REPLICATES - _FEW_REPLICATES, "more replicates")
            found.replicates = joined(found.replicates, more)

    def _replicate(self, fit: Posterior, count: int, purpose: str) -> PosteriorPredictive:
        return draw_replicates(fit, count, self._rng(purpose), self._go_on, self._cores)

    def _go_on(self, _steps: int = 0) -> None:
        if self._stopped.is_set():
            raise CancelledError
