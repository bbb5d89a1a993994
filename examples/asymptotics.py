"""The paper's four panels of asymptotics, simulated from the GBFRY process.

python examples/asymptotics.py --n 1e7
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

import dplstan as dpl

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=float, default=1e7, help="the largest sample")
parser.add_argument("--output", type=Path, default="output")
options = parser.parse_args()
options.output.mkdir(parents=True, exist_ok=True)
n = int(options.n)
plt.style.use("tableau-colorblind10")


def proportions(ax: Axes, process: dpl.GBFRY, n: int, label: str) -> None:
    data, j = dpl.simulate(process, n, seed=1), np.geomspace(1, 1000)
    (points,) = ax.loglog(data.sizes, data.clusters / data.k, ".", ms=3, label=label)
    ax.loglog(j, process.limit_proportions(j), "--", color=points.get_color(), lw=1)
    ax.set(xlabel="count j", ylabel="share of items; dashed, the limit")


def frequencies(ax: Axes, process: dpl.GBFRY, label: str) -> None:
    data = dpl.simulate(process, n // 10, seed=1)
    counts, rank = np.repeat(data.sizes, data.clusters)[::-1], np.geomspace(1, data.k)
    (line,) = ax.loglog(np.arange(1, data.k + 1), counts / counts[0], label=label)
    ax.loglog(rank, rank ** (-1 / process.tau), "--", color=line.get_color(), lw=1)
    ax.set(xlabel="rank", ylabel="count over the largest; dashed, slope −1/τ")


figure, axes = plt.subplots(2, 2, figsize=(10, 8), layout="constrained")
(a, b), (c, d) = axes
for size in (n // 1000, n // 100, n // 10, n):
    proportions(a, dpl.GBFRY(sigma=0.2, tau=3, eta=4000), size, f"n = {size:,}")
for sigma in (0.2, 0.5, 0.8):
    proportions(b, dpl.GBFRY(sigma=sigma, tau=3, eta=4000), n, f"σ = {sigma}")
for eta in (50, 1000, 50_000):
    frequencies(c, dpl.GBFRY(sigma=0.2, tau=3, eta=eta), f"η = {eta:,}")
for tau in (1.5, 2, 3, 5):
    frequencies(d, dpl.GBFRY(sigma=0.2, tau=tau, eta=50_000), f"τ = {tau}")
a.set_title("σ = 0.2, τ = 3, η = 4000")
b.set_title(f"τ = 3, η = 4000, n = {n:,}")
c.set_title(f"σ = 0.2, τ = 3, n = {n // 10:,}")
d.set_title(f"σ = 0.2, η = 50,000, n = {n // 10:,}")
for ax in axes.flat:
    ax.legend(frameon=False, markerscale=3)
figure.savefig(options.output / "asymptotics.png", dpi=80)
