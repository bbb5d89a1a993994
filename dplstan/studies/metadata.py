"""What is known about the samples, matched to them by name and never by position."""

import json
import os
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ..base.display import count, some
from ..base.errors import InputError
from ..base.messages import Diagnostic, Option
from ..io import Metadata, MetadataFile

# Ways in which programs respell a name, and how to undo each. They only explain a mismatch.
_RESPELLINGS = {
    "in upper and lower case": str.casefold,
    "in punctuation or spaces": lambda name: re.sub(r"[\W_]+", "", name),
    "by leading zeros, which spreadsheets drop": lambda name: re.sub(r"(?<!\d)0+(?=\d)", "", name),
    "by the X that R puts before a digit": lambda name: re.sub(r"^X(?=\d)|[\W_]+", "", name),
    "by a folder or a file's ending": lambda name: re.sub(r".*[/\\]|(\.[a-z]\w*)+$", "", name),
}


Facts = dict[str, dict[str, Any]]  # of each column, as `Metadata.typed` gives them
as_text, names_samples = Metadata.as_name, Metadata.names_samples


class Matched(NamedTuple):
    """A row for each sample, and the titles as the sheet has them."""

    table: pd.DataFrame
    titles: list[str]
    facts: Facts
    notes: list[str]
    diagnostics: list[Diagnostic]


def facts_of(metadata: pd.DataFrame) -> Facts:
    """What the types of a study's metadata do not show of how its file wrote them."""
    return json.loads(metadata.attrs.get("facts", "{}"))


def keep_facts(metadata: pd.DataFrame, facts: Facts) -> None:
    """They are kept as one string, since pandas copies `attrs` deeply at every step."""
    if facts := {title: known for title, known in facts.items() if any(known.values())}:
        metadata.attrs["facts"] = json.dumps(facts)


def opened(metadata: Any, **options: Any) -> Any:
    """A `MetadataFile` for a path, and anything else as it is."""
    is_path = isinstance(metadata, str | os.PathLike) and not isinstance(metadata, MetadataFile)
    return MetadataFile(metadata, **options) if is_path else metadata


def match(metadata: Any, samples: Sequence[str], absent: Collection[str] = ()) -> Matched:
    """Give each sample its row of `metadata`. Rows for the `absent` samples are not remarked on."""
    known, wanted = set(map(as_text, (*samples, *absent))), list(map(as_text, samples))
    metadata = opened(metadata)
    read = metadata.table(known) if isinstance(metadata, MetadataFile) else None
    table = read.cells if read else _as_frame(metadata)
    where = os.path.basename(metadata) if read else "the metadata"
    if table.empty:
        raise InputError(f"There is no table in {where}. It needs a row for each sample.")
    title, names, doubts = _naming_column(table, known, where)
    doubts += _unmatched(wanted, known, names, where)
    rows = table.drop(columns=[] if title is None else title).set_axis(names)
    rows = rows[rows.index.isin(wanted)]
    rows, facts = read.typed(rows) if read else (rows, facts_of(table))
    rows = rows.reindex(wanted).set_axis(pd.Index(samples, name="sample"))
    notes, own = (read.report.notes, read.report.diagnostics) if read else ([], [])
    return Matched(rows, list(table.columns), facts, notes, own + doubts)


def _unmatched(
    samples: list[str], known: Collection[str], names: list[str], where: str
) -> list[Diagnostic]:
    """Warn of the names that one side lacks. Refuse if none matches, or one comes twice."""
    if twice := [name for name, times in Counter(names).items() if times > 1 and name in known]:
        raise InputError(
            f"{some(twice)} {'has' if len(twice) == 1 else 'have'} more than one row in {where}. "
            f"Give each sample one row. The counts name {some(samples, 4)}; {where} names "
            f"{some(filter(None, names), 4)}."
        )
    listed, doubts = set(names), []
    lacking = [name for name in samples if name not in listed]
    extra = [name for name in dict.fromkeys(names) if name and name not in known]
    hint = _why_unmatched(lacking, extra)
    if len(lacking) == len(samples):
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
    return doubts


def columns_for(metadata: Any, samples: Sequence[str]) -> list[str]:
    """The columns of `metadata`, if it has a row for most of these samples."""
    try:
        table = match(metadata, samples).table
    except InputError:
        return []
    return list(table.columns) if table.notna().any(axis=1).mean() > 0.5 else []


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
    columns, positions = _candidates(table, known)
    matches = {title: len(set(names).intersection(known)) for title, names in columns.items()}
    expected = next(filter(names_samples, columns), next(iter(columns)))
    # Any other column must name most of the samples: a few numbers may match by chance.
    enough = min(len(known), len(table)) / 2
    fair = [title for title in columns if title == expected or matches[title] > enough]
    # Row numbers may match every sample by chance, where the true names lack one.
    if any(names_samples(title) and matches[title] > enough for title in fair):
        fair = [title for title in fair if title not in positions]

    def merit(title: str | None) -> tuple[int, bool, bool]:
        return matches[title], names_samples(title), title not in positions

    best = max(fair, key=merit)
    if not matches[best]:
        best = next((t for t in columns if _why_unmatched(known, columns[t])), best)
    ids = [t for t in fair if matches[t] > enough and len(set(columns[t])) == len(table)]
    others = [t for t in fair if merit(t) == merit(best) or (best in positions and t in ids)]
    others = [t for t in others if columns[t] != columns[best]]
    doubt = Diagnostic(
        "several_name_columns",
        "The samples were matched by {best!r} in {where}, though {others} holds their names too, "
        "in another order. If that is the one, title it 'sample'.",
        best=best or "the index",
        where=where,
        others=some(others),
    )
    return best, columns[best], [doubt] if others else []


def _candidates(
    table: pd.DataFrame, known: Collection[str]
) -> tuple[dict[str | None, list[str]], list[str | None]]:
    """The cells of the index and of each column, and those of them that only number the rows."""
    columns: dict[str | None, list[str]] = {None: list(map(as_text, table.index))}
    columns |= {title: list(map(as_text, column)) for title, column in table.items()}
    # Row numbers are positions, unless the counts' own rows are numbered in just that way.
    numbered = table.index.name is None and list(table.index) == list(range(len(table)))
    if numbered and set(columns[None]) != set(known):
        del columns[None]
    serial = [str(row + 1) for row in range(len(table))]
    return columns, [t for t in (None, "column 1") if columns.get(t) == serial] + [None] * numbered


def _why_unmatched(ours: Iterable[str], theirs: Iterable[str]) -> str:
    for how, undo in _RESPELLINGS.items():
        undone = {undo(name): name for name in theirs if not name.isspace()}
        for name in sorted(ours):
            if undo(name) and undone.get(undo(name), name) != name:
                return f"{name!r} and {undone[undo(name)]!r} differ only {how}: spell them alike."
    return ""
