"""What more data will bring: prediction intervals, from one model or a weighted average."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..base.display import flatten
from ..base.errors import InputError, capture_warnings, warn
from ..base.messages import Diagnostic
from ..base.numerics import Array, Real
from ..data.rarefaction import Moments, items_in_units, subsample_moments
from ..sampling.diagnostics import quantile_summary
from ..sampling.posterior import Posterior, Weighted
from .assumptions import assumption, counted, of_abundances
from .curve_predictor import FARTHEST, CurvePredictor, model_error
from .efforts import counts_seen, least_count, present_units, sample_sizes, true_total
from .predictor import Predictor
from .process_predictor import HasMeasure, ProcessPredictor
from .query import Forecast, ForecastQuery
from .repeats import RepeatsPredictor, seen_at_least

_DRAWS, _CURVE_DRAWS, _SAMPLES_A_DRAW = 600, 2000, 10


def predictors_of(
    weighted: Weighted,
    total: int | None,
    rng: np.random.Generator,
    *,
    at_least: int = 1,
    estimate: bool = False,
) -> list[Predictor]:
    """With `estimate`, a truncated list's missing total is taken from the model."""
    data = weighted[0][0].data

    def one(fit: Posterior, count: int, total: int) -> Predictor:
        if at_least > 1:
            return RepeatsPredictor(fit, count, total, rng, at_least)
        if isinstance(fit.spec, HasMeasure):
            return ProcessPredictor(fit, count, total, rng)
        # Curves are cheap, but in an average each fit's share of the draws must be its weight.
        return CurvePredictor(fit, _CURVE_DRAWS if len(weighted) == 1 else count, total, rng)

    def with_total(total: int) -> list[Predictor]:
        return [
            one(fit, count, total) for fit, share in weighted if (count := round(_DRAWS * share))
        ]

    estimate = estimate and total is None and data.min_count > 1
    predictors = with_total(data.n if estimate else true_total(data, total))
    warn(*(warning for predictor in predictors for warning in predictor.fit.warnings))
    if data.min_count == 1:
        return predictors
    expected = quantile_summary(
        np.concatenate([predictor.unlisted_observations() for predictor in predictors])
    )
    if estimate:
        return with_total(data.n + round(expected["q50"]))
    unlisted = predictors[0].total - data.n
    if not expected["q2.5"] / 1.25 - 10 <= unlisted <= expected["q97.5"] * 1.25 + 10:
        template = (
            "The total leaves {unlisted:,} observations of items too rare to be listed, but the "
            "model expects about {expected:,.0f}. Either the total is wrong, or the model does not "
            "hold among those items, and then the forecast is off too."
        )
        warn(Diagnostic("odd_total", template, unlisted=unlisted, expected=expected["q50"]))
    return predictors


def draw_t_errors(
    predictors: list[Predictor], samples: int, rng: np.random.Generator
) -> list[Array]:
    """The model's own error in each sample of each draw. Every row shares it."""
    if not predictors[0].fit.spec.allows_for_discrepancy:
        return [np.zeros((predictor.count, samples)) for predictor in predictors]
    return [rng.standard_t(3, (predictor.count, samples)) for predictor in predictors]


def warn_if_far(predictor: Predictor, n: float) -> None:
    if n > FARTHEST * predictor.total and predictor.fit.spec.allows_for_discrepancy:
        template = (
            "Beyond {times:,} times the data, a forecast is about items too rare to have left a "
            "trace, and rests on an assumed growth exponent of 1/2. Take it as a guess."
        )
        warn(Diagnostic("far_ahead", template, times=FARTHEST))


def _draw_count(mean: Array, variance: Array, rng: np.random.Generator) -> Array:
    """Counts with these moments: Poisson, narrowed about its mean or mixed over a gamma."""
    mean = np.maximum(mean, 1e-12)
    shape = mean**2 / np.maximum(variance - mean, 1e-9 * mean)
    counts = rng.poisson(np.minimum(rng.gamma(shape, mean / shape), 2e18))
    narrowed = mean + (counts - mean) * np.sqrt(np.clip(variance / mean, 0, 1))
    return np.floor(narrowed + rng.random(mean.shape))


def _draw_share(mean: Array, variance: Array, rng: np.random.Generator) -> Array:
    """Shares with these moments, from a beta distribution."""
    mean = np.clip(mean, 1e-300, 1 - 1e-12)
    size = np.clip(mean * (1 - mean) / np.maximum(variance, 1e-300) - 1, 1, 1e30)
    return rng.beta(np.maximum(mean * size, 1e-12), (1 - mean) * size)


def missing_with_error(missing: Array, error: Real, at_least: int) -> Array:
    """The missing share, given the model's error. Of repeats it can be near 1, so its odds vary."""
    return missing * error / (1 + (at_least > 1) * missing * (error - 1))


