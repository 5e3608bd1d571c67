"""Curvature, against POT on distance tables and against closed forms."""

import math
import pickle
import random
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from instances import connected_graph, with_lengths
from oracles import pot_curvature

import treeot_nb as tot
from treeot_nb._cli import main
from treeot_nb._engine import routes
from treeot_nb.curvature import walk_measure

HALF = Fraction(1, 2)
CLUB = nx.karate_club_graph()


def assert_matches_pot(G, curvature, **options):
    expected = [pot_curvature(G, x, y, **options) for x, y in curvature]
    assert [float(k) for k in curvature.values()] == pytest.approx(expected, rel=1e-9, abs=1e-11)


def by_descent(G, **options):
    """The hop metric through the local descent: lengths of 2 bypass the bitsets."""
    doubled = nx.Graph(G)
    nx.set_edge_attributes(doubled, 2, "w")
    return tot.ollivier_ricci(doubled, list(G.edges), weight="w", **options)


@pytest.fixture(params=["tables", "no tables"])
def local_route(request, engine, monkeypatch):
    """Both descents for small problems, each as plain Python and compiled."""
    if request.param == "no tables":
        monkeypatch.setattr("treeot_nb._engine.tables.pairs.MOST_POINTS", 0)


@pytest.mark.usefixtures("local_route")
@pytest.mark.parametrize("kind", ["hops", "tied", "floats", "fractions"])
@pytest.mark.parametrize("alpha", [0, 0.2, HALF, 1 / math.pi, 1])
def test_agrees_with_pot(kind, alpha):
    for seed in range(6):
        rng = random.Random(seed)
        G = with_lengths(connected_graph(rng, 12), kind, rng)
        pairs = [*G.edges, *(tuple(rng.sample(list(G), 2)) for _ in range(6))]
        rounded, exact = (
            tot.ollivier_ricci(G, pairs, alpha=alpha, weight="w", exact=exact)
            for exact in (False, True)
        )
        assert_matches_pot(G, rounded, alpha=float(alpha), weight="w")
        assert exact.to_numpy().astype(float) == pytest.approx(rounded.to_numpy(), abs=1e-11)
        assert {type(k) for k in exact.values()} == {Fraction}


@pytest.mark.parametrize("alpha", [0, Fraction(1, 50), Fraction(1, 5), HALF])
def test_bitsets_agree_with_the_descent(alpha, monkeypatch):
    monkeypatch.setenv("TREEOT_ENGINE", "compiled")
    graphs = [connected_graph(random.Random(seed), 40) for seed in range(25)]
    graphs += [nx.powerlaw_cluster_graph(300, 12, p, seed=1) for p in (0, 0.8)]
    graphs += [
        nx.barabasi_albert_graph(1500, 3, seed=1),
        nx.bipartite.random_graph(60, 90, 0.2, seed=1),
    ]
    for G in graphs:
        assert tot.ollivier_ricci(G, alpha=alpha, exact=True) == by_descent(
            G, alpha=alpha, exact=True
        )


@pytest.mark.parametrize("words", [1, 500])
def test_a_table_that_does_not_fit_changes_nothing(monkeypatch, words):
    G = nx.powerlaw_cluster_graph(400, 2, 0.3, seed=2)
    G.add_edges_from((hub, v) for hub in "ab" for v in random.Random(hub).sample(range(400), 330))
    expected = by_descent(G, alpha=0.1, exact=True)
    monkeypatch.setattr("treeot_nb._engine.hops.route.SHARED_WORDS", words)
    assert tot.ollivier_ricci(G, alpha=0.1, exact=True) == expected


@pytest.mark.usefixtures("engine")
@pytest.mark.parametrize("words", [2**22, 1])
@pytest.mark.parametrize("strengths", [[1, 2, 9], [0.1, 1, 2**0.5], [0, 1e-9, 1, 1e9]])
def test_bitsets_take_any_strengths(monkeypatch, strengths, words):
    monkeypatch.setattr("treeot_nb._engine.hops.bitsets.SHARED_WORDS", words)
    monkeypatch.setattr(routes, "with_tables", None)
    for seed in range(6):
        rng = random.Random(seed)
        G = connected_graph(rng, 14)
        masses = {x: {v: rng.choice(strengths) for v in [x, *G[x]]} | {min(G[x]): 1} for x in G}
        options = {"alpha": rng.choice([0, 0.1, 0.5]), "walk": lambda G, x: masses[x]}  # noqa: B023
        assert_matches_pot(G, tot.ollivier_ricci(G, **options), **options)


