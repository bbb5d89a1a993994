"""Many data sets at once, spread over joblib's workers, in one tidy table."""

import os
import re
import signal
import threading
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import joblib
import pandas as pd

from ..base import seeds
from ..base.display import some
from ..base.errors import InputError, capture_warnings, explain, warn
from ..base.phrasing import phrase, with_flags
from ..base.progress import Progress, long_stage
from ..data.spectrum import Spectrum, as_spectrum
from ..io import read
from ..models.catalogue import FLEXIBLE, Model, get_model
from ..models.priors import as_priors
from . import engines
from .programs import program_name, program_source

Rows = list[dict[str, Any]]
T = TypeVar("T")
_MOST_ALIKE = 10


def _labelled(sources: Any) -> dict[str, Any]:
    if isinstance(sources, Mapping | pd.DataFrame):
        pairs = list(sources.items())
    elif isinstance(sources, str | os.PathLike | Spectrum):
        raise InputError(
            "Give a list or a dict of data sets; for a single one, use fit or compare."
        )
    else:
        pairs = [
            (os.fspath(source) if isinstance(source, str | os.PathLike) else place, source)
            for place, source in enumerate(sources)
        ]
    labelled = {str(label): source for label, source in pairs}
    if not labelled or len(labelled) < len(pairs):
        raise InputError("Give one data set or more, and none of them twice.")
    return labelled


def load_all(
    sources: Any,
    read_options: Mapping[str, Any] | None,
    prepare: Callable[[Spectrum], Spectrum] = as_spectrum,
) -> dict[str, Spectrum | Exception]:
    """Data are read here, since a cluster's workers may not see our files."""

    def load(source: Any) -> Spectrum | Exception:
        if isinstance(source, Exception):
            return source
        try:
            with capture_warnings():
                is_path = isinstance(source, str | os.PathLike)
                return prepare(
                    read(source, **read_options or {}) if is_path else as_spectrum(source)
                )
        except Exception as error:  # one bad file must not lose the rest
            return error

    return {label: load(source) for label, source in _labelled(sources).items()}


def _work(task: Callable[..., Rows], label: str, data: Any, seed: int) -> Rows:
    """A worker cannot tell who is calling, so it leaves the flags in its messages."""
    seed = seeds.derive(seed, label)
    with with_flags(), capture_warnings() as doubts:
        if not isinstance(data, Exception):
            try:
                rows = task(data, seed=seed)
                state = {
                    "warnings": " ".join(map(str, dict.fromkeys(doubts))),
                    "seed": seed,
                    "error": "",
                }
                return [{"data": label} | row | state for row in rows]
            except TypeError:
                raise  # an unknown option
            except Exception as error:
                data = error
        return [{"data": label, "ok": False, "warnings": "", "error": explain(data)}]


def _models(options: Mapping[str, Any]) -> list[Model]:
    return list(map(get_model, options.get("models") or [options.get("model", FLEXIBLE.name)]))


def _programs(options: Mapping[str, Any]) -> list[str]:
    """The text of each Stan program that a batch will run."""
    likelihood = options.get("likelihood", "marginal")
    models = _models(options)
    return [
        program_source(program_name(m, likelihood if m.has_tilts else "marginal")) for m in models
    ]


def _hint(options: Mapping[str, Any]) -> str:
    slow = options.get("psi") != "grid" and any(model.has_tilts for model in _models(options))
    return phrase("--psi grid gives the same answers sooner.") if slow else ""


def workers(jobs: int | None) -> int:
    """How many `jobs` stands for, under joblib's present configuration."""
    if jobs == 0:
        raise InputError("jobs must be a number of workers, or -1 for one a processor; not 0.")
    return int(joblib.effective_n_jobs(jobs))


@contextmanager
def _deaf_children() -> Iterator[None]:
    """Processes that start meanwhile ignore Ctrl-C, and leave it to this one to stop them."""
    on_main = threading.current_thread() is threading.main_thread()
    before = signal.getsignal(signal.SIGINT) if on_main else None
    if before is not None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        if before is not None:
            signal.signal(signal.SIGINT, before)


