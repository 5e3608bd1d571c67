"""Plans, flows and potentials."""

import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from oracles import highs_distance, pot_distance
from scipy.optimize import linprog

import treeot_nb as tot
from treeot_nb import flows

PATH = nx.path_graph(3)


def random_graph(rng):
    G = nx.connected_watts_strogatz_graph(rng.randint(5, 9), 4, 0.5, seed=rng)
    nx.set_edge_attributes(G, {e: rng.choice([0, 1, 1, 2, Fraction(7, 3)]) for e in G.edges}, "w")
    return G


def random_masses(rng, pairs):
    return {pair: Fraction(rng.randint(0, 6), 4) for pair in rng.sample(pairs, 8)}


def net(G, shipments):
    return {v: sum(mass * ((x == v) - (y == v)) for (x, y), mass in shipments.items()) for v in G}


@pytest.mark.parametrize("seed", range(30))
def test_a_plan_becomes_a_flow_of_the_same_cost(seed):
    rng = random.Random(seed)
    G = random_graph(rng)
    plan = random_masses(rng, [(x, y) for x in G for y in G])
    d = nx.floyd_warshall(G, weight="w")
    cost = sum(mass * d[x][y] for (x, y), mass in plan.items())
    flow = flows.plan_to_flow(G, plan, weight="w")
    assert flows.plan_cost(G, plan, weight="w") == flows.flow_cost(G, flow, weight="w") == cost
    assert flows.net_outflow(G, flow) == net(G, plan)
    assert all(mass > 0 for mass in flow.values())


@pytest.mark.parametrize("seed", range(30))
def test_a_flow_with_cycles_becomes_a_plan_that_costs_no_more(seed):
    rng = random.Random(seed)
    G = random_graph(rng)
    flow = random_masses(rng, flows.arcs(G))
    plan = flows.flow_to_plan(G, flow)
    assert net(G, plan) == net(G, flow)
    assert not {x for x, _ in plan} & {y for _, y in plan}
    assert flows.plan_cost(G, plan, weight="w") <= flows.flow_cost(G, flow, weight="w")


@pytest.mark.parametrize("seed", range(10))
def test_the_incidence_matrix_gives_the_program_that_pot_solves(seed):
    rng = random.Random(seed)
    G = random_graph(rng)
    mu = [rng.randint(1, 5) for _ in G]
    nu = rng.sample(mu, len(mu))
    lengths = [float(G.edges[arc]["w"]) for arc in flows.arcs(G)]
    solution = linprog(lengths, A_eq=flows.incidence_matrix(G), b_eq=np.subtract(mu, nu))
    expected = pot_distance(G, dict(enumerate(mu)), dict(enumerate(nu)), "w")
    assert solution.fun == pytest.approx(expected)


def test_columns_of_the_incidence_matrix_follow_the_arcs():
    G = nx.MultiGraph([("a", 1), (1, "a"), (1, 1), (1, (2, 3))])
    assert flows.arcs(G) == [("a", 1), (1, "a"), (1, (2, 3)), ((2, 3), 1)]
    expected = [[1, -1, 0, 0], [-1, 1, 1, -1], [0, 0, -1, 1]]
    assert flows.incidence_matrix(G).toarray().tolist() == expected
    assert flows.incidence_matrix(nx.empty_graph(1)).shape == (1, 0)


@pytest.mark.parametrize("seed", range(10))
def test_distances_from_a_node_bound_the_cost_from_below(seed):
    G = random_graph(random.Random(seed))
    mu, nu = {0: 2, 1: 1}, {3: 1, 4: 2}
    distance = highs_distance(G, mu, nu, "w")
    for v in G:
        prices = nx.single_source_dijkstra_path_length(G, v, weight="w")
        assert flows.lower_bound(G, prices, mu, nu, weight="w") <= distance + 1e-9
        tight = flows.lower_bound(G, prices, mu, {v: 3}, weight="w")
        assert float(tight) == pytest.approx(highs_distance(G, mu, {v: 3}, "w"))


