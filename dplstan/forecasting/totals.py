"""How many items there are in all."""

from typing import Any

import numpy as np

from ..base.errors import InputError
from ..data.spectrum import as_spectrum
from ..sampling.posterior import Posterior
from .curve_future import allowance


def chao1(data: Any) -> float:
    """Chao's (1984) lower bound on the total number of items, as iNEXT computes it.

    For incidence data, it is Chao2.

    Examples
    --------
    >>> chao1([1, 1, 2, 6])
    5.8
    """
    data = as_spectrum(data)
    if data.min_count > 1:
        raise InputError("Chao1 needs the items seen once and twice, which a cut list lacks.")
    once, twice = (float(data.clusters[data.sizes == m].sum()) for m in (1, 2))
    unseen = once**2 / (2 * twice) if twice else once * (once - 1) / 2
    return data.k + (1 - 1 / (data.units or data.n)) * unseen


def richness_at_least(fit: Posterior, rng: np.random.Generator) -> int:
    """A lower bound on the total: the items that five times the effort is all but sure to find.

    A farther forecast would give more, but leans on the prior, and overshoots finite populations.
    """
    curve, data = fit.spec.curve(fit.pick(2000, rng), fit.fitted), fit.data
    error = np.exp(np.clip(allowance(5, fit.more) * rng.standard_t(3, 2000), -20, 20))
    new = np.minimum(curve.new_items(5, data.min_count) * error, 1e18)
    return data.k + int(np.quantile(rng.poisson(new), 0.01, method="lower"))
