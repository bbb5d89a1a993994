"""Running totals by label, in memory that grows only with the number of distinct labels."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .numbers import parse

Counts = NDArray[np.int64]
_FEWEST_TO_MERGE = 2**20


def histogram(counts: Iterable[int] | Counts) -> Counter[int]:
    """The number of items with each count."""
    if not isinstance(counts, np.ndarray):
        return Counter(counts)
    sizes, clusters = np.unique(counts, return_counts=True)
    return Counter(dict(zip(sizes.tolist(), clusters.tolist(), strict=True)))


class Tally:
    """Adds up weights by label. Numeric labels go into arrays, which are smaller and faster."""

    def __init__(self, numeric: bool = False) -> None:
        self._numeric = numeric
        self._words: Counter[str] = Counter()
        self._ids = [np.empty(0, np.int64)]
        self._weights = [np.empty(0, np.int64)]
        self.blank = 0

    def add(self, labels: NDArray[Any], weights: Counts | None = None) -> None:
        """Count each label once, or by its weight."""
        if self._numeric:
            try:
                return self._add_ids(labels.astype(np.int64), weights)
            except (ValueError, OverflowError):
                pass
        if weights is None:
            return self._words.update(labels.tolist())
        words, get = self._words, self._words.get
        for label, weight in zip(labels.tolist(), weights.tolist(), strict=True):
            words[label] = get(label, 0) + weight

    def histogram(self) -> Counter[int]:
        """The number of labels with each total. Blank labels are summed in `blank` instead."""
        words = self._words
        for label in [w for w in words if w != w.strip() or not w.isascii()]:
            weight = words.pop(label)
            words[unicodedata.normalize("NFC", label.strip())] += weight
        self.blank = words.pop("", 0)
        if self._numeric:
            self._move_numbers()
        return histogram(words.values()) + histogram(self._weights[0])

    def _add_ids(self, ids: Counts, weights: Counts | None) -> None:
        ids, weights = np.unique(ids, return_counts=True) if weights is None else (ids, weights)
        self._ids.append(ids)
        self._weights.append(weights)
        # Merging only when the new outnumber the old keeps the whole work near n log n.
        if sum(map(len, self._ids[1:])) > max(len(self._ids[0]), _FEWEST_TO_MERGE):
            self._merge()

    def _merge(self) -> None:
        ids, weights = np.concatenate(self._ids), np.concatenate(self._weights)
        order = np.argsort(ids, kind="stable")
        ids = ids[order]
        starts = np.flatnonzero(np.r_[True, ids[1:] != ids[:-1]][: ids.size])
        self._ids, self._weights = [ids[starts]], [np.add.reduceat(weights[order], starts)]

    def _move_numbers(self) -> None:
        """Join ``12.0`` and ``1,234`` to the ids that were written plainly."""
        ids = {}
        for label in self._words:
            value = parse(label, ".")
            if value is not None and abs(value) < 2**63 and value == int(value):
                ids[label] = int(value)
        weights = [self._words.pop(label) for label in ids]
        self._add_ids(np.array(list(ids.values()), np.int64), np.array(weights, np.int64))
        self._merge()
