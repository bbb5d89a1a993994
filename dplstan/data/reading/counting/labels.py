"""The names of items and samples: numbering them, storing them, and when two are the same."""

import re
import unicodedata
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.numbers import is_number, parse

Codes = NDArray[np.int32]
_INVISIBLE = dict.fromkeys([0xAD, 0x200B, 0x2060, 0xFEFF])
_UNTIDY = re.compile(r"[^\S ]|[\xad\u200b\u2060\ufeff]")


class Numbering:
    """Numbers labels from 0, as they first come."""

    def __init__(self) -> None:
        self.numbers: defaultdict[Any, int] = defaultdict(count().__next__)

    def __call__(self, labels: Sequence[Any]) -> Codes:
        return np.fromiter(map(self.numbers.__getitem__, labels), np.int32, len(labels))

    def take_names(self) -> list[Any]:
        """The labels in order. The numbering is emptied, for it is far larger than they are."""
        names = list(self.numbers)
        self.numbers.clear()
        return names


class Serial(Sequence[str]):
    """The names of things that have only their numbers from 1."""

    def __init__(self, size: int) -> None:
        self._numbers = range(1, size + 1)

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, index: Any) -> Any:
        return str(self._numbers[index])


class Packed(Sequence[str]):
    """Many names in little memory: a string for each batch of them."""

    def __init__(self) -> None:
        self._batches, self._starts = list[str](), [0]
        self._open = -1, list[str]()

    def extend(self, names: list[str]) -> None:
        text = "\0".join(names)
        if text.count("\0") != len(names) - 1:
            text = "\0".join(name.replace("\0", "") for name in names)
        self._batches.append(text)
        self._starts.append(self._starts[-1] + len(names))

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, index: Any) -> Any:
        batch = bisect_right(self._starts, index) - 1
        if self._open[0] != batch:
            self._open = batch, self._batches[batch].split("\0")
        return tidy(self._open[1][index - self._starts[batch]])

    def __iter__(self) -> Iterator[str]:
        for batch in self._batches:
            yield from map(tidy, batch.split("\0")) if _is_untidy(batch) else batch.split("\0")


def tidy(label: str) -> str:
    """A label in NFC, with plain single spaces inside it and none around it."""
    if not label.isascii():
        label = unicodedata.normalize("NFC", label.translate(_INVISIBLE))
    return " ".join(label.split())


def merged(names: list[str]) -> tuple[list[str], Codes | None]:
    """The names as they are compared and, if some are then the same, the new number of each.

    Where most are numbers they are ids, so that ``12``, ``12.0`` and ``1.2e1`` are one.
    """
    text, some = "\0".join(names), names[:: len(names) // 1000 + 1]
    tidied = list(map(tidy, names)) if _is_untidy(text) else names
    if re.search(r"\d(\.0|[eE,’' \xa0\u202f.][+\d])", text) and (
        2 * sum(map(is_number, some)) > len(some)
    ):
        tidied = list(map(_plain_id, tidied))
    if tidied is names:
        return names, None
    numbering = Numbering()
    codes = numbering(tidied)
    return numbering.take_names(), codes


def _is_untidy(text: str) -> bool:
    if any(gap in text for gap in ("  ", " \0", "\0 ")) or text != text.strip():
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
