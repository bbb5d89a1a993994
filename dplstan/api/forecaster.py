"""The methods that a `Fit` and a `Comparison` share. Their work loads only when it is asked for."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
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
        seed: seeds.Seed = None,
        progress: Progress = None,
    ) -> "pd.DataFrame":
        """Distinct items and sample coverage at each total sample size, with 95% bands.

        Up to the observed size, this describes random subsamples of the data and uses no model.
        Above it, the bands hold parameter and sampling uncertainty. The flexible model's also
        allow for its own error; the others assume their model, and on real data are too narrow.

        Parameters
        ----------
        n
            Total sample sizes, the observed part included.
        times
            Or multiples of the present effort. A cut list then needs no `total`.
        units
            Or numbers of sampling units in all, for a flexible fit to data with units.
        at_least
            Count only the items seen this many times or more; for a fit to units, those in this
            many units. The coverage is then the chance that the next observation is of one.
        total
            For a cut list: the true number of observations, cut items included.
        backtest
            Add ``backtest_error``: the relative error in the number of new items when the data
            are thinned by ``backtest_factor``, about as much as each row extrapolates.

        Returns
        -------
        pandas.DataFrame
            A row a sample size: ``n``, then ``k_`` and ``coverage_`` with each of ``mean``,
            ``q2.5``, ``q50`` and ``q97.5``; then ``times``, ``units`` and ``at_least`` where they
            apply. ``attrs["assumption"]`` says where the further data were taken to come from,
            and ``attrs["counted"]`` what ``k`` counts.
        """
        query = ForecastQuery(
            n=n, times=times, units=units, at_least=at_least, total=total, backtest=backtest
        )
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
        """The total sample size that reaches each target, with a band; inf if it may never be.

        Parameters
        ----------
        coverage
            Targets for the expected coverage, such as 0.99.
        k
            Or targets for the number of items.
        at_least, total
            As for `predict`. With ``k=5000, at_least=10``, the target is 5,000 items that have
            each been seen ten times.
        """
        from ..forecasting.targets import sample_size_for

        targets = {"coverage": coverage, "k": k}
        rng = self._rng(seed, "size")
        return sample_size_for(self._weighted(), rng, at_least=at_least, total=total, **targets)

    def item_probability(
        self, m: int | Iterable[int], *, total: int | None = None, seed: seeds.Seed = None
    ) -> "pd.DataFrame":
        """The chance that the next observation is one given item that was seen m times.

        For incidence data, the chance that the next unit holds an item that m units held.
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

        Returns
        -------
        pandas.DataFrame
            A row a thinning. ``error`` is the relative error in the number of new items, and
            ``covered`` says whether the 95% band held the truth.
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
