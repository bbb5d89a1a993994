"""No command and no call overwrites one of its inputs, or one of its outputs with another."""

import os
from pathlib import Path

import pytest

import dplstan as dpl
from dplstan.cli import run

COUNTS = "species,a,b,c,d\noak,9,5,1,2\nelm,1,2,7,4\nash,1,1,2,6\nyew,2,1,1,1\n"
STUDY = "study counts.csv --metadata samples.csv"


@pytest.fixture
def untouched(tmp_path, monkeypatch):
    """Some inputs, none of which may change."""
    monkeypatch.chdir(tmp_path)
    Path("plots").mkdir()
    contents = {
        "counts.csv": COUNTS,
        "samples.csv": "sample,soil\na,wet\nb,wet\nc,dry\nd,dry\n",
        "spectrum.csv": "size,clusters\n1,30\n2,9\n7,1\n",
        "data.json": '{"oak": 5, "elm": 1}',
        "plots/a.csv": "species,count\noak,3\nelm,1\n",
        "plots/b.csv": "species,count\noak,1\nelm,4\n",
    }
    for name, text in contents.items():
        Path(name).write_text(text)
    os.link("samples.csv", "hard.csv")
    os.symlink("samples.csv", "soft.csv")
    yield
    assert {name: Path(name).read_text() for name in contents} == contents


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"{STUDY} -o study.html --tables .", "also the input"),
        (f"{STUDY} --csv hard.csv", "also the input"),
        (f"{STUDY} --csv soft.csv", "also the input"),
        ("study plots --csv plots/a.csv", "also the input"),
        ("export counts.csv --metadata samples.csv --model study -o .", "also the input"),
        ("export data.json -o .", "also the input"),
        ("report spectrum.csv --tables .", "also the input"),
        (f"{STUDY} --save out -o ./out", "Two of the outputs"),
        (f"{STUDY} -o page.html --tables plots --csv plots/groups.csv", "Two of the outputs"),
        ("fit spectrum.csv -o out --csv out", "Two of the outputs"),
        ("predict spectrum.csv --plot out.png --csv out.png", "Two of the outputs"),
    ],
)
def test_a_command_refuses_before_any_fit(untouched, capsys, command, cause):
    assert run(command.split()) == 2
    said = capsys.readouterr().err
    assert cause in said and "Fitting" not in said


def test_a_page_in_the_folder_of_samples_may_be_written_again(untouched):
    Path("plots/page.html").write_text("old")
    assert run(["study", "plots", "--no-fit", "-o", "plots/page.html"]) == 0
    assert Path("plots/page.html").read_text() != "old"


@pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")
def test_python_remembers_what_was_read(untouched, monkeypatch, tmp_path):
    data, study = dpl.read("spectrum.csv"), dpl.read_study("counts.csv", "samples.csv")
    fit = dpl.fit(data, "ggp", seed=1)
    monkeypatch.chdir("plots")
    for call in (
        lambda: dpl.report(data, "page.html", tables=".."),
        lambda: dpl.report(study, "page.html", tables=".."),
        lambda: dpl.report(fit, "../spectrum.csv"),
        lambda: dpl.export(study, "study", ".."),
        lambda: fit.save("../spectrum.csv"),
    ):
        with pytest.raises(dpl.InputError, match="also the input"):
            call()
    monkeypatch.chdir(tmp_path)
