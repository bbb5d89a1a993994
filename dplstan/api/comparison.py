"""Several models on one data set: their evidence, their checks, and a verdict."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base import display, seeds
from ..base.errors import EngineError, InputError, capture_warnings, explain, warn, whole_number
from ..base.messages import Diagnostic, has_code, in_words
from ..base.progress import Progress
from ..comparing.evaluation import BackgroundEvaluator
from ..comparing.evidence import model_weights
from ..comparing.ranking import Ranking, is_own
from ..comparing.verdict import caveats, judge
from ..data.graphs import lost_share_in_words
from ..data.spectrum import as_spectrum
from ..models.catalogue import (
    ALTERNATIVES,
    MAIN_MODELS,
    SIGNED,
    ModelLike,
    each_model,
    get_model,
)
from ..models.model import Model
from ..sampling.posterior import Weighted
from ..sampling.prior_sensitivity import SIGMA_AT_ZERO
from ..sampling.running import processors
from .fitting import fit, unused_priors
from .forecaster import Forecaster
from .result import Fit, posterior_of

if TYPE_CHECKING:  # `compare` loads pandas while its first model samples
    import pandas as pd

_QUANTILES = {"": "q50", "_q2.5": "q2.5", "_q97.5": "q97.5"}


class Comparison(Forecaster):
    """Fits of several models to the same data. Get one from `compare`, or make one from your fits.

    Forecasts average over the models with `weights`. The `rivals` are alternative models, with no
    power law. They count in `winner` and `verdict`, but not in `best`, `table` or the forecasts.

    Parameters
    ----------
    fits : list of Fit
        One for each model, all of the same spectrum with the same `min_count`.
    rivals : list of Fit, optional
        Fits of alternative models to that spectrum.
    replicates, seed, progress : optional
        As for `compare`. By default the seed is that of the first fit.

    Attributes
    ----------
    fits, evidence, predictive, checks : dict
        By model: its `Fit`, `Evidence`, `PosteriorPredictive` and `Check`.
    errors : dict
        By model, what went wrong, where something did.
    rival_fits : dict
        Each alternative model's `Fit`.

    Examples
    --------
    >>> import dplstan as dpl
    >>> fits = [dpl.fit(dpl.datasets.load("moby_dick"), x, seed=1) for x in ("ggp", "stable")]
    >>> comparison = Comparison(fits, replicates=0)
    >>> comparison.winner, round(comparison.weights["ggp"])
    ('ggp', 1)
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
        if wrong := [one for one in fits + rivals if not isinstance(one, Fit)]:
            raise InputError(
                f"A comparison takes the results of fit, not a {type(wrong[0]).__name__}. To fit "
                "several models to some data, use compare."
            )
        specs = [posterior_of(one).spec for one in fits + rivals]
        if len({spec.simple_graph for spec in specs}) > 1:
            raise InputError(
                "Fits as a simple graph compare only with each other, since their likelihood is "
                "binned. Fit every model in the same way."
            )
        every = {one.model: one for one in fits + rivals}
        is_repeated = len(every) < len(fits + rivals)
        if not fits or is_repeated or any(one.data != fits[0].data for one in every.values()):
            raise InputError(
                "A comparison needs one fit for each model, all of the same data with the same "
                "min_count. Otherwise their Bayes factors have no meaning."
            )
        _require_comparable(specs)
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
        """Each model's posterior probability at even prior odds; 0 if its R-hat is above 1.1."""
        members = self._ranking.members.values()
        shares = model_weights({one.fit: one.evidence.log_evidence for one in members})
        return {one.model: share for one, share in shares.items()}

    @property
    def best(self) -> Fit:
        """The fit with the most evidence, among those of `table` whose R-hat is at most 1.1."""
        return self.fits[self._ranking.best_member.fit.model]

    @property
    def winner(self) -> str:
        """The name of the model with the most evidence, alternatives included. Others may tie."""
        return self._ranking.ranked[0].fit.model

    @property
    def ok(self) -> bool:
        """Whether every fit that has a part in the forecasts is ok."""
        return all(self.fits[name].ok for name, weight in self.weights.items() if weight > 1e-3)

    def _weighted(self) -> Weighted:
        return [(posterior_of(self.fits[name]), weight) for name, weight in self.weights.items()]

    @property
    def verdict(self) -> str:
        """In words: whether any model fits, which is best, and which estimates to quote."""
        found = judge(self._ranking)
        lost = [lost_share_in_words(self.data)] if posterior_of(self.best).spec.simple_graph else []
        return " ".join([*found.sentences, *lost, *in_words(found.caveats)])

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
        """Each model's evidence, KS divergence, diagnostics and exponents, with the best first."""
        names = self._ranking.order(alternative=False)
        return display.frame({name: self._row(name, ("sigma", "tau")) for name in names}, "model")

    @property
    def rivals(self) -> "pd.DataFrame":
        """The same table for the alternative models. It has no rows if none was fitted."""
        names = self._ranking.order(alternative=True)
        specs = [get_model(name) for name in ALTERNATIVES]
        specs += [posterior_of(one).spec for one in self.rival_fits.values()]
        parameters = [p for spec in specs for p in spec.parameter_names]
        table = display.frame({name: self._row(name, parameters) for name in names}, "model")
        return table.reindex(columns=list(self._row("", parameters)))

    def _entry(self, name: str) -> dict[str, Any]:
        one, evaluated = (self.fits | self.rival_fits).get(name), self._ranking.evaluated.get(name)
        fitted = one.to_dict() if one else {"parameters": {}, "exponents": {}, "divergences": None}
        return self._scores(name) | {
            **{key: fitted[key] for key in ("parameters", "exponents", "divergences")},
            **{key: fitted[key] for key in ("p_sigma_positive",) if key in fitted},
            "check": evaluated.check.to_dict() if evaluated and evaluated.check else None,
            "error": self._ranking.errors.get(name),
        }

    def to_dict(self) -> dict[str, Any]:
        """Everything as plain values: what ``dplstan compare --json`` prints.

        Returns
        -------
        dict
        """
        best, order = self.best.to_dict(), self._ranking.order
        about = ("engine", "n", "k", "min_count", "seed", "lost_share")
        return {key: best[key] for key in about if key in best} | {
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
    """The best power law, and the best of the user's models or else of the alternatives."""
    ranking, fits = ranking_of(comparison), comparison.fits | comparison.rival_fits
    others = [*filter(is_own, ranking.ranked), *ranking.other_laws]
    return [fits[one.fit.model] for one in ranking.power_laws[:1] + others[:1]]


def _require_comparable(models: Iterable[Model]) -> None:
    for model in models:
        if model.takes_units:
            raise InputError(model.why_no_evidence)


def resolve_models(
    models: Iterable[ModelLike] | None, rivals: bool | None, simple_graph: bool = False
) -> tuple[list[Model], list[Model]]:
    """The models to compare, and the alternatives to stand beside them."""
    usual = SIGNED if simple_graph else MAIN_MODELS
    if not (members := each_model(usual if models is None else models)):
        raise InputError("Name one model or more, or leave models out for the usual ones.")
    _require_comparable(members)
    wanted = models is None and not simple_graph if rivals is None else rivals
    names = {model.name for model in members}
    alternatives = [get_model(name) for name in ALTERNATIVES if wanted and name not in names]
    if simple_graph:
        return [x.for_simple_graph() for x in members], [x.for_simple_graph() for x in alternatives]
    return members, alternatives


@contextmanager
def comparing(
    data: Any,
    models: Iterable[ModelLike] | None = None,
    *,
    rivals: bool | None = None,
    seed: seeds.Seed = None,
    replicates: int | None = None,
    min_count: int | None = None,
    simple_graph: bool = False,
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
    members, alternatives = resolve_models(models, rivals, simple_graph)
    signed = list(SIGNED.values()) if models is None and not simple_graph else []
    warn(*unused_priors(options.get("priors", "default"), members + alternatives + signed))
    given = options.get("cores")
    cores = processors() if given is None else whole_number("cores", given)
    options |= {"seed": number, "psi": psi, "progress": progress}
    fits: dict[str, Fit] = {}
    unfitted: dict[str, str] = {}

    def finish() -> Comparison:
        ranking = Ranking(
            evaluator.results(progress), unfitted, tuple(x.name for x in alternatives)
        )
        warn(*ranking.warnings)
        return Comparison._of(fits, ranking, number)  # noqa: SLF001

    def add(model: Model, *, is_named: bool) -> None:
        form = "marginal" if likelihood == "augmented" and not model.has_latent_y else likelihood
        try:
            with capture_warnings() if form == "marginal" else nullcontext():  # a long run says so
                fits[model.name] = fit(spectrum, model, likelihood=form, **options)
            evaluator.add(posterior_of(fits[model.name]))
        except Exception as error:
            if isinstance(error, InputError | TypeError) and is_named:
                raise  # a bad option is bad for every model
            unfitted[model.name] = f"it could not be fitted. {explain(error)}"

    # An augmented run warns of its length, and an import in another thread could swallow that.
    beside_stan = cores if likelihood == "marginal" else 1
    with BackgroundEvaluator(number, replicates, beside_stan) as evaluator:
        evaluator.preload(["scipy.special", "pandas", *preload])
        for model in members:
            add(model, is_named=True)
        if not fits:
            raise EngineError(f"No model could be fitted: {unfitted[members[0].name]}")
        if not any(has_code(posterior_of(one).notes, SIGMA_AT_ZERO) for one in fits.values()):
            signed = []
        for model in signed + alternatives:
            add(model, is_named=False)
        evaluator.last_added([model.name for model in members + signed])
        yield finish


def compare(
    data: Any,
    models: Iterable[ModelLike] | None = None,
    *,
    rivals: bool | None = None,
    seed: seeds.Seed = None,
    replicates: int | None = None,
    min_count: int | None = None,
    simple_graph: bool = False,
    likelihood: str = "marginal",
    progress: Progress = None,
    **options: Any,
) -> Comparison:
    """Fit several models, check them, and compare them by Bayes factors.

    If one model cannot be fitted, the others are still compared.

    Parameters
    ----------
    data : Spectrum or counts
        As for `fit`.
    models : list of str, optional
        Names of models, or paths of Stan programs of your own. By default they are GBFRY, beta
        prime, GGP and Pitman-Yor. If the data push sigma down to 0 in any of those, the three
        signed models are added. For a simple graph, the default is the signed models alone.
    rivals : bool, optional
        Whether to fit two alternatives to a power law beside them: the lognormal and the negative
        binomial. By default they are fitted unless `models` is given. One that is named in
        `models` is a model like any other, with a row in the table and a weight.
    seed : int or numpy.random.Generator, optional
        As for `fit`.
    replicates : int, optional
        How many replicates each model's KS divergence averages over; 0 leaves it out. By default
        100, or 25 for a model that is over 10 in log evidence behind the best.
    min_count, simple_graph, likelihood, progress
        As for `fit`. The augmented likelihood is used by the models that have one.
    **options
        The other options of `fit`, except that `psi` is "grid" by default.

    Returns
    -------
    Comparison

    See Also
    --------
    report : writes the comparison, with its checks and a forecast, as one page.
    compare_many : compares the models on many data sets.

    References
    ----------
    .. [1] X.-L. Meng and W. H. Wong (1996). Simulating ratios of normalizing constants via a
       simple identity. Statistica Sinica 6, 831-860.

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
        "simple_graph": simple_graph,
        "likelihood": likelihood,
        "progress": progress,
    }
    with comparing(data, models, rivals=rivals, replicates=replicates, **options) as finish:
        return finish()
