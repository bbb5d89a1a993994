"""Running text: recognising it, and dividing it into words."""

import re

from ...common import AmbiguousInputError, InputError, flags
from ...common.numbers import is_number
from .separators import sample_of

_STAMP = re.compile(r"\W?([\w/.,-]+[ T:]+){1,4}\d\d:\d\d:\d\d")


def is_prose(lines: list[str]) -> bool:
    """Whether lines that make no table are running text, and not one token or count each."""
    sample = [line.strip()[:10_000] for line in sample_of(lines)]
    pieces = sum(len(line.split()) for line in sample)
    if not pieces or sum(map(is_number, sample)) >= len(sample) / 2:
        return False
    if sum("。" in line[:-1] or "，" in line[1:] for line in sample) > len(sample) / 5:
        return True
    if (length := pieces / len(sample)) < 1.3:
        return False
    if sum(map(is_number, re.split(r"[\s,;]+", " ".join(sample)))) >= pieces / 2:
        raise InputError(
            "The lines hold different numbers of numbers, so they make no table. "
            "Give one count a line, or the same columns in every line."
        )
    filled = [line for line in lines if line.strip()]
    repeats = 1 - len(set(filled)) / len(filled)
    punctuated = sum(bool(re.search(r"\w[,;:.!?]($|\s)", line)) for line in sample) / len(sample)
    if repeats < 0.3 and (length >= 4 or punctuated > 0.3 or len(filled) < 3):
        return True
    if length >= 5 and (punctuated > 0.5 or length >= 8):
        return True
    if repeats >= 0.3 and length < 4:
        return False
    ways = {flags(format="tokens"): "each line is one observation"}
    ways[flags(format="text")] = "each word is one"
    raise AmbiguousInputError("The lines hold a few words each.", ways)


def is_log(lines: list[str]) -> bool:
    """Whether nearly every line begins with the time."""
    sample = sample_of(lines)
    return sum(bool(_STAMP.match(line)) for line in sample) > max(2, 0.8 * len(sample))
