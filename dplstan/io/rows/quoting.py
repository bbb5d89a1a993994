"""Quoted cells by the rules of RFC 4180, under which a record may run over several lines."""

import re

from .dialect import Dialect
from .streams import Text

Record = tuple[int, str]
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


def records(block: str, dialect: Dialect, *, last: bool = True) -> tuple[list[Record], str]:
    """The records of some lines, each with the index of its first.

    Unless these lines are the `last`, a record that may go on beyond them is returned apart.
    """
    lines = block.removesuffix("\n").split("\n")
    if dialect.tallied or not dialect.separator or '"' not in block:
        return list(enumerate(lines)), ""
    whole, unfinished = _patterns(dialect)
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


def cells_of_text(text: Text) -> list[list[str]]:
    """Divide lines at the separator that the most of them hold equally often."""
    content = text.whole()
    lines = [line for line in content.split("\n", 200)[:200] if line.strip()]
    lines = [line for line in lines if line[0] != "#"] or lines

    def fit(separator: str) -> tuple[float, int]:
        widths = [len(Dialect(separator).split(line)) for line in lines] or [1]
        usual = max(set(widths), key=lambda width: (widths.count(width), width))
        # No cell holds a tab, so rows with tabs may differ in length.
        agreeing = sum(w > 1 for w in widths) if separator == "\t" else widths.count(usual)
        return (round(2 * agreeing / len(widths)) if usual > 1 else 0), usual

    separator = max("\t;,|", key=lambda mark: fit(mark)[0])
    if not fit(separator)[0]:
        separator = " " if fit(" ")[0] == 2 else "\t"
    dialect = Dialect(separator, fit(separator)[1])
    rows = (dialect.split(line) for _, line in records(content, dialect)[0])
    return [[cell.strip() for cell in row] for row in rows if "".join(row).strip()]
