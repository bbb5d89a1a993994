from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import stanli
from support import SHARED, needs_shared, quiet_fit

import dplstan as dpl
from dplstan.data.schemes import SamplingScheme
from dplstan.data.spectrum import Source
from dplstan.forecasting.curve_predictor import discrepancy_scale


def equal_items(items, depth, seed=1):
    counts = np.random.default_rng(seed).multinomial(items * depth, np.full(items, 1 / items))
    return dpl.Spectrum.from_counts(counts)


def holds(row, truth):
    return row["k_q2.5"] <= truth <= row["k_q97.5"]


@pytest.mark.slow
@pytest.mark.parametrize(("items", "depth"), [(300, 3), (3000, 8), (80_000, 1), (80_000, 2)])
def test_a_finite_library_levels_off_at_its_size(items, depth):
    fit = quiet_fit(equal_items(items, depth), "flexible", seed=1)
    assert fit.ok
    assert fit.predict(times=20)["k_q50"][0] == pytest.approx(items, rel=0.1)


def test_a_short_forecast_is_good_and_toulmins(moby, moby_flexible):
    unbiased = -(moby.clusters * (-0.5) ** moby.sizes).sum()
    new = moby_flexible.predict(times=1.5)["k_mean"][0] - moby.k
    assert new == pytest.approx(unbiased, rel=0.01)


@needs_shared
@pytest.mark.parametrize(
    ("part", "whole"),
    [
        ("seq_exome_reads_1M", "seq_exome_reads_full"),
        ("immune_tcrb_most_clonal", "immune_tcrb_most_clonal_full"),
    ],
)
def test_the_band_holds_a_real_deeper_run(part, whole):
    part, whole = (dpl.read(SHARED / "data" / "fields" / f"{name}.csv") for name in (part, whole))
    assert holds(quiet_fit(part, "flexible", seed=1).predict(whole.n).iloc[0], whole.k)


def test_bands_are_wider_than_the_posterior_and_never_fall(moby, moby_flexible):
    table = moby_flexible.predict(times=np.geomspace(1, 900, 12))
    assert (np.diff(table[["k_q2.5", "k_q50", "k_q97.5"]], axis=0) > 0).all()
    low, high = moby_flexible.predict(times=100).iloc[0][["k_q2.5", "k_q97.5"]] - moby.k
    own = moby_flexible.summary().loc["new_at_100x"]
    assert high / low > 1.1 * own["q97.5"] / own["q2.5"]


@pytest.mark.parametrize(("more", "units", "spread"), [("pool", 0, 0), ("units", 9, 0.125)])
def test_the_allowance_is_the_same_in_stan(more, units, spread):
    source = "functions {\n#include functions/curve.stanfunctions\n}\nmodel {}"
    mir = stanli.stan_to_mir(source, include_paths=dpl.stan_path())
    times = np.array([1, 2, 10, 500, 1e5])
    in_stan = stanli.Function("allowance", mir=mir)(
        times=times, units=float(units), spread=float(spread)
    )
    fit = SimpleNamespace(scheme=SamplingScheme(more), between_sample_sd=spread)
    assert in_stan == pytest.approx(discrepancy_scale(times, fit))


@pytest.mark.slow
def test_the_band_for_fewer_units_is_that_of_real_subsamples_even_from_a_saved_fit(tmp_path):
    rng = np.random.default_rng(0)
    held = rng.random((300, 20)) < np.outer(
        np.arange(1, 301) ** -0.5, np.linspace(0.05, 1, 20) ** 2
    )
    table = pd.DataFrame(held.astype(int)).add_prefix("plot").rename(lambda i: f"sp{i}")
    table.rename_axis("species").to_csv(tmp_path / "plots.csv")
    quiet_fit(dpl.read(tmp_path / "plots.csv"), "flexible", seed=1).save(tmp_path / "fit.json")
    found = dpl.load(tmp_path / "fit.json").predict(units=5)
    real = [held[:, rng.choice(20, 5, replace=False)].any(axis=1).sum() for _ in range(4000)]
    assert found[["k_q2.5", "k_q97.5"]].to_numpy()[0] == pytest.approx(
        np.quantile(real, [0.025, 0.975]), abs=3
    )
    assert "independently" not in found.attrs["assumption"]


