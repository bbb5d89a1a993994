"""The registry of known formats, which is consulted before any guess.

Each module has the entries of one field, and `entry` what they are made of. docs/formats.md
describes them, and how to add one.
"""

import re
from collections.abc import Iterable
from typing import Any

from ..common import Options, Report
from ..rows import Table, Text
from . import arrays, corpora, histograms, immune, matrices, mothur, networks, occurrences, reads
from .entry import Content, Format

__all__ = ["REGISTRY", "Content", "Format"]

# The first that fits is taken, so the tables that are known only by their shape come last.
_FIELDS = (histograms, arrays, mothur, immune, occurrences, corpora, matrices, networks, reads)
REGISTRY: tuple[Format, ...] = tuple(entry for field in _FIELDS for entry in field.FORMATS)


def read_binary(start: bytes, file: Any, options: Options, report: Report) -> Content | None:
    """Read a file that begins with the bytes of a known format."""
    known = (entry for entry in REGISTRY if entry.magic and start.startswith(entry.magic))
    return _first_reading(known, file, options, report)


def read_text(text: Text, options: Options, report: Report) -> Content | None:
    """Read a text that begins as a known format does."""
    return _first_reading(_by_start(text), text, options, report)


def tool_of(text: Text) -> str:
    """The tool whose format a text certainly has, if any."""
    return next((entry.tool for entry in _by_start(text) if entry.certain), "")


def read_table(table: Table, options: Options, report: Report) -> Content | None:
    """Read a table that has the header or the shape of a known format."""
    return _first_reading((f for f in REGISTRY if f.heads(table)), table, options, report)


def _first_reading(
    entries: Iterable[Format], source: Any, options: Options, report: Report
) -> Content | None:
    """What the first of `entries` that takes `source` makes of it."""
    for entry in entries:
        agrees = options.format in (None, *entry.formats)
        if agrees and (content := entry.read(source, options, report)) is not None:
            report.tool = report.tool or entry.tool
            return content
    return None


def _by_start(text: Text) -> list[Format]:
    return [entry for entry in REGISTRY if entry.start and re.match(entry.start, text.head)]
