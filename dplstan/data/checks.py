"""What is doubtful about a fit to some data, whatever the sampler does."""

import numpy as np

from ..base.messages import Diagnostic, Option
from .schemes import LEAST_UNITS, is_presence
from .spectrum import SEEMS_TRUNCATED, Spectrum, truncation_warning

FEW_SINGLETONS = "few_singletons"
RARE_ITEMS_MISSING = (SEEMS_TRUNCATED, FEW_SINGLETONS)


def _hump(data: Spectrum) -> Diagnostic | None:
    """With sigma >= 0, m mu_m never rises; so neither may the items in each octave of counts."""
    octave = np.floor(np.log2(data.sizes / data.min_count)).astype(int)
    items = np.bincount(octave, weights=data.clusters)
    fewest = np.minimum.accumulate(items)
    excess = (items - 2 * fewest) / np.sqrt(2 * (items + fewest) + 1)
    if excess.max() < 2.5:
        return None
    high = int(excess.argmax())
    low = int(items[:high].argmin())

    def counts(j: int) -> str:
        first = data.min_count * 2**j
        return "1" if first == 1 else f"{first:,} to {2 * first - 1:,}"

    return Diagnostic(
        "hump",
        "These counts do not follow a power law throughout: {many:,.0f} items have a count of "
        "{high}, but only {few:,.0f} a count of {low}. A power law has no such hump, so the "
        "exponents do not describe that range.",
        many=items[high],
        high=counts(high),
        few=items[low],
        low=counts(low),
    )


def stray_singletons(data: Spectrum) -> Diagnostic | None:
    """Whatever the weights are, random sampling gives K_1 >= 2 K_2^2 / (3 K_3) on average."""
    once, twice, thrice = (float(data.clusters[data.sizes == m].sum()) for m in (1, 2, 3))
    least = min(2 * twice**2 / (3 * (thrice + 2 * np.sqrt(thrice) + 1)), twice)
    if data.units or not once or once + 3 * np.sqrt(once) > least / 2:
        return None
    return Diagnostic(
        FEW_SINGLETONS,
        "The items seen once number only {once:,.0f}, against {twice:,.0f} seen twice. Random "
        "sampling cannot give that. If singletons were filtered out, as denoising does, the few "
        "that are left mislead the fit: use {remedy}.",
        once=once,
        twice=twice,
        remedy=Option("min_count", 2),
    )


_PRESENCES = Diagnostic(
    "presences",
    "No sample holds an item twice, so these seem to be presences, not abundances. The counts then "
    "stop at the number of samples, which biases the estimates. The flexible model avoids that.",
)
_FEW_UNITS = Diagnostic(
    "few_units", "The data say little: forecasts need {least} units or more.", least=LEAST_UNITS
)


def _uninformative(data: Spectrum) -> Diagnostic | None:
    if data.k < 10:
        return Diagnostic(
            "few_items",
            "The data say little: there {items}, so the priors decide the estimates.",
            items="is one item" if data.k == 1 else f"are only {data.k} items",
        )
    if len(data.sizes) == 1:
        return Diagnostic(
            "equal_counts",
            "The data say little: every item has a count of {count:,}, so the priors decide the "
            "estimates.",
            count=data.largest,
        )
    if data.clusters[-1] == 1 and data.largest > max(data.n / 2, 20 * int(data.sizes[-2])):
        return Diagnostic(
            "dominant_item",
            "One item holds {share:.1%} of all observations, over 20 times as many as the next, "
            "and may pull the estimates. If it is a total or a placeholder, remove it.",
            share=data.largest / data.n,
        )
    return None


def check_data(data: Spectrum, *, power_law: bool, abundances: bool = False) -> list[Diagnostic]:
    """The reader's warnings, and those about the counts.

    The flags say whether the model has a power law among its rare items, and whether it lets a
    count be any size.
    """
    found = [
        truncation_warning(data),
        stray_singletons(data),
        _hump(data) if power_law else None,
        _PRESENCES if abundances and is_presence(data) else None,
        _FEW_UNITS if data.units and data.units < LEAST_UNITS else None,
        _uninformative(data),
    ]
    own = {one.code: one for one in found if one}
    return [*(one for one in data.source.diagnostics if one.code not in own), *own.values()]
