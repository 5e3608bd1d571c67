"""Results by edge are mappings to Python, and arrays of their values to numpy."""

import sys
from collections.abc import Mapping
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import treeot_nb as tot
from treeot_nb import MetricGraph

KITE = nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)])
MU, NU = {0: 4, 1: 3}, {3: 2, 4: 5}
RESULTS = {
    "Ollivier": lambda: tot.ollivier_ricci(KITE),
    "exact": lambda: tot.lin_lu_yau(KITE, exact=True),
    "Forman": lambda: tot.forman_ricci(KITE),
    "lengths": lambda: tot.ricci_flow(KITE, iterations=2).lengths,
    "exact vertex": lambda: tot.tree_polytope(KITE, MU, NU).vertices[0],
    "float vertex": lambda: tot.tree_polytope(KITE, {0: 0.5, 1: 0.25}, {4: 0.75}).vertices[0],
}


@pytest.fixture(scope="module", params=RESULTS)
def result(request):
    return RESULTS[request.param]()


def values_of(result):
    return [result[edge] for edge in result]


def test_the_mean_curvature_of_the_karate_club():
    assert np.mean(tot.ollivier_ricci(nx.karate_club_graph())) == pytest.approx(0.0067, abs=5e-5)


def test_numpy_reads_the_values(result):
    values = values_of(result)
    assert np.asarray(result).tolist() == result.to_numpy().tolist() == values
    assert np.array([result, result]).tolist() == [values, values]
    for call in (np.mean, np.sum, np.min, np.max, np.median, np.argmin, np.sort, np.abs, np.shape):
        assert np.array_equal(call(result), call(values))
    floats = np.asarray(result, dtype=np.float32)
    assert floats.dtype == np.float32
    assert floats.tolist() == pytest.approx(values)


def test_an_array_never_changes_its_result(result):
    before = dict(result)
    np.asarray(result)[:] = 99
    assert dict(result) == before
    with pytest.raises(ValueError, match="must be a copy"):
        result.__array__(copy=False)


def test_exact_values_stay_exact():
    assert np.mean(tot.ollivier_ricci(nx.complete_graph(4), exact=True)) == Fraction(2, 3)
    huge = 2**63 + 1  # beside a small integer, numpy would make it a float
    vertex = tot.tree_polytope(nx.path_graph(3), {0: huge, 2: 1}, {1: huge + 1}).vertices[0]
    assert np.asarray(vertex).tolist() == [huge, 1]


def test_repeated_pairs_keep_their_places():
    kappa = tot.ollivier_ricci(KITE, [(0, 1), (2, 3), (0, 1)])
    assert np.asarray(kappa).tolist() == [kappa[0, 1], kappa[2, 3], kappa[0, 1]]


def test_plots_and_statistics_read_the_values(result):
    floats = [float(value) for value in values_of(result)]
    is_exact = np.asarray(result).dtype == object  # these libraries take no Fractions
    given = np.asarray(result, float) if is_exact else result
    counts, bins, _ = Figure().subplots().hist(given, bins=3)
    expected_counts, expected_bins = np.histogram(floats, bins=3)
    assert counts.tolist() == expected_counts.tolist()
    assert bins.tolist() == pytest.approx(expected_bins.tolist())
    assert stats.describe(given).mean == pytest.approx(sum(floats) / len(floats))
    assert stats.spearmanr(given, floats).statistic == pytest.approx(1)


def test_it_is_still_a_mapping(result):
    assert isinstance(result, Mapping)
    expected = dict(zip(result, values_of(result), strict=True))
    assert dict(result) == pd.Series(result).to_dict() == expected
    G = KITE.copy()
    nx.set_edge_attributes(G, result, "value")
    assert {edge: G.edges[edge]["value"] for edge in result} == expected


def test_as_an_argument_it_still_lists_its_edges(result):
    assert list(tot.ollivier_ricci(KITE, result)) == list(result)
    assert MetricGraph.from_edges(result).edges == list(result)
    with pytest.raises(ValueError, match="lengths is a mapping"):
        MetricGraph.from_edges(list(result)[::-1], result)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("labels", [range(3), "abc", [(0, 1), (0, 2), (1, 1)], [1, 2.5, 2**70]])
def test_a_frame_has_a_row_for_each_pair_with_its_labels_unchanged(labels, exact):
    a, b, c = labels
    pairs = [(b, a), (a, c), (b, a)]
    kappa = tot.ollivier_ricci(nx.path_graph(labels), pairs, alpha=0.5, exact=exact)
    frame = kappa.to_pandas()
    assert list(frame) == ["source", "target", "curvature"] and list(frame.index) == [0, 1, 2]
    rows = list(frame.itertuples(index=False, name=None))
    assert repr(rows) == repr([(u, v, kappa[u, v]) for u, v in pairs])
    assert tot.ollivier_ricci(nx.Graph()).to_pandas().shape == (0, 3)


def test_a_frame_without_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ModuleNotFoundError, match="needs pandas"):
        tot.forman_ricci(nx.path_graph(3)).to_pandas()


@pytest.mark.parametrize("default", [0, None])
def test_with_a_default_every_node_has_a_value_in_order(default):
    G = nx.empty_graph("zbya")
    G.add_edge("a", "b")
    found = tot.forman_ricci(G).by_node("sum", default=default)
    assert list(found.items()) == [("z", default), ("b", 2), ("y", default), ("a", 2)]
