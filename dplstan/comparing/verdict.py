"""A comparison in plain words.

It asks whether any model describes the data, whether a power law beats the alternative models, and
whether two power laws beat one. Then it gives the figures that are worth quoting.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ..base import display
from ..base.errors import EngineError
from ..base.messages import Diagnostic, has_code
from ..sampling.posterior import Posterior
from ..sampling.prior_sensitivity import SIGMA_AT_ZERO, TRY_SIGNED
from .checks import fails_in_the_body, misfits_at_the_top, misplaced_share
from .evaluation import Evaluation
from .exponents import exponents, parameters_in_words, sign_in_words
from .local_exponent import describe, refit_flexible
from .ranking import Ranking, is_own, is_power_law, tied, ties

_BADLY = 0.03  # of the items in the wrong bin
_LOW_CROSSOVER = 10  # times the least count


class Verdict(NamedTuple):
    """`quoted` is the fit whose σ and τ it gives, if any, and `caveats` qualify those."""

    sentences: Sequence[str]
    caveats: Sequence[Diagnostic] = ()
    quoted: Posterior | None = None


@lru_cache(maxsize=2)  # it may need a flexible fit
def judge(ranking: Ranking) -> Verdict:
    ranked, laws, alternatives = ranking.ranked, ranking.power_laws, ranking.other_laws
    winner, level = ranked[0], tied(ranked)
    # Of models that tie, the one that fits best speaks for all.
    closest = min(level, key=lambda one: (_fails_badly(one), _fails_checks(one)))
    fits = not _fails_badly(closest)
    if fits and len(level) > 1 and _too_few(winner.fit):
        return Verdict(["The data are too few to test these models, or to tell them apart."])
    if any(map(is_own, ranked)):
        opening = _how_well(closest) if fits else _none_fits(closest, len(ranked))
        law = next((one.fit for one in level if fits and is_power_law(one)), None)
        return Verdict([opening, *_with_own_models(ranked)], quoted=law)
    quotable = fits and any(map(is_power_law, level))
    contested = not all(map(is_power_law, level))

    sentences = [_how_well(closest) if fits else _none_fits(closest, len(ranked))]
    if len(ranked) == 1:
        sentences.append("There is no other usable fit to compare.")
    elif laws and alternatives:
        sentences.append(_which_family(winner, laws, alternatives, fits=fits))
    elif not quotable:
        sentences.append(f"Among these models, {_leader(ranked)}.")
    if quotable and len(laws) > 1 and not _is_finite(laws[0]):
        sentences.append(_how_many_laws(laws, alternatives, contested=contested))
    if not winner.fit.ok:
        sentences.append(f"But the {winner.fit.spec.label} fit failed its diagnostics.")

    if quotable:
        simplest = [one for one in tied(laws) if not _has_two_laws(one)] or tied(laws)
        quoted = [one.fit for one in simplest]
        sentences.append(_estimates(quoted[0], contested=contested))
        sentences += _sign(level)
        return Verdict(sentences, _caveats(quoted, laws), quoted[0])
    if fits:  # alternatives that tie may differ widely about the total, so all are given
        sentences += [parameters_in_words(one.fit) for one in level]
    elif not is_power_law(winner):
        words = parameters_in_words(winner.fit)
        sentences.append(f"As a rough guide only, {words[0].lower()}{words[1:]}")
    return Verdict(sentences + _sign(level))


def _with_own_models(ranked: list[Evaluation]) -> list[str]:
    """Where a user's models stand, and the estimates of those that lead."""
    first, level = ranked[0], tied(ranked)
    sentences = [f"Among these models, {_leader(ranked)}."] if ranked[1:] else []
    sentences += [
        f"The best model beats {one.fit.spec.label}, with {_bayes_factor(first, one)}."
        for one in ranked[max(len(level), 2) :]
        if is_own(one)
    ]
    if not first.fit.ok:
        sentences.append(f"But the {first.fit.spec.label} fit failed its diagnostics.")
    return sentences + [parameters_in_words(one.fit) for one in level[:3]] + _sign(level)


