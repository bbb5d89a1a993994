"""Forecasts on real spectra, beside other tools.

    python benchmarks/forecasts.py FOLDER

FOLDER has reference/forecasts.csv, with a row for each thinning and the forecasts from it of
zipfR, Chao's formula and the paper's models; and data/, with the spectra that the rows name.
preseqR and iNEXT are run here, so this needs the environment of environment.yml.
"""

import argparse
import warnings
from functools import cache
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
import peers

import dplstan as dpl

ALTERNATIVES = {
    "released": "the paper's models",
    "preseqr": "preseqR",
    "zipfr_gigp": "zipfR GIGP",
    "zipfr_fzm": "zipfR fZM",
    "chao": "Chao",
    "inext": "iNEXT",
}
MOST_FOR_INEXT = 10**6  # items, since it takes a count for each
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


def thinnings(folder: Path) -> list[dict[str, Any]]:
    return pd.read_csv(folder / "reference" / "forecasts.csv").to_dict("records")


def study_samples(folder: Path, pattern: str = "*") -> dict[str, pd.DataFrame]:
    """The rows of sample, item and count of each study in data/studies."""
    paths = sorted(folder.glob(f"data/studies/{pattern}.counts.csv.gz"))
    return {path.name.split(".")[0]: pd.read_csv(path) for path in paths}


def fitted(data: dpl.Spectrum, seed: int) -> dpl.Fit:
    with warnings.catch_warnings(action="ignore"):
        return dpl.fit(data, "flexible", seed=seed, cores=1, engine="embedded", progress=False)


def forecast(part: dpl.Spectrum, n: int, seed: int, at_least: int = 1) -> dict[str, Any]:
    fit = fitted(part, seed)
    with warnings.catch_warnings(action="ignore"):
        found = fit.predict(n, at_least=at_least).iloc[0].filter(like="k_").to_dict()
    return found | {"ok": fit.ok, "attempts": fit.settings["attempts"]}


def trial(folder: Path, row: dict[str, Any]) -> dict[str, Any]:
    return row | forecast(thinning(folder, row), row["whole_n"], row["seed"])


def with_peers(folder: Path, table: pd.DataFrame) -> pd.DataFrame:
    parts = pd.Series([thinning(folder, row) for row in table.to_dict("records")])

    def asked(question: str, rows: pd.DataFrame) -> pd.Series:
        found = peers.ask(question, parts[rows.index], times=rows["whole_n"] / rows["n"])
        return found["k"].astype(float).set_axis(rows.index)

    small = table[table["k"] <= MOST_FOR_INEXT]
    return table.assign(preseqr=asked("preseqr", table), inext=asked("inext_richness", small))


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
    found = forecast(data, 20 * data.n, seed)
    return found | {"items": items, "depth": depth, "error": found["k_q50"] / items - 1}


def show(title: str, table: Any) -> None:
    print(f"\n{title}\n{table.round(3).to_string()}", flush=True)


def command_line(description: str | None) -> tuple[Path, joblib.Parallel]:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    return arguments.folder, joblib.Parallel(arguments.jobs)


def main() -> None:
    folder, run = command_line(__doc__)
    table = pd.DataFrame(run(joblib.delayed(trial)(folder, row) for row in thinnings(folder)))
    table = with_peers(folder, table)
    show("The flexible model", table.groupby("factor").apply(scores))
    print(f"ok: {table['ok'].sum()} of {len(table)}; at once: {(table['attempts'] == 1).sum()}")
    names = {"k_q50": "flexible", "k_mean": "its mean"} | ALTERNATIVES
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
    signed = pd.DataFrame({name: error(table, column) for column, name in names.items()})
    show("Median signed error by field", signed.groupby([table["factor"], table["field"]]).median())

    pairs = []
    for names_in_pair in PAIRS.items():
        part, whole = (read(folder / "data" / "fields" / f"{name}.csv") for name in names_in_pair)
        found = forecast(part, whole.n, 1)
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
