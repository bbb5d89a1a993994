import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import dplstan as dpl


@pytest.fixture
def ax():
    return Figure().subplots()


def test_the_rank_plot_shows_the_fitted_curve_through_the_data(moby, moby_fit, ax):
    assert dpl.plots.ranks(moby_fit, ax=ax) is ax
    data, fitted, common, crossover = ax.lines
    counts = np.repeat(moby.sizes, moby.clusters)[::-1]
    np.testing.assert_array_equal(data.get_ydata(), counts[data.get_xdata() - 1])
    ((run, rise),) = np.diff(np.log(common.get_xydata()), axis=0)
    assert rise / run == pytest.approx(-1 / np.median(moby_fit.draws["tau"]))
    ranks, cuts = fitted.get_xydata()[fitted.get_ydata() < 100].T
    np.testing.assert_allclose(ranks, [(counts >= cut).sum() for cut in cuts], rtol=0.1)
    assert crossover.get_ydata()[0] == moby_fit.exponents().loc["crossover", "q50"]


def test_a_comparisons_plots_add_the_best_rival(moby_comparison, moby_flexible):
    ranks = dpl.plots.ranks(moby_comparison, ax=Figure().subplots())
    labels = [line.get_label() for line in ranks.lines]
    assert labels[1:3] == ["GBFRY fit", "lognormal fit"]
    local = dpl.plots.local_exponent(moby_flexible, moby_comparison, ax=Figure().subplots())
    counts, exponent = local.lines[-1].get_data()
    slope = np.median(moby_comparison.rival_fits["lognormal"].draws["spread"]) ** -2
    np.testing.assert_allclose(np.diff(exponent) / np.diff(np.log(counts)), slope, rtol=0.05)


def test_the_count_plot_shows_shares_over_a_band(moby, moby_comparison, ax):
    dpl.plots.counts(moby_comparison.predictive["ggp"], ax=ax)
    expected = np.array([moby.clusters[0], moby.clusters[1:3].mean()]) / moby.k
    np.testing.assert_allclose(ax.lines[0].get_ydata()[:2], expected)
    assert (len(ax.collections), ax.get_xscale(), ax.get_yscale()) == (1, "log", "log")


def test_traces_take_one_axes_or_several(moby_fit, ax):
    dpl.plots.trace(moby_fit, "tau", truth={"tau": 1}, ax=ax)
    np.testing.assert_array_equal(
        [line.get_ydata() for line in ax.lines[:4]], moby_fit.draws["tau"]
    )
    assert [panel.get_ylabel() for panel in dpl.plots.trace(moby_fit)] == list(moby_fit.draws)


def test_the_growth_curve_passes_through_the_data(moby, moby_fit, ax):
    dpl.plots.growth(moby_fit, ax=ax)
    assert ax.lines[0].get_xydata()[-1].tolist() == [moby.n, moby.k]
    assert ax.lines[1].get_xdata()[-1] == 100 * moby.n


def test_a_title_is_text_not_maths(ax):
    dpl.plots.ranks([5, 1, 1], ax=ax, title=r"$\nosuch$.csv").figure.draw_without_rendering()
    assert ax.get_title() == r"$\nosuch$.csv"


@pytest.mark.slow
def test_the_local_exponent_of_a_double_power_law_rises_from_sigma_to_tau(ax):
    data = dpl.simulate(dpl.BetaPrime(sigma=0.3, tau=1.5, eta=20_000), 3 * 10**6, seed=1)
    paper = dpl.fit(data, "beta_prime", seed=1, psi="grid")
    dpl.plots.local_exponent(dpl.fit(data, "flexible", seed=1), paper, ax=ax)
    flexible, _, model = (line.get_xydata() for line in ax.lines)
    assert model[[0, -1], 1] == pytest.approx([0.3, 1.5], abs=0.08)
    inside = flexible[(flexible[:, 0] > 1) & (flexible[:, 0] < 1000)]
    np.testing.assert_allclose(inside[:, 1], np.interp(inside[:, 0], *model.T), atol=0.15)


@pytest.mark.slow
def test_the_growth_of_incidence_data_is_drawn_by_units(ax):
    data = dpl.Spectrum([1, 2, 3, 10], [30, 12, 8, 4], units=10)
    dpl.plots.growth(dpl.fit(data, "flexible", seed=1), ax=ax)
    assert ax.get_xlabel() == "units"
    ends = ax.lines[0].get_xydata()[[0, -1]]
    np.testing.assert_allclose(ends, [[1, data.n / 10], [10, data.k]])


@pytest.mark.parametrize("parameter", ["spread", "shape"])
def test_many_fits_of_a_rival_are_drawn_by_its_own_parameter(parameter, ax):
    row = {"data": "a", "parameter": parameter, "q2.5": 1, "q50": 2, "q97.5": 3, "ok": True}
    dpl.plots.exponents(pd.DataFrame([row]), ax=ax)
    assert ax.get_xlabel() == parameter
