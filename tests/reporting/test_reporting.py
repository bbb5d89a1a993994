import json
import os
import re
import shutil
import subprocess

import pandas as pd
import pytest

import dplstan as dpl
from dplstan.data.spectrum import Source

NAME = "<img src=x onerror=alert(1)> $a_b$ & " + "long" * 30
MEASURE = """<iframe src="report.html" width="%d" height="800" onload="
  const page = this.contentDocument, images = [...page.images];
  document.title = JSON.stringify({
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    images: images.length, broken: images.filter(image => !image.naturalWidth).length,
    heading: page.querySelector('h1').textContent.length});"></iframe>"""


@pytest.fixture(scope="module")
def folder(small, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    data = dpl.Spectrum(small.sizes, small.clusters, source=Source(NAME, notes=("<b>note</b>",)))
    saved = {"figures": folder, "tables": folder, "figure_format": "pdf"}
    dpl.report(data, folder / "report.html", seed=1, psi="grid", replicates=10, **saved)
    return folder


def test_the_page_has_its_parts_in_order_and_needs_no_network(folder):
    page = (folder / "report.html").read_text()
    assert re.search(r'id="verdict">(.*?)</div>', page, re.S)[1].count("<p>") == 3
    assert re.findall(r"<h2>(.*?)</h2>", page) == [
        "What was read", "The exponents", "Which model?", "Does it fit?",
        "What will more data bring?", "Diagnostics", "Methods",
    ]  # fmt: skip
    for phrase in ("Backtest", "Chao1", "infinite", "The seed is 1", f"dplstan {dpl.__version__}"):
        assert phrase in page
    assert not re.search(r"<script|<link|(src|href)=\"(?!data:)", page)


def test_labels_stay_text(folder):
    page = (folder / "report.html").read_text()
    assert "&lt;img src=x" in page
    assert "<img src=x" not in page
    assert "<b>" not in page


def test_figures_and_tables_are_saved(folder):
    assert (folder / "ranks.pdf").read_bytes().startswith(b"%PDF")
    assert len(pd.read_csv(folder / "comparison.csv")) == 4
    assert pd.read_csv(folder / "backtest.csv")["factor"].tolist() == [10, 100]


@pytest.mark.parametrize("width", [1280, 360])
def test_the_page_renders_in_chromium(folder, width, tmp_path):
    browser = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if not browser:
        pytest.skip("Chromium is not on the PATH")
    (folder / f"frame{width}.html").write_text(MEASURE % width)
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        browser,
        *flags.split(),
        f"--user-data-dir={tmp_path}",
        (folder / f"frame{width}.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    found = json.loads(re.search(r"<title>(.*)</title>", dom)[1])
    assert found == {
        "overflow": 0,
        "images": 15,
        "broken": 0,
        "heading": len(f"Power laws in {NAME}"),
    }


def test_a_cut_list_gets_a_page_that_says_why_it_has_no_forecast(moby, tmp_path):
    dpl.report(dpl.fit(moby, "ggp", min_count=5, seed=1), tmp_path / "cut.html", replicates=5)
    assert "There is no forecast. This list is cut" in (tmp_path / "cut.html").read_text()
