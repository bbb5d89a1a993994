import os

# Tests run side by side, and must not depend on whether this machine has CmdStan.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["DPLSTAN_ENGINE"] = "embedded"
os.environ["MPLBACKEND"] = "Agg"

import pytest
import runs

import dplstan as dpl
from dplstan.sampling.engines import embedded

dpl.doctor()  # loads stanli before any test imports it, so that cores=1 means one thread


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests of `moby_comparison` are slow, and go to one worker, which builds it once."""
    for item in items:
        if "moby_comparison" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
            item.add_marker(pytest.mark.xdist_group("moby_comparison"))


@pytest.fixture(scope="session", autouse=True)
def each_run_once(tmp_path_factory, worker_id):
    own = tmp_path_factory.getbasetemp()
    folder = (own if worker_id == "master" else own.parent) / "runs"
    folder.mkdir(exist_ok=True)
    embedded.sample = runs.remembered(folder)


@pytest.fixture
def afresh(monkeypatch):
    """For tests that compare two runs with one seed, which must then really be made."""
    monkeypatch.setattr(embedded, "sample", runs.really_sample)


@pytest.fixture(scope="session")
def moby():
    return dpl.datasets.load("moby_dick")


@pytest.fixture(scope="session")
def moby_fit(moby):
    return dpl.fit(moby, "gbfry", seed=1, psi="grid")


@pytest.fixture(scope="session")
def moby_comparison(moby):
    return dpl.compare(moby, seed=1, psi="grid", replicates=30)


@pytest.fixture(scope="session")
def small():
    """A few hundred items, on which both exponents can be seen."""
    return dpl.simulate(dpl.GBFRY(sigma=0.3, tau=2, eta=80), 3000, seed=3)


@pytest.fixture(scope="session")
def small_fit(small):
    return dpl.fit(small, "ggp", seed=1)


@pytest.fixture(scope="session")
def moby_flexible(moby):
    return dpl.fit(moby, "flexible", seed=1)
