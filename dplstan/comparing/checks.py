"""Posterior predictive checks: does the model fit, and if not, where does it fail?

With a draw's u held fixed, the number of items in any range of counts is Poisson, with a mean
that is a difference of psi at two thresholds. So no single item need be drawn, whatever K is.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from ..base import display
from ..base.numerics import Array
from ..models.draws import Draws
from ..sampling.posterior import Posterior
from .replicates import count_at_rank, items_from

if TYPE_CHECKING:  # `compare` loads pandas while its first model samples
    import pandas as pd

FALSE_ALARMS = 0.05  # for all the statistics together, by Bonferroni's bound
_DRAWS, _REPLICATES_A_DRAW = 200, 25


@dataclass(frozen=True, eq=False, repr=False)
class Check:
    """The posterior predictive checks of one model, as `Fit.check` returns them.

    Attributes
    ----------
    table : DataFrame
        For each statistic: ``observed``, the replicates' median (``expected``) and 95% interval,
        ``excess`` (observed / expected - 1), the ``p_value``, and whether it fails (``alarm``).
    bins : DataFrame
        The same for the items with counts from ``low`` to ``high``; the last bin has no end.
    """

    label: str
    table: "pd.DataFrame"
    bins: "pd.DataFrame"

    @property
    def passed(self) -> bool:
        """Whether every p-value is at least 5%, after Bonferroni's correction."""
        return not self.table["alarm"].any()

    @property
    def misplaced(self) -> float:
        """The share of items that the model puts in the wrong bin: a total variation distance."""
        gap = self.bins["observed"] - self.bins["expected"]
        return float(gap.abs().sum() / (2 * self.bins["observed"].sum()))

    @property
    def verdict(self) -> str:
        """Whether the model fits, in words, with its largest misfits."""
        if self.passed:
            return f"The {self.label} model passes the posterior predictive checks."
        worst = self.bins[self.bins["alarm"]].sort_values("z", key=abs, ascending=False).head(2)
        misfits = [
            f"{_more(row['excess'])} items {_seen(row['low'], row['high'])} than expected"
            for _, row in worst.iterrows()
        ]
        misfits += misfits_at_the_top(self)[:1]
        details = f" The data have {display.listing(misfits)}." if misfits else ""
        return (
            f"The {self.label} model fails the posterior predictive checks. It puts "
            f"{misplaced_share(self)} of the items in the wrong range of counts.{details}"
        )

    def to_dict(self) -> dict[str, Any]:
        """The checks as plain values.

        Returns
        -------
        dict
        """
        return {
            "passed": self.passed,
            "verdict": self.verdict,
            "misplaced": self.misplaced,
            "statistics": self.table.to_dict("index"),
            "bins": self.bins.to_dict("records"),
        }

    def __repr__(self) -> str:
        return f"{self.verdict}\n{display.text_table(self.table.to_dict('index'))}"

    def _repr_html_(self) -> str:
        return display.html([self.verdict], self.table)


def misplaced_share(check: Check) -> str:
    return display.percent(check.misplaced).lstrip("+")


def fails_in_the_body(check: Check) -> bool:
    """Whether an alarm is about the numbers of items, and not only the largest counts."""
    return bool(check.table["alarm"].sum() > len(misfits_at_the_top(check)))


def misfits_at_the_top(check: Check) -> list[str]:
    return [
        f"a {name} of {row['observed']:,.0f} where {row['expected']:,.0f} is expected "
        f"({display.percent(row['excess'])})"
        for name, row in check.table[check.table["alarm"]].iterrows()
        if str(name).endswith("largest count")
    ]


def _more(excess: float) -> str:
    if excess > 99:
        return "over 100 times as many"
    return f"{display.percent(excess)[1:]} {'more' if excess > 0 else 'fewer'}"


def _seen(low: float, high: float) -> str:
    if high == 1:
        return "seen once"
    return f"seen {low:,.0f} " + ("times or more" if np.isinf(high) else f"to {high:,.0f} times")


def _row(observed: float, replicates: Array, p_value: float) -> dict[str, float]:
    low, expected, high = np.quantile(replicates, [0.025, 0.5, 0.975])
    return {
        "observed": observed,
        "expected": expected,
        "q2.5": low,
        "q97.5": high,
        "excess": observed / expected - 1 if expected > 0 else np.nan,
        "p_value": min(p_value, 1.0),
    }


