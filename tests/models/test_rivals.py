"""The lognormal and the negative binomial, as fitted models."""

from functools import cache

import numpy as np
import pytest
from scipy import special, stats
from support import SHARED, needs_shared, quiet_fit, reference

import dplstan as dpl
from dplstan.api.result import posterior_of
from dplstan.comparing.exponents import parameters_in_words
from dplstan.models.catalogue import ALTERNATIVES, MODELS

TRUTH = {
    "lognormal": dpl.Lognormal(1.5, 2000),
    "negative_binomial": dpl.NegativeBinomial(0.8, 2000),
}
REFERENCE = reference("rivals")


@cache
def simulated(model):
    """A sample, and the fit to a fifth of it."""
    whole = dpl.simulate(TRUTH[model], 150_000, seed=1)
    return whole, dpl.fit(dpl.thin(whole, 30_000, seed=1), model, seed=1)


@needs_shared
@pytest.mark.parametrize(
    "name", ["moby_dick", "tcr", "eco_pond_invertebrates", "seq_crispr_guides_hl60"]
)
@pytest.mark.parametrize("model", ALTERNATIVES)
@pytest.mark.slow
def test_fits_match_the_reference(name, model):
    row = REFERENCE.set_index(["data", "model"]).loc[name, model]
    fit = dpl.fit(dpl.read(next(SHARED.glob(f"data/[sf]*/{name}.csv"))), model, seed=1)
    assert fit.ok
    assert fit.evidence().log_evidence == pytest.approx(row["log_evidence"], abs=0.05)
    ess = fit.summary().loc[row["parameter"], ["ess_bulk", "ess_tail"]].min()
    for quantile, p in {"q2.5": 0.025, "q50": 0.5, "q97.5": 0.975}.items():
        share = np.mean(fit.draws[row["parameter"]] < row[quantile])
        assert share == pytest.approx(p, abs=4 * np.sqrt(p * (1 - p) / ess))


@pytest.mark.parametrize("cut", [1, 3])
@pytest.mark.parametrize("model", ALTERNATIVES)
@pytest.mark.slow
def test_a_small_posterior_matches_a_plain_grid(model, cut):
    """Few items give a wide and bent posterior, in which a wrong Jacobian shows."""
    sizes, clusters = np.array([3, 4, 7, 12, 40]), np.array([3, 2, 1, 1, 1])
    data = dpl.Spectrum(sizes, clusters, min_count=cut)
    priors, spec = dpl.Priors(log_eta=(3, 2)), MODELS[model]
    mean, sd = getattr(priors, spec.priors[0])
    x, log_u = mean + sd * np.arange(-5, 5, 0.25)[:, None], np.arange(-25, 12, 0.1)
    unit, log_eta = spec.process(np.exp(x), 1), np.arange(-2, 14, 0.2)[:, None, None]
    log_mu = unit._log_mu(sizes[:, None, None], log_u)
    log_joint = (
        np.tensordot(clusters, log_mu, 1)
        + data.k * log_eta
        - np.exp(log_eta) * unit.psi(np.exp(log_u), min_count=cut)
        + stats.norm.logpdf(x, mean, sd)
        + stats.norm.logpdf(log_eta, 3, 2)
    )
    constant = np.log(data.n if cut == 1 else 1) - special.gammaln(clusters + 1).sum()
    evidence = special.logsumexp(log_joint) + np.log(0.25 * sd * 0.1 * 0.2) + constant

    fit = quiet_fit(data, model, priors=priors, seed=1)
    assert fit.evidence().log_evidence == pytest.approx(evidence, abs=0.05)
    for name, values in [(spec.outputs[0], x), ("eta", log_eta), ("u", log_u)]:
        draws, ess = np.log(fit.draws[name]), fit.summary().loc[name, "ess_bulk"]
        expected = (special.softmax(log_joint) * values).sum()
        assert draws.mean() == pytest.approx(expected, abs=4 * draws.std() / np.sqrt(ess))


