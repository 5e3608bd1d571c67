"""The engine's distances, against HiGHS, POT, the readable descent and closed forms."""

import copy
import pickle
import random
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from instances import LENGTHS, connected_graph, scatter, with_lengths
from oracles import highs_distance, pot_distance
from scipy import sparse, stats
from sklearn.neighbors import KNeighborsClassifier

import treeot_nb as tot
from treeot_nb._engine.whole.floats import FloatSolver


def close(value):
    return pytest.approx(float(value), rel=1e-9, abs=0)


def as_floats(measure):
    return {v: float(mass) for v, mass in measure.items()}


def weighted_path(*lengths):
    return nx.Graph((i, i + 1, {"w": length}) for i, length in enumerate(lengths))


@pytest.mark.usefixtures("engine")
@pytest.mark.parametrize("kind", LENGTHS)
@pytest.mark.parametrize("grains", [1, 3, 40])
def test_all_solvers_agree(kind, grains):
    for seed in range(12):
        rng = random.Random(seed)
        G = with_lengths(connected_graph(rng), kind, rng)
        mu, nu = scatter(G, grains, rng), scatter(G, grains, rng)
        exact = tot.transport(G, mu, nu, weight="w", exact=True)
        rounded = tot.transport(G, as_floats(mu), as_floats(nu), weight="w")
        assert exact.verify() and rounded.verify()
        assert rounded.cost == close(exact.cost)
        assert tot.steepest_descent(G, mu, nu, weight="w").cost == close(exact.cost)
        assert highs_distance(G, mu, nu, "w") == pytest.approx(rounded.cost)
        assert pot_distance(G, mu, nu, "w") == pytest.approx(rounded.cost)


@pytest.mark.usefixtures("engine")
@pytest.mark.parametrize("G", [nx.house_graph(), nx.complete_graph(4), nx.wheel_graph(5)])
@pytest.mark.parametrize("kind", ["hops", "zeros"])
def test_every_starting_tree_leads_to_the_cheapest(G, kind):
    rng = random.Random(0)
    G = with_lengths(G, kind, rng)
    trees = list(tot.spanning_trees(G))
    for grains in (1, 1, 1, 2, 5):
        mu, nu = scatter(G, grains, rng), scatter(G, grains, rng)
        cheapest = min(tot.tree_cost(G, tree, mu, nu, weight="w") for tree in trees)
        for tree in trees:
            best = tot.transport(G, mu, nu, weight="w", exact=True, start=tree)
            assert best.cost == cheapest == tot.tree_cost(G, best.tree, mu, nu, weight="w")


@pytest.mark.parametrize("kind", ["hops", "tied", "floats"])
@pytest.mark.parametrize("G", [nx.grid_2d_graph(30, 30), nx.barabasi_albert_graph(900, 3, seed=1)])
def test_larger_graphs_agree_with_highs(G, kind):
    G = with_lengths(G, kind, random.Random(0))
    noise = np.random.default_rng(0).dirichlet(np.ones(len(G)), 2)
    ramp = np.arange(len(G)) / np.arange(len(G)).sum()
    for mu, nu in (noise, (ramp, ramp[::-1])):
        best = tot.transport(G, mu, nu, weight="w")
        mu, nu = (dict(zip(G, 1000 * masses, strict=True)) for masses in (mu, nu))
        assert best.verify()
        assert 1000 * best.cost == pytest.approx(highs_distance(G, mu, nu, "w"))


@pytest.mark.usefixtures("engine")
@pytest.mark.parametrize("grains", [2, 30, 3000])
@pytest.mark.parametrize("seed", range(4))
def test_the_preflow_start_on_dense_graphs(seed, grains):
    """It finishes on the small world, and hands over midway on the long ring."""
    rng = random.Random(seed)
    parts = [nx.barabasi_albert_graph(150, 5, seed=seed), nx.circulant_graph(500, range(1, 6))]
    G, mu, nu = nx.union(*parts, rename=("a", "b")), {}, {}
    for part in nx.connected_components(G):
        mu |= scatter(sorted(part), grains, rng)
        nu |= scatter(sorted(part), grains, rng)
    best = tot.transport(G, mu, nu, exact=True)
    assert best.verify() and float(best.cost) == pytest.approx(highs_distance(G, mu, nu))


