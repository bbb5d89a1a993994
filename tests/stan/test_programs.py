"""The Stan programs, as a user of Stan meets them."""

import json

import numpy as np
import pytest
import stanli
from support import PROGRAMS, TYPED, assert_same_posterior, quiet_fit

import dplstan as dpl
from dplstan.models.catalogue import MODELS
from dplstan.sampling.engines.embedded import _translate
from dplstan.sampling.programs import program_source


def load(name, data):
    return stanli.Model(mir=_translate(program_source(name)), data=data)


@pytest.mark.slow
@pytest.mark.parametrize("cut", [1, 3])
@pytest.mark.parametrize("name", PROGRAMS)
def test_gradients_agree_with_finite_differences(name, cut, small):
    model = load(name, dpl.stan_data(small, name.removesuffix("_augmented"), min_count=cut))
    rng = np.random.default_rng(1)
    z = rng.uniform(-1, 1, model.n_unconstrained)
    gradient = model.log_prob_grad(z)[1]
    for i, step in enumerate(1e-4 * np.eye(z.size)[:7]):
        slope = (model.log_prob_grad(z + step)[0] - model.log_prob_grad(z - step)[0]) / 2e-4
        assert gradient[i] == pytest.approx(slope, rel=1e-4, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_every_program_runs_from_typed_data_with_default_settings(name):
    draws = load(name, TYPED).sample(chains=1, warmup=150, samples=50, refresh=0, seed=1)
    outputs = {column for column in draws.variables if column not in ("z", "grid_load", "log_u")}
    assert outputs == set(MODELS[name].outputs)
    assert all(np.isfinite(draws[column]).all() for column in outputs)
    assert np.unique(draws[MODELS[name].outputs[0]]).size > 10


@pytest.mark.parametrize("name", ["gbfry", "pitman_yor", "beta_prime_augmented"])
@pytest.mark.parametrize(
    "change",
    [
        {"sizes": [1, 3, 2, 70]},
        {"sizes": [1, 2, 2.5, 70]},
        {"sizes": [0, 2, 3, 70]},
        {"clusters": [120, -1, 9, 1]},
        {"clusters": [120, 0.5, 9, 1]},
        {"min_count": 0},
        {"min_count": 2},
        {"prior_logit_sigma": [0, -1]},
    ],
    ids=str,
)
def test_bad_data_are_rejected_by_name(name, change):
    with pytest.raises(RuntimeError, match=next(iter(change))):
        load(name, TYPED | change)


@pytest.mark.posterior
@pytest.mark.parametrize("model", ["gbfry", "beta_prime"])
def test_the_augmented_programs_agree_with_the_marginal_ones(model, small):
    augmented = quiet_fit(
        small, model, likelihood="augmented", seed=1, retries=0, chains=2, warmup=250
    )
    assert augmented.summary()["r_hat"].max() < 1.03
    assert_same_posterior(augmented, dpl.fit(small, model, seed=1, psi="grid"))


@pytest.mark.filterwarnings("error::dplstan.DplstanWarning")
def test_a_long_augmented_run_warns_first_and_a_hopeless_one_is_refused(moby):
    with pytest.raises(dpl.DplstanWarning, match="may take"):
        dpl.fit(moby, "gbfry", likelihood="augmented")
    with pytest.raises(dpl.InputError, match="marginal likelihood"):
        dpl.fit(dpl.datasets.load("weblinks"), "gbfry", likelihood="augmented")
    with pytest.raises(dpl.InputError, match="no augmented program"):
        dpl.fit(moby, "ggp", likelihood="augmented")


@pytest.mark.slow
def test_export_is_self_contained(tmp_path, moby):
    program, data = dpl.export(moby, "beta_prime", tmp_path / "a folder", priors="paper")
    assert "#include" not in program.read_text()
    assert json.loads(data.read_text()) == dpl.stan_data(moby, "beta_prime", priors="paper")
    assert stanli.Model(stan_file=program, data=data).n_unconstrained == 4
