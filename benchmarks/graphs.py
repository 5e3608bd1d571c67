"""Seeded graphs and measures, and graphs from files."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra, minimum_spanning_tree
from scipy.spatial import Delaunay

import treeot_nb as tot

from .problem import Array, Problem

TOTAL_MASS = 10**9
MEASURE_KINDS = ("smooth", "noisy", "few points")


def _sorted(n: int, edges: Array, lengths: Array | None = None) -> Problem:
    edges = np.sort(edges.astype(np.int64), axis=1)
    order = np.lexsort(edges.T[::-1])
    return Problem(n, edges[order], None if lengths is None else lengths[order])


def from_networkx(G: Any, weight: str | None = None, group: str | None = None) -> Problem:
    simple = tot.MetricGraph.from_networkx(G, weight).to_networkx()
    if not simple.edges:
        raise ValueError("the graph has no edges")
    simple = nx.convert_node_labels_to_integers(simple)
    lengths = np.array([x for *_, x in simple.edges(data="length")]) if weight else None
    problem = _sorted(len(G), np.array(simple.edges), lengths)
    if group is None:
        return problem
    for node, value in G.nodes(data=group):
        if value is None:
            raise ValueError(f"node {node!r} has no attribute {group!r}")
    names = [str(value) for _, value in G.nodes(data=group)]
    return replace(problem, groups=np.unique(names, return_inverse=True)[1])


def from_file(path: Path, weight: str | None = None, group: str | None = None) -> Problem:
    with warnings.catch_warnings(action="ignore"):  # of directions and loops, which no case wants
        return from_networkx(tot.read_graph(path, weight=weight), weight, group)


def clustered(n: int, links: int, triangles: float) -> Problem:
    return from_networkx(nx.powerlaw_cluster_graph(n, links, triangles, seed=0))


def barabasi_albert(n: int, links: int) -> Problem:
    return _sorted(n, np.array(nx.barabasi_albert_graph(n, links, seed=0).edges))


def small_world(n: int) -> Problem:
    return with_lengths(from_networkx(nx.connected_watts_strogatz_graph(n, 10, 0.1, seed=0)))


def planted(groups: int, size: int) -> Problem:
    G = nx.planted_partition_graph(groups, size, 0.3, 0.01, seed=0)
    return from_networkx(G, group="block")


def grid(side: int) -> Problem:
    nodes = np.arange(side**2).reshape(side, side)
    across = np.c_[nodes[:, :-1].ravel(), nodes[:, 1:].ravel()]
    down = np.c_[nodes[:-1].ravel(), nodes[1:].ravel()]
    points = np.indices(nodes.shape).reshape(2, -1).T / side
    return replace(_sorted(side**2, np.concatenate([across, down])), points=points)


def roads(n: int) -> Problem:
    """A planar graph of mean degree 2.7: a shortest spanning tree, and some short links more."""
    rng = np.random.default_rng(0)
    points = rng.random((n, 2))
    sides = Delaunay(points).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    edges = np.unique(np.sort(sides, axis=1), axis=0)
    spans = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
    tree = minimum_spanning_tree(Problem(n, edges, spans).matrix())
    keep = np.asarray((tree + tree.T)[edges[:, 0], edges[:, 1]]).ravel() > 0
    keep |= (spans < np.quantile(spans, 0.75)) & (rng.random(len(edges)) < 0.28)
    metres = np.ceil(200 * np.sqrt(n) * spans).astype(np.int64)
    return replace(_sorted(n, edges[keep], metres[keep]), points=points)


def heavy_tailed(m: int) -> Problem:
    """A Chung-Lu graph of mean degree 10 and exponent 3, with nodes and edges in random order."""
    rng, n = np.random.default_rng(0), m // 5
    label = rng.permutation(n)
    u, v = (label[(n * rng.random(m + m // 50 + 1000) ** 2).astype(np.int64)] for _ in range(2))
    keys = np.sort((np.minimum(u, v) * n + np.maximum(u, v))[u != v])
    keys = rng.permutation(keys[np.r_[True, keys[1:] != keys[:-1]]])[:m]
    return Problem(n, np.column_stack(np.divmod(keys, n)))


def star(leaves: int) -> Problem:
    return Problem(leaves + 1, np.c_[np.zeros(leaves, np.int64), np.arange(1, leaves + 1)])


def with_lengths(problem: Problem) -> Problem:
    """Integer lengths, which the flow solvers need: the graph's own, or 1 to 99 at random."""
    lengths = problem.lengths
    if lengths is None:
        lengths = np.random.default_rng(1).integers(1, 100, len(problem.edges))
    elif (lengths % 1).any():
        lengths = np.round(lengths * (10**5 / lengths.max()))
    return replace(problem, lengths=lengths.astype(np.int64))


def with_metric(problem: Problem, metric: str) -> Problem:
    return with_lengths(problem) if metric == "lengths" else replace(problem, lengths=None)


def largest_component(problem: Problem) -> Problem:
    count, component = connected_components(problem.matrix())
    if count == 1:
        return problem
    inside = component == np.bincount(component).argmax()
    keep = inside[problem.edges[:, 0]]
    lengths = None if problem.lengths is None else problem.lengths[keep]
    return Problem(int(inside.sum()), (np.cumsum(inside) - 1)[problem.edges[keep]], lengths)


def _density(problem: Problem, kind: str, rng: np.random.Generator) -> Array:
    if kind == "noisy":
        return rng.random(problem.n)
    if kind == "few points":
        return np.bincount(rng.integers(problem.n, size=10), 0.1 + rng.random(10), problem.n)
    centres = rng.integers(problem.n, size=2)
    if problem.points is None:
        distances = dijkstra(problem.matrix(), indices=centres)
    else:
        distances = np.linalg.norm(problem.points - problem.points[centres, None], axis=2)
    return np.asarray(np.exp(-((2 * distances / (distances.mean() or 1)) ** 2)).sum(axis=0))


def with_measures(problem: Problem, kind: str, count: int = 2) -> Problem:
    """Measures of two bumps, of noise on every node, or on ten nodes, in whole units of mass."""
    rng = np.random.default_rng(2)
    densities = np.array([_density(problem, kind, rng) for _ in range(count)])
    masses = (TOTAL_MASS * densities / densities.sum(axis=1, keepdims=True)).astype(np.int64)
    masses[np.arange(count), masses.argmax(axis=1)] += TOTAL_MASS - masses.sum(axis=1)
    return replace(problem, measures=masses)
