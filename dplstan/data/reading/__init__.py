"""Read counts from the files and objects that people have.

Each step has its own modules. `files`, `streams` and `objects` open the input, and `formats` knows
what many tools write. For the rest, `dialect`, `quoting`, `heading`, `chunks`, `table` and
`workbook` find the table, and `meaning` decides what it is, with `columns`, `lists`, `pairs`,
`edges` and `samples`, or `advice` says which options would. `counting`, `totals`, `tally` and
`prose` count. `ledger`, `units`, `records` and `incidence` keep the units and the order.
"""

import copy
import os
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from ... import datasets
from ...base.errors import InputError, warn, whole_number
from ..spectrum import Source, Spectrum, cut_warning
from .advice import understand
from .counting import Counting
from .files import open_path, open_stream
from .formats import Content
from .formats.sparse import Sparse
from .incidence import as_incidence, first_entry, with_units
from .objects import content_of
from .options import FORMATS, Options, Report, argument
from .table import Table

__all__ = ["FORMATS", "read", "read_columns"]


def read(
    data: Any,
    *,
    format: str | None = None,
    column: str | int | None = None,
    by: str | int | None = None,
    sheet: str | int | None = None,
    degree: str = "out",
    min_count: int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    incidence: int | None = None,
    unit_column: str | int | None = None,
    ordered: bool = False,
) -> Spectrum:
    """Read a spectrum, working out the layout from the content.

    Parameters
    ----------
    data : path, file or object
        A file (text or .xlsx, perhaps packed with gzip, bz2 or xz), a folder of texts, ``"-"``
        for standard input, an open file, or the name of a bundled data set. Or a list, array,
        Series, DataFrame, Counter, dict, sparse document-term matrix or networkx graph.
    format : str, optional
        One of `FORMATS`, for when the content does not settle it.
    column : str or int, optional
        The column of counts, tokens or weights, or the one sample to take: a name, or a number
        from 1. ``"none"`` ignores the weights of edges.
    by : str or int, optional
        Add up the rows of a frequency list that agree in this column.
    sheet : str or int, optional
        The sheet of a workbook: a name, or a number from 1. Or the one distance level or
        taxonomic rank to read, in a file that has several.
    degree : {"out", "in", "total"}, default "out"
        Count an edge at its source, at its target, or at both.
    min_count : int, optional
        Drop the items seen less often, and mark the spectrum as cut there.
    encoding : str, optional
        The encoding of a text file; detected by default.
    decimal : {".", ","}, optional
        The decimal mark, for a file in which ``1.234`` could be read either way.
    incidence : int, optional
        The counts are numbers of sampling units, out of this many, that hold each item.
    unit_column : str or int, optional
        In a table of records or edges, the column that names the sampling unit of each row.
    ordered : bool, default False
        The tokens, records, edges or samples are in their true order, which is to be measured.
        That of running text always is.

    Returns
    -------
    Spectrum
        Its `source` holds the format, the column, what was skipped, and any warnings. Its
        `by_unit` and `order` are set where the data have units and a true order.

    Raises
    ------
    InputError
        If the data are not counts, or could be read in several ways. The message names the value
        and its place, or the option that settles the doubt.

    Examples
    --------
    >>> read(["to", "be", "or", "not", "to", "be"])
    <Spectrum: n=6, k=4, largest=2>
    """
    options = Options(format, _text(column), _text(by), _text(sheet), degree, encoding, decimal)
    options = replace(options, unit_column=_text(unit_column), ordered=ordered)
    incidence = None if incidence is None else whole_number("incidence", incidence)
    min_count = None if min_count is None else whole_number("min_count", min_count)
    report = Report()
    with _naming(data) as name:
        if _is_dataset(data) or isinstance(data, Spectrum):
            spectrum = _ready(data, options, incidence)
        else:
            with _opened(data, options, report) as content:
                if isinstance(content, Table):
                    report.first = first_entry(content) if incidence else None
                    content = Counting(content, content.plan, options, report).pooled()
                elif isinstance(content, Sparse):
                    content = content.pooled(options, report)
            if incidence:
                content = as_incidence(content, incidence, report)
            spectrum = _spectrum(content, name, report, incidence)
        if degree != "out" and spectrum.source.format not in ("edges", "matrix-market"):
            raise InputError(
                f"--degree {degree} is for networks, but this was read as "
                f"{spectrum.source.format or 'a spectrum'}. For an edge list, add --format edges."
            )
        spectrum = _with_cut(spectrum, min_count)
    for message in spectrum.source.warnings:
        warn(message)
    return spectrum


