"""The real error of a forecast: thin the data, refit, and predict what was left out."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..base.errors import EngineError, InputError, muted, warn, whole_number
from ..base.progress import Progress, stage
from ..data.spectrum import Spectrum
from ..models.simulation import thin
from ..sampling.posterior import Posterior
from ..sampling.running import draw_posterior
from .evidence import bridge_sample
from .forecasts import predict
from .weights import chains_agree, model_weights

LEAST_SAMPLE = 20
_LADDER = np.array([2, 10, 100, 1000])
# The same posterior by the quickest way, which never needs a compiler.
_QUICK: dict[str, Any] = {"engine": "embedded", "psi": "grid", "retries": 0, "progress": False}


class _Trial(NamedTuple):
    """One thinning: a row of the backtest."""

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


def _refit(fits: list[Posterior], sample: Spectrum, rng: np.random.Generator) -> list[Posterior]:
    """Fit each model to the sample. Those that fail are left out, unless all do."""
    refits: list[Posterior] = []
    for old in fits:
        try:
            refits.append(draw_posterior(sample, old.model, priors=old.priors, seed=rng, **_QUICK))
        except EngineError:
            if old is fits[-1] and not refits:
                raise
    return refits


def _once(fits: list[Posterior], factor: float, rng: np.random.Generator) -> _Trial:
    data = fits[0].data
    sample = thin(data, round(data.n / factor), seed=rng)
    with muted():
        refits = _refit(fits, sample, rng)
        several = len(refits) > 1
        evidence = {one: bridge_sample(one, rng).log_evidence if several else 0 for one in refits}
        forecast = predict(list(model_weights(evidence).items()), data.n, None, rng).iloc[0]
    mean, low, high = forecast[["k_mean", "k_q2.5", "k_q97.5"]]
    return _Trial(
        factor=factor,
        n_thinned=sample.n,
        k_thinned=sample.k,
        k_true=data.k,
        k_mean=mean,
        k_low=low,
        k_high=high,
        error=(mean - data.k) / (data.k - sample.k) if data.k > sample.k else np.nan,
        covered=low <= data.k <= high,
        converged=len(refits) == len(fits) and all(map(chains_agree, refits)),
    )


def backtest(
    fits: list[Posterior], factors: Any, repeats: int, rng: np.random.Generator, progress: Progress
) -> pd.DataFrame:
    data, repeats = fits[0].data, whole_number("repeats", repeats)
    if data.min_count > 1:
        raise InputError("A cut list cannot be backtested: thinning needs its rare items.")
    usable = []
    for factor in np.atleast_1d(factors).tolist():
        if isinstance(factor, str) or not factor > 1:
            raise InputError(f"A backtest's factor must be above 1, not {factor!r}.")
        if data.n / factor >= LEAST_SAMPLE:
            usable += [factor] * repeats
        else:
            warn(f"No backtest at a factor of {factor}: it would leave too few observations.")
    rows = []
    with stage("Backtesting", len(usable), progress) as advance:
        for factor in usable:
            rows.append(_once(fits, factor, rng))
            if advance:
                advance(1)
    if not all(row.converged for row in rows):
        warn("Some fits to the thinned data failed or did not converge, so the backtest is rough.")
    table = pd.DataFrame(rows, columns=_Trial._fields)
    return table.rename(columns={"k_low": "k_q2.5", "k_high": "k_q97.5"})


def beside(
    forecast: pd.DataFrame, fits: list[Posterior], rng: np.random.Generator, progress: Progress
) -> pd.DataFrame:
    """Add to each forecast the error of a backtest that extrapolates about as far."""
    data = fits[0].data
    ladder = _LADDER[data.n / _LADDER >= LEAST_SAMPLE]
    factors, ahead = pd.Series(np.nan, forecast.index), forecast["n"] > data.n
    errors: dict[float, float] = {}
    if data.min_count == 1 and ladder.size and ahead.any():
        reach = forecast["n"][ahead].to_numpy(float)[:, None] / data.n
        factors[ahead] = ladder[np.abs(np.log(reach / ladder)).argmin(axis=1)]
        tested = backtest(fits, sorted(set(factors[ahead])), 1, rng, progress)
        errors = dict(zip(tested["factor"], tested["error"], strict=True))
    return forecast.assign(backtest_factor=factors, backtest_error=factors.map(errors))
