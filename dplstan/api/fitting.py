"""From data to a `Fit`."""

from typing import Any

from ..base import seeds
from ..base.errors import warn
from ..base.messages import Diagnostic, Option
from ..base.progress import Progress
from ..data.spectrum import as_spectrum
from ..models.priors import Priors
from ..sampling.running import draw_posterior
from .result import Fit, wrap


def fit(
    data: Any,
    model: str = "gbfry",
    *,
    seed: seeds.Seed = None,
    priors: str | Priors = "default",
    min_count: int | None = None,
    more: str | None = None,
    engine: str = "auto",
    likelihood: str = "marginal",
    psi: str = "integrate_1d",
    chains: int = 4,
    draws: int = 500,
    warmup: int | None = None,
    adapt_delta: float | None = None,
    cores: int | None = None,
    retries: int = 3,
    progress: Progress = None,
) -> Fit:
    """Fit one model with Stan's NUTS.

    A run that is not `ok` is repeated more carefully. If the last is still not `ok`, it is
    returned with a warning.

    Parameters
    ----------
    data
        A `Spectrum`, or a list, array, Series, Counter or dict of counts.
    model
        "gbfry", "beta_prime", "ggp", "pitman_yor", "stable", "ggp_pareto",
        "ggp_generalized_pareto" or "ggp_inverse_gamma", for the exponents; or "flexible", for
        forecasts and diversity.
    seed
        The same seed, engine and versions give the same draws. The fit records the one used.
    priors
        "default", "paper", or a `Priors`.
    min_count
        Use only the items seen this often or more, with the likelihood of a cut list.
    more
        Where a flexible fit's forecasts take further data to come from: the same "pool", new
        "units", or the rest of the "stream". The default is "stream" for a running text, "units"
        for a folder of texts and for incidence data, and "pool" otherwise.
    engine
        "cmdstan", "embedded", or "auto", which takes CmdStan if it has already compiled the model.
    likelihood
        "augmented" keeps the paper's latent variable for each item, which is far slower.
    psi
        "grid" is a faster way to the same psi, for GBFRY and beta prime.
    chains, draws, warmup, adapt_delta
        The sampler's settings. `draws` and `warmup` are for each chain. `adapt_delta` is 0.85
        by default, and 0.97 for the flexible model.
    cores
        How many chains run at once; by default, one a processor. It never changes the draws.
    retries
        The most times that a run is repeated.
    progress
        Whether to report on standard error; by default, only in a terminal or notebook.

    Examples
    --------
    >>> from dplstan import datasets
    >>> result = fit(datasets.load("moby_dick"), "ggp", seed=1, engine="embedded")
    >>> result.ok, round(float(result.draws["sigma"].mean()), 2)
    (True, 0.51)
    """
    posterior = draw_posterior(
        as_spectrum(data, min_count=min_count),
        model,
        seed=seed,
        priors=priors,
        more=more,
        engine=engine,
        likelihood=likelihood,
        psi=psi,
        chains=chains,
        draws=draws,
        warmup=warmup,
        adapt_delta=adapt_delta,
        cores=cores,
        retries=retries,
        progress=progress,
    )
    if not posterior.spec.priors and posterior.priors != Priors():
        template = (
            "The {name} model has a prior of its own, so the priors that you gave are not used. "
            "They are for the paper's models, such as {model}."
        )
        example = Option("model", "gbfry")
        warn(Diagnostic("unused_prior", template, name=posterior.spec.label, model=example))
    if more is not None and posterior.scheme.fallback:
        warn(*posterior.notes)
    warn(*posterior.warnings)
    return wrap(posterior)
