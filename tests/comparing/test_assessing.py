"""The checks run beside the sampler, which must change nothing but the time."""

import threading

import pytest

import dplstan as dpl
from dplstan.api import comparison
from dplstan.api.result import posterior_of
from dplstan.comparing import assessing, replicates
from dplstan.comparing.assessing import Assessor


@pytest.mark.slow
def test_results_do_not_depend_on_the_cores(small):
    one, two = (
        dpl.compare(small, ["ggp"], rivals=True, seed=1, replicates=3, draws=200, cores=cores)
        for cores in (1, 2)
    )
    assert repr(one.to_dict()) == repr(two.to_dict())


def test_only_a_model_far_behind_an_earlier_one_gets_fewer_replicates(small_fit, monkeypatch):
    values = iter([-50, 0, -9, -11])
    monkeypatch.setattr(assessing, "bridge_sample", lambda *_: assessing.Evidence(next(values), 0))
    monkeypatch.setattr(assessing, "check", lambda *_: None)
    counts = []
    monkeypatch.setattr(assessing, "draw_replicates", lambda _, count, *rest: counts.append(count))
    with Assessor(1, None, cores=2) as assessor:
        for _ in range(4):
            assessor.add(posterior_of(small_fit))
        assessor.results(progress=False)
    assert counts == [100, 100, 100, 25]


def test_an_interrupt_stops_the_replicates_and_leaves_no_thread(small, small_fit, monkeypatch):
    started, drawn = threading.Event(), []

    def ks(*_):
        drawn.append(started.set())
        return 0.0

    def fit(data, model, **options):
        if model == "ggp":
            return small_fit
        assert started.wait(60)
        raise KeyboardInterrupt

    monkeypatch.setattr(replicates, "reweighted_ks", ks)
    monkeypatch.setattr(comparison, "fit", fit)
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        dpl.compare(small, ["ggp", "stable"], replicates=5000, cores=2)
    assert 0 < len(drawn) < 5000
    assert set(threading.enumerate()) <= before
