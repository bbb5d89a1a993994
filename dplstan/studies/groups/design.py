"""Which samples take part in a contrast, at what size, and why the others do not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from ...base.display import count, some
from ...base.errors import InputError, whole_number
from ...base.messages import Diagnostic, Option
from ...data.common_size import common_size, size_of
from ...data.spectrum import Spectrum
from ..variables import Variable, is_number


class Unreplicated(InputError):
    """Every group is a single sample."""


class Repeated(NamedTuple):
    """Subjects that each stay in one `arm`, such as a treatment, and are sampled at each `time`."""

    subject: Variable
    arm: Variable
    time: Variable


@dataclass
class Design:
    """The variables, cut down to the samples that take part."""

    group: Variable
    adjust: list[Variable]
    average: Variable | None
    unit: str  # what the size counts: "observation" or "unit"
    repeated: Repeated | None = None
    size_is_stated: bool = False
    size: int = 0
    left_out: dict[str, str] = field(default_factory=dict)
    warnings: list[Diagnostic] = field(default_factory=list)

    @property
    def samples(self) -> list[str]:
        return list(self.group.values.index)

    @property
    def variables(self) -> list[Variable]:
        return [self.group, *self.adjust, *filter(None, [self.average])]

    def leave_out(self, reasons: Mapping[str, str], why: Diagnostic) -> None:
        """Drop some samples, with a warning that says why and names them."""
        if reasons:
            self.left_out |= reasons
            figures = {"why": why, "samples": some(reasons, 12)}
            self.warnings.append(Diagnostic(why.code, "{why}: {samples}.", **figures))
        self.group = self.group.of([name for name in self.samples if name not in reasons])

    @property
    def block(self) -> Variable | None:
        """Of the columns to adjust for, the one with the most levels."""
        factors = (one for one in self.adjust if one.levels)
        return max(factors, key=lambda one: len(one.levels), default=None)

    @property
    def replicate(self) -> pd.Series:
        """The replicate that each sample counts towards, as a number."""
        keys = [self.average.values] if self.average else [pd.Series(self.samples, self.samples)]
        if self.repeated:
            keys = [self.repeated.subject.values, self.repeated.time.values]
        return self.group.values.groupby(keys, sort=False).ngroup()

    def by_replicate(self, one: Variable) -> Variable:
        """The variable, with a value for each replicate."""
        parts = one.values.groupby(self.replicate)
        return Variable(one.name, parts.first() if one.levels else parts.mean(), one.levels)

    def replicates(self) -> dict[str, int]:
        """How many independent values each group has."""
        sizes = self.replicate.groupby(self.group.values).nunique()
        return {level: int(sizes[level]) for level in self.group.levels}


def varies_within(one: Variable, over: Variable) -> list[str]:
    """The levels of `over` whose samples differ in `one`."""
    distinct = one.values.groupby(over.values, sort=False).nunique()
    return list(distinct.index[distinct > 1])


def choose(
    spectra: Mapping[str, Spectrum],
    group: Variable,
    adjust: Sequence[Variable],
    average: Variable | None,
    size: int | None,
    repeated: Repeated | None = None,
) -> Design:
    """Keep the samples that have every variable, are not alone in their group, and are large."""
    _check_whole(spectra)
    design = Design(group, list(adjust), average, unit_of(spectra), repeated, size is not None)
    _check_distinct(design)
    for one in design.variables:
        design.warnings += one.diagnostics()
        lacking = [s for s in spectra if s not in one.values.index and s not in design.left_out]
        design.leave_out(
            dict.fromkeys(lacking, f"It has no value of {one.name}."),
            Diagnostic(
                "no_value",
                "Left out of the comparison, with no value of {column!r}",
                column=one.name,
            ),
        )
    _check_groups(design)
    _leave_out_lone(design)
    _leave_out_small(design, {name: size_of(spectra[name]) for name in design.samples}, size)
    design.adjust = [one.of(design.samples) for one in design.adjust]
    design.average = average and average.of(design.samples)
    design.repeated = repeated and Repeated(*(one.of(design.samples) for one in repeated))
    return design


def ungrouped(spectra: Mapping[str, Spectrum], size: int | None) -> Design:
    """The samples that reach a common size, where there are no groups."""
    _check_whole(spectra)
    design = Design(Variable("", pd.Series(0, list(spectra))), [], None, unit_of(spectra))
    design.size = _leave_out_below(design, {s: size_of(x) for s, x in spectra.items()}, size)
    if not design.samples:
        raise InputError(
            f"No sample has {count(design.size, design.unit)}. Give a smaller {Option('n')}."
        )
    return design


def _check_whole(spectra: Mapping[str, Spectrum]) -> None:
    if any(data.min_count > 1 for data in spectra.values()):
        raise InputError(
            "Samples are compared by subsamples, and a cut list has none: its rare items are "
            f"unknown. Give the whole counts, without {Option('min_count')}."
        )


def unit_of(spectra: Mapping[str, Spectrum]) -> str:
    """What the samples' sizes count. Samples that have no size in common are refused."""
    kinds = {bool(data.units) for data in spectra.values()}
    if len(kinds) > 1:
        raise InputError("Abundance and incidence data do not compare. Give them in separate runs.")
    if kinds == {False} and all(data.largest == 1 for data in spectra.values()):
        raise InputError(
            "No sample holds an item twice, so these are presences, not abundances, and nothing "
            "shows how deeply each was sampled. Give the counts. Or take the samples as the units "
            "of one survey, with dplstan diversity."
        )
    return "unit" if kinds.pop() else "observation"


