"""The methods that a `Fit` and a `Comparison` share. Their work loads only when it is asked for."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ..base import seeds
from ..base.progress import Progress
from ..data.spectrum import Spectrum
from ..sampling.posterior import Posterior

if TYPE_CHECKING:
    import pandas as pd


class Forecaster(ABC):
    """What more data will bring, from one posterior or from a weighted average of several."""

    data: Spectrum
    seed: int

    @abstractmethod
    def _weighted(self) -> list[tuple[Posterior, float]]: ...

    def _rng(self, seed: seeds.Seed, purpose: str) -> np.random.Generator:
        """Without a seed of its own, an answer follows from the fit's."""
        return seeds.generator(seeds.derive(self.seed, purpose) if seed is None else seed)

    def predict(
        self,
        n: float | Iterable[float],
        *,
        total: int | None = None,
        backtest: bool = False,
        seed: seeds.Seed = None,
        progress: Progress = None,
    ) -> "pd.DataFrame":
        """Distinct items and sample coverage at each total sample size, with 95% bands.

        Up to the observed size, this describes random subsamples of the data and uses no model.
        Above it, the bands hold parameter and sampling uncertainty, but assume the model:
        `backtest` measures the real error.

        Parameters
        ----------
        n
            Total sample sizes, the observed part included.
        total
            For a cut list, which needs it: the true number of observations, cut items included.
        backtest
            Add ``backtest_error``: the relative error in the number of new items when the data
            are thinned by ``backtest_factor``, about as much as each row extrapolates.

        Returns
        -------
        pandas.DataFrame
            A row a sample size: ``n``, then ``k_`` and ``coverage_`` with each of ``mean``,
            ``q2.5``, ``q50`` and ``q97.5``.
        """
        from ..answers.forecasts import predict

        table = predict(self._weighted(), n, total, self._rng(seed, "predict"))
        if backtest:
            from ..answers.backtests import beside

            table = beside(table, self._to_refit(), self._rng(seed, "backtest"), progress)
        return table

    def sample_size_for(
        self,
        coverage: float | Iterable[float],
        *,
        total: int | None = None,
        seed: seeds.Seed = None,
    ) -> "pd.DataFrame":
        """The total sample size at which the expected coverage reaches each value, with a band."""
        from ..answers.forecasts import sample_size_for

        return sample_size_for(self._weighted(), coverage, total, self._rng(seed, "size"))

    def item_probability(
        self, m: int | Iterable[int], *, total: int | None = None, seed: seeds.Seed = None
    ) -> "pd.DataFrame":
        """The chance that the next observation is one given item that was seen m times."""
        from ..answers.forecasts import item_probability

        return item_probability(self._weighted(), m, total, self._rng(seed, "probability"))

    def backtest(
        self,
        factors: float | Iterable[float] = (10, 100),
        *,
        repeats: int = 1,
        seed: seeds.Seed = None,
        progress: Progress = None,
    ) -> "pd.DataFrame":
        """Thin the data by each factor, refit, predict back up to n, and compare with the truth.

        Returns
        -------
        pandas.DataFrame
            A row a thinning. ``error`` is the relative error in the number of new items, and
            ``covered`` says whether the 95% band held the truth.
        """
        from ..answers.backtests import backtest

        return backtest(self._to_refit(), factors, repeats, self._rng(seed, "backtest"), progress)

    def _to_refit(self) -> list[Posterior]:
        return [posterior for posterior, _ in self._weighted()]