@pytest.mark.slow
def test_new_items_never_exceed_the_new_observations():
    fit = quiet_fit(dpl.Spectrum([1, 2], [100_000, 3]), "flexible", seed=1)
    table = fit.predict(times=[1.01, 2, 100])
    assert (table["k_q97.5"] - fit.data.k <= table["n"] - fit.data.n).all()
    assert table["k_q50"][2] > 0.9 * table["n"][2]


def test_a_far_forecast_is_called_a_guess(moby_flexible):
    with pytest.warns(dpl.DplstanWarning, match="guess"):
        near, far = moby_flexible.predict(times=[1e4, 1e6])["k_q50"]
    assert far > 3 * near


def test_the_size_for_a_coverage_gives_that_coverage(moby_flexible):
    needed = moby_flexible.sample_size_for([0.9, 0.99])["n_q50"]
    assert moby_flexible.predict(needed)["coverage_q50"].tolist() == pytest.approx(
        [0.9, 0.99], 3e-4
    )


def test_an_items_probability_is_good_and_turings(moby, moby_flexible):
    turing = [2 * moby.clusters[1] / moby.clusters[0] / moby.n, 5000 / moby.n]
    found = moby_flexible.item_probability([1, 5000])["probability_mean"]
    assert found.tolist() == pytest.approx(turing, rel=0.04)


@pytest.mark.parametrize("model", ["flexible", "ggp"])
def test_a_cut_list_needs_no_total_for_a_multiple(model):
    whole = dpl.simulate(dpl.GGP(0.3, 300), 300_000, seed=1)
    part = dpl.thin(whole, 30_000, seed=1)
    fit = dpl.fit(part, model, min_count=2, seed=1)
    row = fit.predict(times=10).iloc[0]
    assert holds(row, whole.k)
    assert row["n"] == pytest.approx(whole.n, rel=0.01)
    assert fit.exponents().loc["heaps_now", "q50"] == pytest.approx(part.clusters[0] / part.k, 0.2)
    with pytest.raises(dpl.InputError, match=r"total=.*times=10"):
        fit.predict(whole.n)


def test_stray_singletons_bring_advice_to_cut(moby):
    denoised = dpl.Spectrum(moby.sizes, [12, *moby.clusters[1:]])
    short = {"seed": 1, "draws": 10, "chains": 1, "retries": 0}
    assert any("min_count=2" in w for w in quiet_fit(denoised, "flexible", **short).warnings)
    hump = quiet_fit(equal_items(80_000, 8), "flexible", **short)
    assert not any("min_count" in w for w in hump.warnings)


@pytest.mark.slow
def test_a_pooled_last_row_does_not_bend_the_forecast(moby, moby_flexible):
    piled = dpl.Spectrum(np.minimum(moby.sizes, 10), moby.clusters, source=Source(open_ended=True))
    fit = dpl.fit(piled, "flexible", seed=1)
    assert fit.check().passed
    ours, whole = (one.predict(times=10)["k_q50"][0] for one in (fit, moby_flexible))
    assert ours == pytest.approx(whole, rel=0.04)


@pytest.mark.slow
def test_it_is_checked_and_backtested_but_has_no_evidence(moby, moby_flexible, moby_fit):
    assert moby_flexible.check().passed
    assert moby_flexible.backtest(10)["covered"].all()
    replicates = moby_flexible.posterior_predictive(10).spectra
    assert np.mean([one.k for one in replicates]) == pytest.approx(moby.k, rel=0.02)
    for call in (
        moby_flexible.evidence,
        lambda: dpl.compare(moby, ["flexible", "ggp"]),
        lambda: dpl.Comparison([moby_fit, moby_flexible]),
    ):
        with pytest.raises(dpl.InputError, match="does not compare"):
            call()


@pytest.mark.slow
@pytest.mark.parametrize(
    "counts", [[1], [7], [1, 1, 1], [5] * 50, [10**9, 1, 1], [1000] * 200, [10**12, 10**11, 3]]
)
def test_odd_data_give_finite_answers_and_a_warning(counts):
    with pytest.warns(dpl.DplstanWarning):
        fit = dpl.fit(counts, "flexible", seed=1, retries=0)
        tables = [fit.predict(times=[0.5, 1, 10]), fit.diversity()]
    assert all(np.isfinite(table.to_numpy(float)).all() for table in tables)
    assert (tables[0]["k_q97.5"] <= tables[0]["n"]).all()
