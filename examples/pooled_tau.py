"""Run pooled_tau.stan on the files given, or on three simulated corpora.

python examples/pooled_tau.py [FILE...]

With cmdstanpy, pass stanc_options={"include-paths": [dpl.stan_path()]} in place of include_paths.
"""

import sys
from pathlib import Path

import numpy as np
import stanli

import dplstan as dpl

corpora = [dpl.read(path) for path in sys.argv[1:]] or [
    dpl.simulate(dpl.GBFRY(sigma=0.3, tau=tau, eta=3000), 300_000, seed=1)
    for tau in (1.2, 1.5, 1.9)
]
data = {
    "C": len(corpora),
    "J": [len(corpus.sizes) for corpus in corpora],
    "sizes": np.concatenate([corpus.sizes for corpus in corpora]).astype(float),
    "clusters": np.concatenate([corpus.clusters for corpus in corpora]).astype(float),
}
program = Path(__file__).with_suffix(".stan")
model = stanli.Model(stan_file=program, data=data, include_paths=dpl.stan_path())
# A model of your own does not tune itself: a dense metric takes out the correlations.
fit = model.sample(
    seed=1, warmup=300, samples=300, metric="dense_e", init_radius=0.5, max_depth=7, refresh=0
)
print(fit.summary(["tau", "sigma", "mean_log_tau", "sd_log_tau"]))
print(f"Divergences: {fit.divergences.sum()}")
