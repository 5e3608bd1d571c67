"""Tables from one search for each source, against scipy's distances and POT's costs."""

import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from oracles import pot_curvature
from scipy.sparse.csgraph import dijkstra
from test_backtracking import CASES, THIRD, oracle

import treeot_nb as tot
from treeot_nb._engine import routes
from treeot_nb._engine.tables import portions, route
from treeot_nb._engine.tables.elimination import ranked
from treeot_nb._engine.tables.labels import FAR
from treeot_nb._engine.tables.sweeps import WIDTH, label_all, new_sweeps
from treeot_nb._inputs.arrays import Metric


def cliques_and_a_core(rng):
    """Some nodes can be eliminated and some cannot. One component is apart, and one node alone."""
    G = nx.gnp_random_graph(16, 0.75, seed=rng.randrange(1000))
    for _ in range(6):
        clique = [*rng.sample(list(G), rng.randint(1, 3)), *range(len(G), len(G) + 2)]
        G.add_edges_from(nx.complete_graph(clique).edges)
    nx.add_path(G, range(len(G), len(G) + 3))
    G.add_node(len(G))
    return G


@pytest.mark.parametrize("seed", range(10))
def test_sweeps_find_every_distance(seed):
    rng = random.Random(seed)
    G = cliques_and_a_core(rng)
    lengths = np.array([rng.choice([0, 1, 2, 5, 40]) for _ in G.edges], float)
    nx.set_edge_attributes(G, dict(zip(G.edges, lengths, strict=True)), "weight")
    graph, sweeps = ranked(Metric(len(G), *np.array(G.edges).T, lengths)), new_sweeps(len(G))
    assert 0 < graph.eliminated < len(G) - 8
    expected = dijkstra(nx.to_scipy_sparse_array(G, range(len(G)), format="lil"))
    for count in (WIDTH, 1):
        sources = rng.sample(range(len(G)), count)
        label_all(graph, sweeps, graph.rank[sources], np.zeros(1, bool))
        found = sweeps.label.reshape(-1, WIDTH)[graph.rank, :count]
        assert (found == np.minimum(expected[:, sources], FAR)).all()


@pytest.fixture(params=[2**23, 600])
def always_shared(request, engine, monkeypatch):
    """No other route may answer, and the store is large or small."""
    monkeypatch.setattr(portions, "_LEAST_SECONDS", 0)
    monkeypatch.setattr(portions, "_LEAST_ALLOWANCE", 0)
    monkeypatch.setattr(portions, "_beats_the_others", lambda *arguments: True)
    monkeypatch.setattr(portions, "STORE_SIZE", request.param)
    monkeypatch.setattr(route, "by_tables", None)
    monkeypatch.setattr(routes, "without_tables", lambda *arguments: pytest.fail("passed on"))


@pytest.mark.usefixtures("always_shared")
def test_agrees_with_pot():
    rng = random.Random(0)
    G = cliques_and_a_core(rng)
    nx.set_edge_attributes(G, {edge: rng.uniform(0.1, 3) for edge in G.edges}, "w")
    pairs = [*list(G.edges)[::3], list(G.edges)[-1], (16, 27)]
    found = tot.ollivier_ricci(G, pairs, alpha=0.25, weight="w")
    for (x, y), kappa in found.items():
        component = G.subgraph(nx.node_connected_component(G, x))
        assert kappa == pytest.approx(pot_curvature(component, x, y, 0.25, "w"), abs=1e-11)


@pytest.mark.usefixtures("always_shared")
@pytest.mark.parametrize("name", ["lengths, strengths", "lengths, apart"])
def test_exact_values_without_backtracking(name):
    case = CASES[name]
    found = tot.ollivier_ricci(
        case.G, case.pairs, alpha=THIRD, backtracking=False, exact=True, **case.options
    )
    assert dict(found) == {pair: oracle(case, *pair, THIRD) for pair in found}
    assert {type(kappa) for kappa in found.values()} == {Fraction}


@pytest.mark.parametrize(
    ("G", "is_shared"),
    [
        (nx.powerlaw_cluster_graph(2500, 5, 0.3, seed=0), True),
        (nx.circulant_graph(2500, range(1, 7)), False),
    ],
)
def test_only_a_small_world_shares_its_searches(monkeypatch, G, is_shared):
    monkeypatch.setenv("TREEOT_ENGINE", "compiled")
    plans, solve_portions = [], portions._solve_portions
    monkeypatch.setattr(
        portions, "_solve_portions", lambda *plan: plans.append(plan) or solve_portions(*plan)
    )
    rng = random.Random(0)
    nx.set_edge_attributes(G, {edge: rng.uniform(0.5, 1.5) for edge in G.edges}, "w")
    found = tot.ollivier_ricci(G, weight="w", n_jobs=2)
    assert bool(plans) == is_shared
    few = rng.sample(list(G.edges), 40)  # too few to share
    assert {edge: found[edge] for edge in few} == pytest.approx(
        dict(tot.ollivier_ricci(G, few, weight="w")), abs=1e-11
    )
