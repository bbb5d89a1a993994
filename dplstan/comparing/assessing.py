"""Each fit's evidence, checks and replicates, worked out while the next model samples.

Stan stays in the calling thread, where Ctrl-C and the progress bars reach it, and lets go of
Python's lock as it runs. One thread beside it takes the fits in turn. That thread prints nothing
and warns of nothing, and each result has its own seed, so it changes only the time taken.
"""

import importlib
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import AbstractContextManager
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..base import seeds
from ..base.errors import explain, whole_number
from ..base.progress import Progress, stage
from ..sampling.posterior import Posterior
from .checks import Check, check
from .evidence import Evidence, bridge_sample, chains_agree
from .replicates import PosteriorPredictive, draw_replicates

REPLICATES = 100
_FEW_REPLICATES = 25  # for a model that is out of the running, whose KS need not be precise
_OUT_OF_THE_RUNNING = 10  # in log evidence


@dataclass(eq=False)
class Assessment:
    """How one fit fared. After an `error`, it keeps what had been worked out."""

    fit: Posterior
    evidence: Evidence = Evidence(np.nan, np.nan)  # noqa: RUF009 (it is a tuple)
    check: Check | None = None
    replicates: PosteriorPredictive | None = None
    error: str | None = None

    def lead_over(self, other: "Assessment") -> float:
        return self.evidence.log_evidence - other.evidence.log_evidence


class Assessor(AbstractContextManager["Assessor"]):
    """Takes fits as they come. With one core it does nothing until `results` is called."""

    def __init__(self, seed: int, replicates: int | None, cores: int) -> None:
        if replicates is not None:
            replicates = whole_number("replicates", replicates, least=0)
        self._seed, self._replicates, self._cores = seed, replicates, cores
        self._thread = ThreadPoolExecutor(1) if cores > 1 else None
        self._stopped = threading.Event()
        self._waiting: list[Callable[[], Assessment]] = []
        self._most_evidence = -np.inf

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
        task = partial(copy_context().run, self._assess, fit)
        self._waiting.append(self._thread.submit(task).result if self._thread else task)

    def results(self, progress: Progress) -> dict[str, Assessment]:
        done = []
        with stage("Checking the fits", len(self._waiting), progress) as advance:
            for result in self._waiting:
                done.append(result())
                if advance:
                    advance(1)
        return {one.fit.model: one for one in done}

    def _assess(self, fit: Posterior) -> Assessment:
        found, rng = Assessment(fit), partial(seeds.for_answer, self._seed, None)
        try:
            found.evidence = bridge_sample(fit, rng("evidence"))
            self._go_on()
            found.check = check(fit, rng("check"))
            if count := self._replicates_for(found):
                found.replicates = draw_replicates(
                    fit, count, rng("replicates"), self._go_on, self._cores
                )
        except Exception as error:  # whatever it is, the other models' results must survive
            found.error = f"its checks failed. {explain(error)}"
        return found

    def _replicates_for(self, found: Assessment) -> int:
        """Only the fits before this one count, so the winner always gets the full number."""
        if self._replicates is not None:
            return self._replicates
        log_evidence = found.evidence.log_evidence
        if chains_agree(found.fit):
            self._most_evidence = np.fmax(self._most_evidence, log_evidence)
        is_out = log_evidence < self._most_evidence - _OUT_OF_THE_RUNNING
        return _FEW_REPLICATES if is_out else REPLICATES

    def _go_on(self, _steps: int = 0) -> None:
        if self._stopped.is_set():
            raise CancelledError
