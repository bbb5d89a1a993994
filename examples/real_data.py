"""The paper's KS table, interval table and predictive figures, with the rivals beside its models.

python examples/real_data.py FOLDER_OR_FILES   # add --all-models for stable and the mixtures
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import dplstan as dpl

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("data", nargs="+", type=Path)
parser.add_argument("--all-models", action="store_true")
parser.add_argument("--priors", default="paper")
parser.add_argument("--replicates", type=int, default=100)
parser.add_argument("--retries", type=int, default=3)
parser.add_argument("--output", type=Path, default="output")
options = parser.parse_args()
options.output.mkdir(parents=True, exist_ok=True)

models = ["gbfry", "beta_prime", "ggp", "pitman_yor", "lognormal", "negative_binomial"]
if options.all_models:
    models += ["stable", "ggp_pareto", "ggp_generalized_pareto", "ggp_inverse_gamma"]
settings = {name: getattr(options, name) for name in ("priors", "replicates", "retries")}

tables = {}
for path in (
    p for given in options.data for p in (sorted(given.iterdir()) if given.is_dir() else [given])
):
    try:
        data = dpl.read(path)
    except dpl.InputError as error:
        print(f"Skipped {error}")
        continue
    comparison = dpl.compare(data, models, psi="grid", seed=1, **settings)
    tables[path.stem] = comparison.table
    if lognormal := comparison.fits.get("lognormal"):
        low, high = lognormal.summary().loc["spread", ["q2.5", "q97.5"]]
        print(f"{path.stem}: the lognormal's spread is {low:.2f} to {high:.2f}")
    checks = {name: comparison.predictive[name] for name in models if name in comparison.predictive}
    size = (2.9 * len(checks), 6)
    figure, axes = plt.subplots(2, len(checks), figsize=size, layout="constrained", squeeze=False)
    for (top, bottom), (model, check) in zip(axes.T, checks.items(), strict=True):
        dpl.plots.counts(check, ax=top, title=model)
        dpl.plots.ranks(check, ax=bottom)
    figure.savefig(options.output / f"predictive_{path.stem}.png", dpi=75)
    plt.close(figure)

table = pd.concat(tables, names=["data"])
table.to_csv(options.output / "real_data.csv")
for name in ("sigma", "tau"):
    low, high = (table[f"{name}_{q}"].dropna().map("{:.3f}".format) for q in ("q2.5", "q97.5"))
    table[f"{name} interval"] = "(" + low + ", " + high + ")"
table["evidence behind the best"] = (
    table.groupby("data")["log_evidence"].transform("max") - table["log_evidence"]
)
for column in ("ks", "ks_se", "sigma interval", "tau interval", "evidence behind the best", "ok"):
    print(f"\n{column}\n{table[column].unstack()[models].round(3).to_string(na_rep='-')}")
