"""Items seen r times or more, and the effort that a target needs."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import special, stats
from support import quiet_fit

import dplstan as dpl
from dplstan.data.spectrum import Source


def at_least(data, r):
    return data.clusters[data.sizes >= r].sum()


def holds(row, truth, name="k"):
    return row[f"{name}_q2.5"] <= truth <= row[f"{name}_q97.5"]


@pytest.mark.parametrize("r", [2, 10])
def test_the_present_effort_gives_the_data_and_the_curve_has_no_step_there(r, moby, moby_flexible):
    before, now, after = moby_flexible.predict(times=[0.99, 1, 1.01], at_least=r).to_dict("records")
    assert now["k_q2.5"] == now["k_q97.5"] == at_least(moby, r)
    fall, rise = now["k_mean"] - before["k_mean"], after["k_mean"] - now["k_mean"]
    assert rise == pytest.approx(fall, rel=0.1)
    assert after["coverage_mean"] == pytest.approx(now["coverage_mean"], abs=0.003)


@pytest.mark.parametrize(("r", "times"), [(2, 1.5), (5, 10), (200, 300)])
def test_under_the_ggp_each_item_gains_a_negative_binomial_count(r, times, small, small_fit):
    sigma, eta, u = (small_fit.draws[name].reshape(-1, 1) for name in ("sigma", "eta", "u"))
    rate = 1 + 1 / u
    gained = stats.nbinom.sf(r - small.sizes - 1, small.sizes - sigma, rate / (rate + times - 1))
    # The unseen items are a GGP too, and those with fewer than r are a finite sum.
    j, share = np.arange(1, r), (times - 1) / (rate + times - 1)
    log_each = special.gammaln(j - sigma) - special.gammaln(1 - sigma) - special.gammaln(j + 1)
    scale = eta * u**sigma * (rate + times - 1) ** sigma
    new = scale * (
        (1 - (1 - share) ** sigma) / sigma - (np.exp(log_each) * share**j).sum(1)[:, None]
    )
    expected = np.mean(gained @ small.clusters + new[:, 0])
    found = small_fit.predict(times=times, at_least=r)["k_mean"][0]
    assert found == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("min_count", [1, 3])
def test_a_tenth_of_a_book_forecasts_its_repeats(min_count, moby):
    fit = quiet_fit(dpl.thin(moby, moby.n // 10, seed=2), "flexible", min_count=min_count, seed=1)
    for r in (2, 10):
        less, whole = fit.predict(times=[0.5, 10], at_least=r).to_dict("records")
        assert holds(whole, at_least(moby, r))
        assert holds(less, at_least(dpl.thin(moby, moby.n // 20, seed=1), r))
    turing = 1 - (moby.sizes * moby.clusters)[moby.sizes <= 10].sum() / moby.n
    assert holds(whole, turing, "coverage")


def test_incidences_count_units():
    rng = np.random.default_rng(1)
    chances = rng.beta(0.5, 4, 3000)
    first = rng.binomial(12, chances)
    fit = quiet_fit(
        dpl.Spectrum(*np.unique(first, return_counts=True), units=12), "flexible", seed=1
    )
    for r in (3, 14):
        table = fit.predict(units=[13, 48], at_least=r)
        for more, row in zip([1, 36], table.to_dict("records"), strict=True):
            assert holds(row, round(stats.binom.sf(r - first - 1, more, chances).sum()))
    assert table["k_q97.5"][0] == 0  # no item is in 14 of 13 units
    assert table.attrs["counted"] == "items in 14 units or more"
    assert "independently" not in table.attrs["assumption"]
    assert "independently" in fit.predict(units=6).attrs["assumption"]


@pytest.mark.parametrize("r", [1, 5])
def test_the_effort_for_a_target_reaches_that_target(r, moby, moby_flexible):
    items = [at_least(moby, r) // 2, 3 * at_least(moby, r)]
    needed = moby_flexible.sample_size_for(k=items, at_least=r)
    assert needed["n_q2.5"][1] < needed["n_q50"][1] < needed["n_q97.5"][1]
    found = moby_flexible.predict(needed["n_q50"], at_least=r)
    assert found["k_q50"].tolist() == pytest.approx(items, rel=0.01)
    needed = moby_flexible.sample_size_for([0.7, 0.98], at_least=r)
    found = moby_flexible.predict(needed["n_q50"], at_least=r)
    assert found["coverage_q50"].tolist() == pytest.approx([0.7, 0.98], abs=0.001)


def test_more_items_than_there_are_may_never_be_reached():
    counts = np.random.default_rng(1).poisson(4, 2000)
    fit = quiet_fit(counts, "flexible", seed=1)
    with pytest.warns(dpl.DplstanWarning, match="may never be reached"):
        enough, too_many = fit.sample_size_for(k=[1800, 3000], at_least=10)["n_q50"]
    depth = stats.gamma.ppf(0.9, 10)  # the mean count at which 90% of equal items have ten
    assert (enough, too_many) == (pytest.approx(2000 * depth, rel=0.1), np.inf)


@pytest.mark.slow
def test_the_backtest_and_the_figure_ask_the_same_question(moby, moby_flexible):
    tested = [
        moby_flexible.predict(times=10, at_least=r, backtest=True)["backtest_error"][0]
        for r in (1, 10)
    ]
    assert tested[0] != tested[1] == pytest.approx(0, abs=0.1)
    ax = dpl.plots.growth(moby_flexible, at_least=3, up_to=2 * moby.n, ax=Figure().subplots())
    assert ax.get_ylabel() == "items seen 3 times or more"
    assert ax.lines[-1].get_xydata().tolist() == [[moby.n, at_least(moby, 3)]]


def test_bad_questions_are_refused(moby, moby_flexible):
    for r in (0, 2.5, 1001):
        with pytest.raises(dpl.InputError, match=r"at.least"):
            moby_flexible.predict(times=2, at_least=r)
    for targets in ({}, {"k": 5, "coverage": 0.5}):
        with pytest.raises(dpl.InputError, match="one kind of target"):
            moby_flexible.sample_size_for(**targets)
    piled = dpl.Spectrum(np.minimum(moby.sizes, 10), moby.clusters, source=Source(open_ended=True))
    with pytest.warns(dpl.DplstanWarning, match="pools all counts from 10"):
        dpl.predict_many([piled], at_least=11)


@pytest.mark.parametrize("r", [2, 100])
def test_repeats_never_exceed_all_items_and_end_by_being_all_of_them(r):
    fit = quiet_fit(np.random.default_rng(1).poisson(4, 2000), "flexible", seed=1)
    times, columns = [0.9, 1, 3, 30, 100, 1000], "^(k|coverage)_"
    every, repeats = (fit.predict(times=times, at_least=m).filter(regex=columns) for m in (1, r))
    assert (repeats <= every).all(axis=None)
    assert repeats.iloc[-1].tolist() == pytest.approx(every.iloc[-1].tolist(), rel=0.02)
    if r == 100:  # at three times the effort no item is near it
        assert repeats.loc[2, ["k_q97.5", "coverage_q97.5"]].tolist() == pytest.approx(
            [0, 0], abs=1e-3
        )
    with pytest.warns(dpl.DplstanWarning, match="may never be reached"):
        sure, beyond = fit.sample_size_for(k=[1900, 2600], at_least=r).to_dict("records")
    assert sure["n_q97.5"] < beyond["n_q2.5"] == np.inf
