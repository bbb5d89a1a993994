"""A program and its data, for those who run Stan themselves."""

import json
from pathlib import Path
from typing import Any

from ..base import display, files
from ..base.errors import InputError
from ..base.messages import Option
from ..data.spectrum import Spectrum, as_spectrum
from ..models.catalogue import get_model
from ..models.priors import Priors
from ..sampling.programs import STUDY, data_block, default_scheme, program_name, program_source


def stan_data(
    data: Any,
    model: str = "gbfry",
    *,
    priors: str | Priors = "default",
    psi: str = "integrate_1d",
    min_count: int | None = None,
) -> dict[str, Any]:
    """The data block of a model's Stan programs, as a dict that is ready for JSON.

    The model "study" takes a `Study`, and keeps its samples in their order.

    Examples
    --------
    >>> stan_data([1, 1, 5], "stable")["clusters"]
    [2.0, 1.0]
    """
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
    model: str,
    folder: files.PathLike,
    *,
    likelihood: str = "marginal",
    **options: Any,
) -> tuple[Path, Path]:
    """Write a self-contained ``model.stan`` and its ``data.json``, and return their paths.

    A `Study` also gets ``samples.csv``: its samples in Stan's order, with their metadata. The
    other options are those of `stan_data`.
    """
    paths = [files.expand(folder) / name for name in ("model.stan", "data.json", "samples.csv")]
    inputs = data.source.paths if isinstance(data, Spectrum) or _is_study(data) else ()
    files.check_outputs(paths if _is_study(data) else paths[:2], inputs)
    source = program_source(STUDY if model == STUDY else program_name(get_model(model), likelihood))
    fields = stan_data(data, model, **options).items()
    lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in fields)
    contents = {paths[0]: source, paths[1]: f"{{\n{lines}\n}}\n"}
    if _is_study(data):
        contents[paths[2]] = display.to_csv(data.metadata.reset_index(allow_duplicates=True))
    files.make_folder(folder)
    files.write_together(contents)
    return paths[0], paths[1]
