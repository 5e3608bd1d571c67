"""Directed graphs and unequal masses, against HiGHS, POT and GraphRicciCurvature's rule."""

import ast
import pickle
import random
import re
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from instances import LENGTHS, connected_graph, directed_graph, scatter, with_lengths
from oracles import directed_walk, highs_distance, highs_or_none, pot_distance, pot_with_penalty

import treeot_nb as tot

pytestmark = pytest.mark.usefixtures("engine")


def downstream(D, mu, rng):
    """Where mu may end up."""
    nu = Counter()
    for v, mass in mu.items():
        nu[rng.choice([v, *sorted(nx.descendants(D, v))])] += mass
    return nu


def assert_names_a_cut(error, D, mu, nu):
    closed = set(ast.literal_eval(re.search(r"the nodes (\{.*?\}),", str(error))[1]))
    assert not any(nx.edge_boundary(D, closed))
    assert sum(mu.get(v, 0) - nu.get(v, 0) for v in closed) > 0


@pytest.mark.parametrize("kind", LENGTHS)
def test_directed_transport(kind):
    outcomes = Counter()
    for seed in range(24):
        rng = random.Random(seed)
        D = with_lengths(directed_graph(rng, 10), kind, rng)
        mu = scatter(D, rng.choice([1, 3, 30]), rng)
        nu = downstream(D, mu, rng) if seed % 2 else scatter(D, 7, rng)
        expected = highs_or_none(D, mu, nu, "w")
        outcomes[expected is None] += 1
        for exact, number in ((True, Fraction), (False, float)):
            given = [{v: number(mass) for v, mass in measure.items()} for measure in (mu, nu)]
            if expected is None:
                with pytest.raises(ValueError, match="penalty=") as refusal:
                    tot.transport(D, *given, weight="w", exact=exact)
                assert_names_a_cut(refusal.value, D, mu, nu)
                continue
            best = tot.transport(D, *given, weight="w", exact=exact)
            assert best.cost == pytest.approx(expected) and best.verify() and not best.unmatched
            assert best.tree <= set(D.edges)
            paid = (
                mass * nx.dijkstra_path_length(D, *pair, "w") for pair, mass in best.plan().items()
            )
            assert sum(paid) == pytest.approx(expected)
    assert min(outcomes[True], outcomes[False]) > 2


@pytest.mark.parametrize("seed", range(8))
def test_any_start_will_do(seed):
    rng = random.Random(seed)
    D = with_lengths(directed_graph(rng), "zeros", rng)
    graph, mu = tot.MetricGraph.from_networkx(D, "w"), scatter(D, 9, rng)
    nu = downstream(D, mu, rng)
    earlier = tot.transport(graph, nu, mu, penalty=1)
    for start in (earlier, earlier.tree, pickle.loads(pickle.dumps(earlier))):
        best = tot.transport(graph, mu, nu, start=start, exact=True)
        assert best.cost == pytest.approx(highs_distance(D, mu, nu, "w")) and best.verify()


def test_a_larger_one_way_town():
    rng = random.Random(0)
    D = with_lengths(nx.grid_2d_graph(15, 15).to_directed(), "floats", rng)
    D.remove_edges_from(
        [(u, v) for u, v in D.edges if (u < v) == ((u[0] + v[1]) % 4 == 0) and u[0] == v[0]][::3]
    )
    mu = dict(zip(D, np.random.default_rng(0).random(len(D)), strict=True))
    nu = downstream(D, mu, rng)
    best = tot.transport(D, mu, nu, weight="w")
    assert best.cost == pytest.approx(highs_distance(D, mu, nu, "w")) and best.verify()


@pytest.mark.parametrize("seed", range(10))
def test_the_preflow_start_on_arcs(seed, monkeypatch):
    monkeypatch.setattr("treeot_nb._engine.whole.solve.preflow_pays", lambda *_: True)
    rng = random.Random(seed)
    D = nx.disjoint_union(directed_graph(rng, 40), nx.gnp_random_graph(40, 0.05, seed, True))
    mu = scatter(D, rng.choice([4, 200]), rng)
    nu = downstream(D, mu, rng)
    best = tot.transport(D, mu, nu, exact=True)
    assert best.cost == pytest.approx(highs_distance(D, mu, nu)) and best.verify()
    if highs_or_none(D, nu, mu) is None:
        with pytest.raises(ValueError, match="no arc leaves"):
            tot.transport(D, nu, mu)


