"""Every program, through the pedantic check of CmdStan's stanc and of the oldest that must work."""

import os
import re
import subprocess

import pytest
from compiled import PATHS, needs_cmdstan

import dplstan as dpl
from dplstan.sampling.engines import cmdstan

EXPLAINED = (  # docs/stan.md gives the reasons
    "has no priors|has 2 priors|may not have been assigned"
    "|control flow statement inside function (gbfry|beta_prime)_log_psi depends"
)


@pytest.fixture(scope="module", params=["newest", "oldest"])
def stanc(request):
    if request.param == "oldest":
        return os.environ["DPLSTAN_TEST_OLD_STANC"]
    return cmdstan._installation()[0] / "bin" / "stanc"


@needs_cmdstan
@pytest.mark.parametrize("name", PATHS)
def test_every_program_passes_a_pedantic_stanc(stanc, name, tmp_path):
    options = ["--warn-pedantic", f"--include-paths={dpl.stan_path()}", f"--o={tmp_path}/m.hpp"]
    result = subprocess.run([stanc, *options, PATHS[name]], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    warnings = [" ".join(text.split()) for text in result.stderr.split("Warning")[1:]]
    assert [text for text in warnings if not re.search(EXPLAINED, text)] == []
