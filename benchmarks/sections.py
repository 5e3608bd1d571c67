"""What is measured: the cases of each section, the peers, their limits and the checks."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from . import graphs
from .first_call import TASKS
from .problem import ALPHA, Array, Problem
from .results import OURS, Case, case_name
from .runner import Run, Runner, on_disk

METRICS = ("hops", "lengths")
GRC = ("GRC", "GRC pairwise")
GRC_FLOWS = ("GRC flow", "GRC flow, even walk")
LEMON = ("LEMON", "LEMON scaling")
FLOW_SOLVERS = (*LEMON, "OR-Tools")

OUR_LIMIT = 300.0  # for each 5 million edges
GRC_LIMIT = 300.0
ORC_BOUND_LIMIT = 20.0
GENERAL_LIMIT = 2.0  # for POT and networkx
FLOW_LIMIT = 5.0
PEER_FACTOR = 4  # a peer may always take this multiple of our time
BEHIND_FACTOR = 2  # a peer stops at this multiple of a rival's time, plus a second

Builders = dict[str, Callable[[], Problem]]

CURVATURE_GRAPHS: Builders = {
    "sparse power-law": partial(graphs.clustered, 4000, 3, 0.5),
    "dense power-law": partial(graphs.clustered, 700, 30, 0.7),
    "road-like": partial(graphs.roads, 3000),
    "small world": partial(graphs.small_world, 1500),
}
DISTANCE_GRAPHS: Builders = {
    **{f"grid {side}": partial(graphs.grid, side) for side in (64, 256, 512)},
    "road-like": partial(graphs.roads, 50_000),
    "social-like": partial(graphs.clustered, 10_000, 15, 0.6),
    "Barabasi-Albert": partial(graphs.barabasi_albert, 100_000, 5),
}
COMMUNITY_GRAPHS: Builders = {"planted partition": partial(graphs.planted, 6, 50)}


@dataclass(frozen=True)
class Bench:
    """The choices of one run."""

    runner: Runner
    files: dict[str, Problem] = field(default_factory=dict)
    labelled_files: dict[str, Problem] = field(default_factory=dict)
    pattern: re.Pattern[str] | None = None
    patience: float = 1.0
    huge: bool = False

    def wants(self, graph: str, variant: str = "") -> bool:
        return self.pattern is None or bool(self.pattern.search(case_name(graph, variant)))

    @contextmanager
    def trial(self, graph: str, variant: str, problem: Problem) -> Iterator["Trial"]:
        with on_disk(problem) as path:
            yield Trial(self, path, Case(graph, variant, problem.n, len(problem.edges)))


def _record_ours(case: Case, label: str, run: Run) -> Array | None:
    case.runs[label] = run.measurement
    if run.values is None:
        case.faults.append(f"{label} did not finish: {run.measurement.outcome}")
    return run.values


@dataclass(frozen=True)
class Trial:
    """A case while it is being measured. Its methods return the values, if the run ended."""

    bench: Bench
    problem: Path
    case: Case

    def ours(self, solver: str, label: str = OURS) -> Array | None:
        limit = OUR_LIMIT * max(1, self.case.edges / 5e6) * self.bench.patience
        run = self.bench.runner.solve(solver, self.problem, limit)
        return _record_ours(self.case, label, run)

    def peer(self, solver: str, limit: float, rivals: tuple[str, ...] = ()) -> Array | None:
        limit = max(limit, PEER_FACTOR * self.case.runs[OURS].seconds)
        if rival := self.case.fastest(rivals):
            limit = min(limit, BEHIND_FACTOR * rival.seconds + 1)
        run = self.bench.runner.solve(solver, self.problem, limit * self.bench.patience)
        self.case.runs[solver] = run.measurement
        return run.values


def _with_files(generated: Builders, files: dict[str, Problem]) -> Builders:
    given: Builders = {name: partial(files.__getitem__, name) for name in files}
    return generated | given


def curvature_case(bench: Bench, graph: str, problem: Problem) -> Case:
    with bench.trial(graph, "hops" if problem.lengths is None else "lengths", problem) as trial:
        case, ours = trial.case, trial.ours("curvature")
        case.compare(ours, trial.peer("GRC", GRC_LIMIT), "GRC")
        # This setting starts a search from every neighbour of every edge: hours on a dense graph.
        if np.bincount(problem.edges.ravel())[problem.edges[:, 0]].sum() < 500_000:
            case.compare(ours, trial.peer("GRC pairwise", GRC_LIMIT, GRC), "GRC pairwise")
        if problem.lengths is None:
            bounds = trial.peer("orc-bound", ORC_BOUND_LIMIT)
            case.compare(ours, bounds, "orc-bound", lower_bound=True)
    return case


def curvature(bench: Bench) -> Iterator[Case]:
    for graph, build in _with_files(CURVATURE_GRAPHS, bench.files).items():
        if any(bench.wants(graph, metric) for metric in METRICS):
            problem = build()
            if bench.wants(graph, "hops" if problem.lengths is None else "lengths"):
                yield curvature_case(bench, graph, problem)


def _general_solvers(problem: Problem) -> Iterator[str]:
    """Those of POT and networkx that have a chance to finish."""
    searches = min((problem.supply > 0).sum(), (problem.supply < 0).sum())
    if searches * (problem.n + len(problem.edges)) < 3e7:
        yield "POT"
    if len(problem.edges) < 10_000:
        yield "networkx"


def distance_case(bench: Bench, graph: str, variant: str, problem: Problem) -> Case:
    with bench.trial(graph, variant, problem) as trial:
        case, ours = trial.case, trial.ours("distance")
        if ours is not None:
            case.confirmed_by.append("verify()")  # the solver raises if the certificate fails
        for peer in FLOW_SOLVERS:
            if peer != "LEMON scaling" or np.count_nonzero(problem.supply) <= 20:
                case.compare(ours, trial.peer(peer, FLOW_LIMIT, FLOW_SOLVERS), peer)
        for peer in _general_solvers(problem):
            case.compare(ours, trial.peer(peer, GENERAL_LIMIT), peer)
    return case


def distance(bench: Bench) -> Iterator[Case]:
    for graph, build in _with_files(DISTANCE_GRAPHS, bench.files).items():
        build_once = cache(build)
        for metric, kind in product(METRICS, graphs.MEASURE_KINDS):
            if bench.wants(graph, variant := f"{metric}, {kind}"):
                problem = graphs.with_metric(graphs.largest_component(build_once()), metric)
                yield distance_case(bench, graph, variant, graphs.with_measures(problem, kind))


def large_case(bench: Bench, graph: str, problem: Problem) -> Case:
    with bench.trial(graph, "hops", problem) as trial:
        if (ours := trial.ours("curvature from array")) is not None:
            sample = bench.runner.solve("POT sample", trial.problem, OUR_LIMIT).values
            trial.case.compare(ours[problem.sample()], sample, "POT on 100 edges")
    return trial.case


def star_curvature(lengths: Array) -> Array:
    """On a tree, W adds up each edge's length times the net mass on one side of it."""
    share = (1 - ALPHA) / len(lengths)
    return np.asarray(1 - abs(ALPHA - share) - share * (lengths.sum() - lengths) / lengths)


