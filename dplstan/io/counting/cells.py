"""Count the cells of a table as its layout says. This is the only loop over the rows."""

import re
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...data.edges import ENDS, MOST_COMPARED, Edges, describe_edges
from ..common import InputError, Layout, Options, Report, cite, flags, words
from ..common.layout import ITEMS_IN_ROWS, SAMPLES_IN_ROWS, WIDE, Columns, Notation
from ..common.numbers import ABSENT, UNKNOWNS, Numbers, is_number, says_missing
from ..rows import Chunk, Table
from ..rows.table import OUTER
from .labels import Codes, Numbering, Serial, merged, tidy
from .matrix import CountMatrix, Counts, Fault, MatrixBuilder
from .order import sort_of

_OPEN_ENDED = re.compile(r"\s*(?:(>=?|≥)\s*(\d{1,15})|(\d{1,15})\s*\+)\s*")
_BROKEN = re.compile(r"\S *[\t\n]\s*\S")
_PUNCTUATION = ".,;:!?()[]\"'“”‘’«»—-_*"
_FOOTER, _MOST_FAULTS = 8, 64


class _Key:
    """Numbers the rows: by their cells in `columns`, or if there are none, one after another."""

    def __init__(self, columns: Columns, labels: Columns) -> None:
        self.columns, self.shown = columns, columns or labels
        self.numbering, self._rows = Numbering(), 0

    def __call__(self, chunk: Chunk) -> Codes:
        names, *more = [chunk.column(j) for j in self.shown] or [[]]
        if more:
            rows = zip(*(map(str.strip, cells) for cells in (names, *more)), strict=True)
            names = [" / ".join(row) if any(row) else "" for row in rows]
        if self.columns:
            return self.numbering(names)
        self.numbering.names.extend(names)
        self._rows += len(chunk)
        return np.arange(self._rows - len(chunk), self._rows, dtype=np.int32)

    def names(self) -> Sequence[str]:
        return self.numbering.names if self.shown else Serial(self._rows)


