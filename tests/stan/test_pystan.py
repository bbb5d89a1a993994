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
names = ["sigma", "eta", "u"]
json.dump({name: fit[name].reshape(500, 4).T.tolist() for name in names}, open("draws.json", "w"))
"""


@pytest.mark.skipif(
    not PYTHON, reason="DPLSTAN_TEST_PYSTAN names no Python with pystan; .ci/run sets it"
)
def test_compiled_stan_agrees_with_the_embedded_engine(moby, tmp_path):
    # The GGP, without debugging symbols: the longer programs take many minutes to compile here.
    embedded, flags = dpl.fit(moby, "ggp", seed=1), {"CFLAGS": "-g0", "CXXFLAGS": "-g0"}
    dpl.export(moby, "ggp", tmp_path)
    subprocess.run([PYTHON, "-c", SCRIPT], cwd=tmp_path, env=os.environ | flags, check=True)
    draws = {k: np.array(v) for k, v in json.loads((tmp_path / "draws.json").read_text()).items()}
    compiled = dataclasses.replace(embedded, draws=draws)
    assert compiled.ok
    assert_same_posterior(compiled, embedded)