@pytest.mark.parametrize("seed", range(20))
def test_plan_is_an_optimal_coupling(seed):
    rng = random.Random(seed)
    G = with_lengths(connected_graph(rng), "zeros", rng)
    mu, nu = scatter(G, 12, rng), scatter(G, 7, rng)
    best = tot.transport(G, mu, nu, weight="w", exact=True)
    sent, received = Counter(), Counter()
    for (u, v), mass in best.plan().items():
        assert mass > 0
        sent[u] += mass
        received[v] += mass
    assert (sent, received) == (mu, nu)
    distance = dict(nx.all_pairs_dijkstra_path_length(G, weight="w"))
    assert sum(mass * distance[u][v] for (u, v), mass in best.plan().items()) == best.cost
    assert best.flow == tot.canonical_embedding(G, best.tree, mu, nu)


def test_an_optimal_start_is_kept():
    G, rng = nx.grid_2d_graph(8, 8), random.Random(0)
    mu, nu = scatter(G, 9, rng), scatter(G, 9, rng)
    first = tot.transport(G, mu, nu, start=nx.dfs_tree(G))
    assert tot.transport(G, mu, nu, start=first).tree == first.tree
    assert tot.transport(G, nu, mu, start=first).cost == close(first.cost)


@pytest.mark.parametrize(
    ("start", "cause"),
    [([(0, 2)], "not an edge"), ([(0, 1)], "does not span"), (nx.cycle_graph(4), "cycle")],
)
def test_a_bad_start_is_refused(start, cause):
    with pytest.raises(ValueError, match=cause):
        tot.transport(nx.cycle_graph(4), {0: 1}, {1: 1}, start=start)


