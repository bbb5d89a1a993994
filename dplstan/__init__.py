"""Double power-law models for count data, fitted with Stan."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__

if TYPE_CHECKING:
    from . import datasets, distributions, plots
    from .batch import compare_many, fit_many
    from .comparison import Comparison, compare
    from .engines import doctor
    from .errors import DplstanWarning, EngineError, InputError
    from .fitting import fit
    from .importing import from_csv
    from .prediction import chao1
    from .priors import Priors
    from .processes import (
        GBFRY,
        GGP,
        BetaPrime,
        GGPGeneralizedPareto,
        GGPInverseGamma,
        GGPMixture,
        GGPPareto,
        PitmanYor,
        ScaledGGP,
        Stable,
    )
    from .programs import export, stan_data, stan_path
    from .reading import read, read_columns
    from .reporting import report
    from .result import Fit, load
    from .simulation import simulate, simulate_multigraph, thin
    from .spectrum import Spectrum

# Names load on first use, so that a command pays only for what it needs.
_MODULES = ("datasets", "distributions", "plots")
_HOMES = {
    "batch": "compare_many fit_many",
    "comparison": "Comparison compare",
    "engines": "doctor",
    "errors": "DplstanWarning EngineError InputError",
    "fitting": "fit",
    "importing": "from_csv",
    "prediction": "chao1",
    "priors": "Priors",
    "processes": "GBFRY GGP BetaPrime GGPGeneralizedPareto GGPInverseGamma GGPMixture GGPPareto "
    "PitmanYor ScaledGGP Stable",
    "programs": "export stan_data stan_path",
    "reading": "read read_columns",
    "reporting": "report",
    "result": "Fit load",
    "simulation": "simulate simulate_multigraph thin",
    "spectrum": "Spectrum",
}

__all__ = [
    "GBFRY", "GGP", "BetaPrime", "Comparison", "DplstanWarning", "EngineError", "Fit",
    "GGPGeneralizedPareto", "GGPInverseGamma", "GGPMixture", "GGPPareto", "InputError", "PitmanYor",
    "Priors", "ScaledGGP", "Spectrum", "Stable", "__version__", "chao1", "compare", "compare_many",
    "datasets", "distributions", "doctor", "export", "fit", "fit_many", "from_csv", "load", "plots",
    "read", "read_columns", "report", "simulate", "simulate_multigraph", "stan_data", "stan_path",
    "thin",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f".{name}", __name__)
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f".{home}", __name__), name)
    raise AttributeError(f"module 'dplstan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
