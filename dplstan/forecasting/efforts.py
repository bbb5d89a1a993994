"""The efforts to forecast at: sample sizes, multiples of the present one, or units."""

import numbers
from typing import Any

import numpy as np

from ..base.errors import InputError, whole_number
from ..base.messages import Option
from ..data.spectrum import Spectrum
from ..sampling.posterior import Posterior

LARGEST_SAMPLE = 10**18
MOST_REPEATS = 1000


def true_total(data: Spectrum, total: int | None) -> int:
    """The number of observations that the data were drawn from."""
    if total is None:
        if data.min_count > 1:
            raise InputError(
                f"This list is truncated at a count of {data.min_count:,}, so its sample size is "
                f"unknown. Give the true number of observations with {Option('total')}, counting "
                "those of the rarer items. Or ask for multiples of the present effort, as in "
                f"{Option('times', 10)}."
            )
        return data.n
    total = whole_number("total", total)
    if total < data.n or (data.min_count == 1 and total != data.n):
        raise InputError(
            f"{Option('total', total)} does not agree with the {data.n:,} observations in the "
            f"list. It is for a list truncated with {Option('min_count')}, and counts the rarer "
            "items' observations too."
        )
    return total


def each(values: Any) -> list[Any]:
    values = list(values) if np.iterable(values) and not isinstance(values, str) else [values]
    if not values:
        raise InputError("Give at least one value to predict at.")
    return values


def coverages(values: Any) -> list[float]:
    for value in (values := each(values)):
        if isinstance(value, str) or not 0 < value < 1:
            raise InputError(f"coverage must be between 0 and 1, such as 0.99, not {value!r}.")
    return values


def counts_seen(values: Any) -> list[int]:
    return [whole_number("The number of times seen", value, 0) for value in each(values)]


def least_count(data: Spectrum, at_least: Any) -> int:
    """The count from which an item is counted."""
    at_least = whole_number(str(Option("at_least")), at_least)
    if at_least > MOST_REPEATS:
        raise InputError(
            f"{Option('at_least')} must be {MOST_REPEATS:,} or less. Counts that large simply grow "
            "with the effort: an item gets to R at t times the effort if it has about R / t now."
        )
    if data.source.open_ended and at_least > data.largest:
        raise InputError(
            f"The last row of these data pools all counts from {data.largest:,} up, so "
            f"{Option('at_least')} can be no more than that."
        )
    return at_least


def _multiple(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) > 0:
        raise InputError(f"{Option('times')} must be a positive number, such as 10, not {value!r}.")
    return float(value)


def present_units(fit: Posterior) -> int | None:
    """How many units the data have, if the fit's forecasts are to be counted in them."""
    wanted = fit.scheme.kind != "pool" or fit.scheme.fallback
    return (fit.data.by_unit or fit.data).units if wanted else None


def sample_sizes(fit: Posterior, total: int, n: Any, times: Any, units: Any) -> list[float]:
    """Every effort as a number of observations, which is whole unless the fit counts units."""
    if n is None and times is None and units is None:
        raise InputError("Say where to predict: give n, times or units.")
    sizes: list[float] = []
    if n is not None:
        sizes += [whole_number("The sample size n", value) for value in each(n)]
        if fit.data.units and min(sizes) < total:
            raise InputError(
                f"n counts observations, and these incidence data hold {total:,}, in "
                f"{fit.data.units:,} units. For a number of units, give "
                f"{Option('units', min(sizes))}."
            )
    if times is not None:
        sizes += [_multiple(value) * total for value in each(times)]
    if units is not None:
        if not (present := present_units(fit)):
            raise InputError(
                f"{Option('units')} needs a flexible fit to data with units, made with "
                f"{Option('more', 'units')}. Otherwise give {Option('n')} or {Option('times')}."
            )
        sizes += [whole_number("units", value) * total / present for value in each(units)]
    if max(sizes) > LARGEST_SAMPLE:
        raise InputError(
            f"The sample size to predict at must be at most {LARGEST_SAMPLE:.0e}. Ask for less."
        )
    return sizes if fit.fitted.units else [max(round(size), 1) for size in sizes]


def check_node_sample(data: Spectrum, share: Any) -> None:
    """Refuse data that cannot be the degrees among a random share of a graph's nodes."""
    name, edges = Option("node_share"), data.source.edges
    if isinstance(share, bool) or not isinstance(share, numbers.Real) or not 0 < float(share) <= 1:
        raise InputError(f"{name} must be above 0 and at most 1, such as 0.2, not {share!r}.")
    if data.min_count > 1:
        raise InputError(f"{name} needs every node's degree. Leave out {Option('min_count')}.")
    if edges is None or data.units:
        raise InputError(
            f"{name} needs the list of edges, and these data were not read as one. Read it with "
            f"{Option('format', 'edges')} and {Option('degree', 'total')}."
        )
    if edges.both_ways and edges.degree == "total":
        raise InputError(
            "Every edge is listed in both directions, so the total degrees count it twice. Read "
            f"the list with {Option('degree', 'out')}."
        )
    if not edges.both_ways and edges.degree != "total":
        raise InputError(
            f"These degrees count only one end of each edge, and {name} needs both. Read the "
            f"edges with {Option('degree', 'total')}."
        )
