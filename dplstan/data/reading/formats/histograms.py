"""Tools that write a spectrum: of duplicate reads, of k-mers, of species."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

import numpy as np

from ....base.errors import InputError
from ..common.numbers import rough
from ..common.options import Options
from ..common.report import Question, Report, excerpt, flags
from ..layouts.columns import profile
from ..layouts.pairs import falls, judge_pair
from ..rows.streams import Text
from ..rows.table import Row, Table, table_of_rows
from .entry import SIZES_AND_CLUSTERS, Content, Format, Reader, Versions, column_of, spectrum

_SPECTRUM = ("spectrum",)
_PICARD = r'("?#.*\n|\s*\n)*?"?## (METRICS CLASS|HISTOGRAM)\W+\w+\.\w'
_NTCARD = r'\s*("?F[01]"?[\t ,;]+"?\d{1,20}"?[\t ,;]*\n\s*){2}"?f?1\b'
_ONLY_NUMBERS = r"(#.*\n)*+([\d\s.]*+|\s*[\d\t .,;]*+\s*)\Z"
_SET_SIZES = "set_size|BIN|duplication_group_count|coverage"


def _picard(text: Text, options: Options, report: Report) -> Content | None:
    lines = text.lines()
    if not any(line.lstrip('"').startswith("## HISTOGRAM") for _, line in lines):
        raise InputError(
            "These Picard metrics have no histogram. Run a MarkDuplicates that writes the column "
            "all_sets, or EstimateLibraryComplexity."
        )
    below = takewhile(lambda entry: not entry[1].startswith("##"), lines)
    rows = [(number, line.rstrip().split("\t")) for number, line in below]
    if len(rows) < 2:
        raise InputError("The histogram of these Picard metrics is empty.")
    table = table_of_rows(rows[0][1], rows[1:])
    report.notes.append("Read the histogram, and not the metrics above it.")
    if options.named or column_of(table, "all_sets") is not None:
        return spectrum(table.name(0), "all_sets")(table, options, report)
    if column_of(table, "duplication_group_count|coverage") == 0:
        counts = [table.name(j) for j in range(1, table.width) if "baseq" not in table.name(j)]
        return _one_of(table.name(0), counts, "library")(table, options, report)
    if column_of(table, "BIN") == 0:
        raise InputError(
            "This histogram holds only Picard's forecast of the return on more sequencing. Run a "
            "MarkDuplicates that writes the column all_sets, or EstimateLibraryComplexity."
        )
    raise InputError(
        f"This histogram of Picard's is of {excerpt(table.name(0))}, not of how often items were "
        "seen. Give the metrics of MarkDuplicates or EstimateLibraryComplexity."
    )


def _one_of(sizes: str, counts: list[str], what: str) -> Reader:
    """Read one of several histograms that stand side by side."""

    def read(table: Table, options: Options, report: Report) -> Content | None:
        present = [name for name in counts if column_of(table, name) is not None]
        if not options.named and len(present) > 1:
            raise Question(
                f"There is a histogram for each {what}.",
                {flags(counts=name): f"you want {excerpt(name)}" for name in present},
            )
        return spectrum(sizes, "|".join(present))(table, options, report)

    return read


def _duplex_families(table: Table, options: Options, report: Report) -> Table:
    one, other, count = map(table.find, ("ab_size", "ba_size", "count"))

    def rows() -> Iterator[Row]:
        for number, cells in table.rows():
            size = rough(cells[one]) + rough(cells[other])
            yield number, [f"{size:.15g}", cells[count]]

    report.notes.append("The size of a family is that of its two strands together.")
    return table_of_rows(["size", "count"], rows(), SIZES_AND_CLUSTERS)


def _ntcard(text: Text, options: Options, report: Report) -> Table:
    rows = [(number, re.findall(r'[^\s,;"]+', line)) for number, line in text.lines()]
    stated = {row[0]: int(row[1]) for _, row in rows[:2]}
    body = [(number, [row[0].removeprefix("f"), *row[1:]]) for number, row in rows[2:] if row]
    report.notes.append("Skipped the totals F1 and F0.")
    held = sum(rough(row[0]) * rough(row[-1]) for _, row in body)
    if held < 0.99 * stated.get("F1", 0):
        report.warnings.append(
            f"The histogram holds {held:,.0f} of the {stated['F1']:,} k-mers that F1 states, so "
            "the most frequent seem to be left out, which affects tau. Run ntCard with a higher "
            "-c."
        )
    return table_of_rows(["size", "k-mers"], body, SIZES_AND_CLUSTERS)


def _ntcard_compact(table: Table, options: Options, report: Report) -> Table | None:
    if table.header != ["k", "f", "n"]:
        return None
    rows = ((cells[0].strip(), (number, cells[1:])) for number, cells in table.rows())
    kept = Versions("k-mer length", options, report).of_rows(rows)
    return table_of_rows(["f", "n"], kept, SIZES_AND_CLUSTERS)


def _breakaway(table: Table, options: Options, report: Report) -> Content | None:
    # pandas gives these names to any index and its values.
    pair = sorted((c for c in profile(table) if c.name and c.is_numeric), key=lambda c: c.name)
    if len(pair) != 2 or not all(c.is_whole for c in pair):
        return None
    frequency, index = pair
    is_spectrum = judge_pair(index, frequency) == "spectrum" or falls(index, frequency)
    return spectrum("index", "frequency")(table, options, report) if is_spectrum else None


def _spader(text: Text, options: Options, report: Report) -> Table | None:
    """Sizes and numbers of species in turn, on one line, on several, or one a line."""
    if not text.complete or options.named not in (None, "size") or options.split:
        return None
    if len(text.head) > 10**5 and options.format is None:
        return None
    lines = (line for line in text.head.split("\n") if not line.startswith("#"))
    rows = [row for line in lines if (row := re.findall(r"[\d.]+", line))]
    cells = [cell for row in rows for cell in row]
    straight = len(rows) == 1 or len(rows) == len(cells)
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > 2 and _rises(rows[0]):
        cells = [cell for pair in zip(*rows, strict=True) for cell in pair]  # as R prints a table
    elif len(cells) < 3 or not (straight or (len(rows[0]) > 2 and _rises(cells[0::2]))):
        return None
    if options.format is None:
        clusters = list(map(rough, cells[1::2]))
        falling = clusters[0] == max(clusters) > 2 * clusters[-1] and cells[0] == "1"
        if len(cells) < 6 or len(cells) % 2 or not (straight and falling and _rises(cells[0::2])):
            return None
        counts = "--format counts" if len(rows) > 1 else "--format samples-by-items"
        raise Question(
            "Every other number rises from 1, as in SpadeR's frequency counts.",
            {
                "--format spectrum": "each pair is a count and the number of items that have it",
                counts: "each number is the count of one item",
            },
        )
    if len(cells) % 2:
        raise InputError(f"A spectrum is made of pairs, but there are {len(cells):,} numbers.")
    pairs = enumerate(map(list, zip(cells[0::2], cells[1::2], strict=True)), 1)
    return replace(table_of_rows(["size", "clusters"], pairs, SIZES_AND_CLUSTERS), unit="pair")


def _rises(cells: list[str]) -> bool:
    return bool((np.diff(list(map(rough, cells))) > 0).all())


FORMATS = (
    Format("Picard", _picard, _SPECTRUM, start=_PICARD),
    Format("Picard", spectrum(_SET_SIZES, "all_sets"), _SPECTRUM, header=f"{_SET_SIZES} all_sets"),
    Format(
        "fgbio",
        _one_of("family_size", ["count", "cs_count", "ss_count", "ds_count"], "kind of family"),
        _SPECTRUM,
        header="family_size fraction_gt_or_eq_family_size|cs_count",
    ),
    Format("fgbio", _duplex_families, _SPECTRUM, header="ab_size ba_size count"),
    Format("ntCard", _ntcard, _SPECTRUM, start=_NTCARD),
    Format("ntCard", _ntcard_compact, _SPECTRUM, header="k f n"),
    Format("breakaway", _breakaway, _SPECTRUM, header="index frequency"),
    Format("SpadeR", _spader, _SPECTRUM, start=_ONLY_NUMBERS, certain=False),
)
