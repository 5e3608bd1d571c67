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
