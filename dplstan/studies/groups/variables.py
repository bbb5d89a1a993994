"""A column of the metadata, taken as groups or as numbers."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...base.display import some
from ...base.errors import InputError
from ...base.messages import Diagnostic, Option
from ..metadata import as_text
from ..sheets import MISSING, is_number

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
    "mostly_numbers": "{column!r} is mostly numbers, but holds {levels}, so it was taken as "
    "levels. If it is a quantity, mend those cells or leave them empty.",
}


@dataclass(frozen=True)
class Variable:
    """`values` has the samples that have one. `levels` is empty if they are numbers."""

    name: str
    values: pd.Series
    levels: tuple[str, ...] = ()

    def of(self, samples: Sequence[str]) -> "Variable":
        """The same for some of the samples."""
        values = self.values.loc[list(samples)]
        present = set(values)
        return Variable(self.name, values, tuple(v for v in self.levels if v in present))

    def members(self) -> dict[str, list[str]]:
        """The samples of each level."""
        found: dict[str, list[str]] = {level: [] for level in self.levels}
        for sample, level in self.values.items() if self.levels else ():
            found[level].append(sample)
        return found

    def diagnostics(self) -> list[Diagnostic]:
        """About levels that may not be what was meant."""
        spellings = defaultdict(list)
        for level in self.levels:
            # Case, accents, spaces and a stop go. The signs of CD4+ and -1.5 stay.
            letters = unicodedata.normalize("NFKD", level.casefold())
            spellings[re.sub(r"[\u0300-\u036f\s_]|\.$|(?<=[a-z])-(?=[a-z])", "", letters)].append(
                level
            )
        words = [level for level in self.levels if not is_number(level)]
        found = [("levels_spelled_alike", alike) for alike in spellings.values() if alike[1:]]
        found.append(("level_may_be_missing", list(filter(MISSING.fullmatch, self.levels))))
        found.append(("mostly_numbers", words if len(self.levels) > 3 * len(words) + 1 else []))
        return [
            Diagnostic(code, _DOUBTS[code], column=self.name, levels=some(levels))
            for code, levels in found
            if levels
        ]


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
    column = metadata[name].dropna().infer_objects()
    texts = column.map(as_text).astype(object)
    column, texts = column[texts != ""], texts[texts != ""]
    if column.empty:
        raise InputError(f"The column {name!r} is empty for these samples. Choose another.")
    if kind == "number" or (not kind and _is_quantity(name, column, adjusts)):
        numbers = pd.to_numeric(texts, errors="coerce").astype(float)
        words = [text for text in texts[~np.isfinite(numbers)] if not MISSING.fullmatch(text)]
        if words:
            raise InputError(
                f"{name!r} holds {some(dict.fromkeys(words))}, so it is not a column of numbers. "
                "Mend those cells, or leave them empty."
            )
        return Variable(name, numbers.dropna())
    if isinstance(column.dtype, pd.CategoricalDtype):
        levels = list(dict.fromkeys(map(as_text, column.cat.categories)))
    elif column.dtype.kind in "iuf":
        levels = list(map(as_text, sorted(set(column))))
    else:
        levels = sorted(set(texts), key=_natural)
    return Variable(name, texts, tuple(levels)).of(texts.index)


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
    if not columns:
        raise InputError(
            f"Nothing is known about these samples, so there is no column {asked!r}. Give a table "
            f"with a row for each sample, with {Option('metadata')}."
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
