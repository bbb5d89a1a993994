"""Double power-law models for count data, fitted with Stan."""

from importlib import import_module
from typing import Any

from ._version import __version__

# Names load on first use, so that `dplstan --help` pays for none of them.
_HOMES = {
    "DplstanWarning": "errors",
    "EngineError": "errors",
    "InputError": "errors",
    "Spectrum": "spectrum",
    "read": "reading",
}
_MODULES = ("datasets",)

__all__ = ["__version__", *_HOMES, *_MODULES]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f".{name}", __name__)
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    raise AttributeError(f"module 'dplstan' has no attribute {name!r}")
