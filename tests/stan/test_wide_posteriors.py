"""Posteriors with several modes or long, curved tails, against brute force in numpy."""

import numpy as np
import pytest
from scipy import optimize, special
from support import quiet_fit

import dplstan as dpl

pytestmark = pytest.mark.posterior
PARTICLES = 1200


def log_posterior(fit, q):
    """Similar points are grouped, since the most extreme in a block sets its quadrature's cost."""
    order = np.lexsort([q[:, 1], q[:, 3] // 20])
    return fit._posterior.spec.log_posterior(q[order], fit.data, fit.priors)[np.argsort(order)]


def tempered_draws(fit, rng):
    """sigma, tau and log u, by sequential Monte Carlo from a broad start, on numpy's density."""

    def log_densities(x):
        """Of the start, and of the posterior over the start. psi is held at K, its mode."""
        sigma, tau, log_u = x.T
        logit, log_delta = special.logit(sigma), np.log(tau - sigma)
        start = -(logit**2 + log_delta**2 + (log_u / 15) ** 2) / 2
        q = np.column_stack([logit, log_delta, np.full(len(x), np.log(fit.data.k)), log_u])
        log_jacobian = -np.log(sigma * (1 - sigma)) - log_delta
        return np.array([start + log_jacobian, np.maximum(log_posterior(fit, q), -1e12) - start])

    def surplus(step, log_ratio):
        """How far the effective share of particles stays above 0.7, after a step in the power."""
        return 1 / (special.softmax(step * log_ratio) ** 2).sum() / PARTICLES - 0.7

    sigma = special.expit(rng.normal(size=PARTICLES))
    x = np.column_stack(
        [sigma, sigma + rng.lognormal(size=PARTICLES), rng.normal(0, 15, PARTICLES)]
    )
    logs, left = log_densities(x), 1.0
    while left > 0:
        step = left
        if surplus(left, logs[1]) < 0:
            step = optimize.brentq(surplus, 0, left, args=(logs[1],))
        kept = rng.choice(PARTICLES, PARTICLES, p=special.softmax(step * logs[1]))
        x, logs, left = x[kept], logs[:, kept], left - step
        for _ in range(8):  # Metropolis steps along the difference of two other particles
            scale = np.exp(rng.uniform(-4, 0, (PARTICLES, 1)))
            moved = x + scale * (rng.permutation(x) - rng.permutation(x))
            valid = (moved[:, 0] > 0) & (moved[:, 0] < np.minimum(moved[:, 1], 1))
            moved[~valid] = x[~valid]
            new = log_densities(moved)
            accept = -rng.exponential(size=PARTICLES) < [1, 1 - left] @ (new - logs)
            x[accept], logs[:, accept] = moved[accept], new[:, accept]
    return x.T


@pytest.mark.parametrize(
    ("model", "source", "n"),
    [
        pytest.param("gbfry", dpl.Stable(0.5), 5000, id="sigma-or-tau-explains-one-law"),
        pytest.param("beta_prime", dpl.BetaPrime(0.93, 1, 1000), 4000, id="mass-at-tiny-u"),
    ],
)
def test_the_whole_posterior_is_reached(model, source, n):
    fit = quiet_fit(dpl.simulate(source, n, seed=4), model, seed=1, psi="grid")
    assert fit.ok
    drawn = fit.draws["sigma"], fit.draws["tau"], np.log(fit.draws["u"])
    for draws, expected in zip(drawn, tempered_draws(fit, np.random.default_rng(0)), strict=True):
        for p in (0.05, 0.25, 0.5, 0.75, 0.95):
            # The two samples together are worth about 400 independent draws.
            share = np.mean(draws < np.quantile(expected, p))
            assert share == pytest.approx(p, abs=4 * np.sqrt(p * (1 - p) / 400))


def test_singletons_reach_the_tail_in_which_the_prior_on_eta_ties_u_to_tau():
    """That tail runs to log u = -200, too far for the particles above, but a lattice will do."""
    fit = quiet_fit(dpl.Spectrum([1], [10**5]), "beta_prime", seed=1, psi="grid")
    assert fit.ok
    edges = np.r_[-300:-40:5.0, -40:1:1.0]
    axes = np.linspace(-3, 3, 7), np.arange(-2, 4.8, 0.1), np.log(1e5), (edges[:-1] + edges[1:]) / 2
    q = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 4)
    density = special.softmax(log_posterior(fit, q)).reshape(-1, edges.size - 1).sum(axis=0)
    below = np.cumsum(density * np.diff(edges)) / (density @ np.diff(edges))
    for edge in (-40, -20, -10):
        p = below[edges[1:] == edge][0]
        share = np.mean(np.log(fit.draws["u"]) < edge)
        assert share == pytest.approx(p, abs=4 * np.sqrt(p * (1 - p) / 800))
