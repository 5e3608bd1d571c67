"""Independent ways to compute what the library computes. None of them calls it."""

import networkx as nx
import numpy as np
import ot
from scipy.optimize import linprog


def _vector(G, measure):
    return np.array([float(measure.get(v, 0)) for v in G])


def _length(weight):
    return lambda u, v, attributes: 1 if weight is None else attributes[weight]


def highs_distance(G, mu, nu, weight=None):
    """The cheapest flow, as a linear program."""
    arcs = G.to_directed()
    costs = [float(_length(weight)(*arc)) for arc in arcs.edges(data=True)]
    outflow = -nx.incidence_matrix(arcs, nodelist=list(G), oriented=True)
    solution = linprog(costs, A_eq=outflow, b_eq=_vector(G, mu) - _vector(G, nu), method="highs")
    assert solution.success, solution.message
    return solution.fun


def highs_or_none(G, mu, nu, weight=None):
    """The same, or None where no flow exists."""
    try:
        return highs_distance(G, mu, nu, weight)
    except AssertionError as failure:
        assert "infeasible" in str(failure)
        return None


def pot_with_penalty(G, mu, nu, penalty, weight=None):
    """A coupling with one more point on each side, which takes or gives mass at the penalty."""
    table = np.full((len(G) + 1, len(G) + 1), float(penalty))
    distances = nx.floyd_warshall_numpy(_in_floats(G, weight), nodelist=list(G))
    table[:-1, :-1], table[-1, -1] = np.minimum(distances, 2 * float(penalty)), 0
    supply, demand = _vector(G, mu), _vector(G, nu)
    return float(ot.emd2(np.r_[supply, demand.sum()], np.r_[demand, supply.sum()], table))


def _in_floats(G, weight):
    H = G.copy()
    for u, v, attributes in H.edges(data=True):
        attributes["weight"] = float(_length(weight)(u, v, attributes))
    return H


def directed_walk(neighbours, x, alpha, strength=None):
    """GraphRicciCurvature's rule: a node with no such neighbours keeps all its mass."""
    rest = {v: attributes[strength] if strength else 1 for v, attributes in neighbours[x].items()}
    return lazy_walk(None, x, alpha, rest) if rest else {x: 1}


def pot_distance(G, mu, nu, weight=None):
    """The cheapest coupling, on a table of shortest-path distances."""
    sources, targets = [v for v in mu if mu[v]], [v for v in nu if nu[v]]
    rows = [nx.single_source_dijkstra_path_length(G, u, weight=_length(weight)) for u in sources]
    table = np.array([[float(row[v]) for v in targets] for row in rows])
    supply, demand = [float(mu[v]) for v in sources], [float(nu[v]) for v in targets]
    return float(ot.emd2(np.array(supply), np.array(demand), table))


def lazy_walk(G, x, alpha, rest=None):
    """`alpha` at x, and the remainder in proportion to `rest`, by default evenly on neighbours."""
    rest = rest or {v: 1 for v in G[x] if v != x}
    total = sum(rest.values())
    measure = {v: (1 - alpha) * share / total for v, share in rest.items()}
    measure[x] = measure.get(x, 0) + alpha
    return measure


def pot_curvature(G, x, y, alpha=0, weight=None, walk=lambda G, x: None):
    """Ollivier-Ricci curvature, straight from its definition."""
    m_x, m_y = (lazy_walk(G, v, alpha, walk(G, v)) for v in (x, y))
    distance = nx.dijkstra_path_length(G, x, y, weight=_length(weight))
    return 1 - pot_distance(G, m_x, m_y, weight) / float(distance)


def exact_flow_cost(network):
    """The least cost that meets each "demand", by networkx, in Python's integers."""
    supply = sum(max(demand, 0) for _, demand in network.nodes(data="demand", default=0))
    bounded = nx.DiGraph(network)
    # Without capacities, older versions of networkx take a large flow for an unbounded one.
    nx.set_edge_attributes(bounded, supply + 1, "capacity")
    return nx.min_cost_flow_cost(bounded)
