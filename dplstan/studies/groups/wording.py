"""The comparisons in sentences. No evidence of a difference is never called no difference."""

import math
import re
from typing import NamedTuple

import pandas as pd

from ...base import display
from ...base.display import count, some
from ...base.messages import Option
from ..metadata import as_text
from ..variables import SHARED_UNIT, Variable
from .composition import FALSE_DISCOVERIES, LEAST_SCORE, Composition
from .contrasts import MEASURES, Contrast
from .design import Repeated

TITLES = dict(zip(MEASURES, ("richness", "Hill 1", "Hill 2"), strict=True))
_OPENINGS = TITLES | {"hill_1": "Hill 1 (Shannon)", "hill_2": "Hill 2 (Simpson)"}
KEY = (
    "Richness is the number of distinct {noun}. Hill 1 and Hill 2 are numbers of equally common "
    "{noun} that would be as diverse. Hill 1 is the exponential of Shannon's entropy. Hill 2 is "
    "the inverse of Simpson's index, and depends most on the common {noun}."
)
_MOST_SPELLED_OUT = 3  # pairs of groups
_SAYS_NOTHING = re.compile(r"[\d.+-]+|yes|no|true|false|y|n", re.I)  # without its column's name


class _Row(NamedTuple):
    measure: str
    level: str
    against: str
    ratio: float
    low: float
    high: float
    p: float
    noun: str  # what the items are called

    def upward(self) -> "_Row":
        """The same, with the larger group first."""
        turned = self.against, self.level, 1 / self.ratio, 1 / self.high, 1 / self.low
        return self if self.ratio >= 1 else _Row(self.measure, *turned, self.p, self.noun)


def sentences(contrast: Contrast, noun: str = "items") -> list[str]:
    """The answer: a sentence or two for each measure. The first gives the common size."""
    design, table = contrast.design, contrast.ratios(contrast.step)
    if design.group.levels and all(map(_SAYS_NOTHING.fullmatch, design.group.levels)):
        table[["level", "against"]] = f"{design.group.name} = " + table[["level", "against"]]
    found = [_Row._make([*row, noun]) for row in table.itertuples(index=False)]
    interactions, found = found[: len(contrast.interactions)], found[len(contrast.interactions) :]
    if contrast.pairs > 1:
        first, *rest = (_many_pairs([r for r in found if r.measure == m]) for m in MEASURES)
    else:
        rise = f"each rise of {contrast.step:,.12g} in {design.group.name}"
        first = _richness(found[0], "" if design.group.levels else rise)
        rest = [_hill(row, bool(design.group.levels)) for row in found[1:]]
    opening = f"At {count(design.size, design.unit)} a sample, "
    if design.adjust:
        opening += f"and allowing for {display.listing(one.name for one in design.adjust)}, "
    if design.repeated:
        return [
            opening + _interaction(design.repeated, interactions),
            first[0].upper() + first[1:],
            *rest,
        ]
    return [opening + first, *rest]


def _interaction(design: Repeated, found: list[_Row]) -> str:
    question = f"the change with {design.time.name} depends on {design.arm.name} (the interaction)"
    if not (tested := [row for row in found if not math.isnan(row.p)]):
        return f"there is no variation from which to test whether {question}."
    row = min(tested, key=lambda row: row.p)
    ratio = f"For {TITLES[row.measure]}, the ratio “{row.level}”"
    if clear := dict.fromkeys(TITLES[row.measure] for row in tested if row.p < 0.05):
        size = f"{_times(row.ratio)} times" if row.ratio >= 2 else f"{_change(row.ratio)} than"
        measures = display.listing(clear)
        return f"{question}, for {measures}. {ratio} is {size} “{row.against}” ({_span(row)})."
    possible = f"{_possible(row, 'lower', 'higher')} than “{row.against}”"
    return f"the data do not settle whether {question}. {ratio} may be {possible}."


def _richness(row: _Row, rise: str) -> str:
    if math.isnan(row.p):
        return _constant(row)
    if row.p < 0.05:
        return f"{rise} goes with {_amount(row)} ({_span(row)})." if rise else f"{_gap(row)}."
    possible = f"{_possible(row, 'fewer', 'more')} {row.noun}"
    if rise:
        return f"the data do not settle whether richness changes: {rise} may bring {possible}."
    return (
        f"the data do not settle whether richness differs: {row.level} may have {possible} than "
        f"{row.against}."
    )


