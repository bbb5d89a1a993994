"""Read counts from the files and objects that people have.

Everything goes one way, and each step has a folder. `rows` turns bytes into the rows of a table.
Its layout says what its columns are: as the user states, as a tool's entry in `formats` knows, or
as `guessing` infers. `counting` counts by that layout, by item and sample. `sources` takes whatever
the user gave along these steps, and `common` has what they all share.

Here, `read` pools the result, and `read_columns` and `read_samples` split it. The rest of the
package uses only the names in `__all__`.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import datasets
from ..base.errors import InputError, warn
from ..data.spectrum import Source, Spectrum
from .common import AmbiguousInputError, Option, Options, Report, flags
from .common.numbers import as_numbers
from .counting.matrix import CountMatrix
from .counting.spectra import pool, source_of, split, with_cut
from .sources.inputs import UnusedSheetError, by_known_samples, count_source, is_ready, naming
from .sources.metadata import Metadata, MetadataFile

__all__ = [
    "Metadata",
    "MetadataFile",
    "Samples",
    "as_numbers",
    "read",
    "read_columns",
    "read_samples",
]

Name = str | int
Names = Name | Sequence[Name]


def read(
    data: Any,
    *,
    format: str | None = None,
    items: Names | None = None,
    samples: Names | None = None,
    counts: Names | None = None,
    drop: Names | None = None,
    keep: Names | None = None,
    where: Mapping[Any, Any] | str | Sequence[str] | None = None,
    column: Name | None = None,
    sheet: Name | None = None,
    degree: str | None = None,
    min_count: int | None = None,
    incidence: int | None = None,
    ordered: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    by: Names | None = None,
    unit_column: Names | None = None,
) -> Spectrum:
    """Read a spectrum. What the options do not state is worked out from the content.

    A column is given by its name, or by its number from 1.

    Parameters
    ----------
    data : path, file or object
        A file (text, a workbook, JSON, Parquet, R data and more, perhaps packed), a folder, ``"-"``
        for standard input, an open file, or the name of a bundled data set. Or a list, array,
        Series, DataFrame, Counter, dict, sparse document-term matrix or networkx graph.
    format : str, optional
        The kind of data, for when the content does not settle it: ``"counts"``, ``"spectrum"``,
        ``"tokens"``, ``"text"``, ``"edges"``, ``"matrix-market"``, ``"items-by-samples"`` or
        ``"samples-by-items"``.
    items : str, int or list, optional
        The column that names the item, or several that do together. Rows that agree are added up.
    samples : str, int or list, optional
        The column that names the sample, or several that do together, or ``"none"``.
    counts : str, int or list, optional
        The column of counts, or ``"none"`` if each row is one observation.
    drop : str or list, optional
        Items or samples to leave out, whether they are rows or columns.
    keep : str or list, optional
        Items or samples to count, although they look like totals or covariates.
    where : dict, optional
        Keep only the rows that have this value, or one of these values, in each of these columns.
    column : str or int, optional
        The one sample to take. Or the column of counts, tokens or weights.
    sheet : str or int, optional
        The sheet of a workbook, the object in an R file or the layer of an .h5ad. Or the one
        distance level or taxonomic rank to read, in a file that has several.
    degree : {"out", "in", "total"}, optional
        Count an edge at its source, at its target, or at both. By default a network that says that
        it is undirected is counted at both ends, and any other at its sources.
    min_count : int, optional
        Drop the items seen less often, and mark the spectrum as cut there.
    incidence : int, optional
        The counts are numbers of sampling units, out of this many, that hold each item.
    ordered : bool, default False
        The tokens, records, edges or samples are in their true order, which is to be measured.
        That of running text always is.
    encoding : str, optional
        The encoding of a text file; detected by default.
    decimal : {".", ","}, optional
        The decimal mark, for a file in which ``1.234`` could be read either way.
    by, unit_column
        The old names of `items` and `samples`.

    Returns
    -------
    Spectrum
        Its `source` holds the layout, the commonest items, what was left out, and any warnings. Its
        `by_unit` and `order` are set where the data have samples and a true order.

    Raises
    ------
    InputError
        If the data are not counts, or could be read in several ways. The message names the value
        and its place, or the options that settle the doubt.

    Examples
    --------
    >>> read(["to", "be", "or", "not", "to", "be"])
    <Spectrum: n=6, k=4, largest=2>
    """
    options = Options().updated(**{name: x for name, x in locals().items() if name != "data"})
    report = Report()
    with naming(data) as name:
        if is_ready(data):
            spectrum = _ready(data, options)
        else:
            spectrum = pool(count_source(data, options, report), name, options, report)
    warn(*spectrum.source.diagnostics)
    return spectrum


def read_columns(data: Any, **options: Any) -> dict[str, Spectrum | InputError]:
    """Read every sample of a wide or a long table, a folder or a list of files, in one pass.

    Parameters
    ----------
    data, **options
        As for `read`, which pools the same counts.

    Returns
    -------
    dict
        By the name of each sample, in the order of the table, its spectrum, or the error that
        says why it has none. Warnings about the whole table are issued once; those about one
        sample are only in its ``source.warnings``.

    Examples
    --------
    >>> read_columns({"species": ["oak", "elm"], "north": [3, 1], "south": [0, 0]})["north"]
    <Spectrum: n=4, k=2, largest=3>
    """
    given, report = Options(split=True).updated(**options), Report()
    with naming(data) as name:
        found = dict(split(count_source(data, given, report), name, given, report))
    warn(*report.diagnostics)
    nothing = "Every count is 0, so nothing was observed."
    return {sample: InputError(nothing) if x is None else x for sample, x in found.items()}


@dataclass(frozen=True)
class Samples:
    """The samples of one input."""

    spectra: dict[str, Spectrum]  # of each sample that holds anything, by name
    empty: list[str]  # the names of the samples that hold nothing
    repeated: list[str]  # the names that came twice, and were numbered
    matrix: Any  # a csr_array of `spectra` by `items`; None if items have no identity
    items: list[str]  # those that some sample holds
    metadata: Metadata | None  # what the input says of each sample, empty ones too
    source: Source  # the notes and warnings about the whole input
    options: Options = field(default_factory=Options)  # as they were understood
    # Why `where` or `sheet` does not apply to the counts, so that it is left to the metadata.
    unused: Mapping[str, InputError] = field(default_factory=dict)


def read_samples(source: Any, *, skip: Collection[Any] = (), **options: Any) -> Samples:
    """Read a table, a folder or a list of files as `read` does, and keep the samples apart.

    Parameters
    ----------
    source, **options
        As for `read`, and with `Options.covariates` and `Options.described`.
    skip : collection of paths
        Files in a folder that are no samples.

    Returns
    -------
    Samples
        A sample that cannot be read is an error. No warning is issued: those about the whole input
        are in its `source`, and those about one sample in that sample's.

    Examples
    --------
    >>> table = {"site": list("AAB"), "species": ["oak", "elm", "oak"], "n": [3, 1, 2]}
    >>> samples = read_samples(table)
    >>> samples.items, samples.matrix.toarray().tolist()
    (['oak', 'elm'], [[3, 1], [2, 0]])
    """
    given = Options(split=True).updated(**options)
    if isinstance(source, list | tuple) and len(source) == 1:
        source = source[0]
    try:
        return _samples(source, given, skip)
    except InputError as error:
        name = "sheet" if isinstance(error, UnusedSheetError) else "where"
        # A stream would be read again from where it stopped.
        is_stream = isinstance(source, Iterator) or (isinstance(source, str) and source == "-")
        if is_stream or not getattr(given, name):
            raise
        try:
            found = read_samples(source, skip=skip, **options | {name: None})
        except InputError:
            raise error from None
        return replace(found, options=given, unused={**found.unused, name: error})


def _samples(source: Any, options: Options, skip: Collection[Any]) -> Samples:
    import pandas as pd

    report = Report()
    with naming(source) as name:
        try:
            counted = count_source(source, options, report, skip)
        except AmbiguousInputError as question:
            counted, report = by_known_samples(question, source, options)
        found = dict(split(counted, name, options, report))
        if bad := [sample for sample, x in found.items() if isinstance(x, InputError)]:
            share = f"{len(bad):,} of the {len(found):,} samples cannot be read"
            few = len(bad) <= min(10, len(found) / 2)
            remedy = f"; {flags(drop=bad)} leaves {'them' if bad[1:] else 'it'} out" if few else ""
            raise InputError(f"{found[bad[0]]} {share}{remedy}.")
    spectra = {sample: x for sample, x in found.items() if isinstance(x, Spectrum)}
    rows = [row for row, sample in enumerate(found) if sample in spectra]
    # In a long table, rows without labels are items of one sample each.
    is_shared = counted.shared and (counted.has_labels or not counted.layout.samples)
    matrix, items = _seen(counted, rows, options.min_count) if is_shared else (None, [])
    cells = pd.DataFrame(counted.metadata, index=list(found), dtype=object)
    metadata = Metadata(cells, counted.notation, Report()) if counted.metadata else None
    empty = [sample for sample in found if sample not in spectra]
    about = source_of(name, report, Source(), counted)
    repeated = counted.repeated_samples()
    return Samples(spectra, empty, repeated, matrix, items, metadata, about, options)


def _seen(counted: CountMatrix, rows: list[int], min_count: int | None) -> tuple[Any, list[str]]:
    """The counts of some samples, of the items that they hold, and those items' names."""
    matrix = counted.matrix[rows]
    matrix.data[matrix.data < (min_count or 1)] = 0
    matrix.eliminate_zeros()
    seen = np.unique(matrix.indices)
    return matrix[:, seen], [counted.items[item] for item in seen.tolist()]


def _ready(data: Spectrum | str, options: Options) -> Spectrum:
    options.refuse_columns("a spectrum")
    if options.format not in (None, "spectrum") or options.sheet is not None or options.drop:
        unused = f"{Option('format')}, {Option('sheet')} and {Option('drop')}"
        raise InputError(f"{unused} do not apply: this is a spectrum.")
    if options.degree != "out":
        raise InputError(f"{flags(degree=options.degree)} is for networks, but this is a spectrum.")
    data, units = datasets.load(data) if isinstance(data, str) else data, options.incidence
    if units not in (None, data.units):
        if data.units:
            given = Option("incidence", units)
            raise InputError(f"{given} does not apply: these are {data.units:,} units.")
        least = data.min_count
        data = Spectrum(data.sizes, data.clusters, min_count=least, units=units, source=data.source)
    return with_cut(data, options.min_count)
