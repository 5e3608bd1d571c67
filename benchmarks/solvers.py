"""Our ways to solve each problem.

A solver does its untimed preparation and returns a `Job`. It is called afresh before every repeat,
so that no repeat profits from the one before, except that a prepared graph is kept. It raises
ImportError if the version being measured lacks what it needs.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from functools import cache, partial
from inspect import signature
from pathlib import Path
from tempfile import gettempdir
from typing import Any, NamedTuple

import numpy as np

from .problem import ALPHA, THREADS, Array, Problem

FORMAN_VARIANTS = ("plain", "augmented", "balanced")
HEAT_TIME = 1.0


class Job(NamedTuple):
    run: Callable[[], Any]  # the timed part
    values: Callable[[Any], Any] = np.asarray  # from its result to numbers that can be compared


Solver = Callable[[Problem], Job]


def weight_of(problem: Problem) -> str | None:
    return None if problem.lengths is None else "weight"


def in_a_loop(solver: Solver) -> Solver:
    def loop(problem: Problem) -> Job:
        jobs = [solver(piece) for piece in problem.pieces()]
        return Job(
            lambda: [job.run() for job in jobs],
            lambda ends: np.hstack([job.values(end) for job, end in zip(jobs, ends, strict=True)]),
        )

    return loop


def _require(method: str) -> None:
    from treeot_nb import MetricGraph

    if not hasattr(MetricGraph, method):
        raise ImportError(f"this version has no MetricGraph.{method}")


def our_curvature(problem: Problem, *, from_array: bool = False) -> Job:
    from treeot_nb import Curvature, MetricGraph, ollivier_ricci

    if problem.directed:
        _require("is_directed")
    curvature = partial(ollivier_ricci, alpha=ALPHA, n_jobs=THREADS, progress=False)
    if not problem.backtracking:
        if "backtracking" not in signature(ollivier_ricci).parameters:
            raise ImportError("this version always backtracks")
        curvature = partial(curvature, backtracking=False)
    if from_array:
        edges, lengths = problem.edges, problem.lengths
        return Job(lambda: curvature(MetricGraph.from_edges(edges, lengths)), Curvature.to_numpy)
    G, walk = problem.networkx(), None if problem.strengths is None else "strength"
    run = partial(curvature, G, problem.pairs, weight=weight_of(problem), walk=walk)
    return Job(run, Curvature.to_numpy)


def our_forman(problem: Problem, *, variant: str) -> Job:
    from treeot_nb import Curvature, forman_ricci

    return Job(partial(forman_ricci, problem.networkx(), variant=variant), Curvature.to_numpy)


@cache
def _prepared(problem: Problem) -> Any:
    from treeot_nb import MetricGraph, wasserstein

    options: dict[str, Any] = {"n_nodes": problem.n, "layout": "rows"}
    if problem.directed:
        _require("is_directed")
        options["directed"] = True
    graph = MetricGraph.from_edges(problem.edges, problem.lengths, **options)
    tail, head = problem.edges[0].tolist()
    wasserstein(graph, {tail: 1}, {head: 1})  # a MetricGraph builds its adjacency at first use
    return graph


@cache
def _prepared_throughout(problem: Problem) -> Any:
    """Also with the arrays of a descent on the whole graph, as the peers' graphs are built."""
    from treeot_nb import transport

    tail, head = problem.edges[0].tolist()
    transport(_prepared(problem), {tail: 1}, {head: 1})
    return _prepared(problem)


def _measures(problem: Problem) -> Array:
    """Whole masses as they are, and others scaled to a total of 1."""
    if (measures := problem.measures) is None:
        raise ValueError("this problem has no measures")
    return measures if measures.dtype.kind == "i" else measures / measures.sum(axis=1)[:, None]


def our_transport(problem: Problem) -> Job:
    from treeot_nb import Transport, transport

    def certified_cost(result: Transport) -> float:
        result.verify()
        return float(result.cost)

    graph = _prepared_throughout(problem)
    return Job(partial(transport, graph, *_measures(problem)), certified_cost)


def our_wasserstein(problem: Problem, *, from_networkx: bool = False) -> Job:
    from treeot_nb import wasserstein

    mu, nu = _measures(problem)
    if from_networkx:
        return Job(partial(wasserstein, problem.networkx(), mu, nu, weight=weight_of(problem)))
    return Job(partial(wasserstein, _prepared_throughout(problem), mu, nu))


def our_nearby(problem: Problem) -> Job:
    """The two measures as dictionaries, which is how a few points are given."""
    from treeot_nb import wasserstein

    mu, nu = ({int(v): row[v] for v in np.flatnonzero(row)} for row in _measures(problem))
    return Job(partial(wasserstein, _prepared(problem), mu, nu))


def our_neighbourhoods(problem: Problem) -> Job:
    """The distances between the lazy walks of neighbours, given as rows of a sparse matrix."""
    from scipy import sparse

    from treeot_nb import wasserstein_pairs

    adjacency = problem.matrix(np.ones(len(problem.edges)))
    steps = adjacency.multiply((1 - ALPHA) / adjacency.sum(axis=1)[:, None])
    walks = sparse.csr_array(steps + ALPHA * sparse.identity(problem.n))
    distances = partial(wasserstein_pairs, _prepared(problem), n_jobs=THREADS, progress=False)
    # Between points in space, each edge is a shortest path.
    return Job(partial(distances, walks, problem.edges), lambda moved: 1 - moved / problem.costs)


