"""Graphs as users hold them: matrices, edge arrays, views and the objects of other libraries."""

import inspect
import pickle
import random
import re
from fractions import Fraction
from io import StringIO
from types import SimpleNamespace

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse
from sklearn.neighbors import kneighbors_graph

import treeot_nb as tot
from treeot_nb import MetricGraph
from treeot_nb._inputs.edges import array_edges

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TRIANGLE = np.ones((3, 3)) - np.eye(3)
FORMS = {
    "dense": MetricGraph.from_matrix,
    "sparse": lambda A, **options: MetricGraph.from_scipy(sparse.csr_array(A), **options),
}
either_form = pytest.mark.parametrize("build", FORMS.values(), ids=FORMS)


def lengths(graph):
    return {(u, v): x for u, v, x in graph.to_networkx().edges(data="length")}


def distance(graph, u, v, **options):
    return tot.wasserstein(graph, {u: 1}, {v: 1}, **options)


def refusal(call, *arguments, **options):
    with pytest.raises((TypeError, ValueError)) as caught:
        call(*arguments, **options)
    return str(caught.value)


def follow(message, G):
    """Run the first call that a message advises."""
    call = re.search(r"pass ([\w.]+\(.*?\)(\.\w+\(\))?)", message)[1]
    return eval(call, {"G": G, "MetricGraph": MetricGraph, "networkx": nx})


