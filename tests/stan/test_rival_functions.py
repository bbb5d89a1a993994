"""mu and psi of the lognormal and the negative binomial, in Stan and in numpy, against mpmath."""

import exact
import mpmath as mp
import numpy as np
import pytest
from support import stan_function

import dplstan as dpl

SIZES = np.array([*range(1, 17), 17, 40, 1e3, 1e6, 1e9])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spread", "log_u"), [(0.05, 1.0), (0.05, 20.7), (0.6, -3.0), (3.0, -5.0), (10, -70), (10, 15)]
)
def test_the_lognormal_matches_mpmath(spread, log_u):
    process, u, at = dpl.Lognormal(spread, 1), np.exp(log_u), {"spread": spread, "log_u": log_u}
    in_stan = stan_function("lognormal_log_mu")(sizes=SIZES, **at)
    in_numpy = process._log_mu(SIZES, log_u)
    for row in (0, 1, 15, 16, 18, 20):  # on both sides of the change from a rule to a series
        expected = exact.poisson_lognormal(SIZES[row], log_u, spread)
        assert in_numpy[row] == pytest.approx(expected, abs=1e-8, rel=1e-11)
        assert in_stan[row] == pytest.approx(expected, abs=1e-8 if row < 16 else 1e-6, rel=1e-11)
    for cut in (1.0, 5.0, max(round(u), 2.0)):
        expected = exact.poisson_lognormal(cut, log_u, spread, at_least=True)
        found = stan_function("lognormal_log_psi")(min_count=float(cut), **at)
        assert found == pytest.approx(expected, abs=1e-8)
        assert np.log(process.psi(u, min_count=cut)) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(("shape", "u"), [(1e-8, 3e4), (0.02, 1e25), (0.7, 0.01), (300.0, 0.1)])
def test_the_negative_binomial_matches_mpmath(shape, u):
    process, at = dpl.NegativeBinomial(shape, 1), {"shape": shape, "log_u": np.log(u)}
    with mp.workdps(80):
        k, p = mp.mpf(shape), mp.mpf(u) / (1 + mp.mpf(u))
        log_mu = [
            mp.log(mp.binomial(m + k - 1, m)) + m * mp.log(p) + k * mp.log(1 - p)
            for m in map(mp.mpf, SIZES)
        ]
        log_psi = {b: mp.log(mp.betainc(b, k, 0, p, regularized=True)) for b in (1.0, 2.0, 40.0)}
    in_stan = stan_function("negative_binomial_log_mu")(sizes=SIZES, **at)
    for found in (in_stan, process._log_mu(SIZES, np.log(u))):
        np.testing.assert_allclose(found, np.array(log_mu, float), rtol=1e-11, atol=1e-10)
    for cut, expected in log_psi.items():
        found = stan_function("negative_binomial_log_psi")(min_count=cut, **at)
        assert found == pytest.approx(float(expected), abs=1e-8)
        assert np.log(process.psi(u, min_count=cut)) == pytest.approx(float(expected), abs=1e-8)


def test_stan_and_numpy_agree_on_psi_at_any_cut():
    rng = np.random.default_rng(1)
    lognormal, binomial = (
        stan_function(f"{m}_log_psi") for m in ("lognormal", "negative_binomial")
    )
    for _ in range(100):
        cut, z = rng.choice([1.0, 2, 30, 1e3, 5e6]), rng.uniform(-4, 4)
        spread, shape = np.exp(rng.uniform([-4, -12], [3, 7]))
        log_u = np.log(cut) + z * np.hypot(spread, cut**-0.5)
        expected = np.log(dpl.Lognormal(spread, 1).psi(np.exp(log_u), min_count=cut))
        found = lognormal(spread=spread, log_u=log_u, min_count=cut)
        assert found == pytest.approx(expected, abs=1e-9)
        log_u = np.log(cut / (1 + shape)) + z * np.sqrt(1 / cut + 1 / (1 + shape))
        expected = np.log(dpl.NegativeBinomial(shape, 1).psi(np.exp(log_u), min_count=cut))
        found = binomial(shape=shape, log_u=log_u, min_count=cut)
        assert found == pytest.approx(expected, abs=1e-7)
