"""The README's figure: the counts with their fitted curve, and the forecast.

python examples/overview.py DATA
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import dplstan as dpl

data = dpl.read(sys.argv[1] if len(sys.argv) > 1 else "moby_dick")
figure, axes = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
dpl.plots.ranks(dpl.fit(data, "beta_prime", seed=1), ax=axes[0], title="Which power laws?")
dpl.plots.growth(dpl.fit(data, "flexible", seed=1), ax=axes[1], title="How many more items?")
Path("output").mkdir(exist_ok=True)
figure.savefig("output/overview.png", dpi=90)
