"""A contrast in sentences. No evidence of a difference is never called no difference."""

import math
import re
from typing import NamedTuple

import pandas as pd

from ...base import display
from ...base.display import count, some
from ...base.messages import Option
from ..metadata import as_text
from .contrasts import MEASURES, Contrast
from .variables import SHARED_UNIT

TITLES = dict(zip(MEASURES, ("richness", "Hill 1", "Hill 2"), strict=True))
_OPENINGS = TITLES | {"hill_1": "Hill 1 (Shannon)", "hill_2": "Hill 2 (Simpson)"}
KEY = (
    "Richness counts the items. Hill 1 and Hill 2 are numbers of equally common items that would "
    "be as diverse: the exponential of Shannon's entropy, and the inverse of Simpson's index, "
    "which heeds the common items most."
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

    def upward(self) -> "_Row":
        """The same, with the larger group first."""
        turned = self.against, self.level, 1 / self.ratio, 1 / self.high, 1 / self.low
        return self if self.ratio >= 1 else _Row(self.measure, *turned, self.p)


def sentences(contrast: Contrast) -> list[str]:
    """The answer: a sentence or two for each measure. The first gives the common size."""
    design, table = contrast.design, contrast.ratios(contrast.step)
    if design.group.levels and all(map(_SAYS_NOTHING.fullmatch, design.group.levels)):
        table[["level", "against"]] = f"{design.group.name} = " + table[["level", "against"]]
    found = [_Row(*row) for row in table.itertuples(index=False)]
    if contrast.pairs > 1:
        first, *rest = (_many_pairs([r for r in found if r.measure == m]) for m in MEASURES)
    else:
        rise = f"each rise of {contrast.step:,.12g} in {design.group.name}"
        first = _richness(found[0], "" if design.group.levels else rise)
        rest = [_hill(row, bool(design.group.levels)) for row in found[1:]]
    opening = f"At {count(design.size, design.unit)} a sample, "
    if design.adjust:
        opening += f"and allowing for {display.listing(one.name for one in design.adjust)}, "
    return [opening + first, *rest]


def _richness(row: _Row, rise: str) -> str:
    if math.isnan(row.p):
        return _constant(row)
    if row.p < 0.05:
        return f"{rise} goes with {_amount(row)} ({_span(row)})." if rise else f"{_gap(row)}."
    possible = f"{_possible(row, 'fewer', 'more')} items"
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
    return f"{title} is not settled: it may be {_possible(row, 'lower', 'higher')} {where}."


def _constant(row: _Row) -> str:
    return f"{TITLES[row.measure]} does not vary among like samples, so there is nothing to test."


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
        what = "as many items" if title == "richness" else f"the {title}"
        return f"{_times(row.ratio)} times {what}"
    if title == "richness":
        return f"{_change(row.ratio, 'fewer', 'more')} items"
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


def notes(contrast: Contrast, metadata: pd.DataFrame) -> list[str]:
    """How the columns were taken, and what hints that the samples are not independent."""
    design, said = contrast.design, []
    for one in (design.group, *design.adjust):
        is_numeric = one.name in metadata and metadata[one.name].dtype.kind in "iuf"
        if is_numeric and one.values.nunique() > 2:
            taken, other = ("levels", "number") if one.levels else ("a quantity", "levels")
            said.append(
                f"{one.name} was taken as {taken}; write '{one.name}:{other}' if it is not."
            )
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
        if name in used or design.average or not 1 < units.nunique() < len(units):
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
    if design.average:
        text += f"Their logarithms were averaged within each {design.average.name}, and "
    else:
        text += "With the samples as replicates, their logarithms were "
    if group.levels and not design.adjust:
        text += f"compared between the levels of {group.name} by Welch's t-test. "
    else:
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
    return text
