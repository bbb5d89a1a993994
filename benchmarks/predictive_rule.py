"""The probabilities of `item_probability`, beside those of Simple Good-Turing.

    python benchmarks/predictive_rule.py FOLDER    # as for forecasts.py

A random part of each spectrum's observations is fitted, and the rest are held out. A rule gives a
probability to each class of items: the unseen, those seen once, and so on. The oracle knows each
class's share of the held-out observations.
"""

import warnings
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
from forecasts import command_line, read, show, thinnings
from scipy import special

import dplstan as dpl

MODELS = ("flexible", "gbfry", "pitman_yor")
ITEMS = (2000, 200_000)  # the spectra that are scored have a number of items in this range


def simple_good_turing(data: dpl.Spectrum) -> np.ndarray:
    """The probability of each class, the unseen first (Gale and Sampson 1995)."""
    r, items = data.sizes.astype(float), data.clusters.astype(float)
    around = np.concatenate([[0], r, [2 * r[-1] - r[-2]]])
    slope = np.polyfit(np.log(r), np.log(2 * items / (around[2:] - around[:-2])), 1)[0]
    smoothed = r * (1 + 1 / r) ** (slope + 1)
    for j in range(r.size - 1):  # Turing's estimates serve while they differ from the line's
        ratio = items[j + 1] / items[j]
        turing, sd = (r[j] + 1) * ratio, (r[j] + 1) * np.sqrt(ratio / items[j] * (1 + ratio))
        if r[j + 1] != r[j] + 1 or abs(turing - smoothed[j]) <= 1.96 * sd:
            break
        smoothed[j] = turing
    unseen = items[0] / data.n
    return np.append(unseen, (1 - unseen) * items * smoothed / (items @ smoothed))


def trial(path: Path, share: float) -> list[dict[str, Any]]:
    warnings.simplefilter("ignore", dpl.DplstanWarning)
    counts = np.repeat(read(path).sizes, read(path).clusters)
    seen = np.random.default_rng(1).binomial(counts, share)
    part = dpl.Spectrum.from_counts(seen)
    classes = np.append(0, part.sizes)
    held_out = np.bincount(np.searchsorted(classes, seen), counts - seen)
    oracle, rules = held_out / held_out.sum(), {"Simple Good-Turing": simple_good_turing(part)}
    for model in MODELS:
        grid = {"psi": "grid"} if model == "gbfry" else {}
        fit = dpl.fit(part, model, seed=1, cores=1, engine="embedded", progress=False, **grid)
        each = fit.item_probability(classes)["probability_mean"].to_numpy()
        rules[model] = each * np.append(1, part.clusters)
    return [
        {"share": share, "rule": name, "millinats": 1000 * special.rel_entr(oracle, rule).sum()}
        | {
            f"% at {m}": 100 * abs(rule[classes == m] / oracle[classes == m] - 1).item()
            for m in (0, 1, 5)
        }
        | {"sum": rule.sum()}
        for name, rule in rules.items()
    ]


def main() -> None:
    folder, run = command_line(__doc__)
    rows = [row for row in thinnings(folder) if ITEMS[0] <= row["whole_k"] <= ITEMS[1]]
    files = sorted({row["file"] for row in rows if row["whole_n"] >= 10 * row["whole_k"]})
    print(len(files), "spectra:", *files)
    calls = (joblib.delayed(trial)(folder / "data" / f, p) for f in files for p in (0.1, 0.5))
    table = pd.DataFrame([row for rows in run(calls) for row in rows])
    print(f"The sums differ from 1 by at most {(table.pop('sum') - 1).abs().max():.1g}")
    show("Medians of the excess log loss, and of errors", table.groupby(["share", "rule"]).median())


if __name__ == "__main__":
    main()
