"""What an engine is asked, and what it answers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ...base.errors import EngineError
from ...base.progress import Advance

Columns = dict[str, NDArray[np.float64]]  # each of shape (chain, draw), or (chain, draw, entry)


class SamplingError(EngineError):
    """The program was ready, but this run of it failed. Another run might not."""


class Start(NamedTuple):
    """Where each chain starts, and a dense metric that the warm-up leaves as it is."""

    points: list[list[float]]  # unconstrained
    inverse_metric: list[list[float]]
    # CmdStan takes the parameters by name. Its warm-up would blur the metric of a narrow posterior,
    # so it runs with no adaptation, at a step size that the embedded engine has found.
    values: list[dict[str, Any]] | None = None
    step_size: float | None = None


@dataclass(frozen=True)
class Run:
    """The settings of one run of NUTS."""

    seed: int
    chains: int
    cores: int
    warmup: int
    draws: int
    adapt_delta: float
    max_depth: int
    metric: str
    start: Start | None = None


class Engine(Protocol):
    """A module that runs Stan programs."""

    NAME: str

    def versions(self) -> dict[str, str]:
        """What is installed. Raises `EngineError`, with the remedy, if the engine is unusable."""

    def sample(
        self, source: str, data: dict[str, Any], run: Run, advance: Advance | None
    ) -> Columns:
        """Run a self-contained program, and return its `kept_columns`."""


def kept_columns(headers: Sequence[str]) -> dict[str, int | list[int]]:
    """The place of each output, or a vector's places; but not of the sampler's coordinates."""
    kept: dict[str, Any] = {}
    is_levy = "log_rho.1" in headers or "log_rho[1]" in headers  # then the names are the user's
    for place, header in enumerate(headers):
        name, *index = re.split(r"[.\[]", header)
        if is_levy or name not in ("z", "v", "logit_sigma", "log_delta", "log_psi"):
            kept[name] = [*kept.get(name, []), place] if index else place
    return kept
