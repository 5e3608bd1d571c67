import pickle
import random
from fractions import Fraction
from itertools import combinations
from types import MappingProxyType

import networkx as nx
import numpy as np
import pytest
from oracles import highs_distance
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

import treeot_nb as tot


def random_instance(seed):
    """A small connected graph with tied and zero lengths, and masses on few or on all nodes."""
    rng = random.Random(seed)
    n = rng.randint(4, 6)
    while not nx.is_connected(G := nx.gnm_random_graph(n, rng.randint(n, n + 2), seed=rng)):
        pass
    nx.set_edge_attributes(G, {edge: rng.randrange(4) for edge in G.edges}, "km")
    grains = rng.choice([1, 2, 3, 40])
    mu, nu = (rng.choices(range(n), k=grains) for _ in range(2))
    return G, {v: mu.count(v) for v in G}, {v: nu.count(v) for v in G}


def coordinates(G, polytope):
    arcs = list(G.to_directed().edges)
    return np.array([[float(K.get(arc, 0)) for arc in arcs] for K in polytope.vertices])


def numbered_edges(polytope):
    number = {K: i for i, K in enumerate(polytope.vertices)}
    return {tuple(sorted((number[K], number[L]))) for K, L in polytope.skeleton.edges}


def is_edge(points, i, j):
    """By definition: some linear function is least at these two points and at no other."""
    others = np.delete(points, [i, j], axis=0) - points[i]
    solution = linprog(
        np.zeros(points.shape[1]),
        A_ub=-others,
        b_ub=-np.ones(len(others)),
        A_eq=[points[j] - points[i]],
        b_eq=[0],
        bounds=(None, None),
    )
    assert solution.status in (0, 2)
    return solution.status == 0


def test_the_figure_of_the_paper():
    polytope = tot.tree_polytope(*tot.examples.six_vertices()[:3])
    assert (len(polytope.vertices), polytope.dimension, len(polytope.skeleton.edges)) == (6, 4, 13)
    assert sum(len(polytope.fiber(K)) for K in polytope.vertices) == 21
    assert list(polytope.skeleton) == polytope.vertices


@pytest.mark.parametrize("seed", range(24))
def test_dimension_and_skeleton_agree_with_floating_point_geometry(seed):
    G, mu, nu = random_instance(seed)
    polytope = tot.tree_polytope(G, mu, nu)
    points, edges = coordinates(G, polytope), numbered_edges(polytope)
    assert polytope.dimension == np.linalg.matrix_rank(points - points[0])
    pairs = list(combinations(range(len(points)), 2))
    for pair in random.Random(seed).sample(pairs, min(len(pairs), 40)):
        assert (pair in edges) == is_edge(points, *pair)


def test_skeleton_of_k5_agrees_with_highs():
    G = nx.complete_graph(5)
    polytope = tot.tree_polytope(G, {0: 9, 1: 7}, {2: 1, 3: 3, 4: 12})
    points, edges = coordinates(G, polytope), numbered_edges(polytope)
    assert len(points) == 125
    for pair in random.Random(0).sample(list(combinations(range(125), 2)), 150):
        assert (pair in edges) == is_edge(points, *pair)


@pytest.mark.parametrize("nu", [{1: 7}, {1: 3, 2: 4}, {1: 1, 2: 2, 3: 4}])
def test_skeleton_of_k4_agrees_with_the_facets_from_qhull(nu):
    G = nx.complete_graph(4)
    polytope = tot.tree_polytope(G, {0: 7}, nu)
    points = coordinates(G, polytope)
    points -= points.mean(axis=0)
    flat = points @ np.linalg.svd(points)[2][: polytope.dimension].T
    facets = ConvexHull(flat).equations
    on = np.abs(flat @ facets[:, :-1].T + facets[:, -1]) < 1e-9
    pairs = combinations(range(len(points)), 2)
    edges = {(i, j) for i, j in pairs if on[:, on[i] & on[j]].all(axis=1).sum() == 2}
    assert numbered_edges(polytope) == edges


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("weight", [None, "km"])
def test_optimal_face(seed, weight):
    G, mu, nu = random_instance(seed)
    polytope = tot.tree_polytope(G, mu, nu)
    face, cost = polytope.optimal_face(weight=weight), polytope.costs(weight=weight)
    least = round(highs_distance(G, mu, nu, weight))
    assert face.vertices == [K for K in polytope.vertices if cost[K] == least]
    for K in face.vertices:
        assert tot.tree_cost(G, face.fiber(K)[0], mu, nu, weight=weight) == least
    assert nx.utils.edges_equal(
        face.skeleton.edges, polytope.skeleton.subgraph(face.vertices).edges
    )


def test_geometry_is_exact_across_scales():
    # Each tiny mass splits a vertex of a simplex in two, far below any floating-point tolerance.
    tiny = Fraction(1, 10**400)
    polytope = tot.tree_polytope(nx.cycle_graph(4), {0: 1 + 2 * tiny}, {1: tiny, 2: 1, 3: tiny})
    assert (len(polytope.vertices), polytope.dimension, len(polytope.skeleton.edges)) == (4, 3, 6)
    assert len(polytope.optimal_face().vertices) == 2


