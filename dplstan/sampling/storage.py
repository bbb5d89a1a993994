"""The saved form of a fit: one JSON file, described in docs/fitting.md."""

import hashlib
import json
from dataclasses import asdict
from typing import Any

import numpy as np

from ..base import files
from ..base.errors import InputError
from ..data.spectrum import Order, Source, Spectrum
from ..models.catalogue import ALL_MODELS
from ..models.priors import Priors
from .posterior import Posterior

FORMAT = "dplstan-fit"
VERSION = 2  # version 1 is the same, less the keys for units, order and the flexible model
_PLAIN = ("model", "seed", "engine", "divergences", "settings", "versions")


def _checksum(body: dict[str, Any]) -> str:
    canonical = json.dumps(body, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()


def _lists(columns: dict[str, np.ndarray]) -> dict[str, Any]:
    # JSON has no infinity, which the sampler's energy can be.
    return {name: np.where(np.isfinite(v), v, None).tolist() for name, v in columns.items()}  # type: ignore[call-overload]


def _plain(data: Spectrum) -> dict[str, Any]:
    plain: dict[str, Any] = {"sizes": data.sizes.tolist(), "clusters": data.clusters.tolist()}
    plain |= {"min_count": data.min_count, "units": data.units, "source": asdict(data.source)}
    if data.by_unit:
        plain["by_unit"] = _plain(data.by_unit)
    if data.order:
        plain["order"] = vars(data.order) | {"prefixes": list(map(_plain, data.order.prefixes))}
    return plain


def _spectrum(plain: dict[str, Any]) -> Spectrum:
    source: dict[str, Any] = {
        key: tuple(value) if isinstance(value, list) else value
        for key, value in plain["source"].items()
    }
    data = Spectrum(
        plain["sizes"],
        plain["clusters"],
        min_count=plain["min_count"],
        units=plain.get("units"),
        source=Source(**source),
    )
    if "by_unit" in plain:
        data.by_unit = _spectrum(plain["by_unit"])
    if order := plain.get("order"):
        data.order = Order(**order | {"prefixes": tuple(map(_spectrum, order["prefixes"]))})
    return data


def write(fit: Posterior, path: files.PathLike) -> None:
    body = {name: getattr(fit, name) for name in _PLAIN} | {
        "priors": asdict(fit.priors),
        "data": _plain(fit.data),
        "draws": _lists(fit.draws),
        "sample_stats": _lists(fit.sample_stats),
    }
    document = {"format": FORMAT, "format_version": VERSION, "sha256": _checksum(body), "fit": body}
    files.write(path, json.dumps(document, allow_nan=False) + "\n")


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


def read(path: files.PathLike) -> dict[str, Any]:
    """The fields of a saved fit."""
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
    if body["model"] not in ALL_MODELS:
        raise InputError(f"{path} holds a model that is unknown here. Upgrade dplstan to open it.")
    return {name: body[name] for name in _PLAIN} | {
        "priors": Priors(**body["priors"]),
        "data": _spectrum(body["data"]),
        "draws": {
            name: np.array(body["draws"][name], float)
            for name in ALL_MODELS[body["model"]].parameters
        },
        "sample_stats": {name: np.array(v, float) for name, v in body["sample_stats"].items()},
    }
