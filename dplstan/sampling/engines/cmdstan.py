"""The reference engine, CmdStan through cmdstanpy. Only this module imports cmdstanpy."""

import hashlib
import json
import logging
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...base import files
from ...base.errors import EngineError, InputError
from ...base.messages import Diagnostic, Option
from ...base.progress import Advance, say
from .base import Columns, Run, SamplingError
from .stan_csv import read_chains

NAME = "cmdstan"
INSTALL = (
    "To install it, get make and a C++ compiler and run `python -m cmdstanpy.install_cmdstan`; "
    "or run `conda install -c conda-forge cmdstan`; or set CMDSTAN to a folder that has it."
)
_INSTEAD = Diagnostic(
    "other_engine", "Or use {engine}, which needs no compiler.", engine=Option("engine", "embedded")
)
_EXE = ".exe" if sys.platform == "win32" else ""


@contextmanager
def _cmdstanpy() -> Iterator[Any]:
    """cmdstanpy, with its log silenced, and the global path that it sets put back."""
    import cmdstanpy

    logger, was_set = logging.getLogger("cmdstanpy"), "CMDSTAN" in os.environ
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield cmdstanpy
    finally:
        logger.disabled = was_disabled
        if not was_set:
            os.environ.pop("CMDSTAN", None)


def is_expected() -> bool:
    """Whether anything is where cmdstanpy looks. Asking it would cost half a second's import."""
    return bool(os.environ.get("CMDSTAN")) or os.path.isdir(os.path.expanduser("~/.cmdstan"))


def _installation() -> tuple[Path, dict[str, str]]:
    """The CmdStan that cmdstanpy would use, if the two can work together."""
    if not is_expected():
        raise EngineError(f"CmdStan was not found. {INSTALL}")
    with _cmdstanpy() as cmdstanpy:
        try:
            path, version = Path(cmdstanpy.cmdstan_path()), cmdstanpy.cmdstan_version()
        except (ValueError, OSError) as error:
            raise EngineError(f"CmdStan was not found: {error} {INSTALL}") from error
        interface: str = cmdstanpy.__version__
    if version is None:
        raise EngineError(f"The CmdStan in {path} does not state its version. {INSTALL}")
    found = ".".join(map(str, version))
    least = 32 if interface.startswith("1.") else 37
    if version < (2, least):
        older = ", or run `pip install 'cmdstanpy<2'`" if version >= (2, 32) else ""
        raise EngineError(
            f"CmdStan {found} is too old: with cmdstanpy {interface} it must be 2.{least} or "
            f"later. Upgrade it with `python -m cmdstanpy.install_cmdstan`{older}."
        )
    return path, {"cmdstan": found, "cmdstanpy": interface}


def _check_toolchain(cmdstan: Path) -> None:
    """Ask CmdStan's own makefile which compiler it would call, and look for that."""
    names = [os.environ["MAKE"]] if "MAKE" in os.environ else ["make", "mingw32-make"]
    make = next(filter(shutil.which, names), None)
    missing = names[0]
    if make:
        asked = subprocess.run(
            [make, "--dry-run", "print-CXX"], cwd=cmdstan, capture_output=True, text=True
        )
        words = asked.stdout.rpartition("CXX =")[2].split()
        if "CXX =" not in asked.stdout or not words or shutil.which(words[0]):
            return
        missing = words[0]
    raise EngineError(
        f"CmdStan is in {cmdstan}, but `{missing}` is not on the PATH. Install make and a C++ "
        f"compiler (build-essential, or Xcode's command line tools). {_INSTEAD}"
    )


def versions() -> dict[str, str]:
    path, found = _installation()
    if sys.platform != "win32":  # there cmdstanpy finds RTools, which need not be on the PATH
        _check_toolchain(path)
    return found


def _compile(source: str, target: Path) -> None:
    """Compile in a scratch folder, so that stopping half way leaves nothing in the cache."""
    with tempfile.TemporaryDirectory(prefix="dplstan-") as scratch, _cmdstanpy() as cmdstanpy:
        program = Path(scratch, "model.stan")
        program.write_text(source, encoding="utf-8")
        try:
            built = cmdstanpy.compile_stan_file(program)
        except (ValueError, RuntimeError) as error:
            raise EngineError(
                f"CmdStan could not compile the program. Check that make and a C++ compiler work, "
                f"and that CmdStan is built (`make build` in its folder). {_INSTEAD}\n"
                f"{str(error)[-3000:]}"
            ) from error
        draft = target.with_suffix(".part")
        shutil.copy(built, draft)
        draft.replace(target)


