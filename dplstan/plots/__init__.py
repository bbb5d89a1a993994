"""Figures. Each function draws on `ax`, or on a new figure if none is given, and returns it."""

from .fits import local_exponent, misses, trace
from .growth_curve import growth
from .overlap import overlap
from .samples import diversity, exponents
from .spectra import counts, ranks

__all__ = [
    "counts",
    "diversity",
    "exponents",
    "growth",
    "local_exponent",
    "misses",
    "overlap",
    "ranks",
    "trace",
]
