"""A forecast as the command and the report give it: the question, the model, and the caveats."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..base import display, seeds
from ..base.errors import capture_warnings
from ..base.progress import Progress
from ..data.more import available, choose, incidence_units
from ..data.spectrum import Spectrum
from ..sampling.posterior import Posterior
from .assumptions import assuming
from .efforts import least_count, true_total
from .forecaster import Forecaster, weighted
from .forecasts import predict
from .repeats import seen_at_least
from .totals import Richness, chao1, richness

AHEAD = (2, 10, 100)
_MUCH = 1.15  # the ratio of new items at which another assumption is worth showing


@dataclass(frozen=True, kw_only=True)
class Question:
    """The arguments of `Fit.predict`. With no effort named, it looks 2, 10 and 100 times ahead."""

    n: Any = None
    times: Any = None
    units: Any = None
    at_least: int = 1
    total: int | None = None
    backtest: bool = False

    def check(self, data: Spectrum) -> None:
        """Refuse now what would be refused after the fit."""
        least_count(data, self.at_least)
        by_ratio = self.times is not None or self.units is not None
        if self.total is not None or self.n is not None or not by_ratio:
            true_total(data, self.total)

    def table(
        self, source: Forecaster, *, seed: seeds.Seed = None, progress: Progress = None
    ) -> pd.DataFrame:
        named = any(effort is not None for effort in (self.n, self.times, self.units))
        asked = vars(self) if named else vars(self) | {"times": AHEAD}
        return source.predict(**asked, seed=seed, progress=progress)


def _alternatives(fit: Posterior, forecast: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The same forecast under each other assumption that the data allow, if it differs by much."""
    data, found = fit.data, {}
    ahead = forecast[forecast["n"] > data.n]
    if fit.spec.is_parametric or ahead.empty:
        return {}
    at_least = int(ahead["at_least"].iloc[0]) if "at_least" in ahead else 1
    for kind in available(data):
        # Repeats in units and repeats in observations are different questions.
        if kind == fit.more or (at_least > 1 and choose(data, kind).counts(data) is not fit.fitted):
            continue
        other = assuming(fit, kind)
        with capture_warnings():
            rng = seeds.generator(seeds.derive(fit.seed, "alternative", kind))
            table = predict([(other, 1.0)], rng, times=ahead["n"] / data.n, at_least=at_least)
        present = seen_at_least(fit.fitted, at_least)
        new, own = (t["k_q50"].to_numpy() - present + 1 for t in (table, ahead))
        if np.abs(np.log(new / own)).max() > np.log(_MUCH):
            table.attrs["ok"] = other.ok
            found[kind] = table
    return found


@dataclass(frozen=True)
class Outlook:
    """What goes with a table of forecasts."""

    source: Forecaster
    table: pd.DataFrame
    alternatives: dict[str, pd.DataFrame]
    chao: float | None
    in_all: Richness | None  # the flexible model's

    @classmethod
    def of(cls, source: Forecaster, table: pd.DataFrame) -> "Outlook":
        first, data = weighted(source)[0][0], source.data
        chao = chao1(first.fitted) if data.min_count == 1 else None
        in_all = None if first.spec.is_parametric else richness(first)
        return cls(source, table, _alternatives(first, table), chao, in_all)

    @property
    def weights(self) -> dict[str, float]:
        return {posterior.model: weight for posterior, weight in weighted(self.source)}

    @property
    def assumption(self) -> str:
        """Where the further data are taken to come from, after the reason if that is a fallback."""
        fallback = weighted(self.source)[0][0].settings.get("fallback")
        return " ".join(filter(None, [fallback, self.table.attrs["assumption"]]))

    @property
    def method(self) -> str:
        if self.in_all is None:
            shares = self.weights.items()
            used = display.listing(
                f"{name} ({share:.0%})" for name, share in shares if share >= 0.005
            )
            text = (
                f"Medians and 95% bands, from {used}. The bands assume the model, so on real data "
                "they are too narrow; the flexible model's allow for its own error."
            )
        else:
            text = (
                "Medians and 95% bands, from the flexible model. The bands allow for its own "
                "error, as measured on real data."
            )
        if self.source.data.min_count > 1:
            text += " The items include those below the cut, so may exceed the list's even now."
        return text

    @property
    def richness(self) -> str:
        name = "Chao2" if incidence_units(weighted(self.source)[0][0].fitted) else "Chao1"
        chao = f" {name} gives a lower bound of {self.chao:,.0f}." if self.chao else ""
        if self.in_all is None:
            return f"There is no estimate of the total, which only the flexible model gives.{chao}"
        return f"{self.in_all.sentence}{chao}"
