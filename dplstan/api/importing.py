"""Draws that were made outside dplstan."""

import glob
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..base import seeds
from ..base.errors import InputError, capture_warnings, warn
from ..base.files import PathLike, absolute_paths, expand
from ..base.messages import Option
from ..comparing.evidence import HasLogPosterior, coordinates
from ..comparing.replicates import items_from
from ..data.spectrum import as_spectrum
from ..models.catalogue import ALL_MODELS, ModelLike, get_model
from ..models.priors import Priors, as_priors
from ..sampling.engines.stan_csv import is_chain, is_other_table, read_chains
from ..sampling.levy_running import import_draws
from ..sampling.posterior import Posterior
from ..sampling.programs import default_scheme, from_stan_data
from ..sampling.running import own_versions, split_columns
from .result import Fit, posterior_of, wrap


def from_csv(
    files: PathLike | Iterable[PathLike],
    data: Any,
    model: ModelLike,
    *,
    priors: str | Priors | None = None,
    min_count: int | None = None,
    seed: seeds.Seed = 0,
) -> Fit:
    """Make a `Fit` from CmdStan's CSV files, so that draws made anywhere get checks and forecasts.

    Parameters
    ----------
    files : path or list of paths
        One file for each chain: a list of paths, a folder, or a pattern such as ``"output_*.csv"``.
    data : path, dict, Spectrum or counts
        What Stan ran on: its JSON data, which hold the priors too, or anything that `fit` takes.
    model : str or path
        The model's name, or the path of your own program. Draws that do not belong to this model
        and these data are refused.
    priors, min_count : optional
        As for `fit`, where `data` does not hold them.
    seed : int or numpy.random.Generator, default 0
        For the checks and predictions that are made from the fit without a seed of their own.

    Returns
    -------
    Fit

    See Also
    --------
    export : writes the program and the data to run.
    """
    spec, stated, chains = get_model(model), as_priors("default"), _paths(files)
    inputs = absolute_paths(data, *chains)
    if isinstance(data, str | os.PathLike) or (isinstance(data, dict) and _is_stan_data(data)):
        data, stated = from_stan_data(data)
    spectrum = copy(as_spectrum(data, min_count=min_count))
    spectrum.source = replace(spectrum.source, paths=spectrum.source.paths + inputs)
    chosen, assumed = (
        as_priors(stated if priors is None else priors),
        default_scheme(spectrum, spec),
    )
    record: dict[str, Any] = {"model": spec.name, "spec": spec, "data": spectrum, "priors": chosen}
    record |= {"seed": seeds.as_integer(seed), "engine": "csv", "versions": own_versions()}
    record |= {"scheme": assumed, "settings": assumed.settings() if spec.takes_units else {}}
    if spec.defines_log_rho:
        posterior = import_draws(read_chains(chains), record)
    else:
        columns = split_columns(read_chains(chains), spec, assumed.counts(spectrum))
        posterior = Posterior(**record, **columns)
        _check_draws_belong(posterior)
    warn(*posterior.warnings)
    return wrap(posterior)


def _density_is_level(fit: Posterior, spec: HasLogPosterior) -> bool:
    """Among a posterior's own draws, the log density varies by about root(dimension / 2)."""
    try:
        with np.errstate(all="ignore"):
            q = coordinates(fit, spec)
        some = q.reshape(fit.size, -1)[:: max(fit.size // 500, 1)]
        log_density = spec.log_posterior(some, fit.data, fit.priors)
    except InputError:
        return False
    low, high = np.quantile(np.maximum(log_density, -1e300), [0.1, 0.9])
    return low > -1e300 and high - low < 12


def _curve_follows_data(fit: Posterior) -> bool:
    """A flexible fit gives about the right number of items from each of the first counts on."""
    data = fit.fitted
    least = data.min_count * 2.0 ** np.arange(min(np.log2(data.largest / data.min_count), 2) + 0.5)
    draws = fit.pick(50, np.random.default_rng(0))
    expected = fit.spec.items_from(draws, data, least).mean(axis=0)
    slack = np.where(least == data.min_count, 0.03, 0.2) * expected + 4 * np.sqrt(expected + 1)
    return bool(np.all(np.abs(items_from(data, least) - expected) < slack))


def _check_draws_belong(fit: Posterior) -> None:
    spec = fit.spec
    if isinstance(spec, HasLogPosterior):
        belongs = _density_is_level(fit, spec)
    else:
        belongs = _curve_follows_data(fit)
    if not belongs:
        raise InputError(
            f"These draws are not from the posterior of {fit.model} on these data. Check the "
            "model's name, the data, min_count and the priors, and that the chains converged."
        )


def _paths(files: PathLike | Iterable[PathLike]) -> list[Path]:
    """A folder or a pattern may take in other tables too, such as stansummary's."""
    if not isinstance(files, str | os.PathLike):
        return [expand(file) for file in files]
    if (path := expand(files)).is_file():
        return [path]
    found = sorted(path.glob("*.csv") if path.is_dir() else map(Path, glob.glob(str(path))))
    others = [file for file in found if is_other_table(file)]
    return [file for file in found if file not in others] or others


def _is_stan_data(data: dict[Any, Any]) -> bool:
    """Tell Stan's data from a dict of counts, which may have a word "sizes" too."""
    return np.ndim(data.get("sizes", 0)) == 1


def cmdstan_run(paths: Sequence[str], model: str | None) -> Fit | None:
    """The fit in a command's arguments, if they are CmdStan's output; otherwise None.

    The data are the JSON file among the paths, or the data.json beside the draws. The model is
    the one that is named, or the only one that the draws belong to.
    """
    blocks = [path for path in paths if path.lower().endswith(".json")]
    found = [file for path in paths if path not in blocks for file in _paths(path)]
    draws = [file for file in found if is_chain(file)]
    if not draws:
        return None
    block = blocks[0] if blocks else draws[0].with_name("data.json")
    if len(blocks) > 1 or not expand(block).is_file():
        raise InputError(
            f"{draws[0]} is CmdStan's output. Give with it the one JSON file that Stan ran on, or "
            "put that beside it as data.json."
        )
    if model:
        return from_csv(draws, block, model)
    columns, fits = read_chains(draws), []
    for spec in ALL_MODELS.values():
        if spec.defines_log_rho == ("log_rho" in columns):
            with suppress(InputError), capture_warnings():
                fits.append(from_csv(draws, block, spec.name))
    if len(fits) != 1:
        raise InputError(
            f"The draws in {draws[0]} belong to {len(fits) or 'none'} of the models. "
            f"Check that Stan ran on {block}, and name the model with {Option('model')}."
        )
    warn(*posterior_of(fits[0]).warnings)
    return fits[0]
