"""The main models on the bundled data, under the default priors, against reference values.

The values come from adaptive importance sampling without Stan, with an ESS of 7,900 or more.
"""

import numpy as np
import pytest
from support import quiet_fit

import dplstan as dpl

# The log evidence, and the posterior median and standard deviation of each parameter.
REFERENCE = {
    ("moby_dick", "beta_prime"): (
        -845.98,
        {"sigma": (0.1710514, 0.035), "tau": (0.9736387, 0.0243), "eta": (8486.506, 1.03e03)},
    ),
    ("moby_dick", "gbfry"): (
        -845.9,
        {"sigma": (0.2489825, 0.0232), "tau": (0.9268944, 0.0201), "eta": (5356.668, 494)},
    ),
    ("moby_dick", "ggp"): (-1312.53, {"sigma": (0.5103306, 0.00392), "eta": (420.9924, 22.8)}),
    ("moby_dick", "pitman_yor"): (
        -1312.53,
        {"sigma": (0.5103562, 0.00388), "theta": (420.648, 27.1)},
    ),
    ("weblinks", "beta_prime"): (
        -494982.55,
        {"sigma": (0.1696361, 0.000212), "tau": (1.220757, 0.00039), "eta": (8.994915e07, 6.7e04)},
    ),
    ("weblinks", "gbfry"): (
        -560835.99,
        {"sigma": (0.2279468, 0.000139), "tau": (1.122708, 0.000294), "eta": (6.90869e07, 3.36e04)},
    ),
    ("weblinks", "ggp"): (
        -7649023.04,
        {"sigma": (0.443736, 3.95e-05), "eta": (1.145002e07, 3.98e03)},
    ),
    ("weblinks", "pitman_yor"): (
        -7649023.04,
        {"sigma": (0.4437366, 3.92e-05), "theta": (1.144996e07, 4.58e03)},
    ),
}


@pytest.mark.posterior
@pytest.mark.parametrize(("name", "model"), REFERENCE)
def test_the_posterior_and_the_evidence_match_the_reference(name, model):
    log_evidence, parameters = REFERENCE[name, model]
    fit = quiet_fit(dpl.datasets.load(name), model, seed=1)
    assert fit.ok
    for parameter, (median, sd) in parameters.items():
        assert np.median(fit.draws[parameter]) == pytest.approx(median, abs=0.2 * sd)
        assert fit.draws[parameter].std() == pytest.approx(sd, rel=0.1)
    assert fit.evidence().log_evidence == pytest.approx(log_evidence, abs=0.2)
