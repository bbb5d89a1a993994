"""Forecasts for the same pool, for new units and for the rest of a stream."""

import numpy as np
import pandas as pd
import pytest
from support import quiet_fit

import dplstan as dpl
from dplstan.data.schemes import choose, drift

SHARES = 1 / np.arange(3, 500_003) ** 1.1
SHARES /= SHARES.sum()


def records(ids, size):
    names = np.char.add("w", ids.astype(str))
    return pd.DataFrame(
        {"item": names, "unit": np.char.add("u", (np.arange(ids.size) // size).astype(str))}
    )


def read(ids, size=200):
    return dpl.read(records(ids, size), unit_column="unit", ordered=True)


def exchangeable(seed, n=8000):
    return np.random.default_rng(seed).choice(SHARES.size, n, p=SHARES)


def drifting(n):
    """Items come into use and go out of it, and their number grows as a power of the time."""
    return (np.arange(n) ** 0.6).astype(int) + np.random.default_rng(1).integers(30, size=n)


def forecast(data, more, times=10):
    return quiet_fit(data, "flexible", more=more, seed=1).predict(times=times).iloc[0]


@pytest.mark.slow
def test_on_exchangeable_data_the_three_kinds_agree():
    ids = exchangeable(1, 80_000)
    rows = [forecast(read(ids[:8000]), more) for more in ("pool", "units", "stream")]
    for row in rows:
        for k in (np.unique(ids).size, *(other["k_q50"] for other in rows)):
            assert row["k_q2.5"] < k < row["k_q97.5"]


@pytest.mark.slow
def test_on_exchangeable_data_the_drift_is_chance():
    samples = [read(exchangeable(seed, 2000), 100) for seed in range(60)]
    for drifts in ([drift(data) for data in samples], [drift(data.by_unit) for data in samples]):
        z = [one.exponent / one.se for one in drifts]
        assert abs(np.mean(z)) < 0.4
        assert 0.7 < np.std(z) < 1.25
        assert sum(one.is_real for one in drifts) <= 1


@pytest.mark.slow
def test_clumped_items_need_units():
    ids = exchangeable(2, 40_000).repeat(4)
    data, truth = read(ids[:16_000], 400), np.unique(ids).size
    by_units = forecast(data, "units")
    assert by_units["k_q2.5"] < truth < by_units["k_q97.5"]
    assert forecast(data, "pool")["k_q97.5"] < truth / 2


@pytest.mark.slow
def test_a_drift_is_carried_forward_and_backtested_on_the_streams_end():
    ids = drifting(80_000)
    data, truth = read(ids[:20_000]), np.unique(ids).size
    fit = quiet_fit(data, "flexible", more="stream", seed=1)
    table = fit.predict(times=4)
    assert "drifts as it has" in table.attrs["assumption"]
    assert table["k_q2.5"][0] < truth < table["k_q97.5"][0]
    assert forecast(data, "pool", 4)["k_q97.5"] < truth / 2
    (trial,) = fit.backtest(2, repeats=3).itertuples()
    assert trial.k_thinned == np.unique(ids[: trial.n_thinned]).size


def test_the_default_follows_the_data(tmp_path):
    words = np.array([f"{a}{b}{c}" for a in "abcdefg" for b in "hijklmn" for c in "opqrstu"])
    for unit in range(6):
        text = " ".join(words[exchangeable(unit, 600) % words.size]).replace("s ", "s.\n")
        (tmp_path / f"{unit}.txt").write_text(text)
    table = pd.DataFrame(
        np.random.default_rng(1).poisson(1, (30, 6)), words[:30], [f"plot{i}" for i in range(6)]
    )
    sources = [tmp_path / "0.txt", tmp_path, table, table.clip(upper=1), list(words)]
    assert [choose(dpl.read(one)).kind for one in sources] == [
        "stream", "units", "pool", "units", "pool",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("data", "more", "why"),
    [
        (lambda: read(exchangeable(1), 4000), "units", "only 2 units"),
        (lambda: dpl.read(records(exchangeable(1, 300), 1)["item"], ordered=True), "stream", "500"),
        (
            lambda: dpl.read(records(np.sort(exchangeable(1)), 1)["item"], ordered=True),
            "stream",
            "sorted",
        ),
    ],
)
def test_what_the_data_do_not_allow_falls_back_and_says_so(data, more, why):
    with pytest.warns(dpl.DplstanWarning, match=f"{why}.*more='pool'"):
        fit = dpl.fit(data(), "flexible", more=more, seed=1)
    assert fit.predict(times=2).attrs["more"] == "pool"


@pytest.mark.slow
def test_incidence_data_work_in_units():
    data = read(exchangeable(3)).by_unit
    fit = dpl.fit(data, "flexible", seed=1)
    table = fit.predict(units=[1, 40, 80])
    assert table["units"].tolist() == [1, 40, 80]
    assert table["k_mean"][:2].tolist() == pytest.approx([data.n / 40, data.k])
    assert table["k_mean"][2] == pytest.approx(fit.predict(times=2)["k_mean"][0])
    assert fit.backtest(4)["covered"].all()
    assert fit.check().passed
    assert fit.item_probability(20)["probability_mean"][0] == pytest.approx(0.5, abs=0.03)
    units = fit.sample_size_for(0.9)["units_q50"]
    assert fit.predict(units=units.round())["coverage_q50"][0] == pytest.approx(0.9, abs=0.003)
    with pytest.raises(dpl.InputError, match="units=80"):
        fit.predict(80)


@pytest.mark.slow
def test_an_items_share_comes_from_the_pooled_counts():
    data = read(exchangeable(2).repeat(3), 600)
    by_units, pooled = (quiet_fit(data, "flexible", more=m, seed=1) for m in ("units", "pool"))
    assert by_units.diversity()["q50"].tolist() == pytest.approx(pooled.diversity()["q50"], 0.02)
    chance = by_units.item_probability(900)["probability_mean"][0]
    assert chance == pytest.approx(900 / data.n, rel=0.02)


def test_what_cannot_be_assumed_is_refused(small):
    incidence = dpl.Spectrum([1, 2], [5, 3], units=6)
    for data, model, more, message in [
        (incidence, "ggp", None, "incidence data.*flexible"),
        (incidence, "flexible", "pool", "no pooled counts"),
        (small, "ggp", "units", "same pool"),
        (small, "flexible", "units", "samples="),
        (small.cut(2), "flexible", "stream", "truncated list"),
    ]:
        with pytest.raises(dpl.InputError, match=message):
            dpl.fit(data, model, more=more)