def test_known_distances():
    ring = nx.cycle_graph(4, nx.DiGraph)
    assert tot.wasserstein_matrix(ring, np.eye(4))[:2, :2].tolist() == [[0, 1], [3, 0]]
    parallel = nx.MultiDiGraph([(0, 1, {"w": 5}), (0, 1, {"w": 2}), (1, 0, {"w": 7})])
    assert tot.wasserstein_matrix(parallel, np.eye(2), weight="w").tolist() == [[0, 2], [7, 0]]
    with pytest.raises(ValueError, match=r"measures\[1\] into measures\[0\].*\{1, 2, 3\}"):
        tot.wasserstein_matrix(nx.path_graph(4, nx.DiGraph), np.eye(4))


def test_rounding_alone_strands_nothing():
    D = nx.DiGraph(["ac", "bc", "de", "df", "dc"])
    best = tot.transport(D, {"a": 0.1, "b": 0.2, "d": 0.3}, {"c": 0.3, "e": 0.1, "f": 0.2})
    assert best.cost == pytest.approx(0.6) and best.verify()
    with pytest.raises(ValueError, match="no arc leaves"):
        tot.transport(D, {"a": 10**12 + 1, "d": 10**12}, {"c": 10**12, "e": 10**12 + 1})


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("base", [0, 10**6])
@pytest.mark.parametrize("exact", [False, True])
def test_floats_on_a_tight_cut(kind, base, exact):
    rng = np.random.default_rng(0)
    for _ in range(15):
        crossing = rng.integers(0, 2, 5) * rng.integers(1, 9, 5)
        mu, lengths = base + rng.integers(8, 30, 6), rng.choice([1, 3, 1e7], 5)
        nu = mu - np.diff(crossing, prepend=0, append=0)
        path = tot.MetricGraph.from_edges([(v, v + 1) for v in range(5)], lengths, directed=True)
        best = tot.transport(
            path, (mu / mu.sum()).astype(kind), (nu / mu.sum()).astype(kind), exact=exact
        )
        blur = 20 * np.finfo(kind).eps
        assert best.cost == pytest.approx(crossing @ lengths / mu.sum(), abs=blur * lengths.sum())
        assert best.verify() and sum(map(abs, best.unmatched.values())) < blur


def test_a_huge_unused_arc_strands_nothing():
    arcs = [(1, 2), (1, 3), (2, 1), (3, 0), (3, 2)]
    D = tot.MetricGraph.from_edges(arcs, [1e30, 1, 1, 1, 1], directed=True)
    assert tot.wasserstein(D, {1: 1}, {1: 1, 3: 1, 0: 1}, normalize=True) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(10))
def test_mass_is_destroyed_where_it_lies(seed):
    rng = random.Random(seed)
    G = with_lengths(connected_graph(rng, 10), "zeros", rng)
    mu, nu = scatter(G, 3, rng), {v: 2 * mass for v, mass in scatter(G, 4, rng).items()}
    for start in (None, nx.dfs_tree(G)):
        best = tot.transport(G, mu, nu, weight="w", penalty=1, exact=True, start=start)
        sent, received = +Counter(best.unmatched), -Counter(best.unmatched)
        for (u, v), mass in best.plan().items():
            sent[u] += mass
            received[v] += mass
        assert (sent, received) == (mu, nu) and best.verify()


@pytest.mark.parametrize("kind", ["hops", "zeros", "floats", "fractions"])
@pytest.mark.parametrize("make", [connected_graph, directed_graph])
def test_penalty(kind, make):
    for seed in range(12):
        rng = random.Random(seed)
        G = with_lengths(nx.disjoint_union(make(rng, 9), make(rng, 4)), kind, rng)
        mu, nu = (
            {v: rng.randrange(4) * mass for v, mass in scatter(G, 9, rng).items()} for _ in "ab"
        )
        penalty = rng.choice([0, Fraction(1, 3), 1, 2.5, 1000])
        expected = pot_with_penalty(G, mu, nu, penalty, "w")
        for exact in (False, True):
            best = tot.transport(G, mu, nu, weight="w", penalty=penalty, exact=exact)
            assert best.cost == pytest.approx(expected) and best.verify()
        net = Counter(best.unmatched)
        for (u, v), mass in best.plan().items():
            net[u] += mass
            net[v] -= mass
        assert all(net[v] == mu.get(v, 0) - nu.get(v, 0) for v in G)
        matrix = tot.wasserstein_matrix(G, [mu, nu], weight="w", penalty=penalty)
        assert matrix[0, 1] == pytest.approx(expected)


