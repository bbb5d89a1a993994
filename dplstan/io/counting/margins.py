"""Account for every item and sample of a tally: it is counted, or left out for a stated reason."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from operator import indexOf

import numpy as np

from ...base.display import count
from ..common import InputError, Options, Question, Report, cite, flags, words
from ..common.layout import ITEMS_IN_ROWS
from ..common.report import places_of
from .labels import Serial, tidy
from .sides import MOST_NAMES, Finding, Side, Verdict
from .strangers import leftovers, measures, mixed_lots, strangers
from .sums import equalities, group_sums, statistics, subtotals
from .tally import Tally

Search = Callable[[Side], Iterable[Finding]]


class Margins:
    """`trim` leaves out what the user names and what is plainly not data, and asks if in doubt."""

    def __init__(self, tally: Tally, options: Options, report: Report) -> None:
        self.tally, self.options, self.report = tally, options, report
        kept = (*options.keep, tally.layout.only)
        self.kept = {tidy(name).casefold() for name in kept if name is not None}
        # The reason for each name that is still in doubt, and whether it is one for a question.
        self.doubts: dict[str, tuple[str, bool]] = {}
        self.left_out: list[str] = []
        self._side = cache(lambda of_items: Side(tally, of_items=of_items))

    def trim(self) -> None:
        tally, layout = self.tally, self.tally.layout
        has_margins = not layout.exact and layout.format not in ("edges", "spectrum")
        if layout.items and "" in tally.items:
            self._unlabelled()
        # A total may include what is left out next, or not. So it is sought before and after.
        if has_margins and layout.counts:
            self._apply(subtotals, group_sums, partial(equalities, final=False))
        self._stated()
        if has_margins:
            by_numbers = partial(equalities, final=True), statistics, strangers, measures
            self._apply(leftovers, *(by_numbers if layout.counts else ()), mixed_lots)
        self._empty_samples()
        self._settle_doubts()
        if layout.format != "spectrum" and not (layout.exact or tally.plain_words):
            self._warn_of_case(tally.items)
        if layout.samples:
            self._warn_of_case(tally.samples)
        if self.left_out and self.report.layout:
            self.report.layout += flags(drop=list(dict.fromkeys(self.left_out)))

    def _apply(self, *searches: Search) -> None:
        for search in searches:
            for side in map(self._side, [True] if self.tally.matrix is None else [True, False]):
                found = [f for f in search(side) if side.names[f.line].casefold() not in self.kept]
                self._act(side, found)

    def _act(self, side: Side, findings: list[Finding]) -> None:
        out: dict[tuple[Verdict, str], list[str]] = {}
        lines = set()
        for line, verdict, reason in findings:
            name = side.names[line]
            if verdict in (Verdict.ASK, Verdict.COUNT_AND_WARN):
                if side.of_items or self.tally.layout.only is None:
                    self.doubts.setdefault(name, (reason, verdict is Verdict.ASK))
            elif line not in lines:
                lines.add(line)
                out.setdefault((verdict, reason), []).append(name)
        for (verdict, reason), names in out.items():
            text = f"Left out {cite(names)}: {'each' if names[1:] else 'it'} {reason}."
            if verdict is Verdict.LEAVE_OUT:
                self.report.note(text)
            else:
                keep = flags(keep=names[0])
                self.report.warn("left_out", "{text} {keep} counts it.", text=text, keep=keep)
            self.report.dropped.update(name.casefold() for name in names)
            # To state a name that comes twice would leave out both.
            self.left_out += [x for x in names if x and [*side.listed.values()].count(x) == 1]
        self._drop(lines, of_items=side.of_items, is_measure=any("sum" not in r for _, r in out))

    def _drop(self, lines: set[int], *, of_items: bool, is_measure: bool = False) -> None:
        tally = self.tally
        if not lines:
            return
        for line in lines:
            self.doubts.pop((tally.items if of_items else tally.samples)[line], None)
        if of_items and is_measure and self.options.split and not tally.layout.items:
            for line in sorted(lines) if tally.matrix is not None and tally.has_labels else ():
                values = list(map(str, tally.matrix[:, [line]].toarray().ravel()))
                for sample, found in tally.faults.items():
                    values[sample] = found[line].cell if line in found else values[sample]
                tally.metadata = tally.metadata | {tally.items[line]: values}
        if of_items:
            tally.drop_items(lines)
        else:
            tally.drop_samples(lines)
            if tally.layout.format == ITEMS_IN_ROWS:
                counts = [j for i, j in enumerate(tally.layout.counts or ()) if i not in lines]
                apart = tuple(j for j in tally.layout.apart if j in counts)
                tally.layout = replace(tally.layout, counts=tuple(counts), apart=apart)
        self._side.cache_clear()

    def _stated(self) -> None:
        tally = self.tally
        for name in self.options.drop:
            is_listed = tally.has_labels or not tally.samples
            items = set(places_of(tidy(name), tally.items) if is_listed else ()) - tally.gone
            samples = set(places_of(tidy(name), tally.samples))
            if items and samples:
                raise InputError(f"{flags(drop=name)}: both an item and a sample have this name.")
            if items or samples:
                self.report.dropped.add(tidy(name).casefold())
                self.report.note(f"Left out the {'item' if items else 'sample'} {name!r}.")
                self._drop(items or samples, of_items=bool(items), is_measure=True)

    def _unlabelled(self) -> None:
        tally = self.tally
        line = indexOf(tally.items, "")
        lost = int(tally.totals[line])
        self._drop({line}, of_items=True)
        text = f"Skipped {lost:,} observations that have no label."
        if lost and (tally.layout.exact or lost == tally.totals.sum() or not tally.layout.counts):
            self.report.note(text)
        elif lost:
            doubt = "{skipped} If they belong to the item above, fill it in."
            self.report.warn("unlabelled_rows", doubt, skipped=text)

    def _empty_samples(self) -> None:
        """Samples that are left with nothing: a row of a subtotal, or a column left blank."""
        tally = self.tally
        if tally.matrix is None or isinstance(tally.samples, Serial):
            return
        empty = np.flatnonzero(np.diff(tally.matrix.indptr) == 0).tolist()
        for line in empty:
            if (found := tally.faults.get(line)) and not any(f.cell for f in found.values()):
                del tally.faults[line]
                self.doubts[tally.samples[line]] = "is blank, and so a sample with nothing", False
        lost = {i for i in empty if words.is_subtotal(tally.samples[i] or "total")}
        self._drop(lost - tally.faults.keys(), of_items=False)

    def _settle_doubts(self) -> None:
        if asked := {name: reason for name, (reason, ask) in self.doubts.items() if ask}:
            reasons = "; ".join(f"{cite(name)} {why}" for name, why in list(asked.items())[:6])
            they = "they are" if len(asked) > 1 else "it is"
            ways = {flags(drop=[*asked]): f"{they} not data", flags(keep=[*asked]): f"{they} data"}
            raise Question(f"Some of the table may not be counts: {reasons}.", ways)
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
        pairs = [(first[x.casefold()], x) for x in names if first.setdefault(x.casefold(), x) != x]
        if pairs:
            self.report.warn(
                "names_differ_in_case",
                "Names that differ only in letter case, as {both} do, were kept apart ({pairs}). "
                "If they are the same, spell them alike.",
                both=" and ".join(map(cite, pairs[0])),
                pairs=count(len(pairs), "pair"),
            )
