"""A curve on a grid, against the closed forms of a gamma population and against brute force."""

import numpy as np
import pytest
from scipy import stats

from dplstan.models.curve import Curve, grid

ITEMS, SHAPE, SCALE = 5000, 0.8, 30.0
COUNT = stats.nbinom(SHAPE, 1 / (1 + SCALE))


def gamma_curve(units=None):
    x = grid(-45, 215)
    return Curve(
        x, np.log(ITEMS) + (stats.gamma.logpdf(np.exp(x), SHAPE, scale=SCALE) + x)[None], units
    )


@pytest.mark.parametrize("cut", [1, 2, 5])
@pytest.mark.parametrize("times", [1.001, 3, 1e4])
def test_new_items(times, cut):
    exact = ITEMS * (COUNT.cdf(cut - 1) - (1 + times * SCALE) ** -SHAPE)
    assert gamma_curve().new_items(times, cut) == pytest.approx(exact, rel=1e-7)


def test_items_from_any_count():
    cuts = np.array([1.0, 2, 7, 33, 100, 301])
    np.testing.assert_allclose(gamma_curve().items_from(cuts)[0], ITEMS * COUNT.sf(cuts - 1), 1e-3)


@pytest.mark.parametrize("m", [1, 5, 32, 33, 200])
def test_an_items_weight_given_its_count(m):
    w, chances = gamma_curve().weight_given(m)
    assert chances @ w == pytest.approx((m + SHAPE) * SCALE / (1 + SCALE), rel=4e-3)


def test_the_observations_below_a_cut():
    m = np.arange(6)
    assert gamma_curve().unlisted_observations(6) == pytest.approx(ITEMS * m @ COUNT.pmf(m))
    assert gamma_curve().unseen() == pytest.approx(ITEMS * COUNT.pmf(1))


def test_incidences_agree_with_simulated_units():
    rng, units, copies = np.random.default_rng(1), 60, 200
    w = rng.gamma(SHAPE, SCALE, ITEMS * copies)
    held, curve = rng.binomial(units, -np.expm1(-w / units)), gamma_curve(units)
    cuts = np.array([1.0, 2, 30, 55, 61])
    simulated = [(held >= cut).sum() / copies for cut in cuts]
    np.testing.assert_allclose(curve.items_from(cuts)[0], simulated, rtol=0.02)
    assert curve.unlisted_observations(4) == pytest.approx(held[held < 4].sum() / copies, rel=0.01)
    for m in (1, 40, 60):
        values, chances = curve.weight_given(m)
        assert chances @ values == pytest.approx(w[held == m].mean(), rel=0.02)


def test_a_sample_has_the_expected_spectrum():
    sizes, clusters = gamma_curve().sample(1, np.random.default_rng(1))
    for cut in (1, 2, 20, 120):
        expected = ITEMS * COUNT.sf(cut - 1)
        assert abs(clusters[sizes >= cut].sum() - expected) < 4 * np.sqrt(expected)
