"""Run each measurement in a process of its own, within limits on time and memory."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import psutil  # type: ignore[import-untyped, unused-ignore]

from .first_call import EVERY_SOLVER
from .nursery import OUR_FAMILY
from .peers import PEER_SOLVERS
from .problem import Array, Problem
from .processes import ROOT, Nursery, Process, Setting, start_afresh
from .results import Measurement, Outcome
from .status import Status

POLL_SECONDS = 0.025
UNTIMED_SECONDS = 600  # for loading, compiling and checking


class Run(NamedTuple):
    measurement: Measurement
    values: Array | None = None
    compiled: bool = False


def held_bytes(pid: int) -> int:
    """The memory of a process and its descendants. Pages that forks share count once."""
    total = 0
    with suppress(psutil.Error):  # a process may end at any moment
        process = psutil.Process(pid)
        if not (children := process.children(recursive=True)):
            return int(process.memory_info().rss)
        for member in [process, *children]:
            memory = member.memory_full_info()
            total += getattr(memory, "pss", memory.uss)
    return total


@contextmanager
def on_disk(problem: Problem) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        problem.save(path := Path(folder, "problem.npz"))
        yield path


@dataclass
class Runner:
    """This checkout runs with default settings. Any other version is forced to machine code."""

    peers_python: str
    memory_limit: float
    cache: Path | None = None  # for machine code, if not numba's usual folders
    _stored: bool = False
    _nurseries: dict[tuple[Setting, str], Nursery] = field(default_factory=dict)

    def close(self) -> None:
        while self._nurseries:
            self._nurseries.popitem()[1].close()

    def store_solvers(self, baseline: Path | None) -> None:
        """The earlier process: `treeot compile`, and beside it the same for the baseline."""
        if self._stored:
            return
        self._stored = True
        command = [sys.executable, "-m", "treeot_nb", "compile"]
        variables = Setting(sys.executable, ROOT, cache=self.cache).variables()
        with subprocess.Popen(command, cwd=ROOT, env=variables, stdout=subprocess.DEVNULL) as ours:
            if baseline:
                self.first_call(EVERY_SOLVER, baseline, UNTIMED_SECONDS, "compiled")
        if ours.returncode:
            raise subprocess.CalledProcessError(ours.returncode, command)

    def solve(
        self, solver: str, problem: Path, limit: float, library: Path = ROOT, afresh: bool = False
    ) -> Run:
        """Measure a solver, allowing `limit` seconds for each timed call."""
        if solver in PEER_SOLVERS:
            setting, family = Setting(self.peers_python, ROOT), solver.split()[0]
        else:
            engine = "" if library == ROOT else "compiled"
            setting, family = Setting(sys.executable, library, engine, self.cache), OUR_FAMILY

        def start(folder: Path) -> Process:
            if afresh:
                return start_afresh(setting, "worker", folder, solver, str(problem))
            if (setting, family) not in self._nurseries:
                self._nurseries[setting, family] = Nursery(setting, family)
            return self._nurseries[setting, family].fork(folder, solver, str(problem))

        run = self._run(start, limit, forked=not afresh)
        if run.compiled:  # that took memory; the next process finds the code in the cache
            run = self._run(start, limit, forked=not afresh)
        return run

    def first_call(
        self, task: str, library: Path, limit: float, engine: str = "", cache: Path | None = None
    ) -> Run:
        setting = Setting(sys.executable, library, engine, cache or self.cache)

        def start(folder: Path) -> Process:
            return start_afresh(setting, "first_call", folder, task, str(time.time()))

        return self._run(start, limit, forked=False)

    def _run(self, start: Callable[[Path], Process], limit: float, forked: bool) -> Run:
        with TemporaryDirectory() as name:
            process = start(folder := Path(name))
            try:
                outcome, peak = self._watch(process, folder, limit)
            finally:
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
                process.wait()
            return _collect(folder, outcome, limit, peak, forked)

    def _watch(self, process: Process, folder: Path, limit: float) -> tuple[Outcome, int]:
        """Wait for the end or a limit. The peak is that up to the end of the first timed call."""
        peak, deadline = 0, time.time() + limit + UNTIMED_SECONDS
        while process.poll() is None:
            held, now = held_bytes(process.pid), time.time()
            status = Status.load(folder)
            if not status.seconds:
                peak = max(peak, held)
            if held > self.memory_limit:
                return "memory limit", held
            if status.started is not None and now - status.started > limit:
                answered = status.seconds and (folder / "values.npy").exists()
                return "finished" if answered else "time limit", peak  # a repeat may be slow
            if now > deadline:
                return "crashed", peak
            time.sleep(POLL_SECONDS)
        return "crashed" if process.wait() else "finished", peak


def _collect(folder: Path, outcome: Outcome, limit: float, peak: int, forked: bool) -> Run:
    status = Status.load(folder)
    if status.missing:
        return Run(Measurement("not installed"))
    if outcome == "crashed":
        ending = (folder / "log").read_text(errors="replace").splitlines()[-8:]
        print(*(f"    | {line}" for line in ending), sep="\n", file=sys.stderr)
    if outcome != "finished":
        return Run(Measurement(outcome, limit if outcome == "time limit" else 0.0, peak, forked))
    peak = max(peak, status.peak_bytes)
    best = Measurement(outcome, min(status.seconds), peak, forked, status.seconds)
    return Run(best, np.load(folder / "values.npy"), status.compiled)
