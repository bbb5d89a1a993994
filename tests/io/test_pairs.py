"""Spectra, edge lists, Matrix Market, and telling them apart."""

import io

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite

from dplstan import InputError, Spectrum

SPECTRA = [
    "size,clusters\n1,120\n2,31\n3,9\n70,1\n",
    "CLUSTERS;Size;Remarks\n120;1;ok\n31;2;ok\n9;3;ok\n1;70;ok\n",
    "m\tVm\tVVm\n1\t120\t0.5\n2\t31\t0.2\n3\t9\t0.1\n70\t1\t0\n",
    "degree frequency\n0 7\n1 120\n2 31\n3 9\n70 1\n",
    "count,frequency\n1,120\n2,31\n3,9\n70,1\n",
    "k,count\n1,120\n2,31\n3,9\n70,1\n",
    "abundance,count,cumulative,cumulative_fraction\n"
    "1,120,120,0.7\n2,31,151,0.9\n3,9,160,0.99\n70,1,161,1.0\n",
    ",size,clusters\n0,1,120\n1,2,31\n2,3,9\n3,70,1\n",
    "# a histogram\n1 120\n2 31\n3 9\n70 1\n",
    "      1     120\n      2      31\n      3       9\n     70       1\n",
    "1: 120\n2: 31\n3: 9\n70: 1\n",
    "1,120\n2,31\n3,9\n70,1\nTotal,161\n",
]
EDGES = [
    "source,target\n1,2\n1,3\n1,4\n2,3\n",
    "Target,Source,Type\nb,a,x\nc,a,x\nd,a,x\nc,b,x\n",
    "# Nodes: 4 Edges: 4\n# FromNodeId\tToNodeId\n1\t2\n1 3\n1\t4\n2\t3\n",
    "# a graph\n# source target\n1 2\n1 3\n1 4\n2 3\n",
    "1 2\n1.0 3\n1 4\n2 3\n",
    "a\tb\na\tNA\na\td\nb\tNA\n",
    "ann bo\nann cy\nann di\nbo cy\n",
    "% asym unweighted\n% 4 4 4\n1 2 1 1200000000\n1 3 1 1200000001\n"
    "1 4 1 1200000002\n2 3 1 1200000009\n",
    "1 2 1200000000\n1 3 1200000001\n1 4 1200000002\n2 3 1200000009\n",
    "ann -> bo\nann -> cy\nann -> di\nbo -> cy\n",
    "caller,callee\n1,2\n1,3\n1,4\n2,3\n",
    "0 1 {}\n0 2 {}\n0 3 {}\n1 2 {}\n",
    '"","from","to"\n"1",1,2\n"2",1,3\n"3",1,4\n"4",2,3\n',
    "from,to\n1,2\n1,3\n1,4\n2,3\nTotal,12\n",
]


@pytest.mark.parametrize("text", SPECTRA)
def test_spectra(text, load):
    data = load(text)
    assert data == Spectrum([1, 2, 3, 70], [120, 31, 9, 1])
    assert (data.source.format, data.source.warnings) == ("spectrum", ())


@pytest.mark.parametrize("last", ["7 900", ">6 900", "7+ 900"])
def test_pooled_last_row(last, load):
    data = load(f"1 5000\n2 900\n3 300\n4 150\n5 90\n6 60\n{last}\n", format="spectrum")
    assert data.largest == 7
    assert "tau" in data.source.warnings[0]


@pytest.mark.parametrize("text", EDGES)
def test_edges(text, counts):
    assert counts(text) == [3, 1]
    assert counts(text, degree="in") == [2, 1, 1]
    assert counts(text, degree="total") == [3, 2, 2, 1]


@pytest.mark.parametrize(
    "text",
    [
        "1 2 5\n1 3 2\n2 3 1\n",
        "from,to,time,weight\na,b,9,5.0\na,c,8,2.0\nb,c,7,1.0\n",
        "a b {'weight': 5}\na c {'kind': 'x', 'weight': 2}\nb c {}\n",
    ],
)
def test_weights(text, counts):
    assert counts(text) == [7, 1]
    assert counts(text, column="none") == [2, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 50\n2 20\n3 5\n", "(?s)--format spectrum.*--format edges.*--format counts --counts 2"),
        ("of the 9\nin the 4\nof a 2\nthe in 1\n", "(?s)--format edges.*--format counts"),
        ("the\tDT\ncat\tNN\nthe\tDT\n", "--items 1 --counts none"),
        ("source,target,rating\n1,2,5\n1,3,4\n", "(?s)--counts rating.*--counts none"),
        ("source,target,weight\n1,2,0.5\n1,3,4\n", "(?s)fraction.*--counts none"),
        ("source,target\n1,2\n1,\n2,3\n", "node in line 3, column 'target', is missing"),
        ("source,target\n1,2\nNA,3\n2,3\n", "node in line 3, column 'source', is missing"),
        ("1 2 1999\n1 3 2004\n2 3 2010\n", "--counts none"),
        ("size,clusters\n1,9\n2.5,3\n3,1\n", "size '2.5' in line 3"),
        ("3\n9\n1 1 2\n1 2 1\n2 1 5\n2 2 1\n", "does not fit"),
        ("1 2 3 4\n2 1\n3 1 4\n4 1 3 5 6\n5 4\n6\n7 1 2 3\n", "different numbers"),
    ],
)
def test_refusals(text, message, load):
    with pytest.raises(InputError, match=message):
        load(text)


