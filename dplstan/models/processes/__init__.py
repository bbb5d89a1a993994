"""Random measures, as frozen objects.

`base` says what a process offers. `tilted`, `scaled`, `mixtures` and `pitman_yor` have the paper's,
and `finite` the alternatives. `tabulated` is any density on a grid. `sampling` simulates from any
of them, and `log_scale` gives the rest of the package their formulas in logarithms.
"""

from .base import CRM, Process
from .finite import Lognormal, NegativeBinomial
from .mixtures import GGPGeneralizedPareto, GGPInverseGamma, GGPMixture, GGPPareto
from .pitman_yor import PitmanYor
from .scaled import ScaledGGP
from .tabulated import Tabulated
from .tilted import GBFRY, GGP, BetaPrime, Stable

__all__ = [
    "CRM",
    "GBFRY",
    "GGP",
    "BetaPrime",
    "GGPGeneralizedPareto",
    "GGPInverseGamma",
    "GGPMixture",
    "GGPPareto",
    "Lognormal",
    "NegativeBinomial",
    "PitmanYor",
    "Process",
    "ScaledGGP",
    "Stable",
    "Tabulated",
]
