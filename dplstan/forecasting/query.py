"""A question about more data, and its answer."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

from ..base.errors import InputError
from ..base.messages import Option
from ..data.spectrum import Spectrum
from .efforts import check_node_sample, least_count, true_total

if TYPE_CHECKING:  # a plain fit does not load pandas
    import pandas as pd

AHEAD = (2, 10, 100)
INDEPENDENT_ITEMS = (
    "The interval for fewer units assumes that items occur independently of each other, since the "
    "table of units is not at hand. It is too narrow if the units differ in richness."
)


@dataclass(frozen=True, kw_only=True)
class ForecastQuery:
    """The arguments of `Fit.predict`."""

    n: Any = None
    times: Any = None
    units: Any = None
    at_least: int = 1
    total: int | None = None
    backtest: bool = False
    node_share: float | None = None

    def check(self, data: Spectrum) -> None:
        """Refuse now what would be refused after the fit."""
        least_count(data, self.at_least)
        if self.node_share is not None:
            if self.names_effort or self.total is not None or self.backtest:
                raise InputError(
                    f"{Option('node_share')} forecasts the whole graph, so it takes no other "
                    "sample size, effort, total or backtest. Leave those out."
                )
            check_node_sample(data, self.node_share)
        by_ratio = self.times is not None or self.units is not None
        if self.total is not None or self.n is not None or not by_ratio:
            true_total(data, self.total)

    @property
    def names_effort(self) -> bool:
        return any(effort is not None for effort in (self.n, self.times, self.units))

    def or_ahead(self) -> Self:
        """The same; or, if it names no effort, one that looks 2, 10 and 100 times ahead."""
        return self if self.names_effort else replace(self, times=AHEAD)


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """A `table` with a row for each effort, and what is needed to read it."""

    table: "pd.DataFrame"
    total: int  # the present number of observations, which a truncated list does not hold
    at_least: int
    counted: str  # what the column k counts, in words
    scheme: str  # the kind of sampling scheme
    scheme_in_words: str
    assumes_independence: bool  # of the items, in the rows for fewer units
    ok: bool  # whether the fits behind it passed their diagnostics

    @property
    def assumption(self) -> str:
        return self.scheme_in_words + f" {INDEPENDENT_ITEMS}" * self.assumes_independence
