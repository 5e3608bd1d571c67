"""Walks beyond the neighbours, and walks given as a mapping or a matrix."""

import math
import pickle
import pickletools
import random
from decimal import Decimal, localcontext
from fractions import Fraction
from types import MappingProxyType

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from distributed import Client
from oracles import lazy_walk, pot_distance
from scipy import sparse
from scipy.linalg import expm

import treeot_nb as tot
from treeot_nb._inputs import wide_walks

HOUSE = nx.house_graph()
THIRD = Fraction(1, 3)


def random_graph(seed, directed=False):
    G, rng = nx.gnm_random_graph(11, 14, seed, directed), random.Random(seed)
    nx.set_edge_attributes(G, {edge: rng.randint(1, 5) / 10 for edge in G.edges}, "w")
    return G


def even_matrix(G):
    """In fractions. A node with no way out keeps its mass."""
    ways = [list(G[u]) or [u] for u in G]
    return np.array([[Fraction(v in way, len(way)) for v in G] for way in ways])


def multistep_matrix(G):
    step = THIRD * np.eye(len(G), dtype=int) + (1 - THIRD) * even_matrix(G)
    return step @ step @ step


def heat_matrix(G):
    return expm(1.5 * (even_matrix(G).astype(float) - np.eye(len(G))))


def ball_matrix(G):
    def tenths(u, v, attributes):
        return round(10 * attributes["w"])

    balls = [nx.single_source_dijkstra_path_length(G, u, 6, tenths) for u in G]
    return np.array([[int(v in ball) for v in G] for ball in balls])


WALKS = {
    "multistep": (tot.multistep_walk(3, idleness=THIRD), multistep_matrix),
    "heat": (tot.heat_walk(1.5), heat_matrix),
    "ball": (tot.ball_walk(0.6), ball_matrix),
}


def by_pot(G, at_x, at_y, x, y, alpha, weight="w"):
    m_x, m_y = (lazy_walk(G, v, alpha, dict(enumerate(at[v]))) for v, at in [(x, at_x), (y, at_y)])
    m_x, m_y = ({v: mass for v, mass in m.items() if mass > 1e-15} for m in (m_x, m_y))
    return 1 - pot_distance(G, m_x, m_y, weight) / nx.dijkstra_path_length(G, x, y, weight)


