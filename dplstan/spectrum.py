"""The frequency spectrum: all that the models need to know about a data set."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError


@dataclass(frozen=True)
class Source:
    """Where a spectrum came from, and what was understood of it. Every field is plain text."""

    name: str = ""
    format: str = ""
    column: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


class Spectrum:
    """`clusters[j]` distinct items were seen exactly `sizes[j]` times each."""

    def __init__(
        self,
        sizes: ArrayLike,
        clusters: ArrayLike,
        *,
        min_count: int = 1,
        source: Source | None = None,
    ) -> None:
        sizes, clusters = np.asarray(sizes, np.int64), np.asarray(clusters, np.int64)
        keep = (clusters > 0) & (sizes >= min_count)
        if not keep.any():
            raise InputError("There are no counts.")
        self.sizes, index = np.unique(sizes[keep], return_inverse=True)
        self.clusters: NDArray[np.int64] = np.zeros(self.sizes.size, np.int64)
        np.add.at(self.clusters, index, clusters[keep])
        self.min_count = min_count
        self.source = source or Source()
        self.n = int(self.sizes @ self.clusters)
        self.k = int(self.clusters.sum())
        self.largest = int(self.sizes[-1])

    @classmethod
    def from_counts(cls, counts: Any) -> "Spectrum":
        return cls(*np.unique(np.asarray(counts), return_counts=True))


def as_spectrum(data: Any, *, min_count: int | None = None) -> Spectrum:
    """Turn whatever a public function was given as data into a `Spectrum`."""
    data = data if isinstance(data, Spectrum) else Spectrum.from_counts(data)
    if min_count is None:
        return data
    return Spectrum(data.sizes, data.clusters, min_count=min_count, source=data.source)
