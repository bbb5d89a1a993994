"""A column of the metadata, taken as groups or as numbers."""

import difflib
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from ..base.display import some
from ..base.errors import InputError
from ..base.messages import Diagnostic, Option
from ..io import as_numbers
from .metadata import as_text, facts_of

Column = str | int
Columns = Column | Iterable[Column]
# Titles of what several samples may share, and which is often numbered.
SHARED_UNIT = re.compile(
    r"(host[\W_]?)?(subject|patient|participant|individual|donor|animal|mouse|cage|litter|family|"
    r"pair|block|plot|site|station|location|transect|farm|tank|batch|run|lane|plate)([\W_]?(id|no|nr|number))?",
    re.I,
)
_CODES = re.compile(r"group|treatment|condition|class|cluster|type|rep(licate)?|(.*[\W_])?id", re.I)
_DOUBTS = {
    "levels_spelled_alike": "{column!r} has the levels {levels}, which were kept apart. If they "
    "are one, spell them alike.",
    "level_may_be_missing": "In {column!r}, {levels} was taken as a level like any other. If it "
    "means that the value is missing, leave those cells empty.",
    "same_number": "In {column!r}, {levels} were taken as the same number. If they are labels, "
    "write '{column}:levels'.",
    "mostly_numbers": "{column!r} is mostly numbers, but holds {levels}, so it was taken as "
    "levels. If it is a quantity, mend those cells or leave them empty.",
}


@dataclass(frozen=True)
class Variable:
    """`values` has the samples that have one. `levels` is empty if they are numbers.

    `same_number` has texts such as 3.1 and 3.10, which became one when they were taken as numbers.
    """

    name: str
    values: pd.Series
    levels: tuple[str, ...] = ()
    same_number: tuple[str, ...] = ()

    def of(self, samples: Sequence[str]) -> "Variable":
        """The same for some of the samples."""
        values = self.values.loc[list(samples)]
        present = set(values)
        return replace(self, values=values, levels=tuple(v for v in self.levels if v in present))

    def level(self, asked: object) -> str:
        """The level that a user means: the one with this text, or else the one with this number."""
        text = as_text(asked)
        equal = [x for x in self.levels if is_number(x) and _number(x) == _number(text)]
        return equal[0] if text not in self.levels and len(equal) == 1 else text

    def members(self) -> dict[str, list[str]]:
        """The samples of each level."""
        found: dict[str, list[str]] = {level: [] for level in self.levels}
        for sample, level in self.values.items() if self.levels else ():
            found[level].append(sample)
        return found

    def diagnostics(self) -> list[Diagnostic]:
        """About levels that may not be what was meant."""
        spellings = defaultdict[object, list[str]](list)
        for level in self.levels:
            # Case, accents, spaces and a stop go. The signs of CD4+ and -1.5 stay.
            letters = unicodedata.normalize("NFKD", level.casefold())
            letters = re.sub(r"[\u0300-\u036f\s_]|\.$|(?<=[a-z])-(?=[a-z])", "", letters)
            spellings[_number(level) if is_number(level) else letters].append(level)
        words = [level for level in self.levels if not is_number(level)]
        found = [("levels_spelled_alike", alike) for alike in spellings.values() if alike[1:]]
        found.append(("level_may_be_missing", [x for x in words if _number(x) is not None]))
        found.append(("mostly_numbers", words if len(self.levels) > 3 * len(words) + 1 else []))
        found.append(("same_number", list(self.same_number)))
        return [
            Diagnostic(code, _DOUBTS[code], column=self.name, levels=some(levels))
            for code, levels in found
            if levels
        ]


def is_number(level: str) -> bool:
    """Whether a level is written as a number."""
    return (number := _number(level)) is not None and not math.isnan(number)


def _number(level: str) -> float | None:
    return as_numbers([level], ".")[0]


def column_names(*asked: Columns | None) -> list[str]:
    """The names in some arguments that name columns, without ":levels" or ":number"."""
    return [re.sub(r":(levels|number)$", "", str(x)) for columns in asked for x in each(columns)]


def each(columns: Columns | None) -> list[Column]:
    if isinstance(columns, Iterable) and not isinstance(columns, str):
        return list(columns)
    return [] if columns is None else [columns]


def grouping(metadata: pd.DataFrame, group: Columns, kind: str = "") -> Variable:
    """The column that `group` names, or the combinations of several."""
    asked = each(group)
    if not asked:
        raise InputError(f"Name a column of the metadata to group by, with {Option('group')}.")
    parts = [variable(metadata, one, "levels" if len(asked) > 1 else kind) for one in asked]
    return parts[0] if len(parts) == 1 else _crossed(parts)


