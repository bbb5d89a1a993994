"""Forecasts and diversity for many samples, in one table."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..answers.diversity import Population, summarize
from ..answers.efforts import coverages
from ..answers.forecasts import predict
from ..base import display, seeds
from ..base.errors import InputError, whole_number
from ..data import more as assumptions
from ..data.rarefaction import subsample_moments
from ..data.spectrum import Spectrum
from ..models.catalogue import FLEXIBLE, get_model
from .batch import Rows, load_all, spread
from .fitting import fit
from .outlook import Question, forecaster
from .result import Fit

_TIMES = (0.01, 0.03, 0.06, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.25, 1.5, 2)
_ORDERS = np.linspace(1, 3, 9)


def _forecast_rows(data: Spectrum, question: Question, **options: Any) -> Rows:
    source = forecaster(data, question, **options)
    table = question.table(source, progress=False)
    state = {"more": table.attrs["more"], "assumption": table.attrs["assumption"], "ok": source.ok}
    return [row | state for row in table.to_dict("records")]


def predict_many(
    sources: Any,
    n: float | Iterable[float] | None = None,
    *,
    times: float | Iterable[float] | None = None,
    units: int | Iterable[int] | None = None,
    total: int | None = None,
    backtest: bool = False,
    models: str | Iterable[str] = FLEXIBLE.name,
    **options: Any,
) -> pd.DataFrame:
    """Forecast the distinct items and the coverage for each of many data sets.

    Parameters
    ----------
    sources, **options
        As for `fit_many`.
    n, times, units, total, backtest
        As for `Fit.predict`; by default, at 2, 10 and 100 times each data set's effort.
    models
        "flexible"; or any of the paper's models, which are averaged by their evidence.

    Returns
    -------
    pandas.DataFrame
        A row for each data set and effort.
    """
    names = [get_model(name).name for name in ([models] if isinstance(models, str) else models)]
    question = Question(n=n, times=times, units=units, total=total, backtest=backtest)
    return spread(_forecast_rows, sources, question=question, models=names, **options)


def diversity_of(
    result: Fit, size: int | None = None, coverage: float | None = None, seed: seeds.Seed = None
) -> dict[str, Any]:
    """One sample's row, with the curves that `plots.diversity` draws."""
    posterior, rng = result._abundances, result._rng(seed, "diversity")
    data, population = posterior.fitted, Population(posterior, rng)
    row: dict[str, Any] = {"n": data.n, "k": data.k} | ({"units": data.units} if data.units else {})
    found = summarize(population, rng)
    bands = {"entropy": found["entropy"], "coverage": found["coverage"]}
    bands |= {f"hill_{stats.pop('q')}": stats for stats in found["hill"]}
    row |= display.flatten(bands) | {"richness_at_least": found["richness_at_least"]}
    if size:
        row |= display.flatten({"richness_at_size": population.richness_at_size(size)})
        row["common_size"] = size
    if coverage:
        row |= display.flatten({"richness_at_coverage": population.richness_at_coverage(coverage)})
        row["common_coverage"] = coverage
    growth = predict([(posterior, 1.0)], rng, times=_TIMES)
    row["curves"] = {
        "effort": growth["units" if data.units else "n"].tolist(),
        "growth": growth[["k_q2.5", "k_mean", "k_q97.5"]].to_numpy().T.tolist(),
        "observed": _TIMES.index(1),
        "orders": _ORDERS.tolist(),
        "profile": np.quantile(
            [population.hill(q) for q in _ORDERS], [0.025, 0.5, 0.975], 1
        ).tolist(),
    }
    return row | {"ok": posterior.ok}


def _diversity_rows(
    data: Spectrum, size: int | None, coverage: float | None, **options: Any
) -> Rows:
    return [diversity_of(fit(data, FLEXIBLE.name, **options), size, coverage)]


