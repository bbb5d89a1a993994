"""A small simulation-based calibration. benchmarks/calibration.py is the full one.

Draw parameters from the prior, and data from them. The parameters that gave one data set are exact
draws from its posterior. With six observations the same data recur hundreds of times, so a single
fit is tested against hundreds of true values.
"""

from collections import defaultdict
from functools import cache

import numpy as np
import pytest
from scipy import special, stats
from support import quiet_fit

import dplstan as dpl
from dplstan.models.catalogue import MODELS
from dplstan.sampling import programs

# One worker runs them all, so that it simulates only once.
pytestmark = [pytest.mark.posterior, pytest.mark.xdist_group("calibration")]

# Few data and wide priors give skewed posteriors, in which a Jacobian matters most.
PRIORS = dpl.Priors(logit_sigma=(0, 1), log_delta=(0.5, 0.5), log_eta=(2, 3), log_theta=(8, 12))
SIMULATIONS = {"gbfry": 2000, "beta_prime": 2000, "ggp": 1000, "pitman_yor": 1000}
THRESHOLD = 0.002


@cache
def truths_by_data(model):
    """The three commonest data sets, each with the draws from the prior that gave it."""
    spec, rng, found = MODELS[model], np.random.default_rng(1), defaultdict(list)
    for _ in range(SIMULATIONS[model]):
        truth = {p.name: np.exp(rng.normal(*getattr(PRIORS, p.prior))) for p in spec.parameters}
        truth["sigma"] = special.expit(np.log(truth["sigma"]))
        if "tau" in truth:
            truth["tau"] += truth["sigma"]
        found[dpl.simulate(spec.process(**truth), 6, seed=rng)].append(truth)
    return sorted(found.items(), key=lambda pair: -len(pair[1]))[:3]


def least_p_value(model):
    """Over the parameters, the least p-value that the fits and the true values have one law.

    Each data set has a Kolmogorov-Smirnov test of its own, so that opposite errors cannot cancel.
    Fisher's method then combines them.
    """
    p_values = defaultdict(list)
    for seed, (data, truths) in enumerate(truths_by_data(model), start=1):
        options = {"chains": 1, "draws": 3 * min(len(truths), 800), "warmup": 60, "retries": 0}
        fit = quiet_fit(data, model, priors=PRIORS, seed=seed, psi="grid", **options)
        for name in truths[0]:
            nearly_independent = fit.draws[name][0, ::3]
            test = stats.ks_2samp([truth[name] for truth in truths], nearly_independent)
            p_values[name].append(test.pvalue)
    return min(stats.combine_pvalues(values).pvalue for values in p_values.values())


@pytest.mark.parametrize("model", SIMULATIONS)
def test_the_posterior_is_the_law_of_the_true_values(model):
    assert least_p_value(model) > THRESHOLD


@pytest.mark.parametrize("model", ["gbfry", "beta_prime", "pitman_yor"])
def test_the_calibration_fails_without_a_jacobian(model, monkeypatch):
    source = programs.program_source(model)
    broken = source.replace("log_weight_of(weighted) + log_jacobian", "log_weight_of(weighted)")
    assert broken != source
    monkeypatch.setattr(programs, "program_source", lambda name: broken)
    assert least_p_value(model) < THRESHOLD
