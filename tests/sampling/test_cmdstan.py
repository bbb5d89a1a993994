"""The programs and the CmdStan engine, on a real CmdStan. compiled.py says which of them run."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import cmdstanpy
import numpy as np
import pandas as pd
import pytest
from compiled import each, needs_all, needs_cmdstan, source
from support import PROGRAMS, TYPED, assert_same_posterior, quiet_fit

import dplstan as dpl
from dplstan.cli import run
from dplstan.models.catalogue import ALTERNATIVES, MAIN_MODELS, MODELS
from dplstan.sampling.convergence import convergence
from dplstan.sampling.engines import cmdstan
from dplstan.sampling.engines.stan_csv import read_chains

pytestmark = needs_cmdstan


def compiled_model(name):
    return cmdstanpy.CmdStanModel(exe_file=cmdstan.executable(source(name)))


def assert_the_engines_agree(data, model):
    compiled = quiet_fit(data, model, engine="cmdstan", seed=1)
    assert compiled.engine == "cmdstan"
    assert_same_posterior(compiled, quiet_fit(data, model, seed=2))
    return compiled


@pytest.mark.parametrize("model", each([*MAIN_MODELS, *ALTERNATIVES, "flexible"]))
@pytest.mark.parametrize(("name", "cut"), [("moby_dick", 1), ("moby_dick", 4), ("weblinks", 1)])
def test_the_engines_agree(model, name, cut):
    assert assert_the_engines_agree(dpl.datasets.load(name).cut(cut), model).ok


@pytest.mark.parametrize("model", each(["gbfry", "beta_prime", *ALTERNATIVES, "flexible"]))
def test_the_engines_agree_on_a_small_survey(model):
    """Its posteriors are wide, so the sampler meets the edges of the numerics."""
    assert_the_engines_agree(dpl.Spectrum([1, 2, 3, 5, 9, 31], [7, 3, 2, 2, 1, 1]), model)


def test_the_engines_agree_on_incidences():
    data = dpl.Spectrum([1, 2, 3, 6, 12], [60, 25, 14, 9, 4], units=12)
    assert assert_the_engines_agree(data, "flexible").ok


def as_fit(new_items):
    """Draws by chain, draw and sample, in the form that `assert_same_posterior` takes."""
    draws = dict(enumerate(np.moveaxis(np.asarray(new_items), 2, 0)))
    summary = pd.DataFrame({sample: convergence(values) for sample, values in draws.items()}).T
    return SimpleNamespace(draws=draws, summary=lambda: summary)


@pytest.mark.parametrize("theta", [8, 3000], ids=["well covered", "nearly all seen once"])
def test_the_engines_agree_on_a_study(theta):
    sizes = enumerate([80, 120, 150, 200, 300, 500])
    study = dpl.Study({i: dpl.simulate(dpl.PitmanYor(0.3, theta), n, seed=i) for i, n in sizes})
    fits = [
        dpl.fit_study(study, engine=engine, seed=seed)
        for seed, engine in enumerate(["cmdstan", "embedded"])
    ]
    assert (fits[0].engine, fits[0].ok, fits[0].alone) == ("cmdstan", True, {})
    expected = [fit.to_arviz().posterior["new_items"].values[..., 0] for fit in fits]
    assert_same_posterior(*map(as_fit, expected))

    # Exported data make the program draw its own forecasts, which scatter about those means.
    own = compiled_model("study").sample(
        dpl.stan_data(study, "study"), chains=1, iter_warmup=200, iter_sampling=400, seed=1
    )
    medians = np.median(own.stan_variable("new_items")[:, 0], axis=0)
    assert medians == pytest.approx(np.median(expected[1], axis=(0, 1)), rel=0.1, abs=1.5)


@pytest.mark.parametrize("model", each(sorted(MODELS.keys() - {*MAIN_MODELS, *ALTERNATIVES})))
def test_the_engines_agree_on_the_further_models(model):
    values = {"sigma": 0.3, "tau": 1.5, "eta": 2000, "beta": 400, "scale": 20}
    assert_the_engines_agree(dpl.simulate(MODELS[model].build(values), 10**5, seed=1), model)


@needs_all
@pytest.mark.parametrize("model", ["gbfry", "beta_prime"])
def test_a_plain_program_samples_cleanly(model, small):
    """CmdStan's integrate_1d fails where the embedded engine's does not, so only this shows it."""
    plain = compiled_model(f"plain_{model}").sample(
        dpl.stan_data(small), chains=2, iter_warmup=300, iter_sampling=300, seed=1
    )
    assert plain.divergences.sum() == 0
    tuned = quiet_fit(small, model, seed=2).draws
    for name in ("sigma", "tau"):
        low, high = np.quantile(tuned[name], [0.3, 0.7])
        assert low < np.median(plain.stan_variable(name)) < high


@needs_all
def test_the_pooled_example_recovers_each_tau():
    taus = (1.2, 1.9)
    corpora = [dpl.simulate(dpl.GBFRY(0.3, tau, 1000), 100_000, seed=1) for tau in taus]
    data = {"C": len(corpora), "J": [len(corpus.sizes) for corpus in corpora]}
    for name in ("sizes", "clusters"):
        data[name] = np.concatenate([getattr(corpus, name) for corpus in corpora])
    settings = {"iter_warmup": 300, "iter_sampling": 300, "metric": "dense_e", "max_treedepth": 7}
    fit = compiled_model("pooled_tau").sample(data, chains=1, inits=0.5, seed=1, **settings)
    draws = fit.stan_variable("tau")
    assert (abs(draws.mean(axis=0) - taus) < 3 * draws.std(axis=0)).all()
    assert (draws.std(axis=0) < 0.3).all()


@needs_all
@pytest.mark.parametrize("model", ["gbfry", "beta_prime"])
def test_the_compiled_augmented_programs_agree_with_the_marginal_ones(model, small):
    augmented = quiet_fit(small, model, likelihood="augmented", engine="cmdstan", seed=1, retries=0)
    assert_same_posterior(augmented, quiet_fit(small, model, seed=2))


@pytest.mark.parametrize("name", each(PROGRAMS))
def test_typed_data_run_with_default_settings_and_bad_data_are_named(name, tmp_path):
    def sample(data):
        (tmp_path / "data.json").write_text(json.dumps(data))
        program = cmdstan.executable(source(name))
        command = [program, "sample", "data", "file=data.json", "random", "seed=1"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert sample(TYPED).returncode == 0
    columns = read_chains([tmp_path / "output.csv"])
    for parameter in MODELS[name.removesuffix("_augmented")].outputs:
        assert np.isfinite(columns[parameter]).all()
        assert np.unique(columns[parameter]).size > 200
    refused = sample(TYPED | {"clusters": [120, -1, 9, 1]})
    assert refused.returncode != 0
    assert "clusters[2] is -1" in refused.stderr


@needs_all
def test_the_commands_that_export_prints_lead_back_to_a_fit(moby, tmp_path, capsys, monkeypatch):
    assert run(["export", "moby_dick", "--model", "ggp", "-o", str(tmp_path)]) == 0
    _, shell, _, python = (
        text.partition("\n")[2] for text in capsys.readouterr().out.split("\n\n")
    )
    environment = os.environ | {"CMDSTAN": str(cmdstan._installation()[0])}
    summary = subprocess.check_output(["sh", "-ec", shell], env=environment, text=True)
    assert "\nsigma " in summary
    monkeypatch.chdir(tmp_path)
    report, _, call = map(str.strip, python.splitlines())
    subprocess.run(["sh", "-ec", f"{shlex.quote(sys.executable)} -m {report}"], check=True)
    assert (tmp_path / "report.html").exists()
    assert_same_posterior(eval(call, {"dplstan": dpl}), dpl.fit(moby, "ggp", seed=1))


def test_a_seed_reproduces_whatever_the_cores(small):
    one, two = (quiet_fit(small, "gbfry", engine="cmdstan", seed=1, cores=n) for n in (1, 3))
    assert (one.draws["sigma"] == two.draws["sigma"]).all()


def test_auto_takes_cmdstan_once_a_model_is_compiled(small, monkeypatch):
    monkeypatch.delenv("DPLSTAN_ENGINE")
    assert run(["compile", "gbfry"]) == 0
    assert "gbfry" in dpl.doctor()["compiled"]
    assert quiet_fit(small, "gbfry", seed=1).engine == "cmdstan"


def start_compiling(cache, **variables):
    """A process that compiles a tiny program, and has it print its help."""
    code = (
        "import subprocess; from dplstan.sampling.engines.cmdstan import executable; "
        "subprocess.run([executable('parameters { real x; }'), 'help'])"
    )
    environment = os.environ | {"DPLSTAN_CACHE": str(cache)} | variables
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [sys.executable, "-c", code]
    return subprocess.Popen(command, env=environment, start_new_session=True, **pipes)


def test_a_stopped_compile_then_two_at_once_in_a_cache_with_spaces(tmp_path):
    cache, before = tmp_path / "my cache", sorted(dpl.stan_path().rglob("*"))
    with start_compiling(cache, TMPDIR=str(tmp_path)) as stopped:
        while "Compiling" not in stopped.stderr.readline():
            assert stopped.poll() is None
        time.sleep(3)
        os.killpg(stopped.pid, signal.SIGKILL)
    both = [start_compiling(cache), start_compiling(cache)]
    results = [process.communicate() for process in both]
    assert ["Usage" in out for out, _ in results] == [True, True]
    assert sum("engine='embedded'" in err for _, err in results) == 1
    assert sorted(dpl.stan_path().rglob("*")) == before


def test_a_cache_that_cannot_be_written_says_what_to_do(tmp_path):
    (tmp_path / "file").touch()
    assert "Set DPLSTAN_CACHE" in start_compiling(tmp_path / "file" / "cache").communicate()[1]
