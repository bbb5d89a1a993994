import exact
import numpy as np
import pytest
from scipy import special, stats
from support import needs_shared, reference

import dplstan as dpl

CASES = [
    (dpl.GBFRY(0.3, 1.2, 5, c=2.5), exact.gbfry(0.3, 1.2, 5, 2.5)),
    (dpl.GBFRY(0, 0.7, 5), exact.gbfry(0, 0.7, 5)),
    (dpl.GBFRY(-1.5, 0.4, 5, c=0.3), exact.gbfry(-1.5, 0.4, 5, 0.3)),
    (dpl.BetaPrime(0.6, 3, 5, c=2.5), exact.beta_prime(0.6, 3, 5, 2.5)),
    (dpl.BetaPrime(0, 0.7, 5), exact.beta_prime(0, 0.7, 5)),
    (dpl.BetaPrime(-1.5, 0.4, 5, c=0.3), exact.beta_prime(-1.5, 0.4, 5, 0.3)),
    (dpl.GGP(0.4, 5, zeta=0.2), exact.ggp(0.4, 5, 0.2)),
    (dpl.GGP(0, 5), exact.ggp(0, 5)),
    (dpl.GGP(-2, 5), exact.ggp(-2, 5)),
    (dpl.Stable(0.4, 5), exact.ggp(0.4, 5, 0)),
    (dpl.Lognormal(1.5, 5), exact.lognormal(1.5, 5)),
    (dpl.NegativeBinomial(0.4, 5), exact.gamma(0.4, 5)),
]


@pytest.mark.parametrize(
    ("process", "density"), CASES, ids=lambda p: repr(p)[:40] * (not callable(p))
)
@pytest.mark.slow
def test_processes_match_mpmath(process, density):
    assert process.levy_density(0.7) == pytest.approx(float(density(0.7)), rel=1e-10)
    assert process.tail(0.05) == pytest.approx(exact.tail(density, 0.05), rel=1e-7)
    assert process.psi(30) == pytest.approx(exact.psi(density, 30), rel=1e-7)
    assert process.psi(30, min_count=3) == pytest.approx(exact.psi(density, 30, 3), rel=1e-7)
    assert process.expected_spectrum(40, 30) == pytest.approx(exact.mu(density, 40, 30), rel=1e-7)
    kappa = exact.mu(density, 3, 30) * 6 / 30**3
    assert process.kappa(3, 30) == pytest.approx(kappa, rel=1e-7)


@pytest.mark.parametrize(
    ("kind", "heavy"),
    [
        (dpl.GGPPareto, exact.pareto),
        (dpl.GGPGeneralizedPareto, exact.generalized_pareto),
        (dpl.GGPInverseGamma, exact.inverse_gamma),
    ],
)
@pytest.mark.parametrize("u", [0.02, 30])
@pytest.mark.slow
def test_mixtures_match_mpmath(kind, heavy, u):
    process = kind(sigma=0.3, tau=2.2, eta=5, beta=70, scale=3)

    def density(w):
        return exact.ggp(0.3, 5)(w) + 70 * heavy(2.2, 3)(w)

    for m in (1, 2, 85, 10**5):
        expected = exact.mu(density, m, u, [3])
        assert process.expected_spectrum(m, u) == pytest.approx(expected, rel=1e-6, abs=0)
    for cut in (1, 3):
        assert process.psi(u, min_count=cut) == pytest.approx(exact.psi(density, u, cut, [3]), 1e-6)


