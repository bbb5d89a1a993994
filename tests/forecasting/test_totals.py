import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import SHARED, needs_shared, quiet_fit

import dplstan as dpl
from dplstan.api.forecaster import forecast
from dplstan.api.result import posterior_of
from dplstan.data.spectrum import truncation_warning
from dplstan.forecasting import totals
from dplstan.forecasting.curve_predictor import curve_of
from dplstan.forecasting.negative_binomial import _chance_from
from dplstan.forecasting.query import ForecastQuery
from dplstan.forecasting.summary import ForecastSummary
from dplstan.forecasting.totals import richness
from dplstan.models.curve import Curve, chance_of_at_least


def in_all(data):
    return richness(posterior_of(quiet_fit(data, "flexible", seed=1)))


@pytest.mark.slow
def test_a_finite_population_has_a_total_which_the_report_gives(tmp_path):
    rng = np.random.default_rng(1)
    fit = quiet_fit(rng.poisson(rng.gamma(4, 0.4, 5000)), "flexible", seed=1)
    found = richness(posterior_of(fit))
    assert found.at_least <= found.total["q2.5"] < 5000 < found.total["q97.5"] < 7000
    dpl.report(fit, tmp_path / "page.html", replicates=0, backtest=False)
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert page.count(f"{found.total['q50']:,.0f} (") >= 2


@pytest.mark.slow
def test_words_have_no_total_even_if_the_rare_ones_were_dropped(moby, moby_flexible):
    assert richness(posterior_of(moby_flexible))[1:] == (None, "not levelled off")
    for singletons in (0, 12):
        filtered = dpl.Spectrum(moby.sizes, [singletons, *moby.clusters[1:]])
        assert in_all(filtered)[1:] == (None, "rare items missing")


@needs_shared
@pytest.mark.parametrize(
    ("name", "units", "truth"),
    [
        ("edinburgh_taxicabs", 10, 420),
        ("golf_tees", 8, 250),
        ("insurance_claims_simar", None, 9461),
    ],
)
def test_the_interval_holds_a_known_total(name, units, truth):
    rows = pd.read_csv(SHARED / "data" / "totals" / f"{name}.csv")
    bound, total, _ = in_all(dpl.Spectrum(rows["size"], rows["clusters"], units=units))
    assert bound <= total["q2.5"] < truth < total["q97.5"] < 6 * truth


def test_chaos_bound_for_a_table_of_presences_is_chao2(tmp_path):
    rows = "species,p1,p2,p3 a,1,0,0 b,0,1,0 c,0,0,1 d,1,0,0 e,1,1,0 f,1,1,1"
    (tmp_path / "p.csv").write_text(rows.replace(" ", "\n"))
    data = dpl.read(tmp_path / "p.csv")
    assert dpl.chao1(data) == dpl.chao1(data.by_unit) == pytest.approx(6 + 2 / 3 * 4**2 / 2)


@pytest.mark.parametrize(
    ("shape", "p", "seed"), [(0.01, 0.01, 1), (0.02, 0.001, 1), (0.05, 0.001, 3)]
)
def test_a_negative_binomial_that_hides_most_items_gets_no_total(shape, p, seed, monkeypatch):
    counts = np.random.default_rng(seed).negative_binomial(shape, p, 10_000)
    fit = posterior_of(quiet_fit(counts, "flexible", seed=1))
    assert richness(fit)[1:] == (None, "not levelled off")
    monkeypatch.setattr(totals, "largest_likely_total", lambda data, curve: 0)
    assert richness(fit).total["q97.5"] < 10_000  # the flexible model alone is wrong here


@pytest.mark.parametrize("min_count", [1, 3])
def test_the_largest_likely_total_is_that_of_the_exact_profile_likelihood(min_count):
    counts = np.random.default_rng(1).negative_binomial(0.6, 0.1, 2000)
    counts = counts[counts >= min_count]
    fit = posterior_of(quiet_fit(counts, "flexible", min_count=min_count, seed=1))
    shape, p = np.geomspace(0.3, 1, 200)[:, None], np.linspace(0.06, 0.14, 200)
    seen = stats.nbinom.sf(min_count - 1, shape, p)
    log_p = stats.nbinom.logpmf(fit.data.sizes[:, None, None], shape, p) - np.log(seen)
    log_likelihood = np.tensordot(fit.data.clusters, log_p, 1)
    profile, best = log_likelihood.max(axis=1), log_likelihood.argmax(axis=1)
    exact = (counts.size / seen[range(200), best])[profile > profile.max() - 1.92].max()
    curve = curve_of(fit, 400, np.random.default_rng(1))
    assert totals.largest_likely_total(fit.data, curve) == pytest.approx(exact, rel=0.03)


def test_two_lower_bounds_come_with_the_reason_why_they_differ(moby_flexible):
    fits = [(posterior_of(moby_flexible), 1.0)]
    summary = ForecastSummary.of(fits, forecast(moby_flexible, ForecastQuery(times=2)))
    assert "five times the effort" in summary.richness
    assert "Chao's is for unlimited effort" in summary.richness


@pytest.mark.parametrize("items", [1, 2, 5, 12])
def test_a_small_sample_is_not_taken_for_a_truncated_list(items):
    for counts in np.random.default_rng(1).lognormal(2, 1, (50, items)).astype(int) + 2:
        assert truncation_warning(dpl.Spectrum.from_counts(counts)) is None


def test_an_even_population_is_not_taken_for_a_truncated_list_but_a_top_list_is(moby):
    rng, ranked = np.random.default_rng(1), np.repeat(moby.sizes, moby.clusters)[::-1]
    for items in (100, 1000, 10_000):
        assert truncation_warning(dpl.Spectrum.from_counts(rng.poisson(50, items))) is None
    for items in (20, 100, 1000, 5000):
        assert truncation_warning(dpl.Spectrum.from_counts(ranked[:items]))
    humped = rng.poisson(5, 1000)
    assert truncation_warning(dpl.Spectrum.from_counts(humped[humped > 1]))


@pytest.mark.parametrize(
    ("m", "units"),
    [(1, None), (7, None), (1e9, None), (1, 5), (4, 8), (8, 8), (900, 1000), (1000, 1000)],
)
def test_the_chance_of_a_count_is_scipys(m, units):
    x = np.append(np.linspace(-16, 12, 500), np.log(m) + np.linspace(-3, 3, 50) / np.sqrt(m))
    found = _chance_from(m, Curve(x, np.zeros((1, x.size)), units))
    assert found == pytest.approx(chance_of_at_least(m, np.exp(x), units), abs=2e-4)
