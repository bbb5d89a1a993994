"""Decide what kind of table this is, or ask. The options come first, then names, then numbers."""

from dataclasses import replace

import numpy as np

from ..common import InputError, Layout, Option, Options, Question, Report, cite, flags, words
from ..common.layout import ITEMS_IN_ROWS, SAMPLES_IN_ROWS, WIDE
from ..common.numbers import is_number
from ..rows import Table
from .columns import Case, Column, indices, profile, tell_rows_apart, titles
from .counts import as_counts, candidates, likeliest_first
from .edges import edges_layout, likely_ends, look_like_edges, named_ends, remarks_say_network
from .long import long_layout, one_each
from .pairs import is_spectrum, judge_pair, plunges
from .stated import stated
from .wide import WAYS_ROUND, divide, likely_way_round, looks_wide, vote_of_names, wide_layout

_EDGES = {flags(format="edges"): "each row is an edge: source, target and perhaps a weight"}
_SPECTRUM = {flags(format="spectrum"): "each row is a count and the number of items that have it"}
_TEXT = {flags(format="text"): "this is running text"}


def find_layout(table: Table, options: Options, report: Report) -> Layout:
    """The whole layout of `table`: what the options and its tool state, and a guess at the rest."""
    layout = stated(table, options)
    layout = replace(layout, start=layout.start or int(table.head.lines[0]))
    column, format = None if options.unweighted else options.column, layout.format
    if column is not None and (table.documents or format in WIDE):
        layout, column = replace(layout, only=column), None
    known = None not in (table.layout.format, layout.items, layout.samples, layout.counts)
    keys = {"edges": 2, "spectrum": 1}.get(format or "")
    if known and keys in (None, len(layout.items or ())) and column is None and format not in WIDE:
        is_tokens = format == "counts" and not layout.counts
        return replace(layout, format="tokens") if is_tokens else layout
    studied, dropped = profile(table), set(map(str.casefold, options.drop))
    report.dropped.update(dropped.intersection(c.name.casefold() for c in studied if c.name))
    columns = [c for c in studied if not (c.is_empty or (c.name and c.name.casefold() in dropped))]
    if not columns:
        raise InputError("There are no data.")
    return _Judge(table, layout, options, report, studied, columns).judge(column)


