"""Running a Stan program, and running it again more carefully."""

import os
import platform
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._version import __version__
from ..base import seeds
from ..base.errors import (
    EngineError,
    InputError,
    capture_warnings,
    check_choice,
    warn,
    whole_number,
)
from ..base.messages import Diagnostic, Option
from ..base.progress import Progress
from ..data.schemes import KINDS, SamplingScheme, choose
from ..data.spectrum import Spectrum
from ..models.catalogue import ModelLike, get_model
from ..models.model import Model
from ..models.priors import Priors, as_priors
from . import engines
from .engines import Columns, Run, SamplingError
from .levy_running import sample_levy
from .posterior import Posterior
from .programs import PSI_METHODS, data_block, source_of
from .retrying import Attempt, until_ok

MAX_LATENT_BYTES = 8e9
_QUOTAS = ("/sys/fs/cgroup/cpu.max", "/sys/fs/cgroup/cpu/cpu.cfs_quota_us")
_SECONDS_PER_ITEM_STEP = 4e-7  # of an augmented program's gradient, on one core


def draw_posterior(
    spectrum: Spectrum,
    model: ModelLike,
    *,
    seed: seeds.Seed,
    priors: str | Priors = "default",
    more: str | None = None,
    engine: str = "auto",
    likelihood: str = "marginal",
    psi: str = "integrate_1d",
    chains: int = 4,
    draws: int = 500,
    warmup: int | None = None,
    adapt_delta: float | None = None,
    cores: int | None = None,
    retries: int = 3,
    progress: Progress = None,
) -> Posterior:
    """Sample until a run is ok or the repeats are spent. `dplstan.fit` describes the options."""
    spec = get_model(model)
    assumed = _scheme(spectrum, spec, more)
    fitted = assumed.counts(spectrum)
    adapt_delta = spec.adapt_delta if adapt_delta is None else adapt_delta
    source = source_of(spec, likelihood)
    check_choice("psi", psi, PSI_METHODS)
    block = {} if spec.defines_log_rho else data_block(fitted, spec, priors, psi)
    augmented = likelihood == "augmented"
    warmup = (500 if augmented else 100) if warmup is None else warmup
    first = first_run(seed, chains, cores, warmup, draws, adapt_delta, spec.max_depth)
    if augmented:  # the others whiten themselves, which a short warm-up could only make worse
        first = replace(first, max_depth=10, metric="diag_e")
    runner = engines.choose(engine, source)
    if augmented:
        _check_augmented_cost(spectrum, first)
    record: dict[str, Any] = {
        "model": spec.name,
        "spec": spec,
        "scheme": assumed,
        "data": spectrum,
        "priors": as_priors(priors),
        "seed": first.seed,
        "engine": runner.NAME,
        "versions": own_versions() | runner.versions(),
    }

    def make(attempt: Attempt) -> Posterior:
        # The grid gives the same psi, quickly enough to pay for a longer run.
        used = psi if attempt.number == 1 else "grid"
        data = block if used == psi else data_block(fitted, spec, priors, used)
        columns = attempt.sample(runner, source, data, spec.label, progress)
        settings: dict[str, Any] = {"likelihood": likelihood, "psi": used}
        settings |= assumed.settings() if spec.takes_units else {}
        try:
            fields = split_columns(columns, spec, fitted, attempt.thin)
        except InputError as error:
            raise SamplingError(str(error)) from error
        return Posterior(**record, **fields, settings=settings | attempt.settings)

    def cost(result: Posterior) -> float:
        # The slow augmented runs are allowed several times the others' work.
        return 20 + spectrum.k / 10 if augmented else spec.gradient_cost(result.draws, spectrum)

    try:
        if spec.defines_log_rho:
            return sample_levy(record, first, retries, progress)
        return until_ok(make, first, retries, cost)
    except SamplingError as failure:
        raise EngineError(
            f"{spec.label} could not be fitted. {failure}\nIf the data are far from any power "
            "law, a simpler model such as ggp may still run."
        ) from failure


