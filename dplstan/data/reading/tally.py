"""Running totals by label, in memory that grows only with the number of distinct labels."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .numbers import parse

Counts = NDArray[np.int64]
FEWEST_TO_MERGE = 2**20
_LIGHT = 8
BLANK_KEY = hash("")


def histogram(counts: Iterable[int] | Counts) -> Counter[int]:
    """The number of items with each count."""
    if not isinstance(counts, np.ndarray):
        return Counter(counts)
    sizes, clusters = np.unique(counts, return_counts=True)
    return Counter(dict(zip(sizes.tolist(), clusters.tolist(), strict=True)))


def keys_of(labels: list[str], *, numeric: bool = False) -> Counts:
    """The hash of each label, in NFC and without the spaces around it."""
    joined = "".join(labels)
    if not unicodedata.is_normalized("NFC", joined):
        labels = [unicodedata.normalize("NFC", label) for label in labels]
    if numeric and not (joined.isascii() and joined.encode().isdigit()):
        labels = list(map({label: _plain_id(label) for label in set(labels)}.__getitem__, labels))
    return np.fromiter(map(hash, map(str.strip, labels)), np.int64, len(labels))


class Tally:
    """Adds up weights by label.

    A label is kept only as its 64-bit hash, since sorting those is several times faster than a
    dict of a million strings. Among K labels, two share a hash with probability K² / 2^65.

    Parameters
    ----------
    numeric : bool
        The labels are ids, so that ``12``, ``12.0`` and ``1.2e1`` are the same.
    """

    def __init__(self, *, numeric: bool = False) -> None:
        self._numeric = numeric
        self._keys = self._totals = np.empty(0, np.int64)
        self._single: list[Counts] = []
        self._weighted: list[tuple[Counts, Counts]] = []
        self._waiting = 0
        self.blank = 0

    def add(self, labels: list[str], weights: Counts | None = None) -> None:
        """Count each label once, or by its weight. Spaces around a label do not matter."""
        self.add_keys(keys_of(labels, numeric=self._numeric), weights)

    def add_keys(self, keys: Counts, weights: Counts | None = None) -> None:
        """As `add`, for labels that are numbers above 0 already."""
        if weights is None:
            self._single.append(keys)
        else:
            self._weighted.append((keys, weights))
        self._waiting += len(keys)
        # Merging only when the new outnumber the old keeps the whole work near n log n.
        if self._waiting > max(len(self._keys), FEWEST_TO_MERGE):
            self._merge()

    def histogram(self) -> Counter[int]:
        """The number of labels with each total. Blank labels are summed in `blank` instead."""
        self._merge()
        self.blank = int(self._totals[self._keys == BLANK_KEY].sum())
        return histogram(self._totals[self._keys != BLANK_KEY])

    def _merge(self) -> None:
        if not self._waiting:
            return
        parts: list[Any] = [(self._keys, self._totals)]
        if self._single:
            parts.append(np.unique(np.concatenate(self._single), return_counts=True))
        if self._weighted:
            parts += _sorted_runs(*map(np.concatenate, zip(*self._weighted, strict=True)))
        # A stable sort finds the sorted runs, and only has to interleave them.
        self._keys, self._totals = _sums_by_key(parts, "stable")
        self._single, self._weighted, self._waiting = [], [], 0


def _sorted_runs(keys: Counts, weights: Counts) -> Iterator[tuple[Counts, Counts]]:
    """Sums by key, in a few sorted parts. Keys of one weight sort faster, with nothing to carry."""
    light = (weights > 0) & (weights <= _LIGHT)
    for weight in np.flatnonzero(np.bincount(weights[light])):
        distinct, times = np.unique(keys[weights == weight], return_counts=True)
        yield distinct, times * weight
    yield _sums_by_key([(keys[~light], weights[~light])], "quicksort")


def _sums_by_key(parts: list[tuple[Counts, Counts]], sort: Any) -> tuple[Counts, Counts]:
    keys, weights = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(keys, kind=sort)
    keys = keys[order]
    starts = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]][: keys.size])
    return keys[starts], np.add.reduceat(weights[order], starts)


def _plain_id(label: str) -> str:
    text = label.strip().removesuffix(".0")
    if text.isascii() and text.isdecimal():
        return text
    value = parse(text, ".")
    return str(int(value)) if value is not None and value == int(value) else label