@needs_shared
def test_numpy_matches_the_reference_likelihood():
    for model, sigma, tau, u, *expected in reference("likelihood").itertuples(index=False):
        process = {"gbfry": dpl.GBFRY, "beta_prime": dpl.BetaPrime}[model](sigma, tau)
        found = [process.psi(u), *process.expected_spectrum([1, 2, 10, 1e3, 1e6, 1e9], u)]
        np.testing.assert_allclose(np.log(found), expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("seed", range(25))
def test_the_expected_spectrum_adds_up_to_psi(seed):
    rng = np.random.default_rng(seed)
    sigma, delta, u = rng.uniform(-1, 0.98), np.exp(rng.normal()), np.exp(4 * rng.normal())
    tau, first = max(sigma, 0) + delta, int(rng.choice([1, 7, 10**6]))
    for process in (
        dpl.GBFRY(sigma, tau),
        dpl.BetaPrime(sigma, tau),
        dpl.GGP(sigma, zeta=1 / first),
        dpl.Lognormal(3 * delta, 1),
        dpl.NegativeBinomial(delta**3, 1),
    ):
        head = process.expected_spectrum(first + np.arange(300), u).sum()
        rest = process.psi(u, min_count=first + 300)
        assert head + rest == pytest.approx(process.psi(u, min_count=first), rel=1e-8, abs=1e-290)


@pytest.mark.parametrize(
    "process",
    [
        dpl.GBFRY(0.4, 1.5, 3, c=2),
        dpl.BetaPrime(0.4, 1.5, 3, c=2),
        dpl.BetaPrime(-0.5, 1.5, 3),
        dpl.GGPInverseGamma(0.4, 1.5, 3, 10),
        dpl.ScaledGGP(dpl.GGP(0.4, 3, zeta=2), stats.weibull_min(1.5, scale=3)),
        dpl.Stable(0.4),
    ],
)
def test_the_tail_has_both_asymptotes(process):
    assert process.tail(1e-14) == pytest.approx(process.tail_near_zero(1e-14), rel=1e-4)
    assert process.tail(1e7) == pytest.approx(process.tail_near_infinity(1e7), rel=1e-4, abs=0)


def test_a_finite_process_has_eta_atoms_and_its_own_tail():
    for process, far in [(dpl.Lognormal(2, 7), np.exp(60)), (dpl.NegativeBinomial(1.5, 7), 500)]:
        assert process.tail(1e-30) == pytest.approx(process.tail_near_zero(1e-30))
        assert process.tail(far) / process.tail_near_infinity(far) == pytest.approx(1, abs=0.002)
        assert not process.limit_proportions([1, 2]).any()
        assert 0 < np.count_nonzero(process.largest_weights(40, seed=1)) < 20


def test_the_gamma_process_has_a_logarithmic_head_and_an_exponential_tail():
    process = dpl.GGP(0, 3, zeta=2)
    assert process.tail(1e-200) / process.tail_near_zero(1e-200) == pytest.approx(1, abs=0.005)
    assert process.tail(200) / process.tail_near_infinity(200) == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize("kind", [dpl.GBFRY, dpl.BetaPrime])
def test_the_crossover_is_where_the_asymptotes_of_mu_meet(kind):
    process, u = kind(0.3, 1.4, c=2), 1e9
    m = np.array([1e4, 1e15])  # far below and far above the crossover
    rare, common = process.expected_spectrum(m, u) * m ** np.array([1.3, 2.4])
    assert process.crossover(u) == pytest.approx((common / rare) ** (1 / 1.1), rel=1e-3)


def test_limit_proportions_are_the_limit_of_the_spectrum():
    process, j = dpl.GBFRY(0.4, 2), np.arange(1, 6)
    shares = process.expected_spectrum(j, 1e20) / process.psi(1e20)
    np.testing.assert_allclose(process.limit_proportions(j), shares, rtol=1e-6)
    assert not dpl.GGP(-1).limit_proportions(j).any()


@pytest.mark.parametrize(("sigma", "theta"), [(0.4, 2.0), (0, 0.7), (0.6, -0.5)])
def test_pitman_yor_means_match_enumeration(sigma, theta):
    chances = {p: float(exact.pitman_yor_probability(p, sigma, theta)) for p in exact.partitions(9)}
    process = dpl.PitmanYor(sigma, theta)
    assert process.expected_items(9) == pytest.approx(sum(len(p) * c for p, c in chances.items()))
    expected = [sum(p.count(m) * c for p, c in chances.items()) for m in range(1, 11)]
    np.testing.assert_allclose(process.expected_spectrum(np.arange(1, 11), 9), expected)


class TestThePapersClaims:
    sigma, tau, c = 0.3, 1.7, 2.5
    w = np.geomspace(1e-4, 1e4, 9)

    def assert_same(self, one, other):
        np.testing.assert_allclose(one.levy_density(self.w), other.levy_density(self.w), rtol=1e-7)
        assert one.psi(20) == pytest.approx(other.psi(20), rel=1e-7)

    def test_beta_scaling_gives_gbfry(self):
        base = dpl.GGP(self.sigma, self.c ** (self.tau - self.sigma) / self.tau, zeta=self.c)
        scaled = dpl.ScaledGGP(base, stats.beta(self.tau, 1))
        self.assert_same(scaled, dpl.GBFRY(self.sigma, self.tau, c=self.c))

    def test_gamma_scaling_gives_beta_prime(self):
        base = dpl.GGP(self.sigma, special.gamma(self.tau) / self.c**self.tau)
        scaled = dpl.ScaledGGP(base, stats.gamma(self.tau, scale=1 / self.c))
        self.assert_same(scaled, dpl.BetaPrime(self.sigma, self.tau, c=self.c))

    def test_beta_prime_is_the_transformed_stable_beta_process(self):
        p = self.w / (self.c + self.w)
        factor = special.gamma(self.tau - self.sigma) / special.gamma(1 - self.sigma)
        stable_beta = factor / self.c**self.tau * p ** (-1 - self.sigma) * (1 - p) ** (self.tau - 1)
        density = dpl.BetaPrime(self.sigma, self.tau, c=self.c).levy_density(self.w)
        np.testing.assert_allclose(density, stable_beta * self.c / (self.c + self.w) ** 2)

    @pytest.mark.parametrize(
        "process", [dpl.GBFRY(0.5, 2), dpl.BetaPrime(0.7, 1), dpl.GGP(0.5), dpl.PitmanYor(0.5, 1)]
    )
    def test_small_weights_fall_as_a_power_of_their_rank(self, process):
        weights = process.largest_weights(100_000, seed=1)
        assert np.all(np.diff(weights) <= 0)
        slope = np.log(weights[-1] / weights[4999]) / np.log(20)
        assert slope == pytest.approx(-1 / process.sigma, rel=0.02)

    @pytest.mark.parametrize(
        ("process", "tau"),
        [
            (dpl.Stable(0.4), 0.4),
            (dpl.GBFRY(0.2, 1.5, 1e9), 1.5),
            (dpl.BetaPrime(0.2, 1.5, 1e9), 1.5),
        ],
    )
    def test_ratios_of_the_largest_follow_the_beta_law(self, process, tau):
        rng = np.random.default_rng(1)
        weights = np.array([process.largest_weights(5, seed=rng) for _ in range(600)])
        ratios = (weights[:, 4] / weights[:, 1]) ** tau
        assert stats.kstest(ratios, stats.beta(2, 3).cdf).pvalue > 0.001


@pytest.mark.slow
def test_the_largest_weight_has_the_law_that_the_tail_implies():
    rng = np.random.default_rng(2)
    for process in (
        dpl.GBFRY(-0.5, 1, 30),
        dpl.GGP(0, 2),
        dpl.GGPGeneralizedPareto(0.3, 1, 5, 2),
        dpl.Lognormal(0.01, 1e6),
        dpl.NegativeBinomial(0.01, 1e3),
    ):
        largest = [process.largest_weights(1, seed=rng)[0] for _ in range(400)]
        assert stats.kstest(np.exp(-process.tail(largest)), "uniform").pvalue > 0.001


@pytest.mark.slow
def test_the_largest_probability_of_a_dirichlet_process_is_golombs_constant():
    rng = np.random.default_rng(3)
    largest = [dpl.PitmanYor(0, 1).largest_weights(1, seed=rng)[0] for _ in range(300)]
    assert np.mean(largest) == pytest.approx(0.62433, abs=4 * 0.192 / np.sqrt(300))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: dpl.GBFRY(1, 2), "sigma must be below 1"),
        (lambda: dpl.GBFRY(0.5, 0.4), "tau must be above both 0 and sigma"),
        (lambda: dpl.BetaPrime(-1, -0.5), "tau must be above both 0 and sigma"),
        (lambda: dpl.BetaPrime(0.5, 1, eta=np.nan), "eta must be positive"),
        (lambda: dpl.GBFRY("0.5", 1), "sigma must be"),
        (lambda: dpl.GGP(0, zeta=0), r"in \(0, 1\) for a stable process"),
        (lambda: dpl.PitmanYor(0.5, -0.5), "theta must be above -sigma"),
        (lambda: dpl.PitmanYor(-0.1, 1), r"sigma must be in \[0, 1\)"),
        (lambda: dpl.ScaledGGP(dpl.GGP(0.5), stats.norm()), "on the positive numbers"),
        (lambda: dpl.ScaledGGP(dpl.GGP(0.5), stats.gamma(0.3)), "tau above sigma"),
        (lambda: dpl.Lognormal(0, 10), "spread must be positive"),
        (lambda: dpl.NegativeBinomial(-1, 10), "shape must be positive"),
        (lambda: dpl.GGP(0.5).psi(-1), "u must be positive"),
    ],
)
def test_bad_parameters_name_the_valid_range(make, message):
    with pytest.raises(dpl.InputError, match=message):
        make()
