"""Rows that are unlike their fellows: a covariate among species, or a tool's summary row."""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import numpy as np

from ...common import words
from ...common.layout import WIDE
from ...common.numbers import is_number, says_missing
from .axis import Action, Axis, Finding

_REACH = 30
# A few words may be the names of species. Among more, "time" and "day" are words like any other.
FEW_WORDS = 100
# Names that a program made. To lack their pattern says more than to lack a habit of writing.
_MADE = {"lineage": r".*(\w__|[;|])", "hash": r"[0-9a-f]{32}$", "sequence": r"[ACGT]{12,}$"}
_HABITS = {
    "two words": r"\w+\.?[ ._]\w",
    "capital": r"[A-Z]",
    "capitals": r"[^a-z]+$",
    "digit": r".*\d",
}
_HIGHER_TAXON = re.compile(
    r"[A-Z][a-z]+(idae|inae|ptera|poda|aceae|ales|chaeta|zoa|morpha|ata|ida|oda|ina|[ei]a)$"
)
_RATE = re.compile(r"(?i)(?<![a-z])(cpm|tpm|rpm|[rf]pkm|per.?million|normali[sz]ed)(?![a-z])")
_APART, _MEASURE = "lies beyond a column of text", "is named as a measure"
_HUGE = "dwarfs the others"
_BREAKS, _REGULAR, _FULL = "is not named like the others", "has too regular numbers", "is never 0"


