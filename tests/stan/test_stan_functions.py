"""Each public function of the Stan library, alone, against mpmath or the reference values."""

import exact
import mpmath as mp
import numpy as np
import pytest
from support import needs_shared, reference, stan_function, stan_program

import dplstan as dpl

DOUBLE = {"gbfry": dpl.GBFRY, "beta_prime": dpl.BetaPrime}


def packed(data):
    return np.column_stack([data.sizes, data.clusters]).astype(float)


def psi_program(model):
    return stan_program(
        f"parameters {{ vector[3] x; }} model {{ target += {model}_log_psi(x[1], x[2], x[3]); }}"
    )


@needs_shared
@pytest.mark.parametrize("model", DOUBLE)
def test_psi_and_mu_match_the_reference_likelihood(model):
    table, by_integration = reference("likelihood"), psi_program(model)
    log_mu, on_grid = (stan_function(f"{model}_{f}") for f in ("log_mu", "log_psi_grid"))
    for _, sigma, tau, u, log_psi, *expected in table[table.model == model].itertuples(index=False):
        at = {"sigma": sigma, "tau": float(tau), "log_u": np.log(u), "points": 128}
        assert by_integration.log_prob_grad([sigma, tau, np.log(u)])[0] == pytest.approx(
            log_psi, abs=1e-9
        )
        assert on_grid(min_count=1.0, **at) == pytest.approx(log_psi, abs=1e-9)
        found = log_mu(sizes=[1.0, 2, 10, 1e3, 1e6, 1e9], **at)
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("model", DOUBLE)
def test_psi_and_mu_match_mpmath_and_add_up(model):
    at = {"sigma": 0.35, "tau": 1.1, "log_u": np.log(20), "points": 96}
    density = getattr(exact, model)(0.35, 1.1)
    mu = np.exp(stan_function(f"{model}_log_mu")(sizes=np.arange(1.0, 501), **at))
    psi, rest = (
        np.exp(stan_function(f"{model}_log_psi_grid")(min_count=b, **at)) for b in (1.0, 501.0)
    )
    assert mu[49] == pytest.approx(exact.mu(density, 50, 20), rel=1e-8)
    assert psi == pytest.approx(exact.psi(density, 20), rel=1e-8)
    assert mu.sum() + rest == pytest.approx(psi, rel=1e-10)


@pytest.mark.parametrize("model", DOUBLE)
def test_integrate_1d_and_the_grid_agree_with_numpy_everywhere(model):
    rng, program = np.random.default_rng(1), psi_program(model)
    on_grid = stan_function(f"{model}_log_psi_grid")
    for _ in range(200):
        sigma, log_u = rng.uniform(0.001, 0.99), rng.normal() * rng.choice([4, 15])
        tau, cut = sigma + np.exp(rng.uniform(-4, 2.5)), rng.choice([1.0, 2, 10, 1e3, 5e6])
        process = DOUBLE[model](sigma, tau)
        value, _ = program.log_prob_grad([sigma, tau, log_u])
        assert value == pytest.approx(np.log(process.psi(np.exp(log_u))), abs=1e-8)
        log_u += np.log(cut)
        found = on_grid(sigma=sigma, tau=tau, log_u=log_u, min_count=cut, points=200)
        assert found == pytest.approx(np.log(process.psi(np.exp(log_u), min_count=cut)), abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("model", DOUBLE)
def test_integrate_1d_never_fails_where_a_long_step_of_warm_up_can_land(model):
    """On CmdStan, some of its failures end the run."""
    rng, program = np.random.default_rng(1), psi_program(model)
    for i in range(2000):
        sigma, log_u = rng.uniform(0.001, 0.999), np.sinh(rng.uniform(-6.5, 6))
        tau = sigma + np.exp(rng.uniform(-3, 4.9))
        value, gradient = program.log_prob_grad([sigma, tau, log_u])
        assert np.isfinite(gradient).all()
        if i < 200:
            assert value == pytest.approx(DOUBLE[model](sigma, tau)._log_psi(log_u), abs=1e-6)


@pytest.mark.parametrize("model", DOUBLE)
@pytest.mark.parametrize("cut", [1.0, 3.0])
@pytest.mark.parametrize("log_u", [-20.0, 0.5, 30.0])
def test_psi_and_mu_from_one_rule_match_numpy(model, cut, log_u):
    sizes, process = np.array([4.0, 9, 1e4]), DOUBLE[model](0.35, 1.1)
    found = stan_function(f"{model}_log_psi_and_mu")(
        sizes=sizes, sigma=0.35, tau=1.1, log_u=log_u, min_count=cut, points=160
    )
    expected = np.r_[process._log_psi(log_u, cut), process._log_mu(sizes, log_u)]
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8)


def test_psi_rejects_what_would_end_the_run():
    with pytest.raises(RuntimeError, match="domain error"):
        psi_program("beta_prime").log_prob_grad([0.5, 400, 0])