def test_floats_give_the_same_shape_and_come_back_as_floats():
    G = nx.complete_graph(4)
    floats = tot.tree_polytope(G, {0: 0.1, 1: 0.2, 2: 0.3}, {2: 0.1, 3: 0.5})
    ints = tot.tree_polytope(G, {0: 1, 1: 2, 2: 3}, {2: 1, 3: 5})
    assert numbered_edges(floats) == numbered_edges(ints)
    assert floats.vertices == [{arc: x / 10 for arc, x in K.items()} for K in ints.vertices]
    assert list(floats.costs().values()) == [cost / 10 for cost in ints.costs().values()]


@pytest.mark.parametrize(
    ("G", "mu", "nu", "trees"),
    [
        (nx.complete_graph(4), [1, 2, 3, 4], [1, 2, 3, 4], 16),
        (nx.path_graph(4), {0: 1}, {3: 1}, 1),
        (nx.empty_graph(1), [1], [1], 1),
        (nx.empty_graph(3), {}, {}, 1),
        (nx.MultiGraph([(0, 0), (0, 1), (1, 0)]), {0: 1}, {1: 1}, 1),
    ],
)
def test_polytopes_that_are_one_point(G, mu, nu, trees):
    polytope = tot.tree_polytope(G, mu, nu)
    (vertex,) = polytope.vertices
    assert (polytope.dimension, len(polytope.fiber(vertex))) == (0, trees)
    assert (list(polytope.skeleton), list(polytope.skeleton.edges)) == ([vertex], [])
    assert polytope.optimal_face().vertices == [vertex]


def test_two_components_with_mixed_labels_give_a_square():
    G = nx.union(nx.cycle_graph([0, "a", (1, 2)]), nx.cycle_graph([2.5, frozenset(), "b"]))
    polytope = tot.tree_polytope(G, {0: 1, "b": 2}, {"a": 1, 2.5: 2})
    assert polytope.dimension == 2
    assert nx.is_isomorphic(polytope.skeleton, nx.cycle_graph(4))
    with pytest.raises(ValueError, match="component"):
        tot.tree_polytope(G, {0: 1}, {"b": 1})


def test_fiber_takes_any_equal_mapping():
    G, mu, nu, _ = tot.examples.house()
    polytope = tot.tree_polytope(G, MappingProxyType(mu), nu)
    for T in tot.spanning_trees(G):
        flow = tot.canonical_embedding(G, T, mu, nu)
        assert T in polytope.fiber(flow) == polytope.fiber({(4, 0): 0} | flow)
    with pytest.raises(ValueError, match="not a vertex"):
        polytope.fiber({(1, 0): 2, (0, 4): 2})
    with pytest.raises(TypeError, match="must be a flow"):
        polytope.fiber(0)


def test_results_are_snapshots():
    G = nx.cycle_graph(3)
    nx.set_edge_attributes(G, {(0, 1): 2.5, (0, 2): 1, (1, 2): 1}, "km")
    polytope, prepared = (
        tot.tree_polytope(G, {0: 1}, {1: 1}),
        tot.MetricGraph.from_networkx(G, "km"),
    )
    G.clear()
    assert list(polytope.costs(weight="km").values()) == [2.5, 2]
    assert list(tot.tree_polytope(prepared, {0: 1}, {1: 1}).costs().values()) == [2.5, 2]
    with pytest.raises(TypeError):
        polytope.vertices[0][0, 1] = 5
    with pytest.raises(ValueError, match="miles"):
        polytope.optimal_face(weight="miles")
    skeleton = polytope.skeleton
    assert nx.utils.graphs_equal(pickle.loads(pickle.dumps(polytope)).skeleton, skeleton)


def test_limits():
    with pytest.raises(ValueError, match=str(30**28)):
        tot.tree_polytope(nx.complete_graph(30), {0: 1}, {1: 1})
    problem = nx.complete_graph(4), {0: 7}, {1: 1, 2: 2, 3: 4}
    with pytest.raises(ValueError, match="120 pairs of its 16 vertices"):
        _ = tot.tree_polytope(*problem, limit=119).skeleton
    for limit in (120, None):
        assert len(tot.tree_polytope(*problem, limit=limit).skeleton) == 16


def test_reprs_are_short_and_keep_labels_as_text():
    G = nx.cycle_graph(["<b>&", *range(60)])
    polytope = tot.tree_polytope(G, {"<b>&": 60}, dict.fromkeys(range(60), 1))
    page = polytope._repr_html_()
    assert repr(polytope) == "<TreePolytope: 61 vertices from 61 trees>"
    assert "<b>" not in page and "&lt;b&gt;&amp;" in page and "53 more" in page
    assert len(page) < 2000 and len(repr(polytope.vertices[0])) < 120
