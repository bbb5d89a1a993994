"""Accuracy and coverage of `fit_overlap`, on real pairs of samples thinned to a tenth.

    python benchmarks/overlap.py PAIRS.csv STUDIES CACHE [--seed 1] [--spader FOLDER]

PAIRS.csv has the columns data, kind (groups, samples or halves), first and second. STUDIES has
index.csv, and NAME.counts.csv.gz and NAME.samples.csv for each study. Each fit is kept in the
folder CACHE. FOLDER is the source of the R package SpadeR, for benchmarks/overlap.R.
"""

import argparse
import json
import subprocess
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import dplstan as dpl
from dplstan.api.overlap import predictor_of
from dplstan.overlap import prediction
from dplstan.overlap.counts import SIMILARITIES, JointCounts

SCALES = (0, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3)
WANTED = 0.95  # a scale is the least at which this share of the intervals hold, or else the most do
COVERED = 0.98  # a whole with this coverage stands for its population


def wholes(pairs: pd.DataFrame, folder: Path) -> Iterator[np.ndarray]:
    """The two rows of counts of each pair."""
    columns = pd.read_csv(folder / "index.csv", index_col="name")["group_column"]
    for place, pair in pairs.iterrows():
        text = {"dtype": str, "keep_default_na": False}
        table = pd.read_csv(folder / f"{pair['data']}.counts.csv.gz", **text).astype({"count": int})
        if pair["kind"] != "samples":
            samples = pd.read_csv(folder / f"{pair['data']}.samples.csv", index_col=0, **text)
            table["sample"] = table["sample"].map(samples[columns[pair["data"]]])
        wide = table.groupby(["sample", "item"])["count"].sum().unstack(fill_value=0)
        counts = wide.loc[[pair["first"], pair["second"]]].to_numpy()
        if pair["kind"] == "halves":
            half = np.random.default_rng([place, 0]).binomial(counts[0], 0.5)
            counts = np.array([half, counts[0] - half])
        yield counts[:, counts.any(axis=0)]


def chao(counts: np.ndarray, times: float) -> float:
    """The distinct items by then, by the extrapolation of Chao et al. (2014)."""
    n, once, twice = counts.sum(), (counts == 1).sum(), (counts == 2).sum()
    unseen = (n - 1) / n * (once**2 / (2 * twice) if twice else once * (once - 1) / 2)
    found = 1 - (1 - once / (n * unseen + once)) ** ((times - 1) * n) if unseen else 0
    return (counts > 0).sum() + unseen * found


def scored(whole: np.ndarray, part: np.ndarray, fit: dpl.OverlapFit, halves: bool) -> list[dict]:
    """A row for each answer and each scale of the model's own error."""
    predictor, times = predictor_of(fit), whole.sum(axis=1) / part.sum(axis=1)
    truth, grown = JointCounts.of(("a", "b"), *whole).observed(), predictor.grown(times)
    covered = ((whole == 1).sum(axis=1) <= (1 - COVERED) * whole.sum(axis=1)).all()
    pooled = chao(part.sum(axis=0), whole.sum() / part.sum())
    by_chao = {"shared": chao(part[0], times[0]) + chao(part[1], times[1]) - pooled}
    rows = []

    def add(question: str, answers: dict, true: dict, scale: float) -> None:
        for name, draws in answers.items():
            low, median, high = np.quantile(draws, [0.025, 0.5, 0.975])
            size = max(true[name], 1) if name == "shared" else 1
            estimates = {
                "model": median,
                "observed": fit.observed.get(name),
                "chao": by_chao.get(name),
            }
            rows.append(
                {"question": question, "measure": name, "scale": scale, "truth": true[name]}
                | {k: abs(v - true[name]) / size for k, v in estimates.items() if v is not None}
                | {"held": low <= true[name] <= high, "width": (high - low) / size}
            )

    for scale in SCALES:
        ahead = predictor.shared(times, scale) | predictor.with_error(grown, times.max(), scale)
        add("forecast", ahead, truth, scale)
        limit = predictor.with_error(predictor.population[:3], prediction.MOST_TIMES, scale)
        if halves:
            add("halves", limit, dict.fromkeys(SIMILARITIES, 1), scale)
        elif covered:
            add("covered", limit, truth, scale)
    for side, draws in enumerate(predictor.population[3:]):
        # The rest of the other whole is a fresh sample of its population, but it is of finite size.
        rest, lacking = (whole - part)[1 - side], part[side] == 0
        fresh = np.random.default_rng(side).binomial(rest.sum(), draws) / rest.sum()
        add("unseen", {"unseen_in": fresh}, {"unseen_in": rest[lacking].sum() / rest.sum()}, 0)
    return rows


