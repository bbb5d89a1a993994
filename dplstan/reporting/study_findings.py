"""All that the command and the page say of a study: its groups, and each of its samples."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ..api.study import Study
from ..base import display
from ..base.display import count, some
from ..base.errors import InputError, whole_number
from ..base.messages import Diagnostic, Option, in_words
from ..base.progress import Progress
from ..base.seeds import Seed
from ..data.common_size import common_size, diversity_at, size_of
from ..sampling.batches import grouped
from ..studies import filtering
from ..studies.groups import wording
from ..studies.groups.composition import Composition, NoComposition
from ..studies.groups.contrasts import MEASURES, Contrast, compare_groups
from ..studies.groups.design import Unreplicated, unit_of
from ..studies.metadata import as_text
from ..studies.result import FittedStudy
from ..studies.variables import Columns, Variable, each, grouping

Row = dict[str, Any]
TIMES = (2, 10)
DESIGN = ("group", "adjust", "n", "against", "average", "item_name")  # an Overview's options
_ESTIMATES = ("coverage_", "entropy_", "hill_1_", "hill_2_")
_FEW_GROUPS = 5  # with a sample each, so few are a study without replicates, not a column of ids
_WELL_COVERED = 0.9


class Overview:
    """Making one compares the groups, which is quick and may be refused. `add` then takes a fit.

    `at_size` has the measures of each sample that reaches the common `size`, and `left_out` says
    why the others do not take part.
    """

    def __init__(
        self,
        study: Study,
        group: Columns | None = None,
        n: int | None = None,
        seed: Seed = 1,
        item_name: str | None = None,
        **design: Any,
    ) -> None:
        self.noun = item_name or "items"
        self.composition: Composition | None = None
        self.why_no_composition = ""
        self.study = study
        self.fit: FittedStudy | None = None
        self.group: Variable | None = grouping(study.metadata, each(group)) if each(group) else None
        self.contrast: Contrast | None = None
        self.filtered = filtering.seems_filtered(study.samples.values())
        self.diagnostics = [*study.source.diagnostics, *study.diagnostics]
        if self.filtered:
            self.diagnostics.append(filtering.WARNING)
        self.unit = unit_of(study.samples)
        self.estimates: dict[str, Row] = {}
        self.forecasts: dict[str, list[Row]] = {}
        self.curves: dict[str, Row] = {}
        if self.group is None and (given := [k for k, v in design.items() if each(v)]):
            raise InputError(
                f"{Option(given[0])} is for comparing groups: name their column with "
                f"{Option('group')}."
            )
        try:
            if self.group:
                self.contrast = compare_groups(study, each(group), n=n, **design)
        except Unreplicated as error:
            if len(study.samples) > _FEW_GROUPS:
                raise
            text = "The groups were not compared. {why}"
            self.diagnostics.append(Diagnostic("unreplicated", text, why=str(error)))
        if self.contrast:
            self.size: int | None = self.contrast.design.size
            self.at_size, self.left_out = self.contrast.values, self.contrast.design.left_out
            self.diagnostics += self.contrast.warnings
            self._compare_composition(self.contrast, seed)
        else:
            self._measure(n)

    def _compare_composition(self, contrast: Contrast, seed: Seed) -> None:
        try:
            self.composition = Composition(self.study, contrast, seed)
            self.diagnostics += self.composition.warnings + self.composition.sharing_warnings()
        except NoComposition as error:
            self.why_no_composition = (
                f"Composition was not compared, and groups that are equally diverse may hold "
                f"different {self.noun}. {error}"
            )

    def _measure(self, n: int | None) -> None:
        """Without a contrast, the samples are still put side by side at a common size."""
        whole = {name: data for name, data in self.study.samples.items() if data.min_count == 1}
        sizes = {name: size_of(data) for name, data in whole.items()}
        self.size = n and whole_number("The common size", n)
        self.size = self.size or (common_size(sizes)[0] if sizes else None)
        size = self.size or 0
        if size > max(sizes.values(), default=0):
            raise InputError(
                f"No whole sample has {count(size, self.unit)}. Give a smaller {Option('n')}."
            )
        kept = [name for name in sizes if sizes[name] >= size]
        self.at_size = pd.DataFrame([diversity_at(whole[s], size) for s in kept], kept, MEASURES)
        self.left_out = {
            s: f"It has only {count(v, self.unit)}." for s, v in sizes.items() if v < size
        }
        self.left_out |= dict.fromkeys(self.study.empty, "It has no counts.")

    def add(
        self,
        fit: FittedStudy,
        times: float | Iterable[float] | None,
        progress: Progress,
        curves: bool = True,
    ) -> None:
        """Take each sample's diversity and forecasts from the fit. A page needs its `curves`."""
        self.fit, outcomes = fit, fit.estimates(times or TIMES, curves, progress)
        for one in outcomes:
            row, *ahead = one.rows or [{"ok": False}]
            said = " ".join(in_words(one.warnings))
            self.estimates[one.label] = row | {"warnings": said, "error": one.error}
            if not one.error:
                self.curves[one.label], self.forecasts[one.label] = row.get("curves", {}), ahead
        known = set(fit.warnings_by_sample())
        pairs = ((one.label, found) for one in outcomes for found in one.diagnostics)
        self.diagnostics += [*fit.warnings, *grouped(pair for pair in pairs if pair not in known)]

    @property
    def warnings(self) -> list[str]:
        return list(in_words(self.diagnostics))

    @property
    def ok(self) -> bool:
        return self.fit is None or (self.fit.ok and len(self.fitted()) == len(self.estimates))

    def fitted(self) -> dict[str, Row]:
        """The estimates of the samples whose fit did not fail."""
        return {name: row for name, row in self.estimates.items() if not row["error"]}

    def members(self) -> dict[str, list[str]]:
        return self.group.members() if self.group else {}

    def records(self) -> list[Row]:
        """A flat row for each sample, with an interval as four columns."""
        at_size, found = self.at_size.to_dict("index"), []
        groups = self.group.values.to_dict() if self.group else {}
        for name, data in self.study.samples.items():
            row: Row = {"sample": name} | ({"group": groups.get(name)} if self.group else {})
            row |= {"n": data.n, "k": data.k} | ({"units": data.units} if data.units else {})
            row["common_size"] = self.size
            row |= {f"rarefied_{m}": at_size.get(name, {}).get(m) for m in MEASURES}
            row["left_out"] = self.left_out.get(name, "")
            if self.fit:
                estimates = self.estimates[name]
                row |= {
                    k: v
                    for k, v in estimates.items()
                    if k.startswith(_ESTIMATES) and "_at_" not in k
                }
                row |= {"fitted_alone": self.fit.alone.get(name, "")}
                row |= {"ok": bool(estimates["ok"]), "error": estimates["error"]}
                row["warnings"] = estimates["warnings"]
            found.append(row)
        return found

    def table(self) -> pd.DataFrame:
        """The records, the forecasts and the metadata, for a spreadsheet or a mixed model."""
        table = pd.DataFrame(
            row
            | {
                f"k_at_{ahead['times']:g}_times_{q}": ahead[f"k_{q}"]
                for ahead in self.forecasts.get(row["sample"], [])
                for q in ("q2.5", "q50", "q97.5")
            }
            for row in self.records()
        )
        titles = {title: f"{title}_in_metadata" for title in table}
        return table.join(self.study.metadata.rename(columns=titles), on="sample")

    def sample_rows(self, brief: bool = False) -> list[dict[str, str]]:
        """The table of samples, as it is printed. A `brief` one fits a terminal."""
        shown = []
        decimals = 2 if all(row["coverage_q50"] > 0.99 for row in self.fitted().values()) else 1
        for row in self.records():
            cells = {"sample": row["sample"]}
            cells |= {"group": as_text(row["group"]) or "-"} if self.group else {}
            cells |= {
                f"{self.unit}s": f"{row.get('units', row['n']):,}",
                self.noun: f"{row['k']:,}",
            }
            for measure in MEASURES[: 0 if not self.size else 1 if brief else None]:
                title = f"{wording.TITLES[measure]} at {self.size:,}"
                cells[title] = display.number(row[f"rarefied_{measure}"], 3)
            if self.fit and not row["error"]:
                cells["coverage"] = _as_percent(row, decimals, brief)
                cells["entropy"] = display.interval_in(row, "entropy")
                for ahead in self.forecasts.get(row["sample"], [])[-1 if brief else 0 :]:
                    cells[f"{self.noun} at {ahead['times']:g}× effort"] = display.interval_in(
                        ahead, "k"
                    )
            shown.append(cells | ({"ok": display.number(row["ok"])} if not self.ok else {}))
        titles = max(shown, key=len)
        return [{title: cells.get(title, "-") for title in titles} for cells in shown]

    def means(self, side: int = 0) -> pd.DataFrame:
        """Each group's geometric means over its replicates; or the lower (-1) or upper (1) ends of
        their 95% intervals."""
        logs = np.log(self.at_size.astype(float))
        levels = self.group.values if self.group else pd.Series()
        if self.contrast:
            design = self.contrast.design
            logs, levels = (
                logs.groupby(design.replicate).mean(),
                design.by_replicate(design.group).values,
            )
        groups = logs.groupby(levels)
        reach = scipy.special.stdtrit(groups.count() - 1.0, 0.975) * groups.sem() if side else 0
        return np.exp(groups.mean() + side * reach).rename_axis("group")

    def group_rows(self) -> list[dict[str, str]]:
        """The table of groups, as it is printed."""
        shown, means = [], self.means().to_dict("index")
        for level, names in self.members().items():
            sizes = [size_of(self.study.samples[name]) for name in names]
            cells = {"group": level, "samples": f"{len(names):,}"}
            if self.contrast and self.left_out:
                cells["compared"] = f"{sum(name not in self.left_out for name in names):,}"
            cells[f"median {self.unit}s"] = display.whole(float(np.median(sizes)))
            for measure in MEASURES if self.size else ():
                mean = means.get(level, {}).get(measure)
                cells[f"{wording.TITLES[measure]} at {self.size:,}"] = display.number(mean, 3)
            shown.append(cells)
        return shown

    def sentences(self) -> list[str]:
        """The answer, in a few short paragraphs."""
        return self.comparison() + self.completeness()

    def comparison(self) -> list[str]:
        """The part of the answer that needs no fit."""
        said = []
        if self.contrast:
            said = wording.sentences(self.contrast, self.noun)
            said = said if self.contrast.pairs > 1 else [" ".join(said)]
            found = self.composition
            said.append(
                wording.composition_sentences(found, self.noun)
                if found
                else self.why_no_composition
            )
        elif len(richness := self.at_size["richness"]) > 1:
            said.append(
                f"At {count(self.size or 0, self.unit)} a sample, {len(richness):,} samples have "
                f"from {display.number(richness.min(), 3)} {self.noun} ({richness.idxmin()}) to "
                f"{display.number(richness.max(), 3)} ({richness.idxmax()})."
            )
            if self.left_out:
                said[-1] += f" Left out as smaller: {some(self.left_out)}."
        return said

    def completeness(self) -> list[str]:
        """The part that comes from the fit."""
        if self.filtered or not self.fitted():
            return []
        coverage = np.array([row["coverage_q50"] for row in self.fitted().values()])
        text = (
            f"The median sample has a coverage of {_percent(np.median(coverage))}%: that share of "
            f"further observations would be of {self.noun} already seen."
        )
        if 0 < (poor := (coverage < _WELL_COVERED).sum()) < coverage.size / 2:
            text += f" It is under {_WELL_COVERED:.0%} in {count(poor, 'sample')}."
        last = [(rows[-1], self.study.samples[name]) for name, rows in self.forecasts.items()]
        if last and (times := last[0][0]["times"]) > 1:
            gain = np.median([ahead["k_q50"] / data.k for ahead, data in last])
            more = f"{gain:,.1f} times as many" if gain >= 2 else f"about {gain - 1:.0%} more"
            text += f" With {times:g} times the effort, a sample would show {more} {self.noun}."
        return [text]

    def notes(self) -> list[str]:
        """What was assumed, and what to try next."""
        metadata = self.study.metadata
        if self.contrast:
            said = wording.notes(self.contrast, metadata)
            return said + (
                wording.composition_notes(self.composition, self.noun) if self.composition else []
            )
        if self.group:
            return [wording.reading(self.group, metadata)]
        useful = [title for title in metadata if 1 < metadata[title].nunique() < len(metadata)]
        if len(metadata.columns) and not useful:
            return []
        if useful:
            return [
                f"To compare groups, name their column with {Option('group')}: {some(useful, 12)}."
            ]
        return [f"To compare groups, give {Option('metadata')} and {Option('group')}."]

    def method(self) -> str | None:
        """How the groups were compared, for a paper."""
        if not self.contrast:
            return None
        more = [wording.composition_method(self.composition)] if self.composition else []
        return " ".join([wording.method(self.contrast), *more])


