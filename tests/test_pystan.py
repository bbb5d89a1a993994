"""A program compiled to C++ by a second real Stan, through pystan."""

import dataclasses
import json
import os
import subprocess

import numpy as np
import pytest
from support import assert_same_posterior

import dplstan as dpl

PYTHON = os.environ.get("DPLSTAN_TEST_PYSTAN")
SCRIPT = """
import json, stan
code, data = open("model.stan").read(), json.load(open("data.json"))
model = stan.build(code, data=data, random_seed=1)
fit = model.sample(num_chains=4, num_warmup=300, num_samples=500)
names = ["sigma", "tau", "eta", "u"]
json.dump({name: fit[name].reshape(500, 4).T.tolist() for name in names}, open("draws.json", "w"))
"""


@pytest.mark.skipif(
    not PYTHON, reason="DPLSTAN_TEST_PYSTAN names no Python with pystan; .ci/run sets it"
)
def test_compiled_stan_agrees_with_the_embedded_engine(moby, moby_fit, tmp_path):
    dpl.export(moby, "gbfry", tmp_path)
    subprocess.run([PYTHON, "-c", SCRIPT], cwd=tmp_path, check=True)
    draws = {k: np.array(v) for k, v in json.loads((tmp_path / "draws.json").read_text()).items()}
    compiled = dataclasses.replace(moby_fit, draws=draws)
    assert compiled.ok
    assert_same_posterior(compiled, moby_fit)
