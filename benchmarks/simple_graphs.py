"""How often the intervals for sigma and tau hold, on simulated graphs with no repeated edges.

python benchmarks/simple_graphs.py --graphs 40
"""

import argparse
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import dplstan as dpl
from dplstan.data.graphs import lost_share
from dplstan.models.simulation import simulate_simple_graph

# sigma, tau, eta, and the edges of the multigraph
CASES = (
    (0.2, 3.0, 600, 10_000),
    (0.2, 2.0, 600, 15_000),
    (0.2, 1.5, 600, 15_000),
    (0.4, 1.1, 1200, 15_000),
    (0.1, 2.0, 200, 35_000),
    (-0.7, 1.5, 2000, 20_000),
)


def once(model: str, case: tuple[float, float, float, int], seed: int) -> dict[str, Any]:
    warnings.simplefilter("ignore", dpl.DplstanWarning)
    sigma, tau, eta, edges = case
    process = (dpl.GBFRY if model == "gbfry_signed" else dpl.BetaPrime)(sigma, tau, eta)
    rng = np.random.default_rng([seed, CASES.index(case)])
    data = dpl.Spectrum(*simulate_simple_graph(process, edges, rng))
    row: dict[str, Any] = {
        "sigma": sigma,
        "tau": tau,
        "nodes": data.k,
        "lost": 1 - data.n / 2 / edges,
    }
    row["estimated lost"] = lost_share(data)
    options: dict[str, Any] = {"engine": "embedded", "chains": 1, "retries": 0, "seed": seed}
    for way in ("multigraph", "simple"):
        start = time.process_time()
        summary = dpl.fit(data, model, simple_graph=way == "simple", **options).summary()
        row[f"{way} seconds"] = time.process_time() - start
        for name in ("sigma", "tau"):
            low, median, high = summary.loc[name, ["q2.5", "q50", "q97.5"]]
            row |= {f"{way} {name}": median, f"holds: {way} {name}": low <= row[name] <= high}
    return row


def real(path: Path) -> dict[str, Any]:
    warnings.simplefilter("ignore", dpl.DplstanWarning)
    data, start = dpl.read(path, degree="total"), time.process_time()
    fit = dpl.fit(data, "beta_prime_signed", simple_graph=True, engine="embedded", seed=1)
    row = {"graph": path.name, "nodes": data.k, "lost": lost_share(data), "ok": fit.ok}
    row |= {"CPU seconds": time.process_time() - start, "P(sigma > 0)": fit.p_sigma_positive}
    row |= {name: np.median(fit.draws[name]) for name in ("sigma", "tau")}
    return row | {"passes checks": fit.check().passed}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=int, default=40, help="for each case")
    parser.add_argument(
        "--model", default="beta_prime_signed", choices=["beta_prime_signed", "gbfry_signed"]
    )
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--real", nargs="+", type=Path, help="fit these edge lists instead")
    options = parser.parse_args()
    if options.real:
        print(pd.DataFrame(map(real, options.real)).round(2).to_string(index=False))
        return
    calls = (delayed(once)(options.model, x, seed) for x in CASES for seed in range(options.graphs))
    table = pd.DataFrame(Parallel(n_jobs=options.jobs)(calls))
    ways = {name: "mean" if name.startswith("holds") else "median" for name in table.columns[2:]}
    print(table.groupby(["sigma", "tau"], sort=False).agg(ways).round(2).T.to_string())


if __name__ == "__main__":
    main()
