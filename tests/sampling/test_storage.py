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


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text.replace('"seed": 1', '"seed": 2'), "checksum"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "newer dplstan"),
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
