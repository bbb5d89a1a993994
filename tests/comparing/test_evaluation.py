"""The checks run beside the sampler, which must change nothing but the time."""

import threading
from dataclasses import replace

import pytest

import dplstan as dpl
from dplstan.api import comparison
from dplstan.api.result import posterior_of
from dplstan.comparing import evaluation, replicates
from dplstan.comparing.evaluation import BackgroundEvaluator
from dplstan.sampling.bridge import Evidence


@pytest.mark.slow
def test_results_do_not_depend_on_the_cores(small, afresh):
    one, two = (dpl.compare(small, ["ggp"], rivals=True, seed=1, cores=cores) for cores in (1, 2))
    assert repr(one.to_dict()) == repr(two.to_dict())


@pytest.mark.parametrize(("asked", "counts"), [(None, [25, 100, 100, 100]), (3, [3, 3, 3, 3])])
def test_only_a_model_far_behind_the_best_gets_fewer_replicates(
    small_fit, monkeypatch, asked, counts
):
    evidence = {"stable": -11, "ggp": 0, "gbfry": -9, "lognormal": 50}
    monkeypatch.setattr(evaluation, "evidence_of", lambda fit, _: Evidence(evidence[fit.model], 0))
    monkeypatch.setattr(evaluation, "check", lambda *_: None)
    monkeypatch.setattr(replicates, "_one", lambda fit, *_: fit.data)
    with BackgroundEvaluator(1, asked, cores=2) as evaluator:
        for name in evidence:
            evaluator.add(replace(posterior_of(small_fit), model=name))
        evaluator.last_added(["stable", "ggp", "gbfry"])
        found = evaluator.results(progress=False).values()
    assert [len(one.replicates.ks_values) for one in found] == counts


def test_an_interrupt_stops_the_replicates_and_leaves_no_thread(small, small_fit, monkeypatch):
    started, drawn = threading.Event(), []

    def ks(*_):
        drawn.append(started.set())
        return 0.0

    def fit(data, model, **options):
        if model.name == "ggp":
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