def variable(
    metadata: pd.DataFrame, asked: Column, kind: str = "", adjusts: bool = False
) -> Variable:
    """The column that `asked` names. It may end in ":levels" or ":number", which is its `kind`."""
    asked = str(asked)
    stem, _, ending = asked.rpartition(":")
    if ending in ("levels", "number") and asked not in metadata:
        asked, kind = stem, kind or ending
    name = _find(metadata, asked)
    column, facts = metadata[name].dropna().infer_objects(), facts_of(metadata).get(name, {})
    texts = _as_written(column, facts.get("written", {}))
    column, texts = column[texts != ""], texts[texts != ""]
    if column.empty:
        raise InputError(f"The column {name!r} is empty for these samples. Choose another.")
    is_numeric = column.dtype.kind in "iuf"
    if kind != "levels" and "doubt" in facts and not is_numeric:
        raise InputError(facts["doubt"])
    is_quantity = facts.get("is_quantity") or _is_quantity(name, column, adjusts)
    if kind == "number" or (not kind and is_quantity):
        values = _quantity(name, column if is_numeric else texts)
        return Variable(name, values, same_number=() if kind else _same_number(values, texts))
    if isinstance(column.dtype, pd.CategoricalDtype):
        levels = list(dict.fromkeys(map(as_text, column.cat.categories)))
    elif is_numeric:
        levels = [text for _, text in sorted(set(zip(column, texts, strict=True)))]
    else:
        levels = sorted(set(texts), key=_natural)
    return Variable(name, texts, tuple(levels)).of(texts.index)


def _as_written(column: pd.Series, written: dict[str, tuple[str, float]]) -> pd.Series:
    """A level is its text in the file, so 3.1 and 3.10 differ, unless its value was changed."""
    texts = []
    for sample, value in column.items():
        text, read_as = written.get(as_text(sample), ("", None))
        texts.append(text if text and value == read_as else as_text(value))
    return pd.Series(texts, column.index, dtype=object, name=column.name)


def _quantity(name: str, column: pd.Series) -> pd.Series:
    cells = list(map(as_text, column))
    numbers = as_numbers(cells, None if column.dtype.kind == "O" else ".")
    if words := [cell for cell, number in zip(cells, numbers, strict=True) if number is None]:
        raise InputError(
            f"{name!r} holds {some(dict.fromkeys(words))}, so it is not a column of numbers. "
            "Mend those cells, or leave them empty."
        )
    return pd.Series(numbers, column.index, dtype=float, name=column.name).dropna()


def _same_number(values: pd.Series, texts: pd.Series) -> tuple[str, ...]:
    """The texts of the first fraction that is written in several ways."""
    written = defaultdict(set)
    for value, text in zip(values, texts[values.index], strict=True):
        written[value].add(text)
    return next((tuple(sorted(x)) for value, x in written.items() if value % 1 and len(x) > 1), ())


def _crossed(parts: Sequence[Variable]) -> Variable:
    """A level for each combination of the levels of several columns."""
    table = pd.concat([part.values for part in parts], axis=1, join="inner")
    rows = list(table.itertuples(index=False, name=None))
    order = sorted(
        set(rows), key=lambda row: [p.levels.index(v) for p, v in zip(parts, row, strict=True)]
    )
    values = pd.Series(map(" / ".join, rows), table.index, dtype=object)
    return Variable(" / ".join(part.name for part in parts), values, tuple(map(" / ".join, order)))


def _find(metadata: pd.DataFrame, asked: str) -> str:
    """A number counts along the sheet's own columns, that of the names included."""
    columns = list(metadata.columns)
    titles = metadata.attrs.get("titles", columns)
    inline = f"If it is a column among the counts, read those with {Option('drop', asked)}."
    if not columns:
        raise InputError(
            f"Nothing is known about these samples, so there is no column {asked!r}. Give a table "
            f"with a row for each sample, with {Option('metadata')}. {inline}"
        )
    alike = [name for name in columns if name.casefold() == asked.strip().casefold()]
    if asked in columns or len(alike) == 1:
        return asked if asked in columns else alike[0]
    if asked.isdecimal() and 1 <= int(asked) <= len(titles):
        asked = titles[int(asked) - 1]
        if asked in columns:
            return asked
    if asked in titles:
        raise InputError(
            f"{asked!r} names the samples, so it has a level for every sample. Choose a column "
            f"that groups them: {some(columns, 30)}."
        )
    close = difflib.get_close_matches(asked, columns, 1)
    raise InputError(
        f"The metadata have no column {asked!r}. "
        + (f"Did you mean {close[0]!r}? " if close else "")
        + f"The columns are {some(columns, 30)}."
        + ("" if close else f" {inline}")
    )


def _is_quantity(name: str, column: pd.Series, adjusts: bool) -> bool:
    """Numbers are quantities, unless there are only two, or they seem to number groups."""
    if column.dtype.kind not in "iuf" or (distinct := column.nunique()) <= 2:
        return False
    if not (column % 1 == 0).all():
        return True
    if SHARED_UNIT.fullmatch(name) or _CODES.fullmatch(name):
        return False
    # Blocks 1, 2, 3, ... adjust rightly as levels even if they are in truth a quantity.
    in_a_run = column.max() - column.min() + 1 == distinct and 2 * distinct <= len(column)
    return not (adjusts and in_a_run)


def _natural(level: str) -> tuple[list[tuple[str, int]], str]:
    """Sorts day7 before day14, whatever the case."""
    parts = re.findall(r"(\D*)(\d{0,18})", level.casefold())
    return [(text, int(digits or -1)) for text, digits in parts], level
