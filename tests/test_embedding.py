"""Spanning trees, their number, their flows and their costs."""

import pickle
import random
import re
from fractions import Fraction
from itertools import combinations, islice

import networkx as nx
import numpy as np
import pytest
from IPython.lib.pretty import pretty
from oracles import highs_distance

import treeot_nb as tot
from treeot_nb.embedding import Tree, as_tree, count_trees

SQUARE = nx.cycle_graph(4)


def test_enumeration_and_count_match_brute_force_on_all_graphs_of_five_nodes():
    for G in nx.graph_atlas_g()[:53]:
        size = len(G) - nx.number_connected_components(G)
        subsets = combinations(G.edges, size)
        expected = {frozenset(edges) for edges in subsets if not nx.cycle_basis(nx.Graph(edges))}
        trees = list(tot.spanning_trees(G))
        assert set(trees) == expected
        assert len(trees) == count_trees(G) == len(expected)


@pytest.mark.parametrize(
    ("G", "count"),
    [
        (nx.petersen_graph(), 2000),
        (nx.complete_bipartite_graph(3, 4), 3**3 * 4**2),
        (nx.hypercube_graph(3), 384),
        (nx.cycle_graph(60), 60),
    ],
)
def test_known_counts(G, count):
    trees = list(tot.spanning_trees(G, limit=count))
    assert len(trees) == len(set(trees)) == count
    with pytest.raises(ValueError, match=f"has {count} spanning trees, more than limit"):
        tot.spanning_trees(G, limit=count - 1)


def test_refusal_comes_at_the_call_with_the_exact_count():
    with pytest.raises(ValueError, match=f"has {30**28} spanning trees"):
        tot.spanning_trees(nx.complete_graph(30))


@pytest.mark.parametrize(
    ("G", "count"),
    [(nx.complete_graph(200), 200**198), (nx.complete_bipartite_graph(2, 5000), 5000 * 2**4999)],
    ids=["clique", "two hubs"],
)
def test_a_large_graph_is_refused_with_a_true_lower_bound(G, count):
    with pytest.raises(ValueError, match="a lower bound") as refusal:
        tot.spanning_trees(G)
    assert 5 < int(re.search(r"10\^(\d+)", str(refusal.value))[1]) <= len(str(count)) - 1


def test_a_count_too_long_to_print_is_rounded():
    with pytest.raises(ValueError, match=r"about 1\.358e\+103 spanning trees"):
        tot.spanning_trees(nx.complete_graph(60), limit=10**100)


@pytest.mark.parametrize("limit", [None, 30**28, 1e50])
def test_a_raised_limit_gives_trees_lazily(limit):
    trees = set(islice(tot.spanning_trees(nx.complete_graph(30), limit=limit), 20))
    assert len(trees) == 20
    assert all(len(tree) == 29 and nx.is_tree(nx.Graph(list(tree))) for tree in trees)


@pytest.mark.parametrize(("limit", "error"), [(-1, ValueError), ("many", TypeError)])
def test_bad_limits(limit, error):
    with pytest.raises(error, match="limit"):
        tot.spanning_trees(SQUARE, limit=limit)


def test_enumeration_is_of_the_graph_as_it_was_at_the_call():
    G = nx.cycle_graph(4)
    trees = tot.spanning_trees(G)
    G.add_edge(0, 2)
    assert len(list(trees)) == 4


