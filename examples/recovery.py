"""The paper's synthetic experiment: recover sigma = 0.1, tau = 2, eta = 4000, under both priors.

python examples/recovery.py --n 1e6
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import dplstan as dpl

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=float, default=1e6)
parser.add_argument("--output", type=Path, default="output")
options = parser.parse_args()
options.output.mkdir(parents=True, exist_ok=True)

truth = {"sigma": 0.1, "tau": 2, "eta": 4000}
figure, axes = plt.subplots(4, 3, figsize=(10, 8), layout="constrained")
rows, summaries = iter(axes), {}
for model, process in {"gbfry": dpl.GBFRY, "beta_prime": dpl.BetaPrime}.items():
    data = dpl.simulate(process(**truth), int(options.n), seed=1)
    for priors in ("default", "paper"):
        fit = dpl.fit(data, model, priors=priors, psi="grid", seed=1)
        summaries[model, priors] = fit.summary().loc[list(truth), ["q2.5", "q50", "q97.5", "r_hat"]]
        panels = dpl.plots.trace(fit, list(truth), truth=truth, ax=next(rows))
        panels[1].set_title(f"{model}, {priors} priors")
figure.savefig(options.output / "recovery.png", dpi=70)
print(pd.concat(summaries).round(3).to_string())
