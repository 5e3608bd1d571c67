"""Measure the cases of a section: ours first, then the baseline and the peers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from . import startup
from .first_call import TASKS
from .peers import PEER_SOLVERS
from .problem import Array, Problem
from .processes import ROOT
from .results import BASELINE, OURS, Case, case_name
from .runner import Run, Runner, on_disk
from .workloads import OUR_LIMIT, WORKLOADS, Files, Peer, Workload, scale

SECTIONS = ("startup", *WORKLOADS)

PEER_FACTOR = 2.5  # a peer may always take this multiple of our time
BEHIND_FACTOR, BEHIND_SECONDS = 1.5, 0.05  # a peer stops this far behind a rival that finished
REMATCHES = 2  # more processes for us and for the baseline, while we seem to be slower
REMATCH_SECONDS = 3.0  # but not for calls that take longer than this


def _record(case: Case, label: str, run: Run) -> Array | None:
    case.runs[label] = run.measurement
    if label == OURS and run.values is None:
        case.faults.append(f"{label} did not finish: {run.measurement.outcome}")
    return run.values


def _score(case: Case, label: str, problem: Problem, found: Array | None) -> None:
    if problem.groups is not None and found is not None:
        from sklearn import metrics  # type: ignore[import-untyped, unused-ignore]

        case.scores[label] = metrics.adjusted_rand_score(problem.groups, found)


@dataclass(frozen=True)
class Bench:
    """The choices of one run."""

    runner: Runner
    files: Files
    baseline: Path | None = None
    with_peers: bool = True
    pattern: re.Pattern[str] | None = None
    patience: float = 1.0
    huge: bool = False

    def cases(self, section: str) -> Iterator[Case]:
        if section == "startup":
            tasks = list(filter(self._wants, TASKS))
            yield from startup.measure(self.runner, tasks, self.baseline)
            return
        workloads = list(WORKLOADS[section](self.files))
        if section == "scale" and self.huge:
            workloads.insert(1, next(scale(self.files, 50)))
        for workload in workloads:
            if self._wants(case_name(workload.graph, workload.variant)):
                yield self.measure(workload)

    def _wants(self, name: str) -> bool:
        return self.pattern is None or bool(self.pattern.search(name))

    def _limit(self, case: Case, limit: float, rivals: tuple[str, ...] = ()) -> float:
        limit = max(limit, PEER_FACTOR * case.runs[OURS].seconds)
        rival = case.fastest(rivals)
        if rival and rival.outcome == "finished":
            limit = min(limit, BEHIND_FACTOR * rival.seconds + BEHIND_SECONDS)
        return limit * self.patience

    def measure(self, workload: Workload) -> Case:
        self.runner.store_solvers(self.baseline)
        problem, solver = workload.build(), workload.solver
        case = Case(workload.graph, workload.variant, problem.n, len(problem.edges))
        with on_disk(problem) as path:
            limit = OUR_LIMIT * max(1, case.edges / 5e6) * self.patience
            run = self.runner.solve(solver, path, limit, afresh=workload.afresh)
            if (ours := _record(case, OURS, run)) is None:
                return case
            if solver == "transport":
                case.confirmed_by.append("verify()")  # the solver raises if the certificate fails
            if solver == "communities":
                _score(case, OURS, problem, ours)
            if workload.closed_form:
                case.compare(ours, workload.closed_form(problem), "closed form")
            if self.baseline:
                self._add_baseline(case, workload, path, ours, self.baseline)
            for peer in workload.peers:
                self._add_peer(case, peer, problem, path, ours)
        return case

    def _add_baseline(
        self, case: Case, workload: Workload, path: Path, ours: Array, baseline: Path
    ) -> None:
        limit = self._limit(case, workload.baseline_limit)
        solve = partial(self.runner.solve, workload.solver, path, limit, afresh=workload.afresh)
        run = solve(library=baseline)
        if run.measurement.outcome == "not installed":
            return
        case.compare(ours, _record(case, BASELINE, run), BASELINE)
        for _ in range(REMATCHES):
            if not case.seems_slower() or case.runs[OURS].seconds > REMATCH_SECONDS:
                break
            for label, library in [(OURS, ROOT), (BASELINE, baseline)]:
                case.runs[label] = case.runs[label].joined(solve(library=library).measurement)

    def _add_peer(self, case: Case, peer: Peer, problem: Problem, path: Path, ours: Array) -> None:
        solver = peer.solver or peer.label
        if not peer.suits(problem):
            return
        if solver in PEER_SOLVERS and not self.with_peers:
            case.left_out.append(peer.label)
            return
        run = self.runner.solve(solver, path, self._limit(case, peer.limit, peer.rivals))
        if run.values is None and (solver not in PEER_SOLVERS or peer.gives == "a sample"):
            case.faults.append(f"{peer.label} did not finish: {run.measurement.outcome}")
        if peer.gives == "a sample":
            case.compare(ours[problem.sample()], run.values, peer.label)
        elif peer.gives == "a time":
            _record(case, peer.label, run)
        elif peer.gives == "communities":
            _score(case, peer.label, problem, _record(case, peer.label, run))
        else:
            theirs = _record(case, peer.label, run)
            case.compare(ours, theirs, peer.label, lower_bound=peer.gives == "lower bounds")
