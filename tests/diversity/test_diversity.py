"""Diversity, against populations whose shares are known."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import optimize, special
from support import quiet_fit

import dplstan as dpl


def lognormal(items, spread, seed=1):
    shares = np.random.default_rng(seed).lognormal(0, spread, items)
    return shares / shares.sum()


def sample(shares, n, seed=1):
    return dpl.Spectrum.from_counts(np.random.default_rng(seed).multinomial(n, shares))


def truths(shares, counts, size, coverage):
    def richness(n):
        return np.sum(1 - (1 - shares) ** n)

    needed = optimize.brentq(lambda n: 1 - shares @ (1 - shares) ** n - coverage, 1, 1e9)
    return {
        "entropy": special.entr(shares).sum(),
        "hill_2": 1 / np.sum(shares**2),
        "coverage": shares[counts > 0].sum(),
        "richness_at_size": richness(size),
        "richness_at_coverage": richness(needed),
    }


def test_intervals_hold_the_truth_and_the_bound_stays_below_it():
    rng, samples, expected = np.random.default_rng(1), [], []
    for seed in range(24):
        shares = lognormal(rng.integers(100, 2000), rng.uniform(0.5, 2), seed)
        counts = rng.multinomial(rng.integers(300, 5000), shares)
        samples.append(counts)
        expected.append(truths(shares, counts, 1000, 0.8) | {"items": shares.size})
    table = dpl.diversity_many(samples, n=1000, coverage=0.8, seed=1, draws=150, retries=0)
    for name in truths(shares, counts, 1000, 0.8):
        truth = np.array([one[name] for one in expected])
        z = (table[f"{name}_q50"] - truth) / (table[f"{name}_q97.5"] - table[f"{name}_q2.5"]) * 3.92
        assert 0.5 < np.sqrt(np.mean(z**2)) < 1.5, name
    assert (table["richness_at_least"] >= table["k"]).all()
    assert (table["richness_at_least"] > [one["items"] for one in expected]).sum() <= 2


def test_large_counts_give_the_unbiased_simpson_index():
    data = sample(lognormal(400, 1.5), 10**6)
    simpson = data.clusters @ (data.sizes * (data.sizes - 1.0)) / (data.n * (data.n - 1.0))
    found = quiet_fit(data, "flexible", seed=1).diversity([1, 2, 3])
    assert found.index.tolist() == [1, 2, 3]
    assert found.loc[2, "q50"] == pytest.approx(1 / simpson, rel=1e-3)


def test_the_papers_models_and_cut_lists_give_about_the_same(moby, moby_flexible, moby_fit):
    expected = moby_flexible.diversity()["q50"].tolist()
    assert moby_fit.diversity()["q50"].tolist() == pytest.approx(expected, rel=0.03)
    cut = dpl.fit(moby, "flexible", min_count=2, seed=1).diversity()
    assert (cut["q2.5"] < expected).all()
    assert (cut["q97.5"] > expected).all()


def test_incidence_diversity_is_of_the_chances_of_being_in_a_unit():
    rng = np.random.default_rng(1)
    chances = rng.beta(0.4, 3, 500)
    data = dpl.Spectrum(*np.unique(rng.binomial(30, chances), return_counts=True), units=30)
    row = dpl.diversity_many([data], units=60, seed=1).iloc[0]
    assert row["entropy_q2.5"] < special.entr(chances / chances.sum()).sum() < row["entropy_q97.5"]
    truth = np.sum(1 - (1 - chances) ** 60)
    assert row["richness_at_size_q2.5"] < truth < row["richness_at_size_q97.5"]


def test_samples_are_compared_at_the_least_size_and_coverage_and_drawn():
    few, many = sample(lognormal(300, 1), 200), sample(lognormal(100, 1), 2000)
    with pytest.warns(dpl.DplstanWarning, match="negative"):
        table = dpl.diversity_many({"few": few, "$many": many, "bad": [-1]}, seed=1)
    assert table["common_size"][0] == 200
    assert table["common_coverage"][0] == pytest.approx(1 - few.clusters[0] / 200)
    assert table["richness_at_size_q50"][0] == pytest.approx(few.k, rel=0.03)
    growth, profile = dpl.plots.diversity(table, ax=Figure().subplots(1, 2))
    assert growth.lines[0].get_xydata()[-1].tolist() == [200, few.k]
    assert profile.lines[1].get_ydata()[0] == pytest.approx(table["hill_1_q50"][1])


def test_what_does_not_compare_is_refused(moby_flexible, small):
    with pytest.raises(dpl.InputError, match="order q"):
        moby_flexible.diversity(0)
    with pytest.raises(dpl.InputError, match="do not compare"):
        dpl.diversity_many([small, dpl.Spectrum([1, 2], [3, 4], units=9)])
