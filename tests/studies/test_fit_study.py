"""fit_study and its result, as a user meets them."""

import json
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest

import dplstan as dpl
from dplstan.base.errors import capture_warnings
from dplstan.sampling.engines import SamplingError, embedded
from dplstan.sampling.running import first_run
from dplstan.studies import filtering, fitting, result
from dplstan.studies.joint import sample_jointly
from dplstan.studies.laplace import near_the_mean, screen_outliers

POOL = np.random.default_rng(0).lognormal(0, 1.5, 300)
QUICK = {"seed": 1, "chains": 1, "draws": 20, "warmup": 20, "cores": 1}


def draw(n, seed, pool=POOL, **options):
    counts = np.random.default_rng(seed).multinomial(n, pool / pool.sum())
    return dpl.Spectrum.from_counts(counts[counts > 0], **options)


def quiet(call, *arguments, **options):
    with capture_warnings():
        return call(*arguments, **options)


@pytest.fixture(scope="module")
def plots():
    return {f"plot {i}": draw(n, i) for i, n in enumerate((30, 60, 100, 150, 300, 600))}


@pytest.fixture(scope="module")
def fit(plots):
    samples = {"even": draw(600, 9, np.ones(90)), **plots}
    return dpl.fit_study(dpl.Study(samples, dict.fromkeys(samples, "wet")), seed=1, cores=1)


@pytest.mark.slow
def test_a_sample_unlike_the_rest_is_named_and_fitted_alone(fit):
    assert fit.ok
    assert fit.alone == {"even": "the shared curve does not describe it"}
    assert "alone: even: " in repr(fit)
    assert "6 samples were fitted together" in fit.method
    alone = dpl.predict_many({"even": fit.study.samples["even"]}, times=[10], seed=1, cores=1)
    pd.testing.assert_frame_equal(fit.predict(times=[10])[:1], alone)


@pytest.mark.slow
def test_forecasts_hold_the_truth_and_are_sharper_than_alone(fit, plots):
    table = fit.predict(times=[10]).set_index("data").loc[list(plots)]
    truth = [(1 - (1 - POOL / POOL.sum()) ** n).sum() for n in table["n"]]
    assert ((table["k_q2.5"] < truth) & (truth < table["k_q97.5"])).all()
    alone = dpl.fit(plots["plot 0"], "flexible", seed=1, cores=1).predict(times=[10])
    shared, own = ((t["k_q97.5"] - t["k_q2.5"]).iloc[0] for t in (table, alone))
    assert shared < 0.7 * own


@pytest.mark.slow
def test_diversity_has_the_form_of_diversity_many(fit):
    table = quiet(fit.diversity, n=50, coverage=0.5)
    even = {"even": fit.study.samples["even"]}
    alone = dpl.diversity_many(even, n=50, coverage=0.5, seed=1, cores=1)
    pd.testing.assert_frame_equal(table[:1], alone)
    assert list(table.attrs["curves"]) == table["data"].tolist() == list(fit.study.samples)
    shares = POOL / POOL.sum()
    assert table["entropy_q50"][1:].mean() == pytest.approx(-shares @ np.log(shares), abs=0.15)


@pytest.mark.slow
def test_arviz_gets_every_sample_by_name(fit):
    import arviz

    found = fit.to_arviz()
    new, table = found.posterior["new_items"], fit.predict(times=[2])
    assert new["sample_name"].to_numpy().tolist() == list(fit.study.samples)
    seen = [data.k for data in fit.study.samples.values()]
    expected = new.sel(times=2).mean(["chain", "draw"]) + seen
    np.testing.assert_allclose(expected, table["k_mean"], rtol=0.01)
    missing = found.posterior["deviation"].isnull().any(["chain", "draw", "aspect"])
    assert missing.to_numpy().tolist() == [True] + [False] * 6
    assert arviz.extract(found, var_names="new_items").sizes["sample_name"] == 7
    assert not found.sample_stats["diverging"].any()
    assert arviz.rhat(found, var_names="new_items")["new_items"].max() < 1.03