@pytest.mark.parametrize("mass", [3, Fraction(1, 3), 0.1, 10**400])
def test_answers_keep_the_kind_of_number(mass):
    answers = [
        flows.flow_cost(PATH, {(0, 1): mass}),
        flows.plan_cost(PATH, {(0, 1): mass}),
        flows.net_outflow(PATH, {(0, 1): mass})[0],
        flows.plan_to_flow(PATH, {(0, 2): mass})[1, 2],
        flows.flow_to_plan(PATH, {(0, 1): mass})[0, 1],
        flows.lower_bound(PATH, {0: 0, 1: -1, 2: -1}, {0: mass}, {2: mass}),
    ]
    assert [(type(answer), answer) for answer in answers] == [(type(mass), mass)] * 6


def test_mixed_labels_and_prepared_graphs():
    a, b, c = np.int64(1), (1, 2), "x"
    for G in nx.path_graph([a, b, c]), tot.MetricGraph.from_networkx(nx.path_graph([a, b, c])):
        assert flows.flow_to_plan(G, flows.plan_to_flow(G, {(a, c): 2})) == {(a, c): 2}
        assert flows.plan_cost(G, {(a, b): 2}) == 2


def test_nothing_to_move():
    assert flows.flow_to_plan(PATH, {}) == flows.flow_to_plan(PATH, {(0, 1): 1, (1, 0): 1}) == {}
    assert flows.plan_to_flow(PATH, {(1, 1): 4}) == {}
    assert flows.plan_cost(nx.empty_graph(2), {(0, 1): 0}) == 0


def test_rounding_is_forgiven_only_in_floats():
    G = nx.Graph([(0, 1, {"w": 0.3})])
    bound = flows.lower_bound(G, {0: 0.1 + 0.2, 1: 0}, {0: 1}, {1: 1}, weight="w")
    assert bound == pytest.approx(0.3)
    for too_much in 1 + Fraction(1, 10**30), 1 + 1e-12:
        with pytest.raises(ValueError, match=r"not 1-Lipschitz.*\(0, 1\)"):
            flows.lower_bound(G, {0: too_much, 1: 0}, {0: 1}, {1: 1})


@pytest.mark.parametrize(
    ("flow", "error", "message"),
    [
        ({(0, 2): 1}, ValueError, r"\(0, 2\), which is not an edge"),
        ({(0, 9): 1}, ValueError, "9, which is not a node"),
        ({(0, 1): -1}, ValueError, r"\(0, 1\) is -1"),
        ({(0, 1): float("nan")}, ValueError, "finite"),
        ({(0, 1): "1"}, TypeError, "not a real number"),
        ({0: 1}, TypeError, "pairs"),
        ([(0, 1)], TypeError, "must map"),
    ],
)
@pytest.mark.parametrize("function", [flows.flow_cost, flows.net_outflow, flows.flow_to_plan])
def test_bad_flows(function, flow, error, message):
    with pytest.raises(error, match=message):
        function(PATH, flow)


@pytest.mark.parametrize("function", [flows.plan_cost, flows.plan_to_flow])
def test_a_plan_cannot_jump_between_components(function):
    with pytest.raises(ValueError, match="from 0 to 1, but no path"):
        function(nx.empty_graph(2), {(0, 1): 1})


@pytest.mark.parametrize(
    ("potential", "error", "message"),
    [
        ({0: 0, 1: 0}, ValueError, "at 2 is missing"),
        ({0: 0, 1: 0, 2: -float("inf")}, ValueError, "finite"),
        ({0: 0, 1: 0, 2: "0"}, TypeError, "not a real number"),
        (None, TypeError, "must map"),
    ],
)
def test_bad_potentials(potential, error, message):
    with pytest.raises(error, match=message):
        flows.lower_bound(PATH, potential, {0: 1}, {2: 1})
