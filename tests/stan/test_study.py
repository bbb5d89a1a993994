"""study.stan against scipy, and against the numpy that finds its mode."""

import json

import numpy as np
import pytest
import stanli
from scipy import stats

import dplstan as dpl
from dplstan.sampling.engines.embedded import _translate
from dplstan.sampling.programs import program_source

SPECTRA = [([1, 2, 3, 4], [30, 9, 4, 2]), ([1, 2], [7, 1]), ([1, 2, 3, 4], [61, 22, 9, 6]),
           ([1, 3], [15, 2]), ([1, 2, 4], [40, 11, 3])]  # fmt: skip
SAMPLES = {name: dpl.Spectrum(*spectrum) for name, spectrum in zip("edcba", SPECTRA, strict=True)}


def load(data):
    return stanli.Model(mir=_translate(program_source("study")), data=data)


def curve(x, level, slope, knots, curvatures):
    """log f, by integrating its curvature twice, outwards from 0."""
    curvature = np.interp(x, [knots[0] - 1, *knots, knots[-1] + 1], [0, *curvatures, 0])
    rise = 0.25 * np.cumsum(curvature)  # the slope in the cell to the right of each x
    rise -= (rise - 0.125 * curvature)[x == 0]
    fall = np.append(0, 0.25 * np.cumsum(slope + rise)[:-1])
    return level + fall[x == 0] - fall


def log_posterior(theta, d, data):
    """As docs/study-model.md gives it. No count here reaches 5, so the open bin starts at 10."""
    x, bend, c = -6 + 0.25 * np.arange(data["G"]), data["bend"], data["spread"]
    wide = np.arange(-6 - max(data["depth"]) / 4, x[-1] - min(data["depth"]) / 4 + 0.1, 0.25)
    knots, own = np.ceil(wide[0]) + 1 + np.arange(theta.size - 2), np.arange(-5, x[-1])
    g = curve(wide, *theta[:2], knots, theta[2:])
    wiggle = min(6 * bend, 0.3) * np.exp(np.clip(knots, -4, 4) / 4)
    covariance = (0.7 * bend) ** 2 + np.outer(wiggle, wiggle) / np.exp(abs(knots - knots[:, None]))
    total = stats.multivariate_normal.logpdf(theta[2:], bend + 0 * knots, covariance)
    centre = np.log(sum(data["clusters"]) / data["S"])
    total += stats.norm.logpdf(theta[:2], [centre, 0.3], [10, 0.4 + 2 * bend]).sum()
    total -= (max(4 * (g[0] - g[1]) - 0.7, 0) / 0.2) ** 2 / 2
    total += stats.norm.logpdf(d, 0, [0.1 + 3 * c, c, c / 2, 2 * c]).sum()
    below, edges = 0.25 * np.arange(-160, 0), np.arange(data["min_count"], 11)
    chances = stats.poisson.sf(edges[:, None] - 1, np.exp(data["origin"] + np.r_[below - 6, x]))
    for (sizes, clusters), depth, mine in zip(SPECTRA, data["depth"], d, strict=True):
        log_f = np.interp(x - depth / 4, wide, g)
        log_f += curve(x, *mine[:2], own, mine[2] + mine[3] * np.clip(own / 2, 0, 1))
        means = -np.diff(chances @ np.exp(np.r_[log_f[0] - below / 2, log_f]) / 4, append=0)
        items = [dict(zip(sizes, clusters, strict=True)).get(m, 0) for m in edges]
        total += stats.nbinom.logpmf(items, 1e4, 1e4 / (1e4 + means)).sum()
    return total


def parameters(model, z):
    still = {"warmup": 0, "samples": 1, "adapt_engaged": False, "step_size": 1e-13}
    draw = model.sample(chains=1, inits=z, max_depth=1, refresh=0, **still)
    values = dict(zip(draw.names, draw.draws()[0, 0], strict=True))
    return [np.array([v for k, v in values.items() if k.startswith(p)]) for p in ("theta", "d")]


@pytest.mark.parametrize("cut", [1, 2])
def test_the_density_is_the_documented_model(cut):
    data = dpl.stan_data(SAMPLES, "study", min_count=cut)
    model, gaps = load(data), []
    for z in np.random.default_rng(1).normal(0, 1.5, (5, model.n_unconstrained)):
        theta, d = parameters(model, z)
        gaps.append(model.log_prob_grad(z)[0] - log_posterior(theta, d.reshape(-1, 4), data))
    assert np.ptp(gaps) < 1e-6


def test_the_map_to_the_parameters_has_a_constant_jacobian():
    model = load(dpl.stan_data(SAMPLES, "study"))
    steps, found = 1e-4 * np.eye(model.n_unconstrained), []
    for z in np.random.default_rng(2).normal(0, 1, (2, model.n_unconstrained)):
        ends = [[np.concatenate(parameters(model, z + s * h)) for h in steps] for s in (1, -1)]
        found.append(np.linalg.slogdet(np.subtract(*ends))[1])
    assert found[0] == pytest.approx(found[1], abs=1e-5)


def test_the_coordinates_are_centred_and_whitened():
    pool = np.random.default_rng(1).lognormal(0, 1.5, 3000)
    counts = np.random.default_rng(2).poisson(np.outer([0.1, 0.3, 0.5, 1, 2], pool))
    model = load(dpl.stan_data(dict(enumerate(row[row > 0] for row in counts)), "study"))
    steps = 1e-4 * np.eye(model.n_unconstrained)
    gradient = model.log_prob_grad(0 * steps[0])[1]
    hessian = np.array([model.log_prob_grad(step)[1] - gradient for step in steps]) / -1e-4
    assert np.linalg.norm(gradient) < 0.25
    np.testing.assert_allclose(np.linalg.eigvalsh(hessian), 1, atol=0.4)


@pytest.mark.slow
def test_the_exported_program_forecasts_as_python_does(tmp_path):
    study = dpl.Study(SAMPLES, dict(zip("abcde", "xxyyz", strict=True)))
    program, block = dpl.export(study, "study", tmp_path)
    assert program.read_text() == program_source("study")
    assert (tmp_path / "samples.csv").read_text().split()[:3] == ["sample,group", "e,z", "d,y"]
    run = {"seed": 1, "warmup": 100, "samples": 500, "metric": "unit_e", "delta": 0.9, "refresh": 0}
    draws = load(json.loads(block.read_text())).sample(**run)
    columns = [place for place, name in enumerate(draws.names) if name.startswith("new_items")]
    table = dpl.fit_study(study, seed=1, cores=1).predict(times=[2, 10, 100])
    seen = np.repeat([data.k for data in SAMPLES.values()], 3)
    for q in (2.5, 50, 97.5):
        there = np.percentile(draws.draws()[:, :, columns], q, axis=(0, 1))
        tolerance = 0.08 if q == 50 else 0.25
        np.testing.assert_allclose(there, table[f"k_q{q}"] - seen, rtol=tolerance, atol=1)


@pytest.mark.parametrize("field", ["sizes", "clusters"])
def test_bad_data_are_rejected_by_name(field):
    data = dpl.stan_data(SAMPLES, "study")
    data[field][1] += 0.5
    with pytest.raises(RuntimeError, match=field):
        load(data)


def test_export_refuses_what_the_program_cannot_take():
    with pytest.raises(dpl.InputError, match="'traps' cannot share a curve: it holds incidences"):
        dpl.stan_data(SAMPLES | {"traps": dpl.Spectrum([1, 2], [5, 3], units=6)}, "study")
    with pytest.raises(dpl.InputError, match="model='study'"):
        dpl.stan_data(dpl.Study(SAMPLES), "flexible")
