"""Each parameter of the built-in models, described once. The command line's help reads this too,
so it must not import numpy.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

Normal = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """A parameter of a process, with a normal prior on a transformed scale."""

    name: str
    help: str
    prior: str  # its field in `Priors`, and with "prior_" before it, in the Stan data
    default_prior: Normal
    transform: Literal["log", "logit", "log1m", "log_above_sigma"] = "log"
    accurate: tuple[float, float] | None = None  # the range in which the quadrature is tested
    # A note says that the prior decides it, if the posterior keeps this share of the variance.
    prior_share: float = math.inf
    symbol: str = ""


SIGMA = Parameter(
    name="sigma",
    help="The exponent of rare items.",
    prior="logit_sigma",
    default_prior=(0.0, 1.0),
    transform="logit",
    accurate=(2e-11, 1 - 2e-11),
    prior_share=0.3,
    symbol="σ",
)
TAU = Parameter(
    name="tau",
    help="The exponent of common items.",
    prior="log_tau",
    default_prior=(0.0, 1.0),
    accurate=(1e-3, 40),
    prior_share=0.15,
    symbol="τ",
)
TAU_ABOVE_SIGMA = replace(TAU, prior="log_delta", transform="log_above_sigma")
SIGNED_SIGMA = replace(SIGMA, prior="log1m_sigma", transform="log1m", accurate=None)
ETA = Parameter(
    name="eta",
    help="The total mass; for lognormal and negative_binomial, the mean number of items.",
    prior="log_eta",
    default_prior=(0.0, 10.0),
)
THETA = Parameter(
    name="theta", help="Pitman-Yor's concentration.", prior="log_theta", default_prior=(0.0, 10.0)
)
BETA = Parameter(
    name="beta",
    help="A mixture's mean number of heavy atoms.",
    prior="log_beta",
    default_prior=(0.0, 10.0),
)
SCALE = Parameter(
    name="scale",
    help="The scale of a mixture's heavy atoms.",
    prior="log_scale",
    default_prior=(0.0, 10.0),
)
SPREAD = Parameter(
    name="spread",
    help="The lognormal's standard deviation of log weights.",
    prior="log_spread",
    default_prior=(0.5, 0.75),
    accurate=(1e-5, 30),
    prior_share=0.3,
    symbol="the spread",
)
SHAPE = Parameter(
    name="shape",
    help="The shape of the negative binomial's gamma weights.",
    prior="log_shape",
    default_prior=(0.0, 1.5),
    accurate=(2e-11, 1e10),
    prior_share=0.3,
    symbol="the shape",
)
ALL_PARAMETERS = tuple(value for value in list(vars().values()) if isinstance(value, Parameter))
