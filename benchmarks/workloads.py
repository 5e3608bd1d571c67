"""What is measured: the cases of each section, with their peers, limits and checks."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from . import graphs
from .problem import ALPHA, Array, Problem
from .solvers import FORMAN_VARIANTS

METRICS = ("hops", "lengths")
GRC = ("GRC", "GRC pairwise")
LEMON = ("LEMON", "LEMON scaling")
FLOW_SOLVERS = (*LEMON, "OR-Tools")

# Seconds for each timed call.
OUR_LIMIT = 300.0
GRC_LIMIT = 12.0
FLOW_LIMIT = 3.0
SHORT_LIMIT = 4.0  # for a peer or a baseline that would take far longer than we do

Builder = Callable[[], Problem]
Builders = dict[str, Builder]
Files = dict[str, Builders]  # by the use that is made of them

PUBLIC_FILES = {
    "hops": (
        "cora.cites",
        "PowerGrid.gml",
        "ca-GrQc-full.txt",
        "facebook_combined.txt",
        "wiki-Vote.txt",
    ),
    "lengths": ("rome99.gr", "USAir97.net"),
    "random lengths": ("email-Eu-core.txt",),
    "small worlds": ("ca-CondMat.txt",),
    "backtracking": ("facebook_combined.txt",),
    "strengths": ("facebook_combined.txt",),
    "directed": ("cora.cites", "wiki-Vote.txt"),
    "forman": ("facebook_combined.txt",),
    "communities": ("football.gml", "polblogs.gml"),
}


def public_files(folder: Path) -> Files:
    def reader(name: str, use: str) -> Builder:
        if not (path := folder / name).is_file():
            raise ValueError(f"--data: {folder} has no {name}")
        weight = "weight" if use == "lengths" else None
        group = "value" if use == "communities" and path.suffix == ".gml" else None
        return cache(partial(graphs.from_file, path, weight, group, directed=use == "directed"))

    return {use: {name: reader(name, use) for name in names} for use, names in PUBLIC_FILES.items()}


class Peer(NamedTuple):
    """Another library, or another way to do the same with ours."""

    label: str
    limit: float
    suits: Callable[[Problem], bool] = lambda _: True
    rivals: tuple[str, ...] = ()  # it is stopped once it is well behind one of these
    gives: Literal["values", "lower bounds", "a sample", "communities", "a time"] = "values"
    solver: str = ""  # if that is not the label


class Workload(NamedTuple):
    graph: str
    variant: str
    build: Builder
    solver: str
    peers: tuple[Peer, ...] = ()
    baseline_limit: float = 150.0
    closed_form: Callable[[Problem], Array] | None = None
    afresh: bool = False  # in a newly started process, whose peak memory is a user's


def _then(build: Builder, change: Callable[..., Problem], *arguments: object) -> Builder:
    return lambda: change(build(), *arguments)


def _is_sparse(problem: Problem) -> bool:
    """Pairwise, GRC searches from every neighbour of every edge, which pays only on such graphs."""
    return len(problem.edges) < 2 * problem.n


def _has_few_points(problem: Problem) -> bool:
    return bool(np.count_nonzero(problem.supply) <= 20)


GRC_PEERS = (
    Peer("GRC", GRC_LIMIT, lambda problem: problem.n < 20_000),  # it stores all distances
    Peer("GRC pairwise", GRC_LIMIT, _is_sparse, GRC),
)
POT_SAMPLE = Peer("POT sample", OUR_LIMIT, gives="a sample")
VERIFIED = Peer("transport", OUR_LIMIT)  # its solver also checks the certificate
LEMON_PEERS = (
    Peer("LEMON", FLOW_LIMIT),
    Peer("LEMON scaling", FLOW_LIMIT, _has_few_points, FLOW_SOLVERS),
)


def _shifted(problem: Problem) -> Array:
    return np.asarray(graphs.NEARBY_STEPS * problem.supply.clip(0).sum())


def local(_: Files) -> Iterator[Workload]:
    build: Builder = partial(graphs.nearby_points, 1000)
    variant = "wasserstein between a few nearby points"
    yield Workload("grid 1,000", variant, build, "nearby", closed_form=_shifted, afresh=True)
    build = partial(graphs.neighbours, 5000, 2)
    peers = (Peer("curvature", OUR_LIMIT, solver="prepared curvature"),)
    variant = "wasserstein_pairs on neighbourhoods"
    yield Workload("5,000 points in 2-D", variant, build, "neighbourhoods", peers, afresh=True)


def small_worlds(files: Files) -> Iterator[Workload]:
    generated: Builders = {"power-law of 20,000": partial(graphs.clustered, 20_000, 5, 0.3)}
    for graph, build in (files["small worlds"] | generated).items():
        build = _then(build, graphs.with_float_lengths, 0.5, 1.5)
        yield Workload(graph, "lengths 0.5 to 1.5", build, "curvature", (POT_SAMPLE,), afresh=True)
    unweighted = Peer("networkx Louvain", OUR_LIMIT, gives="a time")
    for graph, build in files["small worlds"].items():
        yield Workload(graph, "ricci_communities", build, "communities", afresh=True)
        yield Workload(graph, "ricci_louvain", build, "louvain", (unweighted,), afresh=True)


def backtracking(files: Files) -> Iterator[Workload]:
    generated: Builders = {
        "sparse power-law": partial(graphs.clustered, 4000, 3, 0.5),
        "3,000 points in 10-D": partial(graphs.neighbours, 3000, 10),
        "100 of 4,000 spokes": partial(graphs.wheel, 4000, 2),
    }
    peers = (Peer("with backtracking", OUR_LIMIT, gives="a time"), POT_SAMPLE)
    for graph, build in (generated | files["backtracking"]).items():
        build = _then(build, graphs.without_backtracking)
        yield Workload(graph, "no backtracking", build, "curvature", peers)


def curvature(files: Files) -> Iterator[Workload]:
    generated: Builders = {
        "sparse power-law": partial(graphs.clustered, 4000, 3, 0.5),
        "dense power-law": partial(graphs.clustered, 700, 30, 0.7),
    }
    peers = (*GRC_PEERS, Peer("orc-bound", SHORT_LIMIT, gives="lower bounds"))
    for graph, build in (generated | files["hops"]).items():
        yield Workload(graph, "hops", build, "curvature", peers)


def lengths(files: Files) -> Iterator[Workload]:
    generated: Builders = {
        "road-like": partial(graphs.roads, 3000),
        "small world": partial(graphs.small_world, 1500),
        "200 correlations": partial(graphs.correlations, 200),
    }
    for n, dimensions in [(3000, 2), (3000, 10), (30_000, 2), (30_000, 10)]:
        generated[f"{n:,} points in {dimensions}-D"] = partial(graphs.neighbours, n, dimensions)
    peers = (*GRC_PEERS, POT_SAMPLE._replace(suits=lambda problem: problem.n >= 20_000))
    for graph, build in (generated | files["lengths"]).items():
        yield Workload(graph, "lengths", build, "curvature", peers)
    for graph, build in files["random lengths"].items():
        build = _then(build, graphs.with_float_lengths, 0.5, 1.5)
        yield Workload(graph, "lengths 0.5 to 1.5", build, "curvature", peers)


def strengths(files: Files) -> Iterator[Workload]:
    generated: Builders = {"social-like": partial(graphs.clustered, 2000, 15, 0.6)}
    for (graph, build), kind in product((files["strengths"] or generated).items(), (int, float)):
        variant = "whole strengths" if kind is int else "float strengths"
        build = _then(build, graphs.with_strengths, kind)
        yield Workload(graph, variant, build, "curvature", (POT_SAMPLE,))


def directed(files: Files) -> Iterator[Workload]:
    generated = {"sparse power-law": _then(partial(graphs.clustered, 2000, 3, 0.5), graphs.one_way)}
    for graph, build in (generated | files["directed"]).items():
        yield Workload(graph, "arcs", build, "curvature", GRC_PEERS[:1])


def forman(files: Files) -> Iterator[Workload]:
    generated: Builders = {"sparse power-law": partial(graphs.clustered, 4000, 3, 0.5)}
    for (graph, build), variant in product((generated | files["forman"]).items(), FORMAN_VARIANTS):
        peer = Peer("GRC", SHORT_LIMIT, solver=f"GRC Forman {variant}")
        yield Workload(graph, f"{variant} Forman", build, f"Forman {variant}", (peer,))


def _distances(builders: Builders, peers: tuple[Peer, ...]) -> Iterator[Workload]:
    for graph, build in builders.items():
        component = cache(_then(build, graphs.largest_component))
        for metric, kind in product(METRICS, graphs.MEASURE_KINDS):
            posed = _then(_then(component, graphs.with_metric, metric), graphs.with_measures, kind)
            yield Workload(graph, f"{metric}, {kind}", posed, "wasserstein", (VERIFIED, *peers))


def distance(files: Files) -> Iterator[Workload]:
    generated: Builders = {
        **{f"grid {side}": partial(graphs.grid, side) for side in (64, 256, 512)},
        "road-like": partial(graphs.roads, 50_000),
        "social-like": partial(graphs.clustered, 10_000, 15, 0.6),
        "Barabasi-Albert": partial(graphs.barabasi_albert, 100_000, 5),
    }
    peers = (*LEMON_PEERS, Peer("OR-Tools", FLOW_LIMIT, rivals=FLOW_SOLVERS))
    return _distances(generated | files["hops"] | files["lengths"], peers)


def directed_distance(files: Files) -> Iterator[Workload]:
    generated: Builders = {
        **{f"one-way grid {side}": partial(graphs.one_way_grid, side) for side in (64, 200)},
        "one-way roads": _then(partial(graphs.roads, 20_000), graphs.one_way),
        "one-way social": _then(partial(graphs.clustered, 4000, 10, 0.6), graphs.one_way),
    }
    given = {f"{name} as arcs": build for name, build in files["directed"].items()}
    return _distances(generated | given, LEMON_PEERS)


def matrix(_: Files) -> Iterator[Workload]:
    for kind in ("smooth", "noisy"):
        build = _then(partial(graphs.grid, 64), graphs.with_measures, kind, 20)
        yield Workload("grid 64", f"20 {kind} measures", build, "matrix", (Peer("1 thread", 60),))
    for n, count in [(1000, 200), (5000, 60)]:
        build = _then(partial(graphs.neighbours, n, 2, 1), graphs.with_measures, "3%", count)
        peer = Peer("POT", 60, solver="POT matrix")
        yield Workload(f"{n:,} points in 2-D", f"{count} measures on 3%", build, "matrix", (peer,))


def loops(_: Files) -> Iterator[Workload]:
    many = cache(partial(graphs.many_small, 2000))
    grc = Peer("GRC", SHORT_LIMIT, solver="GRC loop")
    pot = Peer("POT", SHORT_LIMIT, solver="POT loop")
    for metric in METRICS:
        build = _then(many, graphs.with_metric, metric)
        yield Workload("2,000 graphs", f"curvature, {metric}", build, "curvature loop", (grc,))
    yield Workload("2,000 graphs", "one distance", many, "wasserstein loop", (pot,))


def communities(files: Files) -> Iterator[Workload]:
    generated: Builders = {"planted partition": partial(graphs.planted, 6, 50)}
    peers = (Peer("GRC flow", GRC_LIMIT, gives="communities"),)
    for graph, build in (generated | files["communities"]).items():
        yield Workload(graph, "", build, "communities", peers)


def star_curvature(star: Problem) -> Array:
    """On a tree, W adds up each edge's length times the net mass on one side of it."""
    costs, share = star.costs, (1 - ALPHA) / len(star.edges)
    return np.asarray(1 - abs(ALPHA - share) - share * (costs.sum() - costs) / costs)


