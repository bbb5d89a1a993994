"""Count the input that needs no layout: running text, sequences of tokens, and sparse matrices."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count, islice
from typing import Any

import numpy as np

from ...data.validation import checked_counts, token_counts
from ..common import InputError, Layout, Option, Options, Report, cite, flags, no_such
from ..common.layout import ITEMS_IN_ROWS, WIDE, Kind, Notation
from ..rows import Text
from .labels import Numbering, Serial
from .matrix import CountMatrix, MatrixBuilder

_ASCII_LETTERS = "".join(chr(c).lower() if chr(c).isalpha() else " " for c in range(128))
_UNSPACED = re.compile(r"[\u0e00-\u0eff\u1780-\u17ff\u3040-\u30ff\u4e00-\u9fff]{5}")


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


def count_texts(texts: Iterable[Text], names: Sequence[str], report: Report) -> CountMatrix:
    """The words of some texts, in their order. If they have `names`, each is a sample."""
    builder, numbering = MatrixBuilder(ordered=not names), Numbering()
    seen, phrases = 0, 0
    for sample, text in enumerate(texts):
        for block in text.blocks("\n "):
            tokens = tokenize(block)
            seen += len(tokens[:100])
            phrases += 0 if block.isascii() else sum(bool(_UNSPACED.match(x)) for x in tokens[:100])
            samples = np.full(len(tokens), sample, np.int32) if names else None
            builder.add(numbering(tokens), None, samples)
    report.note("A word is a run of letters, in lower case.")
    if phrases > seen / 5:
        report.warn(
            "unspaced_script",
            "This script puts no spaces between words, so whole phrases were counted as words. "
            "Divide the text with a word segmenter first.",
        )
    return builder.finish(Layout("text", exact=True), numbering.names, names)


def count_tokens(tokens: Iterable[Any], *, ordered: bool) -> CountMatrix:
    """Any hashable values, compared as they are."""
    if not ordered:
        counted = token_counts(tokens)
        return count_list("tokens", list(counted), checked_counts(counted))
    builder, stream = MatrixBuilder(ordered=True), iter(tokens)
    numbers: dict[Any, int] = defaultdict(count().__next__)
    while batch := list(islice(stream, 2**16)):
        token_counts(batch)  # refuses what is missing or cannot be a token
        builder.add(np.fromiter(map(numbers.__getitem__, batch), np.int32))
    return builder.finish(Layout("tokens", exact=True), list(map(str, numbers)))


def count_list(format: str, labels: Iterable[Any] | None, counts: Any) -> CountMatrix:
    """Items that have been counted already."""
    items = Serial(len(counts)) if labels is None else list(map(str, labels))
    return CountMatrix(Layout(format, exact=True), items, np.array(counts, np.int64))


def compressed(parts: tuple[Any, ...], shape: Any, kind: str) -> Any:
    """A csr or csc matrix from a file's values, indices and pointers, which are checked."""
    from scipy import sparse

    matrix = (sparse.csc_array if kind == "csc" else sparse.csr_array)(parts, shape)
    matrix.check_format(full_check=True)
    return matrix


def count_matrix(
    matrix: Any,
    format: str,
    options: Options,
    names: Sequence[Sequence[str] | None] = (None, None),
    metadata: Sequence[dict[str, list[str]]] = ({}, {}),
    kinds: dict[str, Kind] | None = None,
) -> CountMatrix:
    """A matrix, sparse or not. `names` and `metadata` are those of its rows, and its columns."""
    from scipy.sparse import coo_array

    if options.format not in (None, *WIDE) or matrix.ndim != 2:
        ways = f"{flags(format=WIDE[0])} or {flags(format=WIDE[1])}"
        raise InputError(f"A matrix of samples has two axes, and is read with {ways}.")
    options.updated(column="none", where=()).refuse_columns("a matrix of samples")
    format, entries = options.format or format, coo_array(matrix)
    values = entries.data.astype(np.int8) if entries.dtype == bool else entries.data
    checked_counts(values, place=lambda i: f"at [{entries.row[i]}, {entries.col[i]}]")
    axis = int(format == ITEMS_IN_ROWS)
    matrix = (entries.T if axis else entries).astype(np.int64).tocsr()
    matrix.eliminate_zeros()
    # Floats are exact up to the largest total allowed, and cannot wrap around past it.
    totals = checked_counts(np.bincount(matrix.indices, matrix.data, matrix.shape[1]))
    layout = Layout(format, only=options.column, exact=True)
    items = names[1 - axis] or Serial(matrix.shape[1])
    samples = names[axis] or Serial(matrix.shape[0])
    counted = CountMatrix(layout, items, totals, samples, matrix, metadata=metadata[axis])
    counted.notation = Notation(kinds or {})
    for name in dict(options.where):
        if name not in counted.metadata:
            raise no_such("column of the samples", list(counted.metadata), where=name)
        values = counted.metadata[name]
        counted.drop_samples([i for i, x in enumerate(values) if (name, x) not in options.where])
        if not counted.samples:
            known = cite(sorted(set(values)))
            raise InputError(f"{Option('where')} leaves no sample. {name!r} has {known}.")
    return counted
