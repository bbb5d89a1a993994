"""Forecasts of further units, and of the rest of a stream, on real data in their true order.

    python benchmarks/ordered.py FOLDER

Each .npz file in FOLDER has two arrays: `ids`, the item of each observation, and `unit`, its
document, plot or day. A forecast sees the first units, which hold a tenth of the observations
(five units at least), and is asked for the items in the whole. It needs R, as peers.py says.
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
import peers
from forecasts import error, scores, show

import dplstan as dpl

ORDERS = ["forwards", "backwards", 1, 2, 3, 4, 5]  # a number is the seed of a shuffle


def arrange(path: Path, order: str | int) -> list[np.ndarray]:
    """The items of each unit, in this order."""
    with np.load(path) as arrays:
        units = np.split(arrays["ids"], np.flatnonzero(np.diff(arrays["unit"])) + 1)
    if order == "forwards":
        return units
    if order == "backwards":
        return [unit[::-1] for unit in reversed(units)]
    return [units[i] for i in np.random.default_rng(order).permutation(len(units))]


def trial(path: Path, order: str | int) -> list[dict[str, Any]]:
    units = arrange(path, order)
    ends = np.cumsum([unit.size for unit in units])
    seen = units[: max(np.abs(ends - ends[-1] / 10).argmin() + 1, 5)]
    ids, times = np.concatenate(seen), ends[-1] / ends[len(seen) - 1]
    records = pd.DataFrame(
        {"item": ids, "unit": np.repeat(range(len(seen)), [unit.size for unit in seen])}
    ).astype(str)
    with warnings.catch_warnings(action="ignore"):
        options = {"format": "tokens", "column": "item", "ordered": True}
        data = dpl.read(records, unit_column="unit", **options)
        asked = {kind: (data, kind) for kind in ("pool", "units", "stream")}
        asked["stream, units unknown"] = dpl.read(records, **options), "stream"
        found, repeats = {}, []
        for method, (source, kind) in asked.items():
            fit = dpl.fit(source, "flexible", more=kind, seed=1, cores=1, engine="embedded")
            found[method] = fit.predict(times=times).iloc[0].to_dict() | {"ok": fit.ok}
            parts = map(np.unique, units) if fit.settings["by_unit"] else units
            counts = np.bincount(np.concatenate(list(parts)))
            for r in (2, 10):
                now, then = fit.predict(times=[1, times], at_least=r).to_dict("records")
                truth = {"k": now["k_q50"], "whole_k": (counts >= r).sum()}
                repeats.append(then | truth | {"method": method, "ok": fit.ok})
    assert (data.n, data.k) == (ids.size, np.unique(ids).size)
    slope = np.log2(data.k / np.unique(ids[: ids.size // 2]).size)
    found["straight line"] = {"k_q50": data.k * times**slope}
    found["Chao2"] = {"incidence": data.by_unit, "times": times}
    about = {
        "data": path.stem,
        "order": "true" if isinstance(order, str) else "shuffled",
        "at_least": 1,
        "k": data.k,
        "whole_k": np.unique(np.concatenate(units)).size,
    }
    rows = [row | {"method": method} for method, row in found.items()]
    return [about | row for row in rows + repeats]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--csv", help="write every row here")
    arguments = parser.parse_args()
    paths = sorted(arguments.folder.glob("*.npz"))
    calls = (joblib.delayed(trial)(path, order) for path in paths for order in ORDERS)
    table = pd.DataFrame([row for rows in joblib.Parallel(arguments.jobs)(calls) for row in rows])
    chao = table[table["method"] == "Chao2"]
    inext = peers.ask("inext_richness", chao["incidence"], times=chao["times"])
    table.loc[chao.index, "k_q50"] = inext["k"].to_numpy()
    if arguments.csv:
        table.to_csv(arguments.csv, index=False)
    fitted = table.dropna(subset="ok")
    show("The flexible model", fitted.groupby(["at_least", "order", "method"]).apply(scores))
    table = table[table["at_least"] == 1].assign(miss=error(table, "k_q50").abs())
    print(f"ok: {table['ok'].sum()} of {table['ok'].count()}")
    for index in (["order"], ["order", "data"]):
        show("Median error", table.pivot_table("miss", index, "method", "median"))


if __name__ == "__main__":
    main()
