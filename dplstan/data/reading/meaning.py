"""Decide what a table means, or stop and say what is ambiguous."""

from dataclasses import replace

import numpy as np

from ...base.errors import InputError
from . import vocabulary as words
from .columns import Column, find_column, profile
from .edges import likely_ends, named_ends, plan_edges, remarks_say_network
from .lists import count_candidates, plan_list
from .numbers import is_number
from .options import TABLES, Ambiguous, Options, Report, excerpt, excerpts
from .pairs import is_spectrum, judge_pair, plunges, share_names
from .plan import Plan
from .records import hold_edges, plan_records
from .samples import (
    column_is_item,
    looks_like_samples,
    names_say_table,
    plan_samples,
    rows_are_samples,
)
from .table import Table

_EDGES = {"--format edges": "each row is an edge: source, target and perhaps a weight"}
_POOLED = {
    "--format items-by-samples": "each row is an item, and the columns are samples to pool",
    "--format samples-by-items": "each column is an item, and the rows are samples to pool",
}


def decide(table: Table, options: Options, report: Report) -> Plan:
    """Plan how to count `table`. The options come first, then names, then the numbers."""
    return _Judge(table, options, report).plan()


class _Judge:
    """One table under one set of options. Each method deals with one kind of evidence."""

    def __init__(self, table: Table, options: Options, report: Report) -> None:
        self.table, self.options, self.report = table, options, report
        self.all_columns = self.columns = profile(table)
        if not self.columns:
            raise InputError("There are no data.")
        # pandas and R number the rows, in a first column without a name.
        first = self.columns[0]
        unnamed = table.header is not None and not words.key(first.name.removeprefix("Unnamed: 0"))
        numbered = first.is_serial or (first.is_whole and len(self.columns) > 2)
        if unnamed and numbered and len(self.columns) > 1:
            self.columns = self.columns[1:]

    def plan(self) -> Plan:
        format = self.options.format
        if self.options.unit_column is not None:
            return self._records(self.options.unit_column)
        if format in TABLES or self.options.each_sample:
            return self._samples()
        if format == "tokens":
            return self._tokens()
        if format is None and (pair := self._named_spectrum()):
            self._refuse_records_of_sizes(*pair)
            return self._spectrum()
        if format == "spectrum":
            return self._spectrum()
        if format == "edges" or (format is None and named_ends(self.columns)):
            return self._edges()
        if self.options.column is not None:
            return self._chosen(self.options.column)
        if format == "counts" or self.options.by is not None:
            return self._declared_list()
        self._refuse_numbers_above()
        self._refuse_empty_column()
        if not any(c.is_numeric for c in self.columns):
            return self._only_words()
        if all(c.is_numeric for c in self.columns):
            return self._only_numbers()
        return self._labelled()

    def _records(self, name: str) -> Plan:
        unit = find_column(self.table, name, "--unit-column")
        ends = named_ends(self.columns) if self.options.format == "edges" else None
        columns = [c for c in self.columns if c.index != unit]
        self.columns = self.all_columns = self.columns if ends else columns  # senders as units
        if hold_edges(self.table, columns, self.options, self._are_edges):
            return replace(self._edges(), unit=unit)
        return replace(plan_records(self.table, columns, self.options, self.report), unit=unit)

    def _samples(self) -> Plan:
        undeclared = self.options.each_sample and self.options.format not in TABLES
        if undeclared and (self._named_spectrum() or named_ends(self.columns)):
            raise InputError("This is not a table of items by samples.")
        return plan_samples(self.table, self.all_columns, self.options, self.report)

    def _edges(self) -> Plan:
        return plan_edges(self.table, self.columns, self.options, self.report)

    def _list(self, count: int) -> Plan:
        return plan_list(self.table, self.all_columns, count, self.options, self.report)

    def _tokens(self) -> Plan:
        if self.options.column is not None:
            index = find_column(self.table, self.options.column)
        elif len(self.columns) == 1:
            index = self.columns[0].index
        else:
            raise Ambiguous("Several columns could hold the tokens.", _token_choices(self.columns))
        numeric = any(c.is_whole and c.index == index for c in self.columns)
        return Plan("tokens", labels=[index], numeric_labels=numeric)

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
            if not (sizes and clusters) or sizes[0].repeats:
                return None
        return [sizes[0], clusters[0]]

    def _spectrum(self) -> Plan:
        pair = self._named_spectrum() or [c for c in self.columns if c.is_numeric][:2]
        if len(pair) < 2:
            raise InputError("A spectrum needs two columns of numbers, the size and the clusters.")
        sizes, clusters = (c.index for c in pair)
        if self.options.column is not None:
            clusters = find_column(self.table, self.options.column)
            sizes = next(c.index for c in pair if c.index != clusters)
        if others := [c.title for c in self.columns if c.index not in (sizes, clusters)]:
            self.report.notes.append(f"Columns not counted: {excerpts(others)}.")
        return Plan("spectrum", [clusters], [sizes], numeric_labels=True)

    def _refuse_records_of_sizes(self, sizes: Column, clusters: Column) -> None:
        """A table of sites may have a depth and a number of species."""
        order = np.argsort(sizes.values)
        falling = np.nanargmax(clusters.values[order]) <= len(order) / 3
        labelled = [c for c in self.columns if not c.is_numeric and len(c.distinct) > 1]
        if labelled and (sizes.repeats or not (falling or sizes.is_rising)):
            raise Ambiguous(
                f"{excerpt(sizes.title)} and {excerpt(clusters.title)} are named as in a spectrum, "
                "but their numbers do not look like one.",
                {"--format spectrum": "each row is a count and the number of items that have it"}
                | _count_choices([sizes, clusters], "--format counts "),
            )

    def _chosen(self, name: str) -> Plan:
        """`--column` names the counts, the tokens, the weights, or a sample in a row."""
        table, columns, undeclared = self.table, self.all_columns, self.options.format is None
        if self.options.unweighted and undeclared and self._are_edges():
            return self._edges()
        if undeclared and rows_are_samples(table, columns, name):
            return self._samples()
        index = find_column(table, name)
        if undeclared and any(c.index == index and not c.is_numeric for c in columns):
            return self._tokens()
        if undeclared and self._are_edges() and index > self.columns[1].index:
            if self.columns[0].is_numeric or self.options.degree != "out":
                return self._edges()
            self.report.notes.append("Each row is an item; --format edges sums them by node.")
        elif undeclared and self.options.by is None and looks_like_samples(table, columns):
            if column_is_item(table, columns):
                self.report.warnings.append(
                    f"The columns seem to be items, so these are the counts of {excerpt(name)} in "
                    "each sample. To take one sample, give the label of its row to --column."
                )
            return plan_samples(table, columns, self.options.as_format(TABLES[0]), self.report)
        return self._list(index)

    def _declared_list(self) -> Plan:
        found = count_candidates(self.table, self.all_columns)
        numeric = [c for c in self.columns if c.is_numeric]
        if self.table.dialect.tallied:
            return self._list(0)
        if len(found or numeric) == 1:
            return self._list((found or numeric)[0].index)
        if len(self.columns) == 1:
            return self._list(self.columns[0].index)
        if not numeric:
            raise InputError("There is no column of numbers.")
        raise Ambiguous("Several columns could be the count.", _count_choices(found or numeric))

    def _refuse_numbers_above(self) -> None:
        """A line of bare numbers is never a title: it is a damaged row, or another format."""
        for remark in self.table.remarks:
            if self.table.header is None and all(map(is_number, remark.split())):
                raise InputError(
                    f"The line {excerpt(remark)} above the data does not fit their "
                    f"{self.table.width} columns. If it is not data, name the --format to skip it."
                )

    def _refuse_empty_column(self) -> None:
        """What is left of a table of two or three columns would pass for another format."""
        filled = {c.index for c in self.all_columns}
        for index, name in enumerate(self.table.header or ()):
            vital = any(name in names for names in (words.SIZES, words.SOURCES, words.TARGETS))
            vital = vital or name in words.CLUSTERS or words.count_rank(name) is not None
            if vital and index not in filled and self.table.width <= 3:
                raise InputError(f"The column {excerpt(name)} is empty.")

    def _are_edges(self) -> bool:
        if not 2 <= len(self.columns) <= 5:
            return False
        first, second = likely_ends(self.columns)
        if not (first.is_numeric or second.is_numeric):
            return share_names(first, second)
        if not (first.is_whole and second.is_whole):
            return False
        format = judge_pair(first, second)
        if remarks_say_network(self.table):
            return format in ("edges", None)
        if self.table.header is not None and names_say_table(self.table, self.all_columns):
            return False
        # Two samples side by side repeat their values too, but most of those are small.
        small = (
            all(np.mean(c.values <= 2) > 0.4 for c in (first, second)) and first.values.size > 20
        )
        bare = self.table.header is None and len(self.columns) == 2
        return format == "edges" and (bare or not small)

    def _pooled(self) -> Plan:
        """Pool a table, unless nothing labels its rows and its few columns could be edges."""
        numeric = [c for c in self.all_columns if c.is_numeric]
        labelled = any(c.repeats < 0.5 and not c.is_time for c in self.all_columns[:2])
        plain = labelled or len(numeric) > 5 or all(c.is_sparse for c in numeric)
        doubtful = not plain and judge_pair(*numeric[:2]) == "edges"
        if doubtful and not names_say_table(self.table, self.all_columns):
            raise Ambiguous("These columns of numbers can be edges or samples.", _EDGES | _POOLED)
        return self._samples()

    def _only_words(self) -> Plan:
        columns = self.columns
        if len(columns) == 1:
            return self._tokens()
        if self._are_edges():
            return self._edges()
        items = [c for c in columns if c.name in words.TAXA or c.name in words.WORDS]
        if len(items) == 1 and items[0].repeats > 0.2:  # records, each of one observation
            return Plan("tokens", labels=[items[0].index])
        if len(self.table.head) == 1:
            raise InputError("There is only one row, and it holds no counts.")
        raise Ambiguous(
            f"None of the {len(columns)} columns holds counts.",
            _token_choices(columns) | _EDGES | {"--format text": "this is running text"},
        )

    def _only_numbers(self) -> Plan:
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
        if self._are_edges() and not any(c.is_sparse for c in columns[2:]):
            return self._edges()
        if all(c.is_whole for c in columns[:2]) and judge_pair(*columns[:2]) == "spectrum":
            return self._spectrum()
        wide = len(columns) > 3
        if wide and (len(self.table.head) == 1 or looks_like_samples(self.table, self.all_columns)):
            return self._pooled()
        spectrum = {"--format spectrum": "the first two columns are sizes and numbers of items"}
        raise Ambiguous(
            f"There are {len(columns)} columns of numbers and no header.",
            _EDGES | spectrum | _POOLED | _count_choices(columns, "--format counts "),
        )

    def _one_number(self, column: Column) -> Plan:
        if column.name in words.SOURCES or column.name in words.TARGETS:
            return self._tokens()
        if column.is_named_as_label and column.repeats:
            return self._tokens()
        if words.count_rank(column.name) is None and self.table.width == 1:
            self.report.notes.append(
                "Each number was taken as the count of one item. If they are ids, one for each "
                "observation, use --format tokens."
            )
        return self._list(column.index)

    def _tallied_numbers(self, counts: Column, labels: Column) -> Plan:
        order = np.argsort(labels.values)
        if not is_spectrum(labels.values[order], counts.values[order]):
            return self._list(counts.index)
        raise Ambiguous(
            "This is the output of uniq -c, run on numbers that may be ids or counts.",
            {
                "--format counts": "they are ids",
                f"--format spectrum {counts.flag}": "they are counts",
            },
        )

    def _two_numbers(self, first: Column, second: Column) -> Plan:
        for ids, counts in ((first, second), (second, first)):
            named = words.count_rank(counts.name)
            degree = words.key(ids.name) == "k"
            # "species" may hold ids, or say how many species there are.
            tallies = ids.repeats > 0 and judge_pair(counts, ids) == "spectrum"
            if ids.is_named_as_label and not (degree or tallies) and named is not None:
                return self._list(counts.index)
        if first.is_whole and not second.is_whole:
            return self._list(second.index)  # counting will say what is wrong with it
        if self._are_edges() and self.columns[:2] == [first, second]:
            return self._edges()
        headed = self.table.header is not None
        if headed and first.repeats and looks_like_samples(self.table, self.all_columns):
            return self._pooled()
        format = judge_pair(first, second)
        if format is None and first.repeats and judge_pair(second, first) == "spectrum":
            return Plan("spectrum", [first.index], [second.index], numeric_labels=True)
        vague = first.name in words.VAGUE_SIZES and second.name in words.VAGUE_CLUSTERS
        likely = (vague and first.is_rising) or plunges(first, second)
        if format == "spectrum" or (format is None and likely):
            return Plan("spectrum", [second.index], [first.index], numeric_labels=True)
        if format == "counts":
            return self._list(second.index)
        raise Ambiguous(
            "Two columns of whole numbers can be a spectrum, an edge list, or ids and counts.",
            {
                "--format spectrum": "each row is a count and the number of items that have it",
                "--format edges": "each row is an edge from one node to another",
            }
            | _count_choices([second, first], "--format counts "),
        )

    def _labelled(self) -> Plan:
        """Columns of numbers, with labels or under names."""
        table, found = self.table, count_candidates(self.table, self.all_columns)
        named = bool(found) and words.count_rank(found[0].name) is not None
        if len(found) == 1 and table.dialect.tallied:
            return self._list(found[0].index)
        if self._are_edges() and not any(c.is_sparse for c in found[2:]):
            return self._edges_or_pairs(found, named)
        if len(found) == 1:
            self._refuse_numbered_lines(found[0])
            return self._list(found[0].index)
        if not found:
            return self._no_count()
        if not any(c.is_whole for c in found) and (named or len(found) < 3):
            return self._list(found[0].index)  # counting will say what is wrong with it
        rivals = all(words.count_rank(c.name) in range(len(words.COUNTS)) for c in found)
        if not rivals and looks_like_samples(table, self.all_columns):
            return self._pooled()
        raise Ambiguous(
            f"Several columns could be the count: {excerpts([c.title for c in found])}.",
            _count_choices(found) | _POOLED,
        )

    def _edges_or_pairs(self, found: list[Column], named: bool) -> Plan:
        """Two names and a number are a weighted edge, or a pair of words and its count."""
        weights = [c for c in found if not c.is_time]
        if not weights or likely_ends(self.columns)[0].is_numeric or self.options.degree != "out":
            return self._edges()
        if remarks_say_network(self.table) or words.key(weights[0].name).startswith("weight"):
            return self._edges()
        if named and any(c.name in words.WORDS for c in self.columns[:2]):
            return self._list(weights[0].index)
        raise Ambiguous(
            "Two columns of names and a number can be weighted edges, or pairs and their counts.",
            _EDGES | {f"--format counts {weights[0].flag}": "each row is an item, as a bigram is"},
        )

    def _no_count(self) -> Plan:
        numeric = [c for c in self.columns if c.is_numeric]
        if shares := [c for c in numeric if not c.is_whole and len(self.columns) <= 3]:
            return self._list(shares[0].index)  # counting will say what is wrong with it
        raise Ambiguous(
            "No column seems to hold counts.",
            _token_choices(self.columns)
            | _count_choices([c for c in numeric if not (c.is_named_as_label and c.is_serial)][:3])
            | {"--format text": "this is running text"},
        )

    def _refuse_numbered_lines(self, count: Column) -> None:
        label = self.columns[-1]
        spilled = self.table.dialect.spill == label.index
        if self.table.header is not None or not (count.index == 0 or spilled):
            return
        if np.median([len(cell.split()) for cell in label.cells]) > 7:
            raise Ambiguous(
                "Each line has a number and then many words.",
                {"--format text": "the lines are numbered", "--format counts": "it is a count"},
            )


def _count_choices(columns: list[Column], prefix: str = "") -> dict[str, str]:
    return {prefix + c.flag: f"column {excerpt(c.title)} holds the counts" for c in columns[:6]}


def _token_choices(columns: list[Column]) -> dict[str, str]:
    likely = sorted(columns, key=lambda c: (not c.repeats, not c.is_named_as_label, c.is_numeric))
    return {
        f"--format tokens {c.flag}": f"each row is one observation of its {excerpt(c.title)}"
        for c in likely[:4]
    }
