"""The route through the bitsets by itself, so that no other route can cover for it."""

import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from oracles import exact_flow_cost

from treeot_nb._engine.hops import edges, masses, route
from treeot_nb._engine.request import Request
from treeot_nb._inputs.graphs import read_metric
from treeot_nb._inputs.walks import read_stepping
from treeot_nb._running.batches import Schedule

SEVENTH = Fraction(1, 7)
ENDLESS = Fraction(10**30 + 1, 3 * 10**30)  # too many digits for exact masses


def request_for(G, alpha, walk, exact, backtracking):
    graph = read_metric(G, None, allow_directed=True)
    xs, ys = graph.tails, graph.heads
    stepping = read_stepping(G, graph, walk, "in-out", xs, ys, exact, backtracking)
    return Request(graph.metric, stepping, Fraction(alpha), exact, Schedule(), xs, ys)


def by_bitsets(G, alpha, walk=None, exact=False, backtracking=True):
    """The curvature of the edges that the route answers."""
    answers = route.by_bitsets(request_for(G, alpha, walk, exact, backtracking))
    pairs = list(G.edges)
    return {pairs[i]: kappa for i, kappa in zip(answers.solved, answers.curvature, strict=True)}


def measure(G, x, alpha, walk, left_out):
    steps = {v: Fraction(G[x][v][walk] if walk else 1) for v in G[x] if v != left_out}
    if not steps:
        return {x: Fraction(1)}
    return {x: alpha} | {v: (1 - alpha) * w / sum(steps.values()) for v, w in steps.items()}


def true_curvature(G, x, y, alpha, walk=None, backtracking=True):
    """By networkx's network simplex, in whole numbers."""
    behind = G.reverse(copy=False) if G.is_directed() else G
    m_x = measure(behind, x, Fraction(alpha), walk, None if backtracking else y)
    m_y = measure(G, y, Fraction(alpha), walk, None if backtracking else x)
    unit = np.lcm.reduce([m.denominator for m in [*m_x.values(), *m_y.values()]], dtype=object)
    network = nx.DiGraph(G.to_directed().edges)
    nx.set_edge_attributes(network, 1, "weight")
    for v in network:
        network.nodes[v]["demand"] = int(unit * (m_y.get(v, 0) - m_x.get(v, 0)))
    return 1 - Fraction(exact_flow_cost(network), unit)


def random_graph(seed, strengths, directed=False):
    rng = random.Random(seed)
    G = nx.gnm_random_graph(11, rng.choice([12, 18, 26]), seed, directed)
    nx.set_edge_attributes(G, {edge: rng.choice(strengths) for edge in G.edges}, "s")
    return G


@pytest.mark.usefixtures("engine")
@pytest.mark.parametrize("backtracking", [True, False])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("shared_words", [2**22, 0], ids=["shared", "as hubs"])
def test_every_edge_is_exact(monkeypatch, shared_words, directed, backtracking):
    monkeypatch.setattr("treeot_nb._engine.hops.bitsets.SHARED_WORDS", shared_words)
    for seed, (alpha, walk) in enumerate([(0, None), (SEVENTH, None), (SEVENTH, "s"), (1, "s")]):
        G = random_graph(seed, [1, 2, 9], directed)
        expected = {edge: true_curvature(G, *edge, alpha, walk, backtracking) for edge in G.edges}
        assert by_bitsets(G, alpha, walk, True, backtracking) == expected


@pytest.mark.usefixtures("engine")
def test_a_hub_among_the_columns_is_looked_up():
    """Node 0 is too large to scan. Its leaves change no distance, so the oracle goes without."""
    small = nx.gnm_random_graph(10, 18, seed=1)
    G = nx.Graph(small)
    G.add_edges_from((0, leaf) for leaf in range(10, 4200))
    graph = read_metric(G, None, allow_directed=True)
    xs, ys = np.array([edge for edge in small.edges if 0 not in edge], np.int32).T
    stepping = read_stepping(G, graph, None, "in-out", xs, ys, True)
    answers = route.by_bitsets(Request(graph.metric, stepping, SEVENTH, True, Schedule(), xs, ys))
    expected = [true_curvature(small, x, y, SEVENTH) for x, y in zip(xs, ys, strict=True)]
    assert small.degree[0] > 1 and list(answers.curvature) == expected


@pytest.mark.usefixtures("engine")
def test_an_edge_is_declined_if_too_little_weight_is_left():
    G = nx.Graph([(0, 1, {"s": 1e30}), (1, 2, {"s": 0.1}), (1, 3, {"s": 0.3}), (0, 2, {"s": 1})])
    found = by_bitsets(G, SEVENTH, "s", backtracking=False)
    assert set(G.edges) - set(found) == {(0, 1)}
    for edge, kappa in found.items():
        assert kappa == pytest.approx(true_curvature(G, *edge, SEVENTH, "s", False), abs=1e-14)


def errors_over_bounds(monkeypatch, G, alpha, walk, backtracking):
    """For each edge, the true error of its rounded curvature as a share of the bound."""
    bounds = {}

    def edge_masses(rule, behind, ahead, x, y):
        found = masses.edge_masses(rule, behind, ahead, x, y)
        bounds[frozenset([x, y])] = found.cost_error
        return found

    monkeypatch.setenv("TREEOT_ENGINE", "python")
    monkeypatch.setattr(edges, "edge_masses", edge_masses)
    monkeypatch.setattr(edges, "TOLERANCE", np.inf)
    rank = route._by_degree(read_metric(G, None, allow_directed=True).metric).rank
    shares = []
    for (x, y), kappa in by_bitsets(G, alpha, walk, False, backtracking).items():
        error = abs(Fraction(kappa) - true_curvature(G, x, y, alpha, walk, backtracking))
        bound = bounds[frozenset(rank[[x, y]])]
        shares.append(float(error) / bound if error else 0)
    return shares


@pytest.mark.parametrize("backtracking", [True, False])
@pytest.mark.parametrize("fine", [2**6, 2**20, 2**60])
def test_the_bound_on_rounding_holds(monkeypatch, fine, backtracking):
    monkeypatch.setattr(route, "_FINE", fine)
    for seed in range(4):
        G = random_graph(seed, [0.1, 2**0.5, 1e-4, 700.3])
        shares = errors_over_bounds(monkeypatch, G, ENDLESS, "s", backtracking)
        assert len(shares) == G.number_of_edges() and 0 < max(shares) <= 1


def test_the_bound_on_rounded_masses_is_nearly_tight(monkeypatch):
    """Each of 50 sinks is rounded up by almost 1, and is three hops from the source."""
    G = nx.DiGraph([(0, 1), (1, 2), *((2, sink) for sink in range(3, 53))])
    G.add_edges_from((source, 1) for source in range(53, 103))
    monkeypatch.setattr(route, "_FINE", 50 * 1000 + 1)
    shares = errors_over_bounds(monkeypatch, G, Fraction(1, 10**30), None, True)
    assert 0.4 < max(shares) <= 1


def test_the_bound_on_rounded_weights_is_nearly_tight(monkeypatch):
    """Without its heavy step, node 1 has a step to 2, and 30 slight ones that are rounded up."""
    G = nx.Graph()
    G.add_edges_from([(0, 1), (0, 2)], s=1e6)
    G.add_edges_from([(1, 2)], s=1000.5)
    G.add_edges_from(((1, leaf) for leaf in range(3, 33)), s=1e-9)
    monkeypatch.setattr(route, "_FINE", 2**24)
    shares = errors_over_bounds(monkeypatch, G, 0, "s", False)
    assert 0.25 < max(shares) <= 1
