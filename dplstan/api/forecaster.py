"""The methods that a `Fit` and a `Comparison` share. Their work loads only when it is asked for."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from ..base import seeds
from ..base.progress import Progress
from ..data.spectrum import Spectrum
from ..forecasting.query import Forecast, ForecastQuery
from ..sampling.posterior import Weighted

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd


class Forecaster(ABC):
    """What more data will bring, from one posterior or from a weighted average of several."""

    data: Spectrum
    seed: int

    @abstractmethod
    def _weighted(self) -> Weighted: ...

    def _rng(self, seed: seeds.Seed, purpose: str) -> "np.random.Generator":
        return seeds.for_answer(self.seed, seed, purpose)

    def predict(
        self,
        n: float | Iterable[float] | None = None,
        *,
        times: float | Iterable[float] | None = None,
        units: int | Iterable[int] | None = None,
        at_least: int = 1,
        total: int | None = None,
        backtest: bool = False,
        node_share: float | None = None,
        seed: seeds.Seed = None,
        progress: Progress = None,
    ) -> "pd.DataFrame":
        """Forecast the distinct items and the coverage, with 95% prediction intervals.

        Up to the observed size, this describes random subsamples of the data and uses no model.
        Above it, the intervals include the uncertainty of the fit and of the new sample. Only the
        flexible model's also include model discrepancy, so the others' are too narrow on real data.

        Parameters
        ----------
        n
            Total sample sizes, the observed part included.
        times
            Or multiples of the present effort. A left-truncated list then needs no `total`.
        units
            Or numbers of sampling units in all, for a flexible fit to data with units.
        at_least
            Count only the items seen this many times or more; for a fit to units, those in this
            many units. The coverage is then the chance that the next observation is of one.
        total
            For a left-truncated list: the true number of observations, unlisted items included.
        backtest
            Add ``backtest_error``: the relative error in the number of new items when the data
            are thinned by ``backtest_factor``, about as much as each row extrapolates.
        node_share
            In place of an effort: the data are the edges among this random share of a graph's
            nodes. Forecast the whole graph's edges, and its nodes of degree `at_least` or more.
        seed, progress
            As for `fit`. By default, the random numbers follow from the fit's own seed.

        Returns
        -------
        pandas.DataFrame
            A row per sample size: ``n``, then ``k_`` and ``coverage_`` with each of ``mean``,
            ``q2.5``, ``q50`` and ``q97.5``; then ``times``, ``units`` and ``at_least`` where they
            apply. ``attrs["assumption"]`` says where the further data were taken to come from,
            and ``attrs["counted"]`` what ``k`` counts. With `node_share`, there is one row, with
            ``nodes_`` and ``edges_``.

        See Also
        --------
        sample_size_for, backtest, predict_many

        Examples
        --------
        >>> import dplstan as dpl
        >>> fit = dpl.fit(dpl.datasets.load("moby_dick"), "flexible", seed=1)
        >>> fit.predict(times=2)["k_q50"].round(-3).tolist()
        [26000.0]
        """
        query = ForecastQuery(
            n=n, times=times, units=units, at_least=at_least, total=total, backtest=backtest
        )
        if node_share is not None:
            from ..forecasting.graphs import ASSUMPTION, predict_graph

            query = replace(query, node_share=node_share)
            table = predict_graph(self._weighted(), query, self._rng(seed, "predict"))
            table.attrs = {"assumption": ASSUMPTION}
            return table
        found = forecast(self, query, seed, progress)
        found.table.attrs = {
            "more": found.scheme,
            "assumption": found.assumption,
            "total": found.total,
            "counted": found.counted,
        }
        return found.table

    def sample_size_for(
        self,
        coverage: float | Iterable[float] | None = None,
        *,
        k: int | Iterable[int] | None = None,
        at_least: int = 1,
        total: int | None = None,
        seed: seeds.Seed = None,
    ) -> "pd.DataFrame":
        """Find the total sample size that reaches each target.

        Parameters
        ----------
        coverage
            Targets for the expected coverage, such as 0.99.
        k
            Or targets for the number of items.
        at_least, total, seed
            As for `predict`. With ``k=5000, at_least=10``, the target is 5,000 items that have
            each been seen ten times.

        Returns
        -------
        pandas.DataFrame
            A row per target, with ``n_mean``, ``n_q2.5``, ``n_q50`` and ``n_q97.5``. A size is inf
            if the target may never be reached.
        """
        from ..forecasting.targets import sample_size_for

        targets = {"coverage": coverage, "k": k}
        rng = self._rng(seed, "size")
        return sample_size_for(self._weighted(), rng, at_least=at_least, total=total, **targets)

    def item_probability(
        self, m: int | Iterable[int], *, total: int | None = None, seed: seeds.Seed = None
    ) -> "pd.DataFrame":
        """The chance that the next observation is one given item that was seen m times.

        This is the model's predictive rule. For incidence data, it is the chance that the next
        unit holds an item that m units held.

        Parameters
        ----------
        m
            Counts. The count 0 stands for all the unseen items together.
        total, seed
            As for `predict`.

        Returns
        -------
        pandas.DataFrame
            A row per count: ``m``; ``probability_`` with each of ``mean``, ``q2.5``, ``q50`` and
            ``q97.5``; and ``smoothed_count``, the count expected in a new sample of the same size.

        Examples
        --------
        >>> import dplstan as dpl
        >>> fit = dpl.fit(dpl.datasets.load("moby_dick"), "flexible", seed=1)
        >>> fit.item_probability([1, 2])["smoothed_count"].round(1).tolist()
        [0.7, 1.5]
        """
        from ..forecasting.predicting import item_probability

        return item_probability(self._weighted(), m, total, self._rng(seed, "probability"))

    def backtest(
        self,
        factors: float | Iterable[float] = (10, 100),
        *,
        repeats: int = 1,
        seed: seeds.Seed = None,
        progress: Progress = None,
    ) -> "pd.DataFrame":
        """Keep a part of the data, refit, predict back up to n, and compare with the truth.

        The part is 1 / factor of the observations, or of the units if further data are to be
        units, or the start of the stream if they are to be the rest of it.

        Parameters
        ----------
        factors
            How many times smaller each part is than the data.
        repeats
            The number of random parts for each factor.
        seed, progress
            As for `predict`.

        Returns
        -------
        pandas.DataFrame
            A row per thinning. ``error`` is the relative error in the number of new items, and
            ``covered`` says whether the 95% prediction interval held the truth.
        """
        from ..forecasting.backtests import backtest

        fits = [posterior for posterior, _ in self._weighted()]
        return backtest(fits, factors, repeats, self._rng(seed, "backtest"), progress)


def weighted(source: Forecaster) -> Weighted:
    return source._weighted()  # noqa: SLF001


def forecast(
    source: Forecaster, query: ForecastQuery, seed: seeds.Seed = None, progress: Progress = None
) -> Forecast:
    """What `predict` returns, as a typed result."""
    from ..forecasting.summary import answer

    return answer(weighted(source), query, source.seed, seed, progress)
