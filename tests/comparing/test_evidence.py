import exact
import numpy as np
import pytest
from support import quiet_fit

import dplstan as dpl
from dplstan.data.compression import compress

COUNTS = (9, 4, 2, 2, 1, 1, 1)


@pytest.mark.parametrize("model", ["pitman_yor", "stable"])
def test_the_evidence_matches_quadrature_of_the_partition_probability(model):
    fit = quiet_fit(list(COUNTS), model, priors="paper", seed=1)
    nodes, weights = np.polynomial.hermite_e.hermegauss(20)
    weights /= weights.sum()
    thetas = np.exp(nodes) if model == "pitman_yor" else np.zeros(20)
    table = [
        [exact.pitman_yor_probability(COUNTS, 1 / (1 + np.exp(-x)), t) for t in thetas]
        for x in nodes
    ]
    found = fit.evidence()
    assert found.se < 0.02
    assert found.log_evidence == pytest.approx(
        np.log(weights @ np.array(table, float) @ weights), abs=4 * found.se
    )


@pytest.mark.slow
def test_a_cut_pitman_yor_has_the_evidence_of_the_ggp_that_it_nearly_is(moby):
    ggp, pitman_yor = (dpl.fit(moby, model, min_count=2, seed=1) for model in ("ggp", "pitman_yor"))
    assert pitman_yor.evidence().log_evidence == pytest.approx(ggp.evidence().log_evidence, abs=0.1)


@pytest.mark.slow
def test_the_standard_error_is_honest(small):
    values, errors = np.array([dpl.fit(small, "ggp", seed=seed).evidence() for seed in range(15)]).T
    assert 0.5 < values.std(ddof=1) / errors.mean() < 2


@pytest.mark.parametrize(
    ("process", "ratio"),
    [(dpl.BetaPrime(0.2, 1.2), 4), (dpl.GGPInverseGamma(0.3, 1.2, 1, 0.1, 20), 1.4)],
)
def test_compression_keeps_the_log_likelihood(process, ratio):
    data = dpl.datasets.load("weblinks")
    short = compress(data, ratio)
    full = np.log(process.expected_spectrum(data.sizes, 6)) @ data.clusters
    assert np.log(process.expected_spectrum(short.sizes, 6)) @ short.weights == pytest.approx(
        full, abs=1e-2, rel=0
    )
