"""The Stan library for Lévy densities, against the closed forms of the processes and mpmath."""

import mpmath
import numpy as np
import pytest
import stanli
from scipy import integrate, special, stats

import dplstan as dpl
from dplstan.models.catalogue import SIGNED
from dplstan.models.processes import Tabulated
from dplstan.sampling.engines.embedded import Density
from dplstan.sampling.programs import source_of


def library(file, name):
    source = f"functions {{\n#include levy/{file}.stanfunctions\n}}\nmodel {{}}"
    return stanli.Function(name, mir=stanli.stan_to_mir(source, include_paths=dpl.stan_path()))


def exact_log_likelihood(process, u, data):
    psi, k = process.psi(u, min_count=data.min_count), data.k
    total = data.clusters @ np.log(process.expected_spectrum(data.sizes, u) / psi)
    total += special.gammaln(k) - special.gammaln(data.clusters + 1.0).sum()
    sd = np.sqrt(100 + special.polygamma(1, k))
    total += stats.norm.logpdf(special.digamma(k) - np.log(psi), 0, sd)
    return total + np.log(data.n) * (data.min_count == 1)


@pytest.mark.parametrize("name", SIGNED)
@pytest.mark.parametrize("min_count", [1, 3, 40])
def test_the_likelihood_is_that_of_the_process_on_both_sides_of_zero(moby, name, min_count):
    spec, data = SIGNED[name], moby.cut(min_count)
    block = dpl.stan_data(data, name) | {"refinement": 2}
    joint, prior = (Density(source_of(spec), block | {"prior_only": x}) for x in (0, 1))
    at_zero = np.log(np.expm1(20 * np.log(2 * 21 / 22))) / 20
    for t, sigma_is in [(0.1, "negative"), (at_zero, "zero"), (2.0, "positive")]:
        sigma = 1 - 1 / np.expm1(np.log(22 / 21) + np.logaddexp(0, 20 * t) / 20)
        sigma = 0.0 if sigma_is == "zero" else sigma
        assert (sigma < 0, sigma > 0) == (sigma_is == "negative", sigma_is == "positive")
        values = {"sigma": sigma, "tau": max(sigma, 0) + np.exp(-0.2), "eta": 1.0}
        bend = 9.5 if name == "ggp_signed" else 2.0
        point = np.array([t, bend] if name == "ggp_signed" else [t, -0.2, bend])
        log_u = bend - np.log1p(-sigma) + np.log1p(values["tau"]) * (name == "beta_prime_signed")
        log_u += 1.3 * np.tanh(0.5 / (1 - sigma)) * (name != "ggp_signed")
        top = np.log(data.largest)
        stand_in = stats.norm.logpdf(log_u, top / 2, 1 + top / 3)
        found = joint.gradient(point)[0] - prior.gradient(point)[0] + stand_in
        exact = exact_log_likelihood(spec.build(values), np.exp(log_u), data)
        assert found == pytest.approx(exact, abs=0.005)


@pytest.mark.parametrize("shape", [0.05, 1.3, 12.0])
def test_the_incomplete_gamma_function(shape):
    log_w = np.arange(-30, 9, 0.2)
    found = library("incomplete_gamma", "log_lower_gamma_sorted")(a=shape, log_w=log_w)
    exact = [float(mpmath.log(mpmath.gammainc(shape, 0, mpmath.exp(x)))) for x in log_w]
    assert found == pytest.approx(exact, abs=1e-6)


def test_the_incomplete_gamma_function_of_a_large_shape_where_the_items_are():
    log_w = np.arange(-30, 3, 0.2)
    found = library("incomplete_gamma", "log_lower_gamma_sorted")(a=200.0, log_w=log_w)
    exact = [float(mpmath.log(mpmath.gammainc(200, 0, mpmath.exp(x)))) for x in log_w]
    assert found == pytest.approx(exact, abs=1e-6)


def test_the_prior_of_a_signed_sigma_keeps_its_law_in_the_free_coordinate():
    log_prior = library("signed_sigma", "signed_log_prior")
    at_zero = np.log(np.expm1(20 * np.log(2 * 21 / 22))) / 20

    def density(t):
        return np.exp(log_prior(t=t, prior=np.array([0.3, 0.8])))

    law = stats.norm(0.3, 0.8)
    assert integrate.quad(density, -2, 8, points=[0, 1])[0] == pytest.approx(1, abs=1e-6)
    assert integrate.quad(density, at_zero, 8)[0] == pytest.approx(law.cdf(0) / law.cdf(np.log(21)))


@pytest.mark.parametrize("sigma", [-1.5, 0.0, 0.8])
def test_a_tabulated_process_is_the_one_that_it_tabulates(sigma):
    exact, log_w = dpl.BetaPrime(sigma, 1.2, 300), np.arange(-22, 18, 0.2)
    table = Tabulated(log_w, np.log(exact.levy_density(np.exp(log_w))) + log_w)
    m, w = np.array([1, 2, 50, 4000]), np.array([1e-12, 0.01, 3, 1e10])
    assert table.tail(w) == pytest.approx(exact.tail(w), rel=1e-3)
    assert table.expected_spectrum(m, 20) == pytest.approx(exact.expected_spectrum(m, 20), rel=1e-3)
    assert table.psi(20, min_count=m) == pytest.approx(exact.psi(20, min_count=m), rel=1e-3)
    items = [[dpl.simulate(one, 2000, seed=i).k for i in range(60)] for one in (table, exact)]
    assert stats.mannwhitneyu(*items).pvalue > 0.001
