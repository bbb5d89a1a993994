"""The names of items and samples: numbering them, storing them, and when two are the same."""

import math
import re
import unicodedata
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.numbers import is_number, parse

Codes = NDArray[np.int32]
_LONGEST_KEY = 64  # bytes
_FIRST_BYTES = np.array([256**size - 1 for size in range(9)], np.uint64)
_INVISIBLE = dict.fromkeys([0xAD, 0x200B, 0x2060, 0xFEFF])
_MARKED = re.compile(r"[.eE,’' \xa0\u202f]")
_UNTIDY = re.compile(r"[^\S ]|[\xad\u200b\u2060\ufeff]")


class Numbering:
    """Numbers labels from 0, as they first come. Two get one number only if they are equal.

    A label's key is its own bytes, as a few 64-bit words. The keys are in a table with linear
    probing, which numpy searches for a whole batch at once. On a million labels a dict takes
    nearly three times as long, so it only supplies the keys of labels that are too long.
    """

    def __init__(self) -> None:
        self.names = Packed()
        self._long: dict[str, int] = defaultdict(count(1).__next__)
        self._slots, self._keys = np.full(1024, -1, np.int32), np.zeros((0, 0), np.uint64)

    def __call__(self, labels: Sequence[str]) -> Codes:
        if not labels:
            return np.empty(0, np.int32)
        keys = self._keys_of(labels)
        codes, places = self._search(keys)
        if (unknown := np.flatnonzero(codes < 0)).size:
            new: dict[str, int] = defaultdict(count(len(self.names)).__next__)
            found = map(new.__getitem__, map(labels.__getitem__, unknown.tolist()))
            codes[unknown] = numbers = np.fromiter(found, np.int32, unknown.size)
            self.names.extend(list(new))
            size = max(len(self._keys), 2 ** len(self.names).bit_length())
            self._keys.resize((size, keys.shape[1]), refcheck=False)
            self._keys[numbers] = keys.take(unknown, axis=0)
            if 4 * len(self.names) > self._slots.size:
                self._slots = np.full(2 ** (4 * len(self.names)).bit_length(), -1, np.int32)
                for first in range(0, len(self.names), 2**16):
                    old = np.arange(first, min(first + 2**16, len(self.names)))
                    self._insert(old, self._search(self._keys.take(old, axis=0))[1])
            else:
                self._insert(numbers, places[unknown])
        return codes

    def _keys_of(self, labels: Sequence[str]) -> Any:
        data, ends = _encoded(labels)
        if ends.size > len(labels):  # a label that holds the separator counts as too long
            data, ends = _encoded(["x" * (_LONGEST_KEY + 1) if "\0" in x else x for x in labels])
        starts = np.r_[0, ends[:-1] + 1]
        sizes = ends - starts
        if not self._keys.size:  # the keys are made wide enough for nearly all the first labels
            usual = np.quantile(np.where(sizes > _LONGEST_KEY, 1, sizes.clip(1)), 0.95)
            self._keys = np.zeros((1024, math.ceil(usual / 8)), np.uint64)
        words = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))
        offsets = range(0, width := 8 * self._keys.shape[1], 8)
        keys = np.column_stack(
            [words[starts + at] & _FIRST_BYTES.take(sizes - at, mode="clip") for at in offsets]
        )
        # No label begins with a zero byte, so these keys are no label's own.
        long = np.flatnonzero(sizes > width)
        keys[long] = 0
        keys[long, 0] = [self._long[labels[i]] << 8 for i in long.tolist()]
        return keys

    def _search(self, keys: Any) -> tuple[Codes, Any]:
        """The number of each key and its slot; or -1, and the free slot where the search ended."""
        mixed: Any = np.uint64(0)
        mask = self._slots.size - 1
        for word in (*keys.T, np.uint64(0)):
            mixed = (mixed ^ word) * np.uint64(0x9E3779B97F4A7C15)
            mixed ^= mixed >> np.uint64(32)
        codes = self._slots.take(places := mixed.view(np.int64) & mask)
        rows = np.flatnonzero(self._is_other(codes, keys))
        while rows.size:
            places[rows] = moved = (places[rows] + 1) & mask
            codes[rows] = found = self._slots.take(moved)
            rows = rows[self._is_other(found, keys.take(rows, axis=0))]
        return codes, places

    def _is_other(self, codes: Codes, keys: Any) -> Any:
        """Whether each slot is taken, and by another key."""
        return (codes >= 0) & reduce(np.logical_or, (self._keys.take(codes, axis=0) != keys).T)

    def _insert(self, codes: Any, places: Any) -> None:
        """Put numbers in free slots. Of several that want one slot, the others search again."""
        while True:
            self._slots[places] = codes
            if not (codes := codes[self._slots[places] != codes]).size:
                return
            places = self._search(self._keys.take(codes, axis=0))[1]


