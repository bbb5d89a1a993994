"""Lines that are unlike their fellows: a covariate among species, or a tool's summary row."""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import numpy as np

from ..common import words
from ..common.layout import WIDE
from ..common.numbers import is_number, says_missing
from .sides import Finding, Side, Verdict

_REACH = 30
# A few words may be the names of species. Among more, "time" and "day" are words like any other.
_FEW_WORDS = 100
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
_APART, _MEASURE = "lies beyond a column of text", "is named as a measure"
_HUGE = "dwarfs the others"
_BREAKS, _REGULAR, _FULL = "is not named like the others", "has too regular numbers", "is never 0"


def leftovers(side: Side) -> Iterator[Finding]:
    """Reads that a tool could give to no item, and rows of words, such as a second header."""
    if side.of_items and not side.plain_words:
        for line, name in side.listed.items():
            if words.LEFTOVERS.fullmatch(name):
                yield Finding(line, Verdict.LEAVE_OUT, "counts what belongs to no item")

    if side.of_items and side.tally.layout.format in WIDE:
        for line, cells in side.faulty.items():
            if line >= 0 and len(cells) > 1 and not any(cells) and not side.totals[line]:
                yield Finding(line, Verdict.LEAVE_OUT_AND_WARN, "is blank, as a heading is")

    def is_wordy(line: int) -> bool:
        cells = side.faulty.get(line, [])
        odd = [cell for cell in cells if not (says_missing(cell) or is_number(cell))]
        return len(odd) > 1 and not side.totals[line]

    if not side.is_merged:
        for edge in side.edges(min(_REACH, side.size // 2)):
            for line in takewhile(is_wordy, edge):
                yield Finding(line, Verdict.LEAVE_OUT_AND_WARN, "holds words, and no counts")


def mixed_lots(side: Side) -> Iterator[Finding]:
    """An item such as "unknown", which is many."""
    if side.of_items and not side.plain_words:
        for line, name in side.listed.items():
            is_named_so = len(name) < 16 and not name[-1:].isdigit() and name in words.MIXED_LOTS
            if name == "-1" or (is_named_so and side.totals[line]):
                yield Finding(line, Verdict.COUNT_AND_WARN, "may be a mix of items, or none")


def strangers(side: Side) -> Iterator[Finding]:
    """Outer lines with signs of being something else. One sign warns, and two ask or settle it."""
    if side.is_merged or side.size < 4:
        return
    edges = side.edges(min(_REACH + len(side.apart), max(side.size // 2, len(side.apart))))
    signs = _Signs(side)
    for edge in edges:
        run = list(takewhile(lambda entry: entry[1], zip(edge, map(signs.of, edge), strict=True)))
        marked = [i for i, (_, found) in enumerate(run) if found != [_FULL]]
        if not marked:
            yield from signs.full_alone([line for line, _ in run])
            continue
        run = run[: marked[-1] + 1]
        doubtful = any(len(found) > 1 for _, found in run)
        for line, found in run:
            if len({_APART, _MEASURE, _BREAKS} & {*found}) > 1:
                verdict = Verdict.LEAVE_OUT
            else:
                verdict = Verdict.ASK if doubtful else Verdict.COUNT_AND_WARN
            yield Finding(line, verdict, " and ".join(found))


def measures(side: Side) -> Iterator[Finding]:
    """Lines anywhere in a sparse table that are named as measures, and are never 0."""
    if side.is_merged or side.fill is None or (side.plain_words and side.size > _FEW_WORDS):
        return
    fill = side.fill[side.fill > 0]
    if fill.size and np.median(fill) ** side.sums.size < 0.2:
        for line in np.flatnonzero(side.fill >= 0.98).tolist():
            if side.name(line) in words.MEASURES:
                yield Finding(line, Verdict.COUNT_AND_WARN, f"{_MEASURE} and {_FULL}")


def _traits(name: str) -> set[str]:
    found = {trait for trait, form in (_MADE | _HABITS).items() if re.match(form, name)}
    stem = {"stem " + re.sub(r"\d+", "0", name)} if "digit" in found else set()
    return found | stem | ({f"code of {len(name)}"} if "capital" in found else set())


class _Signs:
    """What the inner lines of a side have in common, and how an outer one differs."""

    def __init__(self, side: Side) -> None:
        self.side, size = side, len(side.names)
        inner = range(size // 4, size - size // 4)
        self.inner = [i for i in inner[:: len(inner) // 200 + 1] if i not in side.gone | side.apart]
        traits = [_traits(side.name(line)) for line in self.inner] if side.is_named else []
        common = set.intersection(*traits) if len(traits) > 1 else set()
        self.made = {trait for trait in common if trait in _MADE or trait.startswith("stem")}
        if not side.of_items and len(side.names) < 6:
            self.made = set()
        # A few names share a habit by chance, and samples are named in all ways.
        has_habits = len(traits) >= 6 and not side.plain_words
        self.habits = set() if self.made or not has_habits else common
        self.usual = np.median(side.fill[self.inner]) if side.fill is not None and self.inner else 1

    def of(self, line: int) -> list[str]:
        side, name = self.side, self.side.name(line)
        traits = _traits(name)
        if self.made and self.made <= traits:
            return []
        measure = name in words.MEASURES and side.fill is not None and not side.plain_words
        breaks = bool(self.made or self.habits - traits)
        if not measure and (_HIGHER_TAXON.match(name) or name in words.MIXED_LOTS):
            breaks = False
        if side.fill is None:
            # In a list, the tool's own rows have no number in their names, and large counts.
            if not breaks or side.size < 10 or "digit" in traits or not side.totals[line]:
                return []
            is_large = np.mean(side.totals < side.totals[line]) > 0.9
            if not self.made:  # a mere habit of writing says less
                is_one_word = name and "two words" in self.habits - traits
                return [_BREAKS] if is_large and is_one_word else []
            if is_large:
                return [_BREAKS, "is among the largest"]
            return [_BREAKS, "is in lower case"] if name.islower() else [_BREAKS]
        unlikely = self.usual**side.sums.size < 0.2 or (breaks and side.of_items)
        full = side.fill[line] >= 0.98 and unlikely
        found = {
            _APART: line in side.apart,
            _MEASURE: measure and side.fill[line] >= (0.5 if breaks else 0.9),
            _BREAKS: breaks and bool(self.made or side.of_items or full),
            _REGULAR: side.fill[line] >= 0.5 and self._is_regular(side.values([line])[0]),
            _HUGE: full and not side.of_items and side.totals[line] > 0.9 * side.totals.sum(),
            _FULL: full,
        }
        return [sign for sign, holds in found.items() if holds]

    def _is_regular(self, values: Any) -> bool:
        """Whether numbers run 1, 2, 3, or are large and all but equal, or all end in 0 or 5."""
        others = self.side.sums - values
        if values.size < 5 or not (others % 5).any() or others.var() < others.mean() / 10:
            return False
        steady = values.mean() >= 20 and values.var() < values.mean() / 20
        fives = np.count_nonzero(values) >= 5 and not (values % 5).any()
        return bool(steady or fives or (np.diff(values) == 1).all())

    def full_alone(self, run: list[int]) -> Iterator[Finding]:
        """A common species is never 0 either, and may come first, so much is asked of this."""
        side = self.side
        if not run or side.fill is None or side.plain_words:
            return
        totals, others = np.diff(side.totals[side.totals > 0]), np.delete(side.fill, run)
        if others.max() ** side.sums.size < 1e-3 and (totals > 0).any() and (totals < 0).any():
            yield from (Finding(line, Verdict.COUNT_AND_WARN, f"alone {_FULL}") for line in run)
