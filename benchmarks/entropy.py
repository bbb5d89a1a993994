"""Entropy from a part of the data, against that from the whole. It needs R, as peers.py says.

    python benchmarks/entropy.py FOLDER    # as for forecasts.py

The whole is a sample too, and its raw shares are biased. So the check is whether the interval from
the part holds the median from the whole.
"""

import warnings
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
import peers
from forecasts import command_line, fitted, read, show, study_samples, thinning, thinnings
from scipy import special

import dplstan as dpl
from dplstan.api.result import posterior_of
from dplstan.diversity.samples import diversity_row

MOST_FOR_R = 250_000  # observations; iNEXT's series is slow beyond this


def compare(part: dpl.Spectrum, whole: dpl.Spectrum, seed: int) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore"):
        found = diversity_row(posterior_of(fitted(part, seed)))
        truth = np.log(fitted(whole, 1).diversity(1)["q50"].item())
    return {
        "part": part,
        "whole": whole,
        "coverage": found["coverage_q50"],
        "entropy": found["entropy_q50"],
        "error": found["entropy_q50"] - truth,
        "truth": truth,
        "held": found["entropy_q2.5"] <= truth <= found["entropy_q97.5"],
    }


def of_spectrum(folder: Path, row: dict[str, Any]) -> dict[str, Any]:
    found = compare(thinning(folder, row), read(folder / "data" / row["file"]), row["seed"])
    return found | {"data": f"spectra, 1/{row['factor']}", "name": row["file"]}


def of_sample(name: str, whole: dpl.Spectrum) -> dict[str, Any]:
    found = compare(dpl.thin(whole, whole.n // 10, seed=1), whole, 1)
    return found | {"data": "samples, 1/10", "name": name}


def main() -> None:
    folder, run = command_line(__doc__)
    calls = [joblib.delayed(of_spectrum)(folder, row) for row in thinnings(folder)]
    for name, study in study_samples(folder).items():
        samples = [part["count"] for _, part in study.groupby("sample")]
        large = [dpl.Spectrum.from_counts(counts) for counts in samples if counts.sum() >= 150]
        calls += [joblib.delayed(of_sample)(name, one) for one in large[:: len(large) // 5 + 1]]
    table = pd.DataFrame(run(calls))
    table["warned"], table["miss"] = table["coverage"] < 0.2, table["error"].abs()
    scores = {"parts": ("held", "size"), "held": ("held", "mean"), "median": ("miss", "median")}
    scores |= {"most": ("miss", "max")}
    show("Intervals, and errors in nats", table.groupby(["warned", "data"]).agg(**scores))
    missed = table.loc[~table["held"], ["data", "name", "coverage", "error"]]
    show("The misses", missed.sort_values("coverage"))

    small = table[[whole.n <= MOST_FOR_R for whole in table["whole"]]].reset_index(drop=True)
    inext = {key: peers.ask("inext_entropy", small[key])["entropy"] for key in ("part", "whole")}
    raw = [part.clusters @ special.entr(part.sizes / part.n) for part in small["part"]]
    estimates = pd.DataFrame({"flexible": small["entropy"], "iNEXT": inext["part"], "raw": raw})
    errors = estimates.sub(inext["whole"], axis=0).abs().dropna().groupby(small["data"])
    show(
        "Median error, against iNEXT's from the whole", errors.median().assign(parts=errors.size())
    )


if __name__ == "__main__":
    main()
