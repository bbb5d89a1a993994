"""Tools that count the reads of genes or taxa, often again at each rank or level of clustering."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from operator import itemgetter

import numpy as np

from ..common import Option, Options, Report
from ..common.layout import ITEMS_IN_ROWS, WIDE
from ..common.vocabulary import Names
from ..guessing.layouts.columns import Column, profile
from ..guessing.layouts.pairs import Vector
from ..rows import Dialect, Table, Text, table_of_rows
from .entry import Format, columns_of, listing, one_version

_RANKS = "domain superkingdom kingdom phylum class order family genus species".split()  # noqa: SIM905
_CODES = {rank[0].upper(): rank for rank in _RANKS}
_LEVELS = Names(
    "label (tax|taxon|taxonomy|taxonomic|distance|cluster|clustering)?(level|lvl|rank)(code)? "
    "distance cutoff threshold similarity identity"
)
_LINEAGE = re.compile(r"\s*[|;]\s*")
_KRAKEN = (
    r'(#.*\n|\n)*+"? *(100|\d\d?)([.,]\d+)?"?(?P<mark>[\t,;])("?\d+"?(?P=mark)){2}'
    r'(?P<minimizers>("?\d+"?(?P=mark)){2})?"?([URDKPCOFGS]\d*|-)"?(?P=mark)"?\d+"?(?P=mark)'
    r'"? *(unclassified|root|[A-Z]\w+)'
)
_GENE_COLUMNS = "Geneid Chr Start End Strand Length"
_ANY = ("counts", *WIDE)


def _feature_counts(table: Table, options: Options, report: Report) -> Table:
    gene, *places = (table.keys[name] for name in ("geneid", "chr", "start", "end", "length"))
    # Columns of attributes may come before those of the files.
    numeric = (j for j in range(table.width) if table.head.flat[j].strip()[:1].isdecimal())
    counts = tuple(j for j in numeric if j not in (gene, *places))
    return table.laid_out(ITEMS_IN_ROWS, counts=counts, labels=(gene,))


def _star(table: Table, options: Options, report: Report) -> Table | None:
    first = map(str.strip, table.head.column(0)[:4])
    if table.header or table.width < 4 or "N_noFeature" not in first:
        return None
    if not options.named:
        remedy = f"For a stranded library, {Option('counts')} picks 3 or 4."
        report.note(f"Column 2 ignores the strand. {remedy}")
    return table.laid_out("counts", (), (), (1,), (0,))


def _idxstats(table: Table, options: Options, report: Report) -> Table | None:
    fits = not table.header and table.width == 4 and table.head.flat[-4:-1] == ["*", "0", "0"]
    return table.laid_out("counts", (), (), (2,), (0,)) if fits else None


def _kaiju(table: Table, options: Options, report: Report) -> Table:
    items, samples, counts = (columns_of(table, name) for name in ("taxon_name", "file", "reads"))
    return table.laid_out("counts", items, samples, counts)


def _kraken(text: Text, options: Options, report: Report) -> Table:
    header = ["percent", "clade_reads", "direct_reads", "rank", "taxid", "name"]
    first = re.match(_KRAKEN, text.head)
    assert first is not None
    if first["minimizers"]:
        header[3:3] = ["minimizers", "distinct_minimizers"]
    dialect = Dialect(first["mark"], len(header), spill=len(header) - 1)
    rows = ((n, dialect.cells(line)) for n, line in text.lines() if not line.startswith("#"))
    if options.sheet and options.sheet.casefold() in _RANKS:
        options = replace(options, sheet=options.sheet[0])
    return _one_rank(table_of_rows(header, rows), options, report, "clade_reads", "S")


def _one_rank(
    table: Table, options: Options, report: Report, reads: str = "reads", species: str = "species"
) -> Table:
    """The clades of one rank. Those between the main ranks have no name, or one with a number."""
    rank, ranks = table.find("rank"), {*_CODES, *_RANKS, options.sheet}
    report.note("Reads that are unclassified, or stop at a higher rank, are not counted.")
    rows = (row for row in table.rows() if row[1][rank].strip() in ranks)
    table = table.with_rows(one_version(rows, rank, "rank", options, report, species))
    labels = columns_of(table, "name|taxName")
    return table.laid_out("counts", (), (), (table.find(reads),), labels, exact=True)


def _keep_or_all(
    table: Table, version: Callable[[list[str]], str], what: str, options: Options, report: Report
) -> Table:
    """Versions that only the numbers suggest may be none, which ``sheet="all"`` says."""
    if options.sheet == "all" and not report.took_sheet:
        report.took_sheet = True
        return table
    marked = ((number, [*cells, version(cells)]) for number, cells in table.rows())
    return table.with_rows((n, x[:-1]) for n, x in one_version(marked, -1, what, options, report))


def _tax_summary(table: Table, options: Options, report: Report) -> Table:
    level, taxon, total = map(table.find, ("taxlevel", "taxon", "total"))
    table = table.with_rows(one_version(table.rows(), level, "taxonomic level", options, report))
    counts = tuple(range(total + 1, table.width)) or (total,)
    return table.laid_out(ITEMS_IN_ROWS, counts=counts, labels=(taxon,), exact=True)


def _lineages(table: Table, options: Options, report: Report) -> Table | None:
    """Rows such as ``Bacteria|Firmicutes``, beside a row ``Bacteria`` that includes them."""
    if table.width < 2 or not any(map(_LINEAGE.search, table.head.column(0)[:50])):
        return None
    paths = [_path(cell) for cell in table.head.column(0)[:5000]]
    counts = next((c.values for c in profile(table) if c.index and c.is_whole), None)
    if counts is None:
        return None
    own, below = dict(zip(paths, np.nan_to_num(counts), strict=False)), Counter[tuple[str, ...]]()
    for path, reads in own.items():
        below[path[:-1]] += reads
    parents = [path for path in below if path in own and below[path]]
    # Where a short lineage holds only the reads that went no further, it is an item of its own.
    nested = sum(own[path] >= 0.999 * below[path] for path in parents)
    if nested < max(2, 0.95 * len(parents), len(below) / 2):
        return None

    def version(cells: list[str]) -> str:
        path = _path(cells[0])
        coded = re.match(r"([a-z])__", path[-1])
        return coded[1] if coded else str(len(path))

    return _keep_or_all(table, version, "rank", options, report)


def _path(lineage: str) -> tuple[str, ...]:
    return tuple(_LINEAGE.split(lineage.strip().rstrip(";")))


def _levels(table: Table, options: Options, report: Report) -> Table | None:
    """A column that names the rank or the level, at each of which all the reads come again."""
    named = [j for j, name in enumerate((table.header or [])[:50]) if name in _LEVELS]
    named = [j for j in named if 1 < len(set(table.head.column(j))) <= len(table.head) / 1.5]
    if not named or options.samples or options.where:
        return None
    columns = profile(table)
    whole = [c for c in columns if c.is_whole]
    counts = [c for c in whole if not (c.is_named_as_label or c.is_named_as_measure)]
    for level in (c for c in columns if c.index in named):
        others = [c.values for c in counts if c is not level]
        if others and any(_are_versions(level, x) for x in (others[0], np.nansum(others, axis=0))):
            what = f"value of {level.title!r}"
            return _keep_or_all(table, itemgetter(level.index), what, options, report)
    return None


def _are_versions(level: Column, counts: Vector) -> bool:
    totals = Counter[str]()
    for name, count in zip(level.cells, np.nan_to_num(counts), strict=True):
        totals[_CODES.get(name.strip(), name.strip().casefold())] += count
    ranked = [totals[rank] for rank in _RANKS if totals[rank]]
    if len(ranked) >= 3:  # a higher rank includes the reads of a lower
        return ranked == sorted(ranked, reverse=True)
    # The last level may go on beyond the rows that are studied.
    whole = list(totals.values())[: -1 if len(totals) > 2 else None]
    return len(totals) > 1 and len(set(whole)) == 1 and whole[0] > len(counts) / len(totals)


FORMATS = (
    Format("featureCounts", _feature_counts, (ITEMS_IN_ROWS,), header=_GENE_COLUMNS),
    Format("STAR", _star, ("counts",), header="*"),
    Format("samtools", _idxstats, ("counts",), header="*"),
    Format("Kaiju", _kaiju, ("counts",), header="file reads taxon_id taxon_name"),
    Format("Kraken", _kraken, ("counts",), start=_KRAKEN),
    Format("KrakenUniq", _one_rank, ("counts",), header="reads taxReads rank"),
    listing("Bracken", "new_est_reads", "name"),
    Format("mothur", _tax_summary, ("items-by-samples",), header="taxlevel rankID taxon total"),
    Format("", _lineages, _ANY, header="*"),
    Format("", _levels, _ANY, header="*"),
)
