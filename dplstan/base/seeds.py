"""Seeds. Nothing in dplstan touches global random state."""

import numpy as np

from .errors import InputError, whole_number

Seed = int | np.random.Generator | None
_LIMIT = 2**31 - 1  # Stan's seeds are 32-bit


def generator(seed: Seed) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(whole_number("seed", seed, least=0))


def as_integer(seed: Seed) -> int:
    """A seed that can be recorded and given to Stan; a fresh one if none was given."""
    if seed is None or isinstance(seed, np.random.Generator):
        return int(generator(seed).integers(_LIMIT))
    value = whole_number("seed", seed, least=0)
    if value > _LIMIT:
        raise InputError(f"seed must be at most {_LIMIT}, not {value}.")
    return value


def derive(seed: int, *purpose: str | int) -> int:
    """A seed of its own for each purpose, whatever else is run and in whatever order."""
    words = [seed, *repr(purpose).encode()]
    return int(np.random.default_rng(words).integers(_LIMIT))


def for_answer(own: int, given: Seed, purpose: str) -> np.random.Generator:
    """Unless it is given a seed, an answer follows from the fit's own."""
    return generator(derive(own, purpose) if given is None else given)
