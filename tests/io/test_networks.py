"""Networks: their direction, and what is recorded of their edges."""

import json

import networkx as nx
import pytest

import dplstan as dpl
from dplstan.data import edges as edges_module
from dplstan.data.edges import Edges
from dplstan.data.spectrum import as_spectrum
from dplstan.io.counting import cells
from dplstan.sampling.storage import source_from_plain, source_to_plain

STAR = [("a", "b"), ("a", "c"), ("a", "d"), ("b", "c")]
BACK = [edge[::-1] for edge in STAR]


def text(rows):
    header = "source,target" + ",weight" * (len(rows[0]) == 3)
    return "\n".join([header, *(", ".join(map(str, row)) for row in rows)])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (STAR, Edges("total", False, 0, False)),
        ([*STAR, ("d", "d")], Edges("total", False, 1, False)),
        ([*STAR, ("b", "a")], Edges("total", True, 0, False)),
        ([*STAR, ("b", "a")], Edges("in", False, 0, False)),
        ([*STAR, ("a", "b")], Edges("out", True, 0, False)),
        (STAR + BACK, Edges("out", False, 0, True)),
        (STAR + BACK, Edges("total", True, 0, True)),
        ([("a", "b", 1), ("b", "c", 2)], Edges("total", True, 0, False)),
        ([("a", "b", 1), ("a", "b", 0), ("c", "c", 0)], Edges("total", False, 0, False)),
    ],
)
def test_files_and_objects_describe_their_edges_alike(load, rows, expected):
    source = load(text(rows), degree=expected.degree).source
    assert source.edges == dpl.Spectrum.from_edges(rows, expected.degree).source.edges == expected
    assert source_from_plain(json.loads(json.dumps(source_to_plain(source)))).edges == expected


def test_too_many_edges_to_compare(load, monkeypatch):
    for module in (edges_module, cells):
        monkeypatch.setattr(module, "MOST_COMPARED", 3)
    for data in (load(text(STAR)), dpl.Spectrum.from_edges(STAR)):
        assert data.source.edges.repeated is None


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_graph_is_taken_with_its_own_direction(kind, load):
    graph = kind([*STAR, ("a", "b"), ("a", "b")])
    degrees = graph.out_degree if graph.is_directed() else graph.degree
    expected = dpl.Spectrum.from_counts(list(dict(degrees).values()))
    assert as_spectrum(degrees) == expected
    views = [graph.edges(keys=True, data=True)] if graph.is_multigraph() else []
    for data in (graph, graph.edges, graph.edges(), graph.edges(data=True), *views):
        for found in (as_spectrum(data), dpl.Spectrum.from_edges(data), load(data)):
            assert found == expected
            assert found.source.edges.degree == ("out" if graph.is_directed() else "total")
            assert found.source.edges.repeated == graph.is_multigraph()


def test_an_edge_list_without_a_direction_says_what_it_left_out(load):
    lines = "\n".join(nx.generate_edgelist(nx.Graph(STAR)))
    for content in (text(STAR), lines + "\n"):
        (warning,) = load(content).source.warnings
        assert "2 of the 4 nodes" in warning
        assert "--degree total" in warning
    assert not load(text(STAR), degree="out").source.warnings
    assert not load(text(STAR + BACK)).source.warnings
    assert not load("# Directed graph\n" + text(STAR)).source.warnings
