"""Matrices that are stored with the names of both axes: BIOM, AnnData and 10x Genomics."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..common import AmbiguousInputError, InputError, Option, Options, Report, cite, flags, no_such
from ..common.layout import ITEMS_IN_ROWS, SAMPLES_IN_ROWS, TEXT, WIDE, Kind
from ..counting.matrix import CountMatrix, sparse_of
from ..counting.plain import compressed, count_matrix
from ..rows import Text
from ..rows.foreign import library
from ..rows.table import cell_text
from .entry import Format, Reader, one_version

_DAMAGE = (LookupError, TypeError, ValueError, OverflowError, AttributeError, OSError, RuntimeError)


def _biom_json(text: Text, options: Options, report: Report) -> CountMatrix:
    content = text.whole()
    with _undamaged():
        table = json.loads(content)
        names = [[str(entry["id"]) for entry in table[axis]] for axis in ("rows", "columns")]
        shape, data = tuple(map(len, names)), np.array(table["data"], float)
        if table["matrix_type"].lower() == "dense":
            matrix = data.reshape(shape)
        else:
            rows, columns, values = data.reshape(len(data), 3).T
            matrix = sparse_of(rows, columns, values, shape)
        facts = [entry.get("metadata") or {} for entry in table["columns"]]
        # R's biomformat wrote the values without their names.
        facts = [
            {f"metadata {i}": v for i, v in enumerate(x, 1)} if isinstance(x, list) else x
            for x in facts
        ]
        headings = dict.fromkeys(name for fact in facts for name in fact)
        metadata = {name: [cell_text(fact.get(name)) for fact in facts] for name in headings}
    return count_matrix(matrix, ITEMS_IN_ROWS, options, names, ({}, metadata))


def _hdf5(sign: str, read: Callable[[Any, Options, Report], CountMatrix]) -> Reader:
    """Read an HDF5 file that holds the object `sign`."""

    def opened(file: Any, options: Options, report: Report) -> CountMatrix | None:
        with _undamaged(), library("h5py", "an HDF5 file").File(file, "r") as root:
            return read(root, options, report) if sign in root else None

    return opened


def _biom(root: Any, options: Options, report: Report) -> CountMatrix:
    names = [_texts(root[f"{axis}/ids"]) for axis in ("observation", "sample")]
    matrix = _matrix(root["observation/matrix"], names, "csr")
    facts = root.get("sample/metadata", {})
    metadata = {name: _texts(x) for name, x in facts.items() if x.shape == (len(names[1]),)}
    return count_matrix(matrix, ITEMS_IN_ROWS, options, names, ({}, metadata))


def _cell_ranger(root: Any, options: Options, report: Report) -> CountMatrix:
    names = [_texts(root[f"matrix/{axis}"]) for axis in ("features/name", "barcodes")]
    counted = count_matrix(_matrix(root["matrix"], names, "csc"), ITEMS_IN_ROWS, options, names)
    types = root.get("matrix/features/feature_type")
    return _one_feature_type(counted, _texts(types) if types else [], options, report)


def _one_feature_type(
    counted: CountMatrix, types: list[str], options: Options, report: Report
) -> CountMatrix:
    """Genes, antibodies and peaks are counted in different ways, and must not be pooled."""
    if len(set(types)) > 1 and len(types) == len(counted.items):
        rows = ((index, [name]) for index, name in enumerate(types))
        kept = one_version(rows, 0, "feature type", options, report, "Gene Expression")
        counted.drop_items(set(range(len(types))).difference(index for index, _ in kept))
    return counted


def _anndata(root: Any, options: Options, report: Report) -> CountMatrix:
    paths = {"X": "X", "raw": "raw/X"} | {x: f"layers/{x}" for x in root.get("layers", ())}
    layers = {name: root[path] for name, path in paths.items() if path in root}
    kinds: dict[str, Kind] = {}
    chosen = str(options.sheet) if options.sheet in layers else _layer_of_counts(layers)
    genes, about_genes = _frame(root["raw/var" if chosen == "raw" else "var"], kinds)
    cells, about_cells = _frame(root["obs"], kinds)
    types = about_genes.get("feature_types", [])
    report.took_sheet = options.sheet in layers
    if options.sheet not in (None, *layers, *types):
        raise no_such("layer", list(layers), sheet=options.sheet or "")
    if others := [name for name in layers if name != chosen]:
        report.note(f"Read {chosen!r}; {Option('sheet')} picks one of {cite(others)}.")
    if options.format is None:
        report.note(
            f"The {len(cells):,} observations are the samples, and the {len(genes):,} variables "
            f"the items; {flags(format=ITEMS_IN_ROWS)} reads it the other way round."
        )
    layer, names, metadata = layers[chosen], (cells, genes), (about_cells, about_genes)
    kind = str(layer.attrs.get("encoding-type", layer.attrs.get("h5sparse_format")))[:3]
    matrix = _matrix(layer, names, kind)
    counted = count_matrix(matrix, SAMPLES_IN_ROWS, options, names, metadata, kinds)
    return _one_feature_type(counted, types, options, report)


def _layer_of_counts(layers: dict[str, Any]) -> str:
    """X is often normalized, and the counts are then in a layer."""
    tops = {key: x["data"][: 10**5] if hasattr(x, "keys") else x[:100] for key, x in layers.items()}
    whole = [name for name, x in tops.items() if ((x >= 0) & (x % 1 == 0)).all()] or [*layers][:1]
    chosen = next((name for name in ("counts", "X") if name in whole), whole[0])
    if chosen not in ("counts", "X") and len(whole) > 1:
        choices = {flags(sheet=name): "this layer has them" for name in whole}
        raise AmbiguousInputError("X holds no counts, but several layers do.", choices)
    return chosen


def _frame(group: Any, kinds: dict[str, Kind]) -> tuple[list[str], dict[str, list[str]]]:
    """The index and the columns of one of AnnData's tables. Their types are added to `kinds`."""
    if hasattr(group, "keys"):
        names = [name for name in _texts(group.attrs["column-order"]) if name in group]
        index = group.attrs["_index"]
    else:  # before version 0.7
        index, *names = group.dtype.names
    columns = {}
    for name in names:
        column = group[name]
        if hasattr(column, "keys") and "codes" in column:
            column, levels = column["codes"], column["categories"]
        else:  # earlier versions keep the levels of a categorical apart from its codes
            levels = group.get(f"__categories/{name}") if hasattr(group, "keys") else None
            levels = group.file.get(f"uns/{name}_categories") if levels is None else levels
        if levels is not None and column.dtype.kind == "i":
            labels = [*_texts(levels), ""]
            columns[name], kinds[name] = [labels[code] for code in column[:]], tuple(labels)
        else:
            columns[name] = _texts(column)
            kinds |= {name: TEXT} if str(getattr(column, "dtype", "")) == "object" else {}
    return _texts(group[index]), columns


