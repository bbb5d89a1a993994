"""Do the groups differ? Each sample is measured at a common size, and the logs are regressed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...base.display import count, some
from ...base.messages import Diagnostic, Option
from ...data.common_size import Diversity, diversity_at
from ..samples import SampleSet
from ..variables import Column, Columns, each, grouping, variable
from .design import Design, choose
from .effects import Pair, pair_effects
from .regression import Effect, holm
from .repeated import find_repeated, repeated_effects

MEASURES = Diversity._fields
_TELLING = 10  # observations
_CEILING = 0.9  # distinct items for each observation


@dataclass(frozen=True)
class Contrast:
    """A comparison of groups.

    `values` has each sample's measures at the common size. `effects` has a row for each measure
    and pair of groups, with the `estimate`, `low` and `high` of the log of their ratio. So has
    `interactions`, where groups are followed over time, for the ratios of their changes.
    """

    design: Design
    against: str | None
    values: pd.DataFrame
    effects: pd.DataFrame
    interactions: pd.DataFrame
    warnings: list[Diagnostic]

    @property
    def pairs(self) -> int:
        return len(self.effects) // len(MEASURES)

    def ratios(self, step: float = 1) -> pd.DataFrame:
        """The effects as ratios. For a column of numbers, they are for a rise of `step`."""
        parts = [self.interactions, self.effects] if self.design.repeated else [self.effects]
        table = pd.concat(parts, ignore_index=True).rename(columns={"estimate": "ratio"})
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
    groups = grouping(study.metadata, group)
    others = [variable(study.metadata, one, adjusts=True) for one in each(adjust)]
    over = None if average is None else variable(study.metadata, average, "levels")
    if repeated := find_repeated(study.metadata, each(group), [*others, *filter(None, [over])]):
        others, over = [repeated.subject], None
    design = choose(study.samples, groups, others, over, n, repeated)
    design.left_out |= dict.fromkeys(study.empty, "It has no counts.")
    measured = [diversity_at(study.samples[name], design.size) for name in design.samples]
    values = pd.DataFrame(measured, design.samples)
    base = None if against is None else groups.level(against)
    pairs, interactions, missing = effects_of(design, np.log(values), base)
    warnings = design.warnings + _size_warnings(design, values)
    if missing:
        text = "Too few subjects have the samples to compare {pairs}."
        warnings.append(Diagnostic("no_subjects", text, pairs=some(map(" with ".join, missing))))
    return Contrast(design, base, values, _table(pairs), _table(interactions), warnings)


def effects_of(
    design: Design, values: pd.DataFrame, against: str | None, floor: bool = False
) -> tuple[dict[Pair, Effect], dict[Pair, Effect], list[Pair]]:
    """The pairs of groups; and for groups by time, the interactions and what cannot be tested."""
    if design.repeated:
        return repeated_effects(design, values, against, floor)
    return pair_effects(design, values, against, floor), {}, []


def _table(effects: dict[Pair, Effect]) -> pd.DataFrame:
    rows = [
        (measure, *pair, *(part[place] for part in effect))
        for place, measure in enumerate(MEASURES)
        for pair, effect in effects.items()
    ]
    table = pd.DataFrame(rows, columns=["measure", "level", "against", *Effect._fields])
    return table.assign(p=table.groupby("measure")["p"].transform(lambda p: holm(p.to_numpy())))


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
