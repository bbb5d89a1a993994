"""The shared curve beside each sample alone: forecasts on real studies, calibration, and speed.

    python benchmarks/studies.py forecasts FOLDER/*.counts.csv.gz
    python benchmarks/studies.py calibration
    python benchmarks/studies.py speed --samples 3000

A study is a long table with the columns sample, item and count.
"""

import argparse
import resource
import time
import warnings
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
from scipy import stats

import dplstan as dpl
from dplstan.models.curve import STEP, Curve
from dplstan.studies.laplace import BETWEEN_SAMPLE_SDS
from dplstan.studies.model import Grid, Prior, deviation_scale

LEAST_SIZE, MOST_SAMPLES, LEAST_NEW = 150, 24, 3


def scores(table: pd.DataFrame, seen: np.ndarray, truth: np.ndarray) -> dict[str, float]:
    """The error and the band's half-width are relative to the new items, where there are some."""
    low, median, high = (table[f"k_q{q}"].to_numpy() for q in (2.5, 50, 97.5))
    new = np.where(truth - seen >= LEAST_NEW, truth - seen, np.nan)
    return {
        "error": np.nanmedian(np.abs(median - truth) / new),
        "held": np.mean((low <= truth) & (truth <= high)),
        "half_width": np.nanmedian((high - low) / 2 / new),
        "ok": float(table["ok"].all()),
    }