def _hill(row: _Row, of_groups: bool) -> str:
    title, where = _OPENINGS[row.measure], f"in {row.level}" if of_groups else "for each such rise"
    if math.isnan(row.p):
        return _constant(row)
    if row.p < 0.05:
        amount = f"{_times(row.ratio)} times as high" if row.ratio >= 2 else _change(row.ratio)
        return f"{title} is {amount} {where} ({_span(row)})."
    return f"{title} may be {_possible(row, 'lower', 'higher')} {where}."


def _constant(row: _Row) -> str:
    return f"{TITLES[row.measure]} does not vary between replicates, so there is nothing to test."


def _many_pairs(found: list[_Row]) -> str:
    title, bases = _OPENINGS[found[0].measure], {row.against for row in found}
    pairs = f"comparisons with {bases.pop()}" if len(bases) == 1 else "pairs of groups"
    tested = [row.upward() for row in found if not math.isnan(row.p)]
    if not tested:
        return _constant(found[0])
    clear = sorted((row for row in tested if row.p < 0.05), key=lambda row: -row.ratio)
    if not clear:
        return (
            f"{title} shows no clear difference in the {len(found)} {pairs}, but the data allow "
            f"one group to be up to {_change(max(row.high for row in tested))} than another."
        )
    shown = clear[: _MOST_SPELLED_OUT if title == "richness" else 1]
    text = f"{title} differs in {len(clear)} of the {len(found)} {pairs}"
    if len(clear) < len(found):
        text += " (the rest are not settled)"
    text += ", most of all where " if len(shown) < len(clear) else ": "
    return f"{text}{display.listing(map(_gap, shown))}."


def _gap(row: _Row) -> str:
    """Such as: Hummock has 18% more items than Blanket (5 to 33%)."""
    link = "than" if row.ratio < 2 else "as" if row.measure == "richness" else "of"
    return f"{row.level} has {_amount(row)} {link} {row.against} ({_span(row)})"


def _amount(row: _Row) -> str:
    title = TITLES[row.measure]
    if row.ratio >= 2:
        what = f"as many {row.noun}" if title == "richness" else f"the {title}"
        return f"{_times(row.ratio)} times {what}"
    if title == "richness":
        return f"{_change(row.ratio, 'fewer', 'more')} {row.noun}"
    return f"{_change(row.ratio)} {title}"


def _span(row: _Row) -> str:
    if row.ratio >= 2:
        return f"{_times(row.low)} to {_times(row.high)} times"
    near, far = (row.low, row.high) if row.ratio > 1 else (row.high, row.low)
    return f"{_percent(near)} to {_percent(far)}%"


def _possible(row: _Row, less: str, more: str) -> str:
    return f"anything from {_change(row.low, less, more)} to {_change(row.high, less, more)}"


def _change(ratio: float, less: str = "lower", more: str = "higher") -> str:
    if ratio >= 3:
        return f"{_times(ratio)} times {more}"
    return f"{_percent(ratio)}% {more if ratio > 1 else less}"


def _times(ratio: float) -> str:
    return f"{ratio:,.{2 if ratio < 1.1 else 1 if ratio < 10 else 0}f}"


def _percent(ratio: float) -> str:
    """How far a ratio is from 1, with the decimals that keep it from 0%, and from 100% less."""
    nearest = 100 * min(abs(ratio - 1), ratio)
    decimals = 0 if nearest >= 0.95 else -math.floor(math.log10(max(nearest, 1e-6)))
    return f"{abs(100 * (ratio - 1)):,.{decimals}f}"


def p_value(p: float) -> str:
    return "-" if math.isnan(p) else "< 0.001" if p < 0.001 else f"{p:.3f}"


def rows(contrast: Contrast) -> list[dict[str, str]]:
    """The table of ratios, as it is printed."""
    shown = []
    for row in contrast.ratios(contrast.step).itertuples():
        stats = {"q50": row.ratio, "q2.5": row.low, "q97.5": row.high}
        ratio = display.number(row.ratio, 3) if math.isnan(row.p) else display.interval(stats)
        shown.append(
            {"measure": TITLES[row.measure], "level": row.level, "against": row.against}
            | {"ratio (95% interval)": ratio, "p": p_value(row.p)}
        )
    return shown


def rows_by_pair(contrast: Contrast) -> list[dict[str, str]]:
    """The same, with a pair's measures side by side."""
    pairs: dict[tuple[str, str], dict[str, str]] = {}
    for row in rows(contrast):
        measure, level, against, ratio, p = row.values()
        cells = pairs.setdefault((level, against), {"level": level, "against": against})
        cells |= {f"ratio of {measure}": ratio, f"p, {measure}": p}
    return list(pairs.values())


