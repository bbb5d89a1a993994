"""Notes on where the prior, more than the data, sets a parameter."""

import numpy as np

from ..base.messages import Diagnostic, Option, has_code
from ..base.numerics import Array
from ..models.catalogue import SIGNED
from ..models.model import Model
from ..models.parameters import SIGMA, Normal, Parameter
from ..models.priors import Priors
from ..models.transforms import unconstrain

SIGMA_AT_ZERO = "sigma_at_zero"
TRY_SIGNED = "try_signed"
_NEAR_BOUND = -14
_CONFLICT = 3  # standard deviations of the prior
_PULL = 10  # in log likelihood for each standard deviation of the default prior


def _is_held_above_zero(sigma: Array, logit: Array, prior: Normal) -> bool:
    """The likelihood is about normal in sigma, so the prior moved it by variance times slope."""
    mean, sd = prior
    slope = (2 * sigma - 1 - (logit - mean) / sd**2) / (sigma * (1 - sigma))
    unpulled = sigma.mean() - sigma.var() * slope.mean()
    return bool(unpulled < 2 * sigma.std() and np.median(logit) < mean - sd)


def _conflicts(values: Array, prior: Normal, default: Normal) -> bool:
    """Whether the data pull hard against a user's prior, though it may be too narrow to yield.

    The mean slope of the log likelihood balances that of the log prior. Under a very narrow prior
    that slope is lost in Monte Carlo error, so it must stand out from that too.
    """
    shift = abs(values.mean() - prior[0]) / prior[1]
    pulls = shift / prior[1] * default[1] > _PULL and shift > 0.25
    return prior != default and bool(shift > _CONFLICT or pulls)


def _note(parameter: Parameter, draws: dict[str, Array], prior: Normal) -> tuple[str, str] | None:
    """The code and the template of the note about one parameter, if it needs one."""
    values = unconstrain(parameter, draws)
    if parameter is SIGMA and _is_held_above_zero(draws["sigma"], values, prior):
        return SIGMA_AT_ZERO, (
            "the prior holds σ above zero, and the data press against that limit. They may favour "
            "a negative σ, which means a finite number of items"
        )
    if _conflicts(values, prior, parameter.default_prior):
        return "prior_conflict", (
            "the prior that you gave for {prior} conflicts with the data, which pull {symbol} "
            + ("higher" if values.mean() > prior[0] else "lower")
        )
    # The ratio of variances is how far the estimate follows a shift in the prior's mean.
    if values.var() <= parameter.prior_share * prior[1] ** 2:
        return None
    if prior[1] < parameter.default_prior[1] / 2:
        return "prior_decides", "the narrow prior that you gave decides {symbol}"
    if parameter.name == "tau":
        return (
            "prior_decides",
            "the prior decides τ: the data say little about the common items' law",
        )
    return "prior_decides", "the prior, as much as the data, decides {symbol}"


def prior_notes(spec: Model, draws: dict[str, Array], priors: Priors) -> list[Diagnostic]:
    """Each note has the `parameter` that it is about among its figures."""
    notes = []
    for one in spec.parameters:
        if one.symbol and (found := _note(one, draws, getattr(priors, one.prior))):
            figures = {"parameter": one.name, "symbol": one.symbol, "prior": one.prior}
            template = "Under {model}, " + found[1] + "."
            notes.append(Diagnostic(found[0], template, model=spec.label, **figures))
    if has_code(notes, SIGMA_AT_ZERO):
        signed = f"{spec.name}_signed" if f"{spec.name}_signed" in SIGNED else "gbfry_signed"
        template = "To let σ be of either sign, use {model}."
        notes.append(Diagnostic(TRY_SIGNED, template, model=Option("model", signed)))
    if spec.is_signed and np.quantile(draws["sigma"], 0.025) < _NEAR_BOUND:
        template = (
            "Under {model}, σ reaches its lower bound of -20. The weights then have a sharp lower "
            "end, and the data say only that σ is far below 0."
        )
        notes.append(Diagnostic("sigma_at_bound", template, model=spec.label, parameter="sigma"))
    return notes