def _encoded(labels: Sequence[str]) -> tuple[bytes, Any]:
    """The labels' bytes, with zeros between and after them, and where each label ends."""
    data = "\0".join(labels).encode(errors="surrogatepass") + bytes(_LONGEST_KEY + 1)
    return data, np.flatnonzero(np.frombuffer(data, np.uint8) == 0)[:-_LONGEST_KEY]


class Serial(Sequence[str]):
    """The names of things that have only their numbers from 1."""

    def __init__(self, size: int) -> None:
        self._numbers = range(1, size + 1)

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, index: Any) -> Any:
        return str(self._numbers[index])


class Packed(Sequence[str]):
    """Many names in little memory: a string for each batch of them. They come out `tidy`."""

    def __init__(self) -> None:
        self.batches, self._starts = list[str](), [0]
        self._open = -1, list[str]()
        self.was_padded = False  # some name lost its NUL characters

    def extend(self, names: list[str]) -> None:
        for start in range(0, len(names), 512):
            text = "\0".join(batch := names[start : start + 512])
            if text.count("\0") != len(batch) - 1:
                text = "\0".join(name.replace("\0", "") for name in batch)
                self.was_padded = True
            self.batches.append(text)
            self._starts.append(self._starts[-1] + len(batch))

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, index: Any) -> Any:
        batch = bisect_right(self._starts, index) - 1
        if self._open[0] != batch:
            self._open = batch, self.batches[batch].split("\0")
        return tidy(self._open[1][index - self._starts[batch]])

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(
            map(tidy, x.split("\0")) if _is_untidy(x) else x.split("\0") for x in self.batches
        )


def tidy(label: str) -> str:
    """A label in NFC, with plain single spaces inside it and none around it."""
    if not label.isascii():
        label = unicodedata.normalize("NFC", label.translate(_INVISIBLE))
    return " ".join(label.split())


def told_apart(names: Iterable[str], samples: Iterable[int]) -> list[str]:
    """The names, with a number after each that has come before in its sample."""
    seen, result = Counter[tuple[str, int]](), []
    for key in zip(names, samples, strict=False):
        seen[key] += 1
        result.append(key[0] if seen[key] == 1 else f"{key[0]} ({seen[key]})")
    return result


def merged(names: Packed) -> tuple[Packed, Codes | None]:
    """The names as they are compared and, if that may make some the same, the new number of each.

    Where most are numbers they are ids, so that ``12``, ``12.0`` and ``1.2e1`` are one.
    """
    some = [names[i] for i in range(0, len(names), len(names) // 200 + 1)]
    are_ids = 2 * sum(map(is_number, some)) > len(some) and any(map(_MARKED.search, names.batches))
    if not (are_ids or names.was_padded or any(map(_is_untidy, names.batches))):
        return names, None
    numbering = Numbering()
    return numbering.names, numbering(list(map(_plain_id, names) if are_ids else names))


def _is_untidy(text: str) -> bool:
    # A search for one character is many times faster than one for two.
    has_gaps = " " in text and any(gap in text for gap in ("  ", " \0", "\0 "))
    if has_gaps or text != text.strip():
        return True
    if text.isascii():
        return "\t" in text or "\n" in text
    return bool(_UNTIDY.search(text)) or not unicodedata.is_normalized("NFC", text)


def _plain_id(label: str) -> str:
    text = label.removesuffix(".0")
    if text.isascii() and text.isdecimal():
        return text
    value = parse(text, ".") if re.fullmatch(r"-?[\d, ’']+(\.0*)?|[\d.]+[eE]\+\d+", text) else None
    return str(int(value)) if value is not None and value == int(value) else label
