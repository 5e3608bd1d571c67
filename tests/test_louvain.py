"""Louvain's method after Ricci flow, against POT's lengths given to networkx."""

import networkx as nx
import pytest
from oracles import pot_curvature

import treeot_nb as tot


@pytest.mark.parametrize("resolution", [1, 2])
def test_it_is_louvain_on_the_lengths_after_one_round(engine, resolution):
    G = nx.planted_partition_graph(3, 10, 0.5, 0.15, seed=2)
    strengths = {edge: (1 - pot_curvature(G, *edge, alpha=0.5)) ** -2 for edge in G.edges}
    nx.set_edge_attributes(G, strengths, "strength")
    expected = nx.community.louvain_communities(G, "strength", resolution, seed=5)
    found = tot.ricci_louvain(G, seed=5, resolution=resolution)
    assert sorted(map(sorted, found)) == sorted(map(sorted, expected))
    assert found != tot.ricci_louvain(G, seed=5, resolution=resolution, iterations=0)
    assert list(map(len, found)) == sorted(map(len, found), reverse=True)


def test_labels_and_the_attribute_called_weight_do_not_matter():
    club = nx.karate_club_graph()
    named = nx.Graph()
    named.add_nodes_from(map(str, club))
    named.add_edges_from((str(u), str(v)) for u, v in club.edges)
    assert tot.ricci_louvain(named) == [set(map(str, piece)) for piece in tot.ricci_louvain(club)]


@pytest.mark.parametrize("iterations", [0, 1, 3])
def test_lengths_count(iterations):
    G = nx.complete_graph(6)
    nx.set_edge_attributes(G, {(u, v): 1e-200 if u % 2 == v % 2 else 9 for u, v in G.edges}, "d")
    assert tot.ricci_louvain(G, weight="d", iterations=iterations) == [{0, 2, 4}, {1, 3, 5}]


def test_every_node_is_kept():
    assert tot.ricci_louvain(nx.Graph()) == []
    assert tot.ricci_louvain(nx.empty_graph(2), seed=None) == [{0}, {1}]
    G = nx.Graph([("a", "a"), (1, 2), (3, 4), (4, 5), (5, 3)])
    assert tot.ricci_louvain(G) == [{3, 4, 5}, {1, 2}, {"a"}]


@pytest.mark.parametrize("name", ["seed", "resolution", "iterations"])
def test_a_negative_option_is_named(name):
    with pytest.raises(ValueError, match=name):
        tot.ricci_louvain(nx.path_graph(3), **{name: -1})
