"""Do the groups hold different items? The samples and the common size are those of a contrast."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...base import seeds
from ...base.display import count
from ...base.errors import InputError
from ...base.messages import Diagnostic, Option
from ...base.numerics import Array
from ...data.common_size import size_of
from ..samples import SampleSet, item_counts
from .contrasts import Contrast, effects_of
from .distances import Subsamples
from .effects import columns
from .permanova import Permutations, inner_products, principal_coordinates
from .regression import benjamini_hochberg

MOST_SAMPLES = 2000
FALSE_DISCOVERIES = 0.05
LEAST_SCORE = 10  # summed over the samples. Rarer items gave too many false alarms.
_MOST_DRAWN = 9_000_000  # observations in all the subsamples, which the cost follows
_FAR_APART = 0.99


class NoComposition(InputError):
    """The study's samples cannot be compared item by item."""


def subsamples(
    study: SampleSet, names: Sequence[str], size: int, stated: bool
) -> tuple[Subsamples, int, list[Diagnostic]]:
    """Of some samples, at this size or, if it was not `stated` and is huge, at a smaller one."""
    matrix, warnings = item_counts(study)[0], []
    if matrix is None:
        raise NoComposition(
            "These samples do not say which item is which. Give the counts with the items' names."
        )
    if len(names) > MOST_SAMPLES:
        raise NoComposition(
            f"Distances are found for up to {MOST_SAMPLES:,} samples, and there are "
            f"{len(names):,}. Choose some with {Option('where')}."
        )
    if not stated and size * len(names) > _MOST_DRAWN:
        size = _MOST_DRAWN // len(names)
        text = "To save time, composition is compared at a size of {size:,}. {n} sets another."
        warnings.append(Diagnostic("composition_size", text, size=size, n=Option("n")))
    rows = matrix[study.metadata.index.get_indexer(names)]
    return Subsamples(rows, [size_of(study.samples[s]) for s in names], size), size, warnings


class Permanova(NamedTuple):
    r2: float
    f: float
    p: float
    dispersion_p: float
    corrected_dispersion_p: float
    permutations: int
    least_p: float


@dataclass(eq=False)
class Composition:
    """Each answer is worked out when it is first asked for."""

    study: SampleSet
    contrast: Contrast
    seed: seeds.Seed = 1

    def __post_init__(self) -> None:
        self.design = design = self.contrast.design
        found = subsamples(self.study, design.samples, design.size, design.size_is_stated)
        self._subsamples, self.size, self.warnings = found

    @cached_property
    def distances(self) -> pd.DataFrame:
        names = self.design.samples
        return pd.DataFrame(self._subsamples.distances("bray_curtis"), names, names)

    def sharing_warnings(self) -> list[Diagnostic]:
        found = self.distances.to_numpy()
        text = (
            "At {size}, the samples have almost no items in common, so their distances say "
            "little. If they came in separate files, check that those name the items alike."
        )
        warning = Diagnostic("nothing_shared", text, size=count(self.size, self.design.unit))
        return [warning] * bool(found.sum() > _FAR_APART * len(found) * (len(found) - 1))

    @cached_property
    def ordination(self) -> tuple[Array, Array]:
        """Each sample's first two principal coordinates, and their shares of the variation."""
        return principal_coordinates(self.distances.to_numpy())

    @cached_property
    def test(self) -> Permanova:
        """Samples that are averaged into one replicate are replaced by their centroid."""
        design, replicate = self.design, self.design.replicate.to_numpy()
        products = pd.DataFrame(inner_products(self.distances.to_numpy()))
        products = products.groupby(replicate).mean().T.groupby(replicate).mean().to_numpy()
        group, blocks = columns(design.by_replicate(design.group)), np.zeros(len(products), int)
        if block := design.block:
            blocks = design.by_replicate(block).values.factorize()[0]
        others = [columns(design.by_replicate(one)) for one in design.adjust if one is not block]
        covariates = np.hstack([group[:, :0], *others])
        permutations = Permutations(group, covariates, blocks, seeds.generator(self.seed))
        found = permutations.permanova(products)
        plain, corrected = (
            float(np.maximum(permutations.dispersion(products, group, way), found.least_p))
            if design.group.levels
            else np.nan
            for way in (False, True)
        )
        total = np.trace(products) - products.sum() / len(products)
        r2, f = float(found.explained / (total or 1)), float(found.f)
        return Permanova(r2, f, found.p, plain, corrected, permutations.count, found.least_p)

    @cached_property
    def items(self) -> pd.DataFrame:
        """For each item that is not too rare, the comparison in which it differs most clearly."""
        design, roots = self.design, self._subsamples.roots
        kept = np.flatnonzero(roots.sum(axis=0) >= LEAST_SCORE - 1e-9)
        scores = pd.DataFrame(roots[:, kept].toarray(), design.samples)
        # A small group may lack an item by chance, and would then seem to have no variance.
        pairs, interactions, _ = effects_of(design, scores, self.contrast.against, floor=True)
        effects = pairs | interactions
        estimates, _, _, p = np.array(list(effects.values())).swapaxes(0, 1)
        best = np.nan_to_num(p, nan=2).argmin(axis=0), np.arange(kept.size)
        matrix, names = item_counts(self.study)
        table = pd.DataFrame([list(effects)[i] for i in best[0]], columns=["level", "against"])
        table.insert(0, "item", [names[place] for place in kept.tolist()])
        table["difference"] = estimates[best]
        counts = matrix[self.study.metadata.index.get_indexer(design.samples)]
        shares = pd.DataFrame(counts[:, kept].toarray() / counts.sum(axis=1)[:, None])
        shares = shares.groupby(design.replicate.to_numpy()).mean()
        means = shares.groupby(design.by_replicate(design.group).values).mean()
        for place, side in enumerate(("level", "against")):
            by_pair = means.reindex([pair[place] for pair in effects]).to_numpy()
            table[f"share_in_{side}"] = by_pair[best]
        table["p"] = np.minimum(p[best] * len(effects), 1)
        table["q"] = benjamini_hochberg(table["p"].to_numpy())
        return table.sort_values(["q", "p"], kind="stable", ignore_index=True)

    @property
    def differing(self) -> pd.DataFrame:
        return self.items[self.items["q"] < FALSE_DISCOVERIES]
