"""A forecast as the commands and the report give it, with its method and its caveats."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..base import display, seeds
from ..base.errors import capture_warnings
from ..base.progress import Progress
from ..data.schemes import available, choose, incidence_units
from ..sampling.posterior import Posterior, Weighted
from .assumptions import assuming
from .backtests import add_backtest_columns
from .predicting import predict
from .query import Forecast, ForecastQuery
from .repeats import seen_at_least
from .totals import Richness, chao1, richness

_MUCH = 1.15  # the ratio of new items at which another assumption is worth showing


def answer(
    weighted: Weighted,
    query: ForecastQuery,
    own_seed: int,
    seed: seeds.Seed = None,
    progress: Progress = None,
) -> Forecast:
    """The forecast, and its backtest if that is asked for. Without a `seed`, it uses the fit's."""
    forecast = predict(weighted, query, seeds.for_answer(own_seed, seed, "predict"))
    if not query.backtest:
        return forecast
    fits, rng = [fit for fit, _ in weighted], seeds.for_answer(own_seed, seed, "backtest")
    return add_backtest_columns(forecast, fits, rng, progress)


def batch_rows(forecast: Forecast) -> list[dict[str, Any]]:
    """One data set's rows in a table of many."""
    state = {"more": forecast.scheme, "assumption": forecast.assumption, "ok": forecast.ok}
    if forecast.at_least > 1:
        state["counted"] = forecast.counted
    if forecast.assumes_independence:
        state["assumes_independence"] = True
    return [row | state for row in forecast.table.to_dict("records")]


def _alternatives(fit: Posterior, forecast: Forecast) -> dict[str, Forecast]:
    """The same forecast under each other assumption that the data allow, if it differs by much."""
    data, at_least, found = fit.data, forecast.at_least, {}
    ahead = forecast.table[forecast.table["n"] > data.n]
    if not fit.spec.takes_units or ahead.empty:
        return {}
    query = ForecastQuery(times=ahead["n"] / data.n, at_least=at_least)
    for kind in available(data):
        # Repeats in units and repeats in observations are different questions.
        other_question = at_least > 1 and choose(data, kind).counts(data) is not fit.fitted
        if kind == fit.scheme.kind or other_question:
            continue
        with capture_warnings():
            rng = seeds.generator(seeds.derive(fit.seed, "alternative", kind))
            other = predict([(assuming(fit, kind), 1.0)], query, rng)
        present = seen_at_least(fit.fitted, at_least)
        new, own = (t["k_q50"].to_numpy() - present + 1 for t in (other.table, ahead))
        if np.abs(np.log(new / own)).max() > np.log(_MUCH):
            found[kind] = other
    return found


@dataclass(frozen=True)
class ForecastSummary:
    """A forecast, with those under other assumptions, and the estimates of the total."""

    weighted: Weighted
    forecast: Forecast
    alternatives: dict[str, Forecast]
    chao: float | None
    in_all: Richness | None  # the flexible model's

    @classmethod
    def of(cls, weighted: Weighted, forecast: Forecast) -> Self:
        first = weighted[0][0]
        chao = chao1(first.fitted) if first.data.min_count == 1 else None
        in_all = richness(first) if first.spec.allows_for_discrepancy else None
        return cls(weighted, forecast, _alternatives(first, forecast), chao, in_all)

    @property
    def _fit(self) -> Posterior:
        return self.weighted[0][0]

    @property
    def weights(self) -> dict[str, float]:
        return {posterior.model: weight for posterior, weight in self.weighted}

    @property
    def assumption(self) -> str:
        """Where the further data are taken to come from, after the reason if that is a fallback."""
        return f"{self._fit.scheme.fallback} {self.forecast.assumption}".strip()

    @property
    def method(self) -> str:
        if self.in_all is None:
            shares = self.weights.items()
            used = display.listing(
                f"{name} ({share:.0%})" for name, share in shares if share >= 0.005
            )
            text = (
                f"These are medians and 95% prediction intervals, from {used}. The intervals "
                "assume the model, so on real data they are too narrow. Those of the flexible "
                "model also include model discrepancy."
            )
        else:
            text = (
                "These are medians and 95% prediction intervals, from the flexible model. The "
                "intervals include model discrepancy, which is how far it misses on real data."
            )
        if self._fit.data.min_count > 1:
            text += " The items include those too rare to be listed, so they exceed the list's."
        return text

    @property
    def richness(self) -> str:
        name = "Chao2" if incidence_units(self._fit.fitted) else "Chao1"
        chao = f" {name} estimates a lower bound of {self.chao:,.0f}." if self.chao else ""
        if self.in_all is None:
            return f"There is no estimate of the total, which only the flexible model gives.{chao}"
        if chao and self.in_all.total is None:
            chao += " The two can differ widely, because Chao's is for unlimited effort."
        return f"{self.in_all.sentence}{chao}"
