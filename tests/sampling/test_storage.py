import json
import os
from pathlib import Path

import numpy as np
import pytest

import dplstan as dpl


@pytest.fixture
def saved(small_fit, tmp_path):
    small_fit.save(tmp_path / "fit.json")
    return tmp_path / "fit.json"


@pytest.mark.slow
def test_a_fit_comes_back_whole(moby, tmp_path):
    fit = dpl.fit(moby, "pitman_yor", min_count=3, seed=5, priors=dpl.Priors(log_theta=(1, 4)))
    fit.save(tmp_path / "fit")
    back = dpl.load(tmp_path / "fit")
    for name in ("model", "data", "priors", "seed", "engine", "versions", "settings", "ok"):
        assert getattr(back, name) == getattr(fit, name)
    assert back.data.source == fit.data.source
    np.testing.assert_equal(back.draws, fit.draws)
    np.testing.assert_equal(back.sample_stats, fit.sample_stats)
    assert back.evidence() == fit.evidence()


def test_format_version_1_opens():
    fit = dpl.load(Path(__file__).parent.parent / "saved" / "version_1.json")
    assert (fit.model, fit.seed, fit.data.n, fit.data.k) == ("gbfry", 1, 279, 161)
    assert fit.priors == dpl.Priors(log_eta=(0, 5))
    assert fit.draws["tau"].shape == (2, 10)


def test_format_version_2_opens():
    fit = dpl.load(Path(__file__).parent.parent / "saved" / "version_2.json")
    assert (fit.model, fit.settings["more"], fit.data.n) == ("flexible", "stream", 600)
    assert fit.data.by_unit.units == 12
    assert fit.data.order.split == 300
    with pytest.warns(dpl.DplstanWarning):  # it holds only twenty draws
        assert fit.predict(times=2)["k_q2.5"][0] > fit.data.k


def test_format_version_3_opens():
    fit = dpl.load(Path(__file__).parent.parent / "saved" / "version_3.json")
    assert (fit.model, fit.data.n, fit.draws["spread"].shape) == ("lognormal", 300, (1, 10))
    assert fit.priors == dpl.Priors(log_spread=(0.5, 2))


@pytest.mark.slow
@pytest.mark.parametrize("more", ["pool", "units", "stream"])
def test_a_flexible_fit_comes_back_with_its_units_and_order(more, tmp_path):
    items = np.random.default_rng(1).zipf(1.5, 3000)
    records = {"item": [f"w{i}" for i in items], "day": [f"d{i // 100}" for i in range(3000)]}
    fit = dpl.fit(dpl.read(records, unit_column="day", ordered=True), "flexible", more=more, seed=1)
    fit.save(tmp_path / "fit.json")
    back = dpl.load(tmp_path / "fit.json")
    assert back.data.by_unit == fit.data.by_unit
    assert back.predict(times=5).attrs["more"] == more
    assert back.predict(times=5).equals(fit.predict(times=5))
    assert back.backtest(2).equals(fit.backtest(2))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text.replace('"seed": 1', '"seed": 2'), "checksum"),
        (lambda text: text.replace('"format_version": 4', '"format_version": 5'), "newer dplstan"),
        (lambda text: "size,clusters\n1,2\n", "not a saved fit"),
        (lambda text: "", "not a saved fit"),
    ],
)
def test_a_bad_file_gets_a_clear_error(saved, damage, message):
    saved.write_text(damage(saved.read_text()))
    with pytest.raises(dpl.InputError, match=message):
        dpl.load(saved)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_editor_may_lay_the_file_out_again(saved, small_fit, encoding):
    saved.write_text(json.dumps(json.loads(saved.read_text()), indent=1), encoding, newline="\r\n")
    assert dpl.load(saved).summary().equals(small_fit.summary())


def test_a_full_disk_leaves_the_old_file_whole(saved, small_fit, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    saved.write_text("precious")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space left on device\. Nothing was changed"):
        small_fit.save(saved)
    assert saved.read_text() == "precious"
    assert list(saved.parent.iterdir()) == [saved]


def test_a_path_that_cannot_be_written_is_refused(small_fit, tmp_path):
    with pytest.raises(dpl.InputError, match="there is no folder"):
        small_fit.save(tmp_path / "absent" / "fit.json")
    with pytest.raises(dpl.InputError, match="it is a folder"):
        small_fit.save(tmp_path)


def test_format_version_4_opens():
    fit = dpl.load(Path(__file__).parent.parent / "saved" / "version_4.json")
    assert (fit.model, fit.data.k, fit.draws["log_u"].shape) == ("my_beta_prime", 56, (1, 10))
    assert np.isfinite(fit.evidence().log_evidence)
    assert dpl.simulate(fit.process(), 50, seed=1).n == 50
