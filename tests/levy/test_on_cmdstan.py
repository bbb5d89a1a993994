"""Lévy densities on a real CmdStan. compiled.py says which of them run."""

import json
import subprocess

import numpy as np
import pytest
from compiled import PATHS, each, needs_all, needs_cmdstan, source
from support import assert_same_posterior, quiet_fit

import dplstan as dpl
from dplstan.models.catalogue import SIGNED, get_model
from dplstan.sampling.engines import cmdstan

pytestmark = needs_cmdstan


@pytest.mark.parametrize("name", each(["my_beta_prime", "broken_power_law", *SIGNED]))
@pytest.mark.parametrize(
    ("data", "least"), [("weblinks", 1), pytest.param("weblinks", 500, marks=needs_all)]
)
def test_the_engines_agree(name, data, least):
    data, model = dpl.datasets.load(data).cut(least), name if name in SIGNED else PATHS[name]
    compiled, embedded = (quiet_fit(data, model, engine=x, seed=1) for x in ("cmdstan", "embedded"))
    assert compiled.engine == "cmdstan"
    assert_same_posterior(compiled, embedded)
    assert compiled.evidence()[0] == pytest.approx(embedded.evidence()[0], abs=0.1)


@needs_all
def test_the_engines_agree_on_a_simple_graph(own_path):
    edges = dpl.simulate_multigraph(dpl.BetaPrime(0.2, 1.5, 300), 8000, seed=1)
    pairs = np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]]), axis=0)
    data, options = dpl.Spectrum.from_edges(pairs, "total"), {"simple_graph": True, "seed": 1}
    fits = (quiet_fit(data, own_path, engine=x, **options) for x in ("cmdstan", "embedded"))
    assert_same_posterior(*fits)


@pytest.mark.parametrize("name", each(["my_beta_prime", "gbfry_signed"]))
def test_what_is_exported_runs_on_cmdstan_alone_and_comes_back(name, small, tmp_path):
    model = name if name in SIGNED else PATHS[name]
    program, block = dpl.export(small, model, tmp_path)
    assert program.read_text() == source(name)
    assert json.loads((tmp_path / "init.json").read_text())
    arguments = "sample num_chains=4 num_samples=500 adapt delta=0.95 algorithm=hmc metric=dense_e "
    arguments += "metric_file=metric.json data file=data.json init=init.json random seed=1 "
    arguments += "output file=draws.csv sig_figs=12"
    command = [cmdstan.executable(source(name)), *arguments.split()]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    imported, own = dpl.from_csv(tmp_path, block, model), dpl.fit(small, model, seed=1)
    assert_same_posterior(imported, own)
    assert imported.evidence()[0] == pytest.approx(own.evidence()[0], abs=0.1)
    with pytest.raises(dpl.InputError, match="not from the posterior"):
        dpl.from_csv(tmp_path, dpl.thin(small, 2500, seed=1), get_model(model))
