"""Priors: independent normals on the parameters' unconstrained scales."""

import math
from dataclasses import dataclass, fields
from typing import Any

from ..base.errors import InputError, check_choice

Normal = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Priors:
    """The mean and standard deviation of each normal prior. A model uses the ones that it needs.

    `log_delta` is the prior of log(tau - sigma), for GBFRY and beta prime; the mixtures have
    `log_tau` instead. `log_spread` is the lognormal's, and `log_shape` the negative binomial's.

    Examples
    --------
    >>> Priors(log_eta=(0, 1)).log_eta
    (0.0, 1.0)
    """

    logit_sigma: Normal = (0.0, 1.0)
    log_delta: Normal = (0.0, 1.0)
    log_eta: Normal = (0.0, 10.0)
    log_theta: Normal = (0.0, 10.0)
    log_tau: Normal = (0.0, 1.0)
    log_beta: Normal = (0.0, 10.0)
    log_scale: Normal = (0.0, 10.0)
    log_spread: Normal = (0.5, 0.75)
    log_shape: Normal = (0.0, 1.5)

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
