"""The paper's random measures, as frozen objects."""

from .base import CRM, Process
from .mixtures import GGPGeneralizedPareto, GGPInverseGamma, GGPMixture, GGPPareto
from .pitman_yor import PitmanYor
from .scaled import ScaledGGP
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
    "PitmanYor",
    "Process",
    "ScaledGGP",
    "Stable",
]