def _place_in_cache(source: str) -> Path:
    path, found = _installation()
    local = path / "make" / "local"
    options = local.read_bytes() if local.is_file() else b""
    key = hashlib.sha256(f"{path.resolve()} {found['cmdstan']} {options!r} {source}".encode())
    return files.cache_folder() / f"cmdstan-{key.hexdigest()[:32]}{_EXE}"


def is_compiled(source: str) -> bool:
    """Whether the cache holds this program, as compiled by the CmdStan in use."""
    return os.path.exists(_place_in_cache(source))  # unlike Path.exists, it never raises


def executable(source: str, name: str = "the Stan program") -> Path:
    """The compiled program, from the user's cache. It is compiled first, if need be."""
    from filelock import FileLock, Timeout

    target = _place_in_cache(source)
    if os.path.exists(target):
        return target
    cache = target.parent
    try:
        # One lock for all programs: a first compile also builds parts of CmdStan that they share.
        lock = FileLock(files.make_folder(cache) / "cmdstan.lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            say("Waiting for another process to finish compiling.")
            lock.acquire()
        try:
            if not target.exists():
                say(
                    f"Compiling {name} with CmdStan. This takes a few minutes, once a model. "
                    f"{Option('engine', 'embedded')} needs no compiling."
                )
                _compile(source, target)
        finally:
            lock.release()
    except (OSError, InputError) as error:
        raise EngineError(
            f"Cannot keep the compiled program in {cache} ({error}). Set DPLSTAN_CACHE to a "
            f"folder that you can write to. {_INSTEAD}"
        ) from error
    return target


def _tuning(run: Run, chains: list[int], metric_file: Path) -> dict[str, Any]:
    if run.start is None:
        return {"adapt_delta": run.adapt_delta}
    assert run.start.values is not None
    metric_file.write_text(json.dumps({"inv_metric": run.start.inverse_metric}))
    inits = [run.start.values[chain - 1] for chain in chains]
    return {
        "inits": inits if len(inits) > 1 else inits[0],
        "inv_metric": str(metric_file),
        "step_size": run.start.step_size,
        "adapt_engaged": False,
    }


def sample(source: str, data: dict[str, Any], run: Run, advance: Advance | None) -> Columns:
    exe, outputs = executable(source), []
    with tempfile.TemporaryDirectory(prefix="dplstan-") as folder, _cmdstanpy() as cmdstanpy:
        data_file = Path(folder, "data.json")
        data_file.write_text(json.dumps(data))
        try:
            model = cmdstanpy.CmdStanModel(exe_file=exe)
            # A batch at a time: cmdstanpy would go on to start its queued chains after Ctrl-C.
            for first in range(1, run.chains + 1, run.cores):
                chains = list(range(first, min(first + run.cores, run.chains + 1)))
                model.sample(
                    data=str(data_file),
                    seed=run.seed,
                    chains=len(chains),
                    chain_ids=chains,
                    parallel_chains=len(chains),
                    force_one_process_per_chain=True,
                    iter_warmup=run.warmup,
                    iter_sampling=run.draws,
                    max_treedepth=run.max_depth,
                    metric=run.metric,
                    sig_figs=17,
                    output_dir=Path(folder, str(first)),
                    show_progress=False,  # its bars write to standard output
                    **_tuning(run, chains, Path(folder, "metric.json")),
                )
                outputs += sorted(Path(folder, str(first)).glob("*.csv"), key=_chain_order)
                if advance:
                    advance(len(chains) * (run.warmup + run.draws))
        except (RuntimeError, ValueError, OSError) as error:
            raise SamplingError(
                f"CmdStan stopped: {error}\nIf {exe} is damaged, delete it. {_INSTEAD}"
            ) from error
        return read_chains(outputs)


def _chain_order(path: Path) -> tuple[int, str]:
    return len(path.name), path.name
