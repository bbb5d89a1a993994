"""The real error of a forecast: hold out part of the data, refit, and predict that part.

What is held out matches the question: random observations, random units, or the stream's end.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..base.errors import EngineError, InputError, capture_warnings, warn, whole_number
from ..base.messages import Diagnostic
from ..base.progress import Progress, stage
from ..comparing.evidence import chains_agree, evidence_of, model_weights
from ..data.schemes import LEAST_UNITS, choose
from ..data.spectrum import Spectrum
from ..models.simulation import thin
from ..sampling.posterior import Posterior
from ..sampling.running import refit
from .predicting import predict
from .query import Forecast, ForecastQuery
from .repeats import seen_at_least

LEAST_SAMPLE = 20
_LADDER = (2, 10, 100, 1000)


class _Trial(NamedTuple):
    """One row of the backtest."""

    factor: float
    n_thinned: int
    k_thinned: int
    k_true: int
    k_mean: float
    k_low: float
    k_high: float
    error: float
    covered: bool
    converged: bool  # every model could be refitted, and its chains agree


def _start_of_stream(data: Spectrum, factor: float) -> Spectrum | None:
    """The start that the reader kept nearest to this share, if it is near and has an order."""
    starts = data.order.prefixes if data.order else ()
    gaps = {start: abs(np.log(start.n * factor / data.n)) for start in starts}
    near = [s for s in starts if gaps[s] < np.log(1.5) and choose(s, "stream").kind == "stream"]
    return min(near, key=gaps.__getitem__, default=None)


def can_test(fit: Posterior, factor: float) -> bool:
    """Whether enough is left of the data when they are divided by this."""
    if fit.scheme.kind == "stream":
        return _start_of_stream(fit.data, factor) is not None
    if units := fit.fitted.units:
        return LEAST_UNITS <= round(units / factor) < units
    return fit.data.n / factor >= LEAST_SAMPLE


def _part(fit: Posterior, factor: float, rng: np.random.Generator) -> tuple[Spectrum, float]:
    """The part to refit, and how many times its effort the whole is."""
    whole = fit.fitted
    if fit.scheme.kind == "stream" and (start := _start_of_stream(fit.data, factor)):
        return start, fit.data.n / start.n
    size = whole.units or whole.n
    return thin(whole, round(size / factor), seed=rng), size / round(size / factor)


def _refit(fits: list[Posterior], part: Spectrum, rng: np.random.Generator) -> list[Posterior]:
    """Fit each model to the part. Those that fail are left out, unless all do."""
    refits: list[Posterior] = []
    for old in fits:
        try:
            refits.append(refit(old.spec, old.priors, part, rng, more=old.scheme.kind, retries=0))
        except EngineError:
            if old is fits[-1] and not refits:
                raise
    return refits


def _once(fits: list[Posterior], factor: float, rng: np.random.Generator, at_least: int) -> _Trial:
    data, (part, times) = fits[0].data, _part(fits[0], factor, rng)
    with capture_warnings():
        refits = _refit(fits, part, rng)
        several = len(refits) > 1
        evidence = {one: evidence_of(one, rng).log_evidence if several else 0 for one in refits}
        weighted = list(model_weights(evidence).items())
        forecast = predict(weighted, ForecastQuery(times=times, at_least=at_least), rng).table.iloc[
            0
        ]
    mean, low, high = forecast[["k_mean", "k_q2.5", "k_q97.5"]]
    then, now = (seen_at_least(fit.fitted, at_least) for fit in (refits[0], fits[0]))
    fewest = 1 if at_least == 1 else 20  # the error in a handful of repeats is only chance
    return _Trial(
        factor=factor,
        n_thinned=round(data.n / times),
        k_thinned=then,
        k_true=now,
        k_mean=mean,
        k_low=low,
        k_high=high,
        error=(mean - now) / (now - then) if now - then >= fewest else np.nan,
        covered=low <= now <= high,
        converged=len(refits) == len(fits) and all(map(chains_agree, refits)),
    )


def backtest(
    fits: list[Posterior],
    factors: Any,
    repeats: int,
    rng: np.random.Generator,
    progress: Progress,
    at_least: int = 1,
) -> pd.DataFrame:
    first, repeats = fits[0], whole_number("repeats", repeats)
    if first.data.min_count > 1:
        raise InputError("A truncated list cannot be backtested: thinning needs its rare items.")
    if why := next(filter(None, (fit.spec.why_no_refit for fit in fits)), ""):
        raise InputError(why)
    usable = []
    for factor in np.atleast_1d(factors).tolist():
        if isinstance(factor, str) or not factor > 1:
            raise InputError(f"A backtest's factor must be above 1, not {factor!r}.")
        if can_test(first, factor):
            usable += [factor] * (
                1 if first.scheme.kind == "stream" else repeats
            )  # it has one start
        else:
            what = "units" if first.fitted.units else "observations"
            template = "No backtest at a factor of {factor}: it would leave too few {what}."
            warn(Diagnostic("no_backtest", template, factor=factor, what=what))
    rows = []
    with stage("Backtesting", len(usable), progress) as advance:
        for factor in usable:
            rows.append(_once(fits, factor, rng, at_least))
            if advance:
                advance(1)
    if not all(row.converged for row in rows):
        text = "Some fits to the thinned data failed or did not converge, so the backtest is rough."
        warn(Diagnostic("rough_backtest", text))
    table = pd.DataFrame(rows, columns=_Trial._fields)
    return table.rename(columns={"k_low": "k_q2.5", "k_high": "k_q97.5"})


def add_backtest_columns(
    forecast: Forecast, fits: list[Posterior], rng: np.random.Generator, progress: Progress
) -> Forecast:
    """Add to each row the error of a backtest that extrapolates about as far."""
    data, table = fits[0].data, forecast.table
    ladder = np.array([factor for factor in _LADDER if can_test(fits[0], factor)])
    factors, ahead = pd.Series(np.nan, table.index), table["n"] > data.n
    errors: dict[float, float] = {}
    can_refit = data.min_count == 1 and not any(fit.spec.why_no_refit for fit in fits)
    if can_refit and ladder.size and ahead.any():
        reach = table["n"][ahead].to_numpy(float)[:, None] / data.n
        factors[ahead] = ladder[np.abs(np.log(reach / ladder)).argmin(axis=1)]
        tested = backtest(fits, sorted(set(factors[ahead])), 1, rng, progress, forecast.at_least)
        errors = dict(zip(tested["factor"], tested["error"], strict=True))
    table = table.assign(backtest_factor=factors, backtest_error=factors.map(errors))
    return replace(forecast, table=table)
