"""Which programs the tests run on a real CmdStan. As a script, it compiles them, two at once.

DPLSTAN_TEST_CMDSTAN is "main" or "all". Once it is set, a missing CmdStan is a failure.
"""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import ROOT

import dplstan as dpl
from dplstan.sampling.engines import cmdstan
from dplstan.sampling.programs import program_source

PATHS = {
    path.stem: path
    for folder in (dpl.stan_path(), ROOT / "examples", ROOT / "examples" / "densities")
    for path in sorted(folder.glob("*.stan"))
}
MAIN = ["gbfry", "beta_prime", "lognormal", "flexible", "study", "my_beta_prime"]
CHOSEN = {"": [], "main": MAIN, "all": list(PATHS)}[os.environ.get("DPLSTAN_TEST_CMDSTAN", "")]

needs_cmdstan = pytest.mark.skipif(not CHOSEN, reason="`make test-cmdstan` runs this")
needs_all = pytest.mark.skipif(len(CHOSEN) < len(PATHS), reason="`make test-cmdstan-all` runs this")


def each(names):
    """The programs as a test's parameters. Those outside MAIN wait for the longer run."""
    return [pytest.param(name, marks=[] if name in MAIN else [needs_all]) for name in names]


def source(name):
    return program_source(str(PATHS[name].with_suffix("")))


def _compile(name):
    # Not through `executable`, whose lock lets one compile run at a time. Two need under 8 GB.
    start, text = time.monotonic(), source(name)
    if not cmdstan.is_compiled(text):
        place = cmdstan._place_in_cache(text)
        place.parent.mkdir(parents=True, exist_ok=True)
        cmdstan._compile(text, place)
        print(f"Compiled {name} in {time.monotonic() - start:.0f} s", flush=True)


if __name__ == "__main__":
    print(cmdstan.versions(), flush=True)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(_compile, CHOSEN))
