"""Decide what kind of table this is, or ask. The options come first, then names, then numbers."""

from dataclasses import replace

import numpy as np

from ....base.errors import InputError
from ..common import vocabulary as words
from ..common.layout import ITEMS_IN_ROWS, SAMPLES_IN_ROWS, WIDE, Layout
from ..common.numbers import is_number
from ..common.options import Options
from ..common.report import Question, Report, excerpt, excerpts, flags
from ..rows.table import Table
from . import counts, pairs, wide
from .columns import Case, Column, indices, profile, tell_rows_apart
from .edges import edges_layout, likely_ends, look_like_edges, named_ends, remarks_say_network
from .long import long_layout, one_each
from .stated import stated

_EDGES = {"--format edges": "each row is an edge: source, target and perhaps a weight"}
_SPECTRUM = {"--format spectrum": "each row is a count and the number of items that have it"}
_TEXT = {"--format text": "this is running text"}


def find_layout(table: Table, options: Options, report: Report) -> Layout:
    """The whole layout of `table`: what the options and its tool state, and a guess at the rest."""
    layout = stated(table, options)
    layout = replace(layout, start=layout.start or int(table.head.lines[0]))
    column = None if options.unweighted else options.column
    if column is not None and (table.documents or (layout.format in WIDE)):
        layout, column = replace(layout, only=column), None
    known = None not in (layout.format, layout.items, layout.samples, layout.counts)
    keys = {"edges": 2, "spectrum": 1}.get(layout.format or "")
    known = known and keys in (None, len(layout.items or ()))
    if known and column is None and layout.format not in WIDE and table.layout.format:
        is_tokens = layout.format == "counts" and not layout.counts
        return replace(layout, format="tokens") if is_tokens else layout
    studied, dropped = profile(table), set(map(str.casefold, options.drop))
    report.dropped.update(dropped.intersection(c.name.casefold() for c in studied if c.name))
    columns = [c for c in studied if not (c.is_empty or (c.name and c.name.casefold() in dropped))]
    if not columns:
        raise InputError("There are no data.")
    return _Judge(Case(table, layout, options, report, studied, columns)).layout(column)


