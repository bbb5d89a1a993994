"""The short programs in examples/, which people copy, against the tuned ones."""

import numpy as np
import pytest
import stanli
from scipy import special
from support import ROOT, quiet_fit

import dplstan as dpl
from dplstan.models.catalogue import MODELS
from dplstan.sampling.engines.embedded import _translate
from dplstan.sampling.programs import program_source

TYPICAL_TILT = {
    "gbfry": lambda delta: (1 + delta) / (2 + delta),
    "beta_prime": lambda delta: 1 + delta,
}
LOG_MASS_OVER_ETA = {"gbfry": lambda delta: 0.0, "beta_prime": special.gammaln}


@pytest.mark.slow
@pytest.mark.parametrize("model", TYPICAL_TILT)
def test_a_plain_program_has_the_posterior_of_the_tuned_one(model, small):
    """Their log densities differ by a constant, from the posterior's middle to its edges."""
    plain = stanli.Model(
        stan_file=ROOT / "examples" / f"plain_{model}.stan", data=dpl.stan_data(small)
    )
    tuned = stanli.Function("log_joint", mir=_translate(program_source(model)))
    fixed = {
        "spectrum": np.column_stack([small.sizes, small.clusters]).astype(float),
        "priors": np.array([[0.0, 1], [0, 1], [0, 10]]),
        "min_count": 1.0,
        "points": 200,
        "on_grid": 1,
    }
    draws = quiet_fit(small, model, seed=1, psi="grid", chains=1, retries=0).draws
    table = np.column_stack([draws[name].ravel() for name in ("sigma", "tau", "eta", "u")])
    gaps = []
    for sigma, tau, eta, u in table[np.r_[:20, table.argmin(axis=0), table.argmax(axis=0)]]:
        shared = [special.logit(sigma), np.log(tau - sigma)]
        psi = MODELS[model].process(sigma, tau, eta).psi(u)
        q = [*shared, np.log(psi), np.log(u / TYPICAL_TILT[model](tau - sigma))]
        point = [*shared, np.log(eta) + LOG_MASS_OVER_ETA[model](tau - sigma), np.log(u)]
        gaps.append(plain.log_prob_grad(point)[0] - tuned(q=q, **fixed))
    assert np.ptp(gaps) < 1e-5
