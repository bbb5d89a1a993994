"""The prior predictive check: what data a model expects before it has seen any."""

from contextlib import suppress

import numpy as np

from ..base.errors import InputError, warn, whole_number
from ..base.messages import Diagnostic
from ..data.spectrum import Spectrum
from ..models.draws import take
from ..models.simulation import simulate
from ..models.transforms import constrain
from ..sampling.engines import Columns
from ..sampling.posterior import Posterior
from .replicates import PosteriorPredictive, reweighted_ks


def prior_draws(fit: Posterior, rng: np.random.Generator) -> Columns:
    """The parameters under their prior, as (chain, draw). The flexible model has none."""
    if fit.results:
        return fit.results.prior_draws
    parameters = fit.spec.parameters
    normals = (getattr(fit.priors, one.prior) for one in parameters)
    return constrain(parameters, (rng.normal(mean, sd, (1, fit.size)) for mean, sd in normals))


def prior_replicates(fit: Posterior, count: int, rng: np.random.Generator) -> PosteriorPredictive:
    """Samples of the data's size, each from its own draw of the prior."""
    data, count = fit.data, whole_number("replicates", count)
    if not (columns := prior_draws(fit, rng)):
        raise InputError(
            f"The prior of the {fit.spec.label} model is centred on the data, so it has no prior "
            "predictive check. Use one of the other models."
        )
    if data.min_count > 1 or fit.spec.simple_graph:
        raise InputError(
            "A prior predictive check draws samples of the data's size, which a truncated list or "
            "a simple graph does not give. Fit complete counts of a similar size instead."
        )
    draws = {name: v.reshape(v.shape[0] * v.shape[1], -1) for name, v in columns.items()}
    spectra: list[Spectrum] = []
    for row in np.resize(rng.permutation(len(next(iter(draws.values())))), count):
        with suppress(InputError):
            process = fit.spec.process_at(take(draws, slice(row, row + 1)), data)
            spectra.append(simulate(process, data.n, seed=rng))
    if failed := count - len(spectra):
        template = (
            "{failed} of {count} draws of the prior are too extreme to simulate, and are left out. "
            "They have next to no items, far too many, or a density that is not valid."
        )
        warn(Diagnostic("extreme_prior", template, failed=failed, count=count))
    ks = np.array([reweighted_ks(data, spectrum) for spectrum in spectra])
    return PosteriorPredictive(fit.model, data, spectra, ks, from_prior=True)
