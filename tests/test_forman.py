"""Forman curvature against its definitions, and the statistics by node."""

import math
import pickle
import random
import statistics
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import treeot_nb as tot

VARIANTS = ["plain", "augmented", "augmented4", "balanced"]


def by_definition(G, u, v, variant, weight=None):
    def w(a, b):
        return G[a][b][weight] if weight else 1

    apexes = set() if variant == "plain" else set(G[u]) & set(G[v])
    beside_u, beside_v = set(G[u]) - apexes - {v}, set(G[v]) - apexes - {u}
    if variant == "augmented4":
        cycles = sum(b in G[a] for a in set(G[u]) - {v} for b in set(G[v]) - {u})
        return 4 - len(G[u]) - len(G[v]) + 3 * len(apexes) + 2 * cycles
    if variant != "balanced":
        parallel = [w(u, a) for a in beside_u] + [w(v, b) for b in beside_v]
        return 2 + len(apexes) * w(u, v) ** 2 - math.fsum(math.sqrt(w(u, v) / x) for x in parallel)
    low, high = sorted([len(G[u]), len(G[v])])
    corners = Counter(c for a in beside_u for b in beside_v if b in G[a] for c in (a, b))
    squares = len(corners) / max(corners.values(), default=1)
    value = 2 / low + 2 / high - 2 + len(apexes) * (2 / high + 1 / low) + squares / high
    return value if low > 1 else 0


def assert_as_defined(G, variant, weight=None):
    expected = {(u, v): by_definition(G, u, v, variant, weight) for u, v in G.edges}
    found = tot.forman_ricci(G, variant=variant, weight=weight)
    assert list(found) == list(expected)
    assert dict(found) == pytest.approx(expected, rel=1e-9, abs=1e-9)


def graphs():
    yield from (nx.gnp_random_graph(14, seed / 12, seed) for seed in range(12))
    yield from (nx.Graph(), nx.star_graph(5), nx.grid_2d_graph(3, 4), nx.hypercube_graph(3))
    yield nx.compose(nx.wheel_graph(70), nx.Graph([(1, "a"), ("a", "b"), ("b", 0), ("a", "c")]))
    yield nx.compose(nx.star_graph(60), nx.cycle_graph([0, "a", "b", "c"]))


@pytest.mark.parametrize(
    "variant, expected",
    [
        ("plain", [0, -1, -1, -2, -1, -1]),
        ("augmented", [0, -1, -1, 1, 2, 2]),
        ("augmented4", [2, 1, 1, 3, 2, 2]),
        ("balanced", [1, 1 / 3, 1 / 3, 1, 5 / 6, 5 / 6]),
    ],
)
def test_the_house(variant, expected):
    assert list(tot.forman_ricci(nx.house_graph(), variant=variant).values()) == expected


@pytest.mark.parametrize("variant", VARIANTS)
def test_in_hops(variant, engine):
    for G in graphs():
        assert_as_defined(G, variant)


@pytest.mark.parametrize("variant", ["plain", "augmented"])
@pytest.mark.parametrize("orders", [1, 40])
def test_with_weights_of_any_spread(variant, orders):
    rng = random.Random(orders)
    for G in graphs():
        weights = {edge: 10 ** rng.uniform(-orders, 1) for edge in G.edges}
        nx.set_edge_attributes(G, weights, "w")
        assert_as_defined(G, variant, "w")


def test_balanced_is_a_lower_bound_for_lin_lu_yau():
    G = nx.karate_club_graph()
    assert (
        tot.forman_ricci(G, variant="balanced").to_numpy() <= tot.lin_lu_yau(G).to_numpy()
    ).all()


def test_a_large_hub_with_loops_and_repeats():
    spokes = np.arange(1, 50_001)
    edges = np.concatenate([np.c_[0 * spokes, spokes], np.c_[spokes, np.roll(spokes, 1)]])
    wheel = tot.MetricGraph.from_edges(np.concatenate([edges, [(0, 0), (1, 0)]]))
    assert set(tot.forman_ricci(wheel).values()) == {4 - 50_000 - 3 + 6, 4 - 3 - 3 + 3}


