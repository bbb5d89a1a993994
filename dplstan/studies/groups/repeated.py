"""Groups by time, with each subject in one group and sampled at several times.

Each comparison reduces a subject to one number, which is its value at one time or its change
between two (Matthews and others 1990). The subjects are then independent, so a change gets the
paired t-test, and a difference between groups gets Welch's test. So does the interaction.
"""

import itertools

import numpy as np
import pandas as pd

from ...base.display import listing, some
from ...base.errors import InputError
from ...base.messages import Option
from ..variables import Column, Variable, grouping, variable
from .design import Design, Repeated, varies_within
from .effects import Pair, check_base
from .regression import Effect, Regression


def find_repeated(
    metadata: pd.DataFrame, group: list[Column], others: list[Variable]
) -> Repeated | None:
    """The design, if some of the group's columns stay fixed within a subject and others vary."""
    factors = {asked: variable(metadata, asked, "levels") for asked in group if group[1:]}
    for subject in (one for one in others if one.levels):
        varying = [asked for asked, one in factors.items() if varies_within(one, subject)]
        fixed = [asked for asked in factors if asked not in varying]
        if not (varying and any(factors[asked].levels[1:] for asked in fixed)):
            continue
        if rest := [one.name for one in others if one.name != subject.name]:
            formula = " * ".join(one.name for one in factors.values())
            raise InputError(
                f"Groups that are followed over time cannot also allow for {some(rest)}. Leave "
                f"that out. {Option('csv')} of dplstan study then writes the table for a mixed "
                f"model, such as lme4's lmer(log(rarefied_richness) ~ {formula} + "
                f"{' + '.join(rest)} + (1 | {subject.name}))."
            )
        return Repeated(subject, *(grouping(metadata, x, "levels") for x in (fixed, varying)))
    return None


def repeated_effects(
    design: Design, values: pd.DataFrame, against: str | None, floor: bool = False
) -> tuple[dict[Pair, Effect], dict[Pair, Effect], list[Pair]]:
    """The pairs of groups, the interactions, and those that too few subjects have the samples for.

    Each arm is set against the base's arm, and each time against the base's time.
    """
    assert design.repeated
    subject, arm, time = (one.values for one in design.repeated)
    check_base(design.group, against)
    first = design.group.members()[against or design.group.levels[0]][0]
    arms = [arm[first], *(x for x in design.repeated.arm.levels if x != arm[first])]
    times = [time[first], *(x for x in design.repeated.time.levels if x != time[first])]
    name = dict(zip(zip(arm, time, strict=True), design.group.values, strict=True))
    at = {key: rows.groupby(subject).mean() for key, rows in values.groupby([arm, time])}
    missing: list[Pair] = []

    def change(a: str, t: str) -> pd.DataFrame:
        return (at.get((a, t), values[:0]) - at.get((a, times[0]), values[:0])).dropna()

    def test(pair: Pair, *sides: pd.DataFrame) -> dict[Pair, Effect]:
        """The mean of one side, or the difference between the means of two."""
        if min(map(len, sides)) < 2:
            missing.append(pair)
            return {}
        side = np.repeat(np.arange(len(sides)), list(map(len, sides)))
        regression, weights = Regression(np.eye(len(sides))[side], side), np.array([1.0, -1.0])
        return {pair: regression.effects(np.vstack(sides), [weights[: len(sides)]], floor)[0]}

    pairs: dict[Pair, Effect] = {}
    interactions: dict[Pair, Effect] = {}
    for t, a in itertools.product(times, arms[1:]):
        if {(a, t), (arms[0], t)} <= name.keys():
            pairs |= test((name[a, t], name[arms[0], t]), at[a, t], at[arms[0], t])
        if t != times[0]:
            level, base = (f"{x}: {t} ÷ {times[0]}" for x in (a, arms[0]))
            interactions |= test((level, base), change(a, t), change(arms[0], t))
    for a, t in itertools.product(arms, times[1:]):
        if {(a, t), (a, times[0])} <= name.keys():
            pairs |= test((name[a, t], name[a, times[0]]), change(a, t))
    if not (pairs and interactions):
        raise InputError(
            f"To compare their changes, {listing(arms)} each need two subjects that were "
            f"sampled both at {times[0]!r} and at another time. Choose another base with "
            f"{Option('against')}, or compare one time, chosen with {Option('where')}."
        )
    return pairs, interactions, missing
