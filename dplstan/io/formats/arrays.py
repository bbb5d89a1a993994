"""Matrices that are stored with the names of both axes: BIOM, AnnData and 10x Genomics."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..common import InputError, Option, Options, Question, Report, cite, flags, no_such
from ..common.layout import ITEMS_IN_ROWS, SAMPLES_IN_ROWS, WIDE
from ..counting.plain import compressed, count_matrix
from ..counting.tally import Tally, sparse_of
from ..rows import Text
from ..rows.foreign import library
from ..rows.table import cell_text
from .entry import Format, Reader

_DAMAGE = (LookupError, TypeError, ValueError, OverflowError, AttributeError, OSError, RuntimeError)


def _biom_json(text: Text, options: Options, report: Report) -> Tally:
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
        headings = dict.fromkeys(name for fact in facts for name in fact)
        metadata = {name: [cell_text(fact.get(name)) for fact in facts] for name in headings}
    return count_matrix(matrix, ITEMS_IN_ROWS, options, names, ({}, metadata))


def _hdf5(sign: str, read: Callable[[Any, Options, Report], Tally]) -> Reader:
    """Read an HDF5 file that holds the object `sign`."""

    def opened(file: Any, options: Options, report: Report) -> Tally | None:
        with _undamaged(), library("h5py", "an HDF5 file").File(file, "r") as root:
            return read(root, options, report) if sign in root else None

    return opened


def _biom(root: Any, options: Options, report: Report) -> Tally:
    names = [_texts(root[f"{axis}/ids"]) for axis in ("observation", "sample")]
    matrix = _matrix(root["observation/matrix"], names, "csr")
    facts = root.get("sample/metadata", {})
    metadata = {name: _texts(x) for name, x in facts.items() if x.shape == (len(names[1]),)}
    return count_matrix(matrix, ITEMS_IN_ROWS, options, names, ({}, metadata))


def _cell_ranger(root: Any, options: Options, report: Report) -> Tally:
    names = [_texts(root[f"matrix/{axis}"]) for axis in ("features/name", "barcodes")]
    return count_matrix(_matrix(root["matrix"], names, "csc"), ITEMS_IN_ROWS, options, names)


def _anndata(root: Any, options: Options, report: Report) -> Tally:
    """X is often normalized, and the counts are then in a layer."""
    paths = {"X": "X", "raw": "raw/X"} | {x: f"layers/{x}" for x in root.get("layers", ())}
    layers = {name: root[path] for name, path in paths.items() if path in root}
    report.took_sheet, chosen = True, options.sheet
    if chosen is not None and chosen not in layers:
        raise no_such("layer", list(layers), sheet=chosen)
    if chosen is None:
        whole = [name for name, layer in layers.items() if _holds_counts(layer)] or [*layers][:1]
        chosen = next((name for name in ("counts", "X") if name in whole), whole[0])
        if chosen not in ("counts", "X") and len(whole) > 1:
            choices = {flags(sheet=name): "this layer has them" for name in whole}
            raise Question("X holds no counts, but several layers do.", choices)
    if others := [name for name in layers if name != chosen]:
        report.note(f"Read {chosen!r}; {Option('sheet')} picks one of {cite(others)}.")
    frames = _frame(root["obs"]), _frame(root["raw/var" if chosen == "raw" else "var"])
    names, metadata = [frame[0] for frame in frames], [frame[1] for frame in frames]
    layer = layers[chosen]
    kind = str(layer.attrs.get("encoding-type", layer.attrs.get("h5sparse_format")))[:3]
    if options.format is None:
        report.note(
            f"The {len(names[0]):,} observations are the samples, and the {len(names[1]):,} "
            f"variables the items; {flags(format=ITEMS_IN_ROWS)} reads it the other way round."
        )
    return count_matrix(_matrix(layer, names, kind), SAMPLES_IN_ROWS, options, names, metadata)


def _holds_counts(layer: Any) -> bool:
    values = layer["data"][: 10**5] if hasattr(layer, "keys") else layer[:100]
    return bool(((values >= 0) & (values % 1 == 0)).all())


def _frame(group: Any) -> tuple[list[str], dict[str, list[str]]]:
    """The index and the columns of one of AnnData's tables."""
    if not hasattr(group, "keys"):  # before version 0.7
        columns = {name: _texts(group[name]) for name in group.dtype.names}
        return columns.pop(group.dtype.names[0]), columns
    names = [name for name in _texts(group.attrs["column-order"]) if name in group]
    return _texts(group[group.attrs["_index"]]), {name: _texts(group[name]) for name in names}


def _texts(column: Any) -> list[str]:
    """A column of any kind as text, with "" for no value."""
    if hasattr(column, "keys") and "codes" in column:
        levels = [*_texts(column["categories"]), ""]
        return [levels[code] for code in column["codes"][:]]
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
