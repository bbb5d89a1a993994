"""Priors: independent normals on the parameters' unconstrained scales."""

import math
from dataclasses import dataclass, fields
from typing import Any

from ..base.errors import InputError, check_choice
from . import parameters
from .parameters import Normal


@dataclass(frozen=True, kw_only=True)
class Priors:
    """The mean and standard deviation of each normal prior. A model uses the ones that it needs.

    Parameters
    ----------
    logit_sigma : pair of float
        For log(sigma / (1 - sigma)), in the models that keep sigma above 0.
    log_delta : pair of float
        For log(tau - max(sigma, 0)), in GBFRY and beta prime.
    log_eta, log_theta : pair of float
        For the log of the total mass, and of Pitman-Yor's concentration.
    log_tau, log_beta, log_scale : pair of float
        For the mixtures' heavy atoms: the logs of their exponent, their number and their scale.
    log_spread, log_shape : pair of float
        For the log of the lognormal's standard deviation, and of the negative binomial's shape.
    log1m_sigma : pair of float
        For log(1 - sigma), in the signed models.

    Examples
    --------
    >>> Priors(log_eta=(0, 1)).log_eta
    (0.0, 1.0)
    """

    logit_sigma: Normal = parameters.SIGMA.default_prior
    log_delta: Normal = parameters.TAU_ABOVE_SIGMA.default_prior
    log_eta: Normal = parameters.ETA.default_prior
    log_theta: Normal = parameters.THETA.default_prior
    log_tau: Normal = parameters.TAU.default_prior
    log_beta: Normal = parameters.BETA.default_prior
    log_scale: Normal = parameters.SCALE.default_prior
    log_spread: Normal = parameters.SPREAD.default_prior
    log_shape: Normal = parameters.SHAPE.default_prior
    log1m_sigma: Normal = parameters.SIGNED_SIGMA.default_prior

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, _normal(field.name, getattr(self, field.name)))


def _normal(name: str, value: Any) -> Normal:
    try:
        mean, sd = map(float, value)
        if math.isfinite(mean) and 1e-6 <= sd < math.inf and not isinstance(value, str):
            return mean, sd
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"The prior {name} must be a finite mean and a positive standard deviation, "
        f"such as (0, 1), not {value!r}."
    )


PRESETS = {"default": Priors(), "paper": Priors(log_eta=(0, 1), log_theta=(0, 1))}


def as_priors(priors: "str | Priors") -> Priors:
    if isinstance(priors, Priors):
        return priors
    check_choice("priors", priors, PRESETS)
    return PRESETS[priors]


def changed(priors: "str | Priors") -> list[str]:
    """The priors that a user has set one by one, which none of the presets has."""
    given = vars(as_priors(priors)).items()
    return [k for k, v in given if all(getattr(preset, k) != v for preset in PRESETS.values())]
