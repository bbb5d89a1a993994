"""A sample's diversity as a row, and the effort at which several samples compare."""

from typing import Any

import numpy as np
import pandas as pd

from ..base import display
from ..base.errors import InputError, whole_number
from ..data import more as assumptions
from ..data.rarefaction import subsample_moments
from ..data.spectrum import Spectrum
from ..forecasting.efforts import coverages
from ..forecasting.forecasts import predict
from ..sampling.posterior import Posterior
from .population import Population, summarize

_TIMES = (0.01, 0.03, 0.06, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.25, 1.5, 2)
_ORDERS = np.linspace(1, 3, 9)


def diversity_row(
    posterior: Posterior,
    rng: np.random.Generator,
    size: int | None = None,
    coverage: float | None = None,
) -> dict[str, Any]:
    """One sample's row, with the curves that `plots.diversity` draws."""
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


def common_effort(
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


def with_curves(table: pd.DataFrame) -> pd.DataFrame:
    """Move the curves out of the columns, to where `plots.diversity` finds them."""
    if "curves" in table:
        table.attrs["curves"] = table.pop("curves").set_axis(table["data"]).dropna().to_dict()
    return table