def first_run(
    seed: seeds.Seed,
    chains: int,
    cores: int | None,
    warmup: int,
    draws: int,
    adapt_delta: float,
    max_depth: int,
) -> Run:
    """A user's settings, checked, for a program that whitens its own parameters."""
    if isinstance(adapt_delta, str) or not 0 < adapt_delta < 1:
        raise InputError(f"adapt_delta must be between 0 and 1, not {adapt_delta!r}.")
    chains = whole_number("chains", chains)
    return Run(
        seed=seeds.as_integer(seed),
        chains=chains,
        cores=min(chains, processors() if cores is None else whole_number("cores", cores)),
        warmup=whole_number("warmup", warmup),
        draws=whole_number("draws", draws, least=10),
        adapt_delta=float(adapt_delta),
        max_depth=max_depth,
        metric="unit_e",
    )


def _scheme(data: Spectrum, spec: Model, more: str | None) -> SamplingScheme:
    if spec.takes_units:
        return choose(data, more)
    if more not in (None, "pool"):
        check_choice("more", more, KINDS)
        raise InputError(
            f"{spec.label} takes further data to come from the same pool. For "
            f"{Option('more', more)}, use the model flexible."
        )
    return SamplingScheme("pool")


def processors() -> int:
    """How many this process may use. Only a container's quota is worth importing joblib for."""
    for path in _QUOTAS:
        with suppress(OSError):
            if not Path(path).read_text().startswith(("max", "-1")):
                import joblib

                return int(joblib.cpu_count())
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def own_versions() -> dict[str, str]:
    return {"dplstan": __version__, "python": platform.python_version(), "numpy": np.__version__}


def _check_augmented_cost(data: Spectrum, run: Run) -> None:
    if 16 * data.k * run.chains * run.draws > MAX_LATENT_BYTES:
        raise InputError(
            f"The augmented likelihood has a latent variable for each of the {data.k:,} items, "
            f"and this run would take days and over {MAX_LATENT_BYTES / 1e9:.0f} GB. The marginal "
            "likelihood gives the same posterior in seconds."
        )
    # Trees deepen as the number of latent variables grows.
    steps = (run.warmup + run.draws) * min(2 * np.sqrt(data.k), 1000) * run.chains / run.cores
    minutes = steps * data.k * _SECONDS_PER_ITEM_STEP / 60
    if minutes > 5:
        length = f"{minutes / 60:.0f} hours" if minutes > 90 else f"{minutes:.0f} minutes"
        template = (
            "The augmented likelihood has a latent variable for each of the {items:,} items, and "
            "may take {length} or more. The marginal one gives the same posterior in seconds."
        )
        warn(Diagnostic("slow", template, items=data.k, length=length))


def _require(columns: Columns, names: tuple[str, ...], spec: Model) -> None:
    for name in names:
        if name not in columns:
            raise InputError(f"The draws have no column {name}, so they are not of {spec.name}.")
        if not np.isfinite(columns[name]).all():
            raise InputError(f"Some draws of {name} are not finite numbers.")


def split_columns(columns: Columns, spec: Model, data: Spectrum, thin: int = 1) -> dict[str, Any]:
    """Divide Stan's columns into a `Posterior`'s fields."""
    kept = {name: values[:, thin - 1 :: thin] for name, values in columns.items()}
    _require(kept, spec.latent(data), spec)
    kept |= spec.derive(kept, data)
    _require(kept, spec.outputs, spec)
    extra = (*spec.latent(data), "grid_load")
    stats = {k.rstrip("_"): v for k, v in kept.items() if k.endswith("__") or k in extra}
    return {
        "draws": {name: kept[name] for name in spec.outputs},
        "sample_stats": stats,
        "divergences": int(columns["divergent__"].sum()),  # those thinned away count too
    }


def refit(
    model: Model, priors: Priors, data: Spectrum, seed: seeds.Seed, **options: Any
) -> Posterior:
    """A further fit that an answer needs, by the quickest way and in silence."""
    quick: dict[str, Any] = {"engine": engines.quickest(), "psi": "grid", "progress": False}
    with capture_warnings():
        return draw_posterior(data, model, priors=priors, seed=seed, **quick | options)
