"""False alarms, power and speed of the tests of composition, on real studies split at random.

    python benchmarks/composition.py FOLDER [--repeats 20]
    python benchmarks/composition.py

FOLDER has a file NAME.counts.csv.gz for each study, with the columns sample, item and count.
Without one, it times a simulated study.
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse, stats
from scipy.spatial.distance import cdist

import dplstan as dpl
from dplstan.io import Samples
from dplstan.studies.groups.composition import Composition
from dplstan.studies.groups.contrasts import compare_groups
from dplstan.studies.groups.permanova import Permutations, inner_products

LEAST, DEEPEST = 50, 20_000  # observations in a sample; deeper ones are thinned, to save time
MOST = 24  # samples in a trial


def study_of(counts: np.ndarray, group: np.ndarray) -> dpl.Study:
    spectra = {str(i): dpl.Spectrum.from_counts(row[row > 0]) for i, row in enumerate(counts)}
    items = list(range(counts.shape[1]))
    found = Samples(spectra, [], [], sparse.csr_array(counts), items, None, spectra["0"].source)
    return dpl.Study(found, dict(zip(spectra, np.where(group, "b", "a"), strict=True)))


def thinned(counts: np.ndarray, sizes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    result = np.zeros_like(counts)
    for row, old, size in zip(result, counts, sizes, strict=True):
        row[old > 0] = rng.multivariate_hypergeometric(old[old > 0], size)
    return result[:, result.any(axis=0)]


def alarms(counts: np.ndarray, group: np.ndarray, rng: np.random.Generator) -> dict[str, bool]:
    """Whether each test finds a difference, once the samples in `group` are thinned to a tenth."""
    counts = thinned(counts, np.maximum(counts.sum(axis=1) // np.where(group, 10, 1), 2), rng)
    shares, study = counts / counts.sum(axis=1, keepdims=True), study_of(counts, group)
    found = Composition(study, compare_groups(study, "group"), rng)
    none = np.zeros(len(group), int)
    usual = Permutations(np.eye(2)[1 * group], np.zeros((len(group), 0)), none, rng)
    p = {
        f"PERMANOVA on the {name}": usual.permanova(inner_products(cdist(x, x, "braycurtis"))).p
        for name, x in (("counts", counts), ("shares", shares))
    }
    p |= {"PERMANOVA at the common size": found.test.p, "dispersion": found.test.dispersion_p}
    p["dispersion, corrected"] = found.test.corrected_dispersion_p
    common = shares[:, (counts > 0).sum(axis=0) > 1]
    ranks = stats.mannwhitneyu(common[group], common[~group], method="asymptotic").pvalue
    p["any item, Wilcoxon on the shares"] = stats.false_discovery_control(ranks).min(initial=1)
    p["any item, at the common size"] = found.items["q"].min()
    return {name: value < 0.05 for name, value in p.items()}


def trials(pool: np.ndarray, rng: np.random.Generator) -> dict[str, dict[str, bool]]:
    counts = pool[rng.permutation(len(pool))[:MOST]]
    place = np.arange(len(counts))
    half, changed = place % 2 == 1, counts.copy()
    changed[~half] = rng.binomial(counts[~half], np.where(rng.random(pool.shape[1]) < 0.25, 0.2, 1))
    changed[changed.sum(axis=1) < 2] = counts[changed.sum(axis=1) < 2]
    return {
        "false alarms, equal groups": alarms(counts, half, rng),
        "false alarms, a group of four": alarms(counts, place < 4, rng),
        "real difference, found": alarms(changed, half, rng),
    }


def speed(rng: np.random.Generator) -> None:
    for samples, depth in [(300, 2_000), (300, 20_000), (300, 200_000), (2000, 5_000)]:
        weights = rng.lognormal(0, 2, 5000) * rng.lognormal(0, 1, (samples, 5000))
        sizes = (depth * rng.uniform(1, 3, samples)).astype(int)
        counts = rng.multinomial(sizes, weights / weights.sum(axis=1, keepdims=True))
        study = study_of(counts, np.arange(samples) % 2)
        contrast, start = compare_groups(study, "group"), time.process_time()
        found = Composition(study, contrast)
        _ = found.test, found.items, found.ordination
        print(f"{samples} samples at {found.size:,}: {time.process_time() - start:.1f} s of CPU")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--repeats", type=int, default=20)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    rng, rows = np.random.default_rng(1), []
    if not arguments.folder:
        return speed(rng)
    for path in sorted(arguments.folder.glob("*.counts.csv.gz")):
        long = pd.read_csv(path, keep_default_na=False)
        pool = long.groupby(["sample", "item"])["count"].sum().unstack(fill_value=0).to_numpy()
        pool = pool[pool.sum(axis=1) >= LEAST]
        pool = thinned(pool, pool.sum(axis=1).clip(max=DEEPEST), rng)
        for _ in range(arguments.repeats if len(pool) >= 8 else 0):
            for name, found in trials(pool, rng).items():
                rows.append({"study": path.name.split(".")[0], "trial": name} | found)
    table = pd.DataFrame(rows).set_index(["trial", "study"]).astype(float) * 100
    print(f"Percent of trials, over {table.index.levshape[1]} studies")
    print(table.groupby("trial", sort=False).mean().T.round(1).to_string())
    for test in ("PERMANOVA at the common size", "any item, at the common size"):
        print(f"\n{test}, by study")
        print(table[test].groupby(["study", "trial"]).mean().unstack().round().to_string())
    return None


if __name__ == "__main__":
    main()
