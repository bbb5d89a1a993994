"""False alarms and power of `Study.contrast`, on real studies split at random.

    python benchmarks/contrasts.py FOLDER [--repeats 40]

FOLDER has a file NAME.counts.csv.gz for each study, with the columns sample, item and count.
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import dplstan as dpl

LEAST = 50  # observations, so that a tenth of a sample is still a sample
MOST = 24  # samples in a trial
LOST = 0.5  # of a sample's items, where there is a real difference
USUAL = {
    "items seen": lambda data: data.k,
    "Chao1": dpl.chao1,
    "raw entropy": lambda data: np.exp(stats.entropy(np.repeat(data.sizes, data.clusters))),
}


def thinned(data: dpl.Spectrum, share: float, rng: np.random.Generator) -> dpl.Spectrum:
    counts = np.repeat(data.sizes, data.clusters)
    return dpl.Spectrum.from_counts(rng.multivariate_hypergeometric(counts, round(share * data.n)))


def poorer(data: dpl.Spectrum, rng: np.random.Generator) -> dpl.Spectrum:
    """The sample without a random part of its items."""
    counts = rng.permutation(np.repeat(data.sizes, data.clusters))
    return dpl.Spectrum.from_counts(counts[round(LOST * data.k) :])


def outcomes(samples: list[dpl.Spectrum], column: np.ndarray) -> dict[str, int]:
    """For each measure: 1 if it is found to be higher in the later group, -1 if lower, else 0."""
    study = dpl.Study(dict(enumerate(samples)), dict(enumerate(column)))
    table = study.contrast("group")
    clear = table.loc[table["p"].fillna(1).groupby(table["measure"], sort=False).idxmin()]
    found = {row.measure: (row.p < 0.05) * np.sign(row.ratio - 1) for row in clear.itertuples()}
    if len(set(column)) == 2:
        for name, measure in USUAL.items():
            logs = np.log([measure(data) for data in samples])
            test = stats.ttest_ind(logs[column == "b"], logs[column == "a"], equal_var=False)
            found[name] = (test.pvalue < 0.05) * np.sign(test.statistic)
    return found


def trials(pool: list[dpl.Spectrum], rng: np.random.Generator) -> Iterator[tuple[str, dict]]:
    """Whether each measure raised a false alarm, or found the real difference."""
    chosen = [pool[i] for i in rng.permutation(len(pool))[:MOST]]
    place = np.arange(len(chosen))
    two, four = np.array(["a", "b"])[place % 2], np.array(list("abcd"))[place % 4]
    uneven = [thinned(data, 0.1, rng) if i % 2 else data for i, data in enumerate(chosen)]
    shares = 10 ** -np.linspace(0, 1, len(chosen))
    nulls = {
        "false alarms, two groups": (uneven, two),
        "false alarms, four groups": (uneven, four),
        "false alarms, a number": (list(map(thinned, chosen, shares, [rng] * MOST)), shares),
    }
    for name, trial in nulls.items():
        yield name, {measure: sign != 0 for measure, sign in outcomes(*trial).items()}
    # The poorer group is the deeper, so that depth hides the difference.
    found = outcomes([one if i % 2 else poorer(one, rng) for i, one in enumerate(uneven)], two)
    yield "real difference, found", {measure: sign > 0 for measure, sign in found.items()}
    yield "real difference, reversed", {measure: sign < 0 for measure, sign in found.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--repeats", type=int, default=40)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    rng, rows = np.random.default_rng(1), []
    for path in sorted(arguments.folder.glob("*.counts.csv.gz")):
        counts = pd.read_csv(path, keep_default_na=False).groupby("sample")["count"]
        pool = [dpl.Spectrum.from_counts(part) for _, part in counts if part.sum() >= LEAST]
        for _ in range(arguments.repeats if len(pool) >= 8 else 0):
            for name, found in trials(pool, rng):
                rows.append({"study": path.name.split(".")[0], "trial": name} | found)
    table = pd.DataFrame(rows).set_index(["trial", "study"]).astype(float) * 100
    print(f"Percent of trials, over {table.index.levshape[1]} studies")
    print(table.groupby("trial", sort=False).mean().T.round(1).to_string())
    print("\nRichness, by study")
    print(table["richness"].groupby(["study", "trial"]).mean().unstack().round().to_string())


if __name__ == "__main__":
    main()
