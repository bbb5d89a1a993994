"""Files, folders and open streams: send each to the reader for its kind."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from . import formats
from .dialect import Dialect, find_dialect, numeric_columns, sample_of
from .formats import Content
from .formats.foreign import ZIP, refuse_binary, refuse_text
from .options import Options, Report, excerpt, excerpts
from .prose import count_words, is_prose
from .quoting import records, strict_dialect
from .streams import HEAD, LONGEST_LINE, PIECE, Text, decoded, line_too_long, unpacked
from .table import table_of_text


@contextmanager
def open_path(path: Path, options: Options, report: Report) -> Iterator[Content]:
    """Open a file or a folder. It gives a table still to be understood, or its spectrum."""
    if path.is_dir():
        yield _count_folder(path, options, report)
    else:
        with path.open("rb") as file, open_stream(file, options, report) as content:
            yield content


@contextmanager
def open_stream(file: Any, options: Options, report: Report) -> Iterator[Content]:
    """As `open_path`, for a binary or a text stream."""
    if isinstance(file.read(0), str):
        yield _content(Text(iter(lambda: file.read(PIECE), "")), options, report)
        return
    first, rest = unpacked(file)
    known = formats.binary_format(first)
    if not (known or first.startswith(ZIP)):
        refuse_binary(first)
        yield _content(decoded(first, rest, options.encoding, report), options, report)
        return
    from .formats.archives import member_of, seekable
    from .workbook import table_of_workbook

    with seekable(chain([first], rest)) as copy:
        if known is None:
            with member_of(copy, report) as member:
                opener: Any = table_of_workbook if member is copy else open_stream
                with opener(member, options, report) as content:
                    yield content
        elif (content := formats.first_reading([known], copy, options, report)) is not None:
            yield content
        else:
            raise InputError(f"--format {options.format} does not apply to {known.tool}.")


def _content(text: Text, options: Options, report: Report) -> Content:
    format = options.format
    if text.complete and not text.head.strip():
        raise InputError("There are no data: it is empty.")
    if (known := formats.read_text(text, options, report)) is not None:
        return known
    if format == "matrix-market":
        raise InputError("A Matrix Market file must begin with a %%MatrixMarket line.")
    if format is None:
        refuse_text(text.head)
    if format == "text" or (format is None and _is_one_long_text(text)):
        return _count_text(text, options, report)
    lines = text.head.split("\n")
    if max(map(len, lines)) > LONGEST_LINE:
        raise line_too_long()
    if format == "tokens" and options.named is None:
        return table_of_text(text, Dialect(), options, report)
    strict = strict_dialect(text, options.named)
    if strict:
        lines = [record for _, record in records(text.head, strict)[0]]
    dialect = find_dialect(lines, expect_table=format is not None or options.named is not None)
    if strict and (strict.separator, strict.width) != (dialect.separator, dialect.width):
        dialect = strict
    widths = {line.rstrip().count("\t") + 1 for line in lines[:2]}
    if dialect.separator == "\t" and len(widths) == 1 and min(widths) > dialect.width + 1:
        dialect = Dialect("\t", min(widths))  # most rows leave out their empty last cells
    if format is None and not dialect.separator and is_prose(lines):
        return _count_text(text, options, report)
    return table_of_text(text, dialect, options, report)


def _is_one_long_text(text: Text) -> bool:
    """Whether this is a corpus on a single line, which no limit on lines should stop."""
    start = text.head[:HEAD]
    return not text.complete and "\n" not in text.head and start.count(" ") > len(start) / 30


def _count_text(text: Text, options: Options, report: Report) -> Counter[int]:
    options.refuse_columns("running text")
    return count_words([text], report)


def _count_folder(folder: Path, options: Options, report: Report) -> Counter[int]:
    if options.format not in (None, "text") or options.sheet is not None:
        raise InputError("A folder can only be read as texts. Name one of its files.")
    options.refuse_columns("a folder of texts")
    paths = [
        path
        for path in folder.rglob("*")
        if path.is_file() and not any(part[0] == "." for part in path.relative_to(folder).parts)
    ]
    paths.sort(key=lambda path: (list(map(_natural, path.parts)), path))
    # Beside .txt files, the others are a README or a table of titles.
    texts = [path for path in paths if ".txt" in map(str.lower, path.suffixes[-2:])] or paths
    if not texts:
        raise InputError("The folder has no files.")
    result = count_words(_texts(texts, options, report), report, len(texts))
    report.notes.append(f"Pooled {len(texts):,} file{'s' if len(texts) > 1 else ''}.")
    if skipped := sorted(set(paths).difference(texts)):
        names = excerpts([str(path.relative_to(folder)) for path in skipped])
        report.notes.append(f"Skipped what is not named .txt: {names}.")
    return result


def _natural(name: str) -> list[str | int]:
    """A key that puts chapter2 before chapter10."""
    return [int(s) if i % 2 else s for i, s in enumerate(re.split(r"(\d+)", name.casefold()))]


def _texts(paths: list[Path], options: Options, report: Report) -> Iterator[Text]:
    for index, path in enumerate(paths):
        with path.open("rb") as file:
            try:
                first, rest = unpacked(file)
                refuse_binary(first)
                text = decoded(first, rest, options.encoding, report)
                if options.format is None:
                    refuse_text(text.head)
                    if index < 20:
                        formats.refuse_in_folder(text)
                        _refuse_table(text)
            except InputError as error:
                raise InputError(f"{excerpt(path.name)}: {error}") from None
            yield text


def _refuse_table(text: Text) -> None:
    lines = text.head[:HEAD].split("\n")
    dialect, sample = find_dialect(lines), sample_of(lines)
    if len(sample) > 1 and any(numeric_columns(list(map(dialect.cells, sample)), dialect.width)):
        raise InputError(
            "This is a table, but a folder is read as running text. Name one file, or use "
            "--format text."
        )