@pytest.mark.parametrize(
    "walk, expected",
    [
        (tot.multistep_walk(2), 1 / 6),
        (tot.multistep_walk(2, idleness=0.5), 3 / 4),
        (tot.ball_walk(1), 2 / 3),
        (tot.heat_walk(1), 1 - 1 / math.e),
        (tot.multistep_walk(0), 0),
        (tot.multistep_walk(3, idleness=1), 0),
        (tot.ball_walk(0.5), 0),
        (tot.heat_walk(0), 0),
        (tot.ball_walk(10**30), 1),
        (tot.heat_walk(1000), 1),
    ],
    ids=repr,
)
@pytest.mark.usefixtures("engine")
def test_the_house(walk, expected):
    assert tot.ollivier_ricci(HOUSE, walk=walk)[0, 1] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("name", WALKS)
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.usefixtures("engine")
def test_against_dense_matrices_and_pot(name, directed, seed):
    G, (walk, matrix) = random_graph(seed, directed), WALKS[name]
    at_x, at_y = matrix(G.reverse() if directed else G), matrix(G)
    kappa = tot.ollivier_ricci(G, alpha=0.25, weight="w", walk=walk)
    expected = {edge: by_pot(G, at_x, at_y, *edge, 0.25) for edge in G.edges}
    assert dict(kappa) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("name", ["multistep", "ball"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.usefixtures("engine")
def test_exact_walks_are_exact(name, seed):
    G, (walk, matrix) = random_graph(seed), WALKS[name]
    kappa, rows = tot.ollivier_ricci(G, weight="w", walk=walk, exact=True), matrix(G)
    for x, y in G.edges:
        moved = tot.wasserstein(G, rows[x], rows[y], weight="w", normalize=True, exact=True)
        d = tot.wasserstein(G, {x: 1}, {y: 1}, weight="w", exact=True)
        assert kappa[x, y] == 1 - moved / d and kappa.transport(x, y).cost == moved


@pytest.mark.usefixtures("engine")
def test_many_steps_stay_exact():
    kappa = tot.ollivier_ricci(nx.complete_graph(4), walk=tot.multistep_walk(60), exact=True)
    assert set(kappa.values()) == {1 - THIRD**60}


def test_heat_never_passes_for_exact():
    with pytest.raises(ValueError, match="irrational"):
        tot.lin_lu_yau(HOUSE, walk=tot.heat_walk(1), exact=True)
    points = tot.idleness_function(HOUSE, 0, 1, walk=tot.heat_walk(1))
    assert {type(number) for point in points for number in point} == {float}
    assert type(tot.ollivier_ricci(HOUSE, walk=tot.heat_walk(1)).transport(0, 1).cost) is float


def precise_heat(G, x):
    """exp(P - I) from x, up to a factor, to 60 digits."""
    term, total, P = np.array([Fraction(v == x) for v in G]), 0, even_matrix(G)
    for k in range(1, 50):
        total, term = total + term, term @ P / k
    with localcontext(prec=60):
        return {v: Decimal(m.numerator) / m.denominator for v, m in zip(G, total, strict=True)}


@pytest.mark.parametrize(
    "G, lengths",
    [
        (nx.path_graph(22), {(20, 21): 10**20}),  # a long edge, far out in the tail
        (nx.complete_graph(7), {(0, 1): Fraction(1, 10**12)}),  # two walks that nearly cancel
        (nx.lollipop_graph(6, 3), {(0, 1): 1e-14}),
    ],
)
@pytest.mark.usefixtures("engine")
def test_heat_keeps_its_precision_whatever_the_lengths(G, lengths):
    nx.set_edge_attributes(G, dict.fromkeys(G.edges, 1) | lengths, "w")
    mu, nu = precise_heat(G, 0), precise_heat(G, 1)
    moved = tot.wasserstein(G, mu, nu, weight="w", normalize=True, exact=True)
    kappa = tot.ollivier_ricci(G, [(0, 1), (2, 3)], weight="w", walk=tot.heat_walk(1))
    assert kappa[0, 1] == pytest.approx(1 - moved / G[0][1]["w"], rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("t", [Fraction(1, 100), Fraction(1), Fraction(15, 2), Fraction(60)])
def test_the_bound_on_the_tail_of_the_heat_series_is_nearly_tight(t):
    last = wide_walks._last_term(t, math.log(1e-11))
    terms = [t**k / math.factorial(k) for k in range(last + 200)]
    tail = sum(terms[last + 1 :]) / sum(terms)
    bound = math.exp(wide_walks._log_tail(t, last + 1))
    assert 0.98 * bound < tail < bound <= 1e-11


def test_the_cut_of_the_heat_series_stays_within_its_bound(monkeypatch):
    """On the path 0 -> 1 -> 2 -> 3, the series is cut just before it would take the long arc."""
    monkeypatch.setattr(wide_walks, "_HEAT_PRECISION", 100)
    long, t = 1000, 0.00223
    D = tot.MetricGraph.from_edges([(0, 1), (1, 2), (2, 3)], [1, 1, long], directed=True)
    one_step, two_steps = -math.expm1(-t), 1 - math.exp(-t) * (1 + t)  # or more
    true = -one_step - long * two_steps
    error = abs(tot.ollivier_ricci(D, [(0, 1)], walk=tot.heat_walk(t))[0, 1] - true)
    bound = 2 / 100
    assert 0.99 * bound / (2 * 4) < error < bound  # one walk of two is cut, and n is 4


@pytest.mark.parametrize("unit", [1, 0.1, Fraction(1, 7), 10**400], ids=lambda unit: str(unit)[:4])
@pytest.mark.usefixtures("engine")
def test_a_ball_has_its_rim_and_crosses_free_edges(unit):
    lengths = [unit, 2 * unit, 0, unit, 9 * unit]
    G = tot.MetricGraph.from_edges([(v, v + 1) for v in range(5)], lengths)
    walk = tot.ball_walk(0.3 if unit == 0.1 else 3 * unit)
    plan = tot.ollivier_ricci(G, [(0, 5)], walk=walk, exact=True).transport(0, 5).plan()
    assert plan == {(v, 5): Fraction(1, 4) for v in range(4)}


@pytest.mark.parametrize("name", WALKS)
@pytest.mark.usefixtures("engine")
def test_transports_corners_and_pickles(name):
    G, (walk, _) = random_graph(0), WALKS[name]
    x, y = edge = next(iter(G.edges))
    stored = pickle.dumps(tot.ollivier_ricci(G, weight="w", walk=walk))
    assert not any("walks" in str(text) for _, text, _ in pickletools.genops(stored))
    kappa = pickle.loads(stored)
    behind, d = kappa.transport(x, y), nx.dijkstra_path_length(G, x, y, "w")
    assert behind.verify() and 1 - behind.cost / d == pytest.approx(kappa[edge])
    alphas, values = np.array(tot.idleness_function(G, x, y, weight="w", walk=walk), float).T
    for alpha in (0, 0.1, 0.3, 0.8):
        found = tot.ollivier_ricci(G, [edge], alpha=alpha, weight="w", walk=walk)[edge]
        assert found == pytest.approx(np.interp(alpha, alphas, values), abs=1e-9)


@pytest.mark.parametrize("name", WALKS)
@pytest.mark.parametrize("surgery", [None, 1.5])
@pytest.mark.usefixtures("engine")
def test_ricci_flow_keeps_the_walks_that_it_began_with(name, surgery):
    G, (walk, matrix) = random_graph(1), WALKS[name]
    flow, expected = (
        tot.ricci_flow(G, iterations=3, weight="w", walk=given, surgery=surgery)
        for given in (walk, matrix(G))
    )
    assert dict(flow.lengths) == pytest.approx(dict(expected.lengths), rel=1e-7)
    assert tot.ricci_communities(nx.empty_graph(1), walk=walk) == [{0}]


def test_on_a_cluster():
    G, loopback = random_graph(2), {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with Client(n_workers=1, processes=False, protocol="tcp", **loopback) as client:
        for walk, _ in WALKS.values():
            there = tot.ollivier_ricci(G, weight="w", walk=walk, client=client)
            assert there == tot.ollivier_ricci(G, weight="w", walk=walk)


@pytest.mark.parametrize("walk", [tot.multistep_walk(2), tot.heat_walk(1), tot.ball_walk(3)])
def test_only_what_is_needed_counts_towards_the_limit(walk, monkeypatch):
    monkeypatch.setattr(wide_walks, "_MOST_ENTRIES", 200)
    ring = nx.cycle_graph(2000)
    assert tot.ollivier_ricci(ring, [(0, 1)], walk=walk)[0, 1] == pytest.approx(0, abs=1e-9)
    with pytest.raises(ValueError, match="fewer pairs"):
        tot.ollivier_ricci(ring, walk=walk)


def as_mapping(rows, labels):
    return {u: dict(zip(labels, row, strict=True)) for u, row in zip(labels, rows, strict=True)}


def with_repeats(rows):
    entries = sparse.coo_array(rows)
    ends = np.tile(entries.row, 2), np.tile(entries.col, 2)
    return sparse.coo_array((np.r_[entries.data + 1, -np.ones_like(entries.data)], ends))


@pytest.mark.parametrize(
    "form",
    [
        np.asarray,
        np.ndarray.tolist,
        sparse.csr_array,
        sparse.csc_matrix,
        sparse.dok_array,
        with_repeats,
        lambda rows: rows * THIRD,
        lambda rows: as_mapping(rows, "edcba"),
        lambda rows: MappingProxyType(as_mapping(rows, "edcba")),
    ],
)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.usefixtures("engine")
def test_mappings_and_matrices_are_taken_as_given(form, kind):
    G = nx.cycle_graph("edcba", kind)
    rows = np.random.default_rng(0).integers(0, 4, (5, 5))
    expected = tot.lin_lu_yau(G, walk=lambda G, x: as_mapping(rows, G)[x], exact=True)
    assert tot.lin_lu_yau(G, walk=form(rows), exact=True) == expected
    numbered, kappa = nx.cycle_graph(5, kind), tot.ollivier_ricci(G, walk=form(rows))
    assert kappa["e", "d"] == pytest.approx(by_pot(numbered, rows, rows, 0, 1, 0, None))


def test_a_hashable_walk_names_an_attribute():
    G, name = nx.Graph([(0, 1)]), ((1, 0), (0, 1))
    G[0][1][name] = 1
    assert tot.ollivier_ricci(G, alpha=0.5, walk=name)[0, 1] == 1
    assert tot.ollivier_ricci(G, alpha=0.5, walk=list(name))[0, 1] == 0


@pytest.mark.parametrize(
    "walk, message",
    [
        (np.ones((3, 3)), r"shape \(3, 3\), but the graph has 4 nodes"),
        (np.ones((4, 4)), "from 0 at 2 lies in another component"),
        (-sparse.eye(4), "from 0 at 0 is -1"),
        (np.full((4, 4), np.nan), "from 0 at 0 is nan"),
        (np.full((4, 4), "a"), "not a real number"),
        (np.zeros((4, 4)), "from 0 has no mass"),
        (pd.DataFrame(np.eye(4)), "to_dict"),
        ({0: {1: 1}}, "from 1 has no mass"),
        ({0: {1: 1}, 1: {7: 1}}, "the walk from 1 names 7"),
        ({0: [1], 1: [0]}, "from 0 must be a mapping"),
        ({1, 2}, "a function, a mapping or a matrix"),
        (tot.heat_walk, "so call it"),
    ],
)
def test_bad_walks(walk, message):
    with pytest.raises((TypeError, ValueError), match=message):
        tot.ollivier_ricci(nx.Graph([(0, 1), (2, 3)]), [(0, 1)], walk=walk)


@pytest.mark.parametrize(
    "make, arguments, message",
    [
        (tot.multistep_walk, [1.5], "steps must be a whole number"),
        (tot.multistep_walk, [10**9], "the limit is 1,000"),
        (tot.multistep_walk, [2, 2], "idleness is 2"),
        (tot.heat_walk, [-1], "t is -1"),
        (tot.heat_walk, [1e9], "the limit is 1,000"),
        (tot.ball_walk, [math.nan], "radius is nan"),
    ],
)
def test_bad_options(make, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make(*arguments)
