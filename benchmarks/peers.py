"""The figures of the real iNEXT, preseqR and vegan, for the other benchmarks.

`Rscript` must be on the PATH with those packages, as it is in the environment of environment.yml.

| question | calls | columns |
|---|---|---|
| preseqr | preseqR.rSAC, at `times` and `at_least` | k |
| preseqr_ds | ds.rSAC, the same without the negative binomial | k |
| inext_richness | estimateD of order 0, at `times` | k, coverage |
| inext_hill | estimateD of orders 0 to 2, at `times` | k, hill_1, hill_2 |
| inext_total | ChaoRichness, with its 95% interval | total, low, high |
| inext_entropy | ChaoShannon, in nats | entropy |
| vegan_rarefy | rarefy, at `times` up to 1 | k, sd |
| vegan_specaccum | specaccum, of an array of units by items, at `times` up to 1 | k, sd |
"""

import json
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import dplstan as dpl


def _fields(data: dpl.Spectrum | np.ndarray) -> dict[str, Any]:
    if not isinstance(data, dpl.Spectrum):
        return {"table": data.astype(int).tolist()}
    return {"sizes": data.sizes.tolist(), "clusters": data.clusters.tolist(), "units": data.units}


def ask(
    question: str,
    data: Iterable[dpl.Spectrum | np.ndarray],
    *,
    times: ArrayLike = 1,
    at_least: ArrayLike = 1,
) -> pd.DataFrame:
    """A row for each spectrum. `times` and `at_least` are each one number, or one for each.

    Where a tool fails or takes over 20 s, the figures are NaN and the column `failure` says why.
    """
    cases = pd.DataFrame({"fields": [_fields(one) for one in data]})
    cases = cases.assign(times=np.asarray(times), at_least=np.asarray(at_least))
    rows = [row.pop("fields") | row for row in cases.to_dict("records")]
    with tempfile.TemporaryDirectory() as folder:
        asked, answered = Path(folder, "cases.json"), Path(folder, "answers.json")
        asked.write_text(json.dumps(rows))
        script = Path(__file__).with_suffix(".R")
        subprocess.run(["Rscript", script, question, asked, answered], check=True)
        return pd.DataFrame(json.loads(answered.read_text()))
