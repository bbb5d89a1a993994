from collections import Counter
from itertools import combinations

import exact
import numpy as np
import pytest
from scipy import special, stats

import dplstan as dpl
from dplstan.models.processes.sampling import Atoms, sample_at_time, sample_of_size


def as_partition(data):
    return tuple(np.repeat(data.sizes, data.clusters)[::-1].tolist())


def assert_distributed_as(draws, chances):
    assert sum(chances.values()) == pytest.approx(1, abs=1e-5)
    seen = Counter(draws)
    expected = np.array(list(chances.values()))
    expected *= len(draws) / expected.sum()
    assert stats.chisquare([seen[key] for key in chances], expected).pvalue > 0.001


@pytest.mark.parametrize(("sigma", "theta"), [(0.5, 1.5), (0.7, -0.4), (0, 1.2), (0.3, 0)])
@pytest.mark.slow
def test_small_pitman_yor_samples_have_the_exact_partition_law(sigma, theta):
    rng = np.random.default_rng(1)
    process = dpl.PitmanYor(sigma, theta) if theta else dpl.Stable(sigma)
    draws = [as_partition(dpl.simulate(process, 5, seed=rng)) for _ in range(1000)]
    chances = {p: float(exact.pitman_yor_probability(p, sigma, theta)) for p in exact.partitions(5)}
    assert_distributed_as(draws, chances)


@pytest.mark.parametrize(
    "process",
    [
        dpl.GBFRY(0.3, 0.8, 2),
        dpl.BetaPrime(0.6, 2, 1.5, c=3),
        dpl.GGP(0.2, 1),
        dpl.GBFRY(-0.7, 1, 1.5),
        dpl.GGPPareto(0.4, 1.5, 1, 1.5, 0.5),
        dpl.Lognormal(1.5, 3),
        dpl.NegativeBinomial(0.7, 2),
    ],
    ids=repr,
)
@pytest.mark.slow
def test_small_samples_have_the_exact_partition_law(process):
    """The law comes from integrating the Poisson likelihood over u; the simulator uses no mu."""
    n, log_u = 4, np.arange(-40, 60, 0.25)
    mu = {m: process.expected_spectrum(m, np.exp(log_u)) for m in range(1, n + 1)}
    chances = {}
    for partition in exact.partitions(n):
        terms = [mu[m] ** k / special.factorial(k) for m, k in Counter(partition).items()]
        density = n * np.prod(terms, axis=0) * np.exp(-process.psi(np.exp(log_u)))
        chances[partition] = 0.25 * density.sum() / -np.expm1(-process.tail(1e-200))
    rng = np.random.default_rng(2)
    assert_distributed_as(
        [as_partition(dpl.simulate(process, n, seed=rng)) for _ in range(800)], chances
    )


@pytest.mark.parametrize(
    ("sigma", "theta", "n"), [(0.5, 400, 10**5), (0.9, 5, 10**7), (0, 30, 10**4)]
)
@pytest.mark.slow
def test_pitman_yor_has_its_closed_form_mean(sigma, theta, n):
    rng = np.random.default_rng(3)
    k = [dpl.simulate(dpl.PitmanYor(sigma, theta), n, seed=rng).k for _ in range(150)]
    if sigma:
        mean = theta / sigma * (special.poch(theta + n, sigma) / special.poch(theta, sigma) - 1)
    else:
        mean = np.sum(theta / (theta + np.arange(n)))
    assert stats.ttest_1samp(k, mean).pvalue > 0.001


@pytest.mark.parametrize(
    "process",
    [
        dpl.GBFRY(0.6, 4, 1e8),
        dpl.BetaPrime(0.1, 5, 1e7),
        dpl.GGPInverseGamma(0.3, 6, 1e7, 1e7, 9),
        dpl.Lognormal(1.2, 3e8),
        dpl.Lognormal(0.02, 1e8),
        dpl.NegativeBinomial(1e-4, 1e12),
    ],
    ids=repr,
)
def test_a_vast_sample_has_the_expected_spectrum(process):
    n = 2 * 10**9
    data = dpl.simulate(process, n, seed=4)
    assert data.n == n
    u = n / (process.expected_spectrum(1, 1e-9) / 1e-9)  # n over the mean total weight
    mu = process.expected_spectrum(data.sizes[:150], u)
    assert np.abs((data.clusters[:150] - mu) / np.sqrt(mu)).max() < 4.5
    assert data.k == pytest.approx(process.psi(u), rel=1e-3)


@pytest.mark.parametrize(
    "process",
    [
        dpl.GBFRY(0.95, 1.1, 3),
        dpl.BetaPrime(-1, 9, 3),
        dpl.GGP(0.3, 3),
        dpl.Lognormal(0.05, 3),
        dpl.Lognormal(10, 3),
        dpl.NegativeBinomial(1e-5, 3),
        dpl.NegativeBinomial(20, 3),
    ],
)
@pytest.mark.parametrize("u", [1e-6, 50, 1e5])
def test_the_light_atoms_quadrature_is_accurate(process, u):
    """The one approximation in the simulator: with a high floor, its means must be mu_m."""
    atoms = Atoms(process, np.random.default_rng(0))
    atoms.floor = np.log(3000 / u)
    mu = process.expected_spectrum(np.arange(1, 2001), u)
    np.testing.assert_allclose(
        atoms.light_means(np.log(u))[:2000], mu, rtol=1e-7, atol=1e-12 * mu.max()
    )


