"""The embedded engine, stanli: Stan's own NUTS with no toolchain. Only this module imports it."""

import hashlib
import io
import re
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import nullcontext, redirect_stdout, suppress
from functools import lru_cache, wraps
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

from ...base import files
from ...base.errors import EngineError, InputError
from ...base.numerics import Array
from ...base.progress import Advance
from .base import Columns, Run, SamplingError, kept_columns
from .isolation import in_fresh_process

T = TypeVar("T")
NAME = "embedded"
_compiling = threading.Lock()
_loader: threading.Thread | None = None  # the thread that loaded stanli, if we saw it do so


def _stanli() -> ModuleType:
    global _loader
    if "stanli" not in sys.modules:
        _loader = threading.current_thread()
    try:
        import stanli
    except (ImportError, OSError) as error:
        raise EngineError(
            f"stanli cannot be loaded ({error}). Reinstall it with "
            "`pip install --force-reinstall 'stanli>=0.24,<0.25'`."
        ) from error
    return stanli


def versions() -> dict[str, str]:
    return {"stanli": _stanli().__version__}


@lru_cache(maxsize=16)
def _translate(source: str) -> str:
    """The program in stanli's intermediate form, kept on disk to save half a second a run."""
    stanli = _stanli()
    key = hashlib.sha256(f"{stanli.__version__} {stanli.build_id()} {source}".encode()).hexdigest()
    path = files.cache_folder() / f"stanli-{key[:32]}"
    with suppress(OSError):
        digest, _, stored = path.read_bytes().partition(b"\n")
        if hashlib.sha256(stored).hexdigest().encode() == digest:
            return stored.decode()
    with _compiling:
        text: str = stanli.stan_to_mir(source)
    with suppress(OSError, InputError):  # without a cache, the next run is merely slower
        files.make_folder(path.parent)
        files.write(path, f"{hashlib.sha256(text.encode()).hexdigest()}\n{text}")
    return text


class _ProgressLines(io.StringIO):
    """Turns the lines that stanli prints into steps of a progress bar."""

    def __init__(self, advance: Advance) -> None:
        super().__init__()
        self.advance, self.reached = advance, dict[str, int]()

    def write(self, text: str) -> int:
        if match := re.match(r"Chain \[(\d+)\] Iteration: +(\d+)", text):
            self.advance(int(match[2]) - self.reached.get(match[1], 0))
            self.reached[match[1]] = int(match[2])
        return len(text)


def sample(source: str, data: dict[str, Any], run: Run, advance: Advance | None) -> Columns:
    stanli = _stanli()
    # Given one chain or one core, stanli samples in the calling thread, and crashes unless that
    # thread loaded it. Two of each make it start threads of its own; the draws are the same.
    least = 1 if threading.current_thread() is _loader else 2
    chains, given = max(run.chains, least), {}
    if run.start:
        inits = np.resize(run.start.points, (chains, len(run.start.points[0])))
        given = {"inits": inits, "inv_metric": np.array(run.start.inverse_metric)}
    try:
        model = stanli.Model(mir=_translate(source), data=data)
        with redirect_stdout(_ProgressLines(advance)) if advance else nullcontext():
            result = model.sample(
                seed=run.seed,
                chains=chains,
                parallel_chains=max(run.cores, least),
                warmup=run.warmup,
                samples=run.draws,
                delta=run.adapt_delta,
                max_depth=run.max_depth,
                metric=run.metric,
                refresh=20 if advance else 0,
                **given,
            )
    except RuntimeError as error:
        raise SamplingError(f"Stan stopped: {error}") from error
    table = result.draws()
    columns = {name: table[:, :, at].copy() for name, at in kept_columns(result.names).items()}
    for i, name in enumerate(stanli.SAMPLER_COLUMNS):
        columns[name] = result.sampler_stats[:, :, i].copy()
    return {name: values[: run.chains] for name, values in columns.items()}


def syntax_error(text: str, folders: Sequence[Path]) -> str:
    """What stanc says of a program whose includes are in these folders; empty if it passes."""
    try:
        with _compiling:
            _stanli().stan_to_mir(text, include_paths=list(folders))
    except RuntimeError as error:
        return str(error)
    return ""


def uses_density(function: Callable[..., T]) -> Callable[..., T]:
    """Mark a function that evaluates a `Density`.

    stanli's gradient crashes in any thread but the one that loaded it. From any other, the
    function runs in a process of its own.
    """

    @wraps(function)
    def guarded(*arguments: Any) -> T:
        _stanli()
        if threading.current_thread() is _loader:
            return function(*arguments)
        return in_fresh_process(guarded, *arguments)

    return guarded


class Density:
    """A program's log density on given data, in its unconstrained parameters."""

    def __init__(self, source: str, data: dict[str, Any]) -> None:
        try:
            self._model = _stanli().Model(mir=_translate(source), data=data)
        except EngineError:
            raise
        except RuntimeError as error:
            raise SamplingError(str(error)) from error
        self.dimension: int = self._model.n_unconstrained
        # The last entry of each parameter has its shape as its index.
        split = (re.findall(r"\w+", entry) for entry in self._model.constrained_names)
        self.shapes = {name: tuple(map(int, index)) for name, *index in split}

    def gradient(self, point: Array) -> tuple[float, Array]:
        """The log density, with its Jacobian, and its gradient. Where Stan rejects, it is -inf."""
        with suppress(RuntimeError):
            log_density, slope = self._model.log_prob_grad(point)
            if np.isfinite(log_density + slope.sum()):
                return log_density, slope
        return -np.inf, np.zeros_like(point)

    def at(self, points: Array) -> Array:
        """The log density at each row."""
        return np.array([self.gradient(point)[0] for point in points])

    def unconstrain(self, columns: Columns) -> Array:
        """Draws as points, with shape (chain, draw, coordinate). One on a bound gives NaN."""
        chains, draws = columns["log_u"].shape
        points = np.full((chains, draws, self.dimension), np.nan)
        for at in np.ndindex(chains, draws):
            with suppress(RuntimeError, ValueError):
                points[at] = self._model.unconstrain(
                    {k: columns[k][at].tolist() for k in self.shapes}
                )
        return points

    def values(self, point: Array) -> dict[str, Any]:
        """The parameters at a point, as CmdStan takes them. stanli gives them only as a draw."""
        still = {"warmup": 0, "samples": 1, "adapt_engaged": False, "step_size": 1e-30}
        found = self._model.sample(
            inits=point, chains=2, parallel_chains=2, max_depth=1, refresh=0, **still
        )
        row, places = found.draws()[0, 0], kept_columns(found.names)
        return {
            k: np.reshape(row[places[k]], shape, order="F").tolist()
            for k, shape in self.shapes.items()
        }
