"""Tests on a table of distances, as in vegan's adonis2 and betadisper, and its ordination."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...base.numerics import Array
from .regression import within_blocks

_TINY = 1e-9


class Test(NamedTuple):
    """`least_p` is the least that any data could give, with so few ways to permute them."""

    explained: float
    f: float
    p: float
    least_p: float


def inner_products(distances: Array) -> Array:
    """Gower's matrix: those of points about their centre that lie at these distances."""
    half = -(distances**2) / 2
    return half - half.mean(axis=0) - half.mean(axis=1)[:, None] + half.mean()


def principal_coordinates(distances: Array) -> tuple[Array, Array]:
    """The first two, and each one's share of the positive eigenvalues."""
    values, vectors = np.linalg.eigh(inner_products(distances))
    values, vectors = values[::-1].clip(0), vectors[:, :-3:-1]
    signs = np.sign(vectors[np.abs(vectors).argmax(axis=0), [0, 1]])
    return vectors * signs * np.sqrt(values[:2]), values[:2] / (values.sum() or 1)


def _basis(matrix: Array) -> Array:
    vectors, scales, _ = np.linalg.svd(matrix, full_matrices=False)
    return vectors[:, scales > _TINY * len(matrix)]


class Permutations:
    """Of the rows within their blocks, with the covariates removed (Freedman and Lane 1983)."""

    def __init__(
        self, group: Array, covariates: Array, blocks: np.ndarray, rng: np.random.Generator
    ) -> None:
        sweep = within_blocks(blocks).toarray()
        nuisance = _basis(sweep @ covariates)
        self._residual = sweep - nuisance @ nuisance.T
        self._own = _basis(self._residual @ group)
        self._all = np.hstack([self._own, nuisance])
        self._freedom = len(blocks) - np.unique(blocks).size - self._all.shape[1]
        work = len(blocks) ** 2 * self._all.shape[1]
        self.count = 9999 if work < 2e4 else 999 if work < 5e7 else 199
        self._orders = np.empty((self.count, len(blocks)), int)
        self._orders[:, np.argsort(blocks)] = np.argsort(blocks + rng.random(self._orders.shape))

    def _f(self, squares: Callable[[Array], Array], total: float) -> Array:
        """`squares` gives the sum of squares along each of some unit vectors, which are rows."""
        own, orders, found = self._own.shape[1], self._orders, []
        for some in np.array_split(orders, 1 + orders.size * self._all.shape[1] // 10**6):
            vectors = self._all[some].swapaxes(1, 2).reshape(-1, len(self._all))
            found.append(squares(vectors).reshape(len(some), self._all.shape[1]))
        sums = np.vstack(found)
        rest = np.maximum(total - sums.sum(axis=1), _TINY * total)
        return sums[:, :own].sum(axis=1) / own / (rest / self._freedom)

    def _test(self, explained: float, total: float, null: Array) -> Test:
        rest = max(total - explained, _TINY * total)
        f = explained / self._own.shape[1] / (rest / self._freedom)
        p, least = (
            (np.sum(null >= x - _TINY * abs(x)) + 1) / (null.size + 1) for x in (f, null.max())
        )
        return Test(explained, f, float(p), float(least))

    def permanova(self, products: Array) -> Test:
        """Whether the group explains the points, given their inner products (Anderson 2001)."""
        products = self._residual @ products @ self._residual
        if (total := np.trace(products)) < _TINY:
            return Test(0, np.nan, np.nan, 0)
        null = self._f(lambda rows: (rows @ products * rows).sum(axis=1), total)
        explained = np.trace(self._own.T @ products @ self._own)
        return self._test(explained, total, null)

    def dispersion(self, products: Array, members: Array, corrected: bool) -> float:
        """The p-value of equal distances to the groups' centroids (Anderson 2006).

        A small group lies nearer its own centroid. That can be `corrected` (Stier and others 2013).
        """
        offsets = np.eye(len(members)) - members @ (members / members.sum(axis=0)).T
        squares = (offsets @ products * offsets).sum(axis=1).clip(0)
        y = self._residual @ np.sqrt(squares / offsets.diagonal() if corrected else squares)
        errors, explained = y - self._own @ (self._own.T @ y), ((self._own.T @ y) ** 2).sum()
        if errors @ errors < _TINY**1.5:  # as when each group has two replicates
            return np.nan
        null = self._f(lambda rows: (rows @ errors) ** 2, errors @ errors)
        return self._test(explained, y @ y, null).p
