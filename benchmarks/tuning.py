"""Measure what each stage of stan/tuning/ buys, by fitting hard spectra without it.

python benchmarks/tuning.py
python benchmarks/tuning.py --retries 3 --without "ridge spline"
"""

import argparse
import time
import warnings
from collections.abc import Iterator
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
from scipy import stats

import dplstan as dpl
from dplstan.api.result import posterior_of
from dplstan.sampling.engines import embedded
from dplstan.sampling.programs import program_source

NOTHING = "nothing"
# Each stage is switched off by replacing text in the program. The posterior stays the same.
NO_ANTIMODE = {"last >= 1 && first <= rows(high_grid)": "0"}
STAGES: dict[str, dict[str, str]] = {
    NOTHING: {},
    "mode search": {"iteration in 1 : 150": "iteration in 1 : 0"},
    "second component": {"same || max(mass) - min(mass) > 14": "1"},
    "left and right scales": {"probe in 1 : 8": "probe in 1 : 0"},
    "regression on sigma": {"w[1] = (sigma_along": "real unused = (sigma_along"},
    "tau reparameterization": {"split, tau_kind(), packed": "split, identity_kind(), packed"},
    "ridge spline": {"int is_wide(array[] matrix found) {": "int is_wide(array[] matrix found) {"
                     " if (1) return 0;"},
    "marginal grid": {"attempt in 1 : 30": "attempt in 1 : 0", **NO_ANTIMODE},
    "ridge along tau": {"u_is_small && tau_is_free": "0"},
    "split at the antimode": NO_ANTIMODE,
}  # fmt: skip


def hard_spectra() -> dict[str, tuple[str, dpl.Spectrum]]:
    """The model and the data of each case. The last three have narrower posteriors."""
    return {
        "one power law": ("gbfry", dpl.simulate(dpl.Stable(0.5), 5000, seed=4)),
        "tiny u": ("beta_prime", dpl.simulate(dpl.BetaPrime(0.93, 1, 1000), 4000, seed=4)),
        "all singletons": ("beta_prime", dpl.Spectrum([1], [10**5])),
        "few repeats": ("gbfry", dpl.Spectrum([1, 2, 3], [5000, 40, 2])),
        "16 items": ("gbfry", dpl.Spectrum([1, 2, 3, 5, 9, 31], [7, 3, 2, 2, 1, 1])),
        "sigma near 0": ("beta_prime", dpl.simulate(dpl.GBFRY(0.03, 1.5, 2e4), 10**6, seed=4)),
        "moby_dick": ("beta_prime", dpl.datasets.load("moby_dick")),
        "weblinks": ("ggp", dpl.datasets.load("weblinks")),
    }


def program_without(stage: str, model: str) -> str:
    source = program_source(model)
    for old, new in STAGES[stage].items():
        if old not in program_source("gbfry"):
            raise ValueError(f"The text that switches off the {stage} is out of date: {old}")
        source = source.replace(old, new)
    return source


def timed_fit(
    source: str, model: str, data: dpl.Spectrum, **options: Any
) -> tuple[dpl.Fit, dict[str, float]]:
    """A fit on one core. Its CPU time includes the tuning, but not the program's translation."""
    embedded._translate(source)  # noqa: SLF001
    sample = embedded.sample
    with mock.patch.object(embedded, "sample", lambda _, *rest: sample(source, *rest)):
        start = time.process_time()
        fit = dpl.fit(data, model, engine="embedded", psi="grid", cores=1, **options)
        seconds = time.process_time() - start
    return fit, {
        "ok": fit.ok,
        "retries": fit.settings["attempts"] - 1,
        "divergences": posterior_of(fit).divergences,
        "ess": fit.summary()[["ess_bulk", "ess_tail"]].min(axis=None),
        "seconds": seconds,
    }


def measure(name: str, case: tuple[str, dpl.Spectrum], options: Any) -> Iterator[dict[str, Any]]:
    """A row for each stage and seed. A stage that this case does not use gets no rows."""
    whole = {}
    for stage in (NOTHING, *options.without):
        if stage == "mode search" and name != "weblinks":
            continue  # such a fit takes minutes, unless the model has closed forms
        source = program_without(stage, case[0])
        for seed in range(1, options.seeds + 1):
            fit, row = timed_fit(source, *case, seed=seed, retries=options.retries, progress=False)
            sigma, rate = fit.draws["sigma"].ravel(), row["ess"] / row["seconds"]
            whole_sigma, whole_rate = whole.setdefault(seed, (sigma, rate))
            if stage != NOTHING and np.array_equal(sigma, whole_sigma):
                break
            yield row | {
                "without": stage,
                "spectrum": name,
                "seed": seed,
                "ess_per_second": rate,
                "relative": rate / whole_rate,
                "ks_distance": stats.ks_2samp(sigma, whole_sigma).statistic,
            }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    stages = [stage for stage in STAGES if stage != NOTHING]
    parser.add_argument("--without", nargs="+", choices=stages, default=stages)
    parser.add_argument("--data", help="fit both double power laws to this file instead")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--retries", type=int, default=0)
    parser.add_argument("--csv", help="write every fit here")
    options = parser.parse_args()
    warnings.simplefilter("ignore", dpl.DplstanWarning)

    if options.data:
        cases = {model: (model, dpl.read(options.data)) for model in ("gbfry", "beta_prime")}
    else:
        cases = hard_spectra()
    table = pd.DataFrame(row for name in cases for row in measure(name, cases[name], options))
    if options.csv:
        table.to_csv(options.csv, index=False)
    whole = table[table["without"] == NOTHING].set_index(["spectrum", "seed"])
    table = table.join(whole[["ok", "divergences"]].add_suffix("_with"), on=["spectrum", "seed"])
    summary = table.groupby("without", sort=False).agg(
        fits=("ok", "size"),
        ok=("ok", "sum"),
        ok_with=("ok_with", "sum"),
        divergences=("divergences", "sum"),
        divergences_with=("divergences_with", "sum"),
        retries=("retries", "sum"),
        seconds=("seconds", "sum"),
        relative_ess_per_second=("relative", stats.gmean),
        ks_distance=("ks_distance", "max"),
    )
    print(summary.round(3).to_string())
    print("\nLeast ESS per CPU second, as a geometric mean over the seeds")
    rates = table.pivot_table("ess_per_second", "without", "spectrum", stats.gmean, sort=False)
    print(rates.round().to_string(na_rep=""))


if __name__ == "__main__":
    main()
