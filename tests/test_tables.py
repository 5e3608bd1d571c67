"""The error bound of the tables, against the true error in exact arithmetic."""

import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from oracles import exact_flow_cost

from treeot_nb._engine.tables.labels import FAR
from treeot_nb._engine.tables.one_pair import Measures
from treeot_nb._engine.tables.pairs import Pairs, by_tables
from treeot_nb._inputs.arrays import Metric
from treeot_nb._running.batches import Schedule

ROUNDING = 2.0**-53


def exact_cost(edges, mu, nu):
    """By networkx's network simplex, in Python's integers."""
    mass_unit = math.lcm(*(mass.denominator for mass in [*mu.values(), *nu.values()]))
    length_unit = math.lcm(*(Fraction(length).denominator for _, _, length in edges))
    G = nx.Graph()
    G.add_weighted_edges_from((u, v, int(Fraction(w) * length_unit)) for u, v, w in edges)
    for v in G:
        G.nodes[v]["demand"] = int((nu.get(v, 0) - mu.get(v, 0)) * mass_unit)
    return Fraction(exact_flow_cost(G), mass_unit * length_unit)


def true_walk(weights, alpha, avoided):
    centre, *steps = weights
    steps = {v: Fraction(weights[v]) for v in steps if v != avoided}
    total = sum(steps.values())
    if not total:
        return {centre: Fraction(1)}
    return {centre: alpha} | {v: (1 - alpha) * weight / total for v, weight in steps.items()}


def float_walk(weights, alpha):
    _, *steps = weights.values()
    total = np.cumsum(steps)[-1]  # from Python 3.12 on, `sum` would make up for its rounding
    return [float(alpha), *(weight * (float(1 - alpha) / total) for weight in steps)]


def share_of_bound(edges, x, y, alpha=Fraction(0), backtracking=True):
    """The true error over its bound. x and y hold the weights of two walks, the centre first."""
    tails, heads, lengths = map(np.array, zip(*edges, strict=True))
    n = max(tails.max(), heads.max()) + 1
    metric = Metric(int(n), tails.astype(np.int32), heads.astype(np.int32), lengths.astype(float))
    nodes = np.array([*x, *y], np.int32)
    masses = np.array(float_walk(x, alpha) + float_walk(y, alpha))
    first = np.array([0, len(x), len(nodes)], np.int64)
    measures = Measures(first, nodes, masses, np.ones(2), np.full(len(nodes), FAR), backtracking)
    pair = Pairs(np.zeros(1, np.int64), np.ones(1, np.int64), np.array([FAR]), np.ones(1))
    [outcome] = by_tables(metric, measures, pair, Schedule())
    assert outcome["error"] < 1e-9

    mu = true_walk(x, alpha, None if backtracking else next(iter(y)))
    nu = true_walk(y, alpha, None if backtracking else next(iter(x)))
    error = Fraction(outcome["cost"] / outcome["total"]) - exact_cost(edges, mu, nu)
    return float(abs(error)) / outcome["error"]


@pytest.mark.parametrize("backtracking", [True, False])
def test_the_bound_holds_for_random_walks(engine, backtracking):
    for seed in range(25):
        rng = random.Random(seed)
        G = nx.connected_watts_strogatz_graph(14, 6, 0.5, seed=seed)
        orders = rng.choice([0, 3, 17])
        edges = [(u, v, rng.random() / 10 ** rng.randint(0, orders)) for u, v in G.edges]
        x, y = (
            {v: rng.random() / 10 ** rng.randint(0, orders) for v in [centre, *G[centre]]}
            for centre in rng.choice(list(G.edges))
        )
        alpha = rng.choice([Fraction(0), Fraction(1, 3), Fraction(99, 100)])
        assert share_of_bound(edges, x, y, alpha, backtracking) <= 1


def test_the_bound_is_nearly_reached_when_a_sum_loses_short_edges(engine):
    n = 500
    edges = [(v, v + 1, ROUNDING if v else 1) for v in range(n - 1)]
    assert 0.9 < share_of_bound(edges, {1: 0, 0: 1}, {n - 2: 0, n - 1: 1}) <= 1


def test_the_bound_is_nearly_reached_when_small_masses_are_dropped(engine):
    leaves = range(2, 390)
    small = 7.99 * ROUNDING  # just under two units of a table this large
    edges = [(0, 1, ROUNDING)] + [(1, leaf, 1) for leaf in leaves]
    x = {1: 0, 0: 1} | dict.fromkeys(leaves, small)
    assert 0.75 < share_of_bound(edges, x, {1: 0, 0: 1}) <= 1


def test_the_bound_covers_sums_that_lose_small_masses(engine):
    leaves = range(3, 28)
    edges = [(0, 1, 1e-30), (1, 2, 1)] + [(1, leaf, 1e-30) for leaf in leaves]
    x = {1: 0, 0: 1} | dict.fromkeys(leaves, 0.99 * ROUNDING)
    y = {1: 0, 2: 1, 3: 1}
    assert 0.1 < share_of_bound(edges, x, y) <= 1
