import numpy as np
import pytest

import dplstan as dpl


@pytest.fixture
def folder(moby_fit, tmp_path):
    """Files laid out as CmdStan writes them, with warm-up saved."""
    for chain in range(4):
        columns = {"lp__": 0, "divergent__": 0, "z.1": 0} | {
            k: v[chain] for k, v in moby_fit.draws.items()
        }
        rows = [
            ",".join(map(repr, row))
            for row in np.column_stack(np.broadcast_arrays(*columns.values())).tolist()
        ]
        lines = [
            "# model = m",
            ",".join(columns),
            "9,1,9,0.9,9,9,9",
            "# Adaptation terminated",
            *rows,
            "# Time",
        ]
        (tmp_path / f"draws_{chain}.csv").write_text("\n".join(lines) + "\n")
    dpl.export(moby_fit.data, "gbfry", tmp_path)
    return tmp_path


def test_draws_made_anywhere_become_a_fit(folder, moby, moby_fit):
    for files, data in [(folder, folder / "data.json"), (f"{folder}/draws_*.csv", moby)]:
        fit = dpl.from_csv(files, data, "gbfry")
        assert fit.ok
        assert fit.summary().equals(moby_fit.summary())
    assert fit.evidence().log_evidence == pytest.approx(-845.90, abs=0.2)


def test_draws_of_something_else_are_refused(folder, moby, small):
    for data, model in [(small, "gbfry"), (moby, "beta_prime"), (moby, "ggp"), (moby, "stable")]:
        with pytest.raises(dpl.InputError, match="not from the posterior"):
            dpl.from_csv(folder, data, model)
    with pytest.raises(dpl.InputError, match="no column theta"):
        dpl.from_csv(folder, moby, "pitman_yor")


def test_an_unfinished_file_is_refused(folder, moby):
    path = folder / "draws_2.csv"
    path.write_text(path.read_text()[:5000])
    with pytest.raises(dpl.InputError, match="cut short"):
        dpl.from_csv(folder, moby, "gbfry")


def test_a_chain_given_twice_is_refused(folder, moby):
    (folder / "copy.csv").write_bytes((folder / "draws_0.csv").read_bytes())
    for files in ([folder / "draws_0.csv"] * 4, folder):
        with pytest.raises(dpl.InputError, match="same draws"):
            dpl.from_csv(files, moby, "gbfry")


def test_other_tables_in_the_folder_are_passed_over(folder, moby):
    (folder / "summary.csv").write_text('name,Mean,R_hat\n"lp__",-3,1\n# Inference for Stan\n')
    assert dpl.from_csv(folder, moby, "gbfry").draws["sigma"].shape == (4, 500)
    with pytest.raises(dpl.InputError, match="not from NUTS"):
        dpl.from_csv(folder / "summary.csv", moby, "gbfry")
