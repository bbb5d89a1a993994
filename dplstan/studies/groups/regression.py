"""Least squares with errors that allow unequal variances.

The variance of an effect is the HC2 sandwich (MacKinnon and White 1985). Its degrees of freedom
are Satterthwaite's, as in Bell and McCaffrey (2002), but with a variance for each group. With
groups alone that is exactly Welch's test, and with pairs it is the paired t-test.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import scipy

from ...base.numerics import Array

_TINY = 1e-9


class Effect(NamedTuple):
    """For each response: an estimate, its 95% interval and p-value. NaN if nothing varies."""

    estimate: Array
    low: Array
    high: Array
    p: Array


def within_blocks(blocks: np.ndarray) -> Any:
    """The sparse matrix that subtracts each block's mean. A negative block is no block."""
    rows = np.flatnonzero(blocks >= 0)
    shape = (blocks.size, blocks.max() + 2)
    weights = np.bincount(blocks[rows])[blocks[rows]] ** -0.5
    members = scipy.sparse.csr_array((weights, (rows, blocks[rows])), shape)
    return scipy.sparse.csr_array(scipy.sparse.identity(blocks.size)) - members @ members.T


class Regression:
    """A design matrix, which may have redundant columns, and the group of each row.

    `blocks` stand for a further column of the design each. They are swept out by their means, so
    that thousands of subjects cost no more than a few.
    """

    def __init__(self, design: Array, groups: np.ndarray, blocks: np.ndarray | None = None) -> None:
        self._sweep = within_blocks(np.full(len(design), -1) if blocks is None else blocks)
        basis, scales, directions = np.linalg.svd(self._sweep @ design, full_matrices=False)
        kept = scales > _TINY * np.linalg.norm(design)
        self._basis, self._scales, self._directions = basis[:, kept], scales[kept], directions[kept]
        self._groups = np.eye(groups.max() + 1)[groups]
        # A row that is fitted exactly, such as the only one in its block, has no residual.
        self._slack = self._sweep.diagonal() - (self._basis**2).sum(axis=1)
        self._free = self._slack > _TINY
        self._inflation = self._free / np.maximum(self._slack, _TINY)

    def identifies(self, contrast: Array) -> bool:
        """Whether the design can tell this combination of coefficients from all the others."""
        return np.allclose(self._directions.T @ (self._directions @ contrast), contrast, atol=1e-7)

    def replicates(self, contrast: Array) -> bool:
        """Whether every row that bears on the contrast has a residual to show its variance."""
        weights = np.abs(self._weights(contrast))
        return bool((weights[~self._free] < 1e-7 * weights.max()).all())

    def effects(self, y: Array, contrasts: Iterable[Array], floor: bool = False) -> list[Effect]:
        """Each contrast's effect on every column of `y`.

        With a `floor`, no standard error is below the one that equal variances would give.
        """
        y = self._sweep @ y
        squares = (y - self._basis @ (self._basis.T @ y)) ** 2 * self._inflation[:, None]
        variances = self._groups.T @ squares / np.maximum(self._free @ self._groups, 1)[:, None]
        least = floor * (self._slack @ squares) / self._slack.sum()
        found = []
        for weights in map(self._weights, contrasts):
            estimate, norm = weights @ y, weights @ weights
            error = np.sqrt(np.maximum(weights**2 @ squares, norm * least))
            error[error < 1e-12 * np.sqrt(norm)] = np.nan
            freedom = self._freedom(weights**2 * self._inflation, variances)
            reach = scipy.special.stdtrit(freedom, 0.975) * error
            p = 2 * scipy.special.stdtr(freedom, -np.abs(estimate) / error)
            found.append(Effect(estimate.round(12), estimate - reach, estimate + reach, p))
        return found

    def _weights(self, contrast: Array) -> Array:
        return self._basis @ (self._directions @ contrast / self._scales)

    def _freedom(self, a: Array, variances: Array) -> Array:
        """tr(CV)² / tr(CVCV), for C = M diag(a) M, where M makes the residuals.

        V is diagonal, with each row's group's variance. C is a sparse matrix plus left @ right.T,
        so its entries can be squared and summed by group with no matrix of rows by rows.
        """
        q, u = self._basis, self._sweep @ (a[:, None] * self._basis)
        left, right = np.hstack([q, u]), np.hstack([q @ (q.T @ u) - u, -q])
        sparse = (self._sweep.multiply(a) @ self._sweep).tocoo()
        traces = (sparse.diagonal() + (left * right).sum(axis=1)) @ self._groups
        used = traces > _TINY * traces.max()
        groups, variances = self._groups[:, used], variances[used]
        sparse.data *= sparse.data + 2 * (left[sparse.row] * right[sparse.col]).sum(axis=1)
        lefts, rights = (
            np.array([(side[rows].T @ side[rows]).ravel() for rows in groups.T > 0])
            for side in (left, right)
        )
        squares = groups.T @ (sparse @ groups) + lefts @ rights.T
        with np.errstate(invalid="ignore", divide="ignore"):
            freedom = (traces[used] @ variances) ** 2 / (squares @ variances * variances).sum(
                axis=0
            )
        return np.fmax(freedom, 1)


def benjamini_hochberg(p: Array) -> Array:
    """The least false discovery rate at which each test is a finding. A NaN is not counted."""
    order = np.argsort(p)[: np.isfinite(p).sum()][::-1]
    q = np.full(p.size, np.nan)
    q[order] = np.minimum.accumulate(p[order] * order.size / np.arange(order.size, 0, -1))
    return q


def holm(p: Array) -> Array:
    """Holm's (1979) adjustment of p-values for their number. A NaN stays, and is not counted."""
    order = np.argsort(p)[: np.isfinite(p).sum()]
    adjusted = np.full(p.size, np.nan)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(order.size, 0, -1)).clip(max=1)
    return adjusted
