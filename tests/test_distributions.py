import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, special, stats
from support import stan_program

import dplstan as dpl
from dplstan.distributions import bfry, gbfry

SHAPES = [(0.6, 0.4), (3.0, 2.5), (0.05, 7.0), (40.0, 0.1)]


def exact_logs(w, kappa, alpha):
    """log density, CDF and survival function, from W = X / Y by integrating over Y."""
    with mp.workdps(30):
        density = alpha * mp.mpf(w) ** (-1 - alpha) * mp.gammainc(kappa + alpha, 0, w)
        marks = sorted({0, 1, *(min(mp.mpf(x) / w, 1) ** alpha for x in (0.01, 1, 10, 40, 200))})
        scale = mp.gammainc(kappa, 0, w, regularized=True)
        cdf = scale * mp.quad(
            lambda v: mp.gammainc(kappa, 0, w * v ** (1 / mp.mpf(alpha)), regularized=True) / scale,
            marks,
        )
        return [float(mp.log(x)) for x in (density / mp.gamma(kappa), cdf, 1 - cdf)]


@pytest.mark.slow
@pytest.mark.parametrize(("kappa", "alpha"), SHAPES)
def test_scipy_and_stan_match_mpmath(kappa, alpha):
    law = gbfry(kappa, alpha)
    programs = [
        stan_program(
            f"parameters {{ vector[3] x; }} model {{ target += gbfry_{f}(x[1] | x[2], x[3]); }}"
        )
        for f in ("lpdf", "lcdf", "lccdf")
    ]
    for w in (1e-5, 0.8, 30.0, 300.0):
        expected = exact_logs(w, kappa, alpha)
        np.testing.assert_allclose(
            [law.logpdf(w), law.logcdf(w), law.logsf(w)], expected, atol=1e-8
        )
        x = np.array([w, kappa, alpha])
        for program, value, f in zip(
            programs, expected, (gbfry.logpdf, gbfry.logcdf, gbfry.logsf), strict=True
        ):
            found, gradient = program.log_prob_grad(x)
            assert found == pytest.approx(value, abs=1e-8)
            slopes = [(f(*x + h) - f(*x - h)) / 2e-5 for h in 1e-5 * np.diag(x)]
            np.testing.assert_allclose(gradient * x, slopes, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize(("kappa", "alpha"), SHAPES)
def test_quantiles_invert_and_draws_follow_the_cdf(kappa, alpha):
    law, p = gbfry(kappa, alpha), np.array([1e-10, 0.01, 0.5, 0.99])
    np.testing.assert_allclose(law.cdf(law.ppf(p)), p, rtol=1e-8)
    np.testing.assert_allclose(law.sf(law.isf(p)), p, rtol=1e-8)
    assert stats.kstest(law.rvs(3000, random_state=1), law.cdf).pvalue > 0.001


def test_stan_draws_follow_the_cdf():
    program = stan_program(
        "parameters { real z; } model { z ~ std_normal(); } "
        "generated quantities { real w = gbfry_rng(2, 0.7); }"
    )
    draws = program.sample(warmup=20, samples=700, seed=1, refresh=0)["w"]
    assert stats.kstest(draws, gbfry(2, 0.7).cdf).pvalue > 0.001


def test_moments_are_finite_only_below_alpha():
    law = gbfry(1.5, 2.5)
    for order in (1, 2):
        expected = integrate.quad(lambda w, k=order: w**k * law.pdf(w), 0, np.inf)[0]
        assert law.moment(order) == pytest.approx(expected, rel=1e-6)
    assert law.moment(3) == gbfry(1, 1.5).var() == gbfry(1, 0.5).mean() == np.inf


def test_bfry_is_the_special_case():
    w = np.array([0.01, 1, 50])
    np.testing.assert_allclose(bfry(0.3).pdf(w), 0.3 / special.gamma(0.7) * w**-1.3 * -np.expm1(-w))
    with pytest.raises(dpl.InputError, match=r"in \(0, 1\)"):
        bfry(1)
