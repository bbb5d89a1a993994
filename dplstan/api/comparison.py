"""Several models on one data set: their evidence, their checks, and a verdict."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base import display, seeds
from ..base.errors import EngineError, InputError, capture_warnings, explain, warn, whole_number
from ..base.messages import Diagnostic, in_words
from ..base.progress import Progress
from ..comparing.evaluation import BackgroundEvaluator
from ..comparing.evidence import model_weights
from ..comparing.ranking import Ranking
from ..comparing.verdict import caveats, judge
from ..data.spectrum import as_spectrum
from ..models.catalogue import ALTERNATIVES, MAIN_MODELS, MODELS, get_model
from ..sampling.posterior import Weighted
from ..sampling.running import processors
from .fitting import fit
from .forecaster import Forecaster
from .result import Fit, posterior_of

if TYPE_CHECKING:  # `compare` loads pandas while its first model samples
    import pandas as pd

_QUANTILES = {"": "q50", "_q2.5": "q2.5", "_q97.5": "q97.5"}


class Comparison(Forecaster):
    """Fits of several models to the same data. `compare` makes one; so do fits of your own.

    Forecasts average over the models with `weights`. The rivals stand beside those models: they
    count in `winner` and `verdict`, but not in `best`, `table`, `weights` or the forecasts.

    Parameters
    ----------
    fits
        One `Fit` a model, all of the same spectrum with the same cut.
    rivals
        Further fits of that spectrum, to stand beside them.
    replicates
        As for `compare`.
    seed
        For the evidence, checks and forecasts; by default, the first fit's.

    Attributes
    ----------
    fits, evidence, predictive, checks : dict
        By model: its `Fit`, log evidence, replicates and absolute check.
    errors : dict
        By model, what went wrong, where something did.
    rival_fits : dict
        Each rival's `Fit`.
    """

    def __init__(
        self,
        fits: Iterable[Fit],
        *,
        rivals: Iterable[Fit] = (),
        replicates: int | None = None,
        seed: seeds.Seed = None,
        progress: Progress = None,
    ) -> None:
        fits, rivals = list(fits), list(rivals)
        every = {one.model: one for one in fits + rivals}
        is_repeated = len(every) < len(fits + rivals)
        if not fits or is_repeated or any(one.data != fits[0].data for one in every.values()):
            raise InputError(
                "A comparison needs one fit for each model, all of the same data with the same "
                "min_count: evidence compares only then."
            )
        _require_evidence(every)
        seed = fits[0].seed if seed is None else seeds.as_integer(seed)
        with BackgroundEvaluator(seed, replicates, processors()) as evaluator:
            for one in every.values():
                evaluator.add(posterior_of(one))
            evaluator.last_added([one.model for one in fits])
            evaluated = evaluator.results(progress)
        self._fill(every, Ranking(evaluated, {}, tuple(one.model for one in rivals)), seed)

    @classmethod
    def _of(cls, every: dict[str, Fit], ranking: Ranking, seed: int) -> "Comparison":
        comparison = cls.__new__(cls)
        cls._fill(comparison, every, ranking, seed)
        return comparison

    def _fill(self, every: dict[str, Fit], ranking: Ranking, seed: int) -> None:
        members, alternatives = ranking.members.items(), ranking.alternatives
        self._ranking, self.seed = ranking, seed
        self.data = next(iter(every.values())).data
        self.fits = {name: every[name] for name, _ in members}
        self.rival_fits = {name: every[name] for name in alternatives if name in every}
        self.evidence = {name: one.evidence for name, one in members}
        self.checks = {name: one.check for name, one in members if one.check}
        self.predictive = {name: one.replicates for name, one in members if one.replicates}
        self.errors = {
            name: why for name, why in ranking.errors.items() if name not in alternatives
        }

    @cached_property
    def weights(self) -> dict[str, float]:
        """Each model's share of the evidence. A fit with R-hat above 1.1 gets none."""
        members = self._ranking.members.values()
        shares = model_weights({one.fit: one.evidence.log_evidence for one in members})
        return {one.model: share for one, share in shares.items()}

    @property
    def best(self) -> Fit:
        """The fit with the most evidence, leaving out the rivals and any with R-hat above 1.1."""
        return self.fits[self._ranking.best_member.fit.model]

    @property
    def winner(self) -> str:
        """The name of the model with the most evidence, the rivals included. Others may tie."""
        return self._ranking.ranked[0].fit.model

    @property
    def ok(self) -> bool:
        """Whether every fit that has a part in the forecasts is ok."""
        return all(self.fits[name].ok for name, weight in self.weights.items() if weight > 1e-3)

    def _weighted(self) -> Weighted:
        return [(posterior_of(self.fits[name]), weight) for name, weight in self.weights.items()]

    @property
    def verdict(self) -> str:
        """Whether anything fits; a power law or a rival; one law or two; and what to quote."""
        found = judge(self._ranking)
        return " ".join([*found.sentences, *in_words(found.caveats)])

    @property
    def notes(self) -> tuple[str, ...]:
        """Where the data do not settle an exponent."""
        return in_words(caveats(self._ranking.power_laws))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt the comparison."""
        return in_words(self._ranking.warnings)

    def _scores(self, name: str) -> dict[str, Any]:
        return self._ranking.scores(name, self.weights.get(name, 0.0))

    def _row(self, name: str, parameters: Iterable[str]) -> dict[str, Any]:
        summary = self._ranking.summary(name)
        return self._scores(name) | {
            parameter + suffix: summary.get(parameter, {}).get(quantile, np.nan)
            for parameter in parameters
            for suffix, quantile in _QUANTILES.items()
        }

    @property
    def table(self) -> "pd.DataFrame":
        """A row a model, best first: evidence, KS, diagnostics, and the exponents' quantiles."""
        names = self._ranking.order(alternative=False)
        return display.frame({name: self._row(name, ("sigma", "tau")) for name in names}, "model")

    @property
    def rivals(self) -> "pd.DataFrame":
        """The same for the rivals, with their own parameters. It has no rows if none was fitted."""
        names = self._ranking.order(alternative=True)
        parameters = [p for name in (*ALTERNATIVES, *names) for p in MODELS[name].parameter_names]
        table = display.frame({name: self._row(name, parameters) for name in names}, "model")
        return table.reindex(columns=list(self._row("", parameters)))

    def _entry(self, name: str) -> dict[str, Any]:
        one, evaluated = (self.fits | self.rival_fits).get(name), self._ranking.evaluated.get(name)
        fitted = one.to_dict() if one else {"parameters": {}, "exponents": {}, "divergences": None}
        return self._scores(name) | {
            **{key: fitted[key] for key in ("parameters", "exponents", "divergences")},
            "check": evaluated.check.to_dict() if evaluated and evaluated.check else None,
            "error": self._ranking.errors.get(name),
        }

    def to_dict(self) -> dict[str, Any]:
        """Everything as plain values: what ``dplstan compare --json`` prints."""
        best, order = self.best.to_dict(), self._ranking.order
        return {key: best[key] for key in ("engine", "n", "k", "min_count", "seed")} | {
            "best": self.best.model,
            "winner": self.winner,
            "verdict": self.verdict,
            "warnings": list(self.warnings),
            "models": {name: self._entry(name) for name in order(alternative=False)},
            "rivals": {name: self._entry(name) for name in order(alternative=True)},
        }

    def __repr__(self) -> str:
        return f"{display.wrap(self.verdict)}\n\n{display.text_table(self._ranking.readable())}"

    def _repr_html_(self) -> str:
        table = display.frame(self._ranking.readable(), "model")
        return display.html([self.verdict, *self.warnings], table)


