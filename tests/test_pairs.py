"""Chosen pairs of measures, and single distances that stay near their mass."""

import random
import tracemalloc
from fractions import Fraction

import networkx as nx
import numpy as np
import ot
import pandas as pd
import pytest
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import treeot_nb as tot
from treeot_nb._solving import distance

G = nx.connected_watts_strogatz_graph(12, 4, 0.3, seed=0)
ROWS = np.random.default_rng(0).random((4, 12)).round(1) ** 4
ROWS /= ROWS.sum(axis=1, keepdims=True)
EXPECTED = np.array([[ot.emd2(a, b, nx.floyd_warshall_numpy(G)) for b in ROWS] for a in ROWS])
NAMES = ["dawn", "noon", "dusk", "night"]
PATH = nx.path_graph(3)


@pytest.mark.parametrize(
    "names", [NAMES, [("a", 1), ("a", 2), ("b", 1), ("b", 2)], pd.date_range("2020", periods=4)]
)
def test_pairs_by_name(engine, names):
    pairs = [(names[3], names[1]), (names[0], names[2]), (names[1], names[1])]
    expected = pytest.approx([EXPECTED[3, 1], EXPECTED[0, 2], 0], rel=1e-9)
    frame = pd.DataFrame(ROWS, index=pd.Index(names))
    for measures in (dict(zip(names, ROWS, strict=True)), frame):
        for given in (pairs, iter(pairs), pd.DataFrame(pairs).astype(object)):
            assert tot.wasserstein_pairs(G, measures, given) == expected


def test_each_side_has_its_own_names():
    named = dict(zip(NAMES, ROWS, strict=True))
    for pairs in ([(2, "noon")], pd.DataFrame([(2, "noon")])):
        assert tot.wasserstein_pairs(G, ROWS, pairs, others=named) == pytest.approx(EXPECTED[2, 1])


def test_whole_numbers_are_positions_in_a_frame_and_keys_in_a_mapping():
    frame = pd.DataFrame(ROWS, index=[3, 2, 1, 70])
    assert tot.wasserstein_pairs(G, frame, [(3, 1)]) == pytest.approx(EXPECTED[3, 1])
    with pytest.raises(ValueError, match=r"dict\(frame.iterrows\(\)\)"):
        tot.wasserstein_pairs(G, frame, [(3, 70)])
    found = tot.wasserstein_pairs(G, dict(frame.iterrows()), np.array([(3, 1), (3, 70)]))
    assert found == pytest.approx(EXPECTED[0, 2:])


@pytest.mark.parametrize(
    ("measures", "pairs", "cause"),
    [
        ({"a": {0: 1}}, [("a", "b")], "'b', but measures has nothing"),
        ({"a": {0: 1}, "b": {1: 1}}, ["ab"], "must hold pairs"),
        ({"a": {0: 1}, "b": {1: 2}}, [("a", "b")], r"measures\['b'\] has 2"),
        (pd.DataFrame(np.eye(3), index=list("aab")), [("a", "b")], "several rows"),
        (np.eye(3), [("a", "b")], "positions"),
        (np.eye(3), np.array([[0, 0, 1], [1, 2, 2]]), "transpose"),
        (sparse.csr_array([[1, 0, 0], [0, 0, -1]]), [(0, 0)], r"measures\[1\] at 2 is -1"),
        (sparse.csr_array(np.eye(2)), [(0, 1)], "the graph has 3 nodes"),
    ],
)
def test_errors_name_their_cause(measures, pairs, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        tot.wasserstein_pairs(PATH, measures, pairs)


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_pairs_from_triu_indices(engine, size):
    pairs = np.triu_indices(size, 1)
    assert tot.wasserstein_pairs(G, ROWS, pairs) == pytest.approx(EXPECTED[pairs], rel=1e-9)


def test_two_arrays_of_two_are_two_pairs():
    pairs = np.array([0, 1]), np.array([2, 3])
    with pytest.warns(UserWarning, match="zip") as caught:
        assert tot.wasserstein_pairs(G, ROWS, pairs) == pytest.approx(EXPECTED[[0, 2], [1, 3]])
    assert caught[0].filename == __file__
    found = tot.wasserstein_pairs(G, ROWS, list(zip(*pairs, strict=True)))
    assert found == pytest.approx(EXPECTED[pairs])


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, pd.DataFrame])
def test_a_row_may_be_empty_if_no_pair_uses_it(engine, form):
    measures = form(np.vstack([np.zeros(12), 3 * ROWS[0], ROWS[1], np.zeros(12)]))
    found = tot.wasserstein_pairs(G, measures, [(1, 2)], normalize=True)
    assert found == pytest.approx(EXPECTED[0, 1], rel=1e-9)
    with pytest.raises(ValueError, match=r"measures\[3\] has no mass"):
        tot.wasserstein_pairs(G, measures, [(1, 3)], normalize=True)


