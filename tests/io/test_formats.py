"""Known formats. Unless a test says otherwise, a file holds items seen 5, 2, 1 and 1 times."""

import io
import sys
from pathlib import Path

import pytest
from format_examples import (
    BY_UNIT,
    FILES,
    GBIF,
    GML,
    GRAPHML,
    KRAKEN,
    MATRIX,
    OCCURRENCES,
    PICARD,
    SHARED,
    TRUTH,
    UCI,
    anndata,
    biom_hdf5,
    biom_json,
    conllu,
    tabs,
    zipped,
)

from dplstan import InputError, Spectrum
from dplstan.io import formats, read_columns

CASES = [(*case, *({}, False)[len(case) - 2 :]) for case in FILES]
IDS = [f"{index}-{case[0]}" for index, case in enumerate(CASES)]


@pytest.mark.parametrize(("tool", "content", "options", "has_units"), CASES, ids=IDS)
def test_formats(tool, content, options, has_units, load, keywords):
    data = load(content, **options)
    assert (data, data.source.tool) == (Spectrum.from_counts(TRUTH), tool)
    assert {found.code for found in data.source.diagnostics} <= {"one_end_counted"}
    assert load(content, **keywords(data.source.layout) or options) == data
    assert data.by_unit == (BY_UNIT if has_units else None)
    if has_units and "Compressed" not in str(content):  # whose groups are interleaved
        assert load(content, ordered=True, **options).by_unit.order.before == 2
    if isinstance(content, str):
        assert load(content.replace("\n", "\r\n").encode("utf-16"), **options) == data
    if "sheet" in options:
        with pytest.raises(InputError, match=f"--sheet {str(options['sheet'])[:4]}"):
            load(content)
        with pytest.raises(InputError, match="--sheet nine: no such"):
            load(content, sheet="nine")


def test_every_tool_has_an_example():
    tools = {entry.tool for entry in formats.REGISTRY}
    assert tools - {case[0] for case in CASES} == {"breakaway"}  # too short a spectrum for it


def test_breakaway(load):
    data = load('"index","frequency"\n1,60\n2,21\n3,9\n4,2\n7,1\n30,1\n')
    assert (data.n, data.k, data.source.tool) == (174, 94, "breakaway")


def test_the_manual_lists_the_registry():
    page = Path(__file__).parents[2] / "docs" / "formats.md"
    listed = {line.split(" | ")[0][2:] for line in page.read_text(encoding="utf-8").split("\n")}
    assert {entry.tool for entry in formats.REGISTRY} - listed <= {""}


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (biom_json(), {"column": "a"}, [3, 1]),
        (biom_hdf5(), {"column": 3}, [2, 1]),
        (biom_json(), {"format": "samples-by-items"}, [4, 3, 2]),
        (SHARED, {"sheet": "unique", "column": "A"}, [2, 1, 1]),
        (UCI, {"column": 1}, [3, 1]),
        (anndata(), {"where": {"kind": "NK"}}, [3, 1]),
        (KRAKEN, {"sheet": "genus"}, [17]),
        (KRAKEN, {"column": 3}, [2, 1, 1, 1]),
        (GBIF, {"by": "scientificName"}, [7, 4, 2, 1, 1, 1]),
        (OCCURRENCES, {"column": "scientificName"}, [2, 1, 1, 1, 1]),
        (conllu("ab"), {"column": "lemma"}, [2]),
        (GML, {"column": "none", "degree": "in"}, [3, 2]),
        (GML, {"format": "text"}, [5, 5, 5, 5, 4, 4, 1, 1, 1, 1]),
        ("1 0:1\n1 99999999999:3\n", {"column": 2}, [3]),
        (f"%%MatrixMarket matrix coordinate integer general\n2 {2**40} 1\n1 {2**40} 3\n", {}, [3]),
        ("level,word,count\n1,a,5\n1,b,1\n2,c,3\n2,d,3\n", {"sheet": "all"}, [5, 3, 3, 1]),
        ("% sym unweighted\n1 2\n1 3\n", {}, [2, 1, 1]),
        ("% bip weighted\n1 1 5\n1 2 4\n2 1 3\n", {}, [2, 1]),
        ("*Vertices 3\n*Arcs\n*Edges\n1 2 0.5\n1 3 2\n", {"column": "none"}, [2, 1, 1]),
        ("0.03\t3\t5\t2\t1\n", {"format": "counts"}, [5, 2, 1]),
    ],
    ids=range(20),
)
def test_options(content, options, expected, counts):
    assert counts(content, **options) == expected


