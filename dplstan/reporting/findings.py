"""What the report says: its fits and tables, and the reason for any part that it lacks."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..api.comparison import Comparison, comparing, ranking_of, warnings_of
from ..api.fitting import fit
from ..api.forecaster import forecast, weighted
from ..api.result import Fit, posterior_of
from ..base import seeds
from ..base.errors import InputError, capture_warnings, explain, warn
from ..base.messages import Diagnostic, in_words
from ..base.progress import Progress
from ..comparing.checks import Check
from ..comparing.replicates import PosteriorPredictive
from ..comparing.verdict import judge
from ..data import schemes
from ..data.spectrum import Spectrum, as_spectrum
from ..diversity.samples import diversity_row
from ..forecasting.assumptions import of_abundances
from ..forecasting.backtests import can_test
from ..forecasting.efforts import true_total
from ..forecasting.query import AHEAD, ForecastQuery
from ..forecasting.summary import ForecastSummary
from ..models.catalogue import FLEXIBLE, each_model

TABLES = (
    *("spectrum", "estimates", "exponents", "comparison", "rivals", "checks", "bins"),
    *("forecast", "backtest", "diversity"),
)
_SAMPLER = ("engine", "chains", "draws", "warmup", "adapt_delta", "cores", "retries")
_DRAWING = ("matplotlib.figure", "matplotlib.backends.backend_svg")


def pooling_note(data: Spectrum) -> str | None:
    """A table of samples is pooled here, which may not be what its owner wants."""
    if not data.source.samples:
        return None
    return (
        f"These {data.source.samples:,} samples were pooled. To see each one, and to compare "
        "groups of them, use dplstan study."
    )


@dataclass
class Findings:
    """`comparison` is None for incidence data, and `flexible` if that fit failed."""

    data: Spectrum
    comparison: Comparison | None = None
    flexible: Fit | None = None
    checks: dict[str, Check] = field(default_factory=dict)
    replicates: dict[str, PosteriorPredictive] = field(default_factory=dict)
    forecaster: Fit | Comparison | None = None
    summary: ForecastSummary | None = None
    diversity: dict[str, Any] | None = None
    diversity_warnings: list[Diagnostic] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)

    @property
    def result(self) -> Comparison | Fit:
        result = self.comparison or self.flexible
        assert result is not None
        return result

    @property
    def fits(self) -> dict[str, Fit]:
        """Every fit, the winner first and the flexible one last."""
        fits = {}
        if comparison := self.comparison:
            every = comparison.fits | comparison.rival_fits
            fits = {name: every[name] for name in ranking_of(comparison).order() if name in every}
        return fits | ({FLEXIBLE.name: self.flexible} if self.flexible else {})

    @property
    def winner(self) -> Fit:
        return next(iter(self.fits.values()))

    @property
    def warnings(self) -> tuple[str, ...]:
        found: list[Diagnostic] = []
        if self.comparison:
            ranking = ranking_of(self.comparison)
            found += [*ranking.warnings, *judge(ranking).caveats]
        if self.flexible:
            found += posterior_of(self.flexible).warnings
        return in_words(found + self.diversity_warnings)

    def attempt(self, name: str, make: Callable[[], Any]) -> Any:
        """A part's failure is told on the page, which keeps everything else."""
        try:
            return make()
        except Exception as error:
            self.missing[name] = explain(error)
            if self.data.min_count == 1:
                template = "The report has no {part}: {why}"
                warn(Diagnostic("missing_part", template, part=name, why=self.missing[name]))


@dataclass(frozen=True)
class Request:
    """The arguments of `report` that decide what is worked out."""

    total: int | None
    replicates: int | None
    backtest: bool
    progress: Progress
    options: dict[str, Any]


def _add_forecast(found: Findings, ahead: Fit | Comparison | None, request: Request) -> None:
    if ahead is None:
        return
    found.forecaster, query = ahead, ForecastQuery(times=[1, *AHEAD], total=request.total)
    found.summary = found.attempt(
        "forecast", lambda: ForecastSummary.of(weighted(ahead), forecast(ahead, query))
    )
    if found.summary:
        found.tables["forecast"] = found.summary.forecast.table
    if request.backtest:
        factors = [f for f in (2, 10, 100) if can_test(weighted(ahead)[0][0], f)][-2:] or [2]
        tested = found.attempt(
            "backtest", lambda: ahead.backtest(factors, progress=request.progress)
        )
        found.tables |= {} if tested is None else {"backtest": tested}


