"""The probability of each item, and of all the unseen items together."""

import numpy as np
import pytest
from scipy import stats
from support import quiet_fit

import dplstan as dpl


@pytest.mark.parametrize("model", ["flexible", "ggp", "beta_prime", "pitman_yor", "lognormal"])
def test_the_probabilities_sum_to_one_and_the_smoothed_counts_to_n(model, small):
    table = quiet_fit(small, model, seed=1).item_probability([0, *small.sizes])
    items = np.append(1, small.clusters)
    assert items @ table["probability_mean"] == pytest.approx(1, abs=1e-5)  # a quadrature
    assert items @ table["smoothed_count"] == pytest.approx(small.n, rel=1e-5)


def test_under_pitman_yor_it_is_the_chinese_restaurants_rule(small):
    fit = quiet_fit(small, "pitman_yor", seed=1)
    sigma, theta = (np.tile(fit.draws[name].ravel(), 10) for name in ("sigma", "theta"))
    unseen = stats.beta(theta + sigma * small.k, small.n - sigma * small.k)
    found = fit.item_probability([0, 1])
    expected = [unseen.mean().mean(), np.mean((1 - sigma) / (theta + small.n))]
    assert found["probability_mean"].tolist() == pytest.approx(expected, rel=0.01)
    ends = np.quantile(unseen.rvs(random_state=1), [0.025, 0.975])
    assert found.loc[0, ["probability_q2.5", "probability_q97.5"]].tolist() == pytest.approx(
        ends, rel=0.03
    )


def test_for_incidences_zero_is_the_chance_that_the_next_unit_has_a_new_item():
    rng = np.random.default_rng(1)
    chances = rng.beta(0.5, 4, 300)
    counts = rng.binomial(40, chances)
    data = dpl.Spectrum(*np.unique(counts, return_counts=True), units=40)
    row = quiet_fit(data, "flexible", seed=1).item_probability(0).iloc[0]
    assert (
        row["probability_q2.5"]
        < 1 - np.prod(1 - chances[counts == 0])
        < row["probability_q97.5"]
        < 1
    )
    assert row["smoothed_count"] == pytest.approx(np.sum(counts == 1), rel=0.25)


@pytest.mark.parametrize("m", [-1, 0.5, True])
def test_a_count_must_be_whole_and_not_negative(m, small_fit):
    with pytest.raises(dpl.InputError, match="0 or more"):
        small_fit.item_probability(m)
