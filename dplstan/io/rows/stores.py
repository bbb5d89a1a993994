"""Files that store typed data: JSON, Parquet and Feather. Nothing in them is ever run."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from ..common import InputError, Report, cite
from ..common.layout import TEXT, Kind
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

    def columns() -> Iterator[list[Any]]:
        done = 0
        for part in parts:
            for j in levels:
                levels[j].update(dict.fromkeys(map(cell_text, part[j].dictionary.to_pylist())))
                kinds[names[j]] = tuple(levels[j])
            rows, done = np.arange(done, done + len(part)), done + len(part)
            numbers = [x["start"] + x["step"] * rows for x in ranges]
            yield numbers + [values(part[j]) for j in order]

    parts = batches()
    schema = next(parts)
    names, index = schema.names, (schema.pandas_metadata or {}).get("index_columns", [])
    # Of an index that is a range, only the ends are stored. Without a name it numbers the rows.
    ranges = [x for x in index if isinstance(x, dict) and x.get("name") is not None]
    order = sorted(range(len(names)), key=lambda j: names[j] not in index)
    header = [str(x["name"]) for x in ranges]
    header += [re.sub(r"__index_level_\d+__", "", names[j]) for j in order]
    kinds: dict[str, Kind] = {x.name: TEXT for x in schema if str(x.type).endswith("string")}
    described = (schema.pandas_metadata or {}).get("columns", [])
    # Parquet stores the values of a categorical of numbers, and pandas notes what they were.
    kinds |= {x["field_name"]: TEXT for x in described if x.get("pandas_type") == "categorical"}
    levels = {j: dict[str, None]() for j in order if arrow.types.is_dictionary(schema[j].type)}
    return replace(table_of_batches(header, columns()), kinds=kinds)
