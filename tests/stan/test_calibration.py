"""A small simulation-based calibration. benchmarks/calibration.py is the full one."""

from collections import defaultdict

import numpy as np
import pytest
from scipy import special, stats
from support import quiet_fit

import dplstan as dpl
from dplstan.models.catalogue import MODELS
from dplstan.sampling import running

pytestmark = pytest.mark.posterior

# Few data and wide priors give skewed posteriors, in which a Jacobian matters most.
PRIORS = dpl.Priors(logit_sigma=(0, 1), log_delta=(0.5, 0.5), log_eta=(2, 3), log_theta=(8, 12))


def truths_by_data(spec, simulations, rng):
    """Draws from the prior, grouped by the data that they gave. Many give only singletons."""
    found = defaultdict(list)
    for _ in range(simulations):
        q = {name: rng.normal(*getattr(PRIORS, name)) for name in spec.priors}
        truth = {name.split("_")[1]: np.exp(value) for name, value in q.items()}
        truth["sigma"] = special.expit(q["logit_sigma"])
        if "delta" in truth:
            truth["tau"] = truth["sigma"] + truth.pop("delta")
        found[dpl.simulate(spec.process(**truth), 30, seed=rng)].append(truth)
    return found


def uniformity(model, simulations):
    """The least p-value that the true values' ranks are uniform.

    They must be so given any feature of the data. Splitting by one keeps opposite errors apart.
    """
    rng, ranks = np.random.default_rng(1), defaultdict(list)
    for data, truths in truths_by_data(MODELS[model], simulations, rng).items():
        # Equal data share a fit, in which each truth has 40 draws of its own.
        options = {"chains": 1, "draws": 120 * len(truths), "warmup": 40, "retries": 0}
        fit = quiet_fit(data, model, priors=PRIORS, seed=rng, psi="grid", **options)
        for place, truth in enumerate(truths):
            for name, value in truth.items():
                rank = np.sum(fit.draws[name].reshape(-1, 120)[place, ::3] < value)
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
    assert uniformity("pitman_yor", 200) < 0.001  # half as many as the true program must pass
