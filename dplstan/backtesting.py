"""The real error of a forecast: thin the data, refit, and predict what was left out."""

from typing import Any

import numpy as np
import pandas as pd

from . import seeds
from .averaging import model_weights
from .errors import EngineError, InputError, muted, warn, whole_number
from .evidence import bridge_sample
from .fitting import fit
from .posterior import Posterior
from .prediction import predict
from .progress import Progress, stage
from .simulation import thin
from .spectrum import Spectrum

LEAST_SAMPLE = 20
_LADDER = np.array([2, 10, 100, 1000])
_COLUMNS = "factor n_thinned k_thinned k_true k_mean k_q2.5 k_q97.5 error covered converged".split()  # noqa: SIM905


def _refit(fits: list[Posterior], sample: Spectrum, rng: np.random.Generator) -> list[Posterior]:
    refits: list[Posterior] = []
    for old in fits:
        options: dict[str, Any] = {
            "priors": old.priors,
            "seed": seeds.as_integer(rng),
            "retries": 0,
        }
        try:
            # The same posterior by the quickest way, which never needs a compiler.
            refits.append(
                fit(sample, old.model, engine="embedded", psi="grid", progress=False, **options)
            )
        except EngineError:
            if old is fits[-1] and not refits:
                raise
    return refits


def _once(fits: list[Posterior], factor: float, rng: np.random.Generator) -> list[Any]:
    data = fits[0].data
    sample = thin(data, round(data.n / factor), seed=rng)
    with muted():
        refits = _refit(fits, sample, rng)
        evidence = (
            [bridge_sample(f, rng).log_evidence for f in refits] if len(refits) > 1 else [0.0]
        )
        weighted = list(zip(refits, model_weights(refits, evidence), strict=True))
        forecast = predict(weighted, data.n, None, rng).iloc[0]
    mean, low, high = forecast[["k_mean", "k_q2.5", "k_q97.5"]]
    error = (mean - data.k) / (data.k - sample.k) if data.k > sample.k else np.nan
    ok = all(refit._usable for refit in refits)
    return [factor, sample.n, sample.k, data.k, mean, low, high, error, low <= data.k <= high, ok]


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
    if not all(row[-1] for row in rows):
        warn("Some fits to the thinned data did not converge, so the backtest is rough.")
    return pd.DataFrame(rows, columns=_COLUMNS)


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