def scale(_: Files, millions: int = 5) -> Iterator[Workload]:
    build = partial(graphs.heavy_tailed, millions * 10**6)
    solver, limit = "curvature from array", OUR_LIMIT * millions / 5
    graph = f"heavy-tailed {millions}M"
    yield Workload(graph, "hops", build, solver, (POT_SAMPLE,), limit, afresh=True)
    for metric in METRICS:
        star = _then(partial(graphs.star, 100_000), graphs.with_metric, metric)
        graph = "hub with 100,000 leaves"
        yield Workload(graph, metric, star, solver, closed_form=star_curvature, afresh=True)


def cliffs(_: Files) -> Iterator[Workload]:
    cliff = partial(Workload, baseline_limit=SHORT_LIMIT)
    build: Builder
    for variant, floor in [("tails to 1e-200", 0.0), ("tails cut", 1e-9)]:
        build = partial(graphs.heatmaps, 299, floor)
        yield cliff("heatmaps 299 × 299", variant, build, "wasserstein", (VERIFIED,))
    for degree, longest in [(6000, 2), (2000, 1000)]:
        build, variant = partial(graphs.wheel, degree, longest), f"lengths 1 to {longest:,}"
        yield cliff(f"100 of {degree:,} spokes", variant, build, "curvature", (POT_SAMPLE,))
    for n in (250, 1000):
        build = partial(graphs.two_hubs, n)
        yield cliff(f"two hubs of {n:,}", "curvature", build, "curvature", (POT_SAMPLE,))
    for n in (30_000, 100_000):
        build = _then(partial(graphs.two_hubs, n), graphs.with_measures, "noisy")
        yield cliff(f"two hubs of {n:,}", "one distance", build, "transport")
    for n in (1000, 100_000):
        build = partial(graphs.cycle, n)
        yield cliff(f"cycle of {n:,}", "one plan", build, "plan", closed_form=lambda _: np.ones(1))
    build = _then(partial(graphs.clustered, 700, 3, 0.5), graphs.with_pairs, 50)
    peers = (Peer("loop over wasserstein", 30), Peer("heat_walk", 30))
    yield cliff("50 edges of 700 nodes", "heat walk as a function", build, "heat function", peers)


def reading(_: Files) -> Iterator[Workload]:
    build = partial(graphs.heavy_tailed, 3 * 10**6)
    yield Workload("edge list", "", build, "from_file", afresh=True)


WORKLOADS: dict[str, Callable[[Files], Iterator[Workload]]] = {
    section.__name__.replace("_", "-"): section
    for section in (
        *(local, small_worlds, directed_distance, distance, scale, backtracking),
        *(curvature, lengths, strengths, directed, forman),
        *(matrix, loops, communities, cliffs, reading),
    )
}
