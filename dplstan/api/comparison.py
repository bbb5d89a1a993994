"""Several models on one data set: their evidence, their checks, and a verdict."""

from collections.abc import Iterable
from contextlib import nullcontext
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..base import display, seeds
from ..base.errors import EngineError, InputError, explain, muted, warn, whole_number
from ..base.progress import Progress
from ..comparing import verdict
from ..comparing.checks import Check
from ..comparing.evidence import NO_EVIDENCE, Evidence, model_weights, rank
from ..comparing.local_exponent import describe, flexible_twin
from ..comparing.replicates import PosteriorPredictive
from ..data.spectrum import as_spectrum
from ..forecasting.forecaster import Forecaster, Weighted
from ..models.catalogue import MAIN_MODELS, MODELS, get_model
from ..sampling.posterior import Posterior
from .fitting import fit
from .result import Fit, posterior_of


class Comparison(Forecaster):
    """Fits of several models to the same data. `compare` makes one; so do fits of your own.

    Forecasts average over the models with `weights`.

    Parameters
    ----------
    fits
        One `Fit` a model, all of the same spectrum with the same cut.
    replicates
        How many replicates each model's KS divergence averages over; 0 leaves it out.
    seed
        For the evidence, checks and forecasts; by default, the first fit's.

    Attributes
    ----------
    fits, evidence, predictive, checks : dict
        By model: its `Fit`, log evidence, replicates and absolute check.
    errors : dict
        By model, what went wrong, where something did.
    """

    def __init__(
        self,
        fits: Iterable[Fit],
        *,
        replicates: int = 100,
        seed: seeds.Seed = None,
        progress: Progress = None,
    ) -> None:
        fits = list(fits)
        self.fits = {one.model: one for one in fits}
        if not fits or len(self.fits) < len(fits) or any(f.data != fits[0].data for f in fits):
            raise InputError(
                "A comparison needs one fit for each model, all of the same data with the same "
                "min_count: evidence compares only then."
            )
        if not all(get_model(name).is_parametric for name in self.fits):
            raise InputError(NO_EVIDENCE)
        self.data = fits[0].data
        self.seed = fits[0].seed if seed is None else seeds.as_integer(seed)
        self.errors: dict[str, str] = {}
        self.evidence = dict.fromkeys(self.fits, Evidence(np.nan, np.nan))
        self.checks: dict[str, Check] = {}
        self.predictive: dict[str, PosteriorPredictive] = {}
        replicates = whole_number("replicates", replicates, least=0)
        for name, one in self.fits.items():
            try:
                self.evidence[name] = one.evidence(seed=self._rng(None, "evidence"))
                self.checks[name] = one.check(seed=self._rng(None, "check"))
                if replicates:
                    self.predictive[name] = one.posterior_predictive(
                        replicates,
                        seed=self._rng(None, "replicates"),
                        progress=progress,
                    )
            except Exception as error:  # whatever it is, the other models' results must survive
                self.errors[name] = f"its checks failed. {explain(error)}"

    @property
    def _posteriors(self) -> dict[str, Posterior]:
        return {name: posterior_of(one) for name, one in self.fits.items()}

    @property
    def _log_evidence(self) -> dict[Posterior, float]:
        return {one: self.evidence[name].log_evidence for name, one in self._posteriors.items()}

    @cached_property
    def weights(self) -> dict[str, float]:
        """Each model's share of the evidence. A fit with R-hat above 1.1 gets none."""
        return {one.model: share for one, share in model_weights(self._log_evidence).items()}

    @cached_property
    def _ranked(self) -> list[Posterior]:
        return rank(self._log_evidence)

    @property
    def best(self) -> Fit:
        """The fit with the most evidence, leaving out any with R-hat above 1.1."""
        return self.fits[self._ranked[0].model]

    @property
    def ok(self) -> bool:
        """Whether every fit that has a part in the forecasts is ok."""
        return all(self.fits[name].ok for name, weight in self.weights.items() if weight > 1e-3)

    def _weighted(self) -> Weighted:
        return [(self._posteriors[name], weight) for name, weight in self.weights.items()]

    @cached_property
    def _sentences(self) -> list[str]:
        best, check = self._ranked[0], self.checks.get(self.best.model)
        if check and verdict.misses_badly(best, check):
            try:
                shape = describe(flexible_twin(best))
            except EngineError:
                shape = ""
            return [
                verdict.none_fits(check, len(self._ranked), shape),
                check.verdict,
                verdict.which_model(self._ranked, self.evidence, fits=False),
            ]
        return [
            verdict.which_model(self._ranked, self.evidence, fits=True),
            verdict.estimates(best),
            check.verdict if check else "Its predictive checks could not be run.",
        ]

    @property
    def verdict(self) -> str:
        """Which model, what exponents, whether it fits, and where the prior has the last word."""
        return " ".join([*self._sentences, *self.notes])

    @property
    def notes(self) -> tuple[str, ...]:
        """Where the data do not settle an exponent."""
        return tuple(verdict.caveats(self._ranked, self.evidence))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the comparison."""
        doubts = [message for one in self.fits.values() for message in one.warnings]
        doubts += [f"{MODELS[name].label}: {why}" for name, why in self.errors.items()]
        doubts += [
            f"{one.spec.label} takes no part in the verdict or the forecasts."
            for one in self._posteriors.values()
            if one not in self._ranked
        ]
        return tuple(dict.fromkeys(doubts))

    def _summary(self, name: str) -> dict[str, dict[str, float]]:
        return self._posteriors[name].summary if name in self.fits else {}

    def _scores(self, name: str) -> dict[str, Any]:
        one, replicates, check = (d.get(name) for d in (self.fits, self.predictive, self.checks))
        log_evidence, se = self.evidence.get(name, (np.nan, np.nan))
        return {
            "log_evidence": log_evidence,
            "log_evidence_se": se,
            "weight": self.weights.get(name, 0.0),
            "ks": getattr(replicates, "ks", np.nan),
            "ks_se": getattr(replicates, "ks_se", np.nan),
            "ok": getattr(one, "ok", False),
            "passes_checks": getattr(check, "passed", None),
        }

    @property
    def _order(self) -> list[str]:
        return list(dict.fromkeys([*(f.model for f in self._ranked), *self.fits, *self.errors]))

    @property
    def table(self) -> pd.DataFrame:
        """A row a model, best first: evidence, KS, diagnostics, and the exponents' quantiles."""
        rows = {}
        for name in self._order:
            summary = self._summary(name)
            rows[name] = self._scores(name) | {
                parameter + suffix: summary.get(parameter, {}).get(quantile, np.nan)
                for parameter in ("sigma", "tau")
                for suffix, quantile in [("", "q50"), ("_q2.5", "q2.5"), ("_q97.5", "q97.5")]
            }
        return display.frame(rows, "model")

    def _readable(self) -> dict[str, dict[str, str]]:
        """The table as text, for the terminal and the report."""
        rows = {}
        for name in self._order:
            scores, summary = self._scores(name), self._summary(name)
            rows[name] = {
                "log evidence": display.with_error(
                    scores["log_evidence"], scores["log_evidence_se"], ",.2f"
                ),
                "KS": display.with_error(scores["ks"], scores["ks_se"], ".3f"),
                **{
                    p: display.interval(summary[p]) if p in summary else "-"
                    for p in ("sigma", "tau")
                },
                "ok": display.number(scores["ok"]) if summary else "failed",
            }
        return rows

    def to_dict(self) -> dict[str, Any]:
        """Everything as plain values: what ``dplstan compare --json`` prints."""
        models = {}
        for name in self._order:
            one, check = self.fits.get(name), self.checks.get(name)
            models[name] = self._scores(name) | {
                "parameters": one.to_dict()["parameters"] if one else {},
                "exponents": one.to_dict()["exponents"] if one else {},
                "divergences": one.divergences if one else None,
                "check": check.to_dict() if check else None,
                "error": self.errors.get(name),
            }
        about = {key: self.best.to_dict()[key] for key in ("engine", "n", "k", "min_count", "seed")}
        words = {"best": self.best.model, "verdict": self.verdict, "warnings": list(self.warnings)}
        return about | words | {"models": models}

    def __repr__(self) -> str:
        return f"{display.wrap(self.verdict)}\n\n{display.text_table(self._readable())}"

    def _repr_html_(self) -> str:
        return display.html(
            [self.verdict, *self.warnings], display.frame(self._readable(), "model")
        )