@pytest.mark.parametrize("seed", range(25))
def test_tree_flows_are_feasible_and_the_least_cost_is_the_distance(seed):
    rng = random.Random(seed)
    G = nx.gnm_random_graph(6, 8, seed=rng)  # sometimes disconnected
    nx.set_edge_attributes(G, {edge: rng.randint(0, 3) for edge in G.edges}, "w")
    mu, nu = {v: Fraction(rng.randint(0, 4), 3) for v in G}, {}
    for nodes in map(sorted, nx.connected_components(G)):
        nu |= zip(nodes, rng.sample([mu[v] for v in nodes], len(nodes)), strict=True)
    costs = {T: tot.tree_cost(G, T, mu, nu, weight="w") for T in tot.spanning_trees(G)}
    assert float(min(costs.values())) == pytest.approx(highs_distance(G, mu, nu, "w"))

    T = rng.choice(list(costs))
    forest = nx.restricted_view(G, [], [edge for edge in G.edges if edge not in T])
    assert float(costs[T]) == pytest.approx(highs_distance(forest, mu, nu, "w"))
    flow = tot.canonical_embedding(G, T, mu, nu)
    assert all(mass > 0 and forest.has_edge(*arc) for arc, mass in flow.items())
    assert tot.flows.net_outflow(G, flow) == {v: mu[v] - nu[v] for v in G}


@pytest.mark.parametrize(
    "T",
    [
        nx.path_graph(4),
        nx.bfs_tree(nx.path_graph(4), 3),
        nx.path_graph(4).edges,
        iter([[1, 0], [2, 1], [2, 3]]),
        np.array([[0, 1], [1, 2], [3, 2]]),
        [(0, 1), (1, 0), (1, 1), (1, 2), (2, 3)],
        tot.MetricGraph.from_edges([(1, 0), (1, 2), (2, 3)]),
    ],
)
def test_ways_to_give_a_tree(T):
    assert as_tree(SQUARE, T) == {(0, 1), (1, 2), (2, 3)}


@pytest.mark.parametrize(
    ("T", "error", "message"),
    [
        (SQUARE, ValueError, "closes a cycle"),
        ([(0, 1), (2, 3)], ValueError, "does not span.*from 0 to 3"),
        ([], ValueError, "does not span"),
        ([(0, 1), (1, 2), (1, 3)], ValueError, r"\(1, 3\), which is not an edge"),
        ([(0, 1), (1, 2), (2, 7)], ValueError, "7, which is not a node"),
        ([0, 1, 2], TypeError, "pairs"),
        (None, TypeError, "pairs"),
    ],
)
@pytest.mark.parametrize("function", [tot.canonical_embedding, tot.tree_cost])
def test_bad_trees(function, T, error, message):
    with pytest.raises(error, match=message):
        function(SQUARE, T, {0: 1}, {2: 1})


def test_directed_graphs_are_refused():
    with pytest.raises(ValueError, match="to_undirected"):
        tot.spanning_trees(nx.DiGraph([(0, 1)]))


def test_loops_parallel_edges_and_lengths():
    G = nx.MultiGraph([("a", "a", {}), ("a", 1, {"weight": 5}), (1, "a", {"weight": 2})])
    assert list(tot.spanning_trees(G)) == [{("a", 1)}]
    assert tot.tree_cost(G, G, {1: 3}, {"a": 3}) == 3
    assert tot.tree_cost(G, G, {1: 3}, {"a": 3}, weight="weight") == 6


def test_floats_give_floats_and_fractions_give_fractions():
    G = nx.Graph([(0, 1, {"w": 1}), (1, 2, {"w": 11}), (2, 3, {"w": 21})])
    for third, expected in (1 / 3, 46 / 3), (Fraction(1, 3), Fraction(46, 3)):
        cost = tot.tree_cost(G, G, {0: 1}, [0, third, third, third], weight="w")
        assert (type(cost), cost) == (type(expected), expected)


def test_a_path_of_100_000_nodes():
    G = nx.path_graph(100_000)
    (tree,) = tot.spanning_trees(G)
    assert repr(tree) == pretty(tree) == "<Tree: 0-1, 1-2, 2-3, 3-4, ... (99,999 edges)>"


def test_trees_are_sets_with_short_reprs():
    tree = Tree([("x" * 1000, 1)])
    assert len(repr(tree)) < 40
    assert {frozenset(tree): "found"}[tree] == "found"
    assert repr(pickle.loads(pickle.dumps(tree))) == repr(tree)
    assert repr(Tree()) == "<Tree: no edges>"
