"""flexible.stan against numpy and scipy."""

import numpy as np
import pytest
import stanli
from scipy import integrate, stats
from support import quiet_fit

import dplstan as dpl
from dplstan.base.errors import capture_warnings
from dplstan.sampling import programs
from dplstan.sampling.engines.embedded import _translate
from dplstan.sampling.programs import program_source

TYPED = {"J": 4, "sizes": [1, 2, 3, 7], "clusters": [120, 61, 39, 6], "min_count": 1, "units": 0,
         "open_ended": 0, "R": 2, "times": [2, 10]}  # fmt: skip


def load(data):
    return stanli.Model(mir=_translate(program_source("flexible")), data=data)


def with_tail(x, log_f):
    below = 0.25 * np.arange(-160, 0)
    return np.exp(np.append(x[0] + below, x)), 0.25 * np.exp(np.append(log_f[0] - below / 2, log_f))


def log_likelihood(x, log_f, data):
    """The bins of TYPED: each count alone, up to an open bin."""
    w, items = with_tail(x, log_f)
    units, least = data["units"], data["min_count"]
    last = 7 if data["open_ended"] else units or 13
    count = stats.binom(units, -np.expm1(-w / units)) if units else stats.poisson(w)
    edges = np.arange(least, last + 1)
    edges = edges if units or data["open_ended"] else np.append(edges, [14, 18])[:-1]
    means = -np.diff(count.sf(edges[:, None] - 1) @ items, append=0)
    found = dict(zip(data["sizes"], data["clusters"], strict=True))
    return stats.nbinom.logpmf([found.get(m, 0) for m in edges], 1e4, 1e4 / (1e4 + means)).sum()


@pytest.mark.parametrize(
    "change",
    [{}, {"units": 8}, {"open_ended": 1},
     {"J": 3, "sizes": [2, 3, 7], "clusters": [61, 39, 6], "min_count": 2}],
    ids=str,
)  # fmt: skip
def test_the_density_is_the_binned_likelihood_times_a_normal(change):
    """Along any line, what is left when the likelihood is taken away is a parabola."""
    model = load(TYPED | change)
    direction = np.random.default_rng(1).normal(0, 0.1, model.n_unconstrained)
    rest, whole = [], []
    for z in np.arange(-2, 3)[:, None] * direction:
        still = {"warmup": 0, "samples": 1, "adapt_engaged": False, "step_size": 1e-12}
        draw = model.sample(chains=1, inits=z, max_depth=1, refresh=0, **still)
        log_f = np.ravel(draw["log_density"])
        x = draw["lightest"][0] + 0.25 * np.arange(log_f.size)
        whole.append(model.log_prob_grad(z)[0])
        rest.append(whole[-1] - log_likelihood(x, log_f, TYPED | change))
    assert np.abs(np.diff(rest, 3)).max() < 1e-6 < 1e-4 < np.abs(np.diff(whole, 3)).max()


@pytest.mark.slow
@pytest.mark.parametrize("units", [None, 8])
def test_its_forecasts_are_those_of_python(units):
    data = dpl.Spectrum(TYPED["sizes"], TYPED["clusters"], units=units)
    draws = load(dpl.stan_data(data, "flexible")).sample(
        seed=2, samples=1500, delta=0.95, refresh=0
    )
    table = dpl.fit(data, "flexible", seed=1).predict(times=[2, 10, 100])
    for q in (2.5, 50, 97.5):
        there = np.percentile(np.reshape(draws["new_items"], (-1, 3)), q, axis=0)
        np.testing.assert_allclose(there, table[f"k_q{q}"] - data.k, rtol=0.05 if q == 50 else 0.2)