def least_scale(rows: pd.DataFrame) -> float:
    held = rows.groupby("scale")["held"].mean()
    return held.index[held >= min(WANTED, held.max())][0]


def report(table: pd.DataFrame) -> None:
    table["kind"] = np.where(table["measure"].isin(SIMILARITIES), "similarity", "shared")
    used = {
        "shared": prediction.SHARED_DISCREPANCY,
        "similarity": prediction.SIMILARITY_DISCREPANCY,
    }
    ahead, left_out = table[table["question"] == "forecast"], []
    print(ahead.pivot_table("held", "measure", "scale").round(3))
    for (kind, study), rows in ahead.groupby(["kind", "study"]):
        others = ahead[(ahead["kind"] == kind) & (ahead["study"] != study)]
        left_out.append(rows[rows["scale"] == least_scale(others)])
    print("\nChosen on all:", {kind: least_scale(rows) for kind, rows in ahead.groupby("kind")})
    scales = {"held": "mean", "scale": lambda chosen: sorted(set(chosen))}
    print("With each study left out in turn:\n", pd.concat(left_out).groupby("measure").agg(scales))
    shipped = table[(table["scale"] == table["kind"].map(used)) | (table["question"] == "unseen")]
    errors = [name for name in ("observed", "chao", "spader", "model", "width") if name in table]
    ways = dict.fromkeys(errors, "median") | {"held": "mean", "truth": "size"}
    print(
        "\nAs shipped:\n", shipped.groupby(["question", "measure"]).agg(ways).round(4).to_string()
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("pairs", "studies", "cache"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--seed", type=int, default=1, help="of the thinning; 1 or more")
    parser.add_argument("--spader")
    given = parser.parse_args()
    warnings.simplefilter("ignore", dpl.DplstanWarning)
    cache = given.cache / str(given.seed)
    cache.mkdir(parents=True, exist_ok=True)

    pairs, rows, parts = pd.read_csv(given.pairs), [], {}
    for place, whole in enumerate(wholes(pairs, given.studies)):
        rng, path = np.random.default_rng([place, given.seed]), cache / f"{place}.json"
        sizes = np.round(whole.sum(axis=1) * 0.1).astype(int)
        part = np.array(list(map(rng.multivariate_hypergeometric, whole, sizes)))
        if not path.exists():
            start = time.process_time()
            dpl.fit_overlap(list(map(pd.Series, part)), seed=1, cores=1, progress=False).save(path)
            attempts = json.loads(path.read_text())["fit"]["settings"]["attempts"]
            seconds = time.process_time() - start
            print(
                f"{place}: {seconds:.1f} s of CPU, {attempts} runs, ok {dpl.load(path).ok}",
                flush=True,
            )
        study, kind = pairs.loc[place, ["data", "kind"]]
        found = scored(whole, part, dpl.load(path), kind == "halves")
        rows += [row | {"study": study, "pair": place} for row in found]
        if any(row["question"] in ("halves", "covered") for row in found):
            parts[place] = part[:, part.any(axis=0)].tolist()
    table = pd.DataFrame(rows)
    if given.spader:
        if not (answers := cache / "spader.csv").exists():
            (cache / "parts.json").write_text(json.dumps(parts))
            script = Path(__file__).with_suffix(".R")
            subprocess.run(
                ["Rscript", script, given.spader, cache / "parts.json", answers], check=True
            )
        table = table.merge(pd.read_csv(answers), how="left")
        table["spader"] = (
            (table["spader"] - table["truth"]).abs().where(table["question"] != "forecast")
        )
        like_sizes = table.dropna(subset="spader").query("measure == 'bray_curtis_similarity'")
        same = like_sizes[like_sizes["scale"] == 0].groupby("question")
        print(
            "Bray-Curtis at like sizes:\n",
            same[["observed", "spader", "model"]].agg(["median", "size"]),
        )
    table.to_csv(cache / "scores.csv", index=False)
    report(table)


if __name__ == "__main__":
    main()
