"""The error bound of a float transport, against the true error in exact arithmetic."""

import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from oracles import exact_flow_cost

from treeot_nb._engine.whole.floats import FloatSolver, scaled_lengths
from treeot_nb._engine.whole.rounding import audit, new_rounded, round_excess
from treeot_nb._engine.whole.solve import COLD, solve_into
from treeot_nb._inputs.arrays import Metric


def trimmed(excess):
    supply, demand = (sum(max(sign * x, 0) for x in excess) for sign in (1, -1))
    return [x and x * min(supply, demand) / (supply if x > 0 else demand) for x in excess]


def true_optimum(edges, excess, directed):
    """By networkx's simplex method, which is exact on Python's integers."""
    excess = trimmed(excess)
    mass_unit = math.lcm(*(x.denominator for x in excess))
    length_unit = math.lcm(*(Fraction(length).denominator for *_, length in edges))
    G = nx.DiGraph() if directed else nx.Graph()
    G.add_weighted_edges_from((u, v, int(Fraction(x) * length_unit)) for u, v, x in edges)
    nx.set_node_attributes(G, {v: int(-x * mass_unit) for v, x in enumerate(excess)}, "demand")
    return Fraction(exact_flow_cost(G), mass_unit * length_unit)


def share_of_the_bound(edges, excess, mistakes, directed=False):
    """The true error over the audit's bound, if the truth is `excess + mistakes`."""
    tails, heads, lengths = zip(*edges, strict=True)
    ends = np.array([tails, heads], np.int32)
    metric = Metric(len(excess), *ends, np.array(lengths, float), directed)
    scaled, stop = scaled_lengths(metric), np.zeros(1, bool)
    solver = FloatSolver(metric, scaled, stop)
    given = solver._with_reservoir(np.array(excess, float), np.abs(np.array(mistakes, float)))
    scale = round_excess.form_for(0)(*given, solver.component, False, solver.rounded)
    solve_into(scaled.network, solver.space, solver.rounded.excess, COLD, stop, 0)
    found = audit.form_for(0)(
        solver.space.forest, scaled.true, solver.rounded.error, solver.subtree_error
    )
    truth = [Fraction(x) + Fraction(y) for x, y in zip(excess, mistakes, strict=True)]
    optimum = true_optimum(edges, truth, directed) * Fraction(scale) * Fraction(scaled.scale)
    last_digits = optimum / 10**15  # of the sum itself, for which the tolerance leaves room
    error = abs(optimum - Fraction(found.cost)) - last_digits
    return float(error) / (found.gap + found.cost_error) if error > 0 else 0


@pytest.mark.parametrize("directed", [False, True])
def test_the_bound_holds(engine, directed):
    shares = []
    for seed in range(40):
        rng = random.Random(seed)
        n = rng.randint(3, 9)
        G = nx.compose(
            nx.gnp_random_graph(n, 0.3, seed, directed),
            nx.cycle_graph(n, nx.DiGraph if directed else nx.Graph),
        )
        huge = rng.choice([1, 2.0**52])  # which leaves few bits for the other lengths
        edges = [(u, v, rng.random()) for u, v in G.edges] + [(0, n, huge), (n, 1, huge)]
        excess = [1, -1, *(rng.choice([0, 1e-4, 1]) * rng.uniform(-1, 1) for _ in range(n - 2)), 0]
        mistakes = [*(rng.choice([0, -1e-3, 1e-3]) for _ in range(n)), 0]
        shares.append(share_of_the_bound(edges, excess, mistakes, directed))
    assert 0.05 < max(shares) <= 1


ALMOST = 1 + 255 / 256  # beside an edge of 2**59 it is rounded down to 1
TIGHT = {
    "lengths": (
        [(0, 1, ALMOST), (1, 3, ALMOST), (0, 2, 1), (2, 3, 1), (3, 4, 2.0**59)],
        [1, 0, 0, -1, 0],
        [0] * 5,
    ),
    "a sink that is too large": ([(0, 1, 3), (1, 2, 5)], [0.5, 0.5, -1], [0, 0, 1e-3]),
    "a mass that rounds to nothing": (
        [(0, 1, 0), (1, 2, 1), (2, 3, 1)],
        [-1, 1, 0, 2.0**-61],
        [0] * 4,
    ),
}


@pytest.mark.parametrize("case", TIGHT)
def test_the_bound_is_nearly_reached(engine, case):
    assert 0.99 < share_of_the_bound(*TIGHT[case]) <= 1 + 1e-12


def test_on_arcs_a_third_of_the_bound_is_reached(engine):
    """A source that we missed lies behind a long arc. Each side's share pays the toll too."""
    edges = [(0, 1, 2.0**-20), (2, 0, 1)]
    assert 0.33 < share_of_the_bound(edges, [1, -1, 0], [0, 0, 1e-3], directed=True) <= 1


def test_a_great_penalty_is_charged_only_for_the_error_of_the_masses():
    """The edge to the reservoir carries an error of 2e-16, which costs 2e-10 of the answer."""
    metric = Metric(2, np.array([0], np.int32), np.array([1], np.int32), np.ones(1))
    solver = FloatSolver(metric, scaled_lengths(metric, 10**6), np.zeros(1, bool), 10**6)
    assert solver.solve(np.array([1.0, -1.0]), np.full(2, 1e-16), COLD).cost == 1
    assert solver.solve(np.array([1.0, -1.0]), np.full(2, 3e-16), COLD) is None


def test_many_tiny_masses_count_in_the_trim(engine):
    """Each rounds to nothing, but together they make their side the heavy one."""
    excess = np.array([0.5, -0.25, -0.25, *[0.4 * 2.0**-59] * 2000])
    rounded = new_rounded(len(excess), 1)
    given = excess, np.zeros(len(excess)), np.zeros(len(excess), np.int32)
    scale = Fraction(round_excess.form_for(0)(*given, False, rounded))
    truth = trimmed([Fraction(x) * scale for x in excess])
    found = zip(truth, rounded.excess.tolist(), *rounded.error, strict=True)
    for true, whole, known, bound in found:
        assert abs(true - whole - Fraction(known)) <= bound + 1e-9
