"""Compiling programs with CmdStan ahead of time, after which "auto" runs them there."""

from collections.abc import Iterable
from pathlib import Path

from ..models.catalogue import ALL_MODELS, ALTERNATIVES, FLEXIBLE, MAIN_MODELS, MODELS, get_model
from .engines import cmdstan
from .programs import OVERLAP, STUDY, program_name, program_source, source_of


def compile_programs(models: str | Iterable[str] | None = None) -> dict[str, Path]:
    """Compile models with CmdStan, unless that is done, and return where each one is kept.

    Each takes a few minutes and up to 3.5 GB of memory.

    Parameters
    ----------
    models
        By default, those that a report fits. "gbfry_augmented" and "beta_prime_augmented" name
        the programs of the augmented likelihood, "study" that of `fit_study`, and
        "overlap" that of `fit_overlap`. A path that ends in .stan is a program of your own.
    """
    if models is None:
        models = [*MAIN_MODELS, *ALTERNATIVES, FLEXIBLE.name]
    names = list(dict.fromkeys([models] if isinstance(models, str) else models))
    augmented = [
        program_name(model, "augmented") for model in MODELS.values() if model.has_latent_y
    ]
    built_in = [*ALL_MODELS, *augmented, STUDY, OVERLAP]
    sources = {x: program_source(x) if x in built_in else source_of(get_model(x)) for x in names}
    cmdstan.versions()
    return {name: cmdstan.executable(source, name) for name, source in sources.items()}
