"""The benchmark harness on tiny graphs, with stand-ins for the peers that misbehave on purpose."""

import subprocess
import sys
from contextlib import closing
from pathlib import Path

import networkx as nx
import numpy as np
import psutil
import pytest

sys.path.insert(0, str(Path(__file__).parents[1]))  # not part of the installed package

from benchmarks import baseline, graphs, peers, report, solvers, workloads
from benchmarks.__main__ import main
from benchmarks.processes import ROOT
from benchmarks.results import BASELINE, OURS, Case, Measurement, Ratio, Section
from benchmarks.runner import Runner, on_disk

FAKE_LEMON = """
import os, time
class Graph:
    def __init__(self, n, *arcs): self.warm_up = n == 12
    def __getattr__(self, setter): return lambda values: None
    def total_cost(self): return 7
    def solve(self):
        if not self.warm_up:
            {body}
"""


# Its first real call holds numba's lock for longer than the time limit, and gives no values.
FAKE_LIBRARY = """
import time
from numba.core.compiler_lock import global_compiler_lock
class MetricGraph: ...
class Curvature:
    to_numpy = list
calls = []
def ollivier_ricci(G, pairs, **options):
    calls.append(len(G))
    if len(calls) == 2:
        with global_compiler_lock:
            time.sleep(1.2)
        return []
    return [7] * len(G.edges)
"""


@pytest.fixture
def checkout(tmp_path):
    (package := tmp_path / "old" / "treeot_nb").mkdir(parents=True)
    (package / "__init__.py").write_text(FAKE_LIBRARY)
    return package.parent


@pytest.fixture
def fake_lemon(tmp_path, monkeypatch):
    def install(body):
        (tmp_path / "pylmcf.py").write_text(FAKE_LEMON.format(body=body))
        monkeypatch.setenv("PYTHONPATH", str(tmp_path))

    return install


def run_lemon(limit=60, memory=4e9):
    runner = Runner(sys.executable, memory)
    with closing(runner), on_disk(graphs.with_measures(graphs.grid(3), "noisy")) as path:
        return runner.solve("LEMON", path, limit)


def networkx_distance(problem):
    G = problem.networkx().to_directed()
    nx.set_node_attributes(G, dict(enumerate((-problem.supply).tolist())), "demand")
    return nx.min_cost_flow_cost(G)


def values(solver, problem):
    job = solver(problem)
    return np.asarray(job.values(job.run()), float)


def test_a_disagreement_fails_the_run_and_its_saved_report(
    tmp_path, fake_lemon, capsys, monkeypatch
):
    fake_lemon("pass")
    monkeypatch.setattr(Runner, "store_solvers", lambda *_: None)  # this case needs no compiling
    nx.write_edgelist(nx.karate_club_graph(), path := tmp_path / "club.txt", data=False)
    output = ["--output", str(tmp_path / "out")]
    chosen = ["--only", "distance", "--cases", "club.txt, hops, noisy", "--patience", "20"]
    assert main([str(path), *chosen, *output]) == 1
    text = capsys.readouterr().out
    assert "LEMON disagrees on 1 of 1 values, first 7.0" in text
    assert str(tmp_path) not in text
    (case,) = Section.load(tmp_path / "out" / "distance.json").cases.values()
    assert "transport" in case.confirmed_by
    assert len(case.faults) == 1
    assert (tmp_path / "out" / "speed-ups.png").read_bytes().startswith(b"\x89PNG")
    assert main(["--report", *output]) == 1
    assert capsys.readouterr().out == text

    assert main([str(path), *chosen, *output, "--no-peers"]) == 0
    assert "In 1 of these cases the peers' times are from an earlier run" in capsys.readouterr().out
    (again,) = Section.load(tmp_path / "out" / "distance.json").cases.values()
    assert again.runs["LEMON"] == case.runs["LEMON"]
    assert again.confirmed_by == ["transport"]


def test_the_baseline_is_what_runs_and_compiling_is_outside_its_limit(checkout, tmp_path):
    name, folder = baseline.export(str(checkout), tmp_path / "out")
    assert baseline.export(str(checkout), tmp_path / "out") == (name, folder) == ("old", folder)
    runner = Runner(sys.executable, 4e9)
    with closing(runner), on_disk(graphs.cycle(5)) as path:
        assert runner.solve("curvature", path, 1, folder).values.tolist() == [7] * 5
        assert runner.solve("Forman plain", path, 1, folder).measurement.outcome == "not installed"
        assert runner.solve("curvature", path, 1, tmp_path).measurement.outcome == "crashed"
    assert [path.name for path in checkout.rglob("*")] == ["treeot_nb", "__init__.py"]


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")
def test_a_revision_is_exported(tmp_path):
    _, folder = baseline.export("HEAD", tmp_path)
    committed = subprocess.check_output(["git", "show", "HEAD:treeot_nb/__init__.py"], cwd=ROOT)
    assert (folder / "treeot_nb" / "__init__.py").read_bytes() == committed