@pytest.mark.parametrize(
    "change",
    [{"sizes": [1, 3, 2, 7]}, {"sizes": [1, 2, 2.5, 7]}, {"clusters": [120, 0, 9, 1]},
     {"clusters": [120, 1.5, 9, 1]}, {"min_count": 2}, {"units": 5}, {"times": [0.5, 2]}],
    ids=str,
)  # fmt: skip
def test_bad_data_are_rejected_by_name(change):
    with pytest.raises(RuntimeError, match=next(iter(change))):
        load(TYPED | change)


def curve_from_the_prior(rng, power):
    """As docs/flexible.md gives it, by numerical integration."""
    x, knots, bend = np.arange(-6, 9, 0.25), np.arange(-5, 10), 0.05 * 2.0**power
    wiggle = min(6 * bend, 0.3) * np.exp(0.25 * np.clip(knots, -4, 4))
    covariance = (0.7 * bend) ** 2 + np.outer(wiggle, wiggle) * np.exp(-abs(knots - knots[:, None]))
    curvature = np.interp(
        x, [-6, *knots], [0, *rng.multivariate_normal(0 * knots + bend, covariance)]
    )
    slope = integrate.cumulative_trapezoid(curvature, x, initial=0)
    slope += rng.normal(0.3, 0.4 + 2 * bend) - slope[x == 0]
    fall = integrate.cumulative_trapezoid(slope, x, initial=0)
    within_bound = rng.random() < np.exp(-(max(slope[0] - 0.7, 0) ** 2) / (2 * 0.2**2))
    return with_tail(x, rng.normal(4.5, 1) + fall[x == 0] - fall) if within_bound else None


def simulations(count, powers, seed):
    """Fits to data from the prior, with the true new items at 2, 10 and 100 times."""
    rng = np.random.default_rng(seed)
    chances = np.exp(-np.abs(powers)) / np.exp(-np.abs(powers)).sum()
    while count:
        w, items = curve_from_the_prior(rng, rng.choice(powers, p=chances)) or (None, None)
        if w is None or not 20 < items @ -np.expm1(-w) < 1e4:
            continue
        seen = np.repeat(w, rng.poisson(items * -np.expm1(-w)))
        first = -np.log1p(rng.random(seen.size) * np.expm1(-seen))  # when each is first seen
        data = dpl.Spectrum.from_counts(1 + rng.poisson(seen - first))
        if data.largest > 1500:  # choosing by what is seen keeps the ranks uniform
            continue
        fit = quiet_fit(data, "flexible", seed=rng, chains=1, draws=200, warmup=50, retries=0)
        yield fit, {r: items @ (np.exp(-w) - np.exp(-r * w)) for r in (2, 10, 100)}
        count -= 1


def ranks(cases):
    return np.transpose(
        [[np.mean(fit.draws[f"new_at_{r}x"] < new[r]) for r in new] for fit, new in cases]
    )


def with_bend(power):
    """The program, made to choose this bend."""
    source = program_source("flexible")
    assert source.count("- abs(power);") == 1
    return source.replace("- abs(power);", f"- 1e6 * abs(power - {power});")


@pytest.mark.posterior
@pytest.mark.parametrize("power", [0, 2])
def test_given_the_bend_a_small_calibration_gives_uniform_ranks(power, monkeypatch):
    monkeypatch.setattr(programs, "program_source", lambda name: with_bend(power))
    found = ranks(simulations(120, [power], seed=1))
    assert min(stats.kstest(column, "uniform").pvalue for column in found) > 0.01


@pytest.mark.posterior
def test_with_the_bend_chosen_the_bands_hold_the_truth():
    """Choosing one bend is not averaging over them, so here the ranks are not quite uniform."""
    rng, held = np.random.default_rng(1), []
    for fit, new in simulations(120, np.arange(-1, 9), seed=1):
        with capture_warnings():
            table = fit.predict(times=list(new))
        truth = fit.data.k + rng.poisson(list(new.values()))
        held.append((table["k_q2.5"] <= truth) & (truth <= table["k_q97.5"]))
    assert stats.binom.cdf(np.sum(held, axis=0), len(held), 0.95).min() > 0.01