def test_repeated_entries_of_a_sparse_row_add_up_and_stay_as_given():
    matrix = sparse.csr_array(([1, 2, 3], [0, 0, 2], [0, 2, 3]), shape=(2, 3))
    assert list(tot.wasserstein_pairs(PATH, matrix, [(0, 1)])) == [6]
    assert list(matrix.data) == [1, 2, 3]


SIDE = 100


def grid(directed):
    number = np.arange(SIDE**2).reshape(SIDE, SIDE)
    across = np.column_stack([number[:, :-1].ravel(), number[:, 1:].ravel()])
    down = np.column_stack([number[:-1].ravel(), number[1:].ravel()])
    edges = np.vstack([across, down])
    if directed:
        edges = np.vstack([edges, edges[:, ::-1]])
    lengths = np.random.default_rng(0).integers(1, 9, len(edges))
    matrix = sparse.csr_matrix((lengths, edges.T), shape=(SIDE**2, SIDE**2))
    return tot.MetricGraph.from_edges(edges, lengths, directed=directed), matrix


def by_pot(matrix, directed, mu, nu):
    costs = dijkstra(matrix, directed, indices=list(mu))[:, list(nu)]
    a, b = (np.array(list(measure.values()), float) for measure in (mu, nu))
    return ot.emd2(a / a.sum(), b / b.sum(), np.ascontiguousarray(costs))


@pytest.fixture
def no_whole_graph(monkeypatch):
    def fail(*arguments):
        pytest.fail("the whole graph was solved")

    monkeypatch.setattr(distance, "solve", fail)
    monkeypatch.setattr("treeot_nb._solving.matrix.MatrixJob", fail)


@pytest.mark.parametrize("directed", [False, True])
def test_nearby_atoms_never_reach_the_whole_graph(engine, no_whole_graph, directed):
    graph, matrix = grid(directed)
    patch = [(50 + i) * SIDE + 50 + j for i in range(3) for j in range(3)]
    rng = random.Random(0)
    for _ in range(4):
        mu, nu = ({v: rng.randint(1, 9) for v in rng.sample(patch, 3)} for _ in range(2))
        expected = pytest.approx(by_pot(matrix, directed, mu, nu), rel=1e-9)
        assert tot.wasserstein(graph, mu, nu, normalize=True) == expected
        exact = tot.wasserstein(graph, mu, nu, normalize=True, exact=True)
        assert isinstance(exact, Fraction) and float(exact) == expected
    assert tot.wasserstein(graph, mu, dict(reversed(mu.items()))) == 0


def test_what_a_table_cannot_vouch_for_is_still_right():
    path = nx.path_graph(3000)
    big = 2**51
    assert tot.wasserstein(path, {0: big, 1: 1}, {0: big, 2: 1}) == 1
    assert tot.wasserstein(path, {0: 2}, {1: 1, 2999: 1}) == 3000


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    ("mu", "nu"),
    [
        ({0: 1}, {1: 2}),
        ({0: 1.0}, {1: 1 + 1e-12}),
        ({2999: 1}, {2998: 1}),
        ({0: 1}, {"apart": 1}),
        ({0: 1, "apart": 2}, {1: 2, "apart": 1}),
        ({0: -1}, {1: 1}),
        ({}, {1: 1}),
    ],
)
def test_errors_are_those_of_the_whole_graph(mu, nu, exact):
    arcs = nx.path_graph(3000, nx.DiGraph)
    arcs.add_node("apart")
    with pytest.raises(ValueError) as whole:
        tot.transport(arcs, mu, nu, exact=exact)
    with pytest.raises(type(whole.value)) as near:
        tot.wasserstein(arcs, mu, nu, exact=exact)
    assert str(near.value) == str(whole.value)


@pytest.mark.parametrize("form", ["dicts", "sparse"])
def test_reading_takes_memory_in_proportion_to_the_entries(monkeypatch, no_whole_graph, form):
    monkeypatch.setenv("TREEOT_ENGINE", "python")
    n, count = 100_000, 50
    cycle = tot.MetricGraph.from_edges(np.column_stack([np.arange(n), (np.arange(n) + 1) % n]))
    measures = sparse.eye(count, n) if form == "sparse" else [{v: 1} for v in range(count)]
    pairs = [(0, 1), (3, 1)]
    assert list(tot.wasserstein_pairs(cycle, measures, pairs)) == [1, 2]
    tracemalloc.start()
    try:
        tot.wasserstein_pairs(cycle, measures, [])
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 8 * n  # less than one measure would take on every node
