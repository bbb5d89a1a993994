"""Many draws of a model's parameters at once."""

from collections.abc import Callable

import numpy as np

from ..base.numerics import Array

Draws = dict[str, Array]  # a row a draw, for each parameter


def take(draws: Draws, rows: slice | np.ndarray) -> Draws:
    return {name: column[rows] for name, column in draws.items()}


def in_blocks(function: Callable[[Draws], Array], draws: Draws, rows: int = 100) -> Array:
    """Apply a function to the draws a block at a time, which bounds the memory that it needs."""
    total = len(next(iter(draws.values())))
    blocks = (take(draws, slice(start, start + rows)) for start in range(0, total, rows))
    return np.concatenate([function(block) for block in blocks])
