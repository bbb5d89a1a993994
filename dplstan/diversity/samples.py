"""A sample's diversity as a row, and the effort at which several samples compare."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..base import display
from ..base.errors import InputError, warn, whole_number
from ..data import more as assumptions
from ..data.common_size import common_size, size_of
from ..data.rarefaction import sample_coverage
from ..data.spectrum import Spectrum
from ..forecasting.curve_future import FARTHEST
from ..forecasting.efforts import LARGEST_SAMPLE, coverages
from ..forecasting.totals import richness
from ..sampling.diagnostics import band
from ..sampling.posterior import Posterior
from .population import Population
from .sizes import OtherSizes

_TIMES = np.array([0.01, 0.03, 0.06, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.25, 1.5, 2])
_ORDERS = np.linspace(1, 3, 9)
_NO_TOTAL = dict.fromkeys(["mean", "q2.5", "q50", "q97.5"], np.nan)


def _curves(sizes: OtherSizes, up_to: int | None) -> dict[str, Any]:
    """What `plots.diversity` draws. A curve is three lists: the band's ends about the estimate."""
    times = np.append(_TIMES, np.geomspace(2, max((up_to or 0) / sizes.present, 2), 8))
    efforts = np.unique(np.maximum(np.round(times * sizes.present), 1))
    found = sizes.hill_numbers(efforts)
    profile = [sizes.population.hill(order) for order in _ORDERS]
    curves = {
        name: np.quantile(draws, [0.025, 0.5, 0.975], axis=1).tolist()
        for name, draws in zip(
            ("growth", "hill_1", "hill_2", "profile"), (*found, profile), strict=True
        )
    }
    observed = int(np.searchsorted(efforts, sizes.present))
    return curves | {"effort": efforts.tolist(), "observed": observed, "orders": _ORDERS.tolist()}


def diversity_row(
    posterior: Posterior,
    rng: np.random.Generator,
    size: int | None = None,
    coverage: float | None = None,
    curves: bool = True,
) -> dict[str, Any]:
    """One sample's row; with `curves`, also what `plots.diversity` draws."""
    data, population = posterior.fitted, Population(posterior, rng)
    population.warn_if_thin()
    sizes, in_all = OtherSizes(population, rng), richness(posterior)
    row: dict[str, Any] = {"n": data.n, "k": data.k} | ({"units": data.units} if data.units else {})
    bands = {"entropy": band(population.entropy), "coverage": band(population.coverage)}
    bands |= {f"hill_{order}": band(population.hill(order)) for order in (1, 2)}
    row |= display.flatten(bands | {"total": in_all.total or _NO_TOTAL})
    row |= {"why_no_total": in_all.why_not, "richness_at_least": in_all.at_least}
    if size:
        if size > FARTHEST * sizes.present:
            warn(f"The size {size:,} is over {FARTHEST:,} times the data's: take it as a guess.")
        row |= display.flatten(sizes.at_size(size)) | {"common_size": size}
    if coverage:
        row |= display.flatten({"richness_at_coverage": sizes.richness_at_coverage(coverage)})
        row["common_coverage"] = coverage
    if curves:
        row["curves"] = _curves(sizes, size)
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
    samples: Mapping[str, Spectrum], n: int | None, units: int | None, coverage: float | None
) -> tuple[dict[str, Any], list[str]]:
    """The size and the coverage to compare at, and the samples that had no say in them.

    By default they are the least that a sample has, leaving out those that are far too small.
    """
    in_units = {bool(sample.units) for sample in samples.values()}
    if len(in_units) > 1:
        raise InputError("Abundance and incidence data do not compare. Give them in separate runs.")
    if in_units == {True} and n is not None:
        raise InputError("Incidence data compare at a number of units: give --units, not --n.")
    if in_units == {False} and units is not None:
        raise InputError("These are abundances: give --n, or count their units with --more units.")
    size = n if units is None else units
    size = None if size is None else whole_number("The common size", size)
    if size and size > LARGEST_SAMPLE:
        raise InputError(f"The common size must be at most {LARGEST_SAMPLE:.0e}.")
    coverage = None if coverage is None else coverages(coverage)[0]
    complete = all(sample.min_count == 1 for sample in samples.values())
    if len(samples) < 2 or not complete or (size and coverage):
        return {"size": size, "coverage": coverage}, []
    sizes = {name: size_of(sample) for name, sample in samples.items()}
    least, left_out = common_size(sizes)
    if len(left_out) == len(samples) - 1:  # one sample alone is no comparison
        least, left_out = min(sizes.values()), []
    covered = min(sample_coverage(samples[name]) for name in samples.keys() - left_out)
    if left_out:
        chosen = [what for what, given in (("size", size), ("coverage", coverage)) if not given]
        named = [f"{name} ({sizes[name]:,})" for name in left_out[:10]]
        named += [f"{len(left_out) - 10:,} more"] * (len(left_out) > 10)
        warn(
            f"Left out in choosing the common {' and '.join(chosen)}, as under a quarter of the "
            f"median size: {display.listing(named)}. Their figures there are extrapolated."
        )
    coverage = coverage or (covered if 0.001 < covered < 1 else None)
    return {"size": size or least, "coverage": coverage}, left_out


class _Curves(dict[str, Any]):
    """pandas copies a table's attrs deeply at every step. These are large, and never change."""

    def __deepcopy__(self, memo: Any) -> "_Curves":
        return self


def with_curves(table: pd.DataFrame) -> pd.DataFrame:
    """Move the curves out of the columns, to where `plots.diversity` finds them."""
    if "curves" in table:
        curves = table.pop("curves").set_axis(table["data"]).dropna()
        table.attrs["curves"] = _Curves(curves.to_dict())
    return table