class TestMatrices:
    @either_form
    @pytest.mark.parametrize("seed", range(20))
    def test_against_the_entries(self, build, seed):
        rng = np.random.default_rng(seed)
        A = rng.integers(1, 4, (6, 6)) * (rng.random((6, 6)) < 0.5) * [1, 0.1][seed % 2]
        arcs = {(u, v): A[u, v] for u, v in np.argwhere(A).tolist() if u != v}
        edges = {(min(e), max(e)): min(x, arcs.get(e[::-1], x)) for e, x in arcs.items()}
        assert lengths(build(A, directed=True)) == arcs
        assert lengths(build(A, symmetrize=True)) == edges
        assert lengths(build(A, directed=True).to_undirected()) == edges
        assert lengths(build(A, symmetrize=True, weighted=False)) == dict.fromkeys(edges, 1)
        upper = {(u, v): x for (u, v), x in arcs.items() if u < v}
        for same in (np.triu(A), np.triu(A).T, np.triu(A) + np.triu(A).T):
            assert lengths(build(same)) == upper

    @either_form
    @pytest.mark.parametrize("spread", [1, 1e-4])
    @pytest.mark.parametrize("dtype", [np.float64, np.float32])
    def test_rounding_is_no_asymmetry(self, build, spread, dtype):
        rng = np.random.default_rng(0)
        series = rng.normal(size=(10, 50))
        if spread < 1:  # two series nearly agree, so their entry has few right digits
            series[1] = series[0] + spread ** (1 if dtype is np.float64 else 0.5) * series[1]
        r = np.corrcoef(series, dtype=dtype)
        r[0, 1] = np.nextafter(r[1, 0], dtype(0))
        graph = build(1 - r)
        assert graph.number_of_edges() == 45
        assert lengths(graph)[0, 1] == (1 - r)[[0, 1], [1, 0]].min()

    @either_form
    def test_rounding_may_leave_a_zero_on_one_side(self, build):
        assert build([[0, 0, 1], [2e-16, 0, 1], [1, 1, 0]]).number_of_edges() == 3

    @either_form
    @pytest.mark.parametrize(
        ("there", "back", "other"),
        [
            (1, 5, 1),
            (1.0, 5.0, 1e20),
            (1e-30, 5e-30, 1e-30),
            (1.0, 1 + 1e-9, 1),
            (2**60, 2**60 + 1, 1),
        ],
    )
    def test_a_real_asymmetry_names_an_entry_and_two_remedies(self, build, there, back, other):
        A = np.array([[0, other, 0], [other, 0, there], [0, back, 0]])
        message = refusal(build, A)
        assert f"[1, 2] is {there}, but [2, 1] is {back};" in message
        assert re.findall(r"(\w+)=True", message) == ["symmetrize", "directed"]
        assert lengths(build(A, symmetrize=True))[1, 2] == there
        assert lengths(build(A, directed=True))[2, 1] == back
        assert build(A, weighted=False).edges == [(0, 1), (1, 2)]

    @either_form
    def test_a_missing_opposite_is_an_asymmetry(self, build):
        cycle = np.roll(np.eye(3), 1, axis=1)
        assert "[0, 1] is 1.0, but [1, 0] is no edge" in refusal(build, cycle)
        assert "[0, 1] is an edge, but [1, 0] is no edge" in refusal(build, cycle, weighted=False)

    def test_nearest_neighbours_of_duplicate_points(self):
        A = kneighbors_graph([[0], [0], [1], [3]], 2, mode="distance")
        assert "symmetrize=True" in refusal(MetricGraph.from_scipy, A)
        with pytest.warns(UserWarning, match='zeros="edges"'):
            assert distance(MetricGraph.from_scipy(A, symmetrize=True), 0, 1) == 0
        graph = MetricGraph.from_scipy(A, symmetrize=True, zeros="edges")
        assert [distance(graph, 0, v) for v in range(4)] == [0, 0, 1, 3]

    def test_a_stored_zero_is_the_shorter_length(self):
        A = sparse.coo_array(([0.0, 4, 1, 1], ([0, 1, 1, 2], [1, 0, 2, 1])), shape=(3, 3))
        assert lengths(MetricGraph.from_scipy(A, symmetrize=True, zeros="edges"))[0, 1] == 0
        assert lengths(MetricGraph.from_scipy(A, symmetrize=True, zeros="absent"))[0, 1] == 4

    @pytest.mark.parametrize("form", ["csr", "csc", "coo"])
    @pytest.mark.parametrize("weighted", [True, False])
    def test_an_edge_set_to_zero(self, form, weighted):
        A = nx.to_scipy_sparse_array(nx.cycle_graph(4))
        A[0, 1] = A[1, 0] = 0
        A, kept = A.asformat(form), 0 if weighted else 1
        with pytest.warns(UserWarning, match=rf'\[0, 1\].*length {kept}.*zeros="absent"') as caught:
            assert distance(MetricGraph.from_scipy(A, weighted=weighted), 0, 1) == kept
        assert caught[0].filename == __file__
        assert distance(MetricGraph.from_scipy(A, weighted=weighted, zeros="edges"), 0, 1) == kept
        assert distance(MetricGraph.from_scipy(A, weighted=weighted, zeros="absent"), 0, 1) == 3
        assert A.nnz == 8

    def test_the_diagonal_is_ignored(self):
        A = np.array([[np.nan, 2], [2, -1]])
        stored = sparse.coo_array(([0, 2], ([0, 0], [0, 1])), shape=(2, 2))
        for graph in (MetricGraph.from_matrix(A), MetricGraph.from_scipy(stored)):
            assert lengths(graph) == {(0, 1): 2}

    @pytest.mark.parametrize("x", [Fraction(1, 3), 10**30 + 1, True])
    def test_lists_keep_exact_numbers(self, x):
        assert distance(MetricGraph.from_matrix([[0, x], [x, 0]]), 0, 1, exact=True) == x

    @pytest.mark.parametrize("n", [0, 1, 3])
    @either_form
    def test_no_edges(self, build, n):
        graph = build(np.zeros((n, n)))
        assert (len(graph), graph.edges) == (n, [])

    def test_the_columns_of_a_frame_name_the_nodes(self):
        columns = {"a": [0, 2, 0], "b": [2.0, 0, 0.5], "c": [0.0, 0.5, 0]}
        labelled = pd.DataFrame(columns, index=list("abc"))
        plain = [pd.DataFrame(columns), pl.DataFrame(columns), pa.table(columns)]
        for frame in [labelled, labelled.iloc[::-1], *plain]:
            assert lengths(MetricGraph.from_matrix(frame)) == {("a", "b"): 2, ("b", "c"): 0.5}

    @pytest.mark.parametrize(
        ("matrix", "options", "cause"),
        [
            (np.ones((2, 3)), {}, r"square, not of shape \(2, 3\)"),
            ([[0, 1], [1]], {}, "square"),
            ([[0, -1], [-1, 0]], {}, r"edge \(0, 1\) is -1"),
            ([[0, np.inf], [np.inf, 0]], {}, r"edge \(0, 1\) is inf"),
            (np.array([[0, np.nan], [1, 0]]), {"weighted": False}, r"edge \(0, 1\) is nan"),
            ([["0", "0"], ["0", "0"]], {"weighted": False}, "not a real number"),
            (np.ma.masked_equal([[0, 7], [1, 0]], 7), {}, r"edge \(0, 1\) is missing"),
            (TRIANGLE, {"directed": True, "symmetrize": True}, "pass one"),
            (pd.DataFrame(TRIANGLE, list("abc"), list("abd")), {}, "column for 'd'"),
            (pd.DataFrame(TRIANGLE, columns=list("aba")), {}, "two columns for 'a'"),
        ],
    )
    def test_bad_matrices(self, matrix, options, cause):
        assert re.search(cause, refusal(MetricGraph.from_matrix, matrix, **options))

    def test_each_form_points_to_its_own_method(self):
        methods = MetricGraph.from_matrix, MetricGraph.from_scipy
        for wrong, matrix in zip(methods, (sparse.csr_array(TRIANGLE), TRIANGLE), strict=True):
            right = getattr(MetricGraph, refusal(wrong, matrix).rpartition(".")[2])
            assert distance(right(matrix), 0, 2) == 1
        assert "'drop'" in refusal(MetricGraph.from_scipy, sparse.eye(2), zeros="drop")