class _Judge:
    """One table under one set of options. Each method deals with one kind of evidence."""

    def __init__(self, case: Case) -> None:
        self.case, self.table, self.options = case, case.table, case.options
        self.columns = [c for c in case.columns if c.index not in (case.layout.samples or ())]
        # pandas and R number the rows, in a first column without a name.
        first = case.columns[0]
        name = words.key(first.name.removeprefix("Unnamed: 0"))
        unnamed = self.table.header is not None and not name
        if unnamed and first in self.columns and len(self.columns) > 1 and first.is_whole:
            if first.is_serial or len(self.columns) > 2:
                self.columns.remove(first)
            if first.is_serial and not any(c.is_numeric for c in self.columns):
                case.columns = case.columns[1:]

    def layout(self, column: str | None) -> Layout:
        if column is not None:
            self._take_column(column)
        layout = self.case.layout
        format = layout.format
        if format in WIDE or (len(layout.counts or ()) > 1 and format in (None, "counts")):
            return wide.wide_layout(self.case)
        if format in ("counts", "tokens"):
            return long_layout(self.case)
        if format == "spectrum":
            return self._spectrum()
        if format == "edges":
            return self._edges()
        if layout.items:
            return self._wide_or_long()
        if pair := self._named_spectrum():
            self._refuse_records_of_sizes(*pair)
            return self._spectrum()
        if named_ends(self.columns):
            return self._edges()
        if layout.samples or layout.counts is not None:
            return self._edges() if self._are_stated_edges() else self._wide_or_long()
        self._refuse_damage()
        if not any(c.is_numeric for c in self.columns):
            return self._only_words()
        return self._only_numbers() if all(c.is_numeric for c in self.columns) else self._labelled()

    def _list(self, count: Column) -> Layout:
        return long_layout(self.case.settle(counts=(count.index,)))

    def _tokens(self, item: Column) -> Layout:
        return long_layout(self.case.settle(items=(item.index,), counts=()))

    def _edges(self) -> Layout:
        return edges_layout(self.case, self.columns)

    def _take_column(self, name: str) -> None:
        """`--column` names the counts, the tokens or the weights, or else the one sample."""
        case, layout = self.case, self.case.layout
        is_open = layout.format is None and not (layout.items or layout.samples)
        is_wide = is_open and not self._named_spectrum() and wide.looks_wide(case)
        if not self.table.named(name):
            holders = [c for c in case.columns if name.casefold() in map(str.casefold, c.distinct)]
            holders = [c for c in holders if c.is_label or c is case.columns[0]]
            in_rows = is_wide and wide.likely_way_round(*wide.divide(case)) == SAMPLES_IN_ROWS
            if in_rows or (is_wide and holders and not name.isdecimal()):
                self.case.settle(format=SAMPLES_IN_ROWS, only=name)
                return
            is_place = name.isdecimal() and int(name) <= self.table.width
            if not is_place and (layout.samples or any(c.repeats for c in holders)):
                self.case.settle(only=name)
                return
        index = self.table.find(name)
        if index in (layout.samples or ()):
            raise InputError(f"{flags(column=name)}: this column names the samples.")
        chosen = next(iter(case.at((index,))), None)
        in_records = chosen and layout.samples and (chosen.is_label or len(self.columns) == 1)
        is_text = chosen and not (chosen.is_numeric or chosen.is_empty or self.options.items)
        if layout.format == "tokens" or ((is_text or in_records) and not self.options.format):
            self.case.settle(format="tokens", items=(index,), counts=())
        elif is_wide and not (named_ends(self.columns) or look_like_edges(case, self.columns)):
            if wide.vote_of_names(case) < 0:
                case.report.warnings.append(
                    f"The columns seem to be items, so these are the counts of {excerpt(name)} in "
                    "each sample. To take one sample, give the label of its row to --column."
                )
                self.case.settle(format="counts", counts=(index,))
            else:
                self.case.settle(format=ITEMS_IN_ROWS, only=name)
        else:
            self.case.settle(counts=(index,))

    def _are_stated_edges(self) -> bool:
        """Whether a table whose samples or counts are stated is an edge list."""
        chosen = self.case.layout.counts
        if any(c.is_named_as_count for c in self.columns[:2]):
            return False
        if not look_like_edges(self.case, self.columns):
            return False
        if not chosen:
            return True
        if chosen[0] <= self.columns[1].index:
            return False
        if self.columns[0].is_numeric or self.options.degree != "out" or self.case.layout.samples:
            return True
        self.case.report.notes.append("Each row is an item; --format edges sums them by node.")
        return False

    def _wide_or_long(self) -> Layout:
        """One column of labels beside many of counts is the edge of a wide table."""
        case, layout = self.case, self.case.layout
        if layout.counts is not None or (layout.items and layout.samples):
            return long_layout(case)
        others = [c for c in case.free if c.is_label and c.repeats]
        if layout.samples:
            rival = any(c.is_named_as_item for c in others)
        else:
            rival = any(c.name in words.SAMPLES for c in others)
        found = counts.candidates(case)
        named = all(c.is_named_as_count for c in found)
        keys_differ = not any(c.repeats for c in case.at(layout.items or layout.samples))
        if len(found) > 1 and not (named or rival) and (keys_differ or wide.looks_wide(case)):
            return wide.wide_layout(case)
        return long_layout(case)

    def _named_spectrum(self) -> list[Column] | None:
        """The sizes and the clusters, if the header names them."""
        columns = self.columns
        numeric = [c for c in columns if c.is_numeric]
        sizes = [c for c in numeric if c.name in words.SIZES]
        clusters = [c for c in numeric if c.name in words.CLUSTERS]
        if len(columns) > 8:
            return None
        if not (sizes and clusters):
            if len(numeric) < len(columns):
                return None
            if sizes:
                clusters = [c for c in numeric if c.name in words.VAGUE_CLUSTERS]
            else:
                sizes = [c for c in numeric if c.name in words.VAGUE_SIZES]
            if not (sizes and clusters) or (sizes[0].repeats and not self.case.layout.samples):
                return None
        return [sizes[0], clusters[0]]

    def _spectrum(self, *pair: Column) -> Layout:
        layout = self.case.layout
        found = indices(pair or self._named_spectrum() or [c for c in self.columns if c.is_numeric])
        sizes = layout.items or [j for j in found if (j,) != layout.counts][:1]
        clusters = layout.counts or [j for j in found if j not in sizes][:1]
        if len(sizes) != 1 or len(clusters) != 1:
            raise InputError("A spectrum needs two columns of numbers, the size and the clusters.")
        samples = layout.samples or ()
        self.case.settle(format="spectrum", items=(*sizes,), counts=(*clusters,), samples=samples)
        self.case.note_uncounted(c for c in self.case.free if c in self.columns)
        return self.case.layout

    def _refuse_records_of_sizes(self, sizes: Column, clusters: Column) -> None:
        """A table of sites may have a depth and a number of species."""
        order = np.argsort(sizes.values)
        falling = np.nanargmax(clusters.values[order]) <= len(order) / 3
        labels = [c for c in self.columns if not c.is_numeric and c.varies]
        if labels and (sizes.repeats or not (falling or sizes.is_rising)):
            each = {
                flags(format="spectrum", samples=c.title): f"each {excerpt(c.title)} has a spectrum"
                for c in labels[:2]
                if c.repeats
            }
            raise Question(
                f"{excerpt(sizes.title)} and {excerpt(clusters.title)} are named as in a spectrum, "
                "but their numbers do not look like one.",
                each | _SPECTRUM | counts.choices([sizes, clusters], "counts"),
            )

    def _refuse_damage(self) -> None:
        """What is left of a damaged table would pass for another format."""
        for remark in self.table.remarks:
            if self.table.header is None and all(map(is_number, remark.split())):
                raise InputError(
                    f"The line {excerpt(remark)} above the data does not fit their "
                    f"{self.table.width} columns. If it is not data, name the --format to skip it."
                )
        vital = (words.SIZES, words.SOURCES, words.TARGETS, words.CLUSTERS)
        for name in (c.name for c in self.case.studied if c.is_empty and self.table.width <= 3):
            if any(name in names for names in vital) or words.count_rank(name) is not None:
                raise InputError(f"The column {excerpt(name)} is empty.")

    def _wide_or_edges(self) -> Layout:
        """A wide table, unless nothing labels its rows and its few columns could be edges."""
        columns = self.case.columns
        numeric = [c for c in columns if c.is_numeric]
        labelled = any(c.repeats < 0.5 and not c.is_time for c in columns[:2])
        plain = labelled or len(numeric) > 5 or all(c.is_sparse for c in numeric)
        doubtful = not (plain or self.options.split) and pairs.judge_pair(*numeric[:2]) == "edges"
        if doubtful and not wide.vote_of_names(self.case):
            doubt = "These columns of numbers can be edges or samples."
            raise Question(doubt, _EDGES | wide.WAYS_ROUND)
        return wide.wide_layout(self.case)

    def _only_words(self) -> Layout:
        columns = self.columns
        if len(columns) == 1:
            return self._tokens(columns[0])
        if look_like_edges(self.case, columns):
            return self._edges()
        if item := self._item_of_records():
            return self._tokens(item)
        if len(self.table.head) == 1:
            raise InputError("There is only one row, and it holds no counts.")
        doubt = f"None of the {len(columns)} columns holds counts."
        raise Question(doubt, one_each(columns) | _EDGES | _TEXT)

    def _item_of_records(self) -> Column | None:
        items = [c for c in self.columns if c.is_named_as_item]
        return items[0] if len(items) == 1 and items[0].repeats > 0.2 else None

    def _only_numbers(self) -> Layout:
        columns = [c for c in self.columns if not c.is_named_as_measure or c.is_sparse]
        columns = columns if len(columns) > 1 else self.columns
        if len(columns) == 1:
            return self._one_number(columns[0])
        if self.table.dialect.tallied and self.table.width == 2:
            return self._tallied_numbers(*columns)
        if len(columns) == 2:
            return self._two_numbers(*columns)
        if self.table.header is not None:
            return self._labelled()
        if look_like_edges(self.case, self.columns) and not any(c.is_sparse for c in columns[2:]):
            return self._edges()
        if all(c.is_whole for c in columns[:2]) and pairs.judge_pair(*columns[:2]) == "spectrum":
            return self._spectrum()
        many = len(columns) > 3 and (len(self.table.head) == 1 or wide.looks_wide(self.case))
        if many or self.options.split:
            return self._wide_or_edges()
        raise Question(
            f"There are {len(columns)} columns of numbers and no header.",
            _EDGES | _SPECTRUM | wide.WAYS_ROUND | counts.choices(columns[:3], "counts"),
        )

    def _one_number(self, column: Column) -> Layout:
        is_end = column.name in words.SOURCES or column.name in words.TARGETS
        if is_end or (column.is_named_as_label and column.repeats):
            return self._tokens(column)
        if not column.is_named_as_count and self.table.width == 1:
            self.case.report.notes.append(
                "Each number was taken as the count of one item. If they are ids, one for each "
                "observation, use --format tokens."
            )
        return self._list(column)

    def _tallied_numbers(self, count: Column, labels: Column) -> Layout:
        order = np.argsort(labels.values)
        if not pairs.is_spectrum(labels.values[order], count.values[order]):
            return self._list(count)
        raise Question(
            "This is the output of uniq -c, run on numbers that may be ids or counts.",
            {flags(format="counts"): "they are ids"}
            | {flags(format="spectrum", counts=count.title): "they are counts"},
        )

    def _two_numbers(self, first: Column, second: Column) -> Layout:
        for ids, count in ((first, second), (second, first)):
            # k may be a degree, and "species" may say how many species there are.
            tallies = ids.repeats > 0 and pairs.judge_pair(count, ids) == "spectrum"
            are_ids = ids.is_named_as_label and not (words.key(ids.name) == "k" or tallies)
            if are_ids and count.is_named_as_count:
                return self._list(count)
        if first.is_whole and not second.is_whole:
            return self._list(second)  # counting will say what is wrong with it
        if look_like_edges(self.case, self.columns) and self.columns[:2] == [first, second]:
            return self._edges()
        if first.name and first.repeats and wide.looks_wide(self.case):
            return self._wide_or_edges()
        format = pairs.judge_pair(first, second)
        if format is None and first.repeats and pairs.judge_pair(second, first) == "spectrum":
            return self._spectrum(second, first)
        vague = first.name in words.VAGUE_SIZES and second.name in words.VAGUE_CLUSTERS
        likely = (vague and first.is_rising) or pairs.plunges(first, second)
        if format == "spectrum" or (format is None and likely):
            return self._spectrum(first, second)
        if self.options.split:
            return wide.wide_layout(self.case)
        if format == "counts":
            return self._list(second)
        raise Question(
            "Two columns of numbers can be a spectrum, an edge list, or ids and counts.",
            _SPECTRUM | _EDGES | counts.choices([second, first], "counts"),
        )

    def _labelled(self) -> Layout:
        """Columns of numbers, with labels or under names."""
        case, found = self.case, counts.candidates(self.case)
        named = bool(found) and found[0].is_named_as_count
        if len(found) == 1 and self.table.dialect.tallied:
            return self._list(found[0])
        if look_like_edges(case, self.columns) and not any(c.is_sparse for c in found[2:]):
            return self._edges_or_pairs(found, named)
        if len(found) == 1:
            self._refuse_numbered_lines(found[0])
            return self._list(found[0])
        if not found:
            return self._no_count()
        if not any(c.is_whole for c in found) and (named or len(found) < 3):
            return self._list(found[0])  # counting will say what is wrong with it
        rivals = all(c.is_surely_count for c in found)
        if not rivals and (self.options.split or wide.looks_wide(case)):
            return self._wide_or_edges()
        repeated = [c for c in self.columns if not c.is_numeric and c.repeats > 0.3]
        found = counts.likeliest_first(case, found)
        # A species that comes again and again under the same labels is in a table of records.
        item, choices = self._item_of_records(), counts.choices(found)
        if item and not (named or tell_rows_apart([item, *repeated])):
            choices = one_each([item]) | choices
        raise Question(
            f"Several columns could be the count: {excerpts([c.title for c in found])}.",
            choices | (one_each(repeated) or wide.WAYS_ROUND),
        )

    def _edges_or_pairs(self, found: list[Column], named: bool) -> Layout:
        """Two names and a number are a weighted edge, or a pair of words and its count."""
        weights = [c for c in found if not c.is_time]
        if not weights or likely_ends(self.columns)[0].is_numeric or self.options.degree != "out":
            return self._edges()
        if remarks_say_network(self.table) or words.key(weights[0].name).startswith("weight"):
            return self._edges()
        if named and any(c.is_named_as_item for c in self.columns[:2]):
            return self._list(weights[0])
        as_list = flags(format="counts", counts=weights[0].title)
        raise Question(
            "Two columns of names and a number can be weighted edges, or pairs and their counts.",
            _EDGES | {as_list: "each row is an item, as a bigram is"},
        )

    def _no_count(self) -> Layout:
        numeric = [c for c in self.columns if c.is_numeric]
        unnamed = [c for c in numeric if not (c.is_named_as_label or c.is_serial)]
        item = self._item_of_records()
        if item and all(c.is_named_as_measure and c.repeats > 0.5 for c in unnamed):
            return self._tokens(item)
        shares = [c for c in numeric if not c.is_whole]
        if not item and len(self.columns) <= 3 and shares:
            return self._list(shares[0])  # counting will say what is wrong with it
        others = [c for c in numeric if not (c.is_named_as_label and c.is_serial)][:3]
        doubt = "No column seems to hold counts."
        raise Question(doubt, one_each(self.columns) | counts.choices(others) | _TEXT)

    def _refuse_numbered_lines(self, count: Column) -> None:
        label = self.columns[-1]
        spilled = self.table.dialect.spill == label.index
        if self.table.header is not None or not (count.index == 0 or spilled):
            return
        if np.median([len(cell.split()) for cell in label.cells]) > 7:
            raise Question(
                "Each line has a number and then many words.",
                {"--format text": "the lines are numbered", "--format counts": "it is a count"},
            )
