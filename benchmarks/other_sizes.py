"""Smaller and larger samples, beside iNEXT and vegan. It needs R, as peers.py says.

python benchmarks/other_sizes.py FOLDER    # as for forecasts.py
"""

import warnings
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
import peers
from forecasts import command_line, fitted, read, show, study_samples, thinning, thinnings

import dplstan as dpl
from dplstan.api.result import posterior_of
from dplstan.data.common_size import diversity_at
from dplstan.data.presences import PresenceCollector
from dplstan.data.rarefaction import items_in_units, rarefy_units
from dplstan.diversity.samples import diversity_row

ORDERS = {"k": "richness_at_size", "hill_1": "hill_1_at_size", "hill_2": "hill_2_at_size"}
MOST_FOR_R = 20_000  # observations; iNEXT is slow beyond this
MOST_FOR_VEGAN = 2000  # items; it takes the correlation of every pair


def at_size(folder: Path, row: dict[str, Any], size: int) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore"):
        return diversity_row(posterior_of(fitted(thinning(folder, row), row["seed"])), size)


def hill_numbers(folder: Path, run: joblib.Parallel) -> None:
    rows = [row for row in thinnings(folder) if row["factor"] == 10 and row["n"] <= MOST_FOR_R]
    parts = [thinning(folder, row) for row in rows]
    halves = [row["n"] // 2 for row in rows]
    for sizes in (halves, [row["whole_n"] for row in rows]):
        calls = (joblib.delayed(at_size)(folder, *case) for case in zip(rows, sizes, strict=True))
        table = pd.DataFrame(run(calls))
        low, ours, high = (
            pd.DataFrame({order: table[f"{name}_{q}"] for order, name in ORDERS.items()})
            for q in ("q2.5", "q50", "q97.5")
        )
        inext = peers.ask("inext_hill", parts, times=sizes / table["n"])[list(ORDERS)]
        if sizes is halves:
            gap = (ours / inext - 1).abs().max().max()
            print(f"At half the size of {len(rows)} samples, the most from iNEXT is {gap:.1e}")
            continue
        wholes = (read(folder / "data" / row["file"]) for row in rows)
        truth = pd.DataFrame([diversity_at(one, one.n) for one in wholes], columns=list(ORDERS))
        scores = {"flexible": (ours / truth - 1).abs().median()}
        scores["iNEXT"] = (inext / truth - 1).abs().median()
        scores["held"] = ((low <= truth) & (truth <= high)).mean()
        show("From a tenth: the median error at the size of the whole", pd.DataFrame(scores))


def fewer_units(held: np.ndarray) -> dict[str, Any]:
    """The bands for half of the units, against real subsamples. `held` is units by items."""
    rng, units = np.random.default_rng(1), len(held)
    real = np.array([held[rng.permutation(units)[: units // 2]].any(0).sum() for _ in range(2000)])
    data = dpl.Spectrum(*np.unique(held.sum(axis=0), return_counts=True), units=units)
    collector = PresenceCollector()
    collector.add(*np.nonzero(held.T))
    data.presences = collector.result()
    items, alone = items_in_units(data, units // 2, 1, rng), rarefy_units(data, units // 2, data.n)
    low, high = np.quantile(items, [0.025, 0.975])
    return {
        "held": np.mean((low <= real) & (real <= high)),
        "held, from the spectrum": np.mean(abs(real - alone.k) <= 2 * np.sqrt(alone.k_variance)),
        "sd": items.std(),
        "real sd": real.std(),
    }


def main() -> None:
    folder, run = command_line(__doc__)
    hill_numbers(folder, run)
    studies = study_samples(folder).items()
    tables = {
        name: pd.crosstab(study["sample"], study["item"]).to_numpy() > 0
        for name, study in studies
        if study["item"].nunique() <= MOST_FOR_VEGAN
    }
    table = pd.DataFrame(map(fewer_units, tables.values()), list(tables))
    times = [len(held) // 2 / len(held) for held in tables.values()]
    table["vegan's sd"] = peers.ask("vegan_specaccum", tables.values(), times=times)[
        "sd"
    ].to_numpy()
    show("Half of the units", table)


if __name__ == "__main__":
    main()