def read_columns(
    data: Any,
    *,
    format: str | None = None,
    sheet: str | int | None = None,
    min_count: int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> dict[str, Spectrum | InputError]:
    """Read every sample of a table of items by samples, either way round, in one pass.

    Parameters
    ----------
    data, format, sheet, min_count, encoding, decimal
        As for `read`.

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
    options = Options(
        format, sheet=_text(sheet), encoding=encoding, decimal=decimal, each_sample=True
    )
    min_count = None if min_count is None else whole_number("min_count", min_count)
    report = Report()
    results: dict[str, Spectrum | InputError] = {}
    with _naming(data) as name:
        for sample, sizes in _samples(data, options, report):
            key, number = sample, 1
            while key in results:
                number += 1
                key = f"{sample} ({number})"
            try:
                if isinstance(sizes, InputError):
                    raise sizes
                results[key] = _with_cut(
                    _spectrum(sizes, name, replace(report, column=key)), min_count
                )
            except InputError as error:
                results[key] = error
    for message in report.warnings:
        warn(message)
    return results


def _samples(
    data: Any, options: Options, report: Report
) -> Sequence[tuple[str, Counter[int] | InputError]]:
    if not (_is_dataset(data) or isinstance(data, Spectrum)):
        with _opened(data, options, report) as content:
            if isinstance(content, Sparse):
                return content.each_sample(options, report)
            if isinstance(content, Table):
                return Counting(content, content.plan, options, report).each_sample()
    raise InputError("This is not a table of items by samples.")


def _text(option: str | int | None) -> str | None:
    return None if option is None else str(option)


def _is_dataset(data: Any) -> bool:
    return isinstance(data, str) and data in datasets.names() and not os.path.isfile(data)


def _ready(data: Spectrum | str, options: Options, units: int | None) -> Spectrum:
    options.refuse_columns("a spectrum")
    if options.format not in (None, "spectrum") or options.sheet is not None:
        raise InputError("--format and --sheet do not apply: this is a spectrum.")
    data = datasets.load(data) if isinstance(data, str) else data
    return data if units is None else with_units(data, units)


@contextmanager
def _naming(data: Any) -> Iterator[str]:
    """Give the name of the input, and put it before the message of any error."""
    if isinstance(data, str | os.PathLike):
        name = "standard input" if data == "-" else os.fspath(data)
    else:
        name = getattr(data, "name", "") if hasattr(type(data), "read") else ""
    # A name that is not valid Unicode could be neither printed nor saved.
    name = name.encode(errors="replace").decode() if isinstance(name, str) else ""
    prefix = f"{name:.300}: " if name else ""
    try:
        yield name
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None
    except FileNotFoundError:
        raise InputError(
            f"{prefix}No such file. The bundled data sets are {', '.join(datasets.names())}."
        ) from None
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{prefix}Cannot be read: {reason}.") from None


@contextmanager
def _opened(data: Any, options: Options, report: Report) -> Iterator[Content]:
    """The input as a table with its plan, a matrix, or a finished spectrum."""
    if isinstance(data, str) and data == "-":
        data = getattr(sys.stdin, "buffer", sys.stdin)
    opener: AbstractContextManager[Content]
    if isinstance(data, str | os.PathLike):
        if not os.fspath(data):
            raise InputError("The path is empty.")
        opener = open_path(Path(os.path.expanduser(data)), options, report)
    elif hasattr(type(data), "read") or hasattr(data, "readline"):
        opener = open_stream(data, options, report)
    else:
        opener = nullcontext(content_of(data, options, report))
    with opener as content:
        if isinstance(content, Table):
            content = understand(content, options, report)
        if options.sheet is not None and not report.took_sheet:
            raise InputError(
                f"--sheet {argument(options.sheet)}: no such sheet. This is not an .xlsx workbook "
                "of several sheets, nor a file of several levels or ranks."
            )
        yield content


def _spectrum(sizes: Counter[int], name: str, report: Report, units: int | None = None) -> Spectrum:
    notes, warnings = (tuple(dict.fromkeys(texts)) for texts in (report.notes, report.warnings))
    source = Source(
        name, report.format, report.column, notes, warnings, report.tool, report.open_ended
    )
    spectrum = Spectrum(list(sizes), list(sizes.values()), units=units, source=source)
    spectrum.by_unit, spectrum.order = report.by_unit, report.order
    if spectrum.by_unit:
        spectrum.by_unit.source = source
    return spectrum


def _with_cut(spectrum: Spectrum, min_count: int | None) -> Spectrum:
    """Cut where asked, and warn if the data stop at a count above that."""
    doubt, source, least = cut_warning(spectrum), spectrum.source, spectrum.sizes[0]
    if not doubt and least > 1 and spectrum.min_count == 1 and not spectrum.units:
        note = f"No item was seen fewer than {least:,} times, and few that seldom."
        source = replace(source, notes=tuple(dict.fromkeys((*source.notes, note))))
    elif doubt and doubt not in source.warnings:
        source = replace(source, warnings=(*source.warnings, doubt))
    if min_count is not None and (below := spectrum.clusters[spectrum.sizes < min_count].sum()):
        note = f"Left out {below:,} items with a count below {min_count:,}."
        source = replace(source, notes=(*source.notes, note))
    spectrum = copy.copy(spectrum)
    spectrum.source = source
    return spectrum if min_count is None else spectrum.cut(min_count)
