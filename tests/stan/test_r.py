"""stan/dplstan.R, the building of the R package, and its page. Its own tests are in r/tests."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from support import ROOT

import dplstan as dpl


def rscript(code, cwd=None):
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    environment = os.environ | {"PATH": path}
    return subprocess.run(
        ["Rscript", "-"], input=code, cwd=cwd, env=environment, capture_output=True, text=True
    )


needs_r = pytest.mark.skipif("DPLSTAN_TEST_R" not in os.environ, reason="`make test-r` runs this")
SOURCE = f"source({json.dumps(str(dpl.stan_path() / 'dplstan.R'))})\n"


@needs_r
def test_r_gives_the_reference_exponent_and_the_forecast_of_python(moby, tmp_path):
    (tmp_path / "counts.txt").write_text("\n".join(map(str, moby.sizes.repeat(moby.clusters))))
    code = """counts <- scan("counts.txt")
        found <- list(dpl_exponents(counts, seed = 1), dpl_forecast(counts, 10, seed = 1))
        jsonlite::write_json(found, "found.json")"""
    result = rscript(SOURCE + code, tmp_path)
    assert result.returncode == 0, result.stderr
    assert "doubtful" not in result.stderr
    (_, tau), (forecast,) = json.loads((tmp_path / "found.json").read_text())
    assert tau["q50"] == pytest.approx(0.9269, abs=0.2 * 0.0201)
    own = dpl.fit(moby, "flexible", seed=1).predict(times=10).iloc[0]
    width = own["k_q97.5"] - own["k_q2.5"]
    for end in ("q2.5", "q50", "q97.5"):
        assert forecast[end] == pytest.approx(own[f"k_{end}"], abs=0.1 * width)


@needs_r
@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("dpl_exponents(c(0.2, 0.8))", "whole numbers"),
        ("dpl_exponents(c('oak', 'elm'))", "Use table()"),
        ("dpl_exponents(diag(3))", "colSums()"),
        ("dpl_forecast(c(1, 2, NA))", "whole numbers"),
        ("dpl_forecast(c(1, 2, 9), units = 5)", "an item occurs in 9"),
        ("dpl_forecast(c(1, 2, 9), times = 0.5)", "1 or more"),
    ],
)
def test_r_refuses_bad_input_before_it_compiles(call, message, tmp_path):
    result = rscript(SOURCE + call, tmp_path)
    assert result.returncode != 0
    assert message in result.stderr


@needs_r
def test_the_page_runs(tmp_path):
    """But for its first block, which installs the package."""
    page = (ROOT / "docs" / "r.md").read_text(encoding="utf-8")
    _, *blocks = re.findall(r"```r\n(.*?)```", page, re.S)
    (tmp_path / "stan").symlink_to(dpl.stan_path())
    result = rscript("\n".join(blocks), tmp_path)
    assert result.returncode == 0, result.stderr
    assert "Hummock" in result.stdout
    assert "q97.5" in result.stdout


@needs_r
def test_the_package_gets_the_stan_programs_where_git_makes_no_links(tmp_path):
    for folder in ("r", "stan"):
        shutil.copytree(ROOT / folder, tmp_path / folder, symlinks=True)
    link = tmp_path / "r" / "inst" / "stan"
    link.unlink()
    link.write_text("../../stan")
    code = 'cat(untar(pkgbuild::build("r", vignettes = FALSE, quiet = TRUE), list = TRUE))'
    result = rscript(code, tmp_path)
    assert "dplstan/inst/stan/flexible.stan" in result.stdout.split(), result.stderr


def test_the_r_package_has_the_version_of_the_command():
    assert f"\nVersion: {dpl.__version__}\n" in (ROOT / "r" / "DESCRIPTION").read_text()
