from itertools import combinations

import numpy as np
import pytest

import dplstan as dpl
from dplstan.data.rarefaction import rarefy_units


def table_and_spectrum(seed):
    rng = np.random.default_rng(seed)
    held = rng.random((40, 8)) < rng.beta(0.6, 1.5, (40, 1))
    return held, dpl.Spectrum(*np.unique(held.sum(axis=1), return_counts=True), units=8)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("units", [1, 3, 7])
def test_rarefaction_by_units_is_the_mean_over_all_subsets(units, seed):
    held, data = table_and_spectrum(seed)
    found, new = [], []
    for subset in combinations(range(8), units):
        seen = held[:, subset].any(axis=1)
        found.append(seen.sum())
        new += [(held[:, unit] & ~seen).sum() for unit in range(8) if unit not in subset]
    moments = rarefy_units(data, units, data.n)
    assert moments.k == pytest.approx(np.mean(found), rel=1e-12)
    assert moments.missing == pytest.approx(np.mean(new) / (data.n / 8), rel=1e-12)


@pytest.mark.parametrize("copies", [1, 5000])
def test_thinning_by_units_has_the_rarefied_mean(copies):
    data = table_and_spectrum(1)[1]
    data = dpl.Spectrum(data.sizes, data.clusters * copies, units=8)
    parts = [dpl.thin(data, 3, seed=seed) for seed in range(40)]
    moments = rarefy_units(data, 3, data.n)
    assert abs(np.mean([part.k for part in parts]) - moments.k) < 4 * np.sqrt(
        moments.k_variance / 40
    )
    assert {part.units for part in parts} == {3}
