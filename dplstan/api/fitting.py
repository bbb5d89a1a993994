"""From data to a `Fit`."""

from collections.abc import Sequence
from typing import Any

from ..base import seeds
from ..base.display import listing
from ..base.errors import warn
from ..base.messages import Diagnostic, Option
from ..base.progress import Progress
from ..data.spectrum import as_spectrum
from ..models.catalogue import ModelLike, get_model
from ..models.model import Model
from ..models.priors import Priors, as_priors, changed
from ..sampling.running import draw_posterior
from .result import Fit, wrap


def fit(
    data: Any,
    model: ModelLike = "gbfry",
    *,
    seed: seeds.Seed = None,
    priors: str | Priors = "default",
    min_count: int | None = None,
    more: str | None = None,
    simple_graph: bool = False,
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
    data : Spectrum or counts
        A `Spectrum`; a list, array, Series, Counter or dict of counts; or a networkx graph.
    model : str or path, default "gbfry"
        The paper's models are "gbfry", "beta_prime", "ggp", "pitman_yor", "stable", "ggp_pareto",
        "ggp_generalized_pareto" and "ggp_inverse_gamma". The first three keep sigma above 0, which
        "gbfry_signed", "beta_prime_signed" and "ggp_signed" do not. "lognormal" and
        "negative_binomial" have no power law. "flexible" is for forecasts and diversity. A path
        that ends in ``.stan`` is a Lévy density of your own.
    seed : int or numpy.random.Generator, optional
        The same seed, engine and versions give the same draws. The fit records the one used.
    priors : {"default", "paper"} or Priors
        A program of your own has its own priors, and takes only that of log eta from here.
    min_count : int, optional
        Use only the items seen this often or more, with the likelihood of a left-truncated list.
    more : {"pool", "units", "stream"}, optional
        Where a flexible fit's forecasts take further data to come from: the same pool, new units,
        or the rest of the stream. The default is "stream" for a running text, "units" for a folder
        of texts and for incidence data, and "pool" otherwise.
    simple_graph : bool, default False
        The counts are the total degrees of a graph with no repeated edges. This needs a signed
        model, or one of your own.
    engine : {"auto", "cmdstan", "embedded"}
        "auto" takes CmdStan if it has already compiled the model.
    likelihood : {"marginal", "augmented"}
        "augmented" keeps the paper's latent variable for each item, which is far slower.
    psi : {"integrate_1d", "grid"}
        How GBFRY and beta prime compute the Laplace exponent. "grid" is a faster, fixed quadrature.
    chains, draws, warmup : int, optional
        The number of chains, and the draws and the warm-up iterations of each.
    adapt_delta : float, optional
        The sampler's target acceptance rate. The default is 0.85. It is 0.95 for the signed models
        and your own, and 0.97 for the flexible model.
    cores : int, optional
        How many chains run at once; by default, one for each processor. It never changes the draws.
    retries : int, default 3
        The most times that a run is repeated.
    progress : bool, optional
        Whether to report on standard error; by default, only in a terminal or notebook.

    Returns
    -------
    Fit

    See Also
    --------
    compare : fits several models, checks them, and says which is best.
    fit_many : fits one model to many data sets.

    References
    ----------
    .. [1] F. Ayed, J. Lee and F. Caron (2019). Beyond the Chinese Restaurant and Pitman-Yor
       processes: statistical models with double power-law behavior. ICML. arXiv:1902.04714.

    Examples
    --------
    >>> from dplstan import datasets
    >>> result = fit(datasets.load("moby_dick"), "ggp", seed=1, engine="embedded")
    >>> result.ok, round(float(result.draws["sigma"].mean()), 2)
    (True, 0.51)
    """
    spec = get_model(model).for_simple_graph() if simple_graph else get_model(model)
    posterior = draw_posterior(
        as_spectrum(data, min_count=min_count),
        spec,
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
    warn(*unused_priors(priors, [spec]))
    if more is not None and posterior.scheme.fallback:
        warn(*posterior.notes)
    warn(*posterior.warnings)
    return wrap(posterior)


def unused_priors(priors: str | Priors, models: Sequence[Model]) -> list[Diagnostic]:
    """A warning, if a user has set priors that none of these models has."""
    taken = list(dict.fromkeys(name for model in models for name in model.priors))
    names = listing(model.label for model in models)
    if not taken and as_priors(priors) != Priors():
        template = (
            "The {names} model has a prior of its own, so the priors that you gave are not used. "
            "They are for the paper's models, such as {model}."
        )
        return [Diagnostic("unused_prior", template, names=names, model=Option("model", "gbfry"))]
    if unused := [name for name in changed(priors) if name not in taken]:
        template = "The prior that you gave for {unused} is not used. {names} can take: {taken}."
        figures = {"unused": listing(unused), "names": names, "taken": ", ".join(taken)}
        return [Diagnostic("unused_prior", template, **figures)]
    return []
