"""How well is the number of new items predicted from a tenth, or a hundredth, of real data?

python benchmarks/prediction.py FILE... --thinnings 5
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import Parallel, delayed

import dplstan as dpl


def chao(sample: dpl.Spectrum, n: int) -> float:
    """The extrapolation of Chao and others (2014), which iNEXT uses."""
    unseen, once = dpl.chao1(sample) - sample.k, int(sample.clusters[0])
    return sample.k + unseen * (1 - (1 - once / (sample.n * unseen + once)) ** (n - sample.n))


def study(path: Path, factor: int, seed: int) -> list[dict[str, Any]]:
    warnings.simplefilter("ignore", dpl.DplstanWarning)
    whole = dpl.read(path)
    sample = dpl.thin(whole, round(whole.n / factor), seed=seed)
    options: dict[str, Any] = {"engine": "embedded", "psi": "grid", "cores": 1}
    comparison = dpl.compare(sample, seed=seed, replicates=0, **options)
    forecasts = {"chao": {"k_mean": chao(sample, whole.n)}}
    for name, source in {"default": comparison, **comparison.fits}.items():
        forecasts[name] = source.predict(whole.n).iloc[0].to_dict()
    return [
        {
            "data": path.stem,
            "factor": factor,
            "seed": seed,
            "method": name,
            "error": (row["k_mean"] - whole.k) / (whole.k - sample.k),
            "covered": row.get("k_q2.5", 0) <= whole.k <= row.get("k_q97.5", 0),
            "log_evidence": comparison.evidence.get(name, [None])[0],
        }
        for name, row in forecasts.items()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--thinnings", type=int, default=5)
    parser.add_argument("--csv", help="write every forecast's error here")
    options = parser.parse_args()
    cases = [
        (path, factor, seed)
        for path in options.files
        for factor in (10, 100)
        for seed in range(1, options.thinnings + 1)
    ]
    parts = Parallel(n_jobs=-1)(delayed(study)(*case) for case in cases)
    table = pd.DataFrame([row for part in parts for row in part])
    if options.csv:
        table.to_csv(options.csv, index=False)
    table["percent"] = 100 * table["error"].abs()
    default = table[table["method"] == "default"]
    print("Median absolute error in the number of new items, %")
    print(table.pivot_table("percent", "factor", "method", "median").round(1))
    print("\nThe default, by data set")
    print(default.pivot_table("percent", "data", "factor", "median").round(1))
    print("\nShare of the default's 95% bands that held the truth")
    print(default.groupby("factor")["covered"].mean().round(2))


if __name__ == "__main__":
    main()
