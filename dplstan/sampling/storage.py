"""The saved form of a fit: one JSON file, described in docs/fitting.md."""

import base64
import hashlib
import json
from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from ..base import files
from ..base.errors import InputError
from ..base.messages import Diagnostic, wording_for
from ..data.edges import Edges
from ..data.presences import Presences
from ..data.schemes import SamplingScheme
from ..data.spectrum import SEEMS_TRUNCATED, Order, Source, Spectrum
from ..models.catalogue import ALL_MODELS
from ..models.levy import own_model
from ..models.model import Model
from ..models.priors import Priors
from .bridge import Evidence
from .posterior import Posterior, ProgramResults
from .programs import OVERLAP, STUDY

FORMAT = "dplstan-fit"
VERSION = 4  # the earlier ones lack some keys
_NOT_RUN = (
    "A backtest fits the model again, and the program in a saved fit is never run. Give the data "
    "and your Stan file instead."
)
_PLAIN = ("model", "seed", "engine", "divergences", "settings", "versions")


def _checksum(body: dict[str, Any]) -> str:
    canonical = json.dumps(body, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()


def _listed(values: np.ndarray) -> Any:
    # JSON has no infinity, which the sampler's energy can be.
    return np.where(np.isfinite(values), values, None).tolist()  # type: ignore[call-overload]


def packed(values: np.ndarray) -> dict[str, Any]:
    """An array's bytes as text, for a study's draws, which are too many to spell out."""
    values = values.astype(values.dtype.newbyteorder("<"))
    text = base64.b64encode(values.tobytes()).decode()
    return {"type": values.dtype.str, "shape": list(values.shape), "base64": text}


def as_array(plain: Any) -> np.ndarray:
    """Invert `_listed` or `packed`."""
    if not isinstance(plain, dict):
        return np.array(plain, float)
    return np.frombuffer(base64.b64decode(plain["base64"]), plain["type"]).reshape(plain["shape"])


def source_to_plain(source: Source) -> dict[str, Any]:
    with wording_for(shell=True):
        warnings = list(map(str, source.diagnostics))
    codes = [found.code for found in source.diagnostics]
    edges = source.edges and vars(source.edges)
    return source.to_dict() | {"warnings": warnings, "warning_codes": codes, "edges": edges}


def source_from_plain(plain: dict[str, Any]) -> Source:
    fields: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in plain.items()}
    texts = fields.pop("warnings")
    codes = fields.pop("warning_codes", None) or map(_code_before_version_4, texts)
    fields["edges"] = Edges(**fields["edges"]) if fields.get("edges") else None
    fields["commonest"] = tuple(map(tuple, fields.get("commonest", ())))
    return Source(**fields, diagnostics=tuple(map(Diagnostic.of_text, codes, texts)))


def _code_before_version_4(warning: str) -> str:
    return SEEMS_TRUNCATED if warning.startswith("The least count is ") else "reading"


def spectrum_to_plain(data: Spectrum) -> dict[str, Any]:
    plain: dict[str, Any] = {"sizes": data.sizes.tolist(), "clusters": data.clusters.tolist()}
    plain |= {
        "min_count": data.min_count,
        "units": data.units,
        "source": source_to_plain(data.source),
    }
    if data.by_unit:
        plain["by_unit"] = spectrum_to_plain(data.by_unit)
    if presences := getattr(data, "presences", None):
        plain["presences"] = presences.to_text()
    if data.order:
        plain["order"] = vars(data.order) | {
            "prefixes": list(map(spectrum_to_plain, data.order.prefixes))
        }
    return plain


def spectrum_from_plain(plain: dict[str, Any]) -> Spectrum:
    data = Spectrum(
        plain["sizes"],
        plain["clusters"],
        min_count=plain["min_count"],
        units=plain.get("units"),
        source=source_from_plain(plain["source"]),
    )
    if "by_unit" in plain:
        data.by_unit = spectrum_from_plain(plain["by_unit"])
    if "presences" in plain:
        data.presences = Presences.from_text(plain["presences"])
    if order := plain.get("order"):
        data.order = Order(
            **order | {"prefixes": tuple(map(spectrum_from_plain, order["prefixes"]))}
        )
    return data


def _diagnostics_to_plain(found: Iterable[Diagnostic]) -> list[list[str]]:
    return [[one.code, str(one)] for one in found]


def _program_to_plain(spec: Model, results: ProgramResults) -> dict[str, Any]:
    return {
        "source": spec.source,
        "outputs": list(spec.outputs),
        "why_no_evidence": spec.why_no_evidence,
        "evidence": _listed(np.array(results.evidence)),
        "prior_draws": {name: packed(values) for name, values in results.prior_draws.items()},
        "problems": _diagnostics_to_plain(results.problems),
        "notes": _diagnostics_to_plain(results.notes),
    }


