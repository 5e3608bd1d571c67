"""Each library's way to solve each problem.

A solver does its untimed preparation and returns a `Job`. It is called afresh before every repeat,
so that no repeat profits from the one before.
"""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from .problem import ALPHA, THREADS, Array, Problem


class Job(NamedTuple):
    run: Callable[[], Any]  # the timed part
    values: Callable[[Any], Any] = np.asarray  # from its result to numbers that can be compared


def _weight(problem: Problem) -> str | None:
    return None if problem.lengths is None else "weight"


def our_curvature(problem: Problem, *, from_array: bool = False) -> Job:
    from treeot_nb import Curvature, MetricGraph, ollivier_ricci

    curvature = partial(ollivier_ricci, alpha=ALPHA, n_jobs=THREADS, progress=False)
    if from_array:
        edges, lengths = problem.edges, problem.lengths
        return Job(lambda: curvature(MetricGraph.from_edges(edges, lengths)), Curvature.to_numpy)
    return Job(partial(curvature, problem.networkx(), weight=_weight(problem)), Curvature.to_numpy)


def _graph_ricci_curvature() -> Any:
    """The class OllivierRicci, without what earlier calls left in its module."""
    module = import_module("GraphRicciCurvature.OllivierRicci")
    module._get_single_node_neighbors_distributions.cache_clear()
    vars(module)["_apsp"] = {}
    return module.OllivierRicci


def grc_curvature(problem: Problem, *, shortest_path: str = "all_pairs") -> Job:
    G, OllivierRicci = problem.networkx(), _graph_ricci_curvature()
    settings = {
        "alpha": ALPHA,
        "method": "OTD",
        "base": 1,
        "exp_power": 0,
        "proc": THREADS,
        "shortest_path": shortest_path,
        "nbr_topk": problem.n,  # the default drops neighbours of large hubs
        "chunksize": 1 + len(problem.edges) // 64,  # small enough to keep both processes busy
    }
    return Job(
        lambda: OllivierRicci(G, **settings).compute_ricci_curvature_edges(),
        lambda curvature: [curvature[edge] for edge in G.edges],
    )


def orc_bound(problem: Problem) -> Job:
    bound = import_module("orc_bound").residual_shell_based_orc_bound
    run = partial(bound, problem.networkx(), k_hop=1, alpha_lazy=ALPHA, num_threads=THREADS)
    return Job(run, lambda result: result["curvatures"])


def pot_sample(problem: Problem) -> Job:
    """The hop curvature of `problem.sample()`, where no distance that matters exceeds 3."""
    ot, matrix = import_module("ot"), problem.matrix()

    def step(x: int) -> tuple[Array, Array]:
        around = matrix.indices[matrix.indptr[x] : matrix.indptr[x + 1]]
        return np.r_[x, around], np.r_[ALPHA, np.full(len(around), (1 - ALPHA) / len(around))]

    def curvature(x: int, y: int) -> float:
        (sources, mu), (targets, nu) = step(x), step(y)
        rows = matrix[sources]
        within = [
            sources[:, None] == targets,
            rows[:, targets].toarray() > 0,
            (rows @ matrix[targets].T).toarray() > 0,
        ]
        return 1 - float(ot.emd2(mu, nu, np.select(within, [0.0, 1, 2], 3), numItermax=10**9))

    return Job(lambda: [curvature(x, y) for x, y in problem.edges[problem.sample()]])


def _prepared(problem: Problem) -> tuple[Any, Array]:
    from treeot_nb import MetricGraph, wasserstein

    if problem.measures is None:
        raise ValueError("this problem has no measures")
    graph = MetricGraph.from_edges(problem.edges, problem.lengths, n_nodes=problem.n, layout="rows")
    wasserstein(graph, {0: 1}, {0: 1})  # a MetricGraph builds its adjacency lists at first use
    return graph, problem.measures


def our_distance(problem: Problem) -> Job:
    from treeot_nb import Transport, transport

    def certified_cost(result: Transport) -> float:
        result.verify()
        return float(result.cost)

    graph, (mu, nu) = _prepared(problem)
    return Job(lambda: transport(graph, mu, nu), certified_cost)


def our_matrix(problem: Problem, *, n_jobs: int) -> Job:
    from treeot_nb import wasserstein_matrix

    return Job(partial(wasserstein_matrix, *_prepared(problem), n_jobs=n_jobs, progress=False))


