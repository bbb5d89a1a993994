"""What more data will bring: tables with bands, from one model or a weighted average."""

from typing import Any

import numpy as np
import pandas as pd

from ..base.display import flatten
from ..base.errors import InputError, warn, whole_number
from ..base.numerics import Array, Real
from ..data.rarefaction import Moments, items_in_units, subsample_moments
from ..sampling.diagnostics import Stats, band
from ..sampling.posterior import Posterior
from .assumptions import INDEPENDENT_ITEMS, assumption, counted, of_abundances
from .curve_future import FARTHEST, CurveFuture
from .efforts import each, least_count, present_units, sample_sizes, true_total
from .forecaster import Weighted
from .process_future import ProcessFuture
from .repeats import RepeatsFuture, seen_at_least

Future = ProcessFuture | CurveFuture
_DRAWS, _CURVE_DRAWS, _SAMPLES_A_DRAW = 600, 2000, 10


def futures_of(
    weighted: Weighted,
    total: int | None,
    rng: np.random.Generator,
    *,
    at_least: int = 1,
    estimate: bool = False,
) -> list[Future]:
    """With `estimate`, a cut list's missing total is taken from the model."""
    data = weighted[0][0].data

    def with_total(total: int) -> list[Future]:
        shares = [(fit, count) for fit, weight in weighted if (count := round(_DRAWS * weight))]
        if at_least > 1:
            return [RepeatsFuture(fit, count, total, rng, at_least) for fit, count in shares]
        if not weighted[0][0].spec.is_parametric:
            return [CurveFuture(fit, _CURVE_DRAWS, total, rng) for fit, _ in weighted]
        return [ProcessFuture(fit, count, total, rng) for fit, count in shares]

    estimate = estimate and total is None and data.min_count > 1
    futures = with_total(data.n if estimate else true_total(data, total))
    for message in dict.fromkeys(w for future in futures for w in future.fit.warnings):
        warn(message)
    if data.min_count == 1:
        return futures
    expected = band(np.concatenate([future.unlisted_observations() for future in futures]))
    if estimate:
        return with_total(data.n + round(expected["q50"]))
    unlisted = futures[0].total - data.n
    if not expected["q2.5"] / 1.25 - 10 <= unlisted <= expected["q97.5"] * 1.25 + 10:
        warn(
            f"The total leaves {unlisted:,} observations below the cut, but the model "
            f"expects about {expected['q50']:,.0f}. Either the total is wrong or the model "
            "does not hold among the cut items, and then the forecast is off too."
        )
    return futures


def students_of(futures: list[Future], samples: int, rng: np.random.Generator) -> list[Array]:
    """The model's own error in each sample of each draw. Every row shares it."""
    if futures[0].fit.spec.is_parametric:
        return [np.zeros((future.count, samples)) for future in futures]
    return [rng.standard_t(3, (future.count, samples)) for future in futures]


def warn_if_far(future: Future, n: float) -> None:
    if n > FARTHEST * future.total and not future.fit.spec.is_parametric:
        warn(
            f"Beyond {FARTHEST:,} times the data, a forecast is about items too rare to have left "
            "a trace, and rests on an assumed growth exponent of 1/2. Take it as a guess."
        )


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


def with_error(missing: Array, error: Real, at_least: int) -> Array:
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
    n: float,
    futures: list[Future],
    students: list[Array],
    at_least: int,
    rng: np.random.Generator,
) -> dict[str, Any]:
    fit, data, total = futures[0].fit, futures[0].data, futures[0].total
    is_known = n <= total and data.min_count == 1
    if is_known:
        known = subsample_moments(fit.fitted, n, total, at_least)
        moments = Moments(*(np.full(_DRAWS, value) for value in known))
        error: Real = 1.0
    else:
        moments = Moments(*map(np.concatenate, zip(*(f.at(n) for f in futures), strict=True)))
        error = np.concatenate(
            [f.error(n, t) for f, t in zip(futures, students, strict=True)]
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
    covered = 1 - _draw_share(with_error(missing, error, at_least), spread, rng)
    bands = {
        "k": band(items) | {"mean": float(k.mean())},
        "coverage": band(covered) | {"mean": float(1 - np.minimum(missing, 1).mean())},
    }
    return {"n": round(n)} | flatten(bands)


def predict(
    weighted: Weighted,
    rng: np.random.Generator,
    *,
    n: Any = None,
    times: Any = None,
    units: Any = None,
    total: int | None = None,
    at_least: int = 1,
) -> pd.DataFrame:
    fit = weighted[0][0]
    at_least = least_count(fit.data, at_least)
    futures = futures_of(weighted, total, rng, at_least=at_least, estimate=n is None)
    total = futures[0].total
    sizes = sample_sizes(fit, total, n, times, units)
    warn_if_far(futures[0], max(sizes))
    students = students_of(futures, _SAMPLES_A_DRAW, rng)
    table = pd.DataFrame([_row(size, futures, students, at_least, rng) for size in sizes])
    if times is not None:
        table["times"] = [float(f"{size / total:.6g}") for size in sizes]
    if present := present_units(fit):
        table["units"] = np.round(np.array(sizes, float) / total * present, 6)
    if at_least > 1:
        table["at_least"] = at_least
    table.attrs = {"more": fit.more, "assumption": assumption(fit), "total": total}
    table.attrs["counted"] = counted(fit, at_least)
    if min(sizes) < total and fit.fitted.units and not fit.fitted.presences:
        table.attrs["assumption"] += f" {INDEPENDENT_ITEMS}"
    return table


def item_probability(
    weighted: Weighted, m: Any, total: int | None, rng: np.random.Generator
) -> pd.DataFrame:
    counts = [whole_number("The count m", value) for value in each(m)]
    futures = futures_of([(of_abundances(fit), share) for fit, share in weighted], total, rng)
    if max(counts) > (most := futures[0].fit.fitted.units or futures[0].total):
        raise InputError(f"No item can be seen more than {most:,} times.")
    rows: list[dict[str, Any]] = []
    for count in counts:
        parts = []
        for future in futures:
            mean, variance = (
                part[:, 0] for part in future.weight_moments(np.array([count], float))
            )
            share = mean / future.mass
            spread = variance * (1 - 2 * share) + share**2 * future.mass_variance
            parts.append([share, spread / future.mass**2])
        share, spread = np.repeat(np.hstack(parts), _SAMPLES_A_DRAW, axis=1)
        stats: Stats = band(_draw_share(share, spread, rng)) | {"mean": float(share.mean())}
        rows.append({"m": count} | flatten({"probability": stats}))
    return pd.DataFrame(rows)