@pytest.mark.parametrize("cut", [1, 10, 3000, 10**7])
@pytest.mark.parametrize("process", [dpl.BetaPrime(0.4, 1.2, 100), dpl.Lognormal(2, 300)], ids=repr)
def test_samples_at_a_fixed_time_are_poisson(process, cut):
    u, rng = 5.0 * cut, np.random.default_rng(5)
    edges = cut * np.array([1, 2, 8, 100, 10**8])
    total = sum(
        np.histogram(sizes, edges, weights=clusters)[0]
        for sizes, clusters in (sample_at_time(process, np.log(u), cut, rng) for _ in range(100))
    )
    expected = -100 * np.diff(process.psi(u, min_count=edges))
    assert np.abs((total - expected) / np.sqrt(expected)).max() < 4


@pytest.mark.slow
@pytest.mark.parametrize(
    "process", [dpl.Lognormal(2.5, 40), dpl.NegativeBinomial(0.05, 300)], ids=repr
)
def test_a_finite_process_gives_the_same_samples_by_both_routes(process):
    """Few atoms are all drawn, and many go through the general simulator."""
    rng = np.random.default_rng(7)
    whole = [dpl.simulate(process, 500, seed=rng).k for _ in range(1000)]
    general = [sample_of_size(process, 500, rng)[1].sum() for _ in range(200)]
    assert stats.ttest_ind(whole, general).pvalue > 0.001


def test_a_finite_process_is_conditioned_on_having_an_atom():
    assert dpl.simulate(dpl.Lognormal(1, 1e-9), 50, seed=1) == dpl.Spectrum([50], [1])


@pytest.mark.slow
def test_the_general_constructions_simulate_like_their_named_cases():
    rng = np.random.default_rng(6)
    pairs = [
        (dpl.ScaledGGP(dpl.GGP(0.3, 10), stats.beta(2, 1)), dpl.GBFRY(0.3, 2, 20)),
        (
            dpl.GGPMixture(dpl.GGP(0.3, 10), 5, stats.lomax(2)),
            dpl.GGPGeneralizedPareto(0.3, 2, 10, 5),
        ),
    ]
    for general, named in pairs:
        k = [
            [dpl.simulate(p, 200, seed=rng).k for _ in range(size)]
            for p, size in [(general, 12), (named, 100)]
        ]
        assert stats.ttest_ind(*k).pvalue > 0.001


@pytest.mark.parametrize("seed", range(30))
def test_any_sample_has_exactly_n_observations(seed):
    rng = np.random.default_rng(seed)
    sigma, n = rng.uniform(-0.5, 0.99), round(10 ** rng.uniform(0, 10))
    kind = (dpl.GBFRY, dpl.BetaPrime)[seed % 2]
    process = kind(sigma, max(sigma, 0) + 10 ** rng.uniform(-1.5, 1), 10 ** rng.uniform(0, 6))
    data = dpl.simulate(process, n, seed=seed)
    assert data.n == n
    assert data == dpl.simulate(process, n, seed=seed)


def test_thinning_matches_enumeration():
    tokens = "aaaabbcde"
    subsets = [tuple(sorted(Counter(c).values(), reverse=True)) for c in combinations(tokens, 4)]
    chances = {key: count / len(subsets) for key, count in Counter(subsets).items()}
    rng, data = np.random.default_rng(7), dpl.Spectrum.from_tokens(tokens.replace("", " ").split())
    assert_distributed_as([as_partition(dpl.thin(data, 4, seed=rng)) for _ in range(2000)], chances)


def test_thinning_a_vast_spectrum_is_binomial():
    data = dpl.Spectrum([1, 40], [10**9, 10**7])
    thinned = dpl.thin(data, data.n // 4, seed=8)
    expected = 1e7 * stats.binom.pmf(thinned.sizes, 40, 0.25) + 0.25e9 * (thinned.sizes == 1)
    assert thinned.n == data.n // 4
    assert np.abs((thinned.clusters - expected) / np.sqrt(expected + 1)).max() < 4.5


def test_a_multigraph_reads_back_and_has_independent_ends(tmp_path):
    edges = dpl.simulate_multigraph(dpl.GBFRY(0.3, 1.5, 20), 20_000, seed=9)
    np.savetxt(
        tmp_path / "graph.csv", edges, fmt="%d", delimiter=",", header="source,target", comments=""
    )
    assert dpl.read(tmp_path / "graph.csv") == dpl.Spectrum.from_tokens(edges[:, 0].tolist())
    loops = 20_000 * np.sum((np.bincount(edges.ravel()) / 40_000) ** 2)
    assert abs(np.sum(edges[:, 0] == edges[:, 1]) - loops) < 4 * np.sqrt(loops)


@pytest.mark.parametrize("n", [0, 2.5, "10", 1e30])
def test_a_bad_sample_size_is_refused(n):
    with pytest.raises(dpl.InputError, match="n must be"):
        dpl.simulate(dpl.GGP(0.5), n)
