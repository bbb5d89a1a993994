"""A comparison in plain words."""

from collections.abc import Mapping

import numpy as np

from ..base import display
from ..sampling.diagnostics import HELD_ABOVE_ZERO
from ..sampling.posterior import Posterior
from .checks import Check
from .evidence import Evidence
from .exponents import exponents

TIE = np.log(10)  # a Bayes factor below 10 settles nothing
BADLY = 0.03  # of the items in the wrong bin
LOW_CROSSOVER = 10  # times the least count


def _has_two_laws(fit: Posterior) -> bool:
    return "tau" in fit.draws


def _tied(ranked: list[Posterior], evidence: Mapping[str, Evidence]) -> list[Posterior]:
    best = evidence[ranked[0].model]

    def ties(fit: Posterior) -> bool:
        own = evidence[fit.model]
        return best.log_evidence - own.log_evidence < TIE + 2 * np.hypot(best.se, own.se)

    return [ranked[0], *filter(ties, ranked[1:])]


def misses_badly(fit: Posterior, check: Check) -> bool:
    """On large data every model misses by more than chance, so the size of the miss decides.

    A smaller one will do if the fit presses against σ = 0, where its power law ends.
    """
    pressed = any(HELD_ABOVE_ZERO in note for note in fit.notes)
    return not check.passed and check.misplaced >= (BADLY / 3 if pressed else BADLY)


def none_fits(check: Check, compared: int, shape: str) -> str:
    which = f"None of these models describes the data: even the best, {check.label},"
    return (
        f"{which if compared > 1 else f'The {check.label} model does not describe the data: it'} "
        f"puts {check.misplaced:.0%} of the items in the wrong range of counts, so do not quote "
        f"its exponents. {shape}"
    ).strip()


def which_model(ranked: list[Posterior], evidence: Mapping[str, Evidence], *, fits: bool) -> str:
    """One sentence on the winner. `ranked` has the fits that may compete, best first.

    Unless the winner `fits`, nothing is said of how many power laws there are.
    """
    best = ranked[0]
    if len(ranked) == 1:
        return f"The {best.spec.label} model is the only usable fit here, so none is compared."

    def gap(fit: Posterior) -> float:
        return evidence[best.model].log_evidence - evidence[fit.model].log_evidence

    tied = _tied(ranked, evidence)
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
    if not fits or not single or len(single) == len(ranked):
        return f"Among these models, {winner}."
    if single[0] in tied:
        if best.data.k < 10 or len(best.data.sizes) == 1:
            return f"The data are too few to tell one power law from two: {winner}."
        return f"One power law is enough, as a second adds no clear evidence: {winner}."
    return f"Two power laws beat one, by {gap(single[0]):,.0f} in log evidence; {winner}."


def estimates(fit: Posterior) -> str:
    """The growth exponent that the data have now, and then the model's limits."""
    found = exponents(fit)
    now = (
        "At the present size, the distinct items grow with a Heaps' exponent of "
        f"{display.interval(found['heaps_now']).replace('(', '(95% interval ')}."
    )
    text = f"σ = {display.interval(fit.summary['sigma'])} for the rarest items"
    if _has_two_laws(fit):
        text += f" and τ = {display.interval(fit.summary['tau'])} for the commonest"
    if crossover := found.get("crossover"):
        text += f", crossing over at a count of {display.interval(crossover)}"
    limits = "limits are" if _has_two_laws(fit) else "limit is"
    return f"{now} Under {fit.spec.label}, the {limits} {text}."


def _doubts_about_sigma(tied: list[Posterior]) -> list[str]:
    best, notes = tied[0], []
    crossover = exponents(best).get("crossover")
    if crossover and crossover["q50"] < LOW_CROSSOVER * best.data.min_count:
        notes.append(
            f"The crossover is at a count of only {display.number(crossover['q50'], 2)}, so σ is "
            "an extrapolation to items rarer than any in the data. For how fast the items grow, "
            "quote Heaps' exponent at the present size."
        )
    sigma = [fit.summary["sigma"] for fit in tied]
    if any(not a["q2.5"] <= b["q50"] <= a["q97.5"] for a in sigma for b in sigma):
        each = (f"{s['q50']:.2f} under {f.spec.label}" for f, s in zip(tied, sigma, strict=True))
        notes.append(f"The tied models disagree about σ: it is {display.listing(each)}.")
    return notes


def caveats(ranked: list[Posterior], evidence: Mapping[str, Evidence]) -> list[str]:
    """Where the data do not settle an exponent: of the best fit, or the best with two laws."""
    notes = [*ranked[0].notes, *_doubts_about_sigma(_tied(ranked, evidence))]
    double = next(filter(_has_two_laws, ranked), ranked[0])
    if double is not ranked[0]:
        notes += [note for note in double.notes if "τ" in note]
    return notes
