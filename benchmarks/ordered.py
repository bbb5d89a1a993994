"""Forecasts of further units, and of the rest of a stream, on real data in their true order.

    python benchmarks/ordered.py FOLDER

Each .npz file in FOLDER has two arrays: `ids`, the item of each observation, and `unit`, its
document, plot or day. A forecast sees the first units, which hold a tenth of the observations
(five units at least), and is asked for the items in the whole.
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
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


def chao2(incidence: dpl.Spectrum, times: float) -> float:
    """The extrapolation of Chao and others (2014), which iNEXT uses."""
    unseen, once = dpl.chao1(incidence) - incidence.k, incidence.clusters[0]
    missed = 1 - once / (once + incidence.units * unseen)
    return incidence.k + unseen * (1 - missed ** ((times - 1) * incidence.units))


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
        found = {}
        for method, (source, kind) in asked.items():
            fit = dpl.fit(source, "flexible", more=kind, seed=1, cores=1, engine="embedded")
            found[method] = fit.predict(times=times).iloc[0].to_dict() | {"ok": fit.ok}
    assert (data.n, data.k) == (ids.size, np.unique(ids).size)
    slope = np.log2(data.k / np.unique(ids[: ids.size // 2]).size)
    found["straight line"] = {"k_q50": data.k * times**slope}
    found["Chao2"] = {"k_q50": chao2(data.by_unit, times)}
    about = {
        "data": path.stem,
        "order": "true" if isinstance(order, str) else "shuffled",
        "k": data.k,
        "whole_k": np.unique(np.concatenate(units)).size,
    }
    return [about | {"method": method} | row for method, row in found.items()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--csv", help="write every row here")
    arguments = parser.parse_args()
    paths = sorted(arguments.folder.glob("*.npz"))
    calls = (joblib.delayed(trial)(path, order) for path in paths for order in ORDERS)
    table = pd.DataFrame([row for rows in joblib.Parallel(arguments.jobs)(calls) for row in rows])
    if arguments.csv:
        table.to_csv(arguments.csv, index=False)
    fitted = table.dropna(subset="ok")
    show("The flexible model", fitted.groupby(["order", "method"]).apply(scores))
    print(f"ok: {fitted['ok'].sum()} of {len(fitted)}")
    table["miss"] = error(table, "k_q50").abs()
    for index in (["order"], ["order", "data"]):
        show("Median error", table.pivot_table("miss", index, "method", "median"))


if __name__ == "__main__":
    main()
