"""Forecasts of a whole graph, from the edges among a random share of its nodes.

    python benchmarks/node_samples.py FOLDER    # as for forecasts.py

FOLDER/data/graphs has the edge lists, with each edge listed once.
"""

import warnings
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
from forecasts import command_line, fitted, show

import dplstan as dpl

SHARES, SEEDS = (0.1, 0.2, 0.3), range(10)


def trial(path: Path, share: float, seed: int) -> list[dict[str, Any]]:
    warnings.simplefilter("ignore", dpl.DplstanWarning)
    names, edges = np.unique(pd.read_csv(path).to_numpy(), return_inverse=True)
    kept = np.random.default_rng([seed, round(100 * share)]).random(names.size) < share
    part = dpl.Spectrum.from_edges(edges[kept[edges].all(axis=1)], "total")
    fit, degrees, rows = fitted(part, seed), np.bincount(edges.ravel()), []
    case = {"graph": path.name.split(".")[0], "share": share}

    def score(what: str, truth: float, found: "pd.Series[float]") -> None:
        _, low, median, high = found
        error, held = abs(median / truth - 1), low <= truth <= high
        rows.append(
            case | {"what": what, "error": error, "held": held, "ratio": high / max(low, 1)}
        )

    for least in (1, 10, 50):
        row = fit.predict(node_share=share, at_least=least).iloc[0]
        score(f"nodes of degree {least}+", np.sum(degrees >= least), row.filter(like="nodes_"))
    score("edges", len(edges), row.filter(like="edges_"))
    plain = fit.predict(times=share**-2).iloc[0].filter(like="k_")
    score("nodes, by times=1/p^2", names.size, plain)
    return rows


def main() -> None:
    folder, run = command_line(__doc__)
    paths = sorted(folder.glob("data/graphs/*.csv.gz"))
    calls = (joblib.delayed(trial)(g, p, seed) for g in paths for p in SHARES for seed in SEEDS)
    table = pd.DataFrame([row for rows in run(calls) for row in rows])
    scores = {"error": "median", "held": "mean", "ratio": "median"}
    show("All graphs", table.groupby(["what", "share"]).agg(scores))
    fifth = table.query("share == 0.2 and what == 'nodes of degree 1+'")
    show("The nodes from a fifth, by graph", fifth.groupby("graph").agg(scores))


if __name__ == "__main__":
    main()
