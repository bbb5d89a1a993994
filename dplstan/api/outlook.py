"""A forecast as the command and the report give it: the question, the model, and the caveats."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..answers.alternatives import alternatives
from ..answers.diversity import richness_at_least
from ..answers.efforts import true_total
from ..answers.forecasts import chao1
from ..base import display, seeds
from ..base.errors import InputError, warn
from ..base.progress import Progress
from ..data.spectrum import Spectrum
from ..models.catalogue import FLEXIBLE
from .comparison import Comparison, compare
from .fitting import fit
from .result import Fit

AHEAD = (2, 10, 100)


@dataclass(frozen=True, kw_only=True)
class Question:
    """The arguments of `Fit.predict`. With no effort named, it looks 2, 10 and 100 times ahead."""

    n: Any = None
    times: Any = None
    units: Any = None
    total: int | None = None
    backtest: bool = False

    def check(self, data: Spectrum) -> None:
        """Refuse now what would be refused after the fit."""
        by_ratio = self.times is not None or self.units is not None
        if self.total is not None or self.n is not None or not by_ratio:
            true_total(data, self.total)

    def table(
        self, source: Fit | Comparison, *, seed: seeds.Seed = None, progress: Progress = None
    ) -> pd.DataFrame:
        named = any(effort is not None for effort in (self.n, self.times, self.units))
        asked = vars(self) if named else vars(self) | {"times": AHEAD}
        return source.predict(**asked, seed=seed, progress=progress)


def forecaster(
    data: Spectrum, question: Question, models: Sequence[str], **options: Any
) -> Fit | Comparison:
    """The flexible fit; or the paper's models, if they are named, weighed by their evidence."""
    question.check(data)
    if question.units is not None:
        options["more"] = options.get("more") or "units"
    if FLEXIBLE.name not in models and models:
        return compare(data, models, replicates=0, **options)
    if set(models) - {FLEXIBLE.name}:
        raise InputError("flexible has no evidence to be averaged by. Give it as the only --model.")
    if options.pop("likelihood", None) == "augmented":
        warn("Only the paper's models have an augmented likelihood. Name one with --model.")
    return fit(data, FLEXIBLE.name, **options)


@dataclass(frozen=True)
class Outlook:
    """What goes with a table of forecasts."""

    source: Fit | Comparison
    table: pd.DataFrame
    alternatives: dict[str, pd.DataFrame]
    chao: float | None
    at_least: int | None  # the flexible model's lower bound on the total

    @classmethod
    def of(cls, source: Fit | Comparison, table: pd.DataFrame) -> "Outlook":
        first, data = source._weighted()[0][0], source.data
        chao = chao1(first.fitted) if data.min_count == 1 else None
        rng = source._rng(None, "bound")
        bound = None if first.spec.is_parametric else richness_at_least(first, rng)
        return cls(source, table, alternatives(first, table), chao, bound)

    @property
    def weights(self) -> dict[str, float]:
        return {posterior.model: weight for posterior, weight in self.source._weighted()}

    @property
    def assumption(self) -> str:
        """Where the further data are taken to come from, after the reason if that is a fallback."""
        fallback = self.source._weighted()[0][0].settings.get("fallback")
        return " ".join(filter(None, [fallback, self.table.attrs["assumption"]]))

    @property
    def method(self) -> str:
        if self.at_least is None:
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
            text += " The items include those below the cut, so they exceed the list's even now."
        return text

    @property
    def richness(self) -> str:
        name = "Chao2" if self.source._weighted()[0][0].fitted.units else "Chao1"
        chao = f" {name} gives a lower bound of {self.chao:,.0f}." if self.chao else ""
        if self.at_least is None:
            return (
                "Under these models the total number of items is infinite, so there is no "
                f"estimate of it.{chao}"
            )
        return (
            f"There are at least {self.at_least:,} items in all. Any number of very rare ones "
            f"could be unseen, so there is no estimate of the total.{chao}"
        )
