"""A fit in ArviZ's form."""

from typing import Any

import arviz
import numpy as np
import xarray

from ..comparing.prior_predictive import prior_draws
from ..comparing.replicates import count_at_rank
from ..data.spectrum import Spectrum
from ..sampling.posterior import Posterior

_ARVIZ_NAMES = {
    "accept_stat": "acceptance_rate",
    "stepsize": "step_size",
    "treedepth": "tree_depth",
    "n_leapfrog": "n_steps",
    "divergent": "diverging",
}
_QUANTILES = (np.arange(500) + 0.5) / 500


def _dataset(columns: dict[str, Any], entries: str = "", **coordinates: Any) -> xarray.Dataset:
    """Arrays of shape (chain, draw), and perhaps one more dimension, which `entries` names."""
    chains, draws = next(iter(columns.values())).shape[:2]
    variables = {name: (("chain", "draw", entries)[: v.ndim], v) for name, v in columns.items()}
    return xarray.Dataset(variables, {"chain": range(chains), "draw": range(draws), **coordinates})


def _log_counts(data: Spectrum) -> np.ndarray:
    """Replicates differ in their number of items, so each is given by as many quantiles."""
    return np.log10(count_at_rank(data, np.ceil((1 - _QUANTILES) * data.k)))


def sampler_columns(columns: dict[str, Any]) -> dict[str, Any]:
    """Stan's statistics, under ArviZ's names."""
    stats = {_ARVIZ_NAMES.get(name, name): values for name, values in columns.items()}
    return stats | {"diverging": stats["diverging"].astype(bool)}


def convert(fit: Posterior, replicates: list[Spectrum], rng: np.random.Generator) -> Any:
    stats = sampler_columns(fit.sample_stats)
    if "log_density" in stats:
        curve = {"log_density": stats.pop("log_density")}
        # A curve may go on below the grid that Stan gave.
        x = fit.spec.density(fit.pick(1, rng), fit.fitted).x[-curve["log_density"].shape[-1] :]
        stats = {k: v for k, v in stats.items() if k not in fit.spec.latent(fit.data)}
        posterior = _dataset(fit.draws | curve, "log_weight", log_weight=x)
    else:
        posterior = _dataset(fit.draws)
    data = fit.fitted
    groups = {
        "posterior": posterior.assign_attrs(model=fit.model, **fit.versions),
        "sample_stats": _dataset(stats),
        "observed_data": xarray.Dataset(
            {"clusters": ("size", data.clusters)}, {"size": data.sizes}
        ),
    }
    with_prior = fit.draws.keys() - {"u", "log_u"}
    if prior := {name: v for name, v in prior_draws(fit, rng).items() if name in with_prior}:
        groups["prior"] = _dataset(prior)
    if replicates:
        fresh = {"log10_count": np.array([list(map(_log_counts, replicates))])}
        groups["posterior_predictive"] = _dataset(fresh, "share", share=_QUANTILES)
        observed = {"log10_count": ("share", _log_counts(data))}
        groups["observed_data"] = xarray.Dataset(observed, {"share": _QUANTILES})
    return assemble(groups)


def assemble(groups: dict[str, xarray.Dataset]) -> Any:
    if arviz.__version__.startswith("0."):
        return arviz.InferenceData(**groups)  # type: ignore[arg-type, unused-ignore]
    return xarray.DataTree.from_dict(groups)
