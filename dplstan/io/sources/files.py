"""Open one file or stream, and send it to the reader for its kind."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from .. import formats
from ..common import InputError, Options, Report
from ..common.numbers import is_number
from ..counting.matrix import CountMatrix
from ..counting.plain import count_texts
from ..formats import Content
from ..guessing.text.prose import is_log, is_prose
from ..guessing.text.tables import dialect_of, table_of_text
from ..rows import Dialect, Text, table_of_columns, table_of_rows
from ..rows.foreign import refuse_text
from ..rows.stores import is_json, json_content
from ..rows.streams import HEAD
from .archives import Binary, unwrapped
from .objects import content_of
from .sheets import chosen_sheet, sheets_of
from .tables import count_content

_LOG_FIELDS = 8


def count_file(file: Any, options: Options, report: Report) -> CountMatrix:
    """The counts in a binary or a text stream."""
    with opened(file, options, report) as content:
        return count_content(content, options, report)


@contextmanager
def opened(file: Any, options: Options, report: Report) -> Iterator[Content]:
    with unwrapped(file, options.encoding, report) as source:
        if isinstance(source, Binary):
            known = formats.read_binary(source.start, source.file, options, report)
            yield known or chosen_sheet(sheets_of(source), options, report)
        else:
            yield _content(source, options, report)


def _content(text: Text, options: Options, report: Report) -> Content:
    format, named = options.format, options.named
    if text.complete and not text.head.strip():
        raise InputError("There are no data: it is empty.")
    if (known := formats.read_text(text, options, report)) is not None:
        return known
    if format == "matrix-market":
        raise InputError("A Matrix Market file must begin with a %%MatrixMarket line.")
    if format != "text" and is_json(text):
        return _json(json_content(text, report), options, report)
    if format is None:
        refuse_text(text.head)
    # A corpus may lie on a single line, which no limit on lines should stop.
    is_endless = not text.complete and "\n" not in text.head
    is_corpus = is_endless and format is None and text.head.count(" ", 0, HEAD) > HEAD / 30
    if format != "text" and not is_corpus:
        expect_table = format is not None or named is not None or options.unweighted
        dialect, lines = dialect_of(text, named, expect_table=expect_table)
        if format == "tokens" and named is None:
            dialect = Dialect()
        elif dialect.separator in " :" and format in (None, "tokens") and is_log(lines):
            return _log(text, lines)
        if format or dialect.separator or not is_prose(lines):
            return table_of_text(text, dialect, named, report)
    options.refuse_columns("running text")
    return count_texts([text], (), report)


def _json(value: Any, options: Options, report: Report) -> Content:
    """An object of counts may hold a total, as any list may."""
    flat = isinstance(value, dict) and not any(isinstance(x, dict | list) for x in value.values())
    if not flat or all(map(is_number, value)):
        return content_of(value, options, report)
    table = table_of_columns(["item", "count"], [list(value), list(value.values())])
    return replace(table, unit="entry").laid_out("counts", (), (), (1,), (0,))


def _log(text: Text, lines: list[str]) -> Content:
    """The first words of each line as fields, one of which the user must name as the items."""
    width = min(_LOG_FIELDS, max(len(line.split()) for line in lines[:100]))
    rows = ((number, line.split(None, width - 1)) for number, line in text.lines())
    table = replace(table_of_rows([""] * width, rows), header=None)
    return table.laid_out("tokens", samples=(), counts=(), exact=True)
