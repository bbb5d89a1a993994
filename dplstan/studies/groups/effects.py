"""The effect of the group on any measure of the samples, or why the design cannot give one."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from ...base.display import some
from ...base.errors import InputError
from ...base.messages import Option
from ...base.numerics import Array
from ..variables import Variable
from .design import Design, varies_within
from .regression import Effect, Regression

Pair = tuple[str, str]  # a level, and the one that it is set against
_MOST_FOR_ALL_PAIRS = 6  # groups
_SMALL_BLOCK = 30  # replicates. Sweeping a block out costs the square of its size.


def pair_effects(
    design: Design, values: pd.DataFrame, against: str | None, floor: bool = False
) -> dict[Pair, Effect]:
    """`values` has a row for each sample, and a column for each measure."""
    for one in (design.group, *design.adjust):
        _check_averaging(design, one)
    group, *adjust = map(design.by_replicate, (design.group, *design.adjust))
    regression, contrasts = _regression(group, adjust, against)
    y = values.groupby(design.replicate).mean().to_numpy()
    return dict(zip(contrasts, regression.effects(y, contrasts.values(), floor), strict=True))


def _check_averaging(design: Design, one: Variable) -> None:
    over, group = design.average, design.group
    if not (over and one.levels and (mixed := varies_within(one, over))):
        return
    if one is group:
        remedy = (
            f"Use {Option('adjust', over.name)} to compare within each, or give each "
            f"{over.name} a name of its own."
        )
    else:
        remedy = f"Do not adjust for {one.name!r}."
        if group.levels:
            remedy += f" To test it too, use {Option('group', [group.name, one.name])}."
    raise InputError(
        f"{one.name!r} varies within {some(mixed, 3)} of {over.name!r}, so their samples cannot "
        f"be averaged. {remedy}"
    )


def columns(one: Variable) -> Array:
    """The variable's columns in a design matrix. They span the constant."""
    values = one.values.to_numpy()
    if one.levels:
        return (values[:, None] == pd.unique(values)).astype(float)
    return np.column_stack([(values - values.mean()) / (values.std() or 1), np.ones(values.size)])


def check_base(group: Variable, against: str | None) -> None:
    if against is not None and against not in group.levels:
        choices = f"Choose from {some(group.levels, 20)}" if group.levels else "It is a quantity"
        raise InputError(
            f"{against!r} is not a group of {group.name!r} that can be compared. {choices}."
        )


def _pairs(group: Variable, against: str | None) -> dict[Pair, Array]:
    """For each level and the one it is set against, the weights on the group's columns."""
    check_base(group, against)
    if not (levels := group.levels):
        return {(f"{group.name} + 1", group.name): np.array([1 / group.values.std(ddof=0), 0])}
    unit = dict(zip(group.values.unique(), np.eye(len(levels)), strict=True))
    if against is None and len(levels) <= _MOST_FOR_ALL_PAIRS:
        pairs = list(itertools.combinations(levels, 2))
    else:
        base = against or levels[0]
        pairs = [(base, level) for level in levels if level != base]
    return {(level, base): unit[level] - unit[base] for base, level in pairs}


def _with_blocks(own: Array, groups: np.ndarray, adjust: list[Variable]) -> tuple[Regression, int]:
    """The regression and its number of columns. The small blocks of one factor get no column."""
    others, blocks = sorted(adjust, key=lambda one: len(one.levels)), np.full(len(own), -1)
    if others and others[-1].levels:
        codes = others[-1].values.factorize()[0]
        small = np.bincount(codes)[codes] <= _SMALL_BLOCK
        blocks = np.where(small, codes, -1)
        own = np.hstack([own, codes[:, None] == np.unique(codes[~small])])
        others.pop()
    design = np.hstack([own, *map(columns, others)])
    return Regression(design, groups, blocks), design.shape[1]


def _regression(
    group: Variable, adjust: list[Variable], against: str | None
) -> tuple[Regression, dict[Pair, Array]]:
    pairs, own = _pairs(group, against), columns(group)
    groups = own.argmax(axis=1) if group.levels else np.zeros(len(own), int)

    def attempt(others: list[Variable]) -> tuple[Regression, dict[Pair, Array]]:
        regression, width = _with_blocks(own, groups, others)
        return regression, {k: np.pad(v, (0, width - v.size)) for k, v in pairs.items()}

    def confounded(regression: Regression, contrasts: dict[Pair, Array]) -> list[Any]:
        return [k for k, v in contrasts.items() if not regression.identifies(v / np.abs(v).max())]

    regression, contrasts = attempt(adjust)
    if lost := confounded(regression, contrasts):
        culprits = [one for one in adjust if confounded(*attempt([one]))][:1] or adjust
        raise InputError(_why_confounded(group, culprits, lost[0]))
    if not all(map(regression.replicates, contrasts.values())):
        raise InputError(
            "Too few samples are left to show how much they vary, after fitting "
            f"{some(one.name for one in (group, *adjust))}. "
            + ("Adjust for fewer columns." if adjust else "More values need a second sample.")
        )
    return regression, contrasts


def _why_confounded(group: Variable, culprits: list[Variable], pair: tuple[str, str]) -> str:
    first = culprits[0]
    if len(first.levels) == len(first.values):
        return (
            f"{first.name!r} has a different level for every sample, so adjusting for it leaves "
            "nothing to compare. Leave it out, or if it is a quantity, write "
            f"'{first.name}:number'."
        )
    what = f"{pair[0]!r} and {pair[1]!r}" if group.levels else "its values"
    message = f"{group.name!r} is confounded with {some(one.name for one in culprits)}: "
    if len(culprits) > 1 or not first.levels:
        return message + f"no samples alike in that differ between {what}. Adjust for less."
    message += (
        f"no {first.name} has both {what}"
        if group.levels
        else f"it is constant in each {first.name}"
    )
    message += ", so their effects cannot be told apart. "
    if varies_within(group, first):
        return message + (
            f"If each {first.name} is in one treatment and was sampled at several times, give the "
            f"treatment and the time as two columns, with {Option('group')}."
        )
    if len(first.levels) >= 2 * max(len(group.levels), 2):
        return message + (
            f"If each {first.name} is one replicate, do not adjust for it, but use "
            f"{Option('average', first.name)}."
        )
    return message + "Without adjusting for it, a difference may be due to either."
