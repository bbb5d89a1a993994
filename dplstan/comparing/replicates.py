"""The paper's posterior predictive check: fresh replicates, and their KS divergence."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from ..base.errors import InputError, whole_number
from ..base.numerics import Array
from ..base.progress import Advance, Progress, stage
from ..data.spectrum import Spectrum
from ..models.draws import Draws, take
from ..sampling.posterior import Posterior
from ..sampling.running import processors


def reweighted_ks(data: Spectrum, replicate: Spectrum) -> float:
    """The largest |S - P| / sqrt(P (1 - P)) over the counts in both spectra's range.

    S is the data's CDF of item counts and P the replicate's. NaN if there is no such count.
    """
    x = np.append(data.sizes, replicate.sizes)  # a count that is in both does no harm
    x = x[(x >= max(data.sizes[0], replicate.sizes[0])) & (x <= data.largest)]
    x = x[x < replicate.largest]
    if x.size == 0:
        return np.nan
    s, p = (1 - items_from(spectrum, x + 1) / spectrum.k for spectrum in (data, replicate))
    return float(np.max(np.abs(s - p) / np.sqrt(p * (1 - p))))


def items_from(data: Spectrum, counts: np.ndarray) -> np.ndarray:
    """How many items have each count or more."""
    above = np.append(np.cumsum(data.clusters[::-1])[::-1], 0)
    return above[np.searchsorted(data.sizes, counts)]


def count_at_rank(data: Spectrum, ranks: np.ndarray) -> np.ndarray:
    """The count of the item at each rank, from 1; 0 past the last item."""
    descending = np.append(data.sizes[::-1], 0)
    return descending[np.searchsorted(np.cumsum(data.clusters[::-1]), ranks)]


@dataclass(frozen=True, eq=False, repr=False)
class PosteriorPredictive:
    """Data sets simulated from a fitted model, as `Fit.posterior_predictive` returns them.

    Attributes
    ----------
    spectra : list of Spectrum
        Each has exactly n observations. A truncated list has no n, so each replicate holds its
        draw's u fixed, and is truncated at the same count. The flexible model's replicates hold
        the effort fixed too. Those of a simple graph are the degrees of simple graphs.
    ks_values : ndarray
        Each replicate's reweighted Kolmogorov-Smirnov divergence from the data, or else NaN.
    from_prior : bool
        Whether the parameters were drawn from the prior, as by `Fit.prior_predictive`.
    """

    model: str
    data: Spectrum
    spectra: list[Spectrum]
    ks_values: Array
    from_prior: bool = False

    @property
    def _defined(self) -> Array:
        return self.ks_values[~np.isnan(self.ks_values)]

    @property
    def ks(self) -> float:
        """The mean reweighted KS divergence. Lower is better."""
        return float(self._defined.mean()) if self._defined.size else np.nan

    @property
    def ks_se(self) -> float:
        """The standard error of `ks`."""
        size = self._defined.size
        return float(self._defined.std(ddof=1) / np.sqrt(size)) if size > 1 else np.nan

    def __repr__(self) -> str:
        return (
            f"<{len(self.spectra)} replicates of {self.model}: KS {self.ks:.3g} ± {self.ks_se:.2g}>"
        )


def joined(one: PosteriorPredictive, other: PosteriorPredictive) -> PosteriorPredictive:
    ks_values = np.append(one.ks_values, other.ks_values)
    return replace(one, spectra=one.spectra + other.spectra, ks_values=ks_values)


def _one(fit: Posterior, draws: Draws, row: int, rng: np.random.Generator) -> Spectrum:
    draw, data = take(draws, slice(row, row + 1)), fit.fitted
    for _ in range(1000):
        sizes, clusters = fit.spec.replicate(draw, data, rng)
        if 0 < sizes.astype(float) @ clusters < 2.0**53:  # a spectrum can be neither empty nor vast
            return Spectrum(sizes, clusters, min_count=data.min_count, units=data.units)
    raise InputError("The fit gives no usable replicates of these data: they have too few items.")


def draw_replicates(
    fit: Posterior, count: int, rng: np.random.Generator, advance: Advance | None, cores: int
) -> PosteriorPredictive:
    """`advance` is called after each replicate, and may raise to stop the rest."""
    draws, spectra, ks = fit.pick(count, rng), [], []
    streams = rng.integers(2**63, size=count)  # one each, so that threads change nothing

    def one(row: int) -> tuple[Spectrum, float]:
        spectrum = _one(fit, draws, row, np.random.default_rng(streams[row]))
        return spectrum, reweighted_ks(fit.fitted, spectrum)

    # Only large data keep numpy at work for long enough that threads gain anything.
    threads = min(cores, 4) if fit.data.n > 10**7 else 1
    with ThreadPoolExecutor(threads) as pool:
        for spectrum, divergence in (pool.map if threads > 1 else map)(one, range(count)):
            spectra.append(spectrum)
            ks.append(divergence)
            if advance:
                advance(1)
    return PosteriorPredictive(fit.model, fit.fitted, spectra, np.array(ks))


def replicate(
    fit: Posterior, replicates: int, rng: np.random.Generator, progress: Progress
) -> PosteriorPredictive:
    count = whole_number("replicates", replicates)
    with stage(f"Simulating from {fit.spec.label}", count, progress) as advance:
        return draw_replicates(fit, count, rng, advance, processors())
