"""The solver without a table, alone: its values, and its bounds on their error."""

import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from instances import connected_graph
from test_backtracking import CASES, THIRD, Case, oracle

import treeot_nb as tot
from treeot_nb._engine import routes
from treeot_nb._engine.request import ROUNDED_TOTAL, from_floats

pytestmark = pytest.mark.filterwarnings("ignore:the curvature of")


@pytest.fixture(autouse=True)
def no_other_solver(monkeypatch):
    for route in ("by_bitsets", "on_the_whole_graph", "with_tables"):
        monkeypatch.setattr(routes, route, lambda *arguments: None)


@pytest.mark.usefixtures("engine")
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(
    "name",
    [
        "hops, star",
        "hops, only step is across",
        "lengths, floats",
        "lengths, one step has nearly all the weight",
        "wide, mapping",
        "arcs, lengths, out",
    ],
)
def test_without_backtracking(name, exact):
    case = CASES[name]
    found = tot.ollivier_ricci(
        case.G, case.pairs, alpha=THIRD, backtracking=False, exact=exact, **case.options
    )
    expected = {pair: oracle(case, *pair, THIRD) for pair in found}
    assert dict(found) == (expected if exact else pytest.approx(expected, rel=1e-9, abs=1e-9))


@pytest.mark.parametrize("strength", [2, 0.3])
def test_a_hub_without_backtracking_stays_in_machine_numbers(monkeypatch, strength):
    monkeypatch.setattr(routes, "in_large_integers", None)
    star = nx.star_graph(300)
    nx.set_edge_attributes(star, strength, "s")
    found = tot.ollivier_ricci(star, alpha=0.5, walk="s", backtracking=False)
    assert found.to_numpy() == pytest.approx(np.full(300, -0.5))


def shares_of_the_bound(monkeypatch, G, pairs, alpha, backtracking=True):
    """For each try in floats, the true error as a share of its bound."""
    tries = []

    def record(outcomes, request):
        tries.extend(zip(request.xs, request.ys, outcomes, strict=True))
        return from_floats(outcomes, request)

    monkeypatch.setattr(routes, "from_floats", record)
    options = {"weight": "length", "walk": "strength", "backtracking": backtracking}
    tot.ollivier_ricci(G, pairs, alpha=alpha, **options)
    in_fractions = G.copy()
    for _, _, data in in_fractions.edges(data=True):
        data.update({name: Fraction(value) for name, value in data.items()})
    nodes, shares = list(G), []
    for x, y, outcome in tries:
        if outcome["error"] == np.inf:
            continue
        x, y = nodes[x], nodes[y]
        distance = nx.dijkstra_path_length(in_fractions, x, y, "length")
        cost = distance * (1 - exact_curvature(in_fractions, x, y, alpha, backtracking))
        error = abs(Fraction(outcome["cost"] / outcome["total"]) - cost)
        error += abs(Fraction(outcome["distance"]) - distance)
        shares.append(error / Fraction(outcome["error"]))
    return shares


def exact_curvature(G, x, y, alpha, backtracking):
    if backtracking:  # the oracle leaves out the other end, so give it a twin of each end
        walks = {v: {w: G[v][w]["strength"] for w in G[v]} for v in (x, y)}
        G = G.copy()
        for v, other in ((x, y), (y, x)):
            G.add_edge(other, ("twin", other), length=0)
            walks[v][("twin", other)] = walks[v].pop(other, 0)
        return oracle(Case(G, {"weight": "length", "walk": walks}), x, y, alpha)
    return oracle(Case(G, {"weight": "length", "walk": "strength"}), x, y, alpha)


@pytest.mark.parametrize("backtracking", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_the_error_is_within_its_bound(monkeypatch, seed, backtracking):
    rng = random.Random(seed)
    G = connected_graph(rng, 9)
    G.add_edges_from((rng.choice(list(G)), ("leaf", i)) for i in range(2))
    for _, _, data in G.edges(data=True):
        data["length"] = 10 ** rng.uniform(0, [1, 12][seed % 2])
        data["strength"] = 10 ** rng.uniform([-1, -20][seed // 2 % 2], 0)
    shares = shares_of_the_bound(monkeypatch, G, None, [0, THIRD][seed // 4], backtracking)
    assert shares and max(shares) <= 1


def test_a_far_atom_that_rounds_to_nothing_comes_near_the_bound(monkeypatch):
    G = nx.Graph()
    G.add_edge("x", "y", length=1.0, strength=1.0)
    G.add_edge("y", "far", length=1e30, strength=0.499 / ROUNDED_TOTAL)
    first_try, *_ = shares_of_the_bound(monkeypatch, G, [("x", "y")], 0)
    assert 0.19 < first_try <= 1  # each of the five atoms is charged for half a unit


def test_numpy_adds_in_pairs():
    """The bound allows 48 roundings. One by one, this sum would lose thousands."""
    terms = np.full(10**6, 0.1)
    error = Fraction(np.add.reduceat(terms, [0])[0]) / (len(terms) * Fraction(0.1)) - 1
    assert abs(error) < Fraction(48, 2**53)
