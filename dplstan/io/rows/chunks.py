"""Split text into chunks of cells, quickly where it is regular and with care where it is not."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common import InputError, Report, cite, flags, words
from ..common.numbers import is_number
from .dialect import Dialect, Record, records

Row = tuple[int, list[str]]  # its number and its cells
CHUNK_CELLS = 2**18
_LONGEST_RECORD = 2**22


@dataclass(frozen=True)
class Chunk:
    """Some rows of a table."""

    flat: list[str]  # row after row: a list is what splitting gives, and a column is cheap to take
    width: int
    lines: NDArray[np.int64]  # the place of each row in the file

    @cached_property
    def cells(self) -> NDArray[Any]:
        """The cells as a matrix."""
        return np.fromiter(self.flat, object, len(self.flat)).reshape(-1, self.width)

    def column(self, index: int) -> list[str]:
        return self.flat[index :: self.width]

    def columns(self, indices: Sequence[int]) -> NDArray[Any]:
        """Some columns as a matrix."""
        if len(indices) == 1:  # without making a matrix of all the others
            return np.array(self.column(indices[0]), object)[:, None]
        return self.cells.take(indices, axis=1)

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: Any) -> "Chunk":
        return Chunk(self.cells[rows].ravel().tolist(), self.width, self.lines[rows])


def joined(chunks: list[Chunk]) -> Chunk:
    """Several chunks as one."""
    flat = list(chain.from_iterable(chunk.flat for chunk in chunks))
    return Chunk(flat, chunks[0].width, np.concatenate([chunk.lines for chunk in chunks]))


def make_chunk(rows: list[Row], width: int) -> Chunk:
    """A chunk of these rows, the short ones filled up with empty cells."""
    for number, row in rows:
        if len(row) > width:
            raise InputError(f"Row {number} has {len(row)} cells, but the table has {width}.")
    flat = chain.from_iterable(row + [""] * (width - len(row)) for _, row in rows)
    return Chunk(list(flat), width, np.array([number for number, _ in rows], np.int64))


class Splitter:
    """Turns blocks of lines into chunks: all at once if a block is regular, else line by line."""

    def __init__(self, dialect: Dialect, report: Report) -> None:
        self.dialect, self.report = dialect, report
        self.comments: list[str] = []
        # Rows with too many cells are an error, unless they prove to be remarks at the end.
        self.misfits: list[Record] = []

    def chunks(self, blocks: Iterable[str], skip: int) -> Iterator[Chunk]:
        """Yield the rows that follow the first `skip` lines, without blank rows and comments."""
        line, held = skip + 1, ""
        for block in chain(blocks, [""]):
            if skip:
                *skipped, block = block.split("\n", skip)
                skip -= len(skipped)
                if not block:
                    continue
            if held and block and '"' not in block and len(held) <= _LONGEST_RECORD:
                held += block
                continue
            last, block, held = not block or len(held) > _LONGEST_RECORD, held + block, ""
            if (chunk := self._regular(block, line)) is None:
                found, held = records(block, self.dialect, last=last)
                chunk = self._irregular(found, line)
            line += block.count("\n") - held.count("\n")
            if len(chunk):
                yield chunk
        if not all(words.is_remark(text) for _, text in self.misfits):
            raise self._misfit()
        self.report.note("Skipped remarks", self.comments + [text for _, text in self.misfits], 4)

    def _regular(self, block: str, line: int) -> Chunk | None:
        separator, width = self.dialect.separator, self.dialect.width
        if not block or self.misfits or (separator and "#" in block and "\n#" in f"\n{block}"):
            return None
        if block.endswith("\n```\n"):  # the fence around a pasted list
            return self._regular(block.removesuffix("```\n"), line)
        if separator == " ":
            block = _single_spaced(block)
        if separator and f"\n{separator * (width - 1)}\n" in f"\n{block}":
            return None
        quoted = '"' in block and not self.dialect.tallied
        flat = self._quoted(block) if quoted else self._unquoted(block)
        if flat is None:
            return None
        chunk = Chunk(flat, width, np.arange(line, line + len(flat) // width))
        return chunk if separator or all(flat) else chunk[chunk.cells[:, 0] != ""]

    def _unquoted(self, block: str) -> list[str] | None:
        separator, width = self.dialect.separator, self.dialect.width
        if not separator:
            return block.split("\n")[:-1]
        # Each line end becomes a cell, so that one split also shows whether all rows are as wide.
        marked = block.replace("\n", f"{separator}\n{separator}")
        flat, rows = marked.split(separator), (len(marked) - len(block)) // 2
        if len(flat) != rows * (width + 1) + 1 or flat[width :: width + 1].count("\n") != rows:
            return None
        del flat[-1], flat[width :: width + 1]
        return flat

    def _quoted(self, block: str) -> list[str] | None:
        separator, width = self.dialect.separator, self.dialect.width
        simple = separator and _has_simple_quotes(block, separator)
        if simple and (plain := self._unquoted(block.replace('"', ""))):
            return plain
        lines = block.split("\n")[:-1]
        if not separator:
            # Quotes around words make no two of them alike, and may be part of them.
            bare = {line: line.strip('"') for line in set(lines) if is_number(line.strip('"'))}
            bare['""'] = ""  # how CSV writes an empty row of one column
            return list(map(bare.get, lines, lines))
        flat: list[str] = []
        try:
            for row in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
                if len(row) != width or not any(row):
                    return None
                flat += row
        except csv.Error:
            return None
        return flat if len(flat) == width * len(lines) else None

    def _irregular(self, found: list[Record], first: int) -> Chunk:
        rows, width = [], self.dialect.width
        for index, line in found:
            cells = self.dialect.cells(line)
            if not "".join(cells).strip():
                continue
            if len(cells) != width and line.startswith(("#", "%", "```")):
                if len(self.comments) < 100:
                    self.comments.append(line)
            elif len(cells) > width:
                self.misfits.append((first + index, line))
                if len(self.misfits) > 10:
                    raise self._misfit()
            elif self.misfits:
                raise self._misfit()
            else:
                rows.append((first + index, cells))
        return make_chunk(rows, width)

    def _misfit(self) -> InputError:
        number, line = self.misfits[0]
        return InputError(
            f"Line {number} has {len(self.dialect.cells(line))} cells, but the table has "
            f"{self.dialect.width}: {cite(line)}. Put quotes around a cell that holds the "
            f"separator, or use {flags(format='text')} for running text."
        )


def _has_simple_quotes(block: str, separator: str) -> bool:
    """Whether the quotes come in pairs around plain cells, so that they can just be removed."""
    codes = np.frombuffer(f"\n{block}".encode(errors="replace"), np.uint8)
    quotes = np.flatnonzero(codes == ord('"'))
    if quotes.size % 2:
        return False
    opening, closing = quotes[0::2], quotes[1::2]
    is_edge = (codes == ord(separator)) | (codes == ord("\n"))
    edges = np.flatnonzero(is_edge)
    next_edge = edges[np.searchsorted(edges, opening)]
    return bool((is_edge[opening - 1] & (next_edge == closing + 1) & (closing > opening + 1)).all())


def _single_spaced(block: str) -> str:
    block = block.replace("\t", " ")
    while "  " in block:
        block = block.replace("  ", " ")
    return block.replace("\n ", "\n").replace(" \n", "\n").lstrip(" ")
