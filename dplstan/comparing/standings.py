"""Where the models stand against each other: the power laws, and their rivals."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..base import display
from ..models.catalogue import MODELS
from .assessing import Assessment
from .evidence import rank

_TIE = np.log(10)  # a Bayes factor below 10 settles nothing
_HOPELESS = 100  # in log evidence: no fault in the sampling hides a gap like this


def is_power_law(one: Assessment) -> bool:
    return bool(one.fit.spec.exponents)


def ties(ahead: Assessment, behind: Assessment) -> bool:
    error = np.hypot(ahead.evidence.se, behind.evidence.se)
    return ahead is behind or bool(ahead.lead_over(behind) < _TIE + 2 * error)


def tied(ranked: list[Assessment]) -> list[Assessment]:
    """The first, and those that the evidence cannot tell from it."""
    return [one for one in ranked if ties(ranked[0], one)]


@dataclass(frozen=True, eq=False)
class Standings:
    """Every model that was tried.

    Those named in `beside` take part in the verdict, but are not members of the comparison: they
    have no row in its table, and no weight in its forecasts.
    """

    assessed: dict[str, Assessment]
    unfitted: dict[str, str]  # why each could not be fitted
    beside: tuple[str, ...]

    @cached_property
    def members(self) -> dict[str, Assessment]:
        return {name: one for name, one in self.assessed.items() if name not in self.beside}

    def _rank(self, among: dict[str, Assessment]) -> list[Assessment]:
        log_evidence = {one.fit: one.evidence.log_evidence for one in among.values()}
        return [among[fit.model] for fit in rank(log_evidence)]

    @cached_property
    def ranked(self) -> list[Assessment]:
        """The fits that may compete, best first."""
        return self._rank(self.assessed)

    @cached_property
    def best_member(self) -> Assessment:
        return self._rank(self.members)[0]

    @property
    def power_laws(self) -> list[Assessment]:
        return [one for one in self.ranked if is_power_law(one)]

    @property
    def rivals(self) -> list[Assessment]:
        """Those that are no power law, whether or not they are members."""
        return [one for one in self.ranked if not is_power_law(one)]

    @property
    def errors(self) -> dict[str, str]:
        return {name: one.error for name, one in self.assessed.items() if one.error} | self.unfitted

    def order(self, *, beside: bool | None = None) -> list[str]:
        """The models' names, best first: all, or those that are or are not `beside`."""
        ranked = self._rank(self.members) if beside is False else self.ranked
        names = dict.fromkeys([*(one.fit.model for one in ranked), *self.assessed, *self.unfitted])
        return [name for name in names if beside in (None, name in self.beside)]

    def _is_hopeless_rival(self, one: Assessment) -> bool:
        """Whether it is far behind, and the verdict quotes it or a rival that is ahead of it."""
        return (
            one.fit.model in self.beside
            and self.ranked[0].lead_over(one) > _HOPELESS
            and any(rival.lead_over(one) >= 0 for rival in self.rivals)
        )

    @property
    def doubts(self) -> list[str]:
        """Every reason for doubt. A rival that has lost hopelessly gives none."""
        matter = [one for one in self.assessed.values() if not self._is_hopeless_rival(one)]
        doubts = [message for one in matter for message in one.fit.warnings]
        doubts += [f"{MODELS[name].label}: {why}" for name, why in self.errors.items()]
        doubts += [
            f"{one.fit.spec.label} takes no part in the verdict or the forecasts."
            for one in matter
            if one not in self.ranked
        ]
        return list(dict.fromkeys(doubts))

    def summary(self, name: str) -> dict[str, dict[str, float]]:
        return self.assessed[name].fit.summary if name in self.assessed else {}

    def scores(self, name: str, weight: float = 0.0) -> dict[str, Any]:
        one = self.assessed.get(name)
        log_evidence, se = one.evidence if one else (np.nan, np.nan)
        replicates = one.replicates if one else None
        return {
            "log_evidence": log_evidence,
            "log_evidence_se": se,
            "weight": weight,
            "ks": replicates.ks if replicates else np.nan,
            "ks_se": replicates.ks_se if replicates else np.nan,
            "ok": one.fit.ok if one else False,
            "passes_checks": one.check.passed if one and one.check else None,
        }

    def readable(self) -> dict[str, dict[str, str]]:
        """Every model's row as text, for the terminal and the report."""
        rows = {}
        for name in self.order():
            scores, summary = self.scores(name), self.summary(name)
            rows[name] = {
                "log evidence": display.with_error(
                    scores["log_evidence"], scores["log_evidence_se"], ",.2f"
                ),
                "KS": display.with_error(scores["ks"], scores["ks_se"], ".3f"),
                **{
                    p: display.interval(summary[p]) if p in summary else "-"
                    for p in ("sigma", "tau")
                },
                "ok": display.number(scores["ok"]) if summary else "failed",
            }
        return rows
