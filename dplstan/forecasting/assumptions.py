"""Where further data are taken to come from: in words, and as the fit that assumes it."""

from dataclasses import replace
from functools import lru_cache

from ..base import seeds
from ..data import schemes
from ..sampling.posterior import Posterior
from ..sampling.running import refit

MEANINGS = {
    "pool": "further data are assumed to come from the same pool.",
    "units": "further data are assumed to be new units like these.",
    "stream": "the stream is assumed to go on, and to drift as it has so far.",
}


def counted(fit: Posterior, at_least: int) -> str:
    """What a forecast counts. A fit to units knows how many hold an item, not its pooled count."""
    if at_least == 1:
        return "distinct items"
    if fit.fitted.units:
        return f"items in {at_least:,} units or more"
    return f"items seen {at_least:,} times or more"


def assuming(fit: Posterior, kind: str) -> Posterior:
    """A flexible fit for another source of further data. Its draws serve if they can."""
    assumed = schemes.choose(fit.data, kind)
    if assumed.counts(fit.data) is fit.fitted:
        return replace(fit, scheme=assumed)
    return refit(fit.spec, fit.priors, fit.data, seeds.derive(fit.seed, kind), more=kind)


@lru_cache(maxsize=4)
def of_abundances(fit: Posterior) -> Posterior:
    """The fit to ask about an item's share. Counts of units do not hold it, if others exist."""
    if fit.fitted is fit.data or schemes.is_presence(fit.data):
        return fit
    return assuming(fit, "pool")


def assumption(fit: Posterior) -> str:
    """Where a fit's forecasts take further data to come from, in one sentence."""
    if fit.scheme.kind == "pool":
        return (
            "This assumes that further data come from the same pool, as if the present data were "
            "a random part of them."
        )
    if fit.drift is None:
        return f"This assumes that further data are new units like these {fit.fitted.units:,}."
    if not fit.drift.is_real:
        return "This assumes that the stream goes on as it has so far, with no drift beyond chance."
    return (
        "This assumes that the stream goes on, and drifts as it has so far: each doubling brings "
        f"{2**fit.drift.exponent - 1:.1%} more items than it would without drift."
    )
