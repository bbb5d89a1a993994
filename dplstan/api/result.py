"""`Fit`: a posterior, with every question that can be put to it as a method."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..base import display, seeds
from ..base.errors import warn
from ..base.files import PathLike
from ..base.messages import in_words
from ..base.progress import Progress
from ..comparing.exponents import exponents, sign_in_words
from ..data.graphs import lost_share, lost_share_in_words
from ..sampling import storage
from ..sampling.diagnostics import quantile_summary
from ..sampling.posterior import Posterior, Record, Weighted, contents
from .forecaster import Forecaster

# The modules that answer the questions need pandas and scipy, which a plain fit must not load.
if TYPE_CHECKING:
    import pandas as pd

    from ..comparing.checks import Check
    from ..comparing.replicates import PosteriorPredictive
    from ..models.processes import Process
    from ..sampling.bridge import Evidence


class Fit(Record, Forecaster):
    """One model fitted to one spectrum. Made by `fit`, `load` or `from_csv`.

    A method that takes a `seed` derives it from the fit's own, unless you give one.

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

    @cached_property
    def _posterior(self) -> Posterior:
        return Posterior.of(self)

    def _weighted(self) -> Weighted:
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
        return in_words(self._posterior.warnings)

    @property
    def notes(self) -> tuple[str, ...]:
        """Where the prior, more than the data, sets a parameter, or conflicts with the data."""
        return in_words(self._posterior.notes)

    @property
    def p_sigma_positive(self) -> float | None:
        """For a signed model, the posterior probability that sigma > 0; otherwise None.

        With sigma > 0 there are infinitely many items, and a graph is sparse. With sigma < 0 the
        number of items is finite.
        """
        return self._posterior.p_sigma_positive

    def summary(self) -> "pd.DataFrame":
        """Summarize the posterior of each parameter.

        Returns
        -------
        pandas.DataFrame
            The mean, sd, quantiles, effective sample sizes and R-hat, with a row for each.

        Examples
        --------
        >>> import dplstan as dpl
        >>> fit = dpl.fit(dpl.datasets.load("moby_dick"), "ggp", seed=1)
        >>> print(fit.summary().loc["sigma", "q50"].round(2))
        0.51
        """
        return display.frame(self._posterior.summary, "parameter")

    def exponents(self) -> "pd.DataFrame":
        """The exponents under the names that each field knows, with 95% credible intervals.

        Returns
        -------
        pandas.DataFrame
            ``heaps_now`` is the local Heaps exponent: the slope of log K against log n at the
            present n. Where the model has them, the other rows are its limit ``heaps`` (sigma),
            ``zipf_rare`` (1 / sigma), ``zipf_common`` (1 / tau), ``degree`` (1 + tau) and
            ``crossover``, the count at which one power law gives way to the other.
        """
        return display.frame(self._exponents, "quantity")

    @cached_property
    def _exponents(self) -> dict[str, dict[str, float]]:
        return exponents(self._posterior)

    def diversity(
        self, q: float | Iterable[float] = (1, 2), *, seed: seeds.Seed = None
    ) -> "pd.DataFrame":
        """Hill numbers of the whole population, unseen items included, with 95% intervals.

        Parameters
        ----------
        q : float or list of float, default (1, 2)
            The orders, from 1 up. Order 1 is the exponential of Shannon's entropy, and order 2
            the inverse of Simpson's index.
        seed : int or numpy.random.Generator, optional

        Returns
        -------
        pandas.DataFrame
            ``mean``, ``q2.5``, ``q50`` and ``q97.5``, with a row for each order.

        See Also
        --------
        diversity_many : also entropy, coverage and richness, for one sample or many.
        """
        from ..diversity.population import Population, orders
        from ..forecasting.assumptions import of_abundances

        wanted, fit = orders(q), of_abundances(self._posterior)
        warn(*fit.warnings)
        population = Population(fit, self._rng(seed, "diversity"))
        population.warn_of_low_coverage()
        return display.frame(
            {order: quantile_summary(population.hill(order)) for order in wanted}, "q"
        )

    def evidence(self, *, seed: seeds.Seed = None) -> "Evidence":
        """The log marginal likelihood. Its difference between two fits is a log Bayes factor.

        Parameters
        ----------
        seed : int or numpy.random.Generator, optional

        Returns
        -------
        Evidence

        Examples
        --------
        >>> import dplstan as dpl
        >>> fit = dpl.fit(dpl.datasets.load("moby_dick"), "ggp", seed=1)
        >>> int(fit.evidence().log_evidence)
        -1312
        """
        from ..comparing.evidence import evidence_of

        return evidence_of(self._posterior, self._rng(seed, "evidence"))

    def posterior_predictive(
        self, replicates: int = 200, *, seed: seeds.Seed = None, progress: Progress = None
    ) -> "PosteriorPredictive":
        """Simulate data sets like the observed one, each from its own posterior draw.

        Parameters
        ----------
        replicates : int, default 200
            How many data sets to simulate.
        seed : int or numpy.random.Generator, optional
        progress : bool, optional

        Returns
        -------
        PosteriorPredictive
            The data sets, and their Kolmogorov-Smirnov divergence from the data.
        """
        from ..comparing.replicates import replicate

        return replicate(self._posterior, replicates, self._rng(seed, "replicates"), progress)

    def prior_predictive(
        self, replicates: int = 50, *, seed: seeds.Seed = None
    ) -> "PosteriorPredictive":
        """Samples of the data's size, each from its own draw of the prior.

        `plots.ranks` and `plots.counts` draw them behind the data.

        Parameters
        ----------
        replicates : int, default 50
            How many samples to draw.
        seed : int or numpy.random.Generator, optional

        Returns
        -------
        PosteriorPredictive
            With ``from_prior`` set.
        """
        from ..comparing.prior_predictive import prior_replicates

        return prior_replicates(self._posterior, replicates, self._rng(seed, "prior replicates"))

    def process(self) -> "Process":
        """The process at the posterior median, for `simulate` and `simulate_multigraph`.

        Returns
        -------
        Process
            One of the model's own class, such as `GBFRY`. For a program of your own, or the
            flexible model, it is `Tabulated`: the median of the Lévy density at each weight.

        Examples
        --------
        >>> import dplstan as dpl
        >>> fit = dpl.fit(dpl.datasets.load("moby_dick"), "ggp", seed=1)
        >>> dpl.simulate(fit.process(), n=1000, seed=1).n
        1000
        """
        fit = self._posterior
        return fit.spec.process_at(fit.columns(), fit.fitted)

    def check(self, *, seed: seeds.Seed = None) -> "Check":
        """Run the posterior predictive checks: whether the model fits, and where it does not.

        Parameters
        ----------
        seed : int or numpy.random.Generator, optional

        Returns
        -------
        Check

        Examples
        --------
        >>> import dplstan as dpl
        >>> fit = dpl.fit(dpl.datasets.load("moby_dick"), "ggp", seed=1)
        >>> fit.check().passed  # one power law is not enough for this book
        False
        """
        from ..comparing.checks import check

        return check(self._posterior, self._rng(seed, "check"))

    def to_dict(self) -> dict[str, Any]:
        """The summary and diagnostics as plain values: what ``dplstan fit --json`` prints.

        Returns
        -------
        dict
        """
        spec = self._posterior.spec
        special = {"p_sigma_positive": self.p_sigma_positive} if spec.is_signed else {}
        special |= {"lost_share": lost_share(self.data)} if spec.simple_graph else {}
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
            "exponents": {name: dict(stats) for name, stats in self._exponents.items()},
            **special,
            "settings": dict(self.settings),
            "warnings": list(self.warnings),
            "notes": list(self.notes),
        }

    def to_arviz(self, *, replicates: int = 0, seed: seeds.Seed = None) -> Any:
        """Convert the posterior, the sampler's statistics, the data and the prior for ArviZ.

        Parameters
        ----------
        replicates : int, default 0
            Add this many posterior predictive replicates. They and the observed data then hold
            ``log10_count``: the count at 500 evenly spaced quantiles of the items.
        seed : int or numpy.random.Generator, optional

        Returns
        -------
        xarray.DataTree
            Before ArviZ 1, it is an ``InferenceData``. A flexible fit has no ``prior`` group.
        """
        from .to_arviz import convert

        fresh = self.posterior_predictive(replicates, seed=seed).spectra if replicates else []
        return convert(self._posterior, fresh, self._rng(seed, "prior"))

    def save(self, path: PathLike) -> None:
        """Write the fit, with its data, priors, seed and versions, for `load` to open.

        Parameters
        ----------
        path : path
            The JSON file to write. It may not be one that the data or the model were read from.
        """
        storage.write(self._posterior, path)

    def _heading(self) -> str:
        state = "ok" if self.ok else "NOT OK"
        return f"{self._posterior.spec.label} fit, {state} ({self.engine} engine, seed {self.seed})"

    def _readable(self) -> dict[str, dict[str, Any]]:
        return {
            name: {"median (95% interval)": display.interval(stats)}
            | {key: stats[key] for key in ("ess_bulk", "ess_tail", "r_hat")}
            for name, stats in self._posterior.summary.items()
        }

    def _findings(self) -> list[str]:
        fit = self._posterior
        signed = [sign_in_words(fit)] if fit.spec.is_signed else []
        return signed + ([lost_share_in_words(fit.data)] if fit.spec.simple_graph else [])

    def __repr__(self) -> str:
        table = f"{self._heading()}\n{display.text_table(self._readable())}"
        return "\n\n".join([table, *map(display.wrap, self._findings())])

    def _repr_html_(self) -> str:
        table = display.frame(self._readable(), "parameter")
        return display.html(
            [self._heading(), *self._findings(), *self.warnings, *self.notes], table
        )


# A `Fit`'s members are public for good, so the package's own modules reach inside it with these.


def wrap(posterior: Posterior) -> Fit:
    fit = Fit(**contents(posterior))
    vars(fit)["_posterior"] = posterior  # with the diagnostics that it has worked out
    return fit


def posterior_of(fit: Fit) -> Posterior:
    return fit._posterior  # noqa: SLF001
