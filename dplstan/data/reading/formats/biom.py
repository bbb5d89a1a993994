"""BIOM tables, as JSON, as HDF5, and inside QIIME 2 archives."""

import json
from typing import Any

import numpy as np

from ....base.errors import InputError
from ..options import TABLES, Options, Report
from ..streams import Text
from .entry import Format, as_usual, library
from .sparse import Sparse

_DAMAGE = (KeyError, TypeError, ValueError, IndexError, OverflowError)


def _json(text: Text, options: Options, report: Report) -> Sparse:
    from scipy import sparse

    content = text.whole()
    try:
        table = json.loads(content)
        items, samples = (
            [str(entry["id"]) for entry in table[axis]] for axis in ("rows", "columns")
        )
        shape, data = (len(items), len(samples)), np.array(table["data"], float)
        if table["matrix_type"].lower() == "dense":
            matrix = sparse.coo_array(data.reshape(shape))
        else:
            rows, columns, values = data.reshape(len(data), 3).T
            matrix = sparse.coo_array((values, (rows.astype(int), columns.astype(int))), shape)
    except (*_DAMAGE, AttributeError, RecursionError) as error:
        raise _damaged(error) from None
    return _oriented(matrix, items, samples, options)


def _hdf5(file: Any, options: Options, report: Report) -> Sparse:
    from scipy import sparse

    h5py = library("h5py", "BIOM in HDF5")
    try:
        with h5py.File(file, "r") as table:
            if "observation/matrix" not in table:
                raise InputError(
                    "This HDF5 file is not a BIOM table. Load its counts in Python and pass them "
                    "to dpl.read."
                )
            items, samples = (_ids(table[f"{axis}/ids"][:]) for axis in ("observation", "sample"))
            parts = [table[f"observation/matrix/{p}"][:] for p in ("data", "indices", "indptr")]
        matrix = sparse.csr_array(tuple(parts), shape=(len(items), len(samples)))
        matrix.check_format(full_check=True)
    except InputError:
        raise
    except (*_DAMAGE, OSError, RuntimeError) as error:
        raise _damaged(error) from None
    return _oriented(matrix, items, samples, options)


def _ids(values: Any) -> list[str]:
    return [v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in values]


def _oriented(matrix: Any, items: list[str], samples: list[str], options: Options) -> Sparse:
    format = options.format or TABLES[0]
    return Sparse(matrix, format, samples if format == TABLES[0] else items)


def _damaged(error: Exception) -> InputError:
    reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
    return InputError(f"The BIOM table is damaged or cut short: {reason:.200}.")


FORMATS = (
    Format(
        "BIOM",
        "JSON with BIOM's fields, or HDF5 (needs `formats`)",
        "reads of each feature; the samples are units",
        _json,
        TABLES,
        start=r'(?s)\s*\{.*?"(format_url|matrix_type|matrix_element_type)"\s*:',
    ),
    Format("BIOM", read=_hdf5, formats=TABLES, magic=b"\x89HDF"),
    Format(
        "QIIME 2",
        "a `.qza` archive with a feature table (needs `formats`)",
        "as BIOM",
        member=r"[^/]+/data/feature-table\.biom",
    ),
    Format(
        "QIIME",
        "`#OTU ID`",
        "reads of each OTU; the samples are units",
        lambda table, *rest: as_usual(table, *rest) if table.name(0) == "OTU ID" else None,
        TABLES,
        header="OTU_ID",
    ),
)
