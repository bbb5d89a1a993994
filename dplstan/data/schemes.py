"""The sampling scheme: whether further data come from the same pool, new units or a stream."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from ..base.errors import InputError, check_choice
from ..base.messages import Option
from .rarefaction import log_unseen
from .spectrum import Spectrum

KINDS = ("pool", "units", "stream")
LEAST_UNITS = 5
LEAST_STREAM = 500  # observations
_REAL = 3  # standard errors, above which a drift is taken for real


class SamplingScheme(NamedTuple):
    """A forecast's assumption, and what it means for the fit."""

    kind: str
    by_unit: bool = False  # fit the data's `by_unit`, not their pooled counts
    fallback: str = ""  # why this is not the kind that was wanted

    def counts(self, data: Spectrum) -> Spectrum:
        """The spectrum to fit."""
        return data.by_unit if self.by_unit and data.by_unit else data

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Self:
        if "more" not in settings:
            return cls("pool")
        return cls(settings["more"], settings["by_unit"], settings["fallback"])

    def settings(self) -> dict[str, str | bool]:
        """The record of it in a fit's settings."""
        return {"more": self.kind, "by_unit": self.by_unit, "fallback": self.fallback}


def is_presence(data: Spectrum) -> bool:
    """Whether no unit holds an item twice, as in a table of zeros and ones."""
    return data.by_unit is not None and data.by_unit.n == data.n


def incidence_units(data: Spectrum) -> int | None:
    """The number of units, if the data hold only presences, so that effort is counted in units."""
    return (data.by_unit or data).units if data.units or is_presence(data) else None


def default_kind(data: Spectrum) -> str:
    is_text = data.source.format == "text" and data.min_count == 1
    if incidence_units(data) or (is_text and data.by_unit):
        return "units"
    return "stream" if is_text else "pool"


def _has_enough_units(data: Spectrum) -> bool:
    return data.by_unit is not None and (data.by_unit.units or 0) >= LEAST_UNITS


def choose(data: Spectrum, kind: str | None = None) -> SamplingScheme:
    """The kind that was asked for, or the data's default; or the nearest that they allow."""
    kind = default_kind(data) if kind is None else kind
    check_choice("more", kind, KINDS)
    if data.units:
        if kind != "units":
            raise InputError(
                f"Incidence data have no pooled counts and no order, so {Option('more', kind)} "
                "cannot be used. Leave it out."
            )
        return SamplingScheme("units")
    if kind == "pool":
        return SamplingScheme("pool")
    if data.min_count > 1:
        raise InputError(
            f"A truncated list keeps no units and no order. Leave out {Option('more', kind)}."
        )
    by_unit = _has_enough_units(data) or is_presence(data)
    if kind == "units":
        if data.by_unit is None:
            raise InputError(
                "These data have no units. Give a table of samples, a folder of texts, or records "
                f"with {Option('samples')}. If the counts are numbers of units, give "
                f"{Option('incidence')}."
            )
        few = f"There are only {data.by_unit.units} units, and {LEAST_UNITS} are needed."
        return SamplingScheme("units", True) if by_unit else SamplingScheme("pool", fallback=few)
    if by_unit and data.by_unit and data.by_unit.order:
        return SamplingScheme("stream", True)
    if data.order and data.n >= LEAST_STREAM and not is_presence(data):
        return SamplingScheme("stream")
    why = (
        f"A drift cannot be measured in under {LEAST_STREAM} observations."
        if data.n < LEAST_STREAM
        else "These data have no order to follow: they are counts, are sorted, or were read "
        "without ordered=True."
    )
    return SamplingScheme("units", True, why) if by_unit else SamplingScheme("pool", fallback=why)


def available(data: Spectrum) -> list[str]:
    """The kinds that these data allow without falling back."""
    kinds = []
    for kind in KINDS:
        try:
            if choose(data, kind).kind == kind and not (kind == "pool" and is_presence(data)):
                kinds.append(kind)
        except InputError:
            continue
    return kinds


class Drift(NamedTuple):
    """g: in true order, doubling the data brings 2^g times the items that a reshuffle expects."""

    exponent: float
    se: float

    @property
    def is_real(self) -> bool:
        return self.exponent > _REAL * self.se


def drift(data: Spectrum) -> Drift:
    """Compare the items in the two halves of the data with those in random halves.

    Every item is in one half at least, so only the number that are in both is left to chance.
    """
    assert data.order is not None
    order, total = data.order, data.units or data.n
    in_one = sum(
        np.exp(log_unseen(data.sizes, total, n)) for n in (order.split, total - order.split)
    )
    in_both = np.clip(1 - in_one, 0, 1)
    expected = data.k + data.clusters @ in_both
    sd = np.sqrt(data.clusters @ (in_both * (1 - in_both)) + 1)
    return Drift(
        float(np.log2(expected / (order.before + order.after))), float(sd / expected / np.log(2))
    )
