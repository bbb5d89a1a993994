"""The built-in models. Each has a Stan program of its name, and is described here once."""

from ..base.errors import check_choice
from . import processes
from .alternatives import LognormalModel, NegativeBinomialModel
from .closed_form import ClosedFormModel
from .flexible import FlexibleModel
from .integrated import PitmanYorModel, StableModel
from .model import Model
from .parameters import BETA, ETA, SCALE, SHAPE, SIGMA, SPREAD, TAU, TAU_ABOVE_SIGMA, THETA

_DOUBLE = (SIGMA, TAU_ABOVE_SIGMA, ETA)


def _mixture(name: str, label: str, process: type, bin_ratio: float | None) -> ClosedFormModel:
    parameters = (SIGMA, TAU, ETA, BETA, SCALE)
    return ClosedFormModel(name, label, process, parameters, bin_ratio=bin_ratio, max_depth=6)


MODELS = {  # the paper's, with sigma above 0, and the alternatives to a power law
    model.name: model
    for model in (
        ClosedFormModel("gbfry", "GBFRY", processes.GBFRY, _DOUBLE, has_latent_y=True),
        ClosedFormModel(
            "beta_prime", "beta prime", processes.BetaPrime, _DOUBLE, has_latent_y=True
        ),
        ClosedFormModel("ggp", "GGP", processes.GGP, (SIGMA, ETA)),
        PitmanYorModel("pitman_yor", "Pitman-Yor", processes.PitmanYor, (SIGMA, THETA)),
        StableModel("stable", "stable", processes.Stable, (SIGMA,)),
        _mixture("ggp_pareto", "GGP + Pareto", processes.GGPPareto, None),
        _mixture(
            "ggp_generalized_pareto",
            "GGP + generalized Pareto",
            processes.GGPGeneralizedPareto,
            1.4,
        ),
        _mixture("ggp_inverse_gamma", "GGP + inverse gamma", processes.GGPInverseGamma, 1.4),
        LognormalModel("lognormal", "lognormal", processes.Lognormal, (SPREAD, ETA)),
        NegativeBinomialModel(
            "negative_binomial", "negative binomial", processes.NegativeBinomial, (SHAPE, ETA)
        ),
    )
}
MAIN_MODELS = ("gbfry", "beta_prime", "ggp", "pitman_yor")
ALTERNATIVES = ("lognormal", "negative_binomial")
FLEXIBLE = FlexibleModel(
    "flexible",
    "flexible",
    max_depth=8,
    adapt_delta=0.97,
    why_no_evidence="The flexible model's likelihood is binned, so its evidence does not compare "
    "with the other models'. Fit it on its own, and use its check.",
)
ALL_MODELS: dict[str, Model] = {**MODELS, FLEXIBLE.name: FLEXIBLE}


def get_model(model: str | Model) -> Model:
    if isinstance(model, Model):
        return model
    check_choice("model", model, ALL_MODELS)
    return ALL_MODELS[model]
