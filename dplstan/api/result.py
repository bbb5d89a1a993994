"""`Fit`: a posterior, with every question that can be put to it as a method."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ..answers.exponents import exponents
from ..base import display, seeds
from ..base.files import PathLike
from ..base.progress import Progress
from ..sampling import storage
from ..sampling.posterior import Posterior, Record, contents
from .forecaster import Forecaster

# The modules that answer the questions need pandas and scipy, which a plain fit must not load.
if TYPE_CHECKING:
    import pandas as pd

    from ..answers.checks import Check
    from ..answers.evidence import Evidence
    from ..answers.replicates import PosteriorPredictive


class Fit(Record, Forecaster):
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

    @classmethod
    def _wrap(cls, posterior: Posterior) -> Self:
        fit = cls(**contents(posterior))
        vars(fit)["_posterior"] = posterior  # with the diagnostics that it has worked out
        return fit

    @cached_property
    def _posterior(self) -> Posterior:
        return Posterior(**contents(self))

    def _weighted(self) -> list[tuple[Posterior, float]]:
        return [(self._posterior, 1.0)]

    @property
    def ok(self) -> bool:
        """Whether the draws can be taken for the posterior.

        That needs R-hat <= 1.01, bulk and tail ESS >= 400, no divergence, and accurate
        quadrature. It does not say that the model suits the data: `check` does.
        """
        return self._posterior.ok

    @property
    def warnings(self) -> tuple[str, ...]:
        """Every reason to doubt this fit, in plain words."""
        return self._posterior.warnings

    @property
    def notes(self) -> tuple[str, ...]:
        """Where the prior, more than the data, sets an exponent."""
        return self._posterior.notes

    def summary(self) -> "pd.DataFrame":
        """A row a parameter: mean, sd, quantiles, effective sample sizes and R-hat."""
        return display.frame(self._posterior.summary, "parameter")

    def exponents(self) -> "pd.DataFrame":
        """The exponents under the names that each field knows, with 95% intervals.

        The rows are ``heaps`` (sigma), ``zipf_rare`` (1 / sigma) and, where the model has them,
        ``zipf_common`` (1 / tau), ``degree`` (1 + tau) and ``crossover``, the count at which one
        power law gives way to the other.
        """
        return display.frame(exponents(self._posterior), "quantity")

    def evidence(self, *, seed: seeds.Seed = None) -> "Evidence":
        """The log probability of the spectrum under the model and its priors, with its error."""
        from ..answers.evidence import bridge_sample

        return bridge_sample(self._posterior, self._rng(seed, "evidence"))

    def posterior_predictive(
        self, replicates: int = 200, *, seed: seeds.Seed = None, progress: Progress = None
    ) -> "PosteriorPredictive":
        """Replicates of the data, each from its own posterior draw, and their KS divergence."""
        from ..answers.replicates import replicate

        return replicate(self._posterior, replicates, self._rng(seed, "replicates"), progress)

    def check(self, *, seed: seeds.Seed = None) -> "Check":
        """Whether the model fits, and if not, where it misses and by how much."""
        from ..answers.checks import check

        return check(self._posterior, self._rng(seed, "check"))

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
            "parameters": {name: dict(stats) for name, stats in self._posterior.summary.items()},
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
        storage.write(self._posterior, path)

    def _heading(self) -> str:
        state = "ok" if self.ok else "NOT OK"
        return f"{self._posterior.spec.label} fit, {state} ({self.engine} engine, seed {self.seed})"

    def __repr__(self) -> str:
        return f"{self._heading()}\n{display.text_table(self._posterior.summary)}"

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