def _check_distinct(design: Design) -> None:
    names = [one.name for one in design.variables]
    if twice := {name for name in names if names.count(name) > 1}:
        raise InputError(f"The column {some(twice)} is given twice. Give each column one role.")


def _check_groups(design: Design) -> None:
    group, samples = design.group, len(design.samples)
    if not samples:
        raise InputError(f"No sample has all of {some(one.name for one in design.variables)}.")
    if group.values.nunique() == 1:
        raise InputError(
            f"{group.name!r} is {some(group.values[:1])} for every sample that can be compared, so "
            "there is only one group. Choose a column that differs between samples."
        )
    if not group.levels or sum(size > 1 for size in design.replicates().values()) > 1:
        return
    words = [level for level in group.levels if not is_number(level)]
    remedy = "Each group needs two or more, since the samples are the replicates."
    if len(words) < len(group.levels) / 2:
        remedy = f"To take it as a quantity, write '{group.name}:number'"
        remedy += f", and mend or empty the cells with {some(words)}." if words else "."
    if design.left_out:
        remedy += f" Not counted, for want of a value: {some(design.left_out)}."
    if len(group.levels) == samples:
        raise Unreplicated(
            f"{group.name!r} has a different level for every sample ({some(group.levels, 4)}), so "
            f"each group has one sample, and nothing shows how samples vary within one. {remedy}"
        )
    lone = [level for level, size in design.replicates().items() if size == 1]
    raise InputError(
        f"Only one {_replicate(design)} has the level {some(lone)} of {group.name!r}, which leaves "
        f"no two groups to compare. {remedy}"
    )


def _replicate(design: Design) -> str:
    return design.average.name if design.average else "sample"


def _leave_out_lone(design: Design) -> None:
    members, one = design.group.members(), _replicate(design)
    lone = [level for level, size in design.replicates().items() if size == 1]
    design.leave_out(
        {s: f"Its group, {level}, has only one {one}." for level in lone for s in members[level]},
        Diagnostic(
            "lone_group",
            "Left out, since a group of one {one} cannot be compared ({levels})",
            one=one,
            levels=some(lone),
        ),
    )


def _leave_out_unmatched(design: Design) -> None:
    """A block that holds only one group, such as half of a pair, says nothing of the difference."""
    if (block := design.block) is None or design.repeated:
        return
    blocks, group = block.values[design.samples], design.group.values
    # It may still show the effect of another column, unless it is a single replicate.
    telling = design.replicate if design.adjust[1:] else group
    lone = telling.groupby(blocks).transform("nunique") == 1
    kept = design.replicate[~lone].groupby(group[~lone]).nunique()
    if len(kept) < max(len(design.group.levels), 2) or (design.group.levels and kept.min() < 2):
        return  # the regression will say why the design fails
    text = "Left out of the comparison, with nothing in the same {block} to be compared with"
    design.leave_out(
        {
            s: f"Its {block.name}, {blocks[s]}, has only one value of {design.group.name}."
            for s in blocks.index[lone]
        },
        Diagnostic("unmatched", text, block=block.name),
    )


def _leave_out_below(design: Design, sizes: dict[str, int], asked: int | None) -> int:
    group = design.group
    if asked is None:
        size, small = common_size(sizes, group.values.to_dict() if group.levels else None)
    else:
        size = whole_number("The common size", asked, least=2)
        small = [name for name in sizes if sizes[name] < size]
    design.leave_out(
        {name: f"It has only {count(sizes[name], design.unit)}." for name in small},
        Diagnostic(
            "too_small",
            "Left out of the comparison, with fewer than {size}",
            size=count(size, design.unit),
        ),
    )
    return size


def _leave_out_small(design: Design, sizes: dict[str, int], asked: int | None) -> None:
    group, size = design.group, _leave_out_below(design, sizes, asked)
    _leave_out_lone(design)
    if design.group.values.nunique() < 2:
        ranges = [
            f"{level!r} has {min(map(sizes.__getitem__, names)):,} to "
            f"{max(map(sizes.__getitem__, names)):,}"
            for level, names in (group.members() or {group.name: list(sizes)}).items()
        ]
        raise InputError(
            f"Too few samples have {count(size, design.unit)} to compare any groups: "
            f"{'; '.join(ranges[:6])}. Give a smaller size with {Option('n')}."
        )
    if lost := [level for level in group.levels if level not in design.group.levels]:
        text = "Too few samples of {levels} are large enough to compare."
        design.warnings.append(Diagnostic("group_too_small", text, levels=some(lost)))
    _leave_out_unmatched(design)
    design.size = size if asked else min(sizes[name] for name in design.samples)
    if design.size < 2:
        raise InputError(
            f"Many samples have a single {design.unit}, and at that size all are alike. Give a "
            f"larger size with {Option('n')}, or name the samples' column with {Option('samples')}."
        )
