"""The readable descent, against HiGHS, POT and brute force."""

import copy
import json
import os
import random
import subprocess
import sys
from fractions import Fraction
from itertools import accumulate, pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from instances import connected_graph, scatter, with_lengths
from IPython.lib.pretty import pretty
from oracles import highs_distance, pot_distance

import treeot_nb as tot
from treeot_nb.descent import fundamental_cycle, median_exchange, repaired_descent
from treeot_nb.embedding import breadth_first_tree, cost_of_tree
from treeot_nb.flows import bill, excess_of, too_steep

EXACT_LENGTHS = ["hops", "tied", "zeros", "fractions"]
HOUSE = tot.examples.house()
STUCK = [(0, 3), (1, 2), (2, 3), (3, 4)]


def assert_certified(G, mu, nu, descent):
    price = descent.potential
    assert descent.optimal
    assert all(abs(price[u] - price[v]) <= length for u, v, length in G.edges(data="w"))
    assert sum(price[v] * (mu.get(v, 0) - nu.get(v, 0)) for v in G) == descent.cost
    assert all(len(S - T) == len(T - S) == 1 for S, T in pairwise(descent.trees))
    assert descent.costs == sorted(descent.costs, reverse=True)


@pytest.mark.parametrize("kind", EXACT_LENGTHS)
@pytest.mark.parametrize("grains", [1, 3, 40])
def test_agrees_with_highs_and_pot(kind, grains):
    for seed in range(12):
        rng = random.Random(seed)
        G = nx.connected_watts_strogatz_graph(rng.randint(6, 18), 4, 0.4, seed=rng)
        G = with_lengths(G, kind, rng)
        mu, nu = scatter(G, grains, rng), scatter(G, grains, rng)
        start = nx.random_spanning_tree(G, seed=seed) if seed % 4 == 0 else nx.dfs_tree(G, seed % 6)
        descent = tot.steepest_descent(G, mu, nu, start=start, weight="w")
        assert float(descent.cost) == pytest.approx(highs_distance(G, mu, nu, "w"))
        assert float(descent.cost) == pytest.approx(pot_distance(G, mu, nu, "w"))
        assert_certified(G, mu, nu, descent)
        assert tot.steepest_descent(G, mu, nu, weight="w").cost == descent.cost


@pytest.mark.parametrize("kind", EXACT_LENGTHS)
def test_both_rules_from_every_tree_of_every_small_graph(kind):
    rng = random.Random(kind)
    for G in filter(nx.is_connected, nx.graph_atlas_g()[3:53]):
        G, grains = with_lengths(G, kind, rng), rng.choice([1, 1, 2, 5])
        mu, nu = scatter(G, grains, rng), scatter(G, grains, rng)
        cost = {T: tot.tree_cost(G, T, mu, nu, weight="w") for T in tot.spanning_trees(G)}
        nearby = {T: min(cost[S] for S in cost if len(S - T) <= 1) for T in cost}
        least = min(cost.values())
        assert float(least) == pytest.approx(highs_distance(G, mu, nu, "w"))
        for T in cost:
            repaired = tot.steepest_descent(G, mu, nu, start=T, weight="w")
            printed = tot.steepest_descent(G, mu, nu, start=T, weight="w", cross_plateaus=False)
            for descent in repaired, printed:
                assert descent.trees[0] == T
                assert descent.costs == [cost[S] for S in descent.trees]
                assert [*descent.costs[1:], descent.cost] == [nearby[S] for S in descent.trees]
            assert repaired.cost == least
            assert_certified(G, mu, nu, repaired)
            assert len(set(printed.costs)) == len(printed.costs)
            assert printed.optimal == (printed.cost == least)
            if printed.optimal:
                assert_certified(G, mu, nu, printed)


def whole_algorithm():
    """The listing in chapter 5, with nothing but the imports that the text names."""
    chapter = json.loads((Path(__file__).parents[1] / "nbs/05_descent.ipynb").read_text("utf-8"))
    names = {"nx": nx, "Fraction": Fraction, "accumulate": accumulate, "pairwise": pairwise}
    for cell in chapter["cells"]:
        if "listing" in cell["metadata"].get("tags", []):
            exec("".join(cell["source"]), names)
    return names["cheapest_tree"]


