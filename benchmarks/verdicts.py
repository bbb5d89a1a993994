"""Simulate from each of the six models, and score the verdict of `compare`.

python benchmarks/verdicts.py --cases 8
"""

import argparse
import warnings
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import dplstan as dpl
from dplstan.api.comparison import ranking_of
from dplstan.comparing.ranking import is_power_law, tied
from dplstan.models.catalogue import ALTERNATIVES, MAIN_MODELS, MODELS

NAMES = (*MAIN_MODELS, *ALTERNATIVES)
SIZES = (1_000, 30_000, 1_000_000)


def draw_process(model: str, rng: np.random.Generator) -> Any:
    def log_uniform(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    sigma, mass = rng.uniform(0.1, 0.6), log_uniform(30, 300)
    values = {
        "sigma": sigma,
        "tau": sigma + rng.uniform(0.5, 1.5),
        "theta": mass,
        "eta": mass if MODELS[model].exponents else log_uniform(300, 30_000),
        "spread": rng.uniform(1, 3),
        "shape": log_uniform(0.1, 2),
    }
    return MODELS[model].build(values)


def once(model: str, n: int, case: int, chains: int) -> dict[str, Any]:
    """A case has the same process at every size."""
    warnings.simplefilter("ignore", dpl.DplstanWarning)
    rng = np.random.default_rng([case, NAMES.index(model)])
    data = dpl.simulate(draw_process(model, rng), n, seed=rng)
    options: dict[str, Any] = {"engine": "embedded", "cores": 1, "chains": chains}
    comparison = dpl.compare(data, seed=case, replicates=0, progress=False, **options)
    ranking = ranking_of(comparison)
    # The verdict speaks of every model that ties with the winner.
    families, truth = set(map(is_power_law, tied(ranking.ranked))), bool(MODELS[model].exponents)
    return {
        "model": model,
        "n": n,
        "case": case,
        "k": data.k,
        "right": families == {truth},
        "tie": len(families) == 2,
        "wrong": families == {not truth},
        "two_laws": "beat one" in comparison.verdict,
        "nothing_fits": comparison.verdict.startswith("None of these"),
        "verdict": comparison.verdict,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=8, help="for each model and size")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first case")
    parser.add_argument("--chains", type=int, default=2)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--csv", help="write every case here, with its verdict")
    options = parser.parse_args()
    cases = range(options.first, options.first + options.cases)
    calls = (
        delayed(once)(model, n, case, options.chains)
        for case in cases
        for model in NAMES
        for n in SIZES
    )
    table = pd.DataFrame(Parallel(n_jobs=options.jobs)(calls))
    if options.csv:
        table.to_csv(options.csv, index=False)
    groups = table.groupby(["model", "n"], sort=False)
    scores = groups[["right", "tie", "wrong", "two_laws", "nothing_fits"]].sum()
    print(scores.assign(median_k=groups["k"].median()).to_string())


if __name__ == "__main__":
    main()