@pytest.mark.usefixtures("engine")
class TestPrecision:
    def test_thirds_on_a_path(self):
        G, third = weighted_path(1, 11, 21), 1 / 3
        assert tot.wasserstein(G, [1, 0, 0, 0], [0, third, third, third], weight="w") == close(
            46 / 3
        )
        assert tot.wasserstein(G, {0: 1}, [0, *[third] * 3], weight="w", exact=True) == Fraction(
            46, 3
        )

    def test_float32_against_float64(self):
        assert tot.wasserstein(nx.path_graph(5), np.full(5, 0.2, np.float32), [0.2] * 5) < 1e-7

    @pytest.mark.parametrize("mass", [1e-200, 1e-30, 1, 1e30, 1e150])
    @pytest.mark.parametrize("length", [1e-100 / 3, 1e-6, 1e6, 1e150])
    def test_any_scale(self, mass, length):
        rng = random.Random(3)
        G = with_lengths(nx.grid_2d_graph(4, 4), "floats", rng)
        mu, nu = scatter(G, 8, rng), scatter(G, 8, rng)
        expected = highs_distance(G, mu, nu, "w") * mass * length
        for *_, attributes in G.edges(data=True):
            attributes["w"] *= length
        mu, nu = ({v: m * mass for v, m in measure.items()} for measure in (mu, nu))
        best = tot.transport(G, mu, nu, weight="w")
        assert best.cost == close(expected) and best.verify()

    @pytest.mark.parametrize("unused", [("far", (0, 0)), ((0, 0), (3, 3))])
    @pytest.mark.parametrize("length", [1e12, 1e32, 1e300, 10**400])
    def test_a_huge_unused_edge_changes_nothing(self, unused, length):
        rng = random.Random(1)
        G = with_lengths(nx.grid_2d_graph(4, 4), "floats", rng)
        mu, nu = as_floats(scatter(G, 7, rng)), as_floats(scatter(G, 9, rng))
        stretched = nx.Graph([(*unused, {"w": length}), *G.edges(data=True)])
        best = tot.transport(stretched, mu, nu, weight="w")
        assert best.cost == close(highs_distance(G, mu, nu, "w")) and best.verify()

    def test_a_huge_bridge_between_balanced_parts(self):
        best = tot.transport(
            weighted_path(0.1, 1e32, 0.3), [3, 0, 0.7, 0], [0, 3, 0, 0.7], weight="w"
        )
        assert best.cost == close(0.51) and best.verify()

    def test_a_tiny_mass_that_travels_far(self):
        G = weighted_path(1, 1, 1e32)
        assert tot.wasserstein(G, [1, 0, 1e-30, 0], [0, 1, 0, 1e-30], weight="w") == close(101)

    def test_measures_that_almost_cancel(self):
        G, big = nx.path_graph(3), 10**15
        distance = tot.wasserstein(
            G, [big + 1, big, big], [2 * big, 2 * big, 2 * big + 2], normalize=True
        )
        assert distance == close(Fraction(2, 3 * big + 1))

    @pytest.mark.parametrize(
        ("mu", "nu", "expected"),
        [
            ([10**17 - 20, 20], [10**17, 0], Fraction(20, 10**17)),
            ([10**12, 1], [1, 0], Fraction(1, 10**12 + 1)),
            ([10**9, 1], [1, 0], Fraction(1, 10**9 + 1)),
            ([1 - Fraction(1, 10**12), Fraction(1, 10**12)], [1, 0], 1e-12),
        ],
    )
    def test_cancellation_at_either_end(self, mu, nu, expected):
        for a, b in [(mu, nu), (nu, mu), (mu[::-1], nu[::-1])]:
            best = tot.transport(nx.path_graph(2), a, b, normalize=True)
            assert best.cost == close(expected) and best.verify()
            matrix = tot.wasserstein_matrix(nx.path_graph(2), [a, b], normalize=True)
            assert matrix[0, 1] == close(expected)

    @pytest.mark.parametrize("seed", range(40))
    def test_wild_ranges_against_the_readable_descent(self, seed):
        rng = random.Random(seed)
        G = connected_graph(rng, 7)
        nx.set_edge_attributes(G, {e: rng.choice([0, 1, 7, 10**9, 10**20]) for e in G.edges}, "w")
        mu, nu = ([rng.choice([0, 1, 3, 10**9, 10**15]) + (v == 0) for v in G] for _ in range(2))
        shares = ([Fraction(mass, sum(masses)) for mass in masses] for masses in (mu, nu))
        best = tot.transport(G, mu, nu, weight="w", normalize=True)
        assert best.cost == close(tot.steepest_descent(G, *shares, weight="w").cost)
        assert best.verify()

    def test_a_potential_that_floats_cannot_hold(self):
        G, mu, nu = weighted_path(0.1, 1e20, 0.1, 0.1), [1, 0, 1e-30, 1, 0], [1e-30, 1, 0, 0, 1]
        best = tot.transport(G, mu, nu, weight="w")
        assert best.cost == close(0.2 + 1e-10) and best.verify()

    def test_many_components_that_balance_only_roughly(self):
        mu, nu = np.random.default_rng(0).dirichlet(np.ones(3), (2, 3000))
        G = nx.Graph((v, v + 1) for v in range(9000) if v % 3 < 2)
        best = tot.transport(G, mu.ravel(), nu.ravel())
        assert best.cost == close(abs(np.cumsum(mu - nu, axis=1)).sum()) and best.verify()

    @pytest.mark.parametrize("seed", range(8))
    def test_exact_at_any_size(self, seed):
        rng = random.Random(seed)
        G = connected_graph(rng, 12)
        nx.set_edge_attributes(G, {e: 10**40 + rng.randrange(9) for e in G.edges}, "w")
        mu = [Fraction(rng.randrange(10**30), rng.randrange(1, 10**9)) for _ in G]
        nu = rng.sample(mu, len(mu))
        best = tot.transport(G, mu, nu, weight="w", exact=True)
        assert best.cost == tot.steepest_descent(G, mu, nu, weight="w").cost and best.verify()

    def test_int64_does_not_wrap(self):
        masses, G = np.array([2**62, 2**62, 0, 0]), weighted_path(*np.full(3, 2**62))
        assert tot.wasserstein(G, masses, masses[::-1], weight="w", exact=True) == 2**126
        assert tot.wasserstein(G, masses, masses[::-1], weight="w") == close(2**126)

    @pytest.mark.parametrize("size", [1e300, 1e-200])
    def test_a_distance_beyond_floats_is_an_error(self, size):
        with pytest.raises(ValueError, match="exact=True"):
            tot.wasserstein(weighted_path(size), {0: size}, {1: size}, weight="w")