def _model_from_plain(plain: dict[str, Any]) -> Model:
    """A user's program is kept as text. It is never compiled or run."""
    program = plain.get("program", {})
    if program.get("source"):
        settings = {"scalars": tuple(program["outputs"]), "why_no_refit": _NOT_RUN}
        settings["why_no_evidence"] = program["why_no_evidence"]
        spec: Model = own_model(plain["model"], program["source"], **settings)
    else:
        spec = ALL_MODELS[plain["model"]]
    return spec.for_simple_graph() if plain["settings"].get("simple_graph") else spec


def _results_from_plain(program: dict[str, Any]) -> ProgramResults:
    problems, notes = (
        tuple(Diagnostic.of_text(*pair) for pair in program[key]) for key in ("problems", "notes")
    )
    prior_draws = {name: as_array(values) for name, values in program["prior_draws"].items()}
    evidence = Evidence(*as_array(program["evidence"]).tolist())
    return ProgramResults(evidence, prior_draws, problems, notes)


def posterior_to_plain(fit: Posterior, encode: Callable[[np.ndarray], Any]) -> dict[str, Any]:
    encode_stats = packed if fit.results else encode  # those hold the density on a long grid
    plain = {name: getattr(fit, name) for name in _PLAIN} | {
        "priors": asdict(fit.priors),
        "data": spectrum_to_plain(fit.data),
        "draws": {name: encode(values) for name, values in fit.draws.items()},
        "sample_stats": {name: encode_stats(values) for name, values in fit.sample_stats.items()},
    }
    return plain | ({"program": _program_to_plain(fit.spec, fit.results)} if fit.results else {})


def posterior_from_plain(plain: dict[str, Any]) -> Posterior:
    spec = _model_from_plain(plain)
    return Posterior(
        **{name: plain[name] for name in _PLAIN},
        priors=Priors(**plain["priors"]),
        data=spectrum_from_plain(plain["data"]),
        draws={name: as_array(plain["draws"][name]) for name in spec.outputs},
        sample_stats={name: as_array(values) for name, values in plain["sample_stats"].items()},
        spec=spec,
        scheme=SamplingScheme.from_settings(plain["settings"]),
        results=_results_from_plain(plain["program"]) if "program" in plain else None,
    )


def write_plain(body: dict[str, Any], path: files.PathLike) -> None:
    document = {"format": FORMAT, "format_version": VERSION, "sha256": _checksum(body), "fit": body}
    files.write(path, json.dumps(document, allow_nan=False) + "\n")


def write(fit: Posterior, path: files.PathLike) -> None:
    files.check_outputs([path], [*fit.data.source.paths, fit.spec.path])
    write_plain(posterior_to_plain(fit, _listed), path)


def is_saved_fit(path: files.PathLike) -> bool:
    """Whether a file begins as a saved fit does, even if the rest is damaged."""
    try:
        if not files.expand(path).is_file():  # a pipe must not lose its first bytes
            return False
        with files.expand(path).open("rb") as file:
            start = file.read(200).replace(b"\0", b"")
    except OSError:
        return False
    return b"{" in start[:8] and f'"{FORMAT}"'.encode() in start


def read_plain(path: files.PathLike) -> dict[str, Any]:
    """What a saved file holds, once its version and its checksum have passed."""
    remedy = "Restore it from a copy, or fit the data again."
    try:
        document = json.loads(files.expand(path).read_bytes())
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}. Check the path.") from error
    except (ValueError, RecursionError) as error:
        if is_saved_fit(path):
            raise InputError(f"The saved fit {path} is damaged or cut short. {remedy}") from error
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            f"{path} is not a saved fit, or is damaged. Fits are saved by `dplstan fit -o` and "
            "`Fit.save`; data are opened by `dplstan.read`."
        )
    version, body = document.get("format_version"), document.get("fit")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{path} was saved by a newer dplstan, in format version {version}; this one reads "
            f"up to version {VERSION}. Upgrade dplstan to open it."
        )
    if (
        version not in range(1, VERSION + 1)
        or not isinstance(body, dict)
        or _checksum(body) != document.get("sha256")
    ):
        raise InputError(f"The saved fit {path} is damaged: it fails its checksum. {remedy}")
    if body["model"] not in (*ALL_MODELS, STUDY, OVERLAP) and "program" not in body:
        raise InputError(f"{path} holds a model that is unknown here. Upgrade dplstan to open it.")
    return body
