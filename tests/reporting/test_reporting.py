import re

import pandas as pd
import pytest
from browser import measure

import dplstan as dpl
from dplstan.data.spectrum import Source

NAME = "<img src=x onerror=alert(1)> $a_b$ & " + "long" * 30

pytestmark = pytest.mark.xdist_group("moby_comparison")  # they share it, or a report


@pytest.fixture(scope="module")
def folder(small, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    data = dpl.Spectrum(
        small.sizes, small.clusters, source=Source(NAME, notes=("<b>note</b>",), samples=3)
    )
    saved = {"figures": folder, "tables": folder, "figure_format": "pdf"}
    dpl.report(data, folder / "report.html", seed=1, replicates=10, **saved)
    return folder


@pytest.mark.slow
def test_the_page_has_its_parts_in_order_and_needs_no_network(folder):
    page = (folder / "report.html").read_text()
    assert re.search(r'id="verdict">(.*?)</div>', page, re.S)[1].count("<p>") == 6
    assert re.findall(r"<h2>(.*?)</h2>", page) == [
        "What was read", "The exponents", "Which model?", "Does it fit?",
        "What will more data bring?", "Diversity", "Diagnostics", "Methods",
    ]  # fmt: skip
    for phrase in (
        "Backtest",
        "Chao1",
        "same pool",
        "3 samples were pooled",
        "The seed is 1",
        f"dplstan {dpl.__version__}",
    ):
        assert phrase in page
    assert not re.search(r"<script|<link|(src|href)=\"(?!data:)", page)


@pytest.mark.slow
def test_labels_stay_text(folder):
    page = (folder / "report.html").read_text()
    assert "&lt;img src=x" in page
    assert "<img src=x" not in page
    assert "<b>" not in page


@pytest.mark.slow
def test_figures_and_tables_are_saved(folder):
    assert (folder / "ranks.pdf").read_bytes().startswith(b"%PDF")
    assert len(pd.read_csv(folder / "comparison.csv")) == 4
    assert len(pd.read_csv(folder / "rivals.csv")) == 2
    assert (folder / "negative_binomial_counts.pdf").exists()
    assert pd.read_csv(folder / "backtest.csv")["factor"].tolist() == [10, 100]


@pytest.mark.parametrize("width", [1280, 360])
@pytest.mark.slow
def test_the_page_renders_in_chromium(folder, width, tmp_path):
    found = measure(folder / "report.html", width, tmp_path)
    assert found == {
        "overflow": 0,
        "images": 22,
        "broken": 0,
        "heading": len(f"Power laws in {NAME}"),
    }


@pytest.mark.slow
def test_only_the_best_models_checks_are_unfolded(folder):
    checks = (folder / "report.html").read_text().split("<h2>Does it fit?")[1].split("<h2>")[0]
    assert checks.split("<details>")[0].count("<img") == 3
    assert checks.count("<details>") == 5


@pytest.mark.slow
def test_the_forecast_is_the_flexible_models_unless_others_are_named(small, folder, tmp_path):
    flexible = dpl.fit(small, "flexible", seed=1).predict(times=[1, 2, 10, 100])
    assert pd.read_csv(folder / "forecast.csv")["k_q50"].tolist() == flexible["k_q50"].tolist()
    dpl.report(small, tmp_path / "r.html", models=["ggp"], seed=1, replicates=0, backtest=False)
    assert "from ggp (100%)" in (tmp_path / "r.html").read_text()


@pytest.mark.slow
def test_a_page_on_which_a_rival_wins_folds_the_exponents_away(moby_comparison, tmp_path):
    ggp, lognormal = moby_comparison.fits["ggp"], moby_comparison.rival_fits["lognormal"]
    beaten = dpl.Comparison([ggp], rivals=[lognormal], replicates=3)
    dpl.report(beaten, tmp_path / "r.html", backtest=False)
    page = (tmp_path / "r.html").read_text()
    assert page.index("not be quoted</summary>") < page.index("Its limit for endless data")
    assert "replicates of lognormal" in page
    assert "replicates of GGP" not in page
    assert "rivals=True" in page


@pytest.mark.slow
def test_a_cut_list_gets_a_forecast_and_is_told_why_it_has_no_backtest(moby, tmp_path):
    dpl.report(dpl.fit(moby, "ggp", min_count=5, seed=1), tmp_path / "cut.html", replicates=5)
    page = (tmp_path / "cut.html").read_text()
    assert "Ten times the data" in page
    assert "There is no backtest. A truncated list" in page


def test_a_study_gets_the_page_of_a_study(monkeypatch, tmp_path):
    from dplstan.reporting import study_page as study

    monkeypatch.setattr(study, "report_study", lambda source, page, **options: options["group"])
    samples = dpl.Study({"a": dpl.Spectrum([1, 2], [5, 2]), "b": dpl.Spectrum([1, 3], [4, 2])})
    assert dpl.report(samples, tmp_path / "r.html", group="diet") == "diet"


@pytest.mark.slow
def test_incidence_data_get_a_page_in_units(tmp_path):
    data = dpl.Spectrum([1, 2, 3, 5, 9, 20], [30, 12, 8, 6, 5, 4], units=20)
    assert dpl.report(data, tmp_path / "r.html", seed=1).model == "flexible"
    page = (tmp_path / "r.html").read_text()
    assert "new units like these 20" in page
    assert "A random part of the units" in page
    assert "Which model?" not in page
