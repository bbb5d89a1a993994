"""A process as the rest of the package uses it: in logarithms, with arguments taken on trust.

These are functions so that the public classes need not carry them.
"""

import numpy as np

from ...base.numerics import Array, Real
from ...data.thinning import Counts
from .base import CRM, Process


def log_intensity(process: CRM, log_w: Real) -> Array:
    """log of the mean number of atoms per unit of log weight."""
    return process._log_intensity(log_w)


def log_mu(process: CRM, m: Real, log_u: Real) -> Array:
    """log of the mean number of items seen m times by time u."""
    return process._log_mu(m, log_u)


def log_psi(process: CRM, log_u: Real, min_count: Real = 1) -> Array:
    """log of the mean number of items seen `min_count` times or more by time u."""
    return process._log_psi(log_u, min_count)


def sample(process: Process, n: int, rng: np.random.Generator) -> Counts:
    """The sizes and clusters of n observations."""
    return process._sample(n, rng)
