import joblib
import pytest

from dplstan.sampling import running


@pytest.mark.parametrize(("quota", "limited"), [("150000 100000", True), ("max 100000", False)])
def test_a_container_quota_limits_the_processors(quota, limited, tmp_path, monkeypatch):
    (tmp_path / "cpu.max").write_text(quota)
    monkeypatch.setattr(running, "_QUOTAS", [tmp_path / "absent", tmp_path / "cpu.max"])
    monkeypatch.setattr(running.os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(joblib, "cpu_count", lambda: 2)
    assert running.processors() == (2 if limited else 64)