def _capacities(problem: Problem) -> Array:
    """For each arc, the mass that moves in all: as good as no limit."""
    return np.full(2 * len(problem.edges), problem.supply.clip(0).sum())


def lemon_simplex(problem: Problem) -> Job:
    tails, heads, costs = problem.arcs()
    graph = import_module("pylmcf").Graph(problem.n, tails, heads)
    graph.set_edge_costs(costs)
    graph.set_edge_capacities(_capacities(problem))
    graph.set_node_supply(problem.supply)
    return Job(graph.solve, lambda _: graph.total_cost())


def lemon_scaling(problem: Problem) -> Job:
    """Capacity scaling, which suits few sources. pylmcf offers it only with the graph building."""
    tails, heads, costs = problem.arcs()
    solve = import_module("pylmcf.pylmcf_cpp").lmcf_capacity_scaling
    run = partial(solve, problem.supply, tails, heads, _capacities(problem), costs)
    return Job(run, lambda flow: flow @ costs)


def or_tools(problem: Problem) -> Job:
    tails, heads, costs = problem.arcs()
    solver = import_module("ortools.graph.python.min_cost_flow").SimpleMinCostFlow()
    solver.add_arcs_with_capacity_and_unit_cost(tails, heads, _capacities(problem), costs)
    solver.set_nodes_supplies(np.arange(problem.n), problem.supply)

    def cost(status: Any) -> int:
        if status != solver.OPTIMAL:
            raise RuntimeError(f"OR-Tools ended with status {status}")
        return int(solver.optimal_cost())

    return Job(solver.solve, cost)


def pot_distance(problem: Problem) -> Job:
    """Shared mass cancels, and the table of distances is searched from its shorter side."""
    from scipy.sparse.csgraph import dijkstra

    ot, matrix, supply = import_module("ot"), problem.matrix(), problem.supply
    rows, columns = sorted([np.flatnonzero(supply > 0), np.flatnonzero(supply < 0)], key=len)
    masses = np.abs(supply).astype(float)

    def run() -> Any:
        table = np.ascontiguousarray(dijkstra(matrix, indices=rows)[:, columns])
        return ot.emd2(masses[rows], masses[columns], table, numItermax=10**9)

    return Job(run)


def networkx_distance(problem: Problem) -> Job:
    import networkx as nx

    G = problem.networkx().to_directed()
    nx.set_edge_attributes(G, 1, "hops")
    nx.set_node_attributes(G, dict(enumerate((-problem.supply).tolist())), "demand")
    return Job(partial(nx.min_cost_flow_cost, G, weight=_weight(problem) or "hops"))


def our_communities(problem: Problem) -> Job:
    from treeot_nb import ricci_communities

    def labels(communities: Iterable[Iterable[Hashable]]) -> list[int]:
        label = {node: i for i, community in enumerate(communities) for node in community}
        return [label[node] for node in range(problem.n)]

    G = problem.networkx()
    return Job(partial(ricci_communities, G, n_jobs=THREADS, progress=False), labels)


def grc_communities(problem: Problem, **settings: Any) -> Job:
    G, OllivierRicci = problem.networkx(), _graph_ricci_curvature()

    def run() -> Any:
        flow = OllivierRicci(G, alpha=ALPHA, method="OTD", proc=THREADS, **settings)
        flow.compute_ricci_flow(iterations=10)
        return flow.ricci_community()[1]

    # It keeps only the largest component. Each node that it drops counts as a community.
    return Job(run, lambda label: [label.get(node, -1 - node) for node in G])


Solver = Callable[[Problem], Job]

OUR_SOLVERS: dict[str, Solver] = {
    "curvature": our_curvature,
    "curvature from array": partial(our_curvature, from_array=True),
    "distance": our_distance,
    "1 thread": partial(our_matrix, n_jobs=1),
    "2 threads": partial(our_matrix, n_jobs=2),
    "communities": our_communities,
}
PEER_SOLVERS: dict[str, Solver] = {
    "GRC": grc_curvature,
    "GRC pairwise": partial(grc_curvature, shortest_path="pairwise"),
    "orc-bound": orc_bound,
    "POT sample": pot_sample,
    "LEMON": lemon_simplex,
    "LEMON scaling": lemon_scaling,
    "OR-Tools": or_tools,
    "POT": pot_distance,
    "networkx": networkx_distance,
    "GRC flow": grc_communities,
    "GRC flow, even walk": partial(grc_communities, base=1, exp_power=0),
}
