"""The verdict of `compare` on real spectra, with and without the signed models.

python benchmarks/real_verdicts.py SPECTRUM.csv ...
"""

import argparse
import time
import warnings
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import Parallel, delayed

import dplstan as dpl
from dplstan.api.comparison import ranking_of
from dplstan.comparing.ranking import tied
from dplstan.comparing.verdict import judge
from dplstan.models.catalogue import ALTERNATIVES, MAIN_MODELS, SIGNED


def once(path: Path) -> dict[str, Any]:
    warnings.simplefilter("ignore", dpl.DplstanWarning)
    data, start = dpl.read(path), time.process_time()
    if any(found.code == "seems_truncated" for found in data.source.diagnostics):
        data = data.cut(int(data.sizes[0]))
    result = dpl.compare(data, seed=1, replicates=0, engine="embedded", cores=1, progress=False)
    ranking = ranking_of(result)
    evidence = {one.fit.model: one.evidence.log_evidence for one in ranking.ranked}

    def best(names: Any) -> float:
        return max(evidence.get(name, -float("inf")) for name in names)

    signed = [one.fit for one in ranking.ranked if one.fit.spec.is_signed]
    return {
        "data": path.stem,
        "K": data.k,
        "leading": " ".join(one.fit.model for one in tied(ranking.ranked)),
        "signed sigma": signed[0].summary["sigma"]["q50"] if signed else None,
        "alternative's lead, sigma > 0": best(ALTERNATIVES) - best(MAIN_MODELS),
        "alternative's lead": best(ALTERNATIVES) - best([*MAIN_MODELS, *SIGNED]),
        "passes checks": ranking.scores(result.winner)["passes_checks"],
        "exponents quoted": judge(ranking).quoted is not None,
        "not ok": " ".join(name for name in ranking.order() if not ranking.scores(name)["ok"]),
        "CPU seconds": time.process_time() - start,
        "verdict": result.verdict,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--csv", help="write every case here, with its verdict")
    options = parser.parse_args()
    table = pd.DataFrame(Parallel(n_jobs=options.jobs)(map(delayed(once), options.paths)))
    if options.csv:
        table.to_csv(options.csv, index=False)
    print(table.drop(columns="verdict").round(2).to_string(index=False))
    print("Spectra on which an alternative leads by over 3:")
    print((table.filter(like="lead").select_dtypes("number") > 3).sum().to_string())


if __name__ == "__main__":
    main()
