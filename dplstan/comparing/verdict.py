"""A comparison in plain words.

It answers in turn: does anything describe the data; a power law or a rival, and by how much; one
power law or two. Then it gives the figures that are worth quoting.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..base import display
from ..base.errors import EngineError
from ..sampling.diagnostics import HELD_ABOVE_ZERO
from ..sampling.posterior import Posterior
from .assessing import Assessment
from .checks import misplaced_share, misses_at_the_top, misses_in_the_body
from .exponents import exponents, in_words
from .local_exponent import describe, flexible_twin
from .standings import Standings, is_power_law, tied, ties

_BADLY = 0.03  # of the items in the wrong bin
_LOW_CROSSOVER = 10  # times the least count


class Verdict(NamedTuple):
    """`quoted` is the fit whose σ and τ it gives, if any, and `caveats` are the doubts of them."""

    sentences: Sequence[str]
    caveats: Sequence[str] = ()
    quoted: Posterior | None = None


def judge(standings: Standings) -> Verdict:
    ranked, laws, rivals = standings.ranked, standings.power_laws, standings.rivals
    winner, level = ranked[0], tied(ranked)
    # Of models that tie, the one that fits best speaks for all.
    closest = min(level, key=lambda one: (_misses_badly(one), _misses(one)))
    fits = not _misses_badly(closest)
    if fits and len(level) > 1 and _too_few(winner.fit):
        return Verdict(["The data are too few to test these models, or to tell them apart."])
    quotable = fits and any(map(is_power_law, level))
    contested = not all(map(is_power_law, level))

    sentences = [_how_well(closest) if fits else _none_fits(closest, len(ranked))]
    if len(ranked) == 1:
        sentences.append("There is no other usable fit to compare.")
    elif laws and rivals:
        sentences.append(_which_family(winner, laws, rivals, fits=fits))
    elif not quotable:
        sentences.append(f"Among these models, {_leader(ranked)}.")
    if quotable and len(laws) > 1:
        sentences.append(_how_many_laws(laws, rivals, contested=contested))
    if not winner.fit.ok:
        sentences.append(f"But the {winner.fit.spec.label} fit failed its diagnostics.")

    if quotable:
        simplest = [one for one in tied(laws) if not _has_two_laws(one)] or tied(laws)
        quoted = [one.fit for one in simplest]
        sentences.append(_estimates(quoted[0], contested=contested))
        return Verdict(sentences, _doubts(quoted), quoted[0])
    if fits:  # rivals that tie may differ widely about the total, so each has its say
        sentences += [in_words(one.fit) for one in level]
    elif not is_power_law(winner):
        words = in_words(winner.fit)
        sentences.append(f"As a rough guide only, {words[0].lower()}{words[1:]}")
    return Verdict(sentences)


def _name(one: Assessment) -> str:
    return one.fit.spec.label if is_power_law(one) else f"the {one.fit.spec.label}"


def _margin(ahead: Assessment, behind: Assessment) -> str:
    gap = max(abs(ahead.lead_over(behind)), 0.1)
    return f"{gap:,.{1 if gap < 9.95 else 0}f}"


def _too_few(fit: Posterior) -> bool:
    return fit.data.k < 10 or len(fit.data.sizes) == 1


def _has_two_laws(one: Assessment) -> bool:
    return len(one.fit.spec.exponents) == 2


def _misses(one: Assessment) -> bool:
    return not (one.check and one.check.passed)


def _misses_badly(one: Assessment) -> bool:
    """On large data every model misses by more than chance, so the size of the miss decides.

    A smaller one will do if the fit presses against σ = 0, where its power law ends. On small
    data chance alone misplaces many items, so an alarm about the largest counts is not enough.
    """
    if not one.check or not misses_in_the_body(one.check):
        return False
    pressed = any(HELD_ABOVE_ZERO in note for note in one.fit.notes)
    return one.check.misplaced >= (_BADLY / 3 if pressed else _BADLY)


def _how_well(one: Assessment) -> str:
    subject, check = f"The {one.fit.spec.label} model", one.check
    if not check:
        return f"{subject} could not be checked against the data."
    if check.passed and _too_few(one.fit):
        return "The data are too few to test any model."
    if check.passed:
        return f"{subject} describes the data: no miss exceeds chance."
    misses = [f"the data have {miss}" for miss in misses_at_the_top(check)[:1]]
    if misses_in_the_body(check):
        misses.insert(
            0, f"it puts {misplaced_share(check)} of the items in the wrong range of counts"
        )
    return f"{subject} describes the data, though not exactly: {', and '.join(misses)}."


def _none_fits(one: Assessment, compared: int) -> str:
    assert one.check
    opening = f"None of these models describes the data: even the best, {_name(one)},"
    if compared == 1:
        opening = f"The {one.fit.spec.label} model does not describe the data: it"
    text = f"{opening} puts {one.check.misplaced:.0%} of the items in the wrong range of counts"
    text += ", so do not quote its exponents." if is_power_law(one) else "."
    with suppress(EngineError):
        text += f" {describe(flexible_twin(one.fit))}"
    return text


def _which_family(
    winner: Assessment, laws: list[Assessment], rivals: list[Assessment], *, fits: bool
) -> str:
    law, rival = laws[0], rivals[0]
    margin = f"{_margin(law, rival)} in log evidence"
    if ties(winner, law) and ties(winner, rival):
        names = " or ".join(_name(one) for one in rivals if ties(winner, one))
        return (
            f"The data cannot tell a power law from {names}: {_name(law)} and {_name(rival)} are "
            f"within {margin}."
        )
    still = "" if fits else "still "
    if winner is law:
        beaten = f"its best rival, {_name(rival)}," if rivals[1:] else _name(rival)
        return f"A power law {still}beats {beaten} by {margin}."
    first, *others = tied(rivals)
    beats = f"The {first.fit.spec.label} {still}beats"
    if others:
        beats = f"The {first.fit.spec.label} and {_name(others[0])} tie, and {still}beat"
    beaten = f"the best power law, {_name(law)}," if laws[1:] else f"{_name(law)}, a power law,"
    return f"{beats} {beaten} by {margin}, so do not quote σ or τ."


def _leader(ranked: list[Assessment]) -> str:
    level = tied(ranked)
    if len(level) > 1:
        return f"{display.listing(map(_name, level))} tie"
    return f"{_name(ranked[0])} is {_margin(*ranked[:2])} ahead of {_name(ranked[1])}"


def _how_many_laws(laws: list[Assessment], rivals: list[Assessment], *, contested: bool) -> str:
    best, single = laws[0], [one for one in laws if not _has_two_laws(one)]
    if len(single) in (0, len(laws)):
        return f"Among the power laws, {_leader(laws)}."
    if ties(best, single[0]):
        opening = "If it is a power law, one" if contested else "One power law"
        return f"{opening} is enough, as a second adds no clear evidence."
    margin = f"{_margin(best, single[0])} in log evidence"
    if contested:
        return f"Among the power laws, two beat one by {margin}."
    # The figure to quote is the margin over the best alternative, so a wider one is not given.
    if rivals and rivals[0].lead_over(single[0]) > 0:
        margin = "more than that"
    double = list(filter(_has_two_laws, laws))
    return f"Two power laws beat one by {margin}" + (f"; {_leader(double)}." if double[1:] else ".")


def _estimates(fit: Posterior, *, contested: bool) -> str:
    """The growth exponent that the data have now, and then the model's limits."""
    now = display.interval(exponents(fit)["heaps_now"]).replace("(", "(95% interval ")
    text = f"σ = {display.interval(fit.summary['sigma'])} for the rarest items"
    if "tau" in fit.spec.exponents:
        text += f" and τ = {display.interval(fit.summary['tau'])} for the commonest"
    model = f"only if one assumes {fit.spec.label}" if contested else f"under {fit.spec.label}"
    return f"The distinct items now grow with a Heaps' exponent of {now}; {model}, {text}."


