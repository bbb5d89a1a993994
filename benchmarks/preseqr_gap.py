"""Why preseqR does better on soils and libraries. It needs R, as peers.py says.

    python benchmarks/preseqr_gap.py FOLDER    # as for forecasts.py

It tries two changes to the model, with each field left out in turn, and then other microbiomes.
"""

import warnings
from pathlib import Path
from typing import Any
from unittest import mock

import joblib
import numpy as np
import pandas as pd
import peers
from forecasts import command_line, error, forecast, show, study_samples, thinning, thinnings

import dplstan as dpl
from dplstan.sampling.programs import program_source

CHANGES = {
    "bins held to 0.3%": ("dispersion() { return 1e4", "dispersion() { return 1e5"),
    "twice the bend": ("rep_vector(bend, P - 2)", "rep_vector(2 * bend, P - 2)"),
}


def trial(folder: Path, row: dict[str, Any]) -> dict[str, Any]:
    part, source = thinning(folder, row), program_source("flexible")
    found = {"flexible": forecast(part, row["whole_n"], row["seed"])["k_q50"]}
    for name, (old, new) in CHANGES.items():
        assert source.count(old) == 1, old
        changed = source.replace(old, new)
        with (
            warnings.catch_warnings(action="ignore"),
            mock.patch("dplstan.sampling.programs.program_source", return_value=changed),
        ):
            options = {"seed": row["seed"], "cores": 1, "chains": 2, "retries": 0}
            fit = dpl.fit(part, "flexible", engine="embedded", progress=False, **options)
            found[name] = fit.predict(row["whole_n"])["k_q50"][0]
    return row | found


def other_microbiomes(folder: Path) -> pd.DataFrame:
    """Each study's deepest samples, from a tenth."""
    rows, parts = [], []
    for name, study in study_samples(folder, "microbe_*").items():
        for sample in study.groupby("sample")["count"].sum().nlargest(6).index:
            whole = dpl.Spectrum.from_counts(study["count"][study["sample"] == sample])
            parts.append(dpl.thin(whole, whole.n // 10, seed=1))
            once, twice = (whole.clusters[whole.sizes == m].sum() for m in (1, 2))
            about = {"study": name, "k": parts[-1].k, "whole_k": whole.k, "ratio": once / twice}
            rows.append(about | forecast(parts[-1], whole.n, 1) | {"times": whole.n / parts[-1].n})
    table = pd.DataFrame(rows)
    return table.assign(preseqr=peers.ask("preseqr_ds", parts, times=table["times"])["k"])


def main() -> None:
    folder, run = command_line(__doc__)
    table = pd.DataFrame(run(joblib.delayed(trial)(folder, row) for row in thinnings(folder)))
    models = ["flexible", *CHANGES]
    errors = pd.DataFrame({name: error(table, name) for name in [*models, "preseqr"]})
    by_field = [table["factor"], table["field"]]
    show("Median error", errors.abs().groupby(by_field).median())
    show("Median error over all fields", errors.abs().groupby(table["factor"]).median())
    show("Median signed error", errors.groupby(by_field).median())
    show(
        "The share of forecasts that are too low",
        np.sign(errors).groupby(table["factor"]).mean().rsub(1) / 2,
    )
    misses = np.log1p(errors[models]).abs()
    choices = {field: misses[table["field"] != field].mean().idxmin() for field in table["field"]}
    print(f"\nThe least mean error in logs, with each field left out: {choices}")

    table = other_microbiomes(folder)
    errors = pd.DataFrame({"flexible": error(table, "k_q50"), "ds.rSAC": error(table, "preseqr")})
    found = errors.assign(**{"whole's singletons / doubletons": table["ratio"]})
    show("Other microbiomes: median signed error", found.groupby(table["study"]).median())
    show(f"Median error of all {len(table)}", errors.abs().median())


if __name__ == "__main__":
    main()
