"""A study's fit in ArviZ's form."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray

from ..base.errors import InputError
from ..sampling.engines import Columns
from ..sampling.posterior import Posterior
from ..studies.joint import TIMES, JointFit
from ..studies.model import DEVIATIONS
from ..studies.result import FittedStudy
from .to_arviz import assemble, sampler_columns

_DRAW = ("chain", "draw")


def convert(fitted: FittedStudy) -> Any:
    """The runs are independent, so their draws side by side are draws of the whole."""
    batches = fitted.joint
    unpooled = {name: fit for name, fit in fitted.unpooled.items() if not isinstance(fit, str)}
    runs: list[JointFit | Posterior] = [*batches, *unpooled.values()]
    if not runs:
        raise InputError("No sample could be fitted, so there are no draws. See the warnings.")
    shared = [name for batch in batches for name in batch.samples]
    new = [batch.new_items() for batch in batches] + [
        np.stack([fit.draws[f"new_at_{times}x"] for times in TIMES], axis=-1)[:, :, None]
        for fit in unpooled.values()
    ]
    draws = min(values.shape[1] for values in new)
    posterior = xarray.Dataset(
        {"new_items": ((*_DRAW, "sample_name", "times"), np.dstack([v[:, :draws] for v in new]))},
        {"chain": range(len(new[0])), "draw": range(draws), "times": list(TIMES)},
        {"model": "study", **fitted.versions},
    ).assign_coords(sample_name=[*shared, *unpooled])
    if batches:
        d = np.dstack([batch.d[:, :draws] for batch in batches])
        coordinates = {"sample_name": shared, "aspect": list(DEVIATIONS)}
        posterior["deviation"] = xarray.DataArray(d, coordinates, (*_DRAW, "sample_name", "aspect"))
    stats = _overall([sampler_columns(run.sample_stats) for run in runs], draws)
    drawn = {*shared, *unpooled}
    groups = {
        "posterior": posterior.sel(sample_name=[name for name in fitted.samples if name in drawn]),
        "sample_stats": xarray.Dataset(
            {name: (_DRAW, values) for name, values in stats.items()},
            {name: posterior[name] for name in _DRAW},
        ),
    }
    return assemble(groups)


def _overall(runs: Sequence[Columns], draws: int) -> Columns:
    """Over the runs, densities and energies add, and the worst tree and divergence are kept."""
    ways = {"lp": np.sum, "energy": np.sum, "diverging": np.any, "tree_depth": np.max}
    return {name: way([run[name][:, :draws] for run in runs], axis=0) for name, way in ways.items()}  # type: ignore[operator]
