import numpy as np
import pytest
from scipy import stats
from support import quiet_fit

import dplstan as dpl
from dplstan.comparing.replicates import reweighted_ks


@pytest.mark.parametrize("seed", range(20))
def test_ks_matches_its_definition(seed):
    rng = np.random.default_rng(seed)
    data, replicate = (np.minimum(rng.zipf(1.7, 40), 300) + rng.integers(3) for _ in range(2))
    x = np.arange(max(data.min(), replicate.min()), min(data.max(), replicate.max()) + 1)
    s, p = (np.mean(counts[:, None] <= x, axis=0) for counts in (data, replicate))
    s, p = s[p < 1], p[p < 1]
    found = reweighted_ks(*map(dpl.Spectrum.from_counts, (data, replicate)))
    assert found == pytest.approx(np.max(np.abs(s - p) / np.sqrt(p * (1 - p))))


def test_replicates_have_exactly_n_and_follow_the_seed(moby_fit):
    one, again = (moby_fit.posterior_predictive(replicates=20, seed=1) for _ in range(2))
    assert [spectrum.n for spectrum in one.spectra] == [moby_fit.data.n] * 20
    assert one.spectra == again.spectra
    assert one.ks == pytest.approx(np.mean([reweighted_ks(one.data, s) for s in one.spectra]))
    assert 0 < one.ks_se < one.ks


def test_a_miss_is_placed_and_sized(moby_comparison):
    assert moby_comparison.checks["gbfry"].passed
    check = moby_comparison.checks["pitman_yor"]
    assert not check.passed
    assert check.bins["observed"].sum() == moby_comparison.data.k
    assert check.table.loc["largest count", "excess"] > 5
    assert "largest count of 14,086" in check.verdict


def test_too_many_singletons_are_found():
    data = dpl.simulate(dpl.GGP(0.3, 3000), 10**6, seed=1)
    spoiled = dpl.Spectrum([*data.sizes, 1], [*data.clusters, data.k // 4])
    check = dpl.fit(spoiled, "ggp", seed=1).check()
    assert check.table.loc["singletons", "alarm"]
    assert check.table.loc["singletons", "excess"] > 0.05


@pytest.mark.posterior
def test_false_alarms_are_rare():
    fits = (
        quiet_fit(
            dpl.simulate(dpl.GGP(0.4, 100), 20_000, seed=s), "ggp", seed=s, chains=1, retries=0
        )
        for s in range(60)
    )
    alarms = sum(not fit.check().passed for fit in fits)
    assert stats.binomtest(alarms, 60, 0.05, alternative="greater").pvalue > 0.05


def test_replicates_of_large_data_do_not_depend_on_the_threads(monkeypatch):
    fit = dpl.fit(dpl.simulate(dpl.GGP(sigma=0.3, eta=50), 2 * 10**7, seed=1), "ggp", seed=1)
    found = []
    for threads in (1, 3):
        monkeypatch.setattr("dplstan.comparing.replicates.processors", lambda n=threads: n)
        found.append(fit.posterior_predictive(6).spectra)
    assert found[0] == found[1]
    assert len({spectrum.k for spectrum in found[0]}) > 1