class TestGraphs:
    @pytest.mark.parametrize("exact", [False, True])
    @pytest.mark.parametrize(
        ("G", "mu", "nu"),
        [
            (nx.Graph(), {}, {}),
            (nx.empty_graph(1), [1], [1]),
            (nx.empty_graph(3), [1, 2, 3], [1, 2, 3]),
            (weighted_path(1, 2), {}, {}),
            (weighted_path(1, 2), [0.1, 0.2, 0.3], [0.1, 0.2, 0.3]),
            (weighted_path(0, 0), {0: 1}, {2: 1}),
        ],
    )
    def test_nothing_to_pay(self, G, mu, nu, exact):
        best = tot.transport(G, mu, nu, weight="w", exact=exact)
        assert best.cost == 0 and best.verify()
        assert isinstance(best.cost, Fraction if exact else float)

    def test_labels_loops_and_components(self):
        G = nx.Graph([("a", "a"), ("a", np.int64(1)), (1, (2, 3)), (frozenset(), 2.5)])
        G.add_node("alone")
        before = copy.deepcopy(G)
        best = tot.transport(
            G, {"a": 1, 2.5: 2, "alone": 5}, {(2, 3): 1, frozenset(): 2, "alone": 5}
        )
        assert best.cost == 4 and len(best.tree) == 3 and best.verify()
        assert nx.utils.graphs_equal(G, before)

    def test_weights_are_read_only_on_request(self):
        G = nx.MultiGraph([(0, 1, {"weight": 7}), (1, 0, {"weight": 3})])
        assert tot.wasserstein(G, {0: 1}, {1: 1}) == 1
        assert tot.wasserstein(G, {0: 1}, {1: 1}, weight="weight") == 3

    def test_a_long_path(self):
        n = 100_000
        mu, nu = np.random.default_rng(0).dirichlet(np.ones(n), 2)
        best = tot.transport(nx.path_graph(n), mu, nu)
        assert best.cost == close(stats.wasserstein_distance(range(n), range(n), mu, nu))
        assert sum(m * abs(u - v) for (u, v), m in best.plan().items()) == close(best.cost)

    def test_a_long_cycle(self):
        n = 50_000
        mu, nu = np.random.default_rng(0).dirichlet(np.ones(n), 2)
        flows = np.cumsum(mu - nu)
        assert tot.wasserstein(nx.cycle_graph(n), mu, nu) == close(
            abs(flows - np.median(flows)).sum()
        )

    def test_every_source_of_a_prepared_graph(self):
        rng = random.Random(2)
        G = with_lengths(nx.barabasi_albert_graph(30, 2, seed=0), "zeros", rng)
        mu, nu = scatter(G, 9, rng), scatter(G, 9, rng)
        edges, lengths = np.array(G.edges), [w for *_, w in G.edges(data="w")]
        matrix = nx.to_scipy_sparse_array(G, weight="w")
        for graph in [
            tot.MetricGraph.from_networkx(G, "w"),
            tot.MetricGraph.from_edges(edges, lengths),
            tot.MetricGraph.from_edges(np.vstack([edges, edges[:, ::-1]]).T, lengths * 2),
            tot.MetricGraph.from_scipy(matrix, zeros="edges"),
            tot.MetricGraph.from_scipy(sparse.triu(matrix), zeros="edges"),
        ]:
            graph = pickle.loads(pickle.dumps(graph))
            assert graph.number_of_edges() == len(edges)
            assert tot.wasserstein(graph, mu, nu) == pytest.approx(highs_distance(G, mu, nu, "w"))
        hops = tot.MetricGraph.from_scipy(matrix, weighted=False, zeros="edges")
        assert tot.wasserstein(hops, mu, nu) == pytest.approx(highs_distance(G, mu, nu))

    @pytest.mark.parametrize("form", ["bsr", "dia", "lil", "dok", "csc"])
    def test_padding_is_not_an_edge(self, form):
        matrix = nx.to_scipy_sparse_array(nx.cycle_graph(4))
        matrix = matrix.tobsr((2, 2)) if form == "bsr" else matrix.asformat(form)
        assert (
            tot.wasserstein(tot.MetricGraph.from_scipy(matrix, zeros="edges"), {0: 1}, {2: 1}) == 2
        )

    def test_repeated_entries_do_not_wrap(self):
        matrix = sparse.coo_array((np.full(3, 100, np.int8), ([0] * 3, [1] * 3)), shape=(2, 2))
        assert (
            tot.wasserstein(tot.MetricGraph.from_scipy(matrix, zeros="edges"), {0: 1}, {1: 1})
            == 300
        )

    def test_nullable_and_sparse_inputs(self):
        graph = tot.MetricGraph.from_edges(pd.DataFrame([[0, 1], [1, 2], [2, 3]], dtype="Int64"))
        third = Fraction(np.int64(1), np.int64(3))
        assert (
            tot.wasserstein(graph, sparse.csr_array([[1, 0, 0, 0]]), [0, third, third, third]) == 2
        )

    def test_a_prepared_graph_is_a_snapshot(self):
        edges, lengths = np.array([[0, 1]], np.int32), np.array([2.0])
        graph = tot.MetricGraph.from_edges(edges, lengths, n_nodes=3)
        edges[:], lengths[:] = 2, 9
        assert tot.wasserstein(graph, [1, 0, 0], [0, 1, 0]) == 2

    @pytest.mark.parametrize(
        ("build", "cause"),
        [
            (lambda M: M.from_edges(np.array([[0, 1], [2, 3]])), "layout="),
            (lambda M: M.from_edges([(0, -1)]), "negative"),
            (lambda M: M.from_edges([(0, 0.5)]), "whole"),
            (lambda M: M.from_edges([("a", "b")]), "whole"),
            (lambda M: M.from_edges([(0, 10**12)]), "renumber"),
            (lambda M: M.from_edges([(0, 5)], n_nodes=3), "n_nodes"),
            (lambda M: M.from_edges(np.zeros((3, 3), int)), "shape"),
            (lambda M: M.from_edges([(0, 1)], [1, 2]), "lengths"),
            (lambda M: M.from_edges([(0, 1)], [-1]), r"edge \(0, 1\)"),
            (lambda M: M.from_scipy(sparse.csr_array([[0, 1], [2, 0]])), "directed"),
            (lambda M: M.from_scipy(np.eye(2)), "sparse"),
            (lambda M: tot.wasserstein(M.from_edges([(0, 1)]), {}, {}, weight="w"), "built with"),
        ],
    )
    def test_bad_graphs_are_refused(self, build, cause):
        with pytest.raises((ValueError, TypeError), match=cause):
            build(tot.MetricGraph)

    @pytest.mark.parametrize("length", [None, -1, float("nan"), float("inf"), "3", 1j])
    def test_a_bad_length_names_its_edge(self, length):
        with pytest.raises((ValueError, TypeError), match=r"edge \(1, 2\)"):
            tot.wasserstein(weighted_path(1, length), {0: 1}, {1: 1}, weight="w")


