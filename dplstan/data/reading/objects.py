"""Python objects. pandas, scipy and networkx are recognised by behaviour and never imported."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from ...base.errors import InputError
from ..validation import (
    checked_counts,
    degree_counts,
    is_graph,
    is_missing,
    is_sparse,
    token_counts,
)
from .chunks import CHUNK_CELLS, Chunk
from .counting import NEEDS_COUNTS, PRESENCE, degree_note
from .numbers import is_number
from .options import TABLES, Options, Report, ambiguous, argument
from .table import Table, cell_text, table_of_rows
from .tally import histogram
from .units import count_in_order, count_units, keep_units, note_empty_units

_PEEK = 1000


def content_of(data: Any, options: Options, report: Report) -> Table | Counter[int]:
    """A table still to be understood, or the spectrum of an object whose meaning is plain."""
    if options.sheet is not None:
        raise InputError("--sheet does not apply: this is not an .xlsx workbook.")
    if is_graph(data) or (is_sparse(data) and options.format == "edges"):
        return _degrees(data, options, report)
    if is_sparse(data):
        return _sparse_sums(data, options, report)
    if hasattr(data, "columns") and hasattr(data, "iloc"):
        return _table_of_frame(data)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return _table_of_columns(list(data.dtype.names), [data[name] for name in data.dtype.names])
    if isinstance(data, np.ndarray) and data.ndim == 2 and min(data.shape) > 1:
        return _table_of_columns(None, list(np.asarray(data).T))
    if isinstance(data, bytes | bytearray) or not isinstance(data, Iterable) or not _ndim(data):
        raise InputError(
            f"Cannot read {type(data).__name__}. Give a path, an open file, counts, tokens, a "
            "table, a sparse matrix or a graph."
        )
    return _sequence(data, options, report)


def sparse_samples(data: Any, options: Options, report: Report) -> list[tuple[str, Counter[int]]]:
    """The spectrum of each document of a sparse matrix, named by its number from 1."""
    matrix = _documents(data, options, report)
    rows = np.split(matrix.data, matrix.indptr[1:-1])
    return [(str(number), histogram(row)) for number, row in enumerate(rows, 1)]


def _ndim(data: Any) -> int:
    return getattr(data, "ndim", 1)


def _sequence(data: Any, options: Options, report: Report) -> Table | Counter[int]:
    if type(data).__name__.endswith("DegreeView"):
        data = dict(data)
    if isinstance(data, np.ndarray) and data.ndim == 2:
        data = np.asarray(data).ravel()
    top = list(islice(data.values() if isinstance(data, Mapping) else data, _PEEK))
    if isinstance(data, Iterator):
        data = chain(top, data)
    nested = bool(top) and all(isinstance(row, list | tuple | np.ndarray) for row in top)
    if nested and isinstance(data, Mapping):
        return _table_of_columns(list(map(str, data)), list(data.values()))
    if nested and _are_documents(top, options):
        data, options = chain.from_iterable(data), options.as_format("tokens")
    elif nested and (options.format != "tokens" or options.named is not None):
        rows = ([cell_text(_weight_of(value)) for value in row] for row in data)
        return table_of_rows(rows, options, report)
    options.refuse_columns("a single sequence")
    report.format = options.format or _format_of(data, top)
    report.column = cell_text(getattr(data, "name", None))
    if report.format == "tokens":
        if options.ordered and _ndim(data) == 1 and not isinstance(data, Mapping):
            return count_in_order(data, report)
        return histogram(token_counts(data).values())
    if report.format == "counts":
        counts = checked_counts(data)
        if counts.size:
            label = next(iter(data.keys())) if hasattr(data, "keys") else ""
            report.first = cell_text(label), counts[0]
        return histogram(counts)
    if report.format == "spectrum" and hasattr(data, "keys"):
        sizes, clusters = checked_counts(list(data.keys()), "size"), checked_counts(data)
        result: Counter[int] = Counter()
        for size, count in zip(sizes.tolist(), clusters.tolist(), strict=True):
            result[size] += count
        return result
    raise InputError(f"A single sequence cannot be read with --format {report.format}.")


def _weight_of(value: Any) -> Any:
    """The weight in the attributes of a networkx edge; any other value as it is."""
    return value.get("weight", 1) if isinstance(value, dict) else value


def _are_documents(rows: list[Any], options: Options) -> bool:
    """Lists of words are documents if their lengths differ; tuples are rows or n-grams."""
    if any(isinstance(row, tuple) for row in rows) or options.named is not None:
        return False
    ragged = len(set(map(len, rows))) > 1 and options.format is None
    words = all(isinstance(value, str) for row in rows for value in row)
    return options.format == "tokens" or (ragged and words)


def _format_of(data: Any, top: list[Any]) -> str:
    if isinstance(data, Mapping):
        return "counts"
    if str(getattr(data, "dtype", "")) == "category":
        return "tokens"
    present = [value for value in top if not is_missing(value)]
    words = [value for value in present if isinstance(value, str | bytes)]
    if 2 * len(words) <= len(present):
        return "counts"
    texts = [word for word in words if isinstance(word, str)]
    if len(texts) == len(present) and all(map(is_number, texts)):
        raise InputError(
            "These are numbers held as text. If they are counts, convert them to numbers; if "
            "they are ids, one for each observation, use --format tokens."
        )
    if sum(text.count(" ") for text in texts) > 6 * len(present):
        raise ambiguous(
            "These strings seem to be whole texts; to count their words, split them first.",
            {"--format tokens": "each string is one observation"},
        )
    return "tokens"


def _degrees(data: Any, options: Options, report: Report) -> Counter[int]:
    if options.format not in (None, "edges"):
        raise InputError(f"A graph cannot be read with --format {options.format}.")
    if not options.unweighted:
        options.refuse_columns("a network")
    weighted = not options.unweighted
    if is_graph(data) and weighted:
        weighted = any(weight != 1 for *_, weight in data.edges(data="weight", default=1))
    degree = "total" if is_graph(data) and not data.is_directed() else options.degree
    report.format = "edges"
    report.notes.append(degree_note(degree, weighted=weighted))
    try:
        return histogram(degree_counts(data, degree, weighted=weighted).values())
    except InputError as error:
        raise InputError(f"{error} To count each edge once, use --column none.") from None


def _documents(data: Any, options: Options, report: Report) -> Any:
    """A sparse matrix with a sample in each row, and its entries checked."""
    if options.format not in (None, *TABLES) or data.ndim != 2:
        raise InputError(
            f"A sparse matrix has two axes and the format edges, {' or '.join(TABLES)}."
        )
    replace(options, column=None, each_sample=False).refuse_columns("a sparse matrix")
    report.format = options.format or "samples-by-items"
    entries = data.tocoo()
    values = entries.data.astype(np.int8) if entries.dtype == bool else entries.data
    checked_counts(values, place=lambda i: f"at [{entries.row[i]}, {entries.col[i]}]")
    if values.size and values.max() == 1:
        if options.column is None and not options.each_sample:
            report.notes.append(PRESENCE)
        else:
            report.warnings.append(f"{PRESENCE} {NEEDS_COUNTS}")
    matrix = entries.astype(np.int64)
    return (matrix if report.format == "samples-by-items" else matrix.T).tocsr()


def _sparse_sums(data: Any, options: Options, report: Report) -> Counter[int]:
    matrix, name = _documents(data, options, report), options.column
    samples = matrix.shape[0]
    if name is not None:
        if not (name.isdecimal() and 1 <= int(name) <= samples):
            raise InputError(f"--column {argument(name)}: samples are numbered 1 to {samples}.")
        matrix, report.column = matrix[[int(name) - 1]], name
    elif options.format is None:
        report.notes.append(
            f"Pooled {samples:,} documents, with a term in each column. --format items-by-samples "
            "reads the matrix the other way round, and --format edges as a network."
        )
    # Floats are exact up to the largest total allowed, and cannot wrap around past it.
    result = histogram(checked_counts(matrix.astype(float).sum(axis=0)))
    if name is None and samples > 1:
        matrix.eliminate_zeros()
        lengths = np.diff(matrix.indptr)
        if options.ordered:
            rows = (
                matrix.indices.astype(np.int64),
                matrix.data,
                np.arange(samples).repeat(lengths),
            )
            count_units([rows], report, ordered=True, units=lambda: samples)
        else:
            keep_units(histogram(np.bincount(matrix.indices)), samples, report)
            note_empty_units(int((lengths == 0).sum()), samples, report)
    return result


def _table_of_frame(frame: Any) -> Table:
    levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    # Row numbers say nothing, in whatever order sorting or filtering has left them.
    levels = [level for level in levels if level.name is not None or level.dtype.kind != "i"]
    names, columns = [cell_text(level.name) for level in levels], list(map(np.asarray, levels))
    unnamed = not names and list(frame.columns) == list(range(frame.shape[1]))
    names += [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    columns += [column.to_numpy() for _, column in frame.items()]
    return _table_of_columns(None if unnamed else [name.strip() for name in names], columns)


def _table_of_columns(header: list[str] | None, columns: list[Any]) -> Table:
    if len(set(map(len, columns))) > 1:
        raise InputError("The columns have different lengths.")
    if not columns or len(columns[0]) == 0:
        raise InputError("There are no data.")
    rows, step = len(columns[0]), max(256, CHUNK_CELLS // len(columns))

    def chunk(start: int) -> Chunk:
        cells = np.array([_texts(column[start : start + step]) for column in columns], object)
        return Chunk(cells.T.ravel().tolist(), len(columns), np.arange(len(cells.T)) + start + 1)

    return Table(header, chunk(0), map(chunk, range(step, rows, step)), unit="row", decimal=".")


def _texts(values: Any) -> list[str]:
    if not isinstance(values, np.ndarray):
        return list(map(cell_text, values))
    if values.dtype.kind == "b":
        values = values.astype(np.int8)
    return list(map(str if values.dtype.kind in "iu" else cell_text, values.tolist()))
