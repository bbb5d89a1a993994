"""Where the models stand against each other: the power laws, and the alternatives."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..base import display
from ..base.messages import Diagnostic
from ..models.catalogue import ALL_MODELS
from .evaluation import Evaluation
from .evidence import rank

_TIE = np.log(10)  # a Bayes factor below 10 settles nothing
_HOPELESS = 100  # in log evidence: no fault in the sampling hides a gap like this


def is_power_law(one: Evaluation) -> bool:
    """With σ < 0 the rare items have none, so it then takes a τ."""
    exponents, chance = one.fit.spec.exponents, one.fit.p_sigma_positive
    return "tau" in exponents or (bool(exponents) and (chance is None or chance > 0.5))


def is_own(one: Evaluation) -> bool:
    """Whether it is a user's program, of whose form nothing is known."""
    return bool(one.fit.spec.source)


def ties(ahead: Evaluation, behind: Evaluation) -> bool:
    error = np.hypot(ahead.evidence.se, behind.evidence.se)
    return ahead is behind or bool(ahead.lead_over(behind) < _TIE + 2 * error)


def tied(ranked: list[Evaluation]) -> list[Evaluation]:
    """The first, and those that the evidence cannot tell from it."""
    return [one for one in ranked if ties(ranked[0], one)]


@dataclass(frozen=True, eq=False)
class Ranking:
    """Every model that was tried.

    The `alternatives` take part in the verdict, but are not members of the comparison: they
    have no row in its table, and no weight in its forecasts.
    """

    evaluated: dict[str, Evaluation]
    unfitted: dict[str, str]  # why each could not be fitted
    alternatives: tuple[str, ...]

    @cached_property
    def members(self) -> dict[str, Evaluation]:
        return {name: one for name, one in self.evaluated.items() if name not in self.alternatives}

    def _rank(self, among: dict[str, Evaluation]) -> list[Evaluation]:
        log_evidence = {one.fit: one.evidence.log_evidence for one in among.values()}
        return [among[fit.model] for fit in rank(log_evidence)]

    @cached_property
    def ranked(self) -> list[Evaluation]:
        """The fits that may compete, best first."""
        return self._rank(self.evaluated)

    @cached_property
    def best_member(self) -> Evaluation:
        return self._rank(self.members)[0]

    @property
    def power_laws(self) -> list[Evaluation]:
        return [one for one in self.ranked if is_power_law(one)]

    @property
    def other_laws(self) -> list[Evaluation]:
        """Those that are no power law, whether or not they are members."""
        return [one for one in self.ranked if not (is_power_law(one) or is_own(one))]

    @property
    def errors(self) -> dict[str, str]:
        return {
            name: one.error for name, one in self.evaluated.items() if one.error
        } | self.unfitted

    def order(self, *, alternative: bool | None = None) -> list[str]:
        """The models' names, best first: all, or only the alternatives, or only the members."""
        ranked = self._rank(self.members) if alternative is False else self.ranked
        names = dict.fromkeys([*(one.fit.model for one in ranked), *self.evaluated, *self.unfitted])
        return [name for name in names if alternative in (None, name in self.alternatives)]

    def _is_hopeless_alternative(self, one: Evaluation) -> bool:
        """Whether it is far behind, and the verdict quotes it or another that is ahead of it."""
        return (
            one.fit.model in self.alternatives
            and self.ranked[0].lead_over(one) > _HOPELESS
            and any(other.lead_over(one) >= 0 for other in self.other_laws)
        )

    @property
    def warnings(self) -> list[Diagnostic]:
        """Every reason for doubt. An alternative that has lost hopelessly gives none."""
        matter = [one for one in self.evaluated.values() if not self._is_hopeless_alternative(one)]
        found = [warning for one in matter for warning in one.fit.warnings]
        for name, why in self.errors.items():
            found.append(Diagnostic.of_text("failed", why).about(self.labels[name]))
        template = "{model} takes no part in the verdict or the forecasts."
        found += [
            Diagnostic("not_ranked", template, model=one.fit.spec.label)
            for one in matter
            if one not in self.ranked
        ]
        return list(dict.fromkeys(found))

    @cached_property
    def labels(self) -> dict[str, str]:
        fitted = {name: one.fit.spec.label for name, one in self.evaluated.items()}
        return {name: spec.label for name, spec in ALL_MODELS.items()} | fitted

    def summary(self, name: str) -> dict[str, dict[str, float]]:
        return self.evaluated[name].fit.summary if name in self.evaluated else {}

    def scores(self, name: str, weight: float = 0.0) -> dict[str, Any]:
        one = self.evaluated.get(name)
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
