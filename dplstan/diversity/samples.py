"""A sample's diversity as a row, and the effort at which several samples compare."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..base import display, seeds
from ..base.errors import InputError, warn, whole_number
from ..base.messages import Diagnostic, Option
from ..data import schemes
from ..data.common_size import common_size, size_of
from ..data.rarefaction import sample_coverage
from ..data.spectrum import Spectrum
from ..forecasting.curve_predictor import FARTHEST
from ..forecasting.efforts import LARGEST_SAMPLE, coverages
from ..forecasting.totals import richness
from ..sampling.diagnostics import quantile_summary
from ..sampling.posterior import Posterior
from .population import Population
from .sizes import OtherSizes

_TIMES = np.array([0.01, 0.03, 0.06, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.25, 1.5, 2])
_ORDERS = np.linspace(1, 3, 9)
_NO_TOTAL = dict.fromkeys(["mean", "q2.5", "q50", "q97.5"], np.nan)


def _curves(sizes: OtherSizes, up_to: int | None) -> dict[str, Any]:
    """What `plots.diversity` draws. A curve is three lists: low, middle and high."""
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
    size: int | None = None,
    coverage: float | None = None,
    curves: bool = True,
) -> dict[str, Any]:
    """One sample's row; with `curves`, also what `plots.diversity` draws."""
    rng = seeds.for_answer(posterior.seed, None, "diversity")
    data, population = posterior.fitted, Population(posterior, rng)
    population.warn_of_low_coverage()
    sizes, in_all = OtherSizes(population, rng), richness(posterior)
    row: dict[str, Any] = {"n": data.n, "k": data.k} | ({"units": data.units} if data.units else {})
    summaries = {
        "entropy": quantile_summary(population.entropy),
        "coverage": quantile_summary(population.coverage),
    }
    summaries |= {f"hill_{order}": quantile_summary(population.hill(order)) for order in (1, 2)}
    row |= display.flatten(summaries | {"total": in_all.total or _NO_TOTAL})
    row |= {"why_no_total": in_all.why_not, "richness_at_least": in_all.at_least}
    if size:
        if size > FARTHEST * sizes.present:
            template = "The size {size:,} is over {times:,} times the data's: take it as a guess."
            warn(Diagnostic("far_ahead", template, size=size, times=FARTHEST))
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
        raise InputError(
            f"Diversity does not depend on the order. Give {Option('more', 'pool')} or units."
        )
    kind = more or ("units" if schemes.incidence_units(data) else "pool")
    assumed = schemes.choose(data, kind)
    if assumed.fallback:
        raise InputError(f"{assumed.fallback} Leave out {Option('more', 'units')}.")
    counts = assumed.counts(data)
    return Spectrum(
        counts.sizes,
        counts.clusters,
        min_count=data.min_count,
        units=counts.units,
        source=data.source,
    )


def _stated_size(samples: Iterable[Spectrum], n: int | None, units: int | None) -> int | None:
    """The common size that was asked for, if it suits the samples."""
    in_units = {bool(sample.units) for sample in samples}
    if len(in_units) > 1:
        raise InputError("Abundance and incidence data do not compare. Give them in separate runs.")
    if in_units == {True} and n is not None:
        raise InputError(
            f"Incidence data compare at a number of units: give {Option('units')}, "
            f"not {Option('n')}."
        )
    if in_units == {False} and units is not None:
        raise InputError(
            f"These are abundances: give {Option('n')}, or count their units with "
            f"{Option('more', 'units')}."
        )
    size = n if units is None else units
    size = None if size is None else whole_number("The common size", size)
    if size and size > LARGEST_SAMPLE:
        raise InputError(f"The common size must be at most {LARGEST_SAMPLE:.0e}.")
    return size


def common_effort(
    samples: Mapping[str, Spectrum], n: int | None, units: int | None, coverage: float | None
) -> tuple[dict[str, Any], list[str]]:
    """The size and the coverage to compare at, and the samples that had no say in them.

    By default they are the least that a sample has, leaving out those that are far too small.
    """
    size = _stated_size(samples.values(), n, units)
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
        template = (
            "These samples are under a quarter of the median size, and were ignored in choosing "
            "the common {what}: {samples}. Their figures there are extrapolated."
        )
        figures = {"what": " and ".join(chosen), "samples": display.listing(named)}
        warn(Diagnostic("small_samples", template, **figures))
    coverage = coverage or (covered if 0.001 < covered < 1 else None)
    return {"size": size or least, "coverage": coverage}, left_out


class DiversityTable(NamedTuple):
    """A row for each sample, the curves that `plots.diversity` draws, and the smallest samples."""

    table: pd.DataFrame
    curves: dict[str, dict[str, Any]]
    left_out: list[str]  # of the choice of the common effort

    @classmethod
    def of(cls, rows: pd.DataFrame, left_out: list[str]) -> Self:
        """From a table of `diversity_row`s, whose curves move out of the columns."""
        curves = {}
        if "curves" in rows:
            curves = rows.pop("curves").set_axis(rows["data"]).dropna().to_dict()
        table = rows.assign(left_out=rows["data"].isin(left_out)) if left_out else rows
        return cls(table, curves, left_out)
