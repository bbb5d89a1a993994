import dataclasses
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import arviz
import numpy as np
import pandas as pd
import pytest
from support import SHARED, assert_same_posterior, needs_shared, quiet_fit, reference, spectrum

import dplstan as dpl

POSTERIORS = reference("posteriors")
ROWS = list(POSTERIORS.groupby(["data", "model", "priors", "min_count"])) if SHARED.is_dir() else []


@pytest.mark.posterior
@needs_shared
@pytest.mark.parametrize(("case", "expected"), ROWS, ids=["-".join(key[:3]) for key, _ in ROWS])
def test_posteriors_and_evidence_match_the_reference(case, expected):
    name, model, priors, min_count = case
    psi = "integrate_1d" if name in ("moby_dick", "weblinks") else "grid"
    fit = quiet_fit(spectrum(name, min_count), model, priors=priors, psi=psi, seed=1)
    expected = expected.set_index("parameter")
    assert fit.ok
    assert ((fit.summary()["q50"] - expected["q50"]).abs() / expected["sd"]).max(skipna=False) < 0.2
    if min_count == 1:
        assert fit.evidence().log_evidence == pytest.approx(
            expected["log_evidence"].iloc[0], abs=0.2
        )


def test_moby_dick_matches_its_reference_figures(moby_fit):
    summary = moby_fit.summary()
    assert list(summary.index) == ["sigma", "tau", "eta", "u"]
    assert list(summary) == ["mean", "sd", "q2.5", "q50", "q97.5", "ess_bulk", "ess_tail", "r_hat"]
    assert summary.loc["sigma", "q50"] == pytest.approx(0.2490, abs=0.2 * 0.0232)
    assert summary.loc["tau", "q50"] == pytest.approx(0.9269, abs=0.2 * 0.0201)
    assert moby_fit.evidence().log_evidence == pytest.approx(-845.90, abs=0.2)
    assert moby_fit.ok
    assert moby_fit.warnings == moby_fit.notes == ()
    assert moby_fit.draws["tau"].shape == (4, 500)


@pytest.mark.posterior
@pytest.mark.parametrize(
    "process",
    [
        dpl.GGPPareto(0.3, 1.5, 2000, 400, 4),
        dpl.GGPGeneralizedPareto(0.3, 1.5, 2000, 400, 20),
        dpl.GGPInverseGamma(0.3, 1.5, 2000, 400, 20),
        dpl.Stable(0.6),
    ],
    ids=["ggp_pareto", "ggp_generalized_pareto", "ggp_inverse_gamma", "stable"],
)
def test_further_models_recover_their_parameters(process, request):
    fit = dpl.fit(dpl.simulate(process, 10**5, seed=1), request.node.callspec.id, seed=1)
    assert fit.ok
    for name in fit.draws.keys() - {"u"}:
        assert 0.002 < np.mean(fit.draws[name] < getattr(process, name)) < 0.998, name
    assert fit.evidence().se < 0.1
    assert fit.check().passed
    assert {s.n for s in fit.posterior_predictive(3).spectra} == {10**5}
    assert fit.predict(10**6)["k_q2.5"][0] > fit.data.k


@pytest.mark.posterior
@pytest.mark.parametrize("model", ["gbfry", "beta_prime", "pitman_yor"])
def test_a_cut_in_the_millions_recovers_the_exponents(model):
    process = {"gbfry": dpl.GBFRY(0.4, 2, 500), "beta_prime": dpl.BetaPrime(0.4, 2, 500)}
    data = dpl.simulate(process.get(model, dpl.PitmanYor(0.4, 500)), 10**12, seed=1).cut(2 * 10**6)
    fit = dpl.fit(data, model, seed=1)
    assert fit.ok
    assert 0.002 < np.mean(fit.draws["sigma"] < 0.4) < 0.998
    assert fit.check().passed
    assert all(
        s.sizes[0] >= s.min_count == data.min_count for s in fit.posterior_predictive(3).spectra
    )


@pytest.mark.slow
def test_the_two_ways_to_psi_give_one_posterior(moby, moby_fit):
    assert_same_posterior(dpl.fit(moby, "gbfry", seed=2), moby_fit)


def test_a_seed_reproduces_whatever_the_cores(small, afresh):
    first = dpl.fit(small, "ggp", cores=1)
    again, other = (dpl.fit(small, "ggp", seed=seed, cores=2) for seed in (first.seed, 7))
    np.testing.assert_array_equal(first.draws["sigma"], again.draws["sigma"])
    assert not np.array_equal(first.draws["sigma"], other.draws["sigma"])
    pd.testing.assert_frame_equal(first.predict(9000), again.predict(9000))


def test_a_fit_in_another_thread_is_the_same(small, afresh):
    options = {"seed": 1, "chains": 1, "draws": 1500}
    with ThreadPoolExecutor() as pool:
        there = pool.submit(dpl.fit, small, "ggp", **options).result()
    assert there.summary().equals(dpl.fit(small, "ggp", **options).summary())


@pytest.mark.slow
def test_a_fit_on_one_core_survives_stanli_being_imported_by_another_thread():
    code = """
import threading, dplstan
thread = threading.Thread(target=__import__, args=["stanli"])
thread.start()
thread.join()
print(dplstan.fit(dplstan.datasets.load("moby_dick"), cores=1, chains=1, draws=20, retries=0).model)
"""
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"gbfry"


