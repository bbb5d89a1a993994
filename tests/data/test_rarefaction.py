from itertools import combinations
from math import comb

import numpy as np
import pytest

import dplstan as dpl
from dplstan.data.presences import MOST_PAIRS, PresenceCollector, Presences
from dplstan.data.rarefaction import (
    chances_of_fewer,
    items_in_units,
    rarefy_units,
    subsample_moments,
)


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


@pytest.mark.parametrize("total", [40, 10**4, 10**12])
def test_the_chances_of_each_count_are_hypergeometric_at_any_total(total):
    sizes, n = np.array([1, 2, 7, 30, 38]), total // 4 * 3
    exact = [
        [comb(n, j) * comb(total - n, m - j) / comb(total, m) if j <= m else 0 for j in range(32)]
        for m in sizes.tolist()
    ]
    assert chances_of_fewer(sizes, total, n, 32) == pytest.approx(np.array(exact), rel=1e-9)


@pytest.mark.parametrize("least", [2, 3])
@pytest.mark.parametrize("n", [1, 5, 11])
def test_repeats_in_a_subsample_are_the_mean_over_all_subsets(n, least):
    tokens = np.repeat(range(5), [1, 1, 2, 3, 5])
    found, short = [], []
    for subset in map(list, combinations(range(12), n)):
        counts = np.bincount(tokens[subset], minlength=5)
        found.append((counts >= least).sum())
        short += (counts[np.delete(tokens, subset)] < least).tolist()
    moments = subsample_moments(dpl.Spectrum.from_tokens(tokens.tolist()), n, 12, least)
    assert (moments.k, moments.missing) == pytest.approx((np.mean(found), np.mean(short)))


def test_the_variance_of_repeats_is_that_of_real_subsamples(small):
    parts = [dpl.thin(small, 1000, seed=seed) for seed in range(400)]
    found = [part.clusters[part.sizes >= 3].sum() for part in parts]
    variance = subsample_moments(small, 1000, small.n, 3).k_variance
    assert variance == pytest.approx(np.var(found), rel=0.2)


@pytest.mark.parametrize(("items", "least"), [(300, 1), (300, 2), (150_000, 1)])
def test_subsamples_of_unequal_units_have_the_spread_of_the_table(items, least):
    rng = np.random.default_rng(0)
    chances = np.outer((np.arange(items) % 300 + 1) ** -0.3, np.linspace(0.05, 1, 12) ** 2)
    held = rng.random(chances.shape) < chances
    data = dpl.Spectrum(*np.unique(held.sum(axis=1), return_counts=True), units=12)
    collector = PresenceCollector()
    for _ in range(2):  # repeats change nothing
        collector.add(*np.nonzero(held))
    data.presences = Presences.from_text(collector.result().to_text())
    assert (data.presences.spread.size < data.k) == (data.n > MOST_PAIRS) == (items > 300)
    rows, copies = np.unique(held @ 2 ** np.arange(12), return_counts=True)
    masks = [sum(2**unit for unit in subset) for subset in combinations(range(12), 4)]
    exact = [copies @ (np.bitwise_count(rows & mask) >= least) for mask in masks]
    found = items_in_units(data, 4, least, rng)
    assert subsample_moments(data, data.n / 3, data.n, least).k == pytest.approx(np.mean(exact))
    assert np.quantile(found, [0.1, 0.5, 0.9]) == pytest.approx(
        np.quantile(exact, [0.1, 0.5, 0.9]), abs=0.25 * np.std(exact)
    )
