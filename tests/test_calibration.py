"""A small simulation-based calibration. benchmarks/calibration.py is the full one."""

import numpy as np
import pytest
from scipy import special, stats
from support import quiet_fit

import dplstan as dpl
from dplstan import fitting
from dplstan.models import MODELS

# Few data and wide priors give skewed posteriors, in which a Jacobian matters most.
PRIORS = dpl.Priors(logit_sigma=(0, 1), log_delta=(0.5, 0.5), log_eta=(2, 4), log_theta=(2, 4))


def uniformity(model, simulations):
    """The least p-value, over the parameters, that the true values' ranks are uniform."""
    spec, rng, ranks = MODELS[model], np.random.default_rng(1), []
    for _ in range(simulations):
        q = {name: rng.normal(*getattr(PRIORS, name)) for name in spec.priors}
        truth = {name.split("_")[1]: np.exp(value) for name, value in q.items()}
        truth["sigma"] = special.expit(q["logit_sigma"])
        if "delta" in truth:
            truth["tau"] = truth["sigma"] + truth.pop("delta")
        data = dpl.simulate(spec.process(**truth), 30, seed=rng)
        options = {"chains": 1, "draws": 120, "warmup": 40, "retries": 0, "psi": "grid"}
        fit = quiet_fit(data, model, priors=PRIORS, seed=rng, **options)
        ranks.append(
            [(np.sum(fit.draws[k][0, ::3] < v) + rng.random()) / 41 for k, v in truth.items()]
        )
    return min(stats.kstest(column, "uniform").pvalue for column in np.transpose(ranks))


@pytest.mark.parametrize(
    ("model", "simulations"), [("gbfry", 30), ("beta_prime", 30), ("ggp", 150), ("pitman_yor", 150)]
)
def test_ranks_are_uniform(model, simulations):
    assert uniformity(model, simulations) > 0.002


def test_the_calibration_fails_without_a_jacobian(monkeypatch):
    source = fitting.program_source("ggp")
    broken = source.replace("q[D + 1] + log_jacobian", "q[D + 1]")
    assert broken != source
    monkeypatch.setattr(fitting, "program_source", lambda name: broken)
    assert uniformity("ggp", 150) < 0.002
