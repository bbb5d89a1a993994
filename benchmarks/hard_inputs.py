"""Fit simulated data from all over the parameter space, and data that no model suits.

python benchmarks/hard_inputs.py --cases 400
"""

import argparse
import time
import warnings
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import dplstan as dpl

MODELS = ("gbfry", "beta_prime", "ggp", "pitman_yor")
UNSUITABLE = {
    "all counts equal": dpl.Spectrum([5], [1000]),
    "all counts equal, large": dpl.Spectrum([1000], [10**6]),
    "all singletons": dpl.Spectrum([1], [10**5]),
    "uniform counts": dpl.Spectrum(np.arange(1, 1001), np.full(1000, 10)),
    "one giant item": dpl.Spectrum([1, 2, 10**9], [500, 100, 1]),
    "one item": dpl.Spectrum([1000], [1]),
    "one observation": dpl.Spectrum([1], [1]),
    "three items": dpl.Spectrum([1, 3, 40], [1, 1, 1]),
}


def attempt(
    data: dpl.Spectrum, model: str, seed: int, cores: int | None
) -> tuple[dict[str, Any], dpl.Fit | None]:
    start, fit = time.perf_counter(), None
    try:
        with warnings.catch_warnings(action="ignore", category=dpl.DplstanWarning):
            fit = dpl.fit(data, model, seed=seed, engine="embedded", cores=cores)
        outcome = {
            "ok": fit.ok,
            "attempts": fit.settings["attempts"],
            "finite": bool(np.isfinite(fit.summary().iloc[:, :5]).all(axis=None)),
            "said": " ".join(fit.warnings),
        }
    except (dpl.InputError, dpl.EngineError) as error:
        outcome = {"ok": False, "finite": True, "said": f"Refused: {error}"}
    seconds = time.perf_counter() - start
    return {"model": model, "n": data.n, "k": data.k, "seconds": seconds, **outcome}, fit


def simulated(case: int, cores: int | None = 1) -> dict[str, Any]:
    """sigma is uniform; tau - sigma, eta and n are uniform in their logarithms."""
    rng, model = np.random.default_rng(case), MODELS[case % 4]
    sigma = rng.uniform(0.01, 0.95)
    delta, eta, n = np.exp(rng.uniform(np.log([0.05, 10, 10]), np.log([10 - sigma, 1e6, 1e9])))
    process = {
        "gbfry": dpl.GBFRY(sigma, sigma + delta, eta),
        "beta_prime": dpl.BetaPrime(sigma, sigma + delta, eta),
        "ggp": dpl.GGP(sigma, eta),
        "pitman_yor": dpl.PitmanYor(sigma, eta),
    }[model]
    row, fit = attempt(dpl.simulate(process, round(n), seed=rng), model, case, cores)
    row = {"case": case, "sigma": sigma, "tau": sigma + delta, "eta": eta, **row}
    for name in {"sigma", "tau"} & set(fit.draws if fit else ()):
        row[f"rank_{name}"] = float((fit.draws[name] < row[name]).mean())
    return row


def unsuitable(name: str, model: str) -> dict[str, Any]:
    return {"case": name, **attempt(UNSUITABLE[name], model, 1, None)[0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=400)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first case")
    parser.add_argument("--only-simulated", action="store_true")
    parser.add_argument("--csv", help="write every simulated case here")
    options = parser.parse_args()
    pd.set_option("display.width", 200, "display.max_colwidth", 90, "display.precision", 3)

    cases = range(options.first, options.first + options.cases)
    table = pd.DataFrame(Parallel(n_jobs=-1)(delayed(simulated)(case) for case in cases))
    if options.csv:
        table.to_csv(options.csv, index=False)
    for title, part in [("ten items or more", table.k >= 10), ("fewer", table.k < 10)]:
        print(f"\nSimulated, {title}")
        summary = {"cases": ("ok", "size"), "ok": ("ok", "sum"), "finite": ("finite", "sum")}
        summary |= {"first_try": ("attempts", lambda attempts: (attempts == 1).sum())}
        summary |= {"median_s": ("seconds", "median"), "longest_s": ("seconds", "max")}
        print(table[part].groupby("model").agg(**summary))
    ranks = table[table.ok & (table.k >= 10)].filter(like="rank_")
    print("\nShare of ok fits whose 95% interval holds the truth")
    print(((ranks - 0.5).abs() < 0.475).sum() / ranks.count())

    # From here on, a fit has the machine to itself, as a user's would.
    again = sorted({*table.case[~table.ok], *table.nlargest(3, "seconds").case})
    alone = pd.DataFrame(simulated(case, None) for case in again)
    print("\nThe slowest, and those not ok, on every core\n", alone.to_string())
    if not options.only_simulated:
        rows = [unsuitable(name, model) for name in UNSUITABLE for model in MODELS]
        print("\nData that no model suits\n", pd.DataFrame(rows).to_string(max_colwidth=70))


if __name__ == "__main__":
    main()
