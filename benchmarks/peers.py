"""The other libraries' ways to solve each problem, in the form that `solvers` describes."""

import multiprocessing
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from .problem import ALPHA, THREADS, Array, Problem
from .solvers import FORMAN_VARIANTS, Job, Solver, community_labels, in_a_loop


def _graph_ricci_curvature() -> Any:
    """The class OllivierRicci, without what earlier calls left in its module."""
    module = import_module("GraphRicciCurvature.OllivierRicci")
    module._get_single_node_neighbors_distributions.cache_clear()
    vars(module)["_apsp"] = {}
    return module.OllivierRicci


def grc_curvature(problem: Problem, *, shortest_path: str = "all_pairs") -> Job:
    G = problem.networkx()
    _graph_ricci_curvature()  # to import it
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
        lambda: _graph_ricci_curvature()(G, **settings).compute_ricci_curvature_edges(),
        lambda curvature: [curvature[edge] for edge in G.edges],
    )


def grc_forman(problem: Problem, *, variant: str) -> Job:
    G, module = problem.networkx(), import_module("GraphRicciCurvature.FormanRicci")

    def run() -> Any:
        forman = module.FormanRicci(G, method="1d" if variant == "plain" else variant)
        forman.compute_ricci_curvature()
        return forman.G

    return Job(run, lambda result: [result.edges[edge]["formanCurvature"] for edge in G.edges])


def orc_bound(problem: Problem) -> Job:
    bound = import_module("orc_bound").residual_shell_based_orc_bound
    run = partial(bound, problem.networkx(), k_hop=1, alpha_lazy=ALPHA, num_threads=THREADS)
    return Job(run, lambda result: result["curvatures"])


def pot_sample(problem: Problem) -> Job:
    """The curvature of `problem.sample()`, on an undirected graph."""
    from scipy.sparse.csgraph import dijkstra

    ot, matrix = import_module("ot"), problem.matrix()
    walk = None if problem.strengths is None else problem.matrix(problem.strengths)

    def step(x: int, other_end: int) -> tuple[Array, Array]:
        row = slice(*matrix.indptr[x : x + 2])
        shares = np.ones(row.stop - row.start) if walk is None else walk.data[row]
        if not problem.backtracking:
            shares = shares * (matrix.indices[row] != other_end)
        moving = (1 - ALPHA) * shares / (shares.sum() or 1)
        return np.r_[x, matrix.indices[row]], np.r_[ALPHA if shares.any() else 1, moving]

    def distances(sources: Array, targets: Array) -> Array:
        rows, others = matrix[sources], matrix[targets]
        if problem.lengths is not None:  # three edges join any source to any target
            table = dijkstra(matrix, indices=sources, limit=4 * max(rows.max(), others.max()))
            return np.ascontiguousarray(table[:, targets])
        within = [
            sources[:, None] == targets,
            rows[:, targets].toarray() > 0,
            (rows @ others.T).toarray() > 0,
        ]
        return np.select(within, [0.0, 1, 2], 3)

    def curvature(x: int, y: int) -> float:
        ends = step(x, y), step(y, x)
        (sources, mu), (targets, nu) = sorted(ends, key=lambda end: len(end[0]))
        table = distances(sources, targets)
        return float(1 - ot.emd2(mu, nu, table, numItermax=10**9) / table[0, 0])

    return Job(lambda: [curvature(x, y) for x, y in problem.wanted[problem.sample()]])


_inherited: dict[str, Any] = {}  # what the processes of a pool take over from their parent


def _pot_row(i: int) -> list[float]:
    emd2, supports, distances = (_inherited[name] for name in ("emd2", "supports", "distances"))
    rows, mu = distances[supports[i][0]], supports[i][1]
    later = [emd2(mu, nu, rows.take(nodes, axis=1)) for nodes, nu in supports[i + 1 :]]
    return [0.0] * (i + 1) + later


def pot_matrix(problem: Problem) -> Job:
    """Every pair on the two supports alone. The distances between all nodes are not timed."""
    from scipy.sparse.csgraph import dijkstra

    assert problem.measures is not None
    total = problem.measures[0].sum()
    supports = [(np.flatnonzero(row), row[row > 0] / total) for row in problem.measures]
    emd2 = partial(import_module("ot").emd2, numItermax=10**9, check_marginals=False)
    _inherited.update(emd2=emd2, supports=supports, distances=dijkstra(problem.matrix()))

    def run() -> Array:
        with multiprocessing.get_context("fork").Pool(THREADS) as pool:
            return np.array(pool.map(_pot_row, range(len(supports)), chunksize=1))

    return Job(run, lambda upper: total * (upper + upper.T))


def _capacities(problem: Problem) -> Array:
    """For each arc, the mass that moves in all: as good as no limit."""
    return np.full(
        len(problem.edges) * (1 if problem.directed else 2), problem.supply.clip(0).sum()
    )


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


def networkx_louvain(problem: Problem) -> Job:
    from networkx.algorithms.community import louvain_communities

    return Job(partial(louvain_communities, problem.networkx(), seed=0), community_labels)


def grc_communities(problem: Problem) -> Job:
    G, OllivierRicci = problem.networkx(), _graph_ricci_curvature()

    def run() -> Any:
        flow = OllivierRicci(G, alpha=ALPHA, method="OTD", proc=THREADS)
        flow.compute_ricci_flow(iterations=10)
        return flow.ricci_community()[1]

    # It keeps only the largest component. Each node that it drops counts as a community.
    return Job(run, lambda label: [label.get(node, -1 - node) for node in G])


# The first word of each name is its family in `nursery`.
PEER_SOLVERS: dict[str, Solver] = {
    "GRC": grc_curvature,
    "GRC pairwise": partial(grc_curvature, shortest_path="pairwise"),
    "GRC loop": in_a_loop(grc_curvature),
    **{f"GRC Forman {name}": partial(grc_forman, variant=name) for name in FORMAN_VARIANTS},
    "orc-bound": orc_bound,
    "POT sample": pot_sample,
    "LEMON": lemon_simplex,
    "LEMON scaling": lemon_scaling,
    "OR-Tools": or_tools,
    "POT loop": in_a_loop(pot_distance),
    "POT matrix": pot_matrix,
    "networkx Louvain": networkx_louvain,
    "GRC flow": grc_communities,
}
