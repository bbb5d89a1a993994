"""Immune repertoires: lists of clonotypes, and tables with a row for each chain of each cell."""

from collections import defaultdict
from dataclasses import replace

from ....base.errors import InputError
from ..columns import find_column
from ..options import Ambiguous, Options, Report, argument, excerpt
from ..plan import Plan
from ..table import Table
from .entry import Format, Reader, column_of, filled_column, is_blank, listing, refusal, table_of

_COUNTS = ("counts",)
_TEMPLATES = "templates|count(templates/reads)|count(templates)|seq_reads"
_SEQUENCES = [
    "junction",
    "junction_aa",
    "cdr3_nt",
    "cdr3",
    "cdr3_aa",
    "CDR3_Nucleotide",
    "CDR3_Nucleotide_Dominant",
]


def _cells(cell_names: str, clone_names: str) -> Reader:
    """Count the cells of each clonotype. The reads of a chain say nothing of a clone's size."""

    def read(table: Table, options: Options, report: Report) -> Table | None:
        cell = filled_column(table, cell_names)
        if cell is None:
            return None
        if options.column is not None:
            report.warnings.append(
                "Each row is a chain, and a cell may have several. Without --column, the cells of "
                "each clonotype are counted."
            )
            return table
        replace(options, by=None, unit_column=None).refuse_columns("a table of single cells")
        clone = filled_column(table, clone_names)
        clone = clone if options.by is None else find_column(table, options.by, "--by")
        if clone is None:
            raise _no_clonotypes(table)
        return _by_cell(table, cell, clone, options, report)

    return read


def _no_clonotypes(table: Table) -> InputError:
    names = [table.name(j) for name in _SEQUENCES if (j := filled_column(table, name)) is not None]
    if not names:
        return InputError("These cells have neither clonotypes nor sequences to tell them by.")
    return Ambiguous(
        "These cells have not been assigned to clonotypes.",
        {f"--by {argument(n)}": f"the cells of a clone agree in each chain's {n}" for n in names},
    )


def _by_cell(table: Table, cell: int, clone: int, options: Options, report: Report) -> Table:
    sample = filled_column(table, "sample_id|sample|repertoire_id")
    if options.unit_column is not None:
        sample = find_column(table, options.unit_column, "--unit-column")
    real = column_of(table, "is_cell")
    clones: dict[tuple[str, str], set[str]] = defaultdict(set)
    lines, strays = {}, 0
    for number, row in table.rows():
        if is_blank(row[cell]) or (real is not None and row[real].lower() in ("false", "f", "0")):
            strays += 1
            continue
        name = "" if sample is None else row[sample].strip(), row[cell].strip()
        clones[name].update([] if is_blank(row[clone]) else [row[clone].strip()])
        lines[name] = number
    title = table.name(clone)
    report.notes.append(f"Counted the cells of each {excerpt(title)}, not their chains or reads.")
    if strays:
        report.notes.append(f"Skipped {strays:,} rows that belong to no cell.")
    if unassigned := sum(not names for names in clones.values()):
        report.notes.append(f"Skipped {unassigned:,} cells that have no {excerpt(title)}.")
    if any(len(names) > 1 for names in clones.values()):
        report.notes.append("Cells are one clonotype if all their chains agree in that column.")
    samples = {name for name, _ in clones}
    if len(samples) > 1 and options.by is None:
        report.warnings.append(
            f"The {len(samples):,} samples were pooled by {excerpt(title)}. That is right only if "
            "clonotypes were named for all samples together; if not, give a sequence to --by."
        )
    has_units = options.unit_column is not None or (len(samples) > 1 and "" not in samples)
    rows = [(lines[name], ["\t".join(sorted(ids)), name[0]]) for name, ids in clones.items() if ids]
    plan = Plan("tokens", labels=[0], unit=1 if has_units else None)
    return table_of([title, "" if sample is None else table.name(sample)], rows, plan)


FORMATS = (
    Format(
        "10x Genomics",
        "contig annotations: `barcode`, `contig_id` and `chain`",
        "cells of each `raw_clonotype_id`; `--by` names another column",
        _cells("barcode", "raw_clonotype_id"),
        ("tokens",),
        header="barcode contig_id|raw_clonotype_id chain|raw_clonotype_id",
    ),
    Format(
        "10x Genomics",
        "clonotypes: `clonotype_id` and `frequency`",
        "cells of each clonotype",
        listing("frequency"),
        _COUNTS,
        header="clonotype_id frequency proportion",
    ),
    Format(
        "10x Genomics",
        read=refusal(
            "These consensus annotations count the reads of each chain, not the cells of each "
            "clonotype. Give clonotypes.csv or filtered_contig_annotations.csv."
        ),
        header="clonotype_id consensus_id",
    ),
    Format(
        "AIRR",
        "single cells: a filled `cell_id`",
        "cells of each `clone_id`; `--by` names another column; `sample_id` gives the units",
        _cells("cell_id", "clone_id"),
        ("tokens",),
        header="cell_id sequence_id|locus|junction|junction_aa|v_call",
    ),
    Format(
        "BD Rhapsody",
        "`Cell_Index` and `Chain_Type`",
        "cells that agree in the column that `--by` names",
        _cells("Cell_Index", "clone_id"),
        ("tokens",),
        header="Cell_Index Chain_Type",
    ),
    Format(
        "AIRR",
        "bulk: `duplicate_count`, or Change-O's `DUPCOUNT`",
        "copies of each sequence; `--by clone_id` adds them up by clone",
        listing("duplicate_count|DUPCOUNT"),
        _COUNTS,
        header="duplicate_count|DUPCOUNT sequence_id|sequence|junction|junction_aa|v_call",
    ),
    Format(
        "MiXCR",
        "`cloneId`, and `cloneCount` or `readCount`",
        "reads of each clonotype",
        listing("cloneCount|readCount"),
        _COUNTS,
        header="cloneId cloneFraction|readFraction",
    ),
    Format(
        "immunarch",
        "`Clones` and `Proportion`",
        "`Clones` of each clonotype",
        listing("Clones"),
        _COUNTS,
        header="Clones Proportion",
    ),
    Format(
        "VDJtools",
        "`count`, `freq` and `cdr3nt`",
        "`count` of each clonotype",
        listing("count"),
        _COUNTS,
        header="count freq cdr3nt",
    ),
    Format(
        "immunoSEQ",
        "`templates`, `count (templates/reads)` or `seq_reads`",
        "templates, or else reads, of each rearrangement",
        listing(_TEMPLATES),
        _COUNTS,
        header=f"rearrangement|nucleotide {_TEMPLATES}",
    ),
)
