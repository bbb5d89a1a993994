"""Python objects. Each holds the counts 3, 2 and 1."""

from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from dplstan import InputError, Spectrum
from dplstan.io import read_columns

TOKENS = ["NA", "b", "NA", "c", "NA", "b"]
MATRIX = np.array([[2, 0, 1], [1, 2, 0]])
FRAME = pd.DataFrame(MATRIX, index=["site1", "site2"], columns=["oak", "elm", "ash"])
EDGES = [(1, 2), (1, 3), (1, 4), (2, 3), (2, 1), (3, 1)]
OBJECTS = [
    ([3, 2, 1, 0], {}),
    (np.array([1.0, 2.0, 3.0]), {}),
    (TOKENS, {}),
    (np.array(TOKENS), {}),
    (pd.Series(TOKENS), {}),
    (pd.Series([7, 8, 7, 9, 7, 8], dtype="category"), {}),
    ([7, 8, 7, 9, 7, 8], {"format": "tokens"}),
    ([TOKENS[:2], TOKENS[2:]], {}),
    ([(word, "x") for word in TOKENS], {"format": "tokens"}),
    (Counter(TOKENS), {}),
    (Counter(TOKENS).most_common(), {}),
    (pd.Series(TOKENS).value_counts(), {}),
    (pd.Series(TOKENS).value_counts().reset_index(), {}),
    (pd.Series(TOKENS).value_counts().to_frame(), {}),
    ({1: 1, 2: 1, 3: 1}, {"format": "spectrum"}),
    (pd.DataFrame({"word": TOKENS}), {}),
    (pd.DataFrame({"w": TOKENS, "p": range(6)}), {"column": "w"}),
    (pd.DataFrame({"a": [3, 2, 1], "b": [9, 9, 9]}), {"column": "a"}),
    (pd.DataFrame({"count": [3, 2, 1, 7]}).iloc[[2, 0, 1]], {}),
    (pd.DataFrame(EDGES, columns=["source", "target"]), {}),
    (Spectrum([1, 2, 3], [1, 1, 1]).to_frame(), {}),
    (FRAME, {}),
    (FRAME.T, {}),
    (MATRIX, {"format": "samples-by-items"}),
    (sparse.csr_array(MATRIX), {}),
    (sparse.csc_matrix(MATRIX.T), {"format": "items-by-samples"}),
    (sparse.csr_matrix(MATRIX).sum(axis=0), {}),
    (sparse.csr_array(MATRIX), {"format": "edges", "degree": "in"}),
    (EDGES, {}),
    (np.array(EDGES), {}),
    (nx.DiGraph(EDGES), {}),
    (nx.DiGraph(EDGES).out_degree, {}),
]


@pytest.mark.parametrize(("data", "options"), OBJECTS)
def test_objects(data, options, counts):
    assert counts(data, **options) == [3, 2, 1]


def test_generator_is_read_once(counts):
    assert counts(str(i % 2) + "x" for i in range(3001)) == [1501, 1500]


def test_weights_of_a_graph(counts):
    graph = nx.Graph([(1, 2, {"weight": 5}), (2, 3, {"weight": 0.5})])
    with pytest.raises(InputError, match="--counts none"):
        counts(graph)
    assert counts(graph, column="none") == [2, 1, 1]


def test_samples_of_objects():
    assert [data.n for data in read_columns(sparse.csr_array(MATRIX)).values()] == [3, 3]
    assert read_columns(FRAME) == read_columns(FRAME.T)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (sparse.csr_array([[0, 0.5]]), r"0.5 at \[0, 1\] is a fraction"),
        (pd.DataFrame({"w": ["a", "b"], "count": [1, None]}), "row 2, column 'count', is missing"),
        (pd.DataFrame({"w": ["a", "b"], "count": [1, 1.125]}), "fraction"),
        (pd.Series(["a", None, "b"]), "missing"),
        (["3", "1"], "held as text"),
        (pd.DataFrame(), "no data"),
        ([], "no counts"),
        (None, "Cannot read NoneType"),
    ],
)
def test_refusals(data, message, load):
    with pytest.raises(InputError, match=message):
        load(data)


def test_a_column_called_links_is_no_graph(counts):
    assert counts({"species": np.array(["a", "b", "c"]), "links": np.array([3, 1, 1])}) == [3, 1, 1]
