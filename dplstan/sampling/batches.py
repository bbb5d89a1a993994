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
from typing import Any, NamedTuple, TypeVar

import joblib
import pandas as pd

from ..base import seeds
from ..base.display import some
from ..base.errors import InputError, capture_warnings, explain, warn
from ..base.messages import Diagnostic, Option, in_shell, in_words, wording_for
from ..base.progress import Progress, long_stage
from ..data.spectrum import Spectrum, as_spectrum
from ..io import read
from ..models.catalogue import FLEXIBLE, get_model
from ..models.model import Model
from ..models.priors import as_priors
from . import engines
from .programs import source_of

Rows = list[dict[str, Any]]
T = TypeVar("T")
FAILED = "failed"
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


class Outcome(NamedTuple):
    """What came of one data set: its rows and their warnings, or else an error."""

    label: str
    seed: int
    rows: Rows
    warnings: tuple[Diagnostic, ...] = ()
    error: str = ""

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The warnings and the error, which may have named the file already."""
        failure = Diagnostic.of_text(FAILED, self.error.removeprefix(f"{self.label}: "))
        return (*self.warnings, failure) if self.error else self.warnings


def attempt(task: Callable[..., Rows], label: str, data: Any, seed: int) -> Outcome:
    """Run a task on one data set, which may be an exception already, with a seed of its own."""
    seed = seeds.derive(seed, label)
    about_reading = data.source.diagnostics if isinstance(data, Spectrum) else ()
    with capture_warnings() as held:
        if not isinstance(data, Exception):
            try:
                rows = task(data, seed=seed)
                return Outcome(label, seed, rows, tuple(dict.fromkeys(held)))
            except TypeError:
                raise  # an unknown option
            except Exception as error:
                data = error
        return Outcome(label, seed, [], about_reading, explain(data))


def _models(options: Mapping[str, Any]) -> list[Model]:
    return list(map(get_model, options.get("models") or [options.get("model", FLEXIBLE.name)]))


def _programs(options: Mapping[str, Any]) -> list[str]:
    """The text of each Stan program that a batch will run."""
    likelihood = options.get("likelihood", "marginal")
    models = _models(options)
    return [source_of(m, likelihood if m.has_latent_y else "marginal") for m in models]


def _hint(options: Mapping[str, Any]) -> str:
    slow = options.get("psi") != "grid" and any(model.has_latent_y for model in _models(options))
    return f"{Option('psi', 'grid')} gives the same answers sooner." if slow else ""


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


def _worded(shell: bool, task: Callable[..., T], *arguments: Any) -> T:
    """A worker cannot tell by itself whether the shell or Python is calling."""
    with wording_for(shell):
        return task(*arguments)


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
    shell = in_shell()
    calls, found = (joblib.delayed(_worded)(shell, task, *given) for given in arguments), []
    with long_stage(title, total, progress, hint) as advance, _started(calls, jobs) as results:
        for result in results:
            found.append(result)
            advance(1)
    return found


def tabulate(outcomes: Iterable[Outcome]) -> pd.DataFrame:
    """The rows of each data set, with its warnings; or a row with its error."""
    rows: Rows = []
    for one in outcomes:
        state = {"warnings": " ".join(in_words(one.warnings)), "seed": one.seed, "error": ""}
        rows += [{"data": one.label} | row | state for row in one.rows]
        if one.error:
            rows.append({"data": one.label, "ok": False, "warnings": "", "error": one.error})
    fullest = max(rows, key=len)
    table = pd.DataFrame(rows, columns=list(fullest))
    return table.astype({name: "Int64" for name in ("n", "k", "seed") if name in table})


def parallel_map(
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
    arguments = [(task, label, data, seed) for label, data in loaded.items()]
    outcomes = gather(attempt, arguments, title, jobs=jobs, progress=progress, hint=_hint(options))
    warn(*grouped((one.label, found) for one in outcomes for found in one.diagnostics))
    return tabulate(outcomes)


def grouped(said: Iterable[tuple[str, Diagnostic]]) -> list[Diagnostic]:
    """Give each diagnostic once, with the names of all the data sets that share it.

    Where many differ only in their figures, the first speaks for the others.
    """
    kinds: dict[tuple[str, str], dict[Diagnostic, list[str]]] = defaultdict(dict)
    for label, found in said:
        # An error has no template, so its text without the numbers stands in for one.
        form = re.sub(r"\d[\d,.]*", "0", found.figures.get("text", found.template))
        kinds[found.code, form].setdefault(found, []).append(label)
    result = []
    for (code, _), sharing in kinds.items():
        each = [x.about(some(who) if who[1:] else who[0]) for x, who in sharing.items()]
        if len(each) > _MOST_ALIKE:
            others = some(label for who in list(sharing.values())[1:] for label in who)
            template = "{first} Likewise {others}; the JSON or the table has each one's message."
            each = [Diagnostic(code, template, first=each[0], others=others)]
        result += each
    return result