def counts_for_diversity(data: Spectrum, more: str | None) -> Spectrum:
    """Diversity is of the pooled counts, unless they are presences or units are asked for."""
    if more == "stream":
        raise InputError("Diversity does not depend on the order. Give --more pool or units.")
    kind = more or ("units" if assumptions.incidence_units(data) else "pool")
    assumed = assumptions.choose(data, kind)
    if assumed.fallback:
        raise InputError(f"{assumed.fallback} Leave out --more units.")
    counts = assumed.counts(data)
    return Spectrum(
        counts.sizes,
        counts.clusters,
        min_count=data.min_count,
        units=counts.units,
        source=data.source,
    )


def _common_effort(
    samples: list[Spectrum], n: int | None, units: int | None, coverage: float | None
) -> dict[str, Any]:
    """The size and the coverage to compare at; by default, the least that a sample has."""
    in_units = {bool(sample.units) for sample in samples}
    if len(in_units) > 1:
        raise InputError("Abundance and incidence data do not compare. Give them in separate runs.")
    if in_units == {True} and n is not None:
        raise InputError("Incidence data compare at a number of units: give --units, not --n.")
    if in_units == {False} and units is not None:
        raise InputError("These are abundances: give --n, or count their units with --more units.")
    size = n if units is None else units
    size = None if size is None else whole_number("The common size", size)
    coverage = None if coverage is None else coverages(coverage)[0]
    if len(samples) > 1 and all(sample.min_count == 1 for sample in samples):
        missing = max(subsample_moments(sample, sample.n, sample.n).missing for sample in samples)
        size = size or min(sample.units or sample.n for sample in samples)
        coverage = coverage or (float(1 - missing) if 0 < missing < 0.999 else None)
    return {"size": size, "coverage": coverage}


def _with_curves(table: pd.DataFrame) -> pd.DataFrame:
    """Move the curves out of the columns, to where `plots.diversity` finds them."""
    if "curves" in table:
        table.attrs["curves"] = table.pop("curves").set_axis(table["data"]).dropna().to_dict()
    return table


def diversity_table(
    label: str, result: Fit, n: int | None, units: int | None, coverage: float | None
) -> pd.DataFrame:
    """The table of `diversity_many`, for one fit that exists already."""
    common = _common_effort([result._abundances.fitted], n, units, coverage)
    row = {"data": label} | diversity_of(result, **common) | {"seed": result.seed}
    return _with_curves(pd.DataFrame([row]))


def diversity_many(
    sources: Any,
    *,
    n: int | None = None,
    units: int | None = None,
    coverage: float | None = None,
    more: str | None = None,
    read_options: Mapping[str, Any] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Entropy, Hill numbers, coverage and richness of each sample, from the flexible model.

    Parameters
    ----------
    sources, read_options, **options
        As for `fit_many`. For one sample, give a list of one.
    n, units, coverage
        Give the richness that a fresh sample would have at this size (for incidence data, this
        many units) and at this coverage. Several samples are compared at the least that any has.
    more
        "units" takes the diversity of the items' incidences, where the data have units.

    Returns
    -------
    pandas.DataFrame
        A row a sample. ``entropy`` (in nats), ``hill_1``, ``hill_2``, ``coverage``,
        ``richness_at_size`` and ``richness_at_coverage`` each have a ``_mean``, ``_q2.5``,
        ``_q50`` and ``_q97.5``. ``richness_at_least`` is a lower bound on the total.

    See Also
    --------
    dplstan.plots.diversity : draws the table's growth curves and diversity profiles.

    Examples
    --------
    >>> even = Spectrum([40], [25])
    >>> round(float(diversity_many([even], seed=1)["hill_1_q50"][0]))
    25
    """
    loaded = load_all(sources, read_options, lambda data: counts_for_diversity(data, more))
    samples = [data for data in loaded.values() if isinstance(data, Spectrum)]
    common = _common_effort(samples, n, units, coverage)
    return _with_curves(spread(_diversity_rows, loaded, **common, **options))
