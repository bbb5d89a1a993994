"""The model and its answers against brute force, and overlap.stan against both."""

import numpy as np
import pytest
import stanli
from scipy import stats
from scipy.spatial import distance
from scipy.special import expit

from dplstan.overlap import items
from dplstan.overlap.counts import JointCounts, similarities
from dplstan.overlap.items import ItemSimulator
from dplstan.overlap.model import OverlapModel
from dplstan.overlap.prediction import Predictor
from dplstan.sampling.engines.embedded import _translate
from dplstan.sampling.programs import program_source
from dplstan.studies.model import Prior


@pytest.fixture(scope="module")
def model(counts):
    return OverlapModel(JointCounts.of(("a", "b"), *counts))


@pytest.fixture(scope="module")
def block(model):
    return model.stan_data(np.array([[10.0, 10], [1, 4]]))


def parameters(block, z):
    """As docs/overlap.md maps them, with the log of the Jacobian."""
    point = block["centre"] + np.array(block["axes"]) @ z
    v = 4 * point[-8] + 2
    point[-8] -= np.logaddexp(0, -v)
    return point, np.log(1 + 4 * expit(-v))


def test_the_similarities_are_those_of_scipy(counts):
    data = JointCounts.of(("a", "b"), *counts)
    p, q = counts / counts.sum(axis=1, keepdims=True)
    assert data.observed() == pytest.approx(
        {
            "shared": np.sum(p * q > 0),
            "sorensen": 1 - distance.dice(p > 0, q > 0),
            "horn": 1 - distance.jensenshannon(p, q, base=2) ** 2,
            "morisita_horn": 1 - distance.sqeuclidean(p, q) / (p @ p + q @ q),
            "bray_curtis_similarity": 1 - distance.braycurtis(p, q),
        }
    )


def test_the_table_is_that_of_items_drawn_from_the_model(model, block):
    rng, point = np.random.default_rng(1), parameters(block, np.zeros(block["P"] + 8))[0]
    point[-8:] = split = np.array([-2, -0.5, -1, 0.3, -0.2, 0.5, -0.6, 0.2])
    f = np.exp(model.basis @ point[:-8])
    x = rng.choice(model.x, 10**6, p=f / f.sum())
    t = np.clip(x, -3, 6) / 3
    gap = np.abs(rng.logistic(0, np.exp(np.polyval(split[4:1:-1], t))))
    lesser = x - np.floor(2 * gap + rng.random(x.size)) / 2
    lesser[(lesser < -8) | (rng.random(x.size) < expit(split[0] + split[1] * t))] = -np.inf
    first = rng.random(x.size) < expit(np.polyval(split[:4:-1], t))
    within = rng.uniform(-0.25, 0.25, x.size) * (lesser == x)
    log_w = np.where(first, [x, lesser], [lesser, x]) + within
    drawn = np.zeros_like(model.items)
    np.add.at(drawn, model.bins(rng.poisson(np.exp(log_w) * model.depth[:, None])), 1)

    means, drawn = model.tables(point[None])[1].ravel()[1:], drawn.ravel()[1:]
    assert means.sum() == pytest.approx(np.exp(point[0]))
    means *= drawn.sum() / means.sum()
    kept = means > 5
    assert kept.sum() > 80
    assert stats.chi2.sf(((drawn - means) ** 2 / means)[kept].sum(), kept.sum()) > 0.001


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:stanli. parts of this model")  # its generated quantities
def test_stan_has_the_same_density_and_forecasts(model, block):
    program = stanli.Model(mir=_translate(program_source("overlap")), data=block)
    prior, gaps = Prior(model.fine, model.items.sum(), block["bend"]), []
    for z in np.random.default_rng(1).normal(size=(5, block["P"] + 8)):
        point, jacobian = parameters(block, z)
        gaps.append(program.log_prob_grad(z)[0] - model.log_density(point, prior) - jacobian)
    assert np.ptp(gaps) < 1e-8

    run = program.sample(chains=2, warmup=50, samples=400, max_depth=4, metric="unit_e", refresh=0)
    table = np.vstack(run.draws())

    def columns(*starts):
        return table[:, [name.startswith(starts) for name in run.names]]

    predictor = Predictor(model, columns("theta", "split"), seed=1)
    for r, times in enumerate(np.array(block["times"])):
        for name, ours in predictor.shared(times).items():
            ends = [np.quantile(draws, [0.1, 0.5, 0.9]) for draws in (ours, columns(name)[:, r])]
            assert ends[0] == pytest.approx(ends[1], abs=0.25 * ours.std())


def test_three_normals_give_the_logistic_law():
    x = np.linspace(-10, 10, 201)
    mixture = stats.norm.cdf(x[:, None] / items._MIXTURE_SD) @ items._MIXTURE
    assert mixture == pytest.approx(expit(x), abs=2e-4)


@pytest.mark.slow
def test_an_item_that_stands_for_many_changes_little(monkeypatch):
    rng = np.random.default_rng(3)
    weights = np.exp(rng.normal(0.5, 2, 12000) + rng.normal(0, 0.8, (2, 12000)))
    model = OverlapModel(JointCounts.of(("a", "b"), *rng.poisson(weights)))
    block = model.stan_data(np.empty((0, 2)))
    point = np.tile(parameters(block, np.zeros(block["P"] + 8))[0], (40, 1))
    few = Predictor(model, point, seed=1)
    monkeypatch.setattr(items, "_SIMULATED", 10**9)
    every = Predictor(model, point, seed=1)
    assert few.items.items.size < every.items.items.size / 3
    assert every.items.items.max() == 1
    assert few.population.mean(axis=1) == pytest.approx(every.population.mean(axis=1), abs=0.002)
    assert few.population.std(axis=1) == pytest.approx(every.population.std(axis=1), abs=0.002)
    truth = similarities(weights, np.ones(12000))
    assert few.population[:3].mean(axis=1) == pytest.approx(truth, abs=0.01)


def test_the_work_has_a_bound_at_any_size():
    rng = np.random.default_rng(1)
    counts = rng.poisson(np.exp(rng.normal(5, 4, 10**5) + rng.normal(0, 2, (2, 10**5))))
    data = JointCounts.of(("a", "b"), *counts)
    simulator = ItemSimulator(OverlapModel(data))
    assert simulator.items.size < 8000 < data.items.size / 5
    assert simulator.counts @ simulator.items == pytest.approx(counts.sum(axis=1))
    own = similarities(data.counts, data.items)
    assert similarities(simulator.counts, simulator.items) == pytest.approx(own, abs=0.002)