def test_every_workload_has_its_solvers_and_its_place_in_the_report():
    sections, run = {}, Measurement("finished", 1)
    for name, listed in workloads.WORKLOADS.items():
        sections[name] = Section()
        for work in listed({use: {} for use in workloads.PUBLIC_FILES}):
            assert work.solver in solvers.OUR_SOLVERS
            for peer in work.peers:
                assert (peer.solver or peer.label) in solvers.OUR_SOLVERS | peers.PEER_SOLVERS
            runs = {OURS: run, BASELINE: Measurement("time limit", 4)}
            case = Case(work.graph, work.variant, runs=runs)
            assert sections[name].cases.setdefault(case.name, case) is case
        assert "> 4.0×" in report.markdown({name: sections[name]})


def test_a_slow_peer_is_stopped_with_its_children(tmp_path, fake_lemon):
    record = tmp_path / "child"
    fake_lemon(f"os.fork() or open({str(record)!r}, 'w').write(str(os.getpid())); time.sleep(100)")
    run = run_lemon(limit=1)
    assert report.run_text(run.measurement) == "> 1.0 s"
    assert run.values is None
    try:
        child = psutil.Process(int(record.read_text()))
        psutil.wait_procs([child], timeout=0.5)
        state = child.status()
    except psutil.NoSuchProcess:
        state = psutil.STATUS_DEAD
    assert state in (psutil.STATUS_DEAD, psutil.STATUS_ZOMBIE)


def test_the_memory_guard_counts_children(fake_lemon):
    fake_lemon("held = os.fork() or b'x' * 300_000_000; time.sleep(100)")
    assert run_lemon(memory=200e6).measurement.outcome == "memory limit"


def test_a_crash_is_shown_as_one(fake_lemon, capsys):
    fake_lemon("raise RuntimeError('infeasible')")
    assert report.run_text(run_lemon().measurement) == "crashed"
    assert "infeasible" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("theirs", "lower_bound", "agrees"),
    [
        ([0.5, -1 + 1e-12], False, True),
        ([-1, 0.5], False, False),  # the same sum
        ([0.5, -1.000001], False, False),
        ([0.5, np.nan], False, False),
        ([0.5], False, False),
        ([0.5, -2], True, True),
        ([0.500001, -2], True, False),
        ([0.5, np.nan], True, False),
    ],
)
def test_values_are_compared_one_by_one(theirs, lower_bound, agrees):
    case = Case("g")
    case.compare(np.array([0.5, -1]), np.array(theirs), "peer", lower_bound=lower_bound)
    assert (bool(case.confirmed_by), bool(case.faults)) == (agrees, not agrees)


def test_a_stopped_peer_makes_a_ratio_a_lower_bound():
    def case(name, lemon, or_tools):
        runs = {OURS: Measurement("finished", 2), "LEMON": lemon, "OR-Tools": or_tools}
        return Case(name, runs=runs)

    loss = case("a|b", Measurement("finished", 1), Measurement("time limit", 3))
    win = case("win", Measurement("time limit", 16), Measurement("crashed"))
    assert loss.speed_up(workloads.FLOW_SOLVERS) == Ratio(0.5, at_least=False)
    assert win.speed_up(workloads.FLOW_SOLVERS) == Ratio(8, at_least=True)
    assert report.summary([loss, win], workloads.FLOW_SOLVERS) == (
        r"Geometric mean of 2 cases: > 2.0×. Worst: 0.50× (a\|b). Losses: 1."
    )


@pytest.mark.parametrize("kind", graphs.MEASURE_KINDS)
def test_all_solvers_are_given_the_same_problem(kind):
    G = nx.disjoint_union(nx.path_graph(3), nx.les_miserables_graph())
    nx.set_edge_attributes(G, {(u, v): (u + v) / 7 for u, v in G.edges}, "weight")
    graph = graphs.with_lengths(graphs.largest_component(graphs.from_networkx(G, "weight")))
    problem = graphs.with_measures(graph, kind)
    assert (problem.n, len(problem.edges)) == (77, 254)
    assert problem.measures.sum(axis=1).tolist() == [graphs.TOTAL_MASS] * 2
    for solver in (peers.pot_distance, solvers.our_transport, solvers.our_wasserstein):
        assert values(solver, problem) == pytest.approx(networkx_distance(problem))


