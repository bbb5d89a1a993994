"""Quoted cells by the rules of RFC 4180, under which a record may run over several lines."""

import re
from dataclasses import replace

from .dialect import Dialect
from .streams import Text

_OPEN = r'"[^"]*+(?:""[^"]*+)*+'
_MOST_TITLES = 4


def _patterns(dialect: Dialect) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """What matches a whole record, and what matches one that the text ends within."""
    mark, more = re.escape(dialect.separator), dialect.width - 1
    cell = rf'(?: *{_OPEN}"|[^{mark}"\n]*+)'
    return (
        re.compile(rf"{cell}(?:{mark}{cell}){{{more}}}(?![^\n])"),
        re.compile(rf"(?:{cell}{mark}){{0,{more}}} *{_OPEN}\Z"),
    )


def strict_dialect(text: Text, named: str | None) -> Dialect | None:
    """The dialect under which the head is valid CSV, if its quotes or its header show one."""
    head = text.head.lstrip("\n")
    for _ in range(_MOST_TITLES if '"' in head or named else 0):
        for separator in ",;\t":
            names = Dialect(separator).quoted(head.partition("\n")[0]) or [""]
            dialect = Dialect(separator, len(names))
            headed = (named or "\n").casefold() in (name.strip().casefold() for name in names)
            # In a single column, a quote is more likely a word.
            if ('"' in head and len(names) > 1) or (headed and (len(names) > 1 or '"' in head)):
                whole, unfinished = _patterns(dialect)
                valid = re.match(rf"(?:{whole.pattern}\n*+){{2,}}+", head)
                rest = head[valid.end() :] if valid else head
                if valid and (not rest or (not text.complete and unfinished.match(rest))):
                    return dialect
        head = head.partition("\n")[2].lstrip("\n")
    return None


def records(
    block: str, dialect: Dialect, *, last: bool = True
) -> tuple[list[tuple[int, str]], str]:
    """The records of some lines, each with the index of its first.

    Unless these lines are the `last`, a record that may go on beyond them is returned apart.
    """
    lines = block.removesuffix("\n").split("\n")
    if dialect.tallied or not dialect.separator or '"' not in block:
        return list(enumerate(lines)), ""
    whole, unfinished = _patterns(dialect)
    found, start, resume = list[tuple[int, str]](), 0, 0
    for index, line in enumerate(lines):
        if index >= resume:
            record = line
            if line.count('"') % 2:
                match = whole.match(block, start)
                if match and not _are_rows(match[0], dialect):
                    record = match[0]
                elif not match and not last and unfinished.match(block, start):
                    return found, block[start:]
            found.append((index, record))
            resume = index + 1 + record.count("\n")
        start += len(line) + 1
    return found, ""


def _are_rows(record: str, dialect: Dialect) -> bool:
    """Tabs and spaces are often written with no quoting: two rows may each list the word "."""
    if dialect.separator in ",;":
        return False
    plain = replace(dialect, spill=None)
    return all(len(plain.literal(line)) >= dialect.width for line in record.split("\n") if line)
