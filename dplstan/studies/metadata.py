"""What is known about the samples, matched to them by name and never by position."""

import os
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ..base.display import count, some
from ..base.errors import InputError
from ..base.messages import Diagnostic, Option
from ..io import read_sheets
from .sheets import names_samples, table_in, tidy, typed

# Ways in which programs respell a name, and how to undo each. They only explain a mismatch.
_RESPELLINGS = {
    "in upper and lower case": str.casefold,
    "in punctuation or spaces": lambda name: re.sub(r"[\W_]+", "", name),
    "by leading zeros, which spreadsheets drop": lambda name: re.sub(r"(?<!\d)0+(?=\d)", "", name),
    "by the X that R puts before a digit": lambda name: re.sub(r"^X(?=\d)|[\W_]+", "", name),
    "by a folder or a file's ending": lambda name: re.sub(r".*[/\\]|(\.[a-z]\w*)+$", "", name),
}


class Matched(NamedTuple):
    """A row for each sample, the titles as the sheet has them, and the names that did not match."""

    table: pd.DataFrame
    titles: list[str]
    diagnostics: list[Diagnostic]


def as_text(value: Any) -> str:
    """A name or a level as it would be typed: 12.0 is 12, and a missing one is empty."""
    if pd.isna(value) is True:
        return ""
    whole = isinstance(value, float) and value.is_integer()
    return tidy(str(int(value) if whole else value))


def with_types(table: pd.DataFrame) -> pd.DataFrame:
    """The table, with each column of text that holds only numbers turned into numbers."""
    declared, table = table.attrs.get("types", {}), table.copy()
    for title, column in table.items():
        if not isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.kind == "O":
            table[title] = typed(map(as_text, column), declared.get(title, "")).set_axis(
                table.index
            )
    table.attrs = {}
    return table


def match(metadata: Any, samples: Sequence[str], absent: Collection[str] = ()) -> Matched:
    """Give each sample its row of `metadata`. Rows for the `absent` samples are not remarked on."""
    known = set(map(tidy, (*samples, *absent)))
    is_file = isinstance(metadata, str | os.PathLike)
    table = table_in(read_sheets(metadata), known) if is_file else _as_frame(metadata)
    where = os.path.basename(metadata) if is_file else "the metadata"
    if table.empty:
        raise InputError(f"There is no table in {where}. It needs a row for each sample.")
    title, names, doubts = _naming_column(table, known, where)
    if twice := [name for name, times in Counter(names).items() if times > 1 and name in known]:
        raise InputError(
            f"{some(twice)} {'has' if len(twice) == 1 else 'have'} more than one row in {where}. "
            f"Give each sample one row. The counts name {some(samples, 4)}; {where} names "
            f"{some(filter(None, names), 4)}."
        )
    wanted, listed = list(map(tidy, samples)), set(names)
    lacking = [name for name in wanted if name not in listed]
    extra = [name for name in dict.fromkeys(names) if name and name not in known]
    hint = _why_unmatched(lacking, extra)
    if len(lacking) == len(wanted):
        ways = f"{Option('samples')} and {Option('format')}"
        raise InputError(
            f"No sample's name is in {where}. The counts name {some(samples, 4)}; {where} names "
            f"{some(extra, 4) or 'none'}. "
            + (hint or f"Spell them alike. If the counts were read the wrong way, see {ways}.")
        )
    if lacking:
        text = f"No row in {where} for {count(len(lacking), 'sample')}: {some(lacking, 20)}. {hint}"
        doubts.append(Diagnostic.of_text("samples_without_metadata", text.strip()))
    if extra:
        text = f"No counts for {count(len(extra), 'row')} of {where}: {some(extra, 20)}."
        doubts.append(Diagnostic.of_text("metadata_without_counts", text))
    rows = table.drop(columns=[] if title is None else title).set_axis(names)
    rows = rows[rows.index.isin(wanted)]
    rows = (with_types(rows) if is_file else rows).reindex(wanted)
    rows.index = pd.Index(samples, name="sample")
    return Matched(rows, list(table.columns), doubts)


def describes(metadata: Any, samples: Sequence[str]) -> bool:
    """Whether `metadata` has a row for most of these samples."""
    try:
        return match(metadata, samples).table.notna().any(axis=1).mean() > 0.5
    except InputError:
        return False


def _as_frame(metadata: Any) -> pd.DataFrame:
    if isinstance(metadata, Mapping) and all(map(pd.api.types.is_scalar, metadata.values())):
        metadata = pd.Series(metadata)
    if isinstance(metadata, pd.Series):
        metadata = metadata.to_frame("group" if metadata.name is None else metadata.name)
    if not isinstance(metadata, pd.DataFrame):
        raise InputError(
            "The metadata must be a file, a DataFrame with a row a sample, or a dict from each "
            f"sample's name to its group; not a {type(metadata).__name__}."
        )
    table = metadata.rename(columns=str)
    if table.columns.has_duplicates:
        twice = table.columns[table.columns.duplicated()]
        raise InputError(f"The metadata have two columns named {some(twice)}. Rename one.")
    return table


def _naming_column(
    table: pd.DataFrame, known: Collection[str], where: str
) -> tuple[str | None, list[str], list[Diagnostic]]:
    """The title of the column that names the samples (None for the index), its cells, doubts."""
    columns: dict[str | None, list[str]] = {None: list(map(as_text, table.index))}
    columns |= {title: list(map(as_text, column)) for title, column in table.items()}
    # Row numbers are positions, unless the counts' own rows are numbered in just that way.
    numbered = table.index.name is None and list(table.index) == list(range(len(table)))
    if numbered and set(columns[None]) != set(known):
        del columns[None]
    matches = {title: len(set(names).intersection(known)) for title, names in columns.items()}
    expected = next(filter(names_samples, columns), next(iter(columns)))
    # Any other column must name most of the samples: a few numbers may match by chance.
    enough = min(len(known), len(table)) / 2
    fair = [title for title in columns if title == expected or matches[title] > enough]
    serial = [str(row + 1) for row in range(len(table))]
    positions = [t for t in (None, "column 1") if columns.get(t) == serial] + [None] * numbered
    # Row numbers may match every sample by chance, where the true names lack one.
    if any(names_samples(title) and matches[title] > enough for title in fair):
        fair = [title for title in fair if title not in positions]

    def merit(title: str | None) -> tuple[int, bool, bool]:
        return matches[title], names_samples(title), title not in positions

    best = max(fair, key=merit)
    if not matches[best]:
        best = next((t for t in columns if _why_unmatched(known, columns[t])), best)
    ids = [t for t in fair if matches[t] > enough and len(set(columns[t])) == len(table)]
    rivals = [t for t in fair if merit(t) == merit(best) or (best in positions and t in ids)]
    rivals = [t for t in rivals if columns[t] != columns[best]]
    doubt = Diagnostic(
        "several_name_columns",
        "The samples were matched by {best!r} in {where}, though {others} holds their names too, "
        "in another order. If that is the one, title it 'sample'.",
        best=best or "the index",
        where=where,
        others=some(rivals),
    )
    return best, columns[best], [doubt] if rivals else []


def _why_unmatched(ours: Iterable[str], theirs: Iterable[str]) -> str:
    for how, undo in _RESPELLINGS.items():
        undone = {undo(name): name for name in theirs if not name.isspace()}
        for name in sorted(ours):
            if undo(name) and undone.get(undo(name), name) != name:
                return f"{name!r} and {undone[undo(name)]!r} differ only {how}: spell them alike."
    return ""
