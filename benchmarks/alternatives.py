"""Fit the lognormal and the negative binomial to real spectra: how many are ok, and how quickly.

python benchmarks/alternatives.py FILE...
"""

import argparse
import re
import time
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

import dplstan as dpl
from dplstan.models.catalogue import ALTERNATIVES


def once(path: Path, model: str) -> dict[str, Any]:
    cut = re.search(r"_min(\d+)$", path.stem)  # a name such as words_min10 is of a cut list
    data = dpl.read(path, min_count=int(cut[1]) if cut else None)
    start = time.process_time()
    fit = dpl.fit(data, model, seed=1, engine="embedded", cores=1)
    fitted = time.process_time()
    evidence = fit.evidence()
    return {
        "data": path.stem,
        "model": model,
        "ok": fit.ok,
        "attempts": fit.settings["attempts"],
        "least_ess": fit.summary()[["ess_bulk", "ess_tail"]].min(axis=None),
        "log_evidence": evidence.log_evidence,
        "fit_seconds": fitted - start,
        "evidence_seconds": time.process_time() - fitted,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    files = parser.parse_args().files
    warnings.simplefilter("ignore", dpl.DplstanWarning)
    for model in ALTERNATIVES:
        once(files[0], model)  # loads the libraries and the program
    table = pd.DataFrame(once(path, model) for path in files for model in ALTERNATIVES)
    print(table.round(2).to_string(index=False))
    summary = table.groupby("model").agg(
        fits=("ok", "size"),
        ok=("ok", "sum"),
        most_attempts=("attempts", "max"),
        least_ess=("least_ess", "min"),
        median_seconds=("fit_seconds", "median"),
        most_seconds=("fit_seconds", "max"),
        evidence_seconds=("evidence_seconds", "median"),
    )
    print(f"\nSeconds are of CPU time.\n{summary.round(2).to_string()}")


if __name__ == "__main__":
    main()
