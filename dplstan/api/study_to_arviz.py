"""A study's fit in ArviZ's form."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray

from ..base.errors import InputError
from ..sampling.engines import Columns
from ..sampling.posterior import Posterior
from ..studies.joint import TIMES, JointFit
from ..studies.model import DEVIATIONS
from .to_arviz import assemble, sampler_columns

_DRAW = ("chain", "draw")


def convert(
    order: Sequence[str],
    parts: Sequence[JointFit],
    unpooled: Mapping[str, Posterior],
    versions: Mapping[str, str],
) -> Any:
    """The runs are independent, so their draws side by side are draws of the whole."""
    runs: list[JointFit | Posterior] = [*parts, *unpooled.values()]
    if not runs:
        raise InputError("No sample could be fitted, so there are no draws. See the warnings.")
    shared = [name for part in parts for name in part.samples]
    new = [part.new_items() for part in parts] + [
        np.stack([fit.draws[f"new_at_{times}x"] for times in TIMES], axis=-1)[:, :, None]
        for fit in unpooled.values()
    ]
    draws = min(values.shape[1] for values in new)
    posterior = xarray.Dataset(
        {"new_items": ((*_DRAW, "sample", "times"), np.dstack([v[:, :draws] for v in new]))},
        {"chain": range(len(new[0])), "draw": range(draws), "times": list(TIMES)},
        {"model": "study", **versions},
    ).assign_coords(sample=[*shared, *unpooled])
    if parts:
        d = np.dstack([part.d for part in parts])[:, :draws]
        coordinates = {"sample": shared, "aspect": list(DEVIATIONS)}
        posterior["deviation"] = xarray.DataArray(d, coordinates, (*_DRAW, "sample", "aspect"))
    stats = _overall([sampler_columns(run.sample_stats) for run in runs], draws)
    fitted = {*shared, *unpooled}
    groups = {
        "posterior": posterior.sel(sample=[name for name in order if name in fitted]),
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