@contextmanager
def _started(calls: Iterable[Any], jobs: int | None) -> Iterator[Iterable[Any]]:
    """The results of joblib's delayed calls. Leaving early stops the workers."""
    try:
        parallel = joblib.Parallel(n_jobs=jobs, return_as="generator")
    except ValueError:  # multiprocessing and Ray give their results only at the end
        parallel = None
    if parallel is None:
        yield joblib.Parallel(n_jobs=jobs)(calls)
        return
    with _deaf_children():
        results = parallel(calls)
    try:
        yield results
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib's, about the cancelled tasks
            results.close()


def gather(
    task: Callable[..., T],
    arguments: Iterable[tuple[Any, ...]],
    title: str,
    *,
    total: int | None = None,
    jobs: int | None,
    progress: Progress,
    hint: str = "",
) -> list[T]:
    """Call `task` with each set of arguments on the workers, and keep the order.

    Given their `total`, the arguments are made only as the workers need them.
    """
    if total is None:
        total = len(arguments := list(arguments))
    if not total:
        return []
    calls, found = (joblib.delayed(task)(*given) for given in arguments), []
    with long_stage(title, total, progress, hint) as advance, _started(calls, jobs) as results:
        for result in results:
            found.append(result)
            advance(1)
    return found


def tabulate(
    task: Callable[..., Rows],
    labelled: Iterable[tuple[str, Any]],
    title: str,
    seed: int,
    **how: Any,
) -> pd.DataFrame:
    """The rows that `task` makes of each value, with their warnings; or a row with its error.

    A value may be an exception already. The other options are those of `gather`.
    """
    arguments = ((task, label, data, seed) for label, data in labelled)
    rows = [
        row | {key: phrase(row[key]) for key in ("warnings", "error")}
        for part in gather(_work, arguments, title, **how)
        for row in part
    ]
    fullest = max(rows, key=len)
    table = pd.DataFrame(rows, columns=list(fullest))
    return table.astype({name: "Int64" for name in ("n", "k", "seed") if name in table})


def doubts_in(table: pd.DataFrame) -> dict[str, str]:
    """The error or the warnings of each data set that has any."""
    said = zip(table["data"], table["error"], table["warnings"], strict=True)
    return {label: (a or b).removeprefix(f"{label}: ") for label, a, b in said if a or b}


def spread(
    task: Callable[..., Rows],
    sources: Any,
    *,
    seed: seeds.Seed = None,
    jobs: int | None = None,
    read_options: Mapping[str, Any] | None = None,
    progress: Progress = None,
    **options: Any,
) -> pd.DataFrame:
    """Run `task` on each source, with the options and a seed of its own."""
    if workers(jobs) > 1 and options.get("cores") is None:
        options["cores"] = 1
    # Settled once, so that every worker does the same and a bad option fails before any work.
    as_priors(options.get("priors", "default"))
    options["engine"] = engines.settle(options.get("engine", "auto"), _programs(options))
    task, seed = partial(task, progress=False, **options), seeds.as_integer(seed)
    loaded = load_all(sources, read_options)
    title = f"Fitting {len(loaded)} data set{'s' * (len(loaded) > 1)}"
    how = {"jobs": jobs, "progress": progress, "hint": _hint(options)}
    table = tabulate(task, loaded.items(), title, seed, **how)
    _announce(loaded, doubts_in(table))
    return table


def _announce(loaded: Mapping[str, Spectrum | Exception], doubts: dict[str, str]) -> None:
    """Give each warning once, for all who share it: those about the reading, and then the fits'.

    Where many fits' warnings differ only in their figures, the first speaks for the others.
    """
    sharing = defaultdict(list)
    for label, data in loaded.items():
        for text in data.source.warnings if isinstance(data, Spectrum) else ():
            sharing[phrase(text)].append(label)
            doubts[label] = doubts.get(label, "").replace(phrase(text), "").strip()
    for text, labels in sharing.items():
        warn(f"{labels[0] if len(labels) == 1 else some(labels)}: {text}")
    alike = defaultdict(list)
    for label in filter(doubts.get, doubts):
        alike[re.sub(r"\d[\d,.]*", "0", doubts[label])].append(label)
    for labels in alike.values():
        if len(labels) > _MOST_ALIKE:
            others = f"Likewise {some(labels[1:])}; the JSON or the table has each one's message."
            warn(f"{labels[0]}: {doubts[labels[0]]} {others}")
        else:
            for label in labels:
                warn(f"{label}: {doubts[label]}")
