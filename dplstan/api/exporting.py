"""A program and its data, for those who run Stan themselves."""

import json
from pathlib import Path
from typing import Any

from ..base import display, files
from ..base.errors import InputError
from ..base.messages import Option
from ..data.spectrum import Spectrum, as_spectrum
from ..models.catalogue import ModelLike, get_model
from ..models.levy import LevyModel
from ..models.priors import Priors, as_priors
from ..sampling.levy_setup import inputs_for_cmdstan
from ..sampling.programs import (
    OVERLAP,
    STUDY,
    data_block,
    default_scheme,
    program_source,
    source_of,
)


def stan_data(
    data: Any,
    model: ModelLike = "gbfry",
    *,
    priors: str | Priors = "default",
    psi: str = "integrate_1d",
    min_count: int | None = None,
    between: Any = None,
    group: Any = None,
) -> dict[str, Any]:
    """The data block of a model's Stan programs.

    Parameters
    ----------
    data, model, priors, psi, min_count
        As for `fit`. The model "study" takes a `Study`, and keeps its samples in their order.
    between, group : optional
        For the model "overlap", these and `data` are as for `fit_overlap`.

    Returns
    -------
    dict
        It is ready to be written as JSON.

    Examples
    --------
    >>> stan_data([1, 1, 5], "stable")["clusters"]
    [2.0, 1.0]
    """
    if model == OVERLAP:
        from .overlap import overlap_data

        return overlap_data(data, between, group, min_count)
    if between is not None or group is not None:
        raise InputError(f"Only {Option('model', OVERLAP)} chooses two samples or groups.")
    if model == STUDY:
        from ..studies.fitting import study_data
        from .study_fitting import as_study

        return study_data(as_study(data), min_count)
    if _is_study(data):
        raise InputError(
            f"{model} is a model of one sample. For a study, give {Option('model', 'study')}."
        )
    spectrum, spec = as_spectrum(data, min_count=min_count), get_model(model)
    return data_block(default_scheme(spectrum, spec).counts(spectrum), spec, priors, psi)


def _is_study(data: Any) -> bool:
    """Asking the class itself would import pandas."""
    return isinstance(getattr(data, "samples", None), dict)


def export(
    data: Any,
    model: ModelLike,
    folder: files.PathLike,
    *,
    likelihood: str = "marginal",
    **options: Any,
) -> tuple[Path, Path]:
    """Write a self-contained ``model.stan`` and its ``data.json``, for CmdStan or R.

    A signed model, or one of your own, also gets ``init.json`` and ``metric.json``: the mode of its
    posterior, and the inverse of the curvature there. "study" gets ``samples.csv``: its samples
    in Stan's order, with their metadata.

    Parameters
    ----------
    data : Spectrum, counts or Study
        As for `stan_data`.
    model : str or path
        As for `stan_data`.
    folder : path
        Where to write. It is made if it does not exist.
    likelihood : {"marginal", "augmented"}
        As for `fit`.
    **options
        Those of `stan_data`.

    Returns
    -------
    tuple of Path
        The program and its data.

    See Also
    --------
    from_csv : makes a `Fit` of the draws that CmdStan then writes.
    """
    if model == OVERLAP:
        from .overlap import as_samples

        data = as_samples(data)  # so that its files are known, and are not overwritten
    spec = None if model in (STUDY, OVERLAP) else get_model(model)
    source = source_of(spec, likelihood) if spec else program_source(str(model))
    contents = {
        "model.stan": source,
        "data.json": _as_json(stan_data(data, spec or model, **options)),
    }
    if model == STUDY:
        contents["samples.csv"] = display.to_csv(data.metadata.reset_index(allow_duplicates=True))
    if isinstance(spec, LevyModel):
        spectrum = as_spectrum(data, min_count=options.get("min_count"))
        needed = inputs_for_cmdstan(spec, spectrum, as_priors(options.get("priors", "default")))
        contents |= {f"{name}.json": _as_json(fields) for name, fields in needed.items()}
    paths = [files.expand(folder) / name for name in contents]
    inputs = data.source.paths if isinstance(data, Spectrum) or _is_study(data) else ()
    files.check_outputs(paths, [*inputs, spec.path if spec else None])
    files.make_folder(folder)
    files.write_together(dict(zip(paths, contents.values(), strict=True)))
    return paths[0], paths[1]


def _as_json(fields: dict[str, Any]) -> str:
    lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in fields.items())
    return f"{{\n{lines}\n}}\n"
