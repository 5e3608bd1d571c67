import math
import random
from fractions import Fraction
from itertools import combinations, pairwise

import networkx as nx
import pytest

import treeot_nb as tot
from treeot_nb.states import basins_of, exchange_path, minimizers, projection

MIXED = nx.relabel_nodes(nx.wheel_graph(5), dict(enumerate([3, "a", (1, 2), 2.5, frozenset()])))
GRAPHS = [
    MIXED,
    nx.complete_graph(5),
    nx.disjoint_union(nx.cycle_graph(3), nx.diamond_graph()),
    nx.MultiGraph([(0, 0), (0, 1), (1, 0), (1, 2), (2, 0)]),
    nx.path_graph(4),
    nx.empty_graph(1),
    nx.empty_graph(3),
]


@pytest.mark.parametrize("G", GRAPHS)
def test_links_are_the_pairs_of_trees_that_differ_in_one_edge(G):
    states, trees = tot.state_graph(G), list(tot.spanning_trees(G))
    assert list(states) == trees
    expected = {frozenset((S, T)) for S, T in combinations(trees, 2) if len(S - T) == 1}
    assert set(map(frozenset, states.edges)) == expected


def test_state_graphs_with_known_shapes():
    assert len(tot.state_graph(nx.cycle_graph(40)).edges) == math.comb(40, 2)
    rooks = nx.cartesian_product(nx.complete_graph(3), nx.complete_graph(3))
    assert nx.is_isomorphic(tot.state_graph(nx.windmill_graph(2, 3)), rooks)
    assert nx.is_isomorphic(tot.state_graph(nx.lollipop_graph(3, 5000)), nx.complete_graph(3))


def test_petersen():
    G = nx.petersen_graph()
    states = tot.state_graph(G)
    assert len(states) == 2000
    for T in random.Random(0).sample(list(states), 20):
        tree = nx.Graph(list(T))
        cycles = [nx.shortest_path_length(tree, *edge) for edge in G.edges if edge not in T]
        assert states.degree(T) == sum(cycles)


@pytest.mark.parametrize(
    "function",
    [
        tot.state_graph,
        lambda G, **limit: tot.basins(G, {0: 1}, {1: 1}, **limit),
        lambda G, **limit: minimizers(G, {0: 1}, {1: 1}, **limit),
    ],
)
def test_limits(function):
    with pytest.raises(ValueError, match=str(30**28)):
        function(nx.complete_graph(30))
    with pytest.raises(ValueError, match="16 spanning trees"):
        function(nx.complete_graph(4), limit=15)
    assert function(nx.complete_graph(4), limit=16) and function(nx.complete_graph(4), limit=None)


@pytest.mark.parametrize("G", GRAPHS)
def test_exchange_paths_are_shortest_and_keep_what_the_ends_share(G):
    states, rng = tot.state_graph(G), random.Random(0)
    for _ in range(20):
        S, T = rng.choices(list(states), k=2)
        path = exchange_path(G, [(v, u) for u, v in S], T)
        assert (path[0], path[-1]) == (S, T)
        assert len(path) - 1 == nx.shortest_path_length(states, S, T)
        assert all(states.has_edge(*link) for link in pairwise(path))
        assert all(tree >= S & T for tree in path)


def test_exchange_path_names_the_faulty_end():
    G, tree = nx.cycle_graph(3), [(0, 1), (1, 2)]
    with pytest.raises(ValueError, match="start is not a tree"):
        exchange_path(G, G, tree)
    with pytest.raises(ValueError, match="end does not span"):
        exchange_path(G, tree, [(0, 1)])


def test_eleven_edges_of_the_figure_lift():
    polytope = tot.tree_polytope(*tot.examples.six_vertices()[:3])
    assert len(projection(polytope).edges) == 11
    assert len(projection(polytope.optimal_face()).edges) == 1
    with pytest.raises(TypeError, match="tree_polytope"):
        projection(nx.cycle_graph(3))


@pytest.mark.parametrize("G", GRAPHS)
def test_projection_counts_the_links_between_fibers(G):
    first, *rest = next(iter(nx.connected_components(G)))
    polytope = tot.tree_polytope(G, {first: len(rest)}, dict.fromkeys(rest, 1))
    image, states = projection(polytope), tot.state_graph(G)
    assert list(image) == polytope.vertices
    for K, L in combinations(polytope.vertices, 2):
        links = sum(states.has_edge(S, T) for S in polytope.fiber(K) for T in polytope.fiber(L))
        assert image.get_edge_data(K, L) == ({"links": links} if links else None)


@pytest.mark.parametrize("seed", range(20))
def test_basins_of_follows_the_definition(seed):
    rng = random.Random(seed)
    H = nx.gnm_random_graph(7, 8, seed=rng)
    height = {v: rng.randrange(3) for v in H}
    expected = {
        frozenset(X)
        for size in range(1, 8)
        for X in combinations(H, size)
        if len({height[v] for v in X}) == 1
        and nx.is_connected(H.subgraph(X))
        and all(height[v] > height[X[0]] for v in nx.node_boundary(H, X))
    }
    found = basins_of(H, height)
    levels = [height[min(basin)] for basin in found]
    assert set(map(frozenset, found)) == expected and levels == sorted(levels)


@pytest.mark.parametrize("height", [{0: 1}, {0: 1, 1: math.nan}])
def test_basins_of_needs_every_height(height):
    with pytest.raises(ValueError, match="height of 1"):
        basins_of(nx.path_graph(2), height)


@pytest.mark.parametrize("G", GRAPHS)
def test_with_nothing_to_move_every_tree_is_in_the_basin(G):
    assert tot.basins(G, [1] * len(G), [1] * len(G)) == [set(tot.spanning_trees(G))]


@pytest.mark.parametrize(
    ("direct", "trees"), [(0.3, 3), (Fraction(3, 10) + Fraction(1, 10**30), 1)]
)
def test_costs_are_compared_exactly(direct, trees):
    G = nx.Graph()
    G.add_weighted_edges_from([(0, 1, 0.1), (1, 2, 0.2), (0, 2, direct)])
    best = minimizers(G, {0: 1}, {2: 1}, weight="weight")
    assert len(best) == trees and tot.basins(G, {0: 1}, {2: 1}, weight="weight") == [best]
    assert len(minimizers(G, {0: 1}, {2: 1})) == 2