def test_first_row_of_edges_that_is_not_an_edge(load):
    pairs = [(i % 7, i % 11) for i in range(77)]
    headed = load("fan,idol\n" + "".join(f"u{a},u{b}\n" for a, b in pairs), min_count=11)
    assert headed.n == 77
    assert "as a header" in headed.source.warnings[0]
    sized = load("11 77\n" + "".join(f"{a} {b}\n" for a, b in pairs))
    assert "numbers of nodes and edges" in sized.source.warnings[0]


def test_histogram_with_empty_bins_or_reversed(load):
    truth = Spectrum([1, 2, 3, 4, 5, 7, 12, 30, 90], [300, 70, 30, 9, 9, 2, 1, 1, 1])
    bins = dict(zip(truth.sizes.tolist(), truth.clusters.tolist(), strict=True))
    assert load("".join(f"{m}\t{bins.get(m, 0)}\n" for m in range(1, 256))) == truth
    assert load("".join(f"{k},{m}\n" for m, k in bins.items())) == truth


def test_format_settles_two_columns(counts):
    text = "1 3\n2 2\n3 1\n"
    assert counts(text, format="spectrum") == [3, 2, 2, 1, 1, 1]
    assert counts(text, format="edges") == [1, 1, 1]
    assert counts(text, format="counts") == counts(text, format="counts", column=2) == [3, 2, 1]


def test_degree_is_not_ignored(load):
    with pytest.raises(InputError, match="--degree in is for networks"):
        load("a,2\nb,1\n", degree="in")


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_two_bare_columns_are_never_misread(seed, load):
    rng = np.random.default_rng(seed)
    k = int(rng.choice([30, 300, 5000]))
    drawn = rng.zipf(rng.uniform(1.5, 2.4), k).clip(max=3000)
    truth = Spectrum.from_counts(drawn)
    sources = np.repeat(np.arange(k), drawn)
    layouts = [
        (truth.sizes, truth.clusters),
        (np.arange(1, k + 1), drawn),
        (np.arange(1, k + 1), np.sort(drawn)[::-1]),
        (rng.choice(10**6, k, replace=False), drawn),
        (sources, rng.integers(k, size=sources.size)),
    ]
    refusals = 0
    for left, right in layouts:
        try:
            assert load("".join(f"{a} {b}\n" for a, b in zip(left, right, strict=True))) == truth
        except InputError as error:
            assert "--format" in str(error)
            refusals += 1
    assert k < 300 or refusals == 0


def market(matrix, **options):
    file = io.BytesIO()
    mmwrite(file, sparse.coo_array(np.array(matrix)), **options)
    return file.getvalue()


def test_matrix_market(counts):
    general = market([[0, 5, 2], [0, 0, 1], [0, 0, 0]])
    assert counts(general) == [7, 1]
    assert counts(general, degree="in") == [5, 3]
    assert counts(general, degree="total", column="none") == [2, 2, 2]
    with pytest.raises(InputError, match="announces 3 entries but holds 2"):
        counts(general.rstrip().rpartition(b"\n")[0])
    with pytest.raises(InputError, match="fraction"):
        counts(market([[0, 0.5], [1, 0]]))


@pytest.mark.parametrize("degree", ["out", "in", "total"])
def test_symmetric_matrix_gives_its_row_sums(degree, counts):
    text = market([[3, 5, 2], [5, 0, 0], [2, 0, 0]], symmetry="symmetric")
    assert counts(text, degree=degree) == [10, 5, 2]


def test_edge_list_of_networkx(load):
    graph, file = nx.barabasi_albert_graph(200, 2, seed=1), io.BytesIO()
    nx.write_edgelist(graph, file)
    assert load(file.getvalue(), degree="total") == load(graph)
    assert load(graph) == Spectrum.from_counts(dict(graph.degree))