@pytest.mark.parametrize(
    ("content", "options"),
    [(biom_json(), {}), (biom_hdf5(), {}), (UCI, {}), (SHARED, {"sheet": "0.03"})],
    ids=range(4),
)
def test_each_sample(content, options):
    file = io.StringIO(content) if isinstance(content, str) else io.BytesIO(content)
    samples = read_columns(file, **options)
    assert list(samples.values()) == [Spectrum.from_counts(column) for column in MATRIX.T]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PICARD + "BIN\tVALUE\n1.0\t1\n2.0\t1.7\n", "forecast of the return"),
        (PICARD + "insert_size\tcount\n30\t5\n31\t7\n", "'insert_size'"),
        (PICARD.rpartition("## HIST")[0], "no histogram"),
        (PICARD + tabs("duplication_group_count a b\n1 2 3\n"), "(?s)--counts a.*--counts b"),
        ("1 40 2 12 3 5 7 1\n", "--format spectrum"),
        ("0.03\t3\t5\t2\t1\n", "(?s)--format spectrum.*--format counts"),
        (SHARED.replace("0.03\tB\t4", "0.03\tB\t9"), "Line 6"),
        (biom_json()[:-1], "damaged"),
        (f"```json\n{biom_json()}\n```\n", "JSON"),
        (biom_json(data=[[9, 0, 1]]), "damaged"),
        (biom_json(data=[[0, 0, 0.5]]), "fraction"),
        (biom_hdf5()[:2000], "damaged"),
        (zipped({"0a/metadata.yaml": "", "0a/data/tree.nwk": ""}), "no feature table"),
        (zipped({"notes.txt": "", "more.txt": ""}), "zip archive"),
        ("clonotype_id,consensus_id,reads\na,a1,90\na,a2,70\n", "clonotypes.csv"),
        ("cell_id,junction,duplicate_count\nc,A,9\nc,C,7\n", "--items junction"),
        (OCCURRENCES.replace("Aus a,3", "Aus a,many"), "'many' in line 2"),
        (conllu("abc").replace("c\tl\t", "c\t"), "Line 6 has 9 fields"),
        (UCI.replace("3 4 1", "3 5 1"), "column '5' in line 8 is outside"),
        (UCI.removesuffix("3 4 1\n"), "announces 5 entries but holds 4"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n0 1\n", "row '0' in line 3"),
        ("1 0:1\n" * 6 + "3 0:1 1:2\n", "Line 7 announces 3"),
        ("% asym dynamic\n1 2 +1 5\n1 2 -1 9\n", "--counts none"),
        ("*Vertices 2\n*Edges\n1 2 0.5\n", "fraction.*--counts none"),
        ("*Vertices 2\n*Edges\n1 7\n", "cannot be read"),
        (GML[:-9], "cannot be read"),
        (GML + GML, "several graphs"),
        (GRAPHML.replace("<edge ", "<hyperedge/><edge ", 1), "hyperedges"),
    ],
    ids=range(28),
)
def test_refusals(content, message, load):
    with pytest.raises(InputError, match=message):
        load(content)


@pytest.mark.parametrize(
    ("package", "content"),
    [
        ("h5py", biom_hdf5()),
        ("pyarrow", b"PAR1\x15"),
        ("rdata", b"RDX3\n"),
        ("python_calamine", b"\xd0\xcf\x11\xe0"),
    ],
    ids="abcd",
)
def test_a_missing_library_is_named(package, content, load, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(InputError, match=r'pip install "dplstan\[formats\]"'):
        load(content)


def test_a_histogram_that_stops_early_gets_a_warning(load):
    assert "9 of the 20" in load("F1\t20\nF0\t5\n1\t2\n2\t1\n5\t1\n").source.warnings[0]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("oak 2 5 1\nelm 2 0 1\nash 2 9 9\n", [20, 8, 3]),
        ("k__B;g__A\t1\nk__B;g__A;s__a\t5\nk__B\t2\nk__B;g__C\t1\n", TRUTH),
        ("taxon,rank,count\na,species,5\nb,species,2\nC,genus,1\nd,species,1\n", TRUTH),
        ("5 7:30\n2 noon\n1 8:15\n1 dusk\n", TRUTH),
    ],
)
def test_files_that_only_resemble_a_format(content, expected, counts, load):
    options = {"format": "items-by-samples"} if content.startswith("oak") else {}
    assert counts(content, **options) == expected
    assert load(content, **options).source.tool == ""


def test_a_folder_of_treebanks_is_not_prose(tmp_path, load):
    (tmp_path / "a.txt").write_text(conllu("ab"))
    assert (load(tmp_path).n, load(tmp_path).source.tool) == (2, "CoNLL-U")