def test_known_penalties():
    G, mu, nu = nx.path_graph(5), [2, 0, 0, 1, 0], [0, 1, 0, 0, 3]
    found = [tot.wasserstein(G, mu, nu, penalty=p, exact=True) for p in (0.25, 1, 1.5, 2, 3)]
    assert found == [1.75, 5, 6.5, 8, 9]
    best = pickle.loads(pickle.dumps(tot.transport(G, mu, nu, penalty=1)))
    assert best.unmatched == {0: 1, 4: -2} and best.verify()
    assert repr(best) == "<Transport: cost 5, flow on 2 of 4 edges, 3 unmatched>"
    assert tot.wasserstein(G, mu, mu[::-1], penalty=1e30) == tot.wasserstein(G, mu, mu[::-1])


@pytest.mark.parametrize(("mu", "nu", "cost"), [({0: 1}, {1: 2}, 6), ({0: 1}, {2: 1}, 10)])
def test_errors_of_balance_advise_the_penalty(mu, nu, cost):
    G = nx.Graph([(0, 1), (2, 3)])
    with pytest.raises(ValueError, match="penalty=P"):
        tot.wasserstein(G, mu, nu)
    assert tot.wasserstein(G, mu, nu, penalty=5) == cost


@pytest.mark.parametrize("penalty", [-1, float("nan"), float("inf"), "1"])
def test_a_bad_penalty(penalty):
    with pytest.raises((ValueError, TypeError), match="penalty"):
        tot.wasserstein(nx.path_graph(2), {0: 1}, {1: 1}, penalty=penalty)


@pytest.mark.parametrize("options", [{}, {"penalty": 0.7}])
@pytest.mark.parametrize("directed", [False, True])
def test_potential_and_flow_are_the_gradients(options, directed):
    rng, h = np.random.default_rng(0), 1e-6
    G = nx.petersen_graph().to_directed() if directed else nx.petersen_graph()
    edges, lengths = list(G.edges), rng.uniform(0.5, 1.5, len(G.edges))
    mu, nu = rng.dirichlet(np.ones(10), 2)

    def solve(mu, lengths):
        graph = tot.MetricGraph.from_edges(edges, lengths, directed=directed)
        return tot.transport(graph, mu, nu, **options)

    best = solve(mu, lengths)
    for v, nudge in enumerate(np.eye(10) - np.eye(10)[0]):
        slope = (solve(mu + h * nudge, lengths).cost - best.cost) / h
        assert slope == pytest.approx(best.potential[v] - best.potential[0], abs=1e-6)
    for (u, v), nudge in zip(edges, np.eye(len(edges)), strict=True):
        crossing = best.flow.get((u, v), 0) + (not directed) * best.flow.get((v, u), 0)
        assert (solve(mu, lengths + h * nudge).cost - best.cost) / h == pytest.approx(
            crossing, abs=1e-6
        )


def published_rule(D, x, y, alpha, direction, strength=None):
    m_x = directed_walk(D.pred if direction == "in-out" else D.succ, x, alpha, strength)
    m_y = directed_walk(D.succ, y, alpha, strength)
    solver = pot_distance if direction == "in-out" else highs_or_none
    moved = solver(D, m_x, m_y, "w")
    return None if moved is None else 1 - moved / float(nx.dijkstra_path_length(D, x, y, "w"))


