"""Immune repertoires: lists of clonotypes, and tables with a row for each chain of each cell."""

from collections import defaultdict
from dataclasses import replace

from ....base.errors import InputError
from ..common.layout import Columns, Layout
from ..common.options import Options, says_none
from ..common.report import Question, Report, excerpt, flags
from ..rows.table import Row, Table
from .entry import Format, Reader, column_of, columns_of, filled_column, is_blank, listing, refusal

_COUNTS = ("counts",)
_TEMPLATES = "templates|count(templates/reads)|count(templates)|seq_reads"
_SEQUENCES = "junction junction_aa cdr3_nt cdr3 cdr3_aa CDR3_Nucleotide CDR3_Nucleotide_Dominant"


def _cells(cell_names: str, clone_names: str) -> Reader:
    """Count the cells of each clonotype. The reads of a chain say nothing of a clone's size."""

    def read(table: Table, options: Options, report: Report) -> Table | None:
        cell = filled_column(table, cell_names)
        if cell is None:
            return None
        if options.column is not None or (options.counts and not options.unweighted):
            report.warnings.append(
                "Each row is a chain, and a cell may have several. With no column of counts, the "
                "cells of each clonotype are counted."
            )
            return table
        clones = table.find_all(options.items, "--items") or columns_of(table, clone_names)
        if not clones:
            raise _no_clonotypes(table)
        return _by_cell(table, cell, clones, options, report)

    return read


def _no_clonotypes(table: Table) -> InputError:
    names = [table.name(j) for j in columns_of(table, _SEQUENCES)]
    if not names:
        return InputError("These cells have neither clonotypes nor sequences to tell them by.")
    return Question(
        "These cells have not been assigned to clonotypes.",
        {flags(items=name): f"the cells of a clone agree in each chain's {name}" for name in names},
    )


def _by_cell(table: Table, cell: int, clones: Columns, options: Options, report: Report) -> Table:
    """The first row of each cell, with what all its chains hold in the columns `clones`."""
    samples = columns_of(table, "sample_id|sample|repertoire_id")
    owners = [table.find(x, "--samples") for x in options.samples if not says_none(x)] or samples
    real = column_of(table, "is_cell")
    chains: dict[tuple[str, ...], set[tuple[str, ...]]] = defaultdict(set)
    rows, strays = dict[tuple[str, ...], Row](), 0
    needed = {*clones, *owners} if not options.split else range(table.width)
    for number, row in table.rows():
        if is_blank(row[cell]) or (real is not None and row[real].lower() in ("false", "f", "0")):
            strays += 1
            continue
        name = tuple(row[j].strip() for j in (*owners, cell))
        if name not in rows:
            rows[name] = number, [x if j in needed else "" for j, x in enumerate(row)]
        if not is_blank(row[clones[0]]):
            chains[name].add(tuple(row[j].strip() for j in clones))
    for name, found in chains.items():
        for j, values in zip(clones, zip(*sorted(found), strict=True), strict=True):
            rows[name][1][j] = " ".join(values)
    title = excerpt(table.name(clones[0]))
    report.notes.append(f"Counted the cells of each {title}, not their chains or reads.")
    if strays:
        report.notes.append(f"Skipped {strays:,} rows that belong to no cell.")
    if unassigned := len(rows) - len(chains):
        report.notes.append(f"Skipped {unassigned:,} cells that have no {title}.")
    if any(len(found) > 1 for found in chains.values()):
        report.notes.append("Cells are one clonotype if all their chains agree in that column.")
    if (several := len({name[:-1] for name in rows})) > 1 and not (options.items or options.split):
        report.warnings.append(
            f"The {several:,} samples were pooled by {title}. That is right only if clonotypes "
            "were named for all samples together; if not, give a sequence to --items."
        )
    layout = Layout("tokens", clones, samples, (), exact=True)
    return replace(table.with_rows(rows[name] for name in chains), layout=layout)


FORMATS = (
    Format(
        "10x Genomics",
        _cells("barcode", "raw_clonotype_id"),
        ("tokens",),
        header="barcode contig_id|raw_clonotype_id chain|raw_clonotype_id",
    ),
    Format(
        "10x Genomics",
        listing("frequency", "cdr3s_nt|cdr3s_aa|clonotype_id"),
        _COUNTS,
        header="clonotype_id frequency proportion",
    ),
    Format(
        "10x Genomics",
        refusal(
            "These consensus annotations count the reads of each chain, not the cells of each "
            "clonotype. Give clonotypes.csv or filtered_contig_annotations.csv."
        ),
        header="clonotype_id consensus_id",
    ),
    Format(
        "AIRR",
        _cells("cell_id", "clone_id"),
        ("tokens",),
        header="cell_id sequence_id|locus|junction|junction_aa|v_call",
    ),
    Format(
        "BD Rhapsody", _cells("Cell_Index", "clone_id"), ("tokens",), header="Cell_Index Chain_Type"
    ),
    Format(
        "AIRR",
        listing("duplicate_count|DUPCOUNT", "junction|sequence|sequence_id v_call j_call"),
        _COUNTS,
        header="duplicate_count|DUPCOUNT sequence_id|sequence|junction|junction_aa|v_call",
    ),
    Format(
        "MiXCR",
        listing("cloneCount|readCount", "targetSequences|clonalSequence|nSeqCDR3|aaSeqCDR3"),
        _COUNTS,
        header="cloneId cloneFraction|readFraction",
    ),
    Format(
        "immunarch",
        listing("Clones", "CDR3.nt|CDR3.aa V.name J.name"),
        _COUNTS,
        header="Clones Proportion",
    ),
    Format("VDJtools", listing("count", "cdr3nt v j"), _COUNTS, header="count freq cdr3nt"),
    Format(
        "immunoSEQ",
        listing(_TEMPLATES, "rearrangement|nucleotide"),
        _COUNTS,
        header=f"rearrangement|nucleotide {_TEMPLATES}",
    ),
)
