"""Tables that name each sample only in its first row, as merged cells leave them."""

from collections.abc import Iterator
from itertools import chain, pairwise

from ...common import Options, Report, cite, words
from ...rows import Chunk, Table
from ...rows.table import OUTER
from .columns import profile, without_footer

# The names of such groups stand at the left.
_LEFT = 3


def filled_down(table: Table, options: Options, report: Report) -> Table:
    """The table with the name of its sample in every row, if the gaps can mean nothing else."""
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
