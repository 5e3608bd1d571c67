"""Awkward inputs stay on the quick routes. The benchmarks time them; here we count."""

import pickle
import random

import networkx as nx
import numpy as np
import pytest
from instances import with_lengths
from oracles import pot_curvature

import treeot_nb as tot
from treeot_nb._engine import descent
from treeot_nb._solving import nearby


@pytest.fixture
def no_large_integers(monkeypatch):
    monkeypatch.setattr("treeot_nb._engine.routes.in_large_integers", None)
    monkeypatch.setattr("treeot_nb._solving.transport.solve_exactly", None)


@pytest.mark.usefixtures("no_large_integers")
@pytest.mark.parametrize("normalize", [False, True])
def test_tails_that_reach_the_smallest_floats(normalize):
    G, (x, y) = nx.grid_2d_graph(60, 60), np.indices((60, 60)).reshape(2, -1)
    mu, nu = (np.exp(-((x - at) ** 2 + (y - 30) ** 2) / 2) for at in (25, 35))
    assert 0 < mu[mu > 0].min() < 1e-300
    best = tot.transport(G, mu / mu.sum(), nu / nu.sum(), normalize=normalize)
    assert best.cost == pytest.approx(10, rel=1e-9) and best.verify()


@pytest.mark.usefixtures("no_large_integers")
@pytest.mark.parametrize(("spokes", "longest"), [(6000, 2), (2000, 1000), (30_000, 2)])
def test_the_spokes_of_a_wheel(spokes, longest):
    G, rng = nx.wheel_graph(spokes + 1), random.Random(0)
    nx.set_edge_attributes(G, {edge: rng.uniform(1, longest) for edge in G.edges}, "w")
    kappa = tot.ollivier_ricci(G, [(7, 0), (0, 500)], alpha=0.5, weight="w")
    assert kappa[7, 0] == pytest.approx(pot_curvature(G, 7, 0, 0.5, "w"), rel=1e-9)


def test_two_hubs_take_few_sweeps(monkeypatch):
    """Without the blind tries, the sweeps grow in proportion to the neighbours."""
    monkeypatch.setenv("TREEOT_ENGINE", "python")
    monkeypatch.setattr(descent, "_PATIENCE", descent._Patience(8, 7))  # so that they begin in a small graph
    sweeps, find, n = [], descent._find_candidates, 1500
    monkeypatch.setattr(
        descent, "_find_candidates", lambda *given: sweeps.append(1) or find(*given)
    )
    rng = np.random.default_rng(2)
    edges = np.column_stack([np.repeat([0, 1], n), np.tile(np.arange(2, n + 2), 2)])
    graph = tot.MetricGraph.from_edges(edges, rng.uniform(1, 2, 2 * n))
    assert tot.transport(graph, *rng.dirichlet(np.ones(n + 2), 2)).verify()
    assert len(sweeps) < 60


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("kind", ["hops", "floats", "fractions"])
@pytest.mark.parametrize("directed", [False, True])
def test_the_plan_of_a_curvature_is_solved_nearby(monkeypatch, exact, kind, directed):
    G = nx.grid_2d_graph(70, 70)
    G = with_lengths(G.to_directed() if directed else G, kind, random.Random(0))
    pairs = [((30, 30), (30, 31)), ((0, 0), (1, 0)), ((9, 9), (11, 10))]
    kappa = tot.ollivier_ricci(G, pairs, alpha=0.25, weight="w", exact=exact)
    sizes, solve = [], nearby.solve
    monkeypatch.setattr(
        nearby, "solve", lambda e, *how: sizes.append(len(e.graph)) or solve(e, *how)
    )
    for pair in pairs:
        behind = kappa.transport(*pair)
        distance = nx.dijkstra_path_length(G, *pair, "w")
        paid = sum(x * nx.dijkstra_path_length(G, *ends, "w") for ends, x in behind.plan().items())
        assert 1 - paid / distance == pytest.approx(kappa[pair]) and paid == pytest.approx(
            behind.cost
        )
    assert min(sizes) < 100 and (kind != "hops" or max(sizes) < 500)
    assert pickle.loads(pickle.dumps(kappa.transport(*pairs[0]))).verify()
