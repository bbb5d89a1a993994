"""The examples at a small size, and the code in the README, the docs and the docstrings."""

import difflib
import doctest
import importlib
import pkgutil
import re
import runpy
import sys

import matplotlib.pyplot as plt
import pages
import pytest
from support import ROOT

import dplstan as dpl

MODULES = [m.name for m in pkgutil.walk_packages(dpl.__path__, "dplstan.")]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


pytestmark = pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")


@pytest.fixture
def example(tmp_path, monkeypatch, capsys):
    """Run a script of examples/ in an empty folder, and give what it prints."""
    monkeypatch.chdir(tmp_path)

    def run(script, *arguments):
        monkeypatch.setattr(sys, "argv", [script, *arguments])
        runpy.run_path(str(ROOT / "examples" / f"{script}.py"), run_name="__main__")
        return capsys.readouterr().out

    return run


@pytest.fixture(autouse=True)
def matplotlib_is_left_as_it_was():
    with plt.rc_context():
        yield
    plt.close("all")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "arguments", "figure"),
    [
        ("opening_figure", [], "opening"),
        ("overview", [], "overview"),
        ("asymptotics", ["--n", "1e5"], "asymptotics"),
        ("recovery", ["--n", "1e5"], "recovery"),
        ("real_data", ["data", "--replicates", "5"], "predictive_moby"),
    ],
)
def test_each_experiment_draws_its_figure(script, arguments, figure, example, moby, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "moby.csv").write_text(moby.to_csv())
    example(script, *arguments)
    assert (tmp_path / "output" / f"{figure}.png").stat().st_size > 10_000


@pytest.mark.slow
def test_the_pooled_model_recovers_each_tau(example):
    lines = example("pooled_tau").splitlines()
    rows = [line.split() for line in lines if line.startswith("tau[")]
    for row, truth in zip(rows, (1.2, 1.5, 1.9), strict=True):
        assert float(row[1]) == pytest.approx(truth, abs=3 * float(row[3]))
        assert float(row[-1]) < 1.05


@pytest.mark.slow
def test_the_docstrings_examples_hold():
    results = [doctest.testmod(importlib.import_module(name)) for name in MODULES]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 20


def test_every_public_name_loads():
    assert [name for name in dpl.__all__ if not hasattr(dpl, name)] == []


def wording(output):
    """The words without their figures, whose last digits differ between machines."""
    return re.sub(r"[-+]?\d[\d,.]*", "0", output).split()


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_page_runs_as_shown_and_its_links_lead_somewhere(page, tmp_path):
    text = page.read_text(encoding="utf-8")
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []
    for block, printed in zip(
        pages.BLOCK.finditer(text), pages.outputs(text, tmp_path), strict=True
    ):
        if block[3] is not None:
            same = difflib.SequenceMatcher(
                None, wording(block[3]), wording(printed), autojunk=False
            )
            assert same.ratio() > 0.9, f"Run `python tests/pages.py {page}`. It prints:\n{printed}"
