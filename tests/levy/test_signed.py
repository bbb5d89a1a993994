"""The models whose σ may be of either sign."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import SHARED, needs_shared, quiet_fit, reference

import dplstan as dpl
from dplstan.models.catalogue import SIGNED

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def finite():
    return dpl.simulate(dpl.BetaPrime(sigma=-1, tau=1.2, eta=900), 60_000, seed=1)


def test_a_model_that_presses_against_zero_points_to_its_signed_form(finite):
    notes = " ".join(quiet_fit(finite, "ggp", seed=1).notes)
    assert "may favour a negative σ" in notes and "model='ggp_signed'" in notes


@pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")
def test_compare_adds_them_where_they_are_needed(finite, moby_comparison):
    assert not SIGNED.keys() & moby_comparison.fits.keys()
    result = dpl.compare(finite, seed=1, replicates=2)
    assert SIGNED.keys() < result.fits.keys() and result.winner in SIGNED
    assert "the number of items is finite, with a power law among the common" in result.verdict
    fit = result.fits["beta_prime_signed"]
    assert fit.ok and fit.to_dict()["p_sigma_positive"] == 0
    for name, truth in {"sigma": -1, "tau": 1.2}.items():
        assert abs(fit.draws[name].mean() - truth) < 3 * fit.draws[name].std()
    assert "zipf_rare" not in fit.exponents().index
    assert dpl.plots.trace(fit, "sigma", ax=Figure().subplots()).get_yscale() == "linear"
    assert finite.k <= result.predict(times=100)["k_q50"][0] < 1.1 * finite.k


def test_the_bound_is_reported():
    sharp = dpl.simulate(dpl.NegativeBinomial(shape=60, eta=300), 30_000, seed=1)
    assert "lower bound of -20" in " ".join(quiet_fit(sharp, "ggp_signed", seed=1, retries=0).notes)


def test_the_reference_figures_of_moby_dick(moby):
    fit = dpl.fit(moby, "gbfry_signed", seed=1)
    assert fit.ok and fit.p_sigma_positive == 1
    assert np.median(fit.draws["sigma"]) == pytest.approx(0.248, abs=0.005)
    assert fit.evidence().log_evidence == pytest.approx(-846.72, abs=0.1)


@needs_shared
@pytest.mark.posterior
@pytest.mark.parametrize("name", SIGNED)
@pytest.mark.parametrize("data", ["spectra/bci_trees", "fields/purchases_online_retail"])
def test_the_reference_values(data, name):
    table = reference("signed")
    rows = table[(table["data"] == data.split("/")[1]) & (table["model"] == name)]
    fit = quiet_fit(dpl.read(SHARED / "data" / f"{data}.csv"), name, seed=1)
    assert fit.ok and len(rows)
    assert fit.evidence().log_evidence == pytest.approx(rows["log_evidence"].iloc[0], abs=0.1)
    for row in rows.to_dict("records"):
        ess = fit.summary().loc[row["parameter"], ["ess_bulk", "ess_tail"]].min()
        for p in (0.025, 0.5, 0.975):
            share = np.mean(fit.draws[row["parameter"]] < row[f"q{100 * p:g}"])
            assert abs(share - p) < 4 * np.sqrt(p * (1 - p) * (1 / ess + 1 / row["ess"]))
