"""What a study needs: the samples of an input apart, and the cells of a table of metadata."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.errors import InputError, warn
from ..spectrum import Source, Spectrum
from .archives import Binary, unwrapped
from .common.options import Options
from .common.report import Report, flags
from .counting.spectra import source_of, split
from .rows import stores
from .rows.dialect import Dialect
from .rows.quoting import records
from .rows.streams import Text
from .sheets import sheet_of, sheets_of
from .sources import naming, stream_of, tally_of_source

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Samples:
    """The samples of one input.

    Attributes
    ----------
    spectra : dict
        The spectrum of each sample that holds anything, by name.
    empty, repeated : list of str
        The names of the samples that hold nothing, and those that came twice and were numbered.
    matrix : scipy.sparse.csr_array or None
        The samples of `spectra` by `items`. None if items have no identity across samples.
    items : list of str
        The items that some sample holds.
    metadata : DataFrame or None
        What the input itself says of its samples, as text, with a row for each, empty ones too.
    source : Source
        The notes and warnings about the whole input.
    """

    spectra: dict[str, Spectrum]
    empty: list[str]
    repeated: list[str]
    matrix: Any
    items: list[str]
    metadata: "pd.DataFrame | None"
    source: Source


def read_samples(source: Any, *, skip: Collection[Any] = (), **options: Any) -> Samples:
    """Read a table, a folder or a list of files as `read` does, and keep the samples apart.

    `skip` names files in a folder that are no samples. A sample that cannot be read is an error.
    Warnings about the whole input are issued; those about one sample are in its own `source`.

    Examples
    --------
    >>> table = {"site": list("AAB"), "species": ["oak", "elm", "oak"], "n": [3, 1, 2]}
    >>> samples = read_samples(table)
    >>> samples.items, samples.matrix.toarray().tolist()
    (['oak', 'elm'], [[3, 1], [2, 0]])
    """
    import pandas as pd

    given, report = Options(split=True).updated(**options), Report()
    if isinstance(source, list | tuple) and len(source) == 1:
        source = source[0]
    with naming(source) as name:
        tally = tally_of_source(source, given, report, skip)
        found = dict(split(tally, name, given, report))
        for sample, error in found.items():
            if isinstance(error, InputError):
                raise InputError(f"{error} {flags(drop=sample)} leaves this sample out.")
    spectra = {sample: x for sample, x in found.items() if isinstance(x, Spectrum)}
    matrix, items = None, list[str]()
    if tally.shared:
        matrix = tally.matrix[[row for row, sample in enumerate(found) if sample in spectra]]
        matrix.data[matrix.data < (given.min_count or 1)] = 0
        matrix.eliminate_zeros()
        seen = np.unique(matrix.indices)
        matrix, items = matrix[:, seen], [tally.items[item] for item in seen.tolist()]
    columns = {heading: [x or None for x in values] for heading, values in tally.metadata.items()}
    metadata = pd.DataFrame(columns, index=list(found), dtype=object) if columns else None
    about = source_of(name, report, Source(), tally)
    for message in about.warnings:
        warn(message)
    empty = [sample for sample in found if sample not in spectra]
    return Samples(spectra, empty, tally.repeated_samples(), matrix, items, metadata, about)


def read_sheets(source: Any, *, encoding: str | None = None) -> dict[str, list[list[str]]]:
    """Every row of every table in a file, as text, with no guess at what it means.

    The keys are the names of the sheets or of R's objects, or "" for a file of one table. Lines
    that begin with ``#`` are kept, and rows may differ in length.
    """
    report = Report()
    with naming(source), stream_of(source) as file, unwrapped(file, encoding, report) as content:
        if isinstance(content, Binary):
            sheets = sheets_of(content)
        elif stores.is_json(content):
            sheets = [sheet_of("", stores.json_content(content, report))]
        else:
            return {"": _cells(content)}
        return {sheet.title: [row for row in sheet.cells() if any(row)] for sheet in sheets}


def _cells(text: Text) -> list[list[str]]:
    """Divide lines at the separator that the most of them hold equally often."""
    content = text.whole()
    lines = [line for line in content.split("\n", 200)[:200] if line.strip()]
    lines = [line for line in lines if line[0] != "#"] or lines

    def fit(separator: str) -> tuple[float, int]:
        splitter = Dialect(separator)
        widths = [len(splitter.quoted(line) or splitter.literal(line)) for line in lines] or [1]
        usual = max(set(widths), key=lambda width: (widths.count(width), width))
        # No cell holds a tab, so rows with tabs may differ in length.
        agreeing = sum(w > 1 for w in widths) if separator == "\t" else widths.count(usual)
        return (round(2 * agreeing / len(widths)) if usual > 1 else 0), usual

    separator = max("\t;,|", key=lambda mark: fit(mark)[0])
    if not fit(separator)[0]:
        separator = " " if fit(" ")[0] == 2 else "\t"
    dialect = Dialect(separator, fit(separator)[1])
    rows = (
        dialect.quoted(line) or dialect.literal(line) for _, line in records(content, dialect)[0]
    )
    return [[cell.strip() for cell in row] for row in rows if "".join(row).strip()]
