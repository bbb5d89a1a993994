"""Samples from a completely random measure, at a cost that grows with its heavy atoms only.

Every atom emits points at the rate of its weight. The heavy atoms are drawn one by one, from
the top down. The light ones, below a floor, are never drawn: how many of them emit m points by
time t is a Poisson count, whose mean is an integral. Nothing is truncated.
"""

from abc import ABC, abstractmethod

import numpy as np

from ...base.errors import InputError
from ...base.numerics import Array, Real, gamma_reach, log_poisson
from ...data.thinning import Counts, subsample, tally

MAX_ATOMS = 20_000_000
MAX_MEAN = 1e15  # at a fixed time one atom can outweigh int64; its mean count is held here
_MARGIN = 8.0  # standard deviations: a sample falls short with a chance below exp(-32)
_MOST_LIGHT = 4096  # the largest mean count that is left to the light atoms' integral
_PROBES = np.sinh(np.linspace(-12, 12, 161))
_STEPS = 2.0 ** np.arange(-4, 11, 0.5)


class AtomSource(ABC):
    """What a measure must tell of itself to be simulated. It is in logarithms, and unchecked."""

    @abstractmethod
    def _log_intensity(self, log_w: Real) -> Array:
        """log of the mean number of atoms per unit of log weight."""

    @abstractmethod
    def _atoms(self, low: float, high: float, rng: np.random.Generator) -> Array:
        """One draw of the log weights between `low` and `high`."""

    @abstractmethod
    def _light_rule(self, edges: Array) -> tuple[Array, Array]:
        """Log weights, and the log mean number of atoms that each stands for, below edges[-1].

        The first edge is far enough below `_log_knee` for the density to be a pure power there.
        """

    @abstractmethod
    def _none_below(self, log_w: float) -> bool:
        """Whether there is, all but surely, no lighter atom."""

    @property
    @abstractmethod
    def _log_knee(self) -> float:
        """A log weight below which the density soon becomes a pure power, or dies away."""

    @property
    def _peak(self) -> tuple[float, float]:
        """Where to look for atoms first: a log weight, and a width of at most 1 about it."""
        return 0.0, 1.0

    @property
    @abstractmethod
    def _mean_atoms(self) -> float:
        """The mean number of atoms, which may be infinite."""


def highest_atom(process: AtomSource) -> float:
    """A log weight above which the chance of any atom is below 1e-15."""
    centre, width = process._peak
    probes = centre + width * _PROBES
    log_intensity = process._log_intensity(probes)
    last = np.flatnonzero(log_intensity > min(log_intensity.max(), 0) - 42)[-1]
    if last == len(_PROBES) - 1:
        raise InputError(f"The tail of {process!r} is too heavy to simulate. Raise its exponent.")
    return float(probes[last + 1])


def check_room(atoms: float) -> None:
    if atoms > MAX_ATOMS:
        raise InputError(
            f"This draw needs over {MAX_ATOMS:,} large items, each held in memory. "
            "Ask for a smaller sample, or lower eta."
        )


def _log_total(terms: Array) -> float:
    peak = max(terms.max(), -1e300)
    return float(peak + np.log(np.exp(terms - peak).sum() + 1e-300))