def _fewer_items(
    fit: Posterior, n: float, at_least: int, k: Array, variance: Array, rng: np.random.Generator
) -> Array:
    """Draws of the items in a subsample of the data, which are on average k."""
    fitted, present = fit.fitted, seen_at_least(fit.fitted, at_least)
    if fitted.units and fitted.presences:
        units = n / fit.data.n * fitted.units
        items = items_in_units(fitted, units, at_least, rng)
    else:
        most = present if fitted.units else min(n // at_least, present)  # units differ in size
        # Either the items found or the items lost are a Poisson-like count: whichever are fewer.
        few = 2 * k[0] < most
        items = _draw_count(k if few else most - k, variance, rng)
        items = np.minimum(items, most) if few else most - items
    return np.clip(items, 1 if at_least == 1 and not fitted.units else 0, present)


def _row(
    n: float, predictors: list[Predictor], t_errors: list[Array], rng: np.random.Generator
) -> dict[str, Any]:
    fit, data, total = predictors[0].fit, predictors[0].data, predictors[0].total
    at_least = predictors[0].at_least
    is_known = n <= total and data.min_count == 1
    if is_known:
        known = subsample_moments(fit.fitted, n, total, at_least)
        moments = Moments(*(np.full(_DRAWS, value) for value in known))
        error: Real = 1.0
    else:
        moments = Moments(*map(np.concatenate, zip(*(f.at(n) for f in predictors), strict=True)))
        error = np.concatenate(
            [f.error(n, t) for f, t in zip(predictors, t_errors, strict=True)]
        ).ravel()
    k, k_variance, missing, spread = (np.repeat(part, _SAMPLES_A_DRAW) for part in moments)
    if is_known and n < total:
        items = _fewer_items(fit, n, at_least, k, k_variance, rng)
    else:
        least, most = int(at_least == 1), np.ceil(n) // at_least
        if n >= total:
            least = seen_at_least(fit.fitted, at_least)
            most = min(most, least + np.ceil(n) - data.n)
        items = least + _draw_count((k - least) * error, k_variance * error, rng)
        items, k = np.clip(items, least, most), np.clip(k, least, most)
    if at_least > 1 and not is_known:  # the error in the items fades as all get to r, but not this
        error = model_error(n / total, fit, np.concatenate(t_errors).ravel(), at_least)
    covered = 1 - _draw_share(missing_with_error(missing, error, at_least), spread, rng)
    summaries = {
        "k": quantile_summary(items) | {"mean": float(k.mean())},
        "coverage": quantile_summary(covered) | {"mean": float(1 - np.minimum(missing, 1).mean())},
    }
    return {"n": round(n)} | flatten(summaries)


def predict(weighted: Weighted, query: ForecastQuery, rng: np.random.Generator) -> Forecast:
    """The answer to a query, but for its backtest."""
    fit = weighted[0][0]
    at_least, same_rng = least_count(fit.data, query.at_least), deepcopy(rng)
    predictors = predictors_of(
        weighted, query.total, rng, at_least=at_least, estimate=query.n is None
    )
    total = predictors[0].total
    sizes = sample_sizes(fit, total, query.n, query.times, query.units)
    warn_if_far(predictors[0], max(sizes))
    t_errors = draw_t_errors(predictors, _SAMPLES_A_DRAW, rng)
    table = pd.DataFrame([_row(size, predictors, t_errors, rng) for size in sizes])
    if query.times is not None:
        table["times"] = [float(f"{size / total:.6g}") for size in sizes]
    if present := present_units(fit):
        table["units"] = np.round(np.array(sizes, float) / total * present, 6)
    if at_least > 1:
        table["at_least"] = at_least
        # Where nearly all items get to r, chance in the draws must not put the repeats above them.
        with capture_warnings():
            every = predict(weighted, replace(query, at_least=1), same_rng).table
        table.update(np.minimum(*(one.filter(regex="^(k|coverage)_") for one in (table, every))))
    lacks_table = bool(fit.fitted.units and not fit.fitted.presences)
    return Forecast(
        table=table,
        total=total,
        at_least=at_least,
        counted=counted(fit, at_least),
        scheme=fit.scheme.kind,
        scheme_in_words=assumption(fit),
        assumes_independence=lacks_table and min(sizes) < total,
        ok=all(one.ok for one, share in weighted if share > 1e-3),
    )


def _share_moments(predictor: Predictor, count: int) -> Array:
    """For each draw, the mean and variance of an item's probability; for 0, of all the unseen."""
    if count:
        mean, variance = (part[:, 0] for part in predictor.weight_moments(np.array([count], float)))
    else:
        mean, variance = predictor.unseen_moments()
    share = mean / predictor.mass
    if predictor.fit.fitted.units:  # the number of units is fixed, so nothing is normalized
        return np.array([share, variance / predictor.mass**2]) + 1e-300
    spread = variance * (1 - 2 * share) + share**2 * predictor.mass_variance
    return np.array([share, spread / predictor.mass**2])


def item_probability(
    weighted: Weighted, m: Any, total: int | None, rng: np.random.Generator
) -> pd.DataFrame:
    """The predictive rule. Each draw's weights are normalized before the draws are averaged."""
    counts = counts_seen(m)
    predictors = predictors_of([(of_abundances(fit), share) for fit, share in weighted], total, rng)
    units = predictors[0].fit.fitted.units
    if max(counts) > (size := units or predictors[0].total):
        raise InputError(f"No item can be seen more than {size:,} times.")
    rows: list[dict[str, Any]] = []
    for count in counts:
        moments = np.hstack([_share_moments(predictor, count) for predictor in predictors])
        share, spread = np.repeat(moments, _SAMPLES_A_DRAW, axis=1)
        if units and not count:  # a unit can hold many unseen items, and `share` is their number
            chances = -np.expm1(-rng.gamma(share**2 / spread, spread / share))
            stats = quantile_summary(chances)
        else:
            stats = quantile_summary(_draw_share(share, spread, rng)) | {"mean": share.mean()}
        smoothed = {"smoothed_count": size * share.mean()}
        rows.append({"m": count} | flatten({"probability": stats}) | smoothed)
    return pd.DataFrame(rows)
