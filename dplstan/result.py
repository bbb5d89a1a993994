"""`Fit`: a posterior, with every question that can be put to it as a method."""

from typing import TYPE_CHECKING, Any

import numpy as np

from . import display, seeds, storage
from .diagnostics import band
from .files import PathLike
from .forecasts import Forecasts
from .posterior import Posterior
from .progress import Progress

# The modules that answer the questions need pandas and scipy, which a plain fit must not load.
if TYPE_CHECKING:
    import pandas as pd

    from .checks import Check
    from .evidence import Evidence
    from .predictive import PosteriorPredictive


class Fit(Posterior, Forecasts):
    """One model fitted to one spectrum. Made by `fit`, `load` or `from_csv`.

    Attributes
    ----------
    model, data, priors, seed, engine, versions
        What was fitted, and with what.
    draws, sample_stats : dict
        An array of shape (chain, draw) for each parameter, and for each of Stan's statistics.
    divergences : int
        Divergent transitions after warm-up.
    settings : dict
        The sampler's settings in the run that was kept, and the number of attempts.
    """

    def _weighted(self) -> list[tuple[Posterior, float]]:
        return [(self, 1.0)]

    def summary(self) -> "pd.DataFrame":
        """A row a parameter: mean, sd, quantiles, effective sample sizes and R-hat."""
        return display.frame(self._summary, "parameter")

    def _exponents(self) -> dict[str, dict[str, float]]:
        sigma, tau = self.draws["sigma"], self.draws.get("tau")
        values = {"heaps": sigma, "zipf_rare": 1 / sigma}
        if tau is not None:
            values |= {"zipf_common": 1 / tau, "degree": 1 + tau}
        if crossover := getattr(self._spec.build(self.draws), "crossover", None):
            values["crossover"] = crossover(self.draws["u"])
        return {name: band(draws) for name, draws in values.items()}

    def exponents(self) -> "pd.DataFrame":
        """The exponents under the names that each field knows, with 95% intervals.

        The rows are ``heaps`` (sigma), ``zipf_rare`` (1 / sigma) and, where the model has them,
        ``zipf_common`` (1 / tau), ``degree`` (1 + tau) and ``crossover``, the count at which one
        power law gives way to the other.
        """
        return display.frame(self._exponents(), "quantity")

    def evidence(self, *, seed: seeds.Seed = None) -> "Evidence":
        """The log probability of the spectrum under the model and its priors, with its error."""
        from .evidence import bridge_sample

        return bridge_sample(self, self._rng(seed, "evidence"))

    def posterior_predictive(
        self, replicates: int = 200, *, seed: seeds.Seed = None, progress: Progress = None
    ) -> "PosteriorPredictive":
        """Replicates of the data, each from its own posterior draw, and their KS divergence."""
        from .predictive import replicate

        return replicate(self, replicates, self._rng(seed, "replicates"), progress)

    def check(self, *, seed: seeds.Seed = None) -> "Check":
        """Whether the model fits, and if not, where it misses and by how much."""
        from .checks import check

        return check(self, self._rng(seed, "check"))

    def to_dict(self) -> dict[str, Any]:
        """The summary and diagnostics as plain values: what ``dplstan fit --json`` prints."""
        return {
            "model": self.model,
            "engine": self.engine,
            "n": self.data.n,
            "k": self.data.k,
            "min_count": self.data.min_count,
            "seed": self.seed,
            "ok": self.ok,
            "divergences": self.divergences,
            "parameters": {name: dict(stats) for name, stats in self._summary.items()},
            "settings": dict(self.settings),
            "warnings": list(self.warnings),
            "notes": list(self.notes),
        }

    def to_arviz(self) -> Any:
        """The draws as ArviZ's own type: `InferenceData` before ArviZ 1, `DataTree` since."""
        import arviz
        import xarray

        def dataset(columns: dict[str, Any]) -> xarray.Dataset:
            chains, draws = self.draws["sigma"].shape
            variables = {name: (("chain", "draw"), values) for name, values in columns.items()}
            return xarray.Dataset(variables, {"chain": np.arange(chains), "draw": np.arange(draws)})

        stats = {_ARVIZ_NAMES.get(name, name): v for name, v in self.sample_stats.items()}
        stats["diverging"] = stats["diverging"].astype(bool)
        observed = {"clusters": ("size", self.data.clusters)}
        groups = {
            "posterior": dataset(self.draws).assign_attrs(model=self.model, **self.versions),
            "sample_stats": dataset(stats),
            "observed_data": xarray.Dataset(observed, {"size": self.data.sizes}),
        }
        if arviz.__version__.startswith("0."):
            return arviz.InferenceData(**groups)  # type: ignore[arg-type, unused-ignore]
        return xarray.DataTree.from_dict(groups)

    def save(self, path: PathLike) -> None:
        """Write the fit, with its data, priors, seed and versions, for `load` to open."""
        storage.write(self, path)

    def _heading(self) -> str:
        state = "ok" if self.ok else "NOT OK"
        return f"{self._spec.label} fit, {state} ({self.engine} engine, seed {self.seed})"

    def __repr__(self) -> str:
        return f"{self._heading()}\n{display.text_table(self._summary)}"

    def _repr_html_(self) -> str:
        return display.html([self._heading(), *self.warnings, *self.notes], self.summary())


_ARVIZ_NAMES = {
    "accept_stat": "acceptance_rate",
    "stepsize": "step_size",
    "treedepth": "tree_depth",
    "n_leapfrog": "n_steps",
    "divergent": "diverging",
}


def load(path: PathLike) -> Fit:
    """Open a fit written by `Fit.save` or ``dplstan fit -o``."""
    return Fit(**storage.read(path))
