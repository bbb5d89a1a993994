"""Python objects. pandas, scipy and networkx are recognised by behaviour and never imported."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from ...data.edges import count_degrees, is_network
from ...data.validation import checked_counts, is_missing, is_sparse
from ..common import AmbiguousInputError, InputError, Layout, Options, Report, flags
from ..common.layout import ITEMS_IN_ROWS, SAMPLES_IN_ROWS, TEXT, Kind
from ..common.numbers import is_number, rough
from ..counting.cells import degree_note
from ..counting.plain import compressed, count_list, count_matrix, count_tokens
from ..formats import Content
from ..formats.networks import json_edges
from ..guessing.layouts.orientation import vote_of_labels, vote_of_totals
from ..guessing.layouts.pairs import is_spectrum
from ..guessing.layouts.wide import ORIENTATIONS
from ..guessing.text.tables import table_of_cells
from ..rows import Table, table_of_columns
from ..rows.r_files import OtuTable
from ..rows.stores import table_of_records
from ..rows.table import cell_text

_PEEK = 1000


def content_of(data: Any, options: Options, report: Report) -> Content:
    """A table still to be understood, or the counts of an object whose meaning is plain."""
    if isinstance(data, Table):
        return data
    if is_network(data) or (is_sparse(data) and options.format == "edges"):
        return _degrees(data, options, report)
    if is_sparse(data):
        return count_matrix(data, SAMPLES_IN_ROWS, options)
    if isinstance(data, OtuTable):
        return _otu_table(data, options)
    if hasattr(data, "Dimnames"):
        return _r_matrix(data, options)
    if hasattr(data, "columns") and hasattr(data, "iloc"):
        return _table_of_frame(data)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return table_of_columns(list(data.dtype.names), [data[name] for name in data.dtype.names])
    if isinstance(data, np.ndarray) and data.ndim == 2 and min(data.shape) > 1:
        return table_of_columns(None, list(np.asarray(data).T))
    is_sequence = isinstance(data, Iterable) and getattr(data, "ndim", 1) > 0
    if isinstance(data, bytes | bytearray) or not is_sequence:
        kinds = "a path, an open file, counts, tokens, a table, a sparse matrix or a graph"
        raise InputError(f"Cannot read {type(data).__name__}. Give {kinds}.")
    if isinstance(data, Mapping) and (table := _nested(data, options, report)):
        return table
    return _sequence(data, options, report)


def _nested(data: Mapping[Any, Any], options: Options, report: Report) -> Content | None:
    """The table in a mapping that holds more than counts, in the shapes that JSON has."""
    if {"columns", "data"} <= data.keys() and isinstance(data["data"], list):
        return _split_frame(data)
    if edges := json_edges(data):
        # networkx takes a graph that does not say otherwise as undirected.
        is_open = options.states_degree or data.keys().isdisjoint({"nodes", "elements"})
        directed = data.get("directed", None if is_open else False)
        degree = None if directed or directed is None else "total"
        layout = Layout("edges", degree=degree, directed=bool(directed))
        return replace(table_of_records(enumerate(edges, 1), report, None), layout=layout)
    parts: Any = {k: v for k, v in data.items() if isinstance(v, Mapping | list) and len(v)}
    tables = [k for k, v in parts.items() if isinstance(v, Mapping) or isinstance(v[0], Mapping)]
    named = [key for key in tables if key in ("counts", "data")]
    are_mappings = all(isinstance(part, Mapping) for part in parts.values())
    if are_mappings and len(parts) == len(data) > 1 and not named:
        return _table_of_mappings(parts, report)
    if len(tables := named or tables) != 1:
        return None
    report.note(f"Read what lies under {tables[0]!r}.")
    return content_of(parts[tables[0]], options, report)


def _split_frame(data: Mapping[Any, Any]) -> Table:
    """A DataFrame as pandas writes it with ``orient="split"``."""
    rows, index = data["data"], data.get("index") or []
    if any(not isinstance(row, list) or len(row) != len(data["columns"]) for row in rows):
        raise InputError("The rows under 'data' are not as long as 'columns'.")
    header, columns = list(map(str, data["columns"])), list[Any](zip(*rows, strict=True))
    if index:
        header, columns = ["", *header], [index, *columns]
    return table_of_columns(header, columns)


def _table_of_mappings(parts: Mapping[Any, Any], report: Report) -> Table:
    """A column under each name, or else a record."""
    keys = list(dict.fromkeys(key for part in parts.values() for key in part))
    are_counts = all(isinstance(x, int | float) for part in parts.values() for x in part.values())
    if not (are_counts or all(map(is_number, map(str, keys)))):
        records = ({"": name, **part} for name, part in parts.items())
        return table_of_records(enumerate(records, 1), report, None)
    columns = [[part.get(key) for key in keys] for part in parts.values()]
    return table_of_columns(["", *map(str, parts)], [keys, *columns])


def _sequence(data: Any, options: Options, report: Report) -> Content:
    if type(data).__name__.endswith("DegreeView"):
        data = dict(data)
    if isinstance(data, np.ndarray) and data.ndim == 2:
        data = np.asarray(data).ravel()
    top = list(islice(data.values() if isinstance(data, Mapping) else data, _PEEK))
    if isinstance(data, Iterator):
        data = chain(top, data)
    if top and not isinstance(data, Mapping) and all(isinstance(row, Mapping) for row in top):
        return table_of_records(enumerate(data, 1), report, None)
    nested = bool(top) and all(isinstance(row, list | tuple | np.ndarray) for row in top)
    if nested and isinstance(data, Mapping):
        return table_of_columns(list(map(str, data)), list(data.values()))
    if nested and _are_documents(top, options):
        data, options = chain.from_iterable(data), replace(options, format="tokens")
    elif nested and (options.format != "tokens" or options.named is not None):
        # A dict in a row has the attributes of a networkx edge.
        rows = ([x.get("weight", 1) if isinstance(x, dict) else x for x in row] for row in data)
        return table_of_cells((list(map(cell_text, row)) for row in rows), options.named, report)
    return _flat_sequence(data, top, options, report)


def _flat_sequence(data: Any, top: list[Any], options: Options, report: Report) -> Content:
    """Tokens, counts or a spectrum, whose first values are `top`."""
    options.refuse_columns("a single sequence")
    format, has_keys = options.format or _format_of(data, top), hasattr(data, "keys")
    report.column = cell_text(getattr(data, "name", None))
    if format == "tokens":
        is_stream = getattr(data, "ndim", 1) == 1 and not isinstance(data, Mapping)
        return count_tokens(data, ordered=options.ordered and is_stream)
    if format == "counts":
        counts = checked_counts(data)
        if options.format is None and has_keys:
            _note_spectrum(list(islice(data.keys(), 10**4)), counts, report)
        return count_list(format, data.keys() if has_keys else None, counts)
    if format == "spectrum" and has_keys:
        keys = [rough(key) if isinstance(key, str) else key for key in data.keys()]  # noqa: SIM118
        return count_list(format, checked_counts(keys, "size"), checked_counts(data))
    raise InputError(f"A single sequence cannot be read with {flags(format=format)}.")


def _note_spectrum(keys: list[Any], counts: Any, report: Report) -> None:
    """A `Counter` of counts is a spectrum, and looks just like a `Counter` of ids."""
    keys = [int(k) if isinstance(k, str) and k.isdecimal() and len(k) < 16 else k for k in keys]
    are_numbers = all(isinstance(k, int | float | np.integer) and -1e15 < k < 1e15 for k in keys)
    if len(keys) < 3 or not are_numbers:
        return
    sizes, clusters = np.array(keys, float), counts[: len(keys)].astype(float)
    hint = "If they are counts, and the values say how many items have each, use {way}."
    way = flags(format="spectrum")
    if sizes.min() >= 1 and clusters[sizes.argmin()] == clusters.max():
        report.note("The keys were taken as labels. " + hint.format(way=way))
    if is_spectrum(sizes, clusters):
        doubt = "The keys were taken as labels, but look like a spectrum's. "
        report.warn("keys_may_be_sizes", doubt + hint, way=way)


def _are_documents(rows: list[Any], options: Options) -> bool:
    """Lists of words are documents if their lengths differ; tuples are rows or n-grams."""
    if any(isinstance(row, tuple) for row in rows) or options.named is not None:
        return False
    ragged = len(set(map(len, rows))) > 1 and options.format is None
    are_words = all(isinstance(value, str) for row in rows for value in row)
    return options.format == "tokens" or (ragged and are_words)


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
            f"they are ids, one for each observation, use {flags(format='tokens')}."
        )
    if sum(text.count(" ") for text in texts) > 6 * len(present):
        doubt = "These strings seem to be whole texts; to count their words, split them first."
        raise AmbiguousInputError(doubt, {flags(format="tokens"): "each string is one observation"})
    return "tokens"


def _degrees(data: Any, options: Options, report: Report) -> Content:
    if options.format not in (None, "edges"):
        raise InputError(f"A graph cannot be read with {flags(format=options.format)}.")
    options.refuse_columns("a network")
    degrees, edges = count_degrees(data, options.degree, weighted=not options.unweighted)
    report.note(degree_note(edges.degree, weighted=bool(edges.repeated) and not options.unweighted))
    return replace(count_list("edges", degrees, checked_counts(degrees)), edges=edges)


def _otu_table(data: OtuTable, options: Options) -> Content:
    names = [list(map(cell_text, axis)) for axis in data.counts.axes]
    metadata, kinds = {}, {}
    if data.sample_data is not None:
        samples = data.sample_data.rename(index=str).reindex(names[data.taxa_are_rows])
        metadata = {str(title): list(map(cell_text, column)) for title, column in samples.items()}
        kinds = _kinds(samples)
    format = ITEMS_IN_ROWS if data.taxa_are_rows else SAMPLES_IN_ROWS
    sides = ({}, metadata) if data.taxa_are_rows else (metadata, {})
    return count_matrix(data.counts.to_numpy(), format, options, names, sides, kinds)


def _r_matrix(data: Any, options: Options) -> Content:
    """A sparse matrix of R's package Matrix, which is used either way round."""
    if hasattr(data, "uplo") or not (hasattr(data, "i") and hasattr(data, "p")):
        remedy = 'as(as(x, "generalMatrix"), "CsparseMatrix")'
        raise InputError(f"This kind of matrix cannot be read. Convert it with {remedy}.")
    values = getattr(data, "x", np.ones(len(data.i)))  # a pattern matrix stores no values
    matrix = compressed((values, data.i, data.p), tuple(data.Dim), "csc")
    axes = data.Dimnames.values() if isinstance(data.Dimnames, Mapping) else data.Dimnames
    names: list[list[str]] = [[] if axis is None else axis.tolist() for axis in axes]
    vote = vote_of_labels(names[0][:200]) - vote_of_labels(names[1][:200])
    vote += vote_of_totals(matrix.sum(axis=1), matrix.sum(axis=0))
    if not (vote or options.format):
        doubt = "This matrix does not show which way round it lies."
        raise AmbiguousInputError(doubt, ORIENTATIONS)
    return count_matrix(matrix, SAMPLES_IN_ROWS if vote < 0 else ITEMS_IN_ROWS, options, names)