def tenths(path: Path, seed: int, most: int) -> tuple[dict[str, dpl.Spectrum], np.ndarray]:
    """A tenth of some of the study's samples, and the items in ten times that."""
    rng = np.random.default_rng(seed)
    rows = pd.read_csv(path).groupby("sample")["count"]
    large = [(str(name), counts) for name, counts in rows if counts.sum() >= LEAST_SIZE]
    chosen = [large[place] for place in rng.permutation(len(large))[:most]]
    wholes = {name: dpl.thin(c, c.sum() // 10 * 10, seed=rng) for name, c in chosen}
    parts = {name: dpl.thin(whole, whole.n // 10, seed=rng) for name, whole in wholes.items()}
    return parts, np.array([whole.k for whole in wholes.values()])


def one_thinning(path: Path, seed: int, most: int, way: str) -> dict[str, Any] | None:
    warnings.simplefilter("ignore")
    parts, truth = tenths(path, seed, most)
    seen = np.array([part.k for part in parts.values()])
    if len(parts) < 5 or np.all(truth - seen < LEAST_NEW):
        return None
    about = {"study": path.name.split(".")[0], "way": way, "samples": len(parts)}
    if way == "alone":
        table = dpl.predict_many(parts, times=[10], seed=seed, cores=1)
        return about | scores(table, seen, truth)
    fit = dpl.fit_study(parts, seed=seed, cores=1)
    return about | scores(fit.predict(times=[10]), seen, truth) | {"left_alone": len(fit.alone)}


def forecasts(given: argparse.Namespace) -> None:
    run = joblib.Memory(given.cache, verbose=0).cache(one_thinning)
    rows = joblib.Parallel(given.jobs)(
        joblib.delayed(run if way == "alone" else one_thinning)(path, seed, given.most, way)
        for path in given.studies
        for seed in range(given.thinnings)
        for way in ("alone", "shared")
    )
    table = pd.DataFrame(filter(None, rows)).groupby(["study", "way"]).mean()
    print(table.unstack().dropna(axis=1, how="all").round(3).to_string())
    ways = {"error": "median", "half_width": "median", "held": "mean", "ok": "mean"}
    print(table.groupby("way").agg(ways).round(3))


def curves_from_the_prior(samples: int, rng: np.random.Generator) -> Curve | None:
    """A row a sample. None if the soft bound on the left slope refuses the draw."""
    powers = np.arange(-1, 9)
    bend = 0.05 * 2.0 ** rng.choice(powers, p=(odds := np.exp(-abs(powers))) / odds.sum())
    depths = rng.normal(0, 0.7, samples)
    grid = Grid(0, 61, np.round((depths - depths.mean()) / STEP).astype(int).tolist())
    prior = Prior(grid.wide, np.exp(3.5), bend)
    theta = rng.multivariate_normal(prior.centre, np.linalg.inv(prior.precision))
    theta[0] = rng.normal(3.5, 1)  # the model's own is all but flat
    if rng.random() > np.exp(-(max(theta @ prior.left_slope - 3.5, 0) ** 2) / 2):
        return None
    d = rng.normal(0, deviation_scale(rng.choice(BETWEEN_SAMPLE_SDS)), (samples, 4))
    log_f = grid.shared_basis @ theta + d @ grid.deviation_basis.T
    return Curve.continued(grid.lightest, np.minimum(log_f, 100), None)


def study_from_the_prior(samples: int, rng: np.random.Generator) -> tuple[list[Any], Curve]:
    """Samples of moderate size, and their true curves."""
    while True:
        curve = curves_from_the_prior(samples, rng)
        if curve is None or not 10 < curve.distinct().min() <= curve.distinct().max() < 5000:
            continue
        counts = []
        for items in curve.items:
            w = np.repeat(curve.w, rng.poisson(items * -np.expm1(-curve.w)))
            first = -np.log1p(rng.random(w.size) * np.expm1(-w))  # when each is first seen
            counts.append(1 + rng.poisson(w - first))
        if all(0 < sample.max(initial=0) < 1500 for sample in counts):
            return counts, curve


def one_simulation(seed: int, samples: int) -> pd.DataFrame:
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(seed)
    counts, curve = study_from_the_prior(samples, rng)
    fit = dpl.fit_study(dict(enumerate(counts)), seed=seed, cores=1)
    draws = fit.to_arviz().posterior["new_items"].to_numpy()
    means = np.transpose([curve.new_items(times) for times in (2, 10, 100)])
    truth = (rng.poisson(means) + [[sample.size] for sample in counts]).ravel()
    table = fit.predict(times=[2, 10, 100])
    return table[["data", "times", "ok"]].assign(
        rank=np.mean(draws < means, axis=(0, 1)).ravel(),
        held=(table["k_q2.5"] <= truth) & (truth <= table["k_q97.5"]),
        alone=table["data"].isin(fit.alone),
    )


def calibration(given: argparse.Namespace) -> None:
    calls = (joblib.delayed(one_simulation)(seed, given.samples) for seed in range(given.studies))
    for times, rows in pd.concat(joblib.Parallel(given.jobs)(calls)).groupby("times"):
        independent = rows["rank"][rows["data"] == "0"]  # a study's samples err together
        print(
            f"{times:3.0f} times: bands hold {rows['held'].mean():.1%}, the posterior's own "
            f"{rows['rank'].between(0.025, 0.975).mean():.1%} and its middle half "
            f"{rows['rank'].between(0.25, 0.75).mean():.1%}; mean rank {rows['rank'].mean():.2f}, "
            f"uniform with p = {stats.kstest(independent, 'uniform').pvalue:.2f}; "
            f"ok {rows['ok'].mean():.1%}, alone {rows['alone'].mean():.1%}"
        )


def speed(given: argparse.Namespace) -> None:
    """Samples of about 1,000 observations from one lognormal pool, with noise on each share."""
    rng = np.random.default_rng(1)
    pool, samples = rng.lognormal(0, 2, 1000), {}
    for place in range(given.samples):
        shares = pool * rng.lognormal(0, 0.5, pool.size)
        counts = rng.multinomial(int(rng.lognormal(7, 0.6)), shares / shares.sum())
        samples[place] = counts[counts > 0]
    start = time.perf_counter()
    fit = dpl.fit_study(samples, seed=1, jobs=given.jobs, progress=True)
    fitted = time.perf_counter()
    fit.diversity(), fit.predict(times=[10])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(fit)
    print(f"fit {fitted - start:.0f} s, answers {time.perf_counter() - fitted:.0f} s")
    print(f"at most {peak:.2f} GB in this process, without its workers")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=-1)
    parts = parser.add_subparsers(required=True)
    real, prior, timed = (parts.add_parser(run.__name__) for run in (forecasts, calibration, speed))
    real.add_argument("studies", type=Path, nargs="+")
    real.add_argument("--thinnings", type=int, default=3)
    real.add_argument("--most", type=int, default=MOST_SAMPLES, help="samples of each study")
    real.add_argument("--cache", help="a folder that keeps the results of the fits alone")
    prior.add_argument("--studies", type=int, default=50)
    prior.add_argument("--samples", type=int, default=8)
    timed.add_argument("--samples", type=int, default=3000)
    for part, run in ((real, forecasts), (prior, calibration), (timed, speed)):
        part.set_defaults(run=run)
    given = parser.parse_args()
    given.run(given)


if __name__ == "__main__":
    main()
