"""The two ways of running a Stan program, behind one interface."""

import os
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from ...base.errors import EngineError, check_choice
from ...base.files import cache_folder
from ...base.progress import say
from ...models.stan_files import program_source, stan_path
from . import cmdstan, embedded
from .base import Columns, Engine, Run, SamplingError, Start

ENGINES: dict[str, Engine] = {"cmdstan": cmdstan, "embedded": embedded}

__all__ = ["Columns", "Engine", "Run", "SamplingError", "Start", "choose", "doctor", "settle"]

_say_once = cache(say)


def _meaning(name: str) -> str:
    return (os.environ.get("DPLSTAN_ENGINE") or name) if name == "auto" else name


def _without_embedded(failure: EngineError) -> Engine:
    """CmdStan, though it may have to compile: some platforms have no embedded engine."""
    try:
        cmdstan.versions()
    except EngineError as error:
        raise EngineError(f"Neither engine can run. {failure}\n{error}") from error
    return cmdstan


def _automatic(source: str | None) -> tuple[Engine, str]:
    """What "auto" takes for a program, and what to tell someone whose CmdStan goes unused."""
    advice = ""
    if cmdstan.is_expected():
        try:
            cmdstan.versions()
            if source is not None and cmdstan.is_compiled(source):
                return cmdstan, ""
            advice = (
                "Using the embedded engine for programs that CmdStan has not compiled. "
                "`dplstan compile` compiles them, in a few minutes each."
            )
        except EngineError as error:
            advice = f"Using the embedded engine. {error}"
    try:
        embedded.versions()
    except EngineError as error:
        return _without_embedded(error), ""
    return embedded, advice


def choose(name: str | Mapping[str, str], source: str | None = None) -> Engine:
    """The engine of that name, or the one that `settle` chose, for the program with this text.

    "auto" takes CmdStan if it has compiled the program, or if the embedded engine cannot load.
    """
    name = _meaning(name.get(source or "", "embedded") if isinstance(name, Mapping) else name)
    check_choice("engine", name, ["auto", *ENGINES])
    if name != "auto":
        ENGINES[name].versions()
        return ENGINES[name]
    engine, advice = _automatic(source)
    if advice:
        _say_once(advice)
    return engine


def settle(name: str, sources: Iterable[str]) -> str | dict[str, str]:
    """A stand-in for `name` with which `choose` answers alike in any process, at any time."""
    chosen = {source: choose(name, source).NAME for source in sources}
    names = set(chosen.values())
    return names.pop() if len(names) == 1 else chosen


def doctor() -> dict[str, Any]:
    """What is installed, and which engine will run.

    Returns
    -------
    dict
        ``engines`` has each engine's version, or why it is unavailable. ``compiled`` names the
        programs that CmdStan has compiled, which are kept in the folder ``cache``. ``auto`` is the
        engine of a default fit, which is of GBFRY; it is None if no engine can run.

    Examples
    --------
    >>> doctor()["engines"]["embedded"]["available"]
    True
    """
    found: dict[str, dict[str, Any]] = {}
    for name, engine in ENGINES.items():
        try:
            versions = engine.versions()
            text = ", ".join(f"{part} {version}" for part, version in versions.items())
            found[name] = {"available": True, "version": text}
        except EngineError as error:
            found[name] = {"available": False, "reason": str(error)}
    compiled = []
    if found["cmdstan"]["available"]:
        programs = sorted(path.stem for path in stan_path().glob("*.stan"))
        compiled = [name for name in programs if cmdstan.is_compiled(program_source(name))]
    auto: str | None = _meaning("auto")
    if auto == "auto":
        usable = any(state["available"] for state in found.values())
        auto = _automatic(program_source("gbfry"))[0].NAME if usable else None
    return {"engines": found, "auto": auto, "compiled": compiled, "cache": str(cache_folder())}


def quickest() -> str:
    """The engine for small further fits: the one that needs no compiler, if this machine has it."""
    try:
        embedded.versions()
    except EngineError:
        return cmdstan.NAME
    return embedded.NAME
