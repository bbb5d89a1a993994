"""Python objects. pandas, scipy and networkx are recognised by behaviour and never imported."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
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
from .counting import degree_note
from .formats.sparse import Sparse
from .numbers import is_number
from .options import TABLES, Ambiguous, Options, Report
from .pairs import is_spectrum
from .table import Table, cell_text, table_of_rows
from .tally import histogram
from .units import count_in_order

_PEEK = 1000


def content_of(data: Any, options: Options, report: Report) -> Table | Sparse | Counter[int]:
    """A table still to be understood, or the spectrum of an object whose meaning is plain."""
    if is_graph(data) or (is_sparse(data) and options.format == "edges"):
        return _degrees(data, options, report)
    if is_sparse(data):
        if options.format not in (None, *TABLES) or data.ndim != 2:
            raise InputError(
                f"A sparse matrix has two axes and the format edges, {' or '.join(TABLES)}."
            )
        return Sparse(data, options.format or TABLES[1])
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
        if options.format is None and hasattr(data, "keys"):
            _note_spectrum(list(islice(data.keys(), 10**4)), counts, report)
        return histogram(counts)
    if report.format == "spectrum" and hasattr(data, "keys"):
        sizes, clusters = checked_counts(list(data.keys()), "size"), checked_counts(data)
        result: Counter[int] = Counter()
        for size, count in zip(sizes.tolist(), clusters.tolist(), strict=True):
            result[size] += count
        return result
    raise InputError(f"A single sequence cannot be read with --format {report.format}.")


def _note_spectrum(keys: list[Any], counts: Any, report: Report) -> None:
    """A `Counter` of counts is a spectrum, and looks just like a `Counter` of ids."""
    if len(keys) < 3 or not all(
        isinstance(k, int | float | np.integer) and -1e15 < k < 1e15 for k in keys
    ):
        return
    order = np.argsort(keys)
    sizes, clusters = np.array(keys, float)[order], counts[order].astype(float)
    hint = "If they are counts, and the values say how many items have each, use --format spectrum."
    if sizes[0] >= 1 and clusters[0] == clusters.max():
        report.notes.append(f"The keys were taken as labels. {hint}")
    if is_spectrum(sizes, clusters):
        report.warnings.append(f"The keys were taken as labels, but look like a spectrum's. {hint}")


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
        raise Ambiguous(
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


def _table_of_frame(frame: Any) -> Table:
    levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    # Row numbers say nothing, in whatever order sorting or filtering has left them.
    if not (frame.shape[1] == 1 and len(levels) == 1 and _has_sizes(frame.iloc[:, 0])):
        levels = [level for level in levels if level.name is not None or level.dtype.kind != "i"]
    names, columns = [cell_text(level.name) for level in levels], list(map(np.asarray, levels))
    unnamed = not names and list(frame.columns) == list(range(frame.shape[1]))
    names += [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    columns += [column.to_numpy() for _, column in frame.items()]
    return _table_of_columns(None if unnamed else [name.strip() for name in names], columns)


def _has_sizes(series: Any) -> bool:
    """Whether the index of a Series looks like the sizes of a spectrum."""
    if series.index.dtype.kind != "i" or series.dtype.kind != "i":
        return False
    series = series.sort_index()
    return is_spectrum(series.index.to_numpy(float), series.to_numpy(float, na_value=0))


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
