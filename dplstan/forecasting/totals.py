"""How many items there are in all."""

from typing import Any, NamedTuple

import numpy as np

from ..base import display, seeds
from ..base.errors import InputError
from ..data.checks import stray_singletons
from ..data.schemes import incidence_units
from ..data.spectrum import as_spectrum, truncation_warning
from ..sampling.diagnostics import Stats, quantile_summary
from ..sampling.posterior import Posterior
from .curve_predictor import FARTHEST, curve_of, model_error
from .negative_binomial import largest_likely_total

_LEVEL = 1.1  # discovery has levelled off if the last tenfold of effort adds less than 10%
_DRAWS, _SAMPLES_A_DRAW = 2000, 2
_NO_TOTAL = {
    "not levelled off": "The data do not show that discovery levels off",
    "rare items missing": "The rarest items seem to have been filtered out",
}


def chao1(data: Any) -> float:
    """Chao's (1984) lower bound on the total number of items, as iNEXT computes it.

    Parameters
    ----------
    data : Spectrum, list, array, Series, Counter or dict
        A complete spectrum, or the count of each item.

    Returns
    -------
    float
        Chao1; or Chao2, for incidence data.

    References
    ----------
    Chao, A. (1984). Nonparametric estimation of the number of classes in a population.
    Scandinavian Journal of Statistics 11, 265-270.

    Examples
    --------
    >>> chao1([1, 1, 2, 6])
    5.8
    """
    data = as_spectrum(data)
    if data.min_count > 1:
        raise InputError("Chao1 needs the items seen once and twice, which a truncated list lacks.")
    once, twice = (float(data.clusters[data.sizes == m].sum()) for m in (1, 2))
    unseen = once**2 / (2 * twice) if twice else once * (once - 1) / 2
    return data.k + (1 - 1 / (incidence_units(data) or data.n)) * unseen


class Richness(NamedTuple):
    """A lower bound on the number of items in all, and their total if the data show an end."""

    at_least: int
    total: Stats | None
    why_not: str = ""  # a key of `_NO_TOTAL`

    @property
    def sentence(self) -> str:
        if self.total is None:
            return (
                f"{_NO_TOTAL[self.why_not]}, so there is no estimate of the total. There are at "
                f"least {self.at_least:,} items in all, since five times the effort is almost sure "
                "to find that many."
            )
        total = display.interval_in(display.flatten({"k": self.total}), "k")
        return f"Discovery levels off, at a total of about {total} items."


def richness(fit: Posterior) -> Richness:
    """From a flexible fit. It follows from the fit's seed, so every command gives the same.

    The bound is what five times the effort is all but sure to find. A farther forecast would give
    more, but leans on the prior. The total is the farthest forecast, if it has levelled off, and
    if a negative binomial that fits as well also has an end.
    """
    rng, data = seeds.for_answer(fit.seed, None, "richness"), fit.data
    curve = curve_of(fit, _DRAWS, rng)
    far, last = (curve.new_items(times, data.min_count) for times in (FARTHEST / 10, FARTHEST))
    t_error = rng.standard_t(3, (_DRAWS * _SAMPLES_A_DRAW // last.size, last.size))

    def found(times: float) -> np.ndarray:
        new = curve.new_items(times, data.min_count) * model_error(times, fit, t_error)
        return data.k + rng.poisson(np.minimum(new, 1e18))

    def sure(times: float) -> int:
        return int(np.quantile(found(times), 0.01, method="lower"))

    bound = sure(5)
    if truncation_warning(data) or stray_singletons(data):  # the filter would pass for an end
        return Richness(bound, None, "rare items missing")
    drifts = fit.drift and fit.drift.is_real
    if drifts or data.k + np.median(last) >= _LEVEL * (data.k + np.median(far)):
        return Richness(bound, None, "not levelled off")
    if np.isinf(likely := largest_likely_total(fit.fitted, curve)):
        return Richness(bound, None, "not levelled off")
    # The far error term must not take back what nearer efforts are sure to find. It has no mean.
    total = quantile_summary(np.maximum(found(FARTHEST), max(bound, sure(20))))
    total["q97.5"] = max(total["q97.5"], likely)
    return Richness(bound, total | {"mean": data.k + float(last.mean())})