def compare(
    data: Any,
    models: Iterable[str] = MAIN_MODELS,
    *,
    seed: seeds.Seed = None,
    replicates: int = 100,
    min_count: int | None = None,
    likelihood: str = "marginal",
    progress: Progress = None,
    **options: Any,
) -> Comparison:
    """Fit several models, and weigh them by their evidence. One that fails loses only its row.

    Parameters
    ----------
    data
        A `Spectrum`, or a list, array, Series, Counter or dict of counts.
    models
        By default GBFRY, beta prime, GGP and Pitman-Yor.
    replicates
        How many replicates each model's KS divergence averages over; 0 leaves it out.
    seed, min_count, likelihood, progress, **options
        As for `fit`. The augmented likelihood is used by the models that have one.

    Examples
    --------
    >>> from dplstan import datasets
    >>> moby = datasets.load("moby_dick")
    >>> compare(moby, ["gbfry", "ggp"], seed=1, replicates=0, engine="embedded").best.model
    'gbfry'
    """
    spectrum, seed = as_spectrum(data, min_count=min_count), seeds.as_integer(seed)
    specs = [
        get_model(name) for name in dict.fromkeys([models] if isinstance(models, str) else models)
    ]
    if not all(spec.is_parametric for spec in specs):
        raise InputError(NO_EVIDENCE)
    whole_number("replicates", replicates, least=0)
    options |= {"seed": seed, "progress": progress}
    fits, errors = [], {}
    for spec in specs:
        form = "marginal" if likelihood == "augmented" and not spec.has_tilts else likelihood
        try:
            with muted() if form == "marginal" else nullcontext():  # a long run must say so first
                fits.append(fit(spectrum, spec.name, likelihood=form, **options))
        except (InputError, TypeError):
            raise  # a bad option is bad for every model
        except Exception as error:
            errors[spec.name] = f"it could not be fitted. {explain(error)}"
    if errors and not fits:
        raise EngineError(f"No model could be fitted: {next(iter(errors.values()))}")
    comparison = Comparison(fits, replicates=replicates, progress=progress)
    comparison.errors |= errors
    for message in comparison.warnings:
        warn(message)
    return comparison
