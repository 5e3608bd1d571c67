"""Curvature whose walks leave out the other end of the pair.

The oracle builds both walks in fractions and calls networkx's network simplex, so it is exact.
The first tests check the oracle itself, against closed forms and HiGHS.
"""

import math
import pickle
import random
from fractions import Fraction
from typing import NamedTuple

import networkx as nx
import pytest
from oracles import exact_flow_cost, highs_distance

import treeot_nb as tot


class Case(NamedTuple):
    G: nx.Graph
    options: dict
    pairs: list | None = None
    steps: dict | None = None  # what a built-in walk should do, as {x: {node: weight}}


def measure(case, x, other, alpha, backwards):
    walk = case.steps or case.options.get("walk")
    if isinstance(walk, dict):
        weights = walk[x]
    else:
        row = case.G.pred[x] if backwards else case.G[x]
        weights = {v: row[v][walk] if walk else 1 for v in row}
    weights = {v: Fraction(weight) for v, weight in weights.items() if v != other and weight}
    if not weights:
        return {x: Fraction(1)}
    total = sum(weights.values())
    masses = {v: (1 - alpha) * weight / total for v, weight in weights.items()}
    masses[x] = masses.get(x, 0) + alpha
    return masses


def measures(case, x, y, alpha):
    backwards = case.G.is_directed() and case.options.get("direction") != "out"
    return measure(case, x, y, alpha, backwards), measure(case, y, x, alpha, False)


def oracle(case, x, y, alpha):
    weight = case.options.get("weight")
    edges = case.G.to_directed(as_view=True).edges(data=True)
    lengths = {(u, v): Fraction(data[weight] if weight else 1) for u, v, data in edges}
    m_x, m_y = measures(case, x, y, alpha)
    per_length = math.lcm(*(length.denominator for length in lengths.values()))
    per_mass = math.lcm(*(mass.denominator for mass in [*m_x.values(), *m_y.values()]))
    network = nx.DiGraph()
    for (u, v), length in lengths.items():
        network.add_edge(u, v, weight=int(length * per_length))
    for v in network:
        network.nodes[v]["demand"] = int((m_y.get(v, 0) - m_x.get(v, 0)) * per_mass)
    cost = exact_flow_cost(network)
    return 1 - Fraction(cost, per_mass * nx.dijkstra_path_length(network, x, y))


def decorated(G, length=lambda rng: rng.randint(1, 9), strength=lambda rng: rng.randint(1, 5)):
    rng = random.Random(0)
    for _, _, data in G.edges(data=True):
        data.update(length=length(rng), strength=strength(rng))
    return G


def town():
    """Triangles, longer cycles and two leaves."""
    G = nx.powerlaw_cluster_graph(11, 2, 0.5, seed=3)
    G.add_edges_from([(0, 11), (7, 12)])
    return G


def one_way_town():
    """Strongly connected, with some arcs in both directions and a dead end."""
    G = nx.gnp_random_graph(9, 0.22, seed=4, directed=True)
    nx.add_cycle(G, range(9))
    G.add_edges_from([(1, 0), (4, 3), (2, 9), (9, 2)])
    return G


