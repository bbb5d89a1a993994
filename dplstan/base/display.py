"""Numbers and tables as people read them: in a terminal, a notebook or a spreadsheet."""

import csv
import io
import math
import numbers
import re
import shutil
import textwrap
from collections.abc import Iterable, Mapping
from html import escape
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

Rows = Mapping[Any, Mapping[str, Any]]
EXPONENTS = {
    "heaps_now": "Heaps' exponent at the present size",
    "heaps": "Its limit for endless data, max(σ, 0)",
    "zipf_rare": "Zipf's exponent for the rarest items, in the limit, 1/σ",
    "zipf_common": "Zipf's exponent for common items, 1/τ",
    "degree": "Degree exponent, 1 + τ",
    "crossover": "Crossover count",
}


def number(value: Any, digits: int = 4) -> str:
    """A value to about `digits` figures, with thousands separated and no needless exponent."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, numbers.Real):
        return str(value)
    size = abs(float(value))
    if isinstance(value, numbers.Integral) or 10 ** (digits - 1) <= size < 1e13:
        return f"{round(value):,}"
    return f"{float(value):#,.{digits}g}".rstrip(".") if size else "0"


def whole(value: float) -> str:
    return number(round(value) if math.isfinite(value) else value)


def digits_for(stats: Mapping[str, float], least: int = 3) -> int:
    """Enough figures to tell the ends of an interval apart."""
    width, size = stats["q97.5"] - stats["q2.5"], abs(stats["q50"])
    if not (0 < width < math.inf and 0 < size < math.inf):
        return least
    return min(max(least, math.ceil(math.log10(size / width)) + 1), 9)


def interval(stats: Mapping[str, float]) -> str:
    """A median and its 95% interval."""
    median, low, high = (number(stats[q], digits_for(stats)) for q in ("q50", "q2.5", "q97.5"))
    return median if low == high else f"{median} ({low} to {high})"


def percent(share: float) -> str:
    """A signed relative difference."""
    size = abs(100 * share)
    if math.isnan(size):
        return "-"
    return f"{100 * share:+,.{0 if size >= 10 else 1 if size >= 0.1 else 3}f}%"


def _cells(row: Mapping[str, Any]) -> list[str]:
    digits = digits_for(row, 4) if {"q2.5", "q50", "q97.5"} <= row.keys() else 4
    fixed = {"ess_bulk": "{:.0f}", "ess_tail": "{:.0f}", "r_hat": "{:.3f}", "sd": "{:.3g}"}
    return [fixed[k].format(v) if k in fixed else number(v, digits) for k, v in row.items()]


def text_table(rows: Rows, corner: str = "") -> str:
    """Labelled rows as aligned text. It needs no pandas, which a plain fit does not load."""
    lines = [[corner, *next(iter(rows.values()))]]
    lines += [[str(label), *_cells(row)] for label, row in rows.items()]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        "  ".join([label.ljust(first), *map(str.rjust, cells, widths)]) for label, *cells in lines
    )


def columns(rows: Iterable[Mapping[str, Any]]) -> str:
    """Rows without labels as aligned text. A cell that a row lacks is a dash."""
    rows = list(rows)
    titles = list(dict.fromkeys(title for row in rows for title in row))
    lines = [titles, *([number(row.get(title)) for title in titles] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)


def frame(rows: Rows, index: str) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame.from_dict(dict(rows), orient="index").rename_axis(index)


def html(paragraphs: Iterable[str], table: "pd.DataFrame") -> str:
    """A result as a notebook shows it."""
    text = "".join(f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs)
    return f"<div>{text}{table.to_html(float_format=lambda v: number(v, 5), na_rep='')}</div>"


# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TEXT = re.compile(
    r"[\s=+\-@#]|[\d.$(][\d\s.,:/%$)e+\-]*$|(true|false)$"
    r"|\d*[ \-/]?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ \-/]?\d+$"
    r"|\d+[ \-/](jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*$",
    re.IGNORECASE,
)


def to_csv(table: "pd.DataFrame") -> str:
    """A table as CSV. A leading apostrophe marks each label that would not stay text.

    Excel reads accents only after a byte-order mark, so a table that has any starts with one.
    """

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return f"'{value}" if _NOT_TEXT.match(value) else value
        return "" if value is None or str(value) in ("nan", "<NA>") else value

    table = table.reset_index(drop=table.index.names == [None])
    text = io.StringIO()
    rows = [table.columns, *table.itertuples(index=False)]
    csv.writer(text, lineterminator="\r\n").writerows(map(cell, row) for row in rows)
    return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()


def listing(parts: Iterable[str]) -> str:
    """a; a and b; a, b and c."""
    *rest, last = parts
    return f"{', '.join(rest)} and {last}" if rest else last


def some(names: Iterable[Any], most: int = 6) -> str:
    """The first few names, in quotes, and each cut short if it is long."""
    texts = list(map(str, names))
    shown = ", ".join(repr(text if len(text) <= 60 else f"{text[:57]}...") for text in texts[:most])
    return f"{shown} and {len(texts) - most:,} more" if len(texts) > most else shown


def count(number: int, noun: str) -> str:
    """1 sample; 1,200 samples."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def with_error(value: float, se: float, layout: str) -> str:
    if math.isnan(value):
        return "-"
    return f"{value:{layout}}" + ("" if math.isnan(se) else f" ± {se:{layout}}")


def wrap(text: str) -> str:
    return textwrap.fill(text, min(shutil.get_terminal_size().columns, 100), break_on_hyphens=False)


def interval_in(row: Mapping[str, Any], name: str) -> str:
    """The median and interval of one quantity in a row of forecasts."""
    stats = {q: float(row[f"{name}_{q}"]) for q in ("q2.5", "q50", "q97.5")}
    if name in ("k", "n", "units") and stats["q97.5"] < 1e13:
        stats = {q: round(value) for q, value in stats.items()}
    return interval(stats)


_SUMMARY_COLUMN = re.compile(r"(.+)_(mean|q2\.5|q50|q97\.5)|(backtest)_(factor|error)")


def flatten(summaries: Rows) -> dict[str, Any]:
    """Bands by name as the columns of one row: k_mean, k_q2.5, and so on."""
    return {f"{name}_{q}": value for name, stats in summaries.items() for q, value in stats.items()}


def nest(row: Mapping[str, Any]) -> dict[str, Any]:
    """Invert `flatten`, leaving the other columns as they are."""
    nested: dict[str, Any] = {}
    for key, value in row.items():
        if match := _SUMMARY_COLUMN.fullmatch(key):
            nested.setdefault(match[1] or match[3], {})[match[2] or match[4]] = value
        else:
            nested[key] = value
    return nested