@pytest.mark.slow
@pytest.mark.parametrize("cut", [1, 5])
@pytest.mark.parametrize("model", ALTERNATIVES)
def test_known_parameters_are_recovered(model, cut):
    fit = simulated(model)[1]
    fit = fit if cut == 1 else dpl.fit(fit.data, model, min_count=cut, seed=1)
    assert fit.ok
    assert fit.check().passed
    replicates = fit.posterior_predictive(20).spectra
    assert min(one.sizes[0] for one in replicates) == cut
    assert np.mean([one.k for one in replicates]) == pytest.approx(
        fit.data.k, abs=fit.data.k**0.5 * 1.5
    )
    for name in MODELS[model].parameter_names:
        draws, truth = fit.draws[name], getattr(TRUTH[model], name)
        assert abs(draws.mean() - truth) < 3.5 * draws.std() < truth


@pytest.mark.parametrize("model", ALTERNATIVES)
def test_a_forecast_holds_the_larger_sample(model):
    whole, fit = simulated(model)
    forecast = fit.predict([whole.n]).iloc[0]
    width = forecast["k_q97.5"] - forecast["k_q2.5"]
    assert abs(forecast["k_q50"] - whole.k) < width < 0.6 * (whole.k - fit.data.k)


def test_the_check_tells_one_rival_from_the_other():
    data = simulated("lognormal")[1].data
    assert not dpl.fit(data, "negative_binomial", seed=1).check().passed


@pytest.mark.parametrize("model", ALTERNATIVES)
def test_a_fit_has_no_exponents_but_heaps_and_survives_saving(model, tmp_path):
    fit = simulated(model)[1]
    assert list(fit.exponents().index) == ["heaps_now"]
    assert fit.warnings == fit.notes == ()
    assert parameters_in_words(posterior_of(fit)).endswith("items in all.")
    fit.save(tmp_path / "fit.json")
    assert dpl.load(tmp_path / "fit.json").to_dict() == fit.to_dict()


@pytest.mark.parametrize("model", ALTERNATIVES)
def test_draws_made_elsewhere_are_taken_only_with_their_own_data(model, moby, tmp_path):
    fit = simulated(model)[1]
    for chain in range(4):
        columns = {"lp__": 0, "divergent__": 0} | {k: v[chain] for k, v in fit.draws.items()}
        table = np.column_stack(np.broadcast_arrays(*columns.values()))
        header = f"# model = m\n{','.join(columns)}"
        path = tmp_path / f"draws_{chain}.csv"
        np.savetxt(path, table, delimiter=",", header=header, footer="# Time", comments="")
    block = dpl.export(fit.data, model, tmp_path)[1]
    assert dpl.from_csv(tmp_path, block, model).summary().equals(fit.summary())
    with pytest.raises(dpl.InputError, match="not from the posterior"):
        dpl.from_csv(tmp_path, moby, model)


@pytest.mark.filterwarnings("error")
def test_a_rival_that_loses_by_thousands_raises_no_alarm(moby):
    fit = dpl.fit(moby, "negative_binomial", seed=1)
    assert fit.ok
    assert fit.evidence().log_evidence == pytest.approx(-6412.2, abs=0.1)
    assert "Fisher's log-series, with α = 5,0" in parameters_in_words(posterior_of(fit))


@pytest.mark.slow
def test_a_total_that_is_mostly_unseen_is_not_given(moby):
    assert "in all" not in parameters_in_words(posterior_of(dpl.fit(moby, "lognormal", seed=1)))


def test_a_fit_says_when_the_prior_decides():
    fit = quiet_fit(dpl.Spectrum([1, 2], [990, 5]), "negative_binomial", seed=1)
    assert "decides the shape" in fit.notes[0]


@pytest.mark.parametrize(("model", "u"), [("lognormal", 3.0), ("negative_binomial", 3e-3)])
def test_the_curve_resolves_items_that_are_about_equally_common(model, u):
    spec, data = MODELS[model], dpl.Spectrum([3], [100])
    values = {"spread": 0.03, "shape": 1e3, "eta": 100.0, "u": u}
    draws = {name: np.array([[value]]) for name, value in values.items()}
    assert spec.curve(draws, data).distinct() == pytest.approx(spec.build(values).psi(u))


def test_a_power_law_puts_its_exponents_in_words_too():
    draws = {"sigma": np.linspace(0.1, 0.3, 41), "tau": np.linspace(1, 3, 41)}
    assert MODELS["gbfry"].in_words(draws, dpl.Spectrum([1], [1])) == (
        "Under GBFRY, σ = 0.200 (0.105 to 0.295) for the rarest items and "
        "τ = 2.00 (1.05 to 2.95) for the commonest."
    )