class TestMeasures:
    def test_a_series_goes_by_label(self):
        G = nx.Graph([(2, 1), (1, 0)])
        assert tot.wasserstein(G, pd.Series([1, 0], index=[0, 2]), [1, 0, 0]) == 2

    @pytest.mark.parametrize("exact", [False, True])
    @pytest.mark.parametrize(
        ("mu", "nu", "cause"),
        [
            ({0: 1}, {1: 2}, "1 but nu has 2; pass normalize=True"),
            ({0: 1.0}, {1: 1 + 1e-10}, "normalize=True"),
            ({0: 10**30}, {1: 10**30 + 1}, "normalize=True"),
            ({0: 1e-200}, {1: 2e-200}, "normalize=True"),
            ({0: 1}, {2: 1}, "component of node 0"),
            ({0: 1, 2: 1e-20}, {1: 1}, "component of node 2"),
            ({9: 1}, {0: 1}, "mu names 9"),
            ({0: 1}, {0: 2, 1: -1}, "nu at 1"),
            ({0: float("nan")}, {0: 1}, "mu at 0"),
            ({0: "1"}, {0: 1}, "not a real number"),
            ([1, 0], {0: 1}, "4 nodes"),
            (np.ma.array([1, 5, 0, 0], mask=[0, 1, 0, 0]), {0: 6}, "mu at 1 is missing"),
            ({0: 1 - Fraction(1, 10**20)}, {0: 1}, "99999999999999999999/"),
            ({0, 1, 2, 3}, {0: 1}, "mapping"),
            (pd.Series([1, 1], index=[0, 0]), {0: 2}, "more than once"),
        ],
    )
    def test_bad_measures_are_refused(self, mu, nu, cause, exact):
        with pytest.raises((ValueError, TypeError), match=cause):
            tot.wasserstein(nx.Graph([(0, 1), (2, 3)]), mu, nu, exact=exact)

    def test_nothing_cannot_be_normalized(self):
        with pytest.raises(ValueError, match="nu has no mass"):
            tot.wasserstein(nx.path_graph(2), {0: 1}, {}, normalize=True)