def _add_diversity(found: Findings) -> None:
    if flexible := found.flexible:
        with capture_warnings() as found.diversity_warnings:
            found.diversity = found.attempt(
                "diversity",
                lambda: diversity_row(of_abundances(posterior_of(flexible)), curves=False),
            )
        warn(*found.diversity_warnings)
    if found.diversity:
        found.tables["diversity"] = pd.DataFrame([found.diversity])


def _from_data(data: Spectrum, request: Request) -> Findings:
    options, found = request.options, Findings(data)
    models = each_model(options.get("models") or ())
    paper = [model for model in models if model is not FLEXIBLE]
    seed = seeds.as_integer(options.get("seed"))
    shared: dict[str, Any] = {"seed": seed, "progress": request.progress}
    own = {key: options[key] for key in (*_SAMPLER, "more") if key in options} | shared
    if not paper and (models or data.units):
        found.flexible = fit(data, FLEXIBLE.name, **own)
        _add_forecast(found, found.flexible, request)
        _add_diversity(found)
        return found

    theirs = bool(models) and paper == models  # the forecast, so they must allow its assumption
    rest = options | shared
    rest |= {"models": paper or None, "replicates": request.replicates}
    rest["more"] = options.get("more") if theirs else None
    schemes.choose(data, options.get("more"))
    with comparing(data, preload=_DRAWING, **rest) as finish:
        with capture_warnings() as later:  # the comparison's warnings come first
            found.flexible = found.attempt("flexible fit", lambda: fit(data, FLEXIBLE.name, **own))
            if not theirs:
                _add_forecast(found, found.flexible, request)
            _add_diversity(found)
        found.comparison = finish()
    warn(*later)
    if theirs:
        _add_forecast(found, found.comparison, request)
    return found


def _from_fits(source: Fit | Comparison, request: Request) -> Findings:
    options, progress = dict(request.options), request.progress
    if isinstance(source, Fit) and not options.get("rivals"):
        options.pop("rivals", None)  # a single fit has none
    if unused := options.keys() - ({"seed"} if isinstance(source, Fit) else set()):
        raise InputError(f"The models are fitted already, so {', '.join(unused)} cannot be set.")
    warn(*warnings_of(source))
    if isinstance(source, Fit) and source.model == FLEXIBLE.name:
        found = Findings(source.data, flexible=source)
    else:
        if isinstance(source, Fit):
            source = Comparison(
                [source], replicates=request.replicates, progress=progress, **options
            )
        found, seed = Findings(source.data, source), source.seed
        found.flexible = found.attempt(
            "flexible fit", lambda: fit(found.data, FLEXIBLE.name, seed=seed, progress=progress)
        )
    _add_forecast(found, found.flexible, request)
    _add_diversity(found)
    return found


def _add_fit_tables(found: Findings) -> None:
    fits, tables = found.fits, found.tables
    tables["spectrum"] = found.data.to_frame()
    tables["estimates"] = pd.concat({k: f.summary() for k, f in fits.items()}, names=["model"])
    tables["exponents"] = pd.concat({k: f.exponents() for k, f in fits.items()}, names=["model"])
    if found.comparison:
        tables["comparison"] = found.comparison.table
        if len(rivals := found.comparison.rivals):
            tables["rivals"] = rivals
        evaluated = ranking_of(found.comparison).evaluated.items()
        found.checks = {name: one.check for name, one in evaluated if one.check}
        found.replicates = {name: one.replicates for name, one in evaluated if one.replicates}
    else:
        found.checks = {FLEXIBLE.name: fits[FLEXIBLE.name].check()}
    if checks := found.checks:
        tables["checks"] = pd.concat({k: c.table for k, c in checks.items()}, names=["model"])
        tables["bins"] = pd.concat({k: c.bins for k, c in checks.items()}, names=["model", "bin"])


def gather(source: Any, request: Request) -> Findings:
    if isinstance(source, Fit | Comparison):
        found = _from_fits(source, request)
    else:
        data = as_spectrum(source, min_count=request.options.get("min_count"))
        if request.total is not None:
            true_total(data, request.total)
        found = _from_data(data, request)
    _add_fit_tables(found)
    return found
