"""Graphs with no repeated edges."""

import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import quiet_fit

import dplstan as dpl
from dplstan.cli import run
from dplstan.data import graphs

EDGES = 15_000


@pytest.fixture(scope="module")
def multigraph():
    return dpl.simulate_multigraph(dpl.BetaPrime(0.2, 1.3, 500), EDGES, seed=2)


@pytest.fixture(scope="module")
def graph(multigraph):
    return nx.Graph(multigraph[multigraph[:, 0] != multigraph[:, 1]].tolist())


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.integers(1, 7), min_size=1, max_size=9))
def test_just_the_degrees_of_some_simple_graph_are_taken(degrees):
    assert (not graphs.why_not_simple(dpl.Spectrum.from_counts(degrees))) == nx.is_graphical(
        degrees
    )


def test_the_lost_edges_are_restored(graph):
    lost = 1 - graph.number_of_edges() / EDGES
    assert lost > 0.15
    assert graphs.lost_share(dpl.read(graph)) == pytest.approx(lost, abs=0.02)


@pytest.mark.parametrize("v", [3, 400])
def test_a_degree_has_the_law_of_its_meetings(graph, v):
    """By brute force: a new node's Poisson(v) edges land on the ends of the restored multigraph."""
    data, rng = dpl.read(graph), np.random.default_rng(1)
    ends = np.repeat(graphs.multigraph_degrees(data), data.clusters)
    met = [
        np.unique(rng.choice(ends.size, n, p=ends / ends.sum())).size for n in rng.poisson(v, 1500)
    ]
    degrees = np.unique(np.quantile(met, [0.2, 0.5, 0.8]).round())
    chances = graphs.chances_from(data, degrees, np.log(v) + np.array([0, 0.0125]))[:, 0]
    assert chances == pytest.approx([np.mean(np.array(met) >= d) for d in degrees], abs=0.08)


@pytest.mark.slow
def test_the_fit_recovers_tau_where_the_multigraphs_does_not(graph, tmp_path):
    with pytest.warns(dpl.DplstanWarning, match="Use simple_graph=True with"):
        plain = dpl.fit(graph, "beta_prime_signed", seed=1)
    fit = dpl.fit(graph, "beta_prime_signed", simple_graph=True, seed=1)
    low, high = np.quantile(fit.draws["tau"], [0.025, 0.975])
    assert fit.ok and low < 1.3 < high and np.quantile(plain.draws["tau"], 0.025) > 1.3
    assert fit.check().passed and "the graph is sparse" in " ".join(repr(fit).split())
    for replicate in fit.posterior_predictive(3).spectra:
        assert nx.is_graphical(np.repeat(replicate.sizes, replicate.clusters).tolist())
        assert replicate.k == pytest.approx(fit.data.k, rel=0.3)
    fit.save(tmp_path / "fit.json")
    opened = dpl.load(tmp_path / "fit.json")
    assert opened.to_dict() == fit.to_dict() and opened.to_dict()["lost_share"] > 0.15
    with pytest.raises(dpl.InputError, match="no forecasts"):
        opened.predict(times=2)
    with pytest.raises(dpl.InputError, match="only with each other"):
        dpl.Comparison([fit, quiet_fit(graph, "ggp", seed=1)])


@pytest.mark.slow
def test_compare_takes_a_program_of_ones_own(graph, own_path, tmp_path, capsys):
    nx.write_edgelist(graph, path := tmp_path / "graph.edges", data=False)
    options = "--format edges --degree total --simple-graph --replicates 2 --seed 1 --json"
    models = ["--model", str(own_path), "--model", "ggp_signed"]
    assert run(["compare", str(path), *models, *options.split()]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["lost_share"] > 0.15 and found["winner"] == "my_beta_prime"


def test_a_dense_graph_is_warned_of():
    data = dpl.read(nx.gnp_random_graph(40, 0.9, seed=1))
    assert graphs.graph_warning(data, as_simple=True).code == "dense_graph"


def test_what_is_no_simple_graph_is_refused(graph, multigraph):
    for data, model, message in [
        (graph, "gbfry", "no likelihood for a simple graph"),
        (graph, "flexible", "no likelihood for a simple graph"),
        ([40, 2, 1, 1], "ggp_signed", "need more nodes"),
        (dpl.Spectrum.from_edges(multigraph, "total"), "ggp_signed", "Some edges are repeated"),
        (dpl.Spectrum.from_edges(list(graph.edges)), "ggp_signed", "degree='total'"),
        (dpl.read(graph, min_count=2), "ggp_signed", "complete list"),
    ]:
        with pytest.raises(dpl.InputError, match=message):
            dpl.fit(data, model, simple_graph=True)