def ranking_of(comparison: Comparison) -> Ranking:
    return comparison._ranking  # noqa: SLF001


def warnings_of(source: Fit | Comparison) -> Sequence[Diagnostic]:
    """Its `warnings`, as values."""
    return (posterior_of(source) if isinstance(source, Fit) else ranking_of(source)).warnings


def best_fits(comparison: Comparison) -> list[Fit]:
    """The best power law and the best rival, as far as it has them."""
    ranking, fits = ranking_of(comparison), comparison.fits | comparison.rival_fits
    return [fits[one.fit.model] for one in ranking.power_laws[:1] + ranking.other_laws[:1]]


def _require_evidence(names: Iterable[str]) -> None:
    for name in names:
        if why := get_model(name).why_no_evidence:
            raise InputError(why)


def resolve_models(
    models: Iterable[str] | None, rivals: bool | None
) -> tuple[list[str], list[str]]:
    """The names of the models to compare, and of the rivals to stand beside them."""
    named = MAIN_MODELS if models is None else [models] if isinstance(models, str) else models
    members = [get_model(name).name for name in dict.fromkeys(named)]
    if not members:
        raise InputError("Name one model or more, or leave models out for the usual ones.")
    wanted = models is None if rivals is None else rivals
    return members, [name for name in ALTERNATIVES if wanted and name not in members]


