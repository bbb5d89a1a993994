"""Running text: recognising it, and dividing it into words."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from ...base.errors import InputError
from .dialect import sample_of
from .numbers import is_number
from .options import Ambiguous, Report
from .streams import Text
from .tally import Counts
from .units import count_texts

_ASCII_LETTERS = "".join(chr(c).lower() if chr(c).isalpha() else " " for c in range(128))
_UNSPACED = re.compile(r"[\u0e00-\u0eff\u1780-\u17ff\u3040-\u30ff\u4e00-\u9fff]{5}")


def is_prose(lines: list[str]) -> bool:
    """Whether lines that make no table are running text, and not one token or count each."""
    sample = [line.strip()[:10_000] for line in sample_of(lines)]
    words = [word for line in sample for word in line.split()]
    if not words or sum(map(is_number, sample)) >= len(sample) / 2:
        return False
    if sum("。" in line[:-1] or "，" in line[1:] for line in sample) > len(sample) / 5:
        return True
    length = len(words) / len(sample)
    if length < 1.3:
        return False
    if sum(map(is_number, re.split(r"[\s,;]+", " ".join(sample)))) > len(words) / 2:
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
    raise Ambiguous(
        "The lines hold a few words each.",
        {"--format tokens": "each line is one observation", "--format text": "each word is one"},
    )


def tokenize(text: str) -> list[str]:
    """The runs of Unicode letters in `text`, with the marks that go on them, in lower case."""
    if text.isascii():
        return text.translate(_ASCII_LETTERS).split()
    text = unicodedata.normalize("NFC", text)
    # Vowel signs are marks to Unicode, so letters alone would cut Hindi words apart.
    marks = ""
    for character in set(text):
        if unicodedata.category(character).startswith("M"):
            marks += character
        elif not character.isalpha():
            text = text.replace(character, " ")
    if marks:
        text = re.sub(rf"(?<!\S)[{marks}]+", "", text)
    text = text.lower()
    return (unicodedata.normalize("NFC", text) if marks else text).split()


def count_words(texts: Iterable[Text], report: Report, files: int = 1) -> Counter[int]:
    """The spectrum of the words in `texts`, and their order. Several files are each a unit."""
    seen, phrases = 0, 0

    def blocks() -> Iterator[tuple[int, Counts]]:
        nonlocal seen, phrases
        for unit, text in enumerate(texts):
            for block in text.blocks("\n "):
                words = tokenize(block)
                seen += len(words[:100])
                if not block.isascii():
                    phrases += sum(bool(_UNSPACED.match(word)) for word in words[:100])
                yield unit, np.fromiter(map(hash, words), np.int64, len(words))

    result = count_texts(blocks(), files, report)
    report.format = "text"
    report.notes.append("A word is a run of letters, in lower case.")
    if phrases > seen / 5:
        report.warnings.append(
            "This script puts no spaces between words, so whole phrases were counted as words. "
            "Divide the text with a word segmenter first."
        )
    return result
