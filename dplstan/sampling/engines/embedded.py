"""The embedded engine, stanli: Stan's own NUTS with no toolchain. Only this module imports it."""

import hashlib
import io
import re
import sys
import threading
from contextlib import nullcontext, redirect_stdout, suppress
from functools import lru_cache
from types import ModuleType
from typing import Any

from ...base import files
from ...base.errors import EngineError, InputError
from ...base.progress import Advance
from .base import Columns, Run, SamplingError, kept_columns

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
    try:
        model = stanli.Model(mir=_translate(source), data=data)
        with redirect_stdout(_ProgressLines(advance)) if advance else nullcontext():
            result = model.sample(
                seed=run.seed,
                chains=max(run.chains, least),
                parallel_chains=max(run.cores, least),
                warmup=run.warmup,
                samples=run.draws,
                delta=run.adapt_delta,
                max_depth=run.max_depth,
                metric=run.metric,
                refresh=20 if advance else 0,
            )
    except RuntimeError as error:
        raise SamplingError(f"Stan stopped: {error}") from error
    table = result.draws()
    columns = {name: table[:, :, at].copy() for name, at in kept_columns(result.names).items()}
    for i, name in enumerate(stanli.SAMPLER_COLUMNS):
        columns[name] = result.sampler_stats[:, :, i].copy()
    return {name: values[: run.chains] for name, values in columns.items()}