def _texts(column: Any) -> list[str]:
    """A column of values as text, with "" for no value."""
    if hasattr(column, "keys"):
        pairs = zip(_texts(column["values"]), column["mask"][:], strict=True)
        return ["" if masked else value for value, masked in pairs]
    values = column[:].tolist()
    return [x.decode(errors="replace") if isinstance(x, bytes) else cell_text(x) for x in values]


def _matrix(stored: Any, names: Any, kind: str) -> Any:
    if not hasattr(stored, "keys"):
        return stored[:]
    parts = tuple(stored[part][:] for part in ("data", "indices", "indptr"))
    return compressed(parts, tuple(map(len, names)), kind)


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        if isinstance(error, InputError):
            raise
        reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"The table is damaged or cut short: {reason:.200}.") from None


_HDF5 = b"\x89HDF"
_BIOM_JSON = r'(?s)\s*\{.*?"(format_url|matrix_type|matrix_element_type)"\s*:'
FORMATS = (
    Format("BIOM", _biom_json, WIDE, start=_BIOM_JSON),
    Format("BIOM", _hdf5("observation/matrix", _biom), WIDE, magic=_HDF5),
    Format("QIIME 2", member=r"[^/]+/data/feature-table\.biom"),
    Format("QIIME", lambda x, *_: x if x.name(0) == "OTU ID" else None, WIDE, header="OTU_ID"),
    Format("AnnData", _hdf5("obs", _anndata), WIDE, magic=_HDF5),
    Format("10x Genomics", _hdf5("matrix/barcodes", _cell_ranger), WIDE, magic=_HDF5),
)
