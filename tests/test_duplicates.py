"""Duplicate nodes: finding them, merging them, and the warning when nobody did."""

import random
import warnings
from fractions import Fraction

import networkx as nx
import pytest
from oracles import highs_distance

import treeot_nb as tot
from treeot_nb._inputs.errors import InputWarning, Step

MG = tot.MetricGraph


def with_short_edges(seed, directed):
    rng = random.Random(seed)
    G = nx.gnm_random_graph(12, 45 if directed else 18, seed=seed, directed=directed)
    nx.set_edge_attributes(G, {e: rng.choice([0, 1e-16, 1e-9, 1, 2, 3, 4]) for e in G.edges}, "d")
    return nx.relabel_nodes(G, {v: f"p{7 * v % 12}" for v in G})


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("tolerance", [0, 1e-16, Fraction(1, 10**6), 1, 10**30])
def test_groups_and_merged_lengths_agree_with_networkx(directed, tolerance):
    for seed in range(8):
        G = with_short_edges(seed, directed)
        short = nx.restricted_view(G, [], [e for e in G.edges if G.edges[e]["d"] > tolerance])
        both_ways = lambda u, v: nx.has_path(short, u, v) and nx.has_path(short, v, u)  # noqa: B023, E731
        first = {v: next(u for u in G if both_ways(u, v)) for v in G}
        graph = MG.from_networkx(G, "d")
        assert list(graph.duplicates(tolerance).items()) == list(first.items())

        expected = type(G)()
        expected.add_nodes_from(v for v in G if first[v] == v)
        for u, v, d in sorted(G.edges(data="d"), key=lambda edge: -edge[2]):  # the shortest last
            if first[u] != first[v]:
                expected.add_edge(first[u], first[v], d=d)
        merged = graph.merge_duplicates(tolerance)
        assert list(merged) == list(expected) and merged.number_of_nodes() == len(expected)
        assert merged.to_networkx("d").adj == expected.adj


def test_the_map_carries_masses_to_the_merged_graph(engine):
    G = nx.cycle_graph(6)
    nx.set_edge_attributes(G, dict(zip(G.edges, [1e-16, 2, 0, 3, 1, 4], strict=True)), "d")
    graph = MG.from_networkx(G, "d")
    first = graph.duplicates(1e-12)
    found = tot.wasserstein(graph.merge_duplicates(1e-12), {first[2]: 1}, {first[4]: 1})
    assert found == pytest.approx(highs_distance(G, {2: 1}, {4: 1}, "d"))


def test_graphs_in_hops_and_without_nodes():
    path = MG.from_networkx(nx.path_graph(3))
    assert path.duplicates() == {0: 0, 1: 1, 2: 2}
    assert list(path.merge_duplicates(1)) == [0]
    assert MG.from_networkx(nx.Graph()).duplicates() == {}


@pytest.mark.parametrize("method", [MG.duplicates, MG.merge_duplicates])
@pytest.mark.parametrize("tolerance", [-1, float("nan"), "small"])
def test_a_bad_tolerance(method, tolerance):
    with pytest.raises((TypeError, ValueError), match="tolerance"):
        method(MG.from_networkx(nx.path_graph(3)), tolerance)


def path_with(lengths, directed=False):
    return MG.from_edges([(v, v + 1) for v in range(len(lengths))], lengths, directed=directed)


@pytest.mark.parametrize("function", [tot.ollivier_ricci, tot.lin_lu_yau])
@pytest.mark.parametrize("tiny", [1e-16, 1.2e-7])
def test_following_the_warning_ends_the_extreme_curvatures(engine, function, tiny):
    graph = path_with([0.3, tiny, 0.2, tiny / 3, 0.4, 0.1])
    with pytest.warns(InputWarning, match="because their distance is only") as caught:
        assert min(function(graph).values()) < -1e5
    [warning] = caught
    assert warning.filename == __file__
    [step] = [part for part in warning.message.parts[-1].parts if isinstance(part, Step)]
    merged = getattr(graph, step.method)(step.argument)
    assert len(merged) == 5 and min(function(merged).values()) > -2


@pytest.mark.parametrize(
    "graph",
    [
        path_with([1.0, 1.0, 1.0, 1.0, 1.0, 1e12]),  # one long edge, and no short one
        path_with([10**16, 1, 10**16]),
        path_with([1.0, 1e-16, 1.0], directed=True),  # merging would not join them
    ],
)
def test_no_warning_where_nothing_could_be_merged(graph):
    with warnings.catch_warnings(action="error", category=InputWarning):
        assert min(tot.ollivier_ricci(graph).values()) < -1e9