def unassigned_reads(axis: Axis) -> Iterator[Finding]:
    """Reads that a tool could give to no item, and rows of words, such as a second header."""
    if axis.of_items and not axis.plain_words:
        for index, name in axis.listed.items():
            if words.UNASSIGNED.fullmatch(name):
                yield Finding(index, Action.LEAVE_OUT, "counts what belongs to no item")

    if axis.of_items and axis.counted.layout.format in WIDE:
        for index, cells in axis.faulty.items():
            if index >= 0 and len(cells) > 1 and not any(cells) and not axis.totals[index]:
                yield Finding(index, Action.LEAVE_OUT_AND_WARN, "is blank, as a heading is")

    def is_wordy(index: int) -> bool:
        cells = axis.faulty.get(index, [])
        odd = [cell for cell in cells if not (says_missing(cell) or is_number(cell))]
        return len(odd) > 1 and not axis.totals[index]

    if not axis.is_merged:
        for edge in axis.edges(min(_REACH, axis.size // 2)):
            for index in takewhile(is_wordy, edge):
                yield Finding(index, Action.LEAVE_OUT_AND_WARN, "holds words, and no counts")


def other_categories(axis: Axis) -> Iterator[Finding]:
    """An item such as "unknown", which is many."""
    if axis.of_items and not axis.plain_words:
        for index, name in axis.listed.items():
            is_mix = len(name) < 16 and not name[-1:].isdigit() and name in words.OTHER_CATEGORIES
            if name == "-1" or (is_mix and axis.totals[index]):
                yield Finding(index, Action.COUNT_AND_WARN, "may be a mix of items, or none")


def outer_rows(axis: Axis) -> Iterator[Finding]:
    """Outer rows with signs of being something else. One sign warns, and two ask or settle it."""
    if axis.is_merged or axis.size < 4:
        return
    edges = axis.edges(min(_REACH + len(axis.apart), max(axis.size // 2, len(axis.apart))))
    signs = _Signs(axis)
    for edge in edges:
        run = list(takewhile(lambda entry: entry[1], zip(edge, map(signs.of, edge), strict=True)))
        marked = [i for i, (_, found) in enumerate(run) if found != [_FULL]]
        if not marked:
            yield from signs.full_alone([index for index, _ in run])
            continue
        run = run[: marked[-1] + 1]
        doubtful = any(len(found) > 1 for _, found in run)
        for index, found in run:
            if len({_APART, _MEASURE, _BREAKS} & {*found}) > 1:
                action = Action.LEAVE_OUT
            else:
                action = Action.ASK if doubtful else Action.COUNT_AND_WARN
            yield Finding(index, action, " and ".join(found))


def measures(axis: Axis) -> Iterator[Finding]:
    """Rows anywhere in a sparse table that are named as measures, and are never 0."""
    if axis.is_merged or axis.fill is None or (axis.plain_words and axis.size > FEW_WORDS):
        return
    fill = axis.fill[axis.fill > 0]
    if fill.size and np.median(fill) ** axis.sums.size < 0.2:
        for index in np.flatnonzero(axis.fill >= 0.98).tolist():
            if axis.name(index) in words.MEASURES:
                yield Finding(index, Action.COUNT_AND_WARN, f"{_MEASURE} and {_FULL}")


def per_million(axis: Axis) -> Iterator[Finding]:
    """Samples that are named as rates, or add up to a million, as rounded CPM do."""
    if axis.of_items or axis.is_merged:
        return
    rounding = np.sqrt(len(axis.counted.items)) + len(axis.counted.items) / 10 + 2
    named = [index for index, name in axis.listed.items() if _RATE.search(name)]
    scaled = np.flatnonzero(np.abs(axis.totals - 1e6) <= rounding).tolist()
    # Among many deep samples one has a million reads by chance, and all may be rarefied to that.
    found = named or (scaled if axis.size / 4 <= len(scaled) < axis.size else [])
    action = Action.ASK if len(found) < axis.size else Action.COUNT_AND_WARN
    yield from (Finding(index, action, "seems to be counts per million") for index in found)


def _traits(name: str) -> set[str]:
    found = {trait for trait, form in (_MADE | _HABITS).items() if re.match(form, name)}
    stem = {"stem " + re.sub(r"\d+", "0", name)} if "digit" in found else set()
    return found | stem | ({f"code of {len(name)}"} if "capital" in found else set())


class _Signs:
    """What the inner rows of an axis have in common, and how an outer one differs."""

    def __init__(self, axis: Axis) -> None:
        self.axis, size = axis, len(axis.names)
        inner = range(size // 4, size - size // 4)
        self.inner = [i for i in inner[:: len(inner) // 200 + 1] if i not in axis.gone | axis.apart]
        traits = [_traits(axis.name(index)) for index in self.inner] if axis.is_named else []
        common = set.intersection(*traits) if len(traits) > 1 else set()
        self.made = {trait for trait in common if trait in _MADE or trait.startswith("stem")}
        if not axis.of_items and len(axis.names) < 6:
            self.made = set()
        # A few names share a habit by chance, and samples are named in all ways.
        has_habits = len(traits) >= 6 and not axis.plain_words
        self.habits = set() if self.made or not has_habits else common
        self.usual = np.median(axis.fill[self.inner]) if axis.fill is not None and self.inner else 1

    def of(self, index: int) -> list[str]:
        axis, name = self.axis, self.axis.name(index)
        traits = _traits(name)
        if self.made and self.made <= traits:
            return []
        measure = name in words.MEASURES and axis.fill is not None and not axis.plain_words
        breaks = bool(self.made or self.habits - traits)
        if not measure and (_HIGHER_TAXON.match(name) or name in words.OTHER_CATEGORIES):
            breaks = False
        if axis.fill is None:
            return self._in_list(index, traits) if breaks else []
        unlikely = self.usual**axis.sums.size < 0.2 or (breaks and axis.of_items)
        full = axis.fill[index] >= 0.98 and unlikely
        found = {
            _APART: index in axis.apart,
            _MEASURE: measure and axis.fill[index] >= (0.5 if breaks else 0.9),
            _BREAKS: breaks and bool(self.made or axis.of_items or full),
            _REGULAR: axis.fill[index] >= 0.5 and self._is_regular(axis.values([index])[0]),
            _HUGE: full and not axis.of_items and axis.totals[index] > 0.9 * axis.totals.sum(),
            _FULL: full,
        }
        return [sign for sign, holds in found.items() if holds]

    def _in_list(self, index: int, traits: set[str]) -> list[str]:
        """A tool's own rows have no number in their names, and large counts."""
        axis, name = self.axis, self.axis.name(index)
        if axis.size < 10 or "digit" in traits or not axis.totals[index]:
            return []
        is_large = np.mean(axis.totals < axis.totals[index]) > 0.9
        if not self.made:  # a mere habit of writing says less
            return [_BREAKS] if is_large and name and "two words" in self.habits - traits else []
        if is_large:
            return [_BREAKS, "is among the largest"]
        return [_BREAKS, "is in lower case"] if name.islower() else [_BREAKS]

    def _is_regular(self, values: Any) -> bool:
        """Whether numbers run 1, 2, 3, or are large and all but equal, or all end in 0 or 5."""
        others = self.axis.sums - values
        if values.size < 5 or not (others % 5).any() or others.var() < others.mean() / 10:
            return False
        steady = values.mean() >= 20 and values.var() < values.mean() / 20
        fives = np.count_nonzero(values) >= 5 and not (values % 5).any()
        return bool(steady or fives or (np.diff(values) == 1).all())

    def full_alone(self, run: list[int]) -> Iterator[Finding]:
        """A common species is never 0 either, and may come first, so much is asked of this."""
        axis = self.axis
        if not run or axis.fill is None or axis.plain_words:
            return
        totals, others = np.diff(axis.totals[axis.totals > 0]), np.delete(axis.fill, run)
        if others.max() ** axis.sums.size < 1e-3 and (totals > 0).any() and (totals < 0).any():
            yield from (Finding(index, Action.COUNT_AND_WARN, f"alone {_FULL}") for index in run)