class Atoms:
    """The atoms of one draw of a process above a floor, which can be lowered."""

    def __init__(self, process: AtomSource, rng: np.random.Generator) -> None:
        self.process, self.rng = process, rng
        self.floor = highest_atom(process)
        self.log_weights = process._atoms(self.floor, np.inf, rng)

    def lower(self, limit: float = -np.inf) -> None:
        """Lower the floor, no further than `limit`, until the atoms are a few times as many."""
        check_room(self.log_weights.size)
        steps = self.process._peak[1] * _STEPS
        log_expected = self.process._log_intensity(self.floor - steps) + np.log(steps)
        allowed = np.maximum.accumulate(log_expected) < np.log(4 * self.log_weights.size + 300)
        floor = max(self.floor - steps[max(allowed.sum() - 1, 0)], limit)
        more = self.process._atoms(floor, self.floor, self.rng)
        self.floor, self.log_weights = floor, np.append(self.log_weights, more)

    def _light_rule(self, log_t: float) -> tuple[Array, Array]:
        # A Poisson's width is even in the root of its mean above 1, and in its logarithm below.
        root = np.exp((self.floor + log_t) / 2)
        upper = 2 * np.log(np.arange(4, root, 0.75)) - log_t
        top = upper[0] if upper.size else self.floor
        lower = np.arange(min(top, -log_t, self.process._log_knee) - 30, top - 0.01, 0.5)
        return self.process._light_rule(np.concatenate([lower, upper, [self.floor]]))

    def log_moments(self) -> tuple[float, float]:
        """log mean and log variance of the total weight, given the atoms above the floor."""
        log_w, log_atoms = self._light_rule(-self.floor)
        return _log_total(np.append(self.log_weights, log_atoms + log_w)), _log_total(
            log_atoms + 2 * log_w
        )

    def suffice(self, log_t: float) -> bool:
        """Whether the light atoms are cheaper to count at time t than to go on drawing."""
        return self.floor + log_t <= np.log(min(max(self.log_weights.size / 8, 64), _MOST_LIGHT))

    def heavy_counts(self, log_t: float) -> Counts:
        sizes = self.rng.poisson(np.exp(np.minimum(self.log_weights + log_t, np.log(MAX_MEAN))))
        return sizes, np.ones_like(sizes)

    def light_means(self, log_t: float) -> Array:
        """The mean number of atoms below the floor that emit 1, 2, ... points by time t."""
        log_w, log_atoms = self._light_rule(log_t)
        means = np.zeros(int(gamma_reach(np.exp(self.floor + log_t))))
        for start in range(0, log_w.size, 128):
            log_rate = log_w[start : start + 128, None] + log_t
            low, high = np.exp([log_rate.min(), log_rate.max()])
            first = max(int(low - 9 * np.sqrt(low)), 0)
            m = np.arange(first, min(int(gamma_reach(high)), means.size))
            terms = log_poisson(m + 1, log_rate) + log_atoms[start : start + 128, None]
            means[m] += np.exp(terms).sum(axis=0)
        return means

    def light_counts(self, log_t: float) -> Counts:
        means = self.light_means(log_t)
        return np.arange(1, means.size + 1), self.rng.poisson(means)


def largest_atoms(process: AtomSource, k: int, rng: np.random.Generator) -> Atoms:
    """At least the k largest atoms, or all that there are."""
    atoms = Atoms(process, rng)
    while atoms.log_weights.size < k and not process._none_below(atoms.floor):
        atoms.lower()
    return atoms


def _log_time_for(n: int, atoms: Atoms) -> float:
    """log of a time by which n points are all but sure; infinite if the floor is too high."""
    log_mean, log_variance = atoms.log_moments()
    spread = _MARGIN**2 * np.exp(log_variance - 2 * log_mean)
    if spread > 0.1:
        return np.inf
    # The expected number of points s solves s - margin * sd = n, which is a quadratic.
    half = n + _MARGIN**2 / 2
    root = np.sqrt(_MARGIN**2 * (n + _MARGIN**2 / 4) + spread * float(n) ** 2)
    return float(np.log((half + root) / (1 - spread)) - log_mean)


def sample_of_size(process: AtomSource, n: int, rng: np.random.Generator) -> Counts:
    """n observations from the normalized process: a subsample of the points by a late time.

    That time depends on the heavy atoms alone, so the light ones keep their law.
    """
    if process._mean_atoms < 1e-3:
        raise InputError(f"{process!r} almost never has an atom to sample from. Raise eta.")
    while True:
        atoms = largest_atoms(process, 1, rng)
        if atoms.log_weights.size == 0:
            continue  # a finite process is conditioned on having an atom
        while not atoms.suffice(log_t := _log_time_for(n, atoms)):
            atoms.lower(np.log(48) - log_t)
            # The time hardly changes, so it is not worked out again until the floor is near.
            while np.log(2 * _MOST_LIGHT) < atoms.floor + log_t < np.inf:
                atoms.lower(np.log(48) - log_t)
        sizes, clusters = tally(atoms.heavy_counts(log_t), atoms.light_counts(log_t))
        if sizes @ clusters >= n:
            return subsample((sizes, clusters), n, rng)


def sample_at_time(
    process: AtomSource, log_u: float, min_count: int, rng: np.random.Generator
) -> Counts:
    """The items seen `min_count` times or more by time u. Their total is random."""
    atoms = Atoms(process, rng)
    harmless = min_count - 11 * np.sqrt(min_count)  # a mean count that never reaches min_count
    limit = np.log(max(harmless, 48)) - log_u
    while atoms.floor > limit and not atoms.suffice(log_u):
        atoms.lower(limit)
    parts = [atoms.heavy_counts(log_u)]
    if harmless < 48 or atoms.floor > limit:
        parts.append(atoms.light_counts(log_u))
    sizes, clusters = tally(*parts)
    return sizes[sizes >= min_count], clusters[sizes >= min_count]
