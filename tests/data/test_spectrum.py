import pickle
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from dplstan import InputError, Spectrum
from dplstan.base.messages import Diagnostic
from dplstan.data.spectrum import Source, as_spectrum, truncation_warning

EDGES = [("a", "b"), ("a", "c"), ("a", "d"), ("b", "c")]


def test_sorts_merges_and_notes_zeros():
    data = Spectrum([3, 1, 0, 3, 9], [1, 4, 7, 2, 0])
    assert (data.sizes.tolist(), data.clusters.tolist()) == ([1, 3], [4, 3])
    assert (data.n, data.k, data.largest) == (13, 7, 3)
    assert type(data.n) is type(data.k) is type(data.largest) is int
    assert data.source.notes == ("Dropped 7 items with a count of 0.",)


@settings(derandomize=True, database=None, max_examples=50, deadline=None)
@given(st.lists(st.integers(1, 10**12), min_size=1, max_size=50))
def test_counts_survive(counts):
    data = Spectrum.from_counts(counts)
    assert np.repeat(data.sizes, data.clusters).tolist() == sorted(counts)
    assert data.n == sum(counts)


@pytest.mark.parametrize(
    "counts",
    [
        [1, 1, 3],
        (3.0, 1.0, 1.0),
        np.array([1, 3, 1], np.uint8),
        np.array([1, 3, 1], np.float16),
        np.array([[1, 3, 1]]),
        pd.Series([1, 3, 1], dtype="Int64"),
        Counter("abbbc"),
        {"a": 1, "b": np.int64(3), "c": 1}.values(),
    ],
)
def test_containers(counts):
    assert as_spectrum(counts) == Spectrum([1, 3], [2, 1])


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ([1, -2], "-2 at index 1 is negative"),
        ({"whale": 2.5}, "2.5 of 'whale' is a fraction"),
        (pd.Series([1, np.nan], index=["a", "b"]), "nan at label 'b' is missing"),
        (pd.Series([1, pd.NA], dtype=object), "at label 1 is missing"),
        (np.ma.array([1, 2], mask=[False, True]), "at index 1 is missing"),
        ([1, None], "None at index 1 is missing"),
        ([1, "2"], "'2' at index 1 is not a number"),
        ([2, True], "True at index 1 is not a number"),
        ([1, float("inf")], "inf at index 1 is above the limit"),
        ([10**30], "at index 0 is above the limit"),
        ([2**53] * 2000, "add up to"),
        ([], "no counts"),
        ([0, 0], "Every count is 0"),
        ("words.txt", "dpl.read"),
        (Path("words.txt"), "dpl.read"),
        (np.ones((2, 2)), r"shape \(2, 2\)"),
        (7, "not int"),
    ],
)
def test_bad_counts_name_value_and_place(counts, message):
    with pytest.raises(InputError, match=message):
        as_spectrum(counts)


def test_lengths_must_agree():
    with pytest.raises(InputError, match="not 2 and 1"):
        Spectrum([1, 2], [1])


def test_is_read_only_and_leaves_its_arguments_alone():
    sizes = np.array([1, 2])
    data = Spectrum(sizes, sizes, source=Source("x"))
    copy = pickle.loads(pickle.dumps(data))
    sizes[0] = 5
    assert copy == data and hash(copy) == hash(data) and copy.source == data.source
    assert not (data.sizes.flags.writeable or copy.clusters.flags.writeable)


def test_cut():
    data = Spectrum([1, 2, 5], [9, 3, 1])
    cut = data.cut(2)
    assert repr(cut) == "<Spectrum: n=11, k=4, largest=5, min_count=2>"
    assert cut == as_spectrum(data, min_count=2) == as_spectrum(cut)
    assert cut != Spectrum([2, 5], [3, 1])
    with pytest.raises(InputError, match="already truncated at 2"):
        cut.cut(1)
    with pytest.raises(InputError, match="the largest is 5"):
        data.cut(6)


def test_cut_warning_names_both_values_until_it_is_answered():
    text = truncation_warning(Spectrum([10, 12], [30, 10]))
    assert "min_count=10 " in str(text) and "min_count=11 " in str(text)
    cut = Spectrum(
        [10, 12], [3, 1], source=Source(diagnostics=(text, Diagnostic("other", "other")))
    ).cut(10)
    assert cut.source.warnings == ("other",)
    assert truncation_warning(cut) is truncation_warning(Spectrum([1], [1])) is None


def test_exports():
    data = Spectrum([2, 1], [1, 5])
    assert (
        data.to_csv()
        == "size,clusters\n1,5\n2,1\n"
        == data.to_frame().to_csv(index=False, lineterminator="\n")
    )


def test_tokens():
    assert Spectrum.from_tokens(iter(["NA", "a", "NA"])) == Spectrum([1, 2], [1, 1])
    with pytest.raises(InputError, match="not one string"):
        Spectrum.from_tokens("call me")
    with pytest.raises(InputError, match="keep_default_na"):
        Spectrum.from_tokens(pd.Series(["a", None]))


@pytest.mark.parametrize("make", [list, np.array, pd.DataFrame, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    ("degree", "counts"), [("out", [3, 1]), ("in", [1, 2, 1]), ("total", [3, 2, 2, 1])]
)
def test_degrees(make, degree, counts):
    assert Spectrum.from_edges(make(EDGES), degree=degree) == as_spectrum(counts)


def test_weights_and_undirected_graphs():
    assert Spectrum.from_edges(nx.Graph(EDGES)) == as_spectrum([3, 2, 2, 1])
    assert Spectrum.from_edges([(1, 2, 5), (1, 3, 2.0)]) == as_spectrum([7])
    assert Spectrum.from_edges(sparse.csr_array([[0, 5], [1, 2]])) == as_spectrum([5, 3])
    with pytest.raises(InputError, match=r"weight 0\.5 of the edge 1, 2"):
        Spectrum.from_edges([(1, 2, 0.5)])
    with pytest.raises(InputError, match="at index 1"):
        Spectrum.from_edges([(1, 2), (3,)])


def test_an_incidence_spectrum_knows_its_units():
    data = Spectrum([1, 2, 5], [7, 3, 1], units=5)
    assert (data.units, data.cut(2).units) == (5, 5)
    assert data != Spectrum([1, 2, 5], [7, 3, 1])
    with pytest.raises(InputError, match="5 of 4 units"):
        Spectrum([1, 5], [7, 1], units=4)
