"""Seeded graphs and measures, and graphs from files."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra, minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree

import treeot_nb as tot

from .problem import PIECE_NODES, Array, Problem

TOTAL_MASS = 10**9
MEASURE_KINDS = ("smooth", "noisy", "few points")
NEARBY_STEPS = 4


def _sorted(n: int, edges: Array, lengths: Array | None = None, directed: bool = False) -> Problem:
    edges = edges.astype(np.int64) if directed else np.sort(edges.astype(np.int64), axis=1)
    order = np.lexsort(edges.T[::-1])
    return Problem(n, edges[order], None if lengths is None else lengths[order], directed=directed)


def from_networkx(G: Any, weight: str | None = None, group: str | None = None) -> Problem:
    simple = tot.MetricGraph.from_networkx(G, weight).to_networkx()
    if not simple.edges:
        raise ValueError("the graph has no edges")
    simple = nx.convert_node_labels_to_integers(simple)
    lengths = np.array([x for *_, x in simple.edges(data="length")]) if weight else None
    problem = _sorted(len(G), np.array(simple.edges), lengths, G.is_directed())
    if group is None:
        return problem
    for node, value in G.nodes(data=group):
        if value is None:
            raise ValueError(f"node {node!r} has no attribute {group!r}")
    names = [str(value) for _, value in G.nodes(data=group)]
    return replace(problem, groups=np.unique(names, return_inverse=True)[1])


def from_file(
    path: Path, weight: str | None = None, group: str | None = None, directed: bool = False
) -> Problem:
    with warnings.catch_warnings(action="ignore"):  # of directions and loops, which no case wants
        return from_networkx(tot.read_graph(path, weight=weight, directed=directed), weight, group)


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


def neighbours(n: int, dimensions: int, clusters: int = 8) -> Problem:
    """Points in Gaussian clusters, each joined to its 15 nearest at their distance."""
    rng = np.random.default_rng(0)
    centres = 3 * rng.normal(size=(clusters, dimensions))
    points = centres[rng.integers(clusters, size=n)] + rng.normal(size=(n, dimensions))
    nearest = KDTree(points).query(points, 16)[1][:, 1:]
    edges = np.unique(np.sort(np.c_[np.arange(n).repeat(15), nearest.ravel()], axis=1), axis=0)
    return Problem(n, edges, np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1))


def correlations(n: int) -> Problem:
    """The closest fifth of the pairs of series that five factors drive, at sqrt(2 - 2 rho)."""
    rng = np.random.default_rng(0)
    series = rng.normal(size=(n, 5)) @ rng.normal(size=(5, 500)) + 2 * rng.normal(size=(n, 500))
    pairs = np.triu_indices(n, 1)
    distances = np.sqrt(2 - 2 * np.asarray(np.corrcoef(series))[pairs])
    close = distances <= np.quantile(distances, 0.2)
    return Problem(n, np.transpose(pairs)[close], distances[close])


def many_small(count: int) -> Problem:
    """Small worlds side by side, with lengths, and two measures of equal mass on each."""
    parts = (nx.connected_watts_strogatz_graph(PIECE_NODES, 4, 0.3, seed=i) for i in range(count))
    edges = np.concatenate([np.array(G.edges) + i * PIECE_NODES for i, G in enumerate(parts)])
    masses = np.random.default_rng(2).multinomial(1000, [1 / PIECE_NODES] * PIECE_NODES, (2, count))
    problem = with_lengths(_sorted(count * PIECE_NODES, edges))
    return replace(problem, measures=masses.reshape(2, -1))


def cycle(n: int) -> Problem:
    return _sorted(n, np.c_[np.arange(n), np.roll(np.arange(n), 1)])


def wheel(spokes: int, longest: float) -> Problem:
    edges = np.concatenate([star(spokes).edges, cycle(spokes).edges + 1])
    return with_pairs(with_float_lengths(Problem(spokes + 1, edges), 1, longest), 100)


def two_hubs(shared: int) -> Problem:
    edges = np.c_[np.repeat([0, 1], shared), np.tile(np.arange(2, shared + 2), 2)]
    return with_float_lengths(Problem(shared + 2, edges), 1, 2)


def heatmaps(side: int, floor: float) -> Problem:
    """Two Gaussians of sigma 8 pixels and height 1, with the values below `floor` cut."""
    pixels = np.indices((side, side)).reshape(2, -1).T
    centres = side * np.array([[0.42, 0.42], [0.55, 0.6]])
    masses = np.exp(-((pixels - centres[:, None]) ** 2).sum(axis=2) / (2 * 8**2))
    return replace(grid(side), measures=np.where(masses < floor, 0, masses))


def one_way_grid(side: int) -> Problem:
    """Streets of alternate directions. An even side makes them strongly connected."""
    edges, points = (two_way := grid(side)).edges, two_way.points
    row, column = np.divmod(edges[:, 0], side)
    forward = np.where(edges[:, 1] == edges[:, 0] + 1, row % 2 == 0, column % 2 == 1)
    arcs = np.where(forward[:, None], edges, edges[:, ::-1])
    return replace(_sorted(side**2, arcs, directed=True), points=points)


def one_way(problem: Problem) -> Problem:
    """Close one direction of half the edges, but for those that strong connection needs."""
    arcs, m = np.concatenate([problem.edges, problem.edges[:, ::-1]]), len(problem.edges)
    closed = np.random.default_rng(3).integers(4, size=m)
    keep = np.r_[closed != 0, closed != 1]
    matrix = Problem(problem.n, arcs[keep], directed=True).matrix()
    component = connected_components(matrix, connection="strong")[1]
    keep |= component[arcs[:, 0]] != component[arcs[:, 1]]
    lengths = None if problem.lengths is None else np.tile(problem.lengths, 2)[keep]
    return replace(_sorted(problem.n, arcs[keep], lengths, directed=True), points=problem.points)


def with_pairs(problem: Problem, count: int) -> Problem:
    return replace(problem, pairs=problem.edges[:count])


def without_backtracking(problem: Problem) -> Problem:
    return replace(problem, backtracking=False)


def nearby_points(side: int) -> Problem:
    """A grid with three masses near its middle, to be moved NEARBY_STEPS to the right."""
    sources = side * (side // 2) + side // 2 + np.array([0, side + 1, 3 * side])
    measures = np.zeros((2, side**2), np.int64)
    measures[0, sources] = measures[1, sources + NEARBY_STEPS] = [1, 2, 3]
    return replace(grid(side), measures=measures, points=None)


def with_strengths(problem: Problem, kind: type) -> Problem:
    strengths = np.random.default_rng(1).uniform(1, 10, len(problem.edges))
    return replace(problem, strengths=strengths.astype(kind))


def with_float_lengths(problem: Problem, low: float, high: float) -> Problem:
    return replace(problem, lengths=np.random.default_rng(1).uniform(low, high, len(problem.edges)))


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
    edges = (np.cumsum(inside) - 1)[problem.edges[keep]]
    return Problem(int(inside.sum()), edges, lengths, directed=problem.directed)


def _density(problem: Problem, kind: str, rng: np.random.Generator) -> Array:
    if kind == "noisy":
        return rng.random(problem.n)
    if kind == "3%":
        return rng.random(problem.n) * (rng.permutation(problem.n) < 0.03 * problem.n)
    if kind == "few points":
        return np.bincount(rng.integers(problem.n, size=10), 0.1 + rng.random(10), problem.n)
    centres = rng.integers(problem.n, size=2)
    if problem.points is None:
        distances = dijkstra(problem.matrix(), directed=False, indices=centres)
    else:
        distances = np.linalg.norm(problem.points - problem.points[centres, None], axis=2)
    return np.asarray(np.exp(-((2 * distances / (distances.mean() or 1)) ** 2)).sum(axis=0))


def _carried(matrix: Any, masses: Array, rng: np.random.Generator) -> Array:
    """Where each node's mass is after ten random steps along the arcs."""
    at, degree = np.arange(len(masses)), np.diff(matrix.indptr)
    for _ in range(10):
        moving = np.flatnonzero(degree[at])
        at[moving] = matrix.indices[matrix.indptr[at[moving]] + rng.integers(degree[at[moving]])]
    return np.bincount(at, masses, len(masses))


def with_measures(problem: Problem, kind: str, count: int = 2) -> Problem:
    """Measures of two bumps, of noise, or on ten nodes or 3% of them, in whole units of mass.

    Where the arcs do not lead everywhere, the second is the first carried along them.
    """
    rng = np.random.default_rng(2)
    densities = np.array([_density(problem, kind, rng) for _ in range(count)])
    masses = (TOTAL_MASS * densities / densities.sum(axis=1, keepdims=True)).astype(np.int64)
    masses[np.arange(count), masses.argmax(axis=1)] += TOTAL_MASS - masses.sum(axis=1)
    if problem.directed and connected_components(problem.matrix(), connection="strong")[0] > 1:
        masses[1] = _carried(problem.matrix(), masses[0], rng)
    return replace(problem, measures=masses)