def test_duplicate_points_are_merged_on_advice(tmp_path, capsys):
    G = nx.Graph([("a", "b", {"w": 2}), ("b", "twin", {"w": 0}), ("twin", "a", {"w": 1})])
    G.add_edge("twin", "c", w=1)
    for compute in (tot.ollivier_ricci, tot.ricci_flow):
        with pytest.raises(ValueError, match=r"merge_duplicates\(\)"):
            compute(G, weight="w")
    merged = tot.MetricGraph.from_networkx(G, "w").merge_duplicates()
    assert tot.ollivier_ricci(merged, alpha=0.5) == {("a", "b"): 0.5, ("b", "c"): 0.5}
    assert dict(tot.ricci_flow(merged).lengths) == {("a", "b"): 1, ("b", "c"): 1}
    nx.write_gml(G, path := tmp_path / "twins.gml")
    assert main(command := ["curvature", str(path), "--weight", "w"]) == 1
    assert capsys.readouterr().err.endswith("with --merge-duplicates\n")
    assert main([*command, "--merge-duplicates"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 3


def test_hubs_among_the_neighbours_are_looked_up():
    G, rng = nx.gnm_random_graph(9000, 14000, seed=0), random.Random(0)
    G.add_edges_from((hub, v) for hub in "ab" for v in rng.sample(range(9000), 4500))
    pairs = rng.sample(list(G.edges), 60)
    fast = tot.ollivier_ricci(G, pairs, alpha=0.1, exact=True)
    nx.set_edge_attributes(G, 2, "w")
    assert fast == tot.ollivier_ricci(G, pairs, alpha=0.1, weight="w", exact=True)


@pytest.mark.parametrize("lengths", [None, 3.0])
def test_a_hub_with_100_000_leaves(lengths):
    n = 100_000
    edges = np.column_stack([np.zeros(n, int), np.arange(1, n + 1)])
    star = tot.MetricGraph.from_edges(edges, lengths and np.full(n, lengths))
    assert np.allclose(tot.lin_lu_yau(star).to_numpy(), 2 / n, rtol=1e-9, atol=0)


@pytest.mark.parametrize(
    ("G", "expected"),
    [
        *((nx.complete_graph(n), Fraction(n, n - 1)) for n in (2, 3, 7, 70)),
        *((nx.cycle_graph(n), k) for n, k in [(3, 1.5), (4, 1), (5, 0.5), (6, 0), (11, 0)]),
        *((nx.hypercube_graph(n), Fraction(2, n)) for n in (2, 3, 5)),
        *((nx.complete_bipartite_graph(m, n), Fraction(2, n)) for m, n in [(1, 4), (3, 5), (4, 4)]),
        (nx.petersen_graph(), 0),
    ],
)
def test_lin_lu_yau_closed_forms(G, expected):
    assert set(tot.lin_lu_yau(G, exact=True).values()) == {expected}


def test_lin_lu_yau_on_a_tree():
    G = nx.barabasi_albert_graph(60, 1, seed=0)
    expected = {
        (x, y): 2 * (Fraction(1, G.degree[x]) + Fraction(1, G.degree[y]) - 1) for x, y in G.edges
    }
    assert tot.lin_lu_yau(G, exact=True) == expected


def test_known_values():
    assert set(tot.ollivier_ricci(nx.complete_graph(5), exact=True).values()) == {Fraction(3, 4)}
    assert set(tot.ollivier_ricci(nx.petersen_graph(), exact=True).values()) == {Fraction(-1, 3)}
    assert tot.ollivier_ricci(CLUB, alpha=0.5, exact=True)[0, 1] == Fraction(1, 9)
    assert sum(tot.ollivier_ricci(CLUB, exact=True).values()) == Fraction(713, 1360)


@pytest.mark.usefixtures("engine")
class TestLengths:
    def test_divides_by_the_distance(self):
        G = nx.Graph([("a", "b", {"w": 10}), ("a", "c", {"w": 1}), ("b", "c", {"w": 1})])
        assert tot.ollivier_ricci(G, weight="w")["a", "b"] == 0.5

    @pytest.mark.parametrize("scale", [1e-200, 1e-6, 1e6, 1e200, 10**400])
    def test_scale_does_not_matter(self, scale):
        G = with_lengths(nx.powerlaw_cluster_graph(15, 2, 0.5, seed=0), "tied", random.Random(0))
        expected = tot.ollivier_ricci(G, weight="w", alpha=0.25).to_numpy()
        nx.set_edge_attributes(G, {(u, v): w * scale for u, v, w in G.edges(data="w")}, "w")
        assert tot.ollivier_ricci(G, weight="w", alpha=0.25).to_numpy() == pytest.approx(expected)

    @pytest.mark.parametrize("seed", range(10))
    def test_lengths_of_wildly_different_size(self, seed):
        rng = random.Random(seed)
        G = connected_graph(rng, 9)
        nx.set_edge_attributes(G, {e: rng.choice([1, 3, 10**9, 10**32]) for e in G.edges}, "w")
        exact = tot.ollivier_ricci(G, weight="w", exact=True)
        for (x, y), kappa in tot.ollivier_ricci(G, weight="w").items():
            cost = tot.steepest_descent(G, walk_measure(G, x), walk_measure(G, y), weight="w").cost
            assert exact[x, y] == 1 - cost / nx.dijkstra_path_length(G, x, y, "w")
            assert kappa == pytest.approx(float(exact[x, y]), rel=1e-9, abs=1e-9)

    @pytest.mark.parametrize("seed", range(10))
    def test_zero_lengths_away_from_the_pair(self, seed):
        rng = random.Random(seed)
        G = with_lengths(nx.connected_watts_strogatz_graph(14, 2, 0.5, seed=seed), "zeros", rng)
        G.add_edges_from([(0, 7), (3, 9), (2, 12), (5, 20)], w=1)
        pairs = [edge for edge in G.edges if nx.dijkstra_path_length(G, *edge, "w")]
        assert_matches_pot(G, tot.ollivier_ricci(G, pairs, weight="w"), weight="w")

    @pytest.mark.parametrize("length", [1e8, 1e32])
    def test_one_huge_edge_stays_on_the_compiled_path(self, monkeypatch, length):
        G = with_lengths(nx.barabasi_albert_graph(25, 3, seed=1), "floats", random.Random(0))
        G.edges[0, 1]["w"] = length
        monkeypatch.setattr(routes, "in_large_integers", None)
        assert_matches_pot(G, tot.ollivier_ricci(G, weight="w"), weight="w")

    def test_a_curvature_beyond_floats_is_an_error(self):
        G = nx.Graph([(0, 1, {"w": 2e300}), (1, 2, {"w": 1e-8}), (2, 3, {"w": 2e300})])
        with pytest.raises(ValueError, match="exact=True"):
            tot.lin_lu_yau(G, weight="w")

    def test_dense_graph(self):
        G, rng = nx.gnp_random_graph(90, 0.4, seed=0), random.Random(0)
        nx.set_edge_attributes(G, {edge: rng.uniform(1, 3) for edge in G.edges}, "w")
        pairs = rng.sample(list(G.edges), 5)
        assert_matches_pot(G, tot.ollivier_ricci(G, pairs, weight="w"), weight="w")


@pytest.mark.usefixtures("engine")
class TestWalks:
    @pytest.mark.parametrize("weight", [None, "weight"])
    @pytest.mark.parametrize("exact", [False, True])
    @pytest.mark.parametrize("scale", [1, 0.37, 1e-250])
    def test_by_strength(self, weight, exact, scale):
        G = nx.Graph((u, v, {"weight": w, "s": w * scale}) for u, v, w in CLUB.edges(data="weight"))
        curvature = tot.ollivier_ricci(
            G, list(G.edges)[::6], alpha=0.3, weight=weight, walk="s", exact=exact
        )
        strengths = lambda G, x: {v: G[x][v]["weight"] for v in G[x]}  # noqa: E731
        assert_matches_pot(G, curvature, alpha=0.3, weight=weight, walk=strengths)

    @pytest.mark.parametrize("seed", range(8))
    def test_a_function_may_put_mass_anywhere(self, seed):
        rng = random.Random(seed)
        G = with_lengths(connected_graph(rng, 12), "floats", rng)
        masses = {x: {v: rng.random() for v in rng.choices(list(G), k=4)} for x in G}
        options = {"alpha": 0.25, "weight": "w", "walk": lambda G, x: masses[x]}
        assert_matches_pot(G, tot.ollivier_ricci(G, **options), **options)

    def test_parallel_strengths_add_up(self):
        G = nx.MultiGraph(CLUB)
        assert tot.ollivier_ricci(G, G.edges) == tot.ollivier_ricci(CLUB)
        G.add_edge(0, 1, weight=5)
        merged = CLUB.copy()
        merged.edges[0, 1]["weight"] += 5
        assert tot.ollivier_ricci(G, walk="weight", exact=True) == tot.ollivier_ricci(
            merged, walk="weight", exact=True
        )

    def test_a_repeated_label_adds_up(self):
        G = nx.path_graph(3)
        curvature = tot.ollivier_ricci(
            G, walk=lambda G, x: pd.Series(1, [x, x, 2 - x // 2]), exact=True
        )
        assert curvature[0, 1] == 1 - curvature.transport(0, 1).cost == Fraction(1, 3)

    def test_exponential_walk(self):
        def by_formula(G, x):
            return {v: 1.5 ** -(G[x][v]["weight"] ** 2) for v in G[x]}

        curvature = tot.ollivier_ricci(
            CLUB, alpha=0.5, weight="weight", walk=tot.exponential_walk(1.5)
        )
        assert_matches_pot(CLUB, curvature, alpha=0.5, weight="weight", walk=by_formula)

    @pytest.mark.parametrize("scale", [1e3, 1e200])
    def test_exponential_walk_does_not_underflow(self, scale):
        def to_nearest(G, x):
            nearest = min(G[x][v]["weight"] for v in G[x])
            return {v: 1 for v in G[x] if G[x][v]["weight"] == nearest}

        G = nx.Graph((u, v, {"m": w * scale}) for u, v, w in CLUB.edges(data="weight"))
        curvature = tot.ollivier_ricci(G, weight="m", walk=tot.exponential_walk())
        assert_matches_pot(CLUB, curvature, weight="weight", walk=to_nearest)

    def test_a_tiny_step_that_goes_far(self):
        G = nx.Graph([(0, 1, {"w": 1, "s": 1}), (1, 2, {"w": 1e32, "s": 1e-30})])
        assert tot.ollivier_ricci(G, weight="w", walk="s")[0, 1] == pytest.approx(-100, rel=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_idleness_function_has_just_the_true_corners(seed):
    rng = random.Random(seed)
    G = with_lengths(connected_graph(rng, 10), ["hops", "tied", "fractions"][seed % 3], rng)
    x, y = rng.sample(list(G), 2)
    corners = tot.idleness_function(G, x, y, weight="w")
    assert corners[0][0] == 0 and corners[-1] == (1, 0)
    slopes = []
    for (a, kappa_a), (b, kappa_b) in pairwise(corners):
        for alpha, kappa in [(a, kappa_a), ((a + b) / 2, (kappa_a + kappa_b) / 2)]:
            assert pot_curvature(G, x, y, float(alpha), "w") == pytest.approx(
                float(kappa), abs=1e-9
            )
        slopes.append((kappa_b - kappa_a) / (b - a))
    assert all(left > right for left, right in pairwise(slopes))
    assert -slopes[-1] == tot.lin_lu_yau(G, [(x, y)], weight="w", exact=True)[x, y]


class TestResult:
    def test_is_a_read_only_mapping_in_edge_order(self):
        G = nx.Graph([("a", "a"), ("b", "a"), (np.int64(1), "b"), ((0, 1), 2.5)])
        G.add_node("alone")
        curvature = pickle.loads(pickle.dumps(tot.ollivier_ricci(G, alpha=0.5)))
        assert list(curvature.items()) == [(("a", "b"), 0.5), (("b", 1), 0.5), (((0, 1), 2.5), 1)]
        assert curvature[1, "b"] == 0.5 and len(curvature) == 3
        assert not any(key in curvature for key in [("a", "a"), ("a", 1), "ab", ([], 1), None])
        curvature.to_numpy()[:] = 9
        with pytest.raises(TypeError):
            curvature["a", "b"] = 9
        nx.set_edge_attributes(G, curvature, "kappa")
        assert G.edges["a", "b"]["kappa"] == 0.5
        assert curvature.by_node() == {"a": 0.5, "b": 0.5, 1: 0.5, (0, 1): 1, 2.5: 1}

    def test_the_array_follows_the_pairs(self):
        graph = tot.MetricGraph.from_edges(CLUB.edges)
        curvature = tot.ollivier_ricci(graph, np.array([[0, 1], [5, 33], [1, 0], [0, 1]]))
        assert list(curvature) == [(0, 1), (5, 33), (1, 0)]
        expected = [pot_curvature(CLUB, *pair) for pair in [(0, 1), (5, 33), (0, 1), (0, 1)]]
        assert curvature.to_numpy() == pytest.approx(expected)

    @pytest.mark.parametrize("G", [nx.Graph(), nx.empty_graph(2), nx.Graph([(0, 0)])])
    def test_no_edges(self, G):
        curvature = tot.ollivier_ricci(G)
        assert dict(curvature) == curvature.by_node() == {}
        assert repr(curvature) == "<Curvature of 0 edges>"

    @pytest.mark.parametrize(
        "options", [{}, {"walk": "weight", "exact": True}, {"walk": tot.exponential_walk()}]
    )
    def test_each_value_has_a_certificate(self, options):
        curvature = tot.ollivier_ricci(CLUB, alpha=0.2, weight="weight", **options)
        for (u, v), kappa in list(curvature.items())[::5]:
            behind = curvature.transport(v, u)
            assert behind.verify()
            assert 1 - behind.cost / nx.dijkstra_path_length(CLUB, u, v) == pytest.approx(kappa)

    def test_summaries_are_short_and_labels_stay_text(self):
        curvature = tot.ollivier_ricci(nx.cycle_graph(["<b>" * 500, *range(4999)]))
        assert repr(curvature) == "<Curvature of 5,000 edges, from 0 to 0>"
        assert "<b>" not in curvature._repr_html_() and len(curvature._repr_html_()) < 1000


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"alpha": 1.5}, "alpha"),
        ({"alpha": -0.1}, "alpha"),
        ({"alpha": float("nan")}, "alpha"),
        ({"alpha": "half"}, "alpha"),
        ({"pairs": [(0, 0)]}, r"\(0, 0\).*distance is 0"),
        ({"weight": "w"}, r"\(0, 1\).*distance is 0"),
        ({"pairs": [(0, 3)]}, r"\(0, 3\).*no path"),
        ({"pairs": [(0, 9)]}, "names 9"),
        ({"pairs": (0, 1)}, "pairs"),
        ({"walk": "absent"}, r"\(0, 1\) is missing"),
        ({"walk": "w"}, "from 0 has no mass"),
        ({"walk": lambda G, x: [x]}, "mapping"),
        ({"walk": lambda G, x: {x: -1}}, "not negative"),
        ({"walk": lambda G, x: {0: 1}}, "another component"),
        ({"walk": tot.exponential_walk}, "call it"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"n_jobs": 1.5}, "n_jobs"),
        ({"client": "a string"}, "Client"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    G = nx.Graph([(0, 1, {"w": 0}), (1, 2, {"w": 1}), (3, 4, {"w": 1})])
    with pytest.raises((ValueError, TypeError), match=cause):
        tot.ollivier_ricci(G, **options)