@pytest.mark.slow
def test_it_comes_back_whole(fit, tmp_path):
    fit.save(tmp_path / "study.json")
    back = dpl.load(tmp_path / "study.json")
    for name in ("seed", "engine", "versions", "alone", "ok", "warnings", "method"):
        assert getattr(back, name) == getattr(fit, name)
    assert list(back.study.samples.items()) == list(fit.study.samples.items())
    pd.testing.assert_frame_equal(back.study.metadata, fit.study.metadata)
    pd.testing.assert_frame_equal(back.predict(times=3), fit.predict(times=3), check_exact=True)


def test_a_study_in_format_version_3_opens():
    path = Path(__file__).parent.parent / "saved" / "version_3_study.json"
    assert json.loads(path.read_text())["format_version"] == 3
    back = dpl.load(path)
    assert (list(back.alone), back.study.metadata["group"]["plot 2"]) == (["even"], "wet")
    table = quiet(back.predict, times=2)  # it holds only ten draws
    assert table["k_q50"].iloc[-1] == pytest.approx(170, abs=15)
    assert (table["k_q50"] >= [data.k for data in back.study.samples.values()]).all()


def test_a_short_run_says_that_it_is_not_ok(plots):
    with pytest.warns(dpl.DplstanWarning, match="Do not rely on the shared curve"):
        short = dpl.fit_study(plots, **QUICK)
    assert (short.ok, short.alone) == (False, {})
    with pytest.warns(dpl.DplstanWarning, match="too few effective draws") as caught:
        assert not short.predict(times=2)["ok"].any()
    assert len(caught) == 1


@pytest.mark.slow
@pytest.mark.parametrize("faulty", [1, 2])
def test_a_run_that_diverges_is_repeated_and_at_last_given_up(plots, faulty, monkeypatch):
    real, runs = embedded.sample, []

    def diverging(source, data, run, advance):
        if "S" not in data:
            raise SamplingError("The fits alone are not needed here.")
        runs.append(run)
        columns = real(source, data, run, advance)
        columns["divergent__"][0, 0] += len(runs) <= faulty
        return columns

    monkeypatch.setattr(embedded, "sample", diverging)
    again = quiet(dpl.fit_study, plots, seed=1, cores=1, retries=1)
    assert runs[0].adapt_delta < runs[1].adapt_delta
    assert again.ok == (faulty == 1)
    assert ["diagnostics" in why for why in again.alone.values()] == [True] * 6 * (faulty == 2)


def test_with_few_samples_each_is_fitted_alone(plots):
    few = quiet(dpl.fit_study, dict(list(plots.items())[:4]), **QUICK)
    assert set(few.alone.values()) == {"fewer than 5 samples could share a curve"}
    assert len(few.alone) == len(quiet(few.predict, times=2)) == 4


@pytest.mark.slow
def test_samples_that_cannot_share_are_fitted_alone_with_the_reason(plots):
    others = {
        "traps": dpl.Spectrum([1, 2, 5], [20, 9, 3], units=8),
        "cut": draw(600, 1, min_count=2),
        "deep": draw(10**5, 1),
    }
    mixed = quiet(dpl.fit_study, plots | others, **QUICK)
    assert list(mixed.alone) == list(others)
    for word, why in zip(("incidences", "cut", "as deep"), mixed.alone.values(), strict=True):
        assert word in why
    assert quiet(mixed.predict, times=2)["more"].tolist()[-3:] == ["units", "pool", "pool"]


@pytest.mark.slow
def test_cut_lists_share_a_curve_and_count_the_items_below_the_cut():
    cut = dpl.fit_study({i: draw(1500, i, min_count=2) for i in range(5)}, seed=1, cores=1)
    table, truth = cut.predict(times=[1]), (1 - (1 - POOL / POOL.sum()) ** 1500).sum()
    assert (cut.ok, cut.alone) == (True, {})
    assert ((table["k_q2.5"] < truth) & (truth < table["k_q97.5"])).all()


@pytest.mark.slow
def test_filtered_singletons_get_one_warning_for_the_study():
    filtered = {i: draw(1500, i, min_count=2) for i in range(5)}
    unmarked = {i: dpl.Spectrum(data.sizes, data.clusters) for i, data in filtered.items()}
    for samples in (unmarked, {0: unmarked[0]}, {0: unmarked[0], 1: draw(1500, 1)}):
        with capture_warnings() as said:
            found = dpl.fit_study(samples, **QUICK)
            found.predict(times=2)
        assert sum(str(filtering.WARNING) in warning for warning in found.warnings) == 1
        assert not any("min_count" in str(warning) for warning in said)


