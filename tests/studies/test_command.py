import base64
import json
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from browser import measure

import dplstan as dpl
from dplstan.cli import run

ODD = "<img src=x onerror=alert(1)> $a_b$ & " + "long" * 30
NAMES = ["=1+1", "007", "1-Mar", ODD, "土壌", "s6", "tiny", "blank"]
LEVELS = ["<b>$x^$"] * 3 + ["_湿"] * 5

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("study")]  # they share a fit


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Six samples in two groups, one that failed and one that is empty."""
    folder, rng = tmp_path_factory.mktemp("study"), np.random.default_rng(1)
    shares = np.arange(1, 201) ** -1.1
    counts = rng.multinomial([300, 400, 500, 200, 250, 900, 9, 0], shares / shares.sum()).T
    species = pd.Index([f"sp{i}" for i in range(200)], name="species")
    pd.DataFrame(counts, species, NAMES).to_csv(folder / "counts.csv")
    sheet = {"sample": NAMES, "soil": LEVELS, "pH": np.arange(8) / 2, "tube": list("abcdefgh")}
    pd.DataFrame(sheet).to_csv(folder / "sheet.csv", index=False)
    line = "counts.csv --metadata sheet.csv --group soil -o report.html --csv each.csv --seed 1"
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert run(["study", *line.split(), "--save", "fit.json", "--jobs", "1"]) == 0
    return folder


@pytest.fixture
def study(folder, capsys, monkeypatch):
    monkeypatch.chdir(folder)

    def call(line, status=0):
        capsys.readouterr()
        assert run(["study", *line.split()]) == status
        out, call.err = capsys.readouterr()
        return json.loads(out, parse_constant=pytest.fail) if "--json" in line else out

    return call


def test_the_json_of_a_saved_fit(study):
    found = study("fit.json --group soil --times 3 --json")
    assert (found["ok"], found["common_size"]) == (True, 200)
    assert found["groups"] == {"<b>$x^$": 3, "_湿": 4}
    assert found["left_out"] == ["tiny", "blank"]
    assert "Left out, with no counts: 'blank'." in study.err
    assert [one["sample"] for one in found["samples"]] == NAMES[:7]
    with pytest.warns(dpl.DplstanWarning):
        expected = dpl.read_study("counts.csv", "sheet.csv").contrast("soil")
    assert found["contrasts"] == expected.to_dict("records")
    first = found["samples"][0]
    assert first["coverage"].keys() == first["entropy"].keys() == {"mean", "q2.5", "q50", "q97.5"}
    assert [(one["n"], one["k"]["q2.5"] > first["k"]) for one in first["predictions"]] == [
        (900, True)
    ]


def test_the_page_has_its_parts_in_order_and_needs_no_network(folder):
    page = (folder / "report.html").read_text()
    assert re.search(r'id="verdict">\s*<p>At 200 observations a sample', page)
    assert re.findall(r"<h2>(.*?)</h2>", page) == [
        "Do the groups differ in diversity?", "Do the groups hold different items?", "Notes",
        "Were the samples deep enough?", "Samples left out",
        "Each sample", "What was read", "Methods",
    ]  # fmt: skip
    for words in ("It has only 9 observations.", "It has no counts.", "Welch", "with the seed 1"):
        assert words in page
    assert not re.search(r"<script|<link|(src|href)=\"(?!data:)", page)


def test_names_stay_text(folder):
    page = (folder / "report.html").read_text()
    assert "&lt;img src=x" in page
    assert not re.search("<img src=x|<b>", page)
    for image in re.findall(r"base64,([^\"]+)", page):
        text = "".join(ElementTree.fromstring(base64.b64decode(image)).itertext())
        assert all(level in text for level in LEVELS)
    table = pd.read_csv(folder / "each.csv")
    assert table["sample"][:3].tolist() == ["'=1+1", "'007", "'1-Mar"]
    assert table["rarefied_richness"].isna().tolist() == [False] * 6 + [True]
    assert table["pH"].tolist() == list(np.arange(7) / 2)  # as a mixed model needs it


def test_the_page_renders_in_chromium_on_a_phone(folder, tmp_path):
    found = measure(folder / "report.html", 360, tmp_path)
    heading = len("Diversity in counts.csv, by soil")
    assert found == {"overflow": 0, "images": 3, "broken": 0, "heading": heading}


def test_python_writes_the_page_for_a_column_of_numbers(folder, tmp_path):
    fit = dpl.load(folder / "fit.json")
    with pytest.warns(dpl.DplstanWarning):
        assert dpl.report(fit, tmp_path / "r.html", group="pH", tables=tmp_path) is fit
    assert "Does diversity change with pH?" in (tmp_path / "r.html").read_text()
    assert pd.read_csv(tmp_path / "contrasts.csv")["level"][0] == "pH + 1"


def test_without_a_group_the_samples_are_put_side_by_side(study):
    said = " ".join(study("counts.csv --metadata sheet.csv --no-fit -o plain.html").split())
    assert "At 200 observations a sample, 6 samples have from" in said
    assert "name their column with --group: 'soil'" in said


def test_denoised_samples_get_one_warning(study, folder):
    counts = pd.read_csv(folder / "counts.csv", index_col=0)
    counts.where(counts > 1, 0).to_csv(folder / "denoised.csv")
    for name, expected in [("denoised", 1), ("counts", 0)]:
        doubts = study(f"{name}.csv --no-fit --json")["warnings"]
        assert sum("DADA2" in doubt for doubt in doubts) == expected


def test_a_few_groups_without_replicates_are_described_but_not_compared(study):
    found = study("counts.csv --metadata sheet.csv --where soil=_湿 --group tube --no-fit --json")
    assert (found["contrasts"], found["groups"]) == ([], dict.fromkeys("defg", 1))
    assert "each group has one sample" in study.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("counts.csv --group soil", "with --metadata"),
        ("counts.csv --metadata sheet.csv --group siol", "Did you mean 'soil'?"),
        ("counts.csv --metadata sheet.csv --group tube", "level for every sample"),
        ("counts.csv --metadata sheet.csv --adjust pH", "name their column with --group"),
        ("counts.csv --metadata sheet.csv --csv sheet.csv", "is also the input"),
        ("counts.csv --metadata absent.csv", "absent.csv"),
        ("fit.json --metadata sheet.csv", "--metadata cannot change"),
    ],
)
def test_a_mistake_is_refused_before_the_fit(study, line, message):
    study(line, status=2)
    assert message in study.err
    assert "Fitting" not in study.err


def test_the_comparison_is_printed_before_the_fit_starts(study, capsys, monkeypatch):
    def stop(*arguments, **options):
        raise dpl.EngineError(capsys.readouterr().out)

    monkeypatch.setattr(dpl, "fit_study", stop)
    study("counts.csv --metadata sheet.csv --group soil", status=1)
    assert all(words in study.err for words in ("ratio (95% interval)", "PERMANOVA"))


def test_a_low_coverage_is_warned_of(study, folder):
    counts = np.random.default_rng(1).poisson(0.04, (9000, 2))
    pd.DataFrame(counts, columns=["a", "b"]).rename("w{}".format).to_csv(folder / "rare.csv")
    found = study("rare.csv --format items-by-samples --json --seed 1 --chains 1 --draws 50")
    assert "rest on the prior" in study.err
    assert all("rest on the prior" in sample["warnings"] for sample in found["samples"])


@pytest.mark.parametrize("more", ["", "--json", "--csv -", "-o -", "--against nobody"])
def test_no_control_character_reaches_the_terminal(folder, capfd, monkeypatch, more):
    monkeypatch.chdir(folder)
    names, column = [f"\x1b[31m{i}\x9b" for i in range(8)], "g\x1b[2J"
    counts = pd.DataFrame([[60, 5, 9], [4, 70, 8]] * 4, names, ["\x1b[2Jx", "y\x07", "z"])
    counts.add(np.arange(8), axis=0).rename_axis("sample").to_csv("escapes.csv")
    sheet = pd.DataFrame({"sample": names, column: ["a\x1b[1m", "b\u202e"] * 4})
    sheet.to_csv("escaped.csv", index=False)
    line = f"study escapes.csv --metadata escaped.csv --no-fit {more}".split()
    assert run([*line, "--group", column]) == 2 * ("nobody" in more)
    said = "".join(capfd.readouterr())
    assert "x1b" in said
    assert not re.search("[\x07\x1b\x9b\u202e]", said)
