"""The names of items and samples: numbering them, storing them, and when two are the same."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.numbers import is_number, parse

Codes = NDArray[np.int32]
_FIRST_BYTES = np.array([256**size - 1 for size in range(9)], np.uint64)
_INVISIBLE = dict.fromkeys([0xAD, 0x200B, 0x2060, 0xFEFF])
_MARKED = re.compile(r"[.eE,’' \xa0\u202f]")
_UNTIDY = re.compile(r"[^\S ]|[\xad\u200b\u2060\ufeff]")


class Numbering:
    """Numbers labels from 0, as they first come.

    A label is known by its 64-bit hash, in a table with linear probing that numpy searches for a
    whole batch at once. A dict of a million strings takes twice the time and five times the memory.
    Among K labels, two share a hash with probability K² / 2^65.
    """

    def __init__(self) -> None:
        self.names = Packed()
        self._hash: Callable[[Sequence[str]], Any] = _hashes
        self._slots, self._keys = np.full(1024, -1, np.int32), np.zeros(1024, np.int64)

    def __call__(self, labels: Sequence[str]) -> Codes:
        if not self.names:
            top = list(islice(labels, 1000))
            short = sum(len(label) <= 8 and label.isascii() for label in top)
            self._hash = _short_hashes if short > 0.9 * len(top) else _hashes
        keys = self._hash(labels)
        codes = self._search(keys)[0]
        if (unknown := np.flatnonzero(codes < 0)).size:
            _, first, which = np.unique(keys[unknown], return_index=True, return_inverse=True)
            start, order = len(self.names), np.argsort(first)
            codes[unknown] = start + np.argsort(order)[which]
            new = unknown[first[order]]
            self.names.extend(list(map(labels.__getitem__, new.tolist())))
            self._insert(start, keys[new])
        return codes

    def _search(self, keys: Any) -> tuple[Codes, Any]:
        """The number of each key and its slot; or -1, and the free slot where the search ended."""
        mask = self._slots.size - 1
        codes = self._slots.take(places := keys & mask)
        rows = np.flatnonzero((codes >= 0) & (self._keys.take(codes) != keys))
        while rows.size:
            places[rows] = moved = (places[rows] + 1) & mask
            codes[rows] = found = self._slots.take(moved)
            rows = rows[(found >= 0) & (self._keys.take(found) != keys[rows])]
        return codes, places

    def _insert(self, start: int, keys: Any) -> None:
        end = start + keys.size
        self._keys.resize(max(self._keys.size, 2 ** end.bit_length()), refcheck=False)
        self._keys[start:end] = keys
        if 4 * end > self._slots.size:
            self._slots, start = np.full(2 ** (4 * end).bit_length(), -1, np.int32), 0
        for first in range(start, end, 2**16):
            codes = np.arange(first, min(first + 2**16, end))
            while codes.size:  # of several that want one slot, the others try again
                places = self._search(self._keys[codes])[1]
                self._slots[places] = codes
                codes = codes[self._slots[places] != codes]


def _hashes(labels: Sequence[str]) -> Any:
    return np.fromiter(map(hash, labels), np.int64, len(labels))


def _short_hashes(labels: Sequence[str]) -> Any:
    """Faster where nearly all labels fit in 8 bytes: those are read as one number, and mixed."""
    data = "\0".join(labels).encode(errors="surrogatepass") + bytes(8)
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == 0)[:-7]
    if ends.size > max(1, len(labels)):  # some labels hold the separator
        return _short_hashes([label.replace("\0", "\ud800") for label in labels])
    starts = np.r_[0, ends[:-1] + 1]
    sizes = (ends - starts)[: len(labels)]
    eights = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))
    keys = eights[starts[: len(labels)]] & _FIRST_BYTES.take(sizes, mode="clip")
    for _ in range(2):  # each step can be undone, so no two labels become one
        keys *= np.uint64(0x9E3779B97F4A7C15)
        keys ^= keys >> np.uint64(32)
    long = np.flatnonzero(sizes > 8)
    keys[long] = _hashes([labels[i] for i in long.tolist()]).view(np.uint64)
    return keys.view(np.int64)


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

    def extend(self, names: list[str]) -> None:
        for start in range(0, len(names), 512):
            text = "\0".join(batch := names[start : start + 512])
            if text.count("\0") != len(batch) - 1:
                text = "\0".join(name.replace("\0", "") for name in batch)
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


def merged(names: Packed) -> tuple[Packed, Codes | None]:
    """The names as they are compared and, if that may make some the same, the new number of each.

    Where most are numbers they are ids, so that ``12``, ``12.0`` and ``1.2e1`` are one.
    """
    some = [names[i] for i in range(0, len(names), len(names) // 200 + 1)]
    are_ids = 2 * sum(map(is_number, some)) > len(some) and any(map(_MARKED.search, names.batches))
    if not (are_ids or any(map(_is_untidy, names.batches))):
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
