"""Simulation-based calibration, with the coverage of forecasts and the checks' false alarms.

python benchmarks/calibration.py --simulations 300 --figure docs/figures/calibration.png
"""

import argparse
import warnings
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from matplotlib.figure import Figure
from scipy import special, stats

import dplstan as dpl
from dplstan.models.catalogue import ALL_MODELS, ALTERNATIVES, MAIN_MODELS, SIGNED

NAMES = (*MAIN_MODELS, *ALTERNATIVES, *SIGNED)
PRIORS = dpl.Priors(
    logit_sigma=(-0.5, 0.8),
    log1m_sigma=(0, 0.5),
    log_delta=(0.3, 0.5),
    log_eta=(4, 1),
    log_theta=(4, 1),
)
N = 2000
KEPT = 99  # draws that a true value is ranked among


def draw_process(model: str, rng: np.random.Generator) -> Any:
    values = {"sigma": special.expit(rng.normal(*PRIORS.logit_sigma))}
    if model in SIGNED:
        values["sigma"] = 1 - rng.lognormal(*PRIORS.log1m_sigma)
    values["tau"] = max(values["sigma"], 0) + rng.lognormal(*PRIORS.log_delta)
    for name in ("eta", "theta", *(["spread", "shape"] if model in ALTERNATIVES else [])):
        values[name] = rng.lognormal(*getattr(PRIORS, f"log_{name}"))
    return ALL_MODELS[model].build(values)


def once(model: str, seed: int) -> dict[str, Any]:
    """The data are the first tenth of a larger sample, which tests the forecast too."""
    warnings.simplefilter("ignore", dpl.DplstanWarning)
    rng = np.random.default_rng([seed, NAMES.index(model)])
    process = draw_process(model, rng)
    whole = dpl.simulate(process, 10 * N, seed=rng)
    options: dict[str, Any] = {"engine": "embedded", "psi": "grid", "chains": 1, "retries": 0}
    data = dpl.thin(whole, N, seed=rng)
    fit = dpl.fit(data, model, priors=PRIORS, draws=5 * KEPT, seed=rng, **options)
    low, high = fit.predict(whole.n).iloc[0][["k_q2.5", "k_q97.5"]]
    row = {"model": model, "forecast": low <= whole.k <= high, "alarm": not fit.check().passed}
    row["sigma below 0"] = getattr(process, "sigma", 0) < 0
    for name, summary in fit.summary().drop("u", errors="ignore").iterrows():
        truth = getattr(process, str(name))
        row[f"rank {name}"] = int((fit.draws[str(name)][0, ::5] < truth).sum())
        row[f"covers {name}"] = float(summary["q2.5"] <= truth <= summary["q97.5"])
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--simulations", type=int, default=300)
    parser.add_argument("--figure", default="calibration.png")
    parser.add_argument("--models", nargs="+", choices=NAMES, default=MAIN_MODELS)
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    models = options.models
    calls = (delayed(once)(model, seed) for model in models for seed in range(options.simulations))
    table = pd.DataFrame(Parallel(n_jobs=options.jobs)(calls))

    figure = Figure(figsize=(9, 7.5), layout="constrained")
    uniform_range = stats.binom.interval(0.99, options.simulations, 0.1)
    rows = figure.subplots(len(models), 3, sharey=True, squeeze=False)
    for panels, model in zip(rows, models, strict=True):
        ranks = table[table["model"] == model].filter(like="rank").dropna(axis=1)
        for ax, (name, values) in zip(panels, ranks.items(), strict=False):
            counts = ax.hist(values, np.arange(-0.5, KEPT + 1, 10), color="#0072B2", rwidth=0.9)[0]
            ax.axhspan(*uniform_range, color="0.85", zorder=0)
            title = f"{model}, {name}: p = {stats.chisquare(counts).pvalue:.2f}"
            ax.set_title(title, fontsize=10)
            print(title)
        for ax in panels[ranks.shape[1] :]:
            ax.set_axis_off()
    figure.savefig(options.figure, dpi=90)
    shares = table.drop(columns=table.filter(like="rank").columns).groupby("model", sort=False)
    print(shares.mean().round(3).to_string())


if __name__ == "__main__":
    main()
