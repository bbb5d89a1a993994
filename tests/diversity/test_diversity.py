"""Diversity, against populations whose shares are known."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import optimize, special, stats
from support import quiet_fit

import dplstan as dpl
from dplstan.diversity.samples import common_effort
from dplstan.diversity.sizes import entropy_lost

INEXT_AT_3 = [67.500000, 61.506507, 55.941781]
QUICK = {"chains": 1, "draws": 400, "retries": 0}


def lognormal(items, spread, seed=1):
    shares = np.random.default_rng(seed).lognormal(0, spread, items)
    return shares / shares.sum()


def sample(shares, n, seed=1):
    return dpl.Spectrum.from_counts(np.random.default_rng(seed).multinomial(n, shares))


def truths(shares, counts, size, coverage):
    def richness(n):
        return np.sum(1 - (1 - shares) ** n)

    j = np.arange(size // 2)
    needed = optimize.brentq(lambda n: 1 - shares @ (1 - shares) ** n - coverage, 1, 1e9)
    return {
        "entropy": special.entr(shares).sum(),
        "hill_2": 1 / np.sum(shares**2),
        "hill_1_at_size": np.exp(
            special.entr(j / size) @ stats.binom.pmf(j[:, None], size, shares).sum(1)
        ),
        "hill_2_at_size": 1 / (1 / size + (1 - 1 / size) * np.sum(shares**2)),
        "coverage": shares[counts > 0].sum(),
        "richness_at_size": richness(size),
        "richness_at_coverage": richness(needed),
    }


@pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")
@pytest.mark.posterior
def test_intervals_hold_the_truth_and_the_bound_stays_below_it():
    rng, samples, expected = np.random.default_rng(1), [], []
    for seed in range(24):
        shares = lognormal(rng.integers(100, 2000), rng.uniform(0.5, 2), seed)
        counts = rng.multinomial(rng.integers(300, 5000), shares)
        samples.append(counts)
        expected.append(truths(shares, counts, 1000, 0.8) | {"items": shares.size})
    table = dpl.diversity_many(samples, n=1000, coverage=0.8, seed=1, **QUICK)
    for name in truths(shares, counts, 1000, 0.8):
        truth = np.array([one[name] for one in expected])
        z = (table[f"{name}_q50"] - truth) / (table[f"{name}_q97.5"] - table[f"{name}_q2.5"]) * 3.92
        assert 0.5 < np.sqrt(np.mean(z**2)) < 1.5, name
    assert (table["richness_at_least"] >= table["k"]).all()
    totals = table.assign(truth=[one["items"] for one in expected]).dropna(subset="total_q50")
    assert len(totals) >= 10
    assert totals["truth"].between(totals["total_q2.5"], totals["total_q97.5"]).mean() >= 0.85
    assert (table["richness_at_least"] > [one["items"] for one in expected]).sum() <= 2


def test_large_counts_give_the_unbiased_simpson_index():
    data = sample(lognormal(400, 1.5), 10**6)
    simpson = data.clusters @ (data.sizes * (data.sizes - 1.0)) / (data.n * (data.n - 1.0))
    found = quiet_fit(data, "flexible", seed=1).diversity([1, 2, 3])
    assert found.index.tolist() == [1, 2, 3]
    assert found.loc[2, "q50"] == pytest.approx(1 / simpson, rel=1e-3)


def test_high_orders_go_on_smoothly_to_the_largest_share(moby, moby_flexible):
    below, above, last = moby_flexible.diversity([10, 10.001, 100])["q50"]
    assert below == pytest.approx(above, rel=1e-4)
    assert last == pytest.approx((moby.n / moby.largest) ** (100 / 99), rel=0.003)


@pytest.mark.slow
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
    assert table["common_coverage"][0] == pytest.approx(1 - few.clusters[0] / 200, abs=0.002)
    assert table["richness_at_size_q50"][0] == pytest.approx(few.k)
    # A copy of all the curves for each row would take minutes with a few hundred samples.
    assert table.iloc[:1].attrs["curves"] is table.attrs["curves"]
    growth, profile = dpl.plots.diversity(table, ax=Figure().subplots(1, 2))
    assert growth.lines[0].get_xydata()[-1].tolist() == [200, few.k]
    assert profile.lines[1].get_ydata()[0] == pytest.approx(table["hill_1_q50"][1])


@pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")
def test_incidences_are_compared_as_inext_compares_them():
    """The figures are those of iNEXT 3.0.2's estimateD."""
    a = dpl.Spectrum([1, 2, 3, 4, 5], [40, 25, 12, 6, 3], units=5)
    b = dpl.Spectrum([1, 2, 3, 4, 5], [20, 20, 15, 10, 10], units=5)
    table = dpl.diversity_many({"a": a, "_b": b}, units=3, seed=1, **QUICK)
    assert table["common_coverage"][0] == pytest.approx(0.815, abs=5e-4)
    assert table["richness_at_coverage_q50"].tolist() == pytest.approx([86, 61.7], abs=0.05)
    found = table.loc[0, ["richness_at_size_q50", "hill_1_at_size_q50", "hill_2_at_size_q50"]]
    assert found.tolist() == pytest.approx(INEXT_AT_3)
    evenness = np.log(INEXT_AT_3[1]) / np.log(INEXT_AT_3[0])
    assert table["evenness_at_size_q50"][0] == pytest.approx(evenness)

    panels = Figure().subplots(2, 2).ravel()
    dpl.plots.diversity(table, ax=panels)
    for panel, expected in zip(panels[:3], INEXT_AT_3, strict=True):
        solid, dashed = panel.lines[:2]
        assert dict(solid.get_xydata())[3] == pytest.approx(expected)
        assert (dashed.get_linestyle(), dashed.get_xdata()[0]) == ("--", 5)
    assert [text.get_text() for text in panels[3].get_legend().get_texts()] == ["a", "_b"]


def test_a_failed_sample_is_named_and_has_no_say_in_the_common_effort():
    good = {name: sample(lognormal(100, 1), n) for name, n in [("a", 900), ("b", 700)]}
    with pytest.warns(dpl.DplstanWarning, match=r"were ignored .* failed \(4\)"):
        common, left_out = common_effort(good | {"failed": dpl.Spectrum([1], [4])}, *[None] * 3)
    assert (common, []) == common_effort(good, None, None, None)
    assert (common["size"], left_out) == (700, ["failed"])


@pytest.mark.parametrize("size", [1, 2, 7, 300, 10**5])
def test_the_entropy_that_a_sample_lacks_is_the_binomial_sum(size):
    p, j = np.geomspace(1e-12, 0.999, 40), np.arange(size)
    exact = np.log1p(j) @ stats.binom.pmf(j[:, None], size - 1, p) - np.log(size * p)
    assert entropy_lost(p, np.array([float(size)]))[0] == pytest.approx(exact, abs=1e-6)


def test_a_sample_that_shows_little_of_its_population_says_so():
    fit = quiet_fit(dpl.Spectrum([1, 2, 3], [900, 40, 2]), "flexible", seed=1)
    with pytest.warns(dpl.DplstanWarning, match="a nat or more too high"):
        fit.diversity()


def test_what_does_not_compare_is_refused(moby_flexible, small):
    with pytest.raises(dpl.InputError, match="order q"):
        moby_flexible.diversity(0)
    with pytest.raises(dpl.InputError, match="do not compare"):
        dpl.diversity_many([small, dpl.Spectrum([1, 2], [3, 4], units=9)])
