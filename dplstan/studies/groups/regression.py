"""Least squares with errors that allow unequal variances.

The variance of an effect is the HC2 sandwich (MacKinnon and White 1985). Its degrees of freedom
are Satterthwaite's, as in Bell and McCaffrey (2002), but with a variance for each group. With
groups alone that is exactly Welch's test, and with pairs it is the paired t-test.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ...base.numerics import Array

_TINY = 1e-9


class Effect(NamedTuple):
    """An estimate, its 95% interval and p-value. The last three are NaN if nothing varies."""

    estimate: float
    low: float
    high: float
    p: float


class Regression:
    """A design matrix, which may have redundant columns, and the group of each row."""

    def __init__(self, design: Array, groups: np.ndarray) -> None:
        basis, scales, directions = np.linalg.svd(design, full_matrices=False)
        kept = scales > _TINY * scales[0]
        self._basis, self._scales, self._directions = basis[:, kept], scales[kept], directions[kept]
        self._groups = groups
        # A row that is fitted exactly, such as the only one in its block, has no residual.
        slack = 1 - (self._basis**2).sum(axis=1)
        self._free = slack > _TINY
        self._inflation = self._free / np.maximum(slack, _TINY)

    def identifies(self, contrast: Array) -> bool:
        """Whether the design can tell this combination of coefficients from all the others."""
        return np.allclose(self._directions.T @ (self._directions @ contrast), contrast, atol=1e-7)

    def replicates(self, contrast: Array) -> bool:
        """Whether every row that bears on the contrast has a residual to show its variance."""
        weights = np.abs(self._weights(contrast))
        return bool((weights[~self._free] < 1e-7 * weights.max()).all())

    def effect(self, y: Array, contrast: Array) -> Effect:
        weights, y = self._weights(contrast), y - y.mean()
        squares = (y - self._basis @ (self._basis.T @ y)) ** 2 * self._inflation
        estimate, error = weights @ y, np.sqrt(weights**2 @ squares)
        if error < 1e-12 * np.linalg.norm(weights):
            return Effect(round(estimate, 12), np.nan, np.nan, np.nan)
        sizes = np.maximum(np.bincount(self._groups, self._free), 1)
        variances = (np.bincount(self._groups, squares) / sizes)[self._groups]
        freedom = self._freedom(weights**2 * self._inflation, variances / variances.max())
        reach = scipy.special.stdtrit(freedom, 0.975) * error
        p = 2 * scipy.special.stdtr(freedom, -abs(estimate) / error)
        return Effect(estimate, estimate - reach, estimate + reach, p)

    def _weights(self, contrast: Array) -> Array:
        return self._basis @ (self._directions @ contrast / self._scales)

    def _freedom(self, a: Array, variances: Array) -> float:
        """tr(AB)² / tr(ABAB), for A = diag(a) and the residuals' covariance B.

        B is diag(variances) + left @ right.T, so no matrix of rows by rows is needed.
        """
        q, scaled = self._basis, variances[:, None] * self._basis
        left, right = np.hstack([q, scaled]), np.hstack([q @ (q.T @ scaled) - scaled, -q])
        diagonal, small = (left * right).sum(axis=1), right.T @ (a[:, None] * left)
        square = a**2 @ (variances * (variances + 2 * diagonal)) + (small * small.T).sum()
        return max((a @ (variances + diagonal)) ** 2 / square, 1.0)


def holm(p: Array) -> Array:
    """Holm's (1979) adjustment of p-values for their number. A NaN stays, and is not counted."""
    order = np.argsort(p)[: np.isfinite(p).sum()]
    adjusted = np.full(p.size, np.nan)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(order.size, 0, -1)).clip(max=1)
    return adjusted
