"""In a long table, which columns name the samples. Where that is in doubt, they are pooled."""

from collections.abc import Iterator
from itertools import chain, pairwise

from ...common import AmbiguousInputError, Options, Report, cite, flags, words
from ...rows import Chunk, Table
from ...rows.table import OUTER, without_footer
from .columns import Column, InferenceState, distinct_rows, profile, tell_rows_apart, titles
from .counts import is_key

# The names of such groups stand at the left.
_LEFT = 3


def named_samples(state: InferenceState, items: list[Column]) -> list[Column]:
    """The columns whose names say that they hold the samples. A plot may need its site as well."""
    complete = state.table.complete
    found = [c for c in state.free if c not in items and c.name in words.SAMPLES]
    # A number of "traps" or "quadrats" is the effort, and names none of them.
    found = [c for c in found if not (c.is_numeric and words.key(c.name).endswith("s"))] or found
    # In a long file, the second sample may begin beyond the head.
    found = [c for c in found if c.varies or not complete]
    # A list may well give the date on which each of its items was first seen.
    repeated = any(c.repeats for c in items) or not complete
    found = [c for c in found if repeated or (c.repeats and words.sample_rank(c.name) != 2)]
    found.sort(key=lambda c: (words.sample_rank(c.name), -len(c.distinct)))
    surest = [c for c in found if words.sample_rank(c.name) == words.sample_rank(found[0].name)]
    chosen = _finest(surest)
    if not (chosen and state.layout.counts) or words.sample_rank(chosen[0].name) == 0:
        return chosen
    # If an item has several rows at one site, and one in each year, the years divide the site.
    for end in range(len(surest), len(found) + 1):
        if tell_rows_apart(items + found[:end]):
            return _finest(found[:end])
    return chosen


def _finest(columns: list[Column]) -> list[Column]:
    """These columns without those that divide the rows no further, in the order of the table."""
    kept = list(columns)
    for column in reversed(columns):
        others = [c for c in kept if c is not column]
        if others and distinct_rows(others) == distinct_rows(kept):
            kept = others
    return sorted(kept, key=lambda c: c.index)


def find_samples(state: InferenceState, items: list[Column]) -> list[Column]:
    """The samples beside known items: by name, or else the one column that no item repeats in."""
    if named := named_samples(state, items):
        return named
    labels = [c for c in state.free if c.is_label or is_key(c, state.columns)]
    found = [c for c in labels if c not in items and c.repeats and _divides(c, items)]
    apart = _finest([c for c in found if state.layout.counts and is_sample_key(state, c, items)])
    if len(apart) == 1 and (apart[0].name or len(found) == 1):
        return apart
    if state.options.split and found:
        choices = {flags(samples=c.title): f"{cite(c.title)} does" for c in (apart or found)[:6]}
        raise AmbiguousInputError("No column is known to name the samples.", choices)
    return []


def is_sample_key(state: InferenceState, column: Column, items: list[Column]) -> bool:
    """Whether no item comes twice under one of its values, and that is more than chance.

    Where items hardly ever come again, any column tells them apart, as a clone's V gene does.
    """
    often = distinct_rows(items) <= 0.9 * len(column.cells) or not state.table.complete
    is_likely = often or column.is_grouped or column.name in words.SAMPLES
    return is_likely and tell_rows_apart([*items, column])


def beyond_doubt(state: InferenceState, items: list[Column], samples: list[Column]) -> bool:
    """Whether no other column could as well name the samples. If one could, ask when it matters."""
    ranks = {words.sample_rank(c.name) for c in samples}
    if not samples or 0 in ranks or state.layout.only is not None:
        return True
    if state.layout.counts and tell_rows_apart([*items, *samples]):
        return True
    others = [c for c in state.free if _could_be_sample(c, items, samples)]
    # A time is the sample only for want of a place.
    ways = [[c] for c in others if c.is_label and ranks == {2}]
    if state.layout.counts and others and tell_rows_apart([*items, *samples, *others]):
        ways.insert(0, _finest(samples + others))
    if ways and state.options.split:
        names = [titles(way) for way in (*ways, samples)]
        choices = {flags(samples=x): f"the rows of a sample agree in {cite(x)}" for x in names}
        raise AmbiguousInputError("Several columns could name the samples.", choices)
    return not ways


def _could_be_sample(column: Column, items: list[Column], samples: list[Column]) -> bool:
    if column.name in words.TRAITS or column.is_named_as_count or column.repeats <= 0.5:
        return False
    is_discrete = column.is_label or column.is_whole
    return is_discrete and _divides(column, items) and _divides(column, samples)


def _divides(column: Column, keys: list[Column]) -> bool:
    """Whether it tells apart rows that agree in `keys`, and names no kind of item."""
    if column.name in words.KINDS or column.is_named_as_item:
        return False
    return distinct_rows([*keys, column]) > distinct_rows(keys)


def filled_down(table: Table, options: Options, report: Report) -> Table:
    """Merged cells name a sample only once. Repeat the name, if the gaps can mean nothing else."""
    if table.layout.format or not (columns := _written_once(table, options)):
        return table
    names = cite([table.name(j) for j in columns])
    report.note(f"Filled down {names}, where only the first row of each sample names it.")
    return table.with_chunks(_filled(table, columns))


def _written_once(table: Table, options: Options) -> list[int]:
    """The columns of samples that are mostly empty, if each name in them begins a run of rows."""
    named, written = options.samples or words.SAMPLES, {}
    for j in range(min(table.width, OUTER)):
        if table.name(j) in named:
            cells = map(str.strip, table.head.column(j))
            written[j] = {row: cell for row, cell in enumerate(cells) if cell}
    columns = [j for j, names in written.items() if 0 < len(names) <= len(table.head) / 2]
    if not columns or columns[0] >= _LEFT:
        return []
    # Plots may be numbered anew in each site, but a site that comes twice was not written once.
    outer = written[columns[0]]
    is_once = 0 in outer and len(set(outer.values())) == len(outer) > 1
    if not is_once or not all(outer.keys() <= written[j].keys() for j in columns):
        return []
    # Items come again in other samples. In a plain list they do not, and the names are remarks.
    others = (c for c in profile(table) if c.index > columns[0] and c.index not in written)
    return columns if any(c.is_label and c.varies and c.repeats > 0.2 for c in others) else []


def _filled(table: Table, columns: list[int]) -> Iterator[Chunk]:
    names = dict.fromkeys(columns, "")
    for chunk, following in pairwise(chain(table.chunks(), [None])):
        assert chunk is not None
        flat = list(chunk.flat)
        # A total or a remark at the very end belongs to no sample.
        rows = len(without_footer(chunk.cells) if following is None else chunk)
        for j in columns:
            for place in range(j, rows * chunk.width, chunk.width):
                flat[place] = names[j] = flat[place].strip() or names[j]
        yield Chunk(flat, chunk.width, chunk.lines)
