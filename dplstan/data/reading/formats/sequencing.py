"""Tools that count the reads of genes or taxa, and put other numbers beside them."""

from dataclasses import replace

from ..common.layout import ITEMS_IN_ROWS, Layout
from ..common.options import Options
from ..common.report import Report
from ..rows.table import Table
from .entry import Format, columns_of


def _feature_counts(table: Table, options: Options, report: Report) -> Table:
    gene, *places = (table.keys[name] for name in ("geneid", "chr", "start", "end", "length"))
    # Columns of attributes may come before those of the files.
    numeric = (j for j in range(table.width) if table.head.flat[j].strip()[:1].isdecimal())
    counts = tuple(j for j in numeric if j not in (gene, *places))
    return replace(table, layout=Layout(ITEMS_IN_ROWS, counts=counts, labels=(gene,)))


def _star(table: Table, options: Options, report: Report) -> Table | None:
    if (
        table.header
        or table.width < 4
        or "N_noFeature" not in map(str.strip, table.head.column(0)[:4])
    ):
        return None
    if not options.named:
        report.notes.append(
            "Column 2 ignores the strand. For a stranded library, --counts picks 3 or 4."
        )
    return replace(table, layout=Layout("counts", (), (), (1,), (0,)))


def _idxstats(table: Table, options: Options, report: Report) -> Table | None:
    if table.header or table.width != 4 or table.head.flat[-4:-1] != ["*", "0", "0"]:
        return None
    return replace(table, layout=Layout("counts", (), (), (2,), (0,)))


def _kaiju(table: Table, options: Options, report: Report) -> Table:
    columns = (columns_of(table, name) for name in ("taxon_name", "file", "reads"))
    return replace(table, layout=Layout("counts", *columns))  # type: ignore[arg-type]


FORMATS = (
    Format(
        "featureCounts",
        _feature_counts,
        (ITEMS_IN_ROWS,),
        header="Geneid Chr Start End Strand Length",
    ),
    Format("STAR", _star, ("counts",), header="*"),
    Format("samtools", _idxstats, ("counts",), header="*"),
    Format("Kaiju", _kaiju, ("counts",), header="file reads taxon_id taxon_name"),
)
