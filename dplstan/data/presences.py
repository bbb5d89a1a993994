"""Which units hold which items. A spectrum does not say, and subsamples of units depend on it."""

import base64
import zlib
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

MOST_PAIRS = 2**17
_MOST_UNITS = 2**15  # shuffling more than this many would be slow


@dataclass(frozen=True, eq=False)
class Presences:
    """The units that hold each item. Of a large table, a random share of the items is kept.

    The first `spread[0]` entries of `units` hold the first item, and so on.
    """

    spread: NDArray[np.int32]
    units: NDArray[np.int32]

    def to_text(self) -> str:
        """A short form, for a saved fit."""
        numbers = np.concatenate([[self.spread.size], self.spread, self.units]).astype("<i4")
        return base64.b64encode(zlib.compress(numbers.tobytes())).decode()

    @classmethod
    def from_text(cls, text: str) -> Self:
        numbers = np.frombuffer(zlib.decompress(base64.b64decode(text)), "<i4")
        return cls(numbers[1 : numbers[0] + 1], numbers[numbers[0] + 1 :])


class PresenceCollector:
    """Gathers `Presences` from observations in any order, in bounded memory.

    Examples
    --------
    >>> collector = PresenceCollector()
    >>> collector.add([7, 7, 7, 9], [0, 0, 2, 1])
    >>> sorted(collector.result().spread.tolist())
    [1, 2]
    """

    def __init__(self) -> None:
        # A pair is one number: the item's hash in the high bits, and the unit in the low ones.
        self._parts: list[NDArray[np.uint64]] = []
        self._held, self._limit = 0, 2**64 - 1

    def add(self, items: ArrayLike, units: ArrayLike) -> None:
        """Note that these items, named by any integers, are in these units, numbered from 0."""
        hashes = _hash(np.asarray(items))
        units = np.broadcast_to(units, hashes.shape)
        if units.max(initial=0) >= _MOST_UNITS:
            self._parts, self._limit = [], 0
        kept = hashes < self._limit
        self._parts.append(hashes[kept] // _MOST_UNITS * _MOST_UNITS + units[kept].astype("u8"))
        self._held += self._parts[-1].size
        if self._held > 4 * MOST_PAIRS:
            self._merge()

    def result(self) -> Presences | None:
        """None if nothing was added, or there were too many units."""
        if not self._parts or not (pairs := self._merge()).size:
            return None
        spread = np.unique(pairs // _MOST_UNITS, return_counts=True)[1]
        return Presences(spread.astype(np.int32), (pairs % _MOST_UNITS).astype(np.int32))

    def _merge(self) -> NDArray[np.uint64]:
        """Drop repeats, and then whole items, highest hash first, until the pairs are few."""
        pairs = np.sort(np.concatenate(self._parts))
        pairs = np.delete(pairs, np.flatnonzero(pairs[1:] == pairs[:-1]))
        if pairs.size > MOST_PAIRS:
            self._limit = int(pairs[MOST_PAIRS]) // _MOST_UNITS * _MOST_UNITS
            pairs = pairs[pairs < self._limit]
        self._parts, self._held = [pairs], pairs.size
        return pairs


def _hash(keys: NDArray[Any]) -> NDArray[np.uint64]:
    """Scramble integers, so that the lowest hashes are a fair sample of the items."""
    mixed = (keys.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed ^= mixed >> np.uint64(32)
    return mixed * np.uint64(0xD6E8FEB86659FD93)
