"""What the report says: its fits and tables, and the reason for any part that it lacks."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..api.comparison import Comparison, compare
from ..api.diversity import diversity_of
from ..api.fitting import fit
from ..api.result import Fit
from ..base import seeds
from ..base.errors import InputError, explain, warn
from ..base.progress import Progress
from ..comparing.checks import Check
from ..data import more
from ..data.spectrum import Spectrum, as_spectrum
from ..forecasting.backtests import can_test
from ..forecasting.efforts import true_total
from ..forecasting.forecaster import weighted
from ..forecasting.outlook import AHEAD, Outlook
from ..models.catalogue import FLEXIBLE

_SAMPLER = ("engine", "chains", "draws", "warmup", "adapt_delta", "cores", "retries")


@dataclass
class Findings:
    """`comparison` is None for incidence data, and `flexible` if that fit failed."""

    data: Spectrum
    comparison: Comparison | None = None
    flexible: Fit | None = None
    checks: dict[str, Check] = field(default_factory=dict)
    outlook: Outlook | None = None
    diversity: dict[str, Any] | None = None
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)

    @property
    def result(self) -> Comparison | Fit:
        result = self.comparison or self.flexible
        assert result is not None
        return result

    @property
    def fits(self) -> dict[str, Fit]:
        """Every fit, the best first and the flexible one last."""
        ranked = self.comparison.fits if self.comparison else {}
        order = self.comparison.table.index if self.comparison else []
        fits = {name: ranked[name] for name in order if name in ranked}
        return fits | ({FLEXIBLE.name: self.flexible} if self.flexible else {})

    @property
    def doubts(self) -> list[str]:
        parts = [self.comparison.warnings + self.comparison.notes if self.comparison else ()]
        parts += [self.flexible.warnings if self.flexible else ()]
        return list(dict.fromkeys(doubt for part in parts for doubt in part))

    def attempt(self, name: str, make: Callable[[], Any]) -> Any:
        """A part's failure is told on the page, which keeps everything else."""
        try:
            return make()
        except Exception as error:
            self.missing[name] = explain(error)
            if self.data.min_count == 1:
                warn(f"The report has no {name}: {self.missing[name]}")


def _from_data(
    data: Spectrum, replicates: int, progress: Progress, options: dict[str, Any]
) -> Findings:
    models = options.get("models", ())
    models = [models] if isinstance(models, str) else list(models)
    paper = [name for name in models if name != FLEXIBLE.name]
    shared: dict[str, Any] = {"seed": seeds.as_integer(options.get("seed")), "progress": progress}
    own = {key: options[key] for key in (*_SAMPLER, "more") if key in options} | shared
    found = Findings(data)
    if not paper and (models or data.units):
        found.flexible = fit(data, FLEXIBLE.name, **own)
        return found
    rest = {key: value for key, value in options.items() if key not in ("models", "more")} | shared
    if paper:
        rest["models"] = paper
    if paper == models and models:  # the forecast is theirs, so they must allow the assumption
        rest["more"] = options.get("more")
    more.choose(data, options.get("more"))
    found.comparison = compare(data, replicates=replicates, **rest)
    found.flexible = found.attempt("flexible fit", lambda: fit(data, FLEXIBLE.name, **own))
    return found


def _from_fits(
    source: Fit | Comparison, replicates: int, progress: Progress, options: dict[str, Any]
) -> Findings:
    if unused := options.keys() - ({"seed"} if isinstance(source, Fit) else set()):
        raise InputError(f"The models are fitted already, so {', '.join(unused)} cannot be set.")
    for message in source.warnings:
        warn(message)
    if isinstance(source, Fit):
        if source.model == FLEXIBLE.name:
            return Findings(source.data, flexible=source)
        source = Comparison([source], replicates=replicates, progress=progress, **options)
    found, seed = Findings(source.data, source), source.seed
    found.flexible = found.attempt(
        "flexible fit", lambda: fit(found.data, FLEXIBLE.name, seed=seed, progress=progress)
    )
    return found


def _add_fit_tables(found: Findings) -> None:
    fits, tables = found.fits, found.tables
    tables["spectrum"] = found.data.to_frame()
    tables["estimates"] = pd.concat({k: f.summary() for k, f in fits.items()}, names=["model"])
    tables["exponents"] = pd.concat({k: f.exponents() for k, f in fits.items()}, names=["model"])
    if found.comparison:
        tables["comparison"], checks = found.comparison.table, found.comparison.checks
    else:
        checks = {FLEXIBLE.name: fits[FLEXIBLE.name].check()}
    found.checks = checks
    if checks:
        tables["checks"] = pd.concat({k: c.table for k, c in checks.items()}, names=["model"])
        tables["bins"] = pd.concat({k: c.bins for k, c in checks.items()}, names=["model", "bin"])


def gather(
    source: Any,
    *,
    total: int | None,
    replicates: int,
    backtest: bool,
    progress: Progress,
    options: dict[str, Any],
) -> Findings:
    if isinstance(source, Fit | Comparison):
        found = _from_fits(source, replicates, progress, options)
    else:
        data = as_spectrum(source, min_count=options.get("min_count"))
        if total is not None:
            true_total(data, total)
        found = _from_data(data, replicates, progress, options)
    _add_fit_tables(found)

    named = options.get("models") and FLEXIBLE.name not in options["models"]
    ahead = found.comparison if named else found.flexible
    if ahead:
        found.outlook = found.attempt(
            "forecast", lambda: Outlook.of(ahead, ahead.predict(times=[1, *AHEAD], total=total))
        )
    if found.outlook:
        found.tables["forecast"] = found.outlook.table
    if ahead and backtest:
        factors = [f for f in (2, 10, 100) if can_test(weighted(ahead)[0][0], f)][-2:] or [2]
        tested = found.attempt("backtest", lambda: ahead.backtest(factors, progress=progress))
        found.tables |= {} if tested is None else {"backtest": tested}
    if flexible := found.flexible:
        found.diversity = found.attempt("diversity", lambda: diversity_of(flexible))
    if found.diversity:
        found.tables["diversity"] = pd.DataFrame([found.diversity]).drop(columns="curves")
    return found
