"""A model's Stan program, and the data that it takes."""

import json
from typing import Any

from ..base import files
from ..base.errors import InputError, check_choice
from ..data import schemes
from ..data.spectrum import Source, Spectrum
from ..models.model import Model
from ..models.priors import Priors, as_priors
from ..models.stan_files import program_source

STUDY = "study"  # the program of many samples, which is not a `Model` of one
OVERLAP = "overlap"  # the program of two samples that share their items
LIKELIHOODS = ("marginal", "augmented")
PSI_METHODS = ("integrate_1d", "grid")


def program_name(model: Model, likelihood: str) -> str:
    check_choice("likelihood", likelihood, LIKELIHOODS)
    if likelihood == "marginal":
        return model.name
    if not model.has_latent_y:
        raise InputError(
            f"{model.name} has no latent tilts, and so no augmented program. "
            "Use the marginal likelihood."
        )
    return f"{model.name}_augmented"


def source_of(model: Model, likelihood: str = "marginal") -> str:
    """The text of a model's program, with every include resolved."""
    name = program_name(model, likelihood)
    return model.source or program_source(name)


def default_scheme(data: Spectrum, model: Model) -> schemes.SamplingScheme:
    """What a Stan program assumes on its own. It knows of units, but not of a stream's drift."""
    if not model.takes_units or schemes.default_kind(data) == "stream":
        return schemes.SamplingScheme("pool")
    return schemes.choose(data)


def data_block(
    spectrum: Spectrum, spec: Model, priors: str | Priors, psi: str = "grid"
) -> dict[str, Any]:
    check_choice("psi", psi, PSI_METHODS)
    # Floats, because counts pass the range of Stan's integers.
    block: dict[str, Any] = {
        "J": len(spectrum.sizes),
        "sizes": spectrum.sizes.astype(float).tolist(),
        "clusters": spectrum.clusters.astype(float).tolist(),
        "min_count": float(spectrum.min_count),
    }
    if spec.has_latent_y:
        block["psi_on_grid"] = int(psi == "grid")
    chosen = as_priors(priors)
    return (
        block
        | spec.stan_fields(spectrum)
        | {f"prior_{name}": list(getattr(chosen, name)) for name in spec.priors}
    )


def from_stan_data(block: Any) -> tuple[Spectrum, Priors]:
    """Invert `stan_data`, given its dict or the path of its JSON file."""
    try:
        if not isinstance(block, dict):
            block = json.loads(files.expand(block).read_bytes())
        fields = [key for key in block if key.startswith("prior_") and key != "prior_only"]
        priors = {key.removeprefix("prior_"): block[key] for key in fields}
        spectrum = Spectrum(
            block["sizes"],
            block["clusters"],
            min_count=block["min_count"],
            units=block.get("units") or None,
            source=Source(open_ended=bool(block.get("open_ended"))),
        )
        return spectrum, Priors(**priors)
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"Cannot use this as Stan data ({error}). Give the JSON file that Stan ran on, with "
            "sizes, clusters and min_count, or a Spectrum."
        ) from error