@pytest.mark.parametrize("kind", ["hops", "tied", "zeros"])
def test_the_listing_and_the_plain_functions_agree_with_highs(kind):
    rng, cheapest_tree = random.Random(kind), whole_algorithm()
    for _ in range(25):
        G, grains = with_lengths(connected_graph(rng, 12), kind, rng), rng.choice([1, 2, 30])
        nx.set_edge_attributes(G, nx.get_edge_attributes(G, "w"), "length")
        mu, nu = ({v: x * grains for v, x in scatter(G, grains, rng).items()} for _ in range(2))
        W, excess = round(highs_distance(G, mu, nu, "w")), excess_of(G, mu, nu)
        cost, T, price = cheapest_tree(G, mu, nu)
        assert cost == cost_of_tree(G, T.edges, excess) == W and not too_steep(G, price)
        trees, price = repaired_descent(G, breadth_first_tree(G), excess)
        assert bill(price, excess) == cost_of_tree(G, trees[-1], excess) == W
        assert not too_steep(G, price)


def test_the_printed_rule_sticks_on_the_house_and_says_so():
    G, mu, nu, _ = HOUSE
    printed = tot.steepest_descent(G, mu, nu, start=STUCK, cross_plateaus=False)
    assert (printed.costs, printed.optimal, printed.potential) == ([3], False, None)
    assert repr(printed) == "<Descent: cost 3 to 3 in 0 steps, stuck above the optimum>"
    repaired = tot.steepest_descent(G, mu, nu, start=STUCK)
    assert repr(repaired) == "<Descent: cost 3 to 2 in 2 steps (1 level), optimal>"


@pytest.mark.parametrize("kind", EXACT_LENGTHS)
def test_the_median_exchange_is_the_best_on_its_cycle(kind):
    rng = random.Random(kind)
    G = with_lengths(nx.petersen_graph(), kind, rng)
    trees = list(tot.spanning_trees(G))
    for T in rng.sample(trees, 25):
        mu, nu = scatter(G, 6, rng), scatter(G, 6, rng)
        edge = rng.choice([edge for edge in G.edges if edge not in T])
        within = T | {edge}
        cost = {S: tot.tree_cost(G, S, mu, nu, weight="w") for S in trees if within >= S}
        given = edge[:: rng.choice([1, -1])]
        best = median_exchange(G, T, given, mu, nu, weight="w")
        assert cost[best] == min(cost.values())
        assert best == T or cost[best] < cost[T]

        cycle = fundamental_cycle(G, T, given)
        assert cycle[0] == given and len(cycle) == len(cost)
        assert all(a[1] == b[0] for a, b in pairwise([*cycle, given]))
        assert all(arc in T or arc[::-1] in T for arc in cycle[1:])


@pytest.mark.parametrize("scale", [1e-200, 1e-6, 1.0, 1e6, 1e200])
def test_floats_at_any_scale(scale):
    rng = np.random.default_rng(0)
    G = nx.petersen_graph()
    nx.set_edge_attributes(G, dict(zip(G.edges, rng.random(15), strict=True)), "w")
    mu, nu = rng.dirichlet(np.ones(10), size=2)
    expected = highs_distance(G, dict(enumerate(mu)), dict(enumerate(nu)), "w")
    G.add_edge(0, 2, w=1e32)
    descent = tot.steepest_descent(G, mu * scale, nu * scale, weight="w")
    assert type(descent.cost) is float and descent.optimal
    assert descent.cost / scale == pytest.approx(expected, rel=1e-9)


def test_a_float_certificate_survives_a_far_away_first_node():
    G = nx.Graph([("far", 0, {"w": 1e32}), (0, 1, {"w": 0.25})])
    descent = tot.steepest_descent(G, {0: 1}, {1: 1}, weight="w")
    assert descent.potential[0] - descent.potential[1] == descent.cost == 0.25


def test_huge_numbers_stay_exact_and_print_briefly():
    G, _, _, _ = HOUSE
    mass = Fraction(10**5000 + 1, 3)
    descent = tot.steepest_descent(G, {1: mass}, {4: mass}, start=STUCK)
    assert descent.costs == [3 * mass, 3 * mass, 2 * mass]
    assert repr(descent) == pretty(descent) and len(repr(descent)) < 100