def _doubts(level: list[Posterior]) -> list[str]:
    """About the exponents of the first of these fits, which tie."""
    best, notes = level[0], list(level[0].notes)
    notes[1:] = [note.replace(f"Under {best.spec.label}, t", "T") for note in notes[1:]]
    crossover = exponents(best).get("crossover", {}).get("q50", math.inf)
    is_doubted = any("σ" in note for note in notes)  # one reason is enough
    if crossover < _LOW_CROSSOVER * best.data.min_count and not is_doubted:
        notes.append(
            f"With the crossover at a count of only {display.number(crossover, 2)}, σ is "
            "an extrapolation: for how fast the items grow, quote Heaps' exponent."
        )
    sigma = [fit.summary["sigma"] for fit in level]
    if any(not a["q2.5"] <= b["q50"] <= a["q97.5"] for a in sigma for b in sigma):
        each = (f"{s['q50']:.2f} under {f.spec.label}" for f, s in zip(level, sigma, strict=True))
        notes.append(f"The tied models disagree about σ: it is {display.listing(each)}.")
    return notes


def caveats(laws: list[Assessment]) -> list[str]:
    """Where the data do not settle an exponent: of the best power law, or the best with two."""
    if not laws:
        return []
    notes = _doubts([one.fit for one in tied(laws)])
    double = next(filter(_has_two_laws, laws), laws[0])
    if double is not laws[0]:
        notes += [note for note in double.fit.notes if "τ" in note]
    return notes