@pytest.mark.parametrize(
    ("graph", "strongly_connected"),
    [
        (graphs.one_way_grid(6), True),
        (graphs.one_way(graphs.roads(60)), True),
        (graphs.from_networkx(nx.gn_graph(30, seed=0)), False),
    ],
)
def test_directed_problems_are_feasible_and_keep_their_arcs(graph, strongly_connected):
    problem = graphs.with_measures(graphs.with_lengths(graph), "noisy")
    G = problem.networkx()
    assert nx.is_strongly_connected(G) == strongly_connected
    assert nx.reciprocity(G) < 1
    assert sorted(G.edges(data="weight")) == list(zip(*problem.arcs(), strict=True))
    cost = networkx_distance(problem)
    assert values(solvers.our_transport, problem) == pytest.approx(cost) != 0


@pytest.mark.parametrize(
    ("solver", "problem"),
    [
        ("curvature from array", graphs.heavy_tailed(300)),
        ("curvature", graphs.correlations(20)),
        ("curvature", graphs.wheel(12, 1000)),
        ("curvature", graphs.without_backtracking(graphs.roads(30))),
        ("neighbourhoods", graphs.neighbours(20, 2)),
        ("curvature", graphs.with_strengths(graphs.clustered(30, 3, 0.5), float)),
    ],
)
def test_the_sample_gives_the_curvature(solver, problem):
    ours = values(solvers.OUR_SOLVERS[solver], problem)
    assert values(peers.pot_sample, problem) == pytest.approx(ours[problem.sample()])


def test_nearby_points_move_by_their_closed_form():
    nearby = next(workloads.local({}))
    problem = graphs.nearby_points(12)
    assert values(solvers.our_nearby, problem) == nearby.closed_form(problem) == 24


@pytest.mark.parametrize(
    ("value", "text"),
    [(2.65, "2.6"), (2.7, "2.7"), (0.999, "0.99"), (99.7, "99"), (1234.9, "1,234")],
)
def test_a_lower_bound_is_never_rounded_up(value, text):
    assert report.ratio_text(Ratio(value, at_least=True)) == f"> {text}×"
    assert report.run_text(Measurement("time limit", value)) == f"> {text} s"


@pytest.mark.parametrize(
    ("ours", "old", "cells"),
    [
        ([2, 2.2, 2.5], [1, 1.1, 3], "0.50× (0.45–0.55) | yes"),
        ([2, 2.2, 2.5], [1, 2, 3], "0.50× (0.45–1.0) | within the spread"),
        ([2], [1], "0.50× | too few calls to tell"),
    ],
)
def test_a_loss_to_the_baseline_is_told_from_noise(ours, old, cells):
    runs = {
        label: Measurement("finished", min(calls), calls=calls)
        for label, calls in [(OURS, ours), (BASELINE, old)]
    }
    assert cells in report.markdown({"scale": Section("", {"g": Case("g", runs=runs)})})


def test_the_closed_form_gives_the_curvature_of_a_star():
    star = graphs.with_lengths(graphs.star(30))
    ours = values(solvers.OUR_SOLVERS["curvature from array"], star)
    assert workloads.star_curvature(star) == pytest.approx(ours)


@pytest.mark.parametrize(
    ("ours", "theirs", "problem", "count"),
    [
        ("wasserstein loop", "POT loop", graphs.many_small(3), 3),
        ("matrix", "POT matrix", graphs.with_measures(graphs.grid(10), "3%", 4), 16),
        ("heat function", "loop over wasserstein", graphs.with_pairs(graphs.grid(3), 2), 2),
    ],
)
def test_two_ways_give_the_same_values(ours, theirs, problem, count):
    ways = solvers.OUR_SOLVERS | peers.PEER_SOLVERS
    expected = values(ways[theirs], problem)
    assert expected.size == count
    assert values(ways[ours], problem) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.txt"], "absent.txt"),
        (["--peers", "absent/python"], "is not a program"),
        (["--baseline", "no-such-version"], "a checkout or a revision"),
        (["--data", "absent"], "has no cora.cites"),
        (["--cases", "("], "no regular expression"),
        (["--cases", "no such case"], "matches no case"),
        (["--patience", "0"], "--patience"),
        (["--report"], "no results"),
    ],
)
def test_bad_arguments_are_named(arguments, message, tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        main([*arguments, "--output", str(tmp_path)])
    assert message in capsys.readouterr().err
