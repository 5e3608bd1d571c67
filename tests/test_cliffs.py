"""Awkward inputs stay on the quick routes. The benchmarks time them; here we count."""

import pickle
import random

import networkx as nx
import numpy as np
import pytest
from instances import with_lengths
from oracles import highs_distance, pot_curvature

import treeot_nb as tot
from treeot_nb._engine import descent, routes
from treeot_nb._engine.whole import one_way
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
    monkeypatch.setattr(
        descent, "_PATIENCE", descent._Patience(8, 7)
    )  # so that they begin in a small graph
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


def one_way_grid(side, rng):
    """Rows and columns of alternate directions. Some arcs have no length."""
    D = nx.DiGraph()
    for u, v in nx.grid_2d_graph(side, side).edges:
        forwards = u[0] % 2 == 0 if u[0] == v[0] else u[1] % 2 == 1
        D.add_edge(*((u, v) if forwards else (v, u)), w=rng.choice([0, 1, 2, 5, 9]))
    return D


@pytest.mark.parametrize("seed", range(6))
def test_fresh_potentials_leave_the_sweeps_nothing_to_do(monkeypatch, seed):
    monkeypatch.setenv("TREEOT_ENGINE", "python")
    made, exchange = [], descent.exchange
    monkeypatch.setattr(descent, "exchange", lambda *given: made.append(1) or exchange(*given))
    D = one_way_grid(8, random.Random(seed))
    masses = np.random.default_rng(seed).multinomial(10**6, np.full(len(D), 1 / len(D)), 2)
    mu, nu = (dict(zip(D, row.tolist(), strict=True)) for row in masses)
    best = tot.transport(D, mu, nu, weight="w")
    assert best.cost == pytest.approx(highs_distance(D, mu, nu, "w")) and best.verify()
    assert not made


def test_fresh_potentials_give_up_beside_hubs(monkeypatch):
    """Each exchange there may shift half the graph."""
    monkeypatch.setenv("TREEOT_ENGINE", "python")
    monkeypatch.setattr(one_way, "_SHIFTS_PER_CLIMB", 4)  # so that it shows in a small graph
    shifted, rehang, n = [], one_way.rehang, 600

    def counting(forest, plan):
        shifted.append(int(forest.size[plan.leaving]))
        rehang(forest, plan)

    monkeypatch.setattr(one_way, "rehang", counting)
    rng = np.random.default_rng(2)
    arcs = np.column_stack([np.tile(np.arange(2, n + 2), 2), np.repeat([0, 1], n)])
    graph = tot.MetricGraph.from_edges(arcs, rng.uniform(1, 2, 2 * n), directed=True)
    assert tot.transport(graph, dict.fromkeys(range(2, n + 2), 2), {0: n, 1: n}).verify()
    assert 0 < sum(shifted) < 50 * n


@pytest.mark.parametrize("backtracking", [True, False])
@pytest.mark.parametrize("directed", [False, True])
def test_wide_walks_on_the_whole_graph(monkeypatch, backtracking, directed):
    solved, route = [], routes.on_the_whole_graph
    monkeypatch.setattr("treeot_nb._engine.whole.route._wide_pairs", lambda r: np.arange(len(r.xs)))
    monkeypatch.setattr(
        routes, "on_the_whole_graph", lambda r: solved.append(route(r)) or solved[-1]
    )
    G = nx.cycle_graph(7, nx.DiGraph if directed else nx.Graph)
    walk = {x: {x: 1, (x + 1) % 7: 10**18 if x == 2 else 2, (x + 3) % 7: 4} for x in G}
    walk[5] = {6: 1}  # its only step is across the pair
    options = {"alpha": 0.25, "walk": walk, "backtracking": backtracking}
    options |= {"direction": "out"} if directed else {}
    kappa = tot.ollivier_ricci(G, **options)
    assert len(solved[0].solved) == 7
    assert dict(kappa) == pytest.approx(dict(tot.ollivier_ricci(G, exact=True, **options)))
