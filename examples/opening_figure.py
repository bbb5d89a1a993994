"""The paper's first figure: the data by rank and by count, with a fitted curve.

python examples/opening_figure.py DATA
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt

import dplstan as dpl

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("data", nargs="?", default="moby_dick")
parser.add_argument("--output", type=Path, default="output")
options = parser.parse_args()
options.output.mkdir(parents=True, exist_ok=True)

fit = dpl.fit(dpl.read(options.data), "beta_prime", psi="grid", seed=1)
figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
dpl.plots.ranks(fit, ax=left)
dpl.plots.counts(fit, ax=right)
figure.savefig(options.output / "opening.png", dpi=90)