class TestRowLabels:
    @staticmethod
    def advised(message, matrix):
        """The frames that a message advises passing."""
        calls = re.findall(r"(?:pass|or) (matrix\..*?) (?:to make|if the)", message)
        return [eval(call, {"matrix": matrix}) for call in calls]

    @pytest.mark.parametrize(
        "arcs",
        [
            [(0, 1), (0, 2), (1, 3), (2, 3)],
            [(0, 3), (1, 4), (2, 5)],
            [(0, 1), (0, 2)],
            [(0, 1), (1, 0), (2, 0)],
            [("a", "b"), ("b", "c")],
        ],
    )
    @pytest.mark.parametrize("through_csv", [False, True])
    def test_a_crosstab_with_other_rows_than_columns(self, arcs, through_csv):
        matrix = pd.crosstab(*map(pd.Series, zip(*arcs, strict=True)))
        if through_csv:
            matrix = pd.read_csv(StringIO(matrix.to_csv()), index_col=0)
        message = refusal(MetricGraph.from_matrix, matrix, directed=True)
        graph = MetricGraph.from_matrix(self.advised(message, matrix)[0], directed=True)
        assert {(str(u), str(v)) for u, v in graph.edges} == {(str(u), str(v)) for u, v in arcs}
        assert len(graph) == len(nx.DiGraph(arcs))

    def test_row_numbers_that_may_be_names(self):
        matrix = pd.DataFrame([[0, 1, 0], [0, 0, 1], [0, 0, 0]], columns=[1, 2, 3])
        with pytest.warns(UserWarning, match="rows are taken in order") as caught:
            assert MetricGraph.from_matrix(matrix).edges == [(1, 2), (2, 3)]
        assert caught[0].filename == __file__
        by_label, in_order = self.advised(str(caught[0].message), matrix)
        assert MetricGraph.from_matrix(by_label, directed=True).edges == [(0, 2), (1, 3)]
        assert MetricGraph.from_matrix(in_order, directed=True).edges == [(1, 2), (2, 3)]

    @pytest.mark.parametrize("rows", [[0, 1], [0.0, 1.0], ["0", "1"]])
    def test_rows_are_matched_whatever_their_type(self, rows):
        matrix = pd.DataFrame([[7, 0], [0, 0]], index=rows, columns=[1, 0])
        assert lengths(MetricGraph.from_matrix(matrix, directed=True)) == {(0, 1): 7}

    def test_a_row_twice(self):
        matrix = pd.DataFrame(TRIANGLE, list("aba"), list("abc"))
        assert "two rows for 'a'" in refusal(MetricGraph.from_matrix, matrix)

    def test_a_crosstab_as_a_walk_goes_by_its_labels(self):
        walk = pd.crosstab(pd.Series([0, 1, 2]), pd.Series([1, 2, 3]))
        G, steps = nx.path_graph(4), {0: {1: 1}, 1: {2: 1}}
        assert "walk.to_dict('index')" in refusal(tot.ollivier_ricci, G, [(0, 1)], walk=walk)
        kappa = tot.ollivier_ricci(G, [(0, 1)], walk=walk.to_dict("index"))
        assert kappa == tot.ollivier_ricci(G, [(0, 1)], walk=steps)


