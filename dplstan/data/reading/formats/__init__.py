"""The registry of known formats, which is consulted before any guess.

To add a format, put a `Format` in the module for its field, and run
``python -m dplstan.data.reading.formats`` for the new table of docs/formats.md.
"""

import re
from collections.abc import Iterable
from typing import Any

from ....base.errors import InputError
from ..options import Options, Report
from ..streams import Text
from ..table import Table
from . import (
    biom,
    corpora,
    histograms,
    immune,
    matrices,
    mothur,
    networks,
    occurrences,
    taxonomy,
)
from .entry import Content, Format

__all__ = ["REGISTRY", "Content", "Format"]

# The first that fits is taken, so the tables that are known only by their shape come last.
_FIELDS = (histograms, biom, mothur, immune, occurrences, corpora, matrices, networks, taxonomy)
REGISTRY: tuple[Format, ...] = tuple(entry for field in _FIELDS for entry in field.FORMATS)


def binary_format(start: bytes) -> Format | None:
    """The format of a file that begins with these bytes, if it is not text."""
    return next((f for f in REGISTRY if f.magic and start.startswith(f.magic)), None)


def read_text(text: Text, options: Options, report: Report) -> Content | None:
    """Read a text that begins as a known format does."""
    return first_reading(_by_start(text), text, options, report)


def refuse_in_folder(text: Text) -> None:
    """Stop at a file among running texts that has a known format."""
    if tools := [entry.tool for entry in _by_start(text) if entry.certain]:
        raise InputError(
            f"This is in the format of {tools[0]}, but a folder is read as running text. Name one "
            "file, or use --format text."
        )


def read_table(table: Table, options: Options, report: Report) -> Content | None:
    """Read a table that has the header or the shape of a known format."""
    return first_reading((f for f in REGISTRY if f.heads(table)), table, options, report)


def first_reading(
    entries: Iterable[Format], source: Any, options: Options, report: Report
) -> Content | None:
    """What the first of `entries` that takes `source` makes of it."""
    for entry in entries:
        if entry.read is None or options.format not in (None, *entry.formats):
            continue
        if (content := entry.read(source, options, report)) is not None:
            report.tool = report.tool or entry.tool * entry.is_tool
            return content
    return None


def documentation() -> str:
    """The table of formats in the manual, as Markdown."""
    rows = (f"| {f.tool} | {f.sign} | {f.counted} |\n" for f in REGISTRY if f.sign)
    return "| tool or standard | recognized by | what is counted |\n|---|---|---|\n" + "".join(rows)


def _by_start(text: Text) -> list[Format]:
    return [entry for entry in REGISTRY if entry.start and re.match(entry.start, text.head)]
