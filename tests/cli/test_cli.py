import json
import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import click
import pandas as pd
import pytest

import dplstan as dpl
from dplstan.cli import commands, run
from dplstan.models.catalogue import MODELS

BAND = {"mean", "q2.5", "q50", "q97.5"}


def test_describe(cli):
    found = cli("describe moby_dick --json")
    assert (found["n"], found["k"], found["largest"], found["format"]) == (
        209994,
        18855,
        14086,
        "spectrum",
    )
    assert "n = 209,994" in cli("describe moby_dick")


@pytest.mark.slow
def test_fit_is_the_python_call_and_its_file_serves_predict_and_report(cli, small_fit, tmp_path):
    assert cli("fit small.csv --model ggp --seed 1 -o fit.json --json") == small_fit.to_dict()
    assert "Read small.csv as spectrum" in cli.err
    found = cli("predict fit.json --n 1e4 --n 100 --coverage 0.99 --seen 1 --plot g.svg --json")
    assert [row["n"] for row in found["predictions"]] == [10_000, 100]
    assert set(found["predictions"][0]["k"]) == set(found["predictions"][0]["coverage"]) == BAND
    assert found["predictions"][0]["backtest"]["factor"] == 2
    assert found["sample_sizes"][0]["n"]["q50"] > 3000
    assert "<svg" in (tmp_path / "g.svg").read_text()
    assert "Chao1" in cli("predict fit.json --no-backtest")
    assert "Wrote page.html" in cli("report fit.json -o page.html --replicates 5")
    cli("predict fit.json --min-count 2", status=2)
    assert "cannot change" in cli.err


@pytest.mark.slow
def test_compare(cli):
    found = cli("compare small.csv --seed 1 --psi grid --replicates 5 --csv table.csv --json")[
        "models"
    ]
    assert set(found) == {"gbfry", "beta_prime", "ggp", "pitman_yor"}
    assert {"log_evidence", "log_evidence_se", "ks", "ok", "parameters"} <= found["ggp"].keys()
    assert pd.read_csv("table.csv")["model"].tolist() == list(found)


@pytest.mark.slow
def test_a_report_gives_the_command_that_reproduces_it(cli, tmp_path):
    cli("report small.csv --model ggp --replicates 5 --no-backtest")
    page = (tmp_path / "report.html").read_text()
    command = page.split("<pre>dplstan ")[1].split("</pre>")[0]
    cli(command)
    assert (tmp_path / "report.html").read_text() == page


def test_a_failed_fit_is_still_printed(cli):
    assert cli("fit small.csv --model ggp --draws 20 --json")["ok"] is False
    assert "Warning: Do not rely" in cli.err


def test_priors_can_be_set(cli):
    cli("export small.csv --model gbfry --priors paper --prior log_delta=1,0.5 -o out")
    with open("out/data.json") as file:
        data = json.load(file)
    assert (data["prior_log_eta"], data["prior_log_delta"]) == ([0, 1], [1, 0.5])


@pytest.mark.slow
def test_many_files_and_columns_give_one_table(cli, tmp_path):
    rows = [f"species{i},{1 + 60 // i},{1 + 90 // i**2},0" for i in range(1, 200)]
    (tmp_path / "plots.csv").write_text("\n".join(["species,=north,south,empty", *rows]))
    found = cli(
        "fit plots.csv --each-column --model ggp --jobs 1 --seed 1 -o t.csv --json", status=2
    )
    assert [row["data"] for row in found["results"]] == ["=north"] * 3 + ["south"] * 3 + ["empty"]
    assert pd.read_csv("t.csv")["data"][0] == "'=north"
    text = cli("fit plots.csv --each-column --model ggp --jobs 1 --plot e.svg", status=2)
    assert [line.split()[0] for line in text.splitlines()] == ["data", "=north", "south", "empty:"]
    assert "south" in (tmp_path / "e.svg").read_text()
    assert "moby_dick" in cli("compare small.csv moby_dick --model ggp --jobs 1 --replicates 0")


def test_a_warning_about_a_table_comes_once_for_all_its_samples(cli, tmp_path):
    (tmp_path / "plots.csv").write_text("species,plot1,plot2\noak,5,1\nOak,1,1\nelm,1,4\n")
    cli("fit plots.csv --each-column --model stable --jobs 1 --seed 1 --retries 0")
    assert cli.err.count("letter case") == 1


@pytest.mark.parametrize("model", MODELS)
def test_simulate_prints_a_spectrum(cli, model, tmp_path):
    values = {
        "sigma": 0.3,
        "tau": 2,
        "eta": 50,
        "theta": 5,
        "beta": 4,
        "spread": 1.5,
        "shape": 0.5,
        "scale": 2,
    }
    options = " ".join(f"--{name} {values[name]}" for name in MODELS[model].parameter_names)
    (tmp_path / "out.csv").write_text(cli(f"simulate {model} --n 1e3 --seed 1 {options}"))
    assert dpl.read("out.csv").n == 1000