class TestRepeatedEntries:
    @pytest.mark.parametrize("form", ["coo", "csr", "csc", "bsr"])
    def test_they_add_up_with_a_warning(self, form):
        values = np.array([3, 5, 1])
        A = {
            "coo": sparse.coo_array((values, ([0, 0, 1], [1, 1, 2])), shape=(3, 3)),
            "csr": sparse.csr_array((values, [1, 1, 2], [0, 2, 3, 3]), shape=(3, 3)),
            "csc": sparse.csc_array((values, [0, 0, 1], [0, 0, 2, 3]), shape=(3, 3)),
            "bsr": sparse.bsr_array((values[:, None, None], [1, 1, 2], [0, 2, 3, 3]), shape=(3, 3)),
        }[form]
        with pytest.warns(UserWarning, match=r"more than once.*\[0, 1\].*scipy adds") as caught:
            assert lengths(MetricGraph.from_scipy(A)) == {(0, 1): 8, (1, 2): 1}
        assert caught[0].filename == __file__
        assert A.nnz == 3
        A.sum_duplicates()
        assert lengths(MetricGraph.from_scipy(A)) == {(0, 1): 8, (1, 2): 1}

    def test_no_warning_where_the_sum_changes_no_length(self):
        twice = sparse.coo_array(([3, 5], ([0, 0], [1, 1])), shape=(2, 2))
        marks = sparse.coo_array(([True, True], ([0, 0], [1, 1])), shape=(2, 2))
        loops = sparse.coo_array(([3, 5, 1], ([0, 0, 0], [0, 0, 1])), shape=(2, 2))
        assert lengths(MetricGraph.from_scipy(twice, weighted=False)) == {(0, 1): 1}
        assert lengths(MetricGraph.from_scipy(marks)) == {(0, 1): 1}
        assert lengths(MetricGraph.from_scipy(loops)) == {(0, 1): 1}


class TestDuplicates:
    def test_a_one_way_arc_of_length_zero_opens_no_way_back(self):
        graph = MetricGraph.from_edges([[0, 1], [2, 1], [0, 3]], [0, 1, 1], directed=True)
        merged = graph.merge_duplicates()
        assert lengths(merged) == lengths(graph)
        with pytest.raises(ValueError):
            distance(merged, 2, 3)

    @pytest.mark.parametrize("directed", [False, True])
    @pytest.mark.parametrize("seed", range(20))
    def test_merging_keeps_every_distance(self, seed, directed):
        G, rng = nx.gnm_random_graph(8, 16, seed, directed), random.Random(seed)
        nx.set_edge_attributes(G, {edge: rng.choice([0, 0, 1, 2]) for edge in G.edges}, "length")
        before = nx.floyd_warshall(G, "length")
        firsts = {min(u for u in G if before[u][v] == before[v][u] == 0) for v in G}
        merged = MetricGraph.from_networkx(G, "length").merge_duplicates()
        assert list(merged) == sorted(firsts)
        after = nx.floyd_warshall(merged.to_networkx(), "length")
        assert all(after[u][v] == before[u][v] for u in firsts for v in firsts)


