"""Draws that were made outside dplstan."""

import glob
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..answers.belonging import check_draws_belong
from ..base import seeds
from ..base.errors import InputError, muted
from ..base.files import PathLike, expand
from ..data.spectrum import as_spectrum
from ..models.catalogue import ALL_MODELS, get_model
from ..models.priors import Priors, as_priors
from ..sampling.engines.stan_csv import is_chain, is_other_table, read_chains
from ..sampling.programs import default_more, from_stan_data
from ..sampling.running import own_versions, split_columns
from .fitting import announce
from .result import Fit


def from_csv(
    files: PathLike | Iterable[PathLike],
    data: Any,
    model: str,
    *,
    priors: str | Priors | None = None,
    min_count: int | None = None,
    seed: seeds.Seed = 0,
) -> Fit:
    """Make a `Fit` from CmdStan's CSV files, so that draws made anywhere get checks and forecasts.

    Parameters
    ----------
    files
        One file a chain: a list of paths, a folder, or a pattern such as ``"output_*.csv"``.
    data
        What Stan ran on: the path or dict of its JSON data, which holds the priors too, or
        anything that `fit` takes.
    model
        The model's name. Draws that do not belong to this model and data are refused.
    priors, min_count
        As for `fit`, where `data` does not hold them.
    seed
        For the checks and predictions that are made from the fit without a seed of their own.
    """
    spec, stated = get_model(model), as_priors("default")
    if isinstance(data, str | os.PathLike) or (isinstance(data, dict) and _is_stan_data(data)):
        data, stated = from_stan_data(data)
    spectrum = as_spectrum(data, min_count=min_count)
    assumed = default_more(spectrum, spec)
    result = Fit(
        model=model,
        data=spectrum,
        priors=stated if priors is None else as_priors(priors),
        seed=seeds.as_integer(seed),
        engine="csv",
        settings={} if spec.is_parametric else assumed.settings(),
        versions=own_versions(),
        **split_columns(read_chains(_paths(files)), spec, assumed.counts(spectrum)),
    )
    check_draws_belong(result._posterior)
    return announce(result)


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
        if {*spec.parameters} <= columns.keys() or not spec.is_parametric:
            with suppress(InputError), muted():
                fits.append(from_csv(draws, block, spec.name))
    if len(fits) != 1:
        raise InputError(
            f"The draws in {draws[0]} belong to {len(fits) or 'none'} of the models. "
            f"Check that Stan ran on {block}, and name the model with --model."
        )
    return announce(fits[0])