def test_mixed_labels_in_a_disconnected_multigraph():
    labels = [np.int64(7), (1, 2), "a", frozenset({1}), 2.5]
    G = nx.MultiGraph(nx.cycle_graph(labels))
    G.add_edges_from([("a", "a"), ("a", (1, 2)), ("x", "y"), ("y", "z"), ("z", "x")])
    G.add_node("alone")
    before = copy.deepcopy(G)
    mu, nu = {"a": 1, "y": 2, "alone": 1}, {labels[3]: 1, "z": 2, "alone": 1}
    for start in tot.spanning_trees(G):
        descent = tot.steepest_descent(G, mu, nu, start=start)
        assert (descent.cost, descent.optimal, len(descent.trees[-1])) == (3, True, 6)
    assert nx.utils.graphs_equal(G, before)


@pytest.mark.parametrize(
    ("G", "mu"),
    [(nx.Graph(), {}), (nx.empty_graph(1), [1]), (nx.empty_graph(3), [1, 0, 2]), (HOUSE.G, {2: 1})],
)
@pytest.mark.parametrize("cross_plateaus", [True, False])
def test_nothing_to_move_takes_no_steps(G, mu, cross_plateaus):
    descent = tot.steepest_descent(G, mu, mu, cross_plateaus=cross_plateaus)
    assert (descent.costs, descent.optimal) == ([0], True)


def test_a_prepared_graph_brings_its_lengths():
    G = tot.MetricGraph.from_edges([(1, 0), (2, 1), (2, 0)], lengths=[10, 1, 1])
    assert tot.steepest_descent(G, {0: 1}, {1: 1}).costs == [10, 2]


def test_a_path_of_100_000_nodes_with_one_shortcut():
    G = nx.path_graph(100_000)
    start = list(G.edges)
    G.add_edge(0, 99_999)
    descent = tot.steepest_descent(G, {0: 1}, {99_999: 1}, start=start)
    assert (descent.costs, descent.optimal) == ([99_999, 1], True)
    assert len(pretty(descent)) < 80


def test_results_do_not_depend_on_the_hash_seed():
    script = """
import networkx as nx, treeot_nb as tot
G = nx.relabel_nodes(nx.complete_bipartite_graph(3, 3), str)
for T in tot.spanning_trees(G):
    descent = tot.steepest_descent(G, {"0": 1}, {"1": 1}, start=T)
    print(descent.trees, descent.potential, tot.canonical_embedding(G, T, {"0": 1}, {"1": 1}))
"""
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script], env={**os.environ, "PYTHONHASHSEED": seed}, text=True
        )
        for seed in "12"
    )
    assert first == second and first.count("\n") == 81


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"G": nx.DiGraph(HOUSE.G)}, ValueError, "to_undirected"),
        ({"G": nx.empty_graph(5)}, ValueError, "component"),
        ({"nu": {4: 2}}, ValueError, "1 but nu has 2"),
        ({"mu": {9: 1}}, ValueError, "9, which is not a node"),
        ({"mu": {0: 2, 1: -1}}, ValueError, "negative"),
        ({"weight": "w"}, ValueError, r"edge \(0, 1\) is missing"),
        ({"start": STUCK[1:]}, ValueError, "start does not span"),
        ({"start": HOUSE.G}, ValueError, "start is not a tree"),
        ({"start": 3}, TypeError, "start must be"),
    ],
)
def test_bad_input(change, error, message):
    with pytest.raises(error, match=message):
        tot.steepest_descent(**{"G": HOUSE.G, "mu": HOUSE.mu, "nu": HOUSE.nu, **change})


@pytest.mark.parametrize(("edge", "message"), [((3, 0), "already in"), ((1, 4), "not an edge")])
def test_bad_entering_edges(edge, message):
    with pytest.raises(ValueError, match=message):
        fundamental_cycle(HOUSE.G, STUCK, edge)
    with pytest.raises(ValueError, match=message):
        median_exchange(HOUSE.G, STUCK, edge, HOUSE.mu, HOUSE.nu)