def understood(study: Study) -> list[str]:
    """What was read, and then the reader's notes."""
    source, sizes = study.source, sorted(map(size_of, study.samples.values()))
    span = count(sizes[-1], unit_of(study.samples))
    if sizes[0] < sizes[-1]:
        span = f"{sizes[0]:,} to {span}"
    how = f" as {source.format}" if source.format else ""
    how += f" ({source.tool})" if source.tool else ""
    lines = [
        f"Read {source.name or 'the study'}{how}: {count(len(sizes), 'sample')} of {span}, "
        f"{sum(sizes):,} in all.",
        *source.notes,
    ]
    if len(study.metadata.columns):
        lines.append(f"Metadata: {some(study.metadata, 12)}.")
    return lines


def _percent(share: float) -> str:
    """With the decimals that keep it from 100."""
    if share > 0.99995:
        return "over 99.99"
    decimals = 2 if share > 0.999 else 1 if share > 0.9 else 0
    return f"{100 * share:.{decimals}f}"


def _as_percent(row: Row, decimals: int, brief: bool) -> str:
    median, low, high = (100 * row[f"coverage_{q}"] for q in ("q50", "q2.5", "q97.5"))
    interval = "" if brief else f" ({low:.{decimals}f} to {high:.{decimals}f})"
    return f"{median:.{decimals}f}%{interval}"
