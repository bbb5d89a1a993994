"""The two ways of running a Stan program, behind one interface."""

import os
from typing import Any

from ...base.errors import EngineError, check_choice
from ...base.files import cache_folder
from ...base.progress import say
from . import cmdstan, embedded
from .base import Columns, Engine, Run, SamplingError

ENGINES: dict[str, Engine] = {"cmdstan": cmdstan, "embedded": embedded}

__all__ = ["Columns", "Engine", "Run", "SamplingError", "choose", "doctor"]


def choose(name: str) -> Engine:
    """The engine of that name. "auto" takes CmdStan if it is usable."""
    if name == "auto":
        name = os.environ.get("DPLSTAN_ENGINE") or "auto"
    check_choice("engine", name, ["auto", *ENGINES])
    if name != "auto":
        ENGINES[name].versions()
        return ENGINES[name]
    try:
        cmdstan.versions()
    except EngineError as error:
        if cmdstan.is_expected():
            say(f"Using the embedded engine. {error}")
        return embedded
    return cmdstan


def doctor() -> dict[str, Any]:
    """What is installed: each engine with its version or why it is unavailable, and the cache.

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
    usable = [name for name in found if found[name]["available"]]
    auto = os.environ.get("DPLSTAN_ENGINE") or next(iter(usable), None)
    return {"engines": found, "auto": auto, "cache": str(cache_folder())}