def hub_case(bench: Bench, graph: str, metric: str, leaves: int) -> Case:
    problem = graphs.with_metric(graphs.star(leaves), metric)
    with bench.trial(graph, metric, problem) as trial:
        ours = trial.ours("curvature from array")
        trial.case.compare(ours, star_curvature(problem.costs), "closed form")
    return trial.case


def scale(bench: Bench) -> Iterator[Case]:
    for millions in (5, 50) if bench.huge else (5,):
        if bench.wants(graph := f"heavy-tailed {millions}M", "hops"):
            yield large_case(bench, graph, graphs.heavy_tailed(millions * 10**6))
    for metric, leaves in product(METRICS, (10_000, 100_000)):
        if bench.wants(graph := f"hub with {leaves:,} leaves", metric):
            yield hub_case(bench, graph, metric, leaves)


def matrix(bench: Bench) -> Iterator[Case]:
    for kind in ("smooth", "noisy"):
        if bench.wants("grid 64", variant := f"20 {kind} measures"):
            problem = graphs.with_measures(graphs.grid(64), kind, 20)
            with bench.trial("grid 64", variant, problem) as trial:
                one, two = (trial.ours(threads, threads) for threads in ("1 thread", "2 threads"))
                trial.case.compare(two, one, "1 thread")
            yield trial.case


def startup(bench: Bench) -> Iterator[Case]:
    for task in filter(bench.wants, TASKS):
        case = Case(task)
        with TemporaryDirectory() as folder:
            cold, *warm = (bench.runner.first_call(task, folder, OUR_LIMIT) for _ in range(4))
        best = min(warm, key=lambda run: run.measurement.seconds)  # a crash, if there was one
        cached = _record_ours(case, "cached", best)
        if task != "import":
            case.compare(cached, _record_ours(case, "empty cache", cold), "empty cache")
        yield case


def communities(bench: Bench) -> Iterator[Case]:
    from sklearn.metrics import adjusted_rand_score  # type: ignore[import-untyped, unused-ignore]

    for graph, build in _with_files(COMMUNITY_GRAPHS, bench.labelled_files).items():
        if bench.wants(graph):
            with bench.trial(graph, "", problem := build()) as trial:
                found = {OURS: trial.ours("communities")}
                found |= {peer: trial.peer(peer, GRC_LIMIT) for peer in GRC_FLOWS}
            for library, labels in found.items():
                if labels is not None:
                    trial.case.scores[library] = adjusted_rand_score(problem.groups, labels)
            yield trial.case


SECTIONS: dict[str, Callable[[Bench], Iterator[Case]]] = {
    section.__name__: section
    for section in (curvature, distance, scale, matrix, startup, communities)
}