def reading(one: Variable, metadata: pd.DataFrame, most: int = 12) -> str:
    """How a column was understood: as levels, with their sizes, or as a quantity."""
    if one.levels:
        sizes = [f"{level} ({len(names):,})" for level, names in one.members().items()]
        shown = (
            sizes if len(sizes) <= most else [*sizes[: most - 2], f"{len(sizes) - most + 2:,} more"]
        )
        text = f"{one.name} was taken as levels, with these samples: {display.listing(shown)}."
    else:
        low, high = one.values.min(), one.values.max()
        text = f"{one.name} was taken as a quantity, from {low:,.10g} to {high:,.10g}."
    is_numeric = one.name in metadata and metadata[one.name].dtype.kind in "iuf"
    if is_numeric and one.values.nunique() > 2:
        text += f" If that is wrong, write '{one.name}:{'number' if one.levels else 'levels'}'."
    return text


def notes(contrast: Contrast, metadata: pd.DataFrame) -> list[str]:
    """How the columns were taken, and what hints that the samples are not independent."""
    design = contrast.design
    said = [reading(design.group, metadata), *(reading(one, metadata, 4) for one in design.adjust)]
    if pairs := [level for level, size in design.replicates().items() if size == 2]:
        said.append(f"With only two replicates of {some(pairs)}, few differences could be shown.")
    if contrast.pairs > 1:
        said.append(
            f"Each p allows for the {contrast.pairs} comparisons of its measure, and each interval "
            "is for one, so an interval may exclude 1 where p is above 0.05."
        )
    used = {name for one in design.variables for name in (one.name, *one.name.split(" / "))}
    for name in filter(SHARED_UNIT.fullmatch, metadata.columns):
        units = metadata.loc[design.samples, name].map(as_text)
        units = units[units != ""]
        if (
            name in used
            or design.average
            or design.repeated
            or not 1 < units.nunique() < len(units)
        ):
            continue
        nested = design.group.values.groupby(units).nunique().max() == 1
        if nested and units.nunique() < 2 * len(design.group.levels):
            said.append(f"No {name} has two of the groups, so a difference may be due to {name}.")
        else:
            said.append(
                f"Some samples share their {name}. If that makes them alike, they are not "
                f"independent: add {Option('average' if nested else 'adjust', name)}."
            )
    return said


def rarefied(size: int, unit: str) -> str:
    return (
        "To remove the effect of unequal depth, each sample's richness and Hill numbers of orders "
        f"1 and 2 were rarefied analytically to {count(size, unit)} (Hurlbert 1971; Chao et al. "
        "2014)."
    )


def method(contrast: Contrast) -> str:
    """A paragraph for a paper."""
    design = contrast.design
    group, text = design.group, rarefied(design.size, design.unit) + " "
    if design.left_out:
        total = len(design.samples) + len(design.left_out)
        text += f"Of {total:,} samples, {len(design.samples):,} were compared; the rest "
        text += "were smaller than that, or lacked a value or a replicate. "
    if design.repeated:
        subject, arm, time = (one.name for one in design.repeated)
        text += (
            f"Their logarithms were compared between levels of {time} by paired t-tests within "
            f"each {subject}, and between levels of {arm} by Welch's t-tests. The interaction was "
            f"tested by Welch's t-test on each {subject}'s change (Matthews et al. 1990). Each "
            f"test used every {subject} that had the samples it needed. "
        )
    elif design.average:
        text += f"Their logarithms were averaged within each {design.average.name}, and "
    else:
        text += "With the samples as replicates, their logarithms were "
    if group.levels and not design.adjust:
        text += f"compared between the levels of {group.name} by Welch's t-test. "
    elif not design.repeated:
        terms = [
            f"{v.name} ({'a factor' if v.levels else 'linear'})" for v in (group, *design.adjust)
        ]
        text += (
            f"regressed on {display.listing(terms)} by least squares, with standard errors that "
            "allow unequal variances (HC2) and Satterthwaite's degrees of freedom. "
        )
    text += "Effects are ratios of geometric means, with 95% confidence intervals."
    if contrast.pairs > 1:
        text += f" Each measure's {contrast.pairs} p-values were adjusted by Holm's method."
    return text + " So were the interactions', separately." * (
        len(contrast.interactions) > len(MEASURES)
    )


def _p_is(p: float) -> str:
    return f"p {p_value(p)}" if p < 0.001 else f"p = {p_value(p)}"


