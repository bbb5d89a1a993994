"""Account for every item and sample: it is counted, or left out for a stated reason."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import chain
from operator import indexOf

import numpy as np

from ....base.display import count
from ...common import AmbiguousInputError, InputError, Options, Report, cite, flags, words
from ...common.layout import ITEMS_IN_ROWS, WIDE
from ...common.report import places_of
from ...counting.labels import Serial, tidy
from ...counting.matrix import CountMatrix
from . import non_counts, sums
from .axis import MOST_NAMES, Action, Axis, Finding

_MARKUP = re.compile(r"\x1b\[[\d;]*m|</?[a-z]+>|&nbsp;|\*\*")


class Margins:
    """`trim` leaves out what the user names and what is plainly not data, and asks if in doubt."""

    def __init__(self, counted: CountMatrix, options: Options, report: Report) -> None:
        self.counted, self.options, self.report = counted, options, report
        kept = (*options.keep, counted.layout.only)
        self.kept = {tidy(name).casefold() for name in kept if name is not None}
        # The reason for each name that is still in doubt, and whether it is one for a question.
        self.doubts: dict[str, tuple[str, bool]] = {}
        self.left_out: list[str] = []
        self._axis = cache(lambda of_items: Axis(counted, of_items=of_items))

    def trim(self) -> None:
        counted, layout = self.counted, self.counted.layout
        has_margins = not layout.exact and layout.format not in ("edges", "spectrum")
        if layout.items and "" in counted.items:
            self._unlabelled()
        # A total may include what is left out next, or not. So it is sought before and after.
        if has_margins and layout.counts:
            self._apply(sums.subtotals, sums.group_sums, partial(sums.equalities, final=False))
        self._stated()
        if has_margins and layout.counts and counted.samples:
            self._covariates()
        if has_margins:
            self._apply(non_counts.unassigned_reads)
            if layout.counts:
                self._apply(sums.equalities, sums.statistics, non_counts.outer_rows)
                self._apply(non_counts.measures, non_counts.per_million, sums.leading_summary)
            self._apply(non_counts.other_categories)
        self._empty_samples()
        self._settle_doubts()
        if layout.format != "spectrum" and not (layout.exact or counted.plain_words):
            self._warn_of_case(counted.items)
        if layout.samples:
            self._warn_of_case(counted.samples)
        if self.left_out and self.report.layout:
            self.report.layout += flags(drop=list(dict.fromkeys(self.left_out)))

    def _apply(self, *searches: Callable[[Axis], Iterable[Finding]]) -> None:
        for search in searches:
            for axis in map(self._axis, [True] if self.counted.matrix is None else [True, False]):
                self._act(axis, list(search(axis)))

    def _act(self, axis: Axis, findings: list[Finding]) -> None:
        out: dict[tuple[Action, str], list[str]] = {}
        indices = set()
        for index, action, reason in findings:
            if (name := axis.names[index]).casefold() in self.kept:
                continue
            if action in (Action.ASK, Action.COUNT_AND_WARN):
                if axis.of_items or self.counted.layout.only is None:
                    self.doubts.setdefault(name, (reason, action is Action.ASK))
            elif index not in indices:
                indices.add(index)
                out.setdefault((action, reason), []).append(name)
        for (action, reason), names in out.items():
            text = f"Left out {cite(names)}: {'each' if names[1:] else 'it'} {reason}."
            if action is Action.LEAVE_OUT:
                self.report.note(text)
            else:
                keep = flags(keep=names[0])
                self.report.warn("left_out", "{text} {keep} counts it.", text=text, keep=keep)
            self.report.dropped.update(name.casefold() for name in names)
            # To state a name that comes twice would leave out both.
            self.left_out += [x for x in names if x and [*axis.listed.values()].count(x) == 1]
        is_measure = any(reason not in (sums.SUM, sums.GROUP_SUM) for _, reason in out)
        if axis.of_items and is_measure and not self.counted.layout.items:
            self._keep_as_metadata(indices)
        self._drop(indices, of_items=axis.of_items)

    def _keep_as_metadata(self, items: Iterable[int]) -> None:
        counted = self.counted
        if self.options.split and counted.matrix is not None and counted.has_labels:
            for index in sorted(items):
                values = list(map(str, counted.matrix[:, [index]].toarray().ravel()))
                for sample, found in counted.faults.items():
                    values[sample] = found[index].cell if index in found else values[sample]
                counted.metadata = counted.metadata | {counted.items[index]: values}

    def _drop(self, indices: set[int], *, of_items: bool) -> None:
        counted = self.counted
        if not indices:
            return
        for index in indices:
            self.doubts.pop((counted.items if of_items else counted.samples)[index], None)
        if of_items:
            counted.drop_items(indices)
        else:
            counted.drop_samples(indices)
            if counted.layout.format == ITEMS_IN_ROWS:
                counts = [j for i, j in enumerate(counted.layout.counts or ()) if i not in indices]
                apart = tuple(j for j in counted.layout.apart if j in counts)
                counted.layout = replace(counted.layout, counts=tuple(counts), apart=apart)
        self._axis.cache_clear()

    def _stated(self) -> None:
        counted = self.counted
        for name in self.options.drop:
            is_listed = counted.has_labels or not counted.samples
            items = set(places_of(tidy(name), counted.items) if is_listed else ()) - counted.gone
            samples = set(places_of(tidy(name), counted.samples))
            if items and samples:
                raise InputError(f"{flags(drop=name)}: both an item and a sample have this name.")
            if items or samples:
                self.report.dropped.add(tidy(name).casefold())
                self.report.note(f"Left out the {'item' if items else 'sample'} {name!r}.")
                self._keep_as_metadata(() if counted.layout.items else items)
                self._drop(items or samples, of_items=bool(items))

    def _covariates(self) -> None:
        """Items that the user named as covariates, or that are columns of the metadata too."""
        options, counted = self.options, self.counted
        is_long = counted.layout.format not in WIDE
        if not (options.covariates or options.described):
            return
        columns = options.described(counted.samples) if options.described else ()
        known, axis = {tidy(x).casefold() for x in columns}, self._axis(True)
        if all(name.casefold() in known for name in axis.listed.values()):
            known = set()  # the metadata are the table itself, with more columns
        names = known.union(tidy(x).casefold() for x in options.covariates)
        names -= {*self.kept, *map(str.casefold, counted.metadata)}
        places: Iterable[int] = axis.listed
        # Inside a list of words, "year" and "author" are words.
        if axis.plain_words and (is_long or axis.size > non_counts.FEW_WORDS):
            places = () if is_long else chain(*axis.edges(len(names)))
        found = {i: name for i in sorted(places) if (name := axis.name(i).casefold()) in names}
        action, reason = Action.LEAVE_OUT, "describes the samples"
        if is_long and not known.issuperset(found.values()):
            action, reason = Action.LEAVE_OUT_AND_WARN, f"{reason}, and is 0 where it has no row"
        if counted.layout.items:
            self._keep_as_metadata(found)
        self._act(axis, [Finding(index, action, reason) for index in found])

    def _unlabelled(self) -> None:
        counted = self.counted
        index = indexOf(counted.items, "")
        lost = int(counted.totals[index])
        self._drop({index}, of_items=True)
        text = f"Skipped {lost:,} observations that have no label."
        is_harmless = counted.layout.exact or not counted.layout.counts
        if lost and (is_harmless or lost == counted.totals.sum()):
            self.report.note(text)
        elif lost:
            doubt = "{skipped} If they belong to the item above, fill it in."
            self.report.warn("unlabelled_rows", doubt, skipped=text)

    def _empty_samples(self) -> None:
        """Samples that are left with nothing: a row of a subtotal, or a column left blank."""
        counted = self.counted
        if counted.matrix is None or isinstance(counted.samples, Serial):
            return
        empty = np.flatnonzero(np.diff(counted.matrix.indptr) == 0).tolist()
        for index in empty:
            if (found := counted.faults.get(index)) and not any(f.cell for f in found.values()):
                del counted.faults[index]
                reason = "is blank, and so a sample with nothing"
                self.doubts[counted.samples[index]] = reason, False
        lost = {i for i in empty if words.is_subtotal(counted.samples[i] or "total")}
        self._drop(lost - counted.faults.keys(), of_items=False)

    def _settle_doubts(self) -> None:
        if asked := {name: reason for name, (reason, ask) in self.doubts.items() if ask}:
            reasons = "; ".join(f"{cite(name)} {why}" for name, why in list(asked.items())[:6])
            they = "they are" if len(asked) > 1 else "it is"
            ways = {flags(drop=[*asked]): f"{they} not data", flags(keep=[*asked]): f"{they} data"}
            raise AmbiguousInputError(f"Some of the table may not be counts: {reasons}.", ways)
        for reason in dict.fromkeys(reason for reason, _ in self.doubts.values()):
            names = [name for name, (other, _) in self.doubts.items() if other == reason]
            self.report.warn(
                "may_not_be_data",
                "Counted {names}, though {reason}. {drop} leaves it out, and {keep} confirms it.",
                names=cite(names),
                reason=f"{'each' if names[1:] else 'it'} {reason}",
                drop=flags(drop=names[0]),
                keep=flags(keep=names[0]),
            )

    def _warn_of_case(self, names: Sequence[str]) -> None:
        if isinstance(names, Serial) or len(names) > MOST_NAMES:
            return
        first: dict[str, str] = {}
        keys = _MARKUP.sub("", "\0".join(names)).replace(" ", "").casefold().split("\0")
        keyed = zip(keys, names, strict=False)
        pairs = [(first[key], name) for key, name in keyed if first.setdefault(key, name) != name]
        if pairs:
            self.report.warn(
                "names_differ_in_case",
                "Names that differ only in letter case, spaces or markup, as {both} do, were kept "
                "apart ({pairs}). If they are the same, spell them alike.",
                both=" and ".join(map(cite, pairs[0])),
                pairs=count(len(pairs), "pair"),
            )
