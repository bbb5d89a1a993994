"""The total number of items, on negative binomial counts whose zeros were dropped.

    python benchmarks/simulated_totals.py

Under a small shape, nearly all the items are too rare to be seen. The right answer is then no
total, or an interval that holds the truth. The larger shapes show what that caution costs.
"""

import itertools
import time
import warnings
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
from forecasts import fitted, show

import dplstan as dpl
from dplstan.api.result import posterior_of
from dplstan.forecasting import totals

PROBABILITIES = (0.001, 0.01, 0.1, 0.3, 0.6)
SMALL = itertools.product((0.01, 0.02, 0.03, 0.05), PROBABILITIES, (3000, 10**4, 10**5), range(6))
LARGE = itertools.product((0.2, 0.5, 1, 4), PROBABILITIES[1:], (300, 3000), range(3))


def trial(shape: float, p: float, items: int, seed: int) -> dict[str, Any]:
    rng = np.random.default_rng([round(100 * shape), round(1000 * p), items, seed])
    data = dpl.Spectrum.from_counts(rng.negative_binomial(shape, p, items))
    start = time.process_time()
    fit = posterior_of(fitted(data, seed))
    with mock.patch.object(totals, "largest_likely_total", return_value=0):
        unchecked = totals.richness(fit).total
    middle = time.process_time()
    checked = totals.richness(fit).total
    row = {"shape": shape, "p": p, "items": items, "samples": 1}
    row |= {"fit_s": middle - start, "total_s": time.process_time() - middle}
    for name, total in {"": checked, " unchecked": unchecked}.items():
        row[f"totals{name}"] = total is not None
        row[f"misses{name}"] = total is not None and not total["q2.5"] <= items <= total["q97.5"]
    return row


def main() -> None:
    warnings.simplefilter("ignore", dpl.DplstanWarning)
    for cases in (SMALL, LARGE):
        table = pd.DataFrame(itertools.starmap(trial, cases)).set_index(["shape", "p", "items"])
        for by in table.index.names:
            show(f"By {by}, with CPU seconds", table.groupby(by).sum())


if __name__ == "__main__":
    main()