def our_prepared_curvature(problem: Problem) -> Job:
    from treeot_nb import Curvature, ollivier_ricci

    curvature = partial(ollivier_ricci, alpha=ALPHA, n_jobs=THREADS, progress=False)
    return Job(partial(curvature, _prepared(problem)), Curvature.to_numpy)


def our_matrix(problem: Problem, *, n_jobs: int) -> Job:
    from treeot_nb import wasserstein_matrix

    graph, measures = _prepared(problem), _measures(problem)
    return Job(partial(wasserstein_matrix, graph, measures, n_jobs=n_jobs, progress=False))


def our_plan(problem: Problem) -> Job:
    """The plan behind one value of a curvature, which has answered such a question before."""
    from treeot_nb import ollivier_ricci

    kappa = ollivier_ricci(_prepared(problem), alpha=ALPHA, progress=False)
    kappa.transport(2, 3).plan()

    def cost_on_a_cycle(plan: dict[tuple[int, int], float]) -> list[float]:
        gaps = np.abs(np.subtract(*np.transpose(list(plan))))
        return [np.minimum(gaps, problem.n - gaps) @ list(plan.values())]

    return Job(lambda: kappa.transport(0, 1).plan(), cost_on_a_cycle)


def _heat_kernel(problem: Problem) -> Array:
    from scipy.linalg import expm

    adjacency = problem.matrix().toarray()
    steps = adjacency / adjacency.sum(axis=1, keepdims=True)
    return np.asarray(expm(HEAT_TIME * (steps - np.eye(problem.n))).clip(0))


def our_heat(problem: Problem, *, built_in: bool) -> Job:
    from treeot_nb import Curvature, ollivier_ricci

    curvature = partial(
        ollivier_ricci, _prepared(problem), problem.wanted, n_jobs=1, progress=False
    )
    if built_in:
        from treeot_nb import heat_walk

        return Job(partial(curvature, walk=heat_walk(HEAT_TIME)), Curvature.to_numpy)
    rows = [dict(enumerate(row)) for row in _heat_kernel(problem).tolist()]
    return Job(partial(curvature, walk=lambda _, x: rows[x]), Curvature.to_numpy)


def our_heat_loop(problem: Problem) -> Job:
    from treeot_nb import wasserstein

    rows, distance = _heat_kernel(problem), partial(wasserstein, _prepared(problem), normalize=True)
    return Job(lambda: [1 - distance(rows[x], rows[y]) for x, y in problem.wanted])


def community_labels(communities: Iterable[set[Any]]) -> list[int]:
    """The least node of each community names it, so that equal partitions compare equal."""
    label: dict[Hashable, int] = {}
    for community in communities:
        label |= dict.fromkeys(community, min(community))
    return [label[node] for node in range(len(label))]


def our_communities(problem: Problem) -> Job:
    from treeot_nb import ricci_communities

    run = partial(ricci_communities, problem.networkx(), n_jobs=THREADS, progress=False)
    return Job(run, community_labels)


def our_louvain(problem: Problem) -> Job:
    from treeot_nb import ricci_louvain

    run = partial(ricci_louvain, problem.networkx(), n_jobs=THREADS, progress=False)
    return Job(run, community_labels)


def our_reader(problem: Problem) -> Job:
    from treeot_nb import MetricGraph

    _require("from_file")
    path = Path(gettempdir(), "edges.txt")  # the runner gives each process a folder of its own
    with path.open("w") as file:
        for block in np.array_split(problem.edges, 100):
            file.writelines(f"{u} {v}\n" for u, v in block.tolist())
    read = partial(MetricGraph.from_file, path)
    return Job(read, lambda graph: [len(graph), graph.number_of_edges()])


READERS: dict[str, Solver] = {"from_file": our_reader}
OUR_SOLVERS: dict[str, Solver] = {
    "curvature": our_curvature,
    "curvature from array": partial(our_curvature, from_array=True),
    "prepared curvature": our_prepared_curvature,
    "with backtracking": lambda problem: our_curvature(replace(problem, backtracking=True)),
    "curvature loop": in_a_loop(our_curvature),
    **{f"Forman {name}": partial(our_forman, variant=name) for name in FORMAN_VARIANTS},
    "transport": our_transport,
    "wasserstein": our_wasserstein,
    "nearby": our_nearby,
    "neighbourhoods": our_neighbourhoods,
    "wasserstein loop": in_a_loop(partial(our_wasserstein, from_networkx=True)),
    "matrix": partial(our_matrix, n_jobs=THREADS),
    "1 thread": partial(our_matrix, n_jobs=1),
    "plan": our_plan,
    "heat function": partial(our_heat, built_in=False),
    "heat_walk": partial(our_heat, built_in=True),
    "loop over wasserstein": our_heat_loop,
    "communities": our_communities,
    "louvain": our_louvain,
    **READERS,
}