@contextmanager
def comparing(
    data: Any,
    models: Iterable[str] | None = None,
    *,
    rivals: bool | None = None,
    seed: seeds.Seed = None,
    replicates: int | None = None,
    min_count: int | None = None,
    likelihood: str = "marginal",
    psi: str = "grid",
    progress: Progress = None,
    preload: Iterable[str] = (),
    **options: Any,
) -> Iterator[Callable[[], Comparison]]:
    """Fit the models, and yield a function that waits for the `Comparison`.

    The fits are still being checked meanwhile, so the caller can use the time to sample another.
    `preload` names modules that it will need afterwards.
    """
    spectrum, number = as_spectrum(data, min_count=min_count), seeds.as_integer(seed)
    members, alternatives = resolve_models(models, rivals)
    _require_evidence(members)
    given = options.get("cores")
    cores = processors() if given is None else whole_number("cores", given)
    options |= {"seed": number, "psi": psi, "progress": progress}
    fits: dict[str, Fit] = {}
    unfitted: dict[str, str] = {}

    def finish() -> Comparison:
        ranking = Ranking(evaluator.results(progress), unfitted, tuple(alternatives))
        warn(*ranking.warnings)
        return Comparison._of(fits, ranking, number)  # noqa: SLF001

    # An augmented run warns of its length, and an import in another thread could swallow that.
    with BackgroundEvaluator(
        number, replicates, cores if likelihood == "marginal" else 1
    ) as evaluator:
        evaluator.preload(["scipy.special", "pandas", *preload])
        for name in members + alternatives:
            is_plain = likelihood == "augmented" and not MODELS[name].has_latent_y
            form = "marginal" if is_plain else likelihood
            try:
                with (
                    capture_warnings() if form == "marginal" else nullcontext()
                ):  # a long run says so first
                    fits[name] = fit(spectrum, name, likelihood=form, **options)
                evaluator.add(posterior_of(fits[name]))
            except Exception as error:
                if isinstance(error, InputError | TypeError) and name in members:
                    raise  # a bad option is bad for every model
                unfitted[name] = f"it could not be fitted. {explain(error)}"
        if not fits.keys() & set(members):
            raise EngineError(f"No model could be fitted: {unfitted[members[0]]}")
        evaluator.last_added(members)
        yield finish


def compare(
    data: Any,
    models: Iterable[str] | None = None,
    *,
    rivals: bool | None = None,
    seed: seeds.Seed = None,
    replicates: int | None = None,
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
        By default GBFRY, beta prime, GGP and Pitman-Yor. A rival that is named here is a model
        like any other, with a row in the table and a weight.
    rivals
        Whether to fit the lognormal and the negative binomial beside them. By default they are
        fitted unless `models` is given.
    replicates
        How many replicates each model's KS divergence averages over; 0 leaves it out. By default
        100, or 25 for a model that is over 10 in log evidence behind the best.
    seed, min_count, likelihood, progress, **options
        As for `fit`, but that `psi` is "grid" by default. The augmented likelihood is used by the
        models that have one.

    Examples
    --------
    >>> from dplstan import datasets
    >>> moby = datasets.load("moby_dick")
    >>> compare(moby, ["gbfry", "ggp"], seed=1, replicates=0, engine="embedded").best.model
    'gbfry'
    """
    options |= {
        "seed": seed,
        "min_count": min_count,
        "likelihood": likelihood,
        "progress": progress,
    }
    with comparing(data, models, rivals=rivals, replicates=replicates, **options) as finish:
        return finish()
