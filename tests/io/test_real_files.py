"""Files as their tools wrote them, with answers worked out apart from this package."""

import csv
import json
import re

import numpy as np
import pytest
from support import SHARED, needs_shared

from dplstan import InputError, Spectrum
from dplstan.io import read_samples

pytestmark = [needs_shared, pytest.mark.filterwarnings("ignore::dplstan.DplstanWarning")]
FILES = SHARED / "data" / "files"


def expected():
    if not FILES.is_dir():
        return []
    with (FILES / "expected.csv").open(encoding="utf-8") as file:
        return [(row["file"], row["n"], row["K"]) for row in csv.DictReader(file)]


@pytest.mark.parametrize(("name", "n", "k"), expected())
def test_files(name, n, k, load):
    if n:
        data = load(FILES / name)
        assert (data.n, data.k) == (int(n), int(k))
        assert any("tau" in text for text in data.source.warnings) == (name == "reads.histo")
    else:
        with pytest.raises(InputError, match="fraction"):
            load(FILES / name)


@pytest.mark.parametrize(
    ("name", "column", "n", "k"),
    [("Fish abundance data.csv", "yr1981", 2457, 34), ("hp.abund.txt", "FT", 232, 30)],
)
def test_one_sample(name, column, n, k, load):
    data = load(FILES / name, column=column)
    assert (data.n, data.k) == (n, k)


@pytest.mark.parametrize("path", sorted(SHARED.glob("data/spectra/*.csv")), ids=lambda p: p.stem)
def test_spectra_with_and_without_their_header(path, load):
    truth = Spectrum(*np.loadtxt(path, delimiter=",", skiprows=1).T)
    assert load(path) == load(path.read_text().partition("\n")[2]) == truth
    assert not any("tau" in text for text in load(path).source.warnings)


TOOLS = SHARED / "data" / "tools"


def listed(folder, name="expected.csv"):
    if not (path := SHARED / "data" / folder / name).is_file():
        return []
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("row", listed("tools"), ids=lambda row: row["file"])
def test_what_tools_write(row, load, follow):
    path, rule = TOOLS / row["file"], row["rule"]
    if rule == "refused":
        with pytest.raises(InputError, match=r"formula|damaged"):
            load(path)
        return
    if rule == "right or asks":
        readings = list(follow(path).values())
    else:
        options = dict(re.findall(r"--(\w+) (\w+)", rule))
        readings = [load(path, **options)]
    assert (int(row["n"]), int(row["k"])) in [(data.n, data.k) for data in readings]
    assert row["file"] != "mite.txt" or not readings[0].source.warnings


@pytest.mark.parametrize("row", listed("tables"), ids=lambda row: row["file"])
def test_tables(row, follow, keywords):
    path, rule = SHARED / "data" / "tables" / row["file"], row["rule"]
    flags, data = next(iter(follow(path).items()))
    assert bool(flags) == (rule == "asks") or rule == "right or asks"
    assert any("letter case" in text for text in data.source.warnings) == (rule == "warns")
    if row["n"]:
        assert (data.n, data.k) == (int(row["n"]), int(row["k"]))
        assert data.source.samples == (int(row["samples"]) if row["samples"] else None)
    if row["samples"]:
        samples = read_samples(path, **keywords(data.source.layout))
        assert (len(samples.spectra), samples.matrix.sum()) == (data.source.samples, data.n)


@pytest.mark.parametrize("row", listed("pairs"), ids=lambda row: row["folder"])
@pytest.mark.slow
def test_tables_of_studies(row):
    path = SHARED / "data" / "pairs" / row["folder"] / row["counts_file"]
    samples = read_samples(path, **json.loads(row["keywords"]))
    assert samples.matrix.shape == (int(row["samples"]), int(row["k"]))
    assert sum(data.n for data in samples.spectra.values()) == int(row["n"])