def _table_of_frame(frame: Any) -> Table:
    levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    # Row numbers say nothing, in whatever order sorting or filtering has left them.
    # But the index of a lone column may be the sizes of a spectrum.
    is_pair = frame.shape[1] == 1 and frame.index.dtype.kind == frame.dtypes.iloc[0].kind == "i"
    values = frame.iloc[:, 0].to_numpy(float, na_value=0) if is_pair else None
    if values is None or not is_spectrum(frame.index.to_numpy(float), values):
        levels = [level for level in levels if level.name is not None or level.dtype.kind != "i"]
    names, columns = [cell_text(level.name) for level in levels], list(map(np.asarray, levels))
    unnamed = not names and list(frame.columns) == list(range(frame.shape[1]))
    names += [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in frame.columns]
    columns += [column.to_numpy() for _, column in frame.items()]
    table = table_of_columns(None if unnamed else [name.strip() for name in names], columns)
    return replace(table, kinds=_kinds(frame))


def _kinds(frame: Any) -> dict[str, Kind]:
    """The columns of a data frame that are factors, or text."""
    kinds: dict[str, Kind] = {}
    for title, dtype in frame.dtypes.items():
        if dtype.name == "category":
            kinds[str(title).strip()] = tuple(map(cell_text, dtype.categories))
        elif dtype.name in ("str", "string"):
            kinds[str(title).strip()] = TEXT
    return kinds
