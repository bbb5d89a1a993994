"""Files that store typed data: JSON, Parquet, Feather and R's. Nothing in them is ever run."""

import json
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from types import SimpleNamespace
from typing import Any

from ..common import InputError, Report, cite
from .chunks import CHUNK_CELLS, Row
from .foreign import library
from .streams import Text
from .table import Table, cell_text, table_of_batches, table_of_rows

_JSON = re.compile(r'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{]|\[\s*("[^"\n]*"|\d+)\s*[,\]]\s*($|["\d]))')


def is_json(text: Text) -> bool:
    return _JSON.match(text.head[:10_000]) is not None


def json_content(text: Text, report: Report) -> Any:
    """The value in a JSON file, or the table in a file with a JSON object on each line."""
    first, _, rest = text.head.lstrip().partition("\n")
    if first.startswith("{") and first.rstrip().endswith("}") and rest.lstrip().startswith("{"):
        records = ((number, _parsed(line, number)) for number, line in text.lines())
        return replace(table_of_records(records, report, text.head.count("\n") + 1), unit="line")
    return _parsed(text.whole(), 1)


def _parsed(content: str, line: int) -> Any:
    try:
        return json.loads(content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        line += error.lineno - 1
        raise InputError(f"The JSON is damaged or cut short in line {line}: {error.msg}.") from None
    except RecursionError:
        raise InputError("The JSON is nested too deeply.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        name = next(name for name in result if sum(name == other for other, _ in pairs) > 1)
        raise InputError(f"A JSON object has the key {name!r} twice, so one value would be lost.")
    return result


def table_of_records(
    records: Iterable[tuple[int, Any]], report: Report, studied: int | None
) -> Table:
    """A table of numbered mappings, with a column for each key of the first `studied` of them."""
    flat = ((number, dict(_fields(record, number))) for number, record in records)
    top = list(islice(flat, studied))
    header = dict.fromkeys(key for _, record in top for key in record)

    def rows() -> Iterator[Row]:
        late: dict[str, None] = {}
        for number, record in chain(top, flat):
            late.update(dict.fromkeys(record.keys() - header.keys()))
            yield number, [cell_text(record.get(key)) for key in header]
        if late:
            text = "Fields that the first lines lack were not read: {fields}."
            report.warn("late_fields", text, fields=cite(list(late)))

    return replace(table_of_rows([*header] or [""], rows()), unit="record")


def _fields(record: Any, number: int, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A field within a field is called ``outer.inner``."""
    if not isinstance(record, Mapping):
        raise InputError(f"Record {number} has no named fields, as the others have.")
    for key, value in record.items():
        if isinstance(value, Mapping):
            yield from _fields(value, number, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def arrow_table(file: Any, start: bytes) -> Table:
    """A Parquet or Feather file. The index that pandas stored comes first, as in its CSV."""
    arrow = library("pyarrow", "a Parquet or Feather file")

    def batches() -> Iterator[Any]:
        """The schema, and then the rows."""
        try:
            if start.startswith(b"PAR1"):
                stored = library("pyarrow.parquet", "Parquet").ParquetFile(file)
                yield (schema := stored.schema_arrow)
                yield from stored.iter_batches(CHUNK_CELLS // len(schema) + 8, use_threads=False)
            else:
                stored = library("pyarrow.feather", "Feather").read_table(file, use_threads=False)
                yield stored.schema
                yield from stored.to_batches(CHUNK_CELLS // len(stored.schema) + 8)
        except (arrow.ArrowException, OSError, ZeroDivisionError) as error:
            raise InputError(f"The table is damaged or cut short: {error}") from None

    def values(column: Any) -> Any:
        kind = column.type
        plain = arrow.types.is_integer(kind) or arrow.types.is_boolean(kind)
        return column.to_numpy(False) if plain and not column.null_count else column.to_pylist()

    parts = batches()
    schema = next(parts)
    names, index = schema.names, (schema.pandas_metadata or {}).get("index_columns", [])
    order = sorted(range(len(names)), key=lambda j: names[j] not in index)
    header = [re.sub(r"__index_level_\d+__", "", names[j]) for j in order]
    return table_of_batches(header, ([values(part.column(j)) for j in order] for part in parts))


def r_objects(file: Any) -> dict[str, Any]:
    """The data in an .rds or .rda file by name, with its lists opened."""
    rdata = library("rdata", "R's .rds and .rda files")
    content = file.read()
    try:
        with warnings.catch_warnings(action="ignore"):  # about classes that it leaves as they are
            extension = ".rda" if content.startswith(b"RD") else ".rds"
            parsed = rdata.parser.parse_data(content, extension=extension)
            classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _times, "POSIXct": _times}
            value = rdata.conversion.convert(parsed, classes, default_encoding="utf-8")
            found = dict(_opened("", value))
    except Exception as error:  # rdata has no errors of its own
        raise InputError(
            f"This R file cannot be read ({error!r:.200}). Save a matrix, a data frame, a table or "
            "a vector alone with saveRDS, or use write.csv."
        ) from None
    if not found:
        raise InputError("This R file holds no matrix, data frame, table or vector.")
    return found


def _times(numbers: Any, attributes: Mapping[str, Any]) -> Any:
    """R stores a date as days since 1970, and a time as seconds, which could pass for counts."""
    import pandas as pd

    is_date, zone = "Date" in attributes["class"], attributes.get("tzone", [""])[0]
    seconds = pd.Series(numbers, dtype=float) * (86400 if is_date else 1)
    times = pd.to_datetime(seconds.where(seconds.abs() < 1e11), unit="s", utc=True, errors="coerce")
    with suppress(KeyError, ValueError):  # R too takes a zone that it does not know as UTC
        times = times.dt.tz_convert(zone or "UTC")
    return times.dt.strftime("%F" if is_date else "%F %T").to_numpy(object, na_value=None)


def _opened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if hasattr(value, "dims"):
        is_flat = value.ndim < 3
        value = value.to_pandas() if is_flat else value.to_series().rename("count").reset_index()
        value = value.rename_axis(index=lambda x: None if str(x).startswith("dim_") else x)
    if isinstance(value, SimpleNamespace) and not hasattr(value, "Dimnames"):
        value = {slot: x for slot, x in vars(value).items() if slot != "class"}
    if isinstance(value, list):
        value = dict(enumerate(value, 1))
    if isinstance(value, Mapping):
        for key, part in value.items():
            yield from _opened(f"{name}${key}" if name else str(key), part)
    elif hasattr(value, "shape") or hasattr(value, "Dimnames"):
        yield name, value
