"""Forecasts and entropy on real spectra, beside other tools.

    python benchmarks/forecasts.py FOLDER

FOLDER has reference/forecasts.csv, with a row for each thinning and the other tools' forecasts
from it, and data/, with the spectra that the rows name.
"""

import argparse
import warnings
from functools import cache
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
from scipy import special

import dplstan as dpl

RIVALS = {
    "released": "the paper's models",
    "preseqr": "preseqR",
    "zipfr_gigp": "zipfR GIGP",
    "zipfr_fzm": "zipfR fZM",
    "chao": "Chao",
}
PAIRS = {
    "seq_exome_reads_1M": "seq_exome_reads_full",
    "immune_tcrb_most_clonal": "immune_tcrb_most_clonal_full",
}


@cache
def read(path: Path) -> dpl.Spectrum:
    with warnings.catch_warnings(action="ignore"):
        return dpl.read(path)


def thinning(folder: Path, row: dict[str, Any]) -> dpl.Spectrum:
    whole = read(folder / "data" / row["file"])
    part = dpl.thin(whole, whole.n // row["factor"], seed=row["seed"])
    assert (part.n, part.k) == (row["n"], row["k"]), "not the thinning that the rivals had"
    return part


def raw_entropy(data: dpl.Spectrum) -> float:
    return float(data.clusters @ special.entr(data.sizes / data.n))


def chao_wang_jost(data: dpl.Spectrum) -> float:
    """Their (2013) estimator of entropy, with its series summed as an integral."""
    n, m = data.n, data.sizes.astype(float)
    seen = data.clusters @ (m / n * (special.digamma(n) - special.digamma(m)))
    once, twice = (float(data.clusters[data.sizes == size].sum()) for size in (1, 2))
    if twice:
        a = 2 * twice / ((n - 1) * once + 2 * twice)
    else:
        a = 2 / ((n - 1) * (once - 1) + 2) if once else 1
    if a == 1:
        return float(seen)
    # The sum over j >= 0 of (1 - a)^(j + 1) / (n + j), by Laplace's transform of 1 / (n + j).
    t = np.exp(np.arange(-60, 5, 0.05)) / n
    series = 0.05 * np.sum(t * np.exp(-n * t) * (1 - a) / (a - (1 - a) * np.expm1(-t)))
    return float(seen + once / n * series)


def forecast(part: dpl.Spectrum, n: int, seed: int) -> tuple[dpl.Fit, dict[str, Any]]:
    with warnings.catch_warnings(action="ignore"):
        fit = dpl.fit(part, "flexible", seed=seed, cores=1, engine="embedded")
        found = fit.predict(n).iloc[0].filter(like="k_").to_dict()
    return fit, found | {"ok": fit.ok, "attempts": fit.settings["attempts"]}


def trial(folder: Path, row: dict[str, Any]) -> dict[str, Any]:
    part = thinning(folder, row)
    fit, found = forecast(part, row["whole_n"], row["seed"])
    with warnings.catch_warnings(action="ignore"):
        entropy = np.log(fit.diversity(1).iloc[0])
    whole = read(folder / "data" / row["file"])
    # The whole is a sample too, so its own entropy is known only by an estimate.
    estimates = {"flexible": entropy["q50"], "CWJ": chao_wang_jost(part), "raw": raw_entropy(part)}
    for name, truth in {"CWJ": chao_wang_jost(whole), "raw": raw_entropy(whole)}.items():
        found |= {f"entropy: {k} - whole's {name}": abs(v - truth) for k, v in estimates.items()}
        found[f"holds whole's {name}"] = entropy["q2.5"] <= truth <= entropy["q97.5"]
    return row | found


def error(table: pd.DataFrame, column: str) -> pd.Series:
    """Relative to the number of new items."""
    return (table[column] - table["whole_k"]) / (table["whole_k"] - table["k"])


def scores(table: pd.DataFrame) -> pd.Series:
    miss = error(table, "k_q50").abs()
    low, high = (np.maximum(table[q] - table["k"], 0.5) for q in ("k_q2.5", "k_q97.5"))
    return pd.Series(
        {
            "rows": len(table),
            "median": miss.median(),
            "90th": miss.quantile(0.9),
            "held": table["whole_k"].between(table["k_q2.5"], table["k_q97.5"]).mean(),
            "half-width": np.median(np.log(high / low)) / 2,
        }
    )


def equal_items(items: int, depth: int, seed: int) -> dict[str, Any]:
    rng = np.random.default_rng([items, depth, seed])
    data = dpl.Spectrum.from_counts(rng.multinomial(items * depth, np.full(items, 1 / items)))
    _, found = forecast(data, 20 * data.n, seed)
    return found | {"items": items, "depth": depth, "error": found["k_q50"] / items - 1}


def show(title: str, table: Any) -> None:
    print(f"\n{title}\n{table.round(3).to_string()}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--csv", help="write every row here")
    arguments = parser.parse_args()
    folder, run = arguments.folder, joblib.Parallel(arguments.jobs)

    rows = pd.read_csv(folder / "reference" / "forecasts.csv").to_dict("records")
    table = pd.DataFrame(run(joblib.delayed(trial)(folder, row) for row in rows))
    show("The flexible model", table.groupby("factor").apply(scores))
    print(f"ok: {table['ok'].sum()} of {len(table)}; at once: {(table['attempts'] == 1).sum()}")
    names = {"k_q50": "flexible", "k_mean": "its mean"} | RIVALS
    misses = pd.DataFrame({name: error(table, column).abs() for column, name in names.items()})
    by_factor = misses.groupby(table["factor"])
    for title, found in [
        ("Median", by_factor.median()),
        ("90th percentile", by_factor.quantile(0.9)),
    ]:
        show(f"{title} error, where a tool gave a forecast", found)
    show("Forecasts given", by_factor.count())
    show("Median error by field", misses.groupby([table["factor"], table["field"]]).median())
    show("The flexible model by field", table.groupby(["factor", "field"]).apply(scores))
    by_factor = table.groupby("factor")
    entropy, held = (table.filter(like=word).columns for word in ("entropy", "holds"))
    show("Median error of entropy, in nats", by_factor[entropy].median().T)
    show("Intervals of entropy", by_factor[held].mean().T)
    if arguments.csv:
        table.to_csv(arguments.csv, index=False)

    pairs = []
    for names_in_pair in PAIRS.items():
        part, whole = (read(folder / "data" / "fields" / f"{name}.csv") for name in names_in_pair)
        found = forecast(part, whole.n, 1)[1]
        pairs.append(found | {"k": part.k, "whole_k": whole.k, "times": whole.n / part.n})
    paired = pd.DataFrame(pairs, index=list(PAIRS))
    show("Real pairs", paired.assign(error=error(paired, "k_q50")))

    cases = [(k, d, s) for k in (300, 3000, 80_000) for d in (1, 2, 4, 8) for s in range(5)]
    equal = pd.DataFrame(run(joblib.delayed(equal_items)(*case) for case in cases))
    errors = equal.groupby(["items", "depth"])["error"].agg(["min", "median", "max"])
    show("Equally likely items: the forecast at 20 times, against their number", errors)
    print(
        f"within 10%: {(equal['error'].abs() < 0.1).sum()}, ok: {equal['ok'].sum()} of {len(equal)}"
    )


if __name__ == "__main__":
    main()