def test_it_pickles_and_has_no_transport():
    forman = tot.forman_ricci(nx.les_miserables_graph(), weight="weight")
    again = pickle.loads(pickle.dumps(forman))
    assert again == forman and again.by_node("min") == forman.by_node("min")
    with pytest.raises(ValueError, match="no transport lies behind it"):
        again.transport("Valjean", "Javert")


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_symmetric_digraph_has_a_value_for_each_arc(variant, engine):
    weight = "weight" if variant in ("plain", "augmented") else None
    G = nx.karate_club_graph()
    arcs = G.to_directed()
    arcs[1][0]["weight"] += 1e-15  # rounding
    found = tot.forman_ricci(arcs, variant=variant, weight=weight)
    assert list(found) == list(arcs.edges)
    expected = [by_definition(G, u, v, variant, weight) for u, v in arcs.edges]
    assert list(found.values()) == pytest.approx(expected)
    assert len(tot.forman_ricci(nx.DiGraph(), variant=variant)) == 0


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("directed", [False, True])
def test_a_value_for_each_column_of_an_edge_index(variant, directed):
    G = nx.karate_club_graph()
    columns = [*G.to_directed().edges, (0, 1), (33, 32)]
    random.Random(0).shuffle(columns)
    edge_index = np.array(columns).T
    graph = tot.MetricGraph.from_edges(edge_index, directed=directed)
    found = tot.forman_ricci(graph, edge_index.T, variant=variant).to_numpy()
    assert found == pytest.approx([by_definition(G, u, v, variant) for u, v in columns])


@pytest.mark.parametrize("variant", ["augmented4", "balanced"])
def test_the_counting_variants_warn_of_weights(variant):
    G = nx.karate_club_graph()
    with pytest.warns(UserWarning, match="ignores weights"):
        weighted = tot.forman_ricci(G, variant=variant, weight="weight")
    assert weighted == tot.forman_ricci(G, variant=variant)


@pytest.mark.parametrize(
    "G, options, message",
    [
        (nx.DiGraph([(0, 1)]), {}, r"needs an undirected graph .* \(0, 1\) has no opposite"),
        (nx.DiGraph([(0, 1, {"w": 1}), (1, 0, {"w": 2})]), {"weight": "w"}, "differs from its"),
        (nx.path_graph(3), {"pairs": [(1, 0), (0, 2)]}, r"\(0, 2\) in pairs is not one"),
        (nx.Graph([(0, 1), (1, 1)]), {"pairs": [(1, 1)]}, "self-loop"),
        (nx.path_graph(2), {"variant": "1d"}, "'plain', 'augmented', 'augmented4', 'balanced'"),
        (nx.Graph([(0, 1, {"w": 0})]), {"weight": "w"}, r"that of \(0, 1\) is 0"),
        (nx.Graph([(0, 1, {"w": 1e200})]), {"weight": "w"}, "rescale"),
    ],
)
def test_refusals(G, options, message):
    with pytest.raises(ValueError, match=message):
        tot.forman_ricci(G, **options)


STATISTICS = {"mean": statistics.mean, "median": statistics.median, "std": statistics.pstdev}
STATISTICS |= {"sum": sum, "min": min, "max": max}


@pytest.mark.parametrize("name", STATISTICS)
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_statistics_by_node(name, exact, directed):
    G = nx.gnm_random_graph(16, 20, seed=1, directed=directed)
    kappa = tot.ollivier_ricci(G, alpha=0.25, exact=exact)
    around = {v: [k for edge, k in kappa.items() if v in edge] for v in G if G.degree[v]}
    expected = {v: STATISTICS[name](values) for v, values in around.items()}
    found = kappa.by_node(statistic=name)
    if exact and name != "std":
        assert found == expected and set(map(type, found.values())) == {Fraction}
    else:
        assert found == pytest.approx(expected)
    assert tot.ollivier_ricci(G, [], exact=exact).by_node(name) == {}


def test_an_unknown_statistic():
    with pytest.raises(ValueError, match="one of 'mean', 'sum'"):
        tot.forman_ricci(nx.path_graph(3)).by_node("mode")