def _is_finite(one: Evaluation) -> bool:
    chance = one.fit.p_sigma_positive
    return chance is not None and chance < 0.5


def _sign(level: list[Evaluation]) -> list[str]:
    """What the sign of σ means, under the best of these models that leaves it free."""
    signed = sorted((x for x in level if x.fit.spec.is_signed), key=lambda x: not is_power_law(x))
    return [sign_in_words(one.fit) for one in signed[:1]]


def _name(one: Evaluation) -> str:
    return one.fit.spec.label if is_power_law(one) or is_own(one) else f"the {one.fit.spec.label}"


def _margin(ahead: Evaluation, behind: Evaluation) -> str:
    gap = max(abs(ahead.lead_over(behind)), 0.1)
    return f"{gap:,.{1 if gap < 9.95 else 0}f}"


def _bayes_factor(ahead: Evaluation, behind: Evaluation) -> str:
    return f"a log Bayes factor of {_margin(ahead, behind)}"


def _too_few(fit: Posterior) -> bool:
    return fit.data.k < 10 or len(fit.data.sizes) == 1


def _has_two_laws(one: Evaluation) -> bool:
    return len(one.fit.spec.exponents) == 2


def _fails_checks(one: Evaluation) -> bool:
    return not (one.check and one.check.passed)


def _fails_badly(one: Evaluation) -> bool:
    """On large data every model fails its checks, so the size of the misfit decides.

    A smaller misfit is enough if σ is near 0, where the power law ends. On small data, chance alone
    misplaces many items, so a failed check of the largest counts is not enough.
    """
    if not one.check or not fails_in_the_body(one.check):
        return False
    pressed = has_code(one.fit.notes, SIGMA_AT_ZERO)
    return one.check.misplaced >= (_BADLY / 3 if pressed else _BADLY)


def _how_well(one: Evaluation) -> str:
    subject, check = f"The {one.fit.spec.label} model", one.check
    if not check:
        return f"{subject} could not be checked against the data."
    if check.passed and _too_few(one.fit):
        return "The data are too few to test any model."
    if check.passed:
        return f"{subject} passes the posterior predictive checks."
    misfits = [f"the data have {misfit}" for misfit in misfits_at_the_top(check)[:1]]
    if fails_in_the_body(check):
        misfits.insert(
            0, f"it puts {misplaced_share(check)} of the items in the wrong range of counts"
        )
    return f"{subject} describes the data, though not exactly: {', and '.join(misfits)}."


def _none_fits(one: Evaluation, compared: int) -> str:
    assert one.check
    opening = f"None of these models describes the data: even the best, {_name(one)},"
    if compared == 1:
        opening = f"The {one.fit.spec.label} model does not describe the data: it"
    text = f"{opening} puts {one.check.misplaced:.0%} of the items in the wrong range of counts"
    text += ", so do not quote its exponents." if is_power_law(one) else "."
    with suppress(EngineError):
        text += f" {describe(refit_flexible(one.fit))}"
    return text


def _which_family(
    winner: Evaluation, laws: list[Evaluation], alternatives: list[Evaluation], *, fits: bool
) -> str:
    law, other = laws[0], alternatives[0]
    factor = _bayes_factor(law, other)
    if ties(winner, law) and ties(winner, other):
        names = " or ".join(_name(one) for one in alternatives if ties(winner, one))
        return (
            f"The data cannot tell a power law from {names}: the log Bayes factor between "
            f"{_name(law)} and {_name(other)} is only {_margin(law, other)}."
        )
    still = "" if fits else "still "
    if winner is law:
        beaten = f"the best alternative model, {_name(other)}" if alternatives[1:] else _name(other)
        return f"A power law {still}beats {beaten}, with {factor}."
    first, *rest = tied(alternatives)
    beats = f"The {first.fit.spec.label} {still}beats"
    if rest:
        beats = f"The {first.fit.spec.label} and {_name(rest[0])} tie, and {still}beat"
    beaten = f"the best power law, {_name(law)}" if laws[1:] else f"{_name(law)}, a power law"
    return f"{beats} {beaten}, with {factor}, so do not quote σ or τ."


