"""Match the items of several files, but only by names that mean the same in each."""

import re
from collections import defaultdict
from itertools import combinations, repeat

import numpy as np

from ..common import Option, Report, cite, words
from ..counting.labels import Codes, Numbering, told_apart
from ..counting.matrix import CountMatrix

_ROW_NUMBER = re.compile(r"(?i)(clonotype|clone|cluster|row|seq|uniq)?[ _-]?(\d{1,9})")


class ItemKeys:
    """Numbers the items of one file after another."""

    def __init__(self) -> None:
        self.numbering, self._are_named = Numbering(), True
        # The items that were seen under each choice of columns for their names.
        self._seen: dict[tuple[str, ...], list[Codes]] = defaultdict(list)
        # Of each file that only numbers its rows: their number, and whether they are ranked.
        self._numbered: list[tuple[int, bool] | None] = []

    def add(self, counted: CountMatrix, own: Report, file: str) -> Codes:
        """The number of each item of a file."""
        self._are_named &= counted.has_labels
        if not counted.has_labels and counted.layout.format != "spectrum":
            return self.numbering([f"{file}: {number}" for number in counted.items])
        names = [own.true_names.get(name, name) for name in counted.items]
        is_ranked = bool((np.diff(counted.totals) <= 0).all())
        self._numbered.append((len(names), is_ranked) if _number_rows(names) else None)
        if len(set(names)) < len(names):
            names = told_apart(names, repeat(0))
        self._seen[tuple(own.labels)].append(codes := self.numbering(names))
        return codes

    def common_labels(self) -> tuple[str, ...]:
        """If some files needed more columns than others to name their rows, the most columns."""
        most = max(self._seen, key=len, default=())
        are_parts = all(set(labels) <= set(most) for labels in self._seen)
        return most if len(self._seen) > 1 and are_parts else ()

    def are_shared(self, report: Report, *, is_stated: bool) -> bool:
        """Whether one name is one item in all the files. If that is in doubt, it warns."""
        if not self._are_named:
            return False
        numbered, items = list(filter(None, self._numbered)), Option("items")
        are_own = len(set(numbered)) > 1 or all(is_ranked for _, is_ranked in numbered)
        if len(numbered) == len(self._numbered) > 1 and are_own and not is_stated:
            text = "Each file numbers its own items, so they were not matched. If a column names "
            report.warn("items_not_matched", text + "them, give it to {items}.", items=items)
            return False
        ways = {words.key(" ".join(labels)): labels for labels in self._seen}
        seen = [np.concatenate(codes) for codes in self._seen.values()]
        if len(ways) < 2 or all(np.isin(a, b).mean() >= 0.02 for a, b in combinations(seen, 2)):
            return True
        report.warn(
            "items_not_matched",
            "The files name their items by different columns ({ways}), and share hardly any, so "
            "they were not matched. Give the files one header, or name a column with {items}.",
            ways="; ".join(map(cite, ways.values())),
            items=items,
        )
        return False


def _number_rows(names: list[str]) -> bool:
    """Whether the names are 1, 2, 3, or clonotype1, clonotype2, in any order."""
    if len(names) < 3 or not all(map(_ROW_NUMBER.fullmatch, names)):
        return False
    numbers = sorted(int(_ROW_NUMBER.sub(r"\2", name)) for name in names)
    return numbers[0] <= 1 and numbers[-1] - numbers[0] == len(names) - 1