def composition_sentences(found: Composition, noun: str = "items") -> str:
    """It opens by setting composition beside diversity, so that neither is read alone."""
    test, design = found.test, found.design
    if math.isnan(test.p):
        return "Composition does not vary between the samples, so there is nothing to test."
    subject = f"(which {noun} there are, and in what shares)"
    differs = (
        "differs between the groups" if design.group.levels else f"changes with {design.group.name}"
    )
    if design.repeated:
        differs = f"changes with {design.repeated.time.name}"
    diverse = bool((found.contrast.ratios()["p"] < 0.05).any())
    if test.p < 0.05 and diverse:
        text = f"Composition {subject} also {differs}."
    elif test.p < 0.05:
        text = f"Although diversity shows no clear difference, composition {subject} {differs}."
    else:
        text = f"The data do not settle whether composition {subject} {differs}."
    replicates = f"the means of each {design.average.name}" if design.average else "samples"
    cause = "those changes" if design.repeated else design.group.name
    text += (
        f" PERMANOVA attributes {_percent(1 + test.r2)}% of the variation between {replicates} to "
        f"{cause} ({_p_is(test.p)})."
    )
    if test.least_p >= 0.04:
        text += f" With so few replicates, p could not be below about {test.least_p:.2f}."
    if (dispersion := test.corrected_dispersion_p) < 0.05:
        text += f" The samples vary more in one group than in another ({_p_is(dispersion)})"
        text += ", which by itself can make the first p small." if test.p < 0.05 else "."
        if 2 * min(sizes := design.replicates().values()) < max(sizes):
            text += " That test of dispersion often errs when the groups differ so much in size."
    if found.items.empty:
        return f"{text} The {noun} are all too rare to be tested one by one."
    text += f" Of the {noun} that are common enough to test ({len(found.items):,}), "
    if (clear := found.differing["item"]).empty:
        return text + "none differs clearly."
    text += f"{len(clear):,} differ{'s' * (len(clear) == 1)} at a false discovery rate of "
    return (
        text + f"{FALSE_DISCOVERIES:.0%}{', led by' if len(clear) > 3 else ':'} {some(clear[:3])}."
    )


def composition_notes(found: Composition, noun: str = "items") -> list[str]:
    said = []
    if repeated := found.design.repeated:
        said.append(
            f"PERMANOVA here tests only changes within each {repeated.subject.name}. To compare "
            f"the levels of {repeated.arm.name}, use {Option('group', repeated.arm.name)} and "
            f"{Option('average', repeated.subject.name)}."
        )
    if len(found.differing):
        said.append(
            f"The tests of single {noun} compare shares, so one can seem to fall only because "
            "another rose. ANCOM-BC and ALDEx2 allow for that."
        )
    return said


def item_rows(found: Composition, most: int) -> list[dict[str, str]]:
    """The items that differ most clearly, as they are printed."""
    shown = []
    for row in found.differing[:most].itertuples():
        name, shares = str(row.item), (row.share_in_level, row.share_in_against)
        cells = {"item": name if len(name) <= 40 else f"{name[:21]}…{name[-18:]}"}
        sides = (row.level, row.against)[:: 1 if row.difference > 0 else -1]
        if found.design.group.levels:
            cells |= dict(zip(("commoner in", "than in"), sides, strict=True))
            percents = [f"{display.number(100 * x, 2)}%" for x in shares][
                :: 1 if row.difference > 0 else -1
            ]
            cells["mean shares"] = "-" if math.isnan(shares[0]) else " and ".join(percents)
        else:
            cells[f"with more {row.against}"] = "commoner" if row.difference > 0 else "rarer"
        shown.append(cells | {"q": p_value(row.q)})
    return shown


def composition_method(found: Composition) -> str:
    design = found.design
    text = (
        "Composition was compared by the Bray-Curtis distances expected between subsamples of "
        f"{count(found.size, design.unit)}, with PERMANOVA (Anderson 2001) and "
        f"{found.test.permutations:,} permutations"
    )
    text += f" of the centroids of each {design.average.name}" if design.average else ""
    text += f" within each {design.block.name}" if design.block else ""
    if others := [one.name for one in design.adjust if one is not design.block]:
        text += f", after the effect of {display.listing(others)} was removed"
    if design.group.levels:
        text += ". Dispersion was tested by the distances to the groups' centroids (Anderson 2006)"
        text += ", corrected for the groups' sizes (Stier et al. 2013)"
    return text + (
        ". Each item was scored by the expected square root of its count in such a subsample. "
        f"Items whose scores summed to {LEAST_SCORE} or more were tested as diversity was, with "
        "no standard error below that for equal variances. Their p-values were adjusted by "
        "Bonferroni's method over any pairs of groups, and Benjamini and Hochberg's over the items."
    )
