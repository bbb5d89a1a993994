"""The total number of items, beside iNEXT's Chao1 and Chao2. It needs R, as peers.py says.

    python benchmarks/totals.py FOLDER    # as for forecasts.py

FOLDER/data/totals has spectra from populations of known size, and index.csv with the sizes.
"""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
import peers
from forecasts import command_line, fitted, read, show, study_samples, thinning, thinnings

import dplstan as dpl
from dplstan.api.result import posterior_of
from dplstan.forecasting.totals import richness


def total(data: dpl.Spectrum, seed: int = 1) -> dict[str, Any]:
    found = richness(posterior_of(fitted(data, seed))).total
    return found or dict.fromkeys(["q2.5", "q50", "q97.5"], np.nan)


def known(folder: Path) -> pd.DataFrame:
    index = pd.read_csv(folder / "data" / "totals" / "index.csv", index_col="name")
    spectra = []
    for name, units in index["units"].items():
        data = read(folder / "data" / "totals" / f"{name}.csv")
        units = None if pd.isna(units) else int(units)
        spectra.append(dpl.Spectrum(data.sizes, data.clusters, units=units))
    table = pd.DataFrame(map(total, spectra))[["q2.5", "q50", "q97.5"]]
    table = table.join(peers.ask("inext_total", spectra).add_prefix("chao_")).set_axis(index.index)
    return table.assign(
        truth=index["total"],
        error=table["q50"] / index["total"] - 1,
        held=index["total"].between(table["q2.5"], table["q97.5"]),
        chao_error=table["chao_total"] / index["total"] - 1,
        chao_held=index["total"].between(table["chao_low"], table["chao_high"]),
    )


def thinned(folder: Path, row: dict[str, Any]) -> dict[str, Any]:
    return row | total(thinning(folder, row), row["seed"])


def texts(folder: Path) -> Iterator[dpl.Spectrum]:
    """Whole corpora; the same without their rare words, marked as cut and not; and short texts."""
    for file in {row["file"] for row in thinnings(folder) if row["field"] == "text"}:
        whole = read(folder / "data" / file)
        cut = whole.cut(5)
        yield from (whole, cut, dpl.Spectrum(cut.sizes, cut.clusters))
    for study in study_samples(folder, "text_*").values():
        counts = [part["count"] for _, part in study.groupby("sample")]
        yield from map(dpl.Spectrum.from_counts, counts[:: len(counts) // 5])


def main() -> None:
    folder, run = command_line(__doc__)
    warnings.simplefilter("ignore", dpl.DplstanWarning)
    table = known(folder)
    show("Populations of known size", table)
    errors = table[["error", "chao_error"]].abs()
    show("Median error, where there is a total", errors.dropna().median())
    show("Median error, wherever each gives one", errors.median())

    table = pd.DataFrame(run(joblib.delayed(thinned)(folder, row) for row in thinnings(folder)))
    given = table.dropna(subset="q50")
    show("Thinnings with a total", table.groupby("field")["q50"].agg(["count", "size"]))
    parts = [thinning(folder, row) for row in given.to_dict("records")]
    chao = peers.ask("inext_total", parts).set_axis(given.index)
    ends = {"upper end": given["q97.5"], "median": given["q50"]}
    ends |= {"Chao's upper end": chao["high"], "Chao's estimate": chao["total"]}
    below = pd.DataFrame(ends).lt(given["whole_k"], axis=0).sum()
    show(f"Of {len(given)}, those below what the whole has seen", below)

    words = pd.DataFrame(run(joblib.delayed(total)(data) for data in texts(folder)))
    print(f"\nTexts with a total: {words['q50'].count()} of {len(words)}")


if __name__ == "__main__":
    main()
