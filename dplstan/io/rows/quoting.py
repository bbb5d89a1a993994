"""Quoted cells by the rules of RFC 4180, under which a record may run over several lines."""

import re

from .dialect import Dialect

Record = tuple[int, str]
_OPEN = r'"[^"]*+(?:""[^"]*+)*+'


def record_patterns(dialect: Dialect) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """What matches a whole record, and what matches one that the text ends within."""
    mark, more = re.escape(dialect.separator), dialect.width - 1
    cell = rf'(?: *{_OPEN}"|[^{mark}"\n]*+)'
    return (
        re.compile(rf"{cell}(?:{mark}{cell}){{{more}}}(?![^\n])"),
        re.compile(rf"(?:{cell}{mark}){{0,{more}}} *{_OPEN}\Z"),
    )


def records(block: str, dialect: Dialect, *, last: bool = True) -> tuple[list[Record], str]:
    """The records of some lines, each with the index of its first.

    Unless these lines are the `last`, a record that may go on beyond them is returned apart.
    """
    lines = block.removesuffix("\n").split("\n")
    if dialect.tallied or not dialect.separator or '"' not in block:
        return list(enumerate(lines)), ""
    whole, unfinished = record_patterns(dialect)
    found, start, resume = list[Record](), 0, 0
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
    return all(len(dialect.literal(line)) >= dialect.width for line in record.split("\n") if line)