def _leader(ranked: list[Evaluation]) -> str:
    level = tied(ranked)
    if len(level) > 1:
        return f"{display.listing(map(_name, level))} tie"
    return f"{_name(ranked[0])} beats {_name(ranked[1])}, with {_bayes_factor(*ranked[:2])}"


def _how_many_laws(
    laws: list[Evaluation], alternatives: list[Evaluation], *, contested: bool
) -> str:
    best, single = laws[0], [one for one in laws if not _has_two_laws(one)]
    if len(single) in (0, len(laws)):
        return f"Among the power laws, {_leader(laws)}."
    if ties(best, single[0]):
        opening = "If it is a power law, one" if contested else "One power law"
        return f"{opening} is enough, as a second adds no clear evidence."
    margin = f", with {_bayes_factor(best, single[0])}"
    if contested:
        return f"If it is a power law, two beat one{margin}."
    # The figure to quote is the margin over the best alternative, so a wider one is not given.
    if alternatives and alternatives[0].lead_over(single[0]) > 0:
        margin = " by a wider margin"
    double = list(filter(_has_two_laws, laws))
    among = f" Among the double power laws, {_leader(double)}." if double[1:] else ""
    return f"Two power laws beat one{margin}.{among}"


def _estimates(fit: Posterior, *, contested: bool) -> str:
    """The growth exponent that the data have now, and then the model's limits."""
    now = display.interval(exponents(fit)["heaps_now"]).replace("(", "(95% interval ")
    text = f"σ = {display.interval(fit.summary['sigma'])} for the rarest items"
    if "tau" in fit.spec.exponents:
        text += f" and τ = {display.interval(fit.summary['tau'])} for the commonest"
    model = f"Only if one assumes {fit.spec.label}" if contested else f"Under {fit.spec.label}"
    return f"The number of items now grows with a Heaps' exponent of {now}. {model}, {text}."


def _about(parameter: str, notes: Iterable[Diagnostic]) -> list[Diagnostic]:
    return [note for note in notes if note.figures.get("parameter") == parameter]


def _caveats(level: list[Posterior], laws: list[Evaluation]) -> list[Diagnostic]:
    """About the exponents of the first of these fits, which tie."""
    best, notes = level[0], list(level[0].notes)
    if any(one.fit.spec.is_signed for one in laws):
        notes = [note for note in notes if note.code != TRY_SIGNED]
    crossover = exponents(best).get("crossover", {}).get("q50", math.inf)
    if crossover < _LOW_CROSSOVER * best.data.min_count and not _about("sigma", notes):
        template = (
            "The two power laws meet at a count of only {count}, so σ is an extrapolation. To say "
            "how fast new items appear, quote Heaps' exponent."
        )
        notes.append(Diagnostic("low_crossover", template, count=display.number(crossover, 2)))
    sigma = [fit.summary["sigma"] for fit in level]
    if any(not a["q2.5"] <= b["q50"] <= a["q97.5"] for a in sigma for b in sigma):
        each = (f"{s['q50']:.2f} under {f.spec.label}" for f, s in zip(level, sigma, strict=True))
        template = "The tied models disagree about σ: it is {values}."
        notes.append(Diagnostic("models_disagree", template, values=display.listing(each)))
    return notes


def caveats(laws: list[Evaluation]) -> list[Diagnostic]:
    """Where the data do not settle an exponent: of the best power law, or the best with two."""
    if not laws:
        return []
    notes = _caveats([one.fit for one in tied(laws)], laws)
    double = next(filter(_has_two_laws, laws), laws[0])
    return notes + (_about("tau", double.fit.notes) if double is not laws[0] else [])
