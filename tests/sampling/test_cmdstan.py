"""The CmdStan engine, against a real CmdStan. Each program takes minutes to compile, once."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time

import cmdstanpy
import numpy as np
import pytest
from support import PROGRAMS, ROOT, TYPED, assert_same_posterior, quiet_fit

import dplstan as dpl
from dplstan.cli import run
from dplstan.models.catalogue import MAIN_MODELS, MODELS
from dplstan.sampling.engines import cmdstan
from dplstan.sampling.engines.stan_csv import read_chains
from dplstan.sampling.programs import program_source

STATE = dpl.doctor()["engines"]["cmdstan"]
needs_cmdstan = pytest.mark.skipif(not STATE["available"], reason=STATE.get("reason", ""))


def start(cache, **variables):
    command = [sys.executable, *"-m dplstan fit moby_dick --model stable --seed 1 --json".split()]  # noqa: SIM905
    environment = os.environ | {"DPLSTAN_CACHE": str(cache), "DPLSTAN_ENGINE": "cmdstan"}
    environment |= variables
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, env=environment, text=True, start_new_session=True, **pipes)


@needs_cmdstan
@pytest.mark.parametrize("model", MAIN_MODELS)
@pytest.mark.parametrize(("name", "cut"), [("moby_dick", 1), ("moby_dick", 4), ("weblinks", 1)])
def test_the_engines_agree(model, name, cut):
    data = dpl.datasets.load(name).cut(cut)
    fits = [
        quiet_fit(data, model, engine=engine, seed=seed)
        for seed, engine in enumerate(["cmdstan", "embedded"])
    ]
    assert fits[0].engine == "cmdstan"
    assert fits[0].ok
    assert_same_posterior(*fits)


@needs_cmdstan
@pytest.mark.parametrize("model", sorted(MODELS.keys() - MAIN_MODELS))
def test_the_engines_agree_on_the_further_models(model):
    values = {"sigma": 0.3, "tau": 1.5, "eta": 2000, "beta": 400, "scale": 20}
    process = MODELS[model].build(values)
    data = dpl.simulate(process, 10**5, seed=1)
    assert_same_posterior(
        quiet_fit(data, model, engine="cmdstan", seed=1), quiet_fit(data, model, seed=2)
    )


@needs_cmdstan
@pytest.mark.parametrize("model", ["gbfry", "beta_prime"])
def test_a_plain_program_samples_cleanly(model, small, tmp_path):
    """CmdStan's integrate_1d fails where the embedded engine's does not, so only this shows it."""
    program = shutil.copy(ROOT / "examples" / f"plain_{model}.stan", tmp_path)
    plain = cmdstanpy.CmdStanModel(stan_file=program).sample(
        dpl.stan_data(small), chains=2, iter_warmup=300, iter_sampling=300, seed=1
    )
    assert plain.divergences.sum() == 0
    tuned = quiet_fit(small, model, seed=2).draws
    for name in ("sigma", "tau"):
        low, high = np.quantile(tuned[name], [0.3, 0.7])
        assert low < np.median(plain.stan_variable(name)) < high


@needs_cmdstan
@pytest.mark.parametrize("model", ["gbfry", "beta_prime"])
def test_the_compiled_augmented_programs_agree_with_the_marginal_ones(model, small):
    augmented = quiet_fit(small, model, likelihood="augmented", engine="cmdstan", seed=1, retries=0)
    assert_same_posterior(augmented, quiet_fit(small, model, seed=2))


@needs_cmdstan
@pytest.mark.parametrize("name", PROGRAMS)
def test_typed_data_run_with_default_settings_and_bad_data_are_named(name, tmp_path):
    def sample(data):
        (tmp_path / "data.json").write_text(json.dumps(data))
        program = cmdstan.executable(program_source(name))
        command = [program, "sample", "data", "file=data.json", "random", "seed=1"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert sample(TYPED).returncode == 0
    columns = read_chains([tmp_path / "output.csv"])
    for parameter in MODELS[name.removesuffix("_augmented")].parameters:
        assert np.isfinite(columns[parameter]).all()
        assert np.unique(columns[parameter]).size > 200
    refused = sample(TYPED | {"clusters": [120, -1, 9, 1]})
    assert refused.returncode != 0
    assert "clusters[2] is -1" in refused.stderr


@needs_cmdstan
def test_the_commands_that_export_prints_lead_back_to_a_fit(moby, tmp_path, capsys, monkeypatch):
    assert run(["export", "moby_dick", "--model", "beta_prime", "-o", str(tmp_path)]) == 0
    _, shell, _, python = (
        text.partition("\n")[2] for text in capsys.readouterr().out.split("\n\n")
    )
    environment = os.environ | {"CMDSTAN": str(cmdstan._installation()[0])}
    summary = subprocess.check_output(["sh", "-ec", shell], env=environment, text=True)
    assert "\ntau " in summary
    monkeypatch.chdir(tmp_path)
    report, _, call = map(str.strip, python.splitlines())
    subprocess.run(["sh", "-ec", f"{shlex.quote(sys.executable)} -m {report}"], check=True)
    assert (tmp_path / "report.html").exists()
    fit = eval(call, {"dplstan": dpl})
    assert_same_posterior(fit, dpl.fit(moby, "beta_prime", seed=1, psi="grid"))


@needs_cmdstan
def test_a_seed_reproduces_whatever_the_cores(small):
    one, two = (dpl.fit(small, "ggp", engine="cmdstan", seed=1, cores=cores) for cores in (1, 3))
    assert (one.draws["sigma"] == two.draws["sigma"]).all()


@needs_cmdstan
def test_a_stopped_compile_then_two_at_once_in_a_cache_with_spaces(tmp_path):
    cache, before = tmp_path / "my cache", sorted(dpl.stan_path().rglob("*"))
    with start(cache, TMPDIR=str(tmp_path)) as stopped:
        while "Compiling" not in stopped.stderr.readline():
            assert stopped.poll() is None
        time.sleep(3)
        os.killpg(stopped.pid, signal.SIGKILL)
    results = [process.communicate() for process in [start(cache), start(cache)]]
    assert [json.loads(out)["engine"] for out, _ in results] == ["cmdstan"] * 2
    assert sum("--engine embedded" in err for _, err in results) == 1
    assert sorted(dpl.stan_path().rglob("*")) == before


@needs_cmdstan
def test_auto_takes_cmdstan_once_a_model_is_compiled(small, monkeypatch):
    monkeypatch.delenv("DPLSTAN_ENGINE")
    assert run(["compile", "ggp"]) == 0
    assert "ggp" in dpl.doctor()["compiled"]
    assert dpl.fit(small, "ggp", seed=1).engine == "cmdstan"


@needs_cmdstan
def test_a_cache_that_cannot_be_written_says_what_to_do(tmp_path):
    (tmp_path / "file").touch()
    assert "Set DPLSTAN_CACHE" in start(tmp_path / "file" / "cache").communicate()[1]


@needs_cmdstan
@pytest.mark.parametrize("kind", ["complete", "cut", "incidence"])
def test_the_engines_agree_on_the_flexible_model(kind, moby):
    data = {
        "complete": moby,
        "cut": moby.cut(3),
        "incidence": dpl.Spectrum([1, 2, 3, 6, 12], [60, 25, 14, 9, 4], units=12),
    }[kind]
    compiled = quiet_fit(data, "flexible", engine="cmdstan", seed=1)
    assert compiled.ok
    assert_same_posterior(compiled, quiet_fit(data, "flexible", seed=2))
