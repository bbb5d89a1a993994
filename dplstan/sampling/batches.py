"""Many data sets at once, spread over joblib's workers, in one tidy table."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import joblib
import pandas as pd

from ..base import seeds
from ..base.errors import InputError, explain, muted, warn
from ..base.phrasing import phrase, with_flags
from ..base.progress import Progress, long_stage
from ..data.reading import read
from ..data.spectrum import Spectrum, as_spectrum
from ..models.catalogue import FLEXIBLE, Model, get_model
from ..models.priors import as_priors
from . import engines
from .programs import program_name, program_source

Rows = list[dict[str, Any]]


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
            with muted():
                is_path = isinstance(source, str | os.PathLike)
                return prepare(
                    read(source, **read_options or {}) if is_path else as_spectrum(source)
                )
        except Exception as error:  # one bad file must not lose the rest
            return error

    return {label: load(source) for label, source in _labelled(sources).items()}


def _work(task: Callable[..., Rows], label: str, data: Spectrum | Exception, seed: int) -> Rows:
    """A worker cannot tell who is calling, so it leaves the flags in its messages."""
    seed = seeds.derive(seed, label)
    with with_flags(), muted() as doubts:
        if isinstance(data, Spectrum):
            try:
                rows = task(data, seed=seed)
                state = {"warnings": " ".join(dict.fromkeys(doubts)), "seed": seed, "error": ""}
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


def _parallel(jobs: int | None) -> joblib.Parallel:
    try:
        return joblib.Parallel(n_jobs=jobs, return_as="generator")
    except ValueError:  # multiprocessing and Ray give their results only at the end
        return joblib.Parallel(n_jobs=jobs)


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
    if jobs == 0:
        raise InputError("jobs must be a number of workers, or -1 for one a processor; not 0.")
    # Settled once, so that every worker does the same and a bad option fails before any work.
    as_priors(options.get("priors", "default"))
    options["engine"] = engines.settle(options.get("engine", "auto"), _programs(options))
    if joblib.effective_n_jobs(jobs) > 1 and options.get("cores") is None:
        options["cores"] = 1
    task, seed = partial(task, progress=False, **options), seeds.as_integer(seed)
    loaded = load_all(sources, read_options)
    calls = (joblib.delayed(_work)(task, label, data, seed) for label, data in loaded.items())
    rows: Rows = []
    title = f"Fitting {len(loaded)} data set{'s' * (len(loaded) > 1)}"
    with long_stage(title, len(loaded), progress, hint=_hint(options)) as advance:
        for part in _parallel(jobs)(calls):
            for row in part:
                rows.append(row | {key: phrase(row[key]) for key in ("warnings", "error")})
            if doubt := part[0]["error"] or part[0]["warnings"]:
                warn(f"{part[0]['data']}: {doubt.removeprefix(part[0]['data'] + ': ')}")
            advance(1)
    fullest = max(rows, key=len)
    table = pd.DataFrame(rows, columns=list(fullest))
    return table.astype({name: "Int64" for name in ("n", "k", "seed") if name in table})
