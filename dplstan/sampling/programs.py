"""The Stan programs: where they are, and the data that they take."""

import json
import re
from pathlib import Path
from typing import Any

from ..base import files
from ..base.errors import InputError, check_choice
from ..data import more
from ..data.spectrum import Source, Spectrum, as_spectrum
from ..models.catalogue import Model, get_model
from ..models.priors import Priors, as_priors

STUDY = "study"  # the program of many samples, which is not a `Model` of one
LIKELIHOODS = ("marginal", "augmented")
PSI_METHODS = ("integrate_1d", "grid")
_INCLUDE = re.compile(r"^( *)#include (\S+)$", re.MULTILINE)


def stan_path() -> Path:
    """The folder of Stan programs. Put it on the include path to use the function library.

    Examples
    --------
    >>> (stan_path() / "gbfry.stan").is_file()
    True
    """
    package = Path(__file__).parent.parent
    # A wheel carries the folder inside the package; a checkout has it at the top.
    return package / "stan" if (package / "stan").is_dir() else package.parent / "stan"


def program_name(model: Model, likelihood: str) -> str:
    check_choice("likelihood", likelihood, LIKELIHOODS)
    if likelihood == "marginal":
        return model.name
    if not model.has_tilts:
        raise InputError(
            f"{model.name} has no latent tilts, and so no augmented program. "
            "Use the marginal likelihood."
        )
    return f"{model.name}_augmented"


def program_source(name: str) -> str:
    """A program's text, with every include resolved."""

    def resolve(file: str) -> str:
        text = (stan_path() / file).read_text(encoding="utf-8")
        return _INCLUDE.sub(lambda match: re.sub(r"(?m)^(?=.)", match[1], resolve(match[2])), text)

    return resolve(f"{name}.stan")


def default_more(data: Spectrum, model: Model) -> more.More:
    """What a Stan program assumes on its own. It knows of units, but not of a stream's drift."""
    if model.is_parametric or more.default_kind(data) == "stream":
        return more.More("pool")
    return more.choose(data)


def stan_data(
    data: Any,
    model: str = "gbfry",
    *,
    priors: str | Priors = "default",
    psi: str = "integrate_1d",
    min_count: int | None = None,
) -> dict[str, Any]:
    """The data block of a model's Stan programs, as a dict that is ready for JSON.

    Examples
    --------
    >>> stan_data([1, 1, 5], "stable")["clusters"]
    [2.0, 1.0]
    """
    spectrum, spec = as_spectrum(data, min_count=min_count), get_model(model)
    return data_block(default_more(spectrum, spec).counts(spectrum), spec, priors, psi)


def data_block(spectrum: Spectrum, spec: Model, priors: str | Priors, psi: str) -> dict[str, Any]:
    check_choice("psi", psi, PSI_METHODS)
    # Floats, because counts pass the range of Stan's integers.
    block: dict[str, Any] = {
        "J": len(spectrum.sizes),
        "sizes": spectrum.sizes.astype(float).tolist(),
        "clusters": spectrum.clusters.astype(float).tolist(),
        "min_count": float(spectrum.min_count),
    }
    if spec.has_tilts:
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
        priors = {key[6:]: value for key, value in block.items() if key.startswith("prior_")}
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


def export(
    data: Any,
    model: str,
    folder: files.PathLike,
    *,
    likelihood: str = "marginal",
    **options: Any,
) -> tuple[Path, Path]:
    """Write a self-contained ``model.stan`` and its ``data.json``, and return their paths.

    The other options are those of `stan_data`.
    """
    source = program_source(program_name(get_model(model), likelihood))
    fields = stan_data(data, model, **options).items()
    lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in fields)
    folder = files.make_folder(folder)
    paths = folder / "model.stan", folder / "data.json"
    files.write_together({paths[0]: source, paths[1]: f"{{\n{lines}\n}}\n"})
    return paths