class TestRemedies:
    def test_of_an_asymmetric_matrix(self):
        with pytest.raises(ValueError) as caught:
            MetricGraph.from_matrix([[0, 1], [5, 0]])
        found = [MetricGraph.from_matrix([[0, 1], [5, 0]], **way) for way in caught.value.remedies]
        assert list(map(lengths, found)) == [{(0, 1): 1}, {(0, 1): 1, (1, 0): 5}]

    def test_of_a_stored_zero(self):
        A = sparse.coo_array(([0], ([0], [1])), shape=(2, 2))
        with pytest.warns(UserWarning) as caught:
            MetricGraph.from_scipy(A)
        found = [MetricGraph.from_scipy(A, **way).edges for way in caught[0].message.remedies]
        assert found == [[(0, 1)], []]


def test_from_file_shows_and_passes_on_every_option_of_read_graph(monkeypatch):
    def options(function):
        parameters = inspect.signature(function).parameters.values()
        return {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}

    assert options(MetricGraph.from_file) == options(tot.read_graph)
    given, passed = {name: f"the {name}" for name in options(tot.read_graph)}, {}

    def read_edges(path, **options):
        passed.update(options)
        return array_edges([(0, 1)], None, None, None)

    monkeypatch.setattr("treeot_nb._files.graphs.read_edges", read_edges)
    MetricGraph.from_file("roads.csv", **given)
    assert passed == given


class TestEdgeArrays:
    @pytest.mark.parametrize("n", [10**12, 2 * 10**9])
    def test_the_limit_on_nodes(self, n):
        ends = np.array([[0, n - 1], [5, n - 1], [5, 7]])
        matrix = sparse.coo_array((np.ones(3), ends.T), shape=(n, n))
        for message in [
            refusal(MetricGraph.from_scipy, matrix),
            refusal(MetricGraph.from_edges, ends),
            refusal(MetricGraph.from_edges, [(0, 1)], n_nodes=n),
        ]:
            assert re.search(f"{n:,} nodes.*limit is 2,147,483,646.*renumber", message)
        renumbered = np.unique(ends, return_inverse=True)[1].reshape(-1, 2)
        assert distance(MetricGraph.from_edges(renumbered), 0, 2) == 3

    def test_both_layouts_of_a_2_by_2_array(self):
        ends = np.array([[0, 1], [2, 3]])
        layouts = re.findall(r'layout="(\w+)"', refusal(MetricGraph.from_edges, ends))
        readings = [MetricGraph.from_edges(ends, layout=layout).edges for layout in layouts]
        assert readings == [[(0, 1), (2, 3)], [(0, 2), (1, 3)]]

    def test_labels_go_through_networkx(self):
        edges = [("a", "b"), ("b", "c")]
        assert "use a networkx graph" in refusal(MetricGraph.from_edges, edges)
        assert distance(nx.Graph(edges), "a", "c") == 2

    def test_lengths_are_given_at_the_start(self):
        G = nx.Graph([(0, 1, {"km": 7})])
        assert "when you build" in refusal(
            distance, MetricGraph.from_networkx(G), 0, 1, weight="km"
        )
        assert distance(MetricGraph.from_networkx(G, "km"), 0, 1, weight="km") == 7

    @pytest.mark.parametrize("form", [iter, tuple, lambda x: dict(enumerate(x)).values()])
    def test_collections_of_lengths(self, form):
        assert distance(MetricGraph.from_edges([(0, 1), (1, 2)], form([2, 5])), 0, 2) == 7


def views(kind):
    rng = random.Random(0)
    G = kind()
    G.add_nodes_from(rng.sample(range(12), 12))
    G.add_edges_from((*rng.choices(range(12), k=2), {"w": rng.randint(1, 9)}) for _ in range(50))
    some = rng.sample(list(G.edges), 20)
    yield from (G, G.edge_subgraph(some), G.subgraph(range(9)), G.subgraph([7, 2, 9, 4, 0]))
    yield nx.restricted_view(G, [3], some)
    yield G.edge_subgraph(some).subgraph(range(1, 11))
    yield G.reverse(copy=False) if G.is_directed() else G.to_directed(as_view=True)
    yield G.to_undirected(as_view=True)


