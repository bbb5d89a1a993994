"""What more data will bring: tables with bands, from one model or a weighted average."""

from typing import Any

import numpy as np
import pandas as pd

from ..base.errors import InputError, warn, whole_number
from ..base.numerics import Array
from ..data.rarefaction import Moments, rarefy
from ..data.spectrum import Spectrum, as_spectrum
from ..sampling.diagnostics import Stats, band
from ..sampling.posterior import Posterior
from .future import Future

Weighted = list[tuple[Posterior, float]]
LARGEST_SAMPLE = 10**18
RICHNESS = (
    "Under these models the total number of items is infinite, so there is no estimate of it."
)
_DRAWS, _SAMPLES_A_DRAW = 600, 10


def chao1(data: Any) -> float:
    """Chao's (1984) lower bound on the total number of items, as iNEXT computes it.

    Examples
    --------
    >>> chao1([1, 1, 2, 6])
    5.8
    """
    data = as_spectrum(data)
    if data.min_count > 1:
        raise InputError("Chao1 needs the items seen once and twice, which a cut list lacks.")
    once, twice = (float(data.clusters[data.sizes == m].sum()) for m in (1, 2))
    unseen = once**2 / (2 * twice) if twice else once * (once - 1) / 2
    return data.k + (data.n - 1) / data.n * unseen


def true_total(data: Spectrum, total: int | None) -> int:
    """The number of observations that the data were drawn from."""
    if total is None:
        if data.min_count > 1:
            raise InputError(
                f"This list is cut at a count of {data.min_count:,}, so its sample size is "
                "unknown. Give the true number of observations, cut items included, with --total."
            )
        return data.n
    total = whole_number("total", total)
    if total < data.n or (data.min_count == 1 and total != data.n):
        raise InputError(
            f"--total is {total:,}, but the list holds {data.n:,} observations. It is for a list "
            "cut with --min-count, and counts the cut items' observations too."
        )
    return total


def _futures(weighted: Weighted, total: int | None, rng: np.random.Generator) -> list[Future]:
    data = weighted[0][0].data
    total = true_total(data, total)
    shares = [(fit, round(_DRAWS * weight)) for fit, weight in weighted]
    futures = [Future(fit, count, total, rng) for fit, count in shares if count]
    for message in dict.fromkeys(w for future in futures for w in future.fit.warnings):
        warn(message)
    if data.min_count > 1:
        expected = band(np.concatenate([future.unlisted_observations() for future in futures]))
        if not expected["q2.5"] / 1.25 - 10 <= total - data.n <= expected["q97.5"] * 1.25 + 10:
            warn(
                f"The total leaves {total - data.n:,} observations below the cut, but the model "
                f"expects about {expected['q50']:,.0f}. Either the total is wrong or the model "
                "does not hold among the cut items, and then the forecast is off too."
            )
    return futures


def _each(values: Any) -> list[Any]:
    values = list(values) if np.iterable(values) and not isinstance(values, str) else [values]
    if not values:
        raise InputError("Give at least one value to predict at.")
    return values


def sample_sizes(values: Any) -> list[int]:
    sizes = [whole_number("The sample size n", value) for value in _each(values)]
    if max(sizes) > LARGEST_SAMPLE:
        raise InputError(f"The sample size n must be at most {LARGEST_SAMPLE:.0e}.")
    return sizes


def coverages(values: Any) -> list[float]:
    for value in (values := _each(values)):
        if isinstance(value, str) or not 0 < value < 1:
            raise InputError(f"coverage must be between 0 and 1, such as 0.99, not {value!r}.")
    return values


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


def _row(n: int, futures: list[Future], rng: np.random.Generator) -> dict[str, Any]:
    data, total = futures[0].data, futures[0].total
    if n <= total and data.min_count == 1:
        moments = Moments(*(np.full(_DRAWS, value) for value in rarefy(data, n, total)))
    else:
        moments = Moments(*map(np.concatenate, zip(*(f.at(n) for f in futures), strict=True)))
    k, k_variance, missing, spread = (np.repeat(part, _SAMPLES_A_DRAW) for part in moments)
    least, most = (data.k, data.k + n - data.n) if n >= total else (1, n)
    if n < total and data.min_count == 1:  # the items lost are the Poisson-like count here
        most = min(n, data.k)
        items = most - _draw_count(most - k, k_variance, rng)
    else:
        items = least + _draw_count(k - least, k_variance, rng)
    bands = {
        "k": band(np.clip(items, least, most)) | {"mean": float(np.clip(k, least, most).mean())},
        "coverage": band(1 - _draw_share(missing, spread, rng))
        | {"mean": float(1 - np.minimum(missing, 1).mean())},
    }
    return {"n": n} | {f"{name}_{q}": v for name, stats in bands.items() for q, v in stats.items()}


def predict(
    weighted: Weighted, n: Any, total: int | None, rng: np.random.Generator
) -> pd.DataFrame:
    sizes = sample_sizes(n)
    futures = _futures(weighted, total, rng)
    return pd.DataFrame([_row(size, futures, rng) for size in sizes])


def _rarefied_size(data: Spectrum, missing: float) -> int:
    """The least subsample whose expected missing share is at most this."""
    low, high = 0, data.n
    while high - low > 1:
        middle = (low + high) // 2
        if rarefy(data, middle, data.n).missing <= missing:
            high = middle
        else:
            low = middle
    return high


def sample_size_for(
    weighted: Weighted, coverage: Any, total: int | None, rng: np.random.Generator
) -> pd.DataFrame:
    targets, futures = coverages(coverage), _futures(weighted, total, rng)
    data, total = futures[0].data, futures[0].total
    log_n = np.linspace(np.log(total if data.min_count == 1 else 1), np.log(1e30), 90)
    missing = np.vstack([np.array([f.missing(n) for n in np.exp(log_n)]).T for f in futures])
    rows = []
    for target in targets:
        if data.min_count == 1 and rarefy(data, total, total).missing <= 1 - target:
            sizes = np.full(1, _rarefied_size(data, 1 - target))
        else:
            falls = -np.log(np.maximum(missing, 1e-300))
            found = [np.interp(-np.log1p(-target), fall, log_n, right=np.inf) for fall in falls]
            sizes = np.maximum(np.round(np.exp(found)), 1)
        if np.isinf(sizes).any():
            warn(f"A coverage of {target} may need over 1e30 observations; that is shown as inf.")
        quantiles = np.quantile(sizes, [0.025, 0.5, 0.975], method="inverted_cdf").astype(float)
        stats = dict(zip(("n_q2.5", "n_q50", "n_q97.5"), quantiles, strict=True))
        rows.append({"coverage": target, "n_mean": float(sizes.mean()), **stats})
    return pd.DataFrame(rows)


def item_probability(
    weighted: Weighted, m: Any, total: int | None, rng: np.random.Generator
) -> pd.DataFrame:
    counts = [whole_number("The count m", value) for value in _each(m)]
    futures = _futures(weighted, total, rng)
    if max(counts) > futures[0].total:
        raise InputError(f"No item can be seen more than n = {futures[0].total:,} times.")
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
        rows.append({"m": count} | {f"probability_{q}": value for q, value in stats.items()})
    return pd.DataFrame(rows)