@pytest.mark.slow
def test_a_tight_prior_wins(small):
    fit = dpl.fit(small, "ggp", seed=1, priors=dpl.Priors(log_eta=(2, 0.001)))
    assert fit.ok
    assert np.log(fit.draws["eta"]).mean() == pytest.approx(2, abs=0.001)


@pytest.mark.slow
def test_any_collection_of_counts_is_data(small, small_fit):
    counts = np.repeat(small.sizes, small.clusters)
    for data in (counts, counts.tolist(), pd.Series(counts), Counter(dict(enumerate(counts)))):
        assert dpl.fit(data, "ggp", seed=1).summary().equals(small_fit.summary())


def test_too_few_draws_are_not_ok_and_say_so(small):
    with pytest.warns(dpl.DplstanWarning, match="too few effective draws"):
        fit = dpl.fit(small, "ggp", seed=1, chains=2, draws=50)
    assert not fit.ok
    assert fit.draws["sigma"].shape == (2, 50)


@pytest.mark.slow
def test_a_poor_run_is_repeated_and_keeps_its_shape(small):
    options = {"seed": 1, "adapt_delta": 0.2, "draws": 300}
    assert not quiet_fit(small, "ggp", retries=0, **options).ok
    fit = dpl.fit(small, "ggp", **options)
    assert fit.ok
    assert fit.settings["attempts"] > 1
    assert fit.draws["sigma"].shape == (4, 300)


def test_each_failed_diagnostic_is_named(moby_fit):
    apart = moby_fit.draws | {"eta": moby_fit.draws["eta"] * np.arange(1, 5)[:, None]}
    beyond = moby_fit.sample_stats | {"grid_load": np.full((4, 500), 1.2)}
    for change, message in [
        ({"divergences": 1}, "diverged"),
        ({"draws": apart}, "R-hat of eta"),
        ({"sample_stats": beyond}, "quadrature"),
    ]:
        fit = dataclasses.replace(moby_fit, **change)
        assert not fit.ok
        assert message in fit.warnings[-1]


@pytest.mark.slow
def test_draws_beyond_the_quadrature_are_detected(small):
    fit = quiet_fit(small, "gbfry", seed=1, psi="grid", priors=dpl.Priors(log_delta=(6, 0.1)))
    assert not fit.ok
    assert "quadrature" in fit.warnings[-1]


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ([17], "say little"),
        ([1] * 500, "say little"),
        ([5] * 500, "do not follow a power law"),
        (list(range(1, 500)), "do not follow a power law"),
        ([1] * 90 + [2] * 20 + [10**7], "One item holds"),
        ([3] * 50 + [4] * 30 + [9] * 9, "min_count=3"),
    ],
)
def test_doubtful_data_get_a_fit_and_a_warning(counts, message):
    with pytest.warns(dpl.DplstanWarning) as caught:
        fit = dpl.fit(counts, "ggp", seed=1, retries=0)
    assert any(message in str(warning.message) for warning in caught)
    assert np.isfinite(fit.summary().iloc[:, :5]).all(axis=None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "zipf"}, "Choose from: gbfry"),
        ({"engine": "jags"}, "Choose from: auto"),
        ({"priors": "flat"}, "Choose from: default"),
        ({"psi": "fast"}, "Choose from: integrate_1d"),
        ({"draws": 2.5}, "draws must be a whole number"),
        ({"adapt_delta": 1}, "between 0 and 1"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_options_name_the_remedy(options, message, small):
    with pytest.raises(dpl.InputError, match=message):
        dpl.fit(small, **options)


@pytest.mark.parametrize("prior", [(0, 0), (np.nan, 1), 1, (0, 1, 2), "01"])
def test_bad_priors_are_refused(prior):
    with pytest.raises(dpl.InputError, match="log_eta"):
        dpl.Priors(log_eta=prior)


def test_arviz_gets_the_draws_and_agrees_on_diagnostics(moby_fit):
    exported, summary = moby_fit.to_arviz(), moby_fit.summary()
    assert exported.posterior["tau"].dims == ("chain", "draw")
    assert exported.sample_stats["diverging"].dtype == bool
    assert int(exported.observed_data["clusters"].sum()) == moby_fit.data.k
    assert float(arviz.rhat(exported)["tau"]) == pytest.approx(
        summary.loc["tau", "r_hat"], abs=1e-3
    )
    assert float(arviz.ess(exported)["tau"]) == pytest.approx(
        summary.loc["tau", "ess_bulk"], rel=0.05
    )


def test_exponents_have_each_fields_name(moby_fit):
    median, table = moby_fit.summary()["q50"], moby_fit.exponents()["q50"]
    expected = [median["sigma"], 1 / median["sigma"], 1 / median["tau"], 1 + median["tau"]]
    np.testing.assert_allclose(
        table[["heaps", "zipf_rare", "zipf_common", "degree"]], expected, 1e-5
    )
    assert 1.5 < table["crossover"] < 3.5


def test_arviz_gets_replicates_that_its_own_plot_can_draw(small, small_fit):
    exported = small_fit.to_arviz(replicates=20)
    fresh, seen = (exported[k]["log10_count"] for k in ("posterior_predictive", "observed_data"))
    assert fresh.shape == (1, 20, 500)
    assert 10 ** float(seen.max()) == pytest.approx(small.largest)
    assert float(fresh.mean()) == pytest.approx(float(seen.mean()), abs=0.05)
    if arviz.__version__.startswith("0."):
        assert len(arviz.plot_ppc(exported, kind="cumulative").lines) > 20
