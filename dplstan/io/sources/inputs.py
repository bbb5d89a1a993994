"""Send each kind of input to its reader, and refuse the options that met nothing in it."""

import os
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from ... import datasets
from ...base.files import absolute_paths
from ...data.spectrum import Spectrum
from ..common import AmbiguousInputError, InputError, Options, Report, cite, flags
from ..counting.labels import tidy
from ..counting.matrix import CountMatrix
from ..guessing.layouts.wide import ORIENTATIONS
from .files import count_file
from .folders import count_files, count_folder
from .objects import content_of
from .tables import count_content


class UnusedSheetError(InputError):
    """A sheet was named, but the counts have none."""


def is_ready(data: Any) -> bool:
    """Whether `data` is a spectrum already, or the name of a bundled one."""
    is_bundled = isinstance(data, str) and data in datasets.names() and not os.path.isfile(data)
    return is_bundled or isinstance(data, Spectrum)


@contextmanager
def naming(data: Any) -> Iterator[str]:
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
        error.args = (f"{prefix}{error}",)
        raise
    except FileNotFoundError:
        raise InputError(
            f"{prefix}No such file. The bundled data sets are {', '.join(datasets.names())}."
        ) from None
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{prefix}Cannot be read: {reason}.") from None


def stream_of(data: Any) -> Any:
    """A context that opens a path, or gives an open file as it is. None for anything else."""
    if isinstance(data, str) and data == "-":
        data = getattr(sys.stdin, "buffer", sys.stdin)
    if isinstance(data, str | os.PathLike):
        return _path(data).open("rb")
    return nullcontext(data) if hasattr(type(data), "read") or hasattr(data, "readline") else None


def count_source(
    data: Any, options: Options, report: Report, skip: Collection[Any] = ()
) -> CountMatrix:
    """The counts in `data`. In a folder, the files `skip` are passed over."""
    if is_ready(data):
        raise InputError("This is not a table of items by samples.")
    # Strings in a list are tokens, unless samples are wanted.
    kinds: Any = str | os.PathLike if options.split else os.PathLike
    are_files = isinstance(data, list | tuple) and data and all(isinstance(x, kinds) for x in data)
    if are_files:
        counted = count_files(list(map(_path, data)), options, report)
    elif isinstance(data, str | os.PathLike) and data != "-" and _path(data).is_dir():
        counted = count_folder(_path(data), list(map(_path, skip)), options, report)
    elif stream := stream_of(data):
        with stream as file:
            counted = count_file(file, options, report)
    else:
        counted = count_content(content_of(data, options, report), options, report)
    report.paths = absolute_paths(*(data if are_files else [data]), *skip)
    if options.sheet is not None and not report.took_sheet:
        raise UnusedSheetError(
            f"{flags(sheet=options.sheet)}: no such sheet. This is not an .xlsx workbook or "
            "another file of several tables, nor one of several levels or ranks."
        )
    for name in options.drop:
        if tidy(name).casefold() not in report.dropped:
            samples = f", and the samples {cite(counted.samples, 5)}" if counted.samples else ""
            raise InputError(
                f"{flags(drop=name)}: no item, sample or column has this name. The items are "
                f"{cite(counted.items, 5)}{samples}."
            )
    if options.degree != "out" and report.format not in ("edges", "matrix-market"):
        raise InputError(
            f"{flags(degree=options.degree)} is for networks, but this was read as "
            f"{report.format}. For an edge list, add {flags(format='edges')}."
        )
    return counted


def _path(data: Any) -> Path:
    if not os.fspath(data):
        raise InputError("The path is empty.")
    return Path(os.path.expanduser(data))


def by_known_samples(
    question: AmbiguousInputError, data: Any, options: Options
) -> tuple[CountMatrix, Report]:
    """Answer which way round a table lies, if just one way gives the known samples; or ask."""
    if options.described is None or question.choices != ORIENTATIONS:
        raise question
    reports = {way: Report() for way in ORIENTATIONS}
    try:
        readings = {x: count_source(data, options.with_offer(x), reports[x]) for x in reports}
    except InputError:  # a stream can be read only once
        raise question from None
    ways = [way for way, counted in readings.items() if options.described(counted.samples)]
    if len(ways) != 1:
        raise question
    reports[ways[0]].note(f"The names in the metadata show that {ORIENTATIONS[ways[0]]}.")
    return readings[ways[0]], reports[ways[0]]
