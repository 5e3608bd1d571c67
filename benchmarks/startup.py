"""The first call of a process: on an empty cache, after one earlier process, and when forced."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from .first_call import FROM_LAUNCH
from .problem import Array
from .processes import ROOT
from .results import BASELINE, OURS, Case
from .runner import Run, Runner
from .workloads import OUR_LIMIT

# The labels of the runs. OURS and BASELINE stand for the second process.
EMPTY, BASELINE_EMPTY = "empty cache", "baseline, empty cache"
STORED, FORCED = "every solver stored", "machine code forced"
STORED_REPEATS = 3
BASELINE_LIMITS = {BASELINE_EMPTY: 25.0, BASELINE: 5.0}  # seconds


class FirstCalls:
    """The measurements of one task."""

    def __init__(self, runner: Runner, task: str) -> None:
        self.runner = runner
        self.case = Case(task)
        self.values: Array | None = None  # those of the first process, which the others must match

    def _record(self, label: str, run: Run) -> None:
        earlier = self.case.runs.get(label)
        self.case.runs[label] = earlier.joined(run.measurement) if earlier else run.measurement
        if run.values is None and label not in BASELINE_LIMITS:
            self.case.faults.append(f"{label} did not finish: {run.measurement.outcome}")
        if label == EMPTY:
            self.values = run.values
        else:
            self.case.compare(self.values, run.values, label)

    def from_an_empty_cache(self, library: Path, labels: Sequence[str]) -> None:
        """A process for each label, one after the other, with default settings."""
        with TemporaryDirectory() as cache:
            for label in labels:
                limit = BASELINE_LIMITS.get(label, OUR_LIMIT)
                run = self.runner.first_call(self.case.graph, library, limit, cache=Path(cache))
                self._record(label, run)
                if run.values is None:
                    break
            if self.runner.cache:  # spare the rest of the run these compilations
                shutil.copytree(cache, self.runner.cache, dirs_exist_ok=True)

    def with_every_solver_stored(self) -> None:
        forms = {STORED: ""} if self.case.graph in FROM_LAUNCH else {STORED: "", FORCED: "compiled"}
        for _ in range(STORED_REPEATS):
            for label, engine in forms.items():
                self._record(
                    label, self.runner.first_call(self.case.graph, ROOT, OUR_LIMIT, engine)
                )


def measure(runner: Runner, tasks: Sequence[str], baseline: Path | None) -> list[Case]:
    calls = [FirstCalls(runner, task) for task in tasks]
    for call in calls:
        call.from_an_empty_cache(ROOT, [EMPTY, OURS])
        if baseline:
            call.from_an_empty_cache(baseline, [BASELINE_EMPTY, BASELINE])
    for call in calls:
        runner.store_solvers(baseline)
        call.with_every_solver_stored()
    return [call.case for call in calls]
