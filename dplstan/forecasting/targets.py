"""The effort that it takes to reach a target: a coverage, or a number of items."""

from typing import Any

import numpy as np
import pandas as pd

from ..base.errors import InputError, warn, whole_number
from ..base.messages import Diagnostic
from ..base.numerics import Array
from ..data.rarefaction import least_size, subsample_moments
from ..sampling.posterior import Weighted
from .curve_predictor import FARTHEST, model_error
from .efforts import coverages, each, least_count, present_units
from .predicting import draw_t_errors, missing_with_error, predictors_of, warn_if_far
from .predictor import Predictor
from .repeats import RepeatsPredictor, seen_at_least

_LARGEST = 1e30  # observations
_STEPS = 90


class _Search:
    """Each draw's path of growth, on a scale on which the target is a height to climb to."""

    def __init__(self, predictors: list[Predictor], name: str, rng: np.random.Generator) -> None:
        self.predictors, self.name, self.at_least = predictors, name, predictors[0].at_least
        self.fit, self.total = predictors[0].fit, predictors[0].total
        self.t_error = np.concatenate(draw_t_errors(predictors, 1, rng))[:, 0]
        self.normal = rng.standard_normal(self.t_error.size)
        # Far enough out, the flexible model's assumed tail would reach any number of items.
        has_end = name == "k" and self.fit.spec.allows_for_discrepancy
        self.farthest = FARTHEST * self.at_least * self.total if has_end else _LARGEST

    def height(self, value: Any) -> Any:
        return value if self.name == "k" else -np.log(np.maximum(1 - value, 1e-300))

    def _heights_at(self, n: float) -> Array:
        error = model_error(n / self.total, self.fit, self.t_error, self.at_least)
        if self.name == "coverage":
            missing = np.concatenate([predictor.missing(n) for predictor in self.predictors])
            return -np.log(np.maximum(missing_with_error(missing, error, self.at_least), 1e-300))
        k, variance = np.hstack([predictor.at(n)[:2] for predictor in self.predictors])
        present = seen_at_least(self.fit.fitted, self.at_least)
        new, first = (k - present) * error, self.predictors[0]
        if isinstance(first, RepeatsPredictor) and self.t_error.any() and n > self.total:
            new = first.with_error(k - present, n / self.total, self.t_error[:, None])[:, 0]
        items = present + new + self.normal * np.sqrt(np.abs(variance) * error)
        return np.minimum(items, n / self.at_least)

    def paths(self, top: float) -> tuple[Array, Array]:
        """Log sizes, and each draw's height at each, as far as it takes for all to pass `top`."""
        log_total = np.log(self.total)
        log_n = log_total + np.log(self.farthest / self.total) * np.linspace(0, 1, _STEPS) ** 2
        if self.fit.data.min_count > 1:
            log_n = np.append(np.linspace(0, log_total, 40, endpoint=False), log_n)
        sizes = self.total * np.exp(log_n - log_total)
        heights = [self._heights_at(sizes[0])]
        while len(heights) < log_n.size and heights[-1].min() < top:
            heights.append(np.maximum(heights[-1], self._heights_at(sizes[len(heights)])))
        return log_n[: len(heights)], np.transpose(heights)

    def within_data(self, target: float) -> int | None:
        """The least subsample that is expected to reach the target, if there is one."""

        def reaches(n: int) -> bool:
            found = subsample_moments(self.fit.fitted, n, self.total, self.at_least)
            return bool((found.k if self.name == "k" else 1 - found.missing) >= target)

        is_within = self.fit.data.min_count == 1 and reaches(self.total)
        return least_size(reaches, self.total) if is_within else None


def sample_size_for(
    weighted: Weighted,
    rng: np.random.Generator,
    *,
    coverage: Any = None,
    k: Any = None,
    at_least: int = 1,
    total: int | None = None,
) -> pd.DataFrame:
    if (coverage is None) == (k is None):
        raise InputError("Give one kind of target: a coverage, or a number of items k.")
    name = "coverage" if k is None else "k"
    targets = coverages(coverage) if k is None else [whole_number("k", one) for one in each(k)]
    at_least = least_count(weighted[0][0].data, at_least)
    search = _Search(predictors_of(weighted, total, rng, at_least=at_least), name, rng)
    log_n, paths = search.paths(search.height(max(targets)))
    rows = []
    for target in targets:
        if size := search.within_data(target):
            sizes = np.full(1, size)
        else:
            found = [np.interp(search.height(target), path, log_n, right=np.inf) for path in paths]
            sizes = np.maximum(np.round(np.exp(found)), 1)
        quantiles = np.quantile(sizes, [0.025, 0.5, 0.975], method="inverted_cdf").astype(float)
        stats = dict(zip(("n_q2.5", "n_q50", "n_q97.5"), quantiles, strict=True))
        rows.append({name: target, "n_mean": float(sizes.mean()), **stats})
        if np.isinf(stats["n_q97.5"]):
            what = f"A coverage of {target}" if k is None else f"A count of {target:,} items"
            template = (
                "{what} may never be reached: the chance that it takes over {limit:.2g} "
                "observations is {chance:.0%}. That is shown as inf."
            )
            figures = {"what": what, "limit": search.farthest, "chance": np.isinf(sizes).mean()}
            warn(Diagnostic("out_of_reach", template, **figures))
        if np.isfinite(stats["n_q50"]):
            warn_if_far(search.predictors[0], stats["n_q50"])
    table = pd.DataFrame(rows)
    if present := present_units(search.fit):
        units = table.filter(regex="^n_") * present / search.total
        table = table.join(units.rename(columns=lambda name: f"units{name[1:]}"))
    return table.assign(at_least=at_least) if at_least > 1 else table
