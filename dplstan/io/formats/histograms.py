"""Tools that write a spectrum: of duplicate reads, of k-mers, of species."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np

from ..common import AmbiguousInputError, InputError, Options, Report, cite, flags
from ..common.numbers import rough
from ..guessing.layouts.columns import profile
from ..guessing.layouts.pairs import falls, judge_pair
from ..rows import Table, Text, table_of_rows
from .entry import Content, Format, column_of, histogram, one_version, spectrum_in, spectrum_of

_SPECTRUM = ("spectrum",)
_PICARD = r'("?#.*\n|\s*\n)*?"?## (METRICS CLASS|HISTOGRAM)\W+\w+\.\w'
_NTCARD = r'\s*("?F[01]"?[\t ,;]+"?\d{1,20}"?[\t ,;]*\n\s*){2}"?f?1\b'
_ONLY_NUMBERS = r"(#.*\n)*+([\d\s.]*+|\s*[\d\t .,;]*+\s*)\Z"
_RUN = "Run a MarkDuplicates that writes the column all_sets, or EstimateLibraryComplexity."


def _picard(text: Text, options: Options, report: Report) -> Content | None:
    lines = text.lines()
    if not any(line.lstrip('"').startswith("## HISTOGRAM") for _, line in lines):
        raise InputError(f"These Picard metrics have no histogram. {_RUN}")
    below = takewhile(lambda entry: not entry[1].startswith("##"), lines)
    rows = [(number, line.rstrip().split("\t")) for number, line in below]
    if len(rows) < 2:
        raise InputError("The histogram of these Picard metrics is empty.")
    table = table_of_rows(rows[0][1], rows[1:])
    report.note("Read the histogram, and not the metrics above it.")
    if options.named or column_of(table, "all_sets") is not None:
        return spectrum_in(table, table.name(0), "all_sets")
    if column_of(table, "duplication_group_count|coverage") == 0:
        counts = [table.name(j) for j in range(1, table.width) if "baseq" not in table.name(j)]
        return _one_of(table, options, table.name(0), counts, "library")
    held = f"{cite(table.name(0))}, and not how often items were seen"
    if column_of(table, "BIN") == 0:
        held = "only Picard's forecast of the return on more sequencing"
    raise InputError(f"This histogram holds {held}. {_RUN}")


def _one_of(table: Table, options: Options, sizes: str, counts: list[str], what: str) -> Table:
    """Read one of several histograms that stand side by side."""
    present = [name for name in counts if column_of(table, name) is not None]
    if not options.named and len(present) > 1:
        choices = {flags(counts=name): f"you want {cite(name)}" for name in present}
        raise AmbiguousInputError(f"There is a histogram for each {what}.", choices)
    return spectrum_in(table, sizes, "|".join(present))


def _families(table: Table, options: Options, report: Report) -> Table:
    counts = ["count", "cs_count", "ss_count", "ds_count"]
    return _one_of(table, options, "family_size", counts, "kind of family")


def _duplex_families(table: Table, options: Options, report: Report) -> Table:
    one, other, families = map(table.find, ("ab_size", "ba_size", "count"))
    report.note("The size of a family is that of its two strands together.")
    sized = ((number, rough(x[one]) + rough(x[other]), x[families]) for number, x in table.rows())
    return spectrum_of("size", "count", ((n, [f"{size:.15g}", cell]) for n, size, cell in sized))


def _ntcard(text: Text, options: Options, report: Report) -> Table:
    rows = [(number, re.findall(r'[^\s,;"]+', line)) for number, line in text.lines()]
    stated = {row[0]: int(row[1]) for _, row in rows[:2]}
    body = [(number, [row[0].removeprefix("f"), *row[1:]]) for number, row in rows[2:] if row]
    report.note("Skipped the totals F1 and F0.")
    held = sum(rough(row[0]) * rough(row[-1]) for _, row in body)
    if held < 0.99 * stated.get("F1", 0):
        report.warn(
            "histogram_cut_short",
            "The histogram holds {held:,.0f} of the {stated:,} k-mers that F1 states, so the "
            "commonest seem to be left out, which affects tau. Run ntCard with a higher -c.",
            held=held,
            stated=stated["F1"],
        )
    return spectrum_of("size", "k-mers", body)


def _ntcard_compact(table: Table, options: Options, report: Report) -> Table | None:
    if table.header != ["k", "f", "n"]:
        return None
    rows = one_version(table.rows(), 0, "k-mer length", options, report)
    return spectrum_of("f", "n", ((number, cells[1:]) for number, cells in rows))


def _breakaway(table: Table, options: Options, report: Report) -> Content | None:
    # pandas gives these names to any index and its values.
    pair = sorted((c for c in profile(table) if c.name and c.is_numeric), key=lambda c: c.name)
    if len(pair) != 2 or not all(c.is_whole for c in pair):
        return None
    frequency, index = pair
    fits = judge_pair(index, frequency) == "spectrum" or falls(index, frequency)
    return spectrum_in(table, "index", "frequency") if fits else None


def _spader(text: Text, options: Options, report: Report) -> Table | None:
    """Sizes and numbers of species in turn, on one line, on several, or one a line."""
    is_long = not text.complete or (len(text.head) > 10**5 and options.format is None)
    if is_long or options.named not in (None, "size") or options.split:
        return None
    lines = (line for line in text.head.split("\n") if not line.startswith("#"))
    rows = list(filter(None, map(re.compile(r"[\d.]+").findall, lines)))
    cells = [cell for row in rows for cell in row]
    straight = len(rows) == 1 or len(rows) == len(cells)
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > 2 and _rises(rows[0]):
        cells = [cell for pair in zip(*rows, strict=True) for cell in pair]  # as R prints a table
    elif len(cells) < 3 or not (straight or (len(rows[0]) > 2 and _rises(cells[0::2]))):
        return None
    if options.format is None:
        if straight:
            _ask_if_pairs(cells, "counts" if len(rows) > 1 else "samples-by-items")
        return None
    if len(cells) % 2:
        raise InputError(f"A spectrum is made of pairs, but there are {len(cells):,} numbers.")
    pairs = enumerate(map(list, zip(cells[0::2], cells[1::2], strict=True)), 1)
    return replace(spectrum_of("size", "clusters", pairs), unit="pair")


def _ask_if_pairs(cells: list[str], otherwise: str) -> None:
    clusters = list(map(rough, cells[1::2]))
    falling = clusters[0] == max(clusters) > 2 * clusters[-1] and cells[0] == "1"
    if len(cells) >= 6 and not len(cells) % 2 and falling and _rises(cells[0::2]):
        doubt = "Every other number rises from 1, as in SpadeR's frequency counts."
        pairs = "each pair is a count and the number of items that have it"
        ways = {flags(format="spectrum"): pairs}
        ways[flags(format=otherwise)] = "each number is the count of one item"
        raise AmbiguousInputError(doubt, ways)


def _rises(cells: list[str]) -> bool:
    return bool((np.diff(list(map(rough, cells))) > 0).all())


FORMATS = (
    Format("Picard", _picard, _SPECTRUM, start=_PICARD),
    histogram("Picard", "set_size|BIN|duplication_group_count|coverage", "all_sets"),
    Format("fgbio", _families, _SPECTRUM, "family_size fraction_gt_or_eq_family_size|cs_count"),
    Format("fgbio", _duplex_families, _SPECTRUM, header="ab_size ba_size count"),
    Format("ntCard", _ntcard, _SPECTRUM, start=_NTCARD),
    Format("ntCard", _ntcard_compact, _SPECTRUM, header="k f n"),
    Format("breakaway", _breakaway, _SPECTRUM, header="index frequency"),
    Format("SpadeR", _spader, _SPECTRUM, start=_ONLY_NUMBERS, certain=False),
)
