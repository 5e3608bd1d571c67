"""One measurement: `python -m benchmarks.worker FOLDER SOLVER PROBLEM`."""

import gc
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from .problem import Problem
from .solvers import OUR_SOLVERS, PEER_SOLVERS, Solver
from .status import Status, own_peak_bytes

MOST_REPEATS = 5
REPEAT_SECONDS = 1.0  # no repeat begins once the timed calls have taken this long


def time_once(solver: Solver, problem: Problem, status: Status, folder: Path) -> None:
    job = solver(problem)
    gc.collect()
    status.started = time.time()
    status.save(folder)
    start = time.perf_counter()
    result = job.run()
    status.seconds.append(time.perf_counter() - start)
    status.started = None
    status.peak_bytes = status.peak_bytes or own_peak_bytes()
    status.save(folder)
    if len(status.seconds) == 1:
        np.save(folder / "values.npy", np.asarray(job.values(result), float))


def measure(solver: Solver, problem: Problem, status: Status, folder: Path) -> None:
    try:
        warm_up = solver(problem.miniature())
    except ModuleNotFoundError:
        status.missing = True
        raise
    with suppress(AssertionError):  # GraphRicciCurvature finds no communities in so small a graph
        warm_up.run()
    while len(status.seconds) < MOST_REPEATS and sum(status.seconds) < REPEAT_SECONDS:
        time_once(solver, problem, status, folder)


def main(folder: Path, name: str, problem: Problem) -> None:
    status = Status()
    try:
        if name in PEER_SOLVERS:
            measure(PEER_SOLVERS[name], problem, status, folder)
        else:
            from numba.core.event import install_recorder

            with install_recorder("numba:compile") as compilations:
                measure(OUR_SOLVERS[name], problem, status, folder)
            status.compiled = bool(compilations.buffer)
    finally:
        status.save(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], Problem.load(Path(sys.argv[3])))
