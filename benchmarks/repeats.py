"""Forecasts of the items seen r times or more, beside preseqR. It needs R, as peers.py says.

python benchmarks/repeats.py FOLDER    # as for forecasts.py
"""

import warnings
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
import peers
from forecasts import command_line, error, fitted, read, scores, show, thinning, thinnings

from dplstan.forecasting.repeats import seen_at_least

LEAST = (2, 3, 5, 10, 50)


def trial(folder: Path, row: dict[str, Any]) -> list[dict[str, Any]]:
    part, whole = thinning(folder, row), read(folder / "data" / row["file"])
    fit = fitted(part, row["seed"])
    warnings.simplefilter("ignore")
    return [
        row
        | {"part": part, "r": r, "k": seen_at_least(part, r), "whole_k": seen_at_least(whole, r)}
        | fit.predict(whole.n, at_least=r).iloc[0].filter(like="k_").to_dict()
        for r in LEAST
    ]


def with_preseqr(table: pd.DataFrame) -> pd.DataFrame:
    """The first thinning of each spectrum to a tenth, for r = 2 and 10."""
    table = table.query("factor == 10 and seed == 1 and r in (2, 10)").reset_index(drop=True)
    parts = table["part"].tolist()
    times = (table["whole_n"] / table["n"]).to_numpy()
    for name, question in {"preseqR.rSAC": "preseqr", "ds.rSAC": "preseqr_ds"}.items():
        table[name] = peers.ask(question, parts, times=times, at_least=table["r"])["k"]
    return table


def main() -> None:
    folder, run = command_line(__doc__)
    found = run(joblib.delayed(trial)(folder, row) for row in thinnings(folder))
    table = pd.DataFrame([row for rows in found for row in rows])
    show("The flexible model", table.query("whole_k > k").groupby(["factor", "r"]).apply(scores))
    table = with_preseqr(table)
    misses = pd.DataFrame({c: error(table, c).abs() for c in ("k_q50", "preseqR.rSAC", "ds.rSAC")})
    misses = misses.replace(np.inf, np.nan)
    show("Forecasts given", misses.groupby(table["r"]).count())
    shared = misses.dropna()
    show("Median error, where all gave one", shared.groupby(table["r"]).median())
    wins = shared.gt(shared["k_q50"], axis=0)
    show("The share on which the flexible model is nearer", wins.groupby(table["r"]).mean())
    show("Median error by field", shared.groupby([table["r"], table["field"]]).median())


if __name__ == "__main__":
    main()
