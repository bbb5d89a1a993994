"""What more data will bring: tables with bands, from one model or a weighted average."""

from typing import Any

import numpy as np
import pandas as pd

from ..base.display import flatten
from ..base.errors import InputError, warn, whole_number
from ..base.numerics import Array, Real
from ..data.rarefaction import Moments, subsample_moments
from ..data.spectrum import Spectrum
from ..sampling.diagnostics import Stats, band
from .assumptions import assumption, of_abundances
from .curve_future import FARTHEST, CurveFuture
from .efforts import coverages, each, present_units, sample_sizes, true_total
from .forecaster import Weighted
from .process_future import ProcessFuture

Future = ProcessFuture | CurveFuture
_DRAWS, _CURVE_DRAWS, _SAMPLES_A_DRAW = 600, 2000, 10


def _futures(
    weighted: Weighted, total: int | None, rng: np.random.Generator, *, estimate: bool = False
) -> list[Future]:
    """With `estimate`, a cut list's missing total is taken from the model."""
    data = weighted[0][0].data

    def with_total(total: int) -> list[Future]:
        if not weighted[0][0].spec.is_parametric:
            return [CurveFuture(fit, _CURVE_DRAWS, total, rng) for fit, _ in weighted]
        shares = [(fit, round(_DRAWS * weight)) for fit, weight in weighted]
        return [ProcessFuture(fit, count, total, rng) for fit, count in shares if count]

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


def _students(futures: list[Future], samples: int, rng: np.random.Generator) -> list[Array]:
    """The model's own error in each sample of each draw. Every row shares it."""
    if futures[0].fit.spec.is_parametric:
        return [np.zeros((future.count, samples)) for future in futures]
    return [rng.standard_t(3, (future.count, samples)) for future in futures]


def _warn_if_far(future: Future, n: float) -> None:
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


def _row(
    n: float, futures: list[Future], students: list[Array], rng: np.random.Generator
) -> dict[str, Any]:
    data, fitted, total = futures[0].data, futures[0].fit.fitted, futures[0].total
    if n <= total and data.min_count == 1:
        moments = Moments(*(np.full(_DRAWS, v) for v in subsample_moments(fitted, n, total)))
        error: Real = 1.0
    else:
        moments = Moments(*map(np.concatenate, zip(*(f.at(n) for f in futures), strict=True)))
        error = np.concatenate(
            [f.error(n, t) for f, t in zip(futures, students, strict=True)]
        ).ravel()
    k, k_variance, missing, spread = (np.repeat(part, _SAMPLES_A_DRAW) for part in moments)
    least, most = (data.k, data.k + np.ceil(n) - data.n) if n >= total else (1, np.ceil(n))
    if n < total and data.min_count == 1:  # the items lost are the Poisson-like count here
        most = data.k if fitted.units else min(n, data.k)  # units differ in size
        items = most - _draw_count(most - k, k_variance, rng)
    else:
        items = least + _draw_count((k - least) * error, k_variance * error, rng)
    bands = {
        "k": band(np.clip(items, least, most)) | {"mean": float(np.clip(k, least, most).mean())},
        "coverage": band(1 - _draw_share(missing * error, spread, rng))
        | {"mean": float(1 - np.minimum(missing, 1).mean())},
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
) -> pd.DataFrame:
    futures, fit = _futures(weighted, total, rng, estimate=n is None), weighted[0][0]
    total = futures[0].total
    sizes = sample_sizes(fit, total, n, times, units)
    _warn_if_far(futures[0], max(sizes))
    students = _students(futures, _SAMPLES_A_DRAW, rng)
    table = pd.DataFrame([_row(size, futures, students, rng) for size in sizes])
    if times is not None:
        table["times"] = [float(f"{size / total:.6g}") for size in sizes]
    if present := present_units(fit):
        table["units"] = np.round(np.array(sizes, float) / total * present, 6)
    table.attrs = {"more": fit.more, "assumption": assumption(fit), "total": total}
    return table


def _rarefied_size(data: Spectrum, total: int, missing: float) -> int:
    """The least subsample whose expected missing share is at most this."""
    low, high = 0, total
    while high - low > 1:
        middle = (low + high) // 2
        if subsample_moments(data, middle, total).missing <= missing:
            high = middle
        else:
            low = middle
    return high


def sample_size_for(
    weighted: Weighted, coverage: Any, total: int | None, rng: np.random.Generator
) -> pd.DataFrame:
    targets, futures = coverages(coverage), _futures(weighted, total, rng)
    fit, total = futures[0].fit, futures[0].total
    data, students = fit.fitted, _students(futures, 1, rng)
    log_n = np.linspace(np.log(total if data.min_count == 1 else 1), np.log(1e30), 90)
    missing = np.vstack(
        [
            np.array([f.missing(n) * f.error(n, t)[:, 0] for n in np.exp(log_n)]).T
            for f, t in zip(futures, students, strict=True)
        ]
    )
    falls = np.maximum.accumulate(-np.log(np.maximum(missing, 1e-300)), axis=1)
    rows = []
    for target in targets:
        if data.min_count == 1 and subsample_moments(data, total, total).missing <= 1 - target:
            sizes = np.full(1, _rarefied_size(data, total, 1 - target))
        else:
            found = [np.interp(-np.log1p(-target), fall, log_n, right=np.inf) for fall in falls]
            sizes = np.maximum(np.round(np.exp(found)), 1)
        if np.isinf(sizes).any():
            warn(f"A coverage of {target} may need over 1e30 observations; that is shown as inf.")
        quantiles = np.quantile(sizes, [0.025, 0.5, 0.975], method="inverted_cdf").astype(float)
        stats = dict(zip(("n_q2.5", "n_q50", "n_q97.5"), quantiles, strict=True))
        rows.append({"coverage": target, "n_mean": float(sizes.mean()), **stats})
        _warn_if_far(futures[0], stats["n_q50"])
    table = pd.DataFrame(rows)
    if present := present_units(fit):
        units = table.filter(regex="^n_") * present / total
        table = table.join(units.rename(columns=lambda name: f"units{name[1:]}"))
    return table


def item_probability(
    weighted: Weighted, m: Any, total: int | None, rng: np.random.Generator
) -> pd.DataFrame:
    counts = [whole_number("The count m", value) for value in each(m)]
    futures = _futures([(of_abundances(fit), share) for fit, share in weighted], total, rng)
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