class Counting:
    """One pass over a table, of which `count` gives the counts by item and sample."""

    def __init__(self, table: Table, layout: Layout, options: Options, report: Report) -> None:
        self.table, self.layout, self.options, self.report = table, layout, options, report
        self.columns, self.keys = layout.counts or (), layout.items or ()
        self.degree = layout.degree or options.degree
        mark = options.decimal or table.decimal
        self.numbers = Numbers(mark, table.dialect.separator, layout.absent)
        self.items = _Key(self.keys, layout.labels)
        self.samples = _Key(layout.samples or (), layout.labels)
        self.has_samples = bool(layout.samples) or layout.format == SAMPLES_IN_ROWS
        self.documents = table.documents if layout.samples == table.layout.samples else None
        top = [cell for j in self.keys for cell in table.head.column(j)[:200]]
        self.has_ids = layout.format == "spectrum" or 2 * sum(map(is_number, top)) > len(top)
        # Of several columns that name the sample together, each also describes it.
        naming = () if self.samples.columns[1:] else self.samples.shown[:1]
        used = {*self.keys, *self.columns, *naming}
        others = sorted(set(range(table.width)) - used)[:OUTER] if options.split else []
        # The other columns, for as long as each has one value in each sample.
        self.constant = {j: dict[int, str]() for j in others if self.has_samples}
        self.faults: dict[int, dict[int, Fault]] = {}
        self.absences, self.bad, self.rows = Counter[str](), 0, 0
        self.edges = _EdgeList(self.items.numbering if self.degree == "total" else None)
        self.nameless, self.open_ended, self.zeros = "", False, 0

    def count(self) -> CountMatrix:
        layout, format = self.layout, self.layout.format
        in_stream = self.options.ordered and bool(self.keys) and format not in ("spectrum", *WIDE)
        builder = MatrixBuilder(ordered=in_stream)
        for chunk, counts in self._counted():
            items, samples = self._items(chunk, counts), self._samples(chunk)
            if counts is None:
                builder.add(items, None, samples)
                continue
            rows, columns = np.nonzero(counts)
            values = counts[rows, columns]
            items = columns if format == SAMPLES_IN_ROWS else items[rows]
            if format == ITEMS_IN_ROWS:
                samples = columns
            elif samples is not None:
                samples = samples[rows]
            if (bad := values < 0).any():
                owners = np.zeros_like(rows) if samples is None else samples
                self._note_faults(chunk, *(x[bad] for x in (rows, columns, items, owners)))
                items, values = items[~bad], values[~bad]
                samples = None if samples is None else samples[~bad]
            builder.add(items, values, samples)
        counted = self._named(builder)
        counted.sorted_by = sort_of(self.table, layout, numeric=self.has_ids) if in_stream else ""
        self._conclude()
        if format == "edges" and self.rows:
            is_known = layout.directed or layout.degree is not None or self.options.states_degree
            counted.edges = self.edges.finish(self.degree, self.report, has_direction=is_known)
        return counted

    def _counted(self) -> Iterator[tuple[Chunk, Counts | None]]:
        """Each chunk of data, with the numbers in its columns of counts."""
        columns: Any = np.array(self.columns)
        for chunk in self._body():
            counts = self.numbers.counts(chunk.columns(columns)) if self.columns else None
            self.zeros += 0 if counts is None else int((counts == 0).sum())
            if counts is not None and counts.size and counts.min() < 0:
                gaps = np.flatnonzero((counts < 0).all(axis=1))
                if empty := [row for row in gaps if not "".join(chunk.cells[row]).strip()]:
                    kept = np.delete(np.arange(len(chunk)), empty)
                    chunk, counts = chunk[kept], counts[kept]
                if (absent := counts == ABSENT).any():
                    self.absences.update(map(str.strip, chunk.columns(columns)[absent]))
                    counts[absent] = 0
            if len(chunk):
                self.rows += len(chunk)
                yield chunk, counts

    def _body(self) -> Iterator[Chunk]:
        """The rows without repeats of the header, and without remarks at the end."""
        held, header = deque[Chunk](), self.table.header
        for chunk in self.table.chunks():
            if chunk.lines[0] < self.layout.start:
                chunk = chunk[chunk.lines >= self.layout.start]
            if header and len(header) > 1 and header[-1] in chunk.column(len(header) - 1):
                again = (chunk.cells == np.array(header, object)).all(axis=1)
                if again.any():
                    self.report.note("Skipped the header where it comes again.")
                    chunk = chunk[~again]
            if self.table.dialect.tallied and "" in chunk.column(1):
                self.report.note("Skipped the count of empty lines.")
                chunk = chunk[chunk.cells[:, 1] != ""]
            held.append(chunk)
            while sum(map(len, held)) - len(held[0]) >= _FOOTER:
                yield held.popleft()
        remarks = {} if self.layout.exact else self._footer(held)
        self.report.note("Skipped below the data", list(remarks.values())[::-1], 4)
        yield from (c[~np.isin(c.lines, list(remarks))] if remarks else c for c in held)

    def _footer(self, chunks: deque[Chunk]) -> dict[int, str]:
        """The last rows that are remarks, by their lines. Totals are judged later."""
        last = [(chunk, row) for chunk in chunks for row in range(len(chunk))[-_FOOTER:]]
        remarks = {}
        for chunk, row in last[:0:-1][:_FOOTER]:
            cells = [x.strip() for x in chunk.flat[row * chunk.width : (row + 1) * chunk.width]]
            filled = list(filter(None, cells))
            if filled and self._is_remark(cells, filled):
                remarks[int(chunk.lines[row])] = " ".join(filled[:50])
            elif cells[0] and not any(map(words.is_summary, filled[:3])):
                break
        return remarks

    def _is_remark(self, cells: list[str], filled: list[str]) -> bool:
        keys, samples = [cells[j] for j in self.keys], [cells[j] for j in self.samples.columns]
        if self.table.width == 1 and keys:
            return False
        named = list(filter(None, keys + samples))
        is_total = keys and samples and named and all(map(words.is_total, named))
        if is_total or (self.has_ids and any(map(words.is_summary, [cells[0], *keys]))):
            return True
        values = [cells[j] for j in self.columns[:OUTER]]
        if any(map(is_number, values)) or not words.is_remark(" ".join(filled[:50])):
            return False
        if len(filled) == 1:
            is_item = not (values or self.has_ids) and any(keys)
            return not (is_item or says_missing(filled[0]) or is_number(filled[0]))
        if not values:
            return self.has_ids and not is_number(keys[0])
        # Spaces divide a sentence into cells, but a bad count is still a bad count.
        spaced = self.table.dialect.separator == " " or words.is_total(filled[0])
        return spaced and not any(map(says_missing, values))

    def _items(self, chunk: Chunk, counts: Counts | None) -> Any:
        """The item of each row, or the two of an edge."""
        if self.layout.format == SAMPLES_IN_ROWS:
            return None
        if self.layout.format == "spectrum":
            return self.items.numbering(self._sizes(chunk))
        if self.layout.format != "edges":
            return self.items(chunk)
        ends = [chunk.column(j) for j in self.keys]
        for column, nodes in zip(self.keys, ends, strict=True):
            # NA is a name among names, but a gap among numbers.
            if self.has_ids and not "".join(nodes).encode(errors="replace").isdigit():
                gaps = list(filter(says_missing, set(nodes)))
            else:
                gaps = [] if all(nodes) else [""]
            if gaps:
                place = self.table.place(chunk.lines[min(map(nodes.index, gaps))], column)
                raise InputError(f"The node {place} is missing.")
        numbers = np.column_stack([self.items.numbering(ends[end]) for end in ENDS[self.degree]])
        self.edges.add(ends, numbers, counts)
        return numbers

    def _sizes(self, chunk: Chunk) -> list[str]:
        sizes = self.numbers.counts(chunk.columns(self.keys))[:, 0]
        for row in np.flatnonzero(sizes < 0):
            cell = chunk.cells[row, self.keys[0]]
            if not (bound := _OPEN_ENDED.fullmatch(cell)):
                place = self.table.place(chunk.lines[row], self.keys[0])
                raise InputError(self.numbers.complaint(cell, place, "size"))
            sizes[row], self.open_ended = int(bound[2] or bound[3]) + (bound[1] == ">"), True
        return list(map(str, sizes.tolist()))

    def _samples(self, chunk: Chunk) -> Any:
        """The sample of each row, if the rows have any."""
        if not self.has_samples:
            return None
        if self.documents:
            return self.numbers.counts(chunk.columns(self.samples.columns))[:, 0] - 1
        before, samples = len(self.samples.names()), self.samples(chunk)
        if self.samples.columns and len(self.samples.names()) > before and not self.nameless:
            column = self.samples.columns[0]
            if "" in (names := chunk.column(column)):
                place = self.table.place(chunk.lines[names.index("")], column)
                self.nameless = f"The sample {place} is missing. Fill it in, or remove the row."
        for column, known in list(self.constant.items()):
            pairs = set(zip(samples.tolist(), chunk.column(column), strict=True))
            if any(value and known.setdefault(sample, value) != value for sample, value in pairs):
                del self.constant[column]
        return samples

    def _note_faults(self, chunk: Chunk, rows: Any, columns: Any, items: Any, samples: Any) -> None:
        """Keep the first cells of each sample that hold no count: they may prove to be margins."""
        self.bad += len(rows)
        open_ = ~np.isin(samples, [s for s, found in self.faults.items() if -1 in found])
        cells = np.column_stack([rows, columns, items.reshape(len(rows), -1)[:, 0], samples])
        for row, index, item, sample in cells[open_].tolist():
            if -1 in (found := self.faults.setdefault(sample, {})):
                continue
            cell = chunk.flat[row * chunk.width + self.columns[index]]
            place = self.table.place(chunk.lines[row], self.columns[index])
            if self.layout.format == "edges":
                complaint = self.numbers.complaint(cell, place, "weight")
                remedy = f"To count each edge once, use {flags(counts='none')}."
                raise InputError(f"{complaint} {remedy}")
            complaint = self.numbers.complaint(cell, place)
            if says_missing(cell) and self.layout.format == "counts" and self.table.width > 1:
                way = flags(where=f"{self.table.name(self.columns[index])}!=")
                complaint += f" The option {way} leaves out the rows that have no count."
            fault = Fault(cell.strip(), complaint)
            found.setdefault(item if len(found) < _MOST_FAULTS else -1, fault)
        hopeless = self.bad > 10**4 + _FOOTER * len(self.columns)
        if hopeless and not (self.options.split or self.options.drop or self.layout.only):
            raise InputError(next(iter(next(iter(self.faults.values())).values())).message)

    def _named(self, builder: MatrixBuilder) -> CountMatrix:
        table, layout = self.table, self.layout
        headings = [tidy(table.name(j)) for j in self.columns]
        items, samples = self.items.names(), self.samples.names() if self.has_samples else ()
        if layout.format == SAMPLES_IN_ROWS:
            items = headings if table.header else Serial(len(headings))
        elif layout.format == ITEMS_IN_ROWS:
            samples = headings
        if self.documents:
            samples = Serial(self.documents())
        counted = builder.finish(layout, items, samples)
        counted.in_order |= layout.format in WIDE or self.documents is not None
        counted.faults, counted.nameless = self.faults, self.nameless
        counted.has_zeros, counted.open_ended = self.zeros > 0, self.open_ended
        counted.shared = layout.format != "spectrum"
        counted.metadata = {
            table.name(j): [known.get(i, "").strip() for i in range(len(samples))]
            for j, known in self.constant.items()
            if known
        }
        counted.notation = Notation(table.kinds, self.numbers.decimal, table.dialect.separator)
        if self.samples.columns and not self.documents:
            names, groups = merged(self.samples.numbering.names)
            if groups is not None:
                counted.group_samples(names, groups)
        if self.keys:
            counted.group_items(*merged(self.items.numbering.names))
        elif layout.samples and layout.format == "counts":
            counted.match_items()
        counted.plain_words = self._are_words(counted.items)
        return counted

    def _are_words(self, items: Sequence[str]) -> bool:
        in_rows = self.layout.format != SAMPLES_IN_ROWS
        headings = [self.table.name(j) for j in self.items.shown if in_rows]
        if any(name in words.TAXA for name in headings):
            return False
        if any(name in words.WORDS for name in headings) and "item" not in headings:
            return True
        some = [items[i] for i in range(0, len(items), len(items) // 50 + 1)]
        some = [x.strip(_PUNCTUATION) for x in some]  # as a split at spaces leaves it
        plain = [x for x in some if x.replace(" ", "").isalpha() and not words.BINOMIAL.match(x)]
        if len(items) <= 300 and {"the", "of", "and"} <= set(items):
            return True
        lower = not in_rows and all(map(str.islower, plain))
        return 2 * len(plain) > len(some) and (len(items) > 300 or self.table.width == 1 or lower)

    def _conclude(self) -> None:
        report = self.report
        for mark, cells in self.absences.items():
            what = f"cells that say {mark!r}" if mark else "empty cells"
            sure = self.layout.format in WIDE and mark.casefold() not in UNKNOWNS
            text = f"Read {cells:,} {what} as 0."
            if (sure and cells >= self.zeros) or self.layout.exact:
                report.note(text)
            else:
                doubt = "{read} If those counts are unknown, n is too low."
                report.warn("gaps_read_as_zero", doubt, read=text)
        is_long = self.samples.columns and not self.layout.exact
        for names in (self.items.numbering.names, self.samples.numbering.names) if is_long else ():
            batches = (x for x in names.batches if "\n" in x or "\t" in x)
            if broken := [name for x in batches for name in x.split("\0") if _BROKEN.search(name)]:
                text = "Each of these was taken as one name, though it holds a tab or a line break"
                report.warn("broken_names", text + ": {names}.", names=cite(broken, 3))
        if self.numbers.decimal == "," and self.options.decimal is None:
            report.note("Read numbers with a decimal comma, so that 1.234 is 1234.")
        if self.layout.format == "edges" and not self.layout.exact:
            report.note(degree_note(self.degree, weighted=bool(self.columns)))
            if self.rows > 50 and self.table.head.flat[self.keys[1]].strip() == str(self.rows - 1):
                report.warn(
                    "doubtful_header",
                    "The first row was counted as an edge, but seems to give the numbers of nodes "
                    "and edges. If so, put a # before it.",
                )


def degree_note(degree: str, *, weighted: bool) -> str:
    """Say which degrees were counted."""
    where = {"out": "its source", "in": "its target", "total": "both its ends"}[degree]
    weight = ", as often as its weight says" if weighted else ""
    return f"Counted each edge at {where} ({flags(degree=degree)}){weight}."


class _EdgeList:
    """Keeps the first edges of a table, to compare them with each other."""

    def __init__(self, nodes: Numbering | None) -> None:
        """`nodes` is given if the counting numbers both ends of each edge anyway."""
        self._nodes, self._pairs = nodes or Numbering(), list[Codes]()
        self._rows, self._heavy = 0, False

    def add(self, ends: list[list[str]], counted: Codes, weights: Counts | None) -> None:
        """Take the sources and the targets of some rows, and the numbers of the `counted` ends."""
        self._heavy |= weights is not None and bool((weights > 1).any())
        self._rows += len(counted)
        if self._rows <= MOST_COMPARED or not self._pairs:
            pairs = counted if counted.shape[1] == 2 else np.column_stack([*map(self._nodes, ends)])
            self._pairs.append(pairs if weights is None else pairs[weights[:, 0] > 0])

    def finish(self, degree: str, report: Report, *, has_direction: bool) -> Edges:
        """Describe the edges. Without a known direction, warn of what the sources alone miss."""
        pairs, same = np.concatenate(self._pairs), merged(self._nodes.names)[1]
        pairs, complete = pairs if same is None else same[pairs], self._rows <= MOST_COMPARED
        edges = describe_edges(pairs, degree, heavy=self._heavy, complete=complete)
        if not (has_direction or edges.both_ways):
            nodes, sources = (np.count_nonzero(np.bincount(x.flat)) for x in (pairs, pairs[:, 0]))
            lost = f"{nodes - sources:,} of the {nodes:,} nodes" if complete else "some nodes"
            report.warn(
                "one_end_counted",
                "Each edge was counted at its source only{lost}. If the network is undirected and "
                "lists each edge once, use {total}. If it is directed, {out} confirms this.",
                lost=f", which leaves out {lost}" if nodes > sources else "",
                total=flags(degree="total"),
                out=flags(degree="out"),
            )
        return edges
