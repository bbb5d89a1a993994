"""Files, folders and open streams: send each to the reader for its kind."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from .dialect import Dialect, find_dialect, numeric_columns, sample_of
from .matrix_market import count_matrix
from .options import TABLES, Options, Report, excerpt, excerpts
from .prose import count_words, is_prose, refuse_other_formats
from .streams import HEAD, LONGEST_LINE, PIECE, ZIP, Text, decoded, line_too_long, unpacked
from .table import Table, table_of_text

Content = Table | Counter[int]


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
        text = Text(iter(lambda: file.read(PIECE), ""))
    else:
        first, rest = unpacked(file)
        if first.startswith(ZIP):
            from .workbook import table_of_workbook

            with table_of_workbook(chain([first], rest), options, report) as table:
                yield table
            return
        text = decoded(first, rest, options.encoding, report)
    if options.sheet is not None:
        raise InputError("--sheet does not apply: this is not an .xlsx workbook.")
    yield _content(text, options, report)


def _content(text: Text, options: Options, report: Report) -> Content:
    format = options.format
    if text.complete and not text.head.strip():
        raise InputError("There are no data: it is empty.")
    if format == "matrix-market" or (
        format in (None, "edges", *TABLES) and "matrixmarket" in text.head[:40].casefold()
    ):
        return count_matrix(text, options, report)
    if format is None:
        refuse_other_formats(text.head)
    if format == "text" or (format is None and _is_one_long_text(text)):
        return _count_text(text, options, report)
    if format in (None, "edges") and _are_networkx_edges(text.head[:10_000].split("\n")[:-1]):
        return _table_of_networkx_edges(text, options, report)
    lines = text.head.split("\n")
    if max(map(len, lines)) > LONGEST_LINE:
        raise line_too_long()
    if format == "tokens" and options.named is None:
        return table_of_text(text, Dialect(), options, report)
    dialect = find_dialect(lines, expect_table=format is not None or options.named is not None)
    if format is None and not dialect.separator and is_prose(lines):
        return _count_text(text, options, report)
    return table_of_text(text, dialect, options, report)


def _is_one_long_text(text: Text) -> bool:
    """Whether this is a corpus on a single line, which no limit on lines should stop."""
    start = text.head[:HEAD]
    return not text.complete and "\n" not in text.head and start.count(" ") > len(start) / 30


def _are_networkx_edges(lines: list[str]) -> bool:
    return bool(lines) and all(re.fullmatch(r"[^{]+[ ,\t]\{('.*)?\}\s*", line) for line in lines)


def _table_of_networkx_edges(text: Text, options: Options, report: Report) -> Table:
    text = Text(map(_without_attributes, text.blocks()))
    dialect = find_dialect(text.head.split("\n"))
    if dialect.width != 3:
        raise InputError("The names of the nodes hold the separator. Write with delimiter='\\t'.")
    table = table_of_text(text, dialect, options, report)
    table.header = ["source", "target", "weight"]
    return table


def _without_attributes(block: str) -> str:
    """Replace the dict that ends each line of networkx's `write_edgelist` by its weight."""
    block = re.sub(r"\{.*'weight': (?:np\.\w+\()?([^,})]+).*\}", r"\1", block.replace("{}", "1"))
    return re.sub(r"\{.*\}", "1", block)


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
                text = decoded(*unpacked(file), options.encoding, report)
                if options.format is None:
                    refuse_other_formats(text.head)
                    if index < 20:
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
