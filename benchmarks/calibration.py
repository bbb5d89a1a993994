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

MODELS = ("gbfry", "beta_prime", "ggp", "pitman_yor")
PRIORS = dpl.Priors(logit_sigma=(-0.5, 0.8), log_delta=(0.3, 0.5), log_eta=(4, 1), log_theta=(4, 1))
N = 2000
KEPT = 99  # draws that a true value is ranked among


def draw_process(model: str, rng: np.random.Generator) -> Any:
    sigma = special.expit(rng.normal(*PRIORS.logit_sigma))
    tau = sigma + rng.lognormal(*PRIORS.log_delta)
    eta, theta = rng.lognormal(*PRIORS.log_eta), rng.lognormal(*PRIORS.log_theta)
    return {
        "gbfry": dpl.GBFRY(sigma, tau, eta),
        "beta_prime": dpl.BetaPrime(sigma, tau, eta),
        "ggp": dpl.GGP(sigma, eta),
        "pitman_yor": dpl.PitmanYor(sigma, theta),
    }[model]


def once(model: str, seed: int) -> dict[str, Any]:
    """The data are the first tenth of a larger sample, which tests the forecast too."""
    warnings.simplefilter("ignore", dpl.DplstanWarning)
    rng = np.random.default_rng([seed, MODELS.index(model)])
    process = draw_process(model, rng)
    whole = dpl.simulate(process, 10 * N, seed=rng)
    options: dict[str, Any] = {"engine": "embedded", "psi": "grid", "chains": 1, "retries": 0}
    data = dpl.thin(whole, N, seed=rng)
    fit = dpl.fit(data, model, priors=PRIORS, draws=5 * KEPT, seed=rng, **options)
    low, high = fit.predict(whole.n).iloc[0][["k_q2.5", "k_q97.5"]]
    row = {"model": model, "forecast": low <= whole.k <= high, "alarm": not fit.check().passed}
    for name, summary in fit.summary().drop("u", errors="ignore").iterrows():
        truth = getattr(process, str(name))
        row[f"rank {name}"] = int((fit.draws[str(name)][0, ::5] < truth).sum())
        row[f"covers {name}"] = float(summary["q2.5"] <= truth <= summary["q97.5"])
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--simulations", type=int, default=300)
    parser.add_argument("--figure", default="calibration.png")
    options = parser.parse_args()
    calls = (delayed(once)(model, seed) for model in MODELS for seed in range(options.simulations))
    table = pd.DataFrame(Parallel(n_jobs=-1)(calls))

    figure = Figure(figsize=(9, 7.5), layout="constrained")
    band = stats.binom.interval(0.99, options.simulations, 0.1)
    for panels, model in zip(figure.subplots(4, 3, sharey=True), MODELS, strict=True):
        ranks = table[table["model"] == model].filter(like="rank").dropna(axis=1)
        for ax, (name, values) in zip(panels, ranks.items(), strict=False):
            counts = ax.hist(values, np.arange(-0.5, KEPT + 1, 10), color="#0072B2", rwidth=0.9)[0]
            ax.axhspan(*band, color="0.85", zorder=0)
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
