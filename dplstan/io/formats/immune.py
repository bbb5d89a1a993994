"""Immune repertoires: lists of clonotypes, and tables with a row for each chain of each cell."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import filterfalse

from ..common import AmbiguousInputError, InputError, Option, Options, Report, cite, flags
from ..common.layout import Columns
from ..common.options import says_none
from ..rows import Row, Table
from .entry import Format, column_of, columns_of, is_blank, listing

Key = tuple[str, ...]
_TEMPLATES = "templates|count(templates/reads)|count(templates)|seq_reads"
_SEQUENCES = "junction junction_aa cdr3_nt cdr3 cdr3_aa CDR3_Nucleotide CDR3_Nucleotide_Dominant"


def _cells(tool: str, cells: str, clonotypes: str, others: str) -> Format:
    """Count the cells of each clonotype. The reads of a chain say nothing of a clone's size."""

    def read(table: Table, options: Options, report: Report) -> Table | None:
        if (cell := column_of(table, cells, filled=True)) is None:
            return None
        if options.column is not None or (options.counts and not options.unweighted):
            remedy = "With no column of counts, the cells of each clonotype are counted."
            report.warn("chains", "Each row is a chain, and a cell may have several. " + remedy)
            return table
        if clones := table.find_all(options.items, "items") or columns_of(table, clonotypes):
            return _by_cell(table, cell, clones, options, report)
        if not (names := list(map(table.name, columns_of(table, _SEQUENCES)))):
            raise InputError("These cells have neither clonotypes nor sequences to tell them by.")
        choices = {flags(items=x): f"the cells of a clone agree in each chain's {x}" for x in names}
        raise AmbiguousInputError("These cells have not been assigned to clonotypes.", choices)

    return Format(tool, read, ("tokens",), f"{cells} {others}")


def _by_cell(table: Table, cell: int, clones: Columns, options: Options, report: Report) -> Table:
    """The first row of each cell, with what all its chains hold in the columns `clones`."""
    samples = columns_of(table, "sample_id|sample|repertoire_id")
    owners = [table.find(x, "samples") for x in options.samples if not says_none(x)] or samples
    sequence = () if options.items else columns_of(table, "cdr3_nt|junction|cdr3")
    rows: dict[Key, Row] = {}
    chains, sequences = defaultdict[Key, set[Key]](set), defaultdict[Key, set[str]](set)
    needed = {*clones, *owners} if not options.split else range(table.width)
    for number, row in _rows_of_cells(table, cell, report):
        name = tuple(row[j].strip() for j in (*owners, cell))
        if name not in rows:
            rows[name] = number, [x if j in needed else "" for j, x in enumerate(row)]
        if not is_blank(row[clones[0]]):
            chains[name].add(tuple(row[j].strip() for j in clones))
            sequences[name].update(row[j].strip() for j in sequence)
    for name, found in chains.items():
        for j, values in zip(clones, zip(*sorted(found), strict=True), strict=True):
            rows[name][1][j] = " ".join(values)
    is_renamed = _name_by_sequences({x: rows[x][1] for x in chains}, clones[0], sequences, report)
    title = cite(table.name(clones[0]))
    _note_cells(report, title, len(rows) - len(chains), any(len(x) > 1 for x in chains.values()))
    several = len({name[:-1] for name in rows})
    if several > 1 and not (options.items or options.split or is_renamed):
        report.warn(
            "clonotypes_pooled",
            "The {samples:,} samples were pooled by {column}. That is right only if clonotypes "
            "were named for all samples together; if not, give a sequence to {items}.",
            samples=several,
            column=title,
            items=Option("items"),
        )
    table = table.with_rows(rows[name] for name in chains)
    return table.laid_out("tokens", clones, samples, (), exact=True)


def _rows_of_cells(table: Table, cell: int, report: Report) -> Iterator[Row]:
    real, strays = column_of(table, "is_cell"), 0
    for number, row in table.rows():
        if is_blank(row[cell]) or (real is not None and row[real].lower() in ("false", "f", "0")):
            strays += 1
        else:
            yield number, row
    if strays:
        report.note(f"Skipped {strays:,} rows that belong to no cell.")


def _note_cells(report: Report, title: str, unassigned: int, has_several_chains: bool) -> None:
    report.note(f"Counted the cells of each {title}, not their chains or reads.")
    if unassigned:
        report.note(f"Skipped {unassigned:,} cells that have no {title}.")
    if has_several_chains:
        report.note("Cells are one clonotype if all their chains agree in that column.")


def _name_by_sequences(
    cells: dict[Key, list[str]], column: int, sequences: dict[Key, set[str]], report: Report
) -> bool:
    """Give the clonotypes names that hold beyond one sample. Say if the `cells` now have them."""
    chains = {x: " ".join(sorted(filterfalse(is_blank, sequences[x]))) for x in cells}
    seen = Counter(((x[:-1], row[column]), chains[x]) for x, row in cells.items() if chains[x])
    # For each sample and clonotype, the sequences of the chains that most of its cells have.
    names = dict(sorted(seen, key=lambda pair: (seen[pair], len(pair[1]), pair[1])))
    by_id = defaultdict(list)
    for (_, clonotype), name in names.items():
        by_id[clonotype].append(set(name.split()))
    # An id that several samples use is one clonotype if it has a chain in common among them.
    agree = [bool(set.intersection(*found)) for found in by_id.values() if found[1:]]
    if 2 * sum(agree) >= len(agree):
        report.true_names = {clonotype: name for (_, clonotype), name in names.items()}
        return False
    report.note("Each sample numbers its own clonotypes, so they were matched by sequence.")
    for cell, row in cells.items():
        row[column] = names.get((cell[:-1], row[column]), " ".join([*cell[:-1], row[column]]))
    return True


def _consensus(table: Table, options: Options, report: Report) -> Table:
    if options.named is None:
        raise InputError(
            "These consensus annotations count the reads of each chain, not the cells of each "
            "clonotype. Give clonotypes.csv or filtered_contig_annotations.csv."
        )
    return table


_10X, _AIRR = "10x Genomics", "sequence_id|junction|junction_aa|v_call"
_MIXCR = "targetSequences|clonalSequence|nSeqCDR3|aaSeqCDR3"
_CLONE, _COPIES = "raw_clonotype_id", "duplicate_count|DUPCOUNT"
FORMATS = (
    _cells(_10X, "barcode", _CLONE, f"contig_id|{_CLONE} chain|{_CLONE}"),
    listing(_10X, "frequency", "cdr3s_nt|cdr3s_aa|clonotype_id", "clonotype_id proportion"),
    Format(_10X, _consensus, header="clonotype_id consensus_id"),
    _cells("AIRR", "cell_id", "clone_id", f"{_AIRR}|locus"),
    _cells("BD Rhapsody", "Cell_Index", "clone_id", "Chain_Type"),
    listing("AIRR", _COPIES, "junction|sequence|sequence_id v_call j_call", f"{_AIRR}|sequence"),
    listing("MiXCR", "cloneCount|readCount", _MIXCR, "cloneId cloneFraction|readFraction"),
    listing("immunarch", "Clones", "CDR3.nt|CDR3.aa V.name J.name", "Proportion"),
    listing("VDJtools", "count", "cdr3nt v j", "freq cdr3nt"),
    listing("immunoSEQ", _TEMPLATES, "rearrangement|nucleotide", "rearrangement|nucleotide"),
)
