"""Choose the flexible model's prior and its allowance, with each data set left out in turn.

    python benchmarks/flexible_prior.py FOLDER    # as for forecasts.py

A candidate is flexible.stan with other constants. Each data set is scored under the candidate
and the allowance that did best on all the others.
"""

import argparse
import warnings
from collections import Counter
from itertools import product
from pathlib import Path
from typing import Any
from unittest import mock

import joblib
import numpy as np
import pandas as pd
from forecasts import scores, show, thinning

import dplstan as dpl
from dplstan.api.result import posterior_of
from dplstan.sampling.programs import program_source

# The wiggles' size, their growth with the count, and their length. The first is the program's.
CANDIDATES = list(product([6, 3], [0.25, 0.1], [1, 2]))
ALLOWANCES = [0, 0.005, 0.01, 0.015, 0.02, 0.03, 0.05]


def program(size: float, growth: float, length: float) -> str:
    source = program_source("flexible")
    for old, new in {
        "fmin(6 * bend, 0.3)": f"{size / 6} * fmin(6 * bend, 0.3)",
        "exp(0.25 * fmin": f"exp({growth} * fmin",
        "near = exp(-abs": f"near = exp(-{1 / length} * abs",
    }.items():
        assert source.count(old) == 1, old
        source = source.replace(old, new)
    return source


def trial(folder: Path, row: dict[str, Any]) -> list[dict[str, Any]]:
    part, times, rows = thinning(folder, row), row["whole_n"] / row["n"], []
    for candidate in CANDIDATES:
        with (
            warnings.catch_warnings(action="ignore"),
            mock.patch(
                "dplstan.sampling.programs.program_source", return_value=program(*candidate)
            ),
        ):
            options = {"seed": row["seed"], "cores": 1, "chains": 2, "retries": 0}
            fit = posterior_of(dpl.fit(part, "flexible", engine="embedded", **options))
        rng = np.random.default_rng(row["seed"])
        mean = fit.spec.curve(fit.pick(1000, rng), part).new_items(times)
        student = rng.standard_t(3, (10, 1000))
        for scale in ALLOWANCES:
            new = rng.poisson(mean * np.exp(np.clip(scale * np.log10(times) ** 2 * student, -9, 9)))
            ends = part.k + np.quantile(
                np.minimum(new, row["whole_n"] - part.n), [0.025, 0.5, 0.975]
            )
            band = dict(zip(("k_q2.5", "k_q50", "k_q97.5"), ends, strict=True))
            rows.append(row | band | {"candidate": str(candidate), "allowance": scale})
    return rows


def choose(table: pd.DataFrame) -> tuple[str, float]:
    """The least mean error in logs; then the least allowance that holds 95% at every factor."""
    miss = np.log((table["k_q50"] - table["k"] + 1) / (table["whole_k"] - table["k"] + 1)).abs()
    candidate = miss.groupby(table["candidate"]).mean().idxmin()
    own = table[table["candidate"] == candidate]
    held = own["whole_k"].between(own["k_q2.5"], own["k_q97.5"])
    least = held.groupby([own["allowance"], own["factor"]]).mean().unstack().min(axis=1)
    return candidate, min(least.index[least >= 0.95], default=ALLOWANCES[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--csv", help="write every row here")
    arguments = parser.parse_args()
    rows = pd.read_csv(arguments.folder / "reference" / "forecasts.csv").to_dict("records")
    calls = (joblib.delayed(trial)(arguments.folder, row) for row in rows)
    table = pd.DataFrame([row for part in joblib.Parallel(arguments.jobs)(calls) for row in part])
    if arguments.csv:
        table.to_csv(arguments.csv, index=False)
    show("Every candidate", table.groupby(["factor", "candidate", "allowance"]).apply(scores))
    choices = {name: choose(table[table["file"] != name]) for name in table["file"].unique()}
    print(f"\nChosen on all the data: {choose(table)}. With one left out:")
    print(Counter(choices.values()))
    keys = table[["file", "candidate", "allowance"]].itertuples(index=False)
    left_out = table[[choices[name] == (candidate, scale) for name, candidate, scale in keys]]
    show("Each data set, under the others' choice", left_out.groupby("factor").apply(scores))


if __name__ == "__main__":
    main()