def test_tiny_samples_are_no_trouble():
    tiny = quiet(dpl.fit_study, dict(enumerate([[1], [2], [1, 1], [3, 1], [5], [2, 2]])), **QUICK)
    table = quiet(tiny.diversity)
    assert (tiny.alone, set(table["error"])) == ({}, {""})
    assert np.isfinite(table["entropy_q97.5"]).all()


def test_two_kinds_of_sample_are_not_forced_onto_one_curve():
    pools = [1 / np.arange(1, 1e4)] * 4 + [np.ones(60)] * 4
    assert screen_outliers({str(i): draw(2000, i, pool) for i, pool in enumerate(pools)}) == (
        [],
        None,
    )


def test_what_stan_cannot_fit_does_not_lose_the_rest(plots, monkeypatch):
    real = embedded.sample

    def fussy(source, data, *rest):
        if "S" in data or np.dot(data["sizes"], data["clusters"]) == 30:
            raise SamplingError("No start was found.")
        return real(source, data, *rest)

    monkeypatch.setattr(embedded, "sample", fussy)
    rest = quiet(dpl.fit_study, plots, **QUICK)
    assert "No start was found" in rest.alone["plot 3"]
    table = quiet(rest.predict, times=2)
    assert ["No start" in error for error in table["error"]] == [True] + [False] * 5
    assert table["k_q50"][1:].notna().all()


@pytest.mark.slow
def test_a_big_study_is_fitted_in_parts_alike_on_a_dask_cluster(monkeypatch, afresh):
    from distributed import Client

    monkeypatch.setattr(fitting, "BATCH_SIZE", 5)
    monkeypatch.setattr(result, "_WORTH_WORKERS", 6)
    samples = {f"s{i}": draw(40 + 10 * i, i) for i in range(15)}
    serial = quiet(dpl.fit_study, samples, jobs=1, **QUICK)
    assert "15 samples were fitted together, in 3 batches" in serial.method
    expected = quiet(serial.predict, times=2)
    cluster = {"n_workers": 2, "processes": False, "protocol": "tcp", "host": "127.0.0.1"}
    with Client(dashboard_address=None, **cluster), joblib.parallel_config(backend="dask"):
        spread = quiet(dpl.fit_study, samples, jobs=2, **QUICK)
        pd.testing.assert_frame_equal(quiet(spread.predict, times=2), expected, check_exact=True)


@pytest.mark.parametrize("bad", [{"jobs": 0}, {"draws": 3}, {"engine": "x"}, {"retries": -1}])
def test_a_bad_option_is_refused_by_name(plots, bad):
    with pytest.raises(dpl.InputError, match=next(iter(bad))):
        dpl.fit_study(plots, **bad)


@pytest.mark.slow
def test_the_quick_run_of_a_large_study_gives_the_usual_runs_posterior():
    samples = {f"s{i}": draw(300 + 20 * i, i) for i in range(10)}
    mode = screen_outliers(samples)[1]
    first = first_run(1, 4, 1, warmup=75, draws=400, adapt_delta=0.9, max_depth=6)
    options = {"engine": "embedded", "retries": 1, "progress": False}
    usual = sample_jointly(samples, mode, first, **options)
    quick = fitting._sample_quickly(samples, mode, first, **options)
    assert (quick.settings["max_depth"], quick.sampling_problems) == (3, [])
    for name, expected in usual.summary.items():
        assert quick.summary[name]["mean"] == pytest.approx(
            expected["mean"], abs=0.2 * expected["sd"]
        )
        assert quick.summary[name]["sd"] == pytest.approx(expected["sd"], rel=0.15)
    mean, centre = usual.theta.mean(axis=(0, 1)), near_the_mean(list(samples.values()), mode)[0]
    assert np.linalg.norm(centre.theta - mean) < 0.5 * np.linalg.norm(mode.theta - mean)
