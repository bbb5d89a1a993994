"""A short stand-in for a spectrum, which keeps its sums."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from ..base.numerics import Array
from .spectrum import Spectrum


@dataclass(frozen=True)
class Compressed:
    """Sizes and weights that stand in for a spectrum in any sum that is smooth in log size."""

    sizes: Array
    weights: Array


def _gauss_rule(x: Array, mass: Array) -> tuple[Array, Array]:
    """The 8-point Gauss rule of a discrete measure."""
    middle, radius = (x[0] + x[-1]) / 2, (x[-1] - x[0]) / 2
    t = (x - middle) / radius
    basis = np.linalg.qr(np.sqrt(mass)[:, None] * np.polynomial.chebyshev.chebvander(t, 7)).Q
    nodes, vectors = np.linalg.eigh(basis.T @ (t[:, None] * basis))
    return middle + radius * nodes, mass.sum() * vectors[0] ** 2


@lru_cache(maxsize=8)
def compress(data: Spectrum, ratio: float | None) -> Compressed:
    """Replace each panel of sizes above 8, of the given ratio, by its Gauss rule in log size."""
    sizes, weights = data.sizes.astype(float), data.clusters.astype(float)
    if ratio is None:
        return Compressed(sizes, weights)
    panels = np.ceil(np.log(np.maximum(sizes / 8, 1)) / np.log(ratio))
    breaks = np.flatnonzero(np.diff(panels)) + 1
    rules = [
        _gauss_rule(x, mass) if x.size > 8 else (x, mass)
        for x, mass in zip(np.split(np.log(sizes), breaks), np.split(weights, breaks), strict=True)
    ]
    log_sizes, weights = (np.concatenate(column) for column in zip(*rules, strict=True))
    return Compressed(np.maximum(np.exp(log_sizes), 1), weights)


def log_constant(data: Spectrum) -> float:
    """The factors of a spectrum's probability that hold no parameter: n / prod(K_m!)."""
    leading = np.log(float(data.n)) if data.min_count == 1 else 0.0
    return float(leading - scipy.special.gammaln(data.clusters + 1.0).sum())
