"""One measurement: `python -m benchmarks.worker FOLDER SOLVER PROBLEM`."""

import gc
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from .peers import PEER_SOLVERS
from .problem import Problem
from .solvers import OUR_SOLVERS, READERS, Solver
from .status import Status, check_library, own_peak_bytes

MOST_REPEATS = 5
BRIEF_SECONDS, BRIEF_REPEATS = 0.005, 20  # calls this short are noisy, so they get more repeats
REPEAT_SECONDS = 0.3  # no repeat begins once the timed calls have taken this long
# A call that loaded code counts only if it was this long, and loading at most this share of it.
LONG_SECONDS, LOADING_SHARE = 2.0, 0.03


class Clock:
    """Times calls. The limit waits for numba, and a short call that loaded code is left out."""

    def __init__(self, folder: Path, *, ours: bool) -> None:
        self.folder, self.ours, self.status = folder, ours, Status()
        self.timing = self.loaded = False
        self.loading = 0.0  # seconds that numba has taken in this call
        self.depth, self.lock = 0, threading.Lock()

    def _publish(self) -> None:
        self.status.started = time.time() if self.timing and not self.depth else None
        self.status.save(self.folder)

    def watch_numba(self) -> None:
        from numba.core import event

        clock = self

        class Watcher(event.Listener):  # type: ignore[misc, unused-ignore]
            def on_start(self, happening: Any) -> None:
                clock._hear(happening.kind, 1)

            def on_end(self, happening: Any) -> None:
                clock._hear(happening.kind, -1)

        for kind in ("numba:compile", "numba:compiler_lock"):  # the second covers cached code too
            event.register(kind, Watcher())

    def _hear(self, kind: str, change: int) -> None:
        with self.lock:
            self.status.compiled |= kind == "numba:compile"
            self.loaded, self.depth = True, self.depth + change
            if self.depth in (0, change):  # numba's outermost work begins or ends
                self.loading -= change * time.perf_counter()
                self._publish()

    def is_brief(self) -> bool:
        return min(self.status.seconds, default=BRIEF_SECONDS) < BRIEF_SECONDS

    def wants_more(self) -> bool:
        seconds, most = self.status.seconds, BRIEF_REPEATS if self.is_brief() else MOST_REPEATS
        return len(seconds) < most and sum(seconds) < REPEAT_SECONDS

    def time_once(self, solver: Solver, problem: Problem) -> None:
        job, status = solver(problem), self.status
        if not self.is_brief():  # collecting empties the processor's caches
            gc.collect()
        self.timing, self.loaded, modules = True, False, len(sys.modules)
        self.loading = 0.0
        self._publish()
        start = time.perf_counter()
        result = job.run()
        seconds = time.perf_counter() - start
        self.timing = False
        status.peak_bytes = status.peak_bytes or own_peak_bytes()
        self._publish()
        loaded = self.loaded or (self.ours and len(sys.modules) > modules)
        if loaded and (seconds < LONG_SECONDS or self.loading > LOADING_SHARE * seconds):
            status.seconds.clear()  # any earlier calls were plain Python
        else:
            if not status.seconds:
                np.save(self.folder / "values.npy", np.asarray(job.values(result), float))
            status.seconds.append(seconds)
        self._publish()


def measure(solver: Solver, problem: Problem, clock: Clock) -> None:
    try:
        warm_up = solver(problem.miniature())
    except ImportError:
        clock.status.missing = True
        raise
    with suppress(AssertionError):  # GraphRicciCurvature finds no communities in so small a graph
        warm_up.run()
    while clock.wants_more():
        clock.time_once(solver, problem)


def main(folder_name: str, name: str, problem_file: str) -> None:
    folder, problem = Path(folder_name), Problem.load(Path(problem_file))
    clock = Clock(folder, ours=name in OUR_SOLVERS)
    if clock.ours:
        check_library()
        if name not in READERS:  # whose memory should not include numba's
            clock.watch_numba()
    try:
        measure((OUR_SOLVERS | PEER_SOLVERS)[name], problem, clock)
    finally:
        clock.status.save(folder)


if __name__ == "__main__":
    main(*sys.argv[1:])
