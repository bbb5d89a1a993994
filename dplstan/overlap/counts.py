"""Two samples' counts of the same items, and how alike they are as they stand."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..base.errors import InputError
from ..base.messages import Diagnostic
from ..base.numerics import Array
from ..data.spectrum import Spectrum
from ..studies.filtering import seems_filtered

SIMILARITIES = ("horn", "morisita_horn", "bray_curtis_similarity")
_WARNINGS = {
    "few_shared_names": "The samples have almost no names in common: {shared:,} of the {items:,} "
    "in the one with fewer. Their keys may not agree, as when each numbers its own OTUs or spells "
    "the names differently. If so, every similarity is too low.",
    "nested_samples": "{name!r} seems to be a part of the other sample: none of its counts is "
    "higher. The model needs independent samples, so subtract it from the other.",
    "small_sample": "{name!r} has under 30 observations, so the priors decide the estimates.",
    "only_singletons": "{name!r} holds no item twice, so the priors decide the estimates. If these "
    "are presences, only the observed shared items and Sørensen's index apply.",
    "filtered": "{name!r} has too few items that were seen once, as after denoising or a filter. "
    "It will look more complete than it is, and the forecast of shared items may be too low.",
}


def similarities(amounts: Array, items: Array) -> Array:
    """The `SIMILARITIES` of two rows of counts or weights, whose columns stand for `items` each."""
    p, q = amounts / (amounts @ items)[:, None]
    horn = (p * np.log1p(q / (p + 1e-200)) + q * np.log1p(p / (q + 1e-200))) @ items / np.log(4)
    morisita = 2 * (p * q) @ items / ((p * p + q * q) @ items)
    return np.clip([horn, morisita, np.minimum(p, q) @ items], 0, 1)


@dataclass(frozen=True, eq=False)
class JointCounts:
    """Each column of `counts` is a distinct pair of counts, which that many `items` have."""

    names: tuple[str, str]
    counts: Array
    items: Array

    @classmethod
    def of(cls, names: tuple[str, str], first: np.ndarray, second: np.ndarray) -> Self:
        """From each sample's count of every item."""
        for name, counts in zip(names, (first, second), strict=True):
            if not counts.any():
                raise InputError(f"Sample {name!r} has no count above 0. Choose another.")
        pairs = np.asarray(first, float) + 1j * np.asarray(second, float)  # one key to sort by
        pairs, items = np.unique(pairs[pairs != 0], return_counts=True)
        if (pairs.real == pairs.imag).all():
            raise InputError(
                f"{names[0]!r} and {names[1]!r} have the same count of every item, so every "
                "similarity is 1. The model needs two samples that were drawn independently. "
                "Check that the same data were not given twice."
            )
        return cls(names, np.array([pairs.real, pairs.imag]), items.astype(float))

    @property
    def sizes(self) -> Array:
        return self.counts @ self.items

    @property
    def richness(self) -> Array:
        return (self.counts > 0) @ self.items

    @property
    def shared(self) -> int:
        return int(self.counts.all(axis=0) @ self.items)

    def observed(self) -> dict[str, float]:
        """The samples' own figures."""
        own = dict(zip(SIMILARITIES, similarities(self.counts, self.items).tolist(), strict=True))
        return {"shared": self.shared, "sorensen": 2 * self.shared / int(self.richness.sum())} | own

    def diagnostics(self) -> list[Diagnostic]:
        """What is doubtful about these counts, whatever the sampler does."""
        fewest = int(self.richness.min())
        codes = [("few_shared_names", "")] if self.shared <= fewest / 100 else []
        for name, own, other in zip(self.names, self.counts, self.counts[::-1], strict=True):
            size = own @ self.items
            # By Good and Turing, even a sample of the same population has this many new items.
            new = (other == 1) @ self.items * size / (other @ self.items)
            if new > 10 and (own <= other).all():
                codes.append(("nested_samples", name))
            sizes, rows = np.unique(own[own > 0], return_inverse=True)
            if size < 30 or sizes[-1] == 1:
                codes.append(("small_sample" if size < 30 else "only_singletons", name))
            elif seems_filtered([Spectrum(sizes, np.bincount(rows, self.items[own > 0]))]):
                codes.append(("filtered", name))
        figures = {"shared": self.shared, "items": fewest}
        return [Diagnostic(code, _WARNINGS[code], name=name, **figures) for code, name in codes]
