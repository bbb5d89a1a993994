"""Whatever the user gave, as a tally: a path, a folder, a list of files, a stream or an object.

`folders` reads many files, and `files` one: `archives` unwraps it, and `sheets` picks among its
tables. `objects` has Python's objects. `tables` takes each table along the one path.
"""

import os
import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from ... import datasets
from ...base.files import absolute_paths
from ...data.spectrum import Spectrum
from ..common import InputError, Options, Question, Report, cite, flags
from ..counting.labels import tidy
from ..counting.tally import Tally
from ..layouts.wide import WAYS_ROUND
from .files import tally_of_file
from .folders import tally_of_files, tally_of_folder
from .objects import content_of
from .tables import tally_of

Known = Callable[[Sequence[str]], bool]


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
        raise InputError(f"{prefix}{error}") from None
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


def tally_of_source(
    data: Any, options: Options, report: Report, skip: Collection[Any] = ()
) -> Tally:
    """The counts in `data`. In a folder, the files `skip` are passed over."""
    if is_ready(data):
        raise InputError("This is not a table of items by samples.")
    # Strings in a list are tokens, unless samples are wanted.
    kinds: Any = str | os.PathLike if options.split else os.PathLike
    if isinstance(data, list | tuple) and data and all(isinstance(x, kinds) for x in data):
        tally = tally_of_files(list(map(_path, data)), options, report)
    elif isinstance(data, str | os.PathLike) and data != "-" and _path(data).is_dir():
        tally = tally_of_folder(_path(data), list(map(_path, skip)), options, report)
    elif stream := stream_of(data):
        with stream as file:
            tally = tally_of_file(file, options, report)
    else:
        tally = tally_of(content_of(data, options, report), options, report)
    _refuse_unused(tally, options, report)
    given = (
        data if isinstance(data, list | tuple) and data and isinstance(data[0], kinds) else [data]
    )
    report.paths = absolute_paths(*given, *skip)
    return tally


def _path(data: Any) -> Path:
    if not os.fspath(data):
        raise InputError("The path is empty.")
    return Path(os.path.expanduser(data))


def _refuse_unused(tally: Tally, options: Options, report: Report) -> None:
    if options.sheet is not None and not report.took_sheet:
        raise InputError(
            f"{flags(sheet=options.sheet)}: no such sheet. This is not an .xlsx workbook or "
            "another file of several tables, nor one of several levels or ranks."
        )
    for name in options.drop:
        if tidy(name).casefold() not in report.dropped:
            samples = f", and the samples {cite(tally.samples, 5)}" if tally.samples else ""
            raise InputError(
                f"{flags(drop=name)}: no item, sample or column has this name. The items are "
                f"{cite(tally.items, 5)}{samples}."
            )
    if options.degree != "out" and report.format not in ("edges", "matrix-market"):
        raise InputError(
            f"{flags(degree=options.degree)} is for networks, but this was read as "
            f"{report.format}. For an edge list, add {flags(format='edges')}."
        )


def by_known_samples(
    question: Question, data: Any, options: Options, known: Known | None
) -> tuple[Tally, Report]:
    """Answer which way round a table lies, if just one way gives the known samples; or ask."""
    if known is None or question.choices != WAYS_ROUND:
        raise question
    reports = {way: Report() for way in WAYS_ROUND}
    try:
        tallies = {x: tally_of_source(data, options.with_offer(x), reports[x]) for x in reports}
    except InputError:  # a stream can be read only once
        raise question from None
    ways = [way for way, tally in tallies.items() if known(tally.samples)]
    if len(ways) != 1:
        raise question
    reports[ways[0]].note(f"The names in the metadata show that {WAYS_ROUND[ways[0]]}.")
    return tallies[ways[0]], reports[ways[0]]
