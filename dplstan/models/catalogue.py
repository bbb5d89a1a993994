"""The built-in models. Each has a Stan program of its name, and is described here once."""

import os
from collections.abc import Iterable
from dataclasses import replace

from ..base.errors import InputError
from . import processes
from .alternatives import LognormalModel, NegativeBinomialModel
from .closed_form import ClosedFormModel
from .flexible import FlexibleModel
from .integrated import PitmanYorModel, StableModel
from .levy import LevyModel, read_model
from .model import Model
from .parameters import (
    BETA,
    ETA,
    SCALE,
    SHAPE,
    SIGMA,
    SIGNED_SIGMA,
    SPREAD,
    TAU,
    TAU_ABOVE_SIGMA,
    THETA,
)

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
_SIGNED_DOUBLE = (SIGNED_SIGMA, replace(TAU_ABOVE_SIGMA, accurate=None), ETA)
SIGNED = {  # the paper's, with sigma of either sign
    model.name: model
    for model in (
        LevyModel("gbfry_signed", "signed GBFRY", processes.GBFRY, _SIGNED_DOUBLE),
        LevyModel("beta_prime_signed", "signed beta prime", processes.BetaPrime, _SIGNED_DOUBLE),
        LevyModel("ggp_signed", "signed GGP", processes.GGP, (SIGNED_SIGMA, ETA)),
    )
}
ALL_MODELS: dict[str, Model] = {**MODELS, **SIGNED, FLEXIBLE.name: FLEXIBLE}
ModelLike = str | os.PathLike[str] | Model


def get_model(model: ModelLike) -> Model:
    """A built-in model by its name, or a user's own by the path of its Stan program."""
    if isinstance(model, Model):
        return model
    if isinstance(model, os.PathLike) or str(model).lower().endswith(".stan"):
        return read_model(model)
    if not isinstance(model, str) or model not in ALL_MODELS:
        raise InputError(
            f"Unknown model {model!r}. Choose from: {', '.join(ALL_MODELS)}. Or give the path of a "
            "Stan program of your own, ending in .stan."
        )
    return ALL_MODELS[model]


def each_model(models: ModelLike | Iterable[ModelLike]) -> list[Model]:
    """One model or several, each once. Results are kept by name, so their names must differ."""
    given = [models] if isinstance(models, str | os.PathLike | Model) else models
    found = list(dict.fromkeys(map(get_model, given)))
    names = [model.name for model in found]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two different models are named {twice[0]}. Rename your Stan file.")
    return found
