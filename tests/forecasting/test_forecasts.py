import numpy as np
import pytest
from scipy import stats
from support import quiet_fit

import dplstan as dpl


def pinned(data, sigma, theta):
    """A Pitman-Yor fit with known parameters, whose future is a Chinese restaurant."""
    priors = dpl.Priors(
        logit_sigma=(np.log(sigma / (1 - sigma)), 1e-4), log_theta=(np.log(theta), 1e-4)
    )
    return dpl.fit(data, "pitman_yor", priors=priors, seed=1)


@pytest.mark.slow
@pytest.mark.parametrize(("sigma", "theta", "n"), [(0.5, 20, 1000), (0.9, 5, 300), (0.1, 300, 500)])
def test_forecasts_match_the_chinese_restaurant(sigma, theta, n):
    data, rng = dpl.simulate(dpl.PitmanYor(sigma, theta), n, seed=1), np.random.default_rng(2)
    k = np.full(10_000, data.k)
    for seated in range(n, 10 * n):
        k += rng.random(k.size) < (theta + sigma * k) / (theta + seated)
    # Given the partition, the unseen mass is Beta(theta + sigma K, N - sigma K).
    coverage = 1 - rng.beta(theta + sigma * k, 10 * n - sigma * k)
    found = pinned(data, sigma, theta).predict(10 * n).iloc[0]
    for name, exact in [("k", k), ("coverage", coverage)]:
        assert found[f"{name}_mean"] == pytest.approx(exact.mean(), abs=0.15 * exact.std())
        for q in (2.5, 50, 97.5):
            assert found[f"{name}_q{q}"] == pytest.approx(
                np.percentile(exact, q), abs=0.3 * exact.std()
            )


def test_an_items_probability_is_pitman_yors():
    data = dpl.simulate(dpl.PitmanYor(0.5, 20), 1000, seed=1)
    for row in pinned(data, 0.5, 20).item_probability([1, 30]).to_dict("records"):
        law = stats.beta(row["m"] - 0.5, 1020 - row["m"] + 0.5)
        assert row["probability_mean"] == pytest.approx(law.mean(), rel=0.01)
        assert row["probability_q97.5"] == pytest.approx(law.ppf(0.975), rel=0.08)


def test_rarefaction_matches_subsampling(small, small_fit):
    rng, counts = np.random.default_rng(3), np.repeat(small.sizes, small.clusters)
    samples = rng.multivariate_hypergeometric(counts, 500, size=5000)
    k = (samples > 0).sum(axis=1)
    found = small_fit.predict(500).iloc[0]
    assert found["k_mean"] == pytest.approx(k.mean(), abs=4 * k.std() / np.sqrt(5000))
    np.testing.assert_allclose(
        found[["k_q2.5", "k_q97.5"]].astype(float), np.percentile(k, [2.5, 97.5]), atol=2
    )
    next_is_new = ((samples == 0) @ counts).mean() / (small.n - 500)
    assert found["coverage_mean"] == pytest.approx(1 - next_is_new, abs=1e-3)


@pytest.mark.slow
def test_the_curve_passes_through_the_data_and_rises(moby, moby_comparison):
    table = moby_comparison.predict([1, 1000, moby.n, moby.n + 1, 2 * moby.n, 10**15])
    assert table.loc[0, ["k_mean", "k_q2.5", "k_q97.5"]].tolist() == pytest.approx([1, 1, 1])
    assert table.loc[2, ["k_mean", "k_q2.5", "k_q97.5"]].tolist() == [moby.k] * 3
    assert table.loc[2, "coverage_mean"] == pytest.approx(1 - moby.clusters[0] / moby.n)
    assert table["k_mean"].is_monotonic_increasing
    for name in ("k", "coverage"):
        assert (np.diff(table[[f"{name}_q2.5", f"{name}_q50", f"{name}_q97.5"]]) >= 0).all()


def test_the_sample_size_for_a_coverage_gives_that_coverage(moby_fit):
    sizes = moby_fit.sample_size_for([0.8, 0.99])["n_q50"]
    np.testing.assert_allclose(moby_fit.predict(sizes)["coverage_q50"], [0.8, 0.99], atol=3e-4)


@pytest.mark.posterior
@pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")
def test_bands_cover_on_simulated_data():
    covered = 0
    for seed in range(60):
        whole = dpl.simulate(dpl.GGP(0.5, 60), 30_000, seed=seed)
        fit = quiet_fit(dpl.thin(whole, 3000, seed=seed), "ggp", seed=seed, chains=1, retries=0)
        low, high = fit.predict(whole.n).iloc[0][["k_q2.5", "k_q97.5"]]
        covered += low <= whole.k <= high
    assert stats.binomtest(int(covered), 60, 0.95).pvalue > 0.01


def test_a_cut_list_needs_its_total_and_then_predicts():
    whole = dpl.simulate(dpl.GGP(0.4, 1000), 10**7, seed=1)
    part = dpl.thin(whole, 10**6, seed=1)
    fit = dpl.fit(part, "ggp", min_count=5, seed=1)
    with pytest.raises(dpl.InputError, match="total="):
        fit.predict(10**7)
    with pytest.raises(dpl.InputError, match="cannot be backtested"):
        fit.backtest()
    table = fit.predict([10**5, part.n, whole.n], total=part.n)
    truth = [dpl.thin(part, 10**5, seed=1).k, part.k, whole.k]
    assert ((table["k_q2.5"] < truth) & (truth < table["k_q97.5"])).all()
    assert (table["k_q97.5"] / table["k_q2.5"] < 1.2).all()
    with pytest.warns(dpl.DplstanWarning, match="total is wrong"):
        fit.predict(10**7, total=2 * part.n)


@pytest.mark.slow
def test_a_backtest_measures_the_real_error(moby, moby_comparison):
    good, bad = (moby_comparison.fits[m].backtest(10, seed=1).iloc[0] for m in ("gbfry", "ggp"))
    assert good["n_thinned"] == round(moby.n / 10)
    assert good["error"] == pytest.approx((good["k_mean"] - moby.k) / (moby.k - good["k_thinned"]))
    assert abs(good["error"]) < 0.1 < bad["error"]
    assert not bad["covered"]


def test_a_backtest_stands_beside_each_forecast(small, small_fit):
    table = small_fit.predict([small.n, 2 * small.n, 12 * small.n], backtest=True)
    np.testing.assert_array_equal(table["backtest_factor"], [np.nan, 2, 10])
    assert table["backtest_error"][1:].abs().between(0, 0.5).all()


def test_chao1():
    assert dpl.chao1([1] * 6 + [2] * 3 + [88]) == pytest.approx(10 + 0.99 * 36 / 6)
    assert dpl.chao1([1] * 4 + [96]) == pytest.approx(5 + 0.99 * 6)


@pytest.mark.parametrize("n", [0, -5, 2.5, [], "ten", 1e40])
def test_bad_sample_sizes_are_refused(small_fit, n):
    with pytest.raises(dpl.InputError):
        small_fit.predict(n)
