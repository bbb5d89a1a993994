"""Do the groups differ? Each sample is measured at a common size, and the logs are regressed."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...base.display import count, some
from ...base.errors import InputError
from ...base.messages import Diagnostic, Option
from ...base.numerics import Array
from ...data.common_size import Diversity, diversity_at
from ..metadata import as_text
from ..samples import SampleSet
from .design import Design, choose
from .regression import Regression, holm
from .variables import Column, Columns, Variable, each, grouping, variable

MEASURES = Diversity._fields
_MOST_FOR_ALL_PAIRS = 6  # groups
_TELLING = 10  # observations
_CEILING = 0.9  # distinct items for each observation


@dataclass(frozen=True)
class Contrast:
    """A comparison of groups.

    `values` has each sample's measures at the common size. `effects` has a row for each measure
    and pair of groups, with the `estimate`, `low` and `high` of the log of their ratio.
    """

    design: Design
    values: pd.DataFrame
    effects: pd.DataFrame
    warnings: list[Diagnostic]

    @property
    def pairs(self) -> int:
        return len(self.effects) // len(MEASURES)

    def ratios(self, step: float = 1) -> pd.DataFrame:
        """The effects as ratios. For a column of numbers, they are for a rise of `step`."""
        table = self.effects.rename(columns={"estimate": "ratio"})
        with np.errstate(over="ignore"):
            table[["ratio", "low", "high"]] = np.exp(step * table[["ratio", "low", "high"]])
        if not self.design.group.levels:
            table["level"] = f"{self.design.group.name} + {step:,.12g}"
        return table

    @property
    def step(self) -> float:
        """A round rise in a column of numbers, of the order of its range; 1 for groups."""
        group = self.design.group
        return 1 if group.levels else 10 ** np.floor(np.log10(np.ptp(group.values)))


def compare_groups(
    study: SampleSet,
    group: Columns,
    adjust: Columns | None = None,
    n: int | None = None,
    *,
    against: Any = None,
    average: Column | None = None,
) -> Contrast:
    """All that lies behind `Study.contrast`, with its warnings held back."""
    design = choose(
        study.samples,
        grouping(study.metadata, group),
        [variable(study.metadata, one, adjusts=True) for one in each(adjust)],
        None if average is None else variable(study.metadata, average, "levels"),
        n,
    )
    design.left_out |= dict.fromkeys(study.empty, "It has no counts.")
    measured = [diversity_at(study.samples[name], design.size) for name in design.samples]
    values = pd.DataFrame(measured, design.samples)
    effects = _effects(design, values, None if against is None else as_text(against))
    return Contrast(design, values, effects, design.warnings + _size_warnings(design, values))


def _effects(design: Design, values: pd.DataFrame, against: str | None) -> pd.DataFrame:
    logs, group, adjust = np.log(values), design.group, design.adjust
    if design.average:
        logs = logs.groupby(design.average.values, sort=False).mean()
        group, *adjust = (_averaged(one, design.average) for one in (group, *adjust))
    regression, contrasts = _regression(group, adjust, against)
    parts = []
    for measure in MEASURES:
        y = logs[measure].to_numpy()
        part = pd.DataFrame([regression.effect(y, contrast) for contrast in contrasts.values()])
        labels = pd.DataFrame(list(contrasts), columns=["level", "against"])
        parts.append(labels.join(part).assign(p=holm(part["p"].to_numpy())))
        parts[-1].insert(0, "measure", measure)
    return pd.concat(parts, ignore_index=True)


def _averaged(one: Variable, over: Variable) -> Variable:
    """The variable, with a value for each level of `over`."""
    parts = one.values.groupby(over.values, sort=False)
    if not one.levels:
        return Variable(one.name, parts.mean())
    if mixed := [level for level, distinct in parts.nunique().items() if distinct > 1]:
        raise InputError(
            f"{one.name!r} varies within {some(mixed, 3)} of {over.name!r}, so their samples "
            f"cannot be averaged. Use {Option('adjust', over.name)} to compare within each, "
            f"or give each {over.name} a name of its own."
        )
    return Variable(one.name, parts.first(), one.levels)


def _columns(one: Variable) -> Array:
    values = one.values.to_numpy()
    if one.levels:
        return (values[:, None] == np.array(one.levels, object)).astype(float)
    return np.column_stack([(values - values.mean()) / (values.std() or 1), np.ones(values.size)])


def _pairs(group: Variable, against: str | None) -> dict[tuple[str, str], Array]:
    """For each level and the one it is set against, the weights on the group's columns."""
    levels = group.levels
    if against is not None and (against := group.level(against)) not in levels:
        choices = f"Choose from {some(levels, 20)}" if levels else "It is a column of numbers"
        raise InputError(
            f"{against!r} is not a group of {group.name!r} that can be compared. {choices}."
        )
    if not levels:
        return {(f"{group.name} + 1", group.name): np.array([1 / group.values.std(ddof=0), 0])}
    unit = dict(zip(levels, np.eye(len(levels)), strict=True))
    if against is None and len(levels) <= _MOST_FOR_ALL_PAIRS:
        pairs = list(itertools.combinations(levels, 2))
    else:
        pairs = [
            (against or levels[0], level) for level in levels if level != (against or levels[0])
        ]
    return {(level, base): unit[level] - unit[base] for base, level in pairs}


def _regression(
    group: Variable, adjust: list[Variable], against: str | None
) -> tuple[Regression, dict[tuple[str, str], Array]]:
    """The regression and its contrasts, or the reason why the design cannot give them."""
    pairs, own = _pairs(group, against), _columns(group)

    def attempt(others: list[Variable]) -> tuple[Regression, dict[tuple[str, str], Array]]:
        design = np.hstack([own, *map(_columns, others)])
        rows = own.argmax(axis=1) if group.levels else np.zeros(len(own), int)
        padded = {k: np.pad(v, (0, design.shape[1] - v.size)) for k, v in pairs.items()}
        return Regression(design, rows), padded

    def confounded(regression: Regression, contrasts: dict[tuple[str, str], Array]) -> list[Any]:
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
    if len(first.levels) >= 2 * max(len(group.levels), 2):
        return message + (
            f"If each {first.name} is one replicate, do not adjust for it, but use "
            f"{Option('average', first.name)}."
        )
    return message + "Without adjusting for it, a difference may be due to either."


def _size_warnings(design: Design, values: pd.DataFrame) -> list[Diagnostic]:
    if design.unit != "observation":
        return []
    figures = {"size": count(design.size, design.unit), "option": Option("n")}
    remedy = " {option} sets a larger size, and leaves out the samples below it."
    if values["richness"].median() > _CEILING * design.size:
        text = (
            "At {size} nearly every observation is a different item, so the measures are at their "
            "ceiling. The ratios understate any real difference, and the p-values may be far too "
            "small."
        )
        return [Diagnostic("at_ceiling", text + remedy, **figures)]
    if design.size < _TELLING:
        text = "A common size of {size} says little about any but the commonest items."
        return [Diagnostic("tiny_common_size", text + remedy, **figures)]
    return []