def two_hubs(spokes=140):
    """Joined hubs that share some neighbours. Some spokes are leaves, and some are linked."""
    G = nx.star_graph(spokes)
    G.add_edges_from((1, v) for v in range(spokes // 2, spokes + spokes // 2))
    G.add_edges_from((v, v + 7) for v in range(10, spokes + 20, 3))
    return G


def two_steps(G):
    steps = {x: dict.fromkeys(G, 0) for x in G}
    for x in G:
        for u in G[x]:
            for v in G[u]:
                steps[x][v] += Fraction(1, len(G[u]))
    return steps


def all_cases():
    G, arcs, hubs = decorated(town()), decorated(one_way_town()), decorated(two_hubs())
    floats = decorated(
        town(), lambda rng: rng.randint(1, 99) / 64, lambda rng: rng.randint(1, 99) / 8
    )
    huge = decorated(town(), lambda rng: rng.randrange(10**30), lambda rng: rng.randrange(10**25))
    lopsided = decorated(town(), strength=lambda rng: 10 ** rng.choice([0, 0, 18]))
    lengths, strengths = {"weight": "length"}, {"walk": "strength"}
    apart = [(0, 12), (11, 12), (12, 7), (3, 9), (9, 3), (5, 10), (1, 11)]
    at_hubs = [(0, 1), (1, 0), (0, 2), (0, 10), (100, 0), (1, 100), (1, 205), (10, 17), (2, 1)]
    balls = {x: dict.fromkeys(nx.ego_graph(G, x, 2), 1) for x in G}
    far = {x: {x: 1, (x + 1) % len(G): 2, (x + 5) % len(G): 3} for x in G}
    only_across = {x: {next(iter(G[x])): 1} for x in G}
    return {
        "hops": Case(G, {}),
        "hops, one edge": Case(nx.path_graph(2), {}),
        "hops, star": Case(nx.star_graph(4), {}),
        "hops, clique": Case(nx.complete_graph(5), {}),
        "hops, strengths": Case(G, strengths),
        "hops, float strengths": Case(floats, strengths),
        "hops, one step has nearly all the weight": Case(lopsided, strengths),
        "hops, only step is across": Case(G, {"walk": only_across}),
        "hops, apart": Case(G, {}, apart),
        "hops, hubs": Case(hubs, {}, at_hubs),
        "hops, hubs, strengths": Case(hubs, strengths, at_hubs),
        "lengths": Case(G, lengths),
        "lengths, strengths": Case(G, lengths | strengths),
        "lengths, floats": Case(floats, lengths | strengths),
        "lengths, one step has nearly all the weight": Case(lopsided, lengths | strengths),
        "lengths, apart": Case(G, lengths, apart),
        "lengths, hubs": Case(hubs, lengths, at_hubs),
        "huge integers": Case(huge, lengths | strengths),
        "wide, mapping": Case(G, {"walk": far}),
        "wide, ball": Case(G, {"walk": tot.ball_walk(2)}, apart, balls),
        "wide, two steps": Case(
            G, lengths | {"walk": tot.multistep_walk(2, idleness=0)}, apart, two_steps(G)
        ),
        "arcs, hops": Case(arcs, {}),
        "arcs, hops, strengths": Case(arcs, strengths),
        "arcs, out": Case(arcs, {"direction": "out"}),
        "arcs, lengths": Case(arcs, lengths | strengths),
        "arcs, lengths, out": Case(arcs, lengths | {"direction": "out"}),
        "arcs, against and apart": Case(arcs, lengths, [(2, 1), (0, 8), (9, 5), (5, 9)]),
    }


CASES = all_cases()
THIRD = Fraction(1, 3)
each_case = pytest.mark.parametrize("name", CASES)
_known = {}


def expected(name, alpha):
    case = CASES[name]
    if (name, alpha) not in _known:
        pairs = case.pairs or case.G.edges
        _known[name, alpha] = {pair: oracle(case, *pair, alpha) for pair in pairs}
    return _known[name, alpha]


def computed(name, function=tot.ollivier_ricci, **more):
    case = CASES[name]
    return function(case.G, case.pairs, backtracking=False, **case.options, **more)


@pytest.mark.parametrize(
    ("G", "value"),
    [
        (nx.complete_graph(6), 1),  # the walks coincide
        (nx.cycle_graph(4), 0),  # each walk is one point, and they are 1, 2 or 3 apart
        (nx.cycle_graph(5), -1),
        (nx.cycle_graph(9), -2),
        (nx.path_graph(2), 0),  # neither walk moves
        (nx.star_graph(5), -1),  # the leaf stays, and the other leaves come to it
        (nx.complete_bipartite_graph(3, 4), 0),
        (nx.petersen_graph(), -1),
    ],
)
def test_the_oracle_gives_closed_forms(G, value):
    assert {oracle(Case(G, {}), x, y, 0) for x, y in G.edges} == {value}


@pytest.mark.parametrize("name", ["lengths, floats", "wide, mapping", "arcs, lengths"])
def test_the_oracle_agrees_with_highs(name):
    case = CASES[name]
    weight = case.options.get("weight")
    for (x, y), value in list(expected(name, THIRD).items())[::3]:
        cost = highs_distance(case.G, *measures(case, x, y, THIRD), weight)
        assert 1 - cost / nx.shortest_path_length(case.G, x, y, weight) == pytest.approx(value)


@each_case
@pytest.mark.parametrize("alpha", [0, THIRD], ids=["eager", "lazy"])
def test_values_in_floats(engine, name, alpha):
    wanted = {pair: float(value) for pair, value in expected(name, alpha).items()}
    assert dict(computed(name, alpha=alpha)) == pytest.approx(wanted, rel=1e-9, abs=1e-9)


@each_case
def test_values_in_fractions(engine, name):
    assert dict(computed(name, alpha=THIRD, exact=True)) == expected(name, THIRD)


@pytest.mark.parametrize("name", ["hops", "lengths, strengths", "arcs, hops"])
def test_values_of_lin_lu_yau_are_the_limit(engine, name):
    moving = Fraction(1, 1000)
    limits = {pair: value / moving for pair, value in expected(name, 1 - moving).items()}
    assert dict(computed(name, tot.lin_lu_yau, exact=True)) == limits


@pytest.mark.parametrize("name", ["hops", "lengths, strengths", "wide, mapping", "arcs, lengths"])
def test_the_transport_behind_a_value_survives_a_pickle(name):
    case = CASES[name]
    kappa = pickle.loads(pickle.dumps(computed(name, alpha=THIRD, exact=True)))
    for (x, y), value in list(expected(name, THIRD).items())[::2]:
        distance = nx.shortest_path_length(case.G, x, y, case.options.get("weight"))
        assert 1 - kappa.transport(x, y).cost / distance == value


def test_only_a_pickle_without_backtracking_is_too_new_for_format_2():
    assert computed("hops").__getstate__()["__format__"] == 3
    assert tot.ollivier_ricci(town()).__getstate__()["__format__"] == 2


@pytest.mark.parametrize("pair", [(0, 11), (0, 2), (3, 9)])
def test_the_idleness_function(pair):
    case = CASES["lengths"]
    for alpha, value in tot.idleness_function(case.G, *pair, weight="length", backtracking=False):
        assert value == oracle(case, *pair, alpha)
