"""A small simulation-based calibration. benchmarks/calibration.py is the full one."""

from collections import defaultdict

import numpy as np
import pytest
from scipy import special, stats
from support import quiet_fit

import dplstan as dpl
from dplstan.models.catalogue import MODELS
from dplstan.sampling import running

# Few data and wide priors give skewed posteriors, in which a Jacobian matters most.
PRIORS = dpl.Priors(logit_sigma=(0, 1), log_delta=(0.5, 0.5), log_eta=(2, 3), log_theta=(8, 12))


def uniformity(model, simulations):
    """The least p-value that the true values' ranks are uniform.

    They must be so given any feature of the data. Splitting by one keeps opposite errors apart.
    """
    spec, rng, ranks = MODELS[model], np.random.default_rng(1), defaultdict(list)
    for _ in range(simulations):
        q = {name: rng.normal(*getattr(PRIORS, name)) for name in spec.priors}
        truth = {name.split("_")[1]: np.exp(value) for name, value in q.items()}
        truth["sigma"] = special.expit(q["logit_sigma"])
        if "delta" in truth:
            truth["tau"] = truth["sigma"] + truth.pop("delta")
        data = dpl.simulate(spec.process(**truth), 30, seed=rng)
        options = {"chains": 1, "draws": 120, "warmup": 40, "retries": 0, "psi": "grid"}
        fit = quiet_fit(data, model, priors=PRIORS, seed=rng, **options)
        for name, value in truth.items():
            rank = np.sum(fit.draws[name][0, ::3] < value)
            ranks[name, data.k == data.n].append((rank + rng.random()) / 41)
    return min(stats.kstest(values, "uniform").pvalue for values in ranks.values())


@pytest.mark.parametrize(
    ("model", "simulations"), [("gbfry", 20), ("beta_prime", 20), ("ggp", 150), ("pitman_yor", 400)]
)
def test_ranks_are_uniform(model, simulations):
    assert uniformity(model, simulations) > 0.001


def test_the_calibration_fails_without_a_jacobian(monkeypatch):
    source = running.program_source("pitman_yor")
    broken = source.replace("log_weight_of(point) + log_jacobian", "log_weight_of(point)")
    assert broken != source
    monkeypatch.setattr(running, "program_source", lambda name: broken)
    assert uniformity("pitman_yor", 400) < 0.001