class TestNetworkx:
    @pytest.mark.parametrize("kind", [nx.Graph, nx.MultiGraph, nx.DiGraph, nx.MultiDiGraph])
    def test_views_read_as_their_edges(self, kind):
        for view in views(kind):
            shortest = {}
            for u, v, x in view.edges(data="w"):
                if u != v:
                    shortest[u, v] = min(x, shortest.get((u, v), x))
            graph = MetricGraph.from_networkx(view, "w")
            assert list(graph) == list(view) and lengths(graph) == shortest
            assert MetricGraph.from_networkx(view).edges == graph.edges == list(shortest)

    def test_a_view_of_a_multigraph(self):
        path = nx.MultiGraph(nx.cycle_graph(4)).edge_subgraph([(0, 1, 0), (1, 2, 0), (2, 3, 0)])
        assert distance(path, 0, 3) == 3
        assert tot.ollivier_ricci(path, path.edges) == tot.ollivier_ricci(path.copy())

    def test_labels_that_equal_their_positions_are_kept(self):
        graph = MetricGraph.from_networkx(nx.path_graph([0, True, 2.0, Fraction(3)]))
        assert repr(graph.edges) == "[(0, True), (True, 2.0), (2.0, Fraction(3, 1))]"


class TestAdvice:
    @pytest.mark.parametrize(
        "G",
        [
            TRIANGLE,
            TRIANGLE.tolist(),
            pd.DataFrame(TRIANGLE),
            sparse.csr_matrix(TRIANGLE),
            igraph.Graph.Full(3),
            {0: [1, 2], 1: [2]},
            SimpleNamespace(edge_index=np.array(TRIANGLE.nonzero()), num_nodes=3),
        ],
        ids=lambda G: type(G).__name__,
    )
    def test_what_is_no_networkx_graph(self, G):
        graph = follow(refusal(tot.ollivier_ricci, G), G)
        assert list(tot.ollivier_ricci(graph).values()) == [0.5] * 3

    def test_pairs_and_paths(self, tmp_path):
        pairs, path = [(0, 1), (1, 2), (2, 0)], tmp_path / "triangle.csv"
        path.write_text("source,target\n0,1\n1,2\n2,0\n")
        second_choice = refusal(tot.ollivier_ricci, pairs).split(", or ")[1]
        for graph in (
            follow(f"pass {second_choice}", pairs),
            follow(refusal(tot.ollivier_ricci, path), path),
        ):
            assert list(tot.ollivier_ricci(graph).values()) == [0.5] * 3

    @pytest.mark.parametrize("order", [1, -1])
    @pytest.mark.parametrize("prepared", [False, True])
    @pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
    @pytest.mark.parametrize(
        "cost",
        [
            lambda G, **weight: tot.steepest_descent(G, {0: 1}, {2: 1}, **weight).cost,
            lambda G, **weight: tot.tree_cost(G, [(0, 1), (1, 2)], {0: 1}, {2: 1}, **weight),
        ],
    )
    def test_of_opposite_arcs_the_shorter_stays(self, cost, kind, prepared, order):
        G = kind([(0, 1, {"w": 1}), (1, 0, {"w": 5}), (2, 1, {"w": 2})][::order])
        G = MetricGraph.from_networkx(G, "w") if prepared else G
        message = refusal(cost, G, weight="w")
        assert "needs an undirected graph" in message
        graph = pickle.loads(pickle.dumps(follow(message, G)))
        assert cost(graph, weight="w") == cost(graph) == 3

    def test_arcs_without_lengths(self):
        G = nx.cycle_graph(4, nx.DiGraph)
        graph = follow(refusal(tot.steepest_descent, G, {1: 1}, {0: 1}), G)
        assert tot.steepest_descent(graph, {1: 1}, {0: 1}).cost == 1

    @pytest.mark.parametrize("size", [10**200, Fraction(1, 10**200)])
    def test_a_distance_beyond_floats(self, size):
        G = MetricGraph.from_edges([(0, 1)], [size])
        assert re.search("rescale.*exact=True", refusal(tot.wasserstein, G, {0: size}, {1: size}))
        assert tot.wasserstein(G, {0: size}, {1: size}, exact=True) == size**2
        assert distance(G, 0, 1) == pytest.approx(float(size), rel=1e-9, abs=0)
