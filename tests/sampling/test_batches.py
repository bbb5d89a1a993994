import csv
import io

import joblib
import pandas as pd
import pytest

import dplstan as dpl
from dplstan.base.display import to_csv
from dplstan.base.messages import Diagnostic
from dplstan.data.spectrum import Source

pytestmark = pytest.mark.usefixtures("afresh")


@pytest.fixture(scope="module")
def sets():
    return {f"year {i}": dpl.simulate(dpl.GGP(0.2 * i, 50), 5000, seed=i) for i in (1, 2, 3)}


@pytest.fixture(scope="module")
def serial(sets):
    return dpl.fit_many(sets, "ggp", seed=1, jobs=1)


@pytest.mark.slow
def test_results_depend_on_neither_the_workers_nor_the_other_data(sets, serial):
    assert serial[["data", "parameter"]].drop_duplicates().shape == (9, 2)
    pd.testing.assert_frame_equal(
        dpl.fit_many(sets, "ggp", seed=1, jobs=2), serial, check_exact=True
    )
    alone = dpl.fit_many({"year 3": sets["year 3"]}, "ggp", seed=1)
    assert alone["q50"].tolist() == serial["q50"][6:].tolist()
    assert (
        alone["q50"].tolist()
        == dpl.fit(sets["year 3"], "ggp", seed=alone["seed"][0]).summary()["q50"].tolist()
    )


@pytest.mark.slow
@pytest.mark.parametrize("processes", [True, False])
def test_a_dask_cluster_serves_unchanged(sets, serial, processes):
    from distributed import Client

    cluster = {"n_workers": 2, "threads_per_worker": 1, "processes": processes, "host": "127.0.0.1"}
    with (
        Client(dashboard_address=None, protocol="tcp", **cluster),
        joblib.parallel_config(backend="dask"),
    ):
        pd.testing.assert_frame_equal(dpl.fit_many(sets, "ggp", seed=1), serial, check_exact=True)


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["multiprocessing", "threading"])
def test_joblibs_other_backends_serve_unchanged(sets, serial, backend):
    with joblib.parallel_config(backend=backend, n_jobs=2):
        pd.testing.assert_frame_equal(dpl.fit_many(sets, "ggp", seed=1), serial, check_exact=True)


def test_one_bad_file_does_not_lose_the_rest(sets, tmp_path):
    (tmp_path / "bad.txt").write_text("3\n-1\n2\n")
    (tmp_path / "good.csv").write_text(sets["year 1"].to_csv())
    paths = [tmp_path / name for name in ("bad.txt", "absent.txt", "good.csv")]
    with pytest.warns(dpl.DplstanWarning):
        table = dpl.compare_many(paths, ["ggp", "stable"], seed=1, replicates=2)
    assert table["ok"].tolist() == [False, False, True, True]
    assert "-1" in table["error"][0]
    assert table["model"][2] == "ggp"


def test_labels_stay_text_in_a_spreadsheet():
    risky = ["=1+1", "+x", "-x", "@x", "\tx", "007", "1e5", "2020-01", "SEPT2", "1-Mar", "TRUE"]
    plain = ["oak", "year 1", "2020.csv", 'a,"b"\nc']
    text = to_csv(pd.DataFrame({"label": risky + plain, "value": -1.5}))
    rows = list(csv.reader(io.StringIO(text)))[1:]
    assert rows == [[label, "-1.5"] for label in [*(f"'{x}" for x in risky), *plain]]


def test_a_warning_about_the_reading_is_given_once_even_if_the_fits_fail():
    source = Source(diagnostics=(Diagnostic("total", "A row may be a total."),))
    sets = {name: dpl.Spectrum([1, 2], [9, 3], units=5, source=source) for name in "ab"}
    with pytest.warns(dpl.DplstanWarning) as caught:
        assert not dpl.fit_many(sets, "ggp", seed=1)["ok"].any()
    said = [str(warning.message) for warning in caught]
    assert [text for text in said if "total" in text] == ["'a', 'b': A row may be a total."]
    assert sum(text.startswith("'a', 'b': These are incidence") for text in said) == 1


def test_many_like_messages_are_one_warning_and_all_stay_in_the_table():
    with pytest.warns(dpl.DplstanWarning) as caught:
        table = dpl.fit_many({f"s{i}": [3, -i] for i in range(1, 21)} | {"odd": [0.5]}, "ggp")
    many, odd = (str(warning.message) for warning in caught)
    assert many.startswith("s1: ")
    assert "Likewise 's2'" in many
    assert odd.startswith("odd: ")
    assert "-20" in table["error"][19]
