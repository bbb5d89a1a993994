"""A whole graph, from the edges among a random share of its nodes."""

import numpy as np
import pytest
from support import quiet_fit

import dplstan as dpl
from dplstan.forecasting.graphs import _edges

TREE = [(i // 3, i + 1) for i in range(40)]


@pytest.fixture(scope="module")
def graph():
    rng = np.random.default_rng(1)
    weights = rng.lognormal(0, 1, 4000)
    ends = np.sort(rng.choice(4000, (25_000, 2), p=weights / weights.sum()), axis=1)
    return np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0)


def among(graph, share, rng):
    return graph[(rng.random(4000) < share)[graph].all(axis=1)]


@pytest.fixture(scope="module")
def fifth(graph):
    edges = among(graph, 0.2, np.random.default_rng(1))
    return quiet_fit(dpl.Spectrum.from_edges(edges, "total"), "flexible", seed=1)


@pytest.mark.parametrize("least", [1, 10, 50, 1000])
def test_a_fifth_of_the_nodes_forecasts_the_graph(least, graph, fifth):
    row = fifth.predict(node_share=0.2, at_least=least).iloc[0]
    assert row["nodes_q2.5"] <= np.sum(np.bincount(graph.ravel()) >= least) <= row["nodes_q97.5"]
    assert row["edges_q2.5"] < len(graph) < row["edges_q97.5"]
    if least <= 10:
        assert row["nodes_q97.5"] < 2 * row["nodes_q2.5"]


def test_all_the_nodes_give_the_data(fifth):
    row = fifth.predict(node_share=1).iloc[0]
    assert set(row.filter(like="nodes_")) == {fifth.data.k}
    assert set(row.filter(like="edges_")) == {fifth.data.n / 2}


def test_the_interval_for_the_edges_has_the_width_of_their_real_spread(graph):
    rng = np.random.default_rng(2)
    degrees = (np.bincount(among(graph, 0.3, rng).ravel()) for _ in range(400))
    found = [_edges(dpl.Spectrum.from_counts(one), 0.3) for one in degrees]
    low, median, high = np.log([[row[q] for row in found] for q in ("q2.5", "q50", "q97.5")])
    assert np.exp(median).mean() == pytest.approx(len(graph), rel=0.015)
    assert np.mean(high - low) / 3.92 == pytest.approx(median.std(), rel=0.1)


def test_edges_listed_both_ways_count_once_by_their_sources():
    both = TREE + [edge[::-1] for edge in TREE]
    fits = [quiet_fit(dpl.Spectrum.from_edges(*given), "flexible", seed=1)
            for given in [(TREE, "total"), (both, "out"), (both, "total")]]  # fmt: skip
    assert fits[0].predict(node_share=0.5).equals(fits[1].predict(node_share=0.5))
    with pytest.raises(dpl.InputError, match="count it twice"):
        fits[2].predict(node_share=0.5)


def test_repeated_edges_get_a_warning():
    fit = quiet_fit(dpl.Spectrum.from_edges([*TREE, (0, 1)], "total"), "flexible", seed=1)
    with pytest.warns(dpl.DplstanWarning, match="List each pair of nodes once"):
        fit.predict(node_share=0.5)


@pytest.mark.parametrize("share", [0, -0.1, 20, np.nan, True, "0.2"])
def test_a_share_must_be_one(share, fifth):
    with pytest.raises(dpl.InputError, match="at most 1"):
        fifth.predict(node_share=share)


@pytest.mark.parametrize("other", [{"n": 9000}, {"times": 2}, {"total": 9000}, {"backtest": True}])
def test_no_other_effort_is_taken(other, fifth):
    with pytest.raises(dpl.InputError, match="Leave those out"):
        fifth.predict(node_share=0.2, **other)
