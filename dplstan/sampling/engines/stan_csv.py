"""Reading CmdStan's CSV output, from any version, without CmdStan."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from .base import Columns, kept_columns


def _read_chain(path: Path) -> dict[str, np.ndarray]:
    kept: dict[str, int | list[int]] = {}
    rows: list[list[float]] = []
    width = 0
    with path.open(encoding="utf-8-sig") as file:
        for number, line in enumerate(file, start=1):
            if line.startswith("# Adaptation terminated"):
                rows.clear()  # what came before was saved warm-up
            if line.startswith("# ") or line.strip() in ("", "#"):
                continue
            fields = line.strip().split(",")
            if not width:
                width = len(fields)
                kept = kept_columns(fields)
                if "divergent__" not in kept:
                    raise ValueError("it has no divergent__ column, so it is not from NUTS")
            elif len(fields) != width or not line.endswith("\n"):
                raise ValueError(f"line {number} is cut short or damaged")
            else:
                rows.append(list(map(float, fields)))
    if not rows:
        raise ValueError("it holds no draws")
    table = np.array(rows)
    return {name: table[:, at] for name, at in kept.items()}


def _header(path: Path) -> str:
    """The first line that is not a comment; empty if there is none."""
    with suppress(OSError):
        if path.is_file():  # a pipe must not lose its first bytes
            with path.open(encoding="utf-8-sig", errors="replace") as file:
                lines = iter(lambda: file.readline(10_000), "")
                return next((line for line in lines if line.strip() and line[0] != "#"), "")
    return ""


def is_chain(path: Path) -> bool:
    return {"lp__", "divergent__"} <= set(_header(path).strip().split(","))


def is_other_table(path: Path) -> bool:
    """Whether a file plainly holds something else. A chain that is cut short or empty does not."""
    header = _header(path)
    return bool(header) and "lp__" not in header and "divergent__" not in header


def read_chains(paths: Sequence[Path]) -> Columns:
    """The columns of one file a chain."""
    chains = []
    for path in paths:
        try:
            chains.append(_read_chain(path))
        except (OSError, ValueError) as error:
            raise InputError(
                f"Cannot read {path} as CmdStan's output: {error}. "
                "Give the CSV files of a finished `sample` run, as CmdStan wrote them."
            ) from error
    if not chains:
        raise InputError("No CSV files were found. Give CmdStan's output, one file a chain.")
    if len({tuple((k, v.shape) for k, v in chain.items()) for chain in chains}) > 1:
        raise InputError(
            "The CSV files differ in their columns or their number of draws. "
            "Give the files of one finished run."
        )
    _refuse_repeats(paths, chains)
    return {name: np.array([chain[name] for chain in chains]) for name in chains[0]}


def _refuse_repeats(paths: Sequence[Path], chains: list[dict[str, np.ndarray]]) -> None:
    """Copies of one chain agree perfectly, and would pass every diagnostic."""
    seen: dict[bytes, Path] = {}
    for path, chain in zip(paths, chains, strict=True):
        if (key := b"".join(column.tobytes() for column in chain.values())) in seen:
            raise InputError(
                f"{seen[key]} and {path} hold the same draws. Give each chain once; chains that "
                "share a seed need different ids."
            )
        seen[key] = path