def _poisson_p(at_least: int, means: Array, at_most: int, other_means: Array) -> float:
    """Twice the smaller of two Poisson tails, each averaged over the draws."""
    upper = scipy.special.gammainc(at_least, means).mean() if at_least else 1.0
    return 2 * min(upper, scipy.special.gammaincc(at_most + 1, other_means).mean())


def _deviance(counts: Array, means: Array) -> Array:
    return 2 * scipy.special.kl_div(counts, means).sum(axis=-1)


def _psi(fit: Posterior, draws: Draws, least: Array) -> Array:
    """The expected items with each count or more, with shape (draw, count)."""
    return fit.spec.items_from(draws, fit.fitted, least)


def _largest(
    fit: Posterior, draws: Draws, rank: int, least: Array, psi: Array, rng: np.random.Generator
) -> dict[str, float]:
    """The count at a rank. It is x or more if that many items are, which is a Poisson tail."""
    observed = float(count_at_rank(fit.fitted, np.array([rank]))[0])
    at, above = _psi(fit, draws, np.array([observed, observed + 1])).T
    arrivals = np.log(rng.gamma(rank, size=(len(psi), _REPLICATES_A_DRAW)))
    log_psi = np.log(np.maximum(psi, 1e-300))
    log_counts = [
        np.interp(-g, -row, np.log(least)) for g, row in zip(arrivals, log_psi, strict=True)
    ]
    counts = np.floor(np.exp(log_counts) + 1e-9)
    return _row(observed, counts, _poisson_p(rank, at, rank - 1, above))


def _bins(edges: Array, observed: Array, means: Array, replicates: Array) -> "pd.DataFrame":
    import pandas as pd

    rows = [
        _row(count, replicates[..., j], _poisson_p(count, means[:, j], count, means[:, j]))
        for j, count in enumerate(observed)
    ]
    bins = pd.DataFrame({"low": edges, "high": np.append(edges[1:] - 1, np.inf)}).join(
        pd.DataFrame(rows)
    )
    bins["expected"] = means.mean(axis=0)
    bins["excess"] = observed / bins["expected"] - 1
    bins["z"] = (observed - bins["expected"]) / np.sqrt(bins["expected"] + means.var(axis=0) + 1)
    bins["alarm"] = bins["p_value"] < FALSE_ALARMS / len(bins)
    return bins


def check(fit: Posterior, rng: np.random.Generator) -> Check:
    data, draws = fit.fitted, fit.pick(_DRAWS, rng)
    # Half octaves through the data, then longer steps through the counts that replicates reach.
    octaves = int(np.log2(data.largest / data.min_count)) + 2
    steps = np.append(np.arange(0, octaves, 0.5), octaves + 3 * np.arange(8))
    least = np.unique(np.round(data.min_count * 2.0**steps))
    least = np.union1d(least, [data.units, data.units + 1]) if data.units else least
    psi = _psi(fit, draws, least)
    pooled = data.source.open_ended and fit.spec.takes_units  # its top counts are unknown

    is_edge = np.isin(least, data.min_count * 2.0 ** np.arange(octaves))
    is_edge[2:] &= np.maximum(items_from(data, least), np.median(psi, axis=0))[2:] >= 5
    if pooled or data.units:
        is_edge &= least <= (data.units or data.largest)
    edges = least[is_edge]
    observed = -np.diff(items_from(data, edges), append=0)
    means = np.maximum(-np.diff(psi[:, is_edge], append=0), 1e-12)
    replicates = rng.poisson(means, size=(_REPLICATES_A_DRAW, *means.shape)).astype(float)
    bins = _bins(edges, observed, means, replicates)

    first = "singletons" if data.min_count == 1 else "items in the first bin"
    rows = {first: _row(observed[0], replicates[..., 0], bins["p_value"][0])}
    if not pooled:
        rows["largest count"] = _largest(fit, draws, 1, least, psi, rng)
    if data.k >= 20 and not pooled:
        rows["tenth largest count"] = _largest(fit, draws, 10, least, psi, rng)
    actual, replicated = _deviance(observed, means), _deviance(replicates, means)
    p_value = (1 + (replicated >= actual).sum()) / (1 + replicated.size)
    rows["binned deviance"] = _row(float(np.median(actual)), replicated, p_value)

    table = display.frame(rows, "statistic")
    table["alarm"] = table["p_value"] < FALSE_ALARMS / len(table)
    return Check(fit.spec.label, table, bins)