def test_doctor(cli):
    engines = cli("doctor --json")["engines"]
    assert "stanli" in engines["embedded"]["version"]
    assert engines["cmdstan"].keys() & {"version", "reason"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fit absent.csv", "absent.csv"),
        ("fit small.csv --model zipf", "Choose from"),
        ("fit small.csv -o absent/fit.json", "there is no folder"),
        ("fit small.csv -o small.csv", "also the input"),
        ("fit small.csv --prior eta=1", "NAME=MEAN,SD"),
        ("report small.csv --figures small.csv", "Cannot write"),
        ("predict small.csv --n 2.5", "not a whole number"),
        ("predict small.csv --min-count 2", "--total"),
        ("simulate gbfry --n 10 --sigma 0.5 --eta 1", "needs --tau"),
        ("simulate ggp --n 10 --sigma 0.5 --eta 1 --tau 2", "has no --tau"),
        ("simulate ggp --n 10 --sigma 1.5 --eta 1", "below 1"),
    ],
)
def test_bad_input_fails_before_the_work(cli, line, message):
    assert cli(line, status=2) == ""
    assert message in cli.err
    assert "Fitting" not in cli.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("--help", "numpy"),
        ("predict moby_dick --no-backtest", "scipy.special scipy.stats matplotlib arviz"),
        ("fit moby_dick --psi grid", "pandas scipy.special scipy.stats matplotlib arviz"),
    ],
)
def test_commands_load_only_what_they_need(line, unwanted):
    code = f"import sys, dplstan.cli as c; assert c.run({line.split()}) == 0; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not set(unwanted.split()) & set(loaded.stdout.split())


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_stops_cleanly(tmp_path):
    command = [
        sys.executable,
        "-m",
        "dplstan",
        "fit",
        "moby_dick",
        "--draws",
        "1e6",
        "-o",
        tmp_path / "f",
    ]

    def default_handler():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=default_handler
    ) as process:
        while "Fitting" not in process.stderr.readline():
            assert process.poll() is None
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(2)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[1].strip() == "Stopped."
    assert process.returncode == 1
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs /dev/stdout")
@pytest.mark.parametrize("path", ["-", "/dev/stdout", "/dev/fd/1"])
def test_standard_output_is_appended_to_and_holds_only_the_file(path, tmp_path):
    (tmp_path / "log").write_text("earlier\n")
    command = [sys.executable, "-m", "dplstan", "fit", "moby_dick", "--model", "ggp", "-o", path]
    with (tmp_path / "log").open("a") as log:
        subprocess.run(command, stdout=log, cwd=tmp_path, check=True)
    earlier, saved = (tmp_path / "log").read_text().splitlines()
    assert (earlier, json.loads(saved)["format"]) == ("earlier", "dplstan-fit")
    assert os.listdir(tmp_path) == ["log"]


@pytest.mark.slow
def test_a_tilde_is_the_home_folder_in_every_path(cli, tmp_path, monkeypatch):
    (home := tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("USERPROFILE", str(home))
    cli("fit small.csv --model ggp -o ~/fit.json --csv ~/fit.csv")
    cli("report ~/fit.json -o ~/r.html --tables ~/tables --replicates 0 --no-backtest")
    cli("export small.csv -o ~/stan")
    assert sorted(os.listdir(home)) == ["fit.csv", "fit.json", "r.html", "stan", "tables"]
    cli("report ~/fit.json -o ~/fit.json", status=2)
    assert "also the input" in cli.err


def test_wildcards_expand_on_windows(cli, monkeypatch, capsys):
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["dplstan", "describe", "sm*.csv"])
    assert run() == 0
    assert "Read small.csv" in capsys.readouterr().out


@pytest.mark.slow
def test_a_csv_with_accents_has_the_mark_that_excel_needs(cli, tmp_path):
    (tmp_path / "forêt.csv").write_text((tmp_path / "small.csv").read_text())
    cli("fit forêt.csv small.csv --model ggp --jobs 1 --csv out.csv")
    assert (tmp_path / "out.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert "forêt" in (tmp_path / "out.csv").read_text("utf-8-sig")


@pytest.mark.parametrize("command", commands.cli.commands.values(), ids=lambda x: x.name)
def test_the_example_in_each_help_is_accepted(command, cli):
    example = cli(f"{command.name} --help").partition("Example:")[2].split()
    assert example[:2] == ["dplstan", command.name]
    command.make_context(command.name, example[2:])  # refuses an unknown option or a bad value
