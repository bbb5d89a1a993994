"""Reading CmdStan's CSV output, from any version, without CmdStan."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from .base import Columns, column_name


def _read_chain(path: Path) -> dict[str, np.ndarray]:
    kept: dict[str, int] = {}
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
                kept = {name: i for i, text in enumerate(fields) if (name := column_name(text))}
                if "divergent__" not in kept:
                    raise ValueError("it has no divergent__ column, so it is not from NUTS")
            elif len(fields) != width or not line.endswith("\n"):
                raise ValueError(f"line {number} is cut short or damaged")
            else:
                rows.append([float(fields[i]) for i in kept.values()])
    if not rows:
        raise ValueError("it holds no draws")
    return dict(zip(kept, np.array(rows).T, strict=True))


def is_other_table(path: Path) -> bool:
    """Whether a file plainly holds something else. A chain that is cut short or empty does not."""
    with suppress(OSError), path.open(encoding="utf-8-sig", errors="replace") as file:
        header = next((line for line in file if line.strip() and line[0] != "#"), "lp__")
        return "lp__" not in header and "divergent__" not in header
    return False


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
    if len({(tuple(chain), len(chain["divergent__"])) for chain in chains}) > 1:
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