@pytest.mark.usefixtures("engine")
class TestMatrix:
    G = with_lengths(nx.grid_2d_graph(5, 5), "floats", random.Random(0))
    rows = np.random.default_rng(0).dirichlet(np.ones(25), 6)

    @pytest.mark.parametrize("weight", [None, "w"])
    def test_agrees_with_pot_with_and_without_warm_starts(self, weight):
        drifting = [(1 - t) * self.rows[0] + t * self.rows[1] for t in (0.9, 0.92, 0.94)]
        measures = [dict(zip(self.G, row, strict=True)) for row in [*self.rows, *drifting]]
        matrix = tot.wasserstein_matrix(self.G, measures, weight=weight)
        expected = [[pot_distance(self.G, a, b, weight) for b in measures] for a in measures]
        assert matrix == pytest.approx(np.array(expected), rel=1e-9)
        assert (matrix == matrix.T).all() and not matrix.diagonal().any()

    def test_a_drifting_measure_is_started_warm(self, monkeypatch):
        starts, solve = [], FloatSolver.solve

        def spy(solver, excess, error, start, *rest):
            starts.append(len(start))
            return solve(solver, excess, error, start, *rest)

        monkeypatch.setattr(FloatSolver, "solve", spy)
        monkeypatch.setattr("treeot_nb._engine.tables.pairs.MOST_POINTS", 0)
        frames = [(1 - t) * self.rows[1] + t * self.rows[2] for t in np.linspace(0, 0.1, 8)]
        [found] = tot.wasserstein_matrix(self.G, self.rows[:1], frames, weight="w")
        assert 0 < starts.count(0) < len(frames)
        expected = [tot.wasserstein(self.G, self.rows[0], frame, weight="w") for frame in frames]
        assert found == pytest.approx(expected, rel=1e-12)

    def test_tables_hold_a_measure_in_each_row(self):
        G = nx.convert_node_labels_to_integers(self.G)
        expected = tot.wasserstein_matrix(G, list(self.rows))
        backwards = pd.DataFrame(self.rows).iloc[:, ::-1]
        for table in (self.rows, sparse.coo_matrix(self.rows), backwards, iter(self.rows)):
            assert (tot.wasserstein_matrix(G, table) == expected).all()
        assert tot.wasserstein_matrix(G, self.rows[:2], self.rows) == pytest.approx(expected[:2])

    @pytest.mark.parametrize("points", [1, 4, 40])
    def test_sparse_measures_agree_with_pot(self, points):
        rng = random.Random(points)
        G = with_lengths(nx.connected_watts_strogatz_graph(120, 4, 0.1, seed=0), "floats", rng)
        measures = [as_floats(scatter(G, points, rng)) for _ in range(4)]
        expected = [[pot_distance(G, a, b, "w") for b in measures] for a in measures]
        matrix = tot.wasserstein_matrix(G, measures, weight="w")
        assert matrix == pytest.approx(np.array(expected), rel=1e-9)

    def test_pairs_are_entries_of_the_matrix(self):
        matrix, pairs = tot.wasserstein_matrix(self.G, self.rows), [(4, 1), (0, 5), (2, 2), (4, 1)]
        for given in (pairs, iter(pairs), np.array(pairs)):
            found = tot.wasserstein_pairs(self.G, self.rows, given)
            assert found == pytest.approx([matrix[pair] for pair in pairs])
        across = tot.wasserstein_pairs(self.G, self.rows[:2], [(1, 3)], others=self.rows[2:])
        assert across == pytest.approx([matrix[1, 5]])
        assert tot.wasserstein_pairs(self.G, self.rows, []).shape == (0,)

    def test_only_paired_totals_must_agree(self):
        G, measures = nx.path_graph(3), [{0: 1}, {2: 1}, {0: 5}, {1: 5}]
        assert list(tot.wasserstein_pairs(G, measures, [(0, 1), (2, 3)])) == [2, 5]
        for pairs, cause in [
            ([(0, 2)], "total mass 1"),
            ([(0, 4)], "outside"),
            ([(0, -1)], "outside"),
            ([0, 1], "pairs"),
            ([(0.5, 1)], "positions"),
        ]:
            with pytest.raises((ValueError, TypeError), match=cause):
                tot.wasserstein_pairs(G, measures, pairs)

    def test_suits_scikit_learn(self):
        G, train, test = nx.path_graph(9), [{0: 1}, {1: 1}, {7: 1}, {8: 1}], [{2: 1}, {6: 1}]
        model = KNeighborsClassifier(1, metric="precomputed")
        model.fit(tot.wasserstein_matrix(G, train), list("LLRR"))
        assert list(model.predict(tot.wasserstein_matrix(G, test, train))) == ["L", "R"]

    def test_pairs_that_floats_cannot_settle(self):
        big = 10**30
        measures = [[big + 1, big], [big, big + 1], [2 * big + 1, 0]]
        matrix = tot.wasserstein_matrix(nx.path_graph(2), measures)
        assert matrix[0, 1] == 1 and matrix[0, 2] == close(big)
        assert tot.wasserstein_matrix(nx.path_graph(2), [[1, 2], [2, 4]], normalize=True)[0, 1] == 0

    def test_each_column_keeps_its_precision(self):
        table = pd.DataFrame(np.float32([[0.1, 0.2, 0.7], [0.3, 0.3, 0.4]]))
        for frame in (table.astype("Float32"), table.join(pd.DataFrame({3: [0, 0]}))):
            assert tot.wasserstein_matrix(nx.path_graph(4), frame)[0, 1] == pytest.approx(0.5)

    def test_a_coarse_measure_does_not_excuse_the_others(self):
        with pytest.raises(ValueError, match=r"measures\[2\] has 10000001"):
            tot.wasserstein_matrix(
                nx.path_graph(2), [np.float32([1e7, 0]), [0, 10**7], [0, 10**7 + 1]]
            )

    def test_empty_lists(self):
        assert tot.wasserstein_matrix(self.G, []).shape == (0, 0)
        assert tot.wasserstein_matrix(self.G, self.rows, []).shape == (6, 0)

    def test_an_error_names_the_measure(self):
        with pytest.raises(ValueError, match=r"others\[1\] has 2"):
            tot.wasserstein_matrix(nx.path_graph(2), [{0: 1}], [{1: 1}, {1: 2}])


def test_summaries_are_short_and_labels_stay_text():
    G = nx.path_graph(["<script>", *range(5000)])
    best = tot.transport(G, {"<script>": 2}, {0: 1, 4999: 1})
    assert repr(best) == "<Transport: cost 5001, flow on 5,000 of 5,000 edges>"
    html = best._repr_html_()
    assert "&lt;script&gt;" in html and "<script>" not in html and len(html) < 1000