@pytest.mark.parametrize("kind", ["hops", "tied", "zeros", "floats"])
@pytest.mark.parametrize("direction", ["in-out", "out"])
@pytest.mark.parametrize("tables", [True, False])
def test_directed_curvature(kind, direction, tables, monkeypatch):
    if not tables:
        monkeypatch.setattr("treeot_nb._engine.tables.pairs.MOST_POINTS", 0)
    for seed in range(8):
        rng = random.Random(seed)
        D = with_lengths(directed_graph(rng, 9), kind, rng)
        nx.set_edge_attributes(D, {arc: rng.choice([1, 2, 0.3]) for arc in D.edges}, "s")
        alpha, walk = rng.choice([0, 0.25, 0.5]), rng.choice([None, "s"])
        distant = [(u, v) for u in D for v in sorted(nx.descendants(D, u))[:1]]
        pairs = [pair for pair in [*D.edges, *distant] if nx.dijkstra_path_length(D, *pair, "w")]
        expected = {pair: published_rule(D, *pair, alpha, direction, walk) for pair in pairs}
        finite = {pair: value for pair, value in expected.items() if value is not None}
        for exact in (False, True):
            options = {
                "alpha": alpha,
                "weight": "w",
                "walk": walk,
                "direction": direction,
                "exact": exact,
            }
            kappa = tot.ollivier_ricci(D, finite, **options)
            assert dict(kappa) == pytest.approx(finite, abs=1e-9)
            for pair in sorted(expected.keys() - finite.keys())[:3]:
                with pytest.raises(ValueError, match=re.escape(f"{pair} is undefined")):
                    tot.ollivier_ricci(D, [*finite, pair], **options)
        for pair in list(finite)[:2]:
            behind = kappa.transport(*pair)
            assert behind.verify()
            assert 1 - behind.cost / nx.dijkstra_path_length(D, *pair, "w") == pytest.approx(
                finite[pair]
            )


@pytest.mark.parametrize("words", [2**22, 1])
@pytest.mark.parametrize("walk", [None, "s"])
def test_directed_bitsets_agree_with_the_descent(monkeypatch, words, walk):
    monkeypatch.setattr("treeot_nb._engine.hops.route.SHARED_WORDS", words)
    monkeypatch.setattr("treeot_nb._engine.hops.bitsets.SHARED_WORDS", words)
    rng = random.Random(0)
    D = nx.DiGraph(nx.scale_free_graph(150, beta=0.7, alpha=0.2, gamma=0.1, seed=0))
    nx.set_edge_attributes(D, {arc: {"w": 2, "s": rng.randint(1, 9)} for arc in D.edges})
    options = {"alpha": 0.2, "walk": walk, "exact": True}
    assert tot.ollivier_ricci(D, **options) == tot.ollivier_ricci(D, weight="w", **options)


def test_known_curvatures():
    assert set(tot.ollivier_ricci(nx.cycle_graph(4, nx.DiGraph)).values()) == {-2}
    path = tot.ollivier_ricci(nx.path_graph(4, nx.DiGraph))
    assert list(path.values()) == [-1, -2, -1] and (1, 0) not in path
    assert repr(pickle.loads(pickle.dumps(path))) == "<Curvature of 3 arcs, from -2 to -1>"
    kite = nx.DiGraph([(0, 1), (0, 2), (1, 2), (2, 3), (3, 0)])
    assert list(tot.ollivier_ricci(kite, alpha=0.5).values()) == [-0.5, 0.5, -0.5, -0.25, -0.25]
    assert tot.idleness_function(kite, 0, 2)[-2][1] == tot.lin_lu_yau(kite, exact=True)[0, 2] * (
        1 - tot.idleness_function(kite, 0, 2)[-2][0]
    )


@pytest.mark.parametrize("direction", ["in-out", "out"])
@pytest.mark.parametrize("weight", [None, "weight"])
def test_a_symmetric_digraph_gives_the_undirected_values(direction, weight):
    G = nx.karate_club_graph()
    plain = tot.lin_lu_yau(G, weight=weight, exact=True)
    arcs = tot.lin_lu_yau(G.to_directed(), weight=weight, direction=direction, exact=True)
    assert len(arcs) == 2 * len(plain) and all(plain[arc] == k for arc, k in arcs.items())
    assert arcs.by_node() == plain.by_node()


@pytest.mark.parametrize("exact", [False, True])
def test_pairs_without_a_curvature(exact):
    D = nx.DiGraph([(0, 1, {"w": 0}), (1, 2, {"w": 1}), (1, 0, {"w": 2})])
    for pair, cause in [((2, 0), "no path"), ((0, 1), "distance is 0")]:
        with pytest.raises(ValueError, match=cause):
            tot.ollivier_ricci(D, [pair], weight="w", exact=exact)
    assert tot.ollivier_ricci(D, [(1, 0)], weight="w", exact=exact)[1, 0] == 1
    with pytest.raises(ValueError, match="direction must be"):
        tot.ollivier_ricci(D, direction="in")
