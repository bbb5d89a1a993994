"""R's .rds and .rda files, read as their classes declare. Nothing in them is ever run."""

import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from ..common import InputError, Report
from .foreign import library
from .workbooks import Sheet


class OtuTable(NamedTuple):
    """The counts of phyloseq, and the data frame of its samples if it has one."""

    counts: Any
    taxa_are_rows: bool
    sample_data: Any = None


def r_sheets(file: Any) -> list[Sheet]:
    """The data in an .rds or .rda file by name, with its lists opened."""
    rdata = library("rdata", "R's .rds and .rda files")
    content, usual = file.read(), rdata.conversion.DEFAULT_CLASS_MAP
    classes = {**usual, "Date": _times, "POSIXct": _times, "integer64": _integers}
    classes["otu_table"] = lambda x, slots: OtuTable(x.to_pandas(), bool(slots["taxa_are_rows"][0]))
    classes["sample_data"] = usual["data.frame"]
    try:
        with warnings.catch_warnings(action="ignore"):  # about classes that it leaves as they are
            extension = ".rda" if content.startswith(b"RD") else ".rds"
            parsed = rdata.parser.parse_data(content, extension=extension)
            _keep_repeated_names(parsed.object)
            value = rdata.conversion.convert(parsed, classes, default_encoding="utf-8")
            found = list(_opened("", value))
    except Exception as error:  # rdata has no errors of its own
        raise InputError(
            f"This R file cannot be read ({error!r:.200}). Save a matrix, a data frame, a table or "
            "a vector alone with saveRDS, or use write.csv."
        ) from None
    if not found:
        raise InputError("This R file holds no matrix, data frame, table or vector.")
    return found


def _keep_repeated_names(root: Any) -> None:
    """rdata makes a dict of a list, so a name that comes again gets spaces to tell it apart."""
    waiting = [root]
    while waiting:
        node = waiting.pop()
        waiting += filter(None, [node.attributes])
        if node.info.type.name in ("LIST", "VEC"):
            waiting += node.value
        symbol = node.tag and (node.tag.referenced_object or node.tag).value
        if getattr(symbol, "value", None) == b"names" and node.value[0].info.type.name == "STR":
            seen = Counter[bytes]()
            for name in (x for x in node.value[0].value if x.value is not None):
                seen[name.value] += 1
                name.value += b" " * (seen[name.value] - 1)


def _times(numbers: Any, attributes: Mapping[str, Any]) -> Any:
    """R stores a date as days since 1970, and a time as seconds, which could pass for counts."""
    import pandas as pd

    is_date, zone = "Date" in attributes["class"], attributes.get("tzone", [""])[0]
    seconds = pd.Series(numbers, dtype=float) * (86400 if is_date else 1)
    times = pd.to_datetime(seconds.where(seconds.abs() < 1e11), unit="s", utc=True, errors="coerce")
    with suppress(KeyError, ValueError):  # R too takes a zone that it does not know as UTC
        times = times.dt.tz_convert(zone or "UTC")
    return times.dt.strftime("%F" if is_date else "%F %T").to_numpy(object, na_value=None)


def _integers(doubles: Any, attributes: Mapping[str, Any]) -> Any:
    """bit64 keeps an integer in the bits of a double. Those too large for one are ids."""
    bits = np.asarray(doubles, np.float64).view(np.int64)
    is_missing = bits == np.iinfo(np.int64).min
    values: Any = np.where(is_missing, np.nan, bits)
    if (np.abs(values) >= 2**53).any():
        values = np.where(is_missing, np.array(None), bits.astype(str).astype(object))
    return doubles.copy(data=values) if hasattr(doubles, "dims") else values


def _opened(name: str, value: Any) -> Iterator[Sheet]:
    import pandas as pd

    if isinstance(getattr(value, "otu_table", None), OtuTable):
        samples = value.sam_data if isinstance(value.sam_data, pd.DataFrame) else None
        value = value.otu_table._replace(sample_data=samples)
    elif isinstance(value, SimpleNamespace) and not hasattr(value, "Dimnames"):
        value = {slot: x for slot, x in vars(value).items() if slot != "class"}
    elif isinstance(value, list):
        value = dict(enumerate(value, 1))
    parts = list(value.values()) if isinstance(value, Mapping) else []
    if parts[1:] and all(getattr(x, "shape", 0) == (1,) and x.dtype.kind in "iuf" for x in parts):
        value = pd.Series([x.item() for x in parts], [str(x).strip() for x in value])
    if isinstance(value, Mapping):
        for key, part in value.items():
            yield from _opened(f"{name}${key}" if name else str(key), part)
    elif hasattr(value, "dims"):
        yield _labelled(name, value)
    elif isinstance(value, OtuTable) or hasattr(value, "shape") or hasattr(value, "Dimnames"):
        yield Sheet(name, value=value)


def _labelled(name: str, array: Any) -> Sheet:
    """A vector, matrix or table with names. One that is NA counts the missing values."""
    named = array.isel({axis: np.flatnonzero(x.notna()) for axis, x in array.indexes.items()})
    value = named.to_pandas() if named.ndim < 3 else named.to_series().rename("count").reset_index()
    value = value.rename_axis(index=lambda x: None if str(x).startswith("dim_") else x)
    note = partial(Report.note, text="Left out what is named NA, which counts missing values.")
    sheet = Sheet(name, value=value)
    return sheet if named.size == array.size else sheet._replace(check=note)