@pytest.mark.slow
@pytest.mark.parametrize("u", [0.05, 30, 1e20])
def test_ggp_and_stable_match_mpmath(u):
    at, density = {"sigma": 0.1, "log_u": np.log(u)}, exact.ggp(0.1)
    assert stan_function("ggp_log_mu")(sizes=[7.0], **at) == pytest.approx(
        np.log(exact.mu(density, 7, u))
    )
    for cut in (1, 4):
        found = stan_function("ggp_log_psi")(min_count=float(cut), **at)
        assert found == pytest.approx(np.log(exact.psi(density, u, cut)), abs=1e-7)
        found = stan_function("stable_log_psi")(sigma=0.4, min_count=float(cut))
        assert found == pytest.approx(np.log(exact.psi(exact.ggp(0.4, zeta=0), 1, cut)), abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pareto", "generalized_pareto", "inverse_gamma"])
@pytest.mark.parametrize(("tau", "s"), [(0.7, 0.01), (2.0, 3.0), (1.3, 70.0)])
def test_heavy_atoms_match_mpmath(name, tau, s):
    density, sizes = getattr(exact, name)(tau), [1, 2, 60, 65, 80, 10**6]
    found = stan_function(f"{name}_log_mu")(sizes=np.array(sizes, float), tau=tau, log_s=np.log(s))
    expected = [np.log(exact.mu(density, m, s, [1])) for m in sizes]
    # Above 64, Pareto's incomplete gamma function is a normal approximation.
    np.testing.assert_allclose(found, expected, rtol=0, atol=2e-5 if name == "pareto" else 1e-7)
    for cut in (1, 3):
        found = stan_function(f"{name}_log_psi")(tau=tau, log_s=np.log(s), min_count=float(cut))
        assert found == pytest.approx(np.log(exact.psi(density, s, cut, [1])), abs=1e-6)


def test_pitman_yor_matches_its_partition_probability():
    counts, log_lik = (5, 2, 2, 1, 1, 1), stan_function("pitman_yor_log_lik")
    spectrum = packed(dpl.Spectrum.from_counts(list(counts)))
    gaps = [
        log_lik(spectrum=spectrum, sigma=sigma, theta=theta)
        - float(mp.log(exact.pitman_yor_probability(counts, sigma, theta)))
        for sigma, theta in [(0.3, 2.0), (0.9, 1e-8), (0.01, 1e15)]
    ]
    assert np.ptp(gaps) < 1e-9


def test_the_cut_pitman_yor_integrates_to_the_complete_one_at_no_cut():
    at = {"spectrum": np.array([[1.0, 3], [2, 2], [5, 1]]), "sigma": 0.3, "theta": 2.0}
    cut = stan_function("pitman_yor_log_lik_cut")
    total = 0.1 * sum(np.exp(cut(log_u=x, min_count=1.0, **at)) for x in np.arange(-8, 20, 0.1))
    assert np.log(total) - float(mp.loggamma(12)) == pytest.approx(
        stan_function("pitman_yor_log_lik")(**at)
    )


@pytest.mark.parametrize("model", DOUBLE)
def test_compression_keeps_the_log_density(model):
    full = packed(dpl.datasets.load("weblinks"))
    short = stan_function("compress_spectrum")(spectrum=full, ratio=4.0)
    assert len(short) == stan_function("compressed_rows")(spectrum=full, ratio=4.0) <= 80
    for sigma, tau, u in [(0.2, 1.15, 6.0), (0.5, 3.0, 1e4)]:
        totals = [
            stan_function("spectrum_log_lik")(
                clusters=spectrum[:, 1],
                log_mu=stan_function(f"{model}_log_mu")(
                    sizes=spectrum[:, 0], sigma=sigma, tau=tau, log_u=np.log(u), points=96
                ),
                psi=0.0,
            )
            for spectrum in (full, short)
        ]
        assert totals[0] == pytest.approx(totals[1], abs=1e-3, rel=0)


def test_the_small_helpers():
    found = stan_function("spectrum_log_lik")(clusters=[2.0, 1], log_mu=np.log([3.0, 0.5]), psi=4.0)
    assert found == pytest.approx(np.log(9 * 0.5) - 4)
    assert stan_function("log_prior")(x=7.0, prior=[1.0, 3]) == pytest.approx(-2)
    assert stan_function("least_prior")()[1] > 0
    found = stan_function("pack_spectrum")(sizes=[2.0, 5], clusters=[4.0, 1], min_count=2.0)
    np.testing.assert_array_equal(found, [[2, 4], [5, 1]])
    found = stan_function("log_size_factor")(sizes=[1e12], sigma=0.25)
    with mp.workdps(40):
        expected = mp.loggamma(10**12 - mp.mpf(0.25)) - mp.loggamma(10**12 + 1) - mp.loggamma(0.75)
    assert found == pytest.approx(float(expected), abs=1e-12)