class _Judge(Case):
    """Each method deals with one kind of evidence."""

    open: list[Column]  # the columns that neither name the samples nor number the rows

    def judge(self, column: str | None) -> Layout:
        samples = self.layout.samples or ()
        self.open = columns = [c for c in self.columns if c.index not in samples]
        # pandas and R number the rows, in a first column without a name.
        first = self.columns[0]
        unnamed = self.has_header and not words.key(first.name.removeprefix("Unnamed: 0"))
        if unnamed and first in columns and len(columns) > 1 and first.is_whole:
            if first.is_serial or len(columns) > 2:
                columns.remove(first)
            if first.is_serial and not any(c.is_numeric for c in columns):
                self.columns = self.columns[1:]
        if column is not None:
            self._take_column(column)
        layout, format = self.layout, self.layout.format
        if format in WIDE or (len(layout.counts or ()) > 1 and format in (None, "counts")):
            return wide_layout(self)
        if format in ("counts", "tokens"):
            return long_layout(self)
        if format in ("spectrum", "edges"):
            return self._spectrum() if format == "spectrum" else self._edges()
        if layout.items:
            return self._wide_or_long()
        if pair := self._named_spectrum():
            return self._spectrum_or_records(*pair)
        is_stated = layout.samples or layout.counts is not None
        if named_ends(columns) or (is_stated and self._are_stated_edges()):
            return self._edges()
        if is_stated:
            return self._wide_or_long()
        self._refuse_damage()
        if not any(c.is_numeric for c in columns):
            return self._only_words()
        return self._only_numbers() if all(c.is_numeric for c in columns) else self._labelled()

    def _list(self, count: Column) -> Layout:
        return long_layout(self.settle(counts=(count.index,)))

    def _tokens(self, item: Column) -> Layout:
        return long_layout(self.settle(items=(item.index,), counts=()))

    def _edges(self) -> Layout:
        return edges_layout(self, self.open)

    def _take_column(self, name: str) -> Case:
        """`column` names the counts, the tokens or the weights, or else the one sample."""
        layout = self.layout
        is_open = layout.format is None and not (layout.items or layout.samples)
        is_wide = is_open and not self._named_spectrum() and looks_wide(self)
        if not self.table.named(name):
            holders = [c for c in self.columns if name.casefold() in map(str.casefold, c.distinct)]
            holders = [c for c in holders if c.is_label or c is self.columns[0]]
            in_rows = is_wide and likely_way_round(*divide(self)) == SAMPLES_IN_ROWS
            if in_rows or (is_wide and holders and not name.isdecimal()):
                return self.settle(format=SAMPLES_IN_ROWS, only=name)
            is_place = name.isdecimal() and int(name) <= self.table.width
            if not is_place and (layout.samples or any(c.repeats for c in holders)):
                return self.settle(only=name)
        index = self.table.find(name)
        if index in (layout.samples or ()):
            raise InputError(f"{flags(column=name)}: this column names the samples.")
        chosen = next(iter(self.at((index,))), None)
        in_records = chosen and layout.samples and (chosen.is_label or len(self.open) == 1)
        is_text = chosen and not (chosen.is_numeric or chosen.is_empty or self.options.items)
        if layout.format == "tokens" or ((is_text or in_records) and not self.options.format):
            return self.settle(format="tokens", items=(index,), counts=())
        if not is_wide or named_ends(self.open) or look_like_edges(self, self.open):
            return self.settle(counts=(index,))
        if vote_of_names(*divide(self)) >= 0:
            return self.settle(format=ITEMS_IN_ROWS, only=name)
        self.report.warn(
            "column_is_item",
            "The columns seem to be items, so these are the counts of {name} in each sample. To "
            "take one sample, give the label of its row to {column}.",
            name=cite(name),
            column=Option("column"),
        )
        return self.settle(format="counts", counts=(index,))

    def _are_stated_edges(self) -> bool:
        """Whether a table whose samples or counts are stated is an edge list."""
        chosen, columns = self.layout.counts, self.open
        if any(c.is_named_as_count for c in columns[:2]) or not look_like_edges(self, columns):
            return False
        if not chosen:
            return True
        if chosen[0] <= columns[1].index:
            return False
        if columns[0].is_numeric or self.options.degree != "out" or self.layout.samples:
            return True
        self.report.note(f"Each row is an item; {flags(format='edges')} sums them by node.")
        return False

    def _wide_or_long(self) -> Layout:
        """One column of labels beside many of counts is the edge of a wide table."""
        layout = self.layout
        if layout.counts is not None or (layout.items and layout.samples):
            return long_layout(self)
        other_key = words.ITEMS if layout.samples else words.SAMPLES
        rival = any(c.repeats and c.name in other_key for c in self.free)
        found = candidates(self)
        if len(found) < 2 or rival or all(c.is_named_as_count for c in found):
            return long_layout(self)
        keys_differ = not any(c.repeats for c in self.at(layout.items or layout.samples))
        return wide_layout(self) if keys_differ or looks_wide(self) else long_layout(self)

    def _named_spectrum(self) -> list[Column]:
        """The sizes and the clusters, if the header names them."""

        def first(names: words.Names) -> list[Column]:
            return [c for c in self.open if c.is_numeric and c.name in names][:1]

        sizes, clusters = first(words.SIZES), first(words.CLUSTERS)
        if len(sizes + clusters) == 1 and all(c.is_numeric for c in self.open):
            sizes = sizes or first(words.VAGUE_SIZES)
            clusters = clusters or first(words.VAGUE_CLUSTERS)
            sizes = [c for c in sizes if self.layout.samples or not c.repeats]
        return sizes + clusters if sizes and clusters and len(self.open) <= 8 else []

    def _spectrum(self, *pair: Column) -> Layout:
        layout = self.layout
        found = indices(pair or self._named_spectrum() or [c for c in self.open if c.is_numeric])
        sizes = layout.items or tuple(j for j in found if (j,) != layout.counts)[:1]
        clusters = layout.counts or tuple(j for j in found if j not in sizes)[:1]
        if len(sizes) != 1 or len(clusters) != 1:
            raise InputError("A spectrum needs two columns of numbers, the size and the clusters.")
        self.settle(format="spectrum", items=sizes, counts=clusters, samples=layout.samples or ())
        self.note_uncounted(c for c in self.free if c in self.open)
        return self.layout

    def _spectrum_or_records(self, sizes: Column, clusters: Column) -> Layout:
        """A table of sites may have a depth and a number of species."""
        order = np.argsort(sizes.values)
        falling = np.nanargmax(clusters.values[order]) <= len(order) / 3
        labels = [c for c in self.open if not c.is_numeric and c.varies]
        if not labels or (not sizes.repeats and (falling or sizes.is_rising)):
            return self._spectrum()
        groups = [c.title for c in labels[:2] if c.repeats]
        each = {flags(format="spectrum", samples=x): f"each {cite(x)} has one" for x in groups}
        raise Question(
            f"{cite(sizes.title)} and {cite(clusters.title)} are named as in a spectrum, but their "
            "numbers do not look like one.",
            each | _SPECTRUM | as_counts([sizes, clusters], "counts"),
        )

    def _refuse_damage(self) -> None:
        """What is left of a damaged table would pass for another format."""
        for remark in self.table.remarks:
            if not self.has_header and all(map(is_number, remark.split())):
                raise InputError(
                    f"The line {cite(remark)} above the data does not fit their "
                    f"{self.table.width} columns. If it is not data, give {Option('format')} to "
                    "skip it."
                )
        vital = (words.SIZES, words.SOURCES, words.TARGETS, words.CLUSTERS)
        for column in (c for c in self.studied if c.is_empty and self.table.width <= 3):
            if column.is_named_as_count or any(column.name in names for names in vital):
                raise InputError(f"The column {cite(column.name)} is empty.")

    def _wide_or_edges(self) -> Layout:
        """A wide table, unless nothing labels its rows and its few columns could be edges."""
        numeric = [c for c in self.columns if c.is_numeric]
        labelled = any(c.repeats < 0.5 and not c.is_time for c in self.columns[:2])
        plain = labelled or len(numeric) > 5 or all(c.is_sparse for c in numeric)
        doubtful = not (plain or self.options.split) and judge_pair(*numeric[:2]) == "edges"
        if doubtful and not vote_of_names(*divide(self)):
            raise Question("These columns of numbers can be edges or samples.", _EDGES | WAYS_ROUND)
        return wide_layout(self)

    def _only_words(self) -> Layout:
        if look_like_edges(self, self.open):
            return self._edges()
        if item := (self.open[0] if len(self.open) == 1 else self._item_of_records()):
            return self._tokens(item)
        if len(self.table.head) == 1:
            raise InputError("There is only one row, and it holds no counts.")
        doubt = f"None of the {len(self.open)} columns holds counts."
        raise Question(doubt, one_each(self.open) | _EDGES | _TEXT)

    def _item_of_records(self) -> Column | None:
        items = [c for c in self.open if c.is_named_as_item]
        return items[0] if len(items) == 1 and items[0].repeats > 0.2 else None

    def _only_numbers(self) -> Layout:
        columns = [c for c in self.open if not c.is_named_as_measure or c.is_sparse]
        columns = columns if len(columns) > 1 else self.open
        if len(columns) <= 2:
            return self._two_numbers(*columns) if columns[1:] else self._one_number(columns[0])
        if self.has_header:
            return self._labelled()
        if look_like_edges(self, self.open) and not any(c.is_sparse for c in columns[2:]):
            return self._edges()
        if all(c.is_whole for c in columns[:2]) and judge_pair(*columns[:2]) == "spectrum":
            return self._spectrum()
        many = len(columns) > 3 and (len(self.table.head) == 1 or looks_wide(self))
        if many or self.options.split:
            return self._wide_or_edges()
        doubt = f"There are {len(columns)} columns of numbers and no header."
        raise Question(doubt, _EDGES | _SPECTRUM | WAYS_ROUND | as_counts(columns[:3], "counts"))

    def _one_number(self, column: Column) -> Layout:
        is_end = column.name in words.SOURCES or column.name in words.TARGETS
        if is_end or (column.is_named_as_label and column.repeats):
            return self._tokens(column)
        if not column.is_named_as_count and self.table.width == 1:
            hint = f"If they are ids, one for each observation, use {flags(format='tokens')}."
            self.report.note(f"Each number was taken as the count of one item. {hint}")
        return self._list(column)

    def _two_numbers(self, first: Column, second: Column) -> Layout:
        if self.table.dialect.tallied and self.table.width == 2:
            if not is_spectrum(second.values, first.values):
                return self._list(first)
            doubt = "This is the output of uniq -c, run on numbers that may be ids or counts."
            as_sizes = {flags(format="spectrum", counts=first.title): "they are counts"}
            raise Question(doubt, {flags(format="counts"): "they are ids"} | as_sizes)
        for ids, count in ((first, second), (second, first)):
            # k may be a degree, and "species" may say how many species there are.
            tallies = ids.repeats > 0 and judge_pair(count, ids) == "spectrum"
            are_ids = ids.is_named_as_label and not (words.key(ids.name) == "k" or tallies)
            if are_ids and count.is_named_as_count:
                return self._list(count)
        if first.is_whole and not second.is_whole:
            return self._list(second)  # counting will say what is wrong with it
        if look_like_edges(self, self.open) and self.open[:2] == [first, second]:
            return self._edges()
        if first.name and first.repeats and looks_wide(self):
            return self._wide_or_edges()
        format = judge_pair(first, second)
        if format is None and first.repeats and judge_pair(second, first) == "spectrum":
            return self._spectrum(second, first)
        vague = first.name in words.VAGUE_SIZES and second.name in words.VAGUE_CLUSTERS
        likely = (vague and first.is_rising) or plunges(first, second)
        if format == "spectrum" or (format is None and likely):
            return self._spectrum(first, second)
        if self.options.split:
            return wide_layout(self)
        if format == "counts":
            return self._list(second)
        doubt = "Two columns of numbers can be a spectrum, an edge list, or ids and counts."
        raise Question(doubt, _SPECTRUM | _EDGES | as_counts([second, first], "counts"))

    def _labelled(self) -> Layout:
        """Columns of numbers, with labels or under names."""
        found = candidates(self)
        named = bool(found) and found[0].is_named_as_count
        if len(found) == 1 and self.table.dialect.tallied:
            return self._list(found[0])
        if look_like_edges(self, self.open) and not any(c.is_sparse for c in found[2:]):
            return self._edges_or_pairs([c for c in found if not c.is_time], named)
        if len(found) < 2:
            return self._list_or_text(found[0]) if found else self._no_count()
        if not any(c.is_whole for c in found) and (named or len(found) < 3):
            return self._list(found[0])  # counting will say what is wrong with it
        if not all(c.is_surely_count for c in found) and (self.options.split or looks_wide(self)):
            return self._wide_or_edges()
        repeated = [c for c in self.open if not c.is_numeric and c.repeats > 0.3]
        found, item = likeliest_first(self, found), self._item_of_records()
        choices = as_counts(found) | (one_each(repeated) or WAYS_ROUND)
        # A species that comes again and again under the same labels is in a table of records.
        if item and not (named or tell_rows_apart([item, *repeated])):
            choices = one_each([item]) | choices
        raise Question(f"Several columns could be the count: {cite(titles(found))}.", choices)

    def _edges_or_pairs(self, weights: list[Column], named: bool) -> Layout:
        """Two names and a number are a weighted edge, or a pair of words and its count."""
        sure = self.options.degree != "out" or remarks_say_network(self.table) or not weights
        sure = sure or words.key(weights[0].name).startswith("weight")
        if sure or likely_ends(self.open)[0].is_numeric:
            return self._edges()
        if named and any(c.is_named_as_item for c in self.open[:2]):
            return self._list(weights[0])
        doubt = "Two columns of names and a number can be weighted edges, or pairs and counts."
        as_list = flags(format="counts", counts=weights[0].title)
        raise Question(doubt, _EDGES | {as_list: "each row is an item, as a bigram is"})

    def _no_count(self) -> Layout:
        numeric, item = [c for c in self.open if c.is_numeric], self._item_of_records()
        unnamed = [c for c in numeric if not (c.is_named_as_label or c.is_serial)]
        if item and all(c.is_named_as_measure and c.repeats > 0.5 for c in unnamed):
            return self._tokens(item)
        if not item and len(self.open) <= 3 and (shares := [c for c in numeric if not c.is_whole]):
            return self._list(shares[0])  # counting will say what is wrong with it
        others = as_counts([c for c in numeric if not (c.is_named_as_label and c.is_serial)][:3])
        raise Question("No column seems to hold counts.", one_each(self.open) | others | _TEXT)

    def _list_or_text(self, count: Column) -> Layout:
        label, spill = self.open[-1], self.table.dialect.spill
        is_bare = not self.has_header and (count.index == 0 or spill == label.index)
        if not is_bare or np.median([len(cell.split()) for cell in label.cells]) <= 7:
            return self._list(count)
        ways = {flags(format="text"): "the lines are numbered"}
        ways[flags(format="counts")] = "it is a count"
        raise Question("Each line has a number and then many words.", ways)
