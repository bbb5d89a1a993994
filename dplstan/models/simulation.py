"""Simulated data: spectra and multigraphs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError, whole_number
from ..base.seeds import Seed, generator
from ..data.spectrum import Spectrum, as_spectrum
from ..data.thinning import Counts, subsample, subsample_units, tally
from .processes import Process, log_scale

MAX_OBSERVATIONS = 10**14
MAX_EDGES = 10**8


def simulate(process: Process, n: int, *, seed: Seed = None) -> Spectrum:
    """Draw the process, normalize it, and take exactly n observations from it.

    No small weight is left out. A process with finitely many atoms is conditioned on having
    at least one.

    Parameters
    ----------
    process : Process
        Such as a `GBFRY`, or the result of `Fit.process`.
    n : int
        The number of observations, up to 1e14.
    seed : int or numpy.random.Generator, optional

    Returns
    -------
    Spectrum

    Examples
    --------
    >>> from dplstan import GBFRY
    >>> simulate(GBFRY(sigma=0.1, tau=2, eta=4000), n=10**6, seed=1).n
    1000000
    """
    if not isinstance(process, Process):
        raise InputError(
            f"simulate needs a process, such as GBFRY(sigma=0.1, tau=2, eta=4000), not {process!r}."
        )
    n = whole_number("n", n)
    if n > MAX_OBSERVATIONS:
        raise InputError(f"n must be at most {MAX_OBSERVATIONS:.0e}, not {n:.3g}.")
    return Spectrum(*log_scale.sample(process, n, generator(seed)))


def thin(data: Any, n: int, *, seed: Seed = None) -> Spectrum:
    """Rarefy the data: draw a random subsample, without replacement.

    Parameters
    ----------
    data : Spectrum or counts
    n : int
        The number of observations to keep; for incidence data, the number of units.
    seed : int or numpy.random.Generator, optional

    Returns
    -------
    Spectrum

    Examples
    --------
    >>> thin([50, 30, 20], 10, seed=1).n
    10
    """
    spectrum, n = as_spectrum(data), whole_number("n", n)
    if spectrum.min_count > 1:
        raise InputError("A truncated list cannot be thinned: its rare items are unknown.")
    if spectrum.units:
        if n > spectrum.units:
            raise InputError(f"n must be at most the {spectrum.units:,} units, not {n:,}.")
        counts = spectrum.sizes, spectrum.clusters
        return Spectrum(*subsample_units(counts, spectrum.units, n, generator(seed)), units=n)
    if n > spectrum.n:
        raise InputError(f"n must be at most the {spectrum.n:,} observations, not {n:,}.")
    return Spectrum(*subsample((spectrum.sizes, spectrum.clusters), n, generator(seed)))


def simulate_multigraph(process: Process, n: int, *, seed: Seed = None) -> NDArray[np.int64]:
    """Draw n edges of the rank-1 edge-exchangeable directed multigraph.

    Both ends of every edge are independent draws from one draw of the normalized process.

    Parameters
    ----------
    process, n, seed
        As for `simulate`, except that n counts edges, up to 1e8.

    Returns
    -------
    numpy.ndarray
        Shape (n, 2): source and target. Nodes are numbered from 1, in no particular order.
        `Spectrum.from_edges` takes it, and `read` takes it as a CSV headed ``source,target``.
    """
    n, rng = whole_number("n", n), generator(seed)
    if n > MAX_EDGES:
        raise InputError(f"n must be at most {MAX_EDGES:.0e} edges, which are held in memory.")
    ends = simulate(process, 2 * n, seed=rng)
    # The observations are exchangeable, so a shuffle puts them in a valid order.
    nodes = np.repeat(rng.permutation(ends.k) + 1, np.repeat(ends.sizes, ends.clusters))
    rng.shuffle(nodes)
    return nodes.reshape(n, 2)


def simulate_simple_graph(process: Process, n: int, rng: np.random.Generator) -> Counts:
    """The degrees of a multigraph of n edges, once its loops and repeated edges are removed."""
    ends = simulate_multigraph(process, n, seed=rng)
    low, high, base = ends.min(axis=1), ends.max(axis=1), ends.max() + 1
    pairs = np.sort((low * base + high)[low < high])
    degrees = np.bincount(np.concatenate(np.divmod(pairs[np.diff(pairs, prepend=0) > 0], base)))
    return tally((degrees, np.ones_like(degrees)))
