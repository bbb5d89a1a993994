"""A comparison in plain words."""

from collections.abc import Mapping

import numpy as np

from ..answers.evidence import Evidence
from ..answers.exponents import exponents
from ..base import display
from ..sampling.posterior import Posterior

TIE = np.log(10)  # a Bayes factor below 10 settles nothing


def _has_two_laws(fit: Posterior) -> bool:
    return "tau" in fit.draws


def which_model(ranked: list[Posterior], evidence: Mapping[str, Evidence]) -> str:
    """One sentence on the winner. `ranked` has the fits that may compete, best first."""
    best = ranked[0]
    if len(ranked) == 1:
        return f"The {best.spec.label} model is the only usable fit here, so none is compared."

    def gap(fit: Posterior) -> float:
        return evidence[best.model].log_evidence - evidence[fit.model].log_evidence

    def ties(fit: Posterior) -> bool:
        return gap(fit) < TIE + 2 * np.hypot(evidence[best.model].se, evidence[fit.model].se)

    tied = [best, *filter(ties, ranked[1:])]
    names = display.listing(fit.spec.label for fit in tied)
    if len(tied) > 1:
        winner = f"{names} tie, within {max(gap(tied[-1]), 0.1):.1f} in log evidence"
    else:
        runner_up = ranked[1]
        winner = (
            f"{names} has the most evidence, {gap(runner_up):,.1f} log units ahead of "
            f"{runner_up.spec.label}"
        )
    if not best.ok:
        winner += f", but the {best.spec.label} fit failed its diagnostics"
    single = [fit for fit in ranked if not _has_two_laws(fit)]
    if not single or len(single) == len(ranked):
        return f"Among these models, {winner}."
    if single[0] in tied:
        if best.data.k < 10 or len(best.data.sizes) == 1:
            return f"The data are too few to tell one power law from two: {winner}."
        return f"One power law is enough, as a second adds no clear evidence: {winner}."
    return f"Two power laws beat one, by {gap(single[0]):,.0f} in log evidence; {winner}."


def estimates(fit: Posterior) -> str:
    """One sentence on the estimates."""
    sigma = f"σ = {display.interval(fit.summary['sigma'])} for rare items"
    if not _has_two_laws(fit):
        return f"Under {fit.spec.label}, with a 95% interval, {sigma}."
    text = f"{sigma} and τ = {display.interval(fit.summary['tau'])} for common ones"
    if crossover := exponents(fit).get("crossover"):
        text += f", crossing over at a count of {display.interval(crossover)}"
    return f"Under {fit.spec.label}, with 95% intervals, {text}."


def caveats(ranked: list[Posterior]) -> list[str]:
    """The priors' part in the best fit, and in the best fit with two power laws."""
    notes = list(ranked[0].notes)
    double = next(filter(_has_two_laws, ranked), ranked[0])
    if double is not ranked[0]:
        notes += [note for note in double.notes if "τ" in note]
    return notes
